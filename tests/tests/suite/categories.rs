//! Declared categories: what is checked on write, and what search makes of specifications.

use serde_json::{Value, json};

use crate::harness::{Client, Server, eventually, on_every_engine};

fn cars() -> Value {
    json!({"categories": [{
        "name": "Cars",
        "labels": {"de": "Autos"},
        "subcategories": ["Vans", {"name": "Estate", "labels": {"de": "Kombi"}}],
        "attributes": [
            {"key": "mileage", "type": "number", "labels": {}, "unit": "km", "required": true},
            {"key": "fuel", "type": "choice", "labels": {"en": "Fuel"}, "required": false,
                "values": ["Diesel", {"value": "Petrol", "labels": {"de": "Benzin"}}]},
            {"key": "extras", "type": "choices", "labels": {}, "values": ["Tow bar", "Sunroof"], "required": false},
            {"key": "serviced", "type": "boolean", "labels": {}, "required": false},
        ],
    }]})
}

fn car(title: &str, specifications: Value) -> Value {
    json!({"title": title, "category": "cars", "specifications": specifications})
}

fn sorted_titles(client: &Client, query: &str) -> Vec<String> {
    let mut titles = client.titles(query);
    titles.sort();
    titles
}

#[test]
fn categories_come_back_as_declared_and_bad_ones_change_nothing() {
    let server = Server::start();
    let nobody = server.nobody();
    assert_eq!(nobody.get("/categories").expect(200), json!({"categories": []}));
    assert_eq!(server.admin().put("/admin/categories", cars()).expect(200), cars());

    let with_attribute = |attribute: Value| json!([{"name": "A", "attributes": [attribute]}]);
    let twice = json!([{"key": "k", "type": "number"}, {"key": "K", "type": "boolean"}]);
    let refused = [
        (json!([{"name": "A"}, {"name": "a "}]), "categories"),
        (json!([{"labels": {}}]), "categories.name"),
        (json!([{"name": "A", "labels": {"German": "A"}}]), "categories.labels"),
        (json!([{"name": "A", "subcategories": ["b", {"name": "B"}]}]), "categories.subcategories"),
        (json!([{"name": "A", "attributes": twice}]), "categories.attributes"),
        (with_attribute(json!({"key": "a.min", "type": "number"})), "categories.attributes.key"),
        (with_attribute(json!({"key": "a", "type": "text"})), "categories.attributes.type"),
        (with_attribute(json!({"key": "a", "type": "choice"})), "categories.attributes.values"),
        (with_attribute(json!({"key": "a", "type": "choice", "values": ["x", "X"]})), "categories.attributes.values"),
        (with_attribute(json!({"key": "a", "type": "number", "values": ["x"]})), "categories.attributes.values"),
        (with_attribute(json!({"key": "a", "type": "boolean", "unit": "km"})), "categories.attributes.unit"),
    ];
    for (categories, field) in refused {
        let error = server.admin().put("/admin/categories", json!({"categories": categories})).expect(400);
        assert_eq!(error["field"], field, "{error}");
    }
    let subcategories = Vec::from_iter((0..100).map(|at| format!("{at:090}")));
    let large = Vec::from_iter((0..40).map(|at| json!({"name": at.to_string(), "subcategories": subcategories})));
    server.admin().put("/admin/categories", json!({"categories": large})).expect(413);

    let reply = nobody.get("/categories");
    assert_eq!(reply.json, cars());
    nobody.with("if-none-match", reply.header("etag")).get("/categories").expect(304);
}

#[test]
fn every_write_checks_declared_attributes_and_stores_their_declared_form() {
    let server = Server::start();
    server.admin().put("/admin/categories", cars()).expect(200);
    let ann = server.user("ann");
    let typed = json!({"Mileage": "120 000 km", "fuel": "benzin", "extras": "sunroof; Tow bar", "serviced": "да",
        "dents": [1]});
    let declared = json!({"mileage": 120_000, "fuel": "Petrol", "extras": ["Sunroof", "Tow bar"], "serviced": true,
        "dents": [1]});
    for route in ["/products", "/services", "/community"] {
        assert_eq!(ann.post(route, car("Golf", typed.clone())).expect(201)["specifications"], declared);
    }
    ann.post("/products", json!({"title": "Toy", "category": "Toys", "specifications": {"fuel": 7}})).expect(201);

    let path = ann.list("/products", car("Golf", json!({"mileage": 1})));
    let refused = [
        (json!({"mileage": "lots"}), "mileage", "invalid_specifications"),
        (json!({"mileage": "75000 mi"}), "mileage", "invalid_specifications"),
        (json!({"mileage": 2, "MILEAGE": 3}), "mileage", "invalid_specifications"),
        (json!({"mileage": " "}), "mileage", "missing_field"),
        (json!({"mileage": 1, "fuel": "Coal"}), "fuel", "invalid_specifications"),
        (json!({"mileage": 1, "fuel": ["Diesel", "Petrol"]}), "fuel", "invalid_specifications"),
        (json!({"mileage": 1, "extras": ["Sunroof", "Wings"]}), "extras", "invalid_specifications"),
        (json!({"mileage": 1, "serviced": "partly"}), "serviced", "invalid_specifications"),
    ];
    for (specifications, key, code) in refused {
        let body = car("Golf", specifications.clone());
        let mut row = body.clone();
        row["type"] = "product".into();
        let errors = [
            ann.post("/community", body.clone()).expect(400),
            ann.put(&path, body).expect(400),
            ann.patch(&path, json!({"specifications": specifications})).expect(400),
            ann.post("/listings/batch", json!({"listings": [row]})).expect(200)["results"][0].take(),
        ];
        for error in errors {
            assert_eq!((&error["field"], &error["code"]), (&json!(format!("specifications.{key}")), &json!(code)));
        }
    }
    let error = ann.patch(&path, json!({"specifications": {"fuel": "Coal"}})).expect(400);
    assert_eq!(error["error"], "`specifications.fuel` must be one of Diesel, Petrol, not \"Coal\".");
    ann.post("/products", json!({"title": "Golf", "category": "Cars"})).expect(400);
    let wanted = ann.list("/community", json!({"title": "Golf", "category": "Cars", "listing_type": "wanted"}));
    ann.patch(&wanted, json!({"listing_type": "sale"})).expect(400);
}

