use std::process::ExitCode;

fn main() -> ExitCode {
    nearby_lambda::start("market", async |aws| {
        nearby_lambda::serve_http(&aws, nearby_market::routes().with_state(aws.app()?).into()).await
    })
}
