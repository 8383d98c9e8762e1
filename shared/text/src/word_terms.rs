//! The terms under which one word of a listing is indexed. They are cached, since stemming is slow.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use quick_cache::UnitWeighter;
use quick_cache::sync::Cache;
use rustc_hash::FxBuildHasher;

use crate::language::LANGUAGES;
use crate::tokens::{Kind, Token};
use crate::{detection, stems};

/// What a term counts for, as a share of one occurrence of the word as it is spelt.
const OTHER_FORM: f32 = 0.85;
pub(crate) const PART_OR_PAIR: f32 = 0.5;
const CACHED_WORDS: usize = 50_000;

/// A value for each of [`LANGUAGES`], in that order.
pub(crate) type PerLanguage<T> = [T; LANGUAGES.len()];

static CACHE: LazyLock<Cache<String, Arc<WordTerms>, UnitWeighter, FxBuildHasher>> =
    LazyLock::new(|| Cache::with(CACHED_WORDS, CACHED_WORDS as u64, UnitWeighter, FxBuildHasher, Default::default()));
static IS_IN_USE: AtomicBool = AtomicBool::new(false);

/// Empties the cache of words, if none has been added since the last call.
pub fn forget_words_if_idle() {
    if !IS_IN_USE.swap(false, Ordering::Relaxed) && !CACHE.is_empty() {
        CACHE.clear();
    }
}

/// The terms of one word, each with its share of an occurrence.
pub(crate) struct WordTerms {
    always: Vec<(String, f32)>,
    /// Indexed only if the listing may be in the term's language.
    conditional: Vec<ConditionalTerm>,
    /// See [`detection::evidence`].
    pub evidence: PerLanguage<i32>,
}

struct ConditionalTerm {
    term: String,
    share: f32,
    /// A position in [`LANGUAGES`].
    language: u8,
}

impl WordTerms {
    pub fn of(token: &Token) -> Arc<Self> {
        if token.kind != Kind::Letters {
            return Arc::new(Self::compute(token));
        }
        CACHE.get(token.spelling()).unwrap_or_else(|| {
            IS_IN_USE.store(true, Ordering::Relaxed);
            let terms = Arc::new(Self::compute(token));
            CACHE.insert(token.spelling().to_owned(), terms.clone());
            terms
        })
    }

    fn compute(token: &Token) -> Self {
        let main = stems::main_stem(&token.word);
        let spelt = stems::spelling_term(token, &main);
        // A word that equals its stem gets no term for its spelling. To rank it first, the other forms weigh less.
        let share = if spelt.is_some() { OTHER_FORM } else { 1.0 };
        let mut always = Vec::from_iter(stems::extra_stems(&token.word, &main).into_iter().map(|stem| (stem, share)));
        always.extend(spelt.map(|term| (term, 1.0)));
        // A dash before a number may be no minus.
        always.extend(
            token.spelling().strip_prefix('-').filter(|_| token.is_negative()).map(|it| (it.to_owned(), PART_OR_PAIR)),
        );
        // 31/32 may be two sizes rather than a fraction.
        if token.word.contains('/') && token.word.split('/').all(|part| part.len() > 1) {
            always.extend(token.word.split('/').map(|part| (part.to_owned(), PART_OR_PAIR)));
        }
        let mut conditional = Vec::new();
        if matches!(token.kind, Kind::Unit | Kind::Number) {
            always.extend(Some(stems::main_stem(token.spelling())).filter(|stem| *stem != main).map(|s| (s, share)));
        } else if !token.is_stop_word() {
            for (position, language) in (0..).zip(LANGUAGES) {
                let Some(stem) = stems::prefixed_stem(language, &token.word) else { continue };
                let parts = stems::part_stems(language, token.spelling()).into_iter().map(|part| (part, PART_OR_PAIR));
                let terms = [(stem, share)].into_iter().chain(parts);
                // A word with accents is foreign to the main language, whatever the rest of the listing is in.
                if token.spelling() != token.word {
                    always.extend(terms);
                } else {
                    conditional.extend(terms.map(|(term, share)| ConditionalTerm { term, share, language: position }));
                }
            }
        }
        always.push((main, share));
        let evidence = std::array::from_fn(|position| detection::evidence(&LANGUAGES[position], token));
        Self { always, conditional, evidence }
    }

    pub fn terms(&self, may_be_in: PerLanguage<bool>) -> impl Iterator<Item = (&str, f32)> {
        let always = self.always.iter().map(|(term, share)| (term.as_str(), *share));
        let conditional = self.conditional.iter().filter(move |it| may_be_in[usize::from(it.language)]);
        always.chain(conditional.map(|it| (it.term.as_str(), it.share)))
    }
}
