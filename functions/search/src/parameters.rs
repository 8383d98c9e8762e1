//! The query parameters of the search routes.

use nearby_domain::input::QueryInput;
use nearby_domain::input::rules::WholeNumber;
use nearby_domain::limits;
use nearby_domain::search::CriteriaQuery;
pub use nearby_domain::search::SearchQuery as SearchParameters;

#[derive(QueryInput)]
pub struct SuggestParameters {
    #[input(flatten)]
    pub criteria: CriteriaQuery,
    /// How many at most.
    #[input(WholeNumber(1..=limits::SUGGESTIONS), default = 5)]
    pub limit: usize,
}
