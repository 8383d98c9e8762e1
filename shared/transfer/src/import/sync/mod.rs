//! `nearby import --sync`: compares a feed with the listings that came from it, and pauses those that have left it.

mod rows;

use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use nearby_domain::Status;
use nearby_domain::limits::PAGE_SIZE;
use nearby_domain::problem::excerpt;
use serde_json::{Map, Value};

pub use self::rows::FeedRows;
use self::rows::{FeedRow, Found};
use super::args::ImportArgs;
use super::batch;
use super::feed::{self, Feed};
use super::item::{Item, Listing};
use crate::client::Client;
use crate::export::listings;
use crate::limits::BATCH_BYTES;
use crate::progress;

const GONE_SHOWN: usize = 20;

pub struct SyncPlan<'a> {
    client: &'a Client,
    feed: &'a Feed,
    args: &'a ImportArgs,
    rows: FeedRows,
    /// The user's organizations that rows name. What colleagues imported for them counts too.
    organizations: Vec<String>,
    counts: Counts,
    /// The first few listings that will be paused.
    gone_examples: Vec<String>,
    /// A feed that has a listing with the id of a row.
    rival_feed: Option<String>,
}

/// Of the listings that came from the feed.
#[derive(Default)]
struct Counts {
    all: usize,
    active: usize,
    /// Active, and without a row.
    gone: usize,
    paused_by_row: usize,
    returning: usize,
}

#[derive(Default)]
pub struct Pausing {
    pub paused: u64,
    pub refused: u64,
}

impl<'a> SyncPlan<'a> {
    pub fn make(client: &'a Client, feed: &'a Feed, args: &'a ImportArgs, rows: FeedRows) -> Result<Self> {
        let mut organizations = Vec::new();
        for organization in listings(client, "/me/organizations") {
            organizations
                .extend(text(&organization?, "id").filter(|id| rows.names_organization(id)).map(str::to_owned));
        }
        let stored = stored_listings(client, organizations.clone());
        let counts = Counts::default();
        let mut plan =
            Self { client, feed, args, rows, organizations, counts, gone_examples: Vec::new(), rival_feed: None };
        for listing in progress::counter("Comparing listing").wrap_iter(stored) {
            plan.compare(&listing?);
        }
        Ok(plan)
    }

    fn compare(&mut self, listing: &Listing) {
        let row = self.rows.naming(external_id(listing), text(listing, "organization_id"));
        let feed = text(listing, "feed");
        if feed != Some(&self.feed.name) {
            if let Some(row) = row {
                row.found = Found::OutsideFeed;
                self.rival_feed = self.rival_feed.take().or(feed.map(str::to_owned));
            }
            return;
        }
        let status = text(listing, "status").and_then(Status::named);
        self.counts.all += 1;
        self.counts.active += usize::from(status == Some(Status::Active));
        match row {
            Some(row) => {
                row.found = row.found.max(Found::InFeed);
                self.counts.returning +=
                    usize::from((status, row.status) == (Some(Status::Paused), Some(Status::Active)));
                self.counts.paused_by_row +=
                    usize::from((status, row.status) == (Some(Status::Active), Some(Status::Paused)));
            }
            None if status == Some(Status::Active) => {
                self.counts.gone += 1;
                if self.gone_examples.len() < GONE_SHOWN {
                    self.gone_examples.push(label(listing));
                }
            }
            None => {}
        }
    }

    pub fn describe(&self) -> String {
        let Counts { all, active, gone, paused_by_row, returning } = self.counts;
        let good = |found| self.rows.count(|row| row.is_good() && row.found == found);
        let mut text =
            format!("The feed {:?} has {all} listings, {active} of them active. The sync will:\n", self.feed.name);
        let _ = writeln!(text, "  add {}", good(Found::Nothing));
        let _ = writeln!(
            text,
            "  bring {} up to date, which makes {returning} active again and pauses {paused_by_row}",
            good(Found::InFeed)
        );
        if good(Found::OutsideFeed) > 0 {
            let _ =
                writeln!(text, "  reject {} whose id belongs to a listing from elsewhere", good(Found::OutsideFeed));
        }
        if gone > 0 && !self.may_pause() {
            let _ = writeln!(
                text,
                "  leave active {gone} that seem gone, since a bad row whose id cannot be told may be one of them. \
                 Mend the bad rows, or pass --force"
            );
        } else {
            let _ = writeln!(text, "  pause {gone} that left the feed");
        }
        for example in &self.gone_examples {
            let _ = writeln!(text, "    {example}");
        }
        if gone > GONE_SHOWN {
            let _ = writeln!(text, "    and {} more", gone - GONE_SHOWN);
        }
        text
    }

