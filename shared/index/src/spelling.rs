//! Widens a query with what the index's vocabulary suggests: typos, the other layout or script, synonyms.

use std::cmp::Reverse;
use std::collections::HashMap;

use nearby_text::scripts::{self, is_cyrillic};
use nearby_text::{Clause, Field, Query, Thesaurus, clause_for, is_stop_word, stem_terms};

use crate::term_filter::TermProbe;
use crate::{IndexError, Neighbour, Searcher, idf};

/// A word that fewer listings have may be a mistake.
pub(crate) const RARE: u64 = 3;
/// A rare word is also read as one that is this many times as common.
const FAR_COMMONER: u64 = 8;
const MOST_CORRECTED_WORDS: usize = 8;
const MOST_NEIGHBOURS: usize = 6;
const MOST_READINGS: usize = 3;
/// Shorter words that happen to exist in the other script are mostly other words.
pub const SHORTEST_LOANWORD: usize = 5;
const SHORTEST_UNFINISHED: usize = 3;

const SYNONYM: f32 = 0.6;
const OTHER_READING: f32 = 0.6;

/// The likelier first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mistake {
    Layout,
    Typo,
    Script,
    TypoInOtherForm,
    TypoInOtherScript,
}

#[derive(Clone, Debug)]
struct Reading {
    word: String,
    mistake: Mistake,
}

/// A word of the query, and what else it may be.
struct Doubt {
    at: usize,
    letters: String,
    readings: Vec<Reading>,
}

impl Doubt {
    fn may_be_loanword(&self) -> bool {
        self.letters.contains(is_cyrillic) && self.letters.chars().count() >= SHORTEST_LOANWORD
    }
}

#[derive(Default)]
struct Vocabulary {
    counts: HashMap<String, u64>,
    /// The last word, if it may be unfinished, and how many titles have a word that starts so.
    unfinished: Option<(usize, String, u64)>,
    /// All that the index was asked about.
    asked: Vec<TermProbe>,
}

impl Vocabulary {
    fn most(&self, terms: &[String]) -> u64 {
        terms.iter().filter_map(|term| self.counts.get(term)).copied().max().unwrap_or(0)
    }
}

/// Keeps a rarer stand-in from outscoring the word that it stands in for. The smaller the index, the more
/// rarity counts, so one is assumed in which most listings have the word.
fn capped(boost: f32, own: u64, stand_in: u64) -> f32 {
    let documents = 2 * own.max(stand_in) + 1;
    boost * (idf(own, documents) / idf(stand_in, documents)).min(1.0)
}

pub(crate) fn allowed_edits(word: &str) -> u8 {
    match word.chars().count() {
        0..4 => 0,
        4..8 => 1,
        _ => 2,
    }
}

/// The commonest of the neighbours that are fewest edits away.
pub(crate) fn nearest(word: &str, mut neighbours: Vec<Neighbour>, most: usize) -> Vec<String> {
    neighbours.retain(|neighbour| neighbour.word != word && neighbour.word.chars().all(char::is_alphabetic));
    let edits = |neighbour: &Neighbour| strsim::osa_distance(word, &neighbour.word);
    let fewest = neighbours.iter().map(edits).min();
    neighbours.retain(|neighbour| Some(edits(neighbour)) == fewest);
    neighbours.sort_by(|a, b| b.frequency.cmp(&a.frequency).then_with(|| a.word.cmp(&b.word)));
    neighbours.into_iter().take(most).map(|neighbour| neighbour.word).collect()
}

/// Whether the query gains from the vocabulary even when many listings have it as typed.
pub(crate) fn always_needs_vocabulary(query: &Query, thesaurus: &Thesaurus) -> bool {
    query.has_or() || query.text.contains(is_cyrillic) || !thesaurus.synonyms_in(query).is_empty()
}

fn own_terms(query: &Query, at: usize) -> Vec<String> {
    let stems = query.words[at].letters().map(stem_terms).unwrap_or_default();
    [stems, query.joins(at)].concat()
}

/// Punctuation keys are letters in the other layout, so a word typed in it comes in pieces that may be common.
/// A comma or full stop at the end alone is just that.
fn is_piece(query: &Query, at: usize) -> bool {
    let word = &query.words[at];
    word.span.start > word.run.start || query.text[word.span.end..word.run.end].contains(char::is_alphabetic)
}

fn main_stem(word: &str) -> Vec<String> {
    stem_terms(word).into_iter().take(1).collect()
}

