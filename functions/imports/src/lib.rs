//! Nearby's imports function. It alone links the readers of spreadsheets and feeds, and it can write no record.

mod convert;

use nearby_http::App;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(convert::convert_file))
}
