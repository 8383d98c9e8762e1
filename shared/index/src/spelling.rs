//! Expands a query with what the index's vocabulary suggests: typos, the other layout or script, synonyms.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::slice::from_ref;

use nearby_domain::search::Criteria;
use nearby_text::meaning::{concepts_named, names_near};
use nearby_text::scripts::{self, is_cyrillic};
use nearby_text::{Clause, Field, LONGEST_TITLE_START, Query, Thesaurus, clause_for, is_stop_word, stem_terms};

use crate::engine::{IndexError, Neighbour, RARE, WordForms};
use crate::plan::idf;
use crate::term_filter::TermProbe;
use crate::timed_index::TimedIndex;

/// A rare word is also read as one that is this many times as common.
const FAR_COMMONER: u64 = 8;
const MOST_CORRECTED_WORDS: usize = 8;
const MOST_COUNTED_WORDS: usize = 64;
const MOST_NEIGHBOURS: usize = 6;
const MOST_CORRECTIONS: usize = 3;
/// Shorter words that happen to exist in the other script are mostly other words.
pub const SHORTEST_LOANWORD: usize = 5;
const SHORTEST_UNFINISHED: usize = 3;
const SHORTEST_WITH_TWO_TYPOS: usize = 5;

const SYNONYM: f32 = 0.6;
const OTHER_CORRECTION: f32 = 0.6;

/// Kinds of mistake, the likeliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mistake {
    Layout,
    Typo,
    Script,
    TypoInOtherForm,
    TypoInOtherScript,
    /// Two in a word of fewer than eight letters. It counts only where listings have it beside the query's next word.
    TwoTypos,
    /// In a name of the thesaurus that no listing uses, though some have another name for the thing.
    TypoInName,
}

#[derive(Clone, Debug)]
struct Correction {
    word: String,
    mistake: Mistake,
}

/// A word of the query, with the corrections that are considered for it.
#[derive(Clone)]
struct CheckedWord {
    /// Its position among the query's words.
    at: usize,
    letters: String,
    corrections: Vec<Correction>,
}

impl CheckedWord {
    fn may_be_loanword(&self) -> bool {
        self.letters.contains(is_cyrillic) && self.letters.chars().count() >= SHORTEST_LOANWORD
    }

    /// The corrections that hold even for a real word: its own letters in the other script, or on the other layout
    /// where it is only a piece of what was typed.
    fn as_real_word(&self, query: &Query) -> Self {
        let holds = |correction: &&Correction| match correction.mistake {
            Mistake::Script => self.letters.chars().count() >= SHORTEST_LOANWORD,
            Mistake::Layout => is_piece(query, self.at),
            _ => false,
        };
        Self { corrections: self.corrections.iter().filter(holds).cloned().collect(), ..self.clone() }
    }
}

/// The query's last word, which the user may not have typed to its end.
struct UnfinishedWord {
    at: usize,
    prefix: String,
    /// How many titles have a word with that prefix.
    titles: u64,
}

/// How many listings have each term that has been looked up so far.
#[derive(Default)]
struct Vocabulary {
    counts: HashMap<String, u64>,
    /// For the terms of each word as it was typed, the count of the commonest.
    by_word: HashMap<Vec<String>, u64>,
    /// For a name of the thesaurus, how many listings have its concept.
    by_name: HashMap<String, u64>,
    unfinished: Option<UnfinishedWord>,
    /// All that the index was asked about.
    asked: Vec<TermProbe>,
}

impl Vocabulary {
    fn most(&self, terms: &[String]) -> u64 {
        let of_term = |term: &String| self.counts.get(term).or(self.by_word.get(from_ref(term)));
        let of_terms = || terms.iter().filter_map(of_term).max();
        self.by_word.get(terms).or_else(of_terms).copied().unwrap_or(0)
    }

    fn listings_for(&self, correction: &str) -> u64 {
        self.by_name.get(correction).copied().unwrap_or_else(|| self.most(&main_stem(correction)))
    }
}

