//! Columns without a usual name: those that are understood, and those that stop the import.

use serde_json::{Value, json};

use super::{dry_run, refusal};

/// Two listings with these further columns.
fn table(header: &str, first: &str, second: &str) -> String {
    format!("title;category;{header}\nMug;Home;{first}\nRug;Home;{second}\n")
}

fn column(field: &str, [header, first, second]: [&str; 3]) -> Value {
    let outcome = dry_run(table(header, first, second), &[]);
    assert_eq!(outcome.rejects, "", "{header}");
    outcome.column(field)
}

#[test]
fn what_is_sold_or_hidden_is_not_public() {
    for (cells, statuses) in [
        (["Sold", "Sold", ""], json!(["sold", null])),
        (["Verkauft?", "ja", "nein"], json!(["sold", null])),
        (["Date sold", "", "2026-03-01"], json!([null, "sold"])),
        (["is_hidden", "0", "1"], json!([null, "paused"])),
        (["Не показывать", "да", "нет"], json!(["paused", null])),
        (["Sichtbar (Shop)", "x", ""], json!(["active", "draft"])),
        (["Published;Sold", "yes;yes", "no;no"], json!(["sold", "draft"])),
        (["Active;Status", "x;active", ";active"], json!(["active", "draft"])),
        (["Lage", "aktiv", "verkauft"], json!(["active", "sold"])),
        (["Status", "in stock", "reserved"], json!([null, "paused"])),
        (["Price", "SOLD", "5"], json!(["sold", null])),
    ] {
        assert_eq!(column("status", cells), statuses, "{cells:?}");
    }
    let mapped = dry_run(table("Already sold", "yes", "no"), &["--map", "Already sold=status"]);
    assert_eq!(mapped.column("status"), json!(["sold", null]));
}

#[test]
fn a_row_without_its_tick_stays_hidden_after_it_is_mended() {
    let outcome = dry_run(table("Visible;Price", "x;5", ";cheap"), &[]);
    assert_eq!(dry_run(outcome.rejects.replace(";\"cheap\"", ";6"), &[]).column("status"), json!(["draft"]));
}

#[test]
fn headers_and_cells_together_say_what_a_column_is() {
    for (field, cells, values) in [
        ("negotiable", ["VB", "VB", ""], json!([true, null])),
        ("currency", ["Цена;Валюта (ID)", "5;RUR", "6;"], json!(["RUB", "RUB"])),
        ("currency", ["Price;Unit of account", "5;USD", "6;£"], json!(["USD", "GBP"])),
        ("currency", ["Price (GBP);Sale price", "5;4", "6;"], json!(["GBP", "GBP"])),
        ("availability_status", ["Доступность (true/false)", "true", "false"], json!(["available", "out_of_stock"])),
        ("availability_status", ["Наличие", "+", "-"], json!(["available", "out_of_stock"])),
        ("availability_status", ["Sold out", "yes", "no"], json!(["out_of_stock", "available"])),
        ("availability_status", ["Lager", "auf Lager", "ausverkauft"], json!(["available", "out_of_stock"])),
        ("images", ["Link", "https://example.com/1.JPG?v=2", ""], json!([["https://example.com/1.JPG?v=2"], null])),
        ("images", ["Seller logo", "https://example.com/1.jpg", ""], json!([null, null])),
        ("price", ["Preis;Aktionspreis", "5;4", "6;0"], json!([4, 6])),
        ("price", ["Cost;Asking price", "2;5", "3;6"], json!([5, 6])),
        ("price", ["Cost;Sale price", "2;5", "3;"], json!([5, null])),
        ("price", ["Einkaufspreis;Ladenpreis", "2;5", "3;6"], json!([5, 6])),
        ("price", ["Cost", "2", "3"], json!([2, 3])),
    ] {
        assert_eq!(column(field, cells), values, "{cells:?}");
    }
}

