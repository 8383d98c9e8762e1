//! Turns the conditions among a query's words into parameters. A parameter that was given wins over the words.

use nearby_domain::Money;
use nearby_domain::search::{Criteria, DEFAULT_RADIUS_KM, Label, Near, Search, Sort};
use nearby_places::Place;
use nearby_text::{Conditions, TextPlan};
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::IndexError;
use crate::plan::QueryPlan;
use crate::timed_index::TimedIndex;

/// The parameters that were read from the words of `q`.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct Understood {
    /// The words that are left, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub q: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_min: Option<Money>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price_max: Option<Money>,
    /// Those that the price's sign stands for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    pub currency: Vec<String>,
    /// The town's name. `lat` and `lng` are its centre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lat: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lng: Option<f64>,
    /// The words say "near me". If the request has no location, the client can ask the user for it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub near_me: bool,
}

pub(crate) struct Understanding {
    /// With the conditions moved from its words to its filters.
    pub search: Search,
    pub understood: Understood,
    /// The price names a currency that no listing here has, so the first that does changes the answer.
    pub ignores_currency: bool,
}

/// `None` if the words hold no condition.
pub(crate) async fn read(index: &TimedIndex<'_>, asked: &Search) -> Result<Option<Understanding>, IndexError> {
    let given = &asked.criteria;
    let Some(words) = given.q.as_deref().filter(|_| asked.understand) else { return Ok(None) };
    let has_no_place = given.near.is_none() && given.bbox.is_none();
    let Some(conditions) = Conditions::read(words, |typed| has_no_place.then(|| town_named(typed))?) else {
        return Ok(None);
    };
    let is_below_given_max = |least: &Money| given.price_max.is_none_or(|most| *least <= most);
    let is_above_given_min = |most: &Money| given.price_min.is_none_or(|least| least <= *most);
    let centre = conditions.town.as_ref().map(|town| town.location);
    let mut understood = Understood {
        q: Some(conditions.words).filter(|words| !words.is_empty()),
        price_min: conditions.price_min.filter(|least| given.price_min.is_none() && is_below_given_max(least)),
        price_max: conditions.price_max.filter(|most| given.price_max.is_none() && is_above_given_min(most)),
        currency: Vec::new(),
        place: conditions.town.map(|town| town.name.to_owned()),
        lat: centre.map(|centre| centre.lat),
        lng: centre.map(|centre| centre.lng),
        near_me: conditions.is_near_me,
    };
    let mut search = asked.clone();
    search.criteria.q.clone_from(&understood.q);
    let last_left = understood.q.as_deref().and_then(|left| left.split_whitespace().next_back());
    search.last_word_is_prefix &= last_left == words.split_whitespace().next_back();
    search.criteria.near =
        given.near.or(centre.map(|centre| Near { centre, radius_km: DEFAULT_RADIUS_KM, reach: None }));
    if search.criteria.q.is_none() && search.sort == Sort::Relevance {
        search.sort = Sort::Featured;
    }
    let takes_price = understood.price_min.or(understood.price_max).is_some();
    let currencies = conditions.currencies.filter(|_| takes_price && !given.labels.contains_key(&Label::Currency));
    if let Some(codes) = currencies {
        let mut in_currency = search.criteria.clone();
        in_currency.labels.insert(Label::Currency, codes.iter().map(|code| code.to_lowercase()).collect());
        if has_listings(index, &search, &in_currency).await? {
            search.criteria = in_currency;
            understood.currency = codes.iter().map(|code| (*code).to_owned()).collect();
        }
    }
    search.criteria.price_min = given.price_min.or(understood.price_min);
    search.criteria.price_max = given.price_max.or(understood.price_max);
    let ignores_currency = currencies.is_some() && understood.currency.is_empty();
    Ok(Some(Understanding { search, understood, ignores_currency }))
}

/// The likeliest town of this name, unless the words more likely mean something else.
fn town_named(typed: &str) -> Option<Place> {
    let names = nearby_text::town_names(typed);
    let towns = names.iter().filter_map(|name| nearby_places::named(name, None).into_iter().next());
    let town = towns.map(|town| town.place).max_by_key(|town| town.population)?;
    nearby_text::means_town(typed, town.population.into()).then_some(town)
}

/// People write $ or € for any money. A sign that no listing here is priced in stands for the local currency.
async fn has_listings(index: &TimedIndex<'_>, search: &Search, criteria: &Criteria) -> Result<bool, IndexError> {
    let no_words = TextPlan::default();
    let plan = QueryPlan::of(search, &no_words, index.now);
    let count = QueryPlan { criteria, sort: Sort::Featured, after: None, offset: 0, limit: 0, facets: &[], ..plan };
    Ok(index.search(&count).await?.total > 0)
}
