//! The index at one moment, with every reader that a search needs already open.

use std::io;
use std::sync::Arc;

use nearby_domain::ListingId;
use nearby_domain::search::Facet;
use nearby_index::{Card, STORED_SORTS};
use nearby_text::Field;
use tantivy::columnar::{Column, StrColumn};
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, InvertedIndexReader, Searcher, SegmentReader};

use crate::arrays::SegmentArrays;
use crate::columns::{Values, column, values};
use crate::schema::{Fields, ID_HALVES, facet_field};
use crate::typo_dictionary::TypoDictionary;

pub struct Snapshot {
    pub segments: Vec<Segment>,
    /// The number of documents. It includes deleted ones, as the terms' frequencies do.
    pub documents: u64,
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
        Ok(Self {
            segments: readers.iter().map(open).collect::<Result<_, _>>()?,
            documents: readers.iter().map(|reader| u64::from(reader.max_doc())).sum(),
            _searcher: searcher,
        })
    }

    fn find(&self, id: ListingId) -> io::Result<Option<(&Segment, DocId)>> {
        // Ids grow with time, so most segments can be skipped for a new one.
        let may_hold = |segment: &&Segment| (id.bits() >> 64) as u64 <= segment.id_halves[0].max_value();
        for segment in self.segments.iter().filter(may_hold) {
            let Some(info) = segment.ids.terms().get(id.bits().to_be_bytes())? else { continue };
            let mut found = None;
            for_each_doc(&segment.ids, &info, |doc| found = found.or(Some(doc).filter(|doc| segment.is_alive(*doc))))?;
            if let Some(doc) = found {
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
            reader: reader.clone(),
        })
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

pub fn for_each_doc(index: &InvertedIndexReader, term: &TermInfo, mut visit: impl FnMut(DocId)) -> io::Result<()> {
    let mut postings = index.read_block_postings_from_terminfo(term, IndexRecordOption::Basic)?;
    while !postings.docs().is_empty() {
        postings.docs().iter().copied().for_each(&mut visit);
        postings.advance();
    }
    Ok(())
}
