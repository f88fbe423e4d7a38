//! What the workers of one tree share, so that each learns from the others.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::mip::domain::{Bound, Domain};
use crate::mip::heuristics::Schedule;
use crate::mip::history::{History, WarmStart};
use crate::mip::lp_free::LpFree;
use crate::model::{Problem, tolerance};
use crate::search::{Config, SolutionStore};

pub(in crate::mip) struct Context<'a> {
    pub problem: &'a Problem,
    pub store: &'a SolutionStore<'a>,
    pub config: &'a Config,
    /// The integer variables.
    pub integers: Vec<u32>,
    /// For each variable, how many rows its falling and its rising can violate.
    pub locks: Vec<[u32; 2]>,
    pub history: History,
    /// The values of an incumbent from before a restart; they may not be feasible here.
    pub guide: Option<Vec<f64>>,
    pub schedule: Mutex<Schedule>,
    pub lp_free: LpFree,
    /// Whether the objective is one variable, as when it is the greatest of several terms.
    pub is_min_max: bool,
    /// The work of all workers in the tree, as of their last turns.
    pub tree_work: AtomicU64,
    pub wants_restart: AtomicBool,
    /// Whether cuts, here or in the problem that this came from, hardly moved the bound.
    pub cuts_failed: AtomicBool,
    pub(super) shared_nogoods: Mutex<Vec<(usize, Vec<Bound>)>>,
}

impl<'a> Context<'a> {
    pub fn new(store: &'a SolutionStore, warm_start: WarmStart, config: &'a Config) -> Self {
        let problem = store.problem();
        let n = problem.column_count();
        let mut locks = vec![[0; 2]; n];
        for i in 0..problem.row_count() {
            for (j, a) in problem.rows.entries(i) {
                locks[j][usize::from(a < 0.0)] += u32::from(problem.row_lower[i].is_finite());
                locks[j][usize::from(a > 0.0)] += u32::from(problem.row_upper[i].is_finite());
            }
        }
        Self {
            problem,
            store,
            config,
            integers: (0..n as u32)
                .filter(|&j| problem.integer[j as usize])
                .collect(),
            locks,
            history: History::new(n, &warm_start),
            guide: warm_start.guide,
            schedule: Mutex::default(),
            lp_free: LpFree::new(warm_start.shares),
            is_min_max: problem.cost.iter().filter(|&&cost| cost != 0.0).count() == 1,
            tree_work: AtomicU64::new(0),
            cuts_failed: AtomicBool::new(warm_start.cuts_failed),
            wants_restart: AtomicBool::new(false),
            shared_nogoods: Mutex::default(),
        }
    }

    pub fn integers(&self) -> impl Iterator<Item = usize> + Clone {
        self.integers.iter().map(|&j| j as usize)
    }

    /// The integer variables that are fractional at `values`, and can be branched on.
    pub fn fractional(&self, domain: &Domain, values: &[f64]) -> Vec<usize> {
        let is_fractional = |&j: &usize| {
            let x = values[j];
            x > domain.lower(j)
                && x < domain.upper(j)
                && (x - x.round()).abs() > tolerance::INTEGRALITY
        };
        self.integers().filter(is_fractional).collect()
    }

    /// The problem within the integer bounds of `domain`. The cuts are left out: as
    /// rows they would hinder presolve, and could never be dropped again.
    pub fn remaining_problem(&self, domain: &Domain) -> Problem {
        let mut problem = self.problem.clone();
        for j in self.integers() {
            (problem.column_lower[j], problem.column_upper[j]) = (domain.lower(j), domain.upper(j));
        }
        problem
    }

    /// Whether this is a search of the whole, and not a step of another.
    pub fn is_outermost(&self) -> bool {
        self.config.nesting == 0
    }

    pub fn has_solution(&self) -> bool {
        self.store.value() < f64::INFINITY
    }

    pub fn is_all_integer(&self) -> bool {
        self.integers.len() == self.problem.column_count()
    }

    /// The best solution known in this problem's variables, or something like it.
    pub fn incumbent(&self) -> Option<Vec<f64>> {
        self.store.incumbent().or_else(|| self.guide.clone())
    }

    /// What a search of a derived problem can start from.
    pub fn warm_start(&self) -> WarmStart {
        let mut warm_start = self.history.warm_start();
        warm_start.guide = self.incumbent();
        warm_start.cuts_failed = self.cuts_failed.load(Relaxed);
        warm_start.shares = self.lp_free.shares.lock().inherited();
        warm_start
    }
}
