//! Cells whose meaning depends on their header: yes under "Published" makes a listing public, and under "Sold" does not.

use super::date::Moment;
use super::text::folded;
use super::{header, words};

pub const ACTIVE: &str = "active";
pub const DRAFT: &str = "draft";
pub const PAUSED: &str = "paused";
pub const SOLD: &str = "sold";
pub const AVAILABLE: &str = "available";
pub const OUT_OF_STOCK: &str = "out_of_stock";

/// What yes and no mean in one column. The methods take folded text.
#[derive(Clone)]
pub struct Answers {
    header: String,
    status_if_yes: &'static str,
    status_if_no: &'static str,
    yes_is_out_of_stock: bool,
}

impl Answers {
    pub fn under(name: &str) -> Self {
        let (bare, _) = header::split_notes(name);
        let parts = header::parts(&bare);
        let whole = parts.join(" ");
        let is_negated = header::mentions(&bare, |it| it.negation);
        let hiding = |word: &String| words::named_status(word).filter(|status| *status != ACTIVE);
        let hiding = parts.iter().find_map(hiding).or_else(|| hiding(&whole).filter(|_| !is_negated));
        let (status_if_yes, status_if_no) = match (hiding, is_negated) {
            (Some(status), false) => (status, ACTIVE),
            (Some(status), true) => (ACTIVE, status),
            (None, false) => (ACTIVE, DRAFT),
            (None, true) => (PAUSED, ACTIVE),
        };
        let yes_is_out_of_stock = (0..parts.len().min(2))
            .any(|skipped| words::named_availability(&parts[skipped..].join(" ")) == Some(OUT_OF_STOCK));
        Self {
            header: folded(bare.trim_end_matches(['?', ':', ' '])),
            status_if_yes,
            status_if_no,
            yes_is_out_of_stock,
        }
    }

    /// Whether a listing is public only if its cell says yes.
    pub fn yes_is_public(&self) -> bool {
        self.status_if_yes == ACTIVE
    }

    pub fn yes_is_in_stock(&self) -> bool {
        !self.yes_is_out_of_stock
    }

    /// A cell that repeats its header means yes.
    pub fn flag(&self, text: &str) -> Option<bool> {
        words::flag(text).or((text == self.header).then_some(true))
    }

    pub fn status(&self, text: &str) -> Option<&'static str> {
        let answered = |is_yes| if is_yes { self.status_if_yes } else { self.status_if_no };
        // The day on which a thing was sold or deleted.
        let is_dated = || !self.yes_is_public() && text.parse::<f64>().is_err() && Moment::parse(text).is_ok();
        words::named_status(text).or(self.flag(text).map(answered)).or_else(|| is_dated().then_some(self.status_if_yes))
    }

    /// Yes and no, or a number of items, answer a column such as "In stock".
    pub fn availability(&self, text: &str) -> Option<&'static str> {
        let answer = self.flag(text).or(text.parse::<i64>().ok().map(|items| items > 0));
        let in_stock = answer.map(|is_yes| is_yes != self.yes_is_out_of_stock);
        words::named_availability(text).or(in_stock.map(|in_stock| if in_stock { AVAILABLE } else { OUT_OF_STOCK }))
    }
}
