//! Turns a listing's text into weighted terms.
//!
//! A term's weight is its BM25F frequency: occurrences weighed by field and by the field's length. The
//! engines take it as the term's frequency in one field, so a word costs one look-up and scores alike on both.

use std::borrow::Cow;
use std::sync::Arc;

use nearby_domain::{Content, ListingType};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::context_terms::{context_terms, share_before};
use crate::meaning::concept_terms;
use crate::plan::{Clause, Field};
use crate::tokens::{Kind, Token, tokenize};
use crate::word_terms::{PerLanguage, WordTerms};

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

const FIELDS: usize = 4;
const FIELD_WEIGHTS: [FieldWeight; FIELDS] = [
    FieldWeight { weight: 18.0, usual_length: 10.0, length_effect: 0.25, most: 36.0 },
    FieldWeight { weight: 10.0, usual_length: 6.0, length_effect: 0.05, most: 11.0 },
    FieldWeight { weight: 4.0, usual_length: 50.0, length_effect: 0.3, most: 7.0 },
    FieldWeight { weight: 7.0, usual_length: 20.0, length_effect: 0.1, most: 8.0 },
];
const TITLE: usize = 0;
const LABELS: usize = 1;
const DESCRIPTION: usize = 2;
const SPECIFICATIONS: usize = 3;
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
        let labels = labels.chain(&content.tags).chain(&content.search_keywords);
        let mut specifications = Vec::new();
        content.specifications.iter().flatten().for_each(|(_, value)| collect_values(value, &mut specifications));
        let mut sources = vec![(TITLE, content.title.as_str())];
        sources.extend(labels.map(|label| (LABELS, label.as_str())));
        sources.extend(specifications.iter().map(|value| (SPECIFICATIONS, value.as_ref())));
        sources.extend(content.description.as_deref().map(|description| (DESCRIPTION, description)));
        let texts = Vec::from_iter(sources.iter().map(|(field, text)| (*field, tokenize(text).into_vec())));

        let words: Vec<Vec<Arc<WordTerms>>> =
            texts.iter().map(|text| text.1.iter().map(WordTerms::of).collect()).collect();
        let languages = possible_languages(&words);
        let mut lengths = [0; FIELDS];
        texts.iter().for_each(|(field, tokens)| lengths[*field] += tokens.len());

        let in_context =
            Vec::from_iter(sources.iter().zip(&texts).map(|(source, text)| context_terms(source.1, &text.1)));
        let description = texts.last().filter(|text| text.0 == DESCRIPTION).map_or(&[][..], |text| &text.1);
        let concepts = concept_terms(kind, &content.title, &texts[0].1, description);
        let mut counts: FxHashMap<&str, [f32; FIELDS]> = FxHashMap::default();
        counts.reserve(3 * lengths.iter().sum::<usize>());
        for (at, (field, tokens)) in texts.iter().enumerate() {
            let languages = languages.map(|is_possible| is_possible || at == CATEGORY_TEXT);
            for (position, word) in words[at].iter().enumerate() {
                let word_share = share_before(tokens.get(position + 1));
                for (term, share) in word.terms(languages) {
                    counts.entry(term).or_default()[*field] += word_share * share;
                }
            }
            for (term, share) in &in_context[at] {
                counts.entry(term).or_default()[*field] += share;
            }
        }
        counts.extend(concepts.iter().map(|(term, share)| (term.as_str(), [*share, 0.0, 0.0, 0.0])));
        let mut terms = String::with_capacity(counts.keys().map(|term| term.len() + 4).sum());
        for (term, counts) in counts {
            terms.extend([term, "|", itoa::Buffer::new().format(weight(counts, lengths)), " "]);
        }
        Self { terms, words: words_in_order(&texts), title_starts: title_starts(&content.title, &texts[0].1) }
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

fn weight(counts: [f32; FIELDS], lengths: [usize; FIELDS]) -> u32 {
    let in_field = |field: usize| {
        let FieldWeight { weight, usual_length, length_effect, most } = FIELD_WEIGHTS[field];
        // Repeating a word in the title earns very little.
        let count = if field == TITLE && counts[field] > 1.0 { counts[field].powf(0.25) } else { counts[field] };
        (weight * count / (1.0 - length_effect + length_effect * lengths[field] as f32 / usual_length)).min(most)
    };
    ((0..FIELDS).map(in_field).sum::<f32>().round() as u32).max(1)
}

/// The texts and numbers in a specification's value, at any depth.
fn collect_values<'v>(value: &'v Value, texts: &mut Vec<Cow<'v, str>>) {
    match value {
        Value::String(text) => texts.push(text.into()),
        Value::Number(number) => texts.push(number.to_string().into()),
        Value::Array(values) => values.iter().for_each(|value| collect_values(value, texts)),
        Value::Object(values) => values.values().for_each(|value| collect_values(value, texts)),
        Value::Null | Value::Bool(_) => {}
    }
}

fn words_in_order(texts: &[(usize, Vec<Token>)]) -> String {
    let mut words = Vec::with_capacity(texts.iter().map(|(_, tokens)| tokens.len() + 1).sum());
    for (_, tokens) in texts {
        words.extend(tokens.iter().filter(|token| token.kind != Kind::Symbol).map(|token| token.word.as_str()));
        words.push(FIELD_BREAK);
    }
    words.join(" ")
}

fn title_starts(text: &str, title: &[Token]) -> String {
    let after_elisions = Vec::from_iter(title.iter().filter_map(|token| token.after_elision(text)));
    let mut starts = FxHashSet::default();
    starts.reserve(6 * title.len());
    for token in title.iter().chain(&after_elisions).filter(|token| token.kind != Kind::Symbol) {
        let written = (token.kind != Kind::Letters).then(|| token.spelling());
        let unsigned = token.is_negative().then(|| token.unsigned());
        for word in [token.word.as_str()].into_iter().chain(written).chain(unsigned) {
            let ends = word.char_indices().map(|(at, letter)| at + letter.len_utf8()).take(LONGEST_TITLE_START);
            starts.extend(ends.map(|end| &word[..end]));
        }
    }
    Vec::from_iter(starts).join(" ")
}
