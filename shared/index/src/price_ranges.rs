//! The price facet: ranges of amounts, kept apart by currency.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use nearby_domain::Money;

use crate::facet_count::FacetCount;

/// How many currencies the facet shows, and a sort by price keeps apart.
const MOST_CURRENCIES: usize = 8;
/// Where each range starts, in cents. The first is for what is free.
#[rustfmt::skip]
const PRICE_STEPS: [u64; 17] = [
    0, 1, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 500_000, 1_000_000, 2_500_000, 5_000_000,
    10_000_000, 25_000_000, 100_000_000,
];
const FREE: &str = "0";

/// The number of the price's range and its currency, as in "3 EUR". What is free is so in every currency.
pub(crate) fn stored_value(price: Money, currency: &str) -> String {
    match PRICE_STEPS.partition_point(|step| *step <= price.cents()) - 1 {
        0 => FREE.to_owned(),
        range => format!("{range} {currency}"),
    }
}

/// The currency in a stored value of the price facet.
pub fn currency_of_range(stored: &str) -> Option<&str> {
    stored.split_once(' ').map(|(_, currency)| currency)
}

/// The commonest first. An index of an earlier format, which is searched until it is rebuilt, names none.
pub(crate) fn currencies(stored: &[(String, u64)]) -> Vec<&str> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for (value, count) in stored.iter().filter(|(value, _)| value != FREE) {
        let Some(currency) = currency_of_range(value) else { return Vec::new() };
        *counts.entry(currency).or_default() += count;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(_, count)| Reverse(*count));
    counts.into_iter().take(MOST_CURRENCIES).map(|(currency, _)| currency).collect()
}

pub(crate) fn counts(stored: &[(String, u64)]) -> Vec<FacetCount> {
    let currencies = currencies(stored);
    let mut rows: BTreeMap<(Option<usize>, usize), u64> = BTreeMap::new();
    for (value, count) in stored {
        let Some(range) = value.split(' ').next().and_then(|range| range.parse().ok()) else { continue };
        let currency = currency_of_range(value).filter(|_| currencies.len() > 1);
        let rank = currencies.iter().position(|shown| Some(*shown) == currency);
        if currency.is_none() || rank.is_some() {
            *rows.entry((rank, range)).or_default() += count;
        }
    }
    rows.into_iter().filter_map(|((rank, range), count)| row(range, rank.map(|at| currencies[at]), count)).collect()
}

fn row(range: usize, currency: Option<&str>, count: u64) -> Option<FacetCount> {
    let min = *PRICE_STEPS.get(range)? as f64 / 100.0;
    let max = PRICE_STEPS.get(range + 1).map(|next| (next - 1) as f64 / 100.0);
    let amounts = max.map_or_else(|| format!("{min}-"), |max| format!("{min}-{max}"));
    let value = currency.map_or_else(|| amounts.clone(), |currency| format!("{amounts} {currency}"));
    Some(FacetCount { value, count, min: Some(min), max, currency: currency.map(str::to_owned) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(stored: &[(&str, u64)]) -> Vec<String> {
        let stored = Vec::from_iter(stored.iter().map(|(value, count)| ((*value).to_owned(), *count)));
        counts(&stored).iter().map(|row| format!("{}: {}", row.value, row.count)).collect()
    }

    #[test]
    fn only_several_currencies_are_named() {
        assert_eq!(rows(&[("2 RUB", 1), ("0", 4)]), ["0-0: 4", "10-24.99: 1"]);
        let mixed = rows(&[("2 EUR", 1), ("10 RUB", 1), ("2 RUB", 1), ("0", 4)]);
        assert_eq!(mixed, ["0-0: 4", "10-24.99 RUB: 1", "5000-9999.99 RUB: 1", "10-24.99 EUR: 1"]);
    }

    #[test]
    fn values_of_the_earlier_format_are_counted_as_before() {
        assert_eq!(rows(&[("2", 5), ("2 EUR", 1), ("2 RUB", 1)]), ["10-24.99: 7"]);
    }
}
