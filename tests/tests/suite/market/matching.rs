//! Saved searches against the search itself, on random listings and searches.

use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use super::*;

/// So few that every one is common in the index, where a search corrects nothing.
const WORDS: [&str; 22] = [
    "bike",
    "bikes",
    "bicycle",
    "sofa",
    "couch",
    "red",
    "garden",
    "hose",
    "lawn mower",
    "lawnmower",
    "Kinderfahrrad",
    "Fahrrad",
    "Stühle",
    "Stuhl",
    "диван",
    "диваны",
    "самсунг",
    "samsung",
    "128gb",
    "KX-20",
    "repair",
    "repairing",
];
const CATEGORIES: [&str; 3] = ["Home", "Sport", "Tools"];
/// Berlin, a corner of both grids, the antimeridian, and the far north.
const TOWNS: [(f64, f64); 4] = [(52.52, 13.4), (50.0, 12.0), (-16.8, 179.99), (78.2, 15.6)];

type Parameters = Vec<(&'static str, String)>;

fn place() -> impl Strategy<Value = (f64, f64)> {
    (select(&TOWNS), -0.2..0.2, -0.3..0.3).prop_map(|((lat, lng), north, east)| (lat + north, wrapped(lng + east)))
}

fn wrapped(longitude: f64) -> f64 {
    (longitude + 540.0) % 360.0 - 180.0
}

fn two_words() -> impl Strategy<Value = String> {
    vec(select(&WORDS), 2).prop_map(|words| words.join(" "))
}

fn listing() -> impl Strategy<Value = Value> {
    let fields_of_its_type = prop_oneof![
        2 => (0..100).prop_map(|price| json!({"type": "product", "price": price})),
        1 => select(&["active", "active", "draft"]).prop_map(|status| json!({"type": "product", "status": status})),
        1 => select(&[10, 400]).prop_map(|km| json!({"type": "service", "service_radius_km": km})),
        1 => Just(json!({"type": "service", "remote_service": true, "location": null})),
        1 => select(&["lend", "wanted"])
            .prop_map(|kind| json!({"type": "community", "location_precision": "approximate", "listing_type": kind})),
    ];
    let parts = (two_words(), two_words(), select(&CATEGORIES), place(), fields_of_its_type);
    parts.prop_map(|(title, description, category, (lat, lng), own)| {
        let location = json!({"lat": lat, "lng": lng});
        with(json!({"title": title, "description": description, "category": category, "location": location}), own)
    })
}

fn query() -> impl Strategy<Value = String> {
    let word = || select(&WORDS);
    prop_oneof![
        1 => Just(String::new()),
        3 => word().prop_map(str::to_owned),
        1 => two_words(),
        1 => word().prop_map(|word| format!("\"{word}\"")),
        1 => (word(), word()).prop_map(|(first, second)| format!("{first} OR {second}")),
        1 => (word(), word()).prop_map(|(first, second)| format!("{first} -{second}")),
        1 => word().prop_map(|word| format!("{}*", String::from_iter(word.chars().take(3)))),
        1 => word().prop_map(|word| format!("I need a {word}")),
    ]
}

fn circle() -> impl Strategy<Value = Parameters> {
    (place(), select(&[15, 30, 240, 900])).prop_map(|((lat, lng), km)| {
        vec![("lat", lat.to_string()), ("lng", lng.to_string()), ("max_distance_km", km.to_string())]
    })
}

fn area() -> impl Strategy<Value = Parameters> {
    let bbox =
        |(lat, lng): (f64, f64)| format!("{},{},{},{}", wrapped(lng - 0.3), lat - 0.2, wrapped(lng + 0.3), lat + 0.2);
    prop_oneof![
        1 => Just(Vec::new()),
        3 => circle(),
        1 => place().prop_map(move |centre| vec![("bbox", bbox(centre))]),
        1 => (circle(), select(&["include", "only"]))
            .prop_map(|(circle, reach)| [circle, vec![("reach", reach.to_owned())]].concat()),
    ]
}

fn search() -> impl Strategy<Value = Parameters> {
    let filter = select(&[("category", "sport"), ("price_max", "50"), ("type", "product")]);
    (query(), area(), prop::option::weighted(0.33, filter)).prop_map(|(query, mut parameters, filter)| {
        parameters.push(("q", query));
        parameters.extend(filter.map(|(name, value)| (name, value.to_owned())));
        parameters
    })
}

/// Saves each search for a user of its own, then posts the listings.
fn watchers_of(server: &Server, searches: &[Parameters], listings: &[Value]) -> Vec<Client> {
    let watchers = Vec::from_iter((0..searches.len()).map(|number| server.user(&format!("watcher-{number}"))));
    for (watcher, parameters) in watchers.iter().zip(searches) {
        save_search(watcher, Value::from_iter(parameters.iter().cloned()));
    }
    // Set after the searches were saved, and still in force for them.
    let synonyms = json!([{"words": ["sofa", "couch"]}, {"from": "bicycle", "words": ["bike", "garden hose"]}]);
    server.admin().put("/admin/synonyms", json!({"synonyms": synonyms})).expect(200);
    let written = server.user("seller").post("/listings/batch", json!({"listings": listings})).expect(200);
    assert_eq!(column(written["results"].as_array().unwrap(), "status"), json!(vec![201; listings.len()]));
    server.settle();
    watchers
}

#[test]
fn a_saved_search_notifies_exactly_of_what_the_search_finds() {
    let config = ProptestConfig {
        cases: 1,
        max_shrink_iters: 300,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let searches_with_matches = Cell::new(0);
    let mut runner = TestRunner::new(config);
    let listings = vec(listing(), 60).new_tree(&mut runner).unwrap().current();
    // Any of the searches may be dropped, so that a failure shrinks to the one at fault.
    let searches = vec(prop::option::weighted(0.99, search()), 100);
    let outcome = runner.run(&searches, |searches| {
        let searches = Vec::from_iter(searches.into_iter().flatten());
        let (server, _) = server_with_faults();
        for (watcher, parameters) in watchers_of(&server, &searches, &listings).iter().zip(&searches) {
            let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish();
            let page = watcher.get(&format!("/search?{query}&match=all&limit=100")).expect(200);
            prop_assert_eq!(&page["corrected_query"], &Value::Null, "{}", query);
            let results = page["results"].as_array().unwrap();
            let found = BTreeSet::from_iter(results.iter().map(|result| text(&result["id"])));
            let notifications = all(watcher, "/me/notifications");
            let mut notified = Vec::from_iter(notifications.iter().map(|entry| text(&entry["listing_id"])));
            notified.sort();
            searches_with_matches.update(|count| count + usize::from(!found.is_empty()));
            prop_assert_eq!(notified, Vec::from_iter(found), "{}", query);
        }
        Ok(())
    });
    outcome.unwrap();
    let searches_with_matches = searches_with_matches.get();
    assert!((45..100).contains(&searches_with_matches), "{searches_with_matches} searches found something");
}
