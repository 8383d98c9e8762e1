//! Removes the copy that a listing leaves in one shard when its new version is written to another.
//!
//! Each writer looks for copies once its own write is searchable. Of two writers that race, the later one therefore sees
//! both versions, whichever of them it wrote.

use std::collections::HashMap;

use nearby_domain::ListingId;
use nearby_domain::limits::PAGED_RESULTS;
use nearby_index::{Document, IndexError};
use opensearch::params::Refresh;
use serde::Deserialize;
use serde_json::json;

use crate::asking::Scope;
use crate::bulk::BulkLines;
use crate::client::OpenSearchIndex;
use crate::mapping::Meta;

#[derive(Deserialize)]
struct CopyHit {
    fields: StoredCopy,
}

#[derive(Deserialize)]
struct StoredCopy {
    id: [ListingId; 1],
    region: [String; 1],
    version: [u64; 1],
    /// A tombstone has none.
    quality: Option<[f64; 1]>,
}

impl OpenSearchIndex {
    pub(crate) async fn bury_moved(&self, alias: &str, meta: Meta, written: &[Document]) -> Result<(), IndexError> {
        // Every shard may hold a copy.
        let shards = meta.shards as usize;
        for documents in written.chunks((PAGED_RESULTS / shards).max(1)) {
            let request = json!({
                "query": {"ids": {"values": Vec::from_iter(documents.iter().map(|document| document.id))}},
                "size": documents.len() * shards,
                "track_total_hits": false,
                "stored_fields": "_none_",
                "docvalue_fields": ["id", "region", "version", "quality"],
            });
            let hits = self.whole_answer::<CopyHit>(&Scope::for_writer(alias), &request).await?.hits.hits;
            let copies = Vec::from_iter(hits.into_iter().map(|hit| hit.fields));
            let tombstones = tombstones(&copies).map_err(IndexError::unavailable)?;
            self.bulk(alias, meta.layout(), &tombstones, Refresh::True).await?;
        }
        Ok(())
    }
}

/// One for each copy that is searched though another shard has a later version.
fn tombstones(copies: &[StoredCopy]) -> std::io::Result<Vec<BulkLines>> {
    let mut latest: HashMap<ListingId, u64> = HashMap::new();
    for copy in copies {
        let version = latest.entry(copy.id[0]).or_default();
        *version = copy.version[0].max(*version);
    }
    let outdated = copies.iter().filter(|copy| copy.quality.is_some() && copy.version[0] < latest[&copy.id[0]]);
    outdated.map(|copy| BulkLines::tombstone(copy.id[0], latest[&copy.id[0]], &copy.region[0])).collect()
}
