//! Real OpenSearch nodes.

use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::{Client, eventually, free_port};

/// The running nodes that `NEARBY_TEST_OPENSEARCH` names, separated by commas.
pub fn opensearch_nodes() -> Vec<String> {
    let named = std::env::var("NEARBY_TEST_OPENSEARCH").unwrap_or_default();
    if named.is_empty() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs NEARBY_TEST_OPENSEARCH; scripts/test sets it");
        eprintln!("NEARBY_TEST_OPENSEARCH is not set, so this test leaves OpenSearch out");
    }
    named.split(',').filter(|url| !url.is_empty()).map(str::to_owned).collect()
}

pub fn fresh_index_name() -> String {
    format!("test-{:x}", fastrand::u64(..))
}

/// A node that a test may kill.
pub struct OwnNode {
    home: TempDir,
    port: u16,
    process: Option<Child>,
}

impl OwnNode {
    pub fn start() -> Self {
        let mut node = Self { home: TempDir::new().unwrap(), port: free_port(), process: None };
        node.restart();
        node
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }

    pub fn restart(&mut self) {
        self.kill();
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../infra/opensearch/start"));
        command.args(["--port", &self.port.to_string(), "--heap", "512m", "--home"]).arg(self.home.path());
        self.process = Some(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        let health = || Client::new(&self.url()).try_send("GET", "/_cluster/health?wait_for_status=yellow", Vec::new());
        eventually("the node starts", || health().is_some_and(|reply| reply.status == 200));
    }
}

impl Drop for OwnNode {
    fn drop(&mut self) {
        self.kill();
    }
}
