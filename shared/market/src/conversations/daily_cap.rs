//! Caps how many conversations a user starts in a day, so that nobody writes to every seller.

use jiff::Timestamp;
use nearby_store::{Key, Record, Store, StoreError, Transaction};
use serde::{Deserialize, Serialize};

use crate::limits::NEW_CONVERSATIONS_A_DAY;

const DAY_SECONDS: i64 = 86_400;

/// It lapses at midnight (UTC), which starts the next day's count.
#[derive(Serialize, Deserialize)]
struct DailyCount {
    count: u32,
    lapses_at: Timestamp,
    #[serde(skip)]
    partition: String,
}

pub(crate) fn daily_count_of(user_id: &str) -> String {
    format!("conversations-today#{user_id}")
}

impl Record for DailyCount {
    fn key(&self) -> Key {
        Key::new(&self.partition, "-")
    }

    fn lapses_at(&self) -> Option<Timestamp> {
        Some(self.lapses_at)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct DailyCapReached {
    pub seconds_left: i64,
}

/// Counts a new conversation of the user's.
pub async fn count_start(
    store: &Store,
    transaction: &mut Transaction,
    user_id: &str,
) -> Result<Result<(), DailyCapReached>, StoreError> {
    let now = nearby_domain::now().as_second();
    let midnight = (now / DAY_SECONDS + 1) * DAY_SECONDS;
    let lapses_at = Timestamp::from_second(midnight).unwrap_or(Timestamp::MAX);
    let mut today = DailyCount { count: 1, lapses_at, partition: daily_count_of(user_id) };
    let stored = store.get::<DailyCount>(&today.key()).await?;
    today.count += stored.as_ref().map_or(0, |stored| stored.value.count);
    if today.count > NEW_CONVERSATIONS_A_DAY {
        return Ok(Err(DailyCapReached { seconds_left: midnight - now }));
    }
    transaction.replace(&today, stored.map(|stored| stored.revision));
    Ok(Ok(()))
}
