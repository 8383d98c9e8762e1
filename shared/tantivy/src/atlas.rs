//! A segment's listings in the order of a k-d tree, so that those in a circle are a few runs of one array.

use std::ops::Range;

use tantivy::DocId;

use crate::sphere::{Circle, NOWHERE, Place, squared_chord};

const MOST_IN_A_LEAF: usize = 64;

/// The least and the greatest coordinates of some places.
type Extent = [Place; 2];

pub struct Atlas {
    docs: Vec<DocId>,
    places: Vec<Place>,
    /// The first is that of all listings; the halves of the one at `n` are at `2n + 1` and `2n + 2`.
    extents: Vec<Extent>,
}

/// Where an atlas has the listings of a circle.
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

fn arrange(listings: &mut [(Place, DocId)], node: usize, extents: &mut Vec<Extent>) {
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
        arrange(first, 2 * node + 1, extents);
        arrange(second, 2 * node + 2, extents);
    }
}

impl Atlas {
    /// `places` are by document.
    pub fn of(places: &[Place]) -> Self {
        let mut listings = Vec::from_iter(places.iter().copied().zip(0..).filter(|(place, _)| *place != NOWHERE));
        let mut extents = Vec::new();
        arrange(&mut listings, 0, &mut extents);
        let (places, docs) = listings.into_iter().unzip();
        Self { docs, places, extents }
    }

    pub fn area(&self, circle: Circle) -> Area {
        let mut area = Area { circle, inside: Vec::new(), on_edge: Vec::new() };
        if !self.docs.is_empty() {
            self.survey(0, 0..self.docs.len(), &mut area);
        }
        area
    }

    fn survey(&self, node: usize, run: Range<usize>, area: &mut Area) {
        let ([least, greatest], centre) = (self.extents[node], area.circle.centre);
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
            self.survey(2 * node + 1, run.start..middle, area);
            self.survey(2 * node + 2, middle..run.end, area);
        }
    }

    /// Exactly those in the circle, in no useful order.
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

    use super::*;
    use crate::sphere::place_of;

    #[test]
    fn it_finds_what_a_look_at_every_place_finds() {
        let mut random = fastrand::Rng::with_seed(5);
        for (count, spread) in [(0, 1.0), (1, 1.0), (65, 0.0), (1_000, 0.002), (3_000, 1.0)] {
            let mut point =
                || Point { lat: (random.f64() - 0.5) * 180.0 * spread, lng: (random.f64() - 0.5) * 360.0 * spread };
            let points = Vec::from_iter((0..count).map(|_| point()));
            let places = Vec::from_iter(points.iter().copied().map(place_of).chain([NOWHERE; 3]));
            let atlas = Atlas::of(&places);
            let found = |circle| {
                let mut found = Vec::new();
                atlas.for_each_in(&atlas.area(circle), |doc| found.push(doc as usize));
                found.sort_unstable();
                found
            };
            for radius_km in [0.0, 5.0, 25.0, 900.0, 9_000.0, 20_100.0].repeat(20) {
                let circle = Circle::new(point(), radius_km);
                assert_eq!(found(circle), Vec::from_iter((0..places.len()).filter(|doc| circle.holds(places[*doc]))));
                let (a, b) = (point(), point());
                let bounds = Bounds { west: a.lng, south: a.lat.min(b.lat), east: b.lng, north: a.lat.max(b.lat) };
                if let Some(around) = Circle::around(&bounds).map(found) {
                    assert!((0..count).all(|doc| !bounds.contains(points[doc]) || around.contains(&doc)), "{bounds:?}");
                }
            }
        }
    }
}
