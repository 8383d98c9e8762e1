//! Organizations, reviews, bookings, alerts, moderation and erasure.

mod access;
mod alerts;
mod bookings;
mod erasure;
mod matching;
mod moderation;
mod organizations;
mod reviews;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::harness::{Client, Engine, Faults, Server};

const BERLIN: &str = "lat=52.52&lng=13.4";

/// In this process, where no write rate holds a test back.
fn server_with_faults() -> (Server, Faults) {
    let faults = Faults::seeded(7);
    (Server::with_faults(Engine::Embedded, &faults), faults)
}

fn in_berlin(title: &str) -> Value {
    json!({"title": title, "category": "Things", "location": {"lat": 52.52, "lng": 13.4}})
}

fn with(mut body: Value, more: Value) -> Value {
    body.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    body
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text")).to_owned()
}

fn id_in(path: &str) -> &str {
    path.rsplit('/').next().unwrap()
}

/// Every page of a list, taken a few at a time.
#[track_caller]
fn all(client: &Client, path: &str) -> Vec<Value> {
    let (mut results, mut cursor) = (Vec::new(), String::new());
    loop {
        let joint = if path.contains('?') { '&' } else { '?' };
        let page = client.get(&format!("{path}{joint}limit=25&cursor={cursor}")).expect(200);
        results.extend(page["results"].as_array().unwrap().clone());
        let Some(next) = page["next_cursor"].as_str() else { return results };
        cursor = next.to_owned();
    }
}

fn column(rows: &[Value], field: &str) -> Value {
    rows.iter().map(|row| row[field].clone()).collect()
}

/// So many minutes after the start of a week some days from now, so that a booking near 0 spans two stored weeks.
fn minute(minutes: i64) -> Timestamp {
    const WEEK: i64 = 7 * 24 * 3600;
    static START: std::sync::LazyLock<i64> =
        std::sync::LazyLock::new(|| (Timestamp::now().as_second() / WEEK + 2) * WEEK);
    Timestamp::from_second(*START).unwrap() + SignedDuration::from_mins(minutes)
}

fn minutes(start: i64, end: i64) -> Value {
    json!({"start": minute(start), "end": minute(end)})
}

/// Returns the booking's path.
#[track_caller]
fn book(customer: &Client, listing: &str, body: Value) -> String {
    format!("/bookings/{}", text(&customer.post(&format!("{listing}/bookings"), body).expect(201)["id"]))
}

#[track_caller]
fn set_status(client: &Client, path: &str, status: &str) -> u16 {
    client.patch(path, json!({"status": status})).status
}

#[track_caller]
fn review(author: &Client, listing: &str, rating: u64) -> u16 {
    author.put(&format!("{listing}/reviews/mine"), json!({"rating": rating})).status
}

/// Returns the saved search's path.
#[track_caller]
fn save_search(user: &Client, params: Value) -> String {
    let saved = user.post("/me/saved-searches", json!({"name": "Mine", "params": params})).expect(201);
    format!("/me/saved-searches/{}", text(&saved["id"]))
}

/// Returns the organization's path.
#[track_caller]
fn found(owner: &Client, body: Value, members: &[&str]) -> String {
    let path = format!("/organizations/{}", text(&owner.post("/organizations", body).expect(201)["id"]));
    for member in members {
        owner.put(&format!("{path}/members/{member}"), Value::Null).expect(200);
    }
    path
}

fn under(organization: &str, title: &str) -> Value {
    with(in_berlin(title), json!({"organization_id": id_in(organization)}))
}

/// Runs `work` for each number on a thread of its own, all starting together.
fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let start = std::sync::Barrier::new(count);
    let run = |number| {
        start.wait();
        work(number)
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..count).map(|number| scope.spawn(move || run(number))));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
