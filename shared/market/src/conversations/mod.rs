//! Conversations between a buyer and a listing's owner: their records, each side's list of them, and their erasure.

mod booking_entries;
mod daily_cap;
mod entries;
mod erasing;
mod lists;
mod record;
mod sending;

pub(crate) use booking_entries::{add_booking, note_booking_change};
pub(crate) use daily_cap::daily_count_of;
pub use daily_cap::{DailyCapReached, count_start};
pub use entries::{ConversationItem, MessageRecord, entries_of, find_message};
pub(crate) use erasing::erase_some;
pub use lists::{ListPage, Unread, list_page, unread_by};
pub use nearby_domain::policy::ConversationRole;
pub(crate) use record::started_by;
pub use record::{ConversationRecord, LastMessage, Side, conversation_key, find_by_listing};
pub use sending::{send, start};
