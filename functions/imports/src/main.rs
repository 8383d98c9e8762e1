use std::process::ExitCode;

fn main() -> ExitCode {
    nearby_lambda::start("imports", async |aws| {
        nearby_lambda::serve_http(&aws, nearby_imports::routes().with_state(aws.app()?).into()).await
    })
}
