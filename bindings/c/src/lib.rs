//! Perron as a C library: opaque handles, error codes, and no panic past the boundary.
//!
//! Handles cross as optional references and boxes, so null is a case like any other.
//! The functions' docs are the header's comments.

// All functions share one contract for pointers, which heads the header: see cbindgen.toml.
#![allow(clippy::missing_safety_doc)]

mod boundary;
mod callbacks;
mod contents;
mod logic;
mod model;
mod options;
mod parameters;
mod solution;

use std::ffi::c_char;

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn perron_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
