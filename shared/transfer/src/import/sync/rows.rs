//! Which listings a feed's file names, in 16 bytes a row.

use anyhow::Result;
use nearby_domain::Status;
use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::import::item::Item;
use crate::import::mapping::Mapping;
use crate::import::reader::Reader;
use crate::progress;

pub struct FeedRow {
    id: u64,
    /// A hash of the organization's id.
    organization: u32,
    /// `None` for a bad row.
    pub status: Option<Status>,
    /// Whether the row is bad in a way that may have changed its id.
    is_id_doubtful: bool,
    pub found: Found,
}

/// The listing that a row would replace.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Found {
    Nothing,
    InFeed,
    OutsideFeed,
}

#[derive(Deserialize)]
struct Converted {
    organization_id: Option<String>,
    #[serde(default)]
    status: Status,
}

pub struct FeedRows {
    /// In the order of their ids.
    rows: Vec<FeedRow>,
}

impl FeedRows {
    pub fn read(reader: &mut Reader, mapping: &Mapping) -> Result<Self> {
        let progress = progress::bar("Comparing", reader.survey.rows);
        let mut rows = Vec::with_capacity(reader.survey.rows as usize);
        reader.convert(mapping, |item| {
            progress.inc(item.rows.len() as u64);
            rows.push(FeedRow::of(&item)?);
            Ok(())
        })?;
        // Of rows with one id at most one is good, and it speaks for the others.
        rows.sort_unstable_by_key(|row| (row.id, row.status.is_none()));
        rows.dedup_by_key(|row| row.id);
        Ok(Self { rows })
    }

    pub fn with_id(&self, external_id: &str) -> Option<&FeedRow> {
        Some(&self.rows[self.position(external_id)?])
    }

    /// The row that stands for a listing. As on the server, a row of an organization also finds a personal listing.
    pub fn naming(&mut self, external_id: &str, organization_id: Option<&str>) -> Option<&mut FeedRow> {
        let position = self.position(external_id)?;
        let row = &mut self.rows[position];
        let has_same_owner = organization_id.is_none() || row.organization == organization_hash(organization_id);
        (row.status.is_none() || has_same_owner).then_some(row)
    }

    pub fn names_organization(&self, id: &str) -> bool {
        let hash = organization_hash(Some(id));
        self.rows.iter().any(|row| row.organization == hash)
    }

    pub fn count(&self, is_counted: impl Fn(&FeedRow) -> bool) -> usize {
        self.rows.iter().filter(|row| is_counted(row)).count()
    }

    fn position(&self, external_id: &str) -> Option<usize> {
        self.rows.binary_search_by_key(&id_hash(external_id), |row| row.id).ok()
    }
}

impl FeedRow {
    fn of(item: &Item) -> Result<Self> {
        let converted: Option<Converted> = item.outcome.as_deref().ok().map(serde_json::from_str).transpose()?;
        let has_shifted_cells = item.rows.iter().any(|row| row.fault.is_some());
        Ok(Self {
            id: id_hash(&item.external_id),
            organization: organization_hash(converted.as_ref().and_then(|row| row.organization_id.as_deref())),
            is_id_doubtful: converted.is_none() && (has_shifted_cells || !item.has_own_id),
            status: converted.map(|row| row.status),
            found: Found::Nothing,
        })
    }

    /// Whether it is a bad row that could stand for any listing.
    pub fn is_unidentified(&self) -> bool {
        self.is_id_doubtful && self.found == Found::Nothing
    }

    pub fn is_good(&self) -> bool {
        self.status.is_some()
    }
}

fn id_hash(external_id: &str) -> u64 {
    xxh3_64(external_id.trim().as_bytes())
}

fn organization_hash(id: Option<&str>) -> u32 {
    id.map_or(0, |id| id_hash(id) as u32)
}
