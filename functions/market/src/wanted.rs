//! The offers that a wanted listing matches today.

use axum::Json;
use axum::extract::State;
use nearby_domain::policy::ListingAction;
use nearby_domain::{Code, Listing, Problem};
use nearby_http::{ApiResult, ListingPath, PageQuery, User};
use nearby_index::{SearchResult, Searcher};
use nearby_market_core::matching::{MatchingSynonyms, Watch};
use nearby_market_core::organizations;
use serde::Serialize;
use utoipa::ToSchema;

use crate::access;
use crate::app::MarketApp;

/// Wanted listings and one's own are dropped from what the index finds, which can leave a page empty.
const MOST_PAGES_SKIPPED: usize = 5;

#[derive(Serialize, ToSchema)]
pub struct WantedMatches {
    results: Vec<SearchResult>,
    /// A page may be short and still have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
}

/// The offers that match your wanted listing
///
/// Others' listings within 25 km that have every word of its title.
#[utoipa::path(get, path = "/listings/{type}/{id}/matches", tag = "alerts", security(("bearer" = [])), params(ListingPath, PageQuery),
    responses((status = 200, description = "The best first.", body = WantedMatches)),
)]
pub async fn wanted_matches(
    State(MarketApp { app, index, .. }): State<MarketApp>,
    User(actor): User,
    path: ListingPath,
    query: PageQuery,
) -> ApiResult<Json<WantedMatches>> {
    let listing = access::listing(&app, path, Some(&actor), ListingAction::SeeMatches).await?.value;
    let watch = watch_of(&listing)?;
    let synonyms = MatchingSynonyms::current(app.store()).await?;
    let own_organizations = organizations::joined_by(app.store(), &listing.user_id).await?;
    let is_offer_of_others = |SearchResult { card, .. }: &SearchResult| {
        let is_own = match &card.organization_id {
            Some(id) => own_organizations.contains(id),
            None => card.user_id == listing.user_id,
        };
        !is_own && !card.listing_type.as_deref().is_some_and(Listing::means_wanted)
    };
    let searcher = Searcher::new(&*index, &synonyms.thesaurus, nearby_domain::now());
    let mut matches = WantedMatches { results: Vec::new(), next_cursor: query.cursor };
    for _ in 0..=MOST_PAGES_SKIPPED {
        let paging = [
            ("match", "all".to_owned()),
            ("limit", query.limit.to_string()),
            ("cursor", matches.next_cursor.unwrap_or_default()),
        ];
        let page = searcher.search(&watch.search(&paging)?).await?.value;
        matches = WantedMatches {
            results: page.results.into_iter().filter(is_offer_of_others).collect(),
            next_cursor: page.next_cursor,
        };
        if !matches.results.is_empty() || matches.next_cursor.is_none() {
            break;
        }
    }
    Ok(Json(matches))
}

fn watch_of(listing: &Listing) -> Result<Watch, Problem> {
    if !listing.is_wanted() {
        return Err(Problem::invalid("listing_type", "must be wanted for a listing to have matches"));
    }
    let message = "A wanted listing needs a `location`, and a `title` that names what is wanted, to have matches.";
    Watch::wanted(listing).ok_or_else(|| Problem::new(Code::Conflict, message))
}
