//! Numbers with either decimal mark and any usual grouping of thousands.

use super::Cause;

const NOT_A_NUMBER: Cause = "is not a number";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,234.50
    Point,
    /// 1.234,50
    Comma,
}

impl DecimalMark {
    fn of(mark: char) -> Self {
        if mark == ',' { Self::Comma } else { Self::Point }
    }

    fn other(self) -> Self {
        if self == Self::Comma { Self::Point } else { Self::Comma }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// With the decimal mark that its spelling proves, if any.
    Clear(f64, Option<DecimalMark>),
    /// Like `1,200`: a fraction if `mark` is the decimal mark, and thousands otherwise.
    Ambiguous { mark: DecimalMark, fraction: f64, thousands: f64 },
}

impl Number {
    /// Takes text that has been through [`super::text::folded`].
    pub fn parse(text: &str) -> Result<Self, Cause> {
        let unsigned = text.trim_start_matches(['+', '-', '−']);
        let sign = match &text[..text.len() - unsigned.len()] {
            "" | "+" => 1.0,
            "-" | "−" => -1.0,
            _ => return Err(NOT_A_NUMBER),
        };
        let value = |digits: &str| {
            digits.parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| sign * value).ok_or(NOT_A_NUMBER)
        };
        if unsigned.contains('e') {
            return Ok(Self::Clear(value(&unsigned.replace(',', "."))?, None));
        }
        let Some(at) = unsigned.rfind(['.', ',']) else { return Ok(Self::Clear(value(&ungrouped(unsigned)?)?, None)) };
        let whole = &unsigned[..at];
        let fraction = &unsigned[at + 1..];
        let last_mark = char::from(unsigned.as_bytes()[at]);
        let mark = DecimalMark::of(last_mark);
        if whole.contains(last_mark) {
            return Ok(Self::Clear(value(&ungrouped(unsigned)?)?, Some(mark.other())));
        }
        if fraction.is_empty() || !is_digits(fraction) {
            return Err(NOT_A_NUMBER);
        }
        let as_fraction = value(&format!("{}.{fraction}", ungrouped(whole)?))?;
        if fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') {
            return Ok(Self::Ambiguous {
                mark,
                fraction: as_fraction,
                thousands: value(&format!("{whole}{fraction}"))?,
            });
        }
        Ok(Self::Clear(as_fraction, Some(mark)))
    }

    pub fn value(self, decimal: Option<DecimalMark>) -> Result<f64, Cause> {
        match self {
            Self::Clear(value, _) => Ok(value),
            Self::Ambiguous { mark, fraction, thousands } => decimal
                .map(|decimal| if decimal == mark { fraction } else { thousands })
                .ok_or("can be read in two ways; pass --decimal point or --decimal comma"),
        }
    }

    /// For values such as coordinates, which never reach a thousand.
    pub fn small_value(self) -> f64 {
        match self {
            Self::Clear(value, _) | Self::Ambiguous { fraction: value, .. } => value,
        }
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of `1 234 567` or `12,34,567`. Groups of other sizes are two numbers, or a typo.
fn ungrouped(text: &str) -> Result<String, Cause> {
    let Some(separator) = text.chars().find(|mark| !mark.is_ascii_digit()) else { return Ok(text.to_owned()) };
    let groups: Vec<&str> = text.split(separator).collect();
    let is_regular = match groups.as_slice() {
        [first, middle @ .., last] => {
            (1..=3).contains(&first.len()) && middle.iter().all(|group| matches!(group.len(), 2 | 3)) && last.len() == 3
        }
        _ => false,
    };
    let digits = groups.concat();
    if is_regular && " .,'’".contains(separator) && is_digits(&digits) { Ok(digits) } else { Err(NOT_A_NUMBER) }
}

/// A number that may be followed by one of `units`, as in `25 km`.
pub fn with_unit(text: &str, units: &[&str]) -> Result<Number, Cause> {
    let bare = units.iter().find_map(|unit| text.trim_end_matches('.').strip_suffix(unit));
    Number::parse(bare.unwrap_or(text).trim_end())
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn most_spellings_speak_for_themselves() {
        for (text, value, mark) in [
            ("1.234,50", 1234.5, Some(Comma)),
            ("1,200.00", 1200.0, Some(Point)),
            ("1.200.000", 1_200_000.0, Some(Comma)),
            ("1,20,000", 120_000.0, Some(Point)),
            ("4 850", 4850.0, None),
            ("1'234.5", 1234.5, Some(Point)),
            ("0,125", 0.125, Some(Comma)),
            (".5", 0.5, Some(Point)),
            ("−12,5", -12.5, Some(Comma)),
            ("1.2e+03", 1200.0, None),
        ] {
            assert_eq!(Number::parse(text), Ok(Number::Clear(value, mark)), "{text}");
        }
    }

    #[test]
    fn three_digits_after_one_mark_need_the_column() {
        let number = Number::parse("1,200").unwrap();
        assert_eq!((number.value(Some(Point)), number.value(Some(Comma))), (Ok(1200.0), Ok(1.2)));
        assert!(number.value(None).is_err());
    }

    #[test]
    fn slips_and_ranges_are_refused() {
        for text in ["", "-", "1,2,3", "12 34", "10-20", "100/200", "1.2.2027", "inf", "nan", "1e999", "--1", "1,"] {
            assert!(Number::parse(text).is_err(), "{text}");
        }
    }
}