fn doubts(query: &Query) -> Vec<Doubt> {
    let doubt = |at: usize| {
        let word = &query.words[at];
        let letters = word.letters().filter(|_| word.required)?.to_owned();
        let retyped = scripts::in_other_layout(&query.text[word.run.clone()]).map(|word| (word, Mistake::Layout));
        let transliterated = scripts::transliterations(&letters).into_iter().filter(|_| letters.chars().count() > 2);
        let readings = retyped.into_iter().chain(transliterated.map(|word| (word, Mistake::Script)));
        let readings = readings.map(|(word, mistake)| Reading { word, mistake }).collect();
        Some(Doubt { at, letters, readings })
    };
    (0..query.words.len()).filter_map(doubt).take(4 * MOST_CORRECTED_WORDS).collect()
}

impl Searcher<'_> {
    /// If it `may_be_unfinished`, a last word that no listing has is also read as the start of a title's word.
    /// Returns what was looked up: a new listing that matches one of these probes could change the result.
    pub(crate) async fn widen(&self, query: &mut Query, may_be_unfinished: bool) -> Result<Vec<TermProbe>, IndexError> {
        let mut doubts = doubts(query);
        let last = doubts.last().filter(|last| may_be_unfinished && last.at + 1 == query.words.len());
        let last = last.filter(|last| last.letters.chars().count() >= SHORTEST_UNFINISHED);
        let mut vocabulary =
            Vocabulary { unfinished: last.map(|last| (last.at, last.letters.clone(), 0)), ..Vocabulary::default() };
        // Loanwords are looked up whatever comes of the others, so they share the first call.
        let loanwords = doubts.iter().filter(|doubt| doubt.may_be_loanword()).flat_map(|doubt| &doubt.readings);
        let own = doubts.iter().flat_map(|doubt| own_terms(query, doubt.at));
        self.look_up(&mut vocabulary, own.chain(loanwords.flat_map(|reading| main_stem(&reading.word)))).await?;
        for doubt in &mut doubts {
            let is_common = vocabulary.most(&own_terms(query, doubt.at)) >= RARE;
            let may_be_loanword = doubt.may_be_loanword();
            let is_piece = is_piece(query, doubt.at);
            doubt.readings.retain(|reading| match reading.mistake {
                Mistake::Layout => !is_common || is_piece,
                _ => !is_common || may_be_loanword,
            });
        }
        self.add_typos(query, &mut vocabulary, &mut doubts).await?;
        let readings = doubts.iter().flat_map(|doubt| &doubt.readings).flat_map(|reading| main_stem(&reading.word));
        self.look_up(&mut vocabulary, readings).await?;
        for doubt in doubts {
            settle(query, &vocabulary, doubt);
        }
        self.add_synonyms(query, &mut vocabulary).await?;
        Ok(vocabulary.asked)
    }

    async fn look_up(
        &self,
        vocabulary: &mut Vocabulary,
        terms: impl Iterator<Item = String>,
    ) -> Result<(), IndexError> {
        const MOST_TERMS: usize = 250;
        let mut terms: Vec<String> =
            terms.filter(|term| !vocabulary.counts.contains_key(term)).take(MOST_TERMS).collect();
        terms.sort_unstable();
        terms.dedup();
        if !terms.is_empty() {
            let start = vocabulary.unfinished.as_mut().filter(|_| vocabulary.counts.is_empty());
            let mut asked: Vec<_> = terms.iter().map(|term| (Field::Terms, term.as_str())).collect();
            asked.extend(start.as_ref().map(|(_, start, _)| (Field::TitleStarts, start.as_str())));
            vocabulary.asked.extend(asked.iter().map(|(_, term)| TermProbe::term(term)));
            let counts = self.timed(self.index.count(&asked, self.now)).await?;
            start.into_iter().zip(counts.last()).for_each(|(start, count)| start.2 = *count);
            vocabulary.counts.extend(terms.into_iter().zip(counts));
        }
        Ok(())
    }

    async fn add_typos(
        &self,
        query: &Query,
        vocabulary: &mut Vocabulary,
        doubts: &mut [Doubt],
    ) -> Result<(), IndexError> {
        let counted = doubts.iter_mut().map(|doubt| (vocabulary.most(&own_terms(query, doubt.at)), doubt));
        let rare = counted.filter(|(count, doubt)| *count < RARE && allowed_edits(&doubt.letters) > 0);
        let mut open: Vec<(u64, &mut Doubt)> = rare.take(MOST_CORRECTED_WORDS).collect();
        // Each round is for the words that the one before found nothing for.
        for mistake in [Mistake::Typo, Mistake::TypoInOtherForm, Mistake::TypoInOtherScript] {
            let probes: Vec<Option<(String, u8)>> =
                open.iter().map(|(count, doubt)| probe(doubt, *count, mistake)).collect();
            let asked: Vec<(&str, u8)> = probes.iter().flatten().map(|(word, edits)| (word.as_str(), *edits)).collect();
            if asked.is_empty() {
                continue;
            }
            vocabulary.asked.extend(probes.iter().flatten().map(|(word, edits)| TermProbe::Like(word.clone(), *edits)));
            let mut answers = self.timed(self.index.neighbours(Field::Words, &asked)).await?.into_iter();
            let mut probes = probes.iter();
            open.retain_mut(|(_, doubt)| {
                let Some(Some((word, _))) = probes.next() else { return true };
                let found = nearest(word, answers.next().unwrap_or_default(), MOST_NEIGHBOURS);
                doubt.readings.extend(found.iter().map(|word| Reading { word: word.clone(), mistake }));
                found.is_empty()
            });
        }
        Ok(())
    }

    async fn add_synonyms(&self, query: &mut Query, vocabulary: &mut Vocabulary) -> Result<(), IndexError> {
        let synonyms = self.thesaurus.synonyms_in(query);
        let stems =
            |text: &str| -> Vec<String> { nearby_text::words(text).iter().flat_map(|word| main_stem(word)).collect() };
        let own = synonyms.iter().flat_map(|(words, _)| words.clone()).flat_map(|at| own_terms(query, at));
        self.look_up(vocabulary, synonyms.iter().flat_map(|(_, synonym)| stems(synonym)).chain(own)).await?;
        for (words, synonym) in synonyms {
            let rarest = stems(synonym).into_iter().map(|stem| vocabulary.most(&[stem])).min().unwrap_or(0);
            for at in words {
                let boost = capped(SYNONYM, vocabulary.most(&own_terms(query, at)), rarest);
                query.words[at].alternatives.push(clause_for(synonym, boost));
            }
        }
        Ok(())
    }
}

