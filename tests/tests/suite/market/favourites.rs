//! Favourites, and the news that their price has dropped.

use super::*;
use crate::harness::Fault;

fn favourite(listing: &str) -> String {
    format!("/me/favourites/{}", id_in(listing))
}

#[track_caller]
fn add(user: &Client, listing: &str) -> u16 {
    user.put(&favourite(listing), Value::Null).status
}

#[test]
fn favourites_are_listed_newest_first_while_they_can_be_seen() {
    let server = Server::start();
    let [olga, carl] = ["olga", "carl"].map(|user| server.user(user));
    let [bike, lamp, sofa, desk] =
        ["Bike", "Lamp", "Sofa", "Desk"].map(|title| olga.list("/products", in_berlin(title)));
    assert_eq!([&lamp, &bike, &sofa, &desk, &lamp].map(|listing| add(&carl, listing)), [204; 5]);
    let titles = || column(&carl.all_pages("/me/favourites?limit=1"), "title");
    assert_eq!(titles(), json!(["Desk", "Sofa", "Bike", "Lamp"]));
    assert!(all(&olga, "/me/favourites").is_empty());

    assert_eq!([0, 1].map(|_| carl.delete(&favourite(&desk)).status), [204; 2]);
    assert_eq!(carl.get("/me/favourites/ids").expect(200)["ids"], json!([&sofa, &bike, &lamp].map(|path| id_in(path))));
    set_status(&olga, &bike, "paused");
    olga.delete(&sofa).expect(204);
    assert_eq!(titles(), json!(["Lamp"]));
    assert_eq!([add(&server.user("dora"), &bike), add(&carl, &sofa)], [404; 2]);
    set_status(&olga, &bike, "active");
    assert_eq!(titles(), json!(["Bike", "Lamp"]));
    assert_eq!(carl.get("/me/favourites?cursor=nonsense").expect(400)["field"], "cursor");
}

#[test]
fn a_lower_price_is_announced_once_to_those_who_were_waiting() {
    let (server, faults) = server_with_faults();
    faults.set(Fault::DoubleMessage, 1.0);
    let olga = server.user("olga");
    let bike = olga.list("/products", with(in_berlin("Bike"), json!({"price": 100, "currency": "EUR"})));
    let fans = Vec::from_iter((0..30).map(|number| server.user(&format!("fan-{number}"))));
    let [former, late] = ["former", "late"].map(|user| server.user(user));
    assert!(fans.iter().chain([&former, &olga]).all(|user| add(user, &bike) == 204));
    former.delete(&favourite(&bike)).expect(204);
    let change = |patch: Value| {
        olga.patch(&bike, patch).expect(200);
        server.settle();
    };
    let prices = |user: &Client| column(&all(user, "/me/notifications"), "price");

    olga.patch(&bike, json!({"price": 80})).expect(200);
    add(&late, &bike);
    server.settle();
    assert!(fans.iter().all(|fan| prices(fan) == json!([80])));
    assert_eq!([&former, &late, &olga].map(prices), [json!([]), json!([]), json!([])]);
    let news = &all(&fans[0], "/me/notifications")[0];
    assert_eq!([&news["kind"], &news["currency"], &news["listing_title"]], ["price_drop", "EUR", "Bike"]);
    assert_eq!(news["old_price"], 100);

    for patch in [
        json!({"title": "Red bike"}),
        json!({"price": 100}),
        json!({"price": 80}),
        json!({"price": 70, "currency": "GBP"}),
        json!({"price": 90, "currency": "EUR"}),
        json!({"price": 75, "status": "paused"}),
        json!({"price": 0, "status": "active"}),
    ] {
        change(patch);
    }
    assert_eq!([prices(&fans[29]), prices(&late)], [json!([0, 80]), json!([0, 80])]);
}

#[test]
fn a_rate_drops_only_for_the_same_unit() {
    let server = Server::start();
    let [olga, carl] = ["olga", "carl"].map(|user| server.user(user));
    let van = olga.list("/community", with(in_berlin("Van"), json!({"rate": 200, "rate_type": "daily"})));
    add(&carl, &van);
    for patch in [json!({"rate": 30, "rate_type": "hourly"}), json!({"rate": 25})] {
        olga.patch(&van, patch).expect(200);
        server.settle();
    }
    assert_eq!(column(&all(&carl, "/me/notifications"), "old_price"), json!([30]));
}

#[test]
fn a_full_list_drops_what_is_gone_and_erasure_drops_the_rest() {
    let server = Server::start();
    let gone = server.user("zelda");
    let things = |numbers: std::ops::Range<u32>| server.load(numbers.map(|number| json!(format!("Thing {number}"))));
    let ids = things(0..500);
    assert_eq!(at_once(20, |number| add(&gone, &ids[number])), [204; 20]);
    assert!(ids[20..].iter().all(|id| add(&gone, id) == 204));
    let one_more = &things(500..501)[0];
    assert_eq!(add(&gone, one_more), 409);
    assert_eq!(set_status(&server.admin(), &format!("/listings/product/{}", ids[7]), "sold"), 200);
    assert_eq!(add(&gone, one_more), 204);

    gone.delete("/me").expect(202);
    server.settle();
    assert_no_trace(&server, "zelda");
}
