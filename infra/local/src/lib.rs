//! Nearby in one process, and its command line.

pub mod admin;
pub mod backup;
mod cross_origin;
pub mod data_folder;
mod demo;
mod demo_sign_in;
mod disk;
pub mod embedded;
mod mail;
mod memory;
pub mod openapi;
pub mod photo_folder;
pub mod serve;
pub mod system;
mod threads;
pub mod tokens;
mod upkeep;
mod web;
