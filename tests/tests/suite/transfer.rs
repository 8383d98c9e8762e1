//! `nearby import`, `export`, `backup` and `restore` against the real server. The samples are model-written.

mod sync;

use std::fs;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Engine, Fault, Faults, NEARBY, Server};

/// A user at a command line, in a folder of their own.
struct Shell(TempDir);

impl Shell {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, server: &Server, user: &str, arguments: &[&str]) -> Output {
        let mut command = Command::new(NEARBY);
        command.args(arguments).current_dir(self.0.path()).env("NEARBY_DATA_DIR", server.data_dir());
        command.env("NEARBY_URL", &server.url).env("NEARBY_TOKEN", server.token(user, user == "admin"));
        command.output().unwrap()
    }

    /// Standard output and then standard error, of a command that must end with `status`.
    #[track_caller]
    fn expect(&self, status: i32, server: &Server, user: &str, arguments: &[&str]) -> String {
        let output = self.run(server, user, arguments);
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{said}");
        said
    }

    fn export(&self, server: &Server, user: &str, flags: &[&str]) -> Vec<Value> {
        self.expect(0, server, user, &[&["export", "-o", "seen.jsonl"], flags].concat());
        let mut listings: Vec<Value> = self.read("seen.jsonl").lines().map(|line| line.parse().unwrap()).collect();
        listings.sort_by_key(|listing| listing["title"].to_string());
        listings
    }
}

