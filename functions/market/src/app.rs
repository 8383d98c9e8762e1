//! The state of the market's handlers.

use std::sync::Arc;

use axum::extract::FromRef;
use nearby_http::App;
use nearby_index::IndexReader;

#[derive(Clone)]
pub struct MarketApp {
    pub(crate) app: App,
    /// Only a wanted listing's matches read it.
    pub(crate) index: Arc<dyn IndexReader>,
    pub(crate) sends_mail: bool,
}

impl MarketApp {
    pub fn new(app: App, index: Arc<dyn IndexReader>) -> Self {
        Self { app, index, sends_mail: false }
    }

    /// Whether the worker has a way to send e-mail. Users are told so.
    pub fn with_mail(self, sends_mail: bool) -> Self {
        Self { sends_mail, ..self }
    }
}

impl AsRef<App> for MarketApp {
    fn as_ref(&self) -> &App {
        &self.app
    }
}

impl FromRef<MarketApp> for App {
    fn from_ref(state: &MarketApp) -> Self {
        state.app.clone()
    }
}
