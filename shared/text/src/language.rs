//! Words that carry no meaning in a request, and telling English text from German.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::compounds;
use crate::tokens::{Kind, Token};

// Folded. A word that names a thing in any of the languages (bin, can, die, hat, man) is left out.
const ENGLISH: &str = "a an the and or of for to in on at by with from into is are am be i im me my we our you your it \
    its this that these those who whom what which where how any some anyone anybody someone somebody something \
    do does has have please would could should need needs needed want wants x";
const GERMAN: &str = "ich wir du er es sie mir mich uns mein meine meinen meinem meiner der das dem des ein eine einen \
    einem einer eines und oder fur fuer mit von vom zu zum zur im am an auf aus bei beim ist sind wer wo wie kann \
    jemand jemanden etwas bitte gibt suche suchen sucht gesucht brauche brauchen benotige benoetige mochte moechte";
const RUSSIAN: &str = "и или а но в во на с со к по у о об от до из за для при я мы мне нам меня мой моя мое мои это \
    кто что где как какой нибудь бы ли есть может можно пожалуйста ищу ищем ищется нужен нужна нужно нужны надо \
    требуется хочу хотел хотела подскажите посоветуйте";

/// Not required in a query, though each of these words may matter on its own.
#[rustfmt::skip]
const ASKING_PHRASES: &[&[&str]] = &[
    &["looking", "to", "buy"], &["looking", "for"], &["searching", "for"], &["search", "for"], &["in", "search", "of"],
    &["would", "like"], &["id", "like"], &["to", "buy"], &["can", "i", "get"], &["can", "i", "buy"],
    &["can", "i", "find"], &["who", "can"], &["who", "sells"], &["can", "i"], &["can", "you"], &["can", "anyone"],
    &["can", "someone"], &["find", "me"], &["show", "me"], &["help", "me", "find"], &["is", "there"],
    &["are", "there"], &["near", "me"], &["nearby"], &["close", "by"], &["for", "sale"],
    &["ich", "bin", "auf", "der", "suche", "nach"], &["auf", "der", "suche", "nach"], &["suche", "nach"],
    &["wer", "hat"], &["hat", "jemand"], &["wer", "verkauft"], &["finde", "ich"], &["bekomme", "ich"],
    &["ich", "will"], &["in", "der", "nahe"], &["in", "meiner", "nahe"], &["zu", "kaufen"], &["kaufen"],
    &["купить"], &["куплю"], &["найти"], &["кто", "продает"], &["рядом"], &["поблизости"], &["недалеко"],
];

/// Articles that are nouns in English, and so only dropped from a query that is German in other ways.
const GERMAN_ARTICLES: [&str; 2] = ["die", "den"];

static STOP_WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| [ENGLISH, GERMAN, RUSSIAN].into_iter().flat_map(str::split_whitespace).collect());
static GERMAN_ONLY: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    GERMAN.split_whitespace().filter(|word| !ENGLISH.split_whitespace().any(|english| english == *word)).collect()
});

pub fn is_stop_word(folded: &str) -> bool {
    STOP_WORDS.contains(folded)
}

/// For each word, whether it is only part of the asking.
pub(crate) fn asking_words(words: &[&str]) -> Vec<bool> {
    let is_german = words.iter().any(|word| GERMAN_ONLY.contains(word));
    let mut asking: Vec<bool> = words.iter().map(|word| is_german && GERMAN_ARTICLES.contains(word)).collect();
    for start in 0..words.len() {
        if let Some(phrase) = ASKING_PHRASES.iter().find(|phrase| words[start..].starts_with(phrase)) {
            asking[start..start + phrase.len()].fill(true);
        }
    }
    asking
}

/// How English a word looks; below zero, how German.
pub(crate) fn englishness(token: &Token) -> i32 {
    let word = token.word.as_str();
    if token.kind != Kind::Letters || !word.is_ascii() {
        return 0;
    }
    let has = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    let has_soft_c = word.as_bytes().windows(2).any(|pair| pair[0] == b'c' && !matches!(pair[1], b'h' | b'k'));
    if token.spelling().contains(['ä', 'ö', 'ü', 'ß']) || GERMAN_ONLY.contains(word) {
        -3
    } else if (has(&["sch", "tz", "pf", "cht", "ung", "zw", "zu"]) && !has(&["oo", "ou"]))
        || compounds::is_long_compound(word)
    {
        -2
    } else if has_soft_c
        || has(&["th", "sh", "wh", "oo", "ea", "ou", "oa", "igh"])
        || ["y", "w", "ing", "ed", "ble", "tle", "dle"].iter().any(|ending| word.ends_with(ending))
        || matches!(word, "and" | "for" | "of" | "to" | "on")
    {
        1
    } else if word.len() >= 5 && compounds::is_german(token.spelling()) {
        -1
    } else {
        0
    }
}
