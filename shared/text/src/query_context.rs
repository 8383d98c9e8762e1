//! Reads a query's words beside their neighbours: a unit with its number, a letter that is a name, a tyre's size.
//! `context_terms.rs` is the listing's side of it.

use crate::measures::{self, Tyre, measure_term};
use crate::plan::Clause;
use crate::stems::{main_stem, pair_term};
use crate::tokens::{Kind, Token};
use crate::word::{Shape, Word, forms, measure_clause, numbers_clause};
use crate::{letters, units};

/// Boosts, relative to a word as it was typed.
const OTHER_NOTATION: f32 = 0.5;
const SAME_NUMBER_AGAIN: f32 = 0.35;

/// `tokens` are those of the whole text. Returns clauses that only raise the score.
pub(crate) fn read_in_context(text: &str, tokens: &[Token], words: &mut [Word]) -> Vec<Clause> {
    let mut lifts = Vec::new();
    let mut previous_end = None;
    for word in words.iter_mut() {
        let at = tokens.partition_point(|token| token.span.start < word.span.start);
        let last = at + word.tokens.len() - 1;
        // A token that is excluded is no neighbour, and nor is a prefix.
        let previous = tokens[..at].last().filter(|token| Some(token.span.end) == previous_end);
        previous_end = (word.shape != Shape::Prefix).then_some(word.span.end);
        if word.shape == Shape::Plain {
            word.in_context = clause_in_context(text, previous, &tokens[at..]);
            word.alternatives.extend(without_article(text, &word.tokens[0]));
        }
        let may_be_measure = matches!((word.shape, word.tokens.len()), (Shape::Plain, 1) | (Shape::Code, 2));
        if may_be_measure && let Some(unit) = measures::doubtful_unit_at(text, tokens, last) {
            let measure = measure_clause(&tokens[last - 1], unit, OTHER_NOTATION);
            let is_optional = word.tokens[0].is_stop_word() && word.in_context.is_none();
            if is_optional { lifts.push(measure) } else { word.alternatives.push(measure) }
        }
    }
    for Tyre { width, height, rim } in (0..tokens.len()).filter_map(|at| Tyre::at_start_of(&tokens[at..])) {
        let is_part = |word: &&mut Word| {
            word.shape != Shape::Phrase && width.span.start <= word.span.start && word.span.end <= rim.span.end
        };
        let size = numbers_clause(&[width, height, rim], OTHER_NOTATION);
        words.iter_mut().filter(is_part).for_each(|word| word.alternatives.push(size.clone()));
    }
    lifts
}

/// For the token with which `tokens` start.
fn clause_in_context(text: &str, previous: Option<&Token>, tokens: &[Token]) -> Option<Clause> {
    let token = &tokens[0];
    match token.kind {
        Kind::Letters => letter_clause(text, previous, tokens),
        Kind::Unit if !units::is_count(&token.word) => {
            let number = previous.filter(|previous| !previous.is_stop_word())?;
            // The pair is already scored as two words side by side.
            let both = vec![Clause::term(pair_term(number, token), 0.0), Clause::term(main_stem(&token.word), 1.0)];
            let compatible = units::compatible_units(&token.word).iter();
            let others = compatible.map(|unit| Clause::term(measure_term(number, unit), OTHER_NOTATION));
            Some(Clause::best([Clause::All(both)].into_iter().chain(others)))
        }
        // One 4 is not 4x4. With only a space between them, the number was just typed twice.
        Kind::Number => {
            let is_joined = |previous: &Token| !text[previous.span.end..token.span.start].trim().is_empty();
            let same = previous.filter(|previous| previous.word == token.word && is_joined(previous))?;
            Some(Clause::term(pair_term(same, token), SAME_NUMBER_AGAIN))
        }
        Kind::Unit | Kind::Symbol => None,
    }
}

/// A listing may have the letter where it reads as a word, as in "plan a poster", so the same two words count too.
fn letter_clause(text: &str, previous: Option<&Token>, tokens: &[Token]) -> Option<Clause> {
    let token = &tokens[0];
    let letter = Clause::term(letters::term_in(text, token)?, 1.0);
    let next = tokens.get(1).filter(|next| next.attached).map(|next| [token, next]);
    let pair = next.or(previous.map(|previous| [previous, token])).filter(|_| token.is_stop_word());
    let in_a_row = pair.map(|pair| Clause::Phrase(pair.map(|token| token.word.clone()).into()));
    Some(Clause::best([letter].into_iter().chain(in_a_row)))
}

/// L'Occitane is also written without its article. D'Arc and O'Neill are not.
fn without_article(text: &str, token: &Token) -> Option<Clause> {
    let word = token.after_elision(text)?;
    (token.word.strip_suffix(&word.word) == Some("l")).then(|| forms(&word, OTHER_NOTATION))
}
