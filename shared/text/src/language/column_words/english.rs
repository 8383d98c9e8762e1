//! English words of headers.

use super::definition::ColumnWords;

pub const ENGLISH_COLUMNS: ColumnWords = ColumnWords {
    headers: &[
        ("title", "ad title, post title, headline, heading, display name"),
        ("description", "full description, post content, content, ad text"),
        ("category", "category path, category title, primary category, collection, collections, kind"),
        ("price", "asking price, sell price, sales price, current price, final price, actual price, our price"),
        (
            "price",
            "price each, shop price, store price, gross price, price with tax, price incl tax, price tax included",
        ),
        ("currency", "currency id, currency symbol, price currency, curr, ccy"),
        ("status", "visible, visibility, enabled, listed, post status, publication status, sale status, ad status"),
        ("status", "sold, sold on, sold at, sold date, date sold, not sold, for sale, hidden, hide, not visible"),
        ("status", "archived, disabled, inactive, deleted, deleted at, draft, unpublished, paused"),
        ("availability_status", "sold out, out of stock, inventory status"),
        ("images", "main image, featured image, primary image, additional image, additional images, gallery, pic"),
        ("images", "additional image link, image links, photo link, photo urls, picture urls, pic url, img url"),
        ("negotiable", "obo, ono, best offer, accepts offers"),
        ("brand", "brand name, manufacturer name"),
        ("quantity_available", "available quantity, stock qty, stock level, on hand, quantity on hand, units stock"),
    ],
    fillers: &["is", "the", "of"],
    sale_prices: "sale price, special price, discount price, discounted price, offer price, promo price, reduced price",
    vague_prices: &["cost"],
    goods_modifiers: "",
    compound_heads: &[],
    compound_names: &[],
    // With the word in the languages whose files are likeliest to turn up.
    price: "*price* pricing cost costs msrp rrp srp mrp retail amount asking rent prix precio prezzo prijs preço cena",
    discount: "discount* surcharge markup markdown reduction rebate",
    sale: "sale special promo*",
    other_price: "cost costs purchas* buy buying bought paid wholesale* amount supplier trade dealer old* was previous \
                  original orig compare* strike* msrp rrp srp mrp recommended suggested list regular net excl* ex \
                  without before min* max* reserve average avg total* margin profit",
    currency: "*currenc* devise moneda valuta waluta",
    visibility: "sold hidden visib* invisible publish published unpublish* inactive archiv* deleted removed \
                 discontinued unlisted withdrawn",
    weak_visibility: "hide public private active enabled disabled status online offline live draft show display \
                      reserved listed",
    place: "site website web shop store storefront catalog* marketplace search sale ad post approval moderation is on \
            for from id code",
    other_subject: "ship* delivery postage freight tax* vat fee* deposit cleaning order* payment seo meta alt seller \
                    host owner user customer logo avatar icon review* warranty weight cent cents pence thousand* k mile* mi",
    count: "quantity qty count units number total",
    negation: "not no non",
    category: "categor*",
    id: "id code",
    parent: "parent*",
    name: "name title",
};
