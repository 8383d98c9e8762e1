use super::*;

#[test]
fn members_list_and_manage_together_until_they_leave() {
    let server = Server::start();
    let owner = server.user("owner");
    let member = server.user("member");
    let stranger = server.user("stranger");
    let shop = found(&server, "owner", json!({"name": "Shop"}), &["member"]);
    stranger.post("/products", under(&shop, "Drill")).expect(403);
    let drill = member.list("/products", under(&shop, "Drill"));
    assert_eq!([&owner, &stranger].map(|client| client.patch(&drill, json!({"price": 5})).status), [200, 403]);
    owner.list("/products", with(under(&shop, "Saw"), json!({"status": "draft"})));
    assert_eq!(column(&all(&member, &format!("{shop}/listings")), "title"), json!(["Saw", "Drill"]));
    assert_eq!(column(&all(&member, "/me/organizations"), "members"), json!([["owner", "member"]]));

    member.put(&format!("{shop}/members/friend"), Value::Null).expect(403);
    member.delete(&shop).expect(403);
    owner.delete(&format!("{shop}/members/owner")).expect(409);
    member.delete(&format!("{shop}/members/member")).expect(204);
    member.patch(&drill, json!({"price": 1})).expect(403);
    assert!(all(&member, "/me/organizations").is_empty());
}

#[test]
fn listings_follow_a_rename_and_their_site() {
    let server = Server::start();
    let owner = server.user("owner");
    let [berlin, paris, rome] =
        [(52.52, 13.4), (48.85, 2.35), (41.9, 12.5)].map(|(lat, lng)| json!({"lat": lat, "lng": lng}));
    let sites = |main: &Value| json!([{"id": "main", "address": "1 Secret St", "location": main}, {"id": "south", "location": rome}]);
    let shop = found(&server, "owner", json!({"name": "Shop", "sites": sites(&berlin)}), &[]);
    let at_site =
        |title| json!({"title": title, "category": "Tools", "organization_id": id_in(&shop), "site_id": "main"});
    let drill = owner.list("/products", at_site("Drill"));
    owner.list("/products", with(at_site("Saw"), json!({"location": {"lat": 52.5, "lng": 13.3}})));
    assert_eq!(owner.get(&drill).expect(200)["location"], berlin);
    let outside = server.user("stranger").get(&shop).expect(200);
    assert_eq!((&outside["sites"], &outside["members"]), (&json!([{"id": "main"}, {"id": "south"}]), &Value::Null));

    owner.patch(&shop, json!({"name": "Atelier", "sites": sites(&paris)})).expect(200);
    server.settle();
    assert_eq!([owner.titles("lat=48.85&lng=2.35"), owner.titles(BERLIN)], [["Drill"], ["Saw"]]);
    assert_eq!(column(&all(&owner, "/search"), "organization_name"), json!(["Atelier", "Atelier"]));

    assert_eq!(owner.patch(&drill, json!({"site_id": "south"})).expect(200)["location"], rome);
    owner.patch(&shop, json!({"sites": []})).expect(200);
    server.settle();
    let without_site = owner.patch(&drill, json!({"price": 3})).expect(200);
    assert_eq!((&without_site["site_id"], &without_site["location"]), (&Value::Null, &rome));
}

#[test]
fn a_deletion_removes_every_listing_although_the_server_crashes() {
    let mut server = Server::start();
    let shop = found(&server, "owner", json!({"name": "Shop"}), &[]);
    let rows = vec![with(under(&shop, "Nail"), json!({"type": "product"})); 150];
    server.user("owner").post("/listings/batch", json!({"listings": rows})).expect(200);
    server.user("owner").list("/products", in_berlin("Private drill"));
    server.settle();
    assert_eq!(server.user("owner").get("/search").expect(200)["total"], 151);

    server.user("owner").delete(&shop).expect(204);
    server.restart();
    server.settle();
    let owner = server.user("owner");
    assert_eq!(owner.titles(""), ["Private drill"]);
    assert_eq!(column(&all(&owner, "/me/listings"), "title"), json!(["Private drill"]));
    owner.get(&shop).expect(404);
}
