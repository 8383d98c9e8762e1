//! XML as a stream of elements. A DTD is skipped: nothing that it names is fetched, and no entity that it declares is
//! expanded.

use std::io::{self, BufRead, Read};

use anyhow::{Result, anyhow, bail, ensure};
use nearby_domain::problem::excerpt;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Error, Reader};

use crate::limits::{MB, NESTING, RECORD_ELEMENTS, ROW_BYTES};
use crate::read::text::LineCounter;
use crate::values::text::without_entities;

/// Feeds put HTML into these without escaping it, and leave its `<br>` and `<li>` open.
const HTML_HOLDERS: [&str; 4] = ["description", "short_description", "summary", "content"];

#[derive(Default)]
pub struct Element {
    /// With its prefix.
    pub name: String,
    pub line: u64,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn local_name(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }

    pub fn is(&self, name: &str) -> bool {
        self.local_name().eq_ignore_ascii_case(name)
    }
}

enum Piece {
    Start(Element),
    End(String),
    Text(String),
    EndOfFile,
}

pub struct Parser<'a> {
    reader: Reader<Metered<'a>>,
    buffer: Vec<u8>,
    /// The names of the open elements, from the root on.
    pub path: Vec<String>,
    elements: usize,
}

impl<'a> Parser<'a> {
    pub fn new(input: impl BufRead + 'a) -> Self {
        Self { reader: lenient_reader(Metered::new(input)), buffer: Vec::new(), path: Vec::new(), elements: 0 }
    }

    /// Enters the next element, and returns it without its content.
    pub fn enter(&mut self) -> Result<Option<Element>> {
        loop {
            self.reader.get_mut().start_row();
            self.elements = 0;
            match self.piece()? {
                Piece::Start(element) => {
                    self.open(&element)?;
                    return Ok(Some(element));
                }
                Piece::End(name) => self.close(&name)?,
                Piece::Text(_) => {}
                Piece::EndOfFile if self.path.is_empty() => return Ok(None),
                Piece::EndOfFile => return Err(self.cut_short()),
            }
        }
    }

    /// Reads the content of the element that was entered last, and leaves it.
    pub fn complete(&mut self, mut element: Element) -> Result<Element> {
        loop {
            match self.piece()? {
                Piece::Start(child) => {
                    self.open(&child)?;
                    let holds_html = HTML_HOLDERS.iter().any(|name| child.is(name));
                    let child = if holds_html { self.complete_html(child)? } else { self.complete(child)? };
                    // As in `<name>Oak <b>table</b></name>`.
                    if element.text.is_empty() {
                        element.children.push(child);
                    } else {
                        element.text += &child.text;
                    }
                }
                Piece::End(name) => return self.close(&name).map(|()| element),
                Piece::Text(text) if element.text.is_empty() => element.text += text.trim_start(),
                Piece::Text(text) => element.text += &text,
                Piece::EndOfFile => return Err(self.cut_short()),
            }
        }
    }

    fn complete_html(&mut self, mut element: Element) -> Result<Element> {
        let mut has_tags = false;
        loop {
            match self.piece()? {
                Piece::Start(tag) => {
                    has_tags = true;
                    element.text.extend(["<", tag.local_name(), ">"]);
                }
                Piece::End(name) if self.path.contains(&name) => break self.close(&name)?,
                Piece::End(name) => element.text.extend(["</", name.rsplit(':').next().unwrap_or_default(), ">"]),
                Piece::Text(text) => element.text += &text,
                Piece::EndOfFile => return Err(self.cut_short()),
            }
        }
        if has_tags {
            // The reader remembers every tag that was left open, and a new one does not.
            self.reader = lenient_reader(std::mem::replace(self.reader.get_mut(), Metered::new(io::empty())));
        }
        Ok(element)
    }

