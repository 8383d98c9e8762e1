//! Reads a number as people write it in a specification: with grouped digits, a decimal comma or a unit.

use serde_json::Value;

use crate::limits::{SPEC_NUMBER, UNIT_CHARS};

const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\''];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measure<'a> {
    pub number: f64,
    /// Empty if there is none.
    pub unit: &'a str,
}

impl<'a> Measure<'a> {
    pub fn of(value: &'a Value) -> Option<Self> {
        let Self { number, unit } = match value {
            Value::String(text) => Self::read(text.trim())?,
            other => Self { number: other.as_f64()?, unit: "" },
        };
        // Adding zero turns -0 into 0.
        (number.abs() <= SPEC_NUMBER).then_some(Self { number: number + 0.0, unit })
    }

    fn read(text: &'a str) -> Option<Self> {
        let is_negative = text.starts_with(['-', '−']);
        let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let is_in_number = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',') || GROUP_MARKS.contains(&c);
        let unit_start = unsigned.find(|c| !is_in_number(c)).unwrap_or(unsigned.len());
        let (digits, unit) = unsigned.split_at(unit_start);
        if !is_unit(unit) {
            return None;
        }
        let number = read_digits(digits.trim_end(), !unit.is_empty())?;
        Some(Self { number: if is_negative { -number } else { number }, unit })
    }
}

/// One short word. With a digit in it, the whole is a code or a range, such as 4x4 or 38-40.
fn is_unit(text: &str) -> bool {
    let without_power = ["m2", "m3", "м2", "м3"].iter().find_map(|power| text.strip_suffix(power)).unwrap_or(text);
    text.chars().count() <= UNIT_CHARS && !without_power.contains(|c: char| c.is_ascii_digit() || c.is_whitespace())
}

fn read_digits(digits: &str, has_unit: bool) -> Option<f64> {
    let (whole, fraction) = match digits.rfind(['.', ',']) {
        Some(at) if is_decimal_mark(digits, at, has_unit)? => (&digits[..at], &digits[at + 1..]),
        _ => (digits, "0"),
    };
    let groups = Vec::from_iter(whole.split(|c: char| !c.is_ascii_digit()));
    let is_grouped = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    if whole.is_empty() || fraction.is_empty() || (groups.len() > 1 && !is_grouped) {
        return None;
    }
    format!("{}.{fraction}", groups.concat()).parse().ok()
}

/// Whether the last point or comma starts the decimals. `None` if it may as well group thousands, as in "1.250 kg".
fn is_decimal_mark(digits: &str, at: usize, has_unit: bool) -> Option<bool> {
    let before = &digits[..at];
    let mark = &digits[at..=at];
    let after = &digits[at + 1..];
    if before.contains(mark) {
        return Some(false);
    }
    if after.len() != 3 || before.len() > 3 || before.starts_with('0') {
        return Some(true);
    }
    if mark == "," || after == "000" || (has_unit && before.len() > 1) {
        return Some(false);
    }
    (!has_unit && !after.ends_with('0')).then_some(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Option<f64> {
        Measure::of(&text.into()).map(|measure| measure.number)
    }

    #[test]
    fn numbers_are_read_as_people_write_them() {
        for text in ["120000", "120000km", "120 000 км", "120\u{a0}000", "120,000 km", "120.000", "120'000"] {
            assert_eq!(number(text), Some(120_000.0), "{text}");
        }
        let others = [
            ("85.432 km", 85_432.0),
            ("1.125", 1.125),
            ("0,125 l", 0.125),
            ("2,5", 2.5),
            ("1.234,5", 1234.5),
            ("1,234.567", 1234.567),
            ("1.234.567", 1_234_567.0),
            ("−10 °C", -10.0),
            ("54 m2", 54.0),
            ("27\"", 27.0),
        ];
        for (text, expected) in others {
            assert_eq!(number(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn codes_lists_and_doubtful_numbers_are_not() {
        let codes = ["", "-", "L", "4x4", "38-40", "205/55 R16", "38, 39", "38,39,40", "12.03.2020", "1e5", "5."];
        for text in codes.into_iter().chain(["2 or more", "1.250 kg", "85.500", "NaN", "9999999999999999"]) {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
