//! What a listing costs, in a form that tells a lower price from a different one.

use serde::{Deserialize, Serialize};

use crate::listing::Listing;
use crate::money::Money;

/// The values of `price_type` that name a unit.
const PERIODS: [&str; 4] = ["hourly", "daily", "weekly", "monthly"];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AskingPrice {
    pub amount: Money,
    pub currency: String,
    /// What the amount pays for, such as an hour or a kilogram.
    pub unit: Option<String>,
}

impl AskingPrice {
    /// The listing's `price`, or else its `rate`.
    pub fn of(listing: &Listing) -> Option<Self> {
        let content = &listing.content;
        let period = content.price_type.as_ref().filter(|kind| PERIODS.contains(&kind.as_str()));
        let (amount, unit) = match (content.price, content.rate) {
            (Some(price), rate) if price.cents() > 0 || rate.is_none() => {
                (price, content.price_unit.as_ref().or(period))
            }
            (_, rate) => (rate?, content.rate_type.as_ref()),
        };
        Some(Self { amount, currency: content.currency.clone(), unit: unit.cloned() })
    }

    /// Amounts in different currencies or for different units do not compare.
    pub fn is_below(&self, other: &Self) -> bool {
        self.amount < other.amount && self.currency == other.currency && self.unit == other.unit
    }
}
