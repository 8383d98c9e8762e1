//! Searching by meaning, real words that are not corrected, and conditions among the words, on every engine.

use serde_json::{Value, json};

use crate::harness::{Engine, Server, encoded, eventually, on_every_engine};

fn load_titles(server: &Server, titles: &[&str]) {
    server.load(titles.iter().map(|title| json!(title)));
}

fn page(server: &Server, words: &str, more: &str) -> Value {
    server.nobody().get(&format!("/search?q={}&{more}", encoded(words))).expect(200)
}

fn found(server: &Server, words: &str, more: &str) -> Vec<String> {
    server.nobody().titles(&format!("q={}&{more}", encoded(words)))
}

#[test]
fn a_thing_is_found_by_any_name_by_a_broader_one_and_by_the_need() {
    on_every_engine(|server| {
        let things = ["Fridge, 120 litres", "Kühlschrank", "Холодильник", "Fridge magnet", "Oak wardrobe", "Plumber"];
        load_titles(server, &things);
        let fridges = found(server, "fridge", "");
        assert_eq!([&fridges[0], &fridges[3]], ["Fridge, 120 litres", "Fridge magnet"], "{fridges:?}");
        assert_eq!(found(server, "холодильники", "")[0], "Холодильник");
        for (words, title) in [
            ("Kleiderschrank", "Oak wardrobe"),
            ("furniture", "Oak wardrobe"),
            ("ищу сантехника", "Plumber"),
            ("my tap is dripping", "Plumber"),
            ("klempnre", "Plumber"),
        ] {
            assert_eq!(found(server, words, ""), [title], "{words}");
        }
        assert!(found(server, "keep food cold", "").contains(&"Kühlschrank".to_owned()));
        assert_eq!(page(server, "Kleiderschrank", "")["results"][0]["matched_as"], "wardrobe");
        assert_eq!(page(server, "wardrobes", "")["results"][0]["matched_as"], Value::Null);
    });
}

#[test]
fn a_word_with_two_senses_goes_by_the_language() {
    on_every_engine(|server| {
        load_titles(server, &["Smartphone", "A handy shelf for the hall"]);
        assert_eq!(found(server, "ich suche ein Handy", "")[0], "Smartphone");
        assert_eq!(found(server, "mobile phone", ""), ["Smartphone"]);
    });
}

#[test]
fn meaning_can_be_declined_extended_and_turned_off() {
    on_every_engine(|server| {
        load_titles(server, &["Kühlschrank"]);
        for (words, more) in [("fridge", "match=all"), ("fridge", "meaning=false"), ("\"fridge\"", "")] {
            assert_eq!(page(server, words, more)["total"], 0, "{words} {more}");
        }
        assert_eq!(page(server, "fridge", "match=all&meaning=true")["total"], 1);
        let rules = json!([{"from": "coldomat", "words": ["fridge"]}]);
        server.admin().put("/admin/synonyms", json!({"synonyms": rules})).expect(200);
        assert_eq!(found(server, "coldomat", ""), ["Kühlschrank"]);
        server.admin().put("/admin/synonyms", json!({"synonyms": [], "thesaurus": false})).expect(200);
        assert_eq!(page(server, "fridge", "")["total"], 0);
    });
}

#[test]
fn two_typos_in_a_short_word_are_corrected_only_beside_a_word_that_listings_put_next_to_it() {
    on_every_engine(|server| {
        load_titles(server, &["Velvet sofa", "Garden shovel"]);
        assert_eq!(page(server, "valvit sofa", "")["corrected_query"], "velvet sofa");
        for words in ["valvit", "valvit shovel"] {
            assert_eq!(page(server, words, "")["corrected_query"], Value::Null, "{words}");
        }
    });
}

#[test]
fn a_real_word_is_replaced_only_where_other_words_speak_for_it() {
    on_every_engine(|server| {
        load_titles(server, &["Carrot cake", "Garden shovel", "Wooden ladder"]);
        let parrot = page(server, "parrot", "");
        assert_eq!(
            json!([parrot["total"], parrot["did_you_mean"], parrot["corrected_query"]]),
            json!([0, "carrot", null])
        );
        assert_eq!(page(server, "harden shovel", "")["corrected_query"], "garden shovel");
        assert_eq!(page(server, "wooden parrot", "")["total"], 0);
        assert_eq!(page(server, "ladder for the attic", "")["results"][0]["missing_words"], json!(["attic"]));
    });
}

