//! How a query is read and ranked, on every engine. The analyser's own tests cover what needs no index.

use serde_json::{Value, json};

use crate::harness::{Server, encoded, on_every_engine};

fn titles(titles: &[&str]) -> Vec<Value> {
    titles.iter().map(|title| json!(title)).collect()
}

fn found(server: &Server, query: &str) -> Vec<String> {
    server.nobody().titles(&format!("match=all&q={}", encoded(query)))
}

fn corrected(server: &Server, query: &str) -> Value {
    server.nobody().get(&format!("/search?q={}", encoded(query))).expect(200)["corrected_query"].clone()
}

#[test]
fn typos_layouts_and_scripts() {
    on_every_engine(|server| {
        server.load(titles(&[
            "Garden shovel",
            "Refrigerator",
            "Холодильник Toshiba",
            "Хлеб ржаной",
            "Кресло",
            "Tin cup",
            "Model 5500",
            "Staubsauger",
        ]));
        for (typed, read, title) in [
            ("shovle", "shovel", "Garden shovel"),
            ("I need a Harden shovel", "I need a garden shovel", "Garden shovel"),
            ("refridgerater", "refrigerator", "Refrigerator"),
            ("stabsuager", "staubsauger", "Staubsauger"),
            ("халадильник", "холодильник", "Холодильник Toshiba"),
            ("крисло", "кресло", "Кресло"),
            ("rhtckj", "кресло", "Кресло"),
            ("[kt, h;fyjq", "хлеб ржаной", "Хлеб ржаной"),
            ("ырщмуд", "shovel", "Garden shovel"),
            ("kreslo", "кресло", "Кресло"),
            ("holodilnik", "холодильник", "Холодильник Toshiba"),
            ("тошиба", "toshiba", "Холодильник Toshiba"),
        ] {
            assert_eq!(
                (found(server, typed), corrected(server, typed)),
                (vec![title.to_owned()], json!(read)),
                "{typed}"
            );
        }
        for typed in ["shavle", "cap", "5501", "\"garden shovle\"", "refrogirater"] {
            assert_eq!((found(server, typed), corrected(server, typed)), (vec![], Value::Null), "{typed}");
        }
        assert_eq!(found(server, "garden -shovle"), ["Garden shovel"]);
        assert_eq!(
            (server.nobody().titles("q=refri"), found(server, "refri")),
            (vec!["Refrigerator".to_owned()], vec![])
        );
        assert_eq!(found(server, "shovle OR крисло").len(), 2);
        let marked = &server.nobody().get("/search?q=shovle").expect(200)["results"][0]["highlight"]["title"];
        assert_eq!(marked, "Garden <mark>shovel</mark>");
    });
}

#[test]
fn corrections_come_only_from_live_listings() {
    on_every_engine(|server| {
        let ids = server.load([
            json!("Trombone"),
            json!({"title": "Clarinet", "status": "paused"}),
            json!({"title": "Saxophone", "expires_at": "2020-01-01T00:00:00Z"}),
            json!("Something else"),
        ]);
        assert_eq!(corrected(server, "trambone"), "trombone");
        server.admin().delete(&format!("/listings/product/{}", ids[0])).expect(204);
        server.settle();
        assert_eq!(
            ["trambone", "clarinat", "saxaphone"].map(|typed| corrected(server, typed)),
            [const { Value::Null }; 3]
        );
    });
}

#[test]
fn the_word_as_typed_ranks_first() {
    on_every_engine(|server| {
        server.load(titles(&[
            "Mützen",
            "Mutzen",
            "Ropes",
            "Rope",
            "Gartentor",
            "Tor",
            "Все дома",
            "Всё дома",
            "Laddr",
        ]));
        server.load(vec![json!("Ladder"); 30]);
        for [first, second] in [["Mützen", "Mutzen"], ["Ropes", "Rope"], ["Всё дома", "Все дома"]] {
            assert_eq!(found(server, first), [first, second]);
            assert_eq!(found(server, second), [second, first]);
        }
        assert_eq!(found(server, "tor"), ["Tor", "Gartentor"]);
        assert_eq!(found(server, "laddr")[..2], ["Laddr", "Ladder"]);
        assert_eq!(corrected(server, "ladder"), Value::Null);
    });
}

