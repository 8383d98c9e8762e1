//! What crawlers and link previews read.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::harness::{Engine, Server};

const HOSTILE: &str = r#"</script></title></noscript>"'><img src=x onerror=alert(1)> <!-- & more"#;

fn fetch(url: &str) -> reqwest::blocking::Response {
    reqwest::blocking::Client::builder().no_proxy().build().unwrap().get(url).send().unwrap()
}

fn text(url: &str) -> String {
    let response = fetch(url);
    assert_eq!(response.status(), 200, "{url}");
    response.text().unwrap()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split_once(end).unwrap().0).collect()
}

fn structured_data(page: &str) -> Value {
    serde_json::from_str(between(page, r#"ld+json" data-listing>"#, "</script>")[0]).unwrap()
}

#[test]
fn a_listing_page_arrives_with_its_metadata() {
    let server = Server::on(Engine::Embedded, &["--public-url", "https://market.example"]);
    let sofa = json!({"title": "Green sofa", "description": "Three\n seats", "category": "Home", "price": 80.5,
        "images": ["https://pictures.example/sofa.jpg"], "contact": "ann@example.org",
        "location": {"lat": 51.33123, "lng": 12.37123}, "location_precision": "approximate"});
    let path = server.user("ann").list("/community", sofa);
    let response = fetch(&format!("{}{path}?utm_source=chat", server.url));
    assert_eq!(response.headers()["content-type"], "text/html; charset=utf-8");
    assert!(response.headers()["content-security-policy"].to_str().unwrap().contains("script-src 'self'"));
    let page = response.text().unwrap();
    let url = format!("https://market.example{path}");
    for part in [
        "<title>Green sofa · Nearby</title>",
        r#"name="description" content="80.50 EUR · Leipzig · Three seats""#,
        r#"property="og:image" content="https://pictures.example/sofa.jpg""#,
        &format!(r#"rel="canonical" href="{url}""#),
    ] {
        assert!(page.contains(part), "{part} is not in {page}");
    }
    let data = structured_data(&page);
    assert_eq!(
        [&data["@type"], &data["url"], &data["offers"]["price"]],
        [&json!("Product"), &json!(url), &json!(80.5)]
    );
    assert!(!page.contains("ann@example.org") && !page.contains("51.33"));
    assert_eq!(text(&format!("{}/api/v1/discovery/pages{path}", server.url)), page);
}

#[test]
fn users_text_stays_text() {
    let server = Server::start();
    let body = json!({"title": HOSTILE, "description": HOSTILE, "category": HOSTILE, "brand": HOSTILE});
    let page = text(&format!("{}{}", server.url, server.user("ann").list("/products", body)));
    assert!(!page.contains("<img") && !page.contains("<!--") && !page.contains("\"'>"), "{page}");
    assert_eq!(["</script>", "</title>", "</noscript>"].map(|tag| page.matches(tag).count()), [2, 1, 1]);
    assert_eq!(structured_data(&page)["name"], HOSTILE);
}

#[test]
fn only_public_listings_are_shown_to_crawlers() {
    let server = Server::start();
    let ann = server.user("ann");
    let public = ann.list("/services", json!({"title": "Tuning", "category": "Music"}));
    let draft = ann.list("/products", json!({"title": "Secret", "category": "Music", "status": "draft"}));
    for path in [&draft, &public.replace("service", "product"), "/listings/thing/1"] {
        let page = text(&format!("{}{path}", server.url));
        assert!(page.contains("noindex") && page.contains("/start.js"), "{page}");
        assert!(!page.contains("Secret") && !page.contains("Tuning"), "{page}");
    }
    let robots = text(&format!("{}/robots.txt", server.url));
    let sitemap = text(between(&robots, "Sitemap: ", "\n")[0]);
    assert_eq!(between(&sitemap, "<loc>", "</loc>"), ["/", &public].map(|path| format!("{}{path}", server.url)));
    assert!(between(&sitemap, "<lastmod>", "</lastmod>")[0].parse::<jiff::Timestamp>().is_ok());
    assert_eq!(fetch(&format!("{}/sitemap.xml?part=64", server.url)).status(), 400);
}

#[test]
fn a_larger_site_gets_an_index_whose_parts_hold_every_listing() {
    let server = Server::start();
    let ids = [500, 500, 1].map(|count| server.load(vec![json!("Mug"); count])).concat();
    let index = text(&format!("{}/sitemap.xml", server.url));
    assert!(index.contains("<sitemapindex"));
    let parts = String::from_iter(between(&index, "<loc>", "</loc>").into_iter().map(text));
    let listed = between(&parts, "/listings/product/", "</loc>");
    assert_eq!(listed.len(), ids.len());
    assert_eq!(BTreeSet::from_iter(listed), BTreeSet::from_iter(ids.iter().map(String::as_str)));
}
