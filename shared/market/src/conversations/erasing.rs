//! Takes an erased person or organization out of conversations. The other side keeps what it wrote itself.

use nearby_domain::ids::ConversationId;
use nearby_domain::policy::ConversationRole;
use nearby_domain::{Owner, UserId};
use nearby_store::{Key, Range, Record, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};

use super::entries::{ConversationItem, MessageRecord, entries_of};
use super::record::{ConversationRecord, Pointer, Side, conversation_key, list_of};
use crate::links::Keyed;

const ENTRIES_IN_A_STEP: usize = 80;

/// A conversation whose entries an erasure has to go through, and how far it has come.
#[derive(Serialize, Deserialize)]
struct Written {
    id: ConversationId,
    cursor: Option<String>,
}

fn written_by(author: &Owner) -> String {
    format!("conversations-written#{author}")
}

fn written(author: &Owner, id: ConversationId, cursor: Option<String>) -> Keyed<Written> {
    Keyed { key: Key::new(written_by(author), id.to_string()), value: Written { id, cursor } }
}

/// The conversation is not in a member's own list, and they may have left the organization when they are erased.
pub(super) fn note_member_wrote(transaction: &mut Transaction, member: &UserId, id: ConversationId) {
    transaction.put(&written(&Owner::User(member.clone()), id, None));
}

/// Does one step's worth, and returns whether there was anything to do.
pub(crate) async fn erase_some(
    store: &Store,
    transaction: &mut Transaction,
    erased: &Owner,
) -> Result<bool, StoreError> {
    if let Some(key) = store.keys(&Range::of(list_of(erased)), 1).await?.pop() {
        let pointer = store.get::<Pointer>(&key).await?.ok_or(StoreError::Conflict)?;
        transaction.delete(key);
        return erase_side(store, transaction, erased, pointer.value.id).await.map(|()| true);
    }
    let Some(next) = store.list::<Written>(&Range::of(written_by(erased)), 1).await?.pop() else { return Ok(false) };
    erase_entries(store, transaction, erased, next.value).await.map(|()| true)
}

/// Closes the conversation first, so that no message comes in behind the erasure.
async fn erase_side(
    store: &Store,
    transaction: &mut Transaction,
    erased: &Owner,
    id: ConversationId,
) -> Result<(), StoreError> {
    let Some(stored) = store.get::<ConversationRecord>(&conversation_key(id)).await? else { return Ok(()) };
    let mut conversation = stored.value.clone();
    for role in ConversationRole::BOTH {
        if conversation.side(role).party.as_ref() != Some(erased) {
            continue;
        }
        *conversation.side_mut(role) = Side::default();
        conversation.mark_read(role.other(), None);
        if let Some(last) = conversation.last_message.as_mut().filter(|last| last.role == role) {
            last.preview = None;
        }
        if role == ConversationRole::Seller {
            conversation.listing_title = None;
        }
    }
    conversation.save(transaction, Some(&stored));
    transaction.put(&written(erased, id, None));
    Ok(())
}

async fn erase_entries(
    store: &Store,
    transaction: &mut Transaction,
    erased: &Owner,
    Written { id, cursor }: Written,
) -> Result<(), StoreError> {
    let stored = store.get::<ConversationRecord>(&conversation_key(id)).await?;
    let remains = |role| stored.as_ref().is_some_and(|stored| stored.value.side(role).party.is_some());
    let is_abandoned = !ConversationRole::BOTH.into_iter().any(remains);
    let page = store.page::<ConversationItem>(&entries_of(id), cursor.as_deref(), ENTRIES_IN_A_STEP).await?;
    for Stored { value: entry, revision } in page.records {
        let key = entry.key();
        match entry {
            _ if is_abandoned => transaction.delete(key),
            ConversationItem::Message(message) if !remains(message.role) => transaction.delete(key),
            // What a member wrote is the organization's, and only the name is theirs.
            ConversationItem::Message(message) if message.user_id.clone().map(Owner::User).as_ref() == Some(erased) => {
                let message = MessageRecord { user_id: None, user_name: None, ..message };
                transaction.replace(&ConversationItem::Message(message), Some(revision));
            }
            _ => {}
        }
    }

    let is_done = page.next.is_none();
    let rest = written(erased, id, page.next);
    if is_done {
        transaction.delete(rest.key)
    } else {
        transaction.put(&rest)
    }
    match &stored {
        Some(stored) if is_abandoned && is_done => transaction.delete_read(stored),
        Some(stored) => {
            let conversation = ConversationRecord { version: stored.value.version + 1, ..stored.value.clone() };
            conversation.save(transaction, Some(stored));
        }
        None => {}
    }
    Ok(())
}