#[test]
fn a_listing_from_before_a_declaration_stays_editable() {
    let server = Server::start();
    let ann = server.user("ann");
    let mut row = car("Golf", json!({"Fuel": "Coal"}));
    row["external_id"] = "golf".into();
    row["type"] = "product".into();
    let path = ann.list("/products", row.clone());
    let toy = ann.list("/products", json!({"title": "Toy", "category": "Toys"}));
    server.admin().put("/admin/categories", cars()).expect(200);

    assert_eq!(ann.patch(&path, json!({"price": 5})).expect(200)["specifications"], json!({"Fuel": "Coal"}));
    ann.put(&path, ann.get(&path).expect(200)).expect(200);
    assert_eq!(ann.post("/listings/batch", json!({"listings": [row]})).expect(200)["results"][0]["status"], 200);
    ann.patch(&path, json!({"specifications": {"Fuel": "Wood"}})).expect(400);
    let mended = ann.patch(&path, json!({"specifications": {"fuel": "diesel"}})).expect(200);
    assert_eq!(mended["specifications"], json!({"fuel": "Diesel"}));
    assert_eq!(ann.patch(&toy, json!({"category": "Cars"})).expect(400)["field"], "specifications.mileage");
}

#[test]
fn stored_listings_are_filterable_as_soon_as_an_attribute_is_declared() {
    on_every_engine(|server| {
        server.load([
            car("Golf", json!({"Mileage": "120000 km", "fuel": "diesel", "serviced": "yes"})),
            car("Polo", json!({"mileage": "42", "fuel": "Petrol", "extras": ["Sunroof", "Tow bar"]})),
            car("Up", json!({"mileage": 9_000, "fuel": "Petrol", "serviced": false, "story": "s".repeat(3_000)})),
            car("Wreck", json!({"mileage": "unknown"})),
        ]);
        server.admin().put("/admin/categories", cars()).expect(200);
        assert_eq!(server.admin().get("/admin/status").expect(200)["unindexed"], 0);
        let nobody = server.nobody();
        let found: [(&str, &[&str]); 8] = [
            ("spec.fuel=Diesel", &["Golf"]),
            ("spec.fuel=diesel&spec.fuel=PETROL", &["Golf", "Polo", "Up"]),
            ("spec.mileage.min=42&spec.mileage.max=9000", &["Polo", "Up"]),
            ("spec.mileage.min=100000", &["Golf"]),
            ("spec.mileage=42", &["Polo"]),
            ("spec.serviced=true", &["Golf"]),
            ("spec.extras=tow+bar&spec.fuel=petrol&spec.serviced=", &["Polo"]),
            ("spec.wings=2", &[]),
        ];
        for (query, titles) in found {
            assert_eq!(sorted_titles(&nobody, query), titles, "{query}");
        }
        assert_eq!(nobody.get("/suggest?q=go&spec.fuel=petrol").expect(200), json!([]));
        let page = nobody.get("/search?spec.fuel=petrol&spec.mileage.min=99&facets=spec.fuel,spec.mileage").expect(200);
        assert_eq!(
            page["results"][0]["specifications"],
            json!({"mileage": 9_000, "fuel": "Petrol", "serviced": false})
        );
        assert_eq!(
            page["facets"]["spec.fuel"],
            json!([{"value": "diesel", "count": 1}, {"value": "Petrol", "count": 1}])
        );
        assert_eq!(page["facet_stats"], json!({"spec.mileage": {"min": 42.0, "max": 9_000.0}}));
    });
}

