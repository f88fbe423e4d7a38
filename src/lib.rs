//! Perron solves 0-1, integer and linear programs and linear complementarity
//! problems. Every solution is checked against the model before it is returned.
//!
//! ```
//! use perron::{Expression, Model, Options, Status};
//!
//! let (values, weights) = ([60.0, 100.0, 120.0], [10.0, 20.0, 30.0]);
//! let mut model = Model::new();
//! let take = ["tent", "stove", "food"].map(|name| model.add_binary(name));
//! let total = |sizes: [f64; 3]| take.into_iter().zip(sizes).collect::<Expression>();
//! model.maximize(total(values))?;
//! model.add_constraint("load", total(weights).at_most(50))?;
//! let answer = model.solve(&Options::default())?;
//! assert_eq!((answer.status, answer.objective), (Status::Optimal, Some(220.0)));
//! # Ok::<(), perron::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | write a program, change it and solve it again | [`Model`] |
//! | solve a file | [`formats::read_program`], then [`solve`] |
//! | set limits, a start, lazy constraints or other callbacks, or cancel | [`Options`] |
//! | learn why a program is infeasible, or how far its numbers may move | [`explain`] |
//! | switch a technique off, or tune it | [`parameters()`] |
//! | solve a complementarity problem | [`Lcp`], then [`solve_lcp`] |
//! | find a nonnegative matrix's dominant eigenvector | [`perron_vector`] |
//! | take the method apart, or draw a solve | [`study`] |
//! | place ambulances | `ems`, a default feature |
//!
//! The library has no global state and never prints, so any number of solves can run
//! at once in one process. `default-features = false` builds the engine alone.
//!
//! Items hidden from these pages serve the command and the bindings. They are not part of the
//! API, and may change in any release.

// The modules are listed in layers: each imports only from those above it.
mod model;

mod graph;

pub mod formats;

pub mod generate;

pub mod verify;

mod exact;

mod presolve;

mod lp;

mod lcp;

mod search;

mod sat;

mod lcg;

mod knapsack;

mod mip;

mod covering;

mod solve;

mod modelling;

pub mod explain;

pub mod proof;

pub mod study;

#[cfg(feature = "ems")]
pub mod ems;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use model::{
    Basis, BasisStatus, CancelToken, Column, Condition, Duals, Error, Lcp, LpMethod, Method,
    Options, OptionsBuilder, Parameter, Program, ProgramBuilder, Progress, Result, Row, Sense,
    Solution, Sos, SosKind, StartOutcome, Stats, Status, TechniqueStats, parameters,
};
pub use modelling::{Constraint, Expression, Model, PerronVector, Variable, perron_vector};
pub use solve::{solve, solve_lcp};
/// The sparse matrices of the API, at the version that it takes.
pub use sprs;

/// Engine parts for the benches. Not part of the API.
#[doc(hidden)]
pub mod internals {
    pub use crate::lcp::bench as lcp;
    pub use crate::lp::interior::bench as interior;
    pub use crate::lp::simplex::bench as simplex;
}
