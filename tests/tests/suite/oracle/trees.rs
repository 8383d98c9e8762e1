//! Random trees of filters, with the value counts and statistics of what they find.

use std::collections::BTreeMap;
use std::ops::Bound;

use nearby_domain::geo::Bounds;
use nearby_domain::limits::{FILTER_CONDITIONS, FILTER_DEPTH};
use nearby_domain::search::{
    self, Aggregations, Label, NumberProperty, NumberRange, SpecKey, TextProperty, ValueCounts,
};

use super::values::{KEYS, numbers, plain, texts};
use super::*;

const TEXTS: [&str; 9] = ["category", "tag", "currency", "path", "featured", "stars", "size", "colour", "new"];
const NUMBERS: [&str; 4] = ["price", "rating", "size", KEYS[3]];

fn text_property(name: &str) -> TextProperty {
    match name {
        "path" => TextProperty::CategoryPath,
        "featured" => TextProperty::Featured,
        "stars" => TextProperty::Stars,
        _ => Label::named(name).map_or_else(|| TextProperty::Spec(SpecKey::new(name).unwrap()), TextProperty::Label),
    }
}

fn number_property(name: &str) -> NumberProperty {
    match name {
        "price" => NumberProperty::Price,
        "rating" => NumberProperty::Rating,
        _ => NumberProperty::Spec(SpecKey::new(name).unwrap()),
    }
}

#[derive(Clone, Debug)]
enum Tree {
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    Equals(&'static str, &'static str),
    Between(&'static str, Bound<f64>, Bound<f64>),
    Id(ListingId),
    Box(Place),
}

fn tree(ids: Vec<ListingId>) -> impl Strategy<Value = Tree> {
    let values = vec![
        ("category", "AA"),
        ("tag", "q"),
        ("currency", "rub"),
        ("path", "bb > S"),
        ("featured", "true"),
        ("stars", "3"),
        ("size", "42"),
        ("size", "LARGE"),
        ("colour", "red"),
        ("colour", "green"),
        ("new", "true"),
        (KEYS[3], "4"),
    ];
    let end = || {
        let number = || select(vec![-1e300, -3.0, -0.0, 3.5, 4.0, 9.99, 9.995, 10.0, 42.0, 120_000.0, 1e300]);
        prop_oneof![Just(Bound::Unbounded), number().prop_map(Bound::Included), number().prop_map(Bound::Excluded)]
    };
    let leaf = prop_oneof![
        4 => select(values).prop_map(|(name, value)| Tree::Equals(name, value)),
        4 => (select(NUMBERS.to_vec()), end(), end()).prop_map(|(name, min, max)| Tree::Between(name, min, max)),
        1 => select(ids).prop_map(Tree::Id),
        1 => place().prop_map(Tree::Box),
    ];
    leaf.prop_recursive(4, 16, 3, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..3).prop_map(Tree::All),
            vec(inner.clone(), 0..4).prop_map(Tree::Any),
            inner.prop_map(|tree| Tree::Not(Box::new(tree))),
        ]
    })
}

impl Tree {
    fn filter(&self) -> search::Filter {
        match self {
            Self::All(parts) => search::Filter::All(parts.iter().map(Self::filter).collect()),
            Self::Any(parts) => search::Filter::Any(parts.iter().map(Self::filter).collect()),
            Self::Not(part) => search::Filter::Not(Box::new(part.filter())),
            Self::Equals(name, value) => search::Filter::equals(text_property(name), value),
            Self::Between(name, min, max) => {
                search::Filter::Range(number_property(name), NumberRange { min: *min, max: *max })
            }
            Self::Id(id) => search::Filter::Id(*id),
            Self::Box(Place { lat, lng }) => search::Filter::Within(Bounds {
                west: *lng,
                south: lat - 0.3,
                east: wrapped(lng + 0.6),
                north: (lat + 0.3).min(90.0),
            }),
        }
    }

    fn admits(&self, listing: &Value) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.admits(listing)),
            Self::Any(parts) => parts.iter().any(|part| part.admits(listing)),
            Self::Not(part) => !part.admits(listing),
            Self::Equals(name, value) => texts(listing, name).contains(&plain(value)),
            Self::Between(name, min, max) => {
                numbers(listing, name).iter().any(|number| std::ops::RangeBounds::contains(&(*min, *max), number))
            }
            Self::Id(id) => listing["id"] == id.to_string(),
            Self::Box(west) => Filter::Box(*west).admits(listing),
        }
    }
}

fn aggregations() -> Aggregations {
    let counts = |name| ValueCounts { property: text_property(name), limit: 1_000, prefix: None };
    let values = TEXTS.into_iter().chain([KEYS[3]]).map(counts);
    Aggregations { values: values.collect(), stats: NUMBERS.map(number_property).into() }
}

fn expected_counts(matches: &[Value], name: &str) -> BTreeMap<String, u64> {
    let mut counts = BTreeMap::new();
    for value in matches.iter().flat_map(|listing| texts(listing, name)) {
        *counts.entry(value).or_default() += 1;
    }
    counts
}

/// The count, least, greatest and sum in hundredths.
fn expected_stats(matches: &[Value], name: &str) -> Option<(u64, f64, f64, i64)> {
    let all = Vec::from_iter(matches.iter().flat_map(|listing| numbers(listing, name)));
    let least = all.iter().copied().reduce(f64::min)?;
    let greatest = all.iter().copied().reduce(f64::max)?;
    Some((all.len() as u64, least, greatest, (all.iter().sum::<f64>() * 100.0).round() as i64))
}