#[test]
fn bad_parameters_are_refused_by_name() {
    let server = Server::start();
    let many = |count, pair: fn(usize) -> String| Vec::from_iter((0..count).map(pair)).join("&");
    let refused = [
        ("spec.=1".to_owned(), "spec."),
        ("spec.a.min=x".to_owned(), "spec.a.min"),
        ("spec.a.max=NaN".to_owned(), "spec.a.max"),
        ("spec.a.min=1&spec.A.min=2".to_owned(), "spec.A.min"),
        ("spec.a.max=1&spec.a.min=2".to_owned(), "spec.a.min"),
        (format!("spec.a={}", "x".repeat(101)), "spec.a"),
        (many(21, |at| format!("spec.a={at}")), "spec.a"),
        (many(101, |at| format!("spec.{at}=1")), "spec"),
        ("facets=spec.".to_owned(), "facets"),
        (many(31, |at| format!("facets=spec.{at}")), "facets"),
    ];
    for (query, field) in refused {
        assert_eq!(server.nobody().get(&format!("/search?{query}")).expect(400)["field"], field, "{query}");
    }
}

#[test]
fn saved_searches_and_the_cache_follow_a_changed_specification() {
    let server = Server::start();
    let ann = server.user("ann");
    let ben = server.user("ben");
    let params = json!({"spec.fuel": ["diesel", "petrol"], "spec.mileage.max": 50_000});
    ben.post("/me/saved-searches", json!({"name": "A young car", "params": params})).expect(201);
    let path = ann.list("/products", car("Golf", json!({"fuel": "Diesel", "mileage": 90_000})));
    server.settle();
    let notifications = || ben.all_pages("/me/notifications?limit=10").len();
    let query = "/search?category=cars&spec.mileage.max=50000&facets=spec.mileage";
    eventually("it is cached", || server.nobody().get(query).header("x-cache") == "hit");
    assert_eq!((notifications(), &server.nobody().get(query).json["total"]), (0, &json!(0)));

    ann.patch(&path, json!({"specifications": {"mileage": 9_000}})).expect(200);
    server.settle();
    assert_eq!(notifications(), 1);
    assert_eq!(server.nobody().get(query).json["facet_stats"]["spec.mileage"]["max"], 9_000.0);
}

#[test]
fn currencies_are_kept_apart_in_sorts_and_in_the_price_facet() {
    on_every_engine(|server| {
        let priced = |price: u32, currency: &str| json!({"title": format!("{price} {currency}"), "price": price, "currency": currency});
        server.load([priced(900, "RUB"), priced(300, "RUB"), priced(0, "EUR"), json!({"title": "Ask"})]);
        let nobody = server.nobody();
        let page = nobody.get("/search?sort=price_asc&limit=2&facets=price").expect(200);
        assert_eq!(page["facets"]["price"][1], json!({"value": "250-499.99", "count": 1, "min": 250.0, "max": 499.99}));

        server.load([priced(100, "EUR"), priced(500, "EUR"), priced(700, "EUR")]);
        let ascending = ["0 EUR", "100 EUR", "500 EUR", "700 EUR", "300 RUB", "900 RUB", "Ask"];
        assert_eq!(nobody.titles("sort=price_asc"), ascending);
        assert_eq!(nobody.titles("sort=price_asc&limit=3&page=2"), ascending[3..6]);
        let descending = nobody.all_pages("/search?sort=price_desc&limit=2");
        let descending = Vec::from_iter(descending.iter().map(|result| result["title"].as_str().unwrap()));
        assert_eq!(descending, ["700 EUR", "500 EUR", "100 EUR", "0 EUR", "900 RUB", "300 RUB", "Ask"]);
        // A cursor from before there were two currencies goes on by amount, as it began.
        let rest = nobody.titles(&format!("sort=price_asc&cursor={}", page["next_cursor"].as_str().unwrap()));
        assert_eq!(rest, ["500 EUR", "700 EUR", "900 RUB", "Ask"]);

        assert!(nobody.get("/search?sort=price_asc").expect(200).get("facets").is_none());
        let ranges = nobody.get("/search?sort=price_asc&facets=price").expect(200)["facets"]["price"].take();
        let values = Vec::from_iter(ranges.as_array().unwrap().iter().map(|range| range["value"].as_str().unwrap()));
        assert_eq!(values, ["0-0", "100-249.99 EUR", "500-999.99 EUR", "250-499.99 RUB", "500-999.99 RUB"]);
        assert_eq!(ranges[4]["currency"], "RUB");
    });
}

#[test]
fn a_cursor_from_before_there_were_filter_trees_is_still_taken() {
    let cursor = "AAAAAAAAFXsBoqsa--92BK6ui-5dyLAQ5KZz5yBE91o";
    let search = crate::oracle::search(&format!("q=bike&category=Sports&price_max=900&sort=price_asc&cursor={cursor}"));
    assert_eq!(search.after.unwrap().key, 5_499);
}