    fn open(&mut self, element: &Element) -> Result<()> {
        let line = element.line;
        self.elements += 1;
        ensure!(self.path.len() < NESTING, "at line {line}, the XML is over the limit of {NESTING} levels");
        ensure!(
            self.elements <= RECORD_ELEMENTS,
            "at line {line}, a record is over the limit of {RECORD_ELEMENTS} elements"
        );
        self.path.push(element.name.clone());
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        let line = self.line();
        match self.path.pop() {
            Some(open) if open == name => Ok(()),
            Some(open) => {
                bail!("line {line} is not valid XML: </{}> comes while <{}> is open", excerpt(name), excerpt(&open))
            }
            None => bail!("line {line} is not valid XML: </{}> closes nothing", excerpt(name)),
        }
    }

    fn cut_short(&self) -> anyhow::Error {
        let open = excerpt(self.path.last().map_or("", String::as_str));
        anyhow!("the XML ends at line {} before its closing </{open}>; is the file cut short?", self.line())
    }

    fn line(&self) -> u64 {
        self.reader.get_ref().lines.line()
    }

    fn piece(&mut self) -> Result<Piece> {
        loop {
            self.buffer.clear();
            let line = self.line();
            return Ok(match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(tag) | Event::Empty(tag)) => Piece::Start(element_of(&tag, line)?),
                Ok(Event::End(tag)) => Piece::End(tag.name().into_inner().to_owned()),
                Ok(Event::Text(text)) => Piece::Text(text.into_inner().into_owned()),
                Ok(Event::CData(text)) => Piece::Text(text.into_inner().into_owned()),
                // Only numbers and HTML's own names are resolved. Any other entity stays as it is written.
                Ok(Event::GeneralRef(name)) => Piece::Text(without_entities(&format!("&{};", name.into_inner()))),
                Ok(Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_)) => continue,
                Ok(Event::Eof) => Piece::EndOfFile,
                Err(Error::Io(error)) => bail!("{error}"),
                Err(Error::Syntax(error)) => bail!("line {line} is not valid XML: {error}; is the file cut short?"),
                Err(error) => bail!("line {line} is not valid XML: {error}"),
            });
        }
    }
}

/// Addresses in feeds often have a bare `&`. The parser checks end tags itself, since HTML may leave some open.
fn lenient_reader(input: Metered) -> Reader<Metered> {
    let mut reader = Reader::from_reader(input);
    let config = reader.config_mut();
    config.allow_dangling_amp = true;
    config.allow_unmatched_ends = true;
    config.check_end_names = false;
    config.expand_empty_elements = true;
    reader
}

fn element_of(tag: &BytesStart, line: u64) -> Result<Element> {
    let mut element = Element { name: tag.name().into_inner().to_owned(), line, ..Element::default() };
    for attribute in tag.html_attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| anyhow!("line {line} is not valid XML: {error}"))?;
        ensure!(
            element.attributes.len() < RECORD_ELEMENTS,
            "at line {line}, a tag is over the limit of {RECORD_ELEMENTS} attributes"
        );
        element.attributes.push((attribute.key.into_inner().to_owned(), without_entities(&attribute.value)));
    }
    Ok(element)
}

/// Input that counts its lines, and fails once a record is larger than a row may be.
struct Metered<'a> {
    input: Box<dyn BufRead + 'a>,
    lines: LineCounter,
    row_line: u64,
    row_bytes: usize,
}

impl<'a> Metered<'a> {
    fn new(input: impl BufRead + 'a) -> Self {
        Self { input: Box::new(input), lines: LineCounter::default(), row_line: 1, row_bytes: 0 }
    }

    fn start_row(&mut self) {
        self.row_line = self.lines.line();
        self.row_bytes = 0;
    }
}

impl BufRead for Metered<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.row_bytes > ROW_BYTES {
            let limit = ROW_BYTES as u64 / MB;
            return Err(io::Error::other(format!("the row at line {} is over the limit of {limit} MB", self.row_line)));
        }
        self.input.fill_buf()
    }

    fn consume(&mut self, bytes: usize) {
        // These bytes are in the buffer already, so this reads nothing.
        if let Ok(buffer) = self.input.fill_buf() {
            self.lines.pass(&buffer[..bytes]);
        }
        self.row_bytes += bytes;
        self.input.consume(bytes);
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(output)?;
        self.consume(length);
        Ok(length)
    }
}
