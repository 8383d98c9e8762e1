//! Crashes, restarts and rebuilding: no acknowledged write is lost.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use serde_json::json;

use crate::harness::{Client, Engine, NEARBY, Server, eventually, on_every_engine};

/// Creates listings and deletes every third, until stopped or cut off. Returns the titles known to stay and to be gone.
fn keep_writing(client: &Client, name: &str, written: &AtomicUsize, stop: &AtomicBool) -> (Vec<String>, Vec<String>) {
    let mut kept = Vec::new();
    let mut deleted = Vec::new();
    for number in (0..).take_while(|_| !stop.load(Ordering::Relaxed)) {
        let title = format!("{name} {number}");
        let Some(reply) = client.try_call("POST", "/products", &json!({"title": title, "category": "c"})) else {
            break;
        };
        let path = format!("/listings/product/{}", reply.expect(201)["id"].as_str().unwrap());
        if number % 3 > 0 {
            kept.push(title);
        } else if let Some(reply) = client.try_send("DELETE", &path, Vec::new()) {
            reply.expect(204);
            deleted.push(title);
        }
        written.fetch_add(1, Ordering::Relaxed);
    }
    (kept, deleted)
}

/// Runs `disturb` amid writes, and checks that table and index then show all that were acknowledged.
fn writes_survive(server: &mut Server, round: &str, disturb: impl FnOnce(&mut Server)) {
    let written = AtomicUsize::new(0);
    let stop = AtomicBool::new(false);
    let client = server.admin();
    let outcomes: Vec<_> = std::thread::scope(|scope| {
        let client = &client;
        let written = &written;
        let stop = &stop;
        let writers = Vec::from_iter(
            (0..3).map(|n| scope.spawn(move || keep_writing(client, &format!("{round}{n}"), written, stop))),
        );
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            eventually("writes are under way", || written.load(Ordering::Relaxed) > 40);
            disturb(server);
        }));
        // The scope waits for the writers, also after a failure.
        stop.store(true, Ordering::Relaxed);
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
        writers.into_iter().map(|writer| writer.join().unwrap()).collect()
    });
    server.settle();
    for route in ["/search?sort=newest&limit=100", "/me/listings?limit=100"] {
        let titles = BTreeSet::from_iter(
            server.admin().all_pages(route).iter().map(|it| it["title"].as_str().unwrap().to_owned()),
        );
        for (kept, deleted) in &outcomes {
            assert_eq!(kept.iter().find(|title| !titles.contains(*title)), None, "lost from {route}");
            assert_eq!(deleted.iter().find(|title| titles.contains(*title)), None, "revived in {route}");
        }
    }
}

#[test]
fn kill_9_amid_writes() {
    for engine in Engine::all() {
        let mut server = Server::on(engine, &[]);
        for round in ["a", "b"] {
            writes_survive(&mut server, round, Server::restart);
        }
    }
}

#[test]
fn a_reindex_amid_writes_loses_none_and_searches_go_on() {
    for engine in Engine::all() {
        let mut server = Server::on(engine, &["--no-cache"]);
        server.load((0..300).map(|number| json!(format!("Old {number}"))));
        writes_survive(&mut server, "new", |server| {
            let done = AtomicBool::new(false);
            let nobody = server.nobody();
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    eventually("the reindex ends", || {
                        assert_eq!(nobody.get("/search?q=old").expect(200)["total"], 300);
                        done.load(Ordering::Relaxed)
                    })
                });
                let output = server.command(&["reindex"]);
                done.store(true, Ordering::Relaxed);
                assert!(String::from_utf8_lossy(&output.stdout).contains("Done"), "{output:?}");
            });
        });
        assert_eq!(server.nobody().get("/search?q=old").expect(200)["total"], 300);
        if let Engine::OpenSearch { url, index } = &server.engine {
            let indexes = Client::new(url).get(&format!("/{index}--*/_alias")).expect(200);
            assert_eq!(Vec::from_iter(indexes.as_object().unwrap().values()), [&json!({"aliases": {index: {}}})]);
        }
    }
}

