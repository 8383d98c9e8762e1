//! `POST /imports/convert`, which reads a file for the web app. The samples are model-written.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::harness::{Client, Engine, Reply, Server, encoded};

fn convert(client: &Client, query: &str, file: impl Into<Vec<u8>>) -> Reply {
    client.try_send("POST", &format!("/imports/convert?{query}"), file.into()).expect("the server answers")
}

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(content).unwrap();
    packed.finish().unwrap()
}

#[test]
fn questions_are_answered_by_parameters_and_the_listings_fit_a_batch() {
    let server = Server::start();
    let ann = server.user("ann");
    let file = "Bezeichnung;Preis;Regal\nTisch;1,200;A\n=Stuhl;billig;B\n";
    let asked = convert(&ann, "", file).expect(200);
    assert_eq!(asked["question"], json!({"topic": "decimal", "columns": ["Preis"], "example": "1,200"}));
    let asked = convert(&ann, "decimal=point", file).expect(200);
    assert_eq!(asked["question"], json!({"topic": "missing_field", "field": "category", "columns": []}));
    assert_eq!(asked["columns"][1], json!({"name": "Preis", "examples": ["1,200", "billig"], "fields": ["price"]}));
    assert_eq!(asked["items"], json!([]));

    let answers = format!("decimal=point&set={}&set=currency=CHF&map=Regal=tags", encoded("category=Möbel, alt"));
    let page = convert(&ann, &answers, file).expect(200);
    assert_eq!((&page["listing_count"], &page["fault_count"]), (&json!(1), &json!(1)));
    assert_eq!(page["items"][1]["fault"], page["faults"][0]);
    assert_eq!((&page["faults"][0]["line"], &page["faults"][0]["column"]), (&json!(3), &json!("Preis")));
    assert_eq!(page["source_header"], r#""import_id","Bezeichnung","Preis","Regal""#);
    assert_eq!(page["items"][1]["source"], json!([r#""","'=Stuhl","billig","B""#]));
    assert_eq!(ann.get("/me/listings").expect(200)["results"], json!([]));

    ann.post("/listings/batch", json!({"listings": [page["items"][0]["listing"]]})).expect(200);
    let table = &ann.get("/me/listings").expect(200)["results"][0];
    let values = ["title", "category", "currency", "tags"].map(|field| &table[field]);
    assert_eq!(json!(values), json!(["Tisch", "Möbel, alt", "CHF", ["A"]]));
    assert_eq!(table["price"].as_f64(), Some(1200.0));
}

#[test]
fn pages_fit_an_answer_on_lambda_and_hold_every_row_once() {
    let server = Server::start();
    let ann = server.user("ann");
    let rows = format!("Jar,Home,{}\n", "x".repeat(10_000)).repeat(150);
    let file = gzipped(format!("title,category,description\n{rows}").as_bytes());
    let mut lines = Vec::new();
    let mut offsets = vec![json!(0)];
    while let Some(offset) = offsets.last().and_then(Value::as_u64) {
        let reply = convert(&ann, &format!("offset={offset}"), file.clone());
        assert!(reply.body.len() < 3_000_000);
        let page = reply.expect(200);
        lines.extend(page["items"].as_array().unwrap().iter().map(|item| item["line"].as_u64().unwrap()));
        offsets.push(page["next_offset"].clone());
    }
    assert_eq!((lines, offsets.len()), (Vec::from_iter(2..152), 3));
    let page = convert(&ann, "offset=3&limit=2", file).expect(200);
    assert_eq!(json!([page["items"][0]["line"], page["next_offset"], page["listing_count"]]), json!([5, 5, 150]));
}

#[test]
fn a_file_past_a_limit_is_refused_with_its_cause() {
    let server = Server::start();
    let ann = server.user("ann");
    let endless = vec![b'\n'; 33 << 20];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let quickly = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file("xl/sharedStrings.xml", quickly).unwrap();
    archive.write_all(&endless).unwrap();
    let many_rows = format!("title,category\n{}", "a,b\n".repeat(10_001));
    for (query, file, status, cause) in [
        ("", gzipped(&endless), 400, "over the limit of 32 MB"),
        ("", archive.finish().unwrap().into_inner(), 400, "over the limit of 32 MB"),
        ("", gzipped(&gzipped(b"title\na\n")), 400, "gzipped more than once"),
        ("", many_rows.into_bytes(), 400, "over the limit of 10000 rows"),
        ("", vec![b'a'; (4 << 20) + 1], 413, "at most 4194304 bytes"),
        ("", Vec::new(), 400, "the file is empty"),
        ("", b"%PDF-1.7".to_vec(), 400, "this is a PDF"),
        ("map=a=nonsense", b"a\nb\n".to_vec(), 400, "Unknown field"),
        ("file=stock.csv", b"a\nb\n".to_vec(), 400, "Unknown parameter"),
    ] {
        let refusal = convert(&ann, query, file).expect(status);
        assert!(refusal["error"].as_str().unwrap().contains(cause), "{refusal}");
    }
}

#[test]
fn a_file_counts_as_twenty_writes() {
    let server = Server::on(Engine::Embedded, &["--writes-per-minute", "20"]);
    // Three, since a new minute may begin between two.
    let statuses = [(); 3].map(|()| convert(&server.user("ann"), "", "title,category\nMug,Home\n").status);
    assert!(statuses[0] == 200 && statuses.contains(&429), "{statuses:?}");
}
