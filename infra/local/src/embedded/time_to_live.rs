//! Does what DynamoDB's time to live does.

use dynoxide::storage::{ScanParams, Storage};
use dynoxide::{AttributeValue, Item, Result};
use jiff::Timestamp;
use parking_lot::{Mutex, MutexGuard};

use super::transaction::atomically;

/// Requests wait for one page at most.
const ITEMS_IN_A_PAGE: usize = 500;

pub fn delete_lapsed(storage: &Mutex<Storage>) -> Result<usize> {
    let mut storage = storage.lock();
    let mut deleted = 0;
    let now = Timestamp::now().as_second();
    for table in storage.list_ttl_enabled_tables()? {
        let has_lapsed = |item: &str| {
            let item: Item = serde_json::from_str(item).unwrap_or_default();
            let expiry = table.ttl_attribute.as_ref().and_then(|name| item.get(name));
            matches!(expiry, Some(AttributeValue::N(second)) if second.parse().is_ok_and(|second: i64| second < now))
        };
        let mut last: Option<(String, String, String)> = None;
        loop {
            let page = ScanParams {
                limit: Some(ITEMS_IN_A_PAGE),
                exclusive_start_pk: last.as_ref().map(|row| row.0.as_str()),
                exclusive_start_sk: last.as_ref().map(|row| row.1.as_str()),
                ..ScanParams::default()
            };
            let mut rows = storage.scan_items(&table.table_name, &page)?;
            let lapsed = rows.iter().filter(|(_, _, item)| has_lapsed(item));
            let deletions = lapsed.map(|(pk, sk, _)| storage.delete_item(&table.table_name, pk, sk));
            deleted += atomically(&storage, || deletions.collect::<Result<Vec<_>>>())?.len();
            last = rows.pop();
            if last.is_none() {
                break;
            }
            MutexGuard::bump(&mut storage);
        }
    }
    Ok(deleted)
}
