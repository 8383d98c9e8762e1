//! Units of measure. After a number, all spellings of a unit become one word.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::language::LANGUAGES;

static NAMES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let mut names = FxHashMap::default();
    for (name, spellings) in LANGUAGES.iter().flat_map(|language| language.units) {
        for spelling in spellings.split_whitespace() {
            names.entry(spelling).or_insert(*name);
        }
    }
    names
});

/// The unit's name in the index. `in` is left to the caller, because it is mostly a preposition.
pub(crate) fn unit(word: &str) -> Option<&'static str> {
    NAMES.get(word).copied()
}
