//! Recognises a text that is posted again.

use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_128;

/// A hash that ignores case, spacing, punctuation and styled letters. Part of the stored format.
pub(crate) fn text_digest(parts: &[&str]) -> String {
    let characters = || parts.iter().flat_map(|part| part.nfkc());
    let mut plain: String = characters().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    // Otherwise all texts of only emoji or signs would count as one.
    if plain.is_empty() {
        plain = characters().filter(|c| !c.is_whitespace()).collect();
    }
    format!("{:032x}", xxh3_128(plain.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::text_digest;

    #[test]
    fn only_letters_and_digits_tell_texts_apart() {
        let original = text_digest(&["Gold watch", "Only 5 left"]);
        assert_eq!(text_digest(&["ＧＯＬＤ  wat\u{200b}ch!", "only 5 left."]), original);
        assert_ne!(text_digest(&["Gold watch", "Only 6 left"]), original);
        assert_ne!(text_digest(&["🚲"]), text_digest(&["🛋"]));
    }
}
