//! A segment's listings in the order of a k-d tree, so that those in a circle are a few runs of one array.

use std::ops::Range;

use tantivy::DocId;

use crate::sphere::{Circle, NOWHERE, Place, squared_chord};

const MOST_IN_A_LEAF: usize = 64;

/// The least and the greatest coordinates of some places.
type Extent = [Place; 2];

pub struct PlaceTree {
    docs: Vec<DocId>,
    places: Vec<Place>,
    /// The bounding box of each node. The root is first, and node `n` has the children `2n + 1` and `2n + 2`.
    extents: Vec<Extent>,
}

/// The runs of a tree that lie inside a circle, and those that its edge crosses.
pub struct Area {
    circle: Circle,
    inside: Vec<Range<usize>>,
    on_edge: Vec<Range<usize>>,
}

impl Area {
    /// At most this many listings are in it.
    pub fn size(&self) -> usize {
        self.inside.iter().chain(&self.on_edge).map(Range::len).sum()
    }
}

fn build_node(listings: &mut [(Place, DocId)], node: usize, extents: &mut Vec<Extent>) {
    let widen = |[least, greatest]: Extent, (place, _): &(Place, DocId)| {
        [[0, 1, 2].map(|axis| least[axis].min(place[axis])), [0, 1, 2].map(|axis| greatest[axis].max(place[axis]))]
    };
    let [least, greatest] = listings.iter().fold([[i32::MAX; 3], [i32::MIN; 3]], widen);
    extents.resize(extents.len().max(node + 1), Extent::default());
    extents[node] = [least, greatest];
    if listings.len() > MOST_IN_A_LEAF {
        let widest = (0..3).max_by_key(|axis| greatest[*axis].abs_diff(least[*axis])).unwrap_or(0);
        let middle = listings.len() / 2;
        listings.select_nth_unstable_by_key(middle, |(place, _)| place[widest]);
        let (first, second) = listings.split_at_mut(middle);
        build_node(first, 2 * node + 1, extents);
        build_node(second, 2 * node + 2, extents);
    }
}

impl PlaceTree {
    /// `places` is indexed by document number.
    pub fn of(places: &[Place]) -> Self {
        let mut listings = Vec::from_iter(places.iter().copied().zip(0..).filter(|(place, _)| *place != NOWHERE));
        let mut extents = Vec::new();
        build_node(&mut listings, 0, &mut extents);
        let (places, docs) = listings.into_iter().unzip();
        Self { docs, places, extents }
    }

    pub fn area(&self, circle: Circle) -> Area {
        let mut area = Area { circle, inside: Vec::new(), on_edge: Vec::new() };
        if !self.docs.is_empty() {
            self.collect_runs(0, 0..self.docs.len(), &mut area);
        }
        area
    }

    fn collect_runs(&self, node: usize, run: Range<usize>, area: &mut Area) {
        let [least, greatest] = self.extents[node];
        let centre = area.circle.centre;
        let nearest = [0, 1, 2].map(|axis| centre[axis].clamp(least[axis], greatest[axis]));
        let further = |axis: usize| std::cmp::max_by_key(least[axis], greatest[axis], |end| end.abs_diff(centre[axis]));
        if squared_chord(centre, nearest) > area.circle.squared_chord {
            return;
        }
        if area.circle.holds([0, 1, 2].map(further)) {
            area.inside.push(run);
        } else if run.len() <= MOST_IN_A_LEAF {
            area.on_edge.push(run);
        } else {
            let middle = run.start + run.len() / 2;
            self.collect_runs(2 * node + 1, run.start..middle, area);
            self.collect_runs(2 * node + 2, middle..run.end, area);
        }
    }

    /// Visits exactly the listings in the circle, in no particular order.
    pub fn for_each_in(&self, area: &Area, mut visit: impl FnMut(DocId)) {
        area.inside.iter().for_each(|run| self.docs[run.clone()].iter().copied().for_each(&mut visit));
        for run in &area.on_edge {
            let listings = self.places[run.clone()].iter().zip(&self.docs[run.clone()]);
            listings.filter(|(place, _)| area.circle.holds(**place)).for_each(|(_, doc)| visit(*doc));
        }
    }
}

#[cfg(test)]
mod tests {
    use nearby_domain::Point;
    use nearby_domain::geo::Bounds;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::sphere::place_of;

    /// Points all over the globe, within one town, or all in one spot.
    fn points(most: usize) -> impl Strategy<Value = Vec<Point>> {
        let spread = prop_oneof![Just(1.0), Just(0.002), Just(0.0)];
        (spread, vec((-90.0..90.0, -180.0..180.0), 0..most)).prop_map(|(spread, points): (f64, Vec<(f64, f64)>)| {
            points.into_iter().map(|(lat, lng)| Point { lat: lat * spread, lng: lng * spread }).collect()
        })
    }

    fn found_in(tree: &PlaceTree, circle: Circle) -> Vec<usize> {
        let mut found = Vec::new();
        tree.for_each_in(&tree.area(circle), |doc| found.push(doc as usize));
        found.sort_unstable();
        found
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(5), ..ProptestConfig::default() })]

        #[test]
        fn it_finds_what_a_look_at_every_place_finds(points in points(1_500), centres in points(8)) {
            let places = Vec::from_iter(points.into_iter().map(place_of).chain([NOWHERE; 3]));
            let tree = PlaceTree::of(&places);
            for centre in centres {
                for radius_km in [0.0, 5.0, 25.0, 900.0, 9_000.0, 20_100.0] {
                    let circle = Circle::new(centre, radius_km);
                    let expected = Vec::from_iter((0..places.len()).filter(|doc| circle.holds(places[*doc])));
                    prop_assert_eq!(found_in(&tree, circle), expected);
                }
            }
        }

        #[test]
        fn the_circle_around_a_box_holds_all_that_is_in_the_box(points in points(1_500), corners in points(30)) {
            let tree = PlaceTree::of(&Vec::from_iter(points.iter().copied().map(place_of)));
            for [a, b] in corners.as_chunks().0 {
                let bounds = Bounds { west: a.lng, south: a.lat.min(b.lat), east: b.lng, north: a.lat.max(b.lat) };
                let Some(circle) = Circle::around(&bounds) else { continue };
                let found = found_in(&tree, circle);
                for doc in (0..points.len()).filter(|doc| bounds.contains(points[*doc])) {
                    prop_assert!(found.binary_search(&doc).is_ok(), "{:?}", bounds);
                }
            }
        }
    }
}
