//! Finds the words and operators in what was typed. An incomplete operator counts as punctuation.

use std::ops::Range;

use crate::language::LANGUAGES;
use crate::plan::Clause;
use crate::query_context::read_in_context;
use crate::tokens::{Kind, Token, tokenize};
use crate::word::{Shape, Word};
use crate::{letters, units};

const OPENING_QUOTES: [char; 4] = ['"', '“', '„', '«'];
const CLOSING_QUOTES: [char; 4] = ['"', '”', '“', '»'];
/// Letters up to this many, attached to a number, are part of a code rather than a word.
const LONGEST_CODE_PART: usize = 3;

#[derive(Default)]
pub(crate) struct Parsed {
    pub words: Vec<Word>,
    pub excluded: Vec<Word>,
    /// Other readings of what was typed, which only raise the score.
    pub lifts: Vec<Clause>,
}

/// A quoted phrase or a run of characters without spaces, less its minus sign.
struct Piece {
    span: Range<usize>,
    is_quoted: bool,
    is_excluded: bool,
}

pub(crate) fn parse(text: &str) -> Parsed {
    // The text is tokenized as a whole, since a unit is recognised by the number before it.
    let tokens: Vec<Token> = tokenize(text).collect();
    let pieces = pieces(text, &tokens);
    let mut parsed = Parsed::default();
    let mut joins_last_group = false;
    for (at, piece) in pieces.iter().enumerate() {
        let is_between_words = !parsed.words.is_empty() && at + 1 < pieces.len();
        if is_between_words && !piece.is_quoted && !piece.is_excluded && is_or(&text[piece.span.clone()]) {
            joins_last_group = true;
            continue;
        }
        // A negative number starts at the dash, which is no part of an excluded piece.
        let reach = piece.span.start - usize::from(piece.is_excluded)..piece.span.end;
        let inside: Vec<Token> = tokens.iter().filter(|token| reach.contains(&token.span.start)).cloned().collect();
        if piece.is_excluded {
            parsed.exclude(text, piece, inside);
            continue;
        }
        for mut word in words_of(text, piece, inside) {
            let step = usize::from(!std::mem::take(&mut joins_last_group));
            word.group = parsed.words.last().map_or(0, |last| last.group + step);
            parsed.words.push(word);
        }
    }
    let lifts = read_in_context(text, &tokens, &mut parsed.words);
    parsed.lifts.extend(lifts);
    parsed
}

impl Parsed {
    fn exclude(&mut self, text: &str, piece: &Piece, mut tokens: Vec<Token>) {
        // `iphone -11` excludes and `lenses -2.5` asks, and nothing tells them apart. So a listing with the plain
        // number is left out, and one with the negative number comes first.
        if let Some(number) = tokens.first_mut().filter(|it| it.is_negative() && it.span.start < piece.span.start) {
            let negative = Clause::term(number.word.clone(), 1.0);
            number.word = number.spelling().trim_start_matches('-').to_owned();
            if tokens.len() == 1 && !text[piece.span.clone()].ends_with('*') {
                self.lifts.push(negative);
                self.excluded.push(Word::new(Shape::Phrase, tokens, piece.span.clone()));
                return;
            }
        }
        for mut word in words_of(text, piece, tokens) {
            let letter = letters::term_in(text, &word.tokens[0]).filter(|_| word.letters().is_some());
            word.in_context = letter.map(|term| Clause::term(term, 1.0));
            self.excluded.push(word);
        }
    }
}

/// Whether the dash at `at` can only be a minus: before a temperature, or after a word such as «до».
fn is_minus(tokens: &[Token], at: usize) -> bool {
    let Some(number) = tokens.iter().position(|token| token.span.start == at && token.is_negative()) else {
        return false;
    };
    let is_bound = |word: &Token| LANGUAGES.iter().any(|it| it.notation.before_minus.contains(&word.word.as_str()));
    tokens.get(number + 1).is_some_and(|next| next.kind == Kind::Unit && units::takes_sign(&next.word))
        || tokens[..number].last().is_some_and(is_bound)
}

fn is_or(typed: &str) -> bool {
    LANGUAGES.iter().any(|language| language.query.or_operator == typed)
}

fn pieces(text: &str, tokens: &[Token]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut at = 0;
    while let Some(blank) = text[at..].find(|c: char| !c.is_whitespace()) {
        at += blank;
        let negated = text[at..].strip_prefix('-').filter(|_| !is_minus(tokens, at));
        let is_excluded =
            negated.is_some_and(|rest| rest.starts_with(|c: char| c.is_alphanumeric() || OPENING_QUOTES.contains(&c)));
        at += usize::from(is_excluded);
        let quoted = text[at..].strip_prefix(OPENING_QUOTES).and_then(|inner| {
            let (length, quote) = inner.char_indices().find(|(_, c)| CLOSING_QUOTES.contains(c))?;
            Some(text.len() - inner.len() + length + quote.len_utf8())
        });
        let end =
            quoted.unwrap_or_else(|| text[at..].find(char::is_whitespace).map_or(text.len(), |length| at + length));
        pieces.push(Piece { span: at..end, is_quoted: quoted.is_some(), is_excluded });
        at = end;
    }
    pieces
}

fn words_of(text: &str, piece: &Piece, mut tokens: Vec<Token>) -> Vec<Word> {
    let word = |shape: Shape, tokens: &[Token]| Word::new(shape, tokens.to_vec(), piece.span.clone());
    if piece.is_quoted || (piece.is_excluded && tokens.len() > 1) {
        tokens.retain(|token| token.kind != Kind::Symbol);
        let shape = if piece.is_quoted { Shape::Phrase } else { Shape::Code };
        return Vec::from_iter((!tokens.is_empty()).then(|| word(shape, &tokens)));
    }
    let prefix =
        tokens.pop_if(|last| last.kind != Kind::Symbol && text.get(last.span.end..piece.span.end) == Some("*"));
    let mut words = Vec::new();
    for run in tokens.chunk_by(|_, next| next.attached) {
        let (run, unit) = run.split_at(run.len() - usize::from(ends_in_own_unit(run)));
        if is_code(run) {
            words.push(word(Shape::Code, run));
        } else {
            // The plus of `+2.5` asks for the number as it stands, which -2.5 is not.
            let has_plus = text.get(piece.span.start..run[0].span.start) == Some("+");
            let is_positive = has_plus && run.len() == 1 && run[0].kind == Kind::Number;
            let shape = if is_positive { Shape::Phrase } else { Shape::Plain };
            words.extend(run.chunks(1).map(|token| word(shape, token)));
        }
        words.extend(unit.chunks(1).map(|token| word(Shape::Plain, token)));
    }
    words.extend(prefix.map(|token| word(Shape::Prefix, &[token])));
    words
}

/// The plus of `s24+` and the inches of `1-1/2"` are words of their own, so that the rest is found in any notation.
fn ends_in_own_unit(run: &[Token]) -> bool {
    let [rest @ .., last] = run else { return false };
    let are_numbers = rest.iter().all(|token| token.kind != Kind::Letters);
    last.kind == Kind::Unit && rest.len() > 1 && (last.is_plus() || are_numbers)
}

fn is_code(run: &[Token]) -> bool {
    let has_number = run.iter().any(|token| token.kind == Kind::Number);
    let longest = if has_number { LONGEST_CODE_PART } else { 2 };
    let is_short = |token: &Token| token.kind != Kind::Letters || token.word.chars().count() <= longest;
    run.len() > 1 && run.iter().all(is_short)
}
