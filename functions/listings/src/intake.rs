//! Takes new listings in, as many at a time as fit one transaction.

use std::collections::{HashMap, HashSet};

use axum::http::HeaderMap;
use jiff::{SignedDuration, Timestamp};
use nearby_domain::draft::Draft;
use nearby_domain::organization::Organization;
use nearby_domain::{Actor, Code, Listing, ListingId, Problem, limits};
use nearby_http::respond::to_json;
use nearby_http::{ApiResult, App};
use nearby_store::listings::{Pointer, external_id_key, listing_key, organization_key, receipts_of};
use nearby_store::{Key, Record, Stored, Transaction, retry_on_conflict};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

pub const ROWS_IN_A_TRANSACTION: usize = 47;
/// Besides the listing's own: its organization's check, and its receipt.
const ROW_ACTIONS: usize = Transaction::LISTING_ACTIONS + 2;
const RECEIPT_KEPT_FOR: SignedDuration = SignedDuration::from_hours(24);
const MOST_KEY_BYTES: usize = 255;

pub struct Row {
    pub draft: Draft,
    pub idempotency_key: Option<String>,
    pub received_at: Timestamp,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KnownExternalId {
    Refuse,
    Replace,
}

pub struct Taken {
    pub listing: Listing,
    pub is_new: bool,
}

/// What came of a request with an `Idempotency-Key`.
#[derive(Serialize, Deserialize)]
struct Receipt {
    user_id: String,
    idempotency_key: String,
    digest: String,
    listing_id: ListingId,
    is_new: bool,
    lapses_at: Timestamp,
}

fn receipt_key(user_id: &str, idempotency_key: &str) -> Key {
    Key::new(receipts_of(user_id), idempotency_key)
}

impl Record for Receipt {
    fn key(&self) -> Key {
        receipt_key(&self.user_id, &self.idempotency_key)
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.lapses_at)
    }
}

fn digest(draft: &Draft) -> String {
    format!("{:x}", xxh3_128(&to_json(&(draft.kind, &draft.content, draft.verified, draft.featured))))
}

pub fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>, Problem> {
    let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=MOST_KEY_BYTES).contains(&key.len()));
    let rule =
        || Problem::invalid("idempotency_key", format!("(the header) must be 1 to {MOST_KEY_BYTES} ASCII characters"));
    key.map(|key| Some(key.to_owned())).ok_or_else(rule)
}

/// Puts the listing under the organization that it names, if the actor may list there.
pub fn place(
    listing: &mut Listing,
    organization: Option<&Stored<Organization>>,
    actor: &Actor,
    transaction: &mut Transaction,
) -> Result<(), Problem> {
    if listing.content.organization_id.is_some() {
        let found = organization.ok_or_else(|| Problem::invalid("organization_id", "must name an organization"))?;
        if !actor.is_admin && !found.value.has_member(&actor.id) {
            return Err(Problem::forbidden("Only its members may list under an organization.").at("organization_id"));
        }
        // A rename or deletion that came between would miss this listing.
        transaction.require(found.value.key(), Some(found.revision));
    }
    listing.place_under(organization.map(|organization| &organization.value))
}

pub fn external_id_taken(by: ListingId) -> Problem {
    Problem::new(Code::Conflict, format!("The listing {by} already has this `external_id`.")).at("external_id")
}

pub struct Intake<'a> {
    pub app: &'a App,
    pub actor: &'a Actor,
    pub known: KnownExternalId,
}

/// The records that some rows depend on.
struct Context {
    receipts: HashMap<Key, Stored<Receipt>>,
    pointers: HashMap<Key, Stored<Pointer>>,
    listings: HashMap<Key, Stored<Listing>>,
    organizations: HashMap<Key, Stored<Organization>>,
}

impl Context {
    fn organization(&self, listing: &Listing) -> Option<&Stored<Organization>> {
        self.organizations.get(&organization_key(listing.content.organization_id.as_ref()?))
    }
}

