//! The areas under which watches are filed. The grids and radii are part of the stored format.

use std::fmt;

use nearby_domain::Point;
use nearby_domain::events::Whereabouts;
use nearby_domain::geo::{Bounds, Grid};
use nearby_domain::search::{Criteria, Reach};

/// Each grid, and the widest circle that is filed under the cell of its centre.
const GRIDS: [(Grid, f64); 2] = [(Grid { degrees: 0.5 }, 30.0), (REGIONS, 250.0)];
const REGIONS: Grid = Grid { degrees: 4.0 };
/// Towards the poles cells get too narrow to be worth telling apart.
const HIGHEST_LATITUDE: f64 = 75.0;
const MOST_CELLS_AROUND: usize = 64;
const WIDEST_BOX_DEGREES: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Area {
    Cell {
        grid: usize,
        cell: u32,
    },
    /// For watches without a place, or with too wide a one.
    Anywhere,
    /// For watches that take sellers who come from further away.
    Reach,
}

impl fmt::Display for Area {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cell { grid, cell } => write!(formatter, "{grid}.{cell}"),
            Self::Anywhere => formatter.write_str("anywhere"),
            Self::Reach => formatter.write_str("reach"),
        }
    }
}

impl Area {
    /// One of a few thousand groups of areas: few enough for one record to list those in use.
    pub fn region(self) -> u16 {
        match self {
            Self::Cell { grid, cell } => {
                let degrees = GRIDS[grid].0.degrees;
                let columns = (360.0 / degrees) as u32;
                let middle = |index: u32| (f64::from(index) + 0.5) * degrees;
                REGIONS.cell(Point { lat: middle(cell / columns) - 90.0, lng: middle(cell % columns) - 180.0 }) as u16
            }
            Self::Anywhere => u16::MAX,
            Self::Reach => u16::MAX - 1,
        }
    }

    fn holding(centre: Point, radius_km: f64) -> Self {
        let grid = GRIDS.iter().position(|(_, widest)| radius_km <= *widest && centre.lat.abs() <= HIGHEST_LATITUDE);
        grid.map_or(Self::Anywhere, |grid| Self::Cell { grid, cell: GRIDS[grid].0.cell(centre) })
    }

    fn holding_box(Bounds { west, south, east, north }: Bounds) -> Self {
        if !(0.0..=WIDEST_BOX_DEGREES).contains(&(east - west)) {
            return Self::Anywhere;
        }
        let centre = Point { lat: (south + north) / 2.0, lng: (west + east) / 2.0 };
        let to_corner = |lat| centre.distance_km(Point { lat, lng: west });
        Self::holding(centre, to_corner(south).max(to_corner(north)))
    }

    /// Every listing that the criteria admit has one of these among the areas [`Self::around`] it.
    pub fn watched_by(criteria: &Criteria) -> Vec<Self> {
        let Some(near) = criteria.near else { return vec![criteria.bbox.map_or(Self::Anywhere, Self::holding_box)] };
        let circle = Self::holding(near.centre, near.radius_km);
        match near.reach {
            None => vec![circle],
            Some(Reach::Include) => vec![circle, Self::Reach],
            Some(Reach::Only) => vec![Self::Reach],
        }
    }

    pub fn around(listing: &Whereabouts) -> Vec<Self> {
        let mut areas = Vec::from_iter([Self::Anywhere].into_iter().chain(listing.travels.then_some(Self::Reach)));
        let Some(at) = listing.at else { return areas };
        for (grid, (cells, widest)) in GRIDS.into_iter().enumerate() {
            // There are too many only near a pole, far beyond any watch that is filed under a cell.
            let cells = cells.cells(&Bounds::around(at, widest), MOST_CELLS_AROUND).unwrap_or_default();
            areas.extend(cells.into_iter().map(|cell| Self::Cell { grid, cell }));
        }
        areas
    }
}

#[cfg(test)]
mod tests {
    use nearby_domain::ListingId;
    use nearby_domain::search::Near;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 10_000,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_listing_within_a_circle_looks_where_the_circle_is_filed(
            lat in -90.0..90.0f64,
            lng in -180.0..180.0f64,
            scale in 0.0..1.0f64,
            north in -8.0..8.0f64,
            east in -8.0..8.0f64,
        ) {
            let centre = Point { lat, lng };
            // Cubing makes small circles common.
            let spread = scale.powi(3);
            let at = Point {
                lat: (lat + north * spread).clamp(-90.0, 90.0),
                lng: (lng + east * spread + 540.0) % 360.0 - 180.0,
            };
            let near = Some(Near { centre, radius_km: centre.distance_km(at), reach: None });
            let bbox = Some(Bounds {
                west: lng.min(at.lng),
                east: lng.max(at.lng),
                south: lat.min(at.lat),
                north: lat.max(at.lat),
            });
            let around = Area::around(&Whereabouts { id: ListingId::fresh(), at: Some(at), travels: false });
            for criteria in [Criteria { near, ..Criteria::default() }, Criteria { bbox, ..Criteria::default() }] {
                prop_assert!(around.contains(&Area::watched_by(&criteria)[0]), "{at:?} in {criteria:?}");
            }
        }
    }
}
