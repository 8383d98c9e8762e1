//! What search does besides reading words, on every engine.

use jiff::{SignedDuration, Timestamp};
use nearby_index::{Document, IndexReader, IndexWriter, Matching, QueryPlan, Searcher, Target};
use serde_json::{Value, json};

use crate::harness::{Engine, Server, encoded, eventually, on_every_engine, with_index};

fn at(lat: f64, lng: f64) -> Value {
    json!({"lat": lat, "lng": lng})
}

#[test]
fn results_have_their_fields() {
    on_every_engine(|server| {
        let description =
            format!("{} A <b>sharp</b> axe & more. {}", "Filler words. ".repeat(40), "More filler. ".repeat(60));
        let ids = server.load([json!({"title": "Two <i>axes</i>", "description": description, "price": 0, "location": at(52.6, 13.405), "contact": "secret", "external_id": "e"})]);
        let reply = server.nobody().get("/products?q=axe&lat=52.52&lng=13.405");
        assert!(reply.header("server-timing").starts_with("engine;dur="));
        let mut page = reply.expect(200);
        let snippet = page["results"][0]["highlight"]["description"].take();
        let shown = page["results"][0]["description"].take();
        assert!(
            snippet.as_str().unwrap().contains("A &lt;b&gt;sharp&lt;/b&gt; <mark>axe</mark> &amp; more."),
            "{snippet}"
        );
        assert_eq!(shown, format!("{}…", &description[..1000]));
        let result = json!({"id": ids[0], "type": "product", "title": "Two <i>axes</i>", "description": null, "category": "Things", "price": 0,
            "currency": "EUR", "external_id": "e", "location": at(52.6, 13.405), "town": "Berlin", "distance_km": 8.896, "user_id": "admin", "user_name": "admin",
            "verified": false, "featured": false, "highlight": {"title": "Two &lt;i&gt;<mark>axes</mark>&lt;/i&gt;", "description": null}});
        assert_eq!(page, json!({"results": [result], "total": 1, "page": 1, "limit": 20}));
        assert_eq!(server.nobody().get("/services?q=axe").expect(200)["total"], 0);
    });
}

#[test]
fn facets_ignore_their_own_filter() {
    on_every_engine(|server| {
        server.load([
            json!({"title": "A", "category": "Tools", "brand": "Acme", "price": 0, "tags": ["red", "RED", "old"]}),
            json!({"title": "B", "category": "tools", "brand": "Bolt", "price": 24.99, "subcategory": "Saws"}),
            json!({"title": "C", "category": "Tools", "type": "community", "condition": "worn", "price": 25, "tags": ["red"]}),
            json!({"title": "D", "category": "Toys", "brand": "Acme", "price": 10}),
        ]);
        let page = server
            .nobody()
            .get("/search?category=TOOLS&price_max=24.99&facets=type,category,subcategory,tag,condition,brand,price")
            .expect(200);
        let counts = |pairs: &[(&str, u32)]| {
            Value::from_iter(pairs.iter().map(|(value, count)| json!({"value": value, "count": count})))
        };
        let range = |value, min: f64, max: f64| json!({"value": value, "count": 1, "min": min, "max": max});
        let expected = json!({
            "type": counts(&[("product", 2)]), "category": counts(&[("Tools", 2), ("Toys", 1)]), "subcategory": counts(&[("Saws", 1)]),
            "tag": counts(&[("old", 1), ("RED", 1)]), "condition": [], "brand": counts(&[("Acme", 1), ("Bolt", 1)]),
            "price": [range("0-0", 0.0, 0.0), range("10-24.99", 10.0, 24.99), range("25-49.99", 25.0, 49.99)],
        });
        assert_eq!((&page["total"], &page["facets"]), (&json!(2), &expected));
    });
}

#[test]
fn cached_totals_and_facets_end_with_any_listing_that_they_count() {
    for engine in Engine::all() {
        let server = Server::on(engine, &[]);
        let counts = || {
            // The cake is on neither page. The second search counts it only in the facet.
            let paged = server.nobody().get("/search?sort=price_asc&limit=1");
            let filtered = server.nobody().get("/search?category=Tools&facets=category");
            let categories = filtered.json["facets"]["category"].as_array().unwrap().len();
            let are_hits = paged.header("x-cache") == "hit" && filtered.header("x-cache") == "hit";
            json!({"total": paged.json["total"], "categories": categories, "are_hits": are_hits})
        };
        server.load([json!({"title": "Saw", "category": "Tools", "price": 1})]);
        // A slow machine may need more time to cache the answers before the cake expires.
        let was_cached_with_cake = [3, 10, 60].into_iter().any(|seconds| {
            let expiry = Timestamp::now() + SignedDuration::from_secs(seconds);
            server.load([json!({"title": "Cake", "category": "Food", "price": 2, "expires_at": expiry})]);
            let mut was_cached = false;
            eventually("the cake has expired", || {
                was_cached |= counts() == json!({"total": 2, "categories": 2, "are_hits": true});
                Timestamp::now() > expiry
            });
            was_cached
        });
        assert!(was_cached_with_cake);
        let after = counts();
        assert_eq!([&after["total"], &after["categories"]], [1, 1]);
    }
}

