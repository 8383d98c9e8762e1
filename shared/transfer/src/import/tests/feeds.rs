//! XML feeds, and the tables that stand for them.

use std::io::ErrorKind;
use std::net::TcpListener;

use encoding_rs::{KOI8_R, WINDOWS_1251};
use serde_json::json;

use super::{dry_run, refusal};

const YML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE yml_catalog SYSTEM "shops.dtd">
<yml_catalog date="2027-02-01T10:00+03:00"><shop>
  <name>Лавка</name>
  <currencies><currency id="USD" rate="90"/><currency id="KZT" rate="1"/></currencies>
  <categories>
    <category id="3" parentId="2">Лейки</category><category id="2" parentId="1">Полив</category>
    <category id="1">Сад</category>
  </categories>
  <offers>
    <offer id="7" available="false">
      <name>Лейка &quot;Роса&quot;</name><price>690</price><oldprice>800</oldprice><purchase_price>300</purchase_price>
      <currencyId>RUR</currencyId><categoryId>3</categoryId>
      <picture>https://example.com/a.jpg?w=1&h=2</picture><picture>https://example.com/b.jpg</picture>
      <description><![CDATA[<p>Сталь &amp; цинк</p><p>Без ручки</p>]]></description>
      <delivery-options><option cost="300" days="1"/></delivery-options>
      <param name="Объём" unit="л">5</param><param name="Цвет">синий</param><param name="Цвет">белый</param>
    </offer>
    <offer id="8" group_id="7" available="false">
      <name>Перчатки садовые, размер S</name><price>150</price><categoryId>1</categoryId><param name="Размер">S</param>
    </offer>
    <offer id="9" type="vendor.model">
      <typePrefix>Насос</typePrefix><vendor>Ручей</vendor><model>Ручей 10</model><price>2100.4567</price>
      <categoryId>2</categoryId><disabled>true</disabled><description>Тихий<br>Лёгкий</description>
    </offer>
    <offer id="10" group_id="7">
      <name>Перчатки садовые, размер L</name><price>170</price><categoryId>1</categoryId><param name="Размер">L</param>
    </offer>
    <offer id="11" group_id="7">
      <name>Перчатки садовые, брак</name><price>1</price><categoryId>1</categoryId><archived>true</archived>
    </offer>
  </offers>
</shop></yml_catalog>"#;

