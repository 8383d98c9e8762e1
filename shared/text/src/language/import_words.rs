//! The words of a language that the importer understands in headers and cells.

type Words = &'static [&'static str];

/// Each of the API's values, with the words that mean it.
pub type Meanings = &'static [(&'static str, Words)];

/// The currencies that are called dollar or written `$`, the likeliest first.
pub const DOLLARS: Words = &["USD", "CAD", "AUD", "NZD", "MXN", "SGD", "HKD", "ARS", "CLP", "COP", "TWD"];

/// All words are in lower case and keep their accents, unless a field says otherwise. Any list may be empty.
pub struct ImportWords {
    /// Rows of a listing's field, a rank, and headers for that field separated by commas. Spaces and punctuation
    /// are ignored. If a file has several headers for one field, the lowest rank wins, then the earlier language,
    /// then the earlier header. A field's own name always matches, and wins over all of these.
    pub headers: &'static [(&'static str, u8, &'static str)],
    /// Words that do not change a header's meaning, as in "Product price (incl. VAT)".
    pub header_fillers: Words,
    /// WooCommerce's English headers, each with the header that a shop in this language exports.
    pub woocommerce_headers: &'static [(&'static str, &'static str)],

    pub yes: Words,
    pub no: Words,
    /// A cell with one of these counts as empty.
    pub no_value: Words,
    /// The labels of a row of sums, which is no listing.
    pub totals: Words,
    /// What a spreadsheet shows for a broken formula, in upper case.
    pub spreadsheet_errors: Words,
    pub listing_types: Meanings,
    pub statuses: Meanings,
    pub availabilities: Meanings,
    /// What may follow a count, as in "12 pcs".
    pub count_units: Words,
    /// What may follow a distance.
    pub kilometres: Words,

    /// The currencies that a name can mean, the likeliest first, with that name's spellings.
    pub currencies: &'static [(Words, Words)],
    pub price_free: Words,
    pub price_on_request: Words,
    /// What follows a price that can be negotiated.
    pub price_negotiable: Words,
    /// What comes before a lowest price, with the space after it.
    pub price_from: Words,
    /// What stands between a price and its unit, with the spaces around it.
    pub price_per: Words,

    /// How each month's names start, from January on.
    pub months: [Words; 12],
    /// How the names of weekdays start. They are skipped.
    pub weekdays: Words,
    /// Whole words that are skipped in a date.
    pub date_fillers: Words,
    /// What may follow a time of day.
    pub time_suffixes: Words,
}
