//! Expands a query with what the index's vocabulary suggests: typos, the other layout or script, synonyms.

mod corrections;
mod vocabulary;

use std::slice::from_ref;

pub use corrections::SHORTEST_LOANWORD;
use corrections::{
    CheckedWord, Correction, MOST_CORRECTED_WORDS, Mistake, apply_corrections, capped, is_piece, words_to_check,
};
use nearby_domain::search::Criteria;
use nearby_text::meaning::{concepts_named, names_near};
use nearby_text::scripts::is_cyrillic;
use nearby_text::{Clause, Field, LONGEST_TITLE_START, Query, Thesaurus, clause_for};
use vocabulary::{UnfinishedWord, Vocabulary, main_stem, own_terms};

use crate::engine::{IndexError, Neighbour, RARE, WordForms};
use crate::term_filter::TermProbe;
use crate::timed_index::TimedIndex;

const MOST_COUNTED_WORDS: usize = 64;
const MOST_NEIGHBOURS: usize = 6;
const SHORTEST_UNFINISHED: usize = 3;
const SHORTEST_WITH_TWO_TYPOS: usize = 5;

const SYNONYM: f32 = 0.6;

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

/// The query's required words, as the starts of words in titles.
pub(crate) fn title_starts(query: &Query) -> Vec<WordForms> {
    let words = query.words.iter().filter(|word| word.required).filter_map(|word| word.letters());
    words.map(|word| vec![(Field::TitleStarts, title_start(word))]).collect()
}

fn title_start(word: &str) -> String {
    word.chars().take(LONGEST_TITLE_START).collect()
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
        let words = checked_words.iter().flat_map(|checked| &checked.corrections).map(|it| title_start(&it.word));
        // The search for a need asks for these next.
        let starts =
            Vec::from_iter(words.filter(|_| self.may_look_for_a_need(&checked_words)).take(MOST_COUNTED_WORDS));
        self.look_up_with(&mut vocabulary, corrections, &starts).await?;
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
        if self.may_look_for_a_need(checked_words) {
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
            let mut likely = checked.corrections.iter().filter(|it| it.mistake != Mistake::TwoTypos);
            let is_corrected = likely.any(|it| vocabulary.listings_for(&it.word) > 0);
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
        self.look_up_with(vocabulary, terms, &[]).await
    }

    fn may_look_for_a_need(&self, checked_words: &[CheckedWord]) -> bool {
        self.uses_meaning && (2..=MOST_CORRECTED_WORDS).contains(&checked_words.len())
    }

    /// If there is a call to the index, it also counts `title_starts`, which spares a later one.
    async fn look_up_with(
        &self,
        vocabulary: &mut Vocabulary,
        terms: impl Iterator<Item = String>,
        title_starts: &[String],
    ) -> Result<(), IndexError> {
        const MOST_TERMS: usize = 250;
        let is_new =
            |term: &String| !vocabulary.counts.contains_key(term) && !vocabulary.by_word.contains_key(from_ref(term));
        let mut terms: Vec<String> = terms.filter(is_new).take(MOST_TERMS).collect();
        terms.sort_unstable();
        terms.dedup();
        if !terms.is_empty() {
            let mut asked: Vec<_> = terms.iter().map(|term| (Field::Terms, term.as_str())).collect();
            asked.extend(title_starts.iter().map(|start| (Field::TitleStarts, start.as_str())));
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
