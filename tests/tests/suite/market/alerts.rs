use super::*;
use crate::harness::Fault;

fn titles_in(client: &Client, path: &str, field: &str) -> Vec<String> {
    let mut titles = Vec::from_iter(all(client, path).iter().map(|entry| text(&entry[field])));
    titles.sort();
    titles
}

fn notified(client: &Client) -> Vec<String> {
    titles_in(client, "/me/notifications", "listing_title")
}

#[test]
fn each_user_hears_once_of_a_listing_and_never_of_their_own() {
    let (server, faults) = server_with_faults();
    let seller = server.user("seller");
    let colleague = server.user("colleague");
    let shop = found(&server, "seller", json!({"name": "Shop"}), &["colleague"]);
    // More than one transaction takes.
    let watchers = Vec::from_iter((0..40).map(|number| server.user(&format!("watcher-{number}"))));
    for watcher in watchers.iter().chain([&seller, &colleague]) {
        save_search(watcher, json!({"q": "bike", "price_max": 100, "lat": 52.5, "lng": 13.4}));
    }
    save_search(&watchers[0], json!({"category": ["things", "tools"], "price_max": 100}));
    let leaver = server.user("leaver");
    leaver.delete(&save_search(&leaver, json!({"q": "bike"}))).expect(204);

    faults.set(Fault::DoubleMessage, 1.0);
    let bike = seller.list("/products", with(under(&shop, "Bike"), json!({"price": 150})));
    server.settle();
    assert!(notified(&watchers[0]).is_empty());
    for price in [90, 80] {
        seller.patch(&bike, json!({"price": price})).expect(200);
    }
    server.settle();
    watchers.iter().for_each(|watcher| assert_eq!(notified(watcher), ["Bike"]));
    [&seller, &colleague, &leaver].into_iter().for_each(|client| assert!(notified(client).is_empty()));

    seller.patch(&bike, json!({"status": "paused", "title": "Secret"})).expect(200);
    assert_eq!(column(&all(&watchers[1], "/me/notifications"), "listing_title"), json!([null]));
}

#[test]
fn a_letter_or_a_sign_counts_in_an_alert() {
    on_every_engine(|server| {
        let [buyer, seeker] = ["buyer", "seeker"].map(|user| server.user(user));
        save_search(&buyer, json!({"q": "iPhone X"}));
        save_search(&buyer, json!({"q": "turquoise shirt"}));
        seeker.list("/community", with(in_berlin("Wanted: quilt -10°C"), json!({"listing_type": "wanted"})));
        server.settle();
        let shirt = with(in_berlin("Shirt"), json!({"specifications": {"Colour": "Turquoise"}}));
        server.load(["iPhone 8", "iPhone X", "Quilt -10 °C", "Quilt +10°C"].map(in_berlin).into_iter().chain([shirt]));
        assert_eq!(notified(&buyer), ["Shirt", "iPhone X"]);
        assert_eq!(notified(&seeker), ["Quilt -10 °C"]);
    });
}

#[test]
fn a_wanted_listing_watches_for_offers_near_it_while_it_is_public() {
    let server = Server::start();
    let seeker = server.user("seeker");
    let seller = server.user("seller");
    let wanting = |title| with(in_berlin(title), json!({"listing_type": "Wanted"}));
    let offer = |title| {
        seller.list("/products", in_berlin(title));
        server.settle();
    };
    offer("Old ladder");
    let wanted = seeker.list("/community", wanting("Wanted: a ladder!"));
    server.settle();
    seller.list("/community", wanting("Ladder"));
    seeker.list("/products", in_berlin("My own ladder"));
    seller.list("/products", with(in_berlin("Far ladder"), json!({"location": {"lat": 53.0, "lng": 13.4}})));
    offer("Ladders");
    assert_eq!(notified(&seeker), ["Ladders"]);
    assert_eq!(all(&seeker, "/me/notifications")[0]["wanted_id"], id_in(&wanted));
    assert_eq!(titles_in(&seeker, &format!("{wanted}/matches"), "title"), ["Ladders", "Old ladder"]);
    assert!(all(&seeker, "/me/saved-searches").is_empty());

    for (change, title) in [
        (json!({"title": "Tent"}), "Ladder 2"),
        (json!({"price": 5}), "Tent 1"),
        (json!({"status": "paused"}), "Tent 2"),
    ] {
        seeker.patch(&wanted, change).expect(200);
        server.settle();
        offer(title);
    }
    seeker.patch(&wanted, json!({"status": "active"})).expect(200);
    server.settle();
    seeker.delete(&wanted).expect(204);
    server.settle();
    offer("Tent 3");
    assert_eq!(notified(&seeker), ["Ladders", "Tent 1"]);
}

