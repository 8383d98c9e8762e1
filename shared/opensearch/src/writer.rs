//! Versioned bulk writes, and rebuilding behind an alias.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use nearby_domain::ListingId;
use nearby_index::{Card, Document, INDEX_FORMAT, IndexError, IndexState, IndexWriter, LIVE, Target};
use nearby_text::Field;
use opensearch::BulkParts;
use opensearch::indices::{IndicesCreateParts, IndicesGetAliasParts, IndicesGetMappingParts, IndicesPutMappingParts};
use opensearch::params::Refresh;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::client::{OpenSearchIndex, body};
use crate::mapping;

/// The smallest instance types take 10 MiB.
const BULK_BYTES: usize = 4 << 20;
/// Items that the node was too busy for are sent again after each of these.
const PAUSES: [Duration; 3] = [Duration::from_millis(50), Duration::from_millis(200), Duration::from_millis(800)];
const IDLE_AFTER: Duration = Duration::from_secs(1);
const UNKNOWN_FIELD: &str = "strict_dynamic_mapping_exception";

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
struct BulkLines {
    id: ListingId,
    text: String,
}

impl BulkLines {
    fn of(document: Document) -> Self {
        // An equal version is written again, so that a repeated job also waits for the refresh.
        let action =
            json!({"index": {"_id": document.id, "version": document.version, "version_type": "external_gte"}});
        Self { id: document.id, text: format!("{action}\n{}", mapping::source(document)) }
    }
}

impl OpenSearchIndex {
    fn rebuild_alias(&self) -> String {
        format!("{}--next", self.alias)
    }

    fn physical_name(&self, name: &str) -> String {
        format!("{}--{name}", self.alias)
    }

    async fn indexes_of_alias(&self, alias: &str) -> Result<Vec<String>, IndexError> {
        match body::<Map<String, Value>>(
            self.client.indices().get_alias(IndicesGetAliasParts::Name(&[alias])).send().await,
        )
        .await
        {
            Err(IndexError::Missing) => Ok(Vec::new()),
            indexes => Ok(indexes?.into_iter().map(|(name, _)| name).collect()),
        }
    }

    async fn change_aliases(&self, actions: Vec<Value>) -> Result<(), IndexError> {
        body::<Value>(self.client.indices().update_aliases().body(json!({"actions": actions})).send().await)
            .await
            .map(drop)
    }

    /// Waiting for the next scheduled refresh is billed on Lambda, so a writer that has been idle forces one. A busy
    /// writer waits, since its many writes then share a refresh and the node makes fewer segments.
    fn way_to_refresh(&self) -> Refresh {
        let is_busy = self.last_write.lock().is_some_and(|at| at.elapsed() < IDLE_AFTER);
        if is_busy { Refresh::WaitFor } else { Refresh::True }
    }

    async fn bulk(&self, alias: &str, documents: &[BulkLines], refresh: Refresh) -> Result<(), IndexError> {
        let mut bytes = 0;
        let chunks = documents.chunk_by(|document, next| {
            bytes += document.text.len();
            let fits = bytes + next.text.len() <= BULK_BYTES;
            bytes *= usize::from(fits);
            fits
        });
        let mut refused = Vec::new();
        for chunk in chunks.collect::<Vec<_>>() {
            refused.extend(self.send_chunk(alias, chunk, refresh).await?);
        }
        let Some((_, cause)) = refused.first().cloned() else { return Ok(()) };
        Err(IndexError::Refused { ids: refused.into_iter().map(|(id, _)| id).collect(), cause })
    }

    /// After an upgrade the old index is written to until its successor is whole, and it lacks the newer fields.
    /// It keeps its format, so it is still rebuilt.
    async fn add_missing_fields(&self, alias: &str) -> Result<(), IndexError> {
        let index = [alias];
        let indices = self.client.indices();
        let request = indices.put_mapping(IndicesPutMappingParts::Index(&index));
        body::<Value>(request.body(json!({"properties": mapping::properties()})).send().await).await.map(drop)
    }

    /// Returns the documents that were refused for good.
    async fn send_chunk(
        &self,
        alias: &str,
        chunk: &[BulkLines],
        refresh: Refresh,
    ) -> Result<Vec<(ListingId, String)>, IndexError> {
        let mut unsent: Vec<&BulkLines> = chunk.iter().collect();
        let mut refused = Vec::new();
        let mut has_added_fields = false;
        for pause in [Duration::ZERO].into_iter().chain(PAUSES) {
            tokio::time::sleep(pause).await;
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
                    Some(Outcome { status: 400, error }) => refused.push((lines.id, error["type"].to_string())),
                    _ => unsent.push(lines),
                }
            }
            if unsent.is_empty() {
                return Ok(refused);
            }
            if lacks_fields {
                self.add_missing_fields(alias).await?;
                has_added_fields = true;
            }
        }
        Err(IndexError::Unavailable(format!("too busy for {} documents", unsent.len())))
    }
}

