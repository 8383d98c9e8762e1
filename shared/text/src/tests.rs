use nearby_domain::Content;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::language::LANGUAGES;
use crate::{AnalysedText, Highlighter, Query, TextPlan};

pub(crate) fn titled(title: &str) -> AnalysedText {
    AnalysedText::of(&Content { title: title.into(), category: "-".into(), ..Content::default() })
}

fn finds(query: &str, title: &str) -> bool {
    let plan = Query::parse(query).plan();
    let text = titled(title);
    plan.words.iter().all(|word| text.has(&word.clause)) && !plan.excluded.iter().any(|clause| text.has(clause))
}

#[track_caller]
pub(crate) fn check(expected: bool, cases: &[(&str, &str)]) {
    let wrong: Vec<_> = cases.iter().filter(|(query, title)| finds(query, title) != expected).collect();
    assert!(wrong.is_empty(), "expected {expected} for {wrong:?}");
}

#[test]
fn folding() {
    check(
        true,
        &[("ЖЁЛТЫЙ", "желтый шарф"), ("тёплый", "Теплые носки"), ("маи\u{306}ка", "Майка"), ("ｓｏｆａ", "Sofa")],
    );
    check(true, &[("tuer", "Tür"), ("tur", "Tür"), ("tür", "Tuer"), ("strasse", "Straße"), ("größe", "Groesse 40")]);
    check(true, &[("creme brulee", "Crème brûlée"), ("стол", "Cтoл дубовый"), ("nokia", "Nоkiа"), ("x5", "BMW Х5")]);
    check(true, &[("әби", "Әби күлмәге"), ("müller", "The Mueller toy boat"), ("kaffee", "Kaf\u{ad}fee")]);
    check(false, &[("мойка", "моика"), ("эби", "Әби"), ("poet", "Cooking pot")]);
}

#[test]
fn word_forms() {
    check(true, &[("puppies", "Puppy food"), ("knife", "Kitchen knives"), ("paint fences", "Fence painting")]);
    check(true, &[("кровать", "Две кровати"), ("диваны", "Диван"), ("диван", "Чистка диванов"), ("щенки", "Щенок")]);
    check(true, &[("зеркало", "Шкаф с зеркалом"), ("зимняя шина", "Зимние шины"), ("ковер", "Ковры")]);
    check(true, &[("lampe", "Rote Lampen"), ("haus", "Häuser"), ("kleiner schrank", "Kleine Schränke")]);
    check(false, &[("corner", "Sweet corn for cooking"), ("heater", "Heat pump")]);
}

#[test]
fn compounds() {
    check(
        true,
        &[("schrank", "Kühlschrank"), ("maschine", "Kaffeemaschine"), ("tisch", "Couchtisch"), ("sofa", "Ecksofa")],
    );
    check(
        true,
        &[
            ("reifen", "4 Winterreifen"),
            ("schuhe", "Wanderschuhe"),
            ("garten", "Gartenstühle"),
            ("jacke", "Lederjacke"),
        ],
    );
    check(true, &[("gartenstuhl", "Stuhl für den Garten"), ("leder jacke", "Lederjacke"), ("tisch", "Schreibtisch")]);
    check(true, &[("stuhl", "Bürostuhl"), ("bett", "Hochbett"), ("wagen", "Kinderwagen"), ("rad", "Damenrad")]);
    check(
        false,
        &[("tisch", "Praktisch und romantisch"), ("eis", "Guter Preis"), ("burg", "Hamburg"), ("ofen", "Doofen")],
    );
    check(
        false,
        &[("winterreifen", "Sommerreifen"), ("rad", "Konrad"), ("auto", "Automatisch"), ("art", "Gartenarbeit")],
    );
}

#[test]
fn split_and_joined_words() {
    check(
        true,
        &[("bookcase", "Book case"), ("skate board", "Skateboard"), ("tshirt", "T-Shirt"), ("e-bike", "Ebike")],
    );
    check(true, &[("builtin oven", "Built-in oven"), ("built-in", "Builtin oven"), ("wifi", "Wi-Fi router")]);
}

