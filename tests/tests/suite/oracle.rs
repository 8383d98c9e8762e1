//! Random listings and searches: every engine must agree with a brute-force reading of the contract,
//! which shares no code with the product's.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use fastrand::Rng;
use nearby_domain::draft::Draft;
use nearby_domain::params::Params;
use nearby_domain::search::Search;
use nearby_domain::{Actor, Listing};
use nearby_index::{Document, IndexReader, Searcher, Target};
use serde_json::{Value, json};

use crate::harness::{Engine, encoded, with_index};

/// Each with its other forms. No two are a typo apart, or parts of each other.
const WORDS: [&[&str]; 9] = [
    &["chair", "chairs"],
    &["lamp", "lamps"],
    &["wooden"],
    &["bicycle", "bicycles"],
    &["стол", "столы"],
    &["куртка", "куртку"],
    &["tür", "türen"],
    &["grün"],
    &["42"],
];
const TOWNS: [(f64, f64); 4] = [(52.5, 13.4), (-16.8, 179.9), (89.8, 0.0), (0.0, 0.0)];

pub fn listing(row: Value) -> Listing {
    Listing::create(
        Draft::read_row(row).unwrap(),
        &Actor { id: "ann".into(), name: None, is_admin: true },
        nearby_domain::now(),
    )
}

pub fn search(query: &str) -> Search {
    Search::read(Params::parse(query).unwrap(), None).unwrap()
}

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

fn word(random: &mut Rng) -> &'static str {
    let forms = pick(random, &WORDS);
    pick(random, forms)
}

fn place(random: &mut Rng) -> (f64, f64) {
    let (lat, lng) = pick(random, &TOWNS);
    ((lat + random.f64() - 0.5).min(89.999), (lng + random.f64() - 0.5 + 540.0) % 360.0 - 180.0)
}

fn random_listing(random: &mut Rng) -> Listing {
    let mut text = |most| Vec::from_iter((0..random.usize(1..=most)).map(|_| word(random))).join(" ");
    let mut row = json!({"title": text(3), "description": text(4)});
    let (lat, lng) = place(random);
    let own = match random.u8(..3) {
        0 => {
            json!({"type": "product", "brand": pick(random, &["Acme", "ACME", "Bolt"]), "delivery_available": random.bool(), "delivery_radius_km": random.u32(..90)})
        }
        1 => {
            json!({"type": "service", "remote_service": random.u8(..6) == 0, "service_radius_km": pick(random, &[None, Some(10), Some(45), Some(9_000)])})
        }
        _ => {
            json!({"type": "community", "listing_type": pick(random, &["sale", "lend"]), "condition": pick(random, &["new", "worn"])})
        }
    };
    let common = json!({
        "category": pick(random, &["Aa", "aa", "Bb", "Юю"]), "tags": pick(random, &[vec![], vec!["p"], vec!["p", "q"]]),
        "price": pick(random, &[None, Some(0.0), Some(9.99), Some(10.0), Some(250.0)]), "currency": pick(random, &["EUR", "RUB"]),
        "location": (random.u8(..8) > 0).then(|| json!({"lat": lat, "lng": lng})), "featured": random.u8(..5) == 0, "verified": random.bool(),
        "status": pick(random, &["active", "active", "active", "active", "active", "sold"]),
        "expires_at": pick(random, &[None, None, None, Some("2099-01-01T00:00:00Z"), Some("2020-01-01T00:00:00Z")]),
    });
    row.as_object_mut().unwrap().extend([own, common].into_iter().flat_map(|part| part.as_object().unwrap().clone()));
    let created_at = jiff::Timestamp::from_second(1_790_000_000 + random.i64(0..40)).unwrap();
    let id = nearby_domain::ListingId::from_bits(random.u128(..));
    Listing { id, rating: pick(random, &[None, Some(3.5), Some(4.0), Some(5.0)]), created_at, ..listing(row) }
}

fn km(listing: &Value, (lat, lng): (f64, f64)) -> Option<f64> {
    let (to_lat, to_lng) =
        (listing["location"]["lat"].as_f64()?.to_radians(), listing["location"]["lng"].as_f64()?.to_radians());
    let cosine = lat.to_radians().sin() * to_lat.sin()
        + lat.to_radians().cos() * to_lat.cos() * (lng.to_radians() - to_lng).cos();
    Some(6371.0088 * cosine.clamp(-1.0, 1.0).acos())
}

type Test = Box<dyn Fn(&Value) -> bool>;

fn in_text(test: impl Fn(&[&str]) -> bool + 'static) -> Test {
    Box::new(move |listing| {
        ["title", "description"].iter().any(|field| test(&Vec::from_iter(listing[field].as_str().unwrap().split(' '))))
    })
}

