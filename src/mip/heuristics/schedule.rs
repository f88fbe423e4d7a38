//! When each heuristic runs, and for how long.
//!
//! The root runs a fixed sequence, with budgets in proportion to what its relaxation cost. In the
//! tree they share a part of the work, which grows with their success.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::core_probe::CORE;
use super::feasibility_jump::FEASIBILITY_JUMP;
use super::fix_and_propagate::FIX_AND_PROPAGATE;
use super::mutation::MUTATION;
use super::pump::PUMP;
use super::rins::{RENS, RINS};
use super::{Heuristic, diving, gins, sweep, trivial};
use crate::mip::tree::{Context, Worker};
use crate::model::{Control, Phase, Technique, Tuning};
use crate::search::{Account, furthest_behind};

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
const IN_THE_TREE: &[(Heuristic, f64)] = &[
    (RINS, 4.0),
    (gins::GINS, 2.0),
    (MUTATION, 2.0),
    (PUMP, 1.0),
    (RENS, 2.0),
    (CORE, 2.0),
    (diving::GUIDED, 0.5),
    (diving::PSEUDOCOST, 0.5),
    (diving::COEFFICIENT, 0.5),
    (diving::VECTOR_LENGTH, 0.5),
    (FIX_AND_PROPAGATE, 0.2),
];

/// The root counts as this many ticks more, so that a tiny one does not starve the heuristics.
const LEAST_ROOT_WORK: u64 = 1_200_000;
/// A problem is wide with this many integers for each row.
const WIDE: usize = 5;
/// Heuristics get this much more of the tree's work while every run succeeds.
const SHARE_FOR_SUCCESS: f64 = 0.4;

/// What the heuristics of one tree have cost and found.
#[derive(Debug, Default)]
pub(in crate::mip) struct Schedule {
    accounts: [Account; IN_THE_TREE.len()],
    widenings: FxHashMap<Technique, i32>,
}

impl Schedule {
    /// How often a neighbourhood has been widened, less how often narrowed.
    pub(super) fn widenings(&mut self, technique: Technique) -> &mut i32 {
        self.widenings.entry(technique).or_default()
    }

    fn due(&self, tree_work: u64, context: &Context, control: &Control) -> Option<usize> {
        let total: Account = self.accounts.iter().sum();
        let (runs, successes) = ((total.turns - total.running) as f64, total.successes as f64);
        let least = control.parameters().get(Tuning::TreeEffort);
        let share =
            least + crate::knob("SFS", SHARE_FOR_SUCCESS) * (successes + 1.0) / (runs + 3.0);
        if total.work as f64 >= share * tree_work as f64 {
            return None;
        }
        let all = IN_THE_TREE.iter().zip(&self.accounts).enumerate();
        let ready = all.filter(|(_, (entry, _))| entry.0.is_ready(context, control));
        furthest_behind(ready.map(|(index, (entry, account))| {
            (
                index,
                account.work,
                entry.1 * (1 + 2 * account.successes) as f64,
            )
        }))
    }
}

impl Heuristic {
    fn is_ready(&self, context: &Context, control: &Control) -> bool {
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
        self.attempt(heuristic, self.budget(share, control), control);
    }

    /// Runs one heuristic from the present vertex, if they have work to spare.
    pub fn run_due_heuristics(&mut self, control: &Control) {
        let (start, tree_work) = (self.work(), self.context.tree_work.load(Relaxed));
        for _ in 0..crate::knob("RUNS", 1.0) as u32 {
            if control.should_stop() || self.context.store.is_settled() {
                break;
            }
            self.run_due_heuristic(tree_work + self.work() - start, control);
        }
    }

    fn run_due_heuristic(&mut self, tree_work: u64, control: &Control) {
        let context = self.context;
        let mut schedule = context.schedule.lock();
        let Some(index) = schedule.due(tree_work, context, control) else {
            return;
        };
        let budget = self
            .budget(1.0, control)
            .min(
                (crate::knob("BE", 1e9) * (context.problem.rows.entry_count() as f64 + 2000.0))
                    as u64,
            )
            .max(tree_work / crate::knob("BD", 20.0) as u64);
        schedule.accounts[index].begin(budget);
        drop(schedule);
        let (start, value) = (self.work(), context.store.value());
        self.attempt(IN_THE_TREE[index].0, budget, control);
        let work = (self.work() - start).max(budget / 50);
        context.schedule.lock().accounts[index].end(budget, work, context.store.value() < value);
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
