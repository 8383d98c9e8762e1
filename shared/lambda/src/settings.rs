//! Settings from the environment. One that is missing or wrong stops start-up with its name.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;

use anyhow::{Context, anyhow, ensure};
use url::Url;

pub struct Settings(HashMap<String, String>);

impl Settings {
    pub fn from_env() -> Self {
        let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        };
        Self(std::env::vars_os().filter_map(text).collect())
    }

    /// An empty setting counts as absent.
    pub fn optional<T: FromStr<Err: Display>>(&self, name: &str) -> anyhow::Result<Option<T>> {
        tracing::debug!(setting = name, "reading a setting");
        let value = self.0.get(name).map(|value| value.trim()).filter(|value| !value.is_empty());
        value.map(|value| value.parse().map_err(|error| anyhow!("the setting {name} is wrong: {error}"))).transpose()
    }

    pub fn required<T: FromStr<Err: Display>>(&self, name: &str) -> anyhow::Result<T> {
        self.optional(name)?.with_context(|| format!("the setting {name} is missing"))
    }
}

/// `host:9200` and an ARN are URLs too, and would fail only at the first call.
pub(crate) struct HttpUrl(pub Url);

impl FromStr for HttpUrl {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        url.map(Self).context("an address starts with http:// or https://")
    }
}

pub(crate) struct TableName(pub String);

impl FromStr for TableName {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let is_plain = text.bytes().all(|c| c.is_ascii_alphanumeric() || b"_-.".contains(&c));
        ensure!(is_plain && (3..=255).contains(&text.len()), "a table's name has 3 to 255 letters, digits, _, - and .");
        Ok(Self(text.to_owned()))
    }
}
