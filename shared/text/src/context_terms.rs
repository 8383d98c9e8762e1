//! The terms that a listing's words have through their neighbours. `query_context.rs` is the query's side of them.

use crate::fold::is_space;
use crate::measures::{self, Tyre, measure_term};
use crate::stems::{compact_term, main_stem, pair_term};
use crate::tokens::{Kind, Token};
use crate::word_terms::{PART_OR_PAIR, WordTerms};
use crate::{letters, units};

/// What S24 counts for in S24+, so that a search for the plain model finds that first.
const BEFORE_PLUS: f32 = 0.6;

/// What a token counts for before this one, as a share of an occurrence.
pub(crate) fn share_before(next: Option<&Token>) -> f32 {
    if next.is_some_and(Token::is_plus) { BEFORE_PLUS } else { 1.0 }
}

/// Each term with its share of an occurrence.
pub(crate) fn context_terms(text: &str, tokens: &[Token]) -> Vec<(String, f32)> {
    let mut terms = joined_terms(tokens);
    for (at, token) in tokens.iter().enumerate() {
        if let Some(letter) = letters::term_in(text, token) {
            terms.push((letter, 1.0));
            // Stop words are left out of the other pairs.
            let previous = tokens[..at].last().filter(|it| token.is_stop_word() && it.kind != Kind::Symbol);
            terms.extend(previous.filter(|_| !token.attached).map(|it| (pair_term(it, token), PART_OR_PAIR)));
        }
        if let Some(word) = token.after_elision(text) {
            let own = WordTerms::of(&word);
            terms.extend(own.terms(std::array::from_fn(|_| true)).map(|(term, share)| (term.to_owned(), share)));
        }
        add_measures(text, tokens, at, &mut |term| terms.push((term, PART_OR_PAIR)));
    }
    terms
}

/// The pairs of neighbours in a text, and its hyphenated words and codes written as one.
fn joined_terms(tokens: &[Token]) -> Vec<(String, f32)> {
    let mut meaningful = Vec::from_iter(tokens);
    meaningful.retain(|token| token.kind != Kind::Symbol && !token.is_stop_word());
    let pair = |(at, pair): (usize, &[&Token])| {
        (pair_term(pair[0], pair[1]), PART_OR_PAIR * share_before(meaningful.get(at + 2).copied()))
    };
    let mut terms = Vec::from_iter(meaningful.windows(2).enumerate().map(pair));
    // 2 ft x 4 ft is also 2x4.
    let measures = meaningful.windows(3).filter(|three| three[1].kind == Kind::Unit && three[2].kind == Kind::Number);
    terms.extend(measures.map(|three| (pair_term(three[0], three[2]), PART_OR_PAIR)));
    let runs = tokens.chunk_by(|_, next| next.attached && !next.is_plus());
    let unpaired = runs.filter(|run| run.len() > 2 || (run.len() == 2 && run.iter().any(Token::is_stop_word)));
    terms.extend(unpaired.filter_map(compact_term).map(|term| (term, PART_OR_PAIR)));
    terms
}

fn add_measures(text: &str, tokens: &[Token], at: usize, add: &mut impl FnMut(String)) {
    let token = &tokens[at];
    match token.kind {
        Kind::Unit if !token.is_plus() => {
            let numbers = measures::numbers_sharing_unit(text, tokens, at);
            numbers.iter().for_each(|number| add(measure_term(number, &token.word)));
        }
        Kind::Letters => {
            if let Some(unit) = measures::doubtful_unit_at(text, tokens, at) {
                add(measure_term(&tokens[at - 1], unit));
                add(main_stem(unit));
            }
        }
        Kind::Number => add_number(text, &tokens[at..], add),
        Kind::Unit | Kind::Symbol => {}
    }
}

/// For the number with which the tokens start.
fn add_number(text: &str, tokens: &[Token], add: &mut impl FnMut(String)) {
    let number = &tokens[0];
    let unit_at = |at: usize| tokens.get(at).filter(|token| token.kind == Kind::Unit);
    // A jacket for -30 is one for -30 degrees.
    if number.is_negative() && unit_at(1).is_none() {
        add(measure_term(number, units::DEGREE));
        add(main_stem(units::DEGREE));
    }
    if let Some(Tyre { height, rim, .. }) = Tyre::at_start_of(tokens) {
        add(pair_term(height, rim));
        add(["r", &rim.word].concat());
    }
    // 1 500 ml may be one number, though Xbox 360 500 GB has two.
    let is_digits = |token: &Token| token.word.len() <= 3 && token.word.bytes().all(|byte| byte.is_ascii_digit());
    if let [first, second, ..] = tokens
        && second.word.len() == 3
        && is_digits(first)
        && is_digits(second)
        && !second.attached
        && text[first.span.end..second.span.start].chars().all(is_space)
    {
        let whole = [first.word.as_str(), &second.word].concat();
        if let Some(unit) = unit_at(2) {
            add([whole.as_str(), &unit.word].concat());
        }
        add(whole);
    }
}
