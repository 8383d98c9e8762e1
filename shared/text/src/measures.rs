//! What neighbouring tokens say together: a number and its unit, a row of dimensions, a tyre's size.
//! Listings and queries read them with the same functions.

use std::ops::RangeInclusive;

use crate::fold::is_space;
use crate::stop_words::is_describing_word;
use crate::tokens::{Kind, Token};
use crate::{letters, numbers, units};

const TYRE_WIDTHS_MM: RangeInclusive<u32> = 80..=395;
const TYRE_HEIGHTS_PERCENT: RangeInclusive<u32> = 25..=100;
const RIMS_INCHES: RangeInclusive<u32> = 10..=24;

/// The term of a number with a unit. It equals the pair term of their tokens.
pub(crate) fn measure_term(number: &Token, unit: &str) -> String {
    [number.word.strip_suffix(".0").unwrap_or(&number.word), unit].concat()
}

/// The unit that the token at `at` may stand for, though it was not read as one: 16 A, 220В, a 27 in monitor.
pub(crate) fn doubtful_unit_at(text: &str, tokens: &[Token], at: usize) -> Option<&'static str> {
    let token = &tokens[at];
    let number = tokens[..at].last().filter(|number| number.kind == Kind::Number && token.kind == Kind::Letters)?;
    let unit = units::doubtful_unit(&token.word)?;
    let next = tokens.get(at + 1);
    let is_beside = token.attached || text[number.span.end..token.span.start].chars().all(is_space);
    let starts_code = next.is_some_and(|next| next.kind == Kind::Number && next.attached);
    let is_no_word = match token.word.as_str() {
        // 2 in 1, an iPhone 6 in black.
        "in" => next.is_none_or(|it| it.kind == Kind::Letters && !it.is_stop_word() && !is_describing_word(&it.word)),
        _ => !token.is_stop_word() || letters::term_in(text, token).is_some(),
    };
    (is_beside && !starts_code && is_no_word).then_some(unit)
}

/// The numbers that share the unit at `at` with the number right before it: 160 in 160 x 200 cm, 8 in 8/256 GB.
pub(crate) fn numbers_sharing_unit<'t>(text: &str, tokens: &'t [Token], at: usize) -> &'t [Token] {
    let Some(last) = at.checked_sub(1) else { return &[] };
    let gap_before = |at: usize| &text[tokens[at - 1].span.end..tokens[at].span.start];
    let continues_row = |at: &usize| {
        let gap = gap_before(*at);
        let is_joint = matches!(gap.trim_matches(is_space), "x" | "X" | "х" | "Х" | "×" | "*" | "/" | ",")
            // 1-1/2 is one number.
            || (matches!(gap, "-" | "–") && !numbers::is_fraction(&tokens[*at].word));
        is_joint && tokens[at - 1].kind == Kind::Number && tokens[*at].kind == Kind::Number
    };
    let first = last - (1..=last).rev().take_while(continues_row).count();
    // iPhone 12, 64 GB.
    let is_no_list = last - first == 1 && gap_before(last).starts_with(',') && gap_before(last).len() > 1;
    if is_no_list { &[] } else { &tokens[first..last] }
}

/// A tyre's size, however it is written: 205/55 R16, 205/55ZR16, 205-55-16.
pub(crate) struct Tyre<'t> {
    pub width: &'t Token,
    pub height: &'t Token,
    pub rim: &'t Token,
}

impl<'t> Tyre<'t> {
    pub fn at_start_of(tokens: &'t [Token]) -> Option<Self> {
        let is_in = |token: &Token, range: RangeInclusive<u32>, step: u32| {
            let value = || token.word.parse::<u32>().ok();
            token.kind == Kind::Number && value().is_some_and(|it| range.contains(&it) && it.is_multiple_of(step))
        };
        let [width, height, rest @ ..] = tokens else { return None };
        if !is_in(height, TYRE_HEIGHTS_PERCENT, 5) || !is_in(width, TYRE_WIDTHS_MM, 5) {
            return None;
        }
        let has_letters = rest.first().is_some_and(|it| it.kind == Kind::Letters && it.word.chars().count() <= 2);
        let rim = rest.get(usize::from(has_letters))?;
        is_in(rim, RIMS_INCHES, 1).then_some(Self { width, height, rim })
    }
}
