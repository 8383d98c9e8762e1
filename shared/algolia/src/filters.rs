//! `filters`, `facetFilters`, `numericFilters` and `tagFilters`, as the filters of a search.

use std::collections::BTreeSet;

use nearby_domain::Problem;
use nearby_domain::problem::excerpt;
use nearby_domain::search::{Criteria, Filter, Label, TextProperty};
use serde_json::Value;

use crate::attribute::{self, Attribute, LEVEL_SEPARATOR, Refusal, grouped};
use crate::filter_expression::{self, OPERATOR_SIGNS};
use crate::limits;
use crate::parameters::{Parameters, wrong};

/// A listing must meet one condition of each inner list.
type Groups = Vec<Vec<String>>;

pub(crate) struct Filters {
    /// A listing must pass each.
    pub required: Vec<Filter>,
    /// The categories in `facetFilters`, as they are spelt there.
    pub categories: Vec<String>,
}

impl Filters {
    pub fn read(parameters: &mut Parameters) -> Result<Self, Problem> {
        let mut required = Vec::new();
        if let Some(expression) = parameters.text("filters", limits::BODY_BYTES)?.filter(|it| !it.trim().is_empty()) {
            match filter_expression::parse(&expression).map_err(|rule| Problem::invalid("filters", rule))? {
                Filter::All(filters) => required.extend(filters),
                filter => required.push(filter),
            }
        }
        // A facet's value may hold commas and brackets, so a plain string is one condition.
        let facets = groups(parameters, "facetFilters", |text| vec![vec![text.to_owned()]])?;
        required.extend(filters_of("facetFilters", &facets, facet_filter)?);
        let numbers = groups(parameters, "numericFilters", split_groups)?;
        required.extend(filters_of("numericFilters", &numbers, numeric_filter)?);
        let tags = groups(parameters, "tagFilters", split_groups)?;
        required.extend(filters_of("tagFilters", &tags, |tag| equals_unless_negated("_tags", tag))?);
        Ok(Self { required, categories: facets.iter().flatten().filter_map(|it| category_in(it)).collect() })
    }
}

fn groups(parameters: &mut Parameters, name: &'static str, split: fn(&str) -> Groups) -> Result<Groups, Problem> {
    let group = |item: &Value| match item {
        Value::Array(items) => items.iter().map(|item| item.as_str().map(str::to_owned)).collect(),
        _ => Some(vec![item.as_str()?.to_owned()]),
    };
    let Some(value) = parameters.structured(name)? else { return Ok(Vec::new()) };
    let groups: Option<Groups> = match &value {
        Value::String(text) => Some(split(text)),
        Value::Array(items) => items.iter().map(group).collect(),
        _ => None,
    };
    let mut groups = groups.ok_or_else(|| wrong(name, "an array of strings and of arrays of strings", &value))?;
    groups.iter_mut().for_each(|group| group.retain(|condition| !condition.trim().is_empty()));
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}

/// The older form `a,(b,c)`, which means a, and b or c.
fn split_groups(text: &str) -> Groups {
    let mut groups = Groups::new();
    let mut is_in_brackets = false;
    for part in text.split(',').map(str::trim) {
        let condition = part.trim_start_matches('(').trim_end_matches(')').to_owned();
        match groups.last_mut().filter(|_| is_in_brackets) {
            Some(group) => group.push(condition),
            None => groups.push(vec![condition]),
        }
        is_in_brackets = (is_in_brackets || part.starts_with('(')) && !part.ends_with(')');
    }
    groups
}

fn filters_of(name: &str, groups: &Groups, read: fn(&str) -> Result<Filter, Refusal>) -> Result<Vec<Filter>, Problem> {
    let mut filters = Vec::new();
    for group in groups {
        let any: Result<_, _> = group.iter().map(|condition| read(condition)).collect();
        filters.push(grouped(any.map_err(|rule| Problem::invalid(name, rule))?, Filter::Any));
    }
    Ok(filters)
}

fn facet_filter(condition: &str) -> Result<Filter, Refusal> {
    let malformed = || format!("needs attribute:value in place of \"{}\"", excerpt(condition));
    let (name, value) = condition.split_once(':').ok_or_else(malformed)?;
    equals_unless_negated(name.trim(), value)
}

/// A leading minus negates, unless a backslash stands before it.
fn equals_unless_negated(name: &str, value: &str) -> Result<Filter, Refusal> {
    let negated = value.strip_prefix('-');
    let value = negated.unwrap_or(value);
    let filter = attribute::equals(name, if value.starts_with("\\-") { &value[1..] } else { value })?;
    Ok(if negated.is_some() { Filter::Not(Box::new(filter)) } else { filter })
}

fn numeric_filter(condition: &str) -> Result<Filter, Refusal> {
    if let Some(start) = condition.find(OPERATOR_SIGNS) {
        let (name, rest) = condition.split_at(start);
        let value = rest.trim_start_matches(OPERATOR_SIGNS);
        return attribute::compares(name.trim(), &rest[..rest.len() - value.len()], value);
    }
    let malformed = || format!("needs a comparison or a range in place of \"{}\"", excerpt(condition));
    let (name, range) = condition.split_once(':').ok_or_else(malformed)?;
    let (least, most) = range.split_once(" TO ").or_else(|| range.split_once(" to ")).ok_or_else(malformed)?;
    attribute::between(name.trim(), least, most)
}

fn category_in(condition: &str) -> Option<String> {
    let (name, value) = condition.split_once(':')?;
    match Attribute::named(name)? {
        Attribute::Label(Label::Category) => Some(value.to_owned()),
        Attribute::CategoryPath => Some(value.split_once(LEVEL_SEPARATOR)?.0.to_owned()),
        _ => None,
    }
}

/// A plain choice among one label's values goes to `labels`, where the cache can see that other changes do not matter.
pub(crate) fn add_to(criteria: &mut Criteria, filter: Filter) {
    match label_choice(&filter).filter(|(label, _)| !criteria.labels.contains_key(label)) {
        Some((label, values)) => drop(criteria.labels.insert(label, values)),
        None => criteria.filters.push(filter),
    }
}

fn label_choice(filter: &Filter) -> Option<(Label, BTreeSet<String>)> {
    let choices = if let Filter::Any(choices) = filter { choices.as_slice() } else { std::slice::from_ref(filter) };
    let Filter::Equals(TextProperty::Label(label), _) = choices.first()? else { return None };
    let value = |choice: &Filter| match choice {
        Filter::Equals(TextProperty::Label(other), value) if other == label => Some(value.clone()),
        _ => None,
    };
    Some((*label, choices.iter().map(value).collect::<Option<_>>()?))
}
