//! Helpers for JSON Schema, which rules write as plain JSON.

use serde::Serialize;
use serde_json::{Value, json};
use utoipa::openapi::schema::{Object, SchemaType};
use utoipa::openapi::{RefOr, Schema};

/// utoipa has no field for some keywords, such as `dependentRequired`, but writes out extensions as they are.
pub fn to_openapi(schema: Value) -> RefOr<Schema> {
    let mut object = Object::with_type(SchemaType::AnyValue);
    if let Value::Object(keywords) = schema {
        object.extensions = Some(keywords.into_iter().collect());
    }
    object.into()
}

pub fn with_default(mut schema: Value, default: impl Serialize) -> Value {
    schema["default"] = json!(default);
    schema
}

/// Widens a schema to allow null.
pub(super) fn nullable(mut schema: Value) -> Value {
    if let Some(Value::Array(alternatives)) = schema.get_mut("anyOf") {
        alternatives.push(json!({"type": "null"}));
    }
    if let Some(Value::Array(choices)) = schema.get_mut("enum") {
        choices.push(Value::Null);
    }
    if let Some(json_type) = schema.get_mut("type") {
        *json_type = json!([json_type, "null"]);
    }
    schema
}

/// Declares a type that stands for a JSON schema in `#[utoipa::path]`. `uses` lists the schemas that it refers to.
macro_rules! named_schema {
    ($(#[$doc:meta])* $name:ident = $schema:expr $(, uses [$($used:ty),*])?) => {
        $(#[$doc])*
        pub struct $name;

        impl utoipa::PartialSchema for $name {
            fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                $crate::input::to_openapi($schema)
            }
        }

        impl utoipa::ToSchema for $name {
            $(fn schemas(schemas: &mut Vec<(String, utoipa::openapi::RefOr<utoipa::openapi::Schema>)>) {
                $(schemas.push((
                    <$used as utoipa::ToSchema>::name().into(),
                    <$used as utoipa::PartialSchema>::schema(),
                ));)*
            })?
        }
    };
}
pub(crate) use named_schema;
