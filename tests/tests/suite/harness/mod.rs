//! Servers to test against, and a client for them.

#![allow(dead_code, unused_imports)]

mod client;
mod faults;
mod nodes;
mod server;

use std::time::{Duration, Instant};

pub use client::{Client, Reply};
pub use faults::{Fault, Faults};
pub use nodes::{OwnNode, fresh_index_name, opensearch_nodes};
pub use server::{Engine, NEARBY, Server, on_every_engine};

/// Waits for something that must happen; the limit only keeps a broken test from hanging.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(180), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// A port that was free a moment ago, below the range that the system hands out by itself.
pub fn free_port() -> u16 {
    std::iter::repeat_with(|| fastrand::u16(20_000..32_000))
        .find(|port| std::net::TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}
