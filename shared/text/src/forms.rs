//! The terms under which one word of a listing is indexed. They are remembered, since stemming is slow.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use quick_cache::UnitWeighter;
use quick_cache::sync::Cache;
use rustc_hash::FxBuildHasher;

use crate::tokens::{Kind, Token};
use crate::{compounds, language, stems};

const OTHER_FORM: f32 = 0.85;
pub(crate) const PART_OR_PAIR: f32 = 0.5;
const REMEMBERED_WORDS: usize = 50_000;

static KNOWN: LazyLock<Cache<String, Arc<Forms>, UnitWeighter, FxBuildHasher>> = LazyLock::new(|| {
    Cache::with(REMEMBERED_WORDS, REMEMBERED_WORDS as u64, UnitWeighter, FxBuildHasher, Default::default())
});
static IS_IN_USE: AtomicBool = AtomicBool::new(false);

/// Frees the remembered words, if none has been added since the last call.
pub fn forget_words_if_idle() {
    if !IS_IN_USE.swap(false, Ordering::Relaxed) && !KNOWN.is_empty() {
        KNOWN.clear();
    }
}

/// The terms of one word, each with its share of an occurrence.
pub(crate) struct Forms {
    always: Vec<(String, f32)>,
    if_german: Vec<(String, f32)>,
    pub englishness: i32,
}

impl Forms {
    pub fn of(token: &Token) -> Arc<Self> {
        if token.kind != Kind::Letters {
            return Arc::new(Self::work_out(token));
        }
        KNOWN.get(token.spelling()).unwrap_or_else(|| {
            IS_IN_USE.store(true, Ordering::Relaxed);
            let forms = Arc::new(Self::work_out(token));
            KNOWN.insert(token.spelling().to_owned(), forms.clone());
            forms
        })
    }

    fn work_out(token: &Token) -> Self {
        let main = stems::main_stem(&token.word);
        let spelt = stems::spelling_term(token, &main);
        // The bare stem has no term of its spelling, so it is the others that weigh less.
        let share = if spelt.is_some() { OTHER_FORM } else { 1.0 };
        let mut always = Vec::from_iter(stems::russian_noun_stems(&token.word, &main).into_iter().map(|s| (s, share)));
        always.extend(spelt.map(|term| (term, 1.0)));
        // Sizes such as 205/55 or 38/40, unlike 1/2, are also their parts.
        if token.word.contains('/') && token.word.split('/').all(|part| part.len() > 1) {
            always.extend(token.word.split('/').map(|part| (part.to_owned(), PART_OR_PAIR)));
        }
        let mut if_german = Vec::new();
        if token.kind == Kind::Unit {
            always.extend(Some(stems::main_stem(token.spelling())).filter(|stem| *stem != main).map(|s| (s, share)));
        } else if let Some(stem) = stems::german_stem(&token.word).filter(|_| !token.is_stop_word()) {
            let parts = compounds::parts(token.spelling());
            let terms = if token.spelling().is_ascii() { &mut if_german } else { &mut always };
            terms.push((stem, share));
            terms.extend(parts.iter().filter_map(|part| Some((stems::german_stem(part)?, PART_OR_PAIR))));
        }
        always.push((main, share));
        Self { always, if_german, englishness: language::englishness(token) }
    }

    pub fn terms(&self, may_be_german: bool) -> impl Iterator<Item = (&str, f32)> {
        let german = self.if_german.iter().filter(move |_| may_be_german);
        self.always.iter().chain(german).map(|(term, share)| (term.as_str(), *share))
    }
}
