//! How a listing's fields appear in imported and exported files.

/// How the cells of a column are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    Text,
    /// Text that may come as HTML.
    Prose,
    Money,
    Currency,
    /// A whole number, with or without a unit such as "pcs".
    Count,
    /// A number without a unit.
    Decimal,
    Kilometres,
    Latitude,
    Longitude,
    Point,
    /// A town's name.
    Town,
    Flag,
    Time,
    Labels,
    Urls,
    /// A listing's type.
    Type,
    Status,
    Availability,
    Contact,
    Specifications,
    Schedule,
    /// An object or a list of objects, written as JSON.
    Json,
}
