//! `nearby serve` notices damaged or mismatched files and a full disk, and takes erased text off the disk.

use std::fs;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use jiff::{SignedDuration, Timestamp};
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Payload;
use serde_json::{Value, json};

use crate::harness::{Engine, Faults, Server, eventually};

const SAWS: usize = 70;
const SEGMENT_FILES: [&str; 8] = ["cards", "weights", "fast", "term", "idx", "pos", "store", "fieldnorm"];

fn server_with_saws() -> Server {
    let server = Server::on(Engine::Embedded, &["--no-cache"]);
    server.load((0..SAWS).map(|number| json!({"title": format!("Saw {number}"), "price": number})));
    server
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The folder of the index that is searched. Each rebuild makes another.
fn live_index(server: &Server) -> PathBuf {
    let index = server.data_dir().join("index");
    let pointer =
        files_under(&index).into_iter().find(|file| file.file_name().unwrap().to_str().unwrap().starts_with("format-"));
    index.join(fs::read_to_string(pointer.unwrap()).unwrap())
}

/// The files of this kind that belong to the index's current segments.
fn segment_files(server: &Server, extension: &str) -> Vec<PathBuf> {
    let index = live_index(server);
    let meta: Value = serde_json::from_slice(&fs::read(index.join("meta.json")).unwrap()).unwrap();
    let ids = meta["segments"].as_array().unwrap().iter().map(|it| it["segment_id"].as_str().unwrap().replace('-', ""));
    ids.map(|id| index.join(format!("{id}.{extension}"))).collect()
}

/// Inverts one byte in place, as a failing disk would.
fn flip_a_byte(file: &Path) {
    let bytes = fs::read(file).unwrap();
    // The footer takes about 100 bytes.
    let at = bytes.len().saturating_sub(110) / 2;
    let mut file = fs::File::options().write(true).open(file).unwrap();
    file.seek(SeekFrom::Start(at as u64)).unwrap();
    file.write_all(&[!bytes[at]]).unwrap();
}

fn saws(server: &Server) -> Value {
    server.nobody().get("/search?q=saw&sort=price_asc&limit=100").expect(200)["results"].take()
}

#[test]
fn a_flipped_byte_in_any_file_of_the_index_is_repaired_at_start_up() {
    let mut server = server_with_saws();
    let expected = saws(&server);
    assert_eq!(expected.as_array().unwrap().len(), SAWS);
    for extension in SEGMENT_FILES {
        server.kill();
        let damaged = live_index(&server);
        flip_a_byte(&segment_files(&server, extension)[0]);
        server.restart();
        assert_ne!(live_index(&server), damaged, "damage to .{extension} went unnoticed");
        assert_eq!(saws(&server), expected);
    }
}

#[test]
fn a_list_of_segments_that_is_wrong_but_still_json_is_repaired_at_start_up() {
    let mut server = server_with_saws();
    let expected = saws(&server);
    for (right, wrong) in
        [("\"max_doc\": ", "\"max_doc\": 1"), ("\"deletes\"", "\"eeletes\""), ("\"price\"", "\"prise\"")]
    {
        server.kill();
        let damaged = live_index(&server);
        let meta = fs::read_to_string(damaged.join("meta.json")).unwrap();
        assert!(meta.contains(right), "{meta}");
        fs::write(damaged.join("meta.json"), meta.replace(right, wrong)).unwrap();
        server.restart();
        assert_ne!(live_index(&server), damaged, "{wrong} went unnoticed");
        assert_eq!(saws(&server), expected);
    }
}

#[test]
fn damage_under_a_running_server_is_repaired() {
    let server = server_with_saws();
    let expected = saws(&server);
    let delete: fn(&Path) = |file| fs::remove_file(file).unwrap();
    for (extension, damage) in [("term", delete), ("cards", flip_a_byte), ("weights", flip_a_byte)] {
        let damaged = live_index(&server);
        damage(&segment_files(&server, extension)[0]);
        eventually("the index is rebuilt", || live_index(&server) != damaged);
        server.settle();
        assert_eq!(saws(&server), expected);
        assert_eq!(server.nobody().get("/health").expect(200), json!({"status": "ok"}));
        assert!(server.log().contains(&format!(".{extension}: ")), "{}", server.log());
    }
}

#[test]
fn a_sound_index_is_kept_after_a_stop_and_after_a_crash() {
    let mut server = server_with_saws();
    let index = live_index(&server);
    assert!(server.terminate());
    server.restart();
    let plane = server.admin().list("/products", json!({"title": "Plane", "category": "c"}));
    server.settle();
    server.admin().delete(&plane).expect(204);
    server.restart();
    server.settle();
    assert_eq!(live_index(&server), index);
    assert_eq!(server.nobody().get("/search").expect(200)["total"], SAWS);
}

/// The files in the data folder whose path there starts with `prefix`, to be put back later.
struct Snapshot {
    prefix: &'static str,
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Snapshot {
    fn paths(server: &Server, prefix: &str) -> Vec<PathBuf> {
        let is_part =
            |file: &PathBuf| file.strip_prefix(server.data_dir()).unwrap().to_str().unwrap().starts_with(prefix);
        files_under(server.data_dir()).into_iter().filter(is_part).collect()
    }

    fn take(server: &mut Server, prefix: &'static str) -> Self {
        assert!(server.terminate());
        let files =
            Self::paths(server, prefix).into_iter().map(|file| (file.clone(), fs::read(file).unwrap())).collect();
        server.restart();
        Self { prefix, files }
    }

    fn put_back(&self, server: &mut Server) {
        assert!(server.terminate());
        Self::paths(server, self.prefix).iter().for_each(|file| fs::remove_file(file).unwrap());
        for (file, bytes) in &self.files {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, bytes).unwrap();
        }
        server.restart();
    }
}

#[test]
fn records_from_another_moment_get_an_index_of_their_own() {
    for engine in Engine::all() {
        let mut server = Server::on(engine, &["--no-cache"]);
        let ids = server.load([json!("Anvil"), json!("Brush")]);
        let older = Snapshot::take(&mut server, "records.sqlite");
        server.admin().delete(&format!("/listings/product/{}", ids[0])).expect(204);
        server.load([json!("Chisel")]);
        let newer = Snapshot::take(&mut server, "records.sqlite");
        older.put_back(&mut server);
        assert_eq!(server.nobody().titles("sort=newest").len(), 2);
        assert_eq!(server.nobody().titles("q=anvil"), ["Anvil"]);
        newer.put_back(&mut server);
        assert_eq!(server.nobody().titles("sort=newest"), ["Chisel", "Brush"]);
    }
}

#[test]
fn an_older_index_beside_newer_records_is_rebuilt() {
    let mut server = Server::on(Engine::Embedded, &["--no-cache"]);
    server.load([json!("Anvil")]);
    let older = Snapshot::take(&mut server, "index");
    server.load([json!("Brush")]);
    older.put_back(&mut server);
    assert_eq!(server.nobody().titles("sort=newest"), ["Brush", "Anvil"]);
}

/// A limit on the size of the server's files stands in for a full disk, since any user may set one.
#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named_and_writes_go_on_once_there_is_room() {
    let server = Server::start();
    let limit_files_to = |bytes: &str| {
        let arguments = [format!("--pid={}", server.process_id()), format!("--fsize={bytes}:")];
        assert!(std::process::Command::new("prlimit").args(arguments).status().unwrap().success());
    };
    let anvil = server.user("ann").list("/products", json!({"title": "Anvil", "category": "c"}));
    server.settle();
    limit_files_to("1000");
    let brush = json!({"title": "Brush", "category": "c"});
    let refusal = server.user("ann").post("/products", brush.clone()).expect(503);
    insta::assert_json_snapshot!(refusal, @r#"
    {
      "error": "The server's disk is full. Writes work again once there is room.",
      "code": "unavailable"
    }
    "#);
    assert_eq!(server.user("ann").delete(&anvil).expect(503), refusal);
    assert_eq!(server.nobody().get("/health").expect(200), json!({"status": "degraded", "problem": refusal["error"]}));
    assert_eq!(server.admin().get("/admin/status").expect(200)["problem"], refusal["error"]);
    eventually("the log names the cause", || server.log().contains("the disk is full"));
    assert_eq!(server.nobody().titles(""), ["Anvil"]);

    limit_files_to("unlimited");
    server.user("ann").post("/products", brush).expect(201);
    eventually("it is healthy", || server.nobody().get("/health").json == json!({"status": "ok"}));
    server.settle();
    assert_eq!(server.admin().titles("sort=newest"), ["Brush", "Anvil"]);
    assert_eq!(server.admin().get("/admin/status").expect(200).get("problem"), None);
}

fn files_holding(folder: &Path, text: &str) -> Vec<PathBuf> {
    let holds = |file: &PathBuf| fs::read(file).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(text));
    files_under(folder).into_iter().filter(holds).collect()
}

