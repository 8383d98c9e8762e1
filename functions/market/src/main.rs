use std::process::ExitCode;

use nearby_market::MarketApp;

fn main() -> ExitCode {
    nearby_lambda::start("market", async |aws| {
        let state = MarketApp::new(aws.app()?, aws.index()?).with_mail(aws.mail_sender()?.is_some());
        nearby_lambda::serve_http(&aws, nearby_market::routes().with_state(state).into()).await
    })
}
