//! What earlier releases stored must open whole. The fixtures hold what the release of their format wrote, and are
//! never edited: a change that fails here needs a migration.

use serde_json::Value;

use crate::harness::Server;

const FORMAT_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/format-1");

/// A later release may add fields. A booking's `next_statuses` is not stored: it follows from the rules and the clock.
fn holds(answer: &Value, recorded: &Value) -> bool {
    match (answer, recorded) {
        (_, Value::Object(fields)) => {
            fields.iter().all(|(name, value)| name == "next_statuses" || holds(&answer[name], value))
        }
        (Value::Array(items), Value::Array(recorded)) => {
            items.len() == recorded.len() && items.iter().zip(recorded).all(|(a, b)| holds(a, b))
        }
        _ => answer == recorded,
    }
}

#[test]
fn records_and_job_messages_of_format_1_open() {
    let server = Server::start();
    // Among the records is an outbox entry for every kind of job; settling fails if one cannot be run.
    let restored = server.command(&["restore", &format!("{FORMAT_1}/backup.jsonl")]);
    assert!(restored.status.success(), "{restored:?}");
    server.settle();
    for line in std::fs::read_to_string(format!("{FORMAT_1}/answers.jsonl")).unwrap().lines() {
        let recorded: Value = line.parse().unwrap();
        let user = recorded["user"].as_str().unwrap();
        let path = recorded["path"].as_str().unwrap();
        let answer = if user == "admin" { server.admin() } else { server.user(user) }.get(path).expect(200);
        assert!(holds(&answer, &recorded["answer"]), "{path} gives {answer}, not {}", recorded["answer"]);
    }
}
