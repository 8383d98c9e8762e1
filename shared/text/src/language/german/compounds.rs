//! Splits German compounds along a dictionary.

use charabia::segmenter::{GermanSegmenter, Segmenter};

use crate::fold;

const INFLECTIONS: [&str; 7] = ["", "e", "n", "s", "en", "er", "es"];
/// In the dictionary, but as the first part of a word they are prefixes.
const PREFIXES: [&str; 14] =
    ["all", "bei", "ein", "mit", "vor", "sub", "gen", "nach", "über", "unter", "durch", "wider", "zwischen", "inter"];
/// As the last part they make abstract nouns, adjectives or the names of places.
const SUFFIXES: [&str; 24] = [
    "bar", "los", "haft", "schaft", "heit", "keit", "sam", "ion", "ode", "gen", "end", "art", "mal", "voll", "weise",
    "burg", "berg", "dorf", "furt", "stadt", "heim", "hausen", "bach", "ingen",
];
const SHORTEST_COMPOUND: usize = 6;

fn is_listed(word: &str) -> bool {
    // The segmenter returns unknown text too, but with the added full stop attached. A known word comes without it.
    GermanSegmenter.segment_str(&[word, "."].concat()).next() == Some(word)
}

/// The dictionary's form of a word that may have an ending or a linking letter.
fn base(word: &str) -> Option<&str> {
    let shortest = |ending: &str| if matches!(ending, "" | "en") { 3 } else { 4 };
    let bases =
        INFLECTIONS.iter().filter_map(|ending| word.strip_suffix(ending).filter(|b| b.len() >= shortest(ending)));
    bases.into_iter().find(|base| is_listed(base))
}

pub fn is_simple_word(spelling: &str) -> bool {
    base(spelling).is_some()
}

pub fn is_known(spelling: &str) -> bool {
    base(spelling).is_some() || split(spelling).is_some()
}

/// A long compound with a German last part is German, even if its first part is English: Campingstuhl.
pub fn is_long_compound(word: &str) -> bool {
    word.len() >= 9 && split(word).is_some_and(|(_, head)| head.len() >= 4)
}

fn is_modifier(word: &str) -> bool {
    // A first part often drops its final e or en: Schulranzen, Waschbecken.
    let is_cut_short = || word.len() >= 4 && ["e", "en"].iter().any(|ending| is_listed(&[word, ending].concat()));
    !PREFIXES.contains(&word) && (base(word).is_some() || is_cut_short())
}

/// Splits a compound into its modifier and its head: the last part, which says what the thing is.
fn split(word: &str) -> Option<(&str, &str)> {
    let letters = word.chars().count();
    if letters < SHORTEST_COMPOUND || (letters == SHORTEST_COMPOUND && is_listed(word)) {
        return None;
    }
    let cuts = word.char_indices().skip(3).take(letters - 5).map(|(at, _)| word.split_at(at));
    let is_head = |head: &str| base(head).is_some_and(|base| !SUFFIXES.contains(&base) && !SUFFIXES.contains(&head));
    let cuts: Vec<(&str, &str)> = cuts.filter(|cut| is_head(cut.1)).collect();
    // Adjectives such as romantisch are not compounds of Tisch.
    let known =
        cuts.iter().find(|(first, head)| is_modifier(first) && !(head.starts_with("tisch") && first.ends_with("an")));
    let guessed = || {
        let is_long_word = |head: &str| base(head).is_some_and(|base| base.len() >= 5 && !base.starts_with("tisch"));
        cuts.iter().find(|(first, head)| first.len() >= 4 && !PREFIXES.contains(first) && is_long_word(head))
    };
    known.or_else(|| guessed().filter(|_| base(word).is_none())).copied()
}

fn folded(part: &str) -> String {
    fold::without_accents(part).unwrap_or_else(|| part.to_owned())
}

/// The two halves of a compound that is not a dictionary word itself, folded.
pub fn halves(spelling: &str) -> Option<[String; 2]> {
    let restored = fold::umlauts_restored(spelling);
    let word = restored.as_deref().unwrap_or(spelling);
    split(word).filter(|_| base(word).is_none()).map(|(first, head)| [folded(first), folded(head)])
}

/// Every part of a compound and of its parts, folded.
pub fn parts(spelling: &str) -> Vec<String> {
    let restored = fold::umlauts_restored(spelling).filter(|restored| split(restored).is_some());
    let mut parts = vec![restored.as_deref().unwrap_or(spelling)];
    let mut next = 0;
    while let Some(word) = parts.get(next) {
        parts.extend(split(word).into_iter().flat_map(<[&str; 2]>::from));
        next += 1;
    }
    // Arbeitsschuhe is about Arbeit, and the stemmer keeps a linking s.
    let linked =
        parts[1..].iter().filter_map(|part| part.strip_suffix('s').filter(|bare| bare.len() > 4 && is_listed(bare)));
    linked.chain(parts[1..].iter().copied()).map(folded).collect()
}
