use std::process::ExitCode;
use std::time::Duration;

use nearby_search::SearchApp;

const SYNONYMS_KEPT_FOR: Duration = Duration::from_secs(2);

fn main() -> ExitCode {
    nearby_lambda::start("search", async |aws| {
        let state = SearchApp::new(aws.app_with_cache()?, aws.index()?, SYNONYMS_KEPT_FOR);
        nearby_lambda::serve_http(&aws, nearby_search::routes().with_state(state).into()).await
    })
}
