//! What columns and cells are taken to mean, and what happens to bad rows.

use serde_json::json;

use super::{dry_run, refusal};

const HOME: [&str; 2] = ["--set", "category=Home"];

#[test]
fn the_whole_column_settles_a_number() {
    assert_eq!(dry_run("title;price\nSofa;1,200\nMug;3.50\n", &HOME).column("price"), json!([1200, 3.5]));
    assert_eq!(dry_run("title;price\nSofa;1.200\nMug;3,50\n", &HOME).column("price"), json!([1200, 3.5]));

    let unsettled = "title;category;price\nMug;Home;3\nSofa;Home;1,200\n";
    let refusal = refusal(unsettled, &[]);
    assert!(
        refusal.starts_with(r#"line 3, column "price": "1,200""#) && refusal.contains("--decimal comma"),
        "{refusal}"
    );
    assert_eq!(dry_run(unsettled, &["--decimal", "comma"]).column("price"), json!([3, 1.2]));
}

#[test]
fn the_whole_column_settles_a_date() {
    let dates = |other: &str| format!("title,category,expires\nSofa,Home,03/04/2027\nMug,Home,{other}\n");
    assert_eq!(dry_run(dates("25/04/2027"), &[]).column("expires_at")[0], "2027-04-03T23:59:59Z");
    assert_eq!(
        dry_run(dates("04/25/2027"), &["--timezone", "Asia/Tokyo"]).column("expires_at")[0],
        "2027-03-04T14:59:59Z"
    );
    assert!(refusal(dates("2027-04-25"), &[]).contains("--dates day-first"));
}

#[test]
fn the_currency_comes_from_the_cell_the_header_or_the_column() {
    let currencies = |content, flags: &[&str]| dry_run(content, &[&HOME, flags].concat()).column("currency");
    assert_eq!(currencies("title;Цена, руб.\nSofa;100\n", &[]), json!(["RUB"]));
    assert_eq!(currencies("title;price\nSofa;£100\nMug;3\n", &[]), json!(["GBP", "GBP"]));
    assert_eq!(currencies("title;price\nSofa;$100\nMug;3 €\n", &["--set", "currency=cad"]), json!(["CAD", "EUR"]));
    assert!(refusal("title;price\nSofa;$100\nMug;3 €\nRug;5\n", &HOME).contains("--set currency="));
    assert!(dry_run("title;price;currency\nSofa;£100;EUR\n", &HOME).rejects.contains("several currencies: GBP, EUR"));
}

#[test]
fn cells_decide_what_a_vague_name_means() {
    assert_eq!(dry_run("name,type\nSofa,Furniture\n", &[]).column("category"), json!(["Furniture"]));
    assert_eq!(dry_run("name,type\nTuning,Service\nMug,\n", &HOME).column("type"), json!(["service", "product"]));
    assert!(refusal("name,Price (EUR),Price (USD)\nMug,3,4\n", &HOME).contains("--map 'Price (EUR)=price'"));
}

#[test]
fn flags_map_fill_and_leave_out() {
    let content = "Was;X;Y;Preis;Zustand;Abholung\nBohrer;13,405;52,520;5;gut;nein\n";
    let flags =
        ["--map", "was=title", "--map", "X=lng", "--map", "Y=latitude", "--map", "Preis=-", "--type", "community"];
    let mut listing = dry_run(content, &[&flags[..], &HOME].concat()).listings().remove(0);
    listing.as_object_mut().unwrap().remove("external_id");
    let expected = json!({
        "type": "community", "title": "Bohrer", "category": "Home", "location": {"lat": 52.52, "lng": 13.405},
        "condition": "gut", "pickup_available": false,
    });
    assert_eq!(listing, expected);
    assert!(refusal(content, &HOME).contains("--map 'COLUMN=title'"));
    assert!(refusal(content, &["--map", "Wer=title"]).contains("the columns are: Was, X"));
    assert_eq!(
        dry_run(r#"{"a": {"b": ["Mug"]}}"#, &["--map", "a.b.0=title", HOME[0], HOME[1]]).column("title"),
        json!(["Mug"])
    );
}

#[test]
fn made_up_ids_outlast_a_new_price_and_a_new_order() {
    let before = dry_run("title,price\nSofa,100\nMug,3\n", &HOME).column("external_id");
    let after = dry_run("price;title\n4;Mug\n90;Sofa\n5;Mug\n", &HOME).column("external_id");
    assert_eq!((&after[1], &after[0]), (&before[0], &before[1]));
    assert_eq!(after[2], format!("{}-2", after[0].as_str().unwrap()));
    // Ids that were given out must never change.
    assert_eq!(before[0], "row-adbd585764dd4a6c0448b442");
}

#[test]
fn bad_rows_are_named_and_can_be_mended() {
    let content =
        "title,description,price\r\nMug,\"two\r\nlines\",3\r\n\r\nMug,=chipped,abc\r\n,none,1\r\nRug,red, big,5\r\n";
    let outcome = dry_run(content, &HOME);
    assert_eq!((outcome.column("description"), outcome.rejected), (json!(["two\nlines"]), 3));
    for report in [
        r#"line 5, column ""price"": ""abc"" is not a price"#,
        r#"line 6, column ""title"""#,
        "line 7: the row has 4 cells",
        "'=chipped",
    ] {
        assert!(outcome.rejects.contains(report), "{report} in {}", outcome.rejects);
    }

    let mended = dry_run(outcome.rejects.replace(",\"abc\"", ",2"), &HOME);
    assert_eq!((mended.column("description"), mended.rejected), (json!(["=chipped"]), 2));
    // The second mug keeps its place, and does not replace the first.
    assert_eq!(mended.column("external_id")[0], dry_run(content.replace("abc", "2"), &HOME).column("external_id")[1]);
}

#[test]
fn quotes_that_were_not_escaped_stay_in_the_text() {
    let outcome = dry_run("title;price\n\"Big\" mug;1\n\"Mug \"Anna\"\";2\n27\" screen;3\n", &HOME);
    assert_eq!(outcome.column("title"), json!(["\"Big\" mug", "Mug \"Anna\"", "27\" screen"]));
}

#[test]
fn a_broken_json_line_spoils_no_other() {
    let outcome = dry_run(
        "{\"title\": \"Mug\"}\n{\"title\": \"Rug\n{\"title\": \"Mat\", \"price\": -1}\n{\"title\": \"Pot\"}",
        &HOME,
    );
    assert_eq!((outcome.column("title"), outcome.rejected), (json!(["Mug", "Pot"]), 2));
    assert!(refusal(r#"{"title": "Mug", "price": NaN}"#, &HOME).ends_with(r#"where it has "NaN}""#));
    let mended = outcome.rejects.replace("Rug", "Rug\"}").replace("-1", "1");
    assert_eq!(dry_run(mended, &HOME).column("title"), json!(["Rug", "Mat"]));
}

#[test]
fn a_repeated_id_is_rejected_instead_of_replacing_the_first() {
    let outcome = dry_run("sku,title\n7,Mug\n7,Rug\n", &["--id-prefix", "shop-", HOME[0], HOME[1]]);
    assert_eq!(outcome.column("external_id"), json!(["shop-7"]));
    assert!(outcome.rejects.contains("already the id of line 2"));
}
