//! Organizations, reviews, bookings, messages, alerts, moderation and erasure.

mod alerts;
mod bad_input;
mod bookings;
mod erasure;
mod favourites;
mod mail;
mod matching;
mod messages;
mod moderation;
mod organizations;
mod ownership;
mod ownership_model;
mod photos;
mod policy;
mod refiling;
mod released_data;
mod reviews;

use std::sync::atomic::{AtomicU64, Ordering};

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::harness::{Client, Engine, Faults, Server, eventually, on_every_engine};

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
    let mut results = Vec::new();
    let mut cursor = String::new();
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

/// Returns the conversation's path.
#[track_caller]
fn ask(buyer: &Client, listing: &str, words: &str) -> String {
    let message = buyer.post(&format!("{listing}/messages"), json!({"text": words})).expect(201);
    format!("/conversations/{}", text(&message["conversation_id"]))
}

#[track_caller]
fn say(client: &Client, conversation: &str, words: &str) -> u16 {
    client.post(&format!("{conversation}/messages"), json!({"text": words})).status
}

/// A booking that starts at once, and that the provider completes.
#[track_caller]
fn completed_booking(customer: &Client, provider: &Client, listing: &str) -> String {
    // On a slow machine a request can lapse before it is confirmed, so each try leaves more time.
    let try_with = |seconds| {
        let start = Timestamp::now() + SignedDuration::from_secs(seconds);
        let body = json!({"start": start, "end": start + SignedDuration::from_mins(5), "message": "For zelda"});
        let booking = format!("/bookings/{}", customer.post(&format!("{listing}/bookings"), body).json["id"].as_str()?);
        (set_status(provider, &booking, "confirmed") == 200).then_some(booking)
    };
    let booking = (2..30).find_map(try_with).unwrap();
    eventually("the booking has started", || set_status(provider, &booking, "completed") == 200);
    booking
}

/// Returns the organization's path. Its members have joined by acting for it.
#[track_caller]
fn found(server: &Server, owner: &str, body: Value, members: &[&str]) -> String {
    let owner = server.user(owner);
    let path = format!("/organizations/{}", text(&owner.post("/organizations", body).expect(201)["id"]));
    for member in members {
        invite(&owner, &path, member);
        server.user(member).patch(&path, json!({})).expect(200);
    }
    path
}

#[track_caller]
fn invite(owner: &Client, organization: &str, user: &str) {
    owner.put(&format!("{organization}/members/{user}"), Value::Null).expect(200);
}

/// For names and times that no other test in this process has.
fn next_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Returns the file's path.
fn back_up(server: &Server) -> String {
    let file = server.data_dir().join(format!("backup-{}.jsonl", next_number())).to_str().unwrap().to_owned();
    let backup = server.command(&["backup", &file, "--data-dir", server.data_dir().to_str().unwrap()]);
    assert!(backup.status.success(), "{backup:?}");
    file
}

/// Every record of the table, as its line in a backup.
fn whole_table(server: &Server) -> Vec<String> {
    std::fs::read_to_string(back_up(server)).unwrap().lines().map(str::to_owned).collect()
}

#[track_caller]
fn assert_no_trace(server: &Server, text: &str) {
    let records = whole_table(server);
    let traces = Vec::from_iter(records.iter().filter(|record| record.contains(text)));
    assert!(traces.is_empty() && records.len() > 2, "{traces:#?}");
}

fn days_until_match_marks_expire(server: &Server) -> Vec<Option<i64>> {
    let marks = whole_table(server).into_iter().filter(|record| record.contains("\"matched#"));
    let expiry = |record: String| record.parse::<Value>().unwrap()["expires"].as_i64();
    marks.map(|record| Some((expiry(record)? - Timestamp::now().as_second() - 1) / 86_400)).collect()
}

/// Runs the scheduled jobs of one kind now, on a server that was started [`server_with_faults`].
fn run_scheduled_jobs(server: &Server, kind: &str) {
    server.inside(async |outbox| {
        let next_year = Timestamp::now() + SignedDuration::from_hours(366 * 24);
        let scheduled = outbox.store().scheduled_by(next_year, 100).await.unwrap();
        let mut transaction = nearby_store::Transaction::default();
        for job in scheduled.iter().filter(|job| job.value.message.kind == kind) {
            transaction.delete_read(job);
            transaction.put(&nearby_store::outbox::Pending::just_sent(job.value.message.clone()));
        }
        outbox.commit(transaction).await.unwrap();
    });
    server.sweep_now();
    server.settle();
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
