//! What a column's cells look like, whatever its header says.

use nearby_domain::problem::excerpt;
use serde_json::Value;

use super::cells;
use crate::read::cell_text;
use crate::values::currency::{self, Codes};
use crate::values::date::Moment;
use crate::values::state::{ACTIVE, Answers, SOLD};
use crate::values::text::folded;
use crate::values::words;

/// No price, date or word of status is longer.
const SHORT_BYTES: usize = 48;
const PICTURE_ENDINGS: [&str; 6] = [".jpg", ".jpeg", ".png", ".webp", ".gif", ".avif"];
/// Signs and codes of currencies that are also weekdays, brands or words.
const DOUBTFUL_CURRENCIES: [&str; 9] = ["fr", "р", "amd", "cad", "cop", "gel", "php", "ron", "try"];
/// Statuses that other columns have too, such as the kind of seller.
const DOUBTFUL_STATUSES: [&str; 3] = ["private", "-1", "offline"];

/// Cells such as `n/a` are not counted.
#[derive(Default)]
pub struct Evidence {
    pub filled: u64,
    /// The first cell, or the first that would hide a listing.
    pub example: String,
    /// Whether some cell has a digit other than zero.
    pub has_figure: bool,
    pub has_long_text: bool,
    /// Whether some cell is a number above one, and so no answer of yes or no.
    pub has_count: bool,
    /// Whether some amount names its currency.
    pub has_price_tag: bool,
    pub has_sure_currency: bool,
    /// The currency that the first cell names, and whether others name another.
    pub currency: Option<Codes>,
    pub has_several_currencies: bool,
    pub says_sold: bool,
    pub says_hidden: bool,
    pub says_no: bool,
    pub all: All,
}

/// What every cell is.
pub struct All {
    pub whole_numbers: bool,
    /// Numbers, prices or percentages.
    pub amounts: bool,
    pub currencies: bool,
    pub dates: bool,
    pub pictures: bool,
    pub flags: bool,
    pub stock_words: bool,
    pub status_words: bool,
    /// Anything that gives a status or an availability under this header.
    pub states: bool,
}

impl All {
    fn are(value: bool) -> Self {
        Self {
            whole_numbers: value,
            amounts: value,
            currencies: value,
            dates: value,
            pictures: value,
            flags: value,
            stock_words: value,
            status_words: value,
            states: value,
        }
    }
}

impl Default for All {
    fn default() -> Self {
        Self::are(true)
    }
}

impl Evidence {
    pub fn observe(&mut self, cell: &Value, answers: &Answers) {
        let is_short = match cell {
            Value::String(text) => text.len() <= SHORT_BYTES,
            Value::Array(_) => false,
            Value::Object(object) => object.contains_key("amount") || object.contains_key("value"),
            _ => true,
        };
        let word = if is_short { folded(&cell_text(cell)) } else { String::new() };
        if words::is_nothing(&word) {
            return;
        }
        if self.filled == 0 {
            self.example = excerpt(cell_text(cell).trim());
        }
        self.filled += 1;
        self.has_figure = self.has_figure || cell_text(cell).contains(|digit| ('1'..='9').contains(&digit));
        self.all.pictures = self.all.pictures && is_picture(cell);
        if is_short {
            self.observe_amount(cell, &word);
            self.observe_state(cell, &word, answers);
        } else {
            self.has_long_text = true;
            self.all = All { pictures: self.all.pictures, ..All::are(false) };
        }
    }

    fn observe_amount(&mut self, cell: &Value, word: &str) {
        let number = word.parse::<f64>().ok();
        self.has_count |= number.is_some_and(|number| number > 1.0);
        self.all.whole_numbers &= number.is_some_and(|number| number.fract() == 0.0);
        self.all.dates = self.all.dates && number.is_none() && Moment::parse(word).is_ok();
        if self.all.amounts && number.is_none() && !word.ends_with('%') {
            let price = cells::price(cell);
            self.all.amounts = price.is_ok();
            self.has_price_tag |= price.is_ok_and(|price| price.currency.is_some());
        }
        if self.all.currencies {
            let codes = currency::codes_for(word);
            self.all.currencies = codes.is_some();
            self.has_sure_currency |= !DOUBTFUL_CURRENCIES.contains(&word.trim_end_matches('.'));
            self.currency = self.currency.or(codes);
            self.has_several_currencies |= codes != self.currency;
        }
    }

    fn observe_state(&mut self, cell: &Value, word: &str, answers: &Answers) {
        let flag = answers.flag(word);
        self.all.flags &= flag.is_some();
        self.says_no |= flag == Some(false);
        let status = words::named_status(word);
        let hiding = status.filter(|status| *status != ACTIVE && !DOUBTFUL_STATUSES.contains(&word));
        if hiding.is_some() && !self.says_hidden {
            self.example = cell_text(cell).trim().to_owned();
            self.says_hidden = true;
        }
        self.says_sold |= hiding == Some(SOLD);
        let is_stock_word = || words::named_availability(word).is_some();
        self.all.stock_words = self.all.stock_words && is_stock_word();
        self.all.status_words = self.all.status_words && (status.is_some() || is_stock_word());
        self.all.states = self.all.states && (answers.status(word).is_some() || is_stock_word());
    }
}

fn is_picture(cell: &Value) -> bool {
    if let Value::Array(entries) = cell {
        return entries.iter().all(is_picture);
    }
    let Some(address) = cell.as_str().map(str::trim).filter(|text| text.starts_with("http")) else { return false };
    let path = address.split(['?', '#']).next().unwrap_or_default().to_lowercase();
    PICTURE_ENDINGS.iter().any(|ending| path.ends_with(ending))
}
