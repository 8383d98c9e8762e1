use super::*;

#[test]
fn admins_work_through_reports_and_an_owner_cannot_lift_a_suspension() {
    let server = Server::start();
    let owner = server.user("owner");
    let admin = server.admin();
    let [watch, ring] = ["Watch", "Ring"].map(|title| owner.list("/products", in_berlin(title)));
    for (user, listing, reason) in
        [("ann", &watch, "spam"), ("ann", &watch, "fake"), ("bob", &watch, "ugly"), ("ann", &ring, "stolen")]
    {
        server.user(user).post(&format!("{listing}/reports"), json!({"reason": reason})).expect(201);
    }
    let open = all(&admin, "/admin/reports");
    assert_eq!(column(&open, "reason"), json!(["fake", "ugly", "stolen"]));
    for (report, resolution) in open.iter().zip(["suspended", "dismissed"]) {
        admin.patch(&format!("/admin/reports/{}", text(&report["id"])), json!({"resolution": resolution})).expect(200);
    }
    assert_eq!(column(&all(&admin, "/admin/reports?status=resolved"), "resolution"), json!(["dismissed", "suspended"]));
    assert_eq!(owner.patch(&watch, json!({"status": "active"})).json["status"], "suspended");
    server.nobody().get(&watch).expect(404);

    owner.delete(&ring).expect(204);
    server.settle();
    assert!(owner.titles("").is_empty());
    assert_eq!(column(&all(&admin, "/admin/reports"), "listing_title"), json!(["Ring"]));

    admin.patch(&watch, json!({"status": "active", "verified": true, "featured": true})).expect(200);
    assert_eq!(review(&server.user("ann"), &watch, 3), 201);
    assert_eq!(owner.patch(&watch, json!({"price": 9})).expect(200)["verified"], true);
    assert_eq!(owner.patch(&watch, json!({"title": "Gold watch"})).expect(200)["verified"], false);
}

fn report(reporter: &Client, target: &str) -> String {
    let report = reporter.post(&format!("{target}/reports"), json!({"reason": "scam"})).expect(201);
    assert_eq!(report["copy"], Value::Null);
    format!("/admin/reports/{}", text(&report["id"]))
}

fn offer(title: &str) -> Value {
    with(in_berlin(title), json!({"description": "Pay first, by wire."}))
}

#[test]
fn a_suspended_listings_bookings_cannot_be_confirmed() {
    let server = Server::start();
    let [seller, customer] = ["seller", "customer"].map(|user| server.user(user));
    let van = seller.list("/services", in_berlin("Van"));
    let booking = book(&customer, &van, minutes(0, 60));
    assert_eq!(set_status(&server.admin(), &van, "suspended"), 200);
    assert_eq!(set_status(&seller, &booking, "confirmed"), 409);
    assert_eq!(column(&all(&seller, "/me/bookings"), "next_statuses"), json!([["declined"]]));
    assert_eq!(set_status(&server.admin(), &van, "paused"), 200);
    assert_eq!(set_status(&seller, &booking, "confirmed"), 200);
}

#[test]
fn a_report_outlives_its_listing_with_a_copy() {
    let server = Server::start();
    let seller = server.user("seller");
    let watch = seller.list("/products", offer("Gold watch"));
    let report = report(&server.user("ann"), &watch);
    seller.put(&watch, in_berlin("Harmless")).expect(200);
    seller.delete(&watch).expect(204);
    server.settle();
    let copy = json!({"user_id": "seller", "user_name": "seller", "title": "Gold watch",
        "description": "Pay first, by wire.", "category": "Things", "currency": "EUR"});
    assert_eq!(column(&all(&server.admin(), "/admin/reports"), "copy"), json!([copy]));

    // Suspending it now still holds the same text when it comes back.
    server.admin().patch(&report, json!({"resolution": "suspended"})).expect(200);
    assert_eq!(seller.post("/products", offer("Gold watch")).expect(201)["held_for"], "repost");
}

