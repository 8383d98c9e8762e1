//! What a request says of an organization.

use nearby_domain::fields::Fields;
use nearby_domain::input::Input;
use nearby_domain::input::rules::{Location, NestedList, Text};
use nearby_domain::limits::{LABEL_CHARS, TITLE_CHARS};
use nearby_domain::organization::Site;
use nearby_domain::problem::excerpt;
use nearby_domain::{Code, Point, Problem};
use serde_json::Value;
use uuid::Uuid;

use crate::limits::{ADDRESS_CHARS, SITES};

/// They are ignored in a body, so that an organization that was read can be sent back.
const SET_ELSEWHERE: [&str; 7] = ["id", "owner_id", "members", "invited", "created_at", "rating", "review_count"];

#[derive(Input)]
#[input(ignore = SET_ELSEWHERE, check = Self::check)]
pub struct NewOrganization {
    #[input(Text(TITLE_CHARS))]
    pub name: String,
    #[input(NestedList(SITES), default)]
    pub sites: Vec<SiteInput>,
}

impl NewOrganization {
    fn check(&self, _: &Fields) -> Result<(), Problem> {
        check_site_ids(&self.sites)
    }
}

/// A field that is left out stays as it is.
#[derive(Input)]
#[input(ignore = SET_ELSEWHERE, check = Self::check)]
pub struct OrganizationInput {
    #[input(Text(TITLE_CHARS))]
    name: Option<String>,
    /// Replaces all sites. Send a site's `id` back to keep its listings with it.
    #[input(NestedList(SITES), default)]
    sites: Vec<SiteInput>,
}

impl OrganizationInput {
    fn check(&self, _: &Fields) -> Result<(), Problem> {
        check_site_ids(&self.sites)
    }
}

#[derive(Input)]
pub struct SiteInput {
    /// Made up if left out.
    #[input(Text(LABEL_CHARS))]
    id: Option<String>,
    #[input(Text(LABEL_CHARS))]
    name: Option<String>,
    #[input(Text(ADDRESS_CHARS))]
    address: Option<String>,
    #[input(Location)]
    location: Option<Point>,
}

impl From<SiteInput> for Site {
    fn from(SiteInput { id, name, address, location }: SiteInput) -> Self {
        Self { id: id.unwrap_or_else(|| Uuid::now_v7().to_string()), name, address, location }
    }
}

fn check_site_ids(sites: &[SiteInput]) -> Result<(), Problem> {
    let mut seen = std::collections::HashSet::new();
    match sites.iter().filter_map(|site| site.id.as_ref()).find(|id| !seen.insert(*id)) {
        Some(id) => Err(Problem::invalid("sites", format!("has the id \"{}\" twice", excerpt(id)))),
        None => Ok(()),
    }
}

/// An [`OrganizationInput`] read as a merge patch, where a null differs from a field that is left out.
#[derive(Clone, Debug)]
pub struct Details {
    pub name: Option<String>,
    pub sites: Option<Vec<Site>>,
}

impl Details {
    pub fn read(body: Value) -> Result<Self, Problem> {
        let states_name = body.get("name").is_some();
        let states_sites = body.get("sites").is_some();
        let OrganizationInput { name, sites } = OrganizationInput::read(body)?;
        if states_name && name.is_none() {
            return Err(Problem::new(Code::MissingField, "`name` is required.").at("name"));
        }
        Ok(Self { name, sites: states_sites.then(|| sites.into_iter().map(Site::from).collect()) })
    }
}
