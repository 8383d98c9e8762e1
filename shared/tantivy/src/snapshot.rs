//! The index at one moment, with every reader that a search needs already open.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use nearby_domain::search::Facet;
use nearby_domain::{ListingId, Point};
use nearby_index::property_terms::{PROPERTY_VALUES, SPEC_NUMBERS};
use nearby_index::{Card, STORED_SORTS, currency_of_range};
use nearby_text::Field;
use tantivy::columnar::{Column, StrColumn};
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, InvertedIndexReader, Searcher, SegmentReader};

use crate::arrays::SegmentArrays;
use crate::columns::{Values, column, values};
use crate::schema::{ABSENT, Fields, ID_HALVES, facet_field};
use crate::typo_dictionary::TypoDictionary;

pub struct Snapshot {
    pub segments: Vec<Segment>,
    /// The number of documents. It includes deleted ones, as the terms' frequencies do.
    pub documents: u64,
    /// Whether prices are in several currencies, those of deleted listings included.
    pub mixes_currencies: bool,
    /// Keeps the segments' files from being collected.
    _searcher: Searcher,
}

pub struct Segment {
    pub reader: SegmentReader,
    /// Empty for [`Field::Terms`], which are in [`SegmentArrays::weights`].
    text: Vec<Arc<InvertedIndexReader>>,
    ids: Arc<InvertedIndexReader>,
    id_halves: Vec<Values<u64>>,
    versions: Values<u64>,
    pub arrays: Arc<SegmentArrays>,
    sort_keys: Vec<Values<i64>>,
    pub lat: Column<f64>,
    pub lng: Column<f64>,
    pub rating: Column<f64>,
    pub reach_km: Column<f64>,
    pub expires: Column<i64>,
    pub facets: Vec<Option<StrColumn>>,
    pub property_values: Option<StrColumn>,
    pub spec_numbers: Option<StrColumn>,
}

impl Snapshot {
    pub fn of(searcher: Searcher, fields: &Fields, before: &[Segment]) -> tantivy::Result<Self> {
        let readers = searcher.segment_readers();
        let open = |reader: &SegmentReader| {
            let known = before.iter().find(|known| known.reader.segment_id() == reader.segment_id());
            let arrays = known
                .map_or_else(|| SegmentArrays::of(reader, fields).map(Arc::new), |known| Ok(known.arrays.clone()))?;
            Segment::open(reader, fields, arrays)
        };
        let segments: Vec<Segment> = readers.iter().map(open).collect::<Result<_, _>>()?;
        Ok(Self {
            mixes_currencies: currencies(&segments)?.len() > 1,
            segments,
            documents: readers.iter().map(|reader| u64::from(reader.max_doc())).sum(),
            _searcher: searcher,
        })
    }

    fn find(&self, id: ListingId) -> io::Result<Option<(&Segment, DocId)>> {
        // Ids grow with time, so most segments can be skipped for a new one.
        let may_hold = |segment: &&Segment| (id.bits() >> 64) as u64 <= segment.id_halves[0].max_value();
        for segment in self.segments.iter().filter(may_hold) {
            if let Some(doc) = segment.find(id)? {
                return Ok(Some((segment, doc)));
            }
        }
        Ok(None)
    }

    pub fn version(&self, id: ListingId) -> io::Result<Option<u64>> {
        Ok(self.find(id)?.map(|(segment, doc)| segment.versions.get_val(doc)))
    }

    pub fn cards(&self, ids: &[ListingId]) -> io::Result<Vec<Card>> {
        let mut cards = Vec::new();
        for id in ids {
            if let Some((segment, doc)) = self.find(*id)? {
                cards.extend(segment.card(doc)?);
            }
        }
        Ok(cards)
    }
}

