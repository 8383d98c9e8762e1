//! The worker pool, on jobs made for the test.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use nearby::embedded::EmbeddedDynamoDb;
use nearby_domain::message::{Message, Origin, Payload};
use nearby_jobs::{ChannelQueue, Job, JobError, Outbox, Pool, Queue, Registry, WhenFull};
use nearby_store::outbox::{JobState, Pending};
use nearby_store::{Store, Transaction};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::harness::{Engine, Faults, Server, eventually};

#[derive(Default)]
struct Seen {
    calls: Mutex<Vec<Vec<String>>>,
    running: AtomicUsize,
    most_running: AtomicUsize,
}

/// Does what its steps say. Those that start with `+` share a call.
#[derive(Serialize, Deserialize)]
struct Act(Vec<String>);

impl Payload for Act {
    const KIND: &'static str = "act";
}

impl Job<Arc<Seen>> for Act {
    async fn run(self, seen: &Arc<Seen>) -> Result<(), JobError> {
        seen.calls.lock().push(self.0.clone());
        for step in &self.0 {
            match step.trim_start_matches('+') {
                "fail" => return Err(JobError::Failed("told to".into())),
                "outage" => return Err(JobError::Unavailable("down".into())),
                "panic" => panic!("told to"),
                "hang" => std::future::pending().await,
                _ => {}
            }
        }
        seen.most_running.fetch_max(seen.running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
        tokio::task::yield_now().await;
        seen.running.fetch_sub(1, Ordering::SeqCst);
        Ok(())
    }

    fn absorb(&mut self, other: Self) -> Option<Self> {
        if !(self.0[0].starts_with('+') && other.0[0].starts_with('+')) {
            return Some(other);
        }
        self.0.extend(other.0);
        None
    }
}

#[derive(Serialize, Deserialize)]
struct Happened;

impl Payload for Happened {
    const KIND: &'static str = "happened";
}

fn act(step: &str) -> Act {
    Act(vec![step.to_owned()])
}

fn bodies(steps: &[&str]) -> Vec<String> {
    steps.iter().map(|step| Message::new(&act(step)).to_body()).collect()
}

struct Rig {
    pool: Pool<Arc<Seen>>,
    store: Store,
    seen: Arc<Seen>,
    _folder: tempfile::TempDir,
}

impl Rig {
    async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let seen = Arc::<Seen>::default();
        let store = Store::new(EmbeddedDynamoDb::open(&folder.path().join("db")).unwrap().client(), "records");
        store.create_table_if_missing().await.unwrap();
        let registry = Registry::default().on(|_: Happened| Some(act("fine"))).on(|_: Happened| Some(act("fail")));
        let pool = Pool::new(registry, seen.clone(), store.clone(), 2).with_job_timeout(Duration::from_millis(300));
        Self { pool, store, seen, _folder: folder }
    }

    async fn commit(&self, steps: &[&str]) -> Vec<Message> {
        let mut transaction = Transaction::default();
        steps.iter().for_each(|step| transaction.enqueue(&act(step)));
        self.store.commit(transaction, &Origin::default()).await.unwrap()
    }

    async fn payloads(&self) -> Vec<serde_json::Value> {
        self.entries(JobState::All).await.into_iter().map(|entry| entry.message.payload).collect()
    }

    async fn entries(&self, state: JobState) -> Vec<Pending> {
        let mut entries =
            Vec::from_iter(self.store.outbox(state, 100).await.unwrap().into_iter().map(|entry| entry.value));
        entries.sort_by_key(|entry| entry.cause.clone());
        entries
    }
}

#[tokio::test]
async fn each_message_fails_on_its_own() {
    let rig = Rig::new().await;
    let changed = |field: &str, value| {
        let mut message = json!(Message::new(&act("fine")));
        message[field] = value;
        message.to_string()
    };
    let odd = [
        "not json".to_owned(),
        changed("kind", json!("future")),
        changed("format", json!(2)),
        changed("payload", json!(7)),
    ];
    let done =
        rig.pool.run_batch(&[bodies(&["fine", "fail", "panic", "hang", "fine"]), odd.into()].concat(), None).await;
    // Each failure is in the outbox now, so the queue need not deliver it again as well.
    assert_eq!(done, [true; 9]);
    let causes = Vec::from_iter(rig.entries(JobState::All).await.into_iter().map(|entry| entry.cause.unwrap()));
    let starts = [
        "it is not a job",
        "it panicked",
        "it took longer",
        "its format 2",
        "its payload",
        "this release knows no",
        "told to",
    ];
    assert!(
        causes.len() == starts.len() && causes.iter().zip(starts).all(|(cause, start)| cause.starts_with(start)),
        "{causes:?}"
    );
}

#[tokio::test]
async fn retries_back_off_and_only_a_jobs_own_faults_kill_it() {
    let rig = Rig::new().await;
    let batch = bodies(&["fail", "outage"]);
    let mut dues = Vec::new();
    for _ in 0..7 {
        assert_eq!(rig.pool.run_batch(&batch, None).await, [true, true]);
        dues.push(rig.entries(JobState::Waiting).await[0].due.unwrap());
    }
    assert!(dues[4].duration_since(dues[0]).as_secs() >= 15, "{dues:?}");
    let waiting = rig.entries(JobState::Waiting).await;
    let dead = rig.entries(JobState::Dead).await;
    assert_eq!(
        [&waiting, &dead].map(|it| (it.len(), it[0].attempts, it[0].cause.clone().unwrap())),
        [(1, 7, "down".into()), (1, 5, "told to".into())]
    );
}

