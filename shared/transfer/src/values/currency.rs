//! Currency signs, names and codes.

/// Each spelling with the currencies that use it. The first is meant unless the file or a flag names another.
const SIGNS: &[(&[&str], &[&str])] = &[
    (&["€", "euro", "euros", "евро"], &["EUR"]),
    (
        &["$", "dollar", "dollars", "долл"],
        &["USD", "CAD", "AUD", "NZD", "MXN", "SGD", "HKD", "ARS", "CLP", "COP", "TWD"],
    ),
    (&["us$"], &["USD"]),
    (&["c$", "ca$"], &["CAD"]),
    (&["a$", "au$"], &["AUD"]),
    (&["r$"], &["BRL"]),
    (&["£"], &["GBP", "EGP"]),
    (&["₽", "rur"], &["RUB"]),
    (&["р", "руб", "рубль", "рубля", "рублей", "рублях"], &["RUB", "BYN"]),
    (&["₴", "грн"], &["UAH"]),
    (&["₸", "тг", "тенге"], &["KZT"]),
    (&["fr", "sfr", "franken"], &["CHF"]),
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
    by_sign.or_else(|| CODES.iter().find(|code| code.eq_ignore_ascii_case(&sign)).map(std::slice::from_ref))
}
