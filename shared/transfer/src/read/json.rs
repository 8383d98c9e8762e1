//! JSON, JSON Lines and GeoJSON, one record at a time. This file only finds where each record starts and
//! ends, so that memory stays flat and a broken record spoils no other; `serde_json` parses them.

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};
use nearby_domain::problem::excerpt;
use serde_json::{Map, Value};

use super::cursor::{Cursor, is_line_end};

/// Keys under which APIs and exports usually keep their records.
const LIST_KEYS: [&str; 10] =
    ["features", "listings", "products", "services", "results", "items", "records", "rows", "elements", "data"];
const DEEPEST_LIST: usize = 4;

pub enum Layout {
    /// One record a line.
    Lines,
    /// Arrays of records, or records one after another, laid out in any way.
    Values,
    /// An array of records inside an object, under these keys.
    Wrapped(Vec<String>),
}

impl Layout {
    /// `None` if the text is not JSON at all.
    pub fn find(head: &[u8]) -> Option<Self> {
        let mut marks = head.iter().filter(|byte| !byte.is_ascii_whitespace());
        match (marks.next()?, marks.next()) {
            (b'[', Some(b'{' | b'[' | b']')) => return Some(Self::Values),
            (b'{', _) => {}
            _ => return None,
        }
        let lines = head.split(|&byte| is_line_end(byte)).filter(|line| line.starts_with(b"{")).take(20);
        let whole_lines = lines.filter(|line| serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok()).count();
        let mut path = Vec::new();
        // The head may end in the middle of a value, and what was found until then still counts.
        let _cut_short = find_list(&mut Cursor::new(head), &[], &mut path);
        Some(match whole_lines {
            0 | 1 if !path.is_empty() => Self::Wrapped(path),
            0 => Self::Values,
            _ => Self::Lines,
        })
    }

    /// Calls `visit` with the line and text of each record.
    pub fn read(&self, input: impl BufRead, visit: &mut Visit) -> Result<()> {
        let cursor = &mut Cursor::new(input);
        while let Some(next) = next_mark(cursor)? {
            let line = cursor.line();
            match self {
                Self::Lines => {
                    let text = cursor.take_while(|byte| !is_line_end(byte))?;
                    visit(line, text.trim_end_matches([',', ' ']).to_owned())?;
                }
                Self::Values if next == b'[' => read_array(cursor, visit)?,
                Self::Values => visit(line, take_value(cursor)?)?,
                Self::Wrapped(path) => read_wrapped(cursor, path, visit)?,
            }
        }
        Ok(())
    }
}

type Visit<'a> = dyn FnMut(u64, String) -> Result<()> + 'a;

/// Looks for the records in an object: under a usual key, or else in its first array of objects, unless the
/// object has a title and so is a record itself. Says whether it found a usual key.
fn find_list(cursor: &mut Cursor<&[u8]>, above: &[String], path: &mut Vec<String>) -> Result<bool> {
    expect(cursor, b'{')?;
    let mut is_record = false;
    while let Some(key) = next_key(cursor)? {
        let is_usual = LIST_KEYS.contains(&key.to_lowercase().as_str());
        if above.is_empty() && ["title", "name"].contains(&key.to_lowercase().as_str()) {
            is_record = true;
            path.clear();
        }
        let here = [above, &[key]].concat();
        let mut marks = cursor.ahead()?.iter().copied().filter(|byte| !byte.is_ascii_whitespace());
        match (marks.next(), marks.next()) {
            (Some(b'['), Some(b'{' | b']')) if is_usual => {
                *path = here;
                return Ok(true);
            }
            (Some(b'{'), _) if !is_record && here.len() < DEEPEST_LIST => {
                if find_list(cursor, &here, path)? {
                    return Ok(true);
                }
                continue;
            }
            (Some(b'['), Some(b'{')) if path.is_empty() && !is_record => *path = here,
            _ => {}
        }
        take_value(cursor)?;
    }
    Ok(false)
}

