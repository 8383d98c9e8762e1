//! A request's body for a listing: checked, and with its defaults filled in.

use serde_json::{Map, Value, json};

use crate::content_rules::json_bytes;
use crate::fields::{self, Fields};
use crate::input::rules::Flag;
use crate::input::{DeclaredField, Input, named_schema};
use crate::{Code, Content, ListingType, Problem, limits};

/// Other names that a body may use, each with the field that it stands for.
const ALIASES: [(&str, &str); 3] =
    [("name", "title"), ("pickup_location", "location"), ("service_location", "location")];
/// These are ignored in a body, as is `type`, so that a listing that was read can be sent back.
pub const SET_BY_SERVER: [&str; 12] = [
    "id",
    "user_id",
    "user_name",
    "organization_name",
    "version",
    "created_at",
    "updated_at",
    "rating",
    "review_count",
    "held_for",
    "town",
    "feed",
];

/// `name` is also accepted for `title`, and `pickup_location` or `service_location` for `location`.
#[derive(Input)]
#[input(ignore = SET_BY_SERVER)]
struct ListingBody {
    #[input(flatten)]
    content: Content,
    /// Counts only if an admin sends it.
    #[input(Flag)]
    verified: Option<bool>,
    /// Counts only if an admin sends it.
    #[input(Flag)]
    featured: Option<bool>,
}

/// A checked body. Whether its admin-set fields count depends on who sent it.
#[derive(Clone, Debug)]
pub struct Draft {
    pub kind: ListingType,
    pub content: Content,
    /// Whether the body has a `status`, as opposed to getting the default.
    pub states_status: bool,
    pub verified: Option<bool>,
    pub featured: Option<bool>,
}

impl Draft {
    pub fn read(kind: ListingType, body: Value) -> Result<Self, Problem> {
        let body = normalized(body)?;
        let states_status = body.get("status").is_some_and(|status| !status.is_null());
        let fields = Fields::of(Value::Object(body))?;
        let ListingBody { content, verified, featured } = ListingBody::read_fields(fields, Some(kind))?;
        if json_bytes(&content) > limits::LISTING_BYTES {
            let message = format!("A listing may have at most {} bytes as JSON.", limits::LISTING_BYTES);
            return Err(Problem::new(Code::TooLarge, message));
        }
        Ok(Self { kind, content, states_status, verified, featured })
    }

    /// A row of a batch, which names its own type.
    pub fn read_row(row: Value) -> Result<Self, Problem> {
        let row = fields::object(row)?;
        let Some(kind) = row.get("type").and_then(Value::as_str).and_then(ListingType::named) else {
            return Err(Problem::invalid("type", format!("must be {}", fields::one_of(&ListingType::NAMES))));
        };
        Self::read(kind, Value::Object(row))
    }

    /// The fields of every type of listing. Import and export take their columns from here.
    pub fn declared_fields() -> Vec<DeclaredField> {
        ListingBody::declared_fields()
    }
}

/// Drops `type`, renames aliases, and splits keywords that came as one line.
pub(crate) fn normalized(body: Value) -> Result<Map<String, Value>, Problem> {
    let mut body = fields::object(body)?;
    body.shift_remove("type");
    for (alias, name) in ALIASES {
        let Some(value) = body.swap_remove(alias) else { continue };
        match body.get(name).filter(|given| !given.is_null()) {
            None => drop(body.insert(name.to_owned(), value)),
            Some(given) if value.is_null() || *given == value => {}
            Some(_) => return Err(Problem::invalid(name, format!("and `{alias}` mean the same; give one of them"))),
        }
    }
    if let Some(keywords @ Value::String(_)) = body.get_mut("search_keywords") {
        *keywords = keywords.as_str().unwrap_or_default().split(',').map(str::trim).collect();
    }
    Ok(body)
}

fn schema_for(kind: ListingType) -> Value {
    let mut schema = ListingBody::json_schema(Some(kind));
    schema["properties"]["type"] = json!({"type": "string", "enum": [kind.name()]});
    schema
}

fn any_type_schema() -> Value {
    let reference = |name| json!({"$ref": format!("#/components/schemas/{name}")});
    json!({"anyOf": (["ProductInput", "ServiceInput", "CommunityInput"].map(reference))})
}

named_schema!(
    /// The OpenAPI schema of a product in a request.
    ProductInput = schema_for(ListingType::Product)
);
named_schema!(
    /// The OpenAPI schema of a service in a request.
    ServiceInput = schema_for(ListingType::Service)
);
named_schema!(
    /// The OpenAPI schema of a community listing in a request.
    CommunityInput = schema_for(ListingType::Community)
);
named_schema!(
    /// The OpenAPI schema of a listing whose type the path names.
    ListingInput = any_type_schema(),
    uses[ProductInput, ServiceInput, CommunityInput]
);
named_schema!(
    /// The OpenAPI schema of a listing that names its own type.
    BatchRow = json!({"allOf": [any_type_schema(), {"type": "object", "required": ["type"]}]}),
    uses[ProductInput, ServiceInput, CommunityInput]
);
