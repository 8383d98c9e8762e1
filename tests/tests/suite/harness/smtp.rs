//! A real SMTP server: aiosmtpd, run by tests/smtp/server.py.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use parking_lot::Mutex;
use serde::Deserialize;

use super::{eventually, free_port};

/// As Python's `email` package reads it.
#[derive(Clone, Debug, Deserialize)]
pub struct Mail {
    pub recipients: Vec<String>,
    /// With their names in lower case.
    pub headers: Vec<(String, String)>,
    pub text: String,
    pub html: String,
}

impl Mail {
    pub fn header(&self, name: &str) -> &str {
        self.headers.iter().find(|header| header.0 == name).map_or("", |header| header.1.trim())
    }

    pub fn subject(&self) -> &str {
        self.header("subject")
    }

    /// The first link that has this in it. Both parts must have it.
    #[track_caller]
    pub fn link(&self, part: &str) -> &str {
        let link = self.text.split_whitespace().find(|word| word.starts_with("http") && word.contains(part));
        let link = link.unwrap_or_else(|| panic!("no link with {part} in {}", self.text));
        assert!(self.html.contains(&format!("href=\"{link}\"")), "{link} is not in {}", self.html);
        link
    }
}

pub struct SmtpServer {
    pub port: u16,
    python: String,
    flags: Vec<String>,
    process: Option<Child>,
    mails: Arc<Mutex<Vec<Mail>>>,
}

impl SmtpServer {
    /// `None` without aiosmtpd, which in CI is a failure. `NEARBY_TEST_PYTHON` names a Python that has it.
    pub fn start(flags: &[&str]) -> Option<Self> {
        let python = std::env::var("NEARBY_TEST_PYTHON").unwrap_or_else(|_| "python3".to_owned());
        if !Command::new(&python).args(["-c", "import aiosmtpd"]).output().is_ok_and(|run| run.status.success()) {
            assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs NEARBY_TEST_PYTHON; scripts/test sets it");
            eprintln!("{python} has no aiosmtpd, so this test is left out");
            return None;
        }
        let flags = flags.iter().map(|flag| flag.to_string()).collect();
        let mut server = Self { port: free_port(), python, flags, process: None, mails: Arc::default() };
        server.restart();
        Some(server)
    }

    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }

    pub fn restart(&mut self) {
        self.kill();
        let mut command = Command::new(&self.python);
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/smtp/server.py")).arg(self.port.to_string());
        let process = self.process.insert(command.args(&self.flags).stdout(Stdio::piped()).spawn().unwrap());
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines().map_while(Result::ok);
        assert_eq!(lines.next().as_deref(), Some("ready"));
        let mails = self.mails.clone();
        std::thread::spawn(move || lines.for_each(|line| mails.lock().push(serde_json::from_str(&line).unwrap())));
    }

    /// Waits for the oldest mail to this address that has not been taken yet.
    #[track_caller]
    pub fn take(&self, address: &str) -> Mail {
        let position = || self.mails.lock().iter().position(|mail| mail.recipients == [address]);
        eventually(&format!("a mail reaches {address}"), || position().is_some());
        let position = position().unwrap();
        self.mails.lock().remove(position)
    }

    /// The subjects of the mails that have not been taken.
    pub fn untaken(&self) -> Vec<String> {
        self.mails.lock().iter().map(|mail| mail.subject().to_owned()).collect()
    }
}

impl Drop for SmtpServer {
    fn drop(&mut self) {
        self.kill();
    }
}
