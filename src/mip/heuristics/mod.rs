//! Ways to find solutions sooner than the tree would, and when to use each.
//!
//! The root runs a fixed sequence, with budgets in proportion to what its relaxation
//! cost. In the tree they share a part of the work, which grows with their success.

mod diving;
mod jump;
mod neighbourhoods;
pub(super) mod polish;
mod rounding;
mod scout;
mod sweep;

use std::sync::atomic::Ordering::Relaxed;

use diving::Rule;
use neighbourhoods::Neighbourhood;

use super::tree::Worker;
use crate::model::{Control, Phase, Probes};

/// A heuristic's usual budget is this share of the root's work...
const ROOT_SHARE: f64 = 0.6;
/// ...taken to be this many ticks more, so that a tiny root does not starve it.
const LEAST_ROOT_WORK: u64 = 1_200_000;
/// How many heuristics the root tries after its cuts, and which of them is the core probe.
pub(super) const ROOT_STAGES: usize = 7;
pub(super) const CORE_STAGE: usize = 4;
/// A problem is wide with this many integers for each row.
const WIDE: usize = 5;
/// Heuristics get at least this share of the tree's work...
const LEAST_SHARE: f64 = 0.04;
/// ...and this much more while every run succeeds.
const SHARE_FOR_SUCCESS: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Heuristic {
    Rounding,
    Jump,
    Sweep,
    Dive(Rule),
    Search(Neighbourhood),
}

/// The heuristics that take turns in the tree, and how much work each is worth.
const IN_THE_TREE: [(Heuristic, f64); 10] = [
    (Heuristic::Search(Neighbourhood::Rins), 4.0),
    (Heuristic::Search(Neighbourhood::Nearby), 2.0),
    (Heuristic::Search(Neighbourhood::Rens), 2.0),
    (Heuristic::Search(Neighbourhood::Core), 2.0),
    (Heuristic::Dive(Rule::Guided), 0.5),
    (Heuristic::Dive(Rule::PseudoCost), 0.5),
    (Heuristic::Dive(Rule::Locks), 0.5),
    (Heuristic::Dive(Rule::VectorLength), 0.5),
    (Heuristic::Rounding, 0.2),
    (Heuristic::Jump, 0.5),
];

#[derive(Clone, Copy, Debug, Default)]
struct Account {
    work: u64,
    runs: u32,
    successes: u32,
}

/// What the heuristics of one tree have cost and found.
#[derive(Debug, Default)]
pub(super) struct Schedule {
    accounts: [Account; IN_THE_TREE.len()],
    /// For each neighbourhood, how often it has been widened, less how often narrowed.
    widenings: [i32; 4],
}

impl Schedule {
    fn due(&self, tree_work: u64, applies: impl Fn(Heuristic) -> bool) -> Option<usize> {
        let total = |field: fn(&Account) -> f64| self.accounts.iter().map(field).sum::<f64>();
        let (runs, successes) = (total(|a| a.runs.into()), total(|a| a.successes.into()));
        let share = LEAST_SHARE + SHARE_FOR_SUCCESS * (successes + 1.0) / (runs + 3.0);
        if total(|account| account.work as f64) >= share * tree_work as f64 {
            return None;
        }
        let price = |index: usize| {
            let account = &self.accounts[index];
            account.work as f64 / (IN_THE_TREE[index].1 * f64::from(1 + 2 * account.successes))
        };
        let indices = (0..IN_THE_TREE.len()).filter(|&index| applies(IN_THE_TREE[index].0));
        indices.min_by(|&a, &b| price(a).total_cmp(&price(b)))
    }
}