fn page_of(reader: &dyn IndexReader, search: &Search) -> nearby_index::SearchPage {
    let thesaurus = Default::default();
    let searcher = Searcher::new(reader, &thesaurus, nearby_domain::now());
    tokio::task::block_in_place(|| Handle::current().block_on(searcher.search(search))).unwrap().value
}

#[test]
fn engines_agree_with_brute_force_on_trees_of_filters() {
    for engine in Engine::all() {
        with_index(&engine, async |reader, writer| {
            let listings = fill(writer).await;
            let public = public_among(&listings);
            check_trees(reader, &listings, &public);
            check_facets(reader, &public);
            check_largest_tree(reader);
        });
    }
}

fn check_trees(reader: &dyn IndexReader, listings: &[Listing], public: &[Value]) {
    let ids = Vec::from_iter(listings.iter().map(|listing| listing.id));
    let rest = prop_oneof![2 => Just(None), 1 => case(0, &["newest", "price_desc"]).prop_map(Some)];
    let cases = (vec(tree(ids), 1..3), rest, select(vec![0, 0, 3, 40]), select(vec![0, 7, 100]));
    let with_results = Cell::new(0);
    let outcome = seeded(160).run(&cases, |(trees, rest, skip, limit)| {
        let open = Case { terms: Vec::new(), filters: Vec::new(), circle: None, sort: "price_asc", by_cursor: false };
        let rest = rest.unwrap_or(open);
        let mut asked = Search { skip, limit, aggregations: aggregations(), ..search(&rest.query()) };
        asked.criteria.filters.extend(trees.iter().map(Tree::filter));
        let page = page_of(reader, &asked);

        let passes = |listing: &Value| trees.iter().all(|tree| tree.admits(listing));
        let matches = Vec::from_iter(public.iter().filter(|listing| passes(listing) && rest.admits(listing)).cloned());
        with_results.set(with_results.get() + u32::from(!matches.is_empty()));
        prop_assert_eq!(page.total, matches.len() as u64);
        let found = Vec::from_iter(page.results.iter().map(|result| result.card.id.to_string()));
        prop_assert_eq!(found, Vec::from_iter(rest.expected_ids(&matches).into_iter().skip(skip).take(limit)));
        for (name, counts) in TEXTS.into_iter().chain([KEYS[3]]).zip(&page.aggregated.values) {
            let counts = BTreeMap::from_iter(counts.iter().map(|row| (plain(&row.value), row.count)));
            prop_assert_eq!(counts, expected_counts(&matches, name), "{}", name);
        }
        for (name, stats) in NUMBERS.into_iter().zip(&page.aggregated.stats) {
            let stats = stats.map(|stats| (stats.count, stats.min, stats.max, (stats.sum * 100.0).round() as i64));
            prop_assert_eq!(stats, expected_stats(&matches, name), "{}", name);
        }
        // Saved searches read the same filters without an engine.
        for listing in listings.iter().take(40) {
            let is_admitted = trees.iter().all(|tree| tree.filter().admits(listing));
            prop_assert_eq!(is_admitted, passes(&json!(listing)));
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(with_results.get() > 50, "only {} trees find anything", with_results.get());
}

fn check_facets(reader: &dyn IndexReader, public: &[Value]) {
    let page = page_of(reader, &search("spec.colour=blue&spec.size.min=1&facets=spec.Colour,spec.size,spec.new"));
    let matching = |wants_blue: bool, wants_size: bool| {
        let is_blue = |listing| !wants_blue || texts(listing, "colour").contains("blue");
        let has_size = |listing| !wants_size || numbers(listing, "size").iter().any(|size| *size >= 1.0);
        Vec::from_iter(public.iter().filter(|listing| is_blue(listing) && has_size(listing)).cloned())
    };
    for (name, matches) in
        [("Colour", matching(false, true)), ("size", matching(true, false)), ("new", matching(true, true))]
    {
        let counts = page.facets[&format!("spec.{name}")].iter().map(|row| (plain(&row.value), row.count));
        assert_eq!(BTreeMap::from_iter(counts), expected_counts(&matches, &name.to_lowercase()), "{name}");
    }
    assert_eq!(json!(page.facet_stats), json!({"spec.size": {"min": -3.0, "max": 120_000.0}}));

    let starting = ValueCounts { property: TextProperty::CategoryPath, limit: 1, prefix: Some("s Ю".into()) };
    let aggregations = Aggregations { values: vec![starting], stats: Vec::new() };
    let page = page_of(reader, &Search { aggregations, ..search("") });
    let found = Vec::from_iter(page.aggregated.values[0].iter().map(|row| (row.value.as_str(), row.count)));
    assert_eq!(found, [("Юю > S", expected_counts(public, "path")["юю > s"])]);
}

/// What the limits allow, an engine must take, also beside a long query.
fn check_largest_tree(reader: &dyn IndexReader) {
    let leaf = |at: usize| Tree::Between(NUMBERS[at % 4], Bound::Excluded(1e6 + at as f64), Bound::Unbounded);
    let negated = |at| (3..FILTER_DEPTH).fold(leaf(at), |tree, _| Tree::Not(Box::new(tree)));
    let filters = vec![Tree::All(vec![Tree::All((0..FILTER_CONDITIONS).map(negated).collect())]).filter()];
    search::Filter::check_limits(&filters).unwrap();
    let words = WORDS.concat().into_iter().map(str::to_owned).chain((0..50).map(|number| format!("wort{number}")));
    let mut asked = search(&format!("q={}", encoded(&Vec::from_iter(words).join(" "))));
    let unfiltered = page_of(reader, &asked).total;
    asked.criteria.filters = filters;
    assert!(unfiltered > 0);
    assert_eq!(page_of(reader, &asked).total, unfiltered);
}
