//! Each kind of bad input gets its 4xx, and a message that names the cause.

use serde_json::json;

use crate::harness::Server;

#[test]
fn whole_error_bodies() {
    let server = Server::start();
    let ann = server.user("ann");
    assert_eq!(
        ann.post("/products", json!({"title": "Saw", "category": "c", "price": 1.005})).expect(400),
        json!({"error": "`price` must be an amount from 0 to 99999999.99 with at most two decimals, not 1.005.", "code": "invalid_price", "field": "price"})
    );
    assert_eq!(
        ann.post("/products", json!({"titel": "Saw", "category": "c"})).expect(400),
        json!({"error": "Unknown field `titel`. Did you mean `title`?", "code": "unknown_field", "field": "titel"})
    );
    assert_eq!(
        ann.get("/search?lat=91&lng=0").expect(400),
        json!({"error": "`lat` must be a number from -90 to 90, not \"91\".", "code": "invalid_lat", "field": "lat"})
    );
    assert_eq!(ann.get("/nowhere").expect(404), json!({"error": "There is no such route.", "code": "not_found"}));
    assert_eq!(ann.delete("/search").expect(405)["code"], "method_not_allowed");
}

#[test]
fn bad_fields() {
    let server = Server::start();
    let week = |opening| json!({"timezone": "UTC", "weekly": [opening]});
    for (name, value, field) in [
        ("title", json!(5), "title"),
        ("title", json!("  "), "title"),
        ("title", json!("я".repeat(256)), "title"),
        ("name", json!("Another"), "title"),
        ("description", json!("x".repeat(20_001)), "description"),
        ("price", json!(-1), "price"),
        ("price", json!("NaN"), "price"),
        ("price", json!(100_000_000), "price"),
        ("currency", json!("euro"), "currency"),
        ("location", json!({"lat": 91, "lng": 0}), "location.lat"),
        ("location", json!({"lat": 1}), "location.lng"),
        ("location", json!({"lat": 1, "lon": 1}), "location.lon"),
        ("location", json!([1, 2]), "location"),
        ("images", json!(["javascript:alert(1)"]), "images"),
        ("images", json!([" https://example.com"]), "images"),
        ("tags", json!(vec!["t"; 51]), "tags"),
        ("status", json!("gone"), "status"),
        ("expires_at", json!("tomorrow"), "expires_at"),
        ("quantity_available", json!(1.5), "quantity_available"),
        ("negotiable", json!("yes"), "negotiable"),
        ("specifications", json!([]), "specifications"),
        ("organization_id", json!("none"), "organization_id"),
        ("site_id", json!("none"), "site_id"),
        ("remote_service", json!(true), "remote_service"),
        ("availability_schedule", json!({"timezone": "Mars/Olympus"}), "availability_schedule.timezone"),
        (
            "availability_schedule",
            week(json!({"day": "mon", "from": "17:00", "to": "09:00"})),
            "availability_schedule.weekly.to",
        ),
    ] {
        let mut body = json!({"title": "Saw", "category": "Tools"});
        body[name] = value;
        let error = server.user("ann").post("/products", body).expect(400);
        assert_eq!(error["field"], field, "{error}");
        assert!(error["error"].as_str().unwrap().contains(field.rsplit('.').next().unwrap()), "{error}");
    }
    assert_eq!(server.user("ann").get("/me/listings").expect(200)["results"], json!([]));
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
    for (query, field) in [
        ("querry=x", "querry"),
        ("q=a&q=b", "q"),
        (&format!("q={}", "a".repeat(501)), "q"),
        ("lat=1", "lng"),
        ("lat=NaN&lng=1", "lat"),
        ("lat=1&lng=inf", "lng"),
        ("lat=1&lng=1&max_distance_km=-1", "max_distance_km"),
        ("reach=only", "reach"),
        ("sort=distance", "sort"),
        ("sort=cheapest", "sort"),
        ("bbox=1,2,3", "bbox"),
        ("bbox=0,10,1,5", "bbox"),
        ("page=99999999999999999999999", "page"),
        ("page=501", "page"),
        ("page=0", "page"),
        ("limit=101", "limit"),
        ("price_min=5&price_max=4", "price_min"),
        ("type=boat", "type"),
        ("verified=maybe", "verified"),
        ("facets=colour", "facets"),
        ("cursor=abc", "cursor"),
        (&format!("cursor={forged}"), "cursor"),
        (&format!("cursor={cursor}&sort=newest"), "cursor"),
    ] {
        assert_eq!(server.nobody().get(&format!("/search?{query}")).expect(400)["field"], field, "{query}");
    }
    assert_eq!(server.nobody().titles("q=&lat=&lng=&category=&sort=&page=").len(), 2);
    server.nobody().get("/listings").expect(400);
    server.nobody().get("/listings/product/%ff").expect(404);
}
