//! The resources and the techniques that one search may use.

use super::witness::Witness;
use crate::model::{Control, Options};

/// A tree stays on one thread for this much work, a millisecond or two.
const SOLO_WORK: u64 = 500_000;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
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
    /// How many searches have made this one as a step of their own.
    pub nesting: u32,
    /// How often this search has started over.
    pub restarts: u32,
    pub use_specialists: bool,
    pub use_cuts: bool,
    pub use_heuristics: bool,
    /// A solution of this very problem that must never be cut off.
    pub(super) witness: Option<Witness>,
}

impl Plan {
    pub fn new(options: &Options, control: &Control) -> Self {
        Self {
            threads: control.threads(),
            seed: options.seed,
            is_deterministic: options.deterministic,
            memory_limit: options.memory_limit.unwrap_or(u64::MAX),
            work_limit: u64::MAX,
            solo_work: SOLO_WORK,
            nesting: 0,
            restarts: 0,
            use_specialists: true,
            use_cuts: true,
            use_heuristics: true,
            witness: None,
        }
    }

    /// The plan for a side search on the caller's thread, such as a neighbourhood's.
    pub fn for_part(&self, work_limit: u64) -> Self {
        Self {
            threads: 1,
            work_limit,
            nesting: self.nesting + 1,
            restarts: 0,
            ..self.after(0)
        }
    }

    /// The plan for going on with a derived problem, once `work` is spent.
    pub fn after(&self, work: u64) -> Self {
        Self {
            work_limit: self.work_limit.saturating_sub(work),
            witness: None,
            ..*self
        }
    }
}
