//! The traits behind `#[derive(QueryInput)]`.

use serde_json::Value;
use utoipa::openapi::Required;
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};

use super::schema::to_openapi;
use crate::Problem;
use crate::fields::Read;
use crate::params::Params;

/// Which values a query parameter accepts. `T` is the field's type, without its `Option`.
pub trait QueryRule<T> {
    /// Takes the parameter out of `params`. An absent parameter gives `None`.
    fn read(&self, params: &mut Params, name: &'static str) -> Read<T>;

    /// The JSON Schema of the accepted values.
    fn schema(&self) -> Value;
}

/// A request's query parameters, or some of them.
pub trait QueryInput: Sized {
    /// Takes the declared parameters out of `params` and leaves the others.
    fn take(params: &mut Params) -> Result<Self, Problem>;

    fn parameters() -> Vec<Parameter>;

    /// Refuses any parameter that is not declared.
    fn read(mut params: Params) -> Result<Self, Problem> {
        let input = Self::take(&mut params)?;
        params.finish()?;
        Ok(input)
    }
}

/// An optional query parameter, for the OpenAPI document.
pub fn parameter(name: &str, description: &str, schema: Value) -> Parameter {
    ParameterBuilder::new()
        .name(name)
        .parameter_in(ParameterIn::Query)
        .required(Required::False)
        .description(Some(description).filter(|description| !description.is_empty()))
        .schema(Some(to_openapi(schema)))
        .build()
}
