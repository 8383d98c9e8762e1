//! German.

mod compounds;

use std::sync::LazyLock;

use frostem::Algorithm;
use rustc_hash::FxHashSet;

use super::column_words::ColumnWords;
use super::definition::{Compounds, ConditionWords, Detection, Language, Notation, QueryWords, Stemming};
use super::import_words::ImportWords;
use crate::scripts::is_latin_word;

pub const GERMAN: Language = Language {
    code: "de",
    stemming: Stemming {
        prefix: Some("~"),
        plural_endings: &["n", "en", "e"],
        compounds: Some(Compounds {
            is_simple_word: compounds::is_simple_word,
            parts: compounds::parts,
            halves: compounds::halves,
            is_known: compounds::is_known,
        }),
        ..Stemming::snowball(Algorithm::German, is_latin_word)
    },
    detection: Detection { own_letters: &['ä', 'ö', 'ü', 'ß'], is_typical },
    query: QueryWords {
        stop_words: "ich wir du er es sie mir mich uns mein meine meinen meinem meiner der das dem des ein eine \
            einen einem einer eines und oder fur fuer mit von vom zu zum zur im am an auf aus bei beim ist sind wer \
            wo wie kann jemand jemanden etwas bitte gibt suche suchen sucht gesucht brauche brauchen benotige \
            benoetige mochte moechte",
        ambiguous_stop_words: &["die", "den"],
        request_phrases: "ich bin auf der suche nach, auf der suche nach, suche nach, wer hat, hat jemand, \
            wer verkauft, finde ich, bekomme ich, ich will, in der nahe, in meiner nahe, zu kaufen, kaufen",
        or_operator: "ODER",
        prepositions: "fur fuer mit ohne aus von vom zum zur im am auf gegen inkl",
        thing_comes_first: false,
        is_describing,
        conditions: CONDITIONS,
    },
    units: &[
        ("inch", "zoll"),
        ("ft", "fuss"),
        ("cm", "zentimeter zentimetern"),
        ("m", "metern"),
        ("l", "litern"),
        ("gram", "gramm"),
        ("kg", "kilogramm"),
        ("piece", "stk stuck"),
        ("degree", "grad"),
        ("dioptre", "dioptrie dioptrien"),
    ],
    notation: NOTATION,
    wanted_markers: &["gesucht", "suche", "gesuch"],
    import: IMPORT,
    columns: COLUMNS,
};

const NOTATION: Notation = Notation {
    unit_phrases: &[("celsius", &["grad celsius", "grad c"]), ("fahrenheit", &["grad fahrenheit"])],
    doubtful_units: &[("hp", "ps")],
    minus: "minus",
    before_minus: &["bis", "ab"],
    before_letter: "typ klasse energieklasse effizienzklasse energieeffizienzklasse grosse groesse modell serie \
        kategorie gruppe buchstabe",
    after_letter: &["klasse"],
};

const CONDITIONS: ConditionWords = ConditionWords {
    at_most: &["bis", "bis zu", "unter", "hochstens", "maximal", "max.", "weniger als", "fur unter", "fur maximal"],
    at_least: &["ab", "uber", "mindestens", "mehr als", "von"],
    between: &["zwischen"],
    and: &["und"],
    free: &["zu verschenken", "geschenkt", "kostenlos", "umsonst", "gratis", "kostenfrei"],
    free_at_start: &["kostenlose", "kostenloser", "kostenloses", "kostenlosen"],
    asking: &[],
    not_free: &["versand", "lieferung", "beratung", "parken", "parkplatz", "wlan", "angebot", "stornierung"],
    anything: &["sachen", "dinge", "zeug", "alles"],
    near_me: &["in der nahe", "in meiner nahe", "in der umgebung", "in der naehe", "in meiner naehe"],
    in_town: &["in", "bei", "nahe"],
    not_before_town: &["hergestellt", "gefertigt", "produziert", "gebaut", "geboren"],
    town_endings: &[],
};

fn is_describing(word: &str) -> bool {
    const STEMS: &str = "schwarz weiss rot grun blau gelb grau braun gross klein lang kurz hoch breit neu alt \
        gebraucht gunstig billig gut defekt kaputt massiv elektrisch neuwertig stabil";
    static SET: LazyLock<FxHashSet<&str>> = LazyLock::new(|| STEMS.split(' ').collect());
    ["", "e", "er", "es", "en", "em"].iter().filter_map(|ending| word.strip_suffix(ending)).any(|it| SET.contains(it))
}

fn is_typical(word: &str) -> bool {
    let has = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    (has(&["sch", "tz", "pf", "cht", "ung", "zw", "zu"]) && !has(&["oo", "ou"])) || compounds::is_long_compound(word)
}