#[async_trait]
impl IndexWriter for OpenSearchIndex {
    async fn state(&self) -> Result<IndexState, IndexError> {
        let index = [self.alias.as_str()];
        let indices = self.client.indices();
        match body::<Map<String, Value>>(indices.get_mapping(IndicesGetMappingParts::Index(&index)).send().await).await
        {
            Ok(indexes) if indexes.values().all(|index| index["mappings"]["_meta"]["format"] == INDEX_FORMAT) => {
                Ok(IndexState::Ready)
            }
            Ok(_) => Ok(IndexState::Outdated),
            Err(IndexError::Missing) => Ok(IndexState::Missing),
            Err(error) => Err(error),
        }
    }

    async fn write(&self, documents: Vec<Document>, target: Target) -> Result<(), IndexError> {
        let lines = tokio::task::spawn_blocking(|| Vec::from_iter(documents.into_iter().map(BulkLines::of)));
        let lines = lines.await.map_err(IndexError::unavailable)?;
        let next = self.rebuild_alias();
        if target == Target::Rebuild {
            return self.bulk(&next, &lines, Refresh::False).await;
        }
        // The records were read before this check, so a rebuild that begins after it copies these versions or later ones.
        if !self.indexes_of_alias(&next).await?.is_empty() {
            match self.bulk(&next, &lines, Refresh::WaitFor).await {
                // The rebuild has just ended, and its index is the live one.
                Ok(()) | Err(IndexError::Missing | IndexError::Refused { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let written = self.bulk(&self.alias, &lines, self.way_to_refresh()).await;
        *self.last_write.lock() = Some(Instant::now());
        written
    }

    async fn cards(&self, ids: &[ListingId]) -> Result<Vec<Card>, IndexError> {
        let mut cards = Vec::new();
        for ids in ids.chunks(1_000) {
            let filters = json!([{"ids": {"values": ids}}, {"term": {Field::Labels.name(): LIVE}}]);
            let request = json!({"query": {"bool": {"filter": filters}}, "size": ids.len(), "stored_fields": "_none_", "docvalue_fields": ["card"]});
            for hit in self.whole_answer(request).await?.hits.hits {
                cards.push(hit.card()?);
            }
        }
        Ok(cards)
    }

    async fn begin_rebuild(&self, name: &str) -> Result<(), IndexError> {
        let index = self.physical_name(name);
        let next = self.rebuild_alias();
        let live = self.indexes_of_alias(&self.alias).await?;
        let rebuilding = self.indexes_of_alias(&next).await?;
        if live.contains(&index) || (rebuilding.contains(&index) && !live.is_empty()) {
            return Ok(());
        }
        let indices = self.client.indices();
        let created = indices
            .create(IndicesCreateParts::Index(&index))
            .body(mapping::definition(self.shards, self.replicas))
            .send()
            .await;
        match body::<Value>(created).await {
            Err(IndexError::Unavailable(cause)) if cause.ends_with("resource_already_exists_exception") => {}
            other => drop(other?),
        }
        let abandoned = rebuilding.iter().filter(|other| **other != index).map(|other| {
            if live.contains(other) {
                json!({"remove": {"index": other, "alias": next}})
            } else {
                json!({"remove_index": {"index": other}})
            }
        });
        let aliases = [&next].into_iter().chain(live.is_empty().then_some(&self.alias));
        self.change_aliases(
            abandoned.chain(aliases.map(|alias| json!({"add": {"index": index, "alias": alias}}))).collect(),
        )
        .await
    }

    async fn finish_rebuild(&self, name: &str) -> Result<(), IndexError> {
        let index = self.physical_name(name);
        let next = self.rebuild_alias();
        if !self.indexes_of_alias(&next).await?.contains(&index) {
            return if self.indexes_of_alias(&self.alias).await?.contains(&index) {
                Ok(())
            } else {
                Err(IndexError::Missing)
            };
        }
        let indices = self.client.indices();
        body::<Value>(indices.refresh(opensearch::indices::IndicesRefreshParts::Index(&[&index])).send().await).await?;
        let old = self.indexes_of_alias(&self.alias).await?.into_iter().filter(|old| *old != index);
        let swap =
            [json!({"add": {"index": index, "alias": self.alias}}), json!({"remove": {"index": index, "alias": next}})];
        self.change_aliases(swap.into_iter().chain(old.map(|old| json!({"remove_index": {"index": old}}))).collect())
            .await
    }
}