/// The word whose neighbours would show that mistake, and how many edits away they may be.
fn probe(doubt: &Doubt, count: u64, mistake: Mistake) -> Option<(String, u8)> {
    let (word, most_edits) = match mistake {
        Mistake::Typo => (doubt.letters.clone(), if count == 0 { 2 } else { 1 }),
        _ if count > 0 => return None,
        Mistake::TypoInOtherForm => (main_stem(&doubt.letters).pop().filter(|stem| *stem != doubt.letters)?, 1),
        _ if doubt.letters.chars().count() <= SHORTEST_LOANWORD => return None,
        _ => (doubt.readings.iter().find(|reading| reading.mistake == Mistake::Script)?.word.clone(), 2),
    };
    let edits = allowed_edits(&word).min(most_edits);
    (edits > 0).then_some((word, edits))
}

/// Gives the word its likeliest readings. If no listing has it, the likeliest of all takes its place.
fn settle(query: &mut Query, vocabulary: &Vocabulary, Doubt { at, mut readings, .. }: Doubt) {
    let typed_count = vocabulary.most(&own_terms(query, at));
    let unfinished =
        vocabulary.unfinished.as_ref().filter(|(last, _, count)| *last == at && *count > 0 && typed_count == 0);
    if let Some((_, start, count)) = unfinished {
        query.words[at].alternatives.push(Clause::title_start(start, OTHER_READING));
        // The start of a word is only taken for a typo of a far commoner one.
        readings
            .retain(|it| it.word.starts_with(start) || vocabulary.most(&main_stem(&it.word)) >= count * FAR_COMMONER);
    }
    let word = &query.words[at];
    let counted = readings.into_iter().map(|reading| (vocabulary.most(&main_stem(&reading.word)), reading));
    let mut readings: Vec<(u64, Reading)> = counted
        .filter(|(count, reading)| match reading.mistake {
            Mistake::Script => *count > 0,
            Mistake::Layout if is_piece(query, at) => *count > 0,
            _ => *count > 0 && *count >= typed_count * FAR_COMMONER,
        })
        .collect();
    readings.sort_by_key(|(count, reading)| (reading.mistake, Reverse(*count)));
    readings.truncate(MOST_READINGS);
    let Some((best_count, best)) = readings.first().cloned() else { return };

    let is_mistaken = best.mistake != Mistake::Script || typed_count == 0;
    let span = if best.mistake == Mistake::Layout { word.run.clone() } else { word.span.clone() };
    if is_mistaken {
        query.note_correction(span, &best.word);
    }
    let has_others = query.words.iter().filter(|word| word.required).count() > 1;
    let word = &mut query.words[at];
    let replaces = typed_count == 0;
    if replaces {
        word.read_as(&best.word);
        word.required = !(has_others && is_stop_word(&best.word));
    }
    let leading_count = if replaces { best_count } else { typed_count };
    for (count, reading) in &readings[usize::from(replaces)..] {
        word.alternatives.push(clause_for(&reading.word, capped(OTHER_READING, leading_count, *count)));
    }
}
