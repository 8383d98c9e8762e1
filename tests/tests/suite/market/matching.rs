//! Saved searches against the search itself, on random listings and searches.

use std::collections::BTreeSet;

use fastrand::Rng;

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

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn place(random: &mut Rng) -> (f64, f64) {
    let (lat, lng) = pick(random, &TOWNS);
    (lat + (random.f64() - 0.5) * 0.4, (lng + (random.f64() - 0.5) * 0.6 + 540.0) % 360.0 - 180.0)
}

fn listing(random: &mut Rng) -> Value {
    let mut words = |count| Vec::from_iter((0..count).map(|_| pick(random, &WORDS))).join(" ");
    let (title, description, (lat, lng)) = (words(2), words(2), place(random));
    let own = match random.u8(..6) {
        0 => json!({"type": "service", "service_radius_km": pick(random, &[10, 400])}),
        1 => json!({"type": "service", "remote_service": true, "location": null}),
        2 => {
            json!({"type": "community", "location_precision": "approximate", "listing_type": pick(random, &["lend", "wanted"])})
        }
        3 => json!({"type": "product", "status": pick(random, &["draft", "active", "active"])}),
        _ => json!({"type": "product", "price": random.u8(..100)}),
    };
    with(
        json!({"title": title, "description": description, "category": pick(random, &CATEGORIES), "location": {"lat": lat, "lng": lng}}),
        own,
    )
}

fn search(random: &mut Rng) -> Vec<(&'static str, String)> {
    let (first, second, (lat, lng)) = (pick(random, &WORDS), pick(random, &WORDS), place(random));
    let q = match random.u8(..10) {
        0 => String::new(),
        1 => format!("{first} {second}"),
        2 => format!("\"{first}\""),
        3 => format!("{first} OR {second}"),
        4 => format!("{first} -{second}"),
        5 => format!("{}*", String::from_iter(first.chars().take(3))),
        6 => format!("I need a {first}"),
        _ => first.to_owned(),
    };
    let near = [
        ("lat", lat.to_string()),
        ("lng", lng.to_string()),
        ("max_distance_km", pick(random, &[15, 30, 240, 900]).to_string()),
    ];
    let mut params = vec![("q", q)];
    match random.u8(..6) {
        0 => {}
        1 => params
            .push(("bbox", format!("{},{},{},{}", lng - 0.3, lat - 0.2, (lng + 540.3) % 360.0 - 180.0, lat + 0.2))),
        2 => params.extend(near.into_iter().chain([("reach", pick(random, &["include", "only"]).to_owned())])),
        _ => params.extend(near),
    }
    params.retain(|(name, value)| *name != "bbox" || !value.starts_with("-180"));
    let filter = pick(random, &[("category", "sport"), ("price_max", "50"), ("type", "product")]);
    params.extend((random.u8(..3) == 0).then(|| (filter.0, filter.1.to_owned())));
    params
}

#[test]
fn a_saved_search_notifies_exactly_of_what_the_search_finds() {
    let ((server, _), mut random) = (server_with_faults(), Rng::with_seed(11));
    let searches =
        Vec::from_iter((0..100).map(|number| (server.user(&format!("watcher-{number}")), search(&mut random))));
    for (watcher, params) in &searches {
        save_search(watcher, Value::from_iter(params.iter().cloned()));
    }
    // Set after the searches were saved, and still in force for them.
    let synonyms = json!([{"words": ["sofa", "couch"]}, {"from": "bicycle", "words": ["bike", "garden hose"]}]);
    server.admin().put("/admin/synonyms", json!({"synonyms": synonyms})).expect(200);
    let listings = Vec::from_iter((0..60).map(|_| listing(&mut random)));
    let written = server.user("seller").post("/listings/batch", json!({"listings": listings})).expect(200);
    assert_eq!(column(written["results"].as_array().unwrap(), "status"), json!(vec![201; 60]));
    server.settle();

    let mut searches_with_matches = 0;
    for (watcher, params) in &searches {
        let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(params).finish();
        let page = watcher.get(&format!("/search?{query}&match=all&limit=100")).expect(200);
        assert_eq!(page["corrected_query"], Value::Null, "{params:?}");
        let found = BTreeSet::from_iter(page["results"].as_array().unwrap().iter().map(|result| text(&result["id"])));
        let mut notified =
            Vec::from_iter(all(watcher, "/me/notifications").iter().map(|entry| text(&entry["listing_id"])));
        notified.sort();
        searches_with_matches += usize::from(!found.is_empty());
        assert_eq!(notified, Vec::from_iter(found), "{params:?}");
    }
    assert!((45..100).contains(&searches_with_matches), "{searches_with_matches} searches found something");
}
