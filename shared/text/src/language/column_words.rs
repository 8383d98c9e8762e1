//! The words from which the importer infers what a column is when its header is no usual name.

type Words = &'static [&'static str];

/// Words separated by spaces. Each is compared with every word of a header, and `*` at either end stands for any letters.
type Patterns = &'static str;

/// All words are in lower case and keep their accents. Any list may be empty.
pub struct ColumnWords {
    /// Rows of a listing's field and less usual headers for it, separated by commas. They count only if the cells bear
    /// them out, and play no part in the ids that an import makes up.
    pub headers: &'static [(&'static str, &'static str)],
    /// Words that do not change such a header's meaning, as in "is visible".
    pub fillers: Words,
    /// Headers of a price that replaces the regular one, separated by commas.
    pub sale_prices: &'static str,
    /// Headers that may be the price or what the seller paid.
    pub vague_prices: Words,

    /// First parts of a compound that only say that it is about the goods, as in Artikelname.
    pub goods_modifiers: Patterns,
    /// Last parts that decide a compound's meaning whatever comes before them.
    pub compound_heads: Words,
    /// Last parts that leave the meaning to the first part, as in Markenname.
    pub compound_names: Words,

    pub price: Patterns,
    /// What raises or lowers a price.
    pub discount: Patterns,
    /// What says whether or when a sale price applies.
    pub sale: Patterns,
    /// What makes a price another one than buyers pay now.
    pub other_price: Patterns,
    pub currency: Patterns,
    pub visibility: Patterns,
    /// What is about visibility only by itself or with a place: "Show on site", but not "Show price".
    pub weak_visibility: Patterns,
    /// Where or for what a listing may be shown, with the small words that go with it.
    pub place: Patterns,
    /// What makes a header be about something else than the listing itself, or changes its unit.
    pub other_subject: Patterns,
    /// What makes a header a number of things, as in "units sold".
    pub count: Patterns,
    pub negation: Patterns,

    /// For a workbook's sheet of categories, and its columns.
    pub category: Patterns,
    pub id: Patterns,
    pub parent: Patterns,
    pub name: Patterns,
}
