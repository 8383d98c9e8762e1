//! The market's rules on a table that `nearby serve` 0.1 wrote. `fixtures/README.md` says what is in it.

use super::*;

const RECORDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/market-0.1/records.sqlite");

fn server_on_released_table() -> Server {
    let mut server = Server::start();
    server.kill();
    for entry in std::fs::read_dir(server.data_dir()).unwrap().map(Result::unwrap) {
        if entry.file_type().unwrap().is_dir() {
            std::fs::remove_dir_all(entry.path()).unwrap();
        } else if entry.file_name() != "signing-key" {
            std::fs::remove_file(entry.path()).unwrap();
        }
    }
    std::fs::copy(RECORDS, server.data_dir().join("records.sqlite")).unwrap();
    server.restart();
    server.settle();
    server
}

fn shop_on(server: &Server) -> String {
    format!("/organizations/{}", text(&all(&server.user("ann"), "/me/organizations")[0]["id"]))
}

fn path_of(server: &Server, title: &str) -> String {
    let listings = all(&server.admin(), "/admin/listings");
    let listing = listings.iter().find(|listing| listing["title"] == title).unwrap();
    format!("/listings/{}/{}", text(&listing["type"]), text(&listing["id"]))
}

#[test]
fn members_are_still_members_and_a_former_one_takes_nothing_along() {
    let server = server_on_released_table();
    let [bob, dan] = ["bob", "dan"].map(|user| server.user(user));
    let shop = shop_on(&server);
    let van = path_of(&server, "Van");
    assert_eq!(server.nobody().get("/search").expect(200)["total"], 34);
    assert_eq!(column(&all(&bob, "/me/organizations"), "members"), json!([["ann", "bob", "cat"]]));
    assert!(all(&bob, "/me/invitations").is_empty() && all(&dan, "/me/listings").is_empty());
    assert_eq!(review(&bob, &van, 5), 403);

    dan.delete("/me").expect(202);
    server.settle();
    assert_no_trace(&server, "dan");
    assert_eq!(column(&all(&bob, "/me/bookings"), "status"), json!(["confirmed"]));
    assert_eq!(bob.get(&van).expect(200)["rating"], 4.0);
    bob.post("/services", with(under(&shop, "Twin"), json!({"external_id": "van"}))).expect(409);
}

#[test]
fn external_ids_pass_to_the_organization_and_duplicates_are_kept() {
    let server = server_on_released_table();
    let shop = shop_on(&server);
    let import = |user: &str, body: Value, external_id: &str| {
        let row = with(body, json!({"type": "product", "external_id": external_id}));
        let result = &server.user(user).post("/listings/batch", json!({"listings": [row]})).expect(200)["results"][0];
        (result["status"].as_u64().unwrap(), format!("/listings/product/{}", text(&result["id"])))
    };
    let [bobs, cats] = ["Drill by bob", "Drill by cat"].map(|title| path_of(&server, title));
    assert_eq!(import("ann", in_berlin("Own nail"), "nail-0").0, 201);
    assert_eq!(import("bob", under(&shop, "Long nail"), "nail-29").0, 200);
    assert_eq!(import("ann", under(&shop, "Drill"), "drill"), (200, bobs.clone()));
    assert_eq!(import("cat", under(&shop, "Drill"), "drill"), (200, cats.clone()));
    assert_eq!(all(&server.user("ann"), &format!("{shop}/listings")).len(), 33);
    assert_eq!(all(&server.user("ann"), "/me/listings").len(), 31);

    server.user("ann").delete(&bobs).expect(204);
    assert_eq!(import("cat", under(&shop, "Drill"), "drill"), (200, cats.clone()));
    assert_eq!(import("bob", under(&shop, "Drill"), "drill"), (200, cats));
    server.user("ann").delete(&shop).expect(204);
    server.settle();
    assert_no_trace(&server, "external-");
}

#[test]
fn earlier_suspensions_reports_and_match_marks_follow_the_new_rules() {
    let server = server_on_released_table();
    let eve = server.user("eve");
    eventually("the suspended text is known", || whole_table(&server).concat().contains("suspended-texts"));
    eve.delete(&path_of(&server, "Ring by eve")).expect(204);
    server.settle();
    assert_eq!(all(&server.admin(), "/admin/reports")[0]["copy"]["description"], "Real gold");
    assert_eq!(eve.post("/products", in_berlin("Gold watch")).expect(201)["held_for"], "repost");
    eve.delete("/me").expect(202);
    server.settle();
    assert_no_trace(&server, "by eve");

    assert_eq!(days_until_match_marks_expire(&server), [None]);
    server.user("fay").post("/me/notifications/read", json!({})).expect(200);
    assert_eq!(days_until_match_marks_expire(&server), [Some(89)]);
}
