//! Settings from the environment. One that is missing or wrong stops start-up with its name.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;

use anyhow::{Context, anyhow};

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
        let value = self.0.get(name).map(|value| value.trim()).filter(|value| !value.is_empty());
        value.map(|value| value.parse().map_err(|error| anyhow!("the setting {name} is wrong: {error}"))).transpose()
    }

    pub fn required<T: FromStr<Err: Display>>(&self, name: &str) -> anyhow::Result<T> {
        self.optional(name)?.with_context(|| format!("the setting {name} is missing"))
    }
}