fn read_wrapped(cursor: &mut Cursor<impl BufRead>, path: &[String], visit: &mut Visit) -> Result<()> {
    let Some((wanted, deeper)) = path.split_first() else { return read_array(cursor, visit) };
    expect(cursor, b'{')?;
    while let Some(key) = next_key(cursor)? {
        if key == *wanted {
            read_wrapped(cursor, deeper, visit)?;
        } else {
            take_value(cursor)?;
        }
    }
    Ok(())
}

fn read_array(cursor: &mut Cursor<impl BufRead>, visit: &mut Visit) -> Result<()> {
    expect(cursor, b'[')?;
    while next_mark(cursor)?.context("the JSON ends before its closing ]; is the file cut short?")? != b']' {
        visit(cursor.line(), take_value(cursor)?)?;
    }
    cursor.advance(1)
}

/// The next key of an object, leaving the cursor at its value; `None` once the object is closed.
fn next_key(cursor: &mut Cursor<impl BufRead>) -> Result<Option<String>> {
    if next_mark(cursor)?.context("the JSON ends before its closing }; is the file cut short?")? == b'}' {
        cursor.advance(1)?;
        return Ok(None);
    }
    let line = cursor.line();
    let key = serde_json::from_str(&take_value(cursor)?).ok();
    let key = key.with_context(|| format!("line {line} is not valid JSON: expected a key in double quotes"))?;
    expect(cursor, b':')?;
    next_mark(cursor)?;
    Ok(Some(key))
}

/// Skips to the next byte that matters. Commas carry no meaning here, so a trailing one does no harm.
fn next_mark(cursor: &mut Cursor<impl BufRead>) -> Result<Option<u8>> {
    cursor.skip(|byte| byte.is_ascii_whitespace() || byte == b',')
}

fn expect(cursor: &mut Cursor<impl BufRead>, mark: u8) -> Result<()> {
    ensure!(next_mark(cursor)? == Some(mark), "line {} is not valid JSON: expected {}", cursor.line(), mark as char);
    cursor.advance(1)
}

/// The text of one value, found by matching its brackets and quotes.
fn take_value(cursor: &mut Cursor<impl BufRead>) -> Result<String> {
    let line = cursor.line();
    let mut depth = 0_usize;
    let mut in_string = false;
    let mut escaped = false;
    let mut closed = false;
    let text = cursor.take_while(|byte| {
        match byte {
            _ if closed => return false,
            _ if escaped => escaped = false,
            b'\\' if in_string => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' => depth += 1,
            b'}' | b']' | b',' | b':' | b'\n' if depth == 0 => return false,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
        closed = depth == 0 && !in_string && matches!(byte, b'}' | b']' | b'"');
        true
    })?;
    if text.is_empty() || depth > 0 || in_string {
        bail!("the JSON that starts at line {line} has a bracket or quote without its pair; is the file cut short?");
    }
    Ok(text)
}

/// Shows the text at the fault, such as the `NaN` that Python writes and JSON does not have.
fn syntax_fault(text: &str, error: &serde_json::Error) -> String {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    let word = rest.split([',', ' ']).next().filter(|word| !word.is_empty() && !error.is_eof());
    let found = word.map(|word| format!(", where it has {:?}", excerpt(word))).unwrap_or_default();
    format!("not valid JSON: {error} of the record{found}")
}

/// A record's values by name. Those of a GeoJSON feature are its properties and its geometry.
pub fn parse_record(text: &str) -> Result<Map<String, Value>, String> {
    let mut record = match serde_json::from_str(text) {
        Ok(Value::Object(record)) => record,
        Ok(_) => return Err("expected a JSON object such as {\"title\": ...}".to_owned()),
        Err(error) => return Err(syntax_fault(text, &error)),
    };
    if record.get("type").is_none_or(|kind| kind != "Feature") {
        return Ok(record);
    }
    let mut properties = match record.remove("properties") {
        Some(Value::Object(properties)) => properties,
        _ => Map::new(),
    };
    // A numeric feature id is only a row number, which the next file would use again.
    if let Some(id @ Value::String(_)) = record.remove("id") {
        properties.entry("id").or_insert(id);
    }
    record.retain(|key, _| key != "type" && key != "bbox");
    properties.extend(record);
    Ok(properties)
}
