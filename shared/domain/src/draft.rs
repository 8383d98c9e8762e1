//! Checks a request's body and fills in the defaults.

use serde_json::{Map, Value};

use crate::content::{Contact, Precision};
use crate::fields::{self, Fields, Read};
use crate::limits::{self, DISTANCE_KM, LABEL_CHARS, LABELS};
use crate::schedule::Schedule;
use crate::{Code, Content, Listing, ListingType, Problem, Status};

const ALIASES: [(&str, &str); 3] =
    [("name", "title"), ("pickup_location", "location"), ("service_location", "location")];
/// They are ignored in a body, as is `type`, so that a listing that was read can be sent back.
pub const SET_BY_SERVER: [&str; 9] = [
    "id",
    "user_id",
    "user_name",
    "organization_name",
    "version",
    "created_at",
    "updated_at",
    "rating",
    "review_count",
];
const STATUSES: [(&str, Status); 5] = [
    ("active", Status::Active),
    ("draft", Status::Draft),
    ("paused", Status::Paused),
    ("sold", Status::Sold),
    ("suspended", Status::Suspended),
];
const PRECISIONS: [(&str, Precision); 2] = [("exact", Precision::Exact), ("approximate", Precision::Approximate)];
const MOST_CONTACT_LINES: usize = 10;
const HOURS_IN_A_YEAR: u32 = 8760;

/// A checked body. Whether its admin-set fields count depends on who sent it.
#[derive(Clone, Debug)]
pub struct Draft {
    pub kind: ListingType,
    pub content: Content,
    pub states_status: bool,
    pub verified: Option<bool>,
    pub featured: Option<bool>,
}

impl Draft {
    pub fn read(kind: ListingType, body: Value) -> Result<Self, Problem> {
        let mut fields = Fields::of(Value::Object(without_aliases(body)?))?;
        let (title, category) = (fields.text("title", limits::TITLE_CHARS)?, fields.text("category", LABEL_CHARS)?);
        let status = fields.choice("status", &STATUSES)?;
        let (verified, featured) = (fields.flag("verified")?, fields.flag("featured")?);
        let mut content = read_common(&mut fields)?;
        match kind {
            ListingType::Product => read_product(&mut fields, &mut content)?,
            ListingType::Service => read_service(&mut fields, &mut content)?,
            ListingType::Community => read_community(&mut fields, &mut content)?,
        }
        fields.finish()?;
        content.title = fields.required("title", title)?;
        content.category = fields.required("category", category)?;
        content.status = status.unwrap_or_default();
        if json_bytes(&content) > limits::LISTING_BYTES {
            let message = format!("A listing may have at most {} bytes as JSON.", limits::LISTING_BYTES);
            return Err(Problem::new(Code::TooLarge, message));
        }
        Ok(Self { kind, content, states_status: status.is_some(), verified, featured })
    }

    /// A row of a batch, which names its own type.
    pub fn read_row(row: Value) -> Result<Self, Problem> {
        let row = fields::object(row)?;
        let Some(kind) = row.get("type").and_then(Value::as_str).and_then(ListingType::named) else {
            return Err(Problem::invalid("type", format!("must be {}", fields::one_of(&ListingType::NAMES))));
        };
        Self::read(kind, Value::Object(row))
    }

    /// The listing with a JSON merge patch (RFC 7396) applied.
    pub fn patched(listing: &Listing, patch: Value) -> Result<Self, Problem> {
        let mut body = serde_json::json!(listing.content);
        let patch = without_aliases(patch)?;
        // A null would vanish in the merge, and with it the chance to refuse a misspelt name.
        let nulls: Vec<String> = patch.iter().filter(|entry| entry.1.is_null()).map(|entry| entry.0.clone()).collect();
        merge(&mut body, Value::Object(patch));
        for name in nulls {
            body[name] = Value::Null;
        }
        Self::read(listing.kind, body)
    }
}

fn merge(target: &mut Value, patch: Value) {
    let Value::Object(patch) = patch else { return *target = patch };
    let mut merged = fields::object(target.take()).unwrap_or_default();
    for (name, value) in patch {
        if value.is_null() {
            merged.shift_remove(&name);
        } else {
            merge(merged.entry(name).or_insert(Value::Null), value);
        }
    }
    *target = Value::Object(merged);
}

fn without_aliases(body: Value) -> Result<Map<String, Value>, Problem> {
    let mut body = fields::object(body)?;
    body.retain(|name, _| name != "type" && !SET_BY_SERVER.contains(&name.as_str()));
    for (alias, name) in ALIASES {
        let Some(value) = body.swap_remove(alias) else { continue };
        match body.get(name).filter(|given| !given.is_null()) {
            None => drop(body.insert(name.to_owned(), value)),
            Some(given) if value.is_null() || *given == value => {}
            Some(_) => return Err(Problem::invalid(name, format!("and `{alias}` mean the same; give one of them"))),
        }
    }
    // Keywords often come as one line.
    if let Some(keywords @ Value::String(_)) = body.get_mut("search_keywords") {
        *keywords = keywords.as_str().unwrap_or_default().split(',').map(str::trim).collect();
    }
    Ok(body)
}

fn json_bytes(value: &impl serde::Serialize) -> usize {
    serde_json::to_vec(value).map_or(usize::MAX, |json| json.len())
}

