//! Reads the conditions that people put among a query's words: a price, "free", "near me" and a town.

use nearby_domain::Money;

use crate::currency::{Codes, codes_for};
use crate::language::{ConditionWords, LANGUAGES};
use crate::stop_words::is_stop_word;
use crate::{fold, meaning, numbers};

/// Without a currency, a smaller number is more likely an age or a size.
const LEAST_BARE_PRICE: f64 = 10.0;
/// Without a currency these are years, as in "Golf ab 2015". Only 2000 is round enough to be a price.
const YEARS: [std::ops::RangeInclusive<f64>; 2] = [1951.0..=1999.0, 2001.0..=2049.0];
const MOST_WORDS_IN_A_TOWN: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Conditions<Town> {
    /// What is left of the query. It may be empty.
    pub words: String,
    pub price_min: Option<Money>,
    pub price_max: Option<Money>,
    /// Those that the price's sign can stand for.
    pub currencies: Option<Codes>,
    pub is_near_me: bool,
    pub town: Option<Town>,
}

/// A run of characters without spaces.
struct Piece<'q> {
    typed: &'q str,
    /// In lower case, without accents or a final comma. Empty inside quotes, where nothing is a condition.
    folded: String,
}

struct Amount {
    value: Money,
    currencies: Option<Codes>,
    pieces: usize,
}

fn pieces_of(query: &str) -> Vec<Piece<'_>> {
    let mut is_quoted = false;
    let piece = |typed| {
        // The quote of 27" is a unit.
        let is_inches = !is_quoted && str::starts_with(typed, char::is_numeric);
        let quotes = if is_inches { 0 } else { str::matches(typed, ['"', '“', '”', '„', '«', '»']).count() };
        let lower = str::trim_end_matches(typed, [',', '?', '!']).to_lowercase();
        let folded =
            if is_quoted || quotes > 0 { String::new() } else { fold::without_accents(&lower).unwrap_or(lower) };
        is_quoted ^= quotes % 2 == 1;
        Piece { typed, folded }
    };
    query.split_whitespace().map(piece).collect()
}

