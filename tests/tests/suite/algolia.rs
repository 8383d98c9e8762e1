//! Algolia's search protocol. The browser tests drive it with Algolia's own client and widgets.

use serde_json::{Value, json};

use crate::harness::{Client, Engine, Server, encoded, eventually, on_every_engine};

const SEARCH: &str = "/1/indexes/listings/query";
const SEARCHES: &str = "/1/indexes/*/queries";

fn load_shop(server: &Server) -> Vec<String> {
    server.load([
        json!({"title": "Hammer drill", "category": "Tools", "subcategory": "Power", "brand": "Bosch", "price": 80,
            "tags": ["heavy", "loud"], "verified": true, "location": {"lat": 52.52, "lng": 13.4},
            "specifications": {"watts": 750, "colour": "blue"}}),
        json!({"title": "Hammer", "category": "Tools", "subcategory": "Hand", "brand": "Black & Decker", "price": 9.5,
            "tags": ["heavy"], "location": {"lat": 52.6, "lng": 13.4}}),
        json!({"title": "Jigsaw", "category": "Tools", "subcategory": "Power", "brand": "Bosch", "price": 40,
            "location": {"lat": 48.14, "lng": 11.56}, "specifications": {"watts": 400, "colour": "green"}}),
        json!({"title": "Hammock", "category": "Garden", "brand": "-Ish", "price": 25}),
        json!({"title": "Piano lessons", "type": "service", "category": "Music", "description": "On a Bechstein 88b"}),
        json!({"title": "Hammer in the making", "category": "Tools", "status": "draft", "price": 1}),
    ])
}

fn root(server: &Server) -> Client {
    Client::new(&server.url)
}

fn titles_in(result: &Value) -> Vec<&str> {
    result["hits"].as_array().unwrap().iter().map(|hit| hit["title"].as_str().unwrap()).collect()
}

