//! Finds the watches that listings match, and tells their owners once.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Instant;

use futures::{StreamExt, TryStreamExt, stream};
use nearby_domain::Listing;
use nearby_domain::events::Whereabouts;
use nearby_domain::search::Criteria;
use nearby_jobs::Outbox;
use nearby_store::{Key, Record, Store, StoreError, Stored, Transaction, retry_on_conflict};
use nearby_text::{AnalysedText, TextPlan};
use serde::de::IgnoredAny;

use super::areas::Area;
use super::postings::{self, Directory, Posting};
use super::refiling::refile_some;
use super::watch::{Watch, watch_key};
use super::words::{MatchingSynonyms, has_every_word};
use crate::announcements::notify_and_announce;
use crate::inbox::MatchMark;
use crate::sellers;

const LISTS_READ_AT_ONCE: usize = 8;
/// Each takes three actions.
const USERS_IN_A_TRANSACTION: usize = 32;

struct Candidate {
    stored: Stored<Watch>,
    criteria: Criteria,
    plan: TextPlan,
}

/// Serves one job, and reads no list or watch twice.
pub(crate) struct Matcher<'a> {
    outbox: &'a Outbox,
    synonyms: Arc<MatchingSynonyms>,
    directories: HashMap<Area, Directory>,
    lists: HashMap<(Area, u16), Vec<Key>>,
    candidates: HashMap<Key, Candidate>,
}

impl<'a> Matcher<'a> {
    /// `None` if nobody watches around any of the listings, which mostly takes a single read to tell.
    pub async fn around(outbox: &'a Outbox, listings: &[Whereabouts]) -> Result<Option<Self>, StoreError> {
        let store = outbox.store();
        let Some(regions) = store.get::<Directory>(&postings::regions_key()).await? else { return Ok(None) };
        let mut areas = BTreeSet::from_iter(listings.iter().flat_map(Area::around));
        areas.retain(|area| regions.value.used.contains(&area.region()));
        let mut found = store.get_many(Vec::from_iter(areas.iter().copied().map(postings::directory_key))).await?;
        let directories: HashMap<Area, Directory> = areas
            .into_iter()
            .filter_map(|area| Some((area, found.remove(&postings::directory_key(area))?.value)))
            .collect();
        if directories.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self {
            outbox,
            synonyms: MatchingSynonyms::current(store).await?,
            directories,
            lists: HashMap::new(),
            candidates: HashMap::new(),
        }))
    }

    /// Files again the watches that another version of the analyser filed. Call it before [`Self::announce`].
    /// Returns false if it stopped at the deadline.
    pub async fn refile_outdated(&mut self, deadline: Instant) -> Result<bool, StoreError> {
        for (area, directory) in &mut self.directories {
            while !directory.is_current() {
                *directory = retry_on_conflict(|| refile_some(self.outbox, *area)).await?;
                if Instant::now() > deadline {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub fn is_watching(&self, listing: &Whereabouts) -> bool {
        Area::around(listing).iter().any(|area| self.directories.contains_key(area))
    }

    /// Returns false if it stopped at the deadline with some users told and others still to be.
    pub async fn announce(&mut self, listing: &Listing, deadline: Instant) -> Result<bool, StoreError> {
        let text = AnalysedText::of_listing(listing.kind, &listing.content);
        let now = nearby_domain::now();
        let lists = self.lists_for(listing, &text);
        self.read(&lists).await?;
        let is_match = |Candidate { stored, criteria, plan }: &&Candidate| {
            stored.value.is_open_to(listing, now) && criteria.admits(listing) && has_every_word(&text, plan)
        };
        let keys = BTreeSet::from_iter(lists.iter().flat_map(|list| &self.lists[list]));
        let matches = keys.into_iter().filter_map(|key| self.candidates.get(key)).filter(is_match);
        let mut by_user = BTreeMap::from_iter(matches.map(|found| (&found.stored.value.user_id, &found.stored)));
        if !by_user.is_empty() {
            for seller in sellers::representatives(self.outbox.store(), &listing.owner()).await? {
                by_user.remove(&seller);
            }
        }
        for watches in Vec::from_iter(by_user.into_values()).chunks(USERS_IN_A_TRANSACTION) {
            let mut is_retry = false;
            let attempt = || tell(self.outbox, listing, watches, std::mem::replace(&mut is_retry, true));
            if retry_on_conflict(attempt).await? > 0 && Instant::now() > deadline {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn lists_for(&self, listing: &Listing, text: &AnalysedText) -> Vec<(Area, u16)> {
        let buckets = self.synonyms.buckets_of_listing(listing, text);
        let mut lists = Vec::new();
        for area in Area::around(&Whereabouts::of(listing)) {
            let used =
                self.directories.get(&area).into_iter().flat_map(|directory| directory.used.intersection(&buckets));
            lists.extend(used.map(|bucket| (area, *bucket)));
        }
        lists
    }

    async fn read(&mut self, lists: &[(Area, u16)]) -> Result<(), StoreError> {
        let unread = lists.iter().filter(|list| !self.lists.contains_key(list));
        let reads = Vec::from_iter(unread.map(|list| read_list(self.outbox.store(), *list)));
        let read: Vec<_> = stream::iter(reads).buffer_unordered(LISTS_READ_AT_ONCE).try_collect().await?;
        let keys = read.iter().flat_map(|(_, keys)| keys).filter(|key| !self.candidates.contains_key(key));
        for (key, stored) in self.outbox.store().get_many::<Watch>(Vec::from_iter(keys.cloned())).await? {
            let Ok(search) = stored.value.search(&[]) else { continue };
            self.candidates
                .insert(key, Candidate { plan: self.synonyms.plan(&search), criteria: search.criteria, stored });
        }
        self.lists.extend(read);
        Ok(())
    }
}

async fn read_list(store: &Store, list: (Area, u16)) -> Result<((Area, u16), Vec<Key>), StoreError> {
    let entries = store.list::<Posting>(&postings::list(list.0, list.1), usize::MAX).await?;
    Ok((list, entries.iter().map(|entry| watch_key(&entry.value)).collect()))
}

/// Returns how many had not been told before.
/// Each notice requires its watch to exist still, so that none lands in the inbox of a user who has been erased.
async fn tell(
    outbox: &Outbox,
    listing: &Listing,
    watches: &[&Stored<Watch>],
    is_retry: bool,
) -> Result<usize, StoreError> {
    let store = outbox.store();
    let mut transaction = Transaction::default();
    let marker = |watch: &Watch| MatchMark::new(&watch.user_id, listing.id).key();
    let told = store.get_many::<IgnoredAny>(Vec::from_iter(watches.iter().map(|watch| marker(&watch.value)))).await?;
    let mut untold = Vec::from_iter(
        watches.iter().filter(|watch| !told.contains_key(&marker(&watch.value))).map(|&watch| watch.clone()),
    );
    if is_retry {
        untold =
            store.get_many(Vec::from_iter(untold.iter().map(|watch| watch.value.key()))).await?.into_values().collect();
    }
    for Stored { value: watch, revision } in &untold {
        transaction.require(watch.key(), Some(*revision));
        transaction.create(&MatchMark::new(&watch.user_id, listing.id));
    }
    let events = untold.iter().map(|watch| (watch.value.user_id.clone(), watch.value.event()));
    notify_and_announce(&mut transaction, listing.kind, listing.id, events);
    outbox.commit(transaction).await.map(|()| untold.len())
}
