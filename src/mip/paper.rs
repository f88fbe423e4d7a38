//! The published method, with nothing added.
//!
//! Integers are written in binary. A probe adds the row `cost·x ≤ k` and searches
//! its own tree depth first. At each node the sweep, steered by the Perron vector,
//! looks for a complementary vertex; failing that, the first fractional variable
//! of the least violating vertex is fixed at 1, then at 0.

use std::ops::ControlFlow;

use super::dichotomy::{self, Explorer, Layout, Node, Turn};
use super::domain::{Bound, Domain};
use super::relaxation::Relaxation;
use crate::lcp::{self, BinaryExpansion};
use crate::lp::SweepEnd;
use crate::model::{
    Control, Counter, Error, Event, Probes, Problem, Program, Result, RowIndex, Weights, quoted,
    tolerance,
};
use crate::search::{Config, Scope, SolutionStore, Verdict};

/// A worker reports to the node queue after about this much work.
const TURN_WORK: u64 = 200_000;

/// Refuses, by name, the first variable that is not a bounded integer.
pub(crate) fn check_fits(program: &Program) -> Result<()> {
    for column in program.columns() {
        let fault = if !column.integer {
            "is continuous"
        } else if (column.upper - column.lower).is_infinite() {
            "is unbounded"
        } else {
            continue;
        };
        return Err(Error::Unsupported(format!(
            "the paper's method takes only bounded integer programs, and variable {} {fault}; \
             use the method `auto`",
            quoted(column.name)
        )));
    }
    Ok(())
}

/// Searches the store's problem.
///
/// # Errors
/// `Unsupported` unless every variable is a bounded integer.
pub(crate) fn run(store: &SolutionStore, config: &Config, control: &Control) -> Result<()> {
    let expansion = BinaryExpansion::new(store.problem())?;
    let problem = &expansion.problem;
    let contract = |values: &[f64]| expansion.contract(values);
    let store = store.nested(problem, &contract, Scope::Whole);
    let domain = Domain::new(problem);
    if domain.is_empty() {
        store.close();
        return Ok(());
    }

    let (mut best, mut worst) = (problem.offset, problem.offset);
    // The sizes of the sums that were rounded.
    let mut size = 0.0;
    for (j, cost) in problem.cost.iter().enumerate() {
        let ends = [cost * domain.lower(j), cost * domain.upper(j)];
        best += ends[0].min(ends[1]);
        worst += ends[0].max(ends[1]);
        size += if *cost == 0.0 { 0.0 } else { worst.abs() };
    }
    let worst = worst + tolerance::EQUAL * (worst - best) + 4.0 * f64::EPSILON * size;
    store.raise_bound(best);
    let layout = match config.probes {
        Probes::None => Layout::SharedTree,
        _ => Layout::TreeEach { worst },
    };
    let mut config = config.clone();
    // Sweepers hear of each other's solutions in mid-turn, which no order can fix.
    if config.is_deterministic {
        config.threads = 1;
    }
    let mut sweeper = Sweeper::new(domain, &store, worst, &config);
    let end = dichotomy::run(layout, &mut sweeper, &store, &config, control);
    if end.is_exhausted {
        store.close();
    }
    Ok(())
}

#[derive(Clone)]
struct Sweeper<'a> {
    problem: &'a Problem,
    store: &'a SolutionStore<'a>,
    /// Only holds the node's bounds: nothing is propagated.
    domain: Domain,
    lp: Relaxation,
    /// The row `cost·x ≤ k`, which a program with no objective does not need.
    objective_row: Option<usize>,
    /// The probe for which that row and `steering` are set.
    k: Option<f64>,
    /// No point has a greater value.
    worst: f64,
    /// With their seed.
    weights: (Weights, u64),
    steering: Vec<f64>,
    direction: Vec<f64>,
    /// The sweep's least violating vertex.
    vertex: Vec<f64>,
}

