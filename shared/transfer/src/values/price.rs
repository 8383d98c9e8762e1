//! Prices as they stand on a price list: `1.234,50 €`, `4 850р.`, `from $20/hour`, `120 VB`, `free`.

use nearby_text::language::words_of_all;

use super::Cause;
use super::currency::{self, Codes};
use super::number::Number;
use super::words::is_among;

const NOT_A_PRICE: Cause = "is not a price such as 12.50, 12,50 € or free";

#[derive(Debug, Default, PartialEq)]
pub struct Price {
    /// `None` for a price on request.
    pub amount: Option<Number>,
    pub currency: Option<Codes>,
    pub unit: Option<String>,
    pub is_negotiable: bool,
    pub is_lowest: bool,
}

impl Price {
    /// Takes text that has been through [`super::text::folded`].
    pub fn parse(mut text: &str) -> Result<Self, Cause> {
        let mut price = Self::default();
        if let Some(rest) = words_of_all(|it| it.import.price_negotiable).find_map(|word| text.strip_suffix(word)) {
            text = rest.trim_end_matches([' ', ',']);
            price.is_negotiable = true;
        }
        let word = text.trim_end_matches(['.', '!']);
        if is_among(|it| it.import.price_free, word) {
            return Ok(Self { amount: Some(Number::Clear(0.0, None)), ..price });
        }
        if word.is_empty() || is_among(|it| it.import.price_on_request, word) {
            return Ok(price);
        }
        if let Some(rest) = words_of_all(|it| it.import.price_from).find_map(|word| text.strip_prefix(word)) {
            text = rest;
            price.is_lowest = true;
        }
        let mut separators = ["/"].into_iter().chain(words_of_all(|it| it.import.price_per));
        if let Some((rest, unit)) = separators.find_map(|word| text.split_once(word)) {
            // `100/150` is two prices, and `$10/€9` as well.
            if !unit.contains(char::is_alphabetic) || sign_and_number(unit).is_ok() {
                return Err(NOT_A_PRICE);
            }
            text = rest;
            price.unit = Some(unit.trim().to_owned());
        }
        let (currency, amount) = sign_and_number(text)?;
        Ok(Self { amount: Some(amount), currency, ..price })
    }
}

fn sign_and_number(text: &str) -> Result<(Option<Codes>, Number), Cause> {
    let mut start = text.find(|letter: char| letter.is_ascii_digit()).ok_or(NOT_A_PRICE)?;
    let end = text.rfind(|letter: char| letter.is_ascii_digit()).ok_or(NOT_A_PRICE)? + 1;
    // The point of `$.50` belongs to the number, and that of `Fr.50` to the sign.
    if text[..start].strip_suffix(['.', ',']).is_some_and(|before| !before.ends_with(char::is_alphabetic)) {
        start -= 1;
    }
    let before = text[..start].trim();
    let after = &text[end..];
    if before.contains(['-', '−', '(']) {
        return Err("is below zero");
    }
    // German lists write whole amounts as `12,-`.
    let after = after.strip_prefix([',', '.']).map_or(after, |rest| rest.trim_start_matches(['-', '–', '—'])).trim();
    let codes = |sign: &str| match sign {
        "" => Ok(None),
        sign => currency::codes_for(sign).map(Some).ok_or(NOT_A_PRICE),
    };
    let currency = match (codes(before)?, codes(after)?) {
        (Some(sign), Some(code)) if !sign.contains(&code[0]) => return Err("names two currencies"),
        (before, after) => after.or(before),
    };
    Ok((currency, Number::parse(&text[start..end]).map_err(|_| NOT_A_PRICE)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::text::folded;

    fn read(text: &str) -> (Option<f64>, Option<&'static str>) {
        let price = Price::parse(&folded(text)).unwrap();
        (price.amount.map(|amount| amount.value(None).unwrap()), price.currency.map(|codes| codes[0]))
    }

    #[test]
    fn amounts_come_with_their_currency() {
        assert_eq!(read("1.234,50 €"), (Some(1234.5), Some("EUR")));
        assert_eq!(read("4\u{a0}850р."), (Some(4850.0), Some("RUB")));
        assert_eq!(read("$1,200.00"), (Some(1200.0), Some("USD")));
        assert_eq!(read("$.50 CAD"), (Some(0.5), Some("CAD")));
        assert_eq!(read("Fr. 12.–"), (Some(12.0), Some("CHF")));
        assert_eq!(read("Free"), (Some(0.0), None));
        assert_eq!(read("auf Anfrage"), (None, None));
    }

    #[test]
    fn words_around_the_amount_are_kept() {
        let price = Price::parse("ab 20 €/std vb").unwrap();
        assert_eq!((price.is_lowest, price.is_negotiable, price.unit.as_deref()), (true, true, Some("std")));
    }

    #[test]
    fn anything_doubtful_is_refused() {
        for text in
            ["about 12", "10-20 €", "100/150", "100/150 руб", "-5", "(5)", "5-", "12 kg", "5k", "€5 usd", "#div/0!"]
        {
            assert!(Price::parse(text).is_err(), "{text}");
        }
    }
}