#[test]
fn sigterm_drains_the_pool() {
    let mut server = Server::start();
    let rows = vec![json!({"type": "product", "title": "Saw", "category": "c"}); 500];
    server.admin().post("/listings/batch", json!({"listings": rows})).expect(200);
    assert!(server.terminate());
    let records = nearby::embedded::EmbeddedDynamoDb::open(&server.data_dir().join("records.sqlite")).unwrap();
    let store = nearby_store::Store::new(records.client(), nearby::system::RECORDS_TABLE);
    let left = tokio::runtime::Runtime::new()
        .unwrap()
        .block_on(store.outbox(nearby_store::outbox::JobState::All, 100))
        .unwrap();
    assert!(left.is_empty(), "{left:?}");
}

#[test]
fn a_missing_outdated_or_damaged_embedded_index_is_rebuilt_before_serving() {
    let mut server = Server::start();
    server.load((0..70).map(|_| json!("Saw")));
    let index = server.data_dir().join("index");
    let pointer = index.join(format!("format-{}.2", nearby_index::INDEX_FORMAT));
    let live = || std::fs::read_to_string(&pointer).map(|name| index.join(name));
    let empty_all = |extension: &str| {
        let files = std::fs::read_dir(live()?)?.flatten().map(|file| file.path());
        let files = Vec::from_iter(files.filter(|file| file.extension().is_some_and(|it| it == extension)));
        assert!(!files.is_empty());
        files.into_iter().try_for_each(|file| std::fs::write(file, ""))
    };
    let damages: [&dyn Fn() -> std::io::Result<()>; 5] = [
        &|| std::fs::remove_dir_all(&index),
        // As the first layout of the files was marked.
        &|| std::fs::rename(&pointer, index.join("format-1001")),
        &|| std::fs::write(live()?.join("meta.json"), "{"),
        &|| empty_all("weights"),
        &|| empty_all("cards"),
    ];
    for damage in damages {
        server.kill();
        damage().unwrap();
        server.restart();
        assert_eq!(server.nobody().get("/search?q=saw").expect(200)["total"], 70);
    }
}

#[test]
fn an_index_deleted_under_a_running_server_comes_back_whole() {
    on_every_engine(|server| {
        server.load([json!("Before")]);
        server.engine.delete_index();
        server.load([json!("After")]);
        assert_eq!(server.nobody().titles(""), ["After", "Before"]);
    });
}

#[test]
fn a_second_server_on_the_folder_is_refused() {
    let server = Server::start();
    let second =
        Command::new(NEARBY).args(["serve", "--port", "0", "--data-dir"]).arg(server.data_dir()).output().unwrap();
    assert!(
        !second.status.success() && String::from_utf8_lossy(&second.stderr).contains("already using"),
        "{second:?}"
    );
    server.nobody().get("/health").expect(200);
}

#[test]
fn the_demo_is_searchable_at_once_and_loaded_once() {
    let mut server = Server::on(Engine::Embedded, &["--demo"]);
    let all = server.nobody().get("/search?facets=type").expect(200);
    assert!(
        all["total"].as_u64() > Some(250) && all["facets"]["type"].as_array().unwrap().len() == 3,
        "{}",
        all["facets"]
    );
    assert!(server.nobody().titles("q=I+need+a+van&lat=53.35&lng=-6.26")[0].to_lowercase().contains("van"));
    for category in server.nobody().get("/categories").expect(200)["categories"].as_array().unwrap() {
        let [name, key] = [&category["name"], &category["attributes"][0]["key"]].map(|text| text.as_str().unwrap());
        assert!(server.nobody().titles(&format!("category={name}&spec.{key}.min=1")).len() > 5, "{name}");
    }
    let first = format!(
        "/listings/{}/{}",
        all["results"][0]["type"].as_str().unwrap(),
        all["results"][0]["id"].as_str().unwrap()
    );
    server.admin().delete(&first).expect(204);
    server.restart();
    server.settle();
    assert_eq!(server.nobody().get("/search").expect(200)["total"], all["total"].as_u64().unwrap() - 1);
}
