//! The inverted index of watches: a posting list for each area and bucket, and directories of the lists that are in use.
//!
//! Directories only grow. A list that has emptied costs one read that finds nothing.

use std::collections::BTreeSet;

use nearby_domain::UserId;
use nearby_store::{Key, Range, Store, StoreError, Transaction};
use serde::{Deserialize, Serialize};

use super::areas::Area;
use crate::links::Keyed;

/// The buckets in use in an area or, under [`regions_key`], the regions in use.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Directory {
    pub used: BTreeSet<u16>,
}

pub(super) fn regions_key() -> Key {
    Key::new("watched-regions", "-")
}

pub(super) fn directory_key(area: Area) -> Key {
    Key::new(format!("watched#{area}"), "directory")
}

pub(super) fn list(area: Area, bucket: u16) -> Range {
    Range::of(format!("watched#{area}")).starting_with(&format!("{bucket}#"))
}

/// An entry in a list, which points at a watch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Posting {
    pub user_id: UserId,
    pub name: String,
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
        let mut value = stored.map(|stored| stored.value).unwrap_or_default();
        if !value.used.is_superset(&numbers) {
            value.used.extend(numbers);
            transaction.replace(&Keyed { key, value }, revision);
        }
    }
    let mut filed = Vec::new();
    for (area, bucket) in areas.iter().flat_map(|area| buckets.iter().map(move |bucket| (area, bucket))) {
        let partition = format!("watched#{area}");
        let sort = format!("{bucket}#{}", entry.name);
        transaction.put(&Keyed { key: Key::new(&partition, &sort), value: entry });
        filed.push((partition, sort));
    }
    Ok(filed)
}
