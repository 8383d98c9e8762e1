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

/// Makes one kind of file from one field. The index is not sorted, so documents always keep their order.
pub trait SideFileWriter: Default + Send + 'static {
    const EXTENSION: &'static [&'static str; 1];

    /// Is called for every document in turn, with nothing for a tombstone.
    fn add(&mut self, doc: DocId, value: &[u8]) -> io::Result<()>;

    fn bytes_held(&self) -> usize;

    fn write(self, file: &mut impl Write) -> io::Result<()>;

    /// Writes the documents that are not deleted, numbered on from one segment to the next.
    fn merge(segments: &[SegmentReader], file: &mut impl Write) -> tantivy::Result<()>;
}

fn component<W: SideFileWriter>() -> SegmentComponent {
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

pub struct Plugin<W> {
    field: Field,
    writer: PhantomData<fn() -> W>,
}

impl<W: SideFileWriter> Plugin<W> {
    pub fn of(field: Field) -> Arc<Self> {
        Arc::new(Self { field, writer: PhantomData })
    }
}

impl<W: SideFileWriter> SegmentPlugin for Plugin<W> {
    fn extensions(&self) -> &[&str] {
        W::EXTENSION
    }

    fn create_writer(&self, _: &PluginWriterContext) -> tantivy::Result<Box<dyn PluginWriter>> {
        Ok(Box::new(Feeder { field: self.field, writer: W::default() }))
    }

    fn merge(&self, context: PluginMergeContext) -> tantivy::Result<()> {
        create::<W>(context.target_segment, |file| W::merge(context.readers, file))
    }
}

struct Feeder<W> {
    field: Field,
    writer: W,
}

impl<W: SideFileWriter> PluginWriter for Feeder<W> {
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
