//! What the real clients send, and how they take answers that a local service never gives.

use std::sync::Arc;

use aws_credential_types::Credentials;
use aws_credential_types::provider::SharedCredentialsProvider;
use aws_sdk_sqs::config::{BehaviorVersion, Region};
use axum::http::HeaderMap;
use axum::{Json, Router};
use nearby_domain::events::IndexCheck;
use nearby_domain::message::Message;
use nearby_index::{IndexError, IndexReader};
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
        seen.lock().push((headers, serde_json::from_str(&body).unwrap()));
        Json(answer(seen.lock().len() - 1))
    };
    let (runtime, url) = mock_server(|_| Router::new().fallback(record));
    (runtime, url, requests)
}

fn credentials() -> Credentials {
    Credentials::new("AKIDDUMMY", "dummy", Some("session".into()), None, "test")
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
    let index = OpenSearchIndex::new(OpenSearchSettings {
        url: url.parse().unwrap(),
        index: "x".into(),
        shards: 1,
        signing: Some(signing),
    })
    .unwrap();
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
    let config =
        aws_sdk_sqs::Config::builder().behavior_version(BehaviorVersion::latest()).region(Region::new("eu-west-1"));
    let client = aws_sdk_sqs::Client::from_conf(config.endpoint_url(&url).credentials_provider(credentials()).build());
    let message = Message { payload: json!("\u{ffff}\0"), ..Message::new(&IndexCheck { forced: false }) };
    runtime.block_on(SqsQueue::new(client, format!("{url}/1/jobs")).send(&vec![message.clone(); 12])).unwrap();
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
