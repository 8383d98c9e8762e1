//! `facets` and `facets_stats`, and the search within one facet's values.

use nearby_domain::Problem;
use nearby_domain::limits::{FACET_VALUES, FACETS, LABEL_CHARS};
use nearby_domain::problem::excerpt;
use nearby_domain::search::{Aggregations, TextProperty, ValueCounts};
use nearby_index::{Aggregated, FacetCount};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::attribute::{Attribute, LEVEL_SEPARATOR, SPECIFICATIONS};
use crate::highlight::{Marker, QueryWords, Tags};
use crate::limits::FACET_HITS;
use crate::parameters::Parameters;

const DEFAULT_VALUES: usize = 100;
const DEFAULT_FACET_HITS: usize = 10;
/// What `*` stands for, beside the declared attributes.
const USUAL_FACETS: [&str; 14] = [
    "type",
    "category",
    "subcategory",
    "categories.lvl0",
    "categories.lvl1",
    "tags",
    "condition",
    "brand",
    "listing_type",
    "currency",
    "verified",
    "featured",
    "price",
    "rating",
];

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FacetOptions {
    names: Vec<String>,
    most_values: usize,
    is_alphabetical: bool,
    /// Categories as the filters spell them.
    categories: Vec<String>,
}

/// The facets of one result, each under the name that it was asked for by.
pub(crate) type NamedFacets = Vec<(String, Attribute)>;

impl FacetOptions {
    pub fn read(parameters: &mut Parameters, categories: Vec<String>) -> Result<Self, Problem> {
        Ok(Self {
            names: parameters.names("facets")?.unwrap_or_default(),
            most_values: parameters.whole_number("maxValuesPerFacet", 0..=FACET_VALUES)?.unwrap_or(DEFAULT_VALUES),
            is_alphabetical: parameters.choice("sortFacetValuesBy", &[("count", false), ("alpha", true)])?
                == Some(true),
            categories,
        })
    }

    pub fn wants_every_facet(&self) -> bool {
        self.names.iter().any(|name| name == "*")
    }

    /// The names that are no facet. As on Algolia, they are left out and are no error.
    pub fn unknown(&self) -> Vec<String> {
        let is_unknown = |name: &&String| *name != "*" && Attribute::named(name).is_none();
        self.names.iter().filter(is_unknown).map(|name| excerpt(name)).collect()
    }

    pub fn resolve(&self, declared_keys: &[String]) -> NamedFacets {
        let mut names = self.names.clone();
        if self.wants_every_facet() {
            names.extend(USUAL_FACETS.map(str::to_owned));
            names.extend(declared_keys.iter().map(|key| format!("{SPECIFICATIONS}.{key}")));
        }
        let mut facets = NamedFacets::new();
        for name in names {
            let is_wanted = facets.len() < FACETS && facets.iter().all(|facet| facet.0 != name);
            facets.extend(Attribute::named(&name).filter(|_| is_wanted).map(|attribute| (name, attribute)));
        }
        facets
    }

    pub fn aggregations(&self, facets: &NamedFacets) -> Aggregations {
        let limit = if self.is_alphabetical { FACET_VALUES } else { self.most_values.max(1) };
        let counted = facets.iter().filter_map(|(_, attribute)| attribute.text_property());
        Aggregations {
            values: counted.map(|property| ValueCounts { property, limit, prefix: None }).collect(),
            stats: facets.iter().filter_map(|(_, attribute)| attribute.number_property()).collect(),
        }
    }

    /// The fields of a result, from the answer to [`Self::aggregations`].
    pub fn fields(&self, facets: NamedFacets, aggregated: Aggregated) -> Vec<(&'static str, Value)> {
        let mut counted = aggregated.values.into_iter();
        let mut summed = aggregated.stats.into_iter();
        let mut values = Map::new();
        let mut stats = Map::new();
        for (name, attribute) in facets {
            let counts = attribute.text_property().and_then(|_| counted.next()).unwrap_or_default();
            let numbers = attribute.number_property().and_then(|_| summed.next()).flatten();
            // The widgets read a facet's statistics only if it is among the `facets` too.
            if !counts.is_empty() || numbers.is_some() {
                values.insert(name.clone(), self.values(&attribute, counts));
            }
            if let Some(numbers) = numbers {
                let avg = numbers.average();
                stats.insert(name, json!({"min": numbers.min, "max": numbers.max, "avg": avg, "sum": numbers.sum}));
            }
        }
        let stats = (!stats.is_empty()).then(|| ("facets_stats", stats.into()));
        (!self.names.is_empty()).then(|| ("facets", values.into())).into_iter().chain(stats).collect()
    }

    fn values(&self, attribute: &Attribute, mut counts: Vec<FacetCount>) -> Value {
        if self.is_alphabetical {
            counts.sort_by_cached_key(|count| count.value.to_lowercase());
        }
        let shown = counts.into_iter().take(self.most_values);
        shown.map(|FacetCount { value, count, .. }| (self.respelt(attribute, value), count)).collect()
    }

    /// Sellers' letter case varies, and a menu shows a subcategory only if it starts with its parent's exact value.
    fn respelt(&self, attribute: &Attribute, value: String) -> String {
        let levels = value.split_once(LEVEL_SEPARATOR).filter(|_| *attribute == Attribute::CategoryPath);
        let Some((category, subcategory)) = levels else { return value };
        match self.categories.iter().find(|chosen| chosen.to_lowercase() == category.to_lowercase()) {
            Some(chosen) => [chosen, LEVEL_SEPARATOR, subcategory].concat(),
            None => value,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FacetSearch {
    property: TextProperty,
    typed: String,
    most_hits: usize,
}

impl FacetSearch {
    /// `None` without a facet. The parameters are taken either way, since the widgets may send them with any query.
    pub fn read(parameters: &mut Parameters, facet: Option<&str>) -> Result<Option<Self>, Problem> {
        let typed = parameters.text("facetQuery", LABEL_CHARS)?.unwrap_or_default();
        let most_hits = parameters.whole_number("maxFacetHits", 1..=FACET_HITS)?.unwrap_or(DEFAULT_FACET_HITS);
        let Some(facet) = facet else { return Ok(None) };
        let property = Attribute::named(facet).and_then(|attribute| attribute.text_property());
        let unsearchable = || Problem::invalid(&excerpt(facet), "is not a facet whose values can be searched");
        Ok(Some(Self { property: property.ok_or_else(unsearchable)?, typed, most_hits }))
    }

    pub fn aggregations(&self) -> Aggregations {
        let prefix = Some(self.typed.trim().to_owned()).filter(|typed| !typed.is_empty());
        let values = vec![ValueCounts { property: self.property.clone(), limit: self.most_hits, prefix }];
        Aggregations { values, stats: Vec::new() }
    }

    /// The result, from the answer to [`Self::aggregations`].
    pub fn result(&self, aggregated: Aggregated, tags: &Tags) -> Value {
        let words = QueryWords::prefixes(&self.typed);
        let marker = Marker::new(&words, tags);
        let hit =
            |it: FacetCount| json!({"value": it.value, "highlighted": marker.marked(&it.value), "count": it.count});
        let hits = Vec::from_iter(aggregated.values.into_iter().flatten().map(hit));
        json!({"facetHits": hits, "exhaustiveFacetsCount": true})
    }
}
