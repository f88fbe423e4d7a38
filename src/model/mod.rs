//! Plain data shared by every layer: programs, options, answers and errors.

mod builder;
mod cancel;
mod control;
mod error;
mod implied_bounds;
mod index;
mod kept_columns;
mod lcp;
mod logic;
mod loosen;
mod names;
mod options;
mod parameters;
mod problem;
mod program;
mod rounding;
mod solution;
mod sparse;
mod stats;
mod study;
mod timers;
pub(crate) mod tolerance;

pub use builder::ProgramBuilder;
pub use cancel::CancelToken;
pub use error::{Error, Result};
pub use lcp::Lcp;
pub use logic::{Condition, Sos, SosKind};
pub use options::{LpMethod, Method, Options, OptionsBuilder, Progress};
pub use parameters::{Parameter, parameters};
pub use program::{Column, Program, Row, Sense};
pub use solution::{Basis, BasisStatus, Duals, Solution, StartOutcome, Status};
pub use stats::{Stats, TechniqueStats};
pub use study::{Probes, Trace, Weights};

pub(crate) use builder::{checked_bounds, merge_terms, sum_of_terms};
pub(crate) use control::Control;
pub(crate) use error::{guarded, quoted};
pub(crate) use index::{ColumnIndex, RowIndex};
pub(crate) use kept_columns::KeptColumns;
pub(crate) use lcp::LcpMatrix;
pub(crate) use logic::{Logic, Switch};
pub(crate) use loosen::{Loosening, SHARES};
pub(crate) use names::Names;
pub(crate) use options::{Callback, LinearRow, RowCallback};
pub(crate) use parameters::{Parameters, Technique, Tuning};
pub(crate) use problem::{Inequality, Problem, size_in_words};
pub(crate) use program::{ExactObjective, ExactRow};
pub(crate) use rounding::{LARGEST_EXACT, common_divisor, largest_size, side_less, two_sum};
pub(crate) use solution::relative_gap;
pub(crate) use sparse::SparseMatrix;
pub(crate) use stats::{Counter, Phase};
pub(crate) use study::{Bounds, Event, Log, ProbeEnd, ProbeSpan};

/// For a property test: so many cases, the same on every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..Default::default()
    }
}
