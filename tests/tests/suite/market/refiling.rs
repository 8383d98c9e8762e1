//! Saved searches and wanted listings that another version of the analyser filed.

use super::*;

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/saved-searches/backup.jsonl");

fn restore(server: &Server, file: &str) {
    let restored = server.command(&["restore", file]);
    assert!(restored.status.success(), "{restored:?}");
    server.settle();
}

fn alerts(server: &Server, user: &str) -> Value {
    column(&all(&server.user(user), "/me/notifications"), "listing_title")
}

#[test]
fn searches_that_an_earlier_release_saved_still_alert_and_leave_nothing_behind() {
    let server = Server::start();
    restore(&server, RELEASED);
    // `fixtures/README.md` says what each of them watches for.
    let offers = [
        ("bike", in_berlin("Kids bike")),
        ("tyres", in_berlin("Reifen 205/55 R16")),
        ("sizes", in_berlin("Schuhe 38,39,40")),
        ("bottle", in_berlin("Flasche 0,50 l")),
        ("box", in_berlin("Apple TV+ box")),
        ("phone", in_berlin("iPhone X")),
        ("cafe", with(in_berlin("Stool"), json!({"category": "Cafe\u{301}\u{a0}Bar"}))),
        ("cable", json!({"type": "service", "title": "12/2 wiring", "remote_service": true})),
        ("camper", in_berlin("Sleeping bag -10°C")),
    ];
    let others = ["iPhone 8", "Reifen 205/60 R16", "Sleeping bag +10°C"].map(in_berlin);
    server.load(offers.iter().map(|(_, offer)| offer.clone()).chain(others));
    for (user, offer) in offers {
        assert_eq!(alerts(&server, user), json!([offer["title"]]), "{user}");
        server.user(user).delete("/me").expect(202);
    }
    server.settle();
    assert_no_trace(&server, "#search#");
    assert_no_trace(&server, "#wanted#");
}

#[test]
fn a_search_and_a_wanted_listing_of_version_0_1_still_alert() {
    let server = Server::start();
    restore(&server, concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/format-1/backup.jsonl"));
    server.load(["Saw 24\"", "Ladder 6'"].map(|title| with(in_berlin(title), json!({"price": 20}))));
    let titles = alerts(&server, "bob");
    for title in ["Saw 24\"", "Ladder 6'"] {
        assert!(titles.as_array().unwrap().contains(&json!(title)), "{titles}");
    }
}

/// A line of a backup as an analyser would have written it that puts every word into one bucket.
fn misfiled(line: &str) -> String {
    let in_first_bucket = |sort: &Value| json!(format!("0#{}", text(sort).split_once('#').unwrap().1));
    let mut record: Value = line.parse().unwrap();
    let partition = record["partition"].as_str().unwrap_or_default();
    if partition.starts_with("watched#") && record["sort"] == "directory" {
        record["value"] = json!({"used": [0]});
    } else if partition.starts_with("watched#") {
        record["sort"] = in_first_bucket(&record["sort"]);
    } else if let Some(Value::Array(filed)) = record.pointer_mut("/value/filed") {
        filed.iter_mut().for_each(|key| key[1] = in_first_bucket(&key[1]));
    }
    record.to_string() + "\n"
}

#[test]
fn an_area_with_many_searches_is_filed_again_whole() {
    const SEARCHES: usize = 75;
    let users = ["ann", "bob", "cat"];
    let (earlier, _) = server_with_faults();
    for user in users.map(|user| earlier.user(user)) {
        // A number has one term, so each search has one posting.
        (0..SEARCHES).for_each(|number| drop(save_search(&user, json!({"q": number.to_string()}))));
    }
    let file = earlier.data_dir().join("misfiled.jsonl");
    std::fs::write(&file, String::from_iter(whole_table(&earlier).iter().map(|line| misfiled(line)))).unwrap();

    let server = Server::start();
    restore(&server, file.to_str().unwrap());
    server.load((0..SEARCHES).map(|number| json!(format!("Part {number}"))));
    for user in users {
        assert_eq!(all(&server.user(user), "/me/notifications").len(), SEARCHES, "{user}");
    }
    assert_no_trace(&server, "\"0#search#");
}