fn random_term(random: &mut Rng) -> (String, Test) {
    let has = |word: &'static str| {
        let forms = WORDS.into_iter().find(|forms| forms.contains(&word)).unwrap();
        in_text(move |words| words.iter().any(|word| forms.contains(word)))
    };
    let (first, second) = (word(random), word(random));
    let (has_first, has_second, start) = (has(first), has(second), String::from_iter(first.chars().take(2)));
    match random.u8(..7) {
        0 => (
            format!("\"{first} {second}\""),
            in_text(move |words| words.windows(2).any(|pair| pair == [first, second])),
        ),
        1 => (format!("{first} OR {second}"), Box::new(move |listing| has_first(listing) || has_second(listing))),
        2 => (format!("-{first}"), Box::new(move |listing| !has_first(listing))),
        3 => (format!("{start}*"), in_text(move |words| words.iter().any(|word| word.starts_with(&start)))),
        _ => (first.to_uppercase(), has_first),
    }
}

fn random_filter(random: &mut Rng, kind: u8) -> (String, Test) {
    let is = |field: &'static str, values: &'static [&str]| -> (String, Test) {
        let query =
            Vec::from_iter(values.iter().map(|value| format!("{field}={}", encoded(&value.to_uppercase())))).join("&");
        (
            query,
            Box::new(move |listing| {
                listing[field].as_str().is_some_and(|value| values.contains(&value.to_lowercase().as_str()))
            }),
        )
    };
    let number = |query: &str, field: &'static str, test: fn(f64) -> bool| -> (String, Test) {
        (query.to_owned(), Box::new(move |listing| listing[field].as_f64().is_some_and(test)))
    };
    match kind {
        0 => is("type", &["product", "community"]),
        1 => is("category", pick(random, &[&["aa"][..], &["bb", "юю"]])),
        2 => is("brand", &["acme"]),
        3 => is("currency", &["rub"]),
        4 => is("condition", &["worn"]),
        5 => (
            "listing_type=lend&listing_type=service".into(),
            Box::new(|it| it["listing_type"] == "lend" || it["type"] == "service"),
        ),
        6 => ("tag=q".into(), Box::new(|listing| listing["tags"][1] == "q")),
        7 => ("verified=false".into(), Box::new(|listing| listing["verified"] == false)),
        8 => number("price_min=0", "price", |_| true),
        9 => number("price_max=9.99", "price", |price| price <= 9.99),
        10 => number("rating_min=4", "rating", |rating| rating >= 4.0),
        _ => {
            let (south, west) = place(random);
            let (south, north, east) = (south - 0.3, (south + 0.3).min(90.0), (west + 0.6 + 540.0) % 360.0 - 180.0);
            let inside =
                move |lat: f64, lng: f64| (south..=north).contains(&lat) && (lng - west).rem_euclid(360.0) <= 0.6;
            let test = move |it: &Value| {
                it["location"]["lat"].as_f64().is_some_and(|lat| inside(lat, it["location"]["lng"].as_f64().unwrap()))
            };
            (format!("bbox={west},{south},{east},{north}"), Box::new(test))
        }
    }
}

fn random_area(random: &mut Rng, centre: (f64, f64)) -> (String, Test) {
    let (radius, reach) =
        (pick(random, &[8.0, 30.0, 70.0, 7_000.0, 20_100.0]), pick(random, &["", "", "include", "only"]));
    let test = move |listing: &Value| {
        let within =
            |radius: Option<f64>| km(listing, centre).zip(radius).is_some_and(|(distance, radius)| distance <= radius);
        let delivers = listing["delivery_available"] == true && within(listing["delivery_radius_km"].as_f64());
        let comes = listing["remote_service"] == true || within(listing["service_radius_km"].as_f64()) || delivers;
        (reach != "only" && within(Some(radius))) || (!reach.is_empty() && comes)
    };
    (format!("lat={}&lng={}&max_distance_km={radius}&reach={reach}", centre.0, centre.1), Box::new(test))
}

