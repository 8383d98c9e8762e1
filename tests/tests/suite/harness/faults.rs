//! Makes DynamoDB and the queue misbehave as they do on AWS, by a seeded chance.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use nearby::embedded::EmbeddedDynamoDb;
use nearby_domain::message::Message;
use nearby_jobs::Queue;
use parking_lot::Mutex;
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// Of the records table.
    Throttle,
    CacheThrottle,
    TransactionConflict,
    UnprocessedKeys,
    DropMessage,
    DoubleMessage,
    /// Which also reorders.
    DelayMessage,
    QueueDown,
    /// For a proxy in front of OpenSearch.
    BusyBulkItem,
}

#[derive(Clone, Debug)]
pub struct Faults(Arc<Mutex<State>>);

#[derive(Debug)]
struct State {
    random: fastrand::Rng,
    chances: HashMap<Fault, f64>,
    struck: HashMap<Fault, usize>,
}

impl Faults {
    pub fn seeded(seed: u64) -> Self {
        Self(Arc::new(Mutex::new(State {
            random: fastrand::Rng::with_seed(seed),
            chances: HashMap::new(),
            struck: HashMap::new(),
        })))
    }

    pub fn set(&self, fault: Fault, chance: f64) {
        self.0.lock().chances.insert(fault, chance);
    }

    pub fn clear(&self) {
        self.0.lock().chances.clear();
    }

    pub fn times_struck(&self, fault: Fault) -> usize {
        self.0.lock().struck.get(&fault).copied().unwrap_or(0)
    }

    pub fn strikes(&self, fault: Fault) -> bool {
        let mut state = self.0.lock();
        let strikes = state.random.f64() < state.chances.get(&fault).copied().unwrap_or(0.0);
        *state.struck.entry(fault).or_default() += usize::from(strikes);
        strikes
    }

    pub(super) fn around_table(&self, table: EmbeddedDynamoDb, throttle: Fault) -> impl HttpConnector + use<> {
        FaultyTable { faults: self.clone(), table, throttle }
    }

    pub(super) fn around_queue(&self, queue: Arc<dyn Queue>) -> Arc<dyn Queue> {
        Arc::new(FaultyQueue { faults: self.clone(), queue })
    }
}

#[derive(Debug)]
struct FaultyTable {
    faults: Faults,
    table: EmbeddedDynamoDb,
    throttle: Fault,
}

fn response(status: u16, body: &Value) -> HttpResponse {
    HttpResponse::new(status.try_into().unwrap(), body.to_string().into())
}

impl HttpConnector for FaultyTable {
    fn call(&self, mut request: HttpRequest) -> HttpConnectorFuture {
        let operation = request.headers().get("x-amz-target").unwrap().rsplit('.').next().unwrap().to_owned();
        let refusal = |kind: &str, reasons: Value| {
            let error =
                json!({"__type": format!("com.amazonaws.dynamodb.v20120810#{kind}"), "CancellationReasons": reasons});
            HttpConnectorFuture::ready(Ok(response(400, &error)))
        };
        let is_setup = operation.contains("Table") || operation.contains("TimeToLive");
        if !is_setup && self.faults.strikes(self.throttle) {
            return refusal("ProvisionedThroughputExceededException", Value::Null);
        }
        if operation == "TransactWriteItems" && self.faults.strikes(Fault::TransactionConflict) {
            return refusal("TransactionCanceledException", json!([{"Code": "TransactionConflict"}]));
        }
        if !operation.starts_with("Batch") || !self.faults.strikes(Fault::UnprocessedKeys) {
            return self.table.call(request);
        }
        // The second half of the batch is left undone.
        let mut asked: Value = serde_json::from_slice(request.body().bytes().unwrap()).unwrap();
        let mut left = asked["RequestItems"].clone();
        let is_read = operation == "BatchGetItem";
        fn entries(tables: &mut Value, is_read: bool) -> &mut Vec<Value> {
            let table = tables.as_object_mut().unwrap().values_mut().next().unwrap();
            if is_read { &mut table["Keys"] } else { table }.as_array_mut().unwrap()
        }
        let half = entries(&mut left, is_read).len() / 2;
        *entries(&mut left, is_read) = entries(&mut asked["RequestItems"], is_read).split_off(half);
        *request.body_mut() = asked.to_string().into();
        let done = (half > 0).then(|| self.table.call(request));
        HttpConnectorFuture::new(async move {
            let mut answer = match done {
                Some(done) => serde_json::from_slice(done.await?.body().bytes().unwrap()).unwrap(),
                None => json!({}),
            };
            answer[if is_read { "UnprocessedKeys" } else { "UnprocessedItems" }] = left;
            Ok(response(200, &answer))
        })
    }
}

struct FaultyQueue {
    faults: Faults,
    queue: Arc<dyn Queue>,
}

#[async_trait]
impl Queue for FaultyQueue {
    async fn send(&self, messages: &[Message]) -> anyhow::Result<()> {
        anyhow::ensure!(!self.faults.strikes(Fault::QueueDown), "the queue is down");
        for message in messages.iter().filter(|_| !self.faults.strikes(Fault::DropMessage)) {
            for _ in 0..=usize::from(self.faults.strikes(Fault::DoubleMessage)) {
                let queue = self.queue.clone();
                let message = [message.clone()];
                if self.faults.strikes(Fault::DelayMessage) {
                    let delay = Duration::from_millis(self.faults.0.lock().random.u64(..1_500));
                    tokio::spawn(async move {
                        tokio::time::sleep(delay).await;
                        queue.send(&message).await
                    });
                } else {
                    queue.send(&message).await?;
                }
            }
        }
        Ok(())
    }
}
