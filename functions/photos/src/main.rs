use std::process::ExitCode;

use nearby_photos::PhotosApp;

fn main() -> ExitCode {
    nearby_lambda::start("photos", async |aws| {
        let app = PhotosApp::new(aws.app()?, aws.photo_bucket()?);
        nearby_lambda::serve_http(&aws, nearby_photos::routes().with_state(app).into()).await
    })
}
