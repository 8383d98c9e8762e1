//! Signs, letters, measures, sizes and elisions, in the ways that titles and queries write them.

use nearby_domain::Content;
use serde_json::json;

use crate::tests::{check, titled};
use crate::{AnalysedText, Highlighter, Query};

/// Each way of writing finds each other one, and none finds any of the others.
#[track_caller]
fn same(ways: &[&str], others: &[&str]) {
    for query in ways {
        check(true, &Vec::from_iter(ways.iter().map(|title| (*query, *title))));
        check(false, &Vec::from_iter(others.iter().map(|title| (*query, *title))));
    }
}

#[test]
fn a_temperature_keeps_its_sign() {
    let below =
        ["-10°C", "−10 °C", "–10°", "-10 ℃", "-10C", "-10°С", "-10 degrees", "-10 Grad Celsius", "-10 градусов"];
    same(&below, &["+10°C", "10 °C", "-15°C", "Bag, 10 l", "5-10°C"]);
    same(&["minus 10 Grad", "минус 10 градусов", "-10°C"], &["10 Grad"]);
    same(&["+5°C", "5 °C", "5 degrees", "+5C"], &["-5°C", "5 kg"]);
    same(&["0°F", "0 degrees Fahrenheit"], &["0°C"]);
    check(
        true,
        &[("куртка до -30", "Куртка, до -30°C"), ("-30°", "Куртка до -30"), ("bis -18", "Truhe (bis -18 Grad)")],
    );
    check(
        true,
        &[
            ("10", "Bag -10°C"),
            ("2.0", "Golf -2.0 TDI"),
            ("-5°C", "Comfort +5°C/-5°C"),
            ("-2.5 dpt", "Linsen -2,50 Dioptrien"),
        ],
    );
    check(false, &[("куртка до -30", "Куртка до -20"), ("куртка до -30", "Куртка, размер 30")]);
}

#[test]
fn a_dash_before_a_bare_number_excludes_it_and_finds_the_negative_one() {
    check(true, &[("lenses -2.5", "Lenses -2,50"), ("iphone -11", "iPhone 12"), ("bag -10°C -red", "Blue bag -10°C")]);
    check(false, &[("lenses -2.5", "Lenses +2.5"), ("iphone -11", "iPhone 11"), ("bag -10°C -red", "Red bag -10°C")]);
    check(false, &[("lenses +2.5", "Lenses -2.5"), ("phone -64gb", "Phone 64 GB"), ("shoes -39", "Shoes 38,39,40")]);
    check(false, &[("golf -2.0", "Golf 2.0 TDI"), ("bag -\"10°C\"", "Bag 10 °C"), ("tyre -205/55", "Tyre 205/55 R16")]);
    check(true, &[("64gb", "Phone -64 GB"), ("2 room", "Flat -2-room"), ("bolt 20", "Bolt 1/4 in. -20")]);
}

#[test]
fn a_letter_that_names_something_counts() {
    for (query, right, wrong) in [
        ("iPhone X", "Apple iPhone X, 64 GB", "iPhone 8, 2 x cable"),
        ("iphone x 64gb", "iPhone X 64 GB", "iPhone 8 64 GB"),
        ("xbox one x 1tb", "Xbox One X, 1 TB", "Xbox One S 1TB"),
        ("iphone x case", "Case for iphone x", "iPhone 8 case 14 cm x 7 cm"),
        ("айфон х", "Айфон X", "Айфон 8"),
        ("vitamin a", "Vitamin A drops", "Vitamin C, a month's supply"),
        ("vitamin e", "Vitamin E oil", "Vitamin C"),
        ("витамин с", "Витамин C шипучий", "Витамин Д с кальцием"),
        ("витамин д", "Витамин D", "Витамины"),
        ("size S", "Coat, size S", "Coat, size M"),
        ("shirt m", "Shirt S/M/L", "Shirt L, 2 m of lace"),
        ("jeans l", "Jeans 32 L", "Jeans 32 M"),
        ("размер М", "Платье, размер M", "Платье, размер L"),
        ("usb-a cable", "Cable USB A to C", "USB-C cable for a phone"),
        ("USB-C", "USB C hub", "USB-A hub"),
        ("Typ A", "Schutzschalter Typ A 40A", "Schutzschalter Typ B"),
        ("a-klasse", "Mercedes A Klasse", "Mercedes C-Klasse"),
        ("класс А", "Холодильник, класс A", "Холодильник, класс В, а также плита"),
        ("категория в", "Права категории В", "Права категории С в Москве"),
        ("plan a", "The plan a poster", "Plan B"),
        ("Duster I", "Dacia Duster I Prestige", "Duster II, I sell it"),
        ("iphone -x", "iPhone 8, 2 x cable", "iPhone X"),
        ("iphonex", "iPhone X", "iPhone 8"),
    ] {
        check(true, &[(query, right)]);
        check(false, &[(query, wrong)]);
    }
    check(true, &[("класс а+", "Класс A+"), ("galaxy s 24", "Galaxy S24"), ("a-frame", "A frame tent")]);
}

