//! Who may call each route, and what bad input gets.

use std::collections::BTreeSet;

use super::*;

/// One of everything, all of it Olga's or between her and Carl.
struct Scene {
    server: Server,
    shop: String,
    van: String,
    wanted: String,
    booking: String,
    search: String,
    report: String,
}

impl Scene {
    fn new() -> Self {
        let server = Server::start();
        let (olga, carl) = (server.user("olga"), server.user("carl"));
        let van = olga.list("/services", in_berlin("Van"));
        assert_eq!(review(&carl, &van, 4), 201);
        let report = carl.post(&format!("{van}/reports"), json!({"reason": "spam"})).expect(201);
        Self {
            shop: found(&olga, json!({"name": "Shop"}), &["max"]),
            wanted: olga.list("/community", with(in_berlin("Tent"), json!({"listing_type": "wanted"}))),
            booking: book(&carl, &van, minutes(0, 60)),
            search: save_search(&olga, json!({"q": "tent"})),
            report: format!("/admin/reports/{}", text(&report["id"])),
            van,
            server,
        }
    }

    /// A pattern of the OpenAPI document, filled in.
    fn path(&self, pattern: &str) -> String {
        let parts = [
            ("/listings/{type}/{id}/matches", &format!("{}/matches", self.wanted)),
            ("/listings/{type}/{id}", &self.van),
            ("/organizations/{id}", &self.shop),
            ("/bookings/{id}", &self.booking),
            ("/me/saved-searches/{id}", &self.search),
            ("/admin/reports/{id}", &self.report),
        ];
        let filled = parts.iter().fold(pattern.to_owned(), |path, (part, real)| path.replace(part, real));
        filled.replace("{user}", "max").replace("/sellers/{id}", "/sellers/olga")
    }
}

/// Each route with a good body, and the statuses for nobody and for a stranger.
fn routes() -> Vec<(&'static str, &'static str, Value, [u16; 2])> {
    let none = || Value::Null;
    vec![
        ("GET", "/organizations/{id}", none(), [200, 200]),
        ("PATCH", "/organizations/{id}", json!({"name": "Mine"}), [401, 403]),
        ("DELETE", "/organizations/{id}", none(), [401, 403]),
        ("GET", "/organizations/{id}/listings", none(), [401, 403]),
        ("PUT", "/organizations/{id}/members/{user}", none(), [401, 403]),
        ("DELETE", "/organizations/{id}/members/{user}", none(), [401, 403]),
        ("GET", "/bookings/{id}", none(), [401, 403]),
        ("PATCH", "/bookings/{id}", json!({"status": "cancelled"}), [401, 403]),
        ("GET", "/me/saved-searches/{id}", none(), [401, 404]),
        ("DELETE", "/me/saved-searches/{id}", none(), [401, 404]),
        ("GET", "/me/organizations", none(), [401, 200]),
        ("GET", "/me/bookings", none(), [401, 200]),
        ("GET", "/me/saved-searches", none(), [401, 200]),
        ("GET", "/me/notifications", none(), [401, 200]),
        ("POST", "/me/notifications/read", json!({}), [401, 200]),
        ("GET", "/admin/reports", none(), [401, 403]),
        ("PATCH", "/admin/reports/{id}", json!({"resolution": "suspended"}), [401, 403]),
        ("GET", "/sellers/{id}", none(), [200, 200]),
        ("GET", "/listings/{type}/{id}/matches", none(), [401, 403]),
        ("GET", "/listings/{type}/{id}/slots", none(), [200, 200]),
        ("GET", "/listings/{type}/{id}/reviews", none(), [200, 200]),
        ("GET", "/listings/{type}/{id}/reviews/mine", none(), [401, 404]),
        ("DELETE", "/listings/{type}/{id}/reviews/mine", none(), [401, 404]),
        ("PUT", "/listings/{type}/{id}/reviews/mine", json!({"rating": 1}), [401, 201]),
        ("POST", "/listings/{type}/{id}/bookings", minutes(60, 120), [401, 201]),
        ("POST", "/listings/{type}/{id}/reports", json!({"reason": "spam"}), [401, 201]),
        ("POST", "/organizations", json!({"name": "Mine"}), [401, 201]),
        ("POST", "/me/saved-searches", json!({"name": "Mine", "params": {}}), [401, 201]),
        ("DELETE", "/me", none(), [401, 202]),
    ]
}

#[test]
fn every_route_of_the_market_is_in_the_table_above() {
    let document: Value = serde_json::from_str(&nearby::openapi::document().unwrap()).unwrap();
    let covered =
        BTreeSet::from_iter(routes().into_iter().map(|(method, path, ..)| (method.to_lowercase(), path.to_owned())));
    for (path, operations) in document["paths"].as_object().unwrap() {
        for (method, _) in
            operations.as_object().unwrap().iter().filter(|(_, operation)| operation["x-function"] == "market")
        {
            assert!(covered.contains(&(method.clone(), path.clone())), "{method} {path} has no access test");
        }
    }
}