#[test]
fn fields_order_and_lifts() {
    on_every_engine(|server| {
        let place = |lat: f64| json!({"lat": lat, "lng": 10});
        server.load([
            json!({"title": "Described", "description": "kettle ".repeat(9), "featured": true, "verified": true, "location": place(50.0)}),
            json!({"title": "Tagged", "tags": ["kettle"], "location": place(50.1)}),
            json!({"title": "Kettle far", "location": place(50.2)}),
            json!({"title": "Kettle near", "location": place(50.1)}),
            json!({"title": "Kettle featured", "location": place(50.1), "featured": true}),
            json!("Blue mug, steel lid"),
            json!("Steel blue mug lid"),
            json!("Blue steel mug lid"),
        ]);
        let ranked = server.nobody().titles("q=kettle&lat=50&lng=10");
        assert_eq!(ranked, ["Kettle featured", "Kettle near", "Kettle far", "Tagged", "Described"]);
        assert_eq!(found(server, "blue steel")[0], "Blue steel mug lid");
        assert_eq!(found(server, "steel blue")[0], "Steel blue mug lid");
    });
}

#[test]
fn the_closest_follow_only_when_few_have_every_word() {
    on_every_engine(|server| {
        server.load([
            json!({"title": "Trunk", "description": "Heavy old copper"}),
            json!("Old copper"),
            json!("Copper"),
            json!("Unrelated"),
        ]);
        let page = server.nobody().get("/search?q=Heavy+old+copper").expect(200);
        let rows =
            page["results"].as_array().unwrap().iter().map(|result| json!([result["title"], result["missing_words"]]));
        assert_eq!(
            Value::from_iter(rows),
            json!([["Trunk", null], ["Old copper", ["Heavy"]], ["Copper", ["Heavy", "old"]]])
        );
        let cursor = server.nobody().get("/search?q=Heavy+old+copper&limit=1").expect(200)["next_cursor"].clone();
        assert_eq!(
            server.nobody().titles(&format!("q=Heavy+old+copper&cursor={}", cursor.as_str().unwrap())),
            ["Old copper", "Copper"]
        );
        assert_eq!(server.nobody().titles("q=heavy+old+copper&sort=newest"), ["Trunk"]);
        server.load(vec![json!("Heavy old copper"); 9]);
        assert_eq!(server.nobody().get("/search?q=heavy+old+copper").expect(200)["total"], 10);
    });
}

#[test]
fn synonyms_need_no_reindex() {
    on_every_engine(|server| {
        server.load(titles(&["Couch", "Диван", "Smartphone", "Pixel", "Washing machine", "Washer"]));
        server.load(vec![json!("Sofa"); 12]);
        assert_eq!(found(server, "couch"), ["Couch"]);
        let rules = json!({"synonyms": [{"words": ["sofa", "couch", "диван"]}, {"from": "smartphone", "words": ["pixel"]}, {"words": ["washing machine", "washer"]}]});
        assert_eq!(server.admin().put("/admin/synonyms", rules.clone()).expect(200), rules);
        assert_eq!(found(server, "couches").len(), 14);
        assert_eq!(found(server, "sofa")[..12], ["Sofa"; 12]);
        assert_eq!(found(server, "диваны")[0], "Диван");
        assert_eq!(
            (found(server, "smartphone"), found(server, "pixel")),
            (vec!["Smartphone".into(), "Pixel".into()], vec!["Pixel".into()])
        );
        assert_eq!(found(server, "washing machines"), ["Washing machine", "Washer"]);
        assert_eq!(found(server, "washer"), ["Washer", "Washing machine"]);
        assert_eq!(found(server, "\"couch\""), ["Couch"]);
        server.admin().put("/admin/synonyms", json!({"synonyms": [{"words": ["alone"]}]})).expect(400);
    });
}
