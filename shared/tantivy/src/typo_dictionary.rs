//! A segment's words, laid out for finding those a typo away.
//!
//! When the first letter may be wrong too, an automaton walks most of the term dictionary. Comparing sets of
//! letters rules out nearly every word at a fraction of the cost.

use std::io;
use std::ops::Range;

use tantivy::InvertedIndexReader;

/// The words are in the order of their lengths.
pub struct TypoDictionary {
    /// For each length, the position of its first word in `letter_sets` and `words`. The last is their end.
    by_length: Vec<usize>,
    letter_sets: Vec<u64>,
    words: Vec<Word>,
    text: String,
}

struct Word {
    /// Its bytes in the dictionary's `text`.
    span: Range<u32>,
    frequency: u32,
}

impl Word {
    fn text_in<'a>(&self, text: &'a str) -> &'a str {
        &text[self.span.start as usize..self.span.end as usize]
    }
}

/// A bit for each letter of the Latin and Russian alphabets; other letters share the rest.
fn letter_set(word: &str) -> u64 {
    let bit = |letter: char| match letter {
        'a'..='z' => letter as u32 - 'a' as u32,
        'а'..='я' => letter as u32 - 'а' as u32 + 26,
        _ => letter as u32 % 6 + 58,
    };
    word.chars().fold(0, |set, letter| set | 1 << bit(letter))
}

/// Whether at most `most` bits, 1 or 2, are set.
fn has_few(bits: u64, most: usize) -> bool {
    let less_one = |bits: u64| bits & bits.wrapping_sub(1);
    (if most == 1 { less_one(bits) } else { less_one(less_one(bits)) }) == 0
}

impl TypoDictionary {
    pub fn of(field: &InvertedIndexReader) -> io::Result<Self> {
        let mut found = Vec::new();
        let mut text = String::new();
        let mut terms = field.terms().stream()?;
        while let Some((word, term)) = terms.next() {
            if let Some(word) = str::from_utf8(word).ok().filter(|word| word.chars().all(char::is_alphabetic)) {
                let span = text.len() as u32..(text.len() + word.len()) as u32;
                found.push((word.chars().count(), Word { span, frequency: term.doc_freq }));
                text.push_str(word);
            }
        }
        found.sort_by_key(|(length, _)| *length);
        let longest = found.last().map_or(0, |(length, _)| *length);
        Ok(Self {
            by_length: (0..=longest + 1).map(|length| found.partition_point(|word| word.0 < length)).collect(),
            letter_sets: found.iter().map(|(_, entry)| letter_set(entry.text_in(&text))).collect(),
            words: found.into_iter().map(|(_, entry)| entry).collect(),
            text,
        })
    }

    /// The words within so many edits, a swap being one, with their frequencies.
    pub fn within<'a>(&'a self, word: &str, edits: usize) -> impl Iterator<Item = (&'a str, u32)> {
        let letters = letter_set(word);
        let length = word.chars().count();
        let start_of = |length: usize| self.by_length.get(length).copied().unwrap_or(self.words.len());
        let about_as_long = start_of(length.saturating_sub(edits))..start_of(length + edits + 1);
        // An edit takes at most one letter out of the set, and puts at most one in.
        let is_alike = move |other: u64| has_few(letters & !other, edits) & has_few(other & !letters, edits);
        let words = self.letter_sets[about_as_long.clone()].iter().zip(&self.words[about_as_long]);
        let alike = words.filter(move |(other, _)| is_alike(**other));
        let alike = alike.map(|(_, entry)| (entry.text_in(&self.text), entry.frequency));
        let typed: Vec<char> = word.chars().collect();
        let mut other = Vec::new();
        alike.filter(move |(word, _)| {
            other.clear();
            other.extend(word.chars());
            is_within(&typed, &other, edits)
        })
    }
}

/// Whether the optimal string alignment distance is at most `edits`. This is far quicker than computing the distance.
fn is_within(a: &[char], b: &[char], edits: usize) -> bool {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let a = &a[same..];
    let b = &b[same..];
    if a.is_empty() || b.is_empty() || edits == 0 {
        return a.len() + b.len() <= edits;
    }
    let is_swap = a.len() > 1 && b.len() > 1 && a[0] == b[1] && a[1] == b[0];
    let steps = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swap.then_some((2, 2)));
    steps.into_iter().any(|(in_a, in_b)| is_within(&a[in_a..], &b[in_b..], edits - 1))
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn word() -> impl Strategy<Value = Vec<char>> {
        vec(select(vec!['a', 'b', 'c', 'ж', 'ә']), 1..7)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5_000, rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default() })]

        #[test]
        fn the_bounded_distance_and_the_filter_agree_with_the_full_distance(a in word(), b in word()) {
            let a_text = String::from_iter(&a);
            let b_text = String::from_iter(&b);
            for edits in 1..=2 {
                let is_near = strsim::osa_distance(&a_text, &b_text) <= edits;
                prop_assert_eq!(is_within(&a, &b, edits), is_near);
                prop_assert!(!is_near || has_few(letter_set(&a_text) & !letter_set(&b_text), edits));
            }
        }
    }
}
