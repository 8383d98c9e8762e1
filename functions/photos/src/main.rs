use std::process::ExitCode;

use anyhow::Context;
use nearby_photos::PhotosApp;

fn main() -> ExitCode {
    nearby_lambda::start("photos", async |aws| {
        let bucket = aws.photo_bucket()?.context("the setting NEARBY_PHOTOS_BUCKET is missing")?;
        let app = PhotosApp::new(aws.app()?, bucket);
        nearby_lambda::serve_http(&aws, nearby_photos::routes().with_state(app).into()).await
    })
}
