//! Turns a listing's text into weighted terms.
//!
//! A term's weight is its BM25F frequency: occurrences weighed by field and by the field's length. The
//! engines take it as the term's frequency in one field, so a word costs one look-up and scores alike on both.

use std::sync::Arc;

use nearby_domain::{Content, ListingType};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::meaning::concept_terms;
use crate::plan::{Clause, Field};
use crate::stems::{compact_term, pair_term};
use crate::tokens::{Kind, Token, tokenize};
use crate::word_terms::{PART_OR_PAIR, PerLanguage, WordTerms};

/// BM25's k1 on the scale of the weights below.
pub const SATURATION: f32 = 20.0;
/// Every prefix of a title's words is indexed, up to this length.
pub const LONGEST_TITLE_START: usize = 16;

#[derive(Clone, Copy)]
struct FieldWeight {
    /// The weight of one occurrence in a field of the usual length.
    weight: f32,
    usual_length: f32,
    /// BM25's b: how far the length counts.
    length_effect: f32,
    /// Repeating a word earns no more than this.
    most: f32,
}

const FIELD_WEIGHTS: [FieldWeight; 3] = [
    FieldWeight { weight: 18.0, usual_length: 10.0, length_effect: 0.25, most: 36.0 },
    FieldWeight { weight: 10.0, usual_length: 6.0, length_effect: 0.05, most: 11.0 },
    FieldWeight { weight: 4.0, usual_length: 50.0, length_effect: 0.3, most: 7.0 },
];
const TITLE: usize = 0;
const LABELS: usize = 1;
const DESCRIPTION: usize = 2;
/// The category is the second of a listing's texts, after the title.
const CATEGORY_TEXT: usize = 1;

/// Stands between two fields in [`AnalysedText::words`], so that no phrase runs from one into the next.
const FIELD_BREAK: &str = "_";

#[derive(Clone, Debug, Default)]
pub struct AnalysedText {
    /// [`Field::Terms`] as `term|weight`, separated by spaces.
    pub terms: String,
    /// [`Field::Words`] in order, separated by spaces.
    pub words: String,
    /// [`Field::TitleStarts`], separated by spaces.
    pub title_starts: String,
}

impl AnalysedText {
    /// Analyses it as a product's.
    pub fn of(content: &Content) -> Self {
        Self::of_listing(ListingType::Product, content)
    }

    pub fn of_listing(kind: ListingType, content: &Content) -> Self {
        let single = [&content.subcategory, &content.brand, &content.model, &content.service_type];
        let labels = [&content.category].into_iter().chain(single.into_iter().flatten());
        let labels = labels.chain(&content.tags).chain(&content.search_keywords).map(|label| (LABELS, label));
        let texts = [(TITLE, &content.title)].into_iter().chain(labels);
        let texts = texts.chain(content.description.iter().map(|description| (DESCRIPTION, description)));
        let texts: Vec<(usize, Vec<Token>)> = texts.map(|(field, text)| (field, tokenize(text).into_vec())).collect();

        let words: Vec<Vec<Arc<WordTerms>>> =
            texts.iter().map(|text| text.1.iter().map(WordTerms::of).collect()).collect();
        let languages = possible_languages(&words);
        let mut lengths = [0; 3];
        texts.iter().for_each(|(field, tokens)| lengths[*field] += tokens.len());

        let pairs: Vec<Vec<String>> = texts.iter().map(|text| joined_terms(&text.1)).collect();
        let description = texts.last().filter(|text| text.0 == DESCRIPTION).map_or(&[][..], |text| &text.1);
        let concepts = concept_terms(kind, &content.title, &texts[0].1, description);
        let mut counts: FxHashMap<&str, [f32; 3]> = FxHashMap::default();
        counts.reserve(3 * lengths.iter().sum::<usize>());
        for (at, (field, _)) in texts.iter().enumerate() {
            let languages = languages.map(|is_possible| is_possible || at == CATEGORY_TEXT);
            let single = words[at].iter().flat_map(|word| word.terms(languages));
            for (term, share) in single.chain(pairs[at].iter().map(|pair| (pair.as_str(), PART_OR_PAIR))) {
                counts.entry(term).or_default()[*field] += share;
            }
        }
        counts.extend(concepts.iter().map(|(term, share)| (term.as_str(), [*share, 0.0, 0.0])));
        let mut terms = String::with_capacity(counts.keys().map(|term| term.len() + 4).sum());
        for (term, counts) in counts {
            terms.extend([term, "|", itoa::Buffer::new().format(weight(counts, lengths)), " "]);
        }
        Self { terms, words: words_in_order(&texts), title_starts: title_starts(&texts[0].1) }
    }

