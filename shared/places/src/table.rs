//! Reads the records that the build script wrote.

use crate::layout::{MAIN_NAME, QUALIFIER_MARK, SPAN_LENGTH_BITS, TownRecord};

macro_rules! records {
    ($file:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $file)).as_slice().as_chunks().0.as_chunks().0
    };
}

type Record<const WORDS: usize> = [[u8; 4]; WORDS];

static TEXT: &str = include_str!(concat!(env!("OUT_DIR"), "/text"));
pub static TOWNS: &[Record<7>] = records!("towns");
/// A span and the index of a town, sorted by the span's text.
pub static KEYS: &[Record<2>] = records!("keys");
/// An id and the index of its town, sorted by id.
static IDS: &[Record<2>] = records!("ids");
static REGIONS: &[Record<4>] = records!("regions");

pub fn text(span: u32) -> &'static str {
    let start = (span >> SPAN_LENGTH_BITS) as usize;
    let length = (span % (1 << SPAN_LENGTH_BITS)) as usize;
    &TEXT[start..start + length]
}

pub fn town(record: &Record<7>) -> TownRecord {
    let word = |index: usize| u32::from_le_bytes(record[index]);
    TownRecord {
        id: word(0),
        class: word(1),
        lat: word(2).cast_signed(),
        lng: word(3).cast_signed(),
        population: word(4),
        name: word(5),
        region: word(6),
    }
}

pub fn town_with_id(id: u32) -> Option<TownRecord> {
    let found = IDS.binary_search_by_key(&id, |[id, _]| u32::from_le_bytes(*id)).ok()?;
    Some(town(&TOWNS[u32::from_le_bytes(IDS[found][1]) as usize]))
}

/// One spelling of one town.
#[derive(Clone, Copy)]
pub struct Key {
    span: u32,
    town: u32,
}

impl Key {
    pub fn of([span, town]: &Record<2>) -> Self {
        Self { span: u32::from_le_bytes(*span), town: u32::from_le_bytes(*town) }
    }

    pub fn text(self) -> &'static str {
        text(self.span)
    }

    pub fn town(self) -> TownRecord {
        town(&TOWNS[(self.town & !MAIN_NAME) as usize])
    }

    pub fn is_main_name(self) -> bool {
        self.town & MAIN_NAME != 0
    }
}

pub struct Region {
    /// Empty if GeoNames has none.
    pub name: &'static str,
    pub country: &'static str,
    qualifiers: [&'static str; 2],
}

impl Region {
    pub fn of(town: TownRecord) -> Self {
        let [name, country, own, of_country] = REGIONS[town.region as usize].map(u32::from_le_bytes).map(text);
        Self { name, country, qualifiers: [own, of_country] }
    }

    /// The keys of the region's and the country's names and codes.
    pub fn qualifiers(&self) -> impl Iterator<Item = &'static str> {
        self.qualifiers.into_iter().flat_map(|joined| joined.split(QUALIFIER_MARK).skip(1))
    }
}
