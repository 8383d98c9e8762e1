//! Gives users the ids that another issuer knows them by.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::{Result, ensure};
use nearby_domain::backup::BackupRecord;
use serde_json::Value;

/// The names under which records hold a user's id, or a list of them.
const USER_FIELDS: [&str; 8] =
    ["user_id", "owner_id", "customer_id", "admin_id", "resolved_by", "user", "members", "invited"];
/// What a user may fill with any names at all.
const FREE_FIELDS: [&str; 3] = ["specifications", "contact", "params"];
/// A partition is `kind#name`, or `kind#user#name` for a seller, where the name is a user's id or a UUID.
/// These kinds have a number or a word instead, which must not be taken for a user called `7` or `open`.
const OTHER_PARTITIONS: [&str; 5] = ["listings", "outbox", "schedule", "watched", "reports"];

/// New ids by old.
pub struct Renames(HashMap<String, String>);

impl Renames {
    /// `users` are all that the backup has.
    pub fn new(pairs: Vec<(String, String)>, users: &BTreeSet<String>) -> Result<Self> {
        let mut renames = HashMap::new();
        for (old, new) in pairs {
            ensure!(users.contains(&old), "the backup has no user {old:?}; --dry-run lists those it has");
            ensure!((1..=255).contains(&new.len()), "the new id of {old:?} must have 1 to 255 bytes");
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
        let value = with_users_visited(record, &mut |user| *user = self.of(user).to_owned())?;
        record.value = serde_json::value::to_raw_value(&value)?;
        if let Some((kind, name)) = record.partition.split_once('#')
            && !OTHER_PARTITIONS.contains(&kind)
        {
            record.partition = match name.strip_prefix("user#").filter(|_| !self.0.contains_key(name)) {
                Some(seller) => format!("{kind}#user#{}", self.of(seller)),
                None => format!("{kind}#{}", self.of(name)),
            };
        }
        Ok(())
    }
}

pub fn collect_users(record: &BackupRecord, users: &mut BTreeSet<String>) -> Result<()> {
    with_users_visited(record, &mut |user| users.extend([user.clone()])).map(drop)
}

fn with_users_visited(record: &BackupRecord, visit: &mut impl FnMut(&mut String)) -> Result<Value> {
    let mut value: Value = serde_json::from_str(record.value.get())?;
    match value.get_mut("id") {
        // The link from a wanted listing to its owner.
        Some(Value::String(owner)) if record.partition.starts_with("wanted#") => visit(owner),
        _ => visit_users(&mut value, visit),
    }
    Ok(value)
}

fn visit_users(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| visit_users(item, visit)),
        Value::Object(fields) => {
            // An organization's id stands in for an erased author, and an empty one for a report that nobody filed.
            let organization_id = fields.get("organization_id").and_then(Value::as_str).unwrap_or_default().to_owned();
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
                    if let Value::String(id) = id
                        && !id.is_empty()
                        && *id != organization_id
                    {
                        visit(id);
                    }
                }
            }
        }
        _ => {}
    }
}