#[test]
fn an_engine_tells_when_the_first_match_expires() {
    for engine in Engine::all() {
        with_index(&engine, async |reader: &dyn IndexReader, writer: &dyn IndexWriter| {
            let year = |year: u32| format!("{year}-01-01T00:00:00.000001Z").parse::<Timestamp>().unwrap();
            let expiring = |category: &str, expiry: Option<u32>| {
                let row = json!({"type": "product", "title": "Thing", "category": category});
                let mut listing = crate::oracle::listing(row);
                listing.content.expires_at = expiry.map(year);
                Document::of(&listing)
            };
            let mut documents = vec![expiring("few", Some(2020)), expiring("few", Some(2090)), expiring("never", None)];
            documents.extend((0..300).map(|_| expiring("many", Some(2095))));
            documents.extend((0..300).map(|_| expiring("late", Some(2099))));
            writer.write(documents, Target::Live).await.unwrap();
            let earliest = async |query: &str| {
                let search = crate::oracle::search(query);
                let plan = QueryPlan {
                    text: &Default::default(),
                    matching: Matching::EveryWord,
                    criteria: &search.criteria,
                    now: nearby_domain::now(),
                    sort: search.sort,
                    after: None,
                    offset: 0,
                    limit: 1,
                    facets: &[],
                };
                reader.search_with_expiry(&plan).await.unwrap().1
            };
            assert_eq!(earliest("category=never").await, None);
            assert_eq!(earliest("category=few").await, Some(year(2090)));
            assert_eq!(earliest("category=many").await, Some(year(2095)));
            assert_eq!(earliest("").await, Some(year(2090)));
            // Behind so many others, an engine may give one of their times.
            assert!((year(2095)..=year(2099)).contains(&earliest("category=late").await.unwrap()));
        });
    }
}

#[test]
fn reach_is_exact_to_the_edge() {
    on_every_engine(|server| {
        // A degree of latitude is 111.19508 km.
        let plumber = |title, km| json!({"title": title, "type": "service", "service_radius_km": km, "location": at(11.0, 179.9)});
        server.load([
            plumber("Just far enough", 111.196),
            plumber("A metre short", 111.194),
            json!({"title": "Delivers", "delivery_available": true, "delivery_radius_km": 3000, "location": at(10.0, -160.0)}),
            json!({"title": "Could deliver", "delivery_radius_km": 3000, "location": at(10.0, -160.0)}),
            json!({"title": "Next door", "location": at(10.0, -179.99)}),
            json!({"title": "By video", "type": "service", "remote_service": true}),
        ]);
        let found = |reach| server.nobody().titles(&format!("lat=10&lng=179.9&sort=distance&reach={reach}"));
        assert_eq!(found(""), ["Next door"]);
        assert_eq!(found("only"), ["Just far enough", "Delivers", "By video"]);
        assert_eq!(found("include"), ["Next door", "Just far enough", "Delivers", "By video"]);
    });
}

#[test]
fn suggestions_follow_titles_filters_and_typos() {
    on_every_engine(|server| {
        let mut rows = vec![json!("Mountain bicycle"); 15];
        rows.extend([
            json!("Bicycle pump"),
            json!("Kühlbox"),
            json!({"title": "Bicycle repair", "type": "service"}),
            json!("Велосипед детский"),
        ]);
        rows.extend([
            json!({"title": "Bicycle hidden", "status": "draft"}),
            json!({"title": "Helmet", "description": "For a bicycle"}),
            json!("Bicycle gone"),
        ]);
        let ids = server.load(rows);
        server.admin().delete(&format!("/listings/product/{}", ids.last().unwrap())).expect(204);
        server.settle();
        let suggest =
            |typed: &str, more: &str| server.nobody().get(&format!("/suggest?q={}{more}", encoded(typed))).expect(200);
        assert_eq!(suggest("bic", "&type=product"), json!(["Bicycle pump", "Mountain bicycle"]));
        assert_eq!(suggest("bic", "&limit=1").as_array().unwrap().len(), 1);
        for (typed, title) in [
            ("bicycle re", "Bicycle repair"),
            ("I need a pum", "Bicycle pump"),
            ("muont", "Mountain bicycle"),
            ("kuehl", "Kühlbox"),
            ("dtkjc", "Велосипед детский"),
        ] {
            assert_eq!(suggest(typed, ""), json!([title]), "{typed}");
        }
        for typed in ["", "b", "hidd", "gone", "\"*"] {
            assert_eq!(suggest(typed, ""), json!([]), "{typed}");
        }
    });
}