const IMPORT: ImportWords = ImportWords {
    headers: &[
        ("type", 1, "typ"),
        ("external_id", 2, "artikelnummer, artikelnr, art nr"),
        ("external_id", 4, "bestellnummer"),
        ("title", 1, "titel"),
        ("title", 3, "bezeichnung, artikelbezeichnung, artikelname, produktname, produktbezeichnung"),
        ("title", 4, "produkt, artikel, leistung, gericht"),
        ("description", 1, "beschreibung"),
        ("description", 2, "produktbeschreibung, artikelbeschreibung, langtext"),
        ("description", 3, "kurzbeschreibung"),
        ("category", 1, "kategorie"),
        ("category", 2, "kategorien"),
        ("category", 3, "warengruppe, produktgruppe, produktkategorie, rubrik"),
        ("category", 4, "gruppe"),
        ("category", 5, "typ"),
        ("category", 6, "art"),
        ("subcategory", 1, "unterkategorie"),
        ("subcategory", 2, "untergruppe"),
        ("price", 1, "preis"),
        ("price", 2, "verkaufspreis, vk, vk preis, einzelpreis, bruttopreis"),
        ("price", 4, "kosten"),
        ("currency", 1, "währung, waehrung"),
        ("location", 1, "koordinaten"),
        ("location", 2, "standort"),
        ("town", 1, "stadt"),
        ("town", 2, "ort, standort"),
        ("region", 1, "bundesland"),
        ("country", 1, "land"),
        ("lat", 1, "breitengrad, geografische breite"),
        ("lng", 1, "längengrad, laengengrad, geografische länge"),
        ("status", 2, "veröffentlicht, aktiv"),
        ("availability_status", 1, "verfügbarkeit, verfügbar, lieferbar"),
        ("images", 1, "bild, bilder, bild url, foto, fotos"),
        ("tags", 1, "schlagwörter, schlagworte"),
        ("search_keywords", 1, "suchbegriffe, stichwörter"),
        ("expires_at", 1, "gültig bis, ablaufdatum"),
        ("contact", 1, "kontakt"),
        ("contact", 2, "telefon"),
        ("negotiable", 1, "verhandelbar, vb"),
        ("brand", 1, "marke"),
        ("brand", 2, "hersteller"),
        ("model", 1, "modell"),
        ("price_unit", 1, "einheit, mengeneinheit"),
        ("delivery_cost", 1, "versandkosten, lieferkosten"),
        ("specifications", 1, "eigenschaften"),
        ("quantity_available", 1, "bestand, lagerbestand, anzahl, menge"),
        ("delivery_available", 1, "lieferung, versand"),
        ("delivery_radius_km", 1, "lieferradius"),
        ("booking_required", 1, "buchung erforderlich"),
        ("service_radius_km", 1, "einsatzradius"),
        ("requirements", 1, "voraussetzungen"),
        ("duration_estimate", 1, "dauer"),
        ("certifications", 1, "zertifikate"),
        ("listing_type", 1, "angebotsart"),
        ("condition", 1, "zustand"),
        ("pickup_available", 1, "abholung"),
    ],
    header_fillers: &["produkt", "artikel", "pro", "stk", "stück", "inkl", "mwst", "brutto"],
    woocommerce_headers: &[
        ("Type", "Typ"),
        ("SKU", "Artikelnummer"),
        ("Parent", "Übergeordnetes Produkt"),
        ("Description", "Beschreibung"),
        ("Short description", "Kurzbeschreibung"),
        ("Categories", "Kategorien"),
        ("Brands", "Marken"),
        ("Tags", "Schlagwörter"),
        ("Published", "Veröffentlicht"),
        ("Visibility in catalog", "Sichtbarkeit im Katalog"),
        ("Visibility in catalog", "Katalogsichtbarkeit"),
        ("Date sale price starts", "Datum, an dem Angebotspreis beginnt"),
        ("Date sale price starts", "Datum, an dem der Angebotspreis beginnt"),
        ("Date sale price ends", "Datum, an dem Angebotspreis endet"),
        ("Date sale price ends", "Datum, an dem der Angebotspreis endet"),
        ("Sale price", "Angebotspreis"),
        ("Regular price", "Regulärer Preis"),
        ("In stock?", "Vorrätig?"),
        ("Stock", "Lager"),
        ("Stock", "Bestand"),
        ("Images", "Bilder"),
    ],
    yes: &["ja", "j", "wahr"],
    no: &["nein", "falsch"],
    no_value: &["k.a.", "k. a."],
    totals: &["summe", "gesamt", "gesamtsumme"],
    spreadsheet_errors: &["#NV", "#WERT!", "#BEZUG!"],
    listing_types: &[("product", &["produkt", "ware"]), ("service", &["dienstleistung", "leistung"])],
    statuses: &[
        ("active", &["aktiv", "veröffentlicht", "sichtbar", "öffentlich", "zu verkaufen", "nicht verkauft"]),
        ("draft", &["entwurf"]),
        ("paused", &["inaktiv", "pausiert", "deaktiviert", "reserviert", "gesperrt", "archiviert", "gelöscht"]),
        ("paused", &["ausgeblendet", "ausblenden", "versteckt", "verborgen", "unsichtbar", "nicht sichtbar"]),
        ("sold", &["verkauft"]),
    ],
    availabilities: &[
        ("available", &["auf lager", "verfügbar", "lieferbar", "vorrätig", "sofort lieferbar"]),
        (
            "out_of_stock",
            &["ausverkauft", "nicht verfügbar", "nicht lieferbar", "nicht vorrätig", "nicht auf lager", "vergriffen"],
        ),
    ],
    count_units: &["stk", "stück", "st", "std"],
    kilometres: &["km"],
    currencies: &[(&["CHF"], &["franken"])],
    price_free: &["gratis", "kostenlos", "kostenfrei", "umsonst", "zu verschenken"],
    price_on_request: &["auf anfrage", "preis auf anfrage"],
    price_negotiable: &["vb", "vhb"],
    price_from: &["ab "],
    price_per: &[" pro ", " je "],
    months: [
        &["jan", "jän"],
        &["feb"],
        &["mär", "mrz"],
        &["apr"],
        &["mai"],
        &["jun"],
        &["jul"],
        &["aug"],
        &["sep"],
        &["okt"],
        &["nov"],
        &["dez"],
    ],
    weekdays: &["mon", "die", "mit", "don", "fre", "sam", "son"],
    date_fillers: &["um", "uhr"],
    time_suffixes: &["uhr"],
};

