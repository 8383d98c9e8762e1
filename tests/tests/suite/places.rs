//! Towns in the API. The table's own tests cover spellings and ranking.

use serde_json::{Value, json};

use crate::harness::{Server, encoded};

fn at(title: &str, lat: f64, lng: f64) -> Value {
    json!({"title": title, "category": "Things", "location": {"lat": lat, "lng": lng}})
}

#[test]
fn towns_are_found_by_name_id_point_and_box() {
    let server = Server::start();
    let results = |query: &str| server.nobody().get(&format!("/places?{query}")).expect(200)["results"].clone();
    let leipzig = json!({"id": "2879139", "name": "Leipzig", "region": "Saxony", "country": "DE",
        "location": {"lat": 51.33962, "lng": 12.37129}, "population": 504971, "district": false});
    for query in ["q=leipz", "q=2879139", "q=Liepzig", "lat=51.33&lng=12.33", "bbox=12,51,13,52"] {
        assert_eq!(results(query)[0], leipzig, "{query}");
    }
    assert_eq!(results("q=Dubl&lat=40&lng=-83")[0]["region"], "Ohio");
    assert_eq!(results("q=a&limit=3").as_array().unwrap().len(), 3);
    assert_eq!(results("q=%22%3C%00"), json!([]));
    let too_long = format!("q={}", "a".repeat(201));
    for (query, field) in [("", "q"), (&*too_long, "q"), ("lat=51", "lng"), ("q=a&bbox=1,2,3,4", "bbox")] {
        assert_eq!(server.nobody().get(&format!("/places?{query}")).expect(400)["field"], field, "{query}");
    }
}

#[test]
fn a_search_takes_a_town_for_its_middle() {
    let server = Server::start();
    server.load([at("Sofa in the south", 48.14, 11.56), at("Sofa in the east", 51.33, 12.33)]);
    let nobody = server.nobody();
    for place in ["München", "Мюнхен", "2867714"] {
        let page = nobody.get(&format!("/products?q=sofa&sort=distance&place={}", encoded(place))).expect(200);
        assert_eq!(page["total"], 1);
        assert_eq!(page["place"]["id"], "2867714");
        assert_eq!(page["results"][0]["town"], "Munich");
    }
    // The same circle as above, which the cache must not answer with a `place`.
    let by_point = nobody.get("/products?q=sofa&sort=distance&lat=48.13743&lng=11.57549").expect(200);
    assert_eq!(by_point["place"], Value::Null);
    assert_eq!(nobody.all_pages("/search?place=Leipzig&max_distance_km=500&limit=1").len(), 2);
    assert_eq!(nobody.get("/suggest?q=so&place=Leipzig").expect(200), json!(["Sofa in the east"]));

    let unknown = nobody.get("/search?place=Liepzig").expect(400);
    assert_eq!(unknown["code"], "invalid_place");
    assert!(unknown["error"].as_str().unwrap().contains("Leipzig"));
    assert_eq!(nobody.get("/search?place=Leipzig&lat=1&lng=1").expect(400)["field"], "place");
}

#[test]
fn a_saved_search_takes_a_town() {
    let server = Server::start();
    let bob = server.user("bob");
    bob.post("/me/saved-searches", json!({"name": "Sofas", "params": {"place": "Liepzig"}})).expect(400);
    bob.post("/me/saved-searches", json!({"name": "Sofas", "params": {"q": "sofa", "place": "Leipzig"}})).expect(201);
    server.load([at("Sofa in the south", 48.14, 11.56), at("Sofa in the east", 51.33, 12.33)]);
    let notifications = bob.all_pages("/me/notifications?limit=10");
    assert_eq!(notifications.len(), 1);
    assert!(notifications[0].to_string().contains("Sofa in the east"));
}

#[test]
fn a_listing_shows_its_town_and_can_be_sent_back() {
    let server = Server::start();
    let ann = server.user("ann");
    let path = ann.list("/community", at("Sofa", 51.33, 12.33));
    let mut listing = server.nobody().get(&path).expect(200);
    assert_eq!(listing["town"], "Leipzig");
    listing["location"] = json!({"lat": 51.05, "lng": 13.74});
    assert_eq!(ann.put(&path, listing).expect(200)["town"], "Dresden");
    assert_eq!(ann.get("/me/listings").expect(200)["results"][0]["town"], "Dresden");
    assert_eq!(ann.patch(&path, json!({"location": null})).expect(200)["town"], Value::Null);
}

#[test]
fn the_town_tells_nothing_about_a_hidden_location() {
    let server = Server::start();
    let ann = server.user("ann");
    let town_at = |point: &Value| {
        let found = ann.get(&format!("/places?lat={}&lng={}", point["lat"], point["lng"])).expect(200);
        found["results"][0]["name"].clone()
    };
    // A walk out of Leipzig, on which some points lie across a boundary from their grid cell's middle.
    let mut differing = 0;
    for step in 0..60 {
        let mut body = at("Sofa", 51.29 - f64::from(step) * 0.001, 12.37);
        body["location_precision"] = json!("approximate");
        let shown = server.nobody().get(&ann.list("/community", body.clone())).expect(200);
        assert_eq!(shown["town"], town_at(&shown["location"]));
        differing += usize::from(shown["town"] != town_at(&body["location"]));
    }
    assert!(differing > 0);
}
