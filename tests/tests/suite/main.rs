//! Tests across crates, in one binary to keep builds short.

mod harness;

mod access;
mod algolia;
mod aws_requests;
mod bad_input;
mod cache;
mod categories;
mod contract;
mod durability;
mod faults;
mod formats;
mod import_upload;
mod job_example;
mod listings;
mod market;
mod meaning;
mod notation;
mod openapi;
mod oracle;
mod pages;
mod places;
mod pool;
mod reading;
mod sandboxes;
mod self_repair;
mod shards;
mod sweeping;
mod transfer;
