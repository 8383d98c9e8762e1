//! Versioned bulk writes.

use std::io;
use std::time::Duration;

use nearby_domain::ListingId;
use nearby_index::{Document, IndexError};
use opensearch::BulkParts;
use opensearch::indices::IndicesPutMappingParts;
use opensearch::params::Refresh;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::client::{OpenSearchIndex, body};
use crate::mapping::{self, Layout, Meta};
use crate::regions;
use crate::source::source;

/// The smallest instance types take 10 MiB.
const BULK_BYTES: usize = 4 << 20;
/// Items that the node was too busy for are sent again after each of these.
const PAUSES: [Duration; 3] = [Duration::from_millis(50), Duration::from_millis(200), Duration::from_millis(800)];
const UNKNOWN_FIELD: &str = "strict_dynamic_mapping_exception";
const NO_REGION: &str = "routing_missing_exception";

#[derive(Deserialize)]
struct BulkAnswer {
    items: Vec<BulkItem>,
}

#[derive(Deserialize)]
struct BulkItem {
    index: Outcome,
}

#[derive(Deserialize)]
struct Outcome {
    status: u16,
    #[serde(default)]
    error: Value,
}

/// A document's two lines of a bulk request.
pub struct BulkLines {
    id: ListingId,
    text: String,
}

impl BulkLines {
    pub fn of(document: &Document, meta: Meta) -> io::Result<Self> {
        let region = meta.is_routed().then(|| regions::of_document(document));
        // An equal version is written again, so that a repeated job also waits for the refresh.
        Self::new(document, meta.layout(), region.as_deref(), "external_gte")
    }

    /// A tombstone for the listing in that region, if what lies there is older than `version`.
    pub fn tombstone(id: ListingId, version: u64, region: &str) -> io::Result<Self> {
        Self::new(&Document { id, version, entry: None }, Layout::ByRegion, Some(region), "external")
    }

    fn new(document: &Document, layout: Layout, region: Option<&str>, version_type: &str) -> io::Result<Self> {
        let mut action =
            json!({"index": {"_id": document.id, "version": document.version, "version_type": version_type}});
        if let Some(region) = region {
            action["index"]["routing"] = region.into();
        }
        Ok(Self { id: document.id, text: format!("{action}\n{}", source(document, layout, region)?) })
    }
}

impl OpenSearchIndex {
    pub(crate) async fn bulk(
        &self,
        alias: &str,
        layout: Layout,
        documents: &[BulkLines],
        refresh: Refresh,
    ) -> Result<(), IndexError> {
        let mut bytes = 0;
        let chunks = documents.chunk_by(|document, next| {
            bytes += document.text.len();
            let fits = bytes + next.text.len() <= BULK_BYTES;
            bytes *= usize::from(fits);
            fits
        });
        let mut refused = Vec::new();
        for chunk in chunks.collect::<Vec<_>>() {
            refused.extend(self.send_chunk(alias, layout, chunk, refresh).await?);
        }
        let Some((_, cause)) = refused.first().cloned() else { return Ok(()) };
        Err(IndexError::Refused { ids: refused.into_iter().map(|(id, _)| id).collect(), cause })
    }

    /// After an upgrade the old index is written to until its successor is whole, and it lacks the newer fields.
    /// It keeps its format, so it is still rebuilt.
    async fn add_missing_fields(&self, alias: &str, layout: Layout) -> Result<(), IndexError> {
        let index = [alias];
        let indices = self.client.indices();
        let request = indices.put_mapping(IndicesPutMappingParts::Index(&index));
        body::<Value>(request.body(json!({"properties": mapping::properties(layout)})).send().await).await.map(drop)
    }

    /// Returns the documents that were refused for good.
    async fn send_chunk(
        &self,
        alias: &str,
        layout: Layout,
        chunk: &[BulkLines],
        refresh: Refresh,
    ) -> Result<Vec<(ListingId, String)>, IndexError> {
        let mut unsent: Vec<&BulkLines> = chunk.iter().collect();
        let mut refused = Vec::new();
        let mut has_added_fields = false;
        for pause in [Duration::ZERO].into_iter().chain(PAUSES) {
            if !pause.is_zero() {
                tokio::time::sleep(pause).await;
            }
            let request = self.client.bulk(BulkParts::Index(alias)).require_alias(true).refresh(refresh);
            let request = request.filter_path(&["items.index.status", "items.index.error"]);
            let answer: BulkAnswer =
                body(request.body(unsent.iter().map(|lines| lines.text.as_str()).collect()).send().await).await?;
            let mut outcomes = answer.items.into_iter().map(|item| item.index);
            let mut lacks_fields = false;
            for lines in std::mem::take(&mut unsent) {
                match outcomes.next() {
                    // A conflict means that a later version is there.
                    Some(Outcome { status: 200..300 | 409, .. }) => {}
                    Some(Outcome { status: 404, .. }) => return Err(IndexError::Missing),
                    Some(Outcome { status: 400, error }) if error["type"] == UNKNOWN_FIELD && !has_added_fields => {
                        lacks_fields = true;
                        unsent.push(lines);
                    }
                    Some(Outcome { status: 400, error }) if error["type"] == NO_REGION => {
                        return Err(IndexError::unavailable("it has just been replaced by one with several shards"));
                    }
                    Some(Outcome { status: 400, error }) => refused.push((lines.id, error["type"].to_string())),
                    _ => unsent.push(lines),
                }
            }
            if unsent.is_empty() {
                return Ok(refused);
            }
            if lacks_fields {
                self.add_missing_fields(alias, layout).await?;
                has_added_fields = true;
            }
        }
        Err(IndexError::Unavailable(format!("too busy for {} documents", unsent.len())))
    }
}
