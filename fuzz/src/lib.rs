//! What each fuzz target asserts, as plain functions of bytes.
//!
//! The main crate's tests include this module too, so it is linted and run there.

pub mod enumeration;
pub mod readers;
pub mod round_trip;
#[cfg(feature = "ems")]
pub mod tables;

mod choices;
mod scratch;
