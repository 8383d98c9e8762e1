//! Between Latin and Cyrillic: look-alike letters, keyboard layouts and transliteration.

const LATIN_LOOKALIKES: &str = "abcehkmoptxyiə";
const CYRILLIC_LOOKALIKES: &str = "авсенкмортхуіә";
const QWERTY: &str = "qwertyuiop[]asdfghjkl;'zxcvbnm,.`{}:<>~";
const JCUKEN: &str = "йцукенгшщзхъфывапролджэячсмитьбюёхъжбюё";
const MOST_TRANSLITERATIONS: usize = 8;

type Table = [(&'static str, &'static [&'static str])];

/// Longer sequences come first, and the usual spelling of each first.
#[rustfmt::skip]
const TO_LATIN: &Table = &[
    ("дж", &["j", "g"]), ("кс", &["x", "ks"]), ("ай", &["i", "ai"]), ("ей", &["ei", "ay"]), ("ий", &["y"]),
    ("а", &["a"]), ("б", &["b"]), ("в", &["v", "w"]), ("г", &["g"]), ("д", &["d"]), ("е", &["e"]), ("ж", &["zh"]),
    ("з", &["z", "s"]), ("и", &["i", "y"]), ("й", &["y", "i"]), ("к", &["k", "c"]), ("л", &["l"]), ("м", &["m"]),
    ("н", &["n"]), ("о", &["o"]), ("п", &["p"]), ("р", &["r"]), ("с", &["s", "c"]), ("т", &["t"]), ("у", &["u"]),
    ("ф", &["f", "ph"]), ("х", &["h", "kh"]), ("ц", &["ts", "c"]), ("ч", &["ch"]), ("ш", &["sh", "sch"]),
    ("щ", &["sch"]), ("ъ", &[""]), ("ы", &["y"]), ("ь", &[""]), ("э", &["e", "a"]), ("ю", &["yu", "u"]),
    ("я", &["ya", "a"]),
];

#[rustfmt::skip]
const TO_CYRILLIC: &Table = &[
    ("shch", &["щ"]), ("sch", &["щ", "ш"]), ("sh", &["ш"]), ("ch", &["ч"]), ("zh", &["ж"]), ("kh", &["х"]),
    ("ph", &["ф"]), ("ts", &["ц", "тс"]), ("ya", &["я", "ья"]), ("ja", &["я"]), ("yu", &["ю"]), ("ju", &["ю"]),
    ("yo", &["е", "йо"]), ("ye", &["е", "ые"]), ("iy", &["ий"]), ("yy", &["ый"]), ("ay", &["ай", "ая"]),
    ("oy", &["ой"]), ("ey", &["ей"]), ("a", &["а"]), ("b", &["б"]), ("c", &["к", "ц"]), ("d", &["д"]),
    ("e", &["е", "э"]), ("f", &["ф"]), ("g", &["г"]), ("h", &["х"]), ("i", &["и", "й"]), ("j", &["й", "ж"]),
    ("k", &["к"]), ("l", &["л", "ль"]), ("m", &["м"]), ("n", &["н"]), ("o", &["о"]), ("p", &["п"]), ("q", &["к"]),
    ("r", &["р"]), ("s", &["с"]), ("t", &["т"]), ("u", &["у"]), ("v", &["в"]), ("w", &["в"]), ("x", &["кс", "х"]),
    ("y", &["ы", "и"]), ("z", &["з"]),
];

pub fn is_cyrillic(letter: char) -> bool {
    ('\u{400}'..='\u{52f}').contains(&letter)
}

/// Whether a folded word has only the letters a to z.
pub(crate) fn is_latin_word(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_lowercase())
}

pub(crate) fn is_cyrillic_word(word: &str) -> bool {
    word.starts_with(is_cyrillic)
}

fn counterpart(letter: char, from: &str, to: &str) -> Option<char> {
    from.chars().zip(to.chars()).find(|pair| pair.0 == letter).map(|pair| pair.1)
}

/// The word in Latin letters, if each of its Cyrillic letters looks like a Latin one.
pub(crate) fn as_latin_lookalikes(word: &str) -> Option<String> {
    word.chars()
        .map(|c| if is_cyrillic(c) { counterpart(c, CYRILLIC_LOOKALIKES, LATIN_LOOKALIKES) } else { Some(c) })
        .collect()
}

/// Rewrites a word of mixed scripts in one script, if look-alike letters allow it.
pub(crate) fn in_one_script(word: String) -> String {
    let is_latin = |letter: char| letter.is_ascii_alphabetic() || letter == 'ə';
    let cyrillic = word.chars().filter(|letter| is_cyrillic(*letter)).count();
    let latin = word.chars().filter(|letter| is_latin(*letter)).count();
    if cyrillic == 0 || latin == 0 {
        return word;
    }
    let as_cyrillic: Option<String> = word
        .chars()
        .map(|c| if is_latin(c) { counterpart(c, LATIN_LOOKALIKES, CYRILLIC_LOOKALIKES) } else { Some(c) })
        .collect();
    let as_latin = as_latin_lookalikes(&word);
    if cyrillic >= latin { as_cyrillic.or(as_latin) } else { as_latin.or(as_cyrillic) }.unwrap_or(word)
}

/// What the same keys type in the other layout.
pub fn in_other_layout(typed: &str) -> Option<String> {
    let typed = typed.to_lowercase();
    let is_typed_in_cyrillic = typed.contains(is_cyrillic);
    let from = if is_typed_in_cyrillic { JCUKEN } else { QWERTY };
    let to = if is_typed_in_cyrillic { QWERTY } else { JCUKEN };
    let retyped: String = typed.chars().map(|key| counterpart(key, from, to)).collect::<Option<_>>()?;
    (retyped.chars().count() > 1 && retyped.chars().all(char::is_alphabetic)).then(|| retyped.replace('ё', "е"))
}

/// The word in the other script: its usual spelling, then those that differ from that in one place.
pub fn transliterations(word: &str) -> Vec<String> {
    let table = if word.contains(is_cyrillic) { TO_LATIN } else { TO_CYRILLIC };
    let mut rest = word;
    let mut choices = Vec::new();
    while !rest.is_empty() {
        let Some((sequence, spellings)) = table.iter().find(|entry| rest.starts_with(entry.0)) else {
            return Vec::new();
        };
        choices.push(*spellings);
        rest = &rest[sequence.len()..];
    }
    let spelt = |unusual: Option<usize>| -> String {
        choices.iter().enumerate().map(|(at, spellings)| spellings[usize::from(unusual == Some(at))]).collect()
    };
    let unusual = (0..choices.len()).filter(|at| choices[*at].len() > 1).map(Some);
    // English spells the sound of ай and ей with a silent e after the last consonant.
    let with_silent_e = (word.contains("ай") || word.contains("ей")).then(|| spelt(None).replace("ei", "a") + "e");
    let spellings = [spelt(None)].into_iter().chain(with_silent_e).chain(unusual.map(spelt));
    spellings.take(MOST_TRANSLITERATIONS).filter(|word| !word.is_empty()).collect()
}
