//! The search's parameters, for the OpenAPI document. `nearby_domain::search` reads them.

use utoipa::IntoParams;
use utoipa::openapi::Required;
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::schema::{ObjectBuilder, Schema, Type};

use nearby_domain::search::{DEFAULT_PAGE_SIZE, Label, SORTS};
use nearby_domain::{ListingType, limits};

fn parameter(name: &str, description: &str, schema: impl Into<Schema>) -> Parameter {
    let parameter = ParameterBuilder::new().name(name).parameter_in(ParameterIn::Query).required(Required::False);
    parameter.description(Some(description)).schema(Some(schema.into())).build()
}

fn text() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::String)
}

fn choice<'a>(names: impl IntoIterator<Item = &'a str>) -> ObjectBuilder {
    text().enum_values(Some(names))
}

fn number(least: f64, most: f64) -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::Number).minimum(Some(least)).maximum(Some(most))
}

fn count(most: usize, default: usize) -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(1)).maximum(Some(most)).default(Some(default.into()))
}

fn label(label: Label) -> Parameter {
    let any_of =
        |item: ObjectBuilder| utoipa::openapi::ArrayBuilder::new().items(item).max_items(Some(limits::FILTER_VALUES));
    match label {
        Label::Type => {
            parameter("type", "Repeat for any of several.", any_of(choice(ListingType::NAMES.map(|kind| kind.0))))
        }
        Label::Verified => {
            parameter("verified", "Whether an admin has verified it.", ObjectBuilder::new().schema_type(Type::Boolean))
        }
        Label::ListingType => {
            parameter("listing_type", "A `type`, or a community listing's own `listing_type`.", any_of(text()))
        }
        Label::UserId => parameter("user_id", "Repeat for any of several.", any_of(text())),
        _ => parameter(label.name(), "Repeat for any of several; letter case is ignored.", any_of(text())),
    }
}

fn criteria() -> Vec<Parameter> {
    let words =
        parameter("q", "Words, with \"phrases\", OR, -word and prefix*.", text().max_length(Some(limits::QUERY_CHARS)));
    let price = |name| parameter(name, "Inclusive, in the listing's own currency.", number(0.0, 99_999_999.99));
    let others = [
        price("price_min"),
        price("price_max"),
        parameter("rating_min", "Listings without reviews drop out.", number(0.0, 5.0)),
        parameter("lat", "With `lng`, the middle of the radius.", number(-90.0, 90.0)),
        parameter("lng", "With `lat`, the middle of the radius.", number(-180.0, 180.0)),
        parameter("max_distance_km", "The radius; 25 by default.", number(0.001, limits::DISTANCE_KM)),
        parameter("reach", "Also, or only, sellers who come to `lat` and `lng`.", choice(["include", "only"])),
        parameter("bbox", "west,south,east,north; it may cross the antimeridian.", text()),
    ];
    [words].into_iter().chain(Label::ALL.map(label)).chain(others).collect()
}

pub struct SearchParameters;

impl IntoParams for SearchParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let own = vec![
            parameter(
                "match",
                "`auto` adds the closest listings when fewer than ten have every word.",
                choice(["auto", "all"]),
            ),
            parameter("sort", "`relevance` by default with `q`, else `featured`.", choice(SORTS.map(|sort| sort.0))),
            parameter("page", "Pages reach 10,000 results.", count(limits::PAGED_RESULTS, 1)),
            parameter("limit", "Results on a page.", count(limits::PAGE_SIZE, DEFAULT_PAGE_SIZE)),
            parameter("cursor", "The `next_cursor` of the page before.", text()),
            parameter(
                "facets",
                "Any of type, category, subcategory, tag, condition, brand and price, with commas.",
                text(),
            ),
        ];
        [criteria(), own].concat()
    }
}

pub const DEFAULT_SUGGESTIONS: usize = 5;

pub struct SuggestParameters;

impl IntoParams for SuggestParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        [criteria(), vec![parameter("limit", "How many at most.", count(limits::SUGGESTIONS, DEFAULT_SUGGESTIONS))]]
            .concat()
    }
}