/// Lowers the boost of a rarer synonym or correction, so that it cannot outscore the typed word. Rarity counts most
/// in a small index, so the calculation assumes one in which about half of the listings have the commoner word.
fn capped(boost: f32, own: u64, alternative: u64) -> f32 {
    let documents = 2 * own.max(alternative) + 1;
    boost * (idf(own, documents) / idf(alternative, documents)).min(1.0)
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

/// Whether punctuation joins the word to more letters. Some Russian letters are on punctuation keys, so a word typed
/// in the wrong layout falls into pieces (`h;fyjq`). Punctuation at the very end does not count.
fn is_piece(query: &Query, at: usize) -> bool {
    let word = &query.words[at];
    word.span.start > word.run.start || query.text[word.span.end..word.run.end].contains(char::is_alphabetic)
}

/// The query's required words, as the starts of words in titles.
pub(crate) fn title_starts(query: &Query) -> Vec<WordForms> {
    let words = query.words.iter().filter(|word| word.required).filter_map(|word| word.letters());
    words.map(|word| vec![(Field::TitleStarts, word.chars().take(LONGEST_TITLE_START).collect())]).collect()
}

fn main_stem(word: &str) -> Vec<String> {
    stem_terms(word).into_iter().take(1).collect()
}

fn words_to_check(query: &Query) -> Vec<CheckedWord> {
    let checked = |at: usize| {
        let word = &query.words[at];
        let letters = word.letters().filter(|_| word.required)?.to_owned();
        let retyped = scripts::in_other_layout(&query.text[word.run.clone()]).map(|word| (word, Mistake::Layout));
        let transliterated = scripts::transliterations(&letters).into_iter().filter(|_| letters.chars().count() > 2);
        let corrections = retyped.into_iter().chain(transliterated.map(|word| (word, Mistake::Script)));
        let corrections = corrections.map(|(word, mistake)| Correction { word, mistake }).collect();
        Some(CheckedWord { at, letters, corrections })
    };
    (0..query.words.len()).filter_map(checked).take(4 * MOST_CORRECTED_WORDS).collect()
}

pub(crate) struct QueryExpander<'a> {
    pub index: &'a TimedIndex<'a>,
    pub thesaurus: &'a Thesaurus,
    pub criteria: &'a Criteria,
    /// Whether a last word that no listing has is also read as the start of a title's word.
    pub may_be_unfinished: bool,
    pub uses_meaning: bool,
}

pub(crate) struct Expansion {
    /// With its real words as they were typed.
    pub query: Query,
    pub guess: Option<Guess>,
    /// What was looked up: a new listing that matches one of these probes could change the result.
    pub probes: Vec<TermProbe>,
}

/// The query with its real words corrected too.
pub(crate) struct Guess {
    pub query: Query,
    /// Whether it keeps a word that could speak for those corrections.
    pub has_other_words: bool,
}

