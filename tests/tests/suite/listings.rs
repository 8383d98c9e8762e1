//! Writing and reading listings.

use serde_json::{Value, json};

use crate::harness::{Engine, Server, eventually};

fn item(title: &str) -> Value {
    json!({"title": title, "category": "Things"})
}

#[track_caller]
fn assert_has(listing: &Value, fields: &Value) {
    for (name, value) in fields.as_object().unwrap() {
        assert_eq!(&listing[name], value, "{name} of {listing}");
    }
}

#[test]
fn each_type_has_its_defaults() {
    let server = Server::start();
    let common = json!({"currency": "EUR", "location_precision": "exact", "availability_status": "available", "status": "active",
        "version": 1, "user_id": "ann", "user_name": "ann", "verified": false, "featured": false, "review_count": 0});
    for (route, defaults) in [
        (
            "/products",
            json!({"type": "product", "negotiable": false, "delivery_available": false, "listing_type": null}),
        ),
        (
            "/services",
            json!({"type": "service", "booking_required": false, "on_site_service": true, "remote_service": false}),
        ),
        (
            "/community",
            json!({"type": "community", "listing_type": "sale", "pickup_available": true, "negotiable": null}),
        ),
    ] {
        let created = server.user("ann").post(route, json!({"name": "Thing", "category": "Things"}));
        assert_eq!(created.header("etag"), "\"1\"");
        let location = created.header("location").strip_prefix("/api/v1/discovery").unwrap().to_owned();
        let listing = created.expect(201);
        assert_has(&listing, &common);
        assert_has(&listing, &defaults);
        assert_eq!(server.nobody().get(&location).expect(200), listing);
    }
}

#[test]
fn every_field_comes_back_and_can_be_sent_again() {
    let server = Server::start();
    let url = "https://example.com/a.jpg";
    let common = json!({"title": "Ж".repeat(255), "description": "d", "category": "c", "subcategory": "s", "price": 99999999.99,
        "currency": "RUB", "location": {"lat": 55.79, "lng": 49.12}, "availability_status": "limited", "images": [url], "tags": ["t"],
        "search_keywords": ["k"], "status": "draft", "expires_at": "2099-01-01T00:00:00Z", "contact": {"phone": "1"}, "external_id": null,
        "availability_schedule": {"timezone": "Europe/Berlin", "weekly": [{"day": "mon", "from": "09:00", "to": "24:00"}], "closed": ["2027-01-01"]}});
    for (route, own) in [
        (
            "/products",
            json!({"brand": "b", "model": "m", "price_unit": "kg", "negotiable": true, "quantity_available": 0, "delivery_available": true,
            "delivery_radius_km": 2.5, "delivery_cost": 0, "specifications": {"z": [1, null, {"a": ""}], "a": 1e300}}),
        ),
        (
            "/services",
            json!({"price_type": "hourly", "booking_required": true, "min_advance_booking_hours": 24, "service_radius_km": 0.5,
            "on_site_service": false, "remote_service": true, "requirements": "r", "duration_estimate": "2 h", "portfolio_urls": [url], "certifications": ["c"]}),
        ),
        (
            "/community",
            json!({"listing_type": "lend", "condition": "good", "price_type": "fixed", "service_type": "help", "rate": 0.01,
            "rate_type": "day", "quantity_available": 3, "pickup_available": false, "delivery_available": true, "delivery_radius_km": 1.5}),
        ),
    ] {
        let mut body = common.clone();
        body.as_object_mut().unwrap().extend(own.as_object().unwrap().clone());
        let path = server.user("ann").list(route, body.clone());
        let fetched = server.user("ann").get(&path).expect(200);
        assert_has(&fetched, &body);
        let replaced = server.user("ann").put(&path, fetched).expect(200);
        assert_has(&replaced, &body);
        assert_eq!(replaced["version"], 2);
    }
}

