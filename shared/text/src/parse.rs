//! Finds the words and operators in what was typed. An incomplete operator counts as punctuation.

use std::ops::Range;

use crate::language::LANGUAGES;
use crate::tokens::{Kind, Token, tokenize};
use crate::word::{Shape, Word};

const OPENING_QUOTES: [char; 4] = ['"', '“', '„', '«'];
const CLOSING_QUOTES: [char; 4] = ['"', '”', '“', '»'];
/// Letters up to this many, attached to a number, are part of a code rather than a word.
const LONGEST_CODE_PART: usize = 3;

#[derive(Default)]
pub(crate) struct Parsed {
    pub words: Vec<Word>,
    pub excluded: Vec<Word>,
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
    let pieces = pieces(text);
    let mut parsed = Parsed::default();
    let mut joins_last_group = false;
    for (at, piece) in pieces.iter().enumerate() {
        let is_between_words = !parsed.words.is_empty() && at + 1 < pieces.len();
        if is_between_words && !piece.is_quoted && !piece.is_excluded && is_or(&text[piece.span.clone()]) {
            joins_last_group = true;
            continue;
        }
        let inside: Vec<Token> =
            tokens.iter().filter(|token| piece.span.contains(&token.span.start)).cloned().collect();
        for mut word in words_of(text, piece, inside) {
            if piece.is_excluded {
                parsed.excluded.push(word);
                continue;
            }
            let step = usize::from(!std::mem::take(&mut joins_last_group));
            word.group = parsed.words.last().map_or(0, |last| last.group + step);
            parsed.words.push(word);
        }
    }
    parsed
}

fn is_or(typed: &str) -> bool {
    LANGUAGES.iter().any(|language| language.query.or_operator == typed)
}

fn pieces(text: &str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut at = 0;
    while let Some(blank) = text[at..].find(|c: char| !c.is_whitespace()) {
        at += blank;
        let negated = text[at..].strip_prefix('-');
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
    let word = |shape: Shape, tokens: &[Token]| Word {
        shape,
        tokens: tokens.to_vec(),
        span: tokens[0].span.start..tokens[tokens.len() - 1].span.end,
        run: piece.span.clone(),
        group: 0,
        required: true,
        alternatives: Vec::new(),
    };
    if piece.is_quoted || (piece.is_excluded && tokens.len() > 1) {
        tokens.retain(|token| token.kind != Kind::Symbol);
        let shape = if piece.is_quoted { Shape::Phrase } else { Shape::Code };
        return Vec::from_iter((!tokens.is_empty()).then(|| word(shape, &tokens)));
    }
    let prefix =
        tokens.pop_if(|last| last.kind != Kind::Symbol && text.get(last.span.end..piece.span.end) == Some("*"));
    let mut words = Vec::new();
    for run in tokens.chunk_by(|_, next| next.attached) {
        if is_code(run) {
            words.push(word(Shape::Code, run));
        } else {
            words.extend(run.chunks(1).map(|token| word(Shape::Plain, token)));
        }
    }
    words.extend(prefix.map(|token| word(Shape::Prefix, &[token])));
    words
}

fn is_code(run: &[Token]) -> bool {
    let has_number = run.iter().any(|token| token.kind == Kind::Number);
    let longest = if has_number { LONGEST_CODE_PART } else { 2 };
    let is_short = |token: &Token| token.kind != Kind::Letters || token.word.chars().count() <= longest;
    run.len() > 1 && run.iter().all(is_short)
}