    /// Reads what [`Self::terms`] holds.
    pub fn weighted(terms: &str) -> impl Iterator<Item = (&str, u32)> {
        terms.split_ascii_whitespace().filter_map(|entry| {
            let bar = entry.bytes().rposition(|byte| byte == b'|')?;
            Some((&entry[..bar], entry[bar + 1..].parse().ok()?))
        })
    }

    /// Whether an engine would find this text by the clause.
    pub fn has(&self, clause: &Clause) -> bool {
        match clause {
            Clause::Term { field, text, .. } => self.values(*field).any(|term| term == text),
            Clause::Prefix { text, .. } => self.values(Field::Words).any(|word| word.starts_with(text)),
            Clause::Phrase(phrase) => {
                let words: Vec<&str> = self.values(Field::Words).collect();
                words.windows(phrase.len()).any(|window| window == phrase)
            }
            Clause::All(clauses) => clauses.iter().all(|clause| self.has(clause)),
            Clause::Best(clauses) => clauses.iter().any(|clause| self.has(clause)),
        }
    }

    fn values(&self, field: Field) -> Box<dyn Iterator<Item = &str> + '_> {
        match field {
            Field::Terms => Box::new(Self::weighted(&self.terms).map(|term| term.0)),
            Field::Words => Box::new(self.words.split(' ')),
            Field::TitleStarts => Box::new(self.title_starts.split(' ')),
            Field::Labels => Box::new(std::iter::empty()),
        }
    }
}

/// The category is left out, because it is in the site's language rather than the seller's.
fn possible_languages(texts: &[Vec<Arc<WordTerms>>]) -> PerLanguage<bool> {
    let mut sums: PerLanguage<i32> = std::array::from_fn(|_| 0);
    for (_, words) in texts.iter().enumerate().filter(|(at, _)| *at != CATEGORY_TEXT) {
        for word in words {
            sums.iter_mut().zip(word.evidence).for_each(|(sum, evidence)| *sum += evidence);
        }
    }
    sums.map(|sum| sum >= 0)
}

fn weight(counts: [f32; 3], lengths: [usize; 3]) -> u32 {
    let in_field = |field: usize| {
        let FieldWeight { weight, usual_length, length_effect, most } = FIELD_WEIGHTS[field];
        // Repeating a word in the title earns very little.
        let count = if field == TITLE && counts[field] > 1.0 { counts[field].powf(0.25) } else { counts[field] };
        (weight * count / (1.0 - length_effect + length_effect * lengths[field] as f32 / usual_length)).min(most)
    };
    ((0..FIELD_WEIGHTS.len()).map(in_field).sum::<f32>().round() as u32).max(1)
}

/// The pairs of neighbours in a text, and its hyphenated words and codes written as one.
fn joined_terms(tokens: &[Token]) -> Vec<String> {
    let mut meaningful = Vec::from_iter(tokens);
    meaningful.retain(|token| token.kind != Kind::Symbol && !token.is_stop_word());
    let mut terms: Vec<String> = meaningful.windows(2).map(|pair| pair_term(pair[0], pair[1])).collect();
    // 2 ft x 4 ft is also 2x4.
    let measures = meaningful.windows(3).filter(|three| three[1].kind == Kind::Unit && three[2].kind == Kind::Number);
    terms.extend(measures.map(|three| pair_term(three[0], three[2])));
    let runs = tokens.chunk_by(|_, next| next.attached);
    let unpaired = runs.filter(|run| run.len() > 2 || (run.len() == 2 && run.iter().any(Token::is_stop_word)));
    terms.extend(unpaired.filter_map(compact_term));
    terms
}

fn words_in_order(texts: &[(usize, Vec<Token>)]) -> String {
    let mut words = Vec::with_capacity(texts.iter().map(|(_, tokens)| tokens.len() + 1).sum());
    for (_, tokens) in texts {
        words.extend(tokens.iter().filter(|token| token.kind != Kind::Symbol).map(|token| token.word.as_str()));
        words.push(FIELD_BREAK);
    }
    words.join(" ")
}

fn title_starts(title: &[Token]) -> String {
    let mut starts = FxHashSet::default();
    starts.reserve(6 * title.len());
    for token in title.iter().filter(|token| token.kind != Kind::Symbol) {
        let written = (token.kind == Kind::Unit).then(|| token.spelling());
        for word in [token.word.as_str()].into_iter().chain(written) {
            let ends = word.char_indices().map(|(at, letter)| at + letter.len_utf8()).take(LONGEST_TITLE_START);
            starts.extend(ends.map(|end| &word[..end]));
        }
    }
    Vec::from_iter(starts).join(" ")
}
