//! The users from whom a user takes no messages.

use jiff::Timestamp;
use nearby_domain::{Code, Problem, UserId};
use nearby_store::{Key, Revision, Store, StoreError, Stored, Transaction};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::limits::BLOCKED_USERS;
use crate::links::Keyed;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct BlockedUser {
    pub user_id: UserId,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
}

/// One record for each user, so that a message costs one read for each person, and no sort key holds a user's id.
#[derive(Default, Serialize, Deserialize)]
struct BlockList {
    /// Newest first.
    blocked: Vec<BlockedUser>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub by: UserId,
    pub of: UserId,
}

pub(crate) fn partition(user_id: &str) -> String {
    format!("blocks#{user_id}")
}

fn list_key(user_id: &str) -> Key {
    Key::new(partition(user_id), "-")
}

async fn load(store: &Store, user_id: &str) -> Result<(BlockList, Option<Revision>), StoreError> {
    let stored = store.get::<BlockList>(&list_key(user_id)).await?;
    Ok(stored.map(|Stored { value, revision }| (value, Some(revision))).unwrap_or_default())
}

/// Newest first.
pub async fn blocked_by(store: &Store, user_id: &str) -> Result<Vec<BlockedUser>, StoreError> {
    Ok(load(store, user_id).await?.0.blocked)
}

/// The inner error says that the list is full.
pub async fn block(
    store: &Store,
    transaction: &mut Transaction,
    user_id: &UserId,
    other: &UserId,
) -> Result<Result<(), Problem>, StoreError> {
    let (mut list, revision) = load(store, user_id).await?;
    if list.blocked.iter().any(|blocked| blocked.user_id == *other) {
        return Ok(Ok(()));
    }
    if list.blocked.len() >= BLOCKED_USERS {
        let message = format!("You may block at most {BLOCKED_USERS} users. Unblock one first.");
        return Ok(Err(Problem::new(Code::Conflict, message)));
    }
    list.blocked.insert(0, BlockedUser { user_id: other.clone(), created_at: nearby_domain::now() });
    transaction.replace(&Keyed { key: list_key(user_id), value: list }, revision);
    Ok(Ok(()))
}

pub async fn unblock(
    store: &Store,
    transaction: &mut Transaction,
    user_id: &UserId,
    other: &UserId,
) -> Result<(), StoreError> {
    let (mut list, revision) = load(store, user_id).await?;
    if let Some(at) = list.blocked.iter().position(|blocked| blocked.user_id == *other) {
        list.blocked.remove(at);
        transaction.replace(&Keyed { key: list_key(user_id), value: list }, revision);
    }
    Ok(())
}

/// The blocks between the user and any of the others, in either direction.
pub(crate) async fn between(store: &Store, user_id: &UserId, others: &[UserId]) -> Result<Vec<Block>, StoreError> {
    let keys = Vec::from_iter(others.iter().chain([user_id]).map(|user| list_key(user)));
    let lists = store.get_many::<BlockList>(keys).await?;
    let mut blocks = Vec::new();
    for other in others {
        for (by, of) in [(user_id, other), (other, user_id)] {
            let list = lists.get(&list_key(by));
            if list.is_some_and(|list| list.value.blocked.iter().any(|blocked| blocked.user_id == *of)) {
                blocks.push(Block { by: by.clone(), of: of.clone() });
            }
        }
    }
    Ok(blocks)
}