#[test]
fn nobody_reads_or_changes_what_is_anothers() {
    let scene = Scene::new();
    let (olga, stranger) = (scene.server.user("olga"), scene.server.user("stranger"));
    for (method, pattern, body, expected) in routes() {
        let replies =
            [&scene.server.nobody(), &stranger].map(|client| client.call(method, &scene.path(pattern), &body));
        assert_eq!([replies[0].status, replies[1].status], expected, "{method} {pattern}");
        if pattern.starts_with("/me/") && method == "GET" && replies[1].status == 200 {
            assert_eq!(replies[1].json["results"], json!([]), "{pattern}");
            assert!(!all(&olga, pattern).is_empty(), "{pattern}");
        }
    }
    let admin = scene.server.admin();
    assert_eq!([admin.get(&scene.booking).status, admin.get(&scene.search).status], [403, 404]);
    scene.server.settle();
    assert_eq!(olga.get(&scene.booking).expect(200)["status"], "requested");
    assert_eq!(olga.get(&scene.shop).expect(200)["members"], json!(["olga", "max"]));
    assert_eq!(olga.get(&scene.van).expect(200)["rating"], 4.0);
    olga.get(&scene.search).expect(200);
    assert!(all(&olga, "/me/notifications").iter().all(|notification| notification["read"] == false));
}

#[test]
fn a_hidden_listing_does_not_exist_on_any_route() {
    let scene = Scene::new();
    for listing in [&scene.van, &scene.wanted] {
        assert_eq!(set_status(&scene.server.user("olga"), listing, "draft"), 200);
    }
    for (method, pattern, body, _) in routes().into_iter().filter(|route| route.1.starts_with("/listings/")) {
        assert_eq!(
            scene.server.user("stranger").call(method, &scene.path(pattern), &body).status,
            404,
            "{method} {pattern}"
        );
    }
    assert_eq!(scene.server.nobody().get("/sellers/olga").expect(200)["name"], Value::Null);
}

#[test]
fn bad_input_is_refused_with_the_field_at_fault() {
    let scene = Scene::new();
    let (van, carl) = (&scene.van, scene.server.user("carl"));
    let (bookings, reviews) = (format!("{van}/bookings"), format!("{van}/reviews/mine"));
    let searching = |params| json!({"name": "Mine", "params": params});
    let cases = [
        ("POST", "/organizations", json!({}), "name"),
        ("POST", "/organizations", json!({"name": "Shop", "sites": [{"id": "a"}, {"id": "a"}]}), "sites"),
        (
            "POST",
            "/organizations",
            json!({"name": "Shop", "sites": [{"location": {"lat": 91, "lng": 0}}]}),
            "sites.location.lat",
        ),
        ("PUT", &reviews, json!({"rating": 4.5}), "rating"),
        ("PUT", &reviews, json!({"rating": 5, "txt": "Fine"}), "txt"),
        ("POST", &bookings, minutes(120, 60), "end"),
        ("POST", &bookings, minutes(60, 200_000), "end"),
        ("POST", &bookings, json!({"start": "2001-01-01T10:00:00Z", "end": "2001-01-01T11:00:00Z"}), "start"),
        ("POST", &bookings, json!({"start": "9999-12-30T10:00:00Z", "end": "9999-12-30T11:00:00Z"}), "start"),
        ("POST", &bookings.replace("service", "product"), minutes(60, 120), "type"),
        ("PATCH", &scene.booking, json!({"status": "done"}), "status"),
        ("GET", &format!("{van}/slots?from=soon"), Value::Null, "from"),
        ("GET", &format!("{van}/slots?to=9999-12-31"), Value::Null, "to"),
        ("GET", &format!("{van}/slots?from=0001-01-01&to=9000-01-01"), Value::Null, "to"),
        ("GET", "/me/bookings?cursor=nonsense", Value::Null, "cursor"),
        ("POST", "/me/saved-searches", searching(json!("q=bike")), "params"),
        ("POST", "/me/saved-searches", searching(json!({"lat": 52.5})), "lng"),
        ("POST", "/me/saved-searches", searching(json!({"catgory": "Tools"})), "catgory"),
        ("POST", "/me/saved-searches", searching(json!({"tag": [["nested"]]})), "params.tag"),
        ("POST", "/me/notifications/read", json!({"ids": ["first"]}), "ids"),
        ("POST", &format!("{van}/reports"), json!({"reason": " "}), "reason"),
    ];
    for (method, path, body, field) in cases {
        assert_eq!(carl.call(method, path, &body).expect(400)["field"], field, "{method} {path} {body}");
    }
    let long = "x".repeat(3_000);
    for (method, pattern, body, _) in routes() {
        let overlong = pattern.replace("{type}", "service").replace("{id}", &long).replace("{user}", &long);
        if overlong != pattern {
            assert!([403, 404].contains(&carl.call(method, &overlong, &body).status), "{method} {pattern}");
        }
        if !body.is_null() {
            assert!(
                [400, 403].contains(&carl.call(method, &scene.path(pattern), &json!([1])).status),
                "{method} {pattern}"
            );
        }
    }
    for q in ["!!!", "*", "-bike", &Vec::from_iter((0..60).map(|n| format!("w{n}x"))).join(" OR ")] {
        save_search(&carl, json!({"q": q, "lat": 90, "lng": 180, "reach": "include"}));
    }
}
