use std::process::ExitCode;

fn main() -> ExitCode {
    nearby_lambda::start("listings", async |aws| {
        nearby_lambda::serve_http(&aws, nearby_listings::routes().with_state(aws.app_with_cache()?).into()).await
    })
}
