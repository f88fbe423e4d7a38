//! Primal heuristics: ways to find solutions sooner than the tree would.
//!
//! Each is a file that defines a [`Heuristic`], and a line in a list of the [`schedule`]. Two are
//! so cheap that they need no schedule: [`simple_rounding`] runs at every node, and [`one_opt`]
//! on every better solution.

mod bandit;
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

pub(super) use bandit::Bandit;
pub(super) use schedule::{ROOT_STAGES, is_core_stage};

use super::lp_free::Host;
use super::tree::Context;
use super::view::View;
use crate::model::{Phase, Technique};

#[derive(Clone, Copy)]
struct Heuristic {
    technique: Technique,
    /// Whether it can do anything, as things stand.
    applies: fn(&Context) -> bool,
    /// Works for about so many ticks. It may leave decisions on the domain.
    run: fn(&mut View, u64),
}

/// Searches one of the neighbourhoods that need no vertex, and returns its work.
pub(super) fn search_near_incumbent(host: &Host, seed: u64, budget: u64) -> u64 {
    let (mut random, store) = (fastrand::Rng::with_seed(seed), host.context.store);
    let searches = [gins::search, mutation::search];
    let place = random.usize(..searches.len());
    let Some(call) = host
        .control
        .call([Technique::Gins, Technique::Mutation][place])
    else {
        return 0;
    };
    let value = store.value();
    let work = host.control.timed(Phase::Heuristics, || {
        searches[place](host, &mut random, budget)
    });
    call.found((store.value() < value).into());
    work
}
