//! Tests across crates, in one binary to keep builds short.

mod harness;

mod market;
mod openapi;
mod transfer;