#[test]
fn a_letter_that_is_a_word_stays_optional() {
    for query in ["I need a van", "A van", "I NEED A VAN", "Can I get a van?", "a \"van\"", "van x 2", "i want A van"] {
        check(true, &[(query, "Van, 2 seats")]);
    }
    check(true, &[("Rent A Van", "Van to rent"), ("rent-a-van", "Van to rent"), ("2 x chair", "2 chairs")]);
    check(
        true,
        &[("диван с ящиком", "Диван, ящик"), ("В аренду гараж", "Гараж, аренда"), ("стол и стул", "Стол, стул")],
    );
    check(true, &[("24 wide x 30 high", "24 wide, 30 high"), ("я ищу модель с пультом", "Модель, пульт")]);
}

#[test]
fn a_trailing_plus_counts() {
    same(
        &["Galaxy S24+", "galaxy s24 plus", "Galaxy S24 плюс", "Galaxy S24Plus"],
        &["Galaxy S24", "Galaxy S24 + case"],
    );
    same(&["Note 10+", "Note 10 Plus"], &["Note 10", "Note 10, 3+ years old"]);
    same(&["Disney+", "Disney Plus"], &["Disney"]);
    check(true, &[("galaxy s24", "Galaxy S24+"), ("tv", "Apple TV+"), ("navi+klima", "Klima, Navi")]);
    let weight = |title| AnalysedText::weighted(&titled(title).terms).find(|term| term.0 == "s24").unwrap().1;
    assert!(weight("Galaxy S24+") < weight("Samsung Galaxy S24 in a black case, with its box"));
}

#[test]
fn every_kind_of_space_is_a_space() {
    for space in ["\u{a0}", "\u{202f}", "\u{2009}", "\u{2007}", "\u{3000}", "\u{200b}", "\t", "  "] {
        for plain in ["диск 64 гб", "160 x 200 cm", "vitamin a", "-10 °C", "5 degrees celsius"] {
            same(&[plain, &plain.replace(' ', space)], &[]);
        }
    }
    same(&["15 000 km", "15\u{a0}000\u{a0}км", "15000km", "15.000 km"], &["15 km"]);
    check(true, &[("1500 ml", "Jug 1\u{202f}500 ml"), ("xbox 360", "Xbox 360 500 GB")]);
}

#[test]
fn a_measure_is_the_same_however_it_is_written() {
    let inches = ["27\"", "27”", "27″", "27''", "27 inch", "27-inch", "27in", "27 in.", "27 Zoll", "27 дюймов"];
    same(&inches, &["27 cm", "24\", 27 W", "27'", "The \"Club 27\" poster"]);
    same(&["27-Zoll-Monitor", "27 inch monitor", "Monitor 27\""], &[]);
    same(&["2.0 l", "2l", "2,0 л", "2 Liter", "2-litre", "2,00L", "2 литра"], &["2.5 l", "20 l", "1 l, 2 cups"]);
    same(&["1.50 m", "1,5м"], &["15 m"]);
    same(&["6'", "6′", "6 ft", "6-foot", "6 feet", "6 Fuß", "6 футов"], &["6\"", "The 6's", "'Apollo 6'"]);
    same(&["1-1/2\"", "1 1/2 inch", "1-1/2 in.", "1½″"], &["1/2\""]);
    same(&["220В", "220 V", "220 вольт"], &["220 Вт"]);
    check(false, &[("220 V", "Модель 220 в коробке")]);
    same(&["16A", "16 amp", "16 А"], &["16 V"]);
    same(&["500 g", "500г", "500 Gramm"], &["500 kg"]);
    same(&["90 PS", "90 hp", "90 л.с."], &["90 л"]);
    same(&["2in1", "2-in-1"], &["2 inch"]);
    check(true, &[("27 inch", "Dell 27 in monitor"), ("golf 2.0", "Golf 2.0 l"), ("2 pack", "Pack of 2")]);
    check(true, &[("\"iphone 12\"", "iPhone 12"), ("monitor 27\" \"ultra sharp\"", "Ultra Sharp monitor, 27 inch")]);
    check(false, &[("golf 2", "Golf 2.0 TDI"), ("6 inch", "iPhone 6 in black"), ("1 inch", "Pipe 1-1/2 in.")]);
}

