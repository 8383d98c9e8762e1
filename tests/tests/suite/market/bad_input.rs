//! What bad input gets on the market's routes.

use super::policy::{Scene, rows};
use super::*;

#[test]
fn bad_input_is_refused_with_the_field_at_fault() {
    let server = Server::start();
    let carl = server.user("carl");
    let van = server.user("olga").list("/services", in_berlin("Van"));
    let booking = book(&carl, &van, minutes(0, 60));
    let bookings = format!("{van}/bookings");
    let reviews = format!("{van}/reviews/mine");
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
        ("PATCH", &booking, json!({"status": "done"}), "status"),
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
    assert_eq!(server.admin().put("/admin/bans/carl", json!({"reason": 1})).expect(400)["field"], "reason");
    for q in ["!!!", "*", "-bike", &Vec::from_iter((0..60).map(|n| format!("w{n}x"))).join(" OR ")] {
        save_search(&carl, json!({"q": q, "lat": 90, "lng": 180, "reach": "include"}));
    }
}

#[test]
fn every_route_refuses_overlong_ids_and_a_body_that_is_no_object() {
    let server = Server::start();
    let scene = Scene::new(&server);
    let admin = server.admin();
    let long = "x".repeat(3_000);
    for row in rows() {
        let path = scene.path(&row, "admin");
        for (at, _) in row.route.split('/').enumerate().filter(|(_, part)| part.starts_with('{')) {
            let mut parts = Vec::from_iter(path.split('/'));
            parts[at] = &long;
            let status = admin.call(row.method, &parts.join("/"), &scene.body(&row)).status;
            // Removing someone who is no member succeeds.
            let removes_nobody = status == 204 && row.route.ends_with("/members/{user}");
            // The web app itself says that there is no such listing.
            let is_bare_app = status == 200 && row.route.starts_with("/pages/");
            let is_refused = [400, 404].contains(&status);
            assert!(is_refused || removes_nobody || is_bare_app, "{} {}: {status}", row.method, row.route);
        }
        if !scene.body(&row).is_null() {
            assert_eq!(admin.call(row.method, &path, &json!([1])).status, 400, "{} {}", row.method, row.route);
        }
    }
}
