//! Each kind of bad input gets its 4xx, and a message that names the cause.
//!
//! The snapshots hold whole error bodies. After a change that is meant, run these tests with `INSTA_UPDATE=always`.

use std::fmt::Write;

use nearby_domain::problem::excerpt;
use serde_json::{Value, json};

use crate::harness::{Client, Server};

/// Requests that were refused, each above its answer.
#[derive(Default)]
struct Refusals(String);

impl Refusals {
    fn add(&mut self, client: &Client, method: &str, path: &str, body: Value) {
        let reply = client.call(method, path, &body);
        assert!((400..500).contains(&reply.status), "{method} {path} {body} got {}", reply.status);
        // Ids differ from run to run.
        let route: Vec<&str> = path.split('/').map(|part| if is_id(part) { "{id}" } else { part }).collect();
        let body = if body.is_null() { String::new() } else { body.to_string().chars().take(160).collect() };
        let request = format!("{method} {} {body}", excerpt(&route.join("/")));
        writeln!(self.0, "{}\n  {} {}", request.trim_end(), reply.status, reply.json).unwrap();
    }
}

fn is_id(text: &str) -> bool {
    text.parse::<nearby_domain::ListingId>().is_ok()
}

#[test]
fn bad_listing_fields() {
    let server = Server::start();
    let ann = server.user("ann");
    let opening = |opening| json!({"availability_schedule": {"timezone": "UTC", "weekly": [opening]}});
    let products = [
        json!({"title": 5}),
        json!({"title": "  "}),
        json!({"title": "я".repeat(256)}),
        json!({"title": null, "titel": "Saw"}),
        json!({"category": null}),
        json!({"name": "Another"}),
        json!({"description": "x".repeat(20_001)}),
        json!({"price": -1}),
        json!({"price": 1.005}),
        json!({"price": "NaN"}),
        json!({"price": 100_000_000}),
        json!({"currency": "euro"}),
        json!({"location": {"lat": 91, "lng": 0}}),
        json!({"location": {"lat": 1}}),
        json!({"location": {"lat": 1, "lon": 1}}),
        json!({"location": [1, 2]}),
        json!({"location_precision": "rough"}),
        json!({"images": ["javascript:alert(1)"]}),
        json!({"images": [" https://example.com"]}),
        json!({"images": "https://example.com"}),
        json!({"tags": vec!["t"; 51]}),
        json!({"tags": [1]}),
        json!({"search_keywords": "k".repeat(101)}),
        json!({"status": "gone"}),
        json!({"expires_at": "tomorrow"}),
        json!({"expires_at": "1969-01-01T00:00:00Z"}),
        json!({"contact": {"phone": 1}}),
        json!({"external_id": true}),
        json!({"quantity_available": 1.5}),
        json!({"delivery_radius_km": 20_101}),
        json!({"negotiable": "yes"}),
        json!({"verified": 1}),
        json!({"specifications": []}),
        json!({"organization_id": "none"}),
        json!({"site_id": "none"}),
        json!({"availability_schedule": "daily"}),
        json!({"availability_schedule": {}}),
        json!({"availability_schedule": {"timezone": "Mars/Olympus"}}),
        json!({"availability_schedule": {"timezone": "UTC", "x": 1}}),
        json!({"availability_schedule": {"timezone": "UTC", "closed": ["2027-02-30"]}}),
        json!({"availability_schedule": {"timezone": "UTC", "closed": ["1 January 2027"]}}),
        opening(json!("mon")),
        opening(json!({"day": "mon", "from": "17:00", "to": "17:00"})),
        opening(json!({"day": "mon", "from": "24:00", "to": "03:00"})),
        opening(json!({"day": "mon", "from": "9:00", "to": "17:00"})),
        opening(json!({"day": "monday", "from": "09:00", "to": "17:00"})),
        opening(json!({"from": "09:00", "to": "17:00"})),
    ];
    let others = [
        ("/services", json!({"min_advance_booking_hours": 8761})),
        ("/services", json!({"certifications": ["c".repeat(256)]})),
        ("/services", json!({"requirements": "r".repeat(2001)})),
        ("/services", json!({"portfolio_urls": ["ftp://example.com"]})),
        ("/services", json!({"delivery_radius_km": 1})),
        ("/community", json!({"rate": true})),
        ("/community", json!({"pickup_available": 0})),
        ("/community", json!({"location": {"lat": 1, "lng": 1}, "pickup_location": {"lat": 2, "lng": 2}})),
    ];
    let mut refusals = Refusals::default();
    for (path, fields) in products.map(|fields| ("/products", fields)).into_iter().chain(others) {
        let mut body = json!({"title": "Saw", "category": "Tools"});
        body.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        refusals.add(&ann, "POST", path, body);
    }
    assert_eq!(ann.get("/me/listings").expect(200)["results"], json!([]));

    let saw = format!(
        "/listings/product/{}",
        ann.post("/products", json!({"title": "Saw", "category": "c"})).expect(201)["id"].as_str().unwrap()
    );
    for patch in [json!({"title": null}), json!({"prise": null}), json!({"location": {"lat": 1}}), json!([])] {
        refusals.add(&ann, "PATCH", &saw, patch);
    }
    insta::assert_snapshot!(refusals.0);
}

