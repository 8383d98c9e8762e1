//! A user's conversations, merged from their own list and their organizations', and what is unread in them.

use futures::future::{try_join, try_join_all};
use nearby_domain::Owner;
use nearby_domain::ids::ConversationId;
use nearby_store::{Range, Store, StoreError, Stored};
use serde::Serialize;
use uuid::Uuid;

use super::record::{ConversationRecord, LATEST, Pointer, UNREAD, conversation_key, list_of};
use crate::limits::COUNTED_UNREAD;
use crate::organizations;

/// A page of the list, read from pointers alone. It serialises differently whenever the full page would.
#[derive(Serialize)]
pub struct ListPage {
    pointers: Vec<Pointer>,
    pub next: Option<String>,
    /// The unread messages of all the user's conversations, up to [`COUNTED_UNREAD`].
    pub unread: usize,
}

async fn pointers_in(store: &Store, ranges: Vec<Range>, most: usize) -> Result<Vec<Pointer>, StoreError> {
    let lists = try_join_all(ranges.iter().map(|range| store.list::<Pointer>(range, most))).await?;
    Ok(lists.into_iter().flatten().map(|stored| stored.value).collect())
}

/// The conversation with the latest message first.
pub async fn list_page(
    store: &Store,
    user_id: &str,
    cursor: Option<&str>,
    limit: usize,
) -> Result<ListPage, StoreError> {
    // Every list is sorted by the last message's id, so one such id is a position in all of them.
    let from = cursor.map_or(Ok(Uuid::max()), Uuid::try_parse).map_err(|_| StoreError::BadCursor)?;
    let mut lists = vec![Range::of(list_of(&Owner::User(user_id.into())))];
    for id in organizations::joined_by(store, user_id).await? {
        lists.push(Range::of(list_of(&Owner::Organization(id.into()))));
    }
    let latest = lists.iter().map(|list| list.clone().between(LATEST, format!("{LATEST}{from}")).descending());
    let latest = pointers_in(store, latest.collect(), limit + 1);
    let unread = lists.iter().map(|list| list.clone().starting_with(UNREAD));
    let unread = pointers_in(store, unread.collect(), COUNTED_UNREAD);
    let (mut pointers, unread) = try_join(latest, unread).await?;

    pointers.sort_by_key(|pointer| std::cmp::Reverse(pointer.last_message_id));
    // A buyer who has since joined the seller has the conversation in two lists.
    pointers.dedup_by_key(|pointer| pointer.id);
    let next = pointers.get(limit).map(|pointer| pointer.last_message_id.to_string());
    pointers.truncate(limit);
    let unread: usize = unread.iter().map(|pointer| pointer.unread as usize).sum();
    Ok(ListPage { pointers, next, unread: unread.min(COUNTED_UNREAD) })
}

impl ListPage {
    pub async fn conversations(&self, store: &Store) -> Result<Vec<Stored<ConversationRecord>>, StoreError> {
        let keys = Vec::from_iter(self.pointers.iter().map(|pointer| conversation_key(pointer.id)));
        let mut found = store.get_many(keys.clone()).await?;
        Ok(keys.iter().filter_map(|key| found.remove(key)).collect())
    }
}

/// The messages of one conversation that wait for a user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unread {
    pub count: u32,
    pub listing_title: Option<String>,
    /// The name of the other side.
    pub sender_name: Option<String>,
}

/// `None` if all is read, if the user is on neither side, or if one side has blocked the other.
pub async fn unread_by(store: &Store, user_id: &str, id: ConversationId) -> Result<Option<Unread>, StoreError> {
    let Some(Stored { value: conversation, .. }) = store.get::<ConversationRecord>(&conversation_key(id)).await? else {
        return Ok(None);
    };
    let organization = conversation.organization(store).await?;
    let Some(role) = conversation.role_with(user_id, organization.as_ref()) else { return Ok(None) };
    let count = conversation.unread(role);
    if count == 0 || !conversation.blocks(store, organization.as_ref(), &user_id.into()).await?.is_empty() {
        return Ok(None);
    }
    let sender_name = conversation.side(role.other()).name.clone();
    Ok(Some(Unread { count, listing_title: conversation.listing_title, sender_name }))
}