/// How many pieces the longest phrase of the list takes up at the start.
fn phrase_at(pieces: &[Piece<'_>], list: fn(&ConditionWords) -> &'static [&'static str]) -> Option<usize> {
    let phrases = LANGUAGES.iter().flat_map(|language| list(&language.query.conditions));
    let length = |phrase: &&str| {
        let fits = phrase.split(' ').enumerate().all(|(at, word)| pieces.get(at).is_some_and(|it| it.folded == word));
        fits.then(|| phrase.split(' ').count())
    };
    phrases.filter_map(length).max()
}

fn is_any(piece: Option<&Piece<'_>>, list: fn(&ConditionWords) -> &'static [&'static str]) -> bool {
    piece.is_some_and(|piece| phrase_at(std::slice::from_ref(piece), list).is_some())
}

/// `100`, `€50`, `50 €`, `5000руб` or `5 000 руб`.
fn amount_at(pieces: &[Piece<'_>]) -> Option<Amount> {
    let sign_at = |at: usize| codes_for(pieces.get(at)?.typed.trim_end_matches([',', '?', '!']));
    let mut currencies = sign_at(0);
    let mut used = usize::from(currencies.is_some());
    let mut text = pieces.get(used)?.folded.clone();
    used += 1;
    let is_thousands = |piece: &&Piece<'_>| piece.folded.bytes().take_while(u8::is_ascii_digit).count() == 3;
    while let Some(group) = pieces.get(used).filter(is_thousands).filter(|_| text.ends_with(char::is_numeric)) {
        text.push_str(&group.folded);
        used += 1;
    }
    let (before, rest) = text.split_at(text.find(char::is_numeric)?);
    let (number, after) =
        rest.split_at(rest.find(|c: char| !c.is_numeric() && !matches!(c, '.' | ',')).unwrap_or(rest.len()));
    let number = numbers::plain(number.trim_end_matches(['.', ',']));
    for sign in [before, after.trim_start_matches(['.', ',', '-'])] {
        if !sign.is_empty() {
            currencies = Some(codes_for(sign)?);
        }
    }
    if let (None, Some(following)) = (currencies, sign_at(used)) {
        currencies = Some(following);
        used += 1;
    }
    Some(Amount { value: number.parse().ok()?, currencies, pieces: used })
}

impl<Town> Conditions<Town> {
    /// `None` if the query has no condition. `find_town` is given the words after "in" as they were typed.
    pub fn read(query: &str, find_town: impl Fn(&str) -> Option<Town>) -> Option<Self> {
        let pieces = pieces_of(query);
        let mut conditions = Self {
            words: String::new(),
            price_min: None,
            price_max: None,
            currencies: None,
            is_near_me: false,
            town: None,
        };
        let mut words: Vec<&Piece<'_>> = Vec::new();
        let mut at = 0;
        while at < pieces.len() {
            let rest = &pieces[at..];
            let taken = conditions
                .take_price(rest)
                .or_else(|| conditions.take_free(rest, &words))
                .or_else(|| conditions.take_near_me(rest))
                .or_else(|| conditions.take_town(rest, words.last().copied(), &find_town));
            words.extend(taken.is_none().then_some(&pieces[at]));
            at += taken.unwrap_or(1);
        }
        if words.len() == pieces.len() {
            return None;
        }
        if !words.iter().all(|word| is_stop_word(&word.folded) || is_any(Some(word), |it| it.anything)) {
            conditions.words = Vec::from_iter(words.iter().map(|word| word.typed)).join(" ");
        }
        Some(conditions)
    }

    /// Each `take_` function returns how many pieces it has read.
    fn take_price(&mut self, pieces: &[Piece<'_>]) -> Option<usize> {
        let bound = |start: usize, list| {
            let phrase = phrase_at(&pieces[start..], list)?;
            let amount = amount_at(&pieces[start + phrase..])?;
            Some(Amount { pieces: phrase + amount.pieces, ..amount })
        };
        let least = bound(0, |it| it.at_least);
        let between = bound(0, |it| it.between);
        let most = match (&least, &between) {
            (_, Some(first)) => Some(bound(first.pieces, |it| it.and)?),
            (Some(first), _) => bound(first.pieces, |it| it.at_most),
            (None, None) => Some(bound(0, |it| it.at_most)?),
        };
        let least = between.or(least);
        let amounts = Vec::from_iter(least.iter().chain(&most));
        let used: usize = amounts.iter().map(|amount| amount.pieces).sum();
        let currencies = amounts.iter().find_map(|amount| amount.currencies);
        let is_plausible = |amount: &&Amount| {
            let value = amount.value.cents() as f64 / 100.0;
            value >= LEAST_BARE_PRICE && !YEARS.iter().any(|years| years.contains(&value))
        };
        // Any other word after a bare number may be its unit: "bis 100 kg", "over 12 years".
        if currencies.is_none() && !(ends_condition(&pieces[used..]) && amounts.last().is_some_and(is_plausible)) {
            return None;
        }
        if least.as_ref().zip(most.as_ref()).is_some_and(|(least, most)| least.value > most.value) {
            return None;
        }
        self.price_min = least.map(|amount| amount.value).or(self.price_min);
        self.price_max = most.map(|amount| amount.value).or(self.price_max);
        self.currencies = currencies.or(self.currencies);
        Some(used)
    }

    fn take_free(&mut self, pieces: &[Piece<'_>], before: &[&Piece<'_>]) -> Option<usize> {
        // "Gluten free" is no price.
        let leads = before.iter().all(|word| is_stop_word(&word.folded) || is_any(Some(word), |it| it.asking));
        let used = phrase_at(pieces, |it| it.free).or(phrase_at(pieces, |it| it.free_at_start).filter(|_| leads))?;
        let starts_a_name = |next: &Piece<'_>| meaning::is_name(&[pieces[0].folded.as_str(), &next.folded].concat());
        let neighbours = [before.last().copied(), pieces.get(used)];
        if neighbours.into_iter().any(|word| is_any(word, |it| it.not_free))
            || pieces.get(used).is_some_and(starts_a_name)
        {
            return None;
        }
        self.price_max = Some("0".parse().ok()?);
        Some(used)
    }

    fn take_near_me(&mut self, pieces: &[Piece<'_>]) -> Option<usize> {
        let used = phrase_at(pieces, |it| it.near_me).filter(|used| ends_condition(&pieces[*used..]))?;
        self.is_near_me = true;
        Some(used)
    }

    fn take_town(
        &mut self,
        pieces: &[Piece<'_>],
        before: Option<&Piece<'_>>,
        find_town: &impl Fn(&str) -> Option<Town>,
    ) -> Option<usize> {
        let start = phrase_at(pieces, |it| it.in_town).filter(|_| !is_any(before, |it| it.not_before_town))?;
        let ends = (start + 1..=pieces.len().min(start + MOST_WORDS_IN_A_TOWN)).rev();
        let (town, end) = ends.filter(|end| ends_condition(&pieces[*end..])).find_map(|end| {
            let typed = Vec::from_iter(pieces[start..end].iter().map(|piece| piece.typed)).join(" ");
            let is_quoted = pieces[start..end].iter().any(|piece| piece.folded.is_empty());
            Some((find_town(typed.trim_end_matches([',', '.', '?', '!'])).filter(|_| !is_quoted)?, end))
        })?;
        self.town = Some(town);
        Some(end)
    }
}

/// Whether nothing follows, or what follows starts another phrase.
fn ends_condition(rest: &[Piece<'_>]) -> bool {
    let starts_phrase = |list| phrase_at(rest, list).is_some();
    rest.first().is_none_or(|next| is_stop_word(&next.folded))
        || [starts_phrase(|it| it.at_most), starts_phrase(|it| it.at_least)].contains(&true)
        || [starts_phrase(|it| it.free), starts_phrase(|it| it.near_me), starts_phrase(|it| it.in_town)].contains(&true)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The words that are left, then each condition.
    fn read(query: &str) -> Option<String> {
        let find_town = |typed: &str| ["Dublin", "New York", "Москве"].into_iter().find(|town| *town == typed);
        let conditions = Conditions::read(query, find_town)?;
        let parts = [
            Some(conditions.words),
            conditions.price_min.map(|price| format!(">={}", price.cents() / 100)),
            conditions.price_max.map(|price| format!("<={}", price.cents() / 100)),
            conditions.currencies.map(|codes| codes[0].to_owned()),
            conditions.is_near_me.then(|| "near".to_owned()),
            conditions.town.map(str::to_owned),
        ];
        Some(Vec::from_iter(parts.into_iter().flatten()).join("|"))
    }

    #[test]
    fn conditions_are_taken_out_of_the_words() {
        for (query, expected) in [
            ("bike under 100", "bike|<=100"),
            ("under $1,500 camera", "camera|<=1500|USD"),
            ("sofa between 50 and 200", "sofa|>=50|<=200"),
            ("Fahrrad bis 50 €", "Fahrrad|<=50|EUR"),
            ("Auto bis 2.500 Euro", "Auto|<=2500|EUR"),
            ("диван от 1000 до 5 000 руб", "диван|>=1000|<=5000|RUB"),
            ("monitor 27\" under 100", "monitor 27\"|<=100"),
            ("Lampe bis 49,50 €", "Lampe|<=49|EUR"),
            ("free stuff", "|<=0"),
            ("free firewood near me", "firewood|<=0|near"),
            ("Sofa zu verschenken", "Sofa|<=0"),
            ("котёнок даром", "котёнок|<=0"),
            ("van in New York under 80", "van|<=80|New York"),
            ("репетитор в Москве", "репетитор|Москве"),
        ] {
            assert_eq!(read(query).as_deref(), Some(expected), "{query}");
        }
    }

    #[test]
    fn look_alikes_stay_words() {
        for query in [
            "under cabinet light",
            "gluten free",
            "free standing bath",
            "made in Dublin",
            "Waage bis 100 kg",
            "Golf ab 2015",
            "toys under 3",
            "куртка до 134 см",
            "куртка до -30",
            "\"bike under 100\"",
            "under 99999999999999 €",
        ] {
            assert_eq!(read(query), None, "{query}");
        }
    }
}
