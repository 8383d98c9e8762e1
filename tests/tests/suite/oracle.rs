//! Random listings and searches: every engine must agree with a brute-force reading of the contract,
//! which shares no code with the product's. A search that fails is shrunk; the listings stay as they are.

mod trees;
mod values;

use std::cell::Cell;

use nearby_domain::draft::Draft;
use nearby_domain::params::Params;
use nearby_domain::search::Search;
use nearby_domain::{Actor, Listing, ListingId};
use nearby_index::{Document, IndexReader, IndexWriter, Searcher, Target};
use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};
use tokio::runtime::Handle;

use crate::harness::{Engine, encoded, opensearch_nodes, with_index, with_shards};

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
const TOWNS: [(f64, f64); 4] = [(52.5, 13.4), (-16.8, 179.9), (89.49, 0.0), (0.0, 0.0)];
const EXPIRED: &str = "2020-01-01T00:00:00Z";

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

fn seeded(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(20);
    TestRunner::new(ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() })
}

fn sample<T>(runner: &mut TestRunner, strategy: impl Strategy<Value = T>) -> T {
    strategy.new_tree(runner).unwrap().current()
}

/// One element of a JSON array.
fn one_of(choices: Value) -> impl Strategy<Value = Value> {
    select(choices.as_array().unwrap().clone())
}

fn word() -> impl Strategy<Value = &'static str> {
    select(WORDS.to_vec()).prop_flat_map(select)
}

#[derive(Clone, Copy, Debug)]
struct Place {
    lat: f64,
    lng: f64,
}

fn wrapped(lng: f64) -> f64 {
    (lng + 540.0) % 360.0 - 180.0
}

fn place() -> impl Strategy<Value = Place> {
    (select(TOWNS.to_vec()), -0.5..0.5f64, -0.5..0.5f64)
        .prop_map(|((lat, lng), north, east)| Place { lat: lat + north, lng: wrapped(lng + east) })
}

fn fields_of_one_type() -> impl Strategy<Value = Value> {
    let product = (one_of(json!(["Acme", "ACME", "Bolt"])), any::<bool>(), 0..90u32).prop_map(|(brand, delivers, km)| {
        json!({"type": "product", "brand": brand, "delivery_available": delivers, "delivery_radius_km": km})
    });
    let service = (weighted(0.17), one_of(json!([null, 10, 45, 9_000])))
        .prop_map(|(is_remote, km)| json!({"type": "service", "remote_service": is_remote, "service_radius_km": km}));
    let community = (one_of(json!(["sale", "lend"])), one_of(json!(["new", "worn"])))
        .prop_map(|(kind, condition)| json!({"type": "community", "listing_type": kind, "condition": condition}));
    prop_oneof![product, service, community]
}

prop_compose! {
    fn row()(
        mut row in fields_of_one_type(),
        title in vec(word(), 1..=3),
        description in vec(word(), 1..=4),
        category in one_of(json!(["Aa", "aa", "Bb", "Юю"])),
        subcategory in one_of(json!([null, "S", "T"])),
        specifications in option::weighted(0.8, values::specifications()),
        tags in one_of(json!([[], ["p"], ["p", "q"]])),
        price in one_of(json!([null, 0.0, 9.99, 10.0, 250.0])),
        currency in one_of(json!(["EUR", "RUB"])),
        place in option::weighted(0.875, place()),
        is_sold in weighted(0.17),
        expires_at in one_of(json!([null, null, null, "2099-01-01T00:00:00Z", EXPIRED])),
    ) -> Value {
        row["title"] = title.join(" ").into();
        row["description"] = description.join(" ").into();
        row["category"] = category;
        row["subcategory"] = subcategory;
        row["specifications"] = json!(specifications);
        row["tags"] = tags;
        row["price"] = price;
        row["currency"] = currency;
        row["location"] = json!(place.map(|place| json!({"lat": place.lat, "lng": place.lng})));
        row["status"] = if is_sold { "sold" } else { "active" }.into();
        row["expires_at"] = expires_at;
        row
    }
}

prop_compose! {
    fn any_listing()(
        row in row(),
        id in any::<u128>(),
        second in 0..40i64,
        rating in select(vec![None, Some(3.5), Some(4.0), Some(5.0)]),
        featured in weighted(0.2),
        verified in any::<bool>(),
    ) -> Listing {
        let created_at = jiff::Timestamp::from_second(1_790_000_000 + second).unwrap();
        Listing { id: ListingId::from_bits(id), rating, created_at, featured, verified, ..listing(row) }
    }
}

fn location(listing: &Value) -> Option<Place> {
    Some(Place { lat: listing["location"]["lat"].as_f64()?, lng: listing["location"]["lng"].as_f64()? })
}

