//! The HTML of a listing's page. Every text of a user's is escaped here.

use htmlescape::encode_minimal as escaped;
use nearby_domain::Listing;
use serde_json::Value;

use super::site::Site;
use super::structured_data::structured_data;

/// Previews and search engines show no more.
const SUMMARY_CHARS: usize = 200;
const SITE_NAME: &str = "Nearby";

pub fn bare_page() -> String {
    page(SITE_NAME, "", "")
}

pub fn unlisted_page() -> String {
    page(SITE_NAME, &meta("name", "robots", "noindex"), "")
}

pub fn listing_page(listing: &Listing, site: &Site) -> String {
    let content = &listing.content;
    let url = site.listing_url(listing);
    let summary = summary(listing);
    let image = content.images.first().map(|image| site.image_url(image));
    let mut head = vec![
        meta("name", "description", &summary),
        format!(r#"<link rel="canonical" href="{}" data-listing>"#, escaped(&url)),
        meta("property", "og:type", "website"),
        meta("property", "og:site_name", SITE_NAME),
        meta("property", "og:title", &content.title),
        meta("property", "og:description", &summary),
        meta("property", "og:url", &url),
        meta("name", "twitter:card", if image.is_some() { "summary_large_image" } else { "summary" }),
    ];
    head.extend(image.map(|image| meta("property", "og:image", &image)));
    let data = inert_json(&structured_data(listing, site));
    head.push(format!(r#"<script type="application/ld+json" data-listing>{data}</script>"#));
    let description = escaped(content.description.as_deref().unwrap_or_default());
    let text = format!("<h1>{}</h1><p>{}</p><p>{description}</p>", escaped(&content.title), escaped(&facts(listing)));
    page(&format!("{} · {SITE_NAME}", content.title), &head.join("\n"), &text)
}

/// The app's build makes `/start.js` and `/start.css`, so this page need not know the names of its other files.
fn page(title: &str, head: &str, without_scripts: &str) -> String {
    let title = escaped(title);
    format!(
        r##"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="theme-color" content="#0f3d31">
<title>{title}</title>
{head}
<link rel="icon" href="/icon.svg" type="image/svg+xml">
<link rel="stylesheet" href="/start.css">
<script type="module" src="/start.js"></script>
</head>
<body>
<div id="root"></div>
<noscript>{without_scripts}<p>Nearby needs JavaScript.</p></noscript>
</body>
</html>
"##
    )
}

/// The app removes what has `data-listing` when the visitor goes on to another page.
fn meta(attribute: &str, name: &str, content: &str) -> String {
    format!(r#"<meta {attribute}="{name}" content="{}" data-listing>"#, escaped(content))
}

/// JSON that cannot end the script element which holds it.
fn inert_json(value: &Value) -> String {
    value.to_string().replace('<', r"\u003c").replace('>', r"\u003e").replace('&', r"\u0026")
}

/// The price and the town, without a word that would need translating.
fn facts(listing: &Listing) -> String {
    let content = &listing.content;
    let price = content.price.map(|price| match price.cents() % 100 {
        0 => format!("{} {}", price.cents() / 100, content.currency),
        cents => format!("{}.{cents:02} {}", price.cents() / 100, content.currency),
    });
    Vec::from_iter(price.into_iter().chain(listing.town.clone())).join(" · ")
}

fn summary(listing: &Listing) -> String {
    let text = listing.content.description.as_ref().unwrap_or(&listing.content.category);
    let mut summary = Vec::from_iter(text.split_whitespace()).join(" ");
    if let Some((end, _)) = summary.char_indices().nth(SUMMARY_CHARS) {
        summary.replace_range(end.., "…");
    }
    match facts(listing) {
        facts if facts.is_empty() => summary,
        facts => format!("{facts} · {summary}"),
    }
}
