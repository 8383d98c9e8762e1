//! Finds a text file's encoding from all of its bytes, and reads it as UTF-8.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::source::Source;

const CHUNK_BYTES: usize = 64 * 1024;
const SAMPLE_BYTES: usize = 256 * 1024;

pub struct Text {
    source: Source,
    pub encoding: &'static Encoding,
}

impl Text {
    pub fn new(source: Source, given: Option<&'static Encoding>) -> Result<Self> {
        let encoding = match given {
            Some(encoding) => encoding,
            None => detect(&source)?,
        };
        Ok(Self { source, encoding })
    }

    pub fn reader(&self) -> Result<impl BufRead> {
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(Some(self.encoding))
            .bom_override(true)
            .strip_bom(true)
            .build(self.source.rewound()?);
        Ok(BufReader::with_capacity(CHUNK_BYTES, decoder))
    }

    pub fn head(&self, bytes: usize) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.reader()?.take(bytes as u64).read_to_end(&mut head)?;
        Ok(head)
    }
}

fn detect(source: &Source) -> Result<&'static Encoding> {
    let head = source.head(4096)?;
    let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
    if let Some(utf16) = marked.filter(|&encoding| encoding != UTF_8).or_else(|| unmarked_utf16(&head)) {
        return Ok(utf16);
    }
    let controls = head.iter().filter(|&&byte| byte < 9 || (14..27).contains(&byte)).count();
    ensure!(controls * 25 <= head.len(), "the file is neither text nor a workbook; save it as CSV, xlsx, JSON or XML");

    let Some((offset, sample)) = first_fault_in_utf8(source)? else { return Ok(UTF_8) };
    if marked.is_some() || is_mostly_utf8(&sample) {
        bail!(
            "line {} has a byte that is not UTF-8, though the rest of the file is. \
             Retype it, or pass --encoding utf-8 to read it as \u{fffd}",
            line_at(source, offset)?
        );
    }
    declared_in_xml(&head).map_or_else(|| code_page(&sample), Ok)
}

/// Only asked of a file that is not UTF-8, since many feeds were converted to it and kept their old declaration.
fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// UTF-16 without a byte-order mark is recognized by its zero bytes, since separators and line ends are ASCII in any language.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |start| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let stands_out = |many: usize, few: usize| many * 40 > head.len() && many > few * 10 && many > 2;
    let even = zeros(0);
    let odd = zeros(1);
    [(UTF_16LE, odd, even), (UTF_16BE, even, odd)]
        .into_iter()
        .find_map(|(encoding, many, few)| stands_out(many, few).then_some(encoding))
}

/// Where the file stops being UTF-8, with a sample of its parts that are not ASCII.
fn first_fault_in_utf8(source: &Source) -> Result<Option<(u64, Vec<u8>)>> {
    let mut file = source.rewound()?;
    let mut chunk = Vec::new();
    let mut sample = Vec::new();
    let mut offset = 0;
    let mut fault = None;
    loop {
        let at_end = (&mut file).take(CHUNK_BYTES as u64).read_to_end(&mut chunk)? == 0;
        let checked = match std::str::from_utf8(&chunk) {
            Ok(_) => chunk.len(),
            // A letter that the chunk's end cuts in two is checked with the next chunk.
            Err(error) if error.error_len().is_none() && !at_end => error.valid_up_to(),
            Err(error) => {
                fault.get_or_insert(offset + error.valid_up_to() as u64);
                chunk.len()
            }
        };
        if sample.len() < SAMPLE_BYTES && !chunk.is_ascii() {
            let lines = chunk[..checked].split_inclusive(|&byte| byte == b'\n');
            sample.extend(lines.filter(|line| !line.is_ascii()).flatten());
        }
        if at_end || (fault.is_some() && sample.len() >= SAMPLE_BYTES) {
            return Ok(fault.map(|offset| (offset, sample)));
        }
        offset += checked as u64;
        chunk.drain(..checked);
    }
}

/// Text in a code page forms a valid UTF-8 letter only now and then, by chance.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    let mut letters = 0;
    let mut faults = 0;
    for chunk in sample.utf8_chunks() {
        letters += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    letters * 2 >= faults
}

fn line_at(source: &Source, offset: u64) -> Result<u64> {
    let mut before = BufReader::new(source.rewound()?.take(offset));
    let mut lines = LineCounter::default();
    loop {
        let chunk = before.fill_buf()?;
        if chunk.is_empty() {
            return Ok(lines.line());
        }
        lines.pass(chunk);
        let length = chunk.len();
        before.consume(length);
    }
}

/// Windows-1251 and -1252 are easy to tell apart. Any other guess is too unsure to act on unasked.
fn code_page(sample: &[u8]) -> Result<&'static Encoding> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let read_as = |encoding: &'static Encoding| encoding.decode_without_bom_handling(sample).0;
    match [WINDOWS_1252, WINDOWS_1251].into_iter().find(|&known| read_as(known) == read_as(guess)) {
        Some(known) if known == WINDOWS_1252 && has_only_cyrillic_words(sample) => Ok(WINDOWS_1251),
        Some(known) => Ok(known),
        None if guess.is_single_byte() && has_pound_prices(sample) => Ok(WINDOWS_1252),
        None => bail!(
            "the file is not UTF-8 and its encoding is unclear. It looks like {0}: pass --encoding {0}, \
             or the right one, such as windows-1252 or windows-1251",
            guess.name()
        ),
    }
}

/// The detector leans to Windows-1252 when it has only a word or two to go by. But Western accents stand
/// beside ASCII letters, while Cyrillic letters stand beside each other.
fn has_only_cyrillic_words(sample: &[u8]) -> bool {
    let pairs = || sample.windows(2).map(|pair| (pair[0].min(pair[1]), pair[0].max(pair[1])));
    let has_accent = pairs().any(|(low, high)| low.is_ascii_alphabetic() && high >= 0xc0);
    let has_roubles = sample.windows(2).any(|pair| pair == b"\xf0.");
    !has_accent && (has_roubles || pairs().any(|(low, _)| low >= 0xc0))
}

/// The detector takes a lone `£` for the Polish `Ł`, which never stands beside a digit or in brackets.
fn has_pound_prices(sample: &[u8]) -> bool {
    sample.windows(2).any(|pair| matches!(pair, [0xa3, b'0'..=b'9' | b')'] | [b'0'..=b'9', 0xa3]))
}

/// Counts lines as an editor shows them, whether they end in LF, CRLF or CR.
#[derive(Default)]
pub struct LineCounter {
    ended: u64,
    after_return: bool,
}

impl LineCounter {
    pub fn pass(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.ended += u64::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
            self.after_return = byte == b'\r';
        }
    }

    pub fn line(&self) -> u64 {
        self.ended + 1
    }
}
