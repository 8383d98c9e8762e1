//! Files of our own that Tantivy writes, merges and deletes along with each segment.

use std::any::Any;
use std::io::{self, Write};
use std::marker::PhantomData;
use std::sync::Arc;

use tantivy::directory::{OwnedBytes, TerminatingWrite, WritePtr};
use tantivy::index::SegmentComponent;
use tantivy::indexer::DocIdMapping;
use tantivy::schema::document::ErasedDocument;
use tantivy::schema::{Field, Schema, Value};
use tantivy::{
    DocId, PluginMergeContext, PluginWriter, PluginWriterContext, Segment, SegmentPlugin, SegmentReader,
    TantivyDocument,
};

use crate::checksum::verify_merge_sources;

/// Makes one kind of file from one field. The index is not sorted, so documents always keep their order.
pub trait SideFileWriter: Default + Send + 'static {
    const EXTENSION: &'static [&'static str; 1];
    /// Whether a merge first verifies every file of its sources. One kind of file does it for all.
    const VERIFIES_SOURCES: bool = false;

    /// Called for every document in order. A tombstone's value is empty.
    fn add(&mut self, doc: DocId, value: &[u8]) -> io::Result<()>;

    fn bytes_held(&self) -> usize;

    fn write(self, file: &mut impl Write) -> io::Result<()>;

    /// Writes the documents that are not deleted, numbered on from one segment to the next.
    fn merge(segments: &[SegmentReader], file: &mut impl Write) -> tantivy::Result<()>;
}

pub fn component<W: SideFileWriter>() -> SegmentComponent {
    SegmentComponent::Custom(W::EXTENSION[0].to_owned())
}

pub fn open<W: SideFileWriter>(segment: &SegmentReader) -> tantivy::Result<OwnedBytes> {
    Ok(segment.open_read(component::<W>())?.read_bytes()?)
}

/// Takes the last bytes off a file.
pub fn take_end(file: &mut OwnedBytes, bytes: usize) -> io::Result<OwnedBytes> {
    let kept = file.len().checked_sub(bytes).ok_or_else(|| io::Error::other("a file of the index is cut short"))?;
    let end = file.slice(kept..file.len());
    *file = file.slice(0..kept);
    Ok(end)
}

/// Takes off the count with which a file ends.
pub fn take_count(file: &mut OwnedBytes) -> io::Result<usize> {
    Ok(take_end(file, size_of::<u32>())?.read_u32() as usize)
}

fn create<W: SideFileWriter>(
    segment: &Segment,
    write: impl FnOnce(&mut WritePtr) -> tantivy::Result<()>,
) -> tantivy::Result<()> {
    let mut file = segment.open_write(component::<W>())?;
    write(&mut file)?;
    Ok(file.terminate()?)
}

pub struct SideFilePlugin<W> {
    field: Field,
    writer: PhantomData<fn() -> W>,
}

impl<W: SideFileWriter> SideFilePlugin<W> {
    pub fn of(field: Field) -> Arc<Self> {
        Arc::new(Self { field, writer: PhantomData })
    }
}

impl<W: SideFileWriter> SegmentPlugin for SideFilePlugin<W> {
    fn extensions(&self) -> &[&str] {
        W::EXTENSION
    }

    fn create_writer(&self, _: &PluginWriterContext) -> tantivy::Result<Box<dyn PluginWriter>> {
        Ok(Box::new(SideFilePluginWriter { field: self.field, writer: W::default() }))
    }

    fn merge(&self, context: PluginMergeContext) -> tantivy::Result<()> {
        if W::VERIFIES_SOURCES {
            verify_merge_sources(context.target_segment.index(), context.readers)?;
        }
        create::<W>(context.target_segment, |file| W::merge(context.readers, file))
    }
}

struct SideFilePluginWriter<W> {
    field: Field,
    writer: W,
}

