//! Calls the batch route, and sends again the rows that the server was too busy for.

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::client::{Backoff, Client, is_passing};

#[derive(Deserialize)]
struct Answer {
    results: Vec<RowResult>,
}

#[derive(Clone, Default, Deserialize)]
pub struct RowResult {
    pub status: u16,
    error: Option<String>,
    pub field: Option<String>,
}

impl RowResult {
    /// Why the row was not written, if it was not.
    pub fn refusal(&self) -> Option<String> {
        let cause = || self.error.clone().unwrap_or_else(|| format!("the server answered {}", self.status));
        (!(200..300).contains(&self.status)).then(cause)
    }
}

/// Returns a result for each listing, in their order.
pub fn send(client: &Client, query: &[(&str, &str)], listings: &[impl AsRef<str>]) -> Result<Vec<RowResult>> {
    let mut results = vec![RowResult::default(); listings.len()];
    let mut unsent = Vec::from_iter(0..listings.len());
    let mut backoff = Backoff::new();
    while !unsent.is_empty() {
        let rows = Vec::from_iter(unsent.iter().map(|index| listings[*index].as_ref()));
        let body = format!("{{\"listings\":[{}]}}", rows.join(","));
        let answer: Answer = client.post_with_query("/listings/batch", query, &body)?;
        ensure!(
            answer.results.len() == rows.len(),
            "the server answered {} of {} rows",
            answer.results.len(),
            rows.len()
        );
        for (index, result) in unsent.iter().zip(answer.results) {
            results[*index] = result;
        }
        unsent.retain(|index| is_passing(results[*index].status));
        if unsent.len() < rows.len() {
            backoff = Backoff::new();
        }
        if !unsent.is_empty() {
            backoff.pause(None)?;
        }
    }
    Ok(results)
}
