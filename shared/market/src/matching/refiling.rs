//! Files an area's watches again after the analyser has changed, since their words may now have other terms.
//!
//! The first listing that looks into such an area has this done before it is matched. So no alert is missed while a
//! migration waits for its turn, and a restored backup needs no step of its own. The area's directory holds the
//! progress, which lets one job go on where another stopped.

use std::collections::BTreeSet;

use nearby_jobs::Outbox;
use nearby_store::{StoreError, Transaction};
use nearby_text::ANALYSER_VERSION;

use super::areas::Area;
use super::postings::{self, Directory, Posting};
use super::watch::{Watch, watch_key};
use crate::links::Keyed;

const POSTINGS_IN_A_STEP: usize = 200;

/// Goes through the next postings of the area, and returns its directory as it then is.
pub(super) async fn refile_some(outbox: &Outbox, area: Area) -> Result<Directory, StoreError> {
    let store = outbox.store();
    let key = postings::directory_key(area);
    let read_directory = async || store.get::<Directory>(&key).await?.ok_or(StoreError::Conflict);
    let before = read_directory().await?.value;
    if before.is_current() {
        return Ok(before);
    }
    let cursor = before.refiled_to.as_deref().filter(|_| before.analyser == ANALYSER_VERSION);
    let page = store.page::<Posting>(&postings::all_lists(area), cursor, POSTINGS_IN_A_STEP).await?;
    let keys = BTreeSet::from_iter(page.records.iter().map(|posting| watch_key(&posting.value)));
    for stored in store.get_many::<Watch>(keys).await?.into_values() {
        let mut transaction = Transaction::default();
        if Watch::refile(store, &mut transaction, stored, area).await? {
            outbox.commit(transaction).await?;
        }
    }

    // Refiling may have added buckets, and another job may have come further.
    let after = read_directory().await?;
    if (after.value.analyser, &after.value.refiled_to) != (before.analyser, &before.refiled_to) {
        return Ok(after.value);
    }
    let value = Directory { analyser: ANALYSER_VERSION, refiled_to: page.next, ..after.value };
    let mut transaction = Transaction::default();
    transaction.replace(&Keyed { key: key.clone(), value: &value }, Some(after.revision));
    outbox.commit(transaction).await.map(|()| value)
}