#[test]
fn an_alert_gives_an_approximate_location_away_no_more_than_a_search() {
    let server = Server::start();
    let watcher = server.user("watcher");
    save_search(&watcher, json!({"lat": 52.52, "lng": 13.4, "max_distance_km": 0.005}));
    server.user("seller").list("/community", with(in_berlin("Hidden"), json!({"location_precision": "approximate"})));
    server.user("seller").list("/community", in_berlin("Exact"));
    server.settle();
    assert_eq!(notified(&watcher), ["Exact"]);
}

#[test]
fn notifications_are_marked_read_singly_or_all_at_once() {
    let server = Server::start();
    let owner = server.user("owner");
    let drill = owner.list("/products", in_berlin("Drill"));
    let mark = |client: &Client, body| client.post("/me/notifications/read", body).expect(200)["unread"].clone();
    ["ann", "bob", "cy"].into_iter().for_each(|author| assert_eq!(review(&server.user(author), &drill, 5), 201));
    let middle = json!({"ids": [all(&owner, "/me/notifications")[1]["id"]]});
    assert_eq!(mark(&server.user("stranger"), middle.clone()), 0);
    assert_eq!(owner.get("/me/notifications?limit=1").expect(200)["unread"], 3);
    assert_eq!([mark(&owner, json!({"ids": []})), mark(&owner, middle)], [3, 2]);
    assert_eq!(column(&all(&owner, "/me/notifications"), "read"), json!([false, true, false]));
    assert_eq!(mark(&owner, json!({})), 0);
    assert_eq!(review(&server.user("di"), &drill, 5), 201);
    assert_eq!(column(&all(&owner, "/me/notifications"), "read"), json!([false, true, true, true]));
}

#[test]
fn a_user_has_at_most_a_hundred_saved_searches() {
    let server = Server::start();
    let user = server.user("user");
    let saved = Vec::from_iter((0..100).map(|number| save_search(&user, json!({"price_max": number}))));
    user.post("/me/saved-searches", json!({"name": "More", "params": {}})).expect(409);
    user.delete(&saved[0]).expect(204);
    save_search(&user, json!({"q": "room again"}));
    let listed = all(&user, "/me/saved-searches");
    assert_eq!((listed.len(), &listed[0]["params"]), (100, &json!({"q": "room again"})));
}

#[test]
fn only_a_change_of_the_offer_makes_an_old_listing_news() {
    let server = Server::start();
    let [seller, watcher] = ["seller", "watcher"].map(|user| server.user(user));
    let shop = found(&server, "seller", json!({"name": "Shop"}), &[]);
    let bike = seller.list("/products", under(&shop, "Bike"));
    server.settle();
    save_search(&watcher, json!({"q": "bike"}));
    assert_eq!(review(&server.user("ann"), &bike, 5), 201);
    server.user("ann").delete(&format!("{bike}/reviews/mine")).expect(204);
    seller.patch(&shop, json!({"name": "Atelier"})).expect(200);
    server.settle();
    assert!(notified(&watcher).is_empty());
    seller.patch(&bike, json!({"price": 5})).expect(200);
    server.settle();
    assert_eq!(notified(&watcher), ["Bike"]);
}

#[test]
fn the_mark_of_a_match_expires() {
    let server = Server::start();
    save_search(&server.user("watcher"), json!({"q": "bike"}));
    server.user("seller").list("/products", in_berlin("Bike"));
    server.settle();
    assert_eq!(days_until_match_marks_expire(&server), [Some(89)]);
}
