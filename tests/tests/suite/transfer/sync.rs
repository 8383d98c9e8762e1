//! `nearby import --sync`. The feeds are model-written.

use super::*;

const SYNC: [&str; 3] = ["import", "stock.csv", "--sync"];

/// A feed with a row for each letter.
fn feed(ids: &str) -> String {
    let rows = ids.chars().map(|id| format!("{id},{id},Home,5\n"));
    format!("sku,title,category,price\n{}", rows.collect::<String>())
}

fn titles_in(status: &str, shell: &Shell, server: &Server, user: &str) -> String {
    let listings = shell.export(server, user, &[]);
    let in_status = listings.iter().filter(|listing| listing["status"] == status);
    in_status.map(|listing| listing["title"].as_str().unwrap()).collect()
}

#[test]
fn what_leaves_the_feed_is_paused_until_it_comes_back() {
    let server = Server::start();
    let shell = Shell::new();
    server.user("ann").list("/products", json!({"title": "h", "category": "Home", "external_id": "h"}));
    shell.write("other.csv", &feed("xy"));
    shell.expect(0, &server, "ann", &["import", "other.csv", "--sync"]);
    shell.write("stock.csv", &feed("abcd"));
    shell.expect(0, &server, "ann", &["import", "stock.csv"]);
    shell.expect(0, &server, "bob", &["import", "stock.csv"]);
    // A file of corrections leaves a listing in its feed.
    shell.write("corrections.csv", &feed("b"));
    shell.expect(0, &server, "ann", &["import", "corrections.csv"]);
    let before = shell.export(&server, "ann", &[]);

    shell.write("stock.csv", &feed("acde"));
    let said = shell.expect(0, &server, "ann", &[&SYNC[..], &["--dry-run"]].concat());
    assert!(
        said.contains("  add 1\n  bring 3 up") && said.contains("pause 1 that left the feed\n    \"b\" (b)"),
        "{said}"
    );
    assert_eq!(shell.export(&server, "ann", &[]), before);

    assert!(shell.expect(0, &server, "ann", &SYNC).contains("Paused 1 that left"));
    let after = shell.export(&server, "ann", &[]);
    let changed = Vec::from_iter(before.iter().filter(|listing| !after.contains(listing)));
    assert_eq!(changed, [&before[1]]);
    let mut paused = before[1].clone();
    (paused["status"], paused["version"], paused["updated_at"]) =
        ("paused".into(), 2.into(), after[1]["updated_at"].clone());
    assert_eq!(after[1], paused);
    assert_eq!(titles_in("active", &shell, &server, "bob"), "abcd");
    assert!(shell.expect(0, &server, "ann", &SYNC).contains("Paused 0"));
    assert_eq!(shell.export(&server, "ann", &[]), after);

    shell.write("stock.csv", &feed("abcde"));
    assert!(shell.expect(0, &server, "ann", &SYNC).contains("makes 1 active again"));
    assert_eq!(titles_in("active", &shell, &server, "ann"), "abcdehxy");
}

#[test]
fn more_than_half_is_paused_only_by_force() {
    let server = Server::start();
    let shell = Shell::new();
    let rows = |count: usize| (0..count).map(|number| format!("{number},Jar,Home,active\n")).collect::<String>();
    let write = |rows: &str| shell.write("stock.csv", &format!("sku,title,category,status\n{rows}"));
    write(&rows(240));
    shell.expect(0, &server, "ann", &SYNC);
    let before = shell.export(&server, "ann", &[]);
    for short in [rows(119) + "new,Lid,Home,active\n", rows(240).replace("active", "paused")] {
        write(&short);
        assert!(shell.expect(1, &server, "ann", &SYNC).contains("more than half"));
        assert_eq!(shell.export(&server, "ann", &[]), before);
    }
    write(&rows(120));
    assert!(shell.expect(0, &server, "ann", &SYNC).contains("Paused 120 "));
    write(&rows(1));
    assert!(shell.expect(0, &server, "ann", &[&SYNC[..], &["--force"]].concat()).contains("Paused 119 "));
    assert_eq!(titles_in("active", &shell, &server, "ann"), "Jar");
}

