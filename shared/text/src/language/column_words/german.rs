//! German words of headers.

use super::definition::ColumnWords;

pub const GERMAN_COLUMNS: ColumnWords = ColumnWords {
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