#[test]
fn an_empty_page_counts_the_same_search_further_out() {
    on_every_engine(|server| {
        let at = |title: &str, lat: f64| json!({"title": title, "location": {"lat": lat, "lng": 0}});
        server.load([at("Kayak", 0.5), at("Kayak", 3.0), at("Tent", 3.0), at("Piano", 30.0)]);
        let further_out = |words| page(server, words, "lat=0&lng=0")["further_out"].clone();
        assert_eq!(further_out("kayak"), json!({"max_distance_km": 100.0, "total": 1}));
        assert_eq!(further_out("tent"), json!({"max_distance_km": 500.0, "total": 1}));
        assert_eq!(further_out("piano"), Value::Null);
    });
}

#[test]
fn conditions_in_the_words_become_parameters() {
    on_every_engine(|server| {
        let bike =
            |title: &str, price: u32, currency: &str| json!({"title": title, "price": price, "currency": currency});
        server.load([bike("Old bike", 0, "EUR"), bike("Bike", 80, "EUR"), bike("New bike", 649, "EUR")]);
        server.load([bike("Велосипед", 4000, "RUB")]);
        let understood = |words, more| {
            let page = page(server, words, more);
            json!([page["understood"], page["total"]])
        };
        assert_eq!(understood("bike under 100", ""), json!([{"q": "bike", "price_max": 100}, 2]));
        let in_roubles = json!({"q": "велосипед", "price_max": 5000, "currency": ["RUB", "BYN"]});
        assert_eq!(understood("велосипед до 5000 руб", ""), json!([in_roubles, 1]));
        assert_eq!(understood("bike under £100", ""), json!([{"q": "bike", "price_max": 100}, 2]));
        assert_eq!(understood("free stuff", ""), json!([{"price_max": 0}, 1]));
        assert_eq!(understood("bike under 100", "price_max=700"), json!([{"q": "bike"}, 3]));
        assert_eq!(understood("bike under 100", "understand=false"), json!([null, 4]));
        assert_eq!(understood("bike under 100", "match=all"), json!([null, 0]));
        assert_eq!(server.nobody().all_pages("/search?q=bike+under+700&limit=1").len(), 3);
    });
}

#[test]
fn a_town_among_the_words_becomes_the_place() {
    on_every_engine(|server| {
        let at = |title: &str, lat: f64, lng: f64| json!({"title": title, "location": {"lat": lat, "lng": lng}});
        server.load([at("Van for hire", 53.34, -6.26), at("Van with driver", 55.75, 37.62)]);
        server.load([at("Sofa in orange", 55.75, 37.62), at("Shoes made in Milan", 53.34, -6.26)]);
        assert_eq!(page(server, "van in Dublin", "")["understood"]["place"], "Dublin");
        for (words, more, title) in [
            ("van in Dublin", "", "Van for hire"),
            ("фургон в Москве", "", "Van with driver"),
            ("van in Dublin", "lat=55.75&lng=37.62", "Van with driver"),
            ("sofa in orange", "", "Sofa in orange"),
            ("shoes made in Milan", "", "Shoes made in Milan"),
        ] {
            assert_eq!(found(server, words, more), [title], "{words}");
        }
    });
}

#[test]
fn a_cached_answer_ends_with_a_listing_that_matches_by_meaning_or_further_out() {
    for engine in Engine::all() {
        let server = Server::on(engine, &[]);
        let ask = |words: &str| server.nobody().get(&format!("/search?q={}&lat=0&lng=0", encoded(words)));
        let at = |title: &str, lat: f64| json!({"title": title, "location": {"lat": lat, "lng": 0}});
        for words in ["fridge", "my tap is dripping", "kayak"] {
            eventually("the answer is cached", || ask(words).header("x-cache") == "hit");
        }
        server.load([at("Kühlschrank", 0.0), at("Сантехник", 0.0), at("Kayak", 0.5)]);
        eventually("the fridge is found", || ask("fridge").json["total"] == 1);
        assert_eq!(ask("my tap is dripping").json["total"], 1);
        assert_eq!(ask("kayak").json["further_out"]["total"], 1);
    }
}

#[test]
fn a_saved_search_is_literal_unless_it_asks_for_meaning() {
    let server = Server::start();
    let users = [("literal", json!({"q": "fridge"})), ("broad", json!({"q": "fridge", "meaning": true}))];
    for (user, params) in &users {
        server.user(user).post("/me/saved-searches", json!({"name": "Fridges", "params": params})).expect(201);
    }
    load_titles(&server, &["Kühlschrank"]);
    assert_eq!(
        users.map(|(user, _)| server.user(user).get("/me/notifications").expect(200)["results"]
            .as_array()
            .unwrap()
            .len()),
        [0, 1]
    );
}
