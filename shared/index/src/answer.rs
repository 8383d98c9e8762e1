//! A page of results, as clients get it.

use std::collections::BTreeMap;

use nearby_domain::search::Near;
use nearby_places::{Place, town_at};
use nearby_text::meaning::{Concept, name_in_title};
use nearby_text::{Highlighter, TextPlan, Wanted};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::aggregation::{Aggregated, FacetStats};
use crate::card::Card;
use crate::facet_count::FacetCount;
use crate::plan::Hit;
use crate::understanding::Understood;

/// Keeps a page of a hundred well under Lambda's 6 MB.
const DESCRIPTION_CHARS: usize = 1_000;
const SPECIFICATIONS_BYTES: usize = 2 * 1024;

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct SearchPage {
    pub results: Vec<SearchResult>,
    /// Exact.
    pub total: u64,
    pub page: usize,
    pub limit: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_cursor: Option<String>,
    /// For each facet asked for, its 50 commonest values.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    pub facets: BTreeMap<String, Vec<FacetCount>>,
    /// For each facet `spec.KEY` whose listings have numbers, the least and the greatest.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    pub facet_stats: BTreeMap<String, FacetStats>,
    /// The answers to [`nearby_domain::search::Search::aggregations`].
    #[serde(skip)]
    pub aggregated: Aggregated,
    /// The query as it was read, when that is not as it was typed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corrected_query: Option<String>,
    /// The town around which was searched, if one was named.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub place: Option<Place>,
    /// A query with a similar word that listings have, when no listing has every word as it was typed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub did_you_mean: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub further_out: Option<FurtherOut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub understood: Option<Understood>,
    /// The query's words as they were searched, for callers that highlight in their own way.
    #[serde(skip)]
    pub words: Vec<Wanted>,
}

/// For an empty page: a larger radius in which the same search has results.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct FurtherOut {
    pub max_distance_km: f64,
    pub total: u64,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct SearchResult {
    #[serde(flatten)]
    pub card: Card,
    /// The town in or near which `location` lies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub town: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance_km: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub highlight: Option<Highlight>,
    /// The words of the query that this listing lacks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    pub missing_words: Vec<String>,
    /// For a listing that was found by meaning: the words of its title that stand for the query's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matched_as: Option<String>,
    /// Set if the card holds only its start.
    #[serde(skip)]
    pub whole_description: Option<String>,
}

/// Escaped HTML in which `<mark>` is the only element.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Highlight {
    pub title: String,
    /// The part around the first match, if the description has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
}

/// A word of the query that also matches by its meaning.
struct MeantWord<'a> {
    /// Its bit in [`Hit::missing`].
    bit: usize,
    literally: Highlighter<'a>,
}

fn meant_words(text: &TextPlan) -> Vec<MeantWord<'_>> {
    let has_concept = |word: &Wanted| word.clause.terms().iter().any(|(_, term)| Concept::is_term(term));
    let meant = text.words.iter().enumerate().filter(|(_, word)| has_concept(word));
    meant.map(|(bit, word)| MeantWord { bit, literally: Highlighter::of_words(std::slice::from_ref(word)) }).collect()
}

fn matched_as(card: &Card, missing: u64, words: &[MeantWord<'_>], concepts: &[Concept]) -> Option<String> {
    let mut matched = words.iter().filter(|word| missing >> word.bit & 1 == 0);
    let is_in_title = |word: &MeantWord<'_>| word.literally.has_match(&card.title);
    (!matched.all(is_in_title)).then(|| name_in_title(&card.title, concepts))?.map(str::to_owned)
}

pub(crate) fn results(hits: Vec<Hit>, text: &TextPlan, concepts: &[Concept], near: Option<&Near>) -> Vec<SearchResult> {
    let meant_words = meant_words(text);
    let highlighter = (!text.words.is_empty()).then(|| Highlighter::new(text));
    let result = |Hit { mut card, missing, .. }| {
        let highlight = highlighter.as_ref().map(|highlighter| Highlight {
            title: highlighter.whole(&card.title),
            description: card.description.as_deref().and_then(|description| highlighter.snippet(description)),
        });
        let whole_description = card.shorten();
        let distance_km = near.zip(card.location).map(|(near, at)| (at.distance_km(near.centre) * 1e3).round() / 1e3);
        let lacked = text.words.iter().enumerate().filter(|(bit, _)| missing >> bit & 1 == 1);
        SearchResult {
            matched_as: matched_as(&card, missing, &meant_words, concepts),
            town: card.location.and_then(town_at).map(|town| town.name),
            card,
            distance_km,
            highlight,
            missing_words: lacked.map(|(_, word)| word.typed.clone()).collect(),
            whole_description,
        }
    };
    hits.into_iter().map(result).collect()
}

impl Card {
    /// With as much of its description and specifications as a result shows.
    pub fn shortened(mut self) -> Self {
        self.shorten();
        self
    }

    /// Returns the whole description, if it was too long.
    fn shorten(&mut self) -> Option<String> {
        self.specifications.iter_mut().for_each(keep_what_fits);
        let description = self.description.as_mut().filter(|text| text.len() > DESCRIPTION_CHARS)?;
        let (end, _) = description.char_indices().nth(DESCRIPTION_CHARS)?;
        let start = [&description[..end], "…"].concat();
        Some(std::mem::replace(description, start))
    }
}

fn keep_what_fits(specifications: &mut Map<String, Value>) {
    let mut room = SPECIFICATIONS_BYTES;
    let mut json = Vec::new();
    specifications.retain(|key, value| {
        json.clear();
        let fits = serde_json::to_writer(&mut json, &(key, value)).is_ok() && json.len() <= room;
        room -= if fits { json.len() } else { 0 };
        fits
    });
}
