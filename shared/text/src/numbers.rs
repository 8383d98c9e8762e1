//! Numbers as people write them: with decimal commas, with groups of thousands, as fractions and in lists.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::fold::MOST_LETTERS;

/// Two numbers that rise by no more than this are sizes: 42,44 and 98,104.
const WIDEST_STEP_OF_TWO: u32 = 6;
const WIDEST_STEP_OF_MANY: u32 = 20;
/// Below it, two numbers around a comma are a decimal.
const LEAST_SIZE_OF_TWO: u32 = 10;
const FRACTIONS_OF_AN_INCH: [u32; 3] = [16, 32, 64];

/// What may stand between the digits of a run.
pub(crate) fn is_separator(sign: char) -> bool {
    matches!(sign, '.' | ',' | '/')
}

/// The spans of the numbers in a run of digits and separators, or `None` if it is one number.
/// `is_quantity` says that a unit or a currency follows, which makes 12,15 a decimal.
pub(crate) fn list_items(run: &str, is_quantity: &dyn Fn() -> bool) -> Option<Vec<Range<usize>>> {
    let separator = list_separator(run, is_quantity)?;
    let mut items = Vec::new();
    let mut start = 0;
    for item in run.split(separator) {
        // Sizes with a slash may be listed with commas: 38/40,42/44.
        let inner = if item.contains('/') { list_items(item, is_quantity) } else { None };
        match inner {
            Some(inner) => items.extend(inner.into_iter().map(|span| start + span.start..start + span.end)),
            None => items.push(start..start + item.len()),
        }
        start += item.len() + 1;
    }
    Some(items)
}

fn list_separator(run: &str, is_quantity: &dyn Fn() -> bool) -> Option<char> {
    let commas = run.matches(',').count();
    if run.contains('/') {
        let lists_pairs = commas > 0 && run.split(',').all(|item| item.contains('/'));
        return if lists_pairs { Some(',') } else { (!is_fraction(run)).then_some('/') };
    }
    if commas == 0 {
        return (run.matches('.').count() > 1 && rises(run, '.', WIDEST_STEP_OF_MANY)).then_some('.');
    }
    let is_list = if commas == 1 && !run.contains('.') {
        let starts_with_size = run.split(',').next().and_then(size).is_some_and(|first| first >= LEAST_SIZE_OF_TWO);
        starts_with_size && rises(run, ',', WIDEST_STEP_OF_TWO) && !is_quantity()
    } else {
        rises(run, ',', WIDEST_STEP_OF_MANY) || !(is_grouped(run) || whole_and_decimals(run).is_some())
    };
    is_list.then_some(',')
}

fn size(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| !digits.starts_with('0'))
}

fn rises(run: &str, separator: char, widest_step: u32) -> bool {
    let sizes = run.split(separator).map(size);
    let step = |(size, next): (Option<u32>, Option<u32>)| next?.checked_sub(size?);
    sizes.clone().zip(sizes.skip(1)).all(|pair| step(pair).is_some_and(|step| (1..=widest_step).contains(&step)))
}

/// 3/4 and 5/16 are fractions. 38/40, 30/32 and 12/2 are two numbers each.
pub(crate) fn is_fraction(number: &str) -> bool {
    let parts = number.split_once('/').and_then(|(above, below)| size(above).zip(size(below)));
    parts.is_some_and(|(above, below)| {
        above < below && (below < 10 || (above % 2 == 1 && FRACTIONS_OF_AN_INCH.contains(&below)))
    })
}

fn is_grouped(number: &str) -> bool {
    number.split_once(['.', ',']).is_some_and(|(first, rest)| {
        first.len() <= 3 && !first.starts_with('0') && rest.split(['.', ',']).all(|group| group.len() == 3)
    })
}

/// The two sides of the decimal sign in `1,5`, `1.234,5` or `1,234.5`.
fn whole_and_decimals(number: &str) -> Option<(&str, &str)> {
    let (whole, rest) = number.split_at(number.rfind(['.', ','])?);
    let (sign, decimals) = rest.split_at(1);
    (!whole.contains(['.', ',']) || (is_grouped(whole) && !whole.contains(sign))).then_some((whole, decimals))
}

/// `15,000` and `15.000` are 15000, and `1,50` is 1.5. `2,00` is 2.0, since a Golf 2.0 is no Golf 2.
pub(crate) fn plain(text: &str) -> String {
    let number: String = if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        text[..text.len().min(MOST_LETTERS)].to_owned()
    } else {
        text.nfkc().filter(|c| c.is_alphanumeric() || is_separator(*c)).take(MOST_LETTERS).collect()
    };
    if !number.contains(['.', ',']) {
        return number;
    }
    if is_grouped(&number) {
        return number.replace(['.', ','], "");
    }
    let Some((whole, decimals)) = whole_and_decimals(&number) else { return number.replace(',', ".") };
    let decimals = decimals.trim_end_matches('0');
    [whole.replace(['.', ','], "").as_str(), ".", if decimals.is_empty() { "0" } else { decimals }].concat()
}