#[test]
fn a_column_that_may_bear_on_price_currency_or_visibility_is_asked_about() {
    for (header, first, second, asked, concern) in [
        ("Cost;MSRP", "2;5", "3;6", "MSRP", "may be the price instead of \"Cost\""),
        ("Einkaufspreis", "2", "3", "Einkaufspreis", "may be the price"),
        ("Цена (тыс. руб.)", "2", "3", "Цена (тыс. руб.)", "may be the price"),
        ("Wert", "2 €", "3 €", "Wert", "may be the price"),
        ("Price;Members' price", "5;4", "6;5", "Members' price", "may be the price instead"),
        ("Price;Rabatt", "5;10%", "6;", "Rabatt", "may change the price"),
        ("Price;Special price;Special to", "5;4;2020-01-01", "6;;", "Special to", "may change the price"),
        ("Price;Currency no", "5;643", "6;840", "Currency no", "may be the currency"),
        ("Show online", "yes", "no", "Show online", "sold or hidden"),
        ("Status", "1", "2", "Status", "sold or hidden"),
        ("Notes", "chipped", "sold", "Notes", "sold or hidden"),
    ] {
        let content = table(header, first, second);
        let refusal = refusal(&content, &[]);
        assert!(refusal.contains(&format!("the column {asked:?}")) && refusal.contains(concern), "{refusal}");
        assert_eq!(dry_run(&content, &["--map", &format!("{asked}=-")]).listings().len(), 2);
    }
    assert_eq!(dry_run(table("Cost;MSRP", "2;5", "3;6"), &["--map", "MSRP=price"]).column("price"), json!([5, 6]));
}

#[test]
fn a_column_that_is_clearly_something_else_is_not_asked_about() {
    let header = "Price;Old price;Cost;Цена закупки;Gesamtpreis;Shipping fee;Tax status;Units sold;Published at;\
                  Discount;Seller type;CPU;Show weight;Title status";
    let cells = "5;7;2;2;50;$3;taxable;12;2026-01-31;0;private;AMD;no;clean";
    assert_eq!(column("price", [header, cells, cells]), json!([5, 5]));
}

#[test]
fn a_german_compound_means_what_its_last_part_means() {
    let content = r#"[{"Hauptartikelnr": "z1", "Produkttitel": "Säge", "Artikelsbeschreibung": "Scharf.",
        "Warenart": "Werkzeug > Sägen", "Versandart": "Paket"}]"#;
    let expected = json!({
        "type": "product", "external_id": "z1", "title": "Säge", "description": "Scharf.", "category": "Werkzeug",
        "subcategory": "Sägen",
    });
    assert_eq!(dry_run(content, &[]).listings(), [expected]);
}

/// Otherwise a file that an earlier version imported would make every listing again.
#[test]
fn an_inferred_column_does_not_change_a_generated_id() {
    let with_brand = dry_run(table("Brand name", "Elm", "Ash"), &[]);
    assert_eq!(with_brand.column("brand"), json!(["Elm", "Ash"]));
    assert_eq!(with_brand.column("external_id"), column("external_id", ["Shelf", "1", "2"]));
}

#[test]
fn a_cell_that_matters_little_does_not_cost_its_row() {
    let long = "x".repeat(201);
    let pictures = ["Bild", "m.jpg", "r.jpg, https://example.com/r.jpg"];
    assert_eq!(column("images", pictures), json!([null, ["https://example.com/r.jpg"]]));
    assert_eq!(column("tags", ["Tags", &format!("{long},blue"), ""]), json!([["blue"], null]));
    assert_eq!(column("brand", ["Brand", &long, "Elm"]), json!([null, "Elm"]));
    let ids = column("external_id", ["SKU", &long, "r"]);
    assert!(ids[0].as_str().unwrap().starts_with("row-") && ids[1] == "r", "{ids}");
}

#[test]
fn columns_named_spec_go_into_specifications() {
    let content = table("spec.colour;Spec.Price class;Baujahr", " red ;2;2015", ";;");
    let outcome = dry_run(&content, &["--map", "Baujahr=spec.year", "--set", "spec.colour=white"]);
    let expected = json!([{"year": "2015", "colour": "red", "Price class": "2"}, {"colour": "white"}]);
    assert_eq!(outcome.column("specifications"), expected);
    for kind in ["service", "community"] {
        assert_eq!(dry_run(&content, &["--type", kind]).column("specifications")[0]["colour"], "red");
    }
}
