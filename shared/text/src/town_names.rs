//! Decides whether the words after "in" name a town: "van in Dublin" does, and "sofa in orange" does not.

use crate::language::LANGUAGES;
use crate::meaning::{is_common_word, is_name, is_real_word};
use crate::stop_words::{is_describing_word, is_stop_word};

/// The least population at which a town wins over an everyday word of the same spelling.
const OVER_A_COMMON_WORD: u64 = 500_000;
const OVER_A_CAPITALISED_WORD: u64 = 50_000;
/// For a word that may be either, going by a word list that includes names.
const OVER_A_LISTED_WORD: u64 = 10_000;
const SHORTEST_TOWN: usize = 3;

/// The words as typed, and the names of which they may be a case: Москва for «в Москве».
pub fn town_names(typed: &str) -> Vec<String> {
    let lower = typed.to_lowercase();
    let endings = Vec::from_iter(LANGUAGES.iter().flat_map(|language| language.query.conditions.town_endings));
    let mut names = vec![String::new()];
    for word in lower.split(' ') {
        // In Ростове-на-Дону it is the first part that changes, and in Санкт-Петербурге the last.
        let cuts = word.find('-').into_iter().chain([word.len()]).map(|cut| word.split_at(cut));
        let bases = cuts.flat_map(|(head, tail)| {
            endings.iter().filter_map(move |(ending, base)| Some([head.strip_suffix(ending)?, base, tail].concat()))
        });
        let forms = Vec::from_iter([word.to_owned()].into_iter().chain(bases));
        names = names.iter().flat_map(|start| forms.iter().map(move |form| format!("{start} {form}"))).collect();
    }
    names.iter().map(|name| name.trim_start().to_owned()).collect()
}

/// Whether words that match a town of this size were meant as that town.
pub fn means_town(typed: &str, population: u64) -> bool {
    let words = crate::words(typed);
    let [word] = &words[..] else { return !words.iter().all(|word| is_stop_word(word) || is_describing_word(word)) };
    if word.chars().count() < SHORTEST_TOWN || is_stop_word(word) {
        return false;
    }
    let least = if is_describing_word(word) {
        OVER_A_COMMON_WORD
    } else if is_name(word) || is_common_word(word) {
        if typed.starts_with(char::is_uppercase) && !is_name(word) {
            OVER_A_CAPITALISED_WORD
        } else {
            OVER_A_COMMON_WORD
        }
    } else if is_real_word(word) {
        OVER_A_LISTED_WORD
    } else {
        0
    };
    population >= least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn russian_cases_lead_to_the_name() {
        for (typed, name) in [
            ("Москве", "москва"),
            ("Казани", "казань"),
            ("Нижнем Новгороде", "нижний новгород"),
            ("Ростове-на-Дону", "ростов-на-дону"),
            ("Санкт-Петербурге", "санкт-петербург"),
        ] {
            assert!(town_names(typed).contains(&name.to_owned()), "{typed}");
        }
    }

    #[test]
    fn an_everyday_word_is_a_town_only_if_that_is_large() {
        for (typed, population, is_town) in [
            ("Oranmore", 5_000, true),
            ("Essen", 590_000, true),
            ("Reading", 300_000, true),
            ("reading", 300_000, false),
            ("stock", 2_000, false),
            ("white", 20_000, false),
        ] {
            assert_eq!(means_town(typed, population), is_town, "{typed}");
        }
    }
}
