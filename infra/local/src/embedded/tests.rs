use nearby_domain::message::Origin;
use nearby_store::{Key, Record, Revision, Store, Transaction};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Serialize;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::shortcuts::{Reads, Writes};
use super::*;

fn table() -> (EmbeddedDynamoDb, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let table = EmbeddedDynamoDb::open_scratch(&folder.path().join("db")).unwrap();
    let store = Store::new(table.client(), "records");
    tokio::runtime::Runtime::new().unwrap().block_on(store.create_table_if_missing()).unwrap();
    (table, folder)
}

fn key(sort: impl ToString) -> Value {
    json!({"pk": {"S": "p\"я"}, "sk": {"S": sort.to_string()}})
}

fn item(sort: impl ToString, more: Value) -> Value {
    let mut item = key(sort);
    item.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    item
}

fn put(item: Value) -> Value {
    json!({"Put": {"TableName": "records", "Item": item}})
}

fn ask(table: &EmbeddedDynamoDb, operation: &str, request: &Value) -> Result<Value, String> {
    ask_together(table, operation, std::slice::from_ref(request)).remove(0)
}

fn ask_together(table: &EmbeddedDynamoDb, operation: &str, requests: &[Value]) -> Vec<Result<Value, String>> {
    let bodies = Vec::from_iter(requests.iter().map(Value::to_string));
    let calls = Vec::from_iter(bodies.iter().map(|body| Call { operation, body: body.as_bytes() }));
    let mut answers = vec![None; calls.len()];
    dispatch::answer_all(&table.storage.lock(), None, &calls, |at, answer| answers[at] = Some(comparable(answer)));
    answers.into_iter().map(Option::unwrap).collect()
}

fn comparable(answer: dynoxide::Result<Vec<u8>>) -> Result<Value, String> {
    let mut answer: Value = serde_json::from_slice(&answer.map_err(|error| error.to_json())?).unwrap();
    if let Some(Value::Array(items)) = answer.pointer_mut("/Responses/records") {
        items.sort_by_key(|item| item["sk"].to_string());
    }
    Ok(answer)
}

fn everything(table: &EmbeddedDynamoDb) -> Vec<Value> {
    let request = json!({"TableName": "records", "KeyConditionExpression": "pk = :pk",
        "ExpressionAttributeValues": {":pk": key("")["pk"]}});
    ask(table, "Query", &request).unwrap()["Items"].as_array().unwrap().clone()
}

fn action() -> impl Strategy<Value = Value> {
    let kind = prop_oneof![1 => Just("Delete"), 1 => Just("ConditionCheck"), 6 => Just("Put")];
    let conditions =
        vec!["attribute_not_exists(pk)", "attribute_not_exists(pk) OR expires <= :v", "revision = :v", "revision > :v"];
    let condition = proptest::option::of(proptest::sample::select(conditions));
    let attributes =
        (0..2u8, proptest::option::of(0..3u8), "[\"\\\\\nя0-9]{0,6}").prop_map(|(revision, expires, text)| {
            let mut attributes = json!({"revision": {"N": revision.to_string()}, "json": {"S": text}});
            if let Some(second) = expires {
                attributes["expires"] = json!({"N": second.to_string()});
            }
            attributes
        });
    (kind, 0..12u8, attributes, condition, 0..2u8).prop_map(|(kind, sort, attributes, condition, value)| {
        let mut action = match kind {
            "Put" => json!({"TableName": "records", "Item": item(sort, attributes)}),
            _ => json!({"TableName": "records", "Key": key(sort)}),
        };
        if let Some(condition) = condition.or((kind == "ConditionCheck").then_some("revision = :v")) {
            action["ConditionExpression"] = json!(condition);
            if condition.contains(":v") {
                action["ExpressionAttributeValues"] = json!({":v": {"N": value.to_string()}});
            }
        }
        json!({kind: action})
    })
}

/// Two tables that get the same calls, one with the shortcuts and one without. Each call returns whether it succeeded.
struct Twins {
    quick: (EmbeddedDynamoDb, TempDir),
    plain: (EmbeddedDynamoDb, TempDir),
}

impl Twins {
    fn new() -> Self {
        Self { quick: table(), plain: table() }
    }

    fn agree(&self, operation: &str, request: Value) -> bool {
        let answer = ask(&self.quick.0, operation, &request);
        let body = request.to_string();
        let call = Call { operation, body: body.as_bytes() };
        let expected = comparable(dispatch::answer_in_full(&self.plain.0.storage.lock(), call));
        assert!(answer == expected, "{request:.300} gives {answer:.300?}, not {expected:.300?}");
        assert_eq!(everything(&self.quick.0), everything(&self.plain.0), "after {request:.300}");
        answer.is_ok()
    }

    fn write(&self, actions: Vec<Value>) -> bool {
        self.agree("TransactWriteItems", json!({"TransactItems": actions}))
    }

