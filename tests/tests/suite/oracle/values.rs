//! Random specifications, and a brute-force reading of a listing's values.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

/// The last has signs that mean something in a regular expression, and starts as another key does.
pub const KEYS: [&str; 4] = ["size", "colour", "new", "size.* (ü)"];

fn choices(list: Value) -> Vec<Value> {
    list.as_array().unwrap().clone()
}

prop_compose! {
    pub fn specifications()(
        size in select(choices(json!([null, 0, 42, "42", "120 000 km", 9.99, -3, "large", [7, 42, 7]]))),
        colour_key in select(vec!["colour", "Colour "]),
        colour in select(choices(json!([null, "Red", "red", "Blue", ["RED", "Blue", "red"], {"nested": "Red"}]))),
        new in select(choices(json!([null, true, false, "Yes"]))),
        odd in select(choices(json!([null, 4, 250]))),
    ) -> Value {
        json!({"size": size, colour_key: colour, "new": new, KEYS[3]: odd})
    }
}

fn entries(listing: &Value, name: &str) -> Vec<Value> {
    let specifications = &listing["specifications"];
    let value = match name {
        "tag" => listing["tags"].clone(),
        "path" => json!(listing["subcategory"].as_str().map(|own| format!("{} > {own}", text(&listing["category"])))),
        "stars" => json!(listing["rating"].as_f64().map(|rating| rating as u8)),
        "colour" if specifications[name].is_null() => specifications["Colour "].clone(),
        _ if KEYS.contains(&name) => specifications[name].clone(),
        _ => listing[name].clone(),
    };
    let entries = value.as_array().cloned().unwrap_or_else(|| vec![value]);
    entries.into_iter().filter(|entry| !entry.is_null() && !entry.is_object()).collect()
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub fn plain(value: &str) -> String {
    value.to_lowercase().replace("yes", "true")
}

pub fn texts(listing: &Value, name: &str) -> BTreeSet<String> {
    entries(listing, name).iter().map(|entry| plain(&text(entry))).collect()
}

pub fn numbers(listing: &Value, name: &str) -> Vec<f64> {
    let number = |entry: &Value| text(entry).replace("120 000 km", "120000").parse().ok();
    let mut numbers: Vec<f64> = entries(listing, name).iter().filter_map(number).collect();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}
