//! One query: its parameters as a search, and the search's page as its result.

use std::time::Duration;

use nearby_domain::Problem;
use nearby_domain::limits::{DISTANCE_KM, PAGED_RESULTS, QUERY_CHARS};
use nearby_domain::search::{Aggregations, Criteria, Filter, Label, Near, Search, Sort};
use nearby_index::{Answer, IndexError, SearchPage, Searcher};
use serde::Serialize;
use serde_json::{Value, json};

use crate::facets::{FacetOptions, FacetSearch, NamedFacets};
use crate::filters::{self, Filters};
use crate::geo;
use crate::highlight::{Marker, QueryWords, Tags};
use crate::hit::HitOptions;
use crate::index_name::IndexName;
use crate::paging::Paging;
use crate::parameters::Parameters;

/// Serialised, it is the key of its answer in the cache.
#[derive(Clone, Debug, Serialize)]
pub struct Query {
    search: Search,
    /// Whether listings with some of the words will do, if none has them all.
    may_drop_words: bool,
    tags: Tags,
    output: Output,
    /// The fields that a result repeats from the request. They differ between queries that share an answer.
    #[serde(skip)]
    echo: Value,
}

#[derive(Clone, Debug, Serialize)]
enum Output {
    Hits(HitsOutput),
    FacetValues(FacetSearch),
}

#[derive(Clone, Debug, Serialize)]
struct HitsOutput {
    paging: Paging,
    hits: HitOptions,
    facets: FacetOptions,
}

impl Query {
    /// With a `facet`, it is a search within that facet's values.
    pub(crate) fn read(index: &str, facet: Option<&str>, mut parameters: Parameters) -> Result<Self, Problem> {
        let index_name = IndexName::parse(index)?;
        let params = parameters.encoded();
        let typed = parameters.text("query", QUERY_CHARS)?.unwrap_or_default();
        let Filters { required, categories } = Filters::read(&mut parameters)?;
        let mut search = read_search(&index_name, &typed, required, &mut parameters)?;
        let may_drop_words = parameters.choice("removeWordsIfNoResults", &[("none", false), ("allOptional", true)])?;
        let tags = Tags::read(&mut parameters)?;
        let paging = Paging::read(&mut parameters)?;
        let hits = HitOptions::read(&mut parameters)?;
        let facets = FacetOptions::read(&mut parameters, categories)?;
        let facet_search = FacetSearch::read(&mut parameters, facet)?;
        parameters.finish()?;

        (search.skip, search.limit) = if facet.is_some() { (0, 0) } else { paging.reachable() };
        let (output, echo) = match facet_search {
            Some(facet_search) => (Output::FacetValues(facet_search), json!({})),
            None => {
                let echo = json!({"index": index, "query": typed, "params": params});
                (Output::Hits(HitsOutput { paging, hits, facets }), echo)
            }
        };
        Ok(Self { search, may_drop_words: may_drop_words == Some(true), tags, output, echo })
    }

    /// Whether [`Self::answer`] needs the keys of the attributes that categories declare.
    pub fn wants_every_facet(&self) -> bool {
        matches!(&self.output, Output::Hits(output) if output.facets.wants_every_facet())
    }

    /// The part of the result that may be cached, which is an object with at least one field.
    pub async fn answer(&self, searcher: &Searcher<'_>, declared_keys: &[String]) -> Result<Answer<Value>, IndexError> {
        let (facets, aggregations) = match &self.output {
            Output::Hits(output) => {
                let facets = output.facets.resolve(declared_keys);
                let aggregations = output.facets.aggregations(&facets);
                (facets, aggregations)
            }
            Output::FacetValues(facet_search) => (NamedFacets::new(), facet_search.aggregations()),
        };
        let Answer { value: page, interest, good_until } = self.find(searcher, aggregations).await?;
        let value = match &self.output {
            Output::Hits(output) => output.result(page, facets, &self.tags),
            Output::FacetValues(facet_search) => facet_search.result(page.aggregated, &self.tags),
        };
        Ok(Answer { value, interest, good_until })
    }

