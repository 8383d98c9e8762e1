//! Confirming, changing, ending and erasing an address.

use super::*;

#[test]
fn an_address_gets_only_its_link_until_that_is_followed() {
    let Some(site) = Site::start() else { return };
    let ann = signed_in_with_address(&site.server, "ann", false).with("accept-language", "de-AT,en;q=0.5");
    let van = ann.list("/services", in_berlin("Van"));
    assert_eq!(enter_address(&ann, "ann@EXAMPLE.org"), "unconfirmed");
    let confirmation = site.mail_to("ann");
    assert_eq!(confirmation.subject(), "Bestätige deine E-Mail-Adresse");
    let link = confirmation.link("/email/confirm/");
    assert_eq!(site.open("HEAD", link).0, 200);
    assert_eq!(site.open("GET", &format!("{}{}", &link[..link.len() - 32], "0".repeat(32))).0, 404);
    review(&site.server.user("early"), &van, 1);
    site.assert_no_other_mail();

    for _ in 0..2 {
        let (status, page) = site.open("GET", link);
        assert!(status == 200 && page.contains("Deine Adresse ist bestätigt"), "{page}");
    }
    assert_eq!(enter_address(&ann, "ann@example.org"), "confirmed");
    review(&site.server.user("bob"), &van, 4);
    assert_eq!(site.mail_to("ann").subject(), "Neue Bewertung: Van");

    assert_eq!(enter_address(&ann, "other@example.org"), "unconfirmed");
    site.mail_to("other");
    let (status, page) = site.open("GET", link);
    assert!(status == 404 && page.contains("This link no longer works"), "{page}");
    review(&site.server.user("late"), &van, 2);
    site.assert_no_other_mail();
}

#[test]
fn a_link_expires_and_a_token_vouches_only_for_its_own_address() {
    let Some(site) = Site::start() else { return };
    let ann = signed_in_with_address(&site.server, "ann", true);
    assert_eq!(ann.get("/me/email").expect(200)["vouched_address"], "ann@example.org");
    assert_eq!(enter_address(&ann, "bob@example.org"), "unconfirmed");
    let confirmation = site.mail_to("bob");
    site.server.settle();

    let mut records = site.records_with("\"partition\":\"mail");
    for record in records.iter_mut().filter(|record| record["sort"] == "account") {
        record["value"]["address"]["confirmable_until"] = json!(Timestamp::now());
    }
    let later = Site::start().unwrap();
    later.server.admin().post("/admin/records", json!({"records": records})).expect(200);
    assert_eq!(later.open("GET", confirmation.link("/email/confirm/")).0, 404);
    assert_eq!(enter_address(&later.server.user("ann"), "bob@example.org"), "unconfirmed");
    assert_eq!(later.open("GET", later.mail_to("bob").link("/email/confirm/")).0, 200);
}

#[test]
fn without_a_mail_server_all_else_works_and_bad_input_is_named() {
    let server = Server::start();
    let ann = signed_in_with_address(&server, "ann", true);
    let defaults = json!({
        "available": false, "vouched_address": "ann@example.org", "language": "en", "time_zone": "UTC", "messages": true,
        "bookings": true, "reviews": true, "invitations": true, "matches": "instant", "price_drops": true,
    });
    assert_eq!(ann.get("/me/email").expect(200), defaults);
    for (method, body, field) in [
        ("PUT", json!({}), "address"),
        ("PUT", json!({"address": "ann@example.org\r\nBcc: eve@example.org"}), "address"),
        ("PUT", json!({"address": format!("a@{}.org", "b".repeat(300))}), "address"),
        ("PUT", json!({"address": "ann@example.org", "language": "fr"}), "language"),
        ("PATCH", json!({"time_zone": "Mars/Olympus"}), "time_zone"),
        ("PATCH", json!({"matches": "weekly"}), "matches"),
        ("PATCH", json!({"reviews": "no"}), "reviews"),
        ("PATCH", json!({"address": "ann@example.org"}), "address"),
    ] {
        assert_eq!(ann.call(method, "/me/email", &body).expect(400)["field"], field, "{body}");
    }
    assert_eq!(enter_address(&ann, "ann@example.org"), "confirmed");
    assert_eq!(review(&server.user("bob"), &ann.list("/services", in_berlin("Van")), 5), 201);
    server.settle();
    assert_no_trace(&server, "draft#");
    ann.delete("/me/email").expect(204);
    assert_eq!(ann.get("/me/email").expect(200), defaults);
    assert_no_trace(&server, "example.org");
}

