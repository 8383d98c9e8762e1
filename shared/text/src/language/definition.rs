//! What a language's module must say.

use frostem::Algorithm;

use super::column_words::ColumnWords;
use super::import_words::ImportWords;

/// All that Nearby knows about one language.
///
/// A *folded* word is in lower case and has no accents (`tur`). A *spelling* keeps its accents (`tür`).
pub struct Language {
    /// The ISO 639 code, which also names the web app's file of messages.
    pub code: &'static str,
    pub(crate) stemming: Stemming,
    pub(crate) detection: Detection,
    pub(crate) query: QueryWords,
    /// Each unit's name in the index, with its folded spellings separated by spaces. English lists every name.
    pub(crate) units: &'static [(&'static str, &'static str)],
    pub(crate) notation: Notation,
    /// Lower-case words that mark a title as a request, and that the title of an offer would not have.
    pub wanted_markers: &'static [&'static str],
    pub import: ImportWords,
    pub columns: ColumnWords,
}

/// The words around numbers and single letters. All are folded.
pub(crate) struct Notation {
    /// Each unit's name, with its spellings that have a space or a dot in them.
    pub unit_phrases: &'static [(&'static str, &'static [&'static str])],
    /// As `units`, for spellings that often mean something else. They are found both as the unit and as they stand.
    pub doubtful_units: &'static [(&'static str, &'static str)],
    /// The word for the sign of a negative temperature.
    pub minus: &'static str,
    /// After one of these words, a query's `-30` is a negative number and excludes nothing.
    pub before_minus: &'static [&'static str],
    /// After one of these words a letter is a name, even if it is also a word: vitamin a. Separated by spaces.
    pub before_letter: &'static str,
    /// The same, before one of these: a klasse.
    pub after_letter: &'static [&'static str],
}

/// How a folded word becomes the terms that are indexed and searched.
pub(crate) struct Stemming {
    /// The Snowball stemmer. Each needs its feature of the `frostem` crate.
    pub algorithm: Algorithm,
    /// Whether a folded word is in the language's script.
    pub is_in_script: fn(&str) -> bool,
    /// `None` for a script's main language, which stems every word in that script. Each further language of the
    /// script starts its stems with a prefix of its own, so that German `corn` from `corner` is not English `corn`.
    pub prefix: Option<&'static str>,
    /// The singular of a plural that the stemmer does not know.
    pub irregular_singular: fn(&str) -> Option<&'static str>,
    /// More stems of a word, given the word and its stem. Only a script's main language is asked.
    pub extra_stems: fn(&str, &str) -> Vec<String>,
    /// Removed when a word is compared with the synonyms, which use only the main language's stemmer.
    pub plural_endings: &'static [&'static str],
    /// Only for a language with a `prefix`.
    pub compounds: Option<Compounds>,
}

impl Stemming {
    /// The stemmer alone, with no further rules.
    pub const fn snowball(algorithm: Algorithm, is_in_script: fn(&str) -> bool) -> Self {
        Self {
            algorithm,
            is_in_script,
            prefix: None,
            irregular_singular: |_| None,
            extra_stems: |_, _| Vec::new(),
            plural_endings: &[],
            compounds: None,
        }
    }
}

/// Splits words that are made of several. Each function takes a spelling, and returns folded words.
pub(crate) struct Compounds {
    /// Whether the dictionary has this spelling as it stands, or with an ending.
    pub is_simple_word: fn(&str) -> bool,
    /// Every part of a compound, and of its parts.
    pub parts: fn(&str) -> Vec<String>,
    /// The two halves of a compound that is not a dictionary word itself.
    pub halves: fn(&str) -> Option<[String; 2]>,
    /// Whether the word is in the dictionary, or is made of words that are.
    pub is_known: fn(&str) -> bool,
}

/// How to tell the language from others in the same script.
pub(crate) struct Detection {
    /// Lower-case letters that the other languages do not use.
    pub own_letters: &'static [char],
    /// Whether a folded word looks typical of the language.
    pub is_typical: fn(&str) -> bool,
}

/// Words of a query that do not say what is searched for. All but the operator are folded.
pub(crate) struct QueryWords {
    /// Separated by spaces. They are optional in every query, whatever its language, so leave out any word that
    /// names a thing in one of the languages (bin, can, die, hat, man).
    pub stop_words: &'static str,
    /// Words left out for that reason. They are optional in a query that has a stop word of this language alone.
    pub ambiguous_stop_words: &'static [&'static str],
    /// Phrases such as "looking for", separated by commas. They are optional as a whole, though each word may
    /// matter on its own. The first that fits is taken, so a phrase comes before any shorter one that starts it.
    pub request_phrases: &'static str,
    /// As it must be typed.
    pub or_operator: &'static str,
    /// What follows one of these only describes the thing, as in "case for a phone". Separated by spaces.
    pub prepositions: &'static str,
    /// Whether the first of two nouns is the thing (чехол телефона) rather than the last (phone case).
    pub thing_comes_first: bool,
    /// Whether a word is a colour, size, condition or other adjective, and so never a query's main word.
    pub is_describing: fn(&str) -> bool,
    pub conditions: ConditionWords,
}

/// The folded phrases by which a query states a condition.
pub(crate) struct ConditionWords {
    /// Before a price.
    pub at_most: &'static [&'static str],
    pub at_least: &'static [&'static str],
    /// Before the two prices of a range.
    pub between: &'static [&'static str],
    pub and: &'static [&'static str],
    /// For a price of nothing.
    pub free: &'static [&'static str],
    /// The same, but only before the thing.
    pub free_at_start: &'static [&'static str],
    /// Words besides the stop words that may come before those, as in "looking for free wood".
    pub asking: &'static [&'static str],
    /// Beside one of these words, "free" is not the thing's price.
    pub not_free: &'static [&'static str],
    /// Words that ask for nothing in particular, as in "free stuff".
    pub anything: &'static [&'static str],
    pub near_me: &'static [&'static str],
    /// Before a town.
    pub in_town: &'static [&'static str],
    /// After one of these words, what follows "in" is not where to search.
    pub not_before_town: &'static [&'static str],
    /// The endings that a town's name takes there, each with an ending that it may have by itself.
    pub town_endings: &'static [(&'static str, &'static str)],
}
