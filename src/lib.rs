//! Perron solves 0-1, integer and linear programs and linear complementarity
//! problems.
//!
//! The modules are listed in layers: each imports only from those above it.

mod model;

pub mod formats;

pub mod generate;

pub mod verify;

mod simplex;

mod lcp;

mod presolve;

mod linear;

mod search;

mod solve;

pub mod explain;

pub mod proof;

#[cfg(feature = "ems")]
pub mod ems;

pub use model::{
    Basis, BasisStatus, CancelToken, Column, Duals, Error, Lcp, Method, Options, OptionsBuilder,
    Program, ProgramBuilder, Progress, Result, Row, Sense, Solution, Stats, Status,
};
pub use solve::{solve, solve_lcp};

/// Engine parts for the benches. Not part of the API.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::lcp::bench as lcp;
    pub use crate::simplex::bench as simplex;
}