#[test]
fn a_field_of_another_type_of_listing_is_unknown() {
    let body = json!({"title": "Saw", "category": "c", "remote_service": true});
    let error = Server::start().user("ann").post("/products", body).expect(400);
    assert_eq!(error["code"], "unknown_field");
    assert_eq!(error["field"], "remote_service");
    let message = error["error"].as_str().unwrap();
    assert!(message.starts_with("Unknown field `remote_service`. The fields are: title, "), "{message}");
    assert!(message.contains("brand") && !message.contains("on_site_service"), "{message}");
}

#[test]
fn bad_fields_of_other_requests() {
    let server = Server::start();
    let admin = server.admin();
    let body = json!({"title": "Lessons", "category": "c", "booking_required": true});
    let lessons = server.user("ann").post("/services", body).expect(201)["id"].as_str().unwrap().to_owned();
    let bookings = format!("/listings/service/{lessons}/bookings");
    let review = format!("/listings/service/{lessons}/reviews/mine");
    let reports = format!("/listings/service/{lessons}/reports");
    let mut refusals = Refusals::default();
    for (method, path, body) in [
        ("PUT", "/admin/synonyms", json!({})),
        ("PUT", "/admin/synonyms", json!({"synonym": []})),
        ("PUT", "/admin/synonyms", json!({"synonyms": [["a", "b"]]})),
        ("PUT", "/admin/synonyms", json!({"synonyms": [{}]})),
        ("PUT", "/admin/synonyms", json!({"synonyms": [{"words": ["a"]}]})),
        ("PUT", "/admin/synonyms", json!({"synonyms": [{"words": vec!["a"; 11]}]})),
        ("POST", &bookings, json!({"start": "2099-01-01T10:00:00Z"})),
        ("POST", &bookings, json!({"start": "soon", "end": "later"})),
        ("POST", &bookings, json!({"begin": "2099-01-01T10:00:00Z"})),
        ("PATCH", &format!("/bookings/{lessons}"), json!({"status": "done"})),
        ("PATCH", &format!("/bookings/{lessons}"), json!({})),
        ("PUT", &review, json!({"rating": 6})),
        ("PUT", &review, json!({"text": "Good"})),
        ("POST", &reports, json!({"reason": " "})),
        ("POST", &reports, json!({"reason": "Spam", "details": 1})),
        ("POST", "/me/notifications/read", json!({"ids": ["first"]})),
        ("POST", "/me/saved-searches", json!({"name": "Bikes", "params": "q=bike"})),
        ("POST", "/me/saved-searches", json!({"name": "Bikes"})),
        ("POST", "/me/saved-searches", json!({"name": "Bikes", "params": {"lat": 1}})),
        ("POST", "/organizations", json!({})),
        ("POST", "/organizations", json!({"name": " "})),
        ("POST", "/organizations", json!({"name": "Shop", "sites": [{"id": "a"}, {"id": "a"}]})),
        ("POST", "/organizations", json!({"name": "Shop", "sites": [{"adress": "1 High Street"}]})),
        ("POST", "/organizations", json!({"name": "Shop", "sites": [{"location": {"lat": 1}}]})),
        ("GET", "/nowhere", Value::Null),
        ("DELETE", "/search", Value::Null),
    ] {
        refusals.add(&admin, method, path, body);
    }
    insta::assert_snapshot!(refusals.0);
}

