//! One request of the SDK, as the embedded table sees it.

use aws_smithy_runtime_api::client::orchestrator::HttpRequest;

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub operation: &'a str,
    pub body: &'a [u8],
}

impl<'a> Call<'a> {
    pub fn of(request: &'a HttpRequest) -> Self {
        let operation = request.headers().get("x-amz-target").and_then(|target| target.rsplit('.').next());
        Self { operation: operation.unwrap_or_default(), body: request.body().bytes().unwrap_or_default() }
    }
}
