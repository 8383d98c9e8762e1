//! The exports of shop systems.

use serde_json::json;

use super::{dry_run, refusal};

#[test]
fn the_rows_of_a_shopify_handle_make_one_listing() {
    let classic = "Handle,Title,Body (HTML),Type,Published,Option1 Name,Option1 Value,Variant Inventory Qty,Variant Price,Image Src";
    let newer = "URL handle,Title,Description,Product category,Published on online store,Option1 name,Option1 value,\
                 Inventory quantity,Price,Product image URL";
    let rows = "cap,Cap,<p>Wool</p><p>Warm</p>,Clothes > Hats,true,Size,S,2,20,https://example.com/1.jpg\n\
                mug,Mug,,Home,false,Title,Default Title,-3,5,\n\
                cap,,,,,,L,3,18.50,\n\
                cap,,,,,,,,,https://example.com/2.jpg\n";
    let expected = json!([
        {
            "type": "product", "external_id": "cap", "title": "Cap", "description": "Wool\nWarm", "category": "Clothes",
            "subcategory": "Hats", "price": 18.5, "quantity_available": 5, "status": "active",
            "images": ["https://example.com/1.jpg", "https://example.com/2.jpg"], "specifications": {"Size": "S, L"},
        },
        {
            "type": "product", "external_id": "mug", "title": "Mug", "category": "Home", "price": 5,
            "quantity_available": 0, "status": "draft",
        },
    ]);
    for header in [classic, newer] {
        let listings = dry_run(format!("{header}\n{rows}"), &[]).listings();
        assert_eq!(json!([listings[1], listings[0]]), expected);
    }
}

#[test]
fn woocommerce_variations_fold_into_their_product() {
    let content = "ID,Type,SKU,Name,Published,Description,Date sale price ends,Sale price,Regular price,Categories,Parent\n\
                   4,variation,,Cap - S,1,,,15,20,,id:1\n\
                   1,variable,cap,Cap,1,Wool\\nWarm,,,,\"Sale, Clothes > Hats\",\n\
                   2,\"simple, virtual\",,Song,'-1,,2020-01-01 23:59:59,1,2,Music,\n\
                   3,variation,cap-l,Cap - L,1,,,,18,,cap\n\
                   5,variation,,Lost - S,1,,,,9,,lost\n";
    let outcome = dry_run(content, &[]);
    assert_eq!(outcome.column("external_id"), json!(["2", "cap"]));
    assert_eq!((outcome.column("price"), outcome.column("status")), (json!([2, 15]), json!(["draft", "active"])));
    let cap = &outcome.listings()[1];
    assert_eq!(
        json!([cap["description"], cap["category"], cap["subcategory"], cap["tags"]]),
        json!(["Wool\nWarm", "Clothes", "Hats", ["Sale"]])
    );
    assert!(outcome.rejects.contains("line 6: the row is a variant"), "{}", outcome.rejects);
}

#[test]
fn a_product_is_rejected_with_all_of_its_rows() {
    let outcome = dry_run("Handle,Title,Type,Variant Price\ncap,Cap,Hats,20\ncap,,,ten\n", &[]);
    assert_eq!((outcome.listings().len(), outcome.rejected), (0, 1));
    assert_eq!(dry_run(outcome.rejects.replace(",\"ten\"", ",10"), &[]).column("price"), json!([10]));
}

#[test]
fn what_woocommerce_hides_is_not_public() {
    let content = "ID,Type,Name,Published,Visibility in catalog,Sold individually?,Regular price,Categories,Parent\n\
                   1,simple,Sample,1,hidden,0,1,Tea,\n\
                   2,variable,Pot,1,search,1,,Pots,\n\
                   3,variation,Pot - old,0,visible,0,5,,id:2\n\
                   4,variation,Pot - new,1,visible,0,9,,id:2\n";
    let outcome = dry_run(content, &[]);
    assert_eq!((outcome.column("status"), outcome.column("price")), (json!(["paused", "active"]), json!([1, 9])));
}

#[test]
fn an_etsy_listing_keeps_its_id_whatever_its_sku_holds() {
    let header =
        "TITLE,PRICE,CURRENCY_CODE,TAGS,MATERIALS,IMAGE1,VARIATION 1 TYPE,VARIATION 1 NAME,VARIATION 1 VALUES,SKU";
    let bowl =
        format!("Bowl,20,CAD,\"soup_bowl,gift\",red_clay,,Colour,Glaze,\"Ash,Tenmoku\",\"{}\"", "B-1,".repeat(60));
    let mut rows = [&bowl, "Cup,8,CAD,,,,,,,cup", "Card A,2,CAD,,,,,,,card", "Card B,2,CAD,,,,,,,card"];
    let import =
        |rows: &[&str]| dry_run(format!("{header}\n{}", rows.join("\n")), &["--set", "category=Gifts"]).listings();
    let listings = import(&rows);
    assert_eq!((listings.len(), &listings[1]["external_id"]), (4, &json!("cup")));
    assert_eq!(listings[0]["tags"], json!(["soup bowl", "gift"]));
    assert_eq!(listings[0]["specifications"], json!({"MATERIALS": "red clay", "Glaze": "Ash, Tenmoku"}));
    rows.reverse();
    assert!(import(&rows).iter().rev().eq(&listings));
}

