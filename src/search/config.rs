//! The resources and the techniques that one search may use.

use super::DebugSolution;
use crate::model::{Control, Options, Probes, Problem, Technique, Tuning, Weights};

/// A tree stays on one thread for this much work, a millisecond or two.
const SOLO_WORK: u64 = 500_000;
/// A shared tree with fewer open nodes than this is not worth dividing.
const FEWEST_TO_DIVIDE: usize = 100;
/// One copy of a problem with its simplex and its domain takes about this many bytes
/// for each entry, and for each row or column.
const BYTES_AN_ENTRY: u64 = 100;
const BYTES_A_ROW_OR_COLUMN: u64 = 500;

#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub threads: usize,
    pub seed: u64,
    /// Whether threads must work in an order that timing cannot change.
    pub is_deterministic: bool,
    /// The bytes that open nodes and other growing stores may take.
    pub memory_limit: u64,
    /// The search gives up after about this many ticks.
    pub work_limit: u64,
    /// The work that a tree does before it starts other threads.
    pub solo_work: u64,
    /// The ticks that each search without a relaxation gets before the first relaxation.
    pub head_start: u64,
    /// The work that a tree does, at least, before it is given up for more cuts.
    pub work_before_recut: u64,
    /// The open nodes that a shared tree needs before a probe takes some of them.
    pub fewest_to_divide: usize,
    /// How many searches have made this one as a step of their own.
    pub nesting: u32,
    /// Whether its bounds are those of the whole program, and so belong in the log.
    pub is_logged: bool,
    /// How often this search has started over.
    pub restarts: u32,
    pub probes: Probes,
    pub weights: Weights,
    /// Whether a failed relaxation ends the search, since the caller has a better remedy.
    pub stops_at_trouble: bool,
    pub use_presolve: bool,
    pub use_specialists: bool,
    pub use_cuts: bool,
    pub use_heuristics: bool,
    /// Whether small nodes go to the dense search.
    pub use_dense: bool,
    /// A solution of this very problem that must never be cut off.
    pub debug_solution: Option<DebugSolution>,
}

impl Config {
    pub fn new(options: &Options, control: &Control) -> Self {
        let is_on = |technique| control.parameters().is_on(technique);
        let ticks = |millions| (1e6 * control.parameters().get(millions)) as u64;
        Self {
            threads: control.threads(),
            seed: options.seed,
            is_deterministic: options.deterministic,
            memory_limit: options.memory_limit.unwrap_or(u64::MAX),
            work_limit: u64::MAX,
            solo_work: SOLO_WORK,
            head_start: ticks(Tuning::HeadStart),
            work_before_recut: ticks(Tuning::RecutAfter),
            fewest_to_divide: FEWEST_TO_DIVIDE,
            nesting: 0,
            is_logged: true,
            restarts: 0,
            probes: options.probes,
            weights: options.weights,
            stops_at_trouble: false,
            use_presolve: is_on(Technique::Presolve),
            use_specialists: true,
            use_cuts: is_on(Technique::Cuts),
            use_heuristics: is_on(Technique::Heuristics),
            use_dense: true,
            debug_solution: None,
        }
    }

    /// Whether several workers must take turns in a fixed order.
    pub fn is_ordered(&self) -> bool {
        self.is_deterministic && self.threads > 1
    }

    /// Takes from the memory limit what the workers need for `problem`, and lets fewer of
    /// them start where they would need most of it.
    pub fn reserve_memory(&mut self, problem: &Problem) {
        let vectors = (problem.row_count() + problem.column_count()) as u64;
        let copy = BYTES_AN_ENTRY * problem.rows.entry_count() as u64
            + BYTES_A_ROW_OR_COLUMN * vectors
            + 1;
        // Each worker has two copies, one of them for heuristics; presolve has two more.
        let affordable = (self.memory_limit / copy / 3).saturating_sub(1).max(1);
        self.threads = (self.threads as u64).min(affordable) as usize;
        let reserved = 2 * copy * (self.threads as u64 + 1);
        self.memory_limit = self.memory_limit.saturating_sub(reserved);
    }

    /// The config for a side search on the caller's thread, such as a neighbourhood's.
    pub fn for_part(&self, work_limit: u64) -> Self {
        Self {
            threads: 1,
            work_limit,
            head_start: 0,
            nesting: self.nesting + 1,
            is_logged: false,
            restarts: 0,
            ..self.after(0)
        }
    }

    /// The config for going on with a derived problem, once `work` is spent.
    pub fn after(&self, work: u64) -> Self {
        Self {
            work_limit: self.work_limit.saturating_sub(work),
            debug_solution: None,
            ..*self
        }
    }
}
