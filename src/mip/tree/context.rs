//! What the workers of one tree share, so that each learns from the others.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::mip::domain::{Bound, Domain};
use crate::mip::heuristics::Bandit;
use crate::mip::history::{History, WarmStart};
use crate::mip::lp_free::LpFree;
use crate::mip::relaxation::Relaxation;
use crate::model::{Inequality, Problem, tolerance};
use crate::search::{Config, SolutionStore};

/// The range of a min-max objective counts as shrunk once it is this many times smaller.
const SHRINKING: f64 = 3.0;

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
    pub bandit: Mutex<Bandit>,
    pub lp_free: LpFree,
    /// The objective's variable, if it has only one, as when it is the greatest of several terms.
    pub min_max: Option<usize>,
    /// The work of all workers in the tree, as of their last turns.
    pub tree_work: AtomicU64,
    pub wants_restart: AtomicBool,
    /// Whether the root's brief loop of cuts was still finding some.
    pub has_more_cuts: AtomicBool,
    /// A relaxation with more cuts that the tree is being given up for, and what its root cost.
    pub better_root: Mutex<Option<(Relaxation, u64)>>,
    /// Whether that has happened, here or before a restart.
    pub is_patient: AtomicBool,
    /// Whether cuts, here or in the problem that this came from, hardly moved the bound.
    pub cuts_failed: AtomicBool,
    /// The rows from callbacks that were tight at the root.
    pub callback_rows: Mutex<Vec<Inequality>>,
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
        let mut costly = (0..n).filter(|&j| problem.cost[j] != 0.0);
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
            bandit: Mutex::default(),
            lp_free: LpFree::new(warm_start.shares),
            min_max: costly.next().filter(|_| costly.next().is_none()),
            tree_work: AtomicU64::new(0),
            cuts_failed: AtomicBool::new(warm_start.cuts_failed),
            wants_restart: AtomicBool::new(false),
            better_root: Mutex::default(),
            has_more_cuts: AtomicBool::new(false),
            is_patient: AtomicBool::new(warm_start.is_patient),
            callback_rows: Mutex::default(),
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

    /// The problem within the bounds that `domain` has on integers and on a min-max objective. The
    /// cuts are left out: as rows they would hinder presolve, and could never be dropped again.
    pub fn remaining_problem(&self, domain: &Domain) -> Problem {
        let mut problem = self.problem.clone();
        for j in self.integers() {
            (problem.column_lower[j], problem.column_upper[j]) = (domain.lower(j), domain.upper(j));
        }
        // Presolve passes the objective's bound on to the terms under it, and shrinks their big Ms.
        if let Some(j) = self.min_max {
            (problem.column_lower[j], problem.column_upper[j]) = self.remaining_range(j, domain);
        }
        for row in self.callback_rows.lock().iter() {
            problem.push_row(f64::NEG_INFINITY, row.side, row.terms.iter().copied());
        }
        if problem.row_count() > self.problem.row_count() {
            problem.index_columns();
        }
        problem
    }

    /// The bounds that a derived problem gets for the objective's variable.
    fn remaining_range(&self, j: usize, domain: &Domain) -> (f64, f64) {
        let (lower, upper) = (self.problem.column_lower[j], self.problem.column_upper[j]);
        match self.problem.cost[j] > 0.0 {
            _ if self.problem.integer[j] => (domain.lower(j), domain.upper(j)),
            true => (lower, upper.min(loose_bound(domain.upper(j)))),
            false => (lower.max(-loose_bound(-domain.lower(j))), upper),
        }
    }

    /// Whether the root's cutoff leaves a min-max objective a small part of its range.
    pub fn has_shrunk(&self, root: &Domain) -> bool {
        self.min_max.is_some_and(|j| {
            let (lower, upper) = self.remaining_range(j, root);
            let was = self.problem.column_upper[j] - self.problem.column_lower[j];
            root.level() == 0 && SHRINKING * (upper - lower).max(1.0) < was
        })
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
        warm_start.is_patient = self.is_patient.load(Relaxed);
        warm_start.shares = self.lp_free.shares.lock().inherited();
        warm_start
    }
}

/// An upper bound with room to spare, so that it neither cuts off a point nor spoils whole data.
fn loose_bound(upper: f64) -> f64 {
    (upper + 1e-3 * upper.abs()).ceil()
}
