//! The work that follows a change of an organization. `jobs` carries it out.

use std::collections::BTreeMap;

use nearby_domain::message::Payload;
use nearby_domain::organization::Organization;
use nearby_domain::{OrganizationId, Point};
use serde::{Deserialize, Serialize};

/// Makes an organization's listings follow it: to a new name, to a site's new place, or into deletion.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SyncOrganization {
    pub id: OrganizationId,
    /// Where the sites that moved used to be. A listing that is still there took its place from the site.
    #[serde(default)]
    pub moved_from: BTreeMap<String, Point>,
    pub cursor: Option<String>,
    /// Whether the deleted organization's name and texts must also leave its customers' bookings and the reports.
    #[serde(default)]
    pub erases: bool,
}

impl Payload for SyncOrganization {
    const KIND: &'static str = "sync_organization";

    fn unindexed(&self) -> usize {
        1
    }
}

impl SyncOrganization {
    pub fn after_change(before: &Organization, after: &Organization) -> Self {
        let changed = before.sites.iter().filter(|site| !after.sites.contains(site));
        let moved_from = changed.filter_map(|site| Some((site.id.clone(), site.location?))).collect();
        Self { id: after.id.clone(), moved_from, cursor: None, erases: false }
    }

    pub fn after_deletion(id: &OrganizationId) -> Self {
        Self { id: id.clone(), moved_from: BTreeMap::new(), cursor: None, erases: false }
    }

    pub fn after_erasure(id: &OrganizationId) -> Self {
        Self { erases: true, ..Self::after_deletion(id) }
    }
}

/// Erases an organization that was left to invited users, unless one of them has accepted since.
#[derive(Serialize, Deserialize)]
pub(crate) struct LapseOrganization {
    pub id: OrganizationId,
}

impl Payload for LapseOrganization {
    const KIND: &'static str = "lapse_organization";
}

/// Finishes [`nearby_domain::organization::ExternalIdMigration`] for an organization with many listings.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MigrateExternalIds {
    pub id: OrganizationId,
}

impl Payload for MigrateExternalIds {
    const KIND: &'static str = "migrate_external_ids";
}