#[test]
fn a_repost_of_suspended_text_waits_for_an_admin() {
    let server = Server::start();
    let [seller, twin] = ["seller", "twin"].map(|user| server.user(user));
    let admin = server.admin();
    let watch = seller.list("/products", offer("Gold watch"));
    assert_eq!(set_status(&admin, &watch, "suspended"), 200);
    seller.delete(&watch).expect(204);

    let created = seller.list("/products", offer("Gold watch"));
    server.nobody().get(&created).expect(404);
    let edited = twin.list("/community", offer("Plain watch"));
    assert_eq!(twin.patch(&edited, json!({"title": "GOLD  watch!"})).expect(200)["held_for"], "repost");
    let draft = twin.list("/services", with(offer("Gold watch"), json!({"status": "draft"})));
    assert_eq!(twin.patch(&draft, json!({"status": "active"})).expect(200)["status"], "suspended");
    let mut rows = vec![with(offer("Gold watch"), json!({"type": "product"})); 30];
    rows.push(with(offer("Silver watch"), json!({"type": "product"})));
    let results = twin.post("/listings/batch", json!({"listings": rows})).expect(200);
    assert_eq!(
        json!([results["results"][29]["held_for"], results["results"][30]["held_for"]]),
        json!(["repost", null])
    );
    assert_eq!(twin.patch(&edited, json!({"status": "active"})).expect(200)["status"], "suspended");
    server.settle();
    assert_eq!(seller.titles(""), ["Silver watch"]);

    let open = all(&admin, "/admin/reports");
    assert_eq!(column(&open, "kind"), json!(vec!["repost"; 33]));
    assert_eq!(admin.patch(&created, json!({"price": 1})).expect(200)["held_for"], "repost");
    admin.patch(&format!("/admin/reports/{}", text(&open[0]["id"])), json!({"resolution": "dismissed"})).expect(200);
    assert_eq!(set_status(&admin, &edited, "active"), 200);
    assert_eq!(all(&admin, "/admin/reports").len(), 31);
    assert_eq!(
        [&created, &edited].map(|listing| seller.get(listing).expect(200)["held_for"].clone()),
        [Value::Null, Value::Null]
    );
    assert_eq!(twin.post("/products", offer("Gold watch")).expect(201)["status"], "active");
}

#[test]
fn a_ban_stops_writes_and_hides_listings_until_it_is_lifted() {
    on_every_engine(|server| {
        let [pest, watcher] = ["pest", "watcher"].map(|user| server.user(user));
        let admin = server.admin();
        let own_shop = found(server, "pest", json!({"name": "Own"}), &[]);
        let employer = found(server, "boss", json!({"name": "Employer"}), &["pest"]);
        // More than one step of the job takes.
        let rows = vec![with(in_berlin("Pills"), json!({"type": "product"})); 30];
        pest.post("/listings/batch", json!({"listings": rows})).expect(200);
        let pills = pest.list("/products", under(&own_shop, "Pills"));
        pest.list("/products", under(&employer, "Drill"));
        let draft = pest.list("/products", with(in_berlin("Draft"), json!({"status": "draft"})));
        let [before, during] = ["Before", "During"].map(|title| pest.list("/products", in_berlin(title)));
        assert_eq!(set_status(&admin, &before, "suspended"), 200);
        server.settle();
        save_search(&watcher, json!({"q": "pills"}));

        admin.put("/admin/bans/pest", json!({"reason": "Spam"})).expect(200);
        assert_eq!(pest.post("/products", in_berlin("More")).expect(403)["field"], "account");
        server.settle();
        assert_eq!(server.nobody().titles(""), ["Drill"]);
        watcher.get(&pills).expect(404);
        assert_eq!(pest.get(&pills).expect(200)["held_for"], "ban");
        assert_eq!(column(&all(&admin, "/admin/bans"), "reason"), json!(["Spam"]));
        assert_eq!(set_status(&admin, &during, "suspended"), 200);

        admin.delete("/admin/bans/pest").expect(204);
        server.settle();
        assert_eq!(server.nobody().get("/search").expect(200)["total"], 32);
        let statuses =
            [&pills, &draft, &before, &during].map(|listing| pest.get(listing).expect(200)["status"].clone());
        assert_eq!(statuses, ["active", "draft", "suspended", "suspended"]);
        assert_eq!(pest.post("/products", in_berlin("Honest work")).expect(201)["status"], "active");
        assert!(all(&admin, "/admin/bans").is_empty() && all(&watcher, "/me/notifications").is_empty());
    });
}

#[test]
fn a_write_that_was_under_way_at_a_ban_is_hidden_by_the_second_pass() {
    let (server, _) = server_with_faults();
    server.admin().put("/admin/bans/pest", Value::Null).expect(200);
    server.settle();
    let draft = nearby_domain::draft::Draft::read(nearby_domain::ListingType::Product, in_berlin("Pills")).unwrap();
    let pest = nearby_domain::Actor { id: "pest".into(), name: None, is_admin: false };
    let mut transaction = nearby_store::Transaction::default();
    transaction.save_listing(&nearby_domain::Listing::create(draft, &pest, nearby_domain::now()), None);
    server.inside(async |outbox| outbox.commit(transaction).await.unwrap());
    run_scheduled_jobs(&server, "sync_ban");
    assert_eq!(column(&all(&server.user("pest"), "/me/listings"), "held_for"), json!(["ban"]));
}