    fn read(&self, table: &str, keys: Vec<Value>) -> bool {
        self.agree("BatchGetItem", json!({"RequestItems": {table: {"Keys": keys}}}))
    }

    fn delete(&self, keys: Vec<Value>) -> bool {
        let requests = Vec::from_iter(keys.iter().map(|key| json!({"DeleteRequest": {"Key": key}})));
        self.agree("BatchWriteItem", json!({"RequestItems": {"records": requests}}))
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(11), ..ProptestConfig::default() })]

    #[test]
    fn the_shortcuts_answer_and_write_as_dynoxide_does(
        steps in vec((vec(action(), 1..4), vec(0..14u8, 1..4), vec(0..30u8, 0..3)), 0..100)
    ) {
        let twins = Twins::new();
        prop_assert!(twins.write(vec![put(key(0))]));
        for (actions, read, deleted) in steps {
            twins.write(actions);
            twins.read("records", read.into_iter().map(key).collect());
            twins.delete(deleted.into_iter().map(key).collect());
        }
    }
}

#[test]
fn the_shortcuts_refuse_what_dynoxide_refuses() {
    let twins = Twins::new();
    let sized = |sort: usize, bytes: usize| put(item(sort, json!({"json": {"S": "x".repeat(bytes)}})));
    let refused = [
        Vec::new(),
        Vec::from_iter((0..101).map(|sort| put(key(sort)))),
        vec![put(key(""))],
        vec![put(key("k".repeat(1_025)))],
        vec![put(json!({"pk": {"S": "p"}, "sk": {"N": "1"}}))],
        vec![put(json!({"pk": {"S": "p"}}))],
        vec![sized(0, 410_000)],
        Vec::from_iter((0..11).map(|sort| sized(sort, 390_000))),
        vec![json!({"Put": {"TableName": "other", "Item": key(0)}})],
    ];
    assert!(!refused.into_iter().any(|actions| twins.write(actions)));
    assert!(!twins.delete(Vec::from_iter((0..26).map(key))));
    assert!(!twins.read("records", Vec::from_iter((0..101).map(key))));
    assert!(!twins.read("other", vec![key(0)]));
}

#[test]
fn a_file_with_an_unknown_layout_is_refused() {
    let changes = [
        ("ALTER TABLE records ADD COLUMN checksum TEXT", "has the columns"),
        ("UPDATE _tables SET stream_enabled = 1", "a stream"),
        ("UPDATE _config SET value = '12' WHERE key = 'schema_version'", "12"),
    ];
    for (change, cause) in changes {
        let (table, folder) = table();
        let file = folder.path().join("db");
        EmbeddedDynamoDb::open(&file).unwrap();
        table.storage.lock().conn().execute_batch(change).unwrap();
        let refusal = format!("{:#}", EmbeddedDynamoDb::open(&file).unwrap_err());
        assert!(refusal.replace(file.to_str().unwrap(), "").contains(cause), "{refusal}");
    }
}

#[test]
fn sqlites_own_report_of_a_full_disk_is_named() {
    let (table, _folder) = table();
    table.storage.lock().conn().execute_batch("PRAGMA max_page_count = 1").unwrap();
    let store = Store::new(table.client(), "records");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    // A deletion keeps a transaction from taking the shortcut.
    for deletes in [false, true] {
        let mut transaction = Transaction::default();
        for number in 0..90 {
            transaction.put(&Note(format!("{number:0>900}").leak()));
        }
        if deletes {
            transaction.delete(Note("deleted").key());
        }
        let error = runtime.block_on(store.commit(transaction, &Origin::default())).unwrap_err();
        assert!(error.is_disk_full(), "{error}");
    }
    assert!(table.disk().status.is_full());
    table.disk().check();
    assert!(!table.disk().status.is_full());
}

fn file_holds(file: &Path, text: &str) -> bool {
    String::from_utf8_lossy(&std::fs::read(file).unwrap()).contains(text)
}

/// Writes items of many sizes in scattered order, and deletes those that hold the text `secret`.
fn write_and_delete_secrets(table: &EmbeddedDynamoDb) {
    let numbers = Vec::from_iter((0..3_000usize).map(|number| number * 7_919 % 3_000));
    let is_secret = |number: usize| !number.is_multiple_of(5);
    let name = |number: usize| format!("{number}-{}", if is_secret(number) { "secret" } else { "public" });
    for some in numbers.chunks(50) {
        let puts =
            some.iter().map(|it| put(item(name(*it), json!({"json": {"S": name(*it).repeat(it % 19 * (it % 31))}}))));
        ask(table, "TransactWriteItems", &json!({"TransactItems": Vec::from_iter(puts)})).unwrap();
    }
    let deletions = (0..3_000).filter(|it| is_secret(*it)).map(|it| json!({"DeleteRequest": {"Key": key(name(it))}}));
    for some in Vec::from_iter(deletions).chunks(25) {
        ask(table, "BatchWriteItem", &json!({"RequestItems": {"records": some}})).unwrap();
    }
}

