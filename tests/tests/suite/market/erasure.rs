use super::*;

#[test]
fn erasure_leaves_no_trace_in_the_table_the_index_or_the_cache() {
    let server = Server::start();
    let gone = server.user("zelda");
    let other = server.user("other");
    let nobody = server.nobody();
    save_search(&gone, json!({"q": "van", "lat": 52.5, "lng": 13.4, "reach": "include"}));
    let van = other.list("/services", in_berlin("Van"));
    let lessons = gone.with("idempotency-key", "once").list("/services", in_berlin("Lessons by zelda"));
    gone.list("/community", with(in_berlin("Tent for zelda"), json!({"listing_type": "wanted", "external_id": "t"})));
    let shared = found(&server, "zelda", json!({"name": "Shared"}), &["other"]);
    let own = found(&server, "zelda", json!({"name": "zelda Ltd"}), &[]);
    gone.list("/products", under(&own, "Drill"));
    completed_booking(&gone, &other, &van);
    book(&gone, &van, minutes(60, 120));
    book(&other, &lessons, minutes(0, 60));
    assert_eq!([review(&gone, &van, 1), review(&server.user("third"), &van, 5), review(&other, &lessons, 4)], [201; 3]);
    gone.post(&format!("{van}/reports"), json!({"reason": "says zelda"})).expect(201);
    other.post(&format!("{lessons}/reports"), json!({"reason": "spam"})).expect(201);
    server.settle();
    gone.post("/me/notifications/read", json!({})).expect(200);
    eventually("the cache holds the listing", || {
        [lessons.as_str(), "/search?q=lessons"].iter().all(|path| nobody.get(path).header("x-cache") == "hit")
    });

    gone.delete("/me").expect(202);
    server.settle();
    eventually("the cache lets go", || nobody.get(&lessons).status == 404 && nobody.titles("q=lessons").is_empty());
    assert_eq!(column(&all(&other, "/search"), "rating"), json!([5.0]));
    assert_eq!(column(&all(&other, "/me/bookings"), "status"), json!(["cancelled", "cancelled", "completed"]));
    book(&server.user("third"), &van, minutes(60, 120));
    assert_eq!(other.get(&shared).expect(200)["owner_id"], "other");
    other.get(&own).expect(404);

    assert_no_trace(&server, "zelda");
}

#[test]
fn a_one_person_organization_leaves_its_customers_bookings_and_the_reports() {
    let server = Server::start();
    let [gone, customer] = ["zelda", "customer"].map(|user| server.user(user));
    let [_, deleted_first] = ["zelda Ltd", "zelda & Co"].map(|name| {
        let shop = found(&server, "zelda", json!({"name": name}), &[]);
        let lessons = gone.list("/services", under(&shop, "Lessons by zelda"));
        book(&customer, &lessons, minutes(0, 60));
        customer.post(&format!("{lessons}/reports"), json!({"reason": "spam"})).expect(201);
        shop
    });
    gone.delete(&deleted_first).expect(204);
    server.settle();
    assert_eq!(column(&all(&customer, "/me/bookings"), "provider_name"), json!(["zelda & Co", "zelda Ltd"]));

    gone.delete("/me").expect(202);
    server.settle();
    let bookings = all(&customer, "/me/bookings");
    for field in ["provider_name", "listing_title"] {
        assert_eq!(column(&bookings, field), json!([null, null]), "{field}");
    }
    assert_eq!(column(&bookings, "status"), json!(["cancelled", "cancelled"]));
    assert_eq!(column(&all(&server.admin(), "/admin/reports"), "reason"), json!(["spam", "spam"]));
    assert_no_trace(&server, "zelda");
}

#[test]
fn erasure_reaches_invitations_and_moderation_but_lifts_no_ban() {
    let server = Server::start();
    let [gone, other] = ["zelda", "other"].map(|user| server.user(user));
    let admin = server.admin();
    invite(&other, &found(&server, "other", json!({"name": "Shop"}), &[]), "zelda");
    let van = other.list("/services", in_berlin("Van"));
    book(&gone.with("idempotency-key", "once"), &van, minutes(0, 60));
    let written = gone.put(&format!("{van}/reviews/mine"), json!({"rating": 1, "text": "Says zelda"})).expect(201);
    let report = other.post(&format!("{van}/reviews/{}/reports", text(&written["id"])), json!({"reason": "rude"}));
    let decision = json!({"resolution": "removed", "note": "Warned zelda"});
    admin.patch(&format!("/admin/reports/{}", text(&report.expect(201)["id"])), decision).expect(200);
    let pills = gone.list("/products", in_berlin("Pills by zelda"));
    assert_eq!(review(&other, &pills, 1), 201);
    let of_other = text(&other.get(&format!("{pills}/reviews/mine")).expect(200)["id"]);
    server.user("third").post(&format!("{pills}/reviews/{of_other}/reports"), json!({"reason": "rude"})).expect(201);
    assert_eq!(set_status(&admin, &pills, "suspended"), 200);
    gone.list("/products", in_berlin("Pills by zelda"));
    gone.delete("/me").expect(202);
    server.settle();
    assert_no_trace(&server, "zelda");
    assert_eq!(all(&admin, "/admin/moderation").len(), 3);

    admin.put("/admin/bans/zelda", json!({"reason": "Sold pills"})).expect(200);
    gone.delete("/me").expect(202);
    server.settle();
    gone.post("/products", in_berlin("Back again")).expect(403);
    assert_no_trace(&server, "Sold pills");
}
