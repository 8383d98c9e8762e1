//! What belongs to an organization, and what an invitation does.

use super::*;

/// Returns the status and the listing's id for each row.
fn import(client: &Client, rows: &[Value]) -> Vec<(u64, Value)> {
    let rows = Vec::from_iter(rows.iter().map(|row| with(json!({"type": "product"}), row.clone())));
    let answer = client.post("/listings/batch", json!({"listings": rows})).expect(200);
    answer["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| (row["status"].as_u64().unwrap(), row["id"].clone()))
        .collect()
}

fn coded(body: Value, external_id: &str) -> Value {
    with(body, json!({"external_id": external_id}))
}

#[test]
fn an_organizations_listing_outlives_its_erased_author() {
    let server = Server::start();
    let [owner, author, customer] = ["owner", "zelda", "customer"].map(|user| server.user(user));
    let shop = found(&server, "owner", json!({"name": "Shop"}), &["zelda"]);
    let van = author.list("/services", coded(under(&shop, "Van"), "van"));
    let booking = book(&customer, &van, minutes(0, 60));
    assert_eq!(review(&customer, &van, 4), 201);
    customer.post(&format!("{van}/reports"), json!({"reason": "rusty"})).expect(201);
    author.delete(&format!("{shop}/members/zelda")).expect(204);
    author.delete("/me").expect(202);
    server.settle();

    let listing = customer.get(&van).expect(200);
    assert_eq!(json!([listing["user_name"], listing["user_id"], listing["rating"]]), json!([null, id_in(&shop), 4.0]));
    assert_eq!(column(&all(&customer, "/search"), "user_name"), json!([null]));
    assert_eq!(set_status(&owner, &booking, "confirmed"), 200);
    assert_eq!(all(&server.admin(), "/admin/reports")[0]["copy"]["title"], "Van");
    assert_no_trace(&server, "zelda");
    let row = with(coded(under(&shop, "Big van"), "van"), json!({"type": "service"}));
    assert_eq!(import(&owner, &[row]), [(200, json!(id_in(&van)))]);
}

#[test]
fn a_former_member_reads_no_more_than_a_stranger() {
    let server = Server::start();
    let member = server.user("member");
    let shop = found(&server, "owner", json!({"name": "Shop"}), &["member"]);
    let body = under(&shop, "Van");
    let van = member.with("idempotency-key", "first").list("/services", body.clone());
    assert_eq!(review(&server.user("customer"), &van, 4), 201);
    member.list("/products", in_berlin("Own drill"));
    assert_eq!(all(&member, "/me/listings").len(), 2);

    member.delete(&format!("{shop}/members/member")).expect(204);
    server.user("owner").patch(&van, json!({"status": "draft", "title": "Secret", "contact": "555"})).expect(200);
    assert_eq!(column(&all(&member, "/me/listings"), "title"), json!(["Own drill"]));
    assert_eq!(column(&all(&member, "/me/notifications"), "listing_title"), json!([null]));
    assert_eq!(column(&all(&server.user("owner"), "/me/notifications"), "listing_title"), json!(["Secret"]));
    member.with("idempotency-key", "first").post("/services", body).expect(403);
}

#[test]
fn only_its_owner_moves_a_listing_out_of_an_organization() {
    let server = Server::start();
    let [owner, member] = ["owner", "member"].map(|user| server.user(user));
    let shop = found(&server, "owner", json!({"name": "Shop"}), &["member"]);
    let rival = found(&server, "member", json!({"name": "Rival"}), &[]);
    let drill = owner.list("/products", under(&shop, "Drill"));
    let saw = member.list("/products", under(&shop, "Saw"));
    for listing in [&drill, &saw] {
        let refusal = member.patch(listing, json!({"organization_id": id_in(&rival)})).expect(403);
        assert_eq!(refusal["field"], "organization_id");
        member.put(listing, in_berlin("Mine now")).expect(403);
    }
    assert_eq!(import(&member, &[coded(under(&rival, "Saw"), id_in(&saw))])[0].0, 403);
    assert_eq!(all(&owner, &format!("{shop}/listings")).len(), 2);

    assert_eq!(owner.patch(&saw, json!({"organization_id": null})).expect(200)["user_id"], "owner");
    member.delete(&saw).expect(403);
    assert!(all(&member, "/me/listings").is_empty());
}

#[test]
fn being_added_binds_nobody_until_they_accept_or_act() {
    let server = Server::start();
    let [owner, victim, customer] = ["owner", "victim", "customer"].map(|user| server.user(user));
    let shop = found(&server, "owner", json!({"name": "Shop"}), &[]);
    let van = owner.list("/services", under(&shop, "Van"));
    let booking = book(&customer, &van, minutes(0, 60));
    invite(&owner, &shop, "victim");
    book(&customer, &van, minutes(60, 120));
    assert_eq!(review(&victim, &van, 1), 201);
    victim.get(&format!("{shop}/listings")).expect(200);
    for list in ["/me/organizations", "/me/bookings", "/me/notifications"] {
        assert_eq!(all(&victim, list), [] as [Value; 0], "{list}");
    }
    assert_eq!(
        all(&victim, "/me/invitations"),
        [json!({"organization_id": id_in(&shop), "organization_name": "Shop"})]
    );

    victim.delete(&format!("/me/invitations/{}", id_in(&shop))).expect(204);
    victim.get(&format!("{shop}/listings")).expect(403);

    let acts = [
        ("POST", format!("/me/invitations/{}/accept", id_in(&shop)), Value::Null),
        ("POST", "/products".to_owned(), under(&shop, "Drill")),
        ("PATCH", van.clone(), json!({"price": 5})),
        ("PATCH", shop.clone(), json!({"name": "Atelier"})),
        ("PATCH", booking, json!({"status": "confirmed"})),
    ];
    for (at, (method, path, body)) in acts.into_iter().enumerate() {
        let name = format!("member-{at}");
        let member = server.user(&name);
        invite(&owner, &shop, &name);
        assert_eq!(owner.get(&shop).expect(200)["invited"], json!([name]));
        assert!(member.call(method, &path, &body).status < 300);
        assert_eq!(all(&member, "/me/bookings").len(), 2, "{method} {path}");
        assert_eq!(review(&member, &van, 5), 403);
    }
}

#[test]
fn invitations_do_not_use_up_a_users_memberships() {
    let server = Server::start();
    let victim = server.user("victim");
    let shops = Vec::from_iter((0..50).map(|_| found(&server, "pest", json!({"name": "Spam"}), &[])));
    shops.iter().for_each(|shop| invite(&server.user("pest"), shop, "victim"));
    found(&server, "victim", json!({"name": "Mine"}), &[]);
    let accept = |shop: &String| victim.post(&format!("/me/invitations/{}/accept", id_in(shop)), Value::Null).status;
    assert_eq!(Vec::from_iter(shops.iter().map(accept)), [[200; 49].as_slice(), &[409]].concat());
}

#[test]
fn an_organization_left_to_invited_users_lapses_unless_one_accepts() {
    let (server, _) = server_with_faults();
    let [kept, lapsing] = ["Kept", "Lapsing"].map(|name| found(&server, "zelda", json!({"name": name}), &[]));
    for shop in [&kept, &lapsing] {
        invite(&server.user("zelda"), shop, "first");
        invite(&server.user("zelda"), shop, "second");
    }
    server.user("zelda").delete("/me").expect(202);
    server.settle();
    assert!(all(&server.user("first"), "/me/organizations").is_empty());
    let accepted = server.user("second").post(&format!("/me/invitations/{}/accept", id_in(&kept)), Value::Null);
    assert_eq!(accepted.expect(200)["owner_id"], "second");

    run_scheduled_jobs(&server, "lapse_organization");
    assert_eq!([&kept, &lapsing].map(|shop| server.nobody().get(shop).status), [200, 404]);
}

#[test]
fn an_external_id_names_one_listing_of_its_owner() {
    let server = Server::start();
    let [ann, bob] = ["ann", "bob"].map(|user| server.user(user));
    let shop = found(&server, "ann", json!({"name": "Shop"}), &["bob"]);
    let row = |title| coded(under(&shop, title), "sku-1");
    let racing = at_once(2, |number| import(&[&ann, &bob][number].clone(), &[row("Drill")]).remove(0));
    assert_eq!(racing[0].1, racing[1].1);
    let id = racing[0].1.clone();
    assert_eq!(import(&bob, &[row("Big drill")]), [(200, id.clone())]);
    ann.post("/products", row("Twin")).expect(409);
    let saw = bob.list("/products", under(&shop, "Saw"));
    bob.patch(&saw, json!({"external_id": "sku-1"})).expect(409);
    assert_eq!(import(&ann, &[coded(under(&shop, "Big saw"), id_in(&saw))]), [(200, json!(id_in(&saw)))]);
    assert_eq!(column(&all(&ann, &format!("{shop}/listings")), "title"), json!(["Big saw", "Big drill"]));

    // The same id means another listing for another owner.
    let other = found(&server, "bob", json!({"name": "Other"}), &[]);
    let elsewhere = import(&bob, &[coded(under(&other, "Axe"), "sku-1"), coded(in_berlin("Own axe"), "sku-1")]);
    assert_eq!([elsewhere[0].0, elsewhere[1].0], [201, 201]);
    ann.delete(&format!("/listings/product/{}", text(&id))).expect(204);
    // With none in the organization, a batch moves the importer's own listing into it.
    assert_eq!(import(&bob, &[row("Axe")]), [(200, elsewhere[1].1.clone())]);
}
