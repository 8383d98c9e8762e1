//! Shopify's and WooCommerce's exports.

use serde_json::json;

use super::dry_run;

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