#[test]
fn deleted_text_leaves_the_file_and_its_log() {
    let (table, folder) = table();
    write_and_delete_secrets(&table);
    assert!(file_holds(&folder.path().join("db-wal"), "secret"));
    table.compact().unwrap();
    assert!(table.empty_log().unwrap());
    assert!(file_holds(&folder.path().join("db"), "public"));
    assert!(!file_holds(&folder.path().join("db"), "secret"));
    assert!(!file_holds(&folder.path().join("db-wal"), "secret"));
}

#[test]
fn text_that_an_earlier_release_deleted_leaves_the_file_when_it_is_opened() {
    let (table, folder) = table();
    let file = folder.path().join("db");
    table.storage.lock().conn().execute_batch("PRAGMA secure_delete = OFF").unwrap();
    write_and_delete_secrets(&table);
    assert!(table.empty_log().unwrap() && file_holds(&file, "secret"));
    let reopened = EmbeddedDynamoDb::open(&file).unwrap();
    assert!(!file_holds(&file, "secret"));
    assert_eq!(everything(&reopened).len(), 600);
}

#[test]
fn of_rivals_that_share_a_commit_one_wins() {
    let (table, _folder) = table();
    let claim = |rival: usize| {
        let mut claim = put(item("prize", json!({"by": {"N": rival.to_string()}})));
        claim["Put"]["ConditionExpression"] = json!("attribute_not_exists(pk)");
        json!({"TransactItems": [put(key(rival)), claim]})
    };
    let answers = ask_together(&table, "TransactWriteItems", &Vec::from_iter((0..6).map(claim)));
    let winners = Vec::from_iter((0..6).filter(|rival| answers[*rival].is_ok()));
    assert_eq!(winners.len(), 1);
    assert_eq!(everything(&table), [key(winners[0]), item("prize", json!({"by": {"N": winners[0].to_string()}}))]);
}

#[test]
fn a_commit_that_fails_writes_nothing_and_the_next_goes_through() {
    let (table, _folder) = table();
    let write = |items: [Value; 2]| {
        let answers = ask_together(&table, "TransactWriteItems", &items.map(|it| json!({"TransactItems": [put(it)]})));
        Vec::from_iter(answers.iter().map(Result::is_ok))
    };
    table.storage.lock().conn().execute_batch("PRAGMA max_page_count = 40").unwrap();
    assert_eq!(write([key("small"), item("large", json!({"json": {"S": "x".repeat(300_000)}}))]), [false, false]);
    assert_eq!(write([key("a"), key("b")]), [true, true]);
    assert_eq!(everything(&table), [key("a"), key("b")]);
}

#[test]
fn only_lapsed_items_are_deleted_on_every_page() {
    let (table, _folder) = table();
    let expiries = [json!({}), json!({"expires": {"N": "1000000000"}}), json!({"expires": {"N": "99000000000"}})];
    let items = Vec::from_iter((1_000..2_200).map(|sort| item(sort, expiries[sort % 3].clone())));
    for some in items.chunks(100) {
        ask(&table, "TransactWriteItems", &json!({"TransactItems": Vec::from_iter(some.iter().cloned().map(put))}))
            .unwrap();
    }
    assert_eq!(table.delete_lapsed().unwrap(), 400);
    assert_eq!(
        everything(&table),
        Vec::from_iter(items.into_iter().filter(|item| item["expires"] != expiries[1]["expires"]))
    );
}

/// Refuses a request for which there is no shortcut.
#[derive(Debug)]
struct OnlyShortcuts;

impl HttpConnector for OnlyShortcuts {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let call = Call::of(&request);
        let status = if Writes::in_call(call).is_some() || Reads::in_call(call).is_some() { 200 } else { 400 };
        HttpConnectorFuture::ready(Ok(HttpResponse::new(status.try_into().unwrap(), "{}".into())))
    }
}

#[derive(Serialize)]
struct Note(&'static str);

impl Record for Note {
    fn key(&self) -> Key {
        Key::new("notes", self.0)
    }
}

#[tokio::test]
async fn what_the_store_sends_through_the_sdk_has_a_shortcut() {
    let store = Store::new(client_over(OnlyShortcuts), "records");
    let mut transaction = Transaction::default();
    transaction.put(&Note("put"));
    transaction.create(&Note("created"));
    transaction.replace(&Note("replaced"), Some(Revision(7)));
    transaction.require(Note("required").key(), Some(Revision(7)));
    assert!(store.commit(transaction, &Origin::default()).await.is_ok());
    assert!(store.delete_many([Note("deleted").key()]).await.is_ok());
    assert!(store.get_many::<Value>([Note("read").key()]).await.is_ok());
}
