//! The real `nearby serve` as a process, or the same system in this process with faults injected.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use nearby::data_folder::DataFolder;
use nearby::embedded::{EmbeddedDynamoDb, client_over};
use nearby::system::{Integrations, Parts, System};
use nearby::tokens::SigningKey;
use nearby_domain::Actor;
use nearby_http::{BASE_PATH, guarded};
use nearby_index::{IndexReader, IndexWriter};
use nearby_jobs::Outbox;
use nearby_opensearch::{OpenSearchIndex, OpenSearchSettings};
use nearby_tantivy::TantivyIndex;
use parking_lot::Mutex;
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use super::{Client, Fault, Faults, eventually, fresh_index_name, opensearch_nodes};

pub const NEARBY: &str = env!("CARGO_BIN_EXE_nearby-under-test");

#[derive(Clone, Debug)]
pub enum Engine {
    Embedded,
    OpenSearch { url: String, index: String },
}

impl Engine {
    pub fn on_node(url: &str) -> Self {
        Self::OpenSearch { url: url.to_owned(), index: fresh_index_name() }
    }

    /// The embedded one, and a new index on each node.
    pub fn all() -> Vec<Self> {
        [Self::Embedded].into_iter().chain(opensearch_nodes().iter().map(|url| Self::on_node(url))).collect()
    }

    pub fn opensearch(&self) -> Option<OpenSearchIndex> {
        self.opensearch_with_shards(1)
    }

    pub fn opensearch_with_shards(&self, shards: u32) -> Option<OpenSearchIndex> {
        let Self::OpenSearch { url, index } = self else { return None };
        let settings = OpenSearchSettings { url: url.parse().unwrap(), index: index.clone(), shards, signing: None };
        Some(OpenSearchIndex::new(settings).unwrap())
    }

    pub fn delete_index(&self) {
        if let Self::OpenSearch { url, index } = self {
            Client::new(url).try_send("DELETE", &format!("/{index}--2*"), Vec::new());
        }
    }
}

/// The contract: the same test on Tantivy and on every OpenSearch node, without the cache.
pub fn on_every_engine(test: impl Fn(&Server)) {
    for engine in Engine::all() {
        eprintln!("on {engine:?}");
        test(&Server::on(engine, &["--no-cache"]));
    }
}

enum Running {
    Process(Child),
    Here(Runtime, Outbox),
}

pub struct Server {
    /// The server's root, which changes with each restart.
    pub url: String,
    pub engine: Engine,
    pub key: SigningKey,
    folder: TempDir,
    flags: Vec<String>,
    variables: Vec<(String, String)>,
    faults: Option<Faults>,
    running: Option<Running>,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub fn start() -> Self {
        Self::on(Engine::Embedded, &[])
    }

    /// `nearby serve` with these flags.
    pub fn on(engine: Engine, flags: &[&str]) -> Self {
        Self::new(engine, flags, None)
    }

    /// In this process, with the cache on.
    pub fn with_faults(engine: Engine, faults: &Faults) -> Self {
        Self::new(engine, &[], Some(faults.clone()))
    }

    fn new(engine: Engine, flags: &[&str], faults: Option<Faults>) -> Self {
        let folder = TempDir::new().unwrap();
        let key = SigningKey::of(&DataFolder::at(folder.path())).unwrap();
        let flags = flags.iter().map(|flag| flag.to_string()).collect();
        let mut server = Self {
            url: String::new(),
            engine,
            key,
            folder,
            flags,
            variables: Vec::new(),
            faults,
            running: None,
            log: Arc::default(),
        };
        server.restart();
        server
    }

    pub fn data_dir(&self) -> &Path {
        self.folder.path()
    }

    /// What the process has logged, over all its restarts.
    pub fn log(&self) -> String {
        self.log.lock().clone()
    }

    pub fn process_id(&self) -> u32 {
        let Some(Running::Process(process)) = &self.running else { panic!("not a process") };
        process.id()
    }

    /// As `kill -9`: nothing is finished or flushed.
    pub fn kill(&mut self) {
        match self.running.take() {
            Some(Running::Process(mut process)) => {
                process.kill().unwrap();
                process.wait().unwrap();
            }
            Some(Running::Here(runtime, _)) => runtime.shutdown_timeout(Duration::from_secs(10)),
            None => {}
        }
    }

    /// Sends SIGTERM, and returns whether the process ended well.
    pub fn terminate(&mut self) -> bool {
        let Some(Running::Process(mut process)) = self.running.take() else { panic!("not a process") };
        assert!(Command::new("kill").arg(process.id().to_string()).status().unwrap().success());
        process.wait().unwrap().success()
    }

    pub fn restart(&mut self) {
        self.kill();
        self.running = Some(match (self.faults.clone(), self.engine.opensearch()) {
            (None, _) => self.spawn(),
            (Some(faults), Some(index)) => self.run_here(faults, index),
            (Some(faults), None) => {
                self.run_here(faults, TantivyIndex::open(&DataFolder::at(self.data_dir()).index()).unwrap())
            }
        });
    }

    pub fn restart_with_variable(&mut self, name: &str, value: &str) {
        self.variables.push((name.to_owned(), value.to_owned()));
        self.restart();
    }

    fn spawn(&mut self) -> Running {
        let mut command = Command::new(NEARBY);
        command.args(["serve", "--port", "0", "--log", "warn", "--data-dir"]).arg(self.data_dir()).args(&self.flags);
        if let Engine::OpenSearch { url, index } = &self.engine {
            command.args(["--opensearch", url, "--index", index]);
        }
        let mut process = command
            .env("AWS_EC2_METADATA_DISABLED", "true")
            .envs(self.variables.clone())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let logged = BufReader::new(process.stderr.take().unwrap());
        let log = self.log.clone();
        std::thread::spawn(move || {
            for line in logged.lines().map_while(Result::ok) {
                eprintln!("{line}");
                log.lock().extend([&line, "\n"]);
            }
        });
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        self.url = line[line.find("http://").expect("the server prints its address")..].trim().to_owned();
        Running::Process(process)
    }

