//! Writes and searches on a real OpenSearch node while everything around them fails.
//! `NEARBY_FAULT_OPERATIONS` sets how many; 10000 is the full run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{Method, StatusCode, Uri};
use bytes::Bytes;
use fastrand::Rng;
use parking_lot::RwLock;
use serde_json::{Value, json};

use crate::harness::{Client, Engine, Fault, Faults, OwnNode, Server, eventually, mock_server, opensearch_nodes};

const WRITERS: u64 = 4;
const SEARCHES: [&str; 4] =
    ["/search?q=thing", "/search?lat=50&lng=10", "/search?q=thing&lat=-30&lng=10", "/search?sort=price_desc"];
const CHANCES: [(Fault, f64); 8] = [
    (Fault::DropMessage, 0.1),
    (Fault::DoubleMessage, 0.2),
    (Fault::DelayMessage, 0.2),
    (Fault::Throttle, 0.03),
    (Fault::CacheThrottle, 0.03),
    (Fault::TransactionConflict, 0.03),
    (Fault::UnprocessedKeys, 0.2),
    (Fault::BusyBulkItem, 0.15),
];

/// Passes requests on to the node, but answers some bulk items with 429 itself.
async fn proxy(
    State((node, faults, http)): State<(String, Faults, reqwest::Client)>,
    method: Method,
    uri: Uri,
    body: Bytes,
) -> (StatusCode, String) {
    let mut body = String::from_utf8(body.to_vec()).unwrap();
    let mut busy = Vec::new();
    if uri.path().ends_with("_bulk") {
        let lines: Vec<&str> = body.lines().collect();
        busy = lines.chunks(2).map(|_| faults.strikes(Fault::BusyBulkItem)).collect();
        body = lines
            .chunks(2)
            .zip(&busy)
            .filter(|(_, is_busy)| !**is_busy)
            .map(|(item, _)| item.join("\n") + "\n")
            .collect();
    }
    let (status, answer) = if !busy.is_empty() && body.is_empty() {
        (StatusCode::OK, json!({"items": []}).to_string())
    } else {
        let request =
            http.request(method, format!("{node}{uri}")).header("content-type", "application/json").body(body);
        let Ok(response) = request.send().await else { return (StatusCode::BAD_GATEWAY, String::new()) };
        (response.status(), response.text().await.unwrap_or_default())
    };
    let Some(mut answer) =
        serde_json::from_str::<Value>(&answer).ok().filter(|_| !busy.is_empty() && status.is_success())
    else {
        return (status, answer);
    };
    for (at, _) in busy.iter().enumerate().filter(|(_, is_busy)| **is_busy) {
        answer["items"].as_array_mut().unwrap().insert(at, json!({"index": {"status": 429}}));
    }
    (status, answer.to_string())
}

/// By path, the prices that a listing may have now; `None` is deleted. After a write with no answer there are two.
type Model = BTreeMap<String, Vec<Option<u64>>>;

fn drive(seed: u64, clients: &RwLock<(Client, Client)>, done: &AtomicUsize, operations: usize) -> Model {
    let mut random = Rng::with_seed(seed);
    let mut model = Model::new();
    let mut live = Vec::<String>::new();
    loop {
        let price = done.fetch_add(1, Ordering::Relaxed) as u64;
        if price >= operations as u64 {
            return model;
        }
        let (admin, nobody) = clients.read().clone();
        let body = json!({"title": "Thing", "category": "c", "price": price, "location": {"lat": if random.bool() { 50 } else { -30 }, "lng": 10}});
        // The newest few take most changes, so that jobs for one listing race.
        let recent = live.len().saturating_sub(1 + random.usize(..2));
        let (method, path, state) = match random.u8(..10) {
            0..3 => {
                let path = live
                    .get(recent)
                    .filter(|_| random.bool())
                    .map_or(SEARCHES[random.usize(..SEARCHES.len())], String::as_str);
                let status = nobody.try_send("GET", path, Vec::new()).map(|reply| reply.status);
                assert!(matches!(status, None | Some(200 | 503)), "{path}: {status:?}");
                continue;
            }
            kind if kind < 5 || live.is_empty() => ("POST", "/products".to_owned(), Some(price)),
            9 => ("DELETE", live.remove(recent), None),
            _ => ("PUT", live[recent].clone(), Some(price)),
        };
        match admin.try_call(method, &path, &body).filter(|reply| reply.status != 503) {
            Some(reply) if method == "POST" => {
                live.push(format!("/listings/product/{}", reply.expect(201)["id"].as_str().unwrap()));
                model.insert(live[live.len() - 1].clone(), vec![state]);
            }
            Some(reply) => {
                reply.expect(if state.is_some() { 200 } else { 204 });
                model.insert(path, vec![state]);
            }
            None => {
                model.entry(path).and_modify(|states| states.push(state));
                std::thread::sleep(Duration::from_millis(50));
            }
        }
    }
}

