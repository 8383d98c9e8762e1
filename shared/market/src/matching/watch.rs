//! A standing search: one that a user saved, or the one that a wanted listing stands for.

use jiff::Timestamp;
use nearby_domain::ids::SavedSearchId;
use nearby_domain::limits::QUERY_STRING_BYTES;
use nearby_domain::params::Params;
use nearby_domain::problem::excerpt;
use nearby_domain::search::Search;
use nearby_domain::{Listing, ListingId, Problem, UserId};
use nearby_places::PlaceParameter;
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use nearby_text::Query;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::areas::Area;
use super::postings::{self, Posting};
use super::words::buckets_of_watch;
use crate::inbox::NotificationEvent;
use crate::links::{Keyed, Link, link};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Search(SavedSearchId),
    Wanted(ListingId),
}

impl Source {
    fn name(self) -> String {
        match self {
            Self::Search(id) => format!("search#{id}"),
            Self::Wanted(id) => format!("wanted#{id}"),
        }
    }

    pub fn key(self, user_id: &str) -> Key {
        Key::new(watches_of(user_id), self.name())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Watch {
    pub user_id: UserId,
    pub source: Source,
    pub name: String,
    /// The parameters of `GET /search`, as they were given.
    pub params: Map<String, Value>,
    pub created_at: Timestamp,
    expires_at: Option<Timestamp>,
    /// The keys of its postings, so that they can be deleted even after the analyser has changed.
    filed: Vec<(String, String)>,
}

impl Record for Watch {
    fn key(&self) -> Key {
        self.source.key(&self.user_id)
    }
}

pub(crate) fn watches_of(user_id: &str) -> String {
    format!("watches#{user_id}")
}

pub(super) fn watch_key(posting: &Posting) -> Key {
    Key::new(watches_of(&posting.user_id), &posting.name)
}

/// The user's saved searches, newest first.
pub fn saved_by(user_id: &str) -> Range {
    Range::of(watches_of(user_id)).starting_with("search#").descending()
}

/// Counts a saved search in or out, and returns how many the user then has.
pub async fn saved_search_count(
    store: &Store,
    transaction: &mut Transaction,
    user_id: &str,
    change: isize,
) -> Result<usize, StoreError> {
    let key = Key::new(watches_of(user_id), "count");
    let stored = store.get::<usize>(&key).await?;
    let value = stored.as_ref().map_or(0, |stored| stored.value).saturating_add_signed(change);
    transaction.replace(&Keyed { key, value }, stored.map(|stored| stored.revision));
    Ok(value)
}

/// Names the owner of a wanted listing's watch, which the listing no longer can once it is deleted.
fn wanted_owner_key(listing: ListingId) -> Key {
    Key::new(format!("wanted#{listing}"), "-")
}

/// A title is prose: its quotes, stars and leading dashes are no operators.
fn words_of_title(title: &str) -> String {
    // The minus of -10°C stays, as the sign that never excludes.
    let mut title = title.to_owned();
    for word in Query::parse(&title).words.iter().rev() {
        if let Some(dash) = title[word.span.clone()].chars().next().filter(|first| !first.is_alphanumeric())
            && title[word.span.start + dash.len_utf8()..word.span.end].starts_with(char::is_numeric)
        {
            title.replace_range(word.span.start..word.span.start + dash.len_utf8(), "−");
        }
    }
    let words = title.split(|c: char| c.is_whitespace() || "\"*".contains(c));
    let words = words.map(|word| word.trim_matches(|c: char| !c.is_alphanumeric() && !"+#−".contains(c)));
    Vec::from_iter(words.filter(|word| !word.is_empty() && !nearby_text::is_wanted_marker(word))).join(" ")
}

impl Watch {
    pub fn saved(user_id: &str, name: String, params: Map<String, Value>) -> Result<Self, Problem> {
        if serde_json::json!(params).to_string().len() > QUERY_STRING_BYTES {
            return Err(Problem::invalid("params", format!("must have at most {QUERY_STRING_BYTES} bytes as JSON")));
        }
        let watch = Self {
            user_id: user_id.into(),
            source: Source::Search(SavedSearchId::fresh()),
            name,
            params,
            created_at: nearby_domain::now(),
            expires_at: None,
            filed: Vec::new(),
        };
        watch.search(&[]).map(|_| watch)
    }

    /// The words of the title within the default radius; `None` if the listing has no place or no such words.
    pub fn wanted(listing: &Listing) -> Option<Self> {
        let at = listing.public_location()?;
        let title = &listing.content.title;
        let words = words_of_title(title);
        let params = [("q", words.as_str().into()), ("lat", at.lat.into()), ("lng", at.lng.into())];
        (!words.is_empty()).then(|| Self {
            user_id: listing.user_id.clone(),
            source: Source::Wanted(listing.id),
            name: title.clone(),
            params: params.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
            created_at: listing.created_at,
            expires_at: listing.content.expires_at,
            filed: Vec::new(),
        })
    }

    /// The search that it stands for, with some more parameters.
    pub fn search(&self, more: &[(&str, String)]) -> Result<Search, Problem> {
        let mut pairs = Vec::from_iter(more.iter().map(|(name, value)| ((*name).to_owned(), value.clone())));
        for (name, values) in &self.params {
            for value in values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice) {
                let text = match value {
                    Value::Null => String::new(),
                    Value::String(text) => text.clone(),
                    Value::Bool(_) | Value::Number(_) => value.to_string(),
                    Value::Array(_) | Value::Object(_) => {
                        let field = format!("params.{}", excerpt(name));
                        return Err(Problem::invalid(&field, "must be text, a number, true, false or a list of those"));
                    }
                };
                pairs.push((name.clone(), text));
            }
        }
        let mut params = Params::from_iter(pairs);
        PlaceParameter::replace_in(&mut params)?;
        Search::read(params, None)
    }

    /// False for a watch that has expired, and between two wanted listings.
    pub(super) fn is_open_to(&self, listing: &Listing, now: Timestamp) -> bool {
        let both_ask = matches!(self.source, Source::Wanted(_)) && listing.is_wanted();
        !both_ask && self.expires_at.is_none_or(|expiry| expiry > now)
    }

    pub(super) fn event(&self) -> NotificationEvent {
        let matched = self.name.clone();
        match self.source {
            Source::Search(id) => NotificationEvent::Match { saved_search_id: Some(id), wanted_id: None, matched },
            Source::Wanted(id) => NotificationEvent::Match { saved_search_id: None, wanted_id: Some(id), matched },
        }
    }

    pub async fn start(mut self, store: &Store, transaction: &mut Transaction) -> Result<(), StoreError> {
        let search = self.search(&[]).map_err(|problem| StoreError::Unreadable(problem.message))?;
        let entry = self.posting();
        self.filed =
            postings::add(store, transaction, &entry, &Area::watched_by(&search.criteria), &buckets_of_watch(&search))
                .await?;
        transaction.put(&self);
        Ok(())
    }

    fn posting(&self) -> Posting {
        Posting { user_id: self.user_id.clone(), name: self.source.name() }
    }

    /// Moves its postings in one area to the buckets that its words have today. Returns false if nothing changes.
    pub(super) async fn refile(
        store: &Store,
        transaction: &mut Transaction,
        Stored { value: old, revision }: Stored<Self>,
        area: Area,
    ) -> Result<bool, StoreError> {
        let mut watch = old.clone();
        if let Source::Wanted(_) = watch.source {
            watch.params.insert("q".to_owned(), words_of_title(&watch.name).into());
        }
        let Ok(search) = watch.search(&[]) else { return Ok(false) };
        let entry = watch.posting();
        let buckets = buckets_of_watch(&search);
        let partition = postings::partition(area);
        let here = Vec::from_iter(watch.filed.extract_if(.., |key| key.0 == partition));
        if here == entry.keys(&[area], &buckets) && watch.params == old.params {
            return Ok(false);
        }
        // Where a key stays, adding it takes the place of deleting it.
        here.into_iter().for_each(|(partition, sort)| transaction.delete(Key::new(partition, sort)));
        watch.filed.extend(postings::add(store, transaction, &entry, &[area], &buckets).await?);
        transaction.replace(&watch, Some(revision));
        Ok(true)
    }

    pub fn stop(transaction: &mut Transaction, stored: &Stored<Self>) {
        transaction.delete_read(stored);
        stored.value.filed.iter().for_each(|(partition, sort)| transaction.delete(Key::new(partition, sort)));
    }

    /// Makes the watch of a listing that is or was wanted agree with the listing.
    pub(crate) async fn follow_listing(
        store: &Store,
        transaction: &mut Transaction,
        id: ListingId,
    ) -> Result<(), StoreError> {
        let owner = store.get::<Link<UserId>>(&wanted_owner_key(id)).await?;
        let listing = store.listing(id).await?;
        transaction.require(nearby_store::listings::listing_key(id), listing.as_ref().map(|listing| listing.revision));
        if let Some(Stored { value: owner, revision }) = &owner {
            if let Some(stored) = store.get(&Source::Wanted(id).key(&owner.id)).await? {
                Self::stop(transaction, &stored);
            }
            transaction.delete_read(&Stored { value: link(wanted_owner_key(id), &owner.id), revision: *revision });
        }
        let asking =
            listing.filter(|listing| listing.value.is_wanted() && listing.value.is_public(nearby_domain::now()));
        if let Some(watch) = asking.and_then(|listing| Self::wanted(&listing.value)) {
            transaction.replace(&link(wanted_owner_key(id), &watch.user_id), owner.map(|owner| owner.revision));
            watch.start(store, transaction).await?;
        }
        Ok(())
    }
}