#[test]
fn reviews_are_reported_and_removed_and_every_act_is_recorded() {
    let server = Server::start();
    let [seller, troll] = ["seller", "troll"].map(|user| server.user(user));
    let admin = server.admin();
    let drill = seller.list("/products", in_berlin("Drill"));
    let write = |text: &str| troll.put(&format!("{drill}/reviews/mine"), json!({"rating": 1, "text": text}));
    let path_of = |review: Value| format!("{drill}/reviews/{}", text(&review["id"]));
    assert_eq!(review(&server.user("ann"), &drill, 5), 201);
    let report = report(&seller, &path_of(write("An insult").expect(201)));
    let open = &all(&admin, "/admin/reports")[0];
    assert_eq!(
        json!([open["kind"], open["listing_title"], open["copy"]["text"]]),
        json!(["review", "Drill", "An insult"])
    );

    assert_eq!(admin.patch(&report, json!({"resolution": "suspended"})).expect(400)["code"], "invalid_resolution");
    assert_eq!(admin.patch(&report, json!({"resolution": "removed"})).expect(200)["resolved_by"], "admin");
    write("an insult!").expect(403);
    admin.delete(&path_of(write("Another insult").expect(201))).expect(204);
    assert_eq!([&drill, "/sellers/seller"].map(|path| seller.get(path).expect(200)["rating"].clone()), [5.0, 5.0]);

    admin.put("/admin/bans/troll", Value::Null).expect(200);
    admin.delete("/admin/bans/troll").expect(204);
    for patch in [json!({"status": "suspended"}), json!({"status": "active", "verified": true}), json!({"price": 1})] {
        admin.patch(&drill, patch).expect(200);
    }
    admin.delete(&drill).expect(204);
    admin.delete(&admin.list("/products", in_berlin("The admin's own"))).expect(204);
    admin.delete(&found(&server, "seller", json!({"name": "Shop"}), &[])).expect(204);
    let entries = all(&admin, "/admin/moderation");
    let line = |entry: &Value| ["admin_id", "action", "user_id"].map(|field| text(&entry[field])).join(" ");
    insta::assert_snapshot!(Vec::from_iter(entries.iter().rev().map(line)).join("\n"), @r"
    admin review_removed troll
    admin report_resolved troll
    admin review_removed troll
    admin user_banned troll
    admin user_unbanned troll
    admin listing_suspended seller
    admin listing_restored seller
    admin listing_verified seller
    admin listing_edited seller
    admin listing_deleted seller
    admin organization_deleted seller
    ");
}

#[test]
fn moderation_and_invitations_survive_a_backup_under_new_user_ids() {
    let old = Server::start();
    let shop = found(&old, "ann", json!({"name": "Shop"}), &["gone"]);
    invite(&old.user("ann"), &shop, "bob");
    let drill = old.user("gone").list("/products", with(under(&shop, "Drill"), json!({"external_id": "d"})));
    old.user("gone").delete("/me").expect(202);
    let watch = old.user("pest").list("/products", offer("Gold watch"));
    assert_eq!(set_status(&old.admin(), &watch, "suspended"), 200);
    old.user("pest").list("/products", offer("Gold watch"));
    let pills = old.user("pest").list("/products", in_berlin("Pills"));
    old.admin().put("/admin/bans/pest", Value::Null).expect(200);
    old.settle();

    let new = Server::start();
    let file = back_up(&old);
    let users = String::from_utf8(new.command(&["restore", &file, "--dry-run"]).stdout).unwrap();
    assert_eq!(users, "admin=admin\nann=ann\nbob=bob\npest=pest\n");
    let restored = new.command(&["restore", &file, "--user", "bob=b", "--user", "pest=p", "--user", "admin=a"]);
    assert!(restored.status.success(), "{restored:?}");
    new.settle();
    assert_eq!(column(&all(&new.user("b"), "/me/invitations"), "organization_name"), json!(["Shop"]));
    new.user("b").post("/products", with(under(&shop, "Twin"), json!({"external_id": "d"}))).expect(409);
    new.user("b").delete(&drill).expect(204);
    assert_eq!(all(&new.user("b"), "/me/organizations").len(), 1);
    assert_eq!(new.user("ann").post("/products", offer("Gold watch")).expect(201)["held_for"], "repost");
    assert_eq!(column(&all(&new.admin(), "/admin/bans"), "admin_id"), json!(["a"]));
    new.user("p").delete(&pills).expect(403);
    new.admin().delete("/admin/bans/p").expect(204);
    new.settle();
    new.nobody().get(&pills).expect(200);
}
