use serde_json::{Value, json};

use super::rules::{AnyObject, NestedList, OneOf, Text, Uuids, WholeNumber};
use super::{Choice, Input, QueryInput};
use crate::Problem;
use crate::fields::Fields;
use crate::params::Params;

#[derive(Clone, Copy, Debug, PartialEq, Choice)]
enum Size {
    Small,
    ExtraLarge,
}

#[derive(Debug, PartialEq, Input)]
struct Line {
    #[input(WholeNumber(1..=5))]
    count: u8,
    #[input(OneOf(&Size::NAMES), default = Size::Small)]
    size: Size,
}

/// An order.
#[derive(Debug, PartialEq, Input)]
#[input(check = Self::check, ignore = ["id"])]
struct Order {
    #[input(flatten)]
    first: Line,
    #[input(NestedList(2), default)]
    more: Vec<Line>,
    /// For the seller.
    #[input(Text(4), default = "none")]
    note: String,
    #[input(Uuids(2, "coupons' ids"))]
    coupons: Option<Vec<uuid::Uuid>>,
    #[input(AnyObject("an object"))]
    extras: Option<serde_json::Map<String, Value>>,
}

impl Order {
    fn check(&self, fields: &Fields) -> Result<(), Problem> {
        if self.more.contains(&self.first) { Err(fields.invalid("more", "repeats the first line")) } else { Ok(()) }
    }
}

#[derive(Debug, PartialEq, QueryInput)]
struct OrderQuery {
    #[input(OneOf(&Size::NAMES))]
    r#type: Option<Size>,
    #[input(WholeNumber(1..=9), default = 3)]
    limit: usize,
}

#[test]
fn a_body_is_read_with_its_defaults() {
    let body = json!({"id": 7, "count": 2, "note": " ", "coupons": [], "more": [{"count": 1, "size": "EXTRA_large"}]});
    let expected = Order {
        first: Line { count: 2, size: Size::Small },
        more: vec![Line { count: 1, size: Size::ExtraLarge }],
        note: "none".into(),
        coupons: Some(Vec::new()),
        extras: None,
    };
    assert_eq!(Order::read(body), Ok(expected));
}

#[test]
fn bad_values_come_before_unknown_fields_missing_fields_and_checks() {
    for (body, message) in [
        (json!({"cuont": 1, "note": "too long"}), "`note` must have at most 4 characters, not 8."),
        (json!({"cuont": 1}), "Unknown field `cuont`. Did you mean `count`?"),
        (json!({"?": 1}), "Unknown field `?`. The fields are: count, size, more, note, coupons, extras."),
        (json!({"count": null}), "`count` is required."),
        (json!({"count": 1, "more": [{}]}), "`more.count` is required."),
        (json!({"count": 1, "more": [{"count": 1}]}), "`more` repeats the first line."),
        (json!({"count": 1, "coupons": ["x"]}), "`coupons` must be a list of coupons' ids."),
        (json!({"count": 1, "extras": 1}), "`extras` must be an object."),
    ] {
        assert_eq!(Order::read(body).unwrap_err().message, message);
    }
}

#[test]
fn the_schema_states_what_the_declaration_does() {
    let schema = serde_json::to_value(<Order as utoipa::PartialSchema>::schema()).unwrap();
    assert_eq!(schema, Order::json_schema(None));
    assert_eq!(schema["description"], "An order.");
    assert_eq!(schema["required"], json!(["count"]));
    assert_eq!(schema["additionalProperties"], false);
    let properties = &schema["properties"];
    assert_eq!(properties["count"], json!({"type": "integer", "minimum": 1, "maximum": 5}));
    assert_eq!(properties["size"], json!({"type": ["string", "null"], "enum": ["small", "extra_large", null]}));
    assert_eq!(properties["more"]["items"], Line::json_schema(None));
    assert_eq!(properties["note"]["description"], "For the seller.");
    assert_eq!(properties["note"]["default"], "none");
    assert_eq!(properties["id"]["readOnly"], true);
}

#[test]
fn query_parameters_are_read_and_described() {
    let read = |query| OrderQuery::read(Params::parse(query).unwrap()).map_err(|problem| problem.message);
    assert_eq!(read("type=small"), Ok(OrderQuery { r#type: Some(Size::Small), limit: 3 }));
    assert_eq!(read("limit=0").unwrap_err(), "`limit` must be a whole number from 1 to 9, not \"0\".");
    assert_eq!(read("limt=1").unwrap_err(), "Unknown parameter `limt`. Did you mean `limit`?");
    let names: Vec<String> = OrderQuery::parameters().into_iter().map(|parameter| parameter.name).collect();
    assert_eq!(names, ["type", "limit"]);
}
