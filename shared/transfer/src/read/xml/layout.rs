//! Finds out what kind of feed an XML file is, and which of its elements are the records.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};

use super::feeds::Feed;
use super::parser::Parser;
use super::record::Record;
use crate::read::hints::Hints;
use crate::read::text::Text;

/// How much of an unknown kind of XML is searched for its records.
const SEARCHED_BYTES: usize = 1 << 20;

pub struct Layout {
    pub record_name: String,
    feed: Feed,
}

impl Layout {
    /// Whether a text starts with a tag, and not with a header such as `<name>,<price>`.
    pub fn is_xml(head: &[u8]) -> bool {
        let Some(rest) = head.trim_ascii_start().strip_prefix(b"<") else { return false };
        let after_tag = rest.splitn(2, |&byte| byte == b'>').nth(1).unwrap_or_default();
        matches!(rest.first(), Some(b'?' | b'!')) || after_tag.trim_ascii_start().starts_with(b"<")
    }

    pub fn find(text: &Text, hints: &Hints) -> Result<Self> {
        let root = Parser::new(text.reader()?).enter()?.context("the XML has no elements")?;
        let (record_name, feed) = match root.local_name() {
            "yml_catalog" => ("offer".to_owned(), Feed::yml(Parser::new(text.reader()?), "offer")?),
            "rss" | "RDF" => ("item".to_owned(), Feed::merchant(&root)),
            "feed" if root.attributes.iter().any(|(key, _)| key.starts_with("xmlns")) => {
                ("entry".to_owned(), Feed::merchant(&root))
            }
            "Ads" => ("Ad".to_owned(), Feed::Avito),
            "Workbook" => bail!("this is a workbook in the XML format of Excel 2003; save it as xlsx or CSV"),
            _ if ["html", "head", "body", "meta", "table"].iter().any(|name| root.is(name)) => {
                bail!("this is a web page; import the feed itself, or save its table as CSV or xlsx")
            }
            _ => return Self::search(text, hints),
        };
        Ok(Self { record_name, feed })
    }

    /// The records are the elements whose parts have the most known names, and among equals the most frequent.
    fn search(text: &Text, hints: &Hints) -> Result<Self> {
        let head = text.head(SEARCHED_BYTES)?;
        let mut parser = Parser::new(head.as_slice());
        let mut seen = BTreeMap::<String, (usize, BTreeSet<String>)>::new();
        let local = |name: &str| name.rsplit(':').next().unwrap_or_default().to_owned();
        // The head may end in the middle of an element. A real fault comes out when the whole file is read.
        while let Ok(Some(element)) = parser.enter() {
            if let [.., parent, _] = parser.path.as_slice() {
                seen.entry(local(parent)).or_default().1.insert(local(&element.name));
            }
            let (count, parts) = seen.entry(local(&element.name)).or_default();
            *count += 1;
            parts.extend(element.attributes.into_iter().map(|(key, _)| key));
        }
        let known = |parts: &BTreeSet<String>| parts.iter().filter(|part| hints.knows(part)).take(4).count();
        let candidates = seen.into_iter().filter(|(_, (_, parts))| parts.len() > 1);
        let best = candidates.min_by_key(|(_, (count, parts))| Reverse((known(parts), *count)));
        let (record_name, (_, parts)) = best.context("the XML has no elements that look like listings")?;
        let is_yml = parts.contains("categoryId") && parts.contains("currencyId");
        let feed = if is_yml { Feed::yml(Parser::new(text.reader()?), &record_name)? } else { Feed::Other };
        Ok(Self { record_name, feed })
    }

    /// Calls `visit` with each record and its line.
    pub fn read(&self, text: &Text, mut visit: impl FnMut(u64, Record) -> Result<()>) -> Result<()> {
        let mut parser = Parser::new(text.reader()?);
        while let Some(element) = parser.enter()? {
            if element.is(&self.record_name) {
                visit(element.line, self.feed.record(parser.complete(element)?))?;
            }
        }
        Ok(())
    }
}