#[test]
fn each_size_of_a_list_is_found() {
    for list in ["38,39,40", "38/39/40", "38, 39, 40", "38;39;40", "38.39.40", "38,39", "37/38,39/40", "38.5,39,41"] {
        check(true, &[("schuhe 39", &format!("Schuhe Größe {list}"))]);
    }
    check(true, &[("110", "Рост 104,110,116"), ("104", "Рост 98,104"), ("25 mm", "Taps 20,25,40 mm")]);
    check(true, &[("38,39", "Größe 38 und 39"), ("38/40", "Größe 38-40"), ("30", "Jeans 30/32"), ("8gb", "8/256 GB")]);
    same(&["5,5 mm", "5.5mm"], &["5 mm", "55 mm"]);
    same(&["1.234,50", "1,234.5"], &["1.234"]);
    check(false, &[("5", "Drill 5,5 mm"), ("15", "12,15 m"), ("50", "Only 49,50 €"), ("2", "1/2 inch")]);
    check(false, &[("250", "1,250,000 pixels"), ("12gb", "iPhone 12, 64 GB")]);
}

#[test]
fn tyres_and_dimensions() {
    let tyres = ["205/55 R16", "205/55R16", "205/55/16", "205 55 16", "205-55-16", "205/55 ZR 16", "205/55 Р16"];
    same(&tyres, &["205/55 R17", "205/60 R16", "195/55 R16"]);
    check(true, &[("r16", "Reifen 205/55/16"), ("205", "205/55R16 91V"), ("205/55", "205/55 R16")]);
    same(&["160x200 cm", "160 × 200 cm", "160*200cm", "160cmx200cm", "160 см х 200 см", "160/200 cm"], &["140x200 cm"]);
    same(&["8'x10'", "8 ft. x 10 ft.", "8x10 feet"], &["8x10 inch"]);
    same(&["2.0x3.0 m", "2 x 3 m"], &[]);
    same(&["4x4", "4 х 4"], &["4x2", "4 doors"]);
}

#[test]
fn a_word_is_found_behind_an_elision() {
    check(true, &[("arc poster", "Jeanne d'Arc poster"), ("oreal", "L’Oréal"), ("neill", "O'Neill's wetsuit")]);
    check(true, &[("arte", "Commedia dell'arte"), ("артаньян", "Д'Артаньян"), ("l'occitane", "Occitane soap")]);
    same(&["l'Oréal", "loreal", "L Oreal", "L`Oreal"], &[]);
    same(&["Levi's", "levis"], &[]);
    check(false, &[("d'arc", "Arc lamp"), ("s", "Levi's"), ("ll", "I'll paint")]);
    assert!(titled("Jeanne d'Arc").title_starts.split(' ').any(|start| start == "ar"));
}

#[test]
fn the_values_of_specifications_are_words() {
    let values = json!({"Colour": "Turquoise", "Sizes": ["M", 42], "Care": {"wash": "30 °C"}, "Lined": true});
    let content = Content { title: "Shirt".into(), specifications: values.as_object().cloned(), ..Content::default() };
    let text = AnalysedText::of(&content);
    let finds = |query| Query::parse(query).plan().words.iter().all(|word| text.has(&word.clause));
    assert!(["turquoise shirt", "shirt m", "42", "30°"].into_iter().all(finds));
    assert!(!["colour", "true", "\"shirt turquoise\"", "\"m 42\""].into_iter().any(finds));
}

#[test]
fn highlights_follow() {
    for (query, marked) in [
        ("bag -10°C", "[Bag] [-10°C], not +5°C"),
        ("lenses -2.5", "[Lenses] [-2,50]"),
        ("vitamin a", "[Vitamin] [A] for a child"),
        ("iphone x", "[iPhone] [X] and 2 x cable"),
        ("витамин c", "[Витамин] [С] с цинком"),
        ("s24+", "Galaxy [S24+]"),
        ("27 inch", "Monitor [27″]"),
        ("2l", "Kettle [2.0] [l]"),
        ("64 гб", "Диск [64]\u{a0}[GB]"),
        ("39", "Größe 38,[39],40"),
        ("205/55/16", "Reifen [205]/[55] R[16]"),
        ("160cm", "Bed [160] x 200 cm"),
        ("arc", "Jeanne [d’Arc]"),
    ] {
        let html = Highlighter::new(&Query::parse(query).plan()).whole(&marked.replace(['[', ']'], ""));
        assert_eq!(html.replace("<mark>", "[").replace("</mark>", "]"), marked);
    }
}