impl Intake<'_> {
    /// Writes the first few rows, at least one, and returns what came of each of those.
    pub async fn take_some(&self, rows: &[Row]) -> ApiResult<Vec<Result<Taken, Problem>>> {
        // A transaction can touch a listing once, so a repeated external id waits for the next.
        let mut seen = HashSet::new();
        let distinct =
            rows.iter().take_while(|row| row.draft.content.external_id.as_ref().is_none_or(|id| seen.insert(id)));
        let rows = &rows[..distinct.count()];
        retry_on_conflict(|| self.attempt(rows)).await
    }

    async fn attempt(&self, rows: &[Row]) -> ApiResult<Vec<Result<Taken, Problem>>> {
        let context = self.read(rows).await?;
        let (mut transaction, mut outcomes) = (Transaction::default(), Vec::new());
        for row in rows {
            if !transaction.has_room(ROW_ACTIONS, 2 * limits::LISTING_BYTES) {
                break;
            }
            outcomes.push(self.take(row, &context, &mut transaction));
        }
        self.app.outbox.commit(transaction).await?;
        let replaced = outcomes.iter().flatten().filter(|taken| !taken.is_new).map(|taken| taken.listing.id);
        self.app.forget_listings(&Vec::from_iter(replaced));
        Ok(outcomes)
    }

    fn pointer_key(&self, row: &Row) -> Option<Key> {
        Some(external_id_key(&self.actor.id, row.draft.content.external_id.as_ref()?))
    }

    /// An export names a listing that has no external id by its id, so that importing it makes no second one.
    fn own_id(&self, row: &Row) -> Option<ListingId> {
        row.draft.content.external_id.as_ref().filter(|_| self.known == KnownExternalId::Replace)?.parse().ok()
    }

    fn known_listing<'c>(&self, row: &Row, context: &'c Context) -> Option<&'c Stored<Listing>> {
        if let Some(pointer) = self.pointer_key(row).and_then(|key| context.pointers.get(&key)) {
            return context.listings.get(&listing_key(pointer.value.id));
        }
        // In its one usual spelling only, so that two rows of a transaction never name the same listing.
        let id = self.own_id(row).filter(|id| row.draft.content.external_id == Some(id.to_string()))?;
        let by_id = context.listings.get(&listing_key(id));
        by_id.filter(|found| found.value.user_id == self.actor.id && found.value.content.external_id.is_none())
    }

    fn receipt_key(&self, row: &Row) -> Option<Key> {
        Some(receipt_key(&self.actor.id, row.idempotency_key.as_ref()?))
    }

    /// Receipts are read last: a retry that sees its first try's pointer then also sees the receipt.
    async fn read(&self, rows: &[Row]) -> ApiResult<Context> {
        let store = self.app.store();
        let pointers =
            store.get_many::<Pointer>(Vec::from_iter(rows.iter().filter_map(|row| self.pointer_key(row)))).await?;
        let receipts =
            store.get_many::<Receipt>(Vec::from_iter(rows.iter().filter_map(|row| self.receipt_key(row)))).await?;
        let ids = pointers
            .values()
            .map(|pointer| pointer.value.id)
            .chain(receipts.values().map(|receipt| receipt.value.listing_id))
            .chain(rows.iter().filter_map(|row| self.own_id(row)));
        let listings = store.get_many::<Listing>(Vec::from_iter(ids.map(listing_key))).await?;
        let contents =
            rows.iter().map(|row| &row.draft.content).chain(listings.values().map(|listing| &listing.value.content));
        let organizations =
            Vec::from_iter(contents.filter_map(|content| content.organization_id.as_deref()).map(organization_key));
        Ok(Context { receipts, pointers, organizations: store.get_many(organizations).await?, listings })
    }

    fn take(&self, row: &Row, context: &Context, transaction: &mut Transaction) -> Result<Taken, Problem> {
        if let Some(receipt) = self.receipt_key(row).and_then(|key| context.receipts.get(&key)) {
            return replay(&receipt.value, &row.draft, context);
        }
        let before = self.known_listing(row, context);
        let now = nearby_domain::now();
        let mut listing = match before.map(|before| &before.value) {
            None => Listing::create(row.draft.clone(), self.actor, row.received_at),
            Some(before) if self.known == KnownExternalId::Refuse => return Err(external_id_taken(before.id)),
            Some(before)
                if !before.is_managed_by(self.actor, context.organization(before).map(|found| &found.value)) =>
            {
                return Err(Problem::forbidden("That listing belongs to an organization of which you are no member."));
            }
            Some(before) => {
                let mut listing = Listing { kind: row.draft.kind, ..before.clone() };
                listing.rewrite(row.draft.clone(), self.actor);
                listing.content.external_id.clone_from(&before.content.external_id);
                listing
            }
        };
        let organization = context.organization(&listing);
        place(&mut listing, organization, self.actor, transaction)?;
        if before.is_none_or(|before| before.value != listing) {
            before.into_iter().for_each(|_| listing.touch(now));
            transaction.save_listing(&listing, before);
        }
        if let Some(idempotency_key) = row.idempotency_key.clone() {
            let (user_id, digest, lapses_at) = (self.actor.id.clone(), digest(&row.draft), now + RECEIPT_KEPT_FOR);
            transaction.create(&Receipt {
                user_id,
                idempotency_key,
                digest,
                listing_id: listing.id,
                is_new: before.is_none(),
                lapses_at,
            });
        }
        Ok(Taken { listing, is_new: before.is_none() })
    }
}

fn replay(receipt: &Receipt, draft: &Draft, context: &Context) -> Result<Taken, Problem> {
    let clash = |message: &str| Problem::new(Code::Conflict, message).at("idempotency_key");
    if receipt.digest != digest(draft) {
        return Err(clash("This `Idempotency-Key` was used for another body."));
    }
    let listing = context.listings.get(&listing_key(receipt.listing_id));
    let listing = listing.ok_or_else(|| clash("The listing that this `Idempotency-Key` made has been deleted."))?;
    Ok(Taken { listing: listing.value.clone(), is_new: receipt.is_new })
}