impl Worker<'_> {
    /// A first solution, in case the relaxation outlasts the time limit: each variable
    /// at the bound that no row objects to, or else a short local search.
    pub fn search_before_relaxation(&mut self, control: &Control) {
        let (context, domain) = (self.context, &self.domain);
        let safest = |j: usize| match context.locks[j] {
            [0, _] => Some(domain.lower(j)).filter(|x| x.is_finite()),
            [_, 0] => Some(domain.upper(j)).filter(|x| x.is_finite()),
            _ => domain.is_fixed(j).then(|| domain.lower(j)),
        };
        let point: Option<Vec<f64>> = (0..context.locks.len()).map(safest).collect();
        if let Some(point) = point.filter(|_| context.config.use_heuristics) {
            self.submit(&point);
        }
        let entries = context.problem.rows.entry_count() as u64;
        if self.context.config.nesting == 0 && entries > 20_000 {
            self.attempt(Heuristic::Jump, 40 * entries, control);
        }
    }

    pub fn search_from_first_vertex(&mut self, control: &Control) {
        self.attempt(Heuristic::Rounding, self.budget(1.0), control);
        // Of many columns few matter, and cuts are cheaper once the rest are fixed.
        if self.context.integers.len() > WIDE * self.context.problem.row_count().max(50) {
            self.attempt(
                Heuristic::Search(Neighbourhood::Core),
                self.budget(4.0),
                control,
            );
        }
    }

    pub fn search_between_cuts(&mut self, control: &Control) {
        // With continuous variables, each rounding costs a solve.
        if 4 * self.heuristic_work < self.work() {
            self.attempt(Heuristic::Rounding, self.budget(0.2), control);
        }
    }

    /// Runs the root's heuristic number `stage`.
    pub fn search_from_root(&mut self, stage: usize, control: &Control) {
        let is_lacking = self.context.store.value() == f64::INFINITY;
        let (heuristic, share) = match stage {
            0 => (Heuristic::Rounding, 0.2),
            1 => (Heuristic::Dive(Rule::VectorLength), 0.5),
            2 if is_lacking => (Heuristic::Dive(Rule::Locks), 1.0),
            3 => (Heuristic::Jump, 0.2),
            CORE_STAGE => (Heuristic::Search(Neighbourhood::Core), 1.0),
            5 => (Heuristic::Search(Neighbourhood::Rens), 1.0),
            6 => (Heuristic::Sweep, 0.2),
            _ => return,
        };
        self.attempt(heuristic, self.budget(share), control);
    }

    /// Runs one heuristic from the present vertex, if they have work to spare.
    pub fn run_due_heuristic(&mut self, control: &Control) {
        let context = self.context;
        let tree_work = context.tree_work.load(Relaxed);
        let mut schedule = context.schedule.lock();
        let Some(index) = schedule.due(tree_work, |heuristic| self.applies(heuristic)) else {
            return;
        };
        // Charged in advance, so that other workers do not start on the same allowance.
        let budget = self.budget(1.0).max(tree_work / 20);
        schedule.accounts[index].work += budget;
        drop(schedule);
        let (start, value) = (self.work(), context.store.value());
        self.attempt(IN_THE_TREE[index].0, budget, control);
        let account = &mut context.schedule.lock().accounts[index];
        account.work = account.work - budget + (self.work() - start).max(budget / 50);
        account.runs += 1;
        account.successes += u32::from(context.store.value() < value);
    }

    fn budget(&self, scale: f64) -> u64 {
        let budget = (ROOT_SHARE * scale * (self.root.work + LEAST_ROOT_WORK) as f64) as u64;
        budget.min(self.context.config.work_limit / 4)
    }

    fn applies(&self, heuristic: Heuristic) -> bool {
        let (config, value) = (self.context.config, self.context.store.value());
        config.use_heuristics
            && match heuristic {
                Heuristic::Jump => value == f64::INFINITY && config.nesting == 0,
                Heuristic::Dive(Rule::Guided) => value < f64::INFINITY,
                Heuristic::Search(Neighbourhood::Core) if config.probes == Probes::None => false,
                Heuristic::Search(Neighbourhood::Rins | Neighbourhood::Nearby) => {
                    value < f64::INFINITY && config.nesting == 0
                }
                Heuristic::Search(_) | Heuristic::Sweep => config.nesting == 0,
                Heuristic::Rounding | Heuristic::Dive(_) => true,
            }
    }

    /// Leaves the domain and the simplex as they were.
    fn attempt(&mut self, heuristic: Heuristic, budget: u64, control: &Control) {
        if !self.applies(heuristic) || control.should_stop() {
            return;
        }
        let (level, is_outermost) = (self.domain.level(), self.context.config.nesting == 0);
        let start = self.work();
        let mut run = || match heuristic {
            Heuristic::Rounding => {
                let vertex = self.lp.simplex.values().to_vec();
                self.round(&vertex, 10 * budget, control);
            }
            Heuristic::Jump => self.jump(budget, control),
            Heuristic::Sweep => self.round_along_sweep(budget, control),
            Heuristic::Dive(rule) => self.dive(self.lp.clone(), rule, budget, control),
            Heuristic::Search(Neighbourhood::Core) => self.probe_cores(budget, control),
            Heuristic::Search(neighbourhood) => {
                self.search_around(neighbourhood, budget, control);
            }
        };
        if is_outermost {
            control.timed(Phase::Heuristics, run)
        } else {
            run()
        }
        self.domain.backtrack(level);
        self.heuristic_work += self.work() - start;
    }
}
