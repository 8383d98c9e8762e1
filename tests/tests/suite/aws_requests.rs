//! What the real clients send, and how they take answers that a local service never gives.

use std::sync::Arc;

use aws_credential_types::Credentials;
use aws_credential_types::provider::SharedCredentialsProvider;
use aws_sdk_sqs::config::{BehaviorVersion, Region};
use axum::http::{HeaderMap, StatusCode};
use axum::{Json, Router};
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Message;
use nearby_index::{IndexError, IndexReader, IndexWriter};
use nearby_jobs::{Queue, SqsQueue};
use nearby_opensearch::{OpenSearchIndex, OpenSearchSettings, Signing};
use parking_lot::Mutex;
use serde_json::{Value, json};

use crate::harness::mock_server;

type Requests = Arc<Mutex<Vec<(HeaderMap, Value)>>>;

/// Answers the nth request with `answer(n)`.
fn recording(answer: fn(usize) -> Value) -> (tokio::runtime::Runtime, String, Requests) {
    let requests = Requests::default();
    let seen = requests.clone();
    let record = async move |headers: HeaderMap, body: String| {
        let mut seen = seen.lock();
        seen.push((headers, serde_json::from_str(&body).unwrap_or_default()));
        Json(answer(seen.len() - 1))
    };
    let (runtime, url) = mock_server(|_| Router::new().fallback(record));
    (runtime, url, requests)
}

fn credentials() -> Credentials {
    Credentials::new("AKIDDUMMY", "dummy", Some("session".into()), None, "test")
}

fn opensearch(url: &str, signing: Option<Signing>) -> OpenSearchIndex {
    OpenSearchIndex::new(OpenSearchSettings { url: url.parse().unwrap(), index: "x".into(), shards: 1, signing })
        .unwrap()
}

fn sqs_queue(url: &str) -> SqsQueue {
    let config =
        aws_sdk_sqs::Config::builder().behavior_version(BehaviorVersion::latest()).region(Region::new("eu-west-1"));
    let client = aws_sdk_sqs::Client::from_conf(config.endpoint_url(url).credentials_provider(credentials()).build());
    SqsQueue::new(client, format!("{url}/1/jobs"))
}

#[test]
fn opensearch_requests_are_signed_and_partial_answers_refused() {
    let (runtime, url, requests) =
        recording(|n| json!({"timed_out": n == 1, "_shards": {"failed": u8::from(n > 1)}, "hits": {"hits": []}}));
    let signing = Signing {
        credentials: SharedCredentialsProvider::new(credentials()),
        region: "eu-west-1".into(),
        service: "es".into(),
    };
    let index = opensearch(&url, Some(signing));
    let count = || runtime.block_on(index.count(&[(nearby_text::Field::Terms, "saw")], nearby_domain::now()));
    count().unwrap();
    let headers = requests.lock()[0].0.clone();
    let signature = headers["authorization"].to_str().unwrap();
    assert!(
        signature.starts_with("AWS4-HMAC-SHA256 Credential=AKIDDUMMY/")
            && signature.contains("/eu-west-1/es/aws4_request"),
        "{signature}"
    );
    assert!(headers["x-amz-security-token"] == "session" && headers.contains_key("x-amz-content-sha256"));
    let requests_made = |_| {
        let before = requests.lock().len();
        assert!(matches!(count(), Err(IndexError::Unavailable(_))));
        requests.lock().len() - before
    };
    assert!(Vec::from_iter((0..8).map(requests_made)).contains(&0), "a failing node is left alone for a moment");
    assert!(requests.lock().len() < 1 + 8 * 3, "a failing node is not tried three times for every call");
}

#[test]
fn sqs_gets_batches_of_ten_clean_bodies_and_failed_entries_again() {
    let (runtime, url, requests) = recording(
        |n| json!({"Successful": [], "Failed": Vec::from_iter((n == 0).then(|| json!({"Id": "3", "Code": "InternalError", "SenderFault": false})))}),
    );
    let message = Message { payload: json!("\u{ffff}\0"), ..Message::new(&IndexCheck { forced: false }) };
    runtime.block_on(sqs_queue(&url).send(&vec![message.clone(); 12])).unwrap();
    let requests = requests.lock();
    assert_eq!(
        Vec::from_iter(requests.iter().map(|request| request.1["Entries"].as_array().unwrap().len())),
        [10, 1, 2]
    );
    let again = &requests[1].1["Entries"][0];
    let body = again["MessageBody"].as_str().unwrap();
    assert!(
        again["Id"] == "3" && body.is_ascii() && serde_json::from_str::<Message>(body).unwrap() == message,
        "{again}"
    );
}

#[test]
fn a_full_batch_takes_what_waits_behind_it_and_a_small_one_asks_for_nothing() {
    let (runtime, url, requests) = recording(|n| {
        let message = json!({"Body": "{}", "ReceiptHandle": format!("receipt-{n}")});
        json!({"Messages": vec![message; if n < 2 { 10 } else { 0 }], "Successful": [], "Failed": []})
    });
    let queue = sqs_queue(&url);
    assert!(queue.has_arn("arn:aws:sqs:eu-west-1:1:jobs") && !queue.has_arn("arn:aws:sqs:eu-west-1:1:fills"));
    assert!(runtime.block_on(queue.receive_more(&vec!["{}".to_owned(); 4])).is_empty());
    assert!(requests.lock().is_empty());

    let received = runtime.block_on(queue.receive_more(&vec!["{}".to_owned(); 10]));
    assert_eq!(received.len(), 20);
    runtime.block_on(queue.delete(&received));
    let deleted =
        Vec::from_iter(requests.lock().iter().filter_map(|request| Some(request.1["Entries"].as_array()?.len())));
    assert_eq!(deleted, [10, 10]);
}

#[test]
fn a_refusal_by_iam_is_reported_without_the_request_that_it_quotes() {
    let refusal = "User: arn:aws:sts::1:assumed-role/worker is not authorized to perform: es:ESHttpGet";
    let body = json!({"Message": format!("{refusal}\nx-amz-security-token:session")});
    let (runtime, url) = mock_server(|_| Router::new().fallback(async move || (StatusCode::FORBIDDEN, Json(body))));
    let error = runtime.block_on(opensearch(&url, None).state()).unwrap_err().to_string();
    assert_eq!(error, format!("the index is unavailable: 403 Forbidden: {refusal}"));
}

#[test]
fn a_fixed_number_of_replicas_replaces_their_expansion() {
    for (replicas, setting, other) in
        [(Some(2), "number_of_replicas", "auto_expand_replicas"), (None, "auto_expand_replicas", "number_of_replicas")]
    {
        let (runtime, url, requests) = recording(|_| json!({}));
        runtime.block_on(opensearch(&url, None).with_replicas(replicas).begin_rebuild("1")).unwrap();
        let settings = requests.lock().iter().find_map(|request| request.1.get("settings").cloned()).unwrap();
        assert_eq!(settings[setting], replicas.map_or(json!("0-1"), Value::from));
        assert_eq!(settings.get(other), None);
    }
}
