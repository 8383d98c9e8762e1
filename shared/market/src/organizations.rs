//! Organizations, and each user's list of those that they belong to.

use nearby_domain::Problem;
use nearby_domain::fields::Fields;
use nearby_domain::limits::{LABEL_CHARS, TITLE_CHARS};
use nearby_domain::organization::{Organization, Site};
use nearby_domain::problem::excerpt;
use nearby_store::listings::organization_key;
use nearby_store::{Key, Page, Range, Store, StoreError, Stored, Transaction};
use serde_json::Value;
use uuid::Uuid;

use crate::jobs::SyncOrganization;
use crate::limits;
use crate::links::{Link, link};

/// What a request says of an organization; a part that it leaves out stays as it is.
#[derive(Clone, Debug)]
pub struct Details {
    pub name: Option<String>,
    pub sites: Option<Vec<Site>>,
}

impl Details {
    pub fn read(body: Value) -> Result<Self, Problem> {
        const SET_ELSEWHERE: [&str; 6] = ["id", "owner_id", "members", "created_at", "rating", "review_count"];
        let mut body = nearby_domain::fields::object(body)?;
        body.retain(|field, _| !SET_ELSEWHERE.contains(&field.as_str()));
        let (states_name, states_sites) = (body.contains_key("name"), body.contains_key("sites"));
        let mut fields = Fields::of(Value::Object(body))?;
        let name = fields.text("name", TITLE_CHARS)?;
        let sites: Vec<Site> =
            fields.objects("sites", limits::SITES)?.into_iter().map(read_site).collect::<Result<_, _>>()?;
        fields.finish()?;
        if states_name {
            fields.required("name", name.as_ref())?;
        }
        let is_repeated = |site: &&Site| sites.iter().filter(|other| other.id == site.id).count() > 1;
        if let Some(site) = sites.iter().find(is_repeated) {
            return Err(Problem::invalid("sites", format!("has the id \"{}\" twice", excerpt(&site.id))));
        }
        Ok(Self { name, sites: states_sites.then_some(sites) })
    }
}

fn read_site(mut fields: Fields) -> Result<Site, Problem> {
    let site = Site {
        id: fields.text("id", LABEL_CHARS)?.unwrap_or_else(|| Uuid::now_v7().to_string()),
        name: fields.text("name", LABEL_CHARS)?,
        address: fields.text("address", limits::ADDRESS_CHARS)?,
        location: fields.point("location")?,
    };
    fields.finish().map(|()| site)
}

pub(crate) fn memberships(user_id: &str) -> String {
    format!("memberships#{user_id}")
}

/// Writes the organization and its members' lists, and has its listings follow.
pub fn save(transaction: &mut Transaction, organization: &Organization, before: Option<&Stored<Organization>>) {
    transaction.replace(organization, before.map(|before| before.revision));
    let before = before.map(|before| &before.value);
    let key = |member: &String| Key::new(memberships(member), &organization.id);
    for member in organization.members.iter().filter(|member| before.is_none_or(|before| !before.has_member(member))) {
        transaction.put(&link(key(member), &organization.id));
    }
    let Some(before) = before else { return };
    before
        .members
        .iter()
        .filter(|member| !organization.has_member(member))
        .for_each(|gone| transaction.delete(key(gone)));
    if before.name != organization.name || before.sites != organization.sites {
        transaction.enqueue(&SyncOrganization::after_change(before, organization));
    }
}

pub fn delete(transaction: &mut Transaction, stored: &Stored<Organization>) {
    let Organization { id, members, .. } = &stored.value;
    transaction.delete_read(stored);
    members.iter().for_each(|member| transaction.delete(Key::new(memberships(member), id)));
    transaction.enqueue(&SyncOrganization::after_deletion(id));
}

/// If the owner leaves, the member of longest standing takes over; the last one takes the organization along.
pub fn remove_member(transaction: &mut Transaction, stored: &Stored<Organization>, user_id: &str) {
    let mut organization = stored.value.clone();
    organization.members.retain(|member| member != user_id);
    let Some(successor) = organization.members.first() else { return delete(transaction, stored) };
    if organization.owner_id == user_id {
        organization.owner_id = successor.clone();
    }
    save(transaction, &organization, Some(stored));
}

/// The ids of the user's organizations.
pub async fn joined_by(store: &Store, user_id: &str) -> Result<Vec<String>, StoreError> {
    let links = store.list::<Link<String>>(&Range::of(memberships(user_id)), usize::MAX).await?;
    Ok(links.into_iter().map(|link| link.value.id).collect())
}

pub async fn page(
    store: &Store,
    user_id: &str,
    cursor: Option<&str>,
    limit: usize,
) -> Result<Page<Organization>, StoreError> {
    let links: Page<Link<String>> = store.page(&Range::of(memberships(user_id)), cursor, limit).await?;
    store.follow(links, |link| organization_key(&link.id)).await
}