    fn run_here(&mut self, faults: Faults, index: impl IndexReader + IndexWriter + 'static) -> Running {
        let runtime = Runtime::new().unwrap();
        let folder = DataFolder::at(self.data_dir());
        let records = EmbeddedDynamoDb::open(&folder.records()).unwrap();
        // As on AWS, the cache table outlives the server.
        let cache = EmbeddedDynamoDb::open_scratch(&self.data_dir().join("cache.sqlite")).unwrap();
        let parts = Parts {
            records: client_over(faults.around_table(records, Fault::Throttle)),
            cache: client_over(faults.around_table(cache, Fault::CacheThrottle)),
            index: Arc::new(index),
            index_rate: None,
            issuers: vec![self.key.issuer()],
            caches_answers: true,
            writes_per_minute: u32::MAX,
            around_queue: Box::new(move |queue| faults.around_queue(queue)),
        };
        let integrations = Integrations::default().with_photos(Arc::new(folder.photos()));
        let is_first_start = self.url.is_empty();
        let (outbox, address) = runtime.block_on(async {
            let system = System::start_with(parts, integrations).await.unwrap();
            if is_first_start {
                system.prepare_index(false).await.unwrap();
            }
            let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
            let address = listener.local_addr().unwrap();
            tokio::spawn(axum::serve(listener, guarded(system.routes)).into_future());
            (system.outbox, address)
        });
        self.url = format!("http://{address}");
        Running::Here(runtime, outbox)
    }

    /// Works on the table and the queue of a server that was started [`Self::with_faults`].
    pub fn inside<T>(&self, work: impl AsyncFnOnce(&Outbox) -> T) -> T {
        let Some(Running::Here(runtime, outbox)) = &self.running else { panic!("not in this process") };
        runtime.block_on(work(outbox))
    }

    /// Sweeps as if every lease and pause had run out.
    pub fn sweep_now(&self) {
        self.inside(async |outbox| outbox.sweep(Timestamp::MAX).await.unwrap());
    }

    pub fn token(&self, user: &str, is_admin: bool) -> String {
        self.key
            .token(&Actor { id: user.into(), name: Some(user.to_owned()), is_admin }, SignedDuration::from_hours(1))
            .unwrap()
    }

    pub fn nobody(&self) -> Client {
        Client::new(&format!("{}{BASE_PATH}", self.url))
    }

    /// The user's id and name are both `user`.
    pub fn user(&self, user: &str) -> Client {
        self.nobody().with_token(&self.token(user, false))
    }

    pub fn admin(&self) -> Client {
        self.nobody().with_token(&self.token("admin", true))
    }

    /// Writes the rows as an admin, products in the category Things unless they say otherwise, and settles.
    /// Returns their ids.
    #[track_caller]
    pub fn load(&self, rows: impl IntoIterator<Item = Value>) -> Vec<String> {
        let filled = rows.into_iter().map(|row| {
            let mut listing = json!({"type": "product", "category": "Things"});
            match row {
                Value::Object(fields) => listing.as_object_mut().unwrap().extend(fields),
                title => listing["title"] = title,
            }
            listing
        });
        let results = self.admin().post("/listings/batch", json!({"listings": Vec::from_iter(filled)})).expect(200);
        self.settle();
        let id = |result: &Value| result["id"].as_str().unwrap_or_else(|| panic!("{result}")).to_owned();
        results["results"].as_array().unwrap().iter().map(id).collect()
    }

    /// Waits until every job is done, and fails if one has died.
    #[track_caller]
    pub fn settle(&self) {
        let admin = self.admin();
        eventually("every job is done", || {
            let status = admin.get("/admin/status").json;
            assert!(status["dead_jobs"].as_u64().unwrap_or(0) == 0, "{}", admin.get("/admin/jobs").json);
            status["waiting_jobs"] == 0
        });
    }

    /// The command line, aimed at this server as an admin.
    pub fn command(&self, arguments: &[&str]) -> std::process::Output {
        let mut command = Command::new(NEARBY);
        command
            .args(arguments)
            .env("NEARBY_URL", &self.url)
            .env("NEARBY_TOKEN", self.token("admin", true))
            .output()
            .unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        self.engine.delete_index();
    }
}

/// An empty index of the engine, without a server.
pub fn with_index(engine: &Engine, test: impl AsyncFnOnce(&dyn IndexReader, &dyn IndexWriter)) {
    with_shards(engine, 1, test);
}

pub fn with_shards(engine: &Engine, shards: u32, test: impl AsyncFnOnce(&dyn IndexReader, &dyn IndexWriter)) {
    async fn run(index: impl IndexReader + IndexWriter, test: impl AsyncFnOnce(&dyn IndexReader, &dyn IndexWriter)) {
        index.begin_rebuild("2000").await.unwrap();
        index.finish_rebuild("2000").await.unwrap();
        test(&index, &index).await;
    }
    eprintln!("on {engine:?}");
    let runtime = Runtime::new().unwrap();
    let folder = TempDir::new().unwrap();
    match engine.opensearch_with_shards(shards) {
        Some(index) => runtime.block_on(run(index, test)),
        None => runtime.block_on(run(TantivyIndex::open(folder.path()).unwrap(), test)),
    }
    engine.delete_index();
}