#[test]
fn numbers_codes_and_symbols() {
    check(
        true,
        &[("ab.12-300", "Saw AB.12-300"), ("ab12300", "Saw AB.12-300"), ("tx 900", "TX900"), ("tx900", "TX 900")],
    );
    check(
        true,
        &[("64gb", "Stick 64 ГБ"), ("1,5 l", "Bottle 1.5 litres"), ("12 volt", "12V pump"), ("½ inch", "1/2 in. tap")],
    );
    check(
        true,
        &[
            ("160x200", "Матрас 160 х 200"),
            ("15000 btu", "15,000 BTU"),
            ("feet", "Rope, 20 feet"),
            ("38", "Kleid 38/40"),
        ],
    );
    check(
        true,
        &[("c++", "C++ tutor"), ("h&m", "H & M dress"), ("at&t", "AT&T phone"), ("!!!", "LP by !!!"), ("🚲", "Old 🚲")],
    );
    check(true, &[("levis", "Levi’s 501"), ("women's", "Womens boots"), ("o'neill", "ONeill wetsuit")]);
    check(
        false,
        &[
            ("ab.12-300", "AB.300-12"),
            ("16gb", "16 inch, 8 GB"),
            ("c++", "C# tutor"),
            ("24", "2-4 players"),
            ("?", "Why?"),
        ],
    );
}

#[test]
fn requests() {
    check(true, &[("I am looking for a ladder near me", "Ladder"), ("who can mend shoes", "Shoe mending")]);
    check(
        true,
        &[("мне нужен электрик", "Электрик"), ("где купить дрова", "Дрова"), ("ich brauche einen Maler", "Maler")],
    );
    check(true, &[("the who", "The Who, live"), ("wer hat eine Leiter für den Garten", "Leiter, Garten")]);
    check(
        false,
        &[
            ("the who", "The Beatles"),
            ("IT help", "Garden help"),
            ("trash can", "Trash bags"),
            ("sun hat", "Sun cream"),
        ],
    );
}

#[test]
fn operators() {
    check(
        true,
        &[("\"oak table\"", "Big oak table"), ("«синий шарф»", "Синий шарф"), ("\"gruene tuer\"", "Grüne Tür")],
    );
    check(
        true,
        &[
            ("cat OR dog bed", "Dog bed"),
            ("bed -dog", "Cat bed"),
            ("gard*", "Gardening"),
            ("-dog", "Cat"),
            ("*", "Cat"),
        ],
    );
    check(true, &[("\"oak table", "Table of oak"), ("bed - dog", "Dog bed"), ("OR cat OR", "Cat or dog")]);
    check(false, &[("\"oak table\"", "Table, oak"), ("bed -dog", "Beds for dogs"), ("cat OR dog bed", "Cat food")]);
    check(false, &[("table -\"oak table\"", "Oak table"), ("gard*", "Regard"), ("\"tables\"", "Table")]);
}

#[test]
fn highlights_are_escaped_and_cover_other_forms() {
    let plan = Query::parse("battery schrank lawnmower").plan();
    let html = Highlighter::new(&plan).whole("<b>Batteries</b> & Kühlschrank, lawn mower");
    assert_eq!(
        html,
        "&lt;b&gt;<mark>Batteries</mark>&lt;/b&gt; &amp; <mark>Kühlschrank</mark>, <mark>lawn</mark> <mark>mower</mark>"
    );
    let long = format!("{} spare battery {}", "слово ".repeat(100), "word ".repeat(100));
    let snippet = Highlighter::new(&plan).snippet(&long).unwrap();
    assert!(
        snippet.starts_with("…слово") && snippet.ends_with("word…") && snippet.contains("<mark>battery</mark>"),
        "{snippet}"
    );
}

#[test]
fn a_word_is_marked_however_its_form_differs_and_whatever_stands_around_it() {
    let forms = [
        ("mouse", "MICE"),
        ("woman", "women"),
        ("kühl", "Kuehl"),
        ("sensible", "sensibility"),
        ("city", "Cities"),
        ("щенки", "Щенок"),
        ("елка", "Ёлки"),
        ("schrank", "Kleiderschrank"),
        ("arm*", "Armchair"),
    ];
    for (query, word) in forms {
        let plan = Query::parse(query).plan();
        for (before, after) in [("", ""), ("old, ", ". Good"), ("один\nдва  ", "!"), ("a (", ") b"), ("5 big-", ",x")]
        {
            let html = Highlighter::new(&plan).whole(&[before, word, after].concat());
            assert_eq!(html, format!("{before}<mark>{word}</mark>{after}"));
        }
    }
}

