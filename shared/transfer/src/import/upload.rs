//! Sends listings to the batch route, and hands bad rows to the rejects in the file's order.

use anyhow::{Context, Result};
use nearby_domain::limits::BATCH_ROWS;

use super::batch;
use super::feed::Feed;
use super::item::Item;
use super::mapping::Mapping;
use super::rejects::Rejects;
use crate::client::Client;
use crate::limits::{BATCH_BYTES, BATCH_SOURCE_BYTES};
use crate::read::Row;

pub struct Uploader<'a> {
    client: &'a Client,
    feed: Option<&'a Feed>,
    mapping: &'a Mapping,
    batch: Vec<Item>,
    body_bytes: usize,
    source_bytes: usize,
    pub created: u64,
    /// Rows whose id was known: they replaced that listing, or were the same already.
    pub matched: u64,
}

impl<'a> Uploader<'a> {
    pub fn new(client: &'a Client, feed: Option<&'a Feed>, mapping: &'a Mapping) -> Self {
        Self { client, feed, mapping, batch: Vec::new(), body_bytes: 0, source_bytes: 0, created: 0, matched: 0 }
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
        self.send(&mut batch)?;
        for item in &batch {
            if let Err(fault) = &item.outcome {
                rejects.add(item, fault)?;
            }
        }
        Ok(())
    }

    /// Sends the good items, and gives a fault to those that the server refuses.
    fn send(&mut self, items: &mut [Item]) -> Result<()> {
        let Some(line) = items.iter().find(|item| item.outcome.is_ok()).map(|item| item.rows[0].line) else {
            return Ok(());
        };
        let listings: Vec<&str> = items.iter().filter_map(|item| item.outcome.as_deref().ok()).collect();
        let results = batch::send(self.client, &self.feed.map(Feed::query).unwrap_or_default(), &listings);
        let results = results.with_context(|| format!("stopped at line {line}. Running the import again is safe"))?;
        for (item, result) in items.iter_mut().filter(|item| item.outcome.is_ok()).zip(results) {
            match result.refusal() {
                None if result.status == 201 => self.created += 1,
                None => self.matched += 1,
                Some(cause) => {
                    item.outcome = Err(self.mapping.fault_in_field(item.rows[0].line, result.field.as_deref(), cause));
                }
            }
        }
        Ok(())
    }
}