impl QueryExpander<'_> {
    pub async fn expand(&self, mut query: Query) -> Result<Expansion, IndexError> {
        let (mut vocabulary, checked_words) = self.check_words(&query).await?;
        let mut guessed = query.clone();
        let mut guessed_words = 0;
        for checked in checked_words {
            let unfinished = vocabulary.unfinished.as_ref().filter(|last| last.at == checked.at && last.titles > 0);
            if checked.corrections.is_empty() && unfinished.is_none() {
                continue;
            }
            let changes = apply_corrections(&mut guessed, &vocabulary, checked.clone(), unfinished);
            if query.words[checked.at].is_real() {
                let as_real_word = checked.as_real_word(&query);
                guessed_words += usize::from(apply_corrections(&mut query, &vocabulary, as_real_word, None) != changes);
            } else {
                apply_corrections(&mut query, &vocabulary, checked, unfinished);
            }
        }
        self.add_synonyms(&mut query, &mut vocabulary).await?;
        if guessed_words > 0 {
            self.add_synonyms(&mut guessed, &mut vocabulary).await?;
        }
        let has_other_words = query.words.iter().filter(|word| word.required).count() > guessed_words;
        let guess = (guessed_words > 0).then_some(Guess { query: guessed, has_other_words });
        Ok(Expansion { query, guess, probes: vocabulary.asked })
    }

    /// Finds the corrections that are worth considering, and counts their listings.
    async fn check_words(&self, query: &Query) -> Result<(Vocabulary, Vec<CheckedWord>), IndexError> {
        let mut checked_words = words_to_check(query);
        let last = checked_words.last().filter(|last| self.may_be_unfinished && last.at + 1 == query.words.len());
        let last = last.filter(|last| last.letters.chars().count() >= SHORTEST_UNFINISHED);
        let unfinished = last.map(|last| UnfinishedWord { at: last.at, prefix: last.letters.clone(), titles: 0 });
        let mut vocabulary = Vocabulary { unfinished, ..Vocabulary::default() };
        self.look_up_typed_words(query, &checked_words, &mut vocabulary).await?;
        for checked in &mut checked_words {
            let is_common = vocabulary.most(&own_terms(query, checked.at)) >= RARE;
            let may_be_loanword = checked.may_be_loanword();
            let is_piece = is_piece(query, checked.at);
            checked.corrections.retain(|correction| match correction.mistake {
                Mistake::Layout => !is_common || is_piece,
                _ => !is_common || may_be_loanword,
            });
        }
        self.add_typos(query, &mut vocabulary, &mut checked_words).await?;
        let terms_of = |checked: &CheckedWord| {
            let words = checked.corrections.iter().map(|correction| &correction.word);
            Vec::from_iter(words.flat_map(|word| [main_stem(word), query.pairs_with(checked.at, word)].concat()))
        };
        let corrections = checked_words.iter().flat_map(terms_of);
        self.look_up(&mut vocabulary, corrections).await?;
        if self.uses_meaning {
            self.add_typos_in_names(query, &mut vocabulary, &mut checked_words).await?;
        }
        Ok((vocabulary, checked_words))
    }

    /// One call to the index, which answers all that a query without mistakes will ask of the vocabulary.
    async fn look_up_typed_words(
        &self,
        query: &Query,
        checked_words: &[CheckedWord],
        vocabulary: &mut Vocabulary,
    ) -> Result<(), IndexError> {
        let own = checked_words.iter().map(|checked| own_terms(query, checked.at));
        let loanwords = checked_words.iter().filter(|checked| checked.may_be_loanword());
        let loanwords = loanwords.flat_map(|checked| &checked.corrections).map(|it| main_stem(&it.word));
        let typed = Vec::from_iter(own.chain(loanwords).take(MOST_COUNTED_WORDS));
        let forms = |terms: &Vec<String>| WordForms::from_iter(terms.iter().map(|term| (Field::Terms, term.clone())));
        let mut words = Vec::from_iter(typed.iter().map(forms));
        words.extend(vocabulary.unfinished.iter().map(|word| vec![(Field::TitleStarts, word.prefix.clone())]));
        vocabulary.asked.extend(words.iter().flatten().map(|(_, term)| TermProbe::term(term)));
        // The search for a need asks for these next.
        if self.uses_meaning && (2..=MOST_CORRECTED_WORDS).contains(&checked_words.len()) {
            words.extend(title_starts(query));
        }
        let mut counts = self.index.count_words(&words, self.criteria).await?.into_iter();
        vocabulary.by_word = typed.into_iter().zip(counts.by_ref()).collect();
        vocabulary.unfinished.iter_mut().zip(counts).for_each(|(word, count)| word.titles = count);
        Ok(())
    }

    /// `frigde` is no neighbour of any listing's word if they all say refrigerator.
    async fn add_typos_in_names(
        &self,
        query: &Query,
        vocabulary: &mut Vocabulary,
        checked_words: &mut [CheckedWord],
    ) -> Result<(), IndexError> {
        for checked in checked_words.iter_mut().take(MOST_CORRECTED_WORDS) {
            let is_corrected = checked.corrections.iter().any(|it| vocabulary.listings_for(&it.word) > 0);
            if is_corrected || vocabulary.most(&own_terms(query, checked.at)) > 0 || query.words[checked.at].is_real() {
                continue;
            }
            let names = names_near(&checked.letters);
            self.look_up(vocabulary, names.iter().map(|(_, concept)| concept.term())).await?;
            for (name, concept) in names {
                let listings = vocabulary.most(&[concept.term()]);
                if listings > vocabulary.listings_for(&name) {
                    vocabulary.by_name.insert(name.clone(), listings);
                    checked.corrections.push(Correction { word: name, mistake: Mistake::TypoInName });
                }
            }
        }
        Ok(())
    }

    async fn look_up(
        &self,
        vocabulary: &mut Vocabulary,
        terms: impl Iterator<Item = String>,
    ) -> Result<(), IndexError> {
        const MOST_TERMS: usize = 250;
        let is_new =
            |term: &String| !vocabulary.counts.contains_key(term) && !vocabulary.by_word.contains_key(from_ref(term));
        let mut terms: Vec<String> = terms.filter(is_new).take(MOST_TERMS).collect();
        terms.sort_unstable();
        terms.dedup();
        if !terms.is_empty() {
            let asked: Vec<_> = terms.iter().map(|term| (Field::Terms, term.as_str())).collect();
            vocabulary.asked.extend(terms.iter().map(|term| TermProbe::term(term)));
            let counts = self.index.count(&asked).await?;
            vocabulary.counts.extend(terms.into_iter().zip(counts));
        }
        Ok(())
    }

    async fn add_typos(
        &self,
        query: &Query,
        vocabulary: &mut Vocabulary,
        checked_words: &mut [CheckedWord],
    ) -> Result<(), IndexError> {
        let counted = checked_words.iter_mut().map(|checked| (vocabulary.most(&own_terms(query, checked.at)), checked));
        let rare = counted.filter(|(count, checked)| *count < RARE && allowed_edits(&checked.letters) > 0);
        let mut open: Vec<(u64, &mut CheckedWord)> = rare.take(MOST_CORRECTED_WORDS).collect();
        // Each round is for the words that the one before found nothing for.
        for mistake in [Mistake::Typo, Mistake::TypoInOtherForm, Mistake::TypoInOtherScript] {
            let queries: Vec<Option<(String, u8)>> =
                open.iter().map(|(count, checked)| neighbour_query(query, checked, *count, mistake)).collect();
            let asked: Vec<(&str, u8)> =
                queries.iter().flatten().map(|(word, edits)| (word.as_str(), *edits)).collect();
            if asked.is_empty() {
                continue;
            }
            vocabulary
                .asked
                .extend(queries.iter().flatten().map(|(word, edits)| TermProbe::Like(word.clone(), *edits)));
            let mut answers = self.index.neighbours(Field::Words, &asked).await?.into_iter();
            let mut queries = queries.iter();
            open.retain_mut(|(_, checked)| {
                let Some(Some((word, _))) = queries.next() else { return true };
                let found = nearest(word, answers.next().unwrap_or_default(), MOST_NEIGHBOURS);
                let is_far =
                    found.first().is_some_and(|it| strsim::osa_distance(word, it) > allowed_edits(word).into());
                let mistake = if is_far { Mistake::TwoTypos } else { mistake };
                checked.corrections.extend(found.iter().map(|word| Correction { word: word.clone(), mistake }));
                found.is_empty() || is_far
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
                let concepts = if self.uses_meaning { concepts_named(synonym) } else { Vec::new() };
                let concepts = concepts.into_iter().map(|concept| Clause::concept(concept, SYNONYM * boost));
                query.words[at].alternatives.extend([clause_for(synonym, boost)].into_iter().chain(concepts));
            }
        }
        Ok(())
    }
}

