//! The inverted index of watches: a posting list for each area and bucket, and directories of the lists that are in use.
//!
//! Directories only grow. A list that has emptied costs one read that finds nothing.

use std::collections::BTreeSet;

use nearby_domain::UserId;
use nearby_store::{Key, Range, Store, StoreError, Transaction};
use nearby_text::ANALYSER_VERSION;
use serde::{Deserialize, Serialize};

use super::areas::Area;
use crate::links::Keyed;

/// The buckets in use in an area or, under [`regions_key`], the regions in use.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Directory {
    pub used: BTreeSet<u16>,
    /// The version of the analyser under whose terms the watches are filed. Releases before version 3 left it out.
    #[serde(default)]
    pub analyser: u32,
    /// While they are being filed again under that version: the cursor of the next postings to go through.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refiled_to: Option<String>,
}

impl Directory {
    fn empty() -> Self {
        Self { used: BTreeSet::new(), analyser: ANALYSER_VERSION, refiled_to: None }
    }

    pub fn is_current(&self) -> bool {
        self.analyser == ANALYSER_VERSION && self.refiled_to.is_none()
    }
}

pub(super) fn regions_key() -> Key {
    Key::new("watched-regions", "-")
}

pub(super) fn partition(area: Area) -> String {
    format!("watched#{area}")
}

pub(super) fn directory_key(area: Area) -> Key {
    Key::new(partition(area), "directory")
}

pub(super) fn list(area: Area, bucket: u16) -> Range {
    Range::of(partition(area)).starting_with(&format!("{bucket}#"))
}

/// Their keys start with a digit, and the directory's does not.
pub(super) fn all_lists(area: Area) -> Range {
    Range::of(partition(area)).between("0", ":")
}

/// An entry in a list, which points at a watch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Posting {
    pub user_id: UserId,
    pub name: String,
}

impl Posting {
    /// Its partition and sort key in the list of each area and bucket.
    pub fn keys(&self, areas: &[Area], buckets: &BTreeSet<u16>) -> Vec<(String, String)> {
        let lists = areas.iter().flat_map(|area| buckets.iter().map(move |bucket| (*area, bucket)));
        lists.map(|(area, bucket)| (partition(area), format!("{bucket}#{}", self.name))).collect()
    }
}

/// Adds the posting to the list of each area and bucket, and returns its keys.
pub(super) async fn add(
    store: &Store,
    transaction: &mut Transaction,
    entry: &Posting,
    areas: &[Area],
    buckets: &BTreeSet<u16>,
) -> Result<Vec<(String, String)>, StoreError> {
    let mut needed = Vec::from_iter(areas.iter().map(|area| (directory_key(*area), buckets.clone())));
    needed.push((regions_key(), areas.iter().map(|area| area.region()).collect()));
    let mut directories =
        store.get_many::<Directory>(Vec::from_iter(needed.iter().map(|(key, _)| key.clone()))).await?;
    for (key, numbers) in needed {
        let stored = directories.remove(&key);
        let revision = stored.as_ref().map(|stored| stored.revision);
        let mut value = stored.map_or_else(Directory::empty, |stored| stored.value);
        if !value.used.is_superset(&numbers) {
            value.used.extend(numbers);
            transaction.replace(&Keyed { key, value }, revision);
        }
    }
    let filed = entry.keys(areas, buckets);
    for (partition, sort) in &filed {
        transaction.put(&Keyed { key: Key::new(partition, sort), value: entry });
    }
    Ok(filed)
}
