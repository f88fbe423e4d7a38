//! When each heuristic runs, and for how long.
//!
//! The root runs a fixed sequence, with budgets in proportion to what its relaxation cost. In the
//! tree the [`bandit`](super::bandit) chooses.

use std::sync::atomic::Ordering::Relaxed;

use super::core_probe::CORE;
use super::feasibility_jump::FEASIBILITY_JUMP;
use super::fix_and_propagate::FIX_AND_PROPAGATE;
use super::mutation::MUTATION;
use super::pump::PUMP;
use super::rins::{RENS, RINS};
use super::{Heuristic, diving, gins, sweep, trivial};
use crate::mip::tree::{Context, Worker};
use crate::model::{Control, Phase, Technique, Tuning};

/// What the root tries after its cuts, each with its multiple of the usual budget.
const AT_THE_ROOT: &[(Heuristic, f64)] = &[
    (FIX_AND_PROPAGATE, 0.2),
    (diving::VECTOR_LENGTH, 0.5),
    (
        Heuristic {
            applies: |context| !context.has_solution(),
            ..diving::COEFFICIENT
        },
        1.0,
    ),
    (FEASIBILITY_JUMP, 0.2),
    (PUMP, 1.0),
    (CORE, 1.0),
    (RENS, 1.0),
    (sweep::SWEEP, 0.2),
];
pub(in crate::mip) const ROOT_STAGES: usize = AT_THE_ROOT.len();

/// The stage that a second thread takes over, if there is one.
pub(in crate::mip) fn is_core_stage(stage: usize) -> bool {
    AT_THE_ROOT[stage].0.technique == Technique::Core
}

/// What a second thread tries, from the first vertex, while the root is being cut.
pub(super) const WHILE_CUTTING: &[Heuristic] = &[
    diving::VECTOR_LENGTH,
    RENS,
    CORE,
    RINS,
    diving::COEFFICIENT,
    gins::GINS,
];

/// What takes turns in the tree, each with its share of the work.
pub(super) const IN_THE_TREE: &[(Heuristic, f64)] = &[
    (RINS, 4.0),
    (gins::GINS, 2.0),
    (MUTATION, 2.0),
    (PUMP, 1.0),
    (RENS, 2.0),
    (CORE, 2.0),
    (diving::GUIDED, 0.3),
    (diving::PSEUDOCOST, 0.3),
    (diving::COEFFICIENT, 0.3),
    (diving::VECTOR_LENGTH, 0.4),
    (FIX_AND_PROPAGATE, 0.2),
];

/// The root counts as this many ticks more, so that a tiny one does not starve the heuristics.
const LEAST_ROOT_WORK: u64 = 1_200_000;
/// A problem is wide with this many integers for each row.
const WIDE: usize = 5;
/// However dear the root, a run for a better solution gets no more than this, and this for each
/// entry. In the tree it gets a quarter of that, until the tree is large.
const MOST_WORK: u64 = 10_000_000;
const MOST_WORK_AN_ENTRY: u64 = 4000;
/// So many may run at one node.
const MOST_RUNS: usize = 4;

impl Heuristic {
    pub(super) fn is_ready(&self, context: &Context, control: &Control) -> bool {
        context.config.use_heuristics
            && control.parameters().is_on(self.technique)
            && (self.applies)(context)
    }
}

impl Worker<'_> {
    /// A first solution, in case the relaxation outlasts the time limit.
    pub fn search_before_relaxation(&mut self, control: &Control) {
        // It takes no time, so it runs even once the time is up, and is not charged for.
        self.run_heuristic(trivial::TRIVIAL, 0, control);
        let entries = self.context.problem.rows.entry_count() as u64;
        if entries > 20_000 {
            self.attempt(FEASIBILITY_JUMP, 40 * entries, control);
        }
    }

    pub fn search_from_first_vertex(&mut self, control: &Control) {
        self.attempt(FIX_AND_PROPAGATE, self.budget(1.0, control), control);
        // Of many columns few matter, and cuts are cheaper once the rest are fixed.
        if self.context.integers.len() > WIDE * self.context.problem.row_count().max(50) {
            self.attempt(CORE, self.budget(4.0, control), control);
        }
    }

    pub fn search_between_cuts(&mut self, control: &Control) {
        // With continuous variables, each rounding costs a solve.
        if 4 * self.heuristic_work < self.work() {
            self.attempt(FIX_AND_PROPAGATE, self.budget(0.2, control), control);
        }
    }

    /// Runs the root's heuristic number `stage`.
    pub fn search_from_root(&mut self, stage: usize, control: &Control) {
        let (heuristic, share) = AT_THE_ROOT[stage];
        let most = if self.context.has_solution() {
            self.most_work()
        } else {
            u64::MAX
        };
        self.attempt(heuristic, self.budget(share, control).min(most), control);
    }

    fn most_work(&self) -> u64 {
        MOST_WORK + MOST_WORK_AN_ENTRY * self.context.problem.rows.entry_count() as u64
    }

    /// Runs heuristics from the present vertex, if they have work to spare.
    pub fn run_due_heuristics(&mut self, control: &Control) {
        let (context, store, first) = (self.context, self.context.store, self.work());
        for _ in (0..MOST_RUNS).take_while(|_| !store.is_settled()) {
            let tree_work = context.tree_work.load(Relaxed) + self.work() - first;
            let mut bandit = context.bandit.lock();
            let Some(index) = bandit.due(tree_work, context, control) else {
                return;
            };
            let budget = self
                .budget(1.0, control)
                .min(self.most_work() / 4)
                .max(bandit.budget(tree_work));
            // The least charge comes first, so that other threads do not start on the same allowance.
            let advance = budget / 20;
            bandit.charge(index, advance as f64, context.has_solution(), control);
            drop(bandit);
            let (start, value) = (self.work(), store.value());
            self.attempt(IN_THE_TREE[index].0, budget, control);
            let mut bandit = context.bandit.lock();
            bandit.reward(index, store.part_of_gap_closed(value));
            let rest = (self.work() - start).saturating_sub(advance);
            bandit.charge(index, rest as f64, context.has_solution(), control);
        }
    }

    pub(super) fn budget(&self, scale: f64, control: &Control) -> u64 {
        let share = control.parameters().get(Tuning::RootEffort) * scale;
        let budget = (share * (self.root.work + LEAST_ROOT_WORK) as f64) as u64;
        budget.min(self.context.config.work_limit / 4)
    }

    pub(super) fn attempt(&mut self, heuristic: Heuristic, budget: u64, control: &Control) {
        if !control.should_stop() {
            let start = self.work();
            self.run_heuristic(heuristic, budget, control);
            self.heuristic_work += self.work() - start;
        }
    }

    /// Leaves the domain and the simplex as they were.
    fn run_heuristic(&mut self, heuristic: Heuristic, budget: u64, control: &Control) {
        if heuristic.is_ready(self.context, control)
            && let Some(call) = control.call(heuristic.technique)
        {
            let (level, value) = (self.domain.level(), self.context.store.value());
            control.timed(Phase::Heuristics, || {
                (heuristic.run)(&mut self.view(control), budget)
            });
            call.found((self.context.store.value() < value).into());
            self.domain.backtrack(level);
        }
    }
}
