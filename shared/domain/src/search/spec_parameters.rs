//! The query parameters `spec.KEY`, `spec.KEY.min` and `spec.KEY.max`, and the facets `spec.KEY`.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::json;
use utoipa::openapi::path::Parameter;

use super::filter::{Filter, NumberRange};
use super::property::{NumberProperty, TextProperty};
use crate::Problem;
use crate::input::{QueryInput, parameter};
use crate::limits::{FILTER_CONDITIONS, FILTER_VALUES, LABEL_CHARS, SPEC_KEY_CHARS};
use crate::params::{Params, wrong};
use crate::problem::excerpt;
use crate::specifications::{self, SpecKey};

pub(super) const SPEC_PREFIX: &str = "spec.";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct SpecFacet {
    /// `spec.KEY` as it was typed, which is its name in the answer.
    pub name: String,
    pub key: SpecKey,
}

impl SpecFacet {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(Self { name: name.to_owned(), key: SpecKey::new(name.strip_prefix(SPEC_PREFIX)?)? })
    }
}

/// What the parameters of one key ask for.
#[derive(Default)]
struct Wanted {
    any_of: BTreeSet<String>,
    min: Option<f64>,
    max: Option<f64>,
}

impl Wanted {
    fn add_value(&mut self, name: &str, value: &str) -> Result<(), Problem> {
        if value.chars().count() > LABEL_CHARS {
            return Err(wrong(name, &format!("text of at most {LABEL_CHARS} characters"), value));
        }
        self.any_of.insert(specifications::normal_form(value));
        if self.any_of.len() > FILTER_VALUES {
            return Err(Problem::invalid(name, format!("may be given at most {FILTER_VALUES} times")));
        }
        Ok(())
    }

    fn into_filters(self, key: SpecKey) -> impl Iterator<Item = Filter> {
        let equals = |value| Filter::Equals(TextProperty::Spec(key.clone()), value);
        let any_of = (!self.any_of.is_empty()).then(|| Filter::Any(self.any_of.into_iter().map(equals).collect()));
        let range = NumberRange::inclusive(self.min, self.max);
        let in_range = self.min.or(self.max).map(|_| Filter::Range(NumberProperty::Spec(key), range));
        any_of.into_iter().chain(in_range)
    }
}

fn set_end(end: &mut Option<f64>, name: &str, value: &str) -> Result<(), Problem> {
    let number = value.parse().ok().filter(|number: &f64| number.is_finite());
    match end.replace(number.ok_or_else(|| wrong(name, "a number", value))?) {
        Some(_) => Err(Problem::invalid(name, "may be given only once")),
        None => Ok(()),
    }
}

/// In the order of their keys, so that equal searches are equal values.
pub(super) struct SpecFilters(pub Vec<Filter>);

impl QueryInput for SpecFilters {
    fn take(params: &mut Params) -> Result<Self, Problem> {
        let pairs = params.starting_with(SPEC_PREFIX);
        if pairs.len() > FILTER_CONDITIONS {
            return Err(Problem::invalid("spec", format!("may have at most {FILTER_CONDITIONS} parameters in all")));
        }
        let mut by_key: BTreeMap<SpecKey, Wanted> = BTreeMap::new();
        for (name, value) in &pairs {
            let path = &name[SPEC_PREFIX.len()..];
            let (key, end) =
                path.rsplit_once('.').filter(|(_, end)| matches!(*end, "min" | "max")).unwrap_or((path, ""));
            let Some(normal_key) = SpecKey::new(key) else {
                let rule = format!("must name a key of 1 to {SPEC_KEY_CHARS} characters, as in `spec.colour`");
                return Err(Problem::invalid(&excerpt(name), rule));
            };
            let wanted = by_key.entry(normal_key).or_default();
            match end {
                "min" => set_end(&mut wanted.min, name, value.trim())?,
                "max" => set_end(&mut wanted.max, name, value.trim())?,
                _ => wanted.add_value(name, value.trim())?,
            }
            if wanted.min.zip(wanted.max).is_some_and(|(min, max)| min > max) {
                return Err(Problem::invalid(
                    &format!("spec.{key}.min"),
                    format!("must not be above `spec.{key}.max`"),
                ));
            }
        }
        Ok(Self(by_key.into_iter().flat_map(|(key, wanted)| wanted.into_filters(key)).collect()))
    }

    fn parameters() -> Vec<Parameter> {
        let description = "Filters on `specifications`, each a parameter of its own: `spec.KEY=value` (repeat for any \
            of several; letter case is ignored), and the inclusive `spec.KEY.min` and `spec.KEY.max`.";
        let schema = json!({
            "type": "object",
            "propertyNames": {"pattern": "^spec\\..+$"},
            "additionalProperties": {"type": "string", "maxLength": LABEL_CHARS},
        });
        vec![parameter("spec", description, schema)]
    }
}