fn read_common(fields: &mut Fields) -> Result<Content, Problem> {
    Ok(Content {
        description: fields.text("description", limits::DESCRIPTION_CHARS)?,
        subcategory: fields.text("subcategory", LABEL_CHARS)?,
        price: fields.money("price")?,
        currency: read_currency(fields)?,
        location: fields.point("location")?,
        location_precision: fields.choice("location_precision", &PRECISIONS)?.unwrap_or_default(),
        availability_status: fields.text("availability_status", LABEL_CHARS)?.unwrap_or_else(|| "available".into()),
        availability_schedule: fields.object("availability_schedule")?.map(Schedule::read).transpose()?,
        images: fields.urls("images")?,
        tags: fields.texts("tags", LABELS, LABEL_CHARS)?,
        search_keywords: fields.texts("search_keywords", LABELS, LABEL_CHARS)?,
        expires_at: fields.time("expires_at")?,
        contact: read_contact(fields)?,
        external_id: fields.code("external_id", limits::EXTERNAL_ID_CHARS)?,
        ..Content::default()
    })
}

fn read_currency(fields: &mut Fields) -> Result<String, Problem> {
    match fields.text("currency", LABEL_CHARS)? {
        None => Ok("EUR".to_owned()),
        Some(code) if code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_alphabetic()) => Ok(code.to_uppercase()),
        Some(_) => Err(fields.invalid("currency", "must be a three-letter code such as EUR")),
    }
}

fn read_contact(fields: &mut Fields) -> Read<Contact> {
    let Some(value) = fields.raw("contact") else { return Ok(None) };
    let fits = |text: &String| text.chars().count() <= limits::CONTACT_CHARS;
    let within_limits = |contact: &Contact| match contact {
        Contact::Text(text) => fits(text),
        Contact::Lines(lines) => lines.len() <= MOST_CONTACT_LINES && lines.keys().chain(lines.values()).all(fits),
    };
    serde_json::from_value(value).ok().filter(within_limits).map(Some).ok_or_else(|| {
        let most = limits::CONTACT_CHARS;
        let rule =
            format!("must be text of at most {most} characters, or an object of up to {MOST_CONTACT_LINES} such");
        fields.invalid("contact", rule)
    })
}

fn read_business(fields: &mut Fields, content: &mut Content) -> Result<(), Problem> {
    content.organization_id = fields.text("organization_id", LABEL_CHARS)?;
    content.site_id = fields.text("site_id", LABEL_CHARS)?;
    content.negotiable = fields.flag("negotiable")?.or(Some(false));
    if content.site_id.is_some() && content.organization_id.is_none() {
        return Err(fields.invalid("site_id", "needs an `organization_id`"));
    }
    Ok(())
}

fn read_goods(fields: &mut Fields, content: &mut Content) -> Result<(), Problem> {
    content.quantity_available = fields.whole_number("quantity_available", 0..=1_000_000_000)?;
    content.delivery_available = fields.flag("delivery_available")?.or(Some(false));
    content.delivery_radius_km = fields.number("delivery_radius_km", 0.0..=DISTANCE_KM)?;
    Ok(())
}

fn read_product(fields: &mut Fields, content: &mut Content) -> Result<(), Problem> {
    read_business(fields, content)?;
    read_goods(fields, content)?;
    content.brand = fields.text("brand", LABEL_CHARS)?;
    content.model = fields.code("model", LABEL_CHARS)?;
    content.price_unit = fields.text("price_unit", LABEL_CHARS)?;
    content.delivery_cost = fields.money("delivery_cost")?;
    content.specifications = match fields.raw("specifications") {
        None => None,
        Some(Value::Object(object)) if json_bytes(&object) <= limits::SPECIFICATIONS_BYTES => Some(object),
        Some(_) => {
            let rule = format!("must be a JSON object of at most {} bytes", limits::SPECIFICATIONS_BYTES);
            return Err(fields.invalid("specifications", rule));
        }
    };
    Ok(())
}

fn read_service(fields: &mut Fields, content: &mut Content) -> Result<(), Problem> {
    read_business(fields, content)?;
    content.price_type = fields.text("price_type", LABEL_CHARS)?;
    content.booking_required = fields.flag("booking_required")?.or(Some(false));
    content.min_advance_booking_hours = fields.whole_number("min_advance_booking_hours", 0..=HOURS_IN_A_YEAR)?;
    content.service_radius_km = fields.number("service_radius_km", 0.0..=DISTANCE_KM)?;
    content.on_site_service = fields.flag("on_site_service")?.or(Some(true));
    content.remote_service = fields.flag("remote_service")?.or(Some(false));
    content.requirements = fields.text("requirements", limits::NOTE_CHARS)?;
    content.duration_estimate = fields.code("duration_estimate", LABEL_CHARS)?;
    content.portfolio_urls = fields.urls("portfolio_urls")?;
    content.certifications = fields.texts("certifications", LABELS, limits::TITLE_CHARS)?;
    Ok(())
}

fn read_community(fields: &mut Fields, content: &mut Content) -> Result<(), Problem> {
    read_goods(fields, content)?;
    content.listing_type = fields.text("listing_type", LABEL_CHARS)?.or_else(|| Some("sale".to_owned()));
    content.condition = fields.text("condition", LABEL_CHARS)?;
    content.price_type = fields.text("price_type", LABEL_CHARS)?;
    content.service_type = fields.text("service_type", LABEL_CHARS)?;
    content.rate = fields.money("rate")?;
    content.rate_type = fields.text("rate_type", LABEL_CHARS)?;
    content.pickup_available = fields.flag("pickup_available")?.or(Some(true));
    Ok(())
}
