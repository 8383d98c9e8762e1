//! The same listings, however the file was saved.

use std::io::{Cursor, Write};

use encoding_rs::{WINDOWS_1251, WINDOWS_1252};
use flate2::write::GzEncoder;
use nearby_domain::draft::Draft;
use nearby_domain::{Actor, Listing};
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use super::{dry_run, refusal};
use crate::export::{Format, write_listings};

const CSV: &str = "title,category,price\n\"Stühle, grün\",Möbel,12.5\nTisch,Möbel,40\n";
const CHAIRS: &str = r#"{"title": "Stühle, grün", "category": "Möbel", "price": 12.5}"#;
const TABLE: &str = r#"{"price": 40, "name": "Tisch", "category": "Möbel"}"#;

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// A workbook of named sheets, whose style 1 is a dollar amount and whose style 2 is a date.
fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    let relation = |id: usize, kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationship Id="r{id}" Type="{kind}" Target="{target}"/>"#)
    };
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$$-409]0.00"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let mut list = String::new();
    let mut relations = String::new();
    for (id, (name, content)) in (1..).zip(sheets) {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        relations += &relation(id, "worksheet", &format!("worksheets/sheet{id}.xml"));
        add(&format!("xl/worksheets/sheet{id}.xml"), &format!("<worksheet>{content}</worksheet>"));
    }
    add("_rels/.rels", &format!("<Relationships>{}</Relationships>", relation(1, "officeDocument", "xl/workbook.xml")));
    add("xl/workbook.xml", &format!("<workbook><sheets>{list}</sheets></workbook>"));
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{relations}</Relationships>"));
    add("xl/styles.xml", styles);
    archive.finish().unwrap().into_inner()
}

