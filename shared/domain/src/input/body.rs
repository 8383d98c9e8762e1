//! The traits behind `#[derive(Input)]`.

use serde_json::{Map, Value, json};

use super::column::ColumnKind;
use super::schema::nullable;
use crate::fields::{Fields, Read};
use crate::{ListingType, Problem};

/// Which values a field accepts. `T` is the field's type, without its `Option`.
pub trait Rule<T> {
    /// Takes the field out of `fields`. An absent field gives `None`.
    fn read(&self, fields: &mut Fields, name: &'static str) -> Read<T>;

    /// The JSON Schema of the accepted values.
    fn schema(&self) -> Value;

    fn column(&self) -> ColumnKind {
        ColumnKind::Text
    }
}

/// What the declaration of one field says.
#[derive(Clone, Debug)]
pub struct DeclaredField {
    pub name: &'static str,
    pub description: &'static str,
    pub is_required: bool,
    /// The types of listing that have the field.
    pub listing_types: &'static [ListingType],
    pub schema: Value,
    pub column: ColumnKind,
}

/// The name of a required field that is absent.
#[derive(Clone, Copy, Debug)]
pub struct Missing(pub &'static str);

/// A JSON object in a request. Derive it, and call [`Input::read`].
pub trait Input: Sized {
    const DESCRIPTION: &'static str;
    const IGNORED: &'static [&'static str];

    /// Takes the declared fields out of `fields`. A missing field is no error yet, since it may only be misspelt.
    fn take(fields: &mut Fields, listing_type: Option<ListingType>) -> Result<Result<Self, Missing>, Problem>;

    fn run_checks(&self, fields: &Fields) -> Result<(), Problem>;

    fn declared_fields() -> Vec<DeclaredField>;

    fn read(body: Value) -> Result<Self, Problem> {
        Self::read_fields(Fields::of(body)?, None)
    }

    /// With a `listing_type`, the fields that only other types have are refused.
    fn read_fields(mut fields: Fields, listing_type: Option<ListingType>) -> Result<Self, Problem> {
        fields.ignore(Self::IGNORED);
        let taken = Self::take(&mut fields, listing_type)?;
        fields.finish()?;
        let input = taken.map_err(|Missing(name)| fields.missing(name))?;
        input.run_checks(&fields)?;
        Ok(input)
    }

    fn json_schema(listing_type: Option<ListingType>) -> Value {
        let mut fields = Self::declared_fields();
        fields.retain(|field| listing_type.is_none_or(|wanted| field.listing_types.contains(&wanted)));
        object_schema(Self::DESCRIPTION, fields, Self::IGNORED)
    }
}

fn object_schema(description: &str, fields: Vec<DeclaredField>, ignored: &[&str]) -> Value {
    let required: Vec<&str> = fields.iter().filter(|field| field.is_required).map(|field| field.name).collect();
    let mut properties = Map::new();
    for field in fields {
        let schema = if field.is_required { field.schema } else { nullable(field.schema) };
        properties.insert(field.name.to_owned(), described(schema, field.description));
    }
    for name in ignored {
        properties.insert((*name).to_owned(), json!({"readOnly": true, "description": "Ignored in a request."}));
    }
    let mut schema = json!({"type": "object", "additionalProperties": false});
    schema["properties"] = Value::Object(properties);
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    described(schema, description)
}

/// Puts `description` before whatever description the schema has.
fn described(mut schema: Value, description: &str) -> Value {
    if !description.is_empty() {
        let existing = schema["description"].as_str().unwrap_or_default();
        schema["description"] = format!("{description} {existing}").trim_end().into();
    }
    schema
}
