//! The sample listings of `--demo`. They are model-written, and no seller in them exists.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, ensure};
use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{Method, Request, header};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jiff::SignedDuration;
use nearby_domain::Actor;
use nearby_http::BASE_PATH;
use serde::Deserialize;
use serde_json::{Value, json};
use tower::ServiceExt;

use crate::data_folder::DataFolder;
use crate::tokens::SigningKey;

const LISTINGS: &str = include_str!("../demo/listings.jsonl");
const CARS_AND_ROOMS: &str = include_str!("../demo/cars-and-rooms.jsonl");
const CATEGORIES: &str = include_str!("../demo/categories.json");
const PICTURES: &str = include_str!("../demo/pictures/rendered.jsonl");
const LOADED_NOTE: &str = "demo-loaded";
const LOADER: &str = "loader";

#[derive(Deserialize)]
struct Picture {
    /// The external ids of the listings that show it.
    listings: Vec<String>,
    /// In base64.
    webp: String,
}

pub fn search_to_try() -> String {
    format!("{BASE_PATH}/search?q=I+need+a+van&lat=53.35&lng=-6.26")
}

/// The demo's user of this name.
pub fn user(name: &str, is_admin: bool) -> Actor {
    let id = format!("demo-{}", name.to_lowercase().replace(' ', "-"));
    Actor { id: id.as_str().into(), name: Some(name.to_owned()), is_admin }
}

/// Loads them once, so that what a user then changes or deletes stays so. Returns when they are searchable.
pub async fn load(routes: &Router, key: &SigningKey, folder: &DataFolder) -> anyhow::Result<()> {
    if folder.note(LOADED_NOTE).is_some() {
        return Ok(());
    }
    let call = async |seller: &str, method: Method, path: &str, body: Body| {
        // As an admin, for the samples that are featured or verified.
        let token = key.token(&user(seller, true), SignedDuration::from_mins(1))?;
        let request = Request::builder().method(method).uri(format!("{BASE_PATH}{path}"));
        let request = request.header(header::AUTHORIZATION, format!("Bearer {token}")).body(body)?;
        let body = to_bytes(routes.clone().oneshot(request).await?.into_body(), usize::MAX).await?;
        anyhow::Ok(serde_json::from_slice::<Value>(&body)?)
    };
    // Categories that an admin has declared in this data folder stay.
    if call(LOADER, Method::GET, "/categories", Body::empty()).await?["categories"] == json!([]) {
        let answer = call(LOADER, Method::PUT, "/admin/categories", CATEGORIES.into()).await?;
        ensure!(answer.get("error").is_none(), "the sample categories were refused: {answer}");
    }
    let mut images_of: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for line in PICTURES.lines() {
        let picture: Picture = serde_json::from_str(line)?;
        let answer = call(LOADER, Method::POST, "/images", STANDARD.decode(picture.webp)?.into()).await?;
        let url = answer["url"].as_str().with_context(|| format!("a sample picture was refused: {answer}"))?;
        for listing in picture.listings {
            images_of.entry(listing).or_default().push(url.to_owned());
        }
    }
    let mut by_seller: BTreeMap<String, Vec<Value>> = BTreeMap::new();
    for line in CARS_AND_ROOMS.lines().chain(LISTINGS.lines()) {
        let mut row: Value = serde_json::from_str(line)?;
        if let Some(images) = row["external_id"].as_str().and_then(|id| images_of.remove(id)) {
            row["images"] = json!(images);
        }
        by_seller.entry(row["user_name"].as_str().context("a sample has no seller")?.to_owned()).or_default().push(row);
    }
    // Backwards, so that the newest, which the first page shows, are in Latin letters.
    for (seller, rows) in by_seller.into_iter().rev() {
        let batch = json!({"listings": rows}).to_string();
        let answer = call(&seller, Method::POST, "/listings/batch", batch.into()).await?;
        let is_loaded =
            answer["results"].as_array().is_some_and(|rows| rows.iter().all(|row| row.get("error").is_none()));
        ensure!(is_loaded, "the samples of {seller} were refused: {answer}");
    }
    for _ in 0..600 {
        if call(LOADER, Method::GET, "/admin/status", Body::empty()).await?["unindexed"] == 0 {
            break;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    Ok(folder.write_note(LOADED_NOTE, "")?)
}