fn check_against(model: &Model, server: &Server) {
    let prices = |listings: Vec<Value>| {
        BTreeMap::from_iter(
            listings
                .iter()
                .map(|it| (format!("/listings/product/{}", it["id"].as_str().unwrap()), it["price"].as_u64())),
        )
    };
    let table = prices(server.admin().all_pages("/admin/listings?limit=100"));
    for (path, states) in model {
        let stored = table.get(path).copied().flatten();
        assert!(states.contains(&stored), "the table has {stored:?} for {path}, not one of {states:?}");
        assert_eq!(
            server.nobody().get(path).json["price"].as_u64(),
            stored,
            "the cache differs from the table on {path}"
        );
    }
    let index = prices(server.admin().all_pages("/search?sort=newest&limit=100"));
    let differing = table.keys().chain(index.keys()).find(|path| table.get(*path) != index.get(*path));
    assert_eq!(differing, None, "the index differs from the table");
    for search in SEARCHES {
        let shown = |client: Client| {
            let page = client.get(search).expect(200);
            // Scores drift as the index grows, so the order of equal matches is not compared.
            let is_current = |result: &Value| {
                table[&format!("/listings/product/{}", result["id"].as_str().unwrap())] == result["price"].as_u64()
            };
            (page["total"].clone(), page["results"].as_array().unwrap().iter().all(is_current))
        };
        assert_eq!(shown(server.nobody()), shown(server.admin()), "the cache differs from the index on {search}");
    }
}

#[test]
fn table_index_and_cache_agree_after_everything_has_failed() {
    if opensearch_nodes().is_empty() {
        return;
    }
    let operations = std::env::var("NEARBY_FAULT_OPERATIONS").map_or(900, |operations| operations.parse().unwrap());
    let mut node = OwnNode::start();
    let faults = Faults::seeded(5);
    let state = (node.url(), faults.clone(), reqwest::Client::builder().no_proxy().build().unwrap());
    let (_runtime, url) =
        mock_server(|_| Router::new().fallback(proxy).layer(DefaultBodyLimit::disable()).with_state(state));
    let mut server = Server::with_faults(Engine::on_node(&url), &faults);
    let set_chances = || CHANCES.into_iter().for_each(|(fault, chance)| faults.set(fault, chance));
    let clients = RwLock::new((server.admin(), server.nobody()));
    let done = AtomicUsize::new(0);
    let reach = |tenths: usize| {
        (0..100).for_each(|step| {
            eventually("the writers go on", || done.load(Ordering::Relaxed) >= operations * tenths * step / 1_000)
        })
    };
    set_chances();
    let model: Model = std::thread::scope(|scope| {
        let clients = &clients;
        let done = &done;
        let writers =
            Vec::from_iter((0..WRITERS).map(|seed| scope.spawn(move || drive(seed, clients, done, operations))));
        for tenths in [1, 3, 4] {
            reach(tenths);
            if tenths == 3 {
                // The writers pause while the node starts, or they would be done before it is.
                node.kill();
                reach(4);
                let _paused = clients.write();
                outage_is_bridged(&server);
                node.restart();
                continue;
            }
            server.restart();
            *clients.write() = (server.admin(), server.nobody());
        }
        writers.into_iter().flat_map(|writer| writer.join().unwrap()).collect()
    });
    faults.clear();
    server.sweep_now();
    server.settle();
    // Whatever was delayed arrives now, after all that followed it.
    std::thread::sleep(Duration::from_secs(2));
    check_against(&model, &server);
    assert!(CHANCES.iter().all(|(fault, _)| faults.times_struck(*fault) > 0), "{faults:?}");
}

fn outage_is_bridged(server: &Server) {
    let known = server.nobody().get(SEARCHES[0]);
    assert!(known.status == 200 && ["stale", "hit"].contains(&known.header("x-cache")), "{known:?}");
    let unknown = server.nobody().get("/search?q=never+asked");
    assert_eq!((unknown.status, unknown.header("retry-after")), (503, "1"));
    server.nobody().get("/health").expect(503);
}
