//! The one string that holds all of the table's text.

use crate::Outcome;
use crate::layout::SPAN_LENGTH_BITS;

pub const MOST_BYTES: usize = (1 << SPAN_LENGTH_BITS) - 1;

#[derive(Default)]
pub struct Text(String);

impl Text {
    /// Returns the span of what was added.
    pub fn add(&mut self, text: &str) -> Outcome<u32> {
        if text.len() > MOST_BYTES {
            return Err(format!("\"{text}\" is too long for the table").into());
        }
        let span = u32::try_from((self.0.len() as u64) << SPAN_LENGTH_BITS | text.len() as u64)?;
        self.0.push_str(text);
        Ok(span)
    }

    pub fn into_string(self) -> String {
        self.0
    }
}
