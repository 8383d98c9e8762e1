//! A search result as a hit, with the attributes, highlights and snippets that the query asks for.

use nearby_domain::Problem;
use nearby_index::SearchResult;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::attribute::LEVEL_SEPARATOR;
use crate::highlight::Marker;
use crate::limits::SNIPPET_WORDS;
use crate::parameters::{Parameters, as_text, wrong};

type Record = Map<String, Value>;

const EVERY_ATTRIBUTE: &str = "*";
const SEARCHABLE: [&str; 9] =
    ["title", "description", "category", "subcategory", "brand", "model", "service_type", "tags", "search_keywords"];
const DEFAULT_SNIPPETS: [&str; 2] = ["title:20", "description:20"];
const DEFAULT_SNIPPET_WORDS: usize = 10;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct HitOptions {
    retrieved: Vec<String>,
    highlighted: Vec<String>,
    /// Each with its number of words.
    snippets: Vec<(String, usize)>,
    has_ranking_info: bool,
}

impl HitOptions {
    pub fn read(parameters: &mut Parameters) -> Result<Self, Problem> {
        let mut names = |name, default: &[&str]| {
            let given = parameters.names(name)?;
            Ok::<_, Problem>(given.unwrap_or_else(|| default.iter().map(|name| (*name).to_owned()).collect()))
        };
        let retrieved = names("attributesToRetrieve", &[EVERY_ATTRIBUTE])?;
        let highlighted = names("attributesToHighlight", &SEARCHABLE)?;
        let snippets = names("attributesToSnippet", &DEFAULT_SNIPPETS)?;
        Ok(Self {
            retrieved,
            highlighted,
            snippets: snippets.iter().map(|snippet| read_snippet(snippet)).collect::<Result<_, _>>()?,
            has_ranking_info: parameters.flag("getRankingInfo")?.unwrap_or(false),
        })
    }

    pub fn hit(&self, mut result: SearchResult, marker: &Marker<'_>) -> Value {
        let whole_description = result.whole_description.take();
        let mut record = record_of(&result);
        let mut hit = select(&record, &self.retrieved);
        hit.insert("objectID".to_owned(), json!(result.card.id));
        record.shift_remove("_geoloc");

        let highlights = map_texts(select(&record, &self.highlighted), &|text| marker.highlight(text));
        record.extend(whole_description.map(|whole| ("description".to_owned(), whole.into())));
        let mut snippets = Record::new();
        for (name, words) in &self.snippets {
            let selected = select(&record, std::slice::from_ref(name));
            merge(&mut snippets, map_texts(selected, &|text| marker.snippet(text, *words)));
        }
        for (name, entries) in [("_highlightResult", highlights), ("_snippetResult", snippets)] {
            hit.extend((!entries.is_empty()).then(|| (name.to_owned(), entries.into())));
        }
        hit.extend(self.has_ranking_info.then(|| ("_rankingInfo".to_owned(), ranking_info(&result))));
        hit.into()
    }
}

/// `description` or `description:30`.
fn read_snippet(given: &str) -> Result<(String, usize), Problem> {
    let Some((name, words)) = given.rsplit_once(':') else { return Ok((given.to_owned(), DEFAULT_SNIPPET_WORDS)) };
    let words = words.trim().parse().ok().filter(|words| (1..=SNIPPET_WORDS).contains(words));
    let wanted = format!("attribute:words with 1 to {SNIPPET_WORDS} words");
    Ok((name.to_owned(), words.ok_or_else(|| wrong("attributesToSnippet", &wanted, &given.into()))?))
}

/// What the public search shows, and the attributes that Algolia's widgets look for.
fn record_of(result: &SearchResult) -> Record {
    let Ok(Value::Object(mut record)) = serde_json::to_value(result) else { return Record::new() };
    record.shift_remove("highlight");
    let card = &result.card;
    let mut levels = json!({"lvl0": card.category});
    if let Some(subcategory) = &card.subcategory {
        levels["lvl1"] = json!([&card.category, LEVEL_SEPARATOR, subcategory].concat());
    }
    record.insert("categories".to_owned(), levels);
    record.extend(card.location.map(|location| ("_geoloc".to_owned(), json!(location))));
    record
}

fn ranking_info(result: &SearchResult) -> Value {
    let Some((location, km)) = result.card.location.zip(result.distance_km) else { return json!({"geoDistance": 0}) };
    let metres = (km * 1e3).round() as u64;
    let matched = json!({"lat": location.lat, "lng": location.lng, "distance": metres});
    json!({"geoDistance": metres, "geoPrecision": 1, "matchedGeoLocation": matched})
}

/// The attributes that are named. A name is `*`, `title`, `categories.lvl0`, or one of the last two after a minus.
fn select(record: &Record, names: &[String]) -> Record {
    let mut selected = Record::new();
    for name in names {
        if name == EVERY_ATTRIBUTE {
            selected.clone_from(record);
        } else if let Some((outer, inner)) = name.split_once('.') {
            let value = record.get(outer).and_then(|object| object.get(inner));
            merge(&mut selected, Record::from_iter(value.map(|value| (outer.to_owned(), json!({inner: value})))));
        } else {
            selected.extend(record.get(name).map(|value| (name.clone(), value.clone())));
        }
    }
    for name in names.iter().filter_map(|name| name.strip_prefix('-')) {
        match name.split_once('.') {
            Some((outer, inner)) => selected.get_mut(outer).and_then(|it| it.as_object_mut()?.shift_remove(inner)),
            None => selected.shift_remove(name),
        };
    }
    selected
}

fn merge(into: &mut Record, from: Record) {
    for (name, value) in from {
        match (into.get_mut(&name), value) {
            (Some(Value::Object(known)), Value::Object(more)) => known.extend(more),
            (_, value) => drop(into.insert(name, value)),
        }
    }
}

/// The same shape, with an entry in place of each string, number and boolean.
fn map_texts(record: Record, entry: &dyn Fn(&str) -> Value) -> Record {
    fn map_value(value: Value, entry: &dyn Fn(&str) -> Value) -> Value {
        match value {
            Value::Object(fields) => map_texts(fields, entry).into(),
            Value::Array(items) => items.into_iter().map(|item| map_value(item, entry)).collect(),
            Value::Null => entry(""),
            single => entry(&as_text(&single)),
        }
    }
    record.into_iter().map(|(name, value)| (name, map_value(value, entry))).collect()
}