impl<'a> Sweeper<'a> {
    fn new(domain: Domain, store: &'a SolutionStore, worst: f64, config: &Config) -> Self {
        let problem = store.problem();
        let mut lp = Relaxation::new(problem);
        let has_objective = problem.cost.iter().any(|&cost| cost != 0.0);
        if has_objective {
            lp = lp.with_objective_row(f64::INFINITY);
        }
        Self {
            problem,
            store,
            domain,
            lp,
            objective_row: has_objective.then_some(problem.row_count()),
            k: None,
            worst,
            weights: (config.weights, config.seed),
            steering: Vec::new(),
            direction: vec![-1.0; problem.column_count()],
            vertex: Vec::new(),
        }
    }

    fn aim_at(&mut self, k: f64, control: &Control) {
        if self.k.replace(k) != Some(k) {
            let side = k.min(self.worst) - self.problem.offset;
            if let Some(row) = self.objective_row {
                self.lp.set_row_upper(RowIndex(row), side);
            }
            let side = self.objective_row.map(|_| side);
            self.steering = lcp::steering(self.problem, side, self.weights, control);
        }
    }

    fn visit(&mut self, node: Node, turn: &mut Turn) {
        self.domain.backtrack(0);
        self.domain.open_level();
        if (node.links()).any(|link| self.domain.impose(link.bound).is_err()) {
            return;
        }
        turn.control.add(Counter::Nodes, 1);
        let columns = 0..self.problem.column_count();
        let Some(first_free) = columns.clone().find(|&j| !self.domain.is_fixed(j)) else {
            let point: Vec<f64> = columns.map(|j| self.domain.lower(j)).collect();
            self.store.offer(&point);
            return;
        };
        match self.sweep(turn, node.depth == 0) {
            SweepEnd::Infeasible if self.lp.confirms_infeasible(&self.domain) => return,
            // A node that held one solution may hold a better one.
            SweepEnd::Stopped | SweepEnd::Interrupted => return turn.push(node),
            _ => {}
        }
        // After numerical trouble no variable may be fractional; any free one will do.
        let is_fractional = |&j: &usize| is_fractional(self.vertex[j]) && !self.domain.is_fixed(j);
        let column = (0..self.vertex.len())
            .find(is_fractional)
            .unwrap_or(first_free);
        let rank = -f64::from(node.depth);
        turn.push(node.child(Bound::at_most(column, 0.0), rank));
        turn.push(node.child(Bound::at_least(column, 1.0), rank - 0.5));
    }

    /// Stops at a vertex that answers the probe.
    fn sweep(&mut self, turn: &Turn, is_root: bool) -> SweepEnd {
        self.lp.follow(&mut self.domain);
        self.vertex.clear();
        let (mut least_violation, mut violations) = (f64::INFINITY, Vec::new());
        let visit = |x: &[f64]| {
            let violation = x.iter().map(|x| x * (1.0 - x)).sum();
            violations.extend(is_root.then_some(violation));
            if !x.iter().copied().any(is_fractional) {
                let verdict = self.store.offer(x);
                if verdict != Verdict::Rejected && self.store.cutoff() < turn.k {
                    return ControlFlow::Break(());
                }
                return ControlFlow::Continue(());
            }
            if violation < least_violation {
                least_violation = violation;
                x.clone_into(&mut self.vertex);
            }
            ControlFlow::Continue(())
        };
        let end = (self.lp.simplex).sweep(&self.steering, &self.direction, &turn.control, visit);
        if is_root {
            let (k, violations) = (turn.k, &violations);
            self.store.record(Event::Swept { k, violations });
        }
        end
    }
}

impl Explorer for Sweeper<'_> {
    fn explore(&mut self, turn: &mut Turn) -> u64 {
        self.aim_at(turn.k, &turn.control);
        let work = |sweeper: &Self| sweeper.lp.work() + sweeper.domain.work;
        let start = work(self);
        while work(self) - start < TURN_WORK
            && turn.k <= self.store.cutoff()
            && !turn.control.should_stop()
            && let Some(node) = turn.pop()
        {
            self.visit(node, turn);
        }
        work(self) - start
    }

    fn fork(&mut self) -> Self {
        self.clone()
    }
}

fn is_fractional(x: f64) -> bool {
    x.min(1.0 - x) > tolerance::INTEGRALITY
}