#[test]
fn patches_merge_and_stale_versions_are_refused() {
    let server = Server::start();
    let ann = server.user("ann");
    let path = ann.list(
        "/products",
        json!({"title": "Saw", "category": "Tools", "price": "10.50", "specifications": {"a": 1, "b": 2}}),
    );
    let patched = ann
        .with("if-match", "\"1\"")
        .patch(&path, json!({"name": "Big saw", "price": null, "specifications": {"a": null, "c": 3}}));
    assert_has(
        &patched.expect(200),
        &json!({"title": "Big saw", "price": null, "specifications": {"b": 2, "c": 3}, "version": 2}),
    );
    let stale = ann.with("if-match", "\"1\"");
    assert_eq!(
        [stale.patch(&path, json!({})).status, stale.put(&path, item("x")).status, stale.delete(&path).status],
        [412; 3]
    );
    assert_eq!(ann.patch(&path, json!({"title": null})).expect(400)["code"], "missing_field");
    assert_eq!(ann.patch(&path, json!({"prize": null})).expect(400)["code"], "unknown_field");
    server.nobody().with("if-none-match", "W/\"2\"").get(&path).expect(304);
    assert_has(&ann.put(&path, item("Plain")).expect(200), &json!({"specifications": null, "version": 3}));
    ann.delete(&path).expect(204);
    assert_eq!([ann.get(&path).status, server.nobody().get(&path).status, ann.delete(&path).status], [404; 3]);
}

#[test]
fn racing_patches_all_count() {
    let server = Server::start();
    let path = server.user("ann").list("/products", item("Saw"));
    std::thread::scope(|scope| {
        for number in 0..8 {
            let ann = server.user("ann");
            let path = &path;
            scope.spawn(move || ann.patch(path, json!({"specifications": {number.to_string(): true}})).expect(200));
        }
    });
    let listing = server.nobody().get(&path).expect(200);
    assert_eq!((listing["specifications"].as_object().unwrap().len(), &listing["version"]), (8, &json!(9)));
}

#[test]
fn only_admins_set_their_fields() {
    let server = Server::start();
    let ann = server.user("ann");
    let wish = json!({"title": "Saw", "category": "c", "verified": true, "featured": true, "status": "suspended", "rating": 5});
    let path = ann.list("/products", wish.clone());
    assert_has(
        &ann.get(&path).expect(200),
        &json!({"verified": false, "featured": false, "status": "active", "rating": null}),
    );
    server.admin().put(&path, wish).expect(200);
    let kept = ann.patch(&path, json!({"status": "active", "featured": false, "price": 1})).expect(200);
    assert_has(
        &kept,
        &json!({"status": "suspended", "featured": true, "verified": true, "user_id": "ann", "user_name": "ann"}),
    );
    assert_eq!(ann.patch(&path, json!({"title": "Axe"})).expect(200)["verified"], false);
    assert_eq!(server.admin().patch(&path, json!({"status": "active"})).expect(200)["status"], "active");
}

#[test]
fn others_see_no_contact_true_place_or_hidden_listing() {
    let server = Server::start();
    let place = json!({"lat": 52.52011, "lng": 13.40495});
    let body = json!({"title": "Sofa", "category": "c", "contact": "zebra 555", "pickup_location": place, "location_precision": "approximate"});
    let path = server.user("ann").list("/community", body);
    server.settle();
    let [own, signed_in, public] =
        [server.user("ann"), server.user("bob"), server.nobody()].map(|client| client.get(&path).expect(200));
    assert_eq!(
        (&own["location"], &signed_in["contact"], &public["contact"]),
        (&place, &json!("zebra 555"), &Value::Null)
    );
    assert!(public["location"] != place && public["location"] == signed_in["location"]);
    let [public_tag, own_tag] =
        [server.nobody(), server.user("ann")].map(|client| client.get(&path).header("etag").to_owned());
    server.user("ann").with("if-none-match", &public_tag).get(&path).expect(200);
    server.user("ann").with("if-match", &own_tag).patch(&path, json!({})).expect(200);
    let lat = &public["location"]["lat"];
    let lng = &public["location"]["lng"];
    assert_eq!(server.nobody().titles(&format!("lat={lat}&lng={lng}&max_distance_km=0.001")), ["Sofa"]);
    assert!(server.nobody().titles("lat=52.52011&lng=13.40495&max_distance_km=0.005").is_empty());
    assert!(server.user("bob").titles("q=zebra").is_empty());
    for hiding in [json!({"status": "paused"}), json!({"status": "active", "expires_at": "2020-01-01T00:00:00Z"})] {
        server.user("ann").patch(&path, hiding).expect(200);
        server.settle();
        let statuses = [server.nobody(), server.user("bob"), server.user("ann"), server.admin()]
            .map(|client| client.get(&path).status);
        assert_eq!(statuses, [404, 404, 200, 200]);
        assert_eq!(server.user("bob").delete(&path).status, 404);
        assert!(server.nobody().titles("").is_empty());
    }
}