/// The same parameters as version 4 of the client sends them.
fn as_params(parameters: &Value) -> Value {
    let pair = |(name, value): (&String, &Value)| {
        format!("{name}={}", encoded(&value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
    };
    json!({"params": Vec::from_iter(parameters.as_object().unwrap().iter().map(pair)).join("&")})
}

#[test]
fn words_and_filters_find_the_same_as_json_and_as_a_params_string() {
    on_every_engine(|server| {
        let ids = load_shop(server);
        let berlin = [52.0, 13.0, 53.0, 14.0];
        let cases = [
            (json!({}), "Hammer, Hammer drill, Hammock, Jigsaw, Piano lessons"),
            (json!({"query": "h"}), "Hammer, Hammer drill, Hammock"),
            (json!({"query": "hammer dr"}), "Hammer drill"),
            (json!({"query": "bechst"}), "Piano lessons"),
            (json!({"query": "bechstein 8"}), "Piano lessons"),
            (json!({"query": "jig "}), ""),
            (json!({"query": "jig", "queryType": "prefixNone"}), ""),
            (json!({"query": "jigsow"}), "Jigsaw"),
            (json!({"query": "hammer -drill"}), "Hammer"),
            (json!({"query": "hammer under 20"}), "Hammer"),
            (json!({"query": "bosch hammock"}), ""),
            (json!({"query": "xqzvw hammock", "removeWordsIfNoResults": "allOptional"}), "Hammock"),
            (json!({"facetFilters": [["brand:bosch", "brand:\\-Ish"], "category:-Garden"]}), "Hammer drill, Jigsaw"),
            (json!({"facetFilters": [["brand:\\-Ish", "type:service"], []]}), "Hammock, Piano lessons"),
            (json!({"facetFilters": ["tags:heavy", "tags:loud"]}), "Hammer drill"),
            (json!({"facetFilters": "brand:Black & Decker"}), "Hammer"),
            (json!({"facetFilters": [["categories.lvl1:Tools > Power"], "verified:false"]}), "Jigsaw"),
            (json!({"facetFilters": ["specifications.colour:Blue"]}), "Hammer drill"),
            (json!({"numericFilters": ["price>9.5", "price<=40"]}), "Hammock, Jigsaw"),
            (json!({"numericFilters": [["price=9.5", "specifications.watts:500 TO 750"]]}), "Hammer, Hammer drill"),
            (json!({"numericFilters": "price!=40,(price<10,verified=1)"}), "Hammer, Hammer drill"),
            (json!({"tagFilters": "heavy,-loud"}), "Hammer"),
            (json!({"filters": "(brand:Bosch OR category:Garden) AND NOT price:30 TO 50"}), "Hammer drill, Hammock"),
            (json!({"filters": "NOT category:Tools", "numericFilters": ["price>=0"]}), "Hammock"),
            (json!({"filters": format!("objectID:{} OR objectID:{} OR objectID:x", ids[2], ids[5])}), "Jigsaw"),
            (json!({"aroundLatLng": "52.52, 13.4", "aroundRadius": 5000}), "Hammer drill"),
            (json!({"aroundLatLng": "0,0", "aroundRadius": "all"}), "Hammer, Hammer drill, Jigsaw"),
            (
                json!({"insideBoundingBox": "53,14,52,13", "aroundLatLng": "0,0", "aroundRadius": 1}),
                "Hammer, Hammer drill",
            ),
            (json!({"insideBoundingBox": [berlin, [48, 11, 49, 12]], "filters": "price>10"}), "Hammer drill, Jigsaw"),
            (json!({"query": "jigsaw", "analytics": false, "typoTolerance": true, "optionalWords": []}), "Jigsaw"),
        ];
        for (parameters, expected) in cases {
            for body in [as_params(&parameters), parameters] {
                let result = root(server).post(SEARCH, body.clone()).expect(200);
                let mut titles = titles_in(&result);
                titles.sort_unstable();
                assert_eq!(titles.join(", "), expected, "{body}");
                assert_eq!(result["nbHits"], titles.len(), "{body}");
            }
        }
    });
}

#[test]
fn indexes_and_replicas_select_sort_and_page() {
    on_every_engine(|server| {
        load_shop(server);
        server.load(["Pan", "Pantry shelf"].map(|title| json!({"title": title, "type": "community"})));
        let requests = json!([
            {"indexName": "products_price_asc", "hitsPerPage": 3},
            {"indexName": "products_price_asc", "params": "hitsPerPage=3&page=1"},
            {"indexName": "listings_price_desc", "offset": 1, "length": 2},
            {"indexName": "services"},
            {"indexName": "services", "facetFilters": ["type:product"]},
            {"indexName": "community", "query": "pan"},
            {"indexName": "listings", "aroundLatLng": "53,13.4", "getRankingInfo": true},
            {"indexName": "listings", "page": 500},
        ]);
        let results = root(server).post(SEARCHES, json!({"requests": requests})).expect(200)["results"].take();
        let found = Vec::from_iter(results.as_array().unwrap().iter().map(|result| titles_in(result).join(", ")));
        let expected = [
            "Hammer, Hammock, Jigsaw",
            "Hammer drill",
            "Jigsaw, Hammock",
            "Piano lessons",
            "",
            "Pan, Pantry shelf",
            "Hammer, Hammer drill, Jigsaw",
            "",
        ];
        assert_eq!(found, expected);
        let second = ["index", "params", "page", "nbPages", "nbHits"].map(|field| results[1][field].clone());
        assert_eq!(json!(second), json!(["products_price_asc", "hitsPerPage=3&page=1", 1, 2, 4]));
        assert_eq!(results[6]["hits"][0]["_rankingInfo"]["geoDistance"], 44_478);
        assert_eq!(results[7]["message"], "Only the first 10000 hits can be fetched.");
    });
}

#[test]
fn facets_are_counted_under_every_filter_and_can_be_searched() {
    on_every_engine(|server| {
        load_shop(server);
        let search = |body: Value| root(server).post(SEARCH, body).expect(200);
        let facets = ["brand", "categories.lvl1", "categories.lvl2", "price", "spec.watts", "verified", "shoe_size"];
        let result = search(json!({"facets": facets, "facetFilters": ["brand:Bosch"], "hitsPerPage": 0}));
        let expected = json!({"brand": {"Bosch": 2}, "categories.lvl1": {"Tools > Power": 2}, "price": {},
            "spec.watts": {"400": 1, "750": 1}, "verified": {"false": 1, "true": 1}});
        assert_eq!(result["facets"], expected);
        assert_eq!(result["facets_stats"]["price"], json!({"min": 40.0, "max": 80.0, "avg": 60.0, "sum": 120.0}));
        assert_eq!(result["facets_stats"]["spec.watts"]["max"], 750.0);
        assert_eq!(result["message"], "These are not facets, and are left out: shoe_size.");

        let first = |order| search(json!({"facets": "category", "maxValuesPerFacet": 1, "sortFacetValuesBy": order}));
        assert_eq!(first("count")["facets"], json!({"category": {"Tools": 3}}));
        assert_eq!(first("alpha")["facets"], json!({"category": {"Garden": 1}}));
        let menu = search(json!({"facets": ["categories.lvl1"], "facetFilters": [["categories.lvl0:TOOLS"]]}));
        assert_eq!(menu["facets"]["categories.lvl1"], json!({"TOOLS > Power": 2, "TOOLS > Hand": 1}));

        let tools = json!({"name": "Tools", "attributes": [{"key": "watts", "type": "number"}]});
        server.admin().put("/admin/categories", json!({"categories": [tools]})).expect(200);
        let every = search(json!({"facets": ["*"]}));
        assert_eq!(every["facets"]["tags"], json!({"heavy": 2, "loud": 1}));
        assert_eq!(every["facets_stats"]["specifications.watts"]["min"], 400.0);

        let values = root(server).post("/1/indexes/products/facets/brand/query", json!({"facetQuery": "b"}));
        let expected = json!([{"value": "Bosch", "highlighted": "<em>B</em>osch", "count": 2},
            {"value": "Black & Decker", "highlighted": "<em>B</em>lack &amp; Decker", "count": 1}]);
        assert_eq!(values.expect(200)["facetHits"], expected);
        let request = json!({"indexName": "listings", "type": "facet", "facet": "brand", "query": "jigs"});
        let results = root(server).post(SEARCHES, json!({"requests": [request]})).expect(200);
        assert_eq!(results["results"][0]["facetHits"], json!([{"value": "Bosch", "highlighted": "Bosch", "count": 1}]));
    });
}

#[test]
fn a_hit_shows_what_the_public_search_shows_with_highlights() {
    let server = Server::start();
    let description = format!("{}a sharp saw blade", "word ".repeat(300));
    let ids = server.load([json!({"title": "Saw <b> & co", "description": description, "subcategory": "Sharp",
        "tags": ["saws", "old"], "contact": "0123 456", "location": {"lat": 52.52, "lng": 13.4},
        "location_precision": "approximate"})]);
    let hit = |body: Value| root(&server).post(SEARCH, body).expect(200)["hits"][0].take();

    let mut public = server.nobody().get("/search").expect(200)["results"][0].take();
    public["objectID"] = json!(ids[0]);
    public["_geoloc"] = public["location"].clone();
    public["categories"] = json!({"lvl0": "Things", "lvl1": "Things > Sharp"});
    assert_ne!(public["_geoloc"]["lat"], 52.52);
    assert_eq!(hit(json!({"attributesToHighlight": [], "attributesToSnippet": []})), public);

    let usual = hit(json!({"query": "saw"}));
    let title = json!({"value": "<em>Saw</em> &lt;b&gt; &amp; co", "matchLevel": "full", "matchedWords": ["saw"],
        "fullyHighlighted": false});
    assert_eq!(usual["_highlightResult"]["title"], title);
    assert_eq!(usual["_highlightResult"]["tags"][0]["value"], "<em>saws</em>");
    assert_eq!(usual["_snippetResult"]["description"]["matchLevel"], "full");

    let chosen =
        hit(json!({"query": "saw", "highlightPreTag": "[", "highlightPostTag": "]", "snippetEllipsisText": "~",
        "attributesToRetrieve": ["title", "categories.lvl0"], "attributesToHighlight": ["categories.lvl1"],
        "attributesToSnippet": ["title", "description:3"]}));
    let expected = json!({"objectID": ids[0], "title": "Saw <b> & co", "categories": {"lvl0": "Things"},
        "_highlightResult": {"categories": {"lvl1": {"value": "Things > Sharp", "matchLevel": "none", "matchedWords": []}}},
        "_snippetResult": {"title": {"value": "[Saw] <b> & co", "matchLevel": "full"},
            "description": {"value": "~sharp [saw] blade", "matchLevel": "full"}}});
    assert_eq!(chosen, expected);
    let without = hit(json!({"attributesToRetrieve": ["*", "-description"]}));
    assert_eq!([&without["description"], &without["title"]], [&Value::Null, &json!("Saw <b> & co")]);
}

#[test]
fn a_refusal_names_its_cause_in_algolias_form() {
    let server = Server::start();
    let query = json!({"indexName": "listings"});
    let cases = [
        (SEARCH, json!({"hitsPerPage": 101}), 400, "`hitsPerPage` must be a whole number from 0 to 100"),
        (SEARCH, json!({"query": "x".repeat(501)}), 400, "`query`"),
        (SEARCH, json!({"hitsperpage": 1}), 400, "Did you mean `hitsPerPage`?"),
        (SEARCH, json!({"params": "optionalFilters=brand%3ABosch"}), 400, "`optionalFilters` is not supported"),
        (SEARCH, json!({"typoTolerance": false}), 400, "`typoTolerance`"),
        (SEARCH, json!({"queryType": "prefixAll"}), 400, "`queryType`"),
        (SEARCH, json!({"filters": "contact:x"}), 400, "`contact`"),
        (SEARCH, json!({"filters": vec!["price > 1"; 101].join(" OR ")}), 400, "100"),
        (SEARCH, json!({"facetFilters": [[["brand:x"]]]}), 400, "`facetFilters`"),
        (SEARCH, json!({"numericFilters": ["price>cheap"]}), 400, "cheap"),
        (SEARCH, json!({"aroundLatLng": "91,0"}), 400, "`aroundLatLng`"),
        (SEARCH, json!({"insideBoundingBox": [[1, 2, 3]]}), 400, "`insideBoundingBox`"),
        (SEARCH, json!({"attributesToSnippet": ["title:0"]}), 400, "`attributesToSnippet`"),
        (SEARCH, json!({"userToken": "x".repeat(200_000)}), 413, "131072 bytes"),
        (SEARCH, json!([]), 400, "JSON"),
        (SEARCHES, json!({"requests": vec![query.clone(); 21]}), 400, "at most 20"),
        (SEARCHES, json!({"requests": [query, {}]}), 400, "`indexName`"),
        (SEARCHES, json!({"requests": [], "strategy": "stopIfEnoughMatches"}), 400, "`strategy`"),
        ("/1/indexes/listings/query?query=x", json!({}), 400, "`query` belongs in the body"),
        ("/1/indexes/listings_distance/query", json!({}), 400, "`aroundLatLng`"),
        ("/1/indexes/listings_cheap/query", json!({}), 404, "Index listings_cheap does not exist"),
        ("/1/indexes/listings/facets/price/query", json!({}), 400, "`price`"),
        ("/1/indexes/listings/batch", json!({}), 404, "only the three that search"),
    ];
    for (path, body, status, cause) in cases {
        let refusal = root(&server).post(path, body).expect(status);
        let message = refusal["message"].as_str().unwrap();
        assert!(message.contains(cause), "{message}");
        assert_eq!(refusal, json!({"message": message, "status": status}));
    }
    assert_eq!(root(&server).get(SEARCH).expect(405)["status"], 405);
}

#[test]
fn each_query_is_cached_until_a_change_touches_it() {
    let server = Server::start();
    server.load([json!("Hammer")]);
    let client = root(&server);
    let request = json!({"indexName": "listings", "query": "hamm", "facets": ["category"]});
    let ask = || client.post(SEARCHES, json!({"requests": [request, request]}));
    eventually("the answer is cached", || ask().header("x-cache") == "hit");

    // Another route, spelling and user share the answer, and each gets its own words back.
    let form = b"query=+hamm&facets=category&userToken=bob".to_vec();
    let shared = client.try_send("POST", &format!("{SEARCH}?x-algolia-api-key=key"), form).unwrap();
    assert_eq!(shared.header("x-cache"), "hit");
    assert_eq!(shared.json["query"], " hamm");

    server.load([json!("Hammock")]);
    assert_eq!(ask().expect(200)["results"][1]["facets"]["category"]["Things"], 2);
}

#[test]
fn pages_of_the_allowed_origins_may_call_these_routes_and_no_others() {
    let from = |server: &Server, origin| root(server).with("origin", origin);
    let open = Server::start();
    let asking = from(&open, "https://shop.example").with("access-control-request-headers", "x-algolia-api-key");
    let preflight = asking.call("OPTIONS", SEARCHES, &Value::Null);
    assert_eq!(preflight.status, 204);
    assert_eq!(preflight.header("access-control-allow-headers"), "x-algolia-api-key");
    for reply in [preflight, asking.post(SEARCH, json!({})), asking.post(SEARCH, json!({"page": -1}))] {
        assert_eq!(reply.header("access-control-allow-origin"), "*");
    }
    assert_eq!(asking.get("/api/v1/discovery/search").header("access-control-allow-origin"), "");

    let closed = Server::on(Engine::Embedded, &["--allowed-origins", "https://shop.example/,https://other.example"]);
    for (origin, allowed) in [("https://shop.example", "https://shop.example"), ("https://third.example", "")] {
        assert_eq!(from(&closed, origin).post(SEARCH, json!({})).header("access-control-allow-origin"), allowed);
    }
}
