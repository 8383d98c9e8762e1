//! Rows that have a town but no coordinates.

use serde_json::{Value, json};

use super::dry_run;

const HOME: [&str; 2] = ["--set", "category=Home"];

fn latitudes(content: &str, flags: &[&str]) -> Value {
    let listings = dry_run(content, &[&HOME, flags].concat()).listings();
    listings.iter().map(|listing| json!(listing["location"]["lat"].as_f64().map(|lat| lat as i64))).collect()
}

#[test]
fn a_town_places_a_row() {
    assert_eq!(latitudes("title,City\nSofa,Leipzig\nMug,\nRug,Muenchen\n", &[]), json!([51, null, 48]));
    assert_eq!(latitudes("Titel;Ort;Bundesland\nSofa;04109 Leipzig;Sachsen\n", &[]), json!([51]));
    assert_eq!(latitudes("Название;Город\nДиван;г. Казань\n", &[]), json!([55]));
    assert_eq!(latitudes("title,location\nSofa,Dublin\nMug,\"Dublin, Ohio\"\n", &[]), json!([53, 40]));
    assert_eq!(latitudes("title,town,state,country\nSofa,Paris,TX,\nMug,London,,Canada\n", &[]), json!([33, 42]));
    assert_eq!(latitudes("title\nSofa\n", &["--set", "town=Leipzig"]), json!([51]));
    assert_eq!(dry_run("title,town\nSofa,Leipzig\n", &HOME).column("location_precision"), json!(["approximate"]));
}

#[test]
fn coordinates_come_before_a_town() {
    assert_eq!(latitudes("title,town,lat,lng\nSofa,Leipzig,10.5,20.5\nMug,Leipzig,,\n", &[]), json!([10, 51]));
    assert_eq!(latitudes("title,town\nSofa,Leipzig\n", &["--set", "location=10.5,20.5"]), json!([10]));
}

#[test]
fn an_unknown_town_rejects_its_row_unless_the_column_holds_none() {
    let outcome = dry_run("title,town\nSofa,Leipzig\nMug,Liepzig\n", &HOME);
    assert_eq!(outcome.rejected, 1);
    assert!(outcome.rejects.contains("Leipzig, Saxony, DE"), "{}", outcome.rejects);
    assert_eq!(latitudes("title,location\nSofa,Shelf 3\n", &[]), json!([null]));
}

/// Otherwise a file that an earlier version imported would make every listing again.
#[test]
fn a_town_does_not_change_a_generated_id() {
    let id = |content| dry_run(content, &HOME).column("external_id");
    assert_eq!(id("title,town\nSofa,Leipzig\n"), id("title\nSofa\n"));
}