#[test]
fn wix_variants_fold_into_their_product_in_either_layout() {
    let older = "handleId,fieldType,name,productImageUrl,collection,price,surcharge,visible,discountMode,discountValue,\
                 inventory,cost,productOptionName1,productOptionDescription1\n\
                 a,Product,Bag,1a_2b~mv2.jpg;bag.jpg,Bags;New,40.0,,true,PERCENT,25.0,InStock,9,Colour,#000:ink;#fff:chalk\n\
                 a,Variant,,,,,4.0,true,,,3,,,#000:ink\n\
                 a,Variant,,,,,-30.0,false,,,5,,,#fff:chalk\n\
                 b,Product,Belt,,Belts,10.0,,false,AMOUNT,1.5,OutOfStock,,,\n";
    let newer = "handle,fieldType,name,media,categorySlugs,price,strikethroughPrice,visible,inventory,productOptionName1,\
                 productOptionChoices1\n\
                 a,PRODUCT,Bag,,Bags;New,,,TRUE,,Colour,#000:ink;#fff:chalk\n\
                 a,VARIANT,,,,33,44,TRUE,3,Colour,ink\n\
                 a,MEDIA,,1a_2b~mv2.jpg,,,,,,,\n\
                 b,PRODUCT,Belt,,Belts,8.5,10,FALSE,OUT_OF_STOCK,,\n";
    let expected = json!([
        {
            "type": "product", "external_id": "a", "title": "Bag", "category": "Bags", "tags": ["New"], "price": 33,
            "status": "active", "quantity_available": 3, "availability_status": "available",
            "images": ["https://static.wixstatic.com/media/1a_2b~mv2.jpg"], "specifications": {"Colour": "ink, chalk"},
        },
        {
            "type": "product", "external_id": "b", "title": "Belt", "category": "Belts", "price": 8.5, "status": "draft",
            "availability_status": "out_of_stock",
        },
    ]);
    for content in [older, newer] {
        assert_eq!(json!(dry_run(content, &[]).listings()), expected);
    }
}

#[test]
fn an_ebay_template_has_its_currency_in_a_header_and_variations_below_their_item() {
    let content = "#INFO,Version=0.0.2,Template=drafts\n\
                   #INFO Action and Category ID are required.\n\
                   *Action(SiteID=UK|Country=GB|Currency=GBP|Version=1193),CustomLabel,*Category,*Title,Relationship,\
                   RelationshipDetails,*StartPrice,BuyItNowPrice,*Quantity,PicURL,*C:Style,C:Brand\n\
                   #INFO,Fill in one row an item\n\
                   Add,tee,15687,Tee,,Size=S;M,,,,https://example.com/1.jpg|https://example.com/2.jpg,Plain,Elm\n\
                   ,tee-s,,,Variation,Size=S,9.50,,2,,,\n\
                   ,tee-m,,,Variation,Size=M,9.00,,0,M=https://example.com/3.jpg,,\n\
                   Draft,vase,101,Vase,,,0.99,30,1,,,\n";
    assert!(refusal(content, &[]).contains("--set category="));
    let expected = json!([
        {
            "type": "product", "external_id": "tee", "title": "Tee", "category": "Shop", "price": 9, "currency": "GBP",
            "quantity_available": 2, "availability_status": "available", "brand": "Elm",
            "images": ["https://example.com/1.jpg", "https://example.com/2.jpg", "https://example.com/3.jpg"],
            "specifications": {"Style": "Plain", "Size": "S, M"},
        },
        {
            "type": "product", "external_id": "vase", "title": "Vase", "category": "Shop", "price": 30, "currency": "GBP",
            "quantity_available": 1, "availability_status": "available", "status": "draft",
        },
    ]);
    assert_eq!(json!(dry_run(content, &["--set", "category=Shop"]).listings()), expected);
}

#[test]
fn the_rows_of_an_item_in_ebays_report_make_one_listing() {
    let content = "Item number,Title,Variation details,Custom label (SKU),Available quantity,Currency,Start price,\
                   Current price,Sold quantity,End date,eBay category 1 name\n\
                   11,Card,Suit=Clubs;Hearts,bin 4,5,USD,2,2,7,Jul-29-26 16:00:01 PDT,Games\n\
                   11,Card,Suit=Clubs,,1,USD,2,2,3,,Games\n\
                   11,Card,Suit=Hearts,,4,USD,3,3,4,,Games\n\
                   12,Die,,bin 4,0,USD,1,1,1,,Games\n";
    let outcome = dry_run(content, &[]);
    assert_eq!(outcome.column("external_id"), json!(["11", "12"]));
    assert_eq!((outcome.column("quantity_available"), outcome.column("price")), (json!([5, 0]), json!([2, 1])));
    assert_eq!(outcome.column("availability_status"), json!(["available", "out_of_stock"]));
}