#[tokio::test]
async fn jobs_share_calls_within_a_bound_and_a_bad_one_is_singled_out() {
    let rig = Rig::new().await;
    assert_eq!(rig.pool.run_batch(&bodies(&["+a", "b", "+c", "d", "e", "f"]), None).await, [true; 6]);
    assert_eq!(rig.seen.calls.lock()[0], ["+a", "+c"]);
    assert_eq!((rig.seen.calls.lock().len(), rig.seen.most_running.load(Ordering::SeqCst)), (5, 2));
    assert_eq!(rig.pool.run_batch(&bodies(&["+a", "+fail", "+c"]), None).await, [true; 3]);
    assert_eq!(rig.payloads().await, [json!(["+fail"])]);
}

#[tokio::test]
async fn jobs_that_meet_an_outage_are_merged_under_a_new_id() {
    let rig = Rig::new().await;
    let messages = rig.commit(&["+a", "+outage", "+c"]).await;
    assert_eq!(rig.pool.run_batch(&Vec::from_iter(messages.iter().map(Message::to_body)), None).await, [true; 3]);
    assert_eq!(rig.payloads().await, [json!(["+a", "+outage", "+c"])]);
    assert_eq!(rig.entries(JobState::All).await[0].message.created_at, messages[0].created_at);

    assert_eq!(rig.pool.run_batch(&[messages[0].to_body()], None).await, [true]);
    assert_eq!(rig.payloads().await.len(), 1, "a late copy of one of them must not finish the others");
}

#[tokio::test]
async fn a_copy_of_a_finished_job_is_skipped_and_a_message_without_an_entry_is_run() {
    let rig = Rig::new().await;
    let aged = |message: Message| {
        [Message { created_at: message.created_at - jiff::SignedDuration::from_mins(1), ..message }.to_body()]
    };
    let committed = aged(rig.commit(&["committed"]).await.remove(0));
    for body in [committed.clone(), committed, aged(Message::new(&act("sent directly")))] {
        assert_eq!(rig.pool.run_batch(&body, None).await, [true]);
    }
    assert_eq!(*rig.seen.calls.lock(), [["committed"], ["sent directly"]]);
}

#[tokio::test]
async fn work_stops_at_the_deadline_without_blame() {
    let rig = Rig::new().await;
    let pool = rig.pool.with_job_timeout(Duration::from_mins(10));
    let deadline = tokio::time::Instant::now() + Duration::from_millis(500);
    assert_eq!(pool.run_batch(&bodies(&["hang", "hang", "never started"]), Some(deadline)).await, [false; 3]);
    assert!(rig.store.outbox(JobState::All, 10).await.unwrap().is_empty());
}

#[tokio::test]
async fn an_event_fans_out_and_only_its_failed_job_is_left() {
    let rig = Rig::new().await;
    let (queue, mut queued) = ChannelQueue::new(1, WhenFull::Wait);
    let mut transaction = Transaction::default();
    transaction.enqueue(&Happened);
    Outbox::new(rig.store.clone(), Arc::new(queue)).commit(transaction).await.unwrap();
    assert_eq!(rig.pool.run_batch(&[queued.recv().await.unwrap().to_body()], None).await, [true]);
    assert_eq!(rig.payloads().await, [json!(["fail"])]);
}

#[tokio::test]
async fn a_full_channel_holds_writers_and_drops_fills() {
    let messages = [Message::new(&act("a")), Message::new(&act("b"))];
    let (fills, _queued) = ChannelQueue::new(1, WhenFull::Drop);
    assert!(fills.send(&messages).await.is_err());
    let (jobs, mut queued) = ChannelQueue::new(1, WhenFull::Wait);
    let mut sending = jobs.send(&messages);
    assert!(futures::poll!(&mut sending).is_pending());
    queued.recv().await.unwrap();
    sending.await.unwrap();
}

#[test]
fn the_jobs_command_lists_retries_and_discards() {
    let server = Server::with_faults(Engine::Embedded, &Faults::seeded(1));
    let id = server.load([json!("Saw")])[0].clone();
    let dead =
        |message: Message| Pending { message, due: None, attempts: 5, faults: 5, cause: Some("the reason".into()) };
    let mendable = dead(Message::new(&nearby_worker::IndexListings { ids: vec![id.parse().unwrap()] }));
    let hopeless = dead(Message::new(&Happened));
    server.inside(async |outbox| {
        let mut transaction = Transaction::default();
        [&mendable, &hopeless].into_iter().for_each(|job| transaction.put(job));
        outbox.commit(transaction).await.unwrap();
    });
    let status = server.admin().get("/admin/status").expect(200);
    assert_eq!((&status["dead_jobs"], &status["unindexed"]), (&json!(2), &json!(1)));
    let listed = String::from_utf8(server.command(&["jobs"]).stdout).unwrap();
    assert!(listed.contains("2 dead") && listed.contains("index_listings  after 5 attempts: the reason"), "{listed}");
    assert!(server.command(&["jobs", "discard", &hopeless.message.id.to_string()]).status.success());
    assert_eq!(server.command(&["jobs", "retry"]).stdout, b"1 sent again\n");
    eventually("the job has run", || server.admin().get("/admin/status").json["unindexed"] == 0);
}