const COLUMNS: ColumnWords = ColumnWords {
    headers: &[
        ("title", "überschrift, benennung, kurztext, gegenstand"),
        ("category", "sortiment, kollektion"),
        ("price", "vk brutto, preisvorstellung"),
        ("currency", "währungscode, waehrungscode, whg"),
        ("status", "sichtbar, sichtbarkeit, freigegeben, verkauft, verkauft am, nicht verkauft, nicht sichtbar"),
        ("status", "ausgeblendet, versteckt, verborgen, inaktiv, deaktiviert, gesperrt, archiviert, gelöscht, entwurf"),
        ("availability_status", "auf lager, vorrätig, lagerstatus, lieferstatus, ausverkauft"),
        ("images", "bildlink, bilder url, bild urls, foto url"),
        ("negotiable", "vhb, verhandlungsbasis"),
        ("quantity_available", "stückzahl, verfügbare menge, lagermenge"),
    ],
    fillers: &["ist", "des", "der", "artikels", "produkts"],
    sale_prices: "angebotspreis, aktionspreis, sonderpreis, reduzierter preis, rabattpreis",
    vague_prices: &["kosten"],
    goods_modifiers: "artikel artikels produkt produkts waren angebots anzeigen inserat inserats haupt hauptartikel shop",
    compound_heads: &[
        "titel",
        "beschreibung",
        "kategorie",
        "preis",
        "währung",
        "bild",
        "bilder",
        "foto",
        "fotos",
        "bestand",
        "verfügbarkeit",
    ],
    compound_names: &["name", "bezeichnung", "url", "link"],
    price: "*preis* kosten vk ek uvp betrag *miete entgelt brutto netto",
    discount: "*rabatt* *nachlass aufpreis aufschlag ermäßigung",
    sale: "aktion* angebotspreis sonderpreis",
    other_price: "ek einkauf* einstand* bezugs* händler* großhandel* lieferant* alt alter* streich* statt* neupreis \
                  neu original* uvp listen* regulär* netto* ohne exkl grund* mindest* höchst* gesamt* summe betrag kosten",
    currency: "*währung* *waehrung*",
    visibility: "verkauft *sichtbar* inaktiv deaktiviert *veröffentlich* ausgeblendet versteckt archiv* gelöscht",
    weak_visibility: "aktiv öffentlich ausblenden anzeigen gesperrt reserviert freigabe *status",
    place: "*shop *seite website katalog verkauf ist im auf der",
    other_subject: "versand* liefer* porto *steuer* mwst ust pfand* kaution *gebühr* bestell* zahlung* verkäufer* \
                    anbieter* kunde* datei* melde* mindest* soll* zoll* *gewicht* cent tsd",
    count: "anzahl menge stückzahl",
    negation: "nicht kein",
    category: "*kategorie* warengruppe*",
    id: "id nr nummer",
    parent: "eltern* übergeordnet* ober*",
    name: "*name *bezeichnung titel",
};