/// Operators, odd characters, and words that the languages have rules for.
#[rustfmt::skip]
const PIECES: &[&str] = &[
    " ", " ", " ", "\"", "-", "*", "OR", "'", "’", "«", "»", ".", ",", "/", "&", "+", "#", "|", "<", "\0", "\u{ffff}",
    "\u{301}", "\u{200d}", "\u{ad}", "\u{a0}", "\u{1c}", "ß", "İ", "ﷺ", "½", "²", "🚲", "中", "x", "in", "gb", "1", "20",
    "a", "the", "kinder", "tisch", "ue", "ü", "ёж", "диван", "й", "ок", "chairs", "°", "c", "X", "в", "55", "205", "16", "0", "000", "l", "minus",
];

fn odd_text() -> impl Strategy<Value = String> {
    let piece = || prop_oneof![15 => select(PIECES).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    prop_oneof![31 => vec(piece(), 0..12), 1 => vec(piece(), 0..300)].prop_map(|pieces| pieces.concat())
}

/// `NEARBY_FUZZ_ROUNDS` asks for a longer run.
fn seeded() -> ProptestConfig {
    let cases = std::env::var("NEARBY_FUZZ_ROUNDS").map_or(1_500, |rounds| rounds.parse().unwrap());
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_text_is_analysed_parsed_and_highlighted(text in odd_text()) {
        let analysed = titled(&text);
        for (term, weight) in AnalysedText::weighted(&analysed.terms) {
            let is_clean = !term.contains(|c: char| c.is_whitespace() || c.is_control() || c == '|');
            prop_assert!(is_clean && (1..250).contains(&term.encode_utf16().count()) && weight > 0, "{term:?}");
        }
        let plan = Query::parse(&text).plan();
        prop_assert!(plan.words.len() <= TextPlan::MOST_WORDS);
        if !text.contains('*') && !analysed.words.starts_with('_') {
            let lost = plan.words.iter().find(|word| !analysed.has(&word.clause));
            prop_assert!(lost.is_none() || plan.words[0].typed == text, "it does not find itself by {lost:?}");
        }
        let highlighter = Highlighter::new(&plan);
        for html in highlighter.snippet(&text).into_iter().chain([highlighter.whole(&text)]) {
            prop_assert!(!html.replace("<mark>", "").replace("</mark>", "").contains(['<', '>']), "{html:?}");
        }
    }
}

/// A word that is not folded would never match, and nothing else would show it.
#[test]
fn every_language_lists_its_words_folded() {
    for language in LANGUAGES {
        let query = &language.query;
        let lists = [query.stop_words, query.request_phrases].into_iter();
        let lists = lists.chain(query.ambiguous_stop_words.iter().copied());
        let notation = &language.notation;
        let lists = lists.chain([notation.minus, notation.before_letter]);
        let lists = lists.chain(notation.before_minus.iter().chain(notation.after_letter).copied());
        let lists = lists.chain(notation.doubtful_units.iter().map(|(_, spellings)| *spellings));
        let lists = lists.chain(language.units.iter().map(|(_, spellings)| *spellings));
        for word in lists.flat_map(|list| list.split([' ', ','])).filter(|word| !word.is_empty()) {
            assert_eq!(crate::words(word), [word], "in {}", language.code);
        }
        for (name, _) in language.units {
            assert_eq!(crate::units::unit(name), Some(*name), "in {}", language.code);
        }
    }
}

#[test]
fn no_two_languages_share_their_stems() {
    for (position, language) in LANGUAGES.iter().enumerate() {
        let sample = language.query.stop_words.split(' ').next().unwrap();
        assert!((language.stemming.is_in_script)(sample), "{} is not in its own script", language.code);
        for earlier in &LANGUAGES[..position] {
            let clash = match (language.stemming.prefix, earlier.stemming.prefix) {
                (None, None) => (earlier.stemming.is_in_script)(sample),
                (Some(one), Some(other)) => one.starts_with(other) || other.starts_with(one),
                _ => false,
            };
            assert!(!clash && language.code != earlier.code, "{} needs a code and prefix of its own", language.code);
        }
    }
}

#[test]
fn loanwords_are_spelt_back() {
    for (heard, spelt) in [("пайп", "pipe"), ("скейт", "skate"), ("филипс", "philips"), ("kastryulya", "кастрюля")]
    {
        assert!(crate::scripts::transliterations(heard).contains(&spelt.to_owned()), "{heard}");
    }
}
