//! Primal heuristics: ways to find solutions sooner than the tree would.
//!
//! Each is a file that defines a [`Heuristic`], and a line in a list of the [`schedule`]. Two are
//! so cheap that they need no schedule: [`simple_rounding`] runs at every node, and [`one_opt`]
//! on every better solution.

mod concurrent;
mod core_probe;
mod diving;
mod feasibility_jump;
mod fix_and_propagate;
mod gins;
mod mutation;
pub(super) mod one_opt;
mod pump;
mod rins;
mod schedule;
pub(super) mod simple_rounding;
mod sub_mip;
mod sweep;
mod trivial;

pub(super) use schedule::{ROOT_STAGES, Schedule, is_core_stage};

use super::tree::Context;
use super::view::View;
use crate::model::Technique;

#[derive(Clone, Copy)]
struct Heuristic {
    technique: Technique,
    /// Whether it can do anything, as things stand.
    applies: fn(&Context) -> bool,
    /// Works for about so many ticks. It may leave decisions on the domain.
    run: fn(&mut View, u64),
}