#[test]
fn any_accepted_text_is_indexed_and_no_query_fails() {
    on_every_engine(|server| {
        let odd = ["nul\0byte", "\u{ffff}\u{fffe}", "🚲👩‍👩‍👧", "a|7 b|x |", "\"} { \\", "\u{1c}\u{2028}", "ﷺﷺﷺ"];
        let rows = odd.map(|text| json!({"title": format!("Odd {text}"), "category": format!("c{text}"), "tags": [text], "description": text}));
        let long = ["w".repeat(20_000), "Ж".repeat(20_000), "1-".repeat(10_000), "中".repeat(20_000)];
        server.load(rows.into_iter().chain(long.map(|text| json!({"title": "Odd", "description": text}))));
        assert_eq!(server.nobody().get("/search?q=odd").expect(200)["total"], 11);
        let words = |word: &dyn Fn(usize) -> String| {
            (0..250).map(word).collect::<String>().chars().take(500).collect::<String>()
        };
        let letter = |n: usize| char::from(b'a' + (n % 26) as u8);
        let heavy = [
            words(&|n| format!("{}{} ", letter(n), letter(n / 26))),
            words(&|n| format!("ü{}{}e ", letter(n), letter(n / 26))),
            words(&|n| format!("{}* ", letter(n))),
            words(&|n| format!("-{n} ")),
            words(&|n| format!("{n} OR ")),
            format!("\"{}\"", &words(&|n| format!("{} ", letter(n)))[..498]),
            words(&|_| "中".to_owned()),
        ];
        for query in odd
            .iter()
            .chain(&["(", "a:b", "*", "-", "\"", "OR", "\\", "~2", "/a.*/"])
            .map(|text| text.to_string())
            .chain(heavy)
        {
            for route in ["/search?facets=tag&lat=0&lng=0&reach=include&", "/search?", "/suggest?"] {
                server.nobody().get(&format!("{route}q={}", encoded(&query))).expect(200);
            }
        }
    });
}

#[test]
fn a_late_or_repeated_write_never_brings_an_old_listing_back() {
    for engine in Engine::all() {
        with_index(&engine, async |reader: &dyn IndexReader, writer: &dyn IndexWriter| {
            let first = crate::oracle::listing(json!({"type": "product", "title": "First", "category": "c"}));
            let version = |version, title: &str| {
                let mut listing = nearby_domain::Listing { version, ..first.clone() };
                listing.content.title = title.to_owned();
                Document::of(&listing)
            };
            let after = async |documents| {
                writer.write(documents, Target::Live).await.unwrap();
                let thesaurus = Default::default();
                let search = crate::oracle::search("");
                let page = Searcher::new(reader, &thesaurus, nearby_domain::now()).search(&search).await.unwrap().value;
                Vec::from_iter(page.results.into_iter().map(|result| result.card.title))
            };
            assert_eq!(after(vec![version(3, "Third"), version(2, "Second")]).await, ["Third"]);
            assert_eq!(after(vec![version(1, "First"), version(3, "Third")]).await, ["Third"]);
            assert!(after(vec![Document::deleted(first.id)]).await.is_empty());
            assert!(after(vec![version(4, "Fourth"), Document::deleted(first.id)]).await.is_empty());
        });
    }
}

#[test]
fn no_search_fails_while_rebuilt_indexes_take_over() {
    for engine in Engine::all() {
        with_index(&engine, async |reader: &dyn IndexReader, writer: &dyn IndexWriter| {
            let is_over = std::cell::Cell::new(false);
            let rebuilding = async {
                for name in (2001..2009).map(|number| number.to_string()) {
                    writer.begin_rebuild(&name).await.unwrap();
                    writer.finish_rebuild(&name).await.unwrap();
                    tokio::task::yield_now().await;
                }
                is_over.set(true);
            };
            let searching = async || {
                let thesaurus = Default::default();
                let search = crate::oracle::search("");
                while !is_over.get() {
                    Searcher::new(reader, &thesaurus, nearby_domain::now()).search(&search).await.unwrap();
                    tokio::task::yield_now().await;
                }
            };
            tokio::join!(rebuilding, searching(), searching());
        });
    }
}

#[test]
fn a_very_long_query_falls_back_on_its_rarest_words() {
    on_every_engine(|server| {
        let common = "apple bread chair drill eagle fence grape hammer island jacket kettle ladder mirror needle";
        let rare = ["orange", "pencil", "quartz", "rocket", "saddle", "table", "umbrella", "violin"];
        let mut rows = vec![json!(common); 140];
        rows.extend(rare.map(|word| json!(word)));
        rows.push(json!("violin apple bread"));
        server.load(rows);
        let found = |query: &str| server.nobody().get(&format!("/search?q={}", encoded(query))).expect(200);
        let long = found(&format!("{common} {}", rare.join(" ")));
        assert_eq!((&long["total"], &long["results"][0]["title"]), (&json!(9), &json!("violin apple bread")));
        assert_eq!(long["results"][0]["missing_words"].as_array().unwrap().len(), 19);
        assert_eq!(found(&format!("{common} violin"))["total"], 142);
    });
}