fn may_have_two_typos(query: &Query, checked: &CheckedWord) -> bool {
    checked.letters.chars().count() >= SHORTEST_WITH_TWO_TYPOS
        && !query.words[checked.at].is_real()
        && !query.pairs_with(checked.at, &checked.letters).is_empty()
}

/// The word whose neighbours are looked up for that kind of mistake, and how many edits away they may be.
fn neighbour_query(query: &Query, checked: &CheckedWord, count: u64, mistake: Mistake) -> Option<(String, u8)> {
    let (word, most_edits) = match mistake {
        Mistake::Typo if count == 0 && may_have_two_typos(query, checked) => return Some((checked.letters.clone(), 2)),
        Mistake::Typo => (checked.letters.clone(), if count == 0 { 2 } else { 1 }),
        _ if count > 0 => return None,
        Mistake::TypoInOtherForm => (main_stem(&checked.letters).pop().filter(|stem| *stem != checked.letters)?, 1),
        _ if checked.letters.chars().count() <= SHORTEST_LOANWORD => return None,
        _ => (checked.corrections.iter().find(|correction| correction.mistake == Mistake::Script)?.word.clone(), 2),
    };
    let edits = allowed_edits(&word).min(most_edits);
    (edits > 0).then_some((word, edits))
}

/// Gives the word its likeliest corrections. If no listing has it, the likeliest of all takes its place.
/// Returns how many readings it has gained.
fn apply_corrections(
    query: &mut Query,
    vocabulary: &Vocabulary,
    CheckedWord { at, mut corrections, .. }: CheckedWord,
    unfinished: Option<&UnfinishedWord>,
) -> usize {
    let typed_count = vocabulary.most(&own_terms(query, at));
    let unfinished = unfinished.filter(|_| typed_count == 0);
    if let Some(UnfinishedWord { prefix, titles, .. }) = unfinished {
        query.words[at].alternatives.push(Clause::title_start(prefix, OTHER_CORRECTION));
        // A prefix of a real word only counts as a typo of a far commoner word.
        corrections
            .retain(|it| it.word.starts_with(prefix) || vocabulary.listings_for(&it.word) >= titles * FAR_COMMONER);
    }
    let word = &query.words[at];
    let counted = corrections.into_iter().map(|correction| (vocabulary.listings_for(&correction.word), correction));
    let mut corrections: Vec<(u64, Correction)> = counted
        .filter(|(count, correction)| match correction.mistake {
            Mistake::Script => *count > 0,
            Mistake::Layout if is_piece(query, at) => *count > 0,
            Mistake::TwoTypos => *count > 0 && vocabulary.most(&query.pairs_with(at, &correction.word)) > 0,
            _ => *count > 0 && *count >= typed_count * FAR_COMMONER,
        })
        .collect();
    // After snow, thower is a thrower, though more listings have a shower.
    corrections.sort_by_cached_key(|(count, correction)| {
        let beside_neighbours = vocabulary.most(&query.pairs_with(at, &correction.word));
        (Reverse(beside_neighbours), correction.mistake, Reverse(*count))
    });
    corrections.truncate(MOST_CORRECTIONS);
    let gained = corrections.len() + usize::from(unfinished.is_some());
    let Some((best_count, best)) = corrections.first().cloned() else { return gained };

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
    for (count, correction) in &corrections[usize::from(replaces)..] {
        word.alternatives.push(clause_for(&correction.word, capped(OTHER_CORRECTION, leading_count, *count)));
    }
    gained
}
