use nearby_domain::Point;
use nearby_domain::geo::Bounds;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::by_location::remoteness;
use crate::layout::DISTRICT;
use crate::table::{self, TOWNS};
use crate::*;

const COLUMBUS: Point = Point { lat: 39.96, lng: -83.0 };

fn first(name: &str, near: Option<Point>) -> String {
    named(name, near).first().map(|found| found.place.to_string()).unwrap_or_default()
}

#[test]
fn a_town_is_found_in_every_spelling() {
    for (town, spellings) in [
        ("Munich, Bavaria, DE", &["München", "Munich", "Muenchen", "MUNCHEN", "Мюнхен", " mu\u{308}nchen "][..]),
        ("Köln, North Rhine-Westphalia, DE", &["Köln", "Koeln", "Cologne", "Кёльн", "Кельн"]),
        ("Moscow, Moscow, RU", &["Москва", "Moskau", "Moskva", "Moscow"]),
        ("Gießen, Hesse, DE", &["Gießen", "giessen"]),
        ("Galway, Connacht, IE", &["Galway", "Gaillimh"]),
        ("Nuremberg, Bavaria, DE", &["Nürnberg", "Nuernberg", "Nuremberg"]),
        ("Tokyo, Tokyo, JP", &["東京", "Tokio"]),
    ] {
        for spelling in spellings {
            assert_eq!(first(spelling, None), town, "{spelling}");
        }
    }
    assert_eq!(first("St. Petersburg", None), first("санкт петербург", None));
    assert!(named("Munich", None)[0].is_main_name && !named("München", None)[0].is_main_name);
    for no_town in ["", " , ", "Münch", "DRS", "\u{0}"] {
        assert_eq!(first(no_town, None), "", "{no_town}");
    }
}

#[test]
fn size_nearness_and_qualifiers_choose_among_namesakes() {
    assert_eq!(first("Dublin", None), "Dublin, Leinster, IE");
    assert_eq!(first("Dublin", Some(COLUMBUS)), "Dublin, Ohio, US");
    for qualified in ["Dublin, Ohio", "Dublin,OH", "Dublin, Ohio, USA", "Dublin, Ohio, US"] {
        assert_eq!(first(qualified, None), "Dublin, Ohio, US", "{qualified}");
    }
    for qualified in ["Dublin, Ireland", "Dublin, Irland", "Дублин, Ирландия", "Dublin,"] {
        assert!(first(qualified, None).ends_with("IE"), "{qualified}");
    }
    assert_eq!(first("Dublin, Germany", None), "");
}

#[test]
fn a_prefix_gives_each_town_once() {
    let names = |prefix, near| Vec::from_iter(starting_with(prefix, near, 5).iter().map(Place::to_string));
    assert_eq!(names("leipz", None)[0], "Leipzig, Saxony, DE");
    assert_eq!(names("Мюнх", None)[0], "Munich, Bavaria, DE");
    assert_eq!(names("dubl", Some(COLUMBUS))[0], "Dublin, Ohio, US");
    assert_eq!(names("Paris, Tex", None), ["Paris, Texas, US"]);
    for near in [None, Some(COLUMBUS)] {
        let all = starting_with("mosk", near, usize::MAX);
        assert_eq!(all.iter().map(|place| place.id).collect::<std::collections::HashSet<_>>().len(), all.len());
        assert_eq!(starting_with("mosk", near, 3), all[..3]);
    }
}

#[test]
fn an_unknown_name_gets_the_likely_one() {
    let message = |name| resolve(name).unwrap_err().message;
    assert_eq!(message("Liepzig"), "No town is called \"Liepzig\". Did you mean \"Leipzig, Saxony, DE\"?");
    assert!(message("Дрездн").contains("Dresden"));
    assert!(message("Dublni, Ohio").contains("Dublin, Ohio, US"));
    assert_eq!(message("Qqqqqqqq"), "No town is called \"Qqqqqqqq\".");
    assert_eq!(resolve("2879139").unwrap().name, "Leipzig");
    assert!(message("7").contains("an id from /places"));
}

#[test]
fn a_point_belongs_to_its_city_rather_than_a_district_or_suburb() {
    let name = |lat, lng| town_at(Point { lat, lng }).map(|place| place.name);
    assert_eq!(name(52.499, 13.403), Some("Berlin"));
    assert_eq!(name(48.887, 2.33), Some("Paris"));
    assert_eq!(name(52.40, 13.06), Some("Potsdam"));
    assert_eq!(name(40.0, -40.0), None);
    assert_eq!(nearest(Point { lat: 40.0, lng: -40.0 }).unwrap().country, "PT");
}

fn points() -> impl Strategy<Value = Point> {
    let anywhere = (-90.0..=90.0, -180.0..=180.0);
    let in_europe = (45.0..55.0, -2.0..20.0);
    let at_the_antimeridian = (-20.0..-15.0, prop_oneof![179.0..=180.0, -180.0..-179.0]);
    prop_oneof![anywhere, in_europe, at_the_antimeridian].prop_map(|(lat, lng)| Point { lat, lng })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn look_ups_by_location_agree_with_a_scan(point in points()) {
        let towns = || TOWNS.iter().map(table::town);
        let distances = towns().filter(|town| town.class != DISTRICT).map(|town| remoteness(town, point));
        let found = table::town_with_id(nearest(point).unwrap().id.0).unwrap();
        prop_assert_eq!(Some(remoteness(found, point)), distances.min_by(f64::total_cmp));

        let bounds = Bounds::around(point, 120.0);
        let inside = towns().filter(|town| bounds.contains(town.location())).count();
        prop_assert_eq!(largest_in(bounds, usize::MAX).len(), inside);
    }
}
