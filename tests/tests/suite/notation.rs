//! Signs, letters, measures and sizes in titles, on every engine. The analyser's own tests have many more ways to
//! write them.

use serde_json::{Value, json};

use crate::harness::{Server, encoded, on_every_engine};

/// The titles that have every word, in alphabetical order.
fn with_every_word(server: &Server, words: &str) -> Vec<String> {
    let mut titles = server.nobody().titles(&format!("q={}&match=all", encoded(words)));
    titles.sort();
    titles
}

fn first(server: &Server, words: &str) -> Value {
    server.nobody().get(&format!("/search?q={}", encoded(words))).expect(200)["results"][0].clone()
}

/// Loads the titles that the cases name and the others. Each query must find just its titles, and one of them first.
#[track_caller]
fn check(cases: &[(&str, &[&str])], others: &[&str]) {
    let mut titles = Vec::from_iter(cases.iter().flat_map(|case| case.1).chain(others));
    titles.sort();
    titles.dedup();
    on_every_engine(|server| {
        server.load(titles.iter().map(|title| json!(title)));
        for (words, expected) in cases {
            let mut expected = expected.to_vec();
            expected.sort();
            assert_eq!(with_every_word(server, words), expected, "{words}");
            let first = first(server, words);
            assert!(expected.iter().any(|title| first["title"] == *title), "{words} finds {first} first");
        }
    });
}

#[test]
fn signs_and_letters_count() {
    check(
        &[
            ("Sleeping bag -10°C", &["Sleeping bag -10°C"]),
            ("sleeping bag -10 degrees", &["Sleeping bag -10°C"]),
            ("sleeping bag +5°C", &["Sleeping bag +5°C"]),
            ("sleeping bag -down", &["Sleeping bag -10°C", "Sleeping bag +5°C"]),
            ("комбинезон до -30", &["Комбинезон до −30 °С"]),
            ("iPhone X", &["iPhone X"]),
            ("iphone -8", &["iPhone X"]),
            ("vitamin a", &["Vitamin A drops"]),
            ("витамин c", &["Витамин С", "Vitamin C for a month"]),
            ("Schalter Typ A", &["Schalter Typ A"]),
            ("coat size s", &["Coat, size S"]),
            ("I need a van", &["Van with driver"]),
            ("galaxy s24+", &["Galaxy S24+", "Galaxy S24 Plus"]),
        ],
        &[
            "Down sleeping bag 10°C",
            "Комбинезон до -15",
            "iPhone 8",
            "Витамин Д с кальцием",
            "Schalter Typ B",
            "Coat, size M",
            "Galaxy S24",
        ],
    );
}

#[test]
fn measures_sizes_and_elisions_are_found_however_they_are_written() {
    let monitors = ["Monitor 27\"", "27-Zoll-Monitor", "Monitor, 27 дюймов"];
    let tyres = ["Reifen 205/55 R16", "Reifen 205/55/16"];
    check(
        &[
            ("диск 64 гб", &["Диск 64\u{a0}ГБ"]),
            ("monitor 27 inch", &monitors),
            ("monitor 27\"", &monitors),
            ("kettle 2l", &["Kettle 2.0 l"]),
            ("kettle 2,0 л", &["Kettle 2.0 l"]),
            ("ladder 6 feet", &["Ladder 6'"]),
            ("schuhe 39", &["Schuhe Größe 38,39,40"]),
            ("205/55/16", &tyres),
            ("205/55R16", &tyres),
            ("bohrer 5.5mm", &["Bohrer 5,5 mm"]),
            ("bohrer 5", &["Bohrer 5 mm"]),
            ("bett 160cm", &["Bett 160×200 cm"]),
            ("arc poster", &["Jeanne d'Arc poster"]),
            ("oreal", &["L’Oréal shampoo"]),
            ("levis", &["Levi's 501"]),
        ],
        &["Диск 32 ГБ", "Monitor 24\", 27 W", "Kettle 2.5 l", "Ladder, 6 steps", "Schuhe 41,42", "Reifen 205/55 R17"],
    );
}

#[test]
fn what_was_typed_comes_first_and_is_marked() {
    on_every_engine(|server| {
        let titles = ["Galaxy S24+", "Galaxy S24, black", "Lenses -2,50", "Lenses +2.5", "Lenses -3", "Monitor 27\""];
        server.load(titles.map(|title| json!(title)));
        for (words, marked) in [
            ("galaxy s24", "<mark>Galaxy</mark> <mark>S24</mark>, black"),
            ("galaxy s24+", "<mark>Galaxy</mark> <mark>S24+</mark>"),
            ("lenses -2.5", "<mark>Lenses</mark> <mark>-2,50</mark>"),
            ("27 Zoll", "Monitor <mark>27&quot;</mark>"),
        ] {
            assert_eq!(first(server, words)["highlight"]["title"], marked, "{words}");
        }
    });
}

#[test]
fn the_values_of_specifications_are_searched() {
    on_every_engine(|server| {
        let shirt = |title, specifications| json!({"title": title, "specifications": specifications});
        server.load([
            shirt("Linen shirt", json!({"Colour": "Turquoise", "Sizes": ["M", "L"], "Collar": {"cm": 41}})),
            shirt("Cotton shirt", json!({"Colour": "White"})),
            json!("Turquoise shirt"),
        ]);
        let found = server.nobody().titles("q=turquoise+shirt&match=all");
        assert_eq!(found, ["Turquoise shirt", "Linen shirt"]);
        assert_eq!(with_every_word(server, "shirt L 41"), ["Linen shirt"]);
    });
}

#[test]
fn categories_that_differ_in_unicode_form_or_spaces_are_one() {
    on_every_engine(|server| {
        let forms = ["Café & Bar", "Café & Bar", "Cafe\u{301} & Bar", "Café\u{a0}&\u{202f}Bar", "Ｃafé  & bar\u{200b}"];
        server
            .load(forms.iter().chain(&["Cafe & Bar"]).map(|category| json!({"title": "Stool", "category": category})));
        let facets = &server.nobody().get("/search?facets=category").expect(200)["facets"];
        assert_eq!(
            facets["category"],
            json!([{"value": "Café & Bar", "count": 5}, {"value": "Cafe & Bar", "count": 1}])
        );
        for form in forms {
            assert_eq!(server.nobody().titles(&format!("category={}", encoded(form))).len(), 5, "{form:?}");
        }
    });
}