#[test]
fn an_erased_users_text_leaves_every_file() {
    let mut server = Server::start();
    let listing = json!({"title": "Zither qwxzjkv", "description": "qwxzjkv", "brand": "qwxzjkv", "category": "c"});
    server.user("ann").list("/products", listing);
    server.load((0..SAWS).map(|_| json!("Saw")));
    // One deletion in a segment of this size causes no merge by itself.
    assert!(server.command(&["reindex"]).status.success());
    server.restart();
    assert_ne!(files_holding(&server.data_dir().join("index"), "qwxzjkv"), [] as [PathBuf; 0]);
    assert!(server.user("ann").delete("/me").status < 300);
    server.settle();
    eventually("no file holds the text", || files_holding(server.data_dir(), "qwxzjkv").is_empty());
    assert_eq!(server.nobody().get("/search").expect(200)["total"], SAWS);
}

/// Nothing else takes deleted text out of the files of OpenSearch.
#[test]
fn an_erasure_is_followed_by_a_rebuild_within_25_hours() {
    let server = Server::with_faults(Engine::Embedded, &Faults::seeded(1));
    server.user("ann").list("/products", json!({"title": "Anvil", "category": "c"}));
    assert!(server.user("ann").delete("/me").status < 300);
    server.settle();
    let deadline = Timestamp::now() + SignedDuration::from_hours(25) + SignedDuration::from_secs(1);
    let scheduled = server.inside(async |outbox| outbox.store().scheduled_by(deadline, 100).await.unwrap());
    let rebuilds = scheduled.iter().map(|job| &job.value.message).filter(|message| message.kind == IndexCheck::KIND);
    assert_eq!(Vec::from_iter(rebuilds.map(|message| &message.payload)), [&json!({"forced": true})]);
}
