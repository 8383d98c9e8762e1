use nearby_domain::message::Origin;
use nearby_store::{Key, Record, Revision, Store, Transaction};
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
    calls::answer_all(&table.storage.lock(), &calls, |at, answer| answers[at] = Some(comparable(answer)));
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

fn random_action(random: &mut fastrand::Rng) -> Value {
    let (sort, number) = (random.usize(..12), json!({"N": random.usize(..2).to_string()}));
    let mut more =
        json!({"revision": {"N": random.usize(..2).to_string()}, "json": {"S": format!("\\\"{}\n", random.u32(..))}});
    if random.bool() {
        more["expires"] = json!({"N": random.usize(..3).to_string()});
    }
    let (kind, mut action) = match random.usize(..8) {
        0 => ("Delete", json!({"TableName": "records", "Key": key(sort)})),
        1 => ("ConditionCheck", json!({"TableName": "records", "Key": key(sort)})),
        _ => ("Put", json!({"TableName": "records", "Item": item(sort, more)})),
    };
    let conditions =
        ["attribute_not_exists(pk)", "attribute_not_exists(pk) OR expires <= :v", "revision = :v", "revision > :v"];
    if let Some(condition) = conditions.get(random.usize(..if kind == "ConditionCheck" { 4 } else { 7 })) {
        action["ConditionExpression"] = json!(condition);
        if condition.contains(":v") {
            action["ExpressionAttributeValues"] = json!({":v": number});
        }
    }
    json!({kind: action})
}

#[test]
fn the_shortcuts_answer_and_write_as_dynoxide_does() {
    let ((quick, _first), (plain, _second), mut random) = (table(), table(), fastrand::Rng::with_seed(11));
    let agree = |operation: &str, request: Value| {
        let answer = ask(&quick, operation, &request);
        let body = request.to_string();
        let expected =
            comparable(calls::answer_in_full(&plain.storage.lock(), Call { operation, body: body.as_bytes() }));
        assert!(answer == expected, "{request:.300} gives {answer:.300?}, not {expected:.300?}");
        assert_eq!(everything(&quick), everything(&plain), "after {request:.300}");
        answer.is_ok()
    };
    let write = |actions: Vec<Value>| agree("TransactWriteItems", json!({"TransactItems": actions}));
    let read = |table: &str, keys: Vec<Value>| agree("BatchGetItem", json!({"RequestItems": {table: {"Keys": keys}}}));
    let delete = |keys: Vec<Value>| {
        let requests = Vec::from_iter(keys.iter().map(|key| json!({"DeleteRequest": {"Key": key}})));
        agree("BatchWriteItem", json!({"RequestItems": {"records": requests}}))
    };
    let mut written = 0;
    for _ in 0..600 {
        written += usize::from(write(Vec::from_iter((0..random.usize(1..4)).map(|_| random_action(&mut random)))));
        read("records", Vec::from_iter((0..random.usize(1..4)).map(|_| key(random.usize(..14)))));
        delete(Vec::from_iter((0..random.usize(..3)).map(|_| key(random.usize(..30)))));
    }
    assert!((100..500).contains(&written), "{written}");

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
    assert!(!refused.into_iter().any(write) && !delete(Vec::from_iter((0..26).map(key))));
    assert!(!read("records", Vec::from_iter((0..101).map(key))) && !read("other", vec![key(0)]));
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
        let call = call_in(&request);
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
    let (store, mut transaction) = (Store::new(client_over(OnlyShortcuts), "records"), Transaction::default());
    transaction.put(&Note("put"));
    transaction.create(&Note("created"));
    transaction.replace(&Note("replaced"), Some(Revision(7)));
    transaction.require(Note("required").key(), Some(Revision(7)));
    assert!(store.commit(transaction, &Origin::default()).await.is_ok());
    assert!(store.delete_many([Note("deleted").key()]).await.is_ok());
    assert!(store.get_many::<Value>([Note("read").key()]).await.is_ok());
}
