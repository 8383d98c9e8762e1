//! Columns that cannot be left out unasked, because a listing might then get a wrong price or become public.

use super::args::ImportArgs;
use super::assignment::Assignment;
use super::evidence::Evidence;
use super::names::{self, Basis, PriceRole};
use super::origin::Origin;
use super::question::{Question, Topic};
use super::survey::Table;
use crate::values::currency;
use crate::values::header::{self, is_about, mentions};
use crate::values::words::is_among;

const MOST_SHOWN: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Doubt {
    Price,
    /// A discount, or the dates of a sale. No field takes those.
    PriceChange,
    Currency,
    Visibility,
}

impl Doubt {
    fn field(self) -> &'static str {
        match self {
            Self::Price | Self::PriceChange => "price",
            Self::Currency => "currency",
            Self::Visibility => "status",
        }
    }
}

/// What the columns that were understood have settled.
pub struct Doubts<'a> {
    table: &'a Table<'a>,
    origin: Origin,
    prices: Vec<&'a Assignment>,
    /// By the user, or by the layout of a shop's export.
    is_price_certain: bool,
    has_currency: bool,
}

impl<'a> Doubts<'a> {
    pub fn new(table: &'a Table<'a>, origin: Origin, assignments: &'a [Assignment], args: &ImportArgs) -> Self {
        let filling = |field| assignments.iter().filter(move |to| to.field.name == field && table.is_filled(to.column));
        let prices: Vec<&Assignment> = filling("price").collect();
        let is_price_certain = prices.iter().any(|to| matches!(to.basis, Basis::User | Basis::Layout));
        let has_currency = args.sets("currency") || filling("currency").next().is_some();
        Self { table, origin, prices, is_price_certain, has_currency }
    }

    /// What to ask about these columns, which would be left out.
    pub fn question(&self, columns: impl Iterator<Item = usize>) -> Option<Question> {
        let doubts: Vec<(usize, Doubt)> = columns.filter_map(|column| Some((column, self.about(column)?))).collect();
        let &(first, first_doubt) = doubts.first()?;
        let sentences = doubts.iter().take(MOST_SHOWN).map(|&(column, doubt)| self.sentence(column, doubt));
        let message = sentences.collect::<Vec<_>>().join("\n");
        let question = Question::new(Topic::UnknownColumn(first_doubt.field()), message);
        let alike = doubts.iter().filter(|(_, doubt)| doubt.field() == first_doubt.field()).take(MOST_SHOWN);
        let question = alike.fold(question, |question, (column, _)| question.about(&self.table.names[*column]));
        Some(question.with_example(&self.table.survey.columns[first].evidence.example))
    }

    fn sentence(&self, column: usize, doubt: Doubt) -> String {
        let name = &self.table.names[column];
        let example = &self.table.survey.columns[column].evidence.example;
        let (concern, advice) = match (doubt, self.prices.first()) {
            (Doubt::Price, Some(taken)) => (
                format!("may be the price instead of {:?}", taken.name),
                format!("choose with --map '{name}=price' or --map '{}=price'", taken.name),
            ),
            (Doubt::Price, None) => ("may be the price".to_owned(), format!("take it with --map '{name}=price'")),
            (Doubt::PriceChange, _) => {
                ("may change the price".to_owned(), "put the prices that buyers pay into one column".to_owned())
            }
            (Doubt::Currency, _) => {
                ("may be the currency".to_owned(), format!("pass --map '{name}=currency' or --set currency=..."))
            }
            (Doubt::Visibility, _) => (
                "may say what is sold or hidden".to_owned(),
                format!("read it as yes, no, active, draft, paused or sold with --map '{name}=status'"),
            ),
        };
        format!(
            "the column {name:?}, with cells such as {example:?}, {concern}; {advice}, or leave it out with --map '{name}=-'"
        )
    }

    fn about(&self, column: usize) -> Option<Doubt> {
        let name = self.table.names[column].as_str();
        let cells = &self.table.survey.columns[column].evidence;
        if cells.filled == 0 || !self.origin.may_be_anything(name) {
            return None;
        }
        let doubts = [
            (Doubt::Currency, self.may_be_currency(name, cells)),
            (Doubt::PriceChange, self.may_change_price(name, cells)),
            (Doubt::Price, self.may_be_price(name, cells)),
            (Doubt::Visibility, may_hide(name, cells)),
        ];
        doubts.into_iter().find_map(|(doubt, applies)| applies.then_some(doubt))
    }

    fn may_be_currency(&self, name: &str, cells: &Evidence) -> bool {
        let is_needed = |to: &&Assignment| {
            to.currency.is_none() && self.table.survey.columns[to.column].currency.needed_by.is_some()
        };
        let looks_so = mentions(name, |it| it.currency) || cells.all.currencies && cells.has_sure_currency;
        looks_so && !self.has_currency && self.prices.iter().any(is_needed)
    }

    fn may_change_price(&self, name: &str, cells: &Evidence) -> bool {
        let is_discount = mentions(name, |it| it.discount) && cells.all.amounts && cells.has_figure;
        let has_sale_price = self.prices.iter().any(|to| to.role == PriceRole::Sale);
        let limits_sale = mentions(name, |it| it.sale) && (cells.all.dates || cells.all.flags && cells.says_no);
        let is_relevant = !self.prices.is_empty() && !self.is_price_certain && !mentions(name, |it| it.other_subject);
        let is_price_itself = mentions(name, |it| it.price);
        is_relevant && if has_sale_price { limits_sale } else { is_discount && !is_price_itself }
    }

    fn may_be_price(&self, name: &str, cells: &Evidence) -> bool {
        let is_currency = currency::codes_for(&header::key(name)).is_some() && cells.all.amounts;
        let looks_so = mentions(name, |it| it.price) || is_currency || cells.all.amounts && cells.has_price_tag;
        let is_no_amount = !cells.has_figure || cells.all.dates || cells.all.flags || mentions(name, |it| it.id);
        if !looks_so || is_no_amount || self.is_price_certain {
            return false;
        }
        let Some(taken) = self.prices.last() else { return true };
        if !cells.all.amounts || mentions(name, |it| it.other_subject) {
            return false;
        }
        // Beside a clear price, "Retail price" and "Old price" are understood, and just not it.
        let is_usual_name = names::candidates(name).first().is_some_and(|usual| usual.basis == Basis::Name);
        taken.role == PriceRole::Vague || !(is_usual_name || mentions(name, |it| it.other_price))
    }
}

fn may_hide(name: &str, cells: &Evidence) -> bool {
    if mentions(name, |it| it.other_subject) {
        return false;
    }
    if cells.says_sold || cells.says_hidden && cells.all.status_words {
        return true;
    }
    let counts_things = mentions(name, |it| it.count) || mentions(name, |it| it.price);
    let is_all_public = cells.all.status_words && !cells.says_hidden && cells.example != "private";
    // A date of publication says nothing, unlike one under "Sold", which is read as a status.
    let says_nothing = cells.has_long_text || cells.all.dates || cells.all.stock_words || is_all_public;
    names_visibility(name) && !counts_things && !says_nothing
}

fn names_visibility(name: &str) -> bool {
    let (bare, _) = header::split_notes(name);
    let is_weak = |word: &String| is_about(word, |it| it.weak_visibility);
    let adds_nothing = |word: &String| is_about(word, |it| it.place) || is_among(|it| it.import.header_fillers, word);
    let words = header::parts(&bare);
    mentions(name, |it| it.visibility)
        || words.iter().any(is_weak) && words.iter().all(|word| is_weak(word) || adds_nothing(word))
}