#[test]
fn good_rows_go_in_and_bad_ones_can_follow() {
    let server = Server::start();
    let shell = Shell::new();
    shell.write("stock.csv", "Bezeichnung;Kategorie;Preis\nEichentisch;Möbel;1.234,50 €\nStuhl;Möbel;billig\n");
    let said = shell.expect(3, &server, "ann", &["import", "stock.csv"]);
    assert!(said.starts_with("Imported 1 (1 new,") && said.contains(r#"line 3, column "Preis": "billig""#), "{said}");

    shell.write("stock.rejects.csv", &shell.read("stock.rejects.csv").replace(";\"billig\"", ";9"));
    shell.expect(0, &server, "ann", &["import", "stock.rejects.csv"]);
    server.settle();
    assert_eq!(server.nobody().titles("sort=price_asc&price_max=1234.50"), ["Stuhl", "Eichentisch"]);
}

#[test]
fn importing_again_changes_nothing_even_on_a_struggling_table() {
    let faults = Faults::seeded(8);
    let server = Server::with_faults(Engine::Embedded, &faults);
    let shell = Shell::new();
    let rows = |count| (0..count).map(|number| format!("Jar {},Kitchen\n", number / 2)).collect::<String>();
    // What an interrupted import leaves: the first rows.
    shell.write("part.csv", &format!("title,category\n{}", rows(51)));
    shell.write("whole.csv", &format!("title,category\n{}", rows(520)));
    shell.expect(0, &server, "ann", &["import", "part.csv"]);
    faults.set(Fault::Throttle, 0.2);
    shell.expect(0, &server, "ann", &["import", "whole.csv"]);
    faults.clear();

    let listings = shell.export(&server, "ann", &[]);
    assert!(listings.len() == 520 && listings.iter().all(|listing| listing["version"] == 1));
    assert!(shell.expect(0, &server, "ann", &["import", "whole.csv"]).starts_with("Imported 520 (0 new,"));
    assert_eq!(shell.export(&server, "ann", &[]), listings);
}

#[test]
fn an_export_goes_back_to_its_owner_or_on_to_another() {
    let server = Server::start();
    let shell = Shell::new();
    let ann = server.user("ann");
    let place = json!({"lat": 52.123456, "lng": -13.125});
    ann.list(
        "/products",
        json!({"title": "=1+1", "category": "Toys", "status": "draft", "specifications": {"age": 3}}),
    );
    ann.list(
        "/community",
        json!({"title": "Drill", "category": "Tools", "external_id": "d", "contact": "+49 30 1",
            "location": place, "location_precision": "approximate"}),
    );
    let original = shell.export(&server, "ann", &[]);
    let content = |listings: &[Value]| {
        let mut listings = listings.to_vec();
        for name in ["id", "external_id", "user_id", "user_name", "created_at", "updated_at"] {
            listings.iter_mut().for_each(|listing| listing[name] = Value::Null);
        }
        listings
    };
    for (file, other) in [("mine.jsonl.gz", "bob"), ("mine.csv", "cy"), ("mine.geojson", "di"), ("mine.xlsx", "ed")] {
        shell.expect(0, &server, "ann", &["export", "-o", file]);
        shell.expect(0, &server, "ann", &["import", file]);
        assert_eq!(shell.export(&server, "ann", &[]), original, "{file}");
        shell.expect(0, &server, other, &["import", file]);
        assert_eq!(content(&shell.export(&server, other, &[])), content(&original), "{file}");
    }
    assert_eq!(shell.export(&server, "admin", &["--all"]).len(), 10);
    assert!(shell.expect(1, &server, "ann", &["export", "--all", "-o", "mine.csv"]).contains("403"));
    assert!(shell.read("mine.csv").contains("\"'=1+1\""), "a failed export leaves the old file");
}

#[test]
fn a_backup_moves_listings_with_their_ids_and_owners() {
    let old = Server::start();
    let new = Server::start();
    let shell = Shell::new();
    old.user("ann").list("/products", json!({"title": "ann", "category": "Toys", "external_id": "ann"}));
    let lamp = old.user("7").list("/community", json!({"title": "Lamp", "category": "Home"}));
    shell.expect(0, &old, "admin", &["backup", "site.jsonl.gz"]);
    assert!(shell.expect(0, &new, "admin", &["restore", "site.jsonl.gz", "--dry-run"]).starts_with("7=7\nann=ann\n"));

    let restore = ["restore", "site.jsonl.gz", "--user", "ann=sub-a", "--user", "7=sub-b"];
    assert!(shell.expect(1, &new, "ann", &restore).contains("403"));
    shell.expect(0, &new, "admin", &restore);
    assert_eq!(new.nobody().titles("sort=newest"), ["Lamp", "ann"]);
    for (before, after) in [("ann", "sub-a"), ("7", "sub-b")] {
        let mut expected = shell.export(&old, before, &[]);
        expected[0]["user_id"] = after.into();
        assert_eq!(shell.export(&new, after, &[]), expected);
    }
    let same_external_id = json!({"title": "Other", "category": "Toys", "external_id": "ann"});
    new.user("sub-a").post("/products", same_external_id).expect(409);

    new.user("sub-b").patch(&lamp, json!({"title": "Newer lamp"})).expect(200);
    assert!(shell.expect(1, &new, "admin", &restore).contains("--resume"));
    shell.expect(0, &new, "admin", &[&restore[..], &["--resume"]].concat());
    assert_eq!(new.nobody().titles("q=lamp"), ["Newer lamp"]);
}

#[test]
fn the_market_follows_its_users_to_their_new_ids() {
    let old = Server::start();
    let new = Server::start();
    let shell = Shell::new();
    let seller = old.user("old-seller");
    let customer = old.user("old-customer");
    let organization = seller.post("/organizations", json!({"name": "Keys & Co"})).expect(201)["id"].clone();
    seller.list("/products", json!({"title": "Metronome", "category": "Music", "organization_id": organization}));
    let tuning = seller.list("/services", json!({"title": "Piano tuning", "category": "Music"}));
    let hour = |hours: i64| jiff::Timestamp::from_second((jiff::Timestamp::now().as_second() / 3600 + hours) * 3600);
    let slot = json!({"start": hour(72).unwrap(), "end": hour(73).unwrap()});
    let booking = customer.post(&format!("{tuning}/bookings"), slot.clone()).expect(201);
    assert!(customer.put(&format!("{tuning}/reviews/mine"), json!({"rating": 4})).status < 300);
    customer.post(&format!("{tuning}/reports"), json!({"reason": "spam"})).expect(201);
    customer.post("/me/saved-searches", json!({"name": "Harps", "params": {"q": "harp"}})).expect(201);
    let place = json!({"lat": 52.5, "lng": 13.4});
    customer.list(
        "/community",
        json!({"title": "Cello", "category": "Music", "listing_type": "wanted", "location": place}),
    );
    old.settle();
    shell.expect(0, &old, "admin", &["backup", "old.jsonl"]);
    shell.write("users.txt", "old-seller=new-seller\r\nold-customer=new-customer\r\n");
    shell.expect(0, &new, "admin", &["restore", "old.jsonl", "--users", "users.txt"]);

    // Display names stay. Any other trace of an old id is a place that renaming does not know.
    shell.expect(0, &new, "admin", &["backup", "new.jsonl"]);
    let records = shell.read("new.jsonl").replace("_name\":\"old-", "");
    assert_eq!(records.lines().find(|record| record.contains("old-")), None);

    let seller = new.user("new-seller");
    let customer = new.user("new-customer");
    assert_eq!(customer.get("/me/bookings").expect(200)["results"][0]["id"], booking["id"]);
    assert_eq!(seller.get("/me/organizations").expect(200)["results"][0]["id"], organization);
    new.user("third").post(&format!("{tuning}/bookings"), slot).expect(409);
    seller.patch(&format!("/bookings/{}", booking["id"].as_str().unwrap()), json!({"status": "confirmed"})).expect(200);
    customer.put(&format!("{tuning}/reviews/mine"), json!({"rating": 2})).expect(200);
    let listing = customer.get(&tuning).expect(200);
    assert_eq!((listing["rating"].as_f64(), listing["review_count"].as_u64()), (Some(2.0), Some(1)));
    seller.list("/products", json!({"title": "Harp", "category": "Music"}));
    new.settle();
    assert_eq!(customer.get("/me/notifications").expect(200)["results"][0]["kind"], "match");
}

#[test]
fn a_damaged_backup_is_refused() {
    let old = Server::start();
    let new = Server::start();
    let shell = Shell::new();
    old.user("ann").list("/products", json!({"title": "Kite", "category": "Toys"}));
    shell.expect(0, &old, "admin", &["backup", "site.jsonl"]);
    let backup = shell.read("site.jsonl");
    for (content, cause) in [
        (backup[..backup.trim_end().rfind('\n').unwrap()].to_owned(), "cut short"),
        (backup.replace("\"title\"", "\"other\""), "damaged listing"),
        (backup.replace("\"format\":1", "\"format\":99"), "later release"),
        ("title,category\n".to_owned(), "not written by `nearby backup`"),
    ] {
        shell.write("bad.jsonl", &content);
        let said = shell.expect(1, &new, "admin", &["restore", "bad.jsonl"]);
        assert!(said.contains(cause), "{said}");
    }
    assert!(shell.export(&new, "admin", &["--all"]).is_empty());
    new.user("ann").post("/admin/records", json!({"records": []})).expect(403);
}
