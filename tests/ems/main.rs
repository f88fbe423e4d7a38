//! The emergency-service planner, through its command and its API.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod call_logs;
mod commands;
mod comparisons;
mod detailed;
mod enumeration;
mod faults;
mod files;
mod fit;
mod hypercube;
mod in_time;
mod limits;
mod memory;
mod misread_logs;
mod misread_tables;
mod page;
mod public_data;
mod roads;
mod rosters;
mod sandbox;
mod stored;
