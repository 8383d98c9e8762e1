//! Exact amounts of money.

use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use utoipa::ToSchema;

/// Completes the error "`field` must be ...".
pub(crate) const AMOUNT: &str = "an amount from 0 to 99999999.99 with at most two decimals";
const MOST_CENTS: u64 = 9_999_999_999;
pub(crate) const MOST_AMOUNT: f64 = MOST_CENTS as f64 / 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be {AMOUNT}")]
pub struct NotAnAmount;

/// An amount from 0 to 99,999,999.99 with at most two decimals. On input it may be a numeric string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ToSchema)]
#[schema(value_type = f64)]
pub struct Money(u64);

impl Money {
    pub const fn from_units(units: u32) -> Self {
        Self(units as u64 * 100)
    }

    pub fn cents(self) -> u64 {
        self.0
    }
}

impl FromStr for Money {
    type Err = NotAnAmount;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (whole, fraction) = text.trim().split_once('.').unwrap_or((text.trim(), ""));
        let fraction = fraction.trim_end_matches('0');
        if fraction.len() > 2 || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return Err(NotAnAmount);
        }
        let whole: u32 = whole.parse().map_err(|_| NotAnAmount)?;
        let fraction = fraction.bytes().zip([10, 1]).map(|(digit, worth)| u64::from(digit - b'0') * worth);
        let cents = u64::from(whole) * 100 + fraction.sum::<u64>();
        if cents > MOST_CENTS { Err(NotAnAmount) } else { Ok(Self(cents)) }
    }
}

impl TryFrom<f64> for Money {
    type Error = NotAnAmount;

    fn try_from(amount: f64) -> Result<Self, Self::Error> {
        // Ten digits fit a double exactly, so an amount is whole cents just when it survives the round trip.
        let cents = (amount * 100.0).round();
        if (0.0..=MOST_CENTS as f64).contains(&cents) && cents / 100.0 == amount {
            Ok(Self(cents as u64))
        } else {
            Err(NotAnAmount)
        }
    }
}

impl Serialize for Money {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_multiple_of(100) {
            serializer.serialize_u64(self.0 / 100)
        } else {
            serializer.serialize_f64(self.0 as f64 / 100.0)
        }
    }
}

impl<'de> Deserialize<'de> for Money {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::try_from(f64::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_exact() {
        for (text, cents) in [("0", 0), ("19.99", 1999), ("0.1", 10), ("1.100", 110), ("99999999.99", MOST_CENTS)] {
            assert_eq!(text.parse::<Money>().unwrap().cents(), cents);
            assert_eq!(Money::try_from(text.parse::<f64>().unwrap()).unwrap().cents(), cents);
        }
        assert_eq!(serde_json::to_string(&[Money(1999), Money(500)]).unwrap(), "[19.99,5]");
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["-1", "1.005", "100000000", "NaN", "inf", "1e400"] {
            assert!(text.parse::<Money>().is_err(), "{text}");
            assert!(Money::try_from(text.parse::<f64>().unwrap()).is_err(), "{text}");
        }
        for text in ["", ".", "1,5", "+1", "1.2.3"] {
            assert!(text.parse::<Money>().is_err(), "{text}");
        }
    }
}
