//! Currency signs, names and codes.

use crate::language::{DOLLARS, LANGUAGES};

/// Signs that belong to no language, with the currencies that use them. The first is meant unless the file or a flag
/// names another.
const SIGNS: &[(&[&str], &[&str])] = &[
    (&["€"], &["EUR"]),
    (&["$"], DOLLARS),
    (&["us$"], &["USD"]),
    (&["c$", "ca$"], &["CAD"]),
    (&["a$", "au$"], &["AUD"]),
    (&["r$"], &["BRL"]),
    (&["£"], &["GBP", "EGP"]),
    (&["₽", "rur"], &["RUB"]),
    (&["₴"], &["UAH"]),
    (&["₸"], &["KZT"]),
    (&["fr", "sfr"], &["CHF"]),
    (&["zł"], &["PLN"]),
    (&["kč"], &["CZK"]),
    (&["¥", "円"], &["JPY", "CNY"]),
    (&["₹"], &["INR"]),
    (&["₺"], &["TRY"]),
    (&["₪"], &["ILS"]),
    (&["₩"], &["KRW"]),
];

/// Codes that are recognised beside a number or in a header, where any three letters could be a unit.
const CODES: &[&str] = &[
    "AED", "AMD", "ARS", "AUD", "AZN", "BGN", "BRL", "BYN", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "EGP",
    "EUR", "GBP", "GEL", "HKD", "HUF", "IDR", "ILS", "INR", "ISK", "JPY", "KES", "KGS", "KRW", "KZT", "MDL", "MXN",
    "MYR", "NGN", "NOK", "NZD", "PHP", "PKR", "PLN", "RON", "RSD", "RUB", "SAR", "SEK", "SGD", "THB", "TRY", "TWD",
    "UAH", "USD", "UZS", "VND", "ZAR",
];

/// The currencies that a sign can stand for, the likeliest first.
pub type Codes = &'static [&'static str];

pub fn codes_for(sign: &str) -> Option<Codes> {
    let sign = sign.trim().trim_end_matches('.').to_lowercase();
    let by_sign = SIGNS.iter().find(|(spellings, _)| spellings.contains(&sign.as_str())).map(|(_, codes)| *codes);
    let mut names = LANGUAGES.iter().flat_map(|language| language.import.currencies);
    let by_name = || names.find(|(_, spellings)| spellings.contains(&sign.as_str())).map(|(codes, _)| *codes);
    by_sign
        .or_else(by_name)
        .or_else(|| CODES.iter().find(|code| code.eq_ignore_ascii_case(&sign)).map(std::slice::from_ref))
}
