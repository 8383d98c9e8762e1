//! Sends listings to the batch route, and hands bad rows to the rejects in the file's order.

use anyhow::{Context, Result, ensure};
use nearby_domain::limits::BATCH_ROWS;
use serde::Deserialize;

use super::item::Item;
use super::mapping::Mapping;
use super::rejects::Rejects;
use crate::client::{Backoff, Client, is_passing};
use crate::limits::{BATCH_BYTES, BATCH_SOURCE_BYTES};
use crate::read::Row;

#[derive(Deserialize)]
struct Answer {
    results: Vec<RowResult>,
}

#[derive(Deserialize)]
struct RowResult {
    status: u16,
    error: Option<String>,
    field: Option<String>,
}

pub struct Uploader<'a> {
    client: Client,
    mapping: &'a Mapping,
    batch: Vec<Item>,
    body_bytes: usize,
    source_bytes: usize,
    pub created: u64,
    /// Rows whose id was known: they replaced that listing, or were the same already.
    pub matched: u64,
}

impl<'a> Uploader<'a> {
    pub fn new(client: Client, mapping: &'a Mapping) -> Self {
        Self { client, mapping, batch: Vec::new(), body_bytes: 0, source_bytes: 0, created: 0, matched: 0 }
    }

    pub fn add(&mut self, item: Item, rejects: &mut Rejects) -> Result<()> {
        let bytes = item.outcome.as_ref().map_or(0, |json| json.len() + 1);
        if self.batch.len() == BATCH_ROWS
            || self.body_bytes + bytes > BATCH_BYTES
            || self.source_bytes > BATCH_SOURCE_BYTES
        {
            self.flush(rejects)?;
        }
        self.body_bytes += bytes;
        self.source_bytes += item.rows.iter().map(Row::weight).sum::<usize>();
        self.batch.push(item);
        Ok(())
    }

    pub fn flush(&mut self, rejects: &mut Rejects) -> Result<()> {
        let mut batch = std::mem::take(&mut self.batch);
        (self.body_bytes, self.source_bytes) = (0, 0);
        let mut unsent: Vec<&mut Item> = batch.iter_mut().filter(|item| item.outcome.is_ok()).collect();
        let mut backoff = Backoff::new();
        while let Some(line) = unsent.first().map(|item| item.rows[0].line) {
            let stopped = || format!("stopped at line {line}. Running the import again is safe");
            let before = unsent.len();
            unsent = self.send(unsent).with_context(stopped)?;
            if unsent.len() < before {
                backoff = Backoff::new();
            }
            if !unsent.is_empty() {
                backoff.pause(None).with_context(stopped)?;
            }
        }
        for item in &batch {
            if let Err(fault) = &item.outcome {
                rejects.add(item, fault)?;
            }
        }
        Ok(())
    }

    /// Sends the items once, and returns those that the server was too busy for.
    fn send<'i>(&mut self, items: Vec<&'i mut Item>) -> Result<Vec<&'i mut Item>> {
        let listings: Vec<&str> = items.iter().filter_map(|item| item.outcome.as_deref().ok()).collect();
        let answer: Answer =
            self.client.post("/listings/batch", &format!("{{\"listings\":[{}]}}", listings.join(",")))?;
        ensure!(
            answer.results.len() == items.len(),
            "the server answered {} of {} rows",
            answer.results.len(),
            items.len()
        );
        let mut deferred = Vec::new();
        for (item, result) in items.into_iter().zip(answer.results) {
            match result.status {
                201 => self.created += 1,
                200..300 => self.matched += 1,
                status if is_passing(status) => deferred.push(item),
                status => {
                    let cause = result.error.unwrap_or_else(|| format!("the server answered {status}"));
                    item.outcome = Err(self.mapping.fault_in_field(item.rows[0].line, result.field.as_deref(), cause));
                }
            }
        }
        Ok(deferred)
    }
}