fn order(sort: &str, centre: (f64, f64), a: &Value, b: &Value) -> Ordering {
    let key = |listing: &Value| {
        let created = listing["created_at"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap().as_second() as f64;
        match sort {
            "featured" => Some(-created - 1e10 * f64::from(listing["featured"] == true)),
            "newest" => Some(-created),
            "price_asc" => listing["price"].as_f64(),
            "price_desc" => listing["price"].as_f64().map(|price| -price),
            "rating" => listing["rating"].as_f64().map(|rating| -rating),
            _ => km(listing, centre),
        }
        .unwrap_or(f64::MAX)
    };
    key(a).total_cmp(&key(b)).then_with(|| a["id"].as_str().cmp(&b["id"].as_str()))
}

/// A query string, and the ids that it must find: in order, unless it is by relevance.
fn random_case(random: &mut Rng, public: &[Value]) -> (String, Vec<String>) {
    let (terms, mut tests): (Vec<String>, Vec<Test>) = (0..random.usize(..4)).map(|_| random_term(random)).unzip();
    let (mut query, centre, is_near) =
        (format!("match=all&q={}", encoded(&terms.join(" "))), place(random), random.bool());
    let kinds = BTreeSet::from_iter((0..random.u8(..3)).map(|_| random.u8(..14).min(11)));
    let area = is_near.then(|| random_area(random, centre));
    for (parameters, test) in kinds.into_iter().map(|kind| random_filter(random, kind)).chain(area) {
        query = format!("{query}&{parameters}");
        tests.push(test);
    }
    let sorts =
        ["featured", "newest", "price_asc", "price_desc", "rating", if is_near { "distance" } else { "newest" }];
    let sort = if !terms.is_empty() && random.bool() { "relevance" } else { pick(random, &sorts) };
    let mut expected: Vec<&Value> = public.iter().filter(|listing| tests.iter().all(|test| test(listing))).collect();
    expected.sort_by(|a, b| order(sort, centre, a, b));
    (
        format!("{query}&sort={sort}"),
        expected.iter().map(|listing| listing["id"].as_str().unwrap().to_owned()).collect(),
    )
}

async fn read_all(reader: &dyn IndexReader, query: &str, by_cursor: bool, total: usize) -> Vec<String> {
    let (thesaurus, limit) = (Default::default(), (total / 3 + 1).min(100));
    let (mut ids, mut next) = (Vec::new(), Some(String::new()));
    while let Some(position) = next {
        let search = search(&format!("{query}&limit={limit}&{position}"));
        let page = Searcher::new(reader, &thesaurus, nearby_domain::now()).search(&search).await.unwrap().value;
        assert_eq!(page.total, total as u64, "{query}");
        ids.extend(page.results.iter().map(|result| result.card.id.to_string()));
        next = page
            .next_cursor
            .map(|cursor| if by_cursor { format!("cursor={cursor}") } else { format!("page={}", page.page + 1) });
    }
    ids
}

#[test]
fn engines_agree_with_brute_force() {
    for engine in Engine::all() {
        let mut random = Rng::with_seed(20);
        with_index(&engine, async |reader, writer| {
            // In several writes, with replacements and deletions, so that there are segments with gaps.
            let mut listings: Vec<Listing> = Vec::new();
            for _ in 0..4 {
                let mut documents = Vec::new();
                for _ in 0..listings.len() / 12 {
                    let gone = listings.swap_remove(random.usize(..listings.len()));
                    let new = random.bool().then(|| Listing {
                        id: gone.id,
                        version: gone.version + 1,
                        ..random_listing(&mut random)
                    });
                    documents.push(new.as_ref().map_or(Document::deleted(gone.id), Document::of));
                    listings.extend(new);
                }
                let fresh = Vec::from_iter((0..150).map(|_| random_listing(&mut random)));
                documents.extend(fresh.iter().map(Document::of));
                listings.extend(fresh);
                writer.write(documents, Target::Live).await.unwrap();
            }
            // Until the deleted are merged away they count in the scores, and a merge would move those between pages.
            writer.begin_rebuild("2001").await.unwrap();
            writer.write(listings.iter().map(Document::of).collect(), Target::Rebuild).await.unwrap();
            let is_public = |it: &Value| it["status"] == "active" && it["expires_at"] != "2020-01-01T00:00:00Z";
            let public = Vec::from_iter(listings.iter().map(|listing| json!(listing)).filter(is_public));
            let cases = Vec::from_iter((0..300).map(|_| random_case(&mut random, &public)));
            assert!(cases.iter().filter(|case| !case.1.is_empty()).count() > 200);
            let (ranked, sorted): (Vec<_>, Vec<_>) = cases.into_iter().partition(|case| case.0.ends_with("relevance"));
            for (query, expected) in sorted {
                assert_eq!(read_all(reader, &query, random.bool(), expected.len()).await, expected, "{query}");
            }
            writer.finish_rebuild("2001").await.unwrap();
            for (query, mut expected) in ranked {
                let mut found = read_all(reader, &query, random.bool(), expected.len()).await;
                found.sort();
                expected.sort();
                assert_eq!(found, expected, "{query}");
            }
        });
    }
}
