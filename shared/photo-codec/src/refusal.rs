//! Why a picture is not taken, in sentences for the person who sent it.

use crate::limits::{MOST_PIXELS, MOST_SIDE};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("The body is empty. Send the bytes of a JPEG, PNG or WebP file.")]
    Empty,
    #[error("The body is {0}. Send the bytes of a JPEG, PNG or WebP file.")]
    OtherFormat(&'static str),
    #[error("The picture is cut short: the end of the file is missing.")]
    Truncated,
    #[error("The picture is damaged: {0}.")]
    Damaged(String),
    #[error(
        "The picture has {width} × {height} pixels. It may have {} million, and {MOST_SIDE} on a side.",
        MOST_PIXELS / 1_000_000
    )]
    TooManyPixels { width: u32, height: u32 },
}

impl Refusal {
    pub(crate) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string().trim_end_matches(['.', '\n']).to_owned())
    }
}
