//! The cache: what hits, what a change evicts, and what happens when its parts fail.

use serde_json::json;

use crate::harness::{Client, Engine, Fault, Faults, Server, eventually};

fn source(client: &Client, path: &str) -> String {
    let reply = client.get(path);
    assert_eq!(reply.status, 200, "{path}");
    reply.header("x-cache").to_owned()
}

#[test]
fn equal_questions_hit_and_a_token_never_does() {
    let server = Server::start();
    let ids = server.load([json!("Saw"), json!("Axe")]);
    let nobody = server.nobody();
    assert_eq!(source(&nobody, "/search?q=saw&tag=a&tag=B&limit=20"), "miss");
    assert_eq!(source(&nobody, "/search?tag=b&page=1&tag=a&q=saw&brand="), "hit");
    for path in ["/suggest?q=sa", &format!("/listings/product/{}", ids[0]), &format!("/listings?ids={}", ids.join(","))]
    {
        assert_eq!(
            [source(&nobody, path), source(&nobody, path), source(&server.user("ann"), path)],
            ["miss", "hit", "miss"]
        );
        let public = nobody.get(path);
        let private = server.user("ann").get(path);
        assert!(
            public.header("cache-control").starts_with("public")
                && private.header("cache-control").starts_with("private")
        );
        nobody.with("if-none-match", public.header("etag")).get(path).expect(304);
    }
}

#[test]
fn a_change_evicts_what_it_touches_and_no_more() {
    for engine in Engine::all() {
        let server = Server::on(engine, &[]);
        let berlin = json!({"lat": 52.5, "lng": 13.4});
        let kazan = json!({"lat": 55.8, "lng": 49.1});
        let rows = [("Saw", &berlin), ("Saw", &kazan), ("Lamp", &berlin)]
            .map(|(title, at)| vec![json!({"title": title, "location": at}); 3]);
        let ids = server.load(rows.concat());
        let nobody = server.nobody();
        let [changed, other] = [0, 1].map(|at| format!("/listings/product/{}", ids[at]));
        let touched =
            [&changed, "/search?q=saw", "/search?lat=52.5&lng=13.4", "/search?q=axe&bbox=13,52,14,53", "/suggest?q=ax"];
        let spared = [
            &other,
            "/search?lat=55.8&lng=49.1",
            "/search?q=lamp",
            "/search?category=toys",
            "/search?q=axe&bbox=40,50,50,60",
        ];
        touched.iter().chain(&spared).for_each(|path| drop(source(&nobody, path)));
        server.admin().patch(&changed, json!({"title": "Axe"})).expect(200);
        server.settle();
        assert_eq!(touched.map(|path| source(&nobody, path)), ["miss"; 5]);
        assert_eq!(spared.map(|path| source(&nobody, path)), ["hit"; 5]);

        // A listing that moves leaves the answers of its old place.
        server.admin().patch(&changed, json!({"location": kazan})).expect(200);
        server.settle();
        assert_eq!(nobody.titles("lat=52.5&lng=13.4").len(), 5);
        server.load(vec![json!({"title": "Bulk", "location": kazan}); 100]);
        assert_eq!([source(&nobody, touched[2]), source(&nobody, spared[1])], ["hit", "miss"]);
    }
}

#[test]
fn a_doubtful_search_is_outdated_by_the_words_that_would_answer_it() {
    let server = Server::start();
    server.load([json!("Garden hose")]);
    let nobody = server.nobody();
    let awaiting = ["q=chainsw", "q=cjainsaw+blade", "q=chai", "q=cha*", "q=%22sharp+chainsaw%22", "q=gardn+sharp"];
    let paths = Vec::from_iter(awaiting.map(|query| format!("/search?{query}")));
    let sources = || Vec::from_iter(paths.iter().map(|path| source(&nobody, path)));
    let _warm = (sources(), source(&nobody, "/suggest?q=gar"));
    server.load([json!("Desk lamp")]);
    assert_eq!(sources(), ["hit"; 6]);
    assert_eq!(source(&nobody, "/suggest?q=gar"), "hit");
    server.load([json!("Sharp chainsaw")]);
    assert_eq!(sources(), ["miss"; 6]);
    assert!(awaiting.iter().all(|query| nobody.titles(query).contains(&"Sharp chainsaw".to_owned())));
    server.load([json!("Garlic press")]);
    assert_eq!(nobody.get("/suggest?q=gar").expect(200).as_array().unwrap().len(), 2);
}

#[test]
fn an_expired_listing_is_never_served() {
    let server = Server::start();
    let expiry = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(3);
    let path = format!("/listings/product/{}", server.load([json!({"title": "Cake", "expires_at": expiry})])[0]);
    let shown = || {
        [
            server.nobody().get(&path).status == 200,
            !server.nobody().titles("q=cake").is_empty(),
            server.nobody().get("/suggest?q=ca").json != json!([]),
        ]
    };
    shown();
    eventually("it has expired", || jiff::Timestamp::now() > expiry);
    assert_eq!(shown(), [false; 3]);
}

#[test]
fn reads_and_writes_go_on_without_the_cache_table_or_the_queue() {
    let faults = Faults::seeded(1);
    let server = Server::with_faults(Engine::Embedded, &faults);
    let path = format!("/listings/product/{}", server.load([json!("Saw")])[0]);
    [Fault::CacheThrottle, Fault::QueueDown].into_iter().for_each(|fault| faults.set(fault, 1.0));
    server.user("ann").list("/products", json!({"title": "Axe", "category": "c"}));
    assert_eq!((server.nobody().titles(""), server.nobody().get(&path).status), (vec!["Saw".to_owned()], 200));
    assert_eq!(server.admin().get("/admin/status").expect(200)["unindexed"], 1);
    faults.set(Fault::QueueDown, 0.0);
    server.sweep_now();
    eventually("the write shows although the cache is still down", || server.nobody().titles("").len() == 2);
}