    async fn find(
        &self,
        searcher: &Searcher<'_>,
        aggregations: Aggregations,
    ) -> Result<Answer<SearchPage>, IndexError> {
        let search = Search { aggregations, ..self.search.clone() };
        let answer = searcher.search(&search).await?;
        if answer.value.total > 0 || !self.may_drop_words {
            return Ok(answer);
        }
        searcher.search(&Search { all_words: false, ..search }).await
    }

    /// The whole result as JSON, from the JSON of an [answer](Self::answer).
    pub fn result(&self, answer: &[u8], took: Duration) -> Vec<u8> {
        let mut own_fields = self.echo.clone();
        own_fields["processingTimeMS"] = json!(took.as_millis() as u64);
        let own_fields = own_fields.to_string();
        [answer.strip_suffix(b"}").unwrap_or(answer), b",", &own_fields.as_bytes()[1..]].concat()
    }
}

fn read_search(
    index: &IndexName,
    typed: &str,
    mut required: Vec<Filter>,
    parameters: &mut Parameters,
) -> Result<Search, Problem> {
    let words = Vec::from_iter(typed.split_whitespace()).join(" ");
    let mut criteria = Criteria { q: Some(words).filter(|words| !words.is_empty()), ..Criteria::default() };
    criteria.labels.extend(index.only.map(|only| (Label::Type, [only.name().to_owned()].into())));

    let circle = geo::read_circle(parameters)?;
    let boxes = geo::read_boxes(parameters)?;
    criteria.near = match (boxes.is_empty(), index.sort) {
        (true, _) => circle,
        // A box replaces the circle, but this replica still needs its centre.
        (false, Some(Sort::Distance)) => circle.map(|circle| Near { radius_km: DISTANCE_KM, ..circle }),
        (false, _) => None,
    };
    match boxes.as_slice() {
        [] => {}
        [only] => criteria.bbox = Some(*only),
        several => required.push(Filter::Any(several.iter().copied().map(Filter::Within).collect())),
    }
    Filter::check_limits(&required)?;
    required.into_iter().for_each(|filter| filters::add_to(&mut criteria, filter));

    let sort = match index.sort {
        Some(Sort::Distance) if criteria.near.is_none() => {
            return Err(Problem::invalid("aroundLatLng", "is needed to sort by distance"));
        }
        None if criteria.near.is_some() => Sort::Distance,
        None | Some(Sort::Relevance) if criteria.q.is_none() => Sort::Featured,
        sort => sort.unwrap_or(Sort::Relevance),
    };
    let takes_prefix = parameters.choice("queryType", &[("prefixLast", true), ("prefixNone", false)])?.unwrap_or(true);
    Ok(Search {
        sort,
        // Partial matches come and go with the number of hits, so a facet's counts would not hold once it is chosen.
        all_words: true,
        meaning: Some(true),
        understand: true,
        last_word_is_prefix: takes_prefix && !typed.ends_with(char::is_whitespace),
        ..Search::of(criteria)
    })
}

impl HitsOutput {
    fn result(&self, page: SearchPage, facets: NamedFacets, tags: &Tags) -> Value {
        let words = QueryWords::new(page.words);
        let marker = Marker::new(&words, tags);
        let mut result = json!({
            "nbHits": page.total,
            "exhaustiveNbHits": true,
            "exhaustiveFacetsCount": true,
            "exhaustive": {"nbHits": true, "facetsCount": true},
        });
        let hits = ("hits", page.results.into_iter().map(|found| self.hits.hit(found, &marker)).collect());
        let fields = [hits].into_iter().chain(self.paging.fields(page.total));
        let fields = fields.chain(self.facets.fields(facets, page.aggregated));
        let fields = fields.chain(page.corrected_query.map(|corrected| ("parsedQuery", corrected.into())));
        for (name, value) in fields.chain(self.warning().map(|warning| ("message", warning.into()))) {
            result[name] = value;
        }
        result
    }

    fn warning(&self) -> Option<String> {
        if self.paging.is_out_of_reach() {
            return Some(format!("Only the first {PAGED_RESULTS} hits can be fetched."));
        }
        let unknown = self.facets.unknown();
        (!unknown.is_empty()).then(|| format!("These are not facets, and are left out: {}.", unknown.join(", ")))
    }
}