/// A sheet of texts, from lines with commas.
fn sheet(lines: &str) -> String {
    let row = |(line, cells): (usize, &str)| {
        let cell = |(letter, text)| format!(r#"<c r="{letter}{line}" t="inlineStr"><is><t>{text}</t></is></c>"#);
        format!("<row>{}</row>", ('A'..).zip(cells.split(',')).map(cell).collect::<String>())
    };
    format!("<sheetData>{}</sheetData>", (1..).zip(lines.lines()).map(row).collect::<String>())
}

#[test]
fn every_way_to_save_a_table_gives_the_same_listings() {
    let expected = dry_run(CSV, &[]);
    assert_eq!(expected.column("title"), json!(["Stühle, grün", "Tisch"]));
    assert_eq!(expected.column("price"), json!([12.5, 40]));

    let tabs = "title\tcategory\tprice\r\nStühle, grün\tMöbel\t12.5\r\nTisch\tMöbel\t40";
    let german = "sep=;\nPreisliste 2027;;\n\nPREIS;Bezeichnung;Kategorie\n12,50;Stühle, grün;Möbel\n;;\n40,-;Tisch;Möbel\n;Summe;";
    let files: [(&str, Vec<u8>); 12] = [
        ("byte-order mark", format!("\u{feff}{CSV}").into()),
        ("old Mac line ends", CSV.replace('\n', "\r").into()),
        ("Windows-1252", WINDOWS_1252.encode(CSV).0.into()),
        ("UTF-16", format!("\u{feff}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 without a mark", tabs.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("title rows and totals", german.into()),
        ("spaces", "category, title, price\nMöbel, \"Stühle, grün\", 12.5\n \nMöbel, Tisch , 40\n".into()),
        ("gzip", gzipped(CSV.as_bytes())),
        ("JSON Lines", format!("{CHAIRS}\r\n\n{TABLE}").into()),
        ("JSON", format!("[\n{CHAIRS},\n{TABLE},\n]").into()),
        (
            "wrapped JSON",
            format!(r#"{{"meta": {{"n": [2]}}, "data": {{"offers": [{CHAIRS}, {TABLE}]}}, "ok": true}}"#).into(),
        ),
        ("indented records", format!("{CHAIRS}{TABLE}").replace(", \"", ",\n  \"").into()),
    ];
    for (name, content) in files {
        let outcome = dry_run(content, &[]);
        assert_eq!((outcome.listings(), outcome.rejected), (expected.listings(), 0), "{name}");
    }
}

#[test]
fn a_russian_price_list_needs_no_flags() {
    let outcome = dry_run(WINDOWS_1251.encode("Раздел;Наименование;Цена\nПироги;Пирог с капустой;1 250 руб.\n").0, &[]);
    assert_eq!(outcome.column("title"), json!(["Пирог с капустой"]));
    assert_eq!((outcome.column("price"), outcome.column("currency")), (json!([1250]), json!(["RUB"])));
}

#[test]
fn one_word_is_enough_to_tell_the_code_page() {
    for (encoding, title) in
        [(WINDOWS_1251, "Чай"), (WINDOWS_1251, "Mug 5р."), (WINDOWS_1252, "Mug £5"), (WINDOWS_1252, "Größe")]
    {
        let content = encoding.encode(&format!("title,category\n{title},Home\n")).0.into_owned();
        assert_eq!(dry_run(content, &[]).column("title"), json!([title]));
    }
}

#[test]
fn a_workbook_gives_what_its_cells_show() {
    let text = |cell, text| format!(r#"<c r="{cell}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let rows = [
        text("B1", "Spring stock"),
        [text("B3", "Category"), text("C3", "Name"), text("D3", "Price"), text("E3", "Valid until")].concat(),
        text("B4", "Lamps") + &text("C4", "Desk lamp") + r#"<c r="D4" s="1"><v>19.990000000000002</v></c>"#,
        text("C5", "Floor lamp") + r#"<c r="D5" s="1"><v>40</v></c><c r="E5" s="2"><v>46477</v></c>"#,
        text("B7", "Rugs") + &text("C7", "Wool rug") + r#"<c r="D7" t="e"><v>#DIV/0!</v></c>"#,
    ];
    let rows = rows.map(|cells| format!("<row>{cells}</row>")).concat();
    let merges = r#"<mergeCells><mergeCell ref="B4:B5"/></mergeCells>"#;
    let outcome = dry_run(workbook(&[("Stock", format!("<sheetData>{rows}</sheetData>{merges}"))]), &[]);
    assert_eq!(outcome.column("category"), json!(["Lamps", "Lamps"]));
    assert_eq!((outcome.column("price"), outcome.column("currency")), (json!([19.99, 40]), json!(["USD", "USD"])));
    assert_eq!(outcome.column("expires_at"), json!([null, "2027-03-31T23:59:59Z"]));
    assert!(outcome.rejects.contains(r#"line 7, column ""Price"""#), "{}", outcome.rejects);
}

#[test]
fn a_workbook_names_its_categories_in_another_sheet_and_may_keep_formula_guards() {
    let categories = sheet("Category ID,Category name,Parent ID,Description\n1,Garden,,All\n2,Seeds,1,Some");
    let goods = sheet("Name,Category ID\n'-10% cress,2\nSpade,1");
    let outcome = dry_run(workbook(&[("Categories", categories), ("Goods", goods)]), &[]);
    assert_eq!(outcome.column("title"), json!(["-10% cress", "Spade"]));
    assert_eq!(outcome.column("category"), json!(["Garden", "Garden"]));
    assert_eq!(outcome.column("subcategory"), json!(["Seeds", null]));
}

#[test]
fn lines_that_a_spreadsheet_wrapped_in_quotes_are_unwrapped() {
    let files = [
        "title,category,price;\n\"\"\"Mug, tall\"\",Home,3\";\n\nRug; red,Home,4.5\nPot,Home,x;\n",
        "title,category,price\n\"\"\"Mug, tall\"\",Home,3\"\n\nRug; red,Home,4.5\nPot,Home,x\n",
        "\"title,category,price\"\n\"\"\"Mug, tall\"\",Home,3\"\n\n\"Rug; red,Home,4.5\"\n\"Pot,Home,x\"\n",
        "title;category;price,\nMug, tall;Home;3\n,\n\"\"\"Rug; red\"\";Home;4\",5\nPot;Home;x,\n",
    ];
    for content in files {
        let outcome = dry_run(content, &[]);
        assert_eq!(outcome.column("title"), json!(["Mug, tall", "Rug; red"]), "{content}");
        assert_eq!(outcome.column("price"), json!([3, 4.5]), "{content}");
        assert!(outcome.rejects.contains("line 5, column"), "{}", outcome.rejects);
    }
}

#[test]
fn the_geometry_of_a_feature_is_its_location() {
    let feature = json!({
        "properties": {"name": "Farm stand", "location": "Mill Lane 4"},
        "geometry": {"coordinates": [9.8, 53.5], "type": "Point"},
        "type": "Feature",
    });
    let collection = json!({"name": "stands", "features": [feature], "type": "FeatureCollection"});
    for content in [collection.to_string(), format!("{collection:#}"), feature.to_string()] {
        assert_eq!(
            dry_run(content, &["--set", "category=Food"]).column("location"),
            json!([{"lat": 53.5, "lng": 9.8}])
        );
    }
}

#[test]
fn a_file_that_cannot_be_trusted_is_refused_with_its_cause() {
    let files: [(Vec<u8>, &str); 10] = [
        ("".into(), "the file is empty"),
        ("title,category\n".into(), "no rows of data"),
        ("title,category\nLamp,Home\n\"Rug,Home\nMat,Home\n".into(), "line 3 is never closed"),
        ("title,category\n\"Rug,Home\n\"Mat\",Home\n".into(), "line 2 runs on"),
        ([CSV.as_bytes(), b"Caf\xe9,Food,1"].concat(), "line 4 has a byte that is not UTF-8"),
        (format!("[{CHAIRS},\n{{\"title\": ").into(), "line 2 has a bracket or quote without its pair"),
        (gzipped(CSV.as_bytes())[..30].into(), "cannot unpack"),
        (format!("{CSV}{}", "a".repeat(5 << 20)).into(), "line 4 is over the limit of 4 MB"),
        (format!("title,category{}\nMug,Home\n", ",c".repeat(3000)).into(), "line 1 is over the limit of 2000 columns"),
        (b"PK\x03\x04 and no more".into(), "no readable xlsx"),
    ];
    for (content, cause) in files {
        let refusal = refusal(content, &[]);
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn every_export_format_comes_back_unchanged() {
    let bodies = [
        json!({
            "type": "product", "title": "=HYPERLINK(\"x\")", "description": " <b>as typed</b>\r\n&amp; kept ", "category": "n/a",
            "price": 1200, "currency": "CAD", "location": {"lat": -1.125, "lng": 103.851}, "tags": ["a, b", "c"],
            "images": ["https://example.com/a,b.jpg", "https://example.com/c.jpg"], "contact": "{\"not\": \"an object\"}",
            "delivery_radius_km": 1.125, "specifications": {"size": [1, 2]}, "availability_status": "yes", "model": "007",
            "expires_at": "2027-03-01T00:00:00.5Z", "status": "paused", "brand": "'=x", "external_id": "-1",
        }),
        json!({
            "type": "service", "title": "Tuning", "category": "Music", "contact": {"phone": "+49 30 1"}, "external_id": "b",
            "availability_schedule": {"timezone": "Europe/Berlin", "weekly": [{"day": "mon", "from": "09:00", "to": "17:00"}]},
            "on_site_service": false, "certifications": ["@guild", "master"], "min_advance_booking_hours": 0,
        }),
        json!({"type": "community", "title": "Drill", "category": "Tools", "rate": 0, "listing_type": "lend", "external_id": "c"}),
    ];
    let content = |body: &Value| Draft::read_row(body.clone()).unwrap().content;
    let owner = Actor { id: "ann".into(), name: None, is_admin: false };
    for format in [Format::Jsonl, Format::Csv, Format::Geojson, Format::Xlsx] {
        let listings = bodies.iter().map(|body| {
            let listing = Listing::create(Draft::read_row(body.clone())?, &owner, nearby_domain::now());
            Ok(serde_json::from_value(json!(listing))?)
        });
        let mut file = Vec::new();
        write_listings(&mut file, format, listings).unwrap();
        let outcome = dry_run(&file, &[]);
        assert_eq!(outcome.rejects, "");
        assert_eq!(
            outcome.listings().iter().map(content).collect::<Vec<_>>(),
            bodies.each_ref().map(content),
            "{format:?}"
        );
        assert_eq!(format == Format::Csv, String::from_utf8_lossy(&file).contains("\"'=HYPERLINK"));
    }
}
