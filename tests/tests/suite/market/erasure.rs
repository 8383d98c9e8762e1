use super::*;
use crate::harness::eventually;

/// Every record of the table, as its line in a backup.
fn whole_table(server: &Server) -> Vec<String> {
    let (folder, file) = (server.data_dir(), server.data_dir().join("backup.jsonl"));
    let backup = server.command(&["backup", file.to_str().unwrap(), "--data-dir", folder.to_str().unwrap()]);
    assert!(backup.status.success(), "{backup:?}");
    std::fs::read_to_string(file).unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn erasure_leaves_no_trace_in_the_table_the_index_or_the_cache() {
    let server = Server::start();
    let (gone, other, nobody) = (server.user("zelda"), server.user("other"), server.nobody());
    save_search(&gone, json!({"q": "van", "lat": 52.5, "lng": 13.4, "reach": "include"}));
    let van = other.list("/services", in_berlin("Van"));
    let lessons = gone.with("idempotency-key", "once").list("/services", in_berlin("Lessons by zelda"));
    gone.list("/community", with(in_berlin("Tent for zelda"), json!({"listing_type": "wanted", "external_id": "t"})));
    let (shared, own) =
        (found(&gone, json!({"name": "Shared"}), &["other"]), found(&gone, json!({"name": "zelda Ltd"}), &[]));
    gone.list("/products", under(&own, "Drill"));
    let done = book(&gone, &van, with(minutes(0, 60), json!({"message": "I am zelda"})));
    assert_eq!(["confirmed", "completed"].map(|status| set_status(&other, &done, status)), [200; 2]);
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

    let (traces, others): (Vec<_>, Vec<_>) = whole_table(&server).into_iter().partition(|item| item.contains("zelda"));
    assert!(traces.is_empty(), "{traces:#?}");
    assert!(others.iter().any(|item| item.contains("third")));
}