#[test]
fn a_rejected_row_is_not_gone() {
    let server = Server::start();
    let shell = Shell::new();
    shell.write("stock.csv", &feed("abcdef"));
    shell.expect(0, &server, "ann", &SYNC);
    shell.write("stock.csv", &(feed("def") + "a,a,Home,cheap\nb,,Home,5\nd,twice,Home,5\n"));
    assert!(shell.expect(3, &server, "ann", &SYNC).contains("without --sync"));
    assert_eq!(titles_in("paused", &shell, &server, "ann"), "c");
    assert!(shell.expect(1, &server, "ann", &["import", "stock.rejects.csv", "--sync"]).contains("not the whole feed"));

    // Without a column of ids, a row that has lost its title could be any listing.
    shell.write("stock.csv", "title,category,price\na,Home,5\nb,Home,5\nc,Home,5\nd,Home,5\n");
    shell.expect(0, &server, "bob", &SYNC);
    shell.write("stock.csv", "title,category,price\na,Home,cheap\nb,Home,5\n,Home,5\nd,Home,5\n");
    assert!(shell.expect(3, &server, "bob", &SYNC).contains("leave active 1"));
    assert_eq!(titles_in("paused", &shell, &server, "bob"), "");
    shell.write("stock.csv", "title,category,price\na,Home,cheap\nb,Home,5\nd,Home,5\n");
    shell.expect(3, &server, "bob", &SYNC);
    assert_eq!(titles_in("paused", &shell, &server, "bob"), "c");
}

#[test]
fn a_listing_from_elsewhere_is_replaced_only_on_request() {
    let server = Server::start();
    let shell = Shell::new();
    let ann = server.user("ann");
    let by_hand = ann.list("/products", json!({"title": "Mine", "category": "Home", "external_id": "c"}));
    shell.write("stock.csv", &feed("ab"));
    shell.expect(0, &server, "ann", &SYNC);
    shell.write("monday.csv", &feed("ab"));
    assert!(shell.expect(1, &server, "ann", &["import", "monday.csv", "--sync"]).contains("pass --feed 'stock'"));
    assert!(shell.expect(1, &server, "ann", &["import", "monday.csv", "--sync", "--force"]).contains("--id-prefix"));

    shell.write("monday.csv", &feed("abc"));
    let as_stock = ["import", "monday.csv", "--feed", "stock"];
    assert!(shell.expect(3, &server, "ann", &[&as_stock[..], &["--sync"]].concat()).contains("made by hand"));
    assert_eq!(ann.get(&by_hand).expect(200)["version"], 1);

    shell.expect(0, &server, "ann", &as_stock);
    let seen = ann.get(&by_hand).expect(200);
    assert_eq!(ann.put(&by_hand, seen).expect(200)["feed"], "stock");
    assert_eq!(server.user("bob").get(&by_hand).expect(200).get("feed"), None);
    shell.expect(0, &server, "ann", &SYNC);
    assert_eq!(titles_in("paused", &shell, &server, "ann"), "c");
}

#[test]
fn colleagues_share_an_organizations_feed() {
    let server = Server::start();
    let shell = Shell::new();
    let shop = server.user("ann").post("/organizations", json!({"name": "Shop"})).expect(201)["id"].clone();
    let shop = shop.as_str().unwrap();
    assert!(server.user("ann").put(&format!("/organizations/{shop}/members/bob"), Value::Null).status < 300);
    server.user("bob").post(&format!("/me/invitations/{shop}/accept"), Value::Null).expect(200);
    let for_shop = format!("organization_id={shop}");
    let sync = [&SYNC[..], &["--set", &for_shop]].concat();
    shell.write("stock.csv", &feed("abc"));
    shell.expect(0, &server, "ann", &sync);
    shell.write("stock.csv", &feed("acd"));
    shell.expect(0, &server, "bob", &sync);
    assert_eq!(titles_in("paused", &shell, &server, "ann"), "b");
    assert!(shell.expect(0, &server, "ann", &sync).contains("has 4 listings, 3 of them active"));
}
