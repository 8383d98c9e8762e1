//! Organizations, their members and invitations.

mod external_ids;
mod input;
mod membership;
mod messages;

pub(crate) use external_ids::migrate_some_external_ids;
pub use external_ids::{find_unmigrated, migrate_external_ids};
pub use input::{Details, NewOrganization, OrganizationInput, SiteInput};
pub use membership::{
    accept, accept_by_acting, delete, has_room_to_join, invitations_page, joined_by, page, remove_member, save,
};
pub(crate) use membership::{deleted_by, erase, invitations, memberships};
pub(crate) use messages::{LapseOrganization, MigrateExternalIds, SyncOrganization};