impl<W: SideFileWriter> PluginWriter for SideFilePluginWriter<W> {
    fn add_document(&mut self, doc: DocId, document: &dyn ErasedDocument, _: &Schema) -> tantivy::Result<()> {
        let value = document.as_any().downcast_ref::<TantivyDocument>().and_then(|it| it.get_first(self.field));
        Ok(self.writer.add(doc, value.and_then(|value| value.as_custom()).unwrap_or_default())?)
    }

    fn serialize(self: Box<Self>, segment: &Segment, _: Option<&DocIdMapping>) -> tantivy::Result<()> {
        create::<W>(segment, |file| Ok(self.writer.write(file)?))
    }

    fn mem_usage(&self) -> usize {
        self.writer.bytes_held()
    }

    fn as_any(&self) -> &dyn Any {
        self
    }

    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use nearby_domain::draft::Draft;
    use nearby_domain::{Actor, Listing, ListingId};
    use nearby_index::Document;
    use nearby_text::AnalysedText;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::json;
    use tantivy::indexer::NoMergePolicy;
    use tantivy::{Index, IndexBuilder, IndexWriter};

    use crate::schema::Fields;
    use crate::snapshot::Snapshot;
    use crate::weights::{doc_of, weight_of};

    fn document(number: usize) -> Document {
        let title = format!("{} number {number}", ["Red chair", "Стол", "Red red lamp"][number % 3]);
        let draft = Draft::read_row(json!({"type": "product", "title": title, "category": "c"})).unwrap();
        let actor = Actor { id: "ann".into(), name: None, is_admin: false };
        let listing = Listing::create(draft, &actor, nearby_domain::now());
        if number.is_multiple_of(7) { Document::deleted(listing.id) } else { Document::of(&listing) }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4, rng_seed: RngSeed::Fixed(2), ..ProptestConfig::default() })]

        #[test]
        fn a_merge_keeps_the_cards_and_weights_of_all_that_is_not_deleted(is_deleted in vec(any::<bool>(), 60)) {
            check_merge(is_deleted);
        }
    }

    fn check_merge(is_deleted: Vec<bool>) {
        let fields = Fields::new();
        let builder = Index::builder().schema(fields.schema.clone());
        let index = fields.plugins().into_iter().fold(builder, IndexBuilder::register_plugin).create_in_ram().unwrap();
        Fields::register_tokenizers(&index);
        let mut writer: IndexWriter = index.writer_with_num_threads(1, 15_000_000).unwrap();
        writer.set_merge_policy(Box::new(NoMergePolicy));
        let mut documents = Vec::from_iter((0..100).map(document));
        for some in documents.chunks(30) {
            for document in some {
                writer.add_document(fields.document(document).unwrap()).unwrap();
            }
            writer.commit().unwrap();
        }
        let mut is_deleted = is_deleted.into_iter();
        let deleted = Vec::from_iter(documents.extract_if(.., |_| is_deleted.next().unwrap_or(false)));
        for document in &deleted {
            writer.delete_term(fields.id_term(document.id));
        }
        writer.commit().unwrap();
        writer.merge(&index.searchable_segment_ids().unwrap()).wait().unwrap();

        let snapshot = Snapshot::of(index.reader().unwrap().searcher(), &fields, &[]).unwrap();
        let [segment] = &snapshot.segments[..] else { panic!("it is not merged") };
        fn terms(document: &Document) -> impl Iterator<Item = (&str, ListingId, u32)> {
            let terms = document.entry.iter().flat_map(|entry| AnalysedText::weighted(&entry.text.terms));
            terms.map(|(term, weight)| (term, document.id, weight))
        }
        let found = documents.iter().chain(&deleted).flat_map(terms).flat_map(|(term, ..)| {
            let postings = segment.arrays.weights.postings(term);
            assert!(postings.is_sorted_by_key(doc_of));
            postings.iter().map(move |it| (term, segment.id(doc_of(it)), weight_of(it).into()))
        });
        assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(documents.iter().flat_map(terms)));
        for document in documents {
            let card = snapshot.cards(&[document.id]).unwrap().pop().map(|card| serde_json::to_string(&card).unwrap());
            assert_eq!(card, document.entry.map(|entry| entry.card));
        }
    }
}
