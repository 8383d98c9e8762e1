//! Servers to test against, and a client for them.

mod client;
mod faults;
mod helpers;
mod nodes;
mod server;
mod smtp;

pub use client::{Client, Reply};
pub use faults::{Fault, Faults};
pub use helpers::{encoded, eventually, free_port, mock_server};
pub use nodes::{OwnNode, fresh_index_name, opensearch_nodes};
pub use server::{Engine, NEARBY, Server, on_every_engine, with_index, with_shards};
pub use smtp::{Mail, SmtpServer};