fn km(listing: &Value, from: Place) -> Option<f64> {
    let to = location(listing)?;
    let cosine = from.lat.to_radians().sin() * to.lat.to_radians().sin()
        + from.lat.to_radians().cos() * to.lat.to_radians().cos() * (from.lng - to.lng).to_radians().cos();
    Some(6371.0088 * cosine.clamp(-1.0, 1.0).acos())
}

#[derive(Clone, Copy, Debug)]
enum Term {
    Word(&'static str),
    Phrase(&'static str, &'static str),
    Either(&'static str, &'static str),
    Without(&'static str),
    /// The word's first two letters.
    Prefix(&'static str),
}

fn term() -> impl Strategy<Value = Term> {
    prop_oneof![
        3 => word().prop_map(Term::Word),
        1 => (word(), word()).prop_map(|(first, second)| Term::Phrase(first, second)),
        1 => (word(), word()).prop_map(|(first, second)| Term::Either(first, second)),
        1 => word().prop_map(Term::Without),
        1 => word().prop_map(Term::Prefix),
    ]
}

fn prefix(word: &str) -> String {
    word.chars().take(2).collect()
}

impl Term {
    fn typed(self) -> String {
        match self {
            Self::Word(word) => word.to_uppercase(),
            Self::Phrase(first, second) => format!("\"{first} {second}\""),
            Self::Either(first, second) => format!("{first} OR {second}"),
            Self::Without(word) => format!("-{word}"),
            Self::Prefix(word) => format!("{}*", prefix(word)),
        }
    }

    fn admits(self, listing: &Value) -> bool {
        // Of the specifications, only a size can be one of the words.
        let sizes = values::texts(listing, "size");
        let fields = ["title", "description"].map(|field| listing[field].as_str().unwrap());
        let fields = fields.into_iter().chain(sizes.iter().map(String::as_str));
        let texts = Vec::from_iter(fields.map(|text| Vec::from_iter(text.split(' '))));
        let has = |word: &'static str| {
            let forms = WORDS.into_iter().find(|forms| forms.contains(&word)).unwrap();
            texts.iter().flatten().any(|written| forms.contains(written))
        };
        match self {
            Self::Word(word) => has(word),
            Self::Phrase(first, second) => texts.iter().any(|text| text.windows(2).any(|pair| pair == [first, second])),
            Self::Either(first, second) => has(first) || has(second),
            Self::Without(word) => !has(word),
            Self::Prefix(word) => texts.iter().flatten().any(|written| written.starts_with(&prefix(word))),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Filter {
    /// The field has one of these values, in any letter case.
    Label(&'static str, &'static [&'static str]),
    LentOrService,
    TaggedQ,
    Unverified,
    Priced,
    Cheap,
    WellRated,
    Coloured,
    MiddleSized,
    /// 0.6 degrees each way, with this place in the middle of its western edge.
    Box(Place),
}

/// No two have the same parameter.
fn filters() -> impl Strategy<Value = Vec<Filter>> {
    let categories: Vec<&[&str]> = vec![&["aa"], &["bb", "юю"]];
    let plain = select(categories).prop_flat_map(|categories| {
        let all = vec![
            Filter::Label("type", &["product", "community"]),
            Filter::Label("category", categories),
            Filter::Label("brand", &["acme"]),
            Filter::Label("currency", &["rub"]),
            Filter::Label("condition", &["worn"]),
            Filter::LentOrService,
            Filter::TaggedQ,
            Filter::Unverified,
            Filter::Priced,
            Filter::Cheap,
            Filter::WellRated,
            Filter::Coloured,
            Filter::MiddleSized,
        ];
        subsequence(all, 0..=2)
    });
    (plain, option::weighted(0.2, place()))
        .prop_map(|(plain, corner)| plain.into_iter().chain(corner.map(Filter::Box)).collect())
}

impl Filter {
    fn parameters(self) -> String {
        match self {
            Self::Label(field, values) => {
                let parameter = |value: &&str| format!("{field}={}", encoded(&value.to_uppercase()));
                Vec::from_iter(values.iter().map(parameter)).join("&")
            }
            Self::LentOrService => "listing_type=lend&listing_type=service".into(),
            Self::TaggedQ => "tag=q".into(),
            Self::Unverified => "verified=false".into(),
            Self::Priced => "price_min=0".into(),
            Self::Cheap => "price_max=9.99".into(),
            Self::WellRated => "rating_min=4".into(),
            Self::Coloured => "spec.COLOUR=red&spec.colour=green".into(),
            Self::MiddleSized => "spec.size.min=9.99&spec.size.max=42".into(),
            Self::Box(Place { lat, lng }) => {
                format!("bbox={lng},{},{},{}", lat - 0.3, wrapped(lng + 0.6), (lat + 0.3).min(90.0))
            }
        }
    }

    fn admits(self, listing: &Value) -> bool {
        match self {
            Self::Label(field, values) => {
                listing[field].as_str().is_some_and(|value| values.contains(&value.to_lowercase().as_str()))
            }
            Self::LentOrService => listing["listing_type"] == "lend" || listing["type"] == "service",
            Self::TaggedQ => listing["tags"][1] == "q",
            Self::Unverified => listing["verified"] == false,
            Self::Priced => listing["price"].is_number(),
            Self::Cheap => listing["price"].as_f64().is_some_and(|price| price <= 9.99),
            Self::WellRated => listing["rating"].as_f64().is_some_and(|rating| rating >= 4.0),
            Self::Coloured => values::texts(listing, "colour").contains("red"),
            Self::MiddleSized => values::numbers(listing, "size").iter().any(|size| (9.99..=42.0).contains(size)),
            Self::Box(west) => location(listing)
                .is_some_and(|at| (at.lat - west.lat).abs() <= 0.3 && (at.lng - west.lng).rem_euclid(360.0) <= 0.6),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Circle {
    centre: Place,
    radius_km: f64,
    reach: &'static str,
}

fn circle() -> impl Strategy<Value = Circle> {
    (place(), select(vec![8.0, 30.0, 70.0, 7_000.0, 20_100.0]), select(vec!["", "", "include", "only"]))
        .prop_map(|(centre, radius_km, reach)| Circle { centre, radius_km, reach })
}

impl Circle {
    fn parameters(self) -> String {
        let Self { centre, radius_km, reach } = self;
        format!("lat={}&lng={}&max_distance_km={radius_km}&reach={reach}", centre.lat, centre.lng)
    }

    fn admits(self, listing: &Value) -> bool {
        let within =
            |radius: Option<f64>| km(listing, self.centre).zip(radius).is_some_and(|(km, radius)| km <= radius);
        let delivers = listing["delivery_available"] == true && within(listing["delivery_radius_km"].as_f64());
        let comes = listing["remote_service"] == true || within(listing["service_radius_km"].as_f64()) || delivers;
        (self.reach != "only" && within(Some(self.radius_km))) || (!self.reach.is_empty() && comes)
    }
}

#[derive(Clone, Debug)]
struct Case {
    terms: Vec<Term>,
    filters: Vec<Filter>,
    circle: Option<Circle>,
    sort: &'static str,
    by_cursor: bool,
}

prop_compose! {
    fn case(least_terms: usize, sorts: &'static [&'static str])(
        terms in vec(term(), least_terms..4),
        filters in filters(),
        circle in option::of(circle()),
        sort in select(sorts),
        by_cursor in any::<bool>(),
    ) -> Case {
        let sort = if sort == "distance" && circle.is_none() { "newest" } else { sort };
        Case { terms, filters, circle, sort, by_cursor }
    }
}

impl Case {
    fn query(&self) -> String {
        let words = Vec::from_iter(self.terms.iter().map(|term| term.typed())).join(" ");
        let mut parameters = vec![format!("match=all&sort={}&q={}", self.sort, encoded(&words))];
        parameters.extend(self.filters.iter().map(|filter| filter.parameters()));
        parameters.extend(self.circle.map(Circle::parameters));
        parameters.join("&")
    }

    fn admits(&self, listing: &Value) -> bool {
        self.terms.iter().all(|term| term.admits(listing))
            && self.filters.iter().all(|filter| filter.admits(listing))
            && self.circle.is_none_or(|circle| circle.admits(listing))
    }

    /// Ascending, with listings that lack the value last. All tie under relevance, whose order is not checked.
    fn sort_key(&self, listing: &Value) -> f64 {
        let created = listing["created_at"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap().as_second() as f64;
        let key = match self.sort {
            "featured" => Some(-created - 1e10 * f64::from(listing["featured"] == true)),
            "newest" => Some(-created),
            "price_asc" => listing["price"].as_f64(),
            "price_desc" => listing["price"].as_f64().map(|price| -price),
            "rating" => listing["rating"].as_f64().map(|rating| -rating),
            "distance" => km(listing, self.circle.unwrap().centre),
            _ => None,
        };
        key.unwrap_or(f64::MAX)
    }

    fn expected_ids(&self, public: &[Value]) -> Vec<String> {
        let mut expected = Vec::from_iter(public.iter().filter(|listing| self.admits(listing)));
        // By price, the commoner currency comes first, with what is free in either.
        let currency = |listing: &Value| {
            listing["price"].as_f64().filter(|price| *price > 0.0).map(|_| listing["currency"] == "RUB")
        };
        let count = |is_roubles| expected.iter().filter(|listing| currency(listing) == Some(is_roubles)).count();
        let has_more_roubles = count(true) > count(false);
        let comes_later = |listing: &Value| {
            self.sort.starts_with("price")
                && (listing["price"].is_null() || currency(listing) == Some(!has_more_roubles))
        };
        expected.sort_by(|a, b| {
            let by_key = comes_later(a).cmp(&comes_later(b)).then(self.sort_key(a).total_cmp(&self.sort_key(b)));
            by_key.then_with(|| a["id"].as_str().cmp(&b["id"].as_str()))
        });
        expected.iter().map(|listing| listing["id"].as_str().unwrap().to_owned()).collect()
    }

    /// Reads about three pages, each of which must state the expected total.
    async fn found_ids(&self, reader: &dyn IndexReader, total: usize) -> Result<Vec<String>, TestCaseError> {
        let thesaurus = Default::default();
        let limit = (total / 3 + 1).min(100);
        let mut ids = Vec::new();
        let mut next = Some(String::new());
        while let Some(position) = next {
            let search = search(&format!("{}&limit={limit}&{position}", self.query()));
            let page = Searcher::new(reader, &thesaurus, nearby_domain::now()).search(&search).await?.value;
            prop_assert_eq!(page.total, total as u64, "{}", self.query());
            ids.extend(page.results.iter().map(|result| result.card.id.to_string()));
            let next_page = format!("page={}", page.page + 1);
            next = page.next_cursor.map(|cursor| if self.by_cursor { format!("cursor={cursor}") } else { next_page });
        }
        if self.sort == "relevance" {
            ids.sort();
        }
        Ok(ids)
    }
}

fn check(reader: &dyn IndexReader, public: &[Value], count: u32, cases: impl Strategy<Value = Case>) {
    let with_results = Cell::new(0);
    let outcome = seeded(count).run(&cases, |case| {
        let expected = case.expected_ids(public);
        with_results.set(with_results.get() + u32::from(!expected.is_empty()));
        let found = tokio::task::block_in_place(|| Handle::current().block_on(case.found_ids(reader, expected.len())))?;
        prop_assert_eq!(found, expected, "{}", case.query());
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(2 * with_results.get() > count, "only {} of {count} searches find anything", with_results.get());
}

/// Fills the index in several writes, with replacements and deletions, so that it has segments with gaps.
async fn fill(writer: &dyn IndexWriter) -> Vec<Listing> {
    let mut runner = seeded(1);
    let mut listings: Vec<Listing> = Vec::new();
    for _ in 0..4 {
        let mut documents = Vec::new();
        let changes = vec((any::<Index>(), option::of(any_listing())), listings.len() / 12);
        for (position, replacement) in sample(&mut runner, changes) {
            let gone = listings.swap_remove(position.index(listings.len()));
            let replacement = replacement.map(|new| Listing { id: gone.id, version: gone.version + 1, ..new });
            documents.push(replacement.as_ref().map_or(Document::deleted(gone.id), Document::of));
            listings.extend(replacement);
        }
        let added = sample(&mut runner, vec(any_listing(), 150));
        documents.extend(added.iter().map(Document::of));
        listings.extend(added);
        writer.write(documents, Target::Live).await.unwrap();
    }
    listings
}

fn public_among(listings: &[Listing]) -> Vec<Value> {
    let is_public = |listing: &Value| listing["status"] == "active" && listing["expires_at"] != EXPIRED;
    listings.iter().map(|listing| json!(listing)).filter(is_public).collect()
}

#[test]
fn engines_agree_with_brute_force() {
    const SORTS: &[&str] = &["featured", "newest", "price_asc", "price_desc", "rating", "distance"];
    // Two of the towns lie where regions meet, and replaced listings move between the towns.
    let sharded = opensearch_nodes().into_iter().map(|url| (Engine::on_node(&url), 8));
    for (engine, shards) in Engine::all().into_iter().map(|engine| (engine, 1)).chain(sharded) {
        with_shards(&engine, shards, async |reader, writer| {
            let listings = fill(writer).await;
            let public = public_among(&listings);
            check(reader, &public, 190, case(0, SORTS));

            // Deleted listings count in the scores until a merge removes them, which would move results between
            // pages. A rebuilt index has none.
            writer.begin_rebuild("2001").await.unwrap();
            writer.write(listings.iter().map(Document::of).collect(), Target::Rebuild).await.unwrap();
            writer.finish_rebuild("2001").await.unwrap();
            check(reader, &public, 110, case(1, &["relevance"]));
        });
    }
}
