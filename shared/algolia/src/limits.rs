//! The protocol's own limits; those of every search apply too. docs/limits.md lists them for users.

pub const BODY_BYTES: usize = 128 * 1024;
pub const QUERIES: usize = 20;
/// What Lambda can return.
pub const ANSWER_BYTES: usize = 3_000_000;
/// In `facets`, `attributesToRetrieve` and the like.
pub const LISTED_ATTRIBUTES: usize = 30;
pub const FACET_HITS: usize = 100;
pub const SNIPPET_WORDS: usize = 200;
/// Highlight tags and the ellipsis.
pub const MARKER_CHARS: usize = 100;
