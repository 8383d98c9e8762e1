//! The one table of error codes, and the error that users see.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// Shown as `invalid_<field>`.
    Invalid,
    MalformedJson,
    MissingField,
    UnknownField,
    UnknownParameter,
    Unauthorized,
    Forbidden,
    NotFound,
    MethodNotAllowed,
    RequestTimeout,
    Conflict,
    StaleVersion,
    TooLarge,
    UnsupportedMediaType,
    RateLimited,
    Unavailable,
}

impl Code {
    fn entry(self) -> (u16, &'static str) {
        match self {
            Self::Invalid => (400, "invalid"),
            Self::MalformedJson => (400, "malformed_json"),
            Self::MissingField => (400, "missing_field"),
            Self::UnknownField => (400, "unknown_field"),
            Self::UnknownParameter => (400, "unknown_parameter"),
            Self::Unauthorized => (401, "unauthorized"),
            Self::Forbidden => (403, "forbidden"),
            Self::NotFound => (404, "not_found"),
            Self::MethodNotAllowed => (405, "method_not_allowed"),
            Self::RequestTimeout => (408, "request_timeout"),
            Self::Conflict => (409, "conflict"),
            Self::StaleVersion => (412, "stale_version"),
            Self::TooLarge => (413, "too_large"),
            Self::UnsupportedMediaType => (415, "unsupported_media_type"),
            Self::RateLimited => (429, "rate_limited"),
            Self::Unavailable => (503, "unavailable"),
        }
    }

    pub fn status(self) -> u16 {
        self.entry().0
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub code: Code,
    pub message: String,
    pub field: Option<String>,
}

/// Why a request was refused.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ErrorBody {
    /// A sentence for a person.
    pub error: String,
    /// A stable name for a program, such as `invalid_price`.
    pub code: String,
    /// The field or parameter at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub field: Option<String>,
}

impl Problem {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), field: None }
    }

    pub fn at(mut self, field: &str) -> Self {
        self.field = Some(field.to_owned());
        self
    }

    /// `rule` completes a sentence that starts with the field's name.
    pub fn invalid(field: &str, rule: impl fmt::Display) -> Self {
        Self::new(Code::Invalid, format!("`{field}` {rule}.")).at(field)
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(Code::NotFound, format!("There is no such {what}."))
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, message)
    }

    pub fn unknown(code: Code, name: &str, known: &[&str]) -> Self {
        let name = excerpt(name);
        let noun = if code == Code::UnknownParameter { "parameter" } else { "field" };
        let hint = match likely_spelling(&name, known) {
            Some(likely) => format!("Did you mean `{likely}`?"),
            None if known.is_empty() => "None are taken here.".to_owned(),
            None => format!("The {noun}s are: {}.", known.join(", ")),
        };
        Self::new(code, format!("Unknown {noun} `{name}`. {hint}")).at(&name)
    }

    pub fn body(&self) -> ErrorBody {
        let code = match (&self.field, self.code) {
            (Some(field), Code::Invalid) => format!("invalid_{}", field.split('.').next().unwrap_or(field)),
            _ => self.code.entry().1.to_owned(),
        };
        ErrorBody { error: self.message.clone(), code, field: self.field.clone() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

/// The start of what a user sent, short enough to quote back.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn likely_spelling<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = known.iter().map(|candidate| (strsim::jaro_winkler(&name, candidate), *candidate));
    scored.filter(|(score, _)| *score >= 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}