#[test]
fn an_idempotency_key_makes_retries_safe() {
    let server = Server::start();
    let ann = server.user("ann").with("idempotency-key", "one");
    let body = json!({"title": "Saw", "category": "c", "external_id": "s"});
    let ids: Vec<Value> = std::thread::scope(|scope| {
        let tries: Vec<_> =
            (0..6).map(|_| scope.spawn(|| ann.post("/products", body.clone()).expect(201)["id"].clone())).collect();
        tries.into_iter().map(|one| one.join().unwrap()).collect()
    });
    assert!(ids.iter().all(|id| *id == ids[0]));
    ann.post("/products", item("Other")).expect(409);
    assert_ne!(server.user("bob").with("idempotency-key", "one").post("/products", body).expect(201)["id"], ids[0]);
    let batch = json!({"listings": [{"type": "service", "title": "Sawing", "category": "c"}]});
    assert_eq!(ann.post("/listings/batch", batch.clone()).expect(200), ann.post("/listings/batch", batch).expect(200));
    assert_eq!(ann.get("/me/listings").expect(200)["results"].as_array().unwrap().len(), 2);
}

#[test]
fn a_batch_replaces_by_external_id_and_a_bad_row_fails_alone() {
    let server = Server::start();
    let row = |title: &str, id: &str| json!({"type": "product", "title": title, "category": "c", "external_id": id});
    let deep = (0..40).fold(json!(1), |inner, _| json!([inner]));
    let rows = json!([row("A", "a\0"), {"type": "boat"}, row("B", "a\0b"), 7, row("A again", "a\0"), row("B", "a\0b"), {"specifications": deep}]);
    let results = server.user("ann").post("/listings/batch", json!({"listings": rows})).expect(200)["results"].clone();
    let statuses: Vec<&Value> = results.as_array().unwrap().iter().map(|result| &result["status"]).collect();
    assert_eq!(statuses, [201, 400, 201, 400, 200, 200, 400]);
    assert_eq!((&results[4]["id"], &results[1]["field"]), (&results[0]["id"], &json!("type")));
    let [a, b] = [0, 2].map(|at| results[at]["id"].as_str().unwrap());
    let many = server.nobody().get(&format!("/listings?ids={b},nonsense,{a}")).expect(200);
    assert_has(&many["listings"][0], &json!({"title": "B", "version": 1}));
    assert_has(&many["listings"][1], &json!({"title": "A again", "version": 2}));
    assert_eq!(many["missing"], json!(["nonsense"]));

    server.user("ann").post("/products", row("Twin", "a\0")).expect(409);
    server.user("ann").patch(&format!("/listings/product/{b}"), json!({"external_id": "a\0"})).expect(409);
    server.user("bob").post("/products", row("Bob's", "a\0")).expect(201);
    server.user("ann").delete(&format!("/listings/product/{a}")).expect(204);
    assert_ne!(server.user("ann").post("/products", row("Anew", "a\0")).expect(201)["id"], a);
}

#[test]
fn lists_page_through_everything_once() {
    let server = Server::start();
    let rows = (0..130).map(|n| json!({"type": "product", "title": format!("T{n}"), "category": "c", "status": "draft", "external_id": (n % 2 == 0).then_some(n)}));
    server.user("ann").post("/listings/batch", json!({"listings": Vec::from_iter(rows)})).expect(200);
    server.user("bob").list("/products", item("Bob's"));
    for (client, route, expected) in
        [(server.user("ann"), "/me/listings", 130), (server.admin(), "/admin/listings", 131)]
    {
        let ids = Vec::from_iter(
            client.all_pages(&format!("{route}?limit=50")).iter().map(|listing| listing["id"].to_string()),
        );
        assert_eq!((ids.len(), std::collections::HashSet::<_>::from_iter(ids).len()), (expected, expected));
    }
    let cursor = server.user("ann").get("/me/listings").expect(200)["next_cursor"].as_str().unwrap().to_owned();
    assert_eq!(server.user("bob").get(&format!("/me/listings?cursor={cursor}")).expect(400)["code"], "invalid_cursor");
}

#[test]
fn writes_are_rate_limited_for_all_but_admins() {
    let server = Server::on(Engine::Embedded, &["--writes-per-minute", "3"]);
    let mut last = None;
    eventually("a write is refused", || last.insert(server.user("ann").post("/products", item("Saw"))).status == 429);
    assert!((1..=60).contains(&last.unwrap().header("retry-after").parse().unwrap()));
    server.user("ann").get("/me/listings").expect(200);
    server.user("bob").list("/products", item("Saw"));
    (0..8).for_each(|_| drop(server.admin().list("/products", item("Saw"))));
}
