//! Changing a listing with a JSON merge patch (RFC 7396).

use serde_json::Value;

use crate::draft::{Draft, normalized};
use crate::{Listing, Problem, fields};

impl Draft {
    /// The listing with the patch applied.
    pub fn patched(listing: &Listing, patch: Value) -> Result<Self, Problem> {
        let mut body = serde_json::json!(listing.content);
        let patch = normalized(patch)?;
        // The merge drops nulls. They are put back so that a misspelt name is still refused.
        let nulls: Vec<String> = patch.iter().filter(|entry| entry.1.is_null()).map(|entry| entry.0.clone()).collect();
        merge(&mut body, Value::Object(patch));
        for name in nulls {
            body[name] = Value::Null;
        }
        Self::read(listing.kind, body)
    }
}

fn merge(target: &mut Value, patch: Value) {
    let Value::Object(patch) = patch else { return *target = patch };
    let mut merged = fields::object(target.take()).unwrap_or_default();
    for (name, value) in patch {
        if value.is_null() {
            merged.shift_remove(&name);
        } else {
            merge(merged.entry(name).or_insert(Value::Null), value);
        }
    }
    *target = Value::Object(merged);
}
