//! Gives users the ids that another issuer knows them by.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::{Result, ensure};
use nearby_domain::backup::BackupRecord;
use serde_json::Value;

/// The names under which records hold a user's id, or a list of them.
const USER_FIELDS: [&str; 3] = ["user_id", "owner_id", "members"];
/// What a seller may fill with any names at all.
const FREE_FIELDS: [&str; 2] = ["specifications", "contact"];
/// Partitions whose keys hold numbers, which must not be taken for a user called `7`.
const NUMBERED_PARTITIONS: [&str; 3] = ["listings#", "outbox#", "schedule#"];

/// New ids by old.
pub struct Renames(HashMap<String, String>);

impl Renames {
    /// `users` are all that the backup has.
    pub fn new(pairs: Vec<(String, String)>, users: &BTreeSet<String>) -> Result<Self> {
        let mut renames = HashMap::new();
        for (old, new) in pairs {
            ensure!(users.contains(&old), "the backup has no user {old:?}; --dry-run lists those it has");
            ensure!((1..=255).contains(&new.len()), "the new id of {old:?} must have 1 to 255 bytes");
            ensure!(!old.contains('#'), "{old:?} cannot be renamed, since it holds a #");
            ensure!(renames.insert(old.clone(), new).is_none(), "{old:?} is given two new ids");
        }
        let mut taken = HashSet::new();
        for id in users.iter().map(|user| renames.get(user).unwrap_or(user)) {
            ensure!(taken.insert(id), "two users would both be {id:?}");
        }
        Ok(Self(renames))
    }

    pub fn of<'a>(&'a self, user: &'a str) -> &'a str {
        self.0.get(user).map_or(user, String::as_str)
    }

    pub fn apply(&self, record: &mut BackupRecord) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut value = serde_json::from_str(record.value.get())?;
        visit_users(&mut value, &mut |user| *user = self.of(user).to_owned());
        record.value = serde_json::value::to_raw_value(&value)?;
        if !NUMBERED_PARTITIONS.iter().any(|prefix| record.partition.starts_with(prefix)) {
            // These sort keys are the user's own words: external ids and idempotency keys.
            if !["owned#", "receipts#"].iter().any(|prefix| record.partition.starts_with(prefix)) {
                record.sort = self.in_key(&record.sort);
            }
            record.partition = self.in_key(&record.partition);
        }
        Ok(())
    }

    /// A key is parts joined by `#`, of which the first says what it is.
    fn in_key(&self, key: &str) -> String {
        let parts = key.split('#').enumerate().map(|(at, part)| if at == 0 { part } else { self.of(part) });
        parts.collect::<Vec<_>>().join("#")
    }
}

pub fn collect_users(record: &BackupRecord, users: &mut BTreeSet<String>) -> Result<()> {
    visit_users(&mut serde_json::from_str(record.value.get())?, &mut |user| users.extend([user.clone()]));
    Ok(())
}

fn visit_users(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| visit_users(item, visit)),
        Value::Object(fields) => {
            for (name, value) in fields.iter_mut().filter(|(name, _)| !FREE_FIELDS.contains(&name.as_str())) {
                if !USER_FIELDS.contains(&name.as_str()) {
                    visit_users(value, visit);
                    continue;
                }
                let ids = match value {
                    Value::Array(ids) => ids.as_mut_slice(),
                    id => std::slice::from_mut(id),
                };
                for id in ids {
                    if let Value::String(id) = id {
                        visit(id);
                    }
                }
            }
        }
        _ => {}
    }
}
