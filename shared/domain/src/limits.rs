//! Limits on what a request may hold. docs/limits.md lists them for users.

pub const TITLE_CHARS: usize = 255;
pub const DESCRIPTION_CHARS: usize = 20_000;
/// Categories, tags, brands and other short labels.
pub const LABEL_CHARS: usize = 100;
pub const NOTE_CHARS: usize = 2_000;
pub const CONTACT_CHARS: usize = 500;
pub const EXTERNAL_ID_CHARS: usize = 200;
pub const URL_CHARS: usize = 2_000;
pub const URLS: usize = 30;
pub const LABELS: usize = 50;
pub const SPECIFICATIONS_BYTES: usize = 32 * 1024;
/// A longer key of `specifications` cannot be filtered by.
pub const SPEC_KEY_CHARS: usize = 50;
/// How many values of a listing's `specifications` can be filtered by.
pub const SPEC_VALUES: usize = 500;
/// The greatest size of a number in `specifications`. Whole numbers up to it are exact as doubles.
pub const SPEC_NUMBER: f64 = 1e15;
/// Well under DynamoDB's 400 kB an item.
pub const LISTING_BYTES: usize = 256 * 1024;
/// Half the Earth's circumference, rounded up: a radius that covers the globe.
pub const DISTANCE_KM: f64 = 20_100.0;

pub const CATEGORIES: usize = 500;
/// All categories are one item of the table.
pub const CATEGORIES_BYTES: usize = 256 * 1024;
pub const SUBCATEGORIES: usize = 100;
pub const ATTRIBUTES: usize = 30;
pub const ATTRIBUTE_VALUES: usize = 500;
pub const UNIT_CHARS: usize = 20;
pub const LANGUAGES: usize = 30;

pub const BODY_BYTES: usize = 1024 * 1024;
/// Lambda takes 6 MB, including the event around the body.
pub const BATCH_BODY_BYTES: usize = 5 * 1024 * 1024;
/// API Gateway hands it to Lambda in base64, which adds a third.
pub const PHOTO_BYTES: usize = 4 * 1024 * 1024;
pub const UPLOADS_PER_DAY: u32 = 300;
/// A file of listings, which reaches Lambda in base64 as a photo does.
pub const IMPORT_FILE_BYTES: usize = 4 * 1024 * 1024;
pub const FEED_NAME_CHARS: usize = 255;
pub const JSON_DEPTH: usize = 32;
pub const BATCH_ROWS: usize = 500;
pub const MULTI_GET_IDS: usize = 100;
pub const QUERY_STRING_BYTES: usize = 8 * 1024;

pub const QUERY_CHARS: usize = 500;
pub const FILTER_VALUES: usize = 20;
/// With the longest query, this stays under the 1,024 clauses that OpenSearch takes.
pub const FILTER_CONDITIONS: usize = 100;
pub const FILTER_DEPTH: usize = 8;
/// Facets on specifications in one search.
pub const FACETS: usize = 30;
pub const FACET_VALUES: usize = 1_000;
pub const PAGE_SIZE: usize = 100;
pub const PAGED_RESULTS: usize = 10_000;
pub const SUGGESTIONS: usize = 20;
