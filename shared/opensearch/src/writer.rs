//! Writes to the live index and to its successor, and rebuilds behind an alias.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use futures::future::try_join;
use nearby_domain::ListingId;
use nearby_index::{Card, Document, INDEX_FORMAT, IndexError, IndexState, IndexWriter, LIVE, Target};
use nearby_text::Field;
use opensearch::indices::{IndicesCreateParts, IndicesGetAliasParts, IndicesGetMappingParts};
use opensearch::params::Refresh;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::answer::RawHit;
use crate::asking::Scope;
use crate::bulk::BulkLines;
use crate::client::{OpenSearchIndex, body};
use crate::mapping::{self, Meta};

const IDLE_AFTER: Duration = Duration::from_secs(1);

impl OpenSearchIndex {
    fn rebuild_alias(&self) -> String {
        format!("{}--next", self.alias)
    }

    /// Names an index that has been replaced, until it is deleted.
    fn replaced_alias(&self) -> String {
        format!("{}--replaced", self.alias)
    }

    /// Deleting a large index takes the node a while, and a change of aliases in the same step would show only after
    /// that. Searches would meanwhile go to an index that is gone.
    async fn delete_replaced(&self) -> Result<(), IndexError> {
        let replaced = self.indexes_of_alias(&self.replaced_alias()).await?;
        if replaced.is_empty() {
            return Ok(());
        }
        let deletions = replaced.iter().map(|index| json!({"remove_index": {"index": index}}));
        match self.change_aliases(deletions.collect()).await {
            // A copy of this job was first.
            Err(IndexError::Missing) => Ok(()),
            outcome => outcome,
        }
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

    /// `None` if the alias names no index.
    async fn meta(&self, alias: &str) -> Result<Option<Meta>, IndexError> {
        let index = [alias];
        let indices = self.client.indices();
        let request = indices.get_mapping(IndicesGetMappingParts::Index(&index));
        let indexes = match body::<Map<String, Value>>(request.send().await).await {
            Err(IndexError::Missing) => return Ok(None),
            indexes => indexes?,
        };
        let meta = indexes.values().next().and_then(|index| Meta::deserialize(&index["mappings"]["_meta"]).ok());
        Ok(Some(meta.unwrap_or_default()))
    }

    async fn write_to(
        &self,
        alias: &str,
        meta: Meta,
        documents: &Arc<[Document]>,
        refresh: Refresh,
    ) -> Result<(), IndexError> {
        let unwritten = documents.clone();
        let lines =
            move || unwritten.iter().map(|document| BulkLines::of(document, meta)).collect::<io::Result<Vec<_>>>();
        let lines = tokio::task::spawn_blocking(lines).await.map_err(IndexError::unavailable)?;
        let written = self.bulk(alias, meta.layout(), &lines.map_err(IndexError::unavailable)?, refresh).await;
        if meta.is_routed() && matches!(written, Ok(()) | Err(IndexError::Refused { .. })) {
            self.bury_moved(alias, meta, documents).await?;
        }
        written
    }
}

#[async_trait]
impl IndexWriter for OpenSearchIndex {
    async fn state(&self) -> Result<IndexState, IndexError> {
        Ok(match self.meta(&self.alias).await? {
            Some(meta) if meta.format == u64::from(INDEX_FORMAT) => IndexState::Ready,
            Some(_) => IndexState::Outdated,
            None => IndexState::Missing,
        })
    }

    async fn write(&self, documents: Vec<Document>, target: Target) -> Result<(), IndexError> {
        let documents = Arc::from(documents);
        let next = self.rebuild_alias();
        if target == Target::Rebuild {
            let meta = self.meta(&next).await?.ok_or(IndexError::Missing)?;
            // The search for copies left behind sees only what has been refreshed.
            let refresh = if meta.is_routed() { Refresh::WaitFor } else { Refresh::False };
            return self.write_to(&next, meta, &documents, refresh).await;
        }
        // The records were read before this check, so a rebuild that begins after it copies these versions or later ones.
        let (live_meta, next_meta) = try_join(self.meta(&self.alias), self.meta(&next)).await?;
        if let Some(meta) = next_meta {
            match self.write_to(&next, meta, &documents, Refresh::WaitFor).await {
                // The rebuild has just ended, and its index is the live one.
                Ok(()) | Err(IndexError::Missing | IndexError::Refused { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let meta = live_meta.ok_or(IndexError::Missing)?;
        let written = self.write_to(&self.alias, meta, &documents, self.way_to_refresh()).await;
        *self.last_write.lock() = Some(Instant::now());
        written
    }

    async fn cards(&self, ids: &[ListingId]) -> Result<Vec<Card>, IndexError> {
        let mut cards = Vec::new();
        for ids in ids.chunks(1_000) {
            let filters = json!([{"ids": {"values": ids}}, {"term": {Field::Labels.name(): LIVE}}]);
            // A listing that is moving lies in two shards for a moment.
            let request = json!({"query": {"bool": {"filter": filters}}, "size": 2 * ids.len(), "stored_fields": "_none_", "docvalue_fields": ["card"]});
            for hit in self.whole_answer::<RawHit>(&Scope::for_writer(&self.alias), &request).await?.hits.hits {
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
                self.delete_replaced().await
            } else {
                Err(IndexError::Missing)
            };
        }
        let indices = self.client.indices();
        body::<Value>(indices.refresh(opensearch::indices::IndicesRefreshParts::Index(&[&index])).send().await).await?;
        let old = self.indexes_of_alias(&self.alias).await?.into_iter().filter(|old| *old != index);
        let swap =
            [json!({"add": {"index": index, "alias": self.alias}}), json!({"remove": {"index": index, "alias": next}})];
        let retire = |old: String| {
            let unlink = json!({"remove": {"index": old, "alias": self.alias}});
            [unlink, json!({"add": {"index": old, "alias": self.replaced_alias()}})]
        };
        self.change_aliases(swap.into_iter().chain(old.flat_map(retire)).collect()).await?;
        self.delete_replaced().await
    }
}