    /// Stops a sync of a file that was renamed or cut short.
    pub fn check(&self) -> Result<()> {
        if self.counts.all == 0 && self.rows.count(|row| row.found == Found::OutsideFeed) > 0 {
            let advice = match &self.rival_feed {
                Some(rival) => format!("If this is the feed {rival:?} under a new name, pass {}", feed::flag(rival)),
                None => format!("If they are the same, import once with {} and no --sync", feed::flag(&self.feed.name)),
            };
            bail!(
                "nothing was changed: this feed is new, but its rows have the ids of listings that you have. \
                 {advice}. If they are other things, pass an --id-prefix"
            );
        }
        let to_pause = self.counts.paused_by_row + if self.may_pause() { self.counts.gone } else { 0 };
        ensure!(
            self.args.force || to_pause * 2 <= self.counts.active,
            "nothing was changed: {to_pause} of the feed's {} active listings would be paused, which is more than half. \
             If the file is complete, pass --force",
            self.counts.active
        );
        Ok(())
    }

    /// Why a good row must not be sent: it would replace a listing that is not the feed's.
    pub fn objection_to(&self, item: &Item) -> Option<String> {
        let row = self.rows.with_id(&item.external_id)?;
        (item.outcome.is_ok() && row.found == Found::OutsideFeed).then(|| {
            format!(
                "{:?} is the id of a listing from another feed or made by hand; \
                 to replace that, import the row with {} and no --sync",
                item.external_id,
                feed::flag(&self.feed.name)
            )
        })
    }

    fn may_pause(&self) -> bool {
        self.args.force || self.rows.count(FeedRow::is_unidentified) == 0
    }

    /// Reads the listings anew, so that an edit made during the import is kept.
    pub fn pause_gone(mut self) -> Result<Pausing> {
        let mut pausing = Pausing::default();
        if self.counts.gone == 0 || !self.may_pause() {
            return Ok(pausing);
        }
        let stopped = "stopped while pausing. Running the import again is safe";
        let mut waiting = Waiting::default();
        for (index, listing) in stored_listings(self.client, self.organizations).enumerate() {
            let listing = listing.context(stopped)?;
            let is_gone = text(&listing, "feed") == Some(&self.feed.name)
                && text(&listing, "status") == Some(Status::Active.name())
                && self.rows.naming(external_id(&listing), text(&listing, "organization_id")).is_none();
            if is_gone {
                waiting.add(listing);
            }
            if (index + 1) % PAGE_SIZE == 0 || waiting.bytes > BATCH_BYTES {
                std::mem::take(&mut waiting).send(self.client, &mut pausing).context(stopped)?;
            }
        }
        waiting.send(self.client, &mut pausing).context(stopped)?;
        Ok(pausing)
    }
}

/// Listings that have just been read, as the rows that pause them.
#[derive(Default)]
struct Waiting {
    rows: Vec<String>,
    labels: Vec<String>,
    bytes: usize,
}

impl Waiting {
    fn add(&mut self, mut listing: Listing) {
        self.labels.push(label(&listing));
        listing.insert("external_id".to_owned(), external_id(&listing).into());
        listing.insert("status".to_owned(), Status::Paused.name().into());
        let row = Value::Object(listing).to_string();
        self.bytes += row.len();
        self.rows.push(row);
    }

    fn send(self, client: &Client, pausing: &mut Pausing) -> Result<()> {
        for (label, result) in self.labels.iter().zip(batch::send(client, &[], &self.rows)?) {
            match result.refusal() {
                None => pausing.paused += 1,
                Some(cause) => {
                    pausing.refused += 1;
                    eprintln!("Cannot pause {label}: {cause}");
                }
            }
        }
        Ok(())
    }
}

/// The user's listings and those of these organizations, each once.
fn stored_listings(client: &Client, organizations: Vec<String>) -> impl Iterator<Item = Result<Listing>> {
    let routes = Vec::from_iter(organizations.iter().map(|id| format!("/organizations/{id}/listings")));
    let comes_later = move |listing: &Listing| {
        text(listing, "organization_id").is_some_and(|id| organizations.iter().any(|named| named == id))
    };
    let own = listings(client, "/me/listings").filter(move |listing| !listing.as_ref().is_ok_and(&comes_later));
    own.chain(routes.into_iter().flat_map(|route| listings(client, route)))
}

fn text<'a>(record: &'a Map<String, Value>, name: &str) -> Option<&'a str> {
    record.get(name)?.as_str()
}

/// A batch finds a listing that has no external id by its id.
fn external_id(listing: &Listing) -> &str {
    text(listing, "external_id").or(text(listing, "id")).unwrap_or_default()
}

fn label(listing: &Listing) -> String {
    format!("{:?} ({})", excerpt(text(listing, "title").unwrap_or_default()), external_id(listing).escape_debug())
}