impl Segment {
    fn open(reader: &SegmentReader, fields: &Fields, arrays: Arc<SegmentArrays>) -> tantivy::Result<Self> {
        let columns = reader.fast_fields();
        let inverted = |field| match field {
            Field::Terms => Ok(Arc::new(InvertedIndexReader::empty(IndexRecordOption::Basic))),
            _ => reader.inverted_index(fields.text[field as usize]),
        };
        Ok(Self {
            text: Field::ALL.into_iter().map(inverted).collect::<Result<_, _>>()?,
            ids: reader.inverted_index(fields.id)?,
            id_halves: ID_HALVES.iter().map(|name| values(reader, name)).collect::<Result<_, _>>()?,
            versions: values(reader, "version")?,
            arrays,
            sort_keys: STORED_SORTS.iter().map(|(_, name)| values(reader, name)).collect::<Result<_, _>>()?,
            lat: column(reader, "lat")?,
            lng: column(reader, "lng")?,
            rating: column(reader, "rating")?,
            reach_km: column(reader, "reach_km")?,
            expires: column(reader, "expires")?,
            facets: Facet::NAMES
                .iter()
                .map(|(_, facet)| columns.str(&facet_field(*facet)))
                .collect::<Result<_, _>>()?,
            property_values: columns.str(PROPERTY_VALUES)?,
            spec_numbers: columns.str(SPEC_NUMBERS)?,
            reader: reader.clone(),
        })
    }

    /// The listing's document or tombstone, unless it has been replaced.
    pub fn find(&self, id: ListingId) -> io::Result<Option<DocId>> {
        let Some(info) = self.ids.terms().get(id.bits().to_be_bytes())? else { return Ok(None) };
        let mut found = None;
        for_each_doc(&self.ids, &info, |doc| found = found.or(Some(doc).filter(|doc| self.is_alive(*doc))))?;
        Ok(found)
    }

    pub fn location(&self, doc: DocId) -> Option<Point> {
        Some(Point { lat: self.lat.first(doc)?, lng: self.lng.first(doc)? })
    }

    /// In whole units of its currency.
    pub fn price(&self, doc: DocId) -> Option<f64> {
        Some(self.arrays.prices[doc as usize]).filter(|cents| *cents != ABSENT).map(|cents| cents as f64 / 100.0)
    }

    pub fn field(&self, field: Field) -> &InvertedIndexReader {
        &self.text[field as usize]
    }

    /// The dictionary of [`Field::TitleStarts`] for that field, and of [`Field::Words`] for any other.
    pub fn typo_dictionary(&self, field: Field) -> io::Result<&TypoDictionary> {
        match (field, self.arrays.title_starts.get()) {
            (Field::TitleStarts, Some(typo_dictionary)) => Ok(typo_dictionary),
            (Field::TitleStarts, None) => {
                let made = tokio::task::block_in_place(|| TypoDictionary::of(self.field(field)))?;
                Ok(self.arrays.title_starts.get_or_init(|| made))
            }
            _ => Ok(&self.arrays.words),
        }
    }

    /// `sort` is a position in [`STORED_SORTS`].
    pub fn sort_keys(&self, sort: usize, docs: &[DocId]) -> Vec<i64> {
        let mut keys = vec![0; docs.len()];
        self.sort_keys[sort].get_vals(docs, &mut keys);
        keys
    }

    pub fn is_alive(&self, doc: DocId) -> bool {
        !self.reader.is_deleted(doc)
    }

    pub fn has_expired(&self, doc: DocId, now_micros: i64) -> bool {
        self.expires.first(doc).is_some_and(|expiry| expiry <= now_micros)
    }

    pub fn id(&self, doc: DocId) -> ListingId {
        ListingId::from_bits(
            u128::from(self.id_halves[0].get_val(doc)) << 64 | u128::from(self.id_halves[1].get_val(doc)),
        )
    }

    /// `None` for a tombstone.
    pub fn card(&self, doc: DocId) -> io::Result<Option<Card>> {
        self.arrays.cards.get(doc)
    }
}

fn currencies(segments: &[Segment]) -> io::Result<BTreeSet<String>> {
    let mut currencies = BTreeSet::new();
    for column in segments.iter().filter_map(|segment| segment.facets[Facet::Price as usize].as_ref()) {
        let mut ranges = column.dictionary().stream()?;
        while ranges.advance() {
            currencies.extend(currency_of_range(&String::from_utf8_lossy(ranges.key())).map(str::to_owned));
        }
    }
    Ok(currencies)
}

pub fn for_each_doc(index: &InvertedIndexReader, term: &TermInfo, mut visit: impl FnMut(DocId)) -> io::Result<()> {
    let mut postings = index.read_block_postings_from_terminfo(term, IndexRecordOption::Basic)?;
    while !postings.docs().is_empty() {
        postings.docs().iter().copied().for_each(&mut visit);
        postings.advance();
    }
    Ok(())
}