#[test]
fn bad_bodies() {
    let server = Server::start();
    let send = |path, body: Vec<u8>| server.user("ann").try_send("POST", path, body).unwrap();
    let nested = |depth| {
        format!(r#"{{"title":"a","category":"b","specifications":{}1{}}}"#, r#"{"a":"#.repeat(depth), "}".repeat(depth))
    };
    let malformed = [
        "",
        "{",
        "[]",
        "null",
        r#"{"price":NaN}"#,
        r#"{"price":1e999}"#,
        r#"{"title":"\ud800"}"#,
        &nested(32),
        &nested(5_000),
    ];
    for body in malformed.map(|body| body.as_bytes().to_vec()).into_iter().chain([b"{\"title\":\"\xff\"}".to_vec()]) {
        assert_eq!(send("/products", body).expect(400)["code"], "malformed_json");
    }
    send("/products", format!("\u{feff}{}", nested(31)).into_bytes()).expect(201);
    assert_eq!(send("/products", vec![b' '; (1 << 20) + 1]).expect(413)["code"], "too_large");
    for body in ["", "[]", "{}", r#"{"listings":1}"#, r#"{"listing":[]}"#] {
        send("/listings/batch", body.into()).expect(400);
    }
    server.user("ann").post("/listings/batch", json!({"listings": vec![json!({}); 501]})).expect(413);
    server.settle();
}

#[test]
fn bad_parameters() {
    let server = Server::start();
    (0..2).for_each(|_| drop(server.user("ann").list("/products", json!({"title": "Saw", "category": "c"}))));
    server.settle();
    let cursor = server.nobody().get("/search?limit=1").expect(200)["next_cursor"].as_str().unwrap().to_owned();
    let forged = format!("{}{}", if cursor.starts_with('A') { 'B' } else { 'A' }, &cursor[1..]);
    for query in [format!("cursor={forged}"), format!("cursor={cursor}&sort=newest")] {
        assert_eq!(server.nobody().get(&format!("/search?{query}")).expect(400)["code"], "invalid_cursor", "{query}");
    }
    let mut refusals = Refusals::default();
    for path in [
        "/search?querry=x",
        "/search?q=a&q=b",
        &format!("/search?q={}", "a".repeat(501)),
        "/search?lat=1",
        "/search?lng=1",
        "/search?lat=91&lng=0",
        "/search?lat=NaN&lng=1",
        "/search?lat=1&lng=inf",
        "/search?lat=1&lng=1&max_distance_km=-1",
        "/search?max_distance_km=1",
        "/search?reach=only",
        "/search?reach=far",
        "/search?sort=distance",
        "/search?sort=cheapest",
        "/search?match=any",
        "/search?bbox=1,2,3",
        "/search?bbox=0,10,1,5",
        "/search?page=99999999999999999999999",
        "/search?page=501",
        "/search?page=0",
        "/search?limit=101",
        "/search?price_min=cheap",
        "/search?price_min=5&price_max=4",
        "/search?rating_min=6",
        "/search?type=boat",
        "/search?verified=maybe",
        &format!("/search?{}", (0..21).map(|number| format!("tag={number}&")).collect::<String>()),
        "/search?facets=colour",
        "/search?cursor=abc",
        "/products?type=service",
        "/suggest?q=sa&limit=21",
        "/suggest?q=sa&limt=2",
    ] {
        refusals.add(&server.nobody(), "GET", path, Value::Null);
    }
    insta::assert_snapshot!(refusals.0);
    assert_eq!(server.nobody().titles("q=&lat=&lng=&category=&sort=&page=").len(), 2);
    server.nobody().get("/listings").expect(400);
    server.nobody().get("/listings/product/%ff").expect(404);
}