#[test]
fn neither_one_user_nor_many_can_flood_an_address_with_links() {
    let server = Server::start();
    let status = |user: &str, address: &str| server.user(user).put("/me/email", json!({"address": address})).status;
    let of_one_user = Vec::from_iter((0..6).map(|number| status("ann", &format!("a{number}@example.org"))));
    assert_eq!(of_one_user, [200, 200, 200, 200, 200, 429]);
    let of_many_users = Vec::from_iter((0..6).map(|number| status(&format!("user{number}"), "victim@example.org")));
    assert_eq!(of_many_users, [200, 200, 200, 200, 200, 409]);
    assert_eq!(status("eve", "Victim@example.org"), 409);
    assert_eq!(server.user("ann").get("/me/email").expect(200)["address"], "a4@example.org");
}

#[test]
fn one_click_ends_one_kind_of_mail_also_for_a_banned_user() {
    let Some(site) = Site::start() else { return };
    let ann = site.subscriber("ann");
    let van = ann.list("/services", in_berlin("Van"));
    review(&site.server.user("bob"), &van, 5);
    let mail = site.mail_to("ann");
    let link = mail.link("/email/unsubscribe/");
    assert_eq!(mail.header("list-unsubscribe"), format!("<{link}>"));
    assert_eq!(mail.header("list-unsubscribe-post"), "List-Unsubscribe=One-Click");
    assert!(site.open("GET", link).1.contains("<form method=\"post\">"));
    assert_eq!(ann.get("/me/email").expect(200)["reviews"], true);

    site.server.admin().put("/admin/bans/ann", Value::Null).expect(200);
    assert_eq!([site.open("POST", link).0, site.open("POST", link).0], [200, 200]);
    site.server.admin().delete("/admin/bans/ann").expect(204);
    site.server.settle();
    assert_eq!(review(&site.server.user("carl"), &van, 5), 201);
    book(&site.server.user("carl"), &van, minutes(0, 60));
    assert_eq!(site.mail_to("ann").subject(), "New booking request: Van");
    site.assert_no_other_mail();
}

#[test]
fn a_backup_keeps_address_links_and_waiting_mail_under_a_new_user_id() {
    let Some(site) = Site::start() else { return };
    let ann = site.subscriber("ann");
    ann.patch("/me/email", json!({"matches": "daily", "language": "ru"})).expect(200);
    save_search(&ann, json!({"q": "canoe"}));
    review(&site.server.user("bob"), &ann.list("/services", in_berlin("Van")), 5);
    let before = site.mail_to("ann");
    site.server.load([json!("Canoe")]);

    let moved = Site::start().unwrap();
    let restore = moved.server.command(&["restore", &back_up(&site.server), "--user", "ann=anna"]);
    assert!(restore.status.success(), "{restore:?}");
    moved.send_waiting_mails();
    assert_eq!(moved.mail_to("ann").subject(), "Новое объявление: Canoe");
    assert_eq!(moved.open("POST", before.link("/email/unsubscribe/")).0, 200);
    let settings = moved.server.user("anna").get("/me/email").expect(200);
    assert_eq!(json!([settings["address"], settings["reviews"]]), json!(["ann@example.org", false]));
}

#[test]
fn erasure_takes_the_address_and_the_waiting_mail() {
    let Some(site) = Site::start() else { return };
    let zelda = site.server.user("zelda");
    enter_address(&zelda, "zelda@example.org");
    let confirmation = site.mail_to("zelda");
    assert_eq!(site.open("GET", confirmation.link("/email/confirm/")).0, 200);
    zelda.patch("/me/email", json!({"matches": "daily"})).expect(200);
    save_search(&zelda, json!({"q": "canoe"}));
    site.server.load([json!("Canoe")]);
    assert_eq!(site.records_with("\"draft#").len(), 1);

    zelda.delete("/me").expect(202);
    site.server.settle();
    assert_no_trace(&site.server, "zelda");
    assert_eq!(site.open("GET", confirmation.link("/email/confirm/")).0, 404);
    site.assert_no_other_mail();
}