#[test]
fn a_yml_feed_gives_its_offers_with_their_categories() {
    let expected = json!([
        {
            "type": "product", "external_id": "7", "title": "Лейка \"Роса\"", "description": "Сталь & цинк\nБез ручки",
            "category": "Сад", "subcategory": "Лейки", "price": 690, "currency": "RUB",
            "availability_status": "out_of_stock", "specifications": {"Объём": "5 л", "Цвет": "синий, белый"},
            "images": ["https://example.com/a.jpg?w=1&h=2", "https://example.com/b.jpg"],
        },
        {
            "type": "product", "external_id": "9", "title": "Насос Ручей 10", "description": "Тихий\nЛёгкий",
            "category": "Сад", "subcategory": "Полив", "price": 2100.46, "currency": "KZT", "status": "paused",
            "availability_status": "available", "brand": "Ручей", "model": "Ручей 10",
        },
        {
            "type": "product", "external_id": "group-7", "title": "Перчатки садовые", "category": "Сад", "price": 150,
            "currency": "KZT", "availability_status": "available", "specifications": {"Размер": "S, L"},
        },
    ]);
    let declared = |label| YML.replace("UTF-8", label);
    let files: [Vec<u8>; 5] = [
        YML.into(),
        WINDOWS_1251.encode(&declared("windows-1251")).0.into(),
        KOI8_R.encode(&declared("koi8-r")).0.into(),
        declared("windows-1251").into(),
        format!("\u{feff}{}", declared("UTF-16")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for content in files {
        assert_eq!(json!(dry_run(content, &[]).listings()), expected);
    }
}

#[test]
fn the_rejects_of_a_feed_are_read_as_that_feed() {
    let outcome = dry_run(YML.replace(">170<", ">дорого<"), &[]);
    assert_eq!(outcome.rejected, 1);
    let mended = dry_run(outcome.rejects.replace("\"дорого\"", "170"), &[]);
    assert_eq!(mended.listings(), dry_run(YML, &[]).listings()[2..]);
    let rejects = dry_run(YML.replace("<categoryId>3", "<categoryId>4"), &[]).rejects;
    assert!(rejects.contains(r#"no category for this row's \"categoryId\""#), "{rejects}");
}

#[test]
fn a_merchant_feed_is_the_same_as_rss_atom_or_text() {
    let items = [
        "<title>Shop's own title</title><id>tag:1</id><g:id>t1</g:id><g:title>Tent - green</g:title>
         <g:item_group_id>tent</g:item_group_id><g:price>90.00 CHF</g:price><g:color>green</g:color>
         <g:sale_price>50.00 CHF</g:sale_price>
         <g:sale_price_effective_date>2020-01-01T00:00-0800/2020-02-01T00:00-0800</g:sale_price_effective_date>
         <g:product_type>Outdoors &gt; Camping &gt; Tents</g:product_type><g:product_type>Sale</g:product_type>
         <g:availability>out_of_stock</g:availability><g:image_link>https://example.com/1.jpg</g:image_link>
         <g:shipping><g:country>CH</g:country><g:price>4.00 CHF</g:price></g:shipping>",
        "<g:id>t2</g:id><title>Tent - red</title><g:item_group_id>tent</g:item_group_id><g:price>95.00 CHF</g:price>
         <g:color>red</g:color><g:availability>in stock</g:availability>",
        "<g:id>p</g:id><title>Peg</title><g:price>3.00 CHF</g:price><g:sale_price>2.00 CHF</g:sale_price>
         <g:google_product_category>Sporting Goods</g:google_product_category>
         <g:image_link>https://example.com/2.jpg</g:image_link>
         <g:additional_image_link>https://example.com/3.jpg</g:additional_image_link>
         <g:additional_image_link>https://example.com/4.jpg</g:additional_image_link>
         <g:product_detail><g:attribute_name>Length</g:attribute_name><g:attribute_value>18 cm</g:attribute_value>
         </g:product_detail>",
    ];
    let google = r#"xmlns:g="http://base.google.com/ns/1.0""#;
    let each = |tag: &str| items.map(|item| format!("<{tag}>{item}</{tag}>")).concat();
    let rss = format!("<rss {google}><channel><title>Shop</title>{}</channel></rss>", each("item"));
    let atom = format!(r#"<feed xmlns="http://www.w3.org/2005/Atom" {google}><id>x</id>{}</feed>"#, each("entry"));
    let other_prefix = rss.replace("<g:", "<ns0:").replace("</g:", "</ns0:").replace("xmlns:g", "xmlns:ns0");
    let text = "id|title|item group id|price|sale price|sale price effective date|color|product type|\
                google product category|availability|image link|additional image link|product detail\n\
                t1|Tent - green|tent|90.00 CHF|50.00 CHF|2020-01-01/2020-02-01|green|Outdoors > Camping > Tents,Sale|\
                1022|out of stock|https://example.com/1.jpg||\n\
                t2|Tent - red|tent|95.00 CHF|0.00 CHF||red|||in_stock|||\n\
                p|Peg||3.00 CHF|2.00 CHF||||Sporting Goods||https://example.com/2.jpg|\
                https://example.com/3.jpg,https://example.com/4.jpg|General:Length:18 cm\n";
    let expected = json!([
        {
            "type": "product", "external_id": "tent", "title": "Tent", "category": "Outdoors", "subcategory": "Tents",
            "price": 90, "currency": "CHF", "availability_status": "available", "images": ["https://example.com/1.jpg"],
            "specifications": {"color": "green, red"},
        },
        {
            "type": "product", "external_id": "p", "title": "Peg", "category": "Sporting Goods", "price": 2,
            "currency": "CHF", "specifications": {"Length": "18 cm"},
            "images": ["https://example.com/2.jpg", "https://example.com/3.jpg", "https://example.com/4.jpg"],
        },
    ]);
    for content in [&rss, &atom, &other_prefix, text] {
        assert_eq!(json!(dry_run(content, &[]).listings()), expected, "{content}");
    }
}

#[test]
fn a_product_joins_the_variants_that_name_it_and_no_other_row() {
    let content = "id,title,price,image_link,product_type,item_group_id\n\
                   5,Cap,9 EUR,,Hats,\n6,Cap S,8 EUR,,Hats,5\n7,Mug,3 EUR,,Home,\n7,Rug,4 EUR,,Home,\n";
    let outcome = dry_run(content, &[]);
    assert_eq!((outcome.column("title"), outcome.column("price")), (json!(["Cap", "Mug"]), json!([8, 3])));
    assert!(outcome.rejects.contains("already the id of line 4"), "{}", outcome.rejects);
    assert_eq!(dry_run(content, &["--map", "item_group_id=-"]).column("external_id"), json!(["5", "6", "7"]));
}

#[test]
fn an_avito_ad_is_placed_by_its_coordinates_or_its_address() {
    let content = r#"<Ads formatVersion="3" target="Avito.ru"><Date>2027-01-01</Date>
        <Ad><Id>1</Id><AdStatus>Free</AdStatus><Category>Мебель</Category><GoodsType>Столы</GoodsType><Title>Стол</Title>
          <Price>4000</Price><Latitude>59.9</Latitude><Longitude>30.3</Longitude><Address>Казань</Address>
          <Images><Image url="https://example.com/1.jpg"/><Image name="2.jpg"/></Images></Ad>
        <Ad><Id>2</Id><Category>Автомобили</Category><Make>Лада</Make><Model>Нива</Model><Year>2015</Year><VIN>X1</VIN>
          <Price>400000</Price><Address>Россия, Республика Татарстан, Казань, улица Баумана, 1</Address></Ad>
        <Ad><Id>3</Id><DateBegin>2999-01-01</DateBegin><Category>Квартиры</Category><Rooms>2</Rooms><Square>45</Square>
          <Status>Квартира</Status><Price>30000</Price><Address>за рекой</Address></Ad>
        </Ads>"#;
    let outcome = dry_run(content, &[]);
    assert_eq!(outcome.column("title"), json!(["Стол", "Лада Нива, 2015", "Квартиры, 2 комн., 45 м²"]));
    assert_eq!(outcome.column("currency"), json!(["RUB", "RUB", "RUB"]));
    assert_eq!(outcome.column("status"), json!([null, null, "draft"]));
    let [table, car, flat] = &outcome.listings()[..] else { panic!("{}", outcome.printed) };
    assert_eq!(table["location"], json!({"lat": 59.9, "lng": 30.3}));
    assert_eq!((&table["subcategory"], &table["images"]), (&json!("Столы"), &json!(["https://example.com/1.jpg"])));
    assert_eq!(car["location"]["lng"].as_f64().map(f64::floor), Some(49.0));
    assert_eq!((&car["specifications"], &flat["location"]), (&json!({"Year": "2015"}), &json!(null)));
    assert_eq!(dry_run(content, &["--set", "currency=BYN"]).column("currency")[0], "BYN");
}

#[test]
fn other_xml_is_read_by_the_names_of_its_elements() {
    let content = r#"<export><made>today</made><goods>
        <good sku="a"><name>Oak <b>table</b></name><group>Home</group><price currency="GBP">40</price>
          <seller><phone>1</phone><brand>Elm</brand></seller></good>
        </goods></export>"#;
    let expected = json!({
        "type": "product", "external_id": "a", "title": "Oak table", "category": "Home", "price": 40, "currency": "GBP",
        "brand": "Elm",
    });
    assert_eq!(dry_run(content, &["--map", "seller.brand=brand"]).listings(), [expected]);
}

#[test]
fn nothing_that_a_dtd_declares_is_fetched_or_expanded() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "from the file").unwrap();
    let address = listener.local_addr().unwrap();
    let path = file.path().display();
    let content = format!(
        r#"<!DOCTYPE Ads SYSTEM "http://{address}/ads.dtd" [
            <!ENTITY % more SYSTEM "http://{address}/more.dtd"> %more;
            <!ENTITY remote SYSTEM "http://{address}/text"> <!ENTITY local SYSTEM "file://{path}">
            <!ENTITY one "ha"> <!ENTITY two "&one;&one;">
        ]><Ads><Ad><Category>Home</Category><Title>&remote; &local; &two; &#x41;&amp;B</Title></Ad></Ads>"#
    );
    assert_eq!(dry_run(content, &[]).column("title"), json!(["&remote; &local; &two; A&B"]));
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn broken_xml_is_refused_with_its_cause() {
    let ad = |content: &str| format!("<Ads>\n<Ad><Title>Mug</Title>{content}</Ad></Ads>");
    let files = [
        (YML[..YML.find("</offers>").unwrap()].to_owned(), "before its closing </offers>; is the file cut short?"),
        (YML[..YML.find("<p>Без").unwrap()].to_owned(), "line 15 is not valid XML"),
        (ad("<Price>3</Cost>"), "line 2 is not valid XML: </Cost> comes while <Price> is open"),
        (ad("<Description>Blue"), "</Ad> comes while <Description> is open"),
        (ad(&"<a>".repeat(40)), "the limit of 32 levels"),
        (ad(&"<a/>".repeat(20_001)), "the limit of 20000 elements"),
        (ad(&format!("<a>{}</a>", "b".repeat(5 << 20))), "line 2 is over the limit of 4 MB"),
        ("<!DOCTYPE html><html><body>Not found</body></html>".to_owned(), "this is a web page"),
        ("<?xml version=\"1.0\"?><Ads></Ads>".to_owned(), "no rows of data"),
    ];
    for (content, cause) in files {
        let refusal = refusal(content, &[]);
        assert!(refusal.contains(cause), "{refusal}");
    }
}
