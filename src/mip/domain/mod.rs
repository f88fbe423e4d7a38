//! The bounds of the variables at a node, with the trail that undoes them.
//!
//! A domain draws the consequences of each new bound from the rows, the objective's
//! cutoff and the no-goods that it has learned from earlier contradictions.

mod bound;
mod conflict;
mod inequalities;
mod nogoods;
mod propagate;
mod switches;

use std::sync::Arc;

pub(super) use bound::Bound;
use inequalities::Inequalities;
use nogoods::NoGoods;
use switches::Switches;

use crate::model::{Problem, tolerance};

/// Marks a bound that holds at the root, and so has no place on the trail.
const AT_ROOT: u32 = u32::MAX;

/// Why a bound holds, or what was contradicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A decision, or a deduction that cannot be explained.
    Given,
    Inequality(u32),
    NoGood(u32),
    Switch(u32),
}

#[derive(Clone, Copy, Debug)]
struct Change {
    bound: Bound,
    old: f64,
    /// The trail's previous change to the same side.
    previous: u32,
    reason: Reason,
}

/// The least value of an inequality's sum.
#[derive(Clone, Copy, Debug, Default)]
struct Activity {
    /// The sum of the finite terms.
    sum: f64,
    /// Nothing follows from the inequality while `sum` is at most this.
    threshold: f64,
    infinite_terms: u32,
    is_queued: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    rows: Arc<Inequalities>,
    /// By [`Bound::side`], as are the next two.
    bounds: Vec<f64>,
    root_bounds: Vec<f64>,
    latest: Vec<u32>,
    trail: Vec<Change>,
    /// Where each level past the root begins on the trail.
    levels: Vec<usize>,
    /// The no-goods have seen the trail up to here.
    watched: usize,
    activity: Vec<Activity>,
    queue: std::collections::VecDeque<u32>,
    objective_side: f64,
    nogoods: NoGoods,
    switches: Switches,
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    /// Set once the root itself is contradicted.
    is_empty: bool,
    pub work: u64,
}

impl Domain {
    pub fn new(problem: &Problem) -> Self {
        let n = problem.column_count();
        let mut bounds = Vec::with_capacity(2 * n);
        for j in 0..n {
            let (lower, upper) = (problem.column_lower[j], problem.column_upper[j]);
            bounds.extend(match problem.integer[j] {
                true => [
                    (lower - tolerance::EQUAL).ceil(),
                    (upper + tolerance::EQUAL).floor(),
                ],
                false => [lower, upper],
            });
        }
        let is_crossed = |i: usize| problem.row_lower[i] > problem.row_upper[i] + tolerance::PRIMAL;
        let rows = Arc::new(Inequalities::new(problem));
        let mut domain = Self {
            is_empty: bounds.chunks(2).any(|pair| pair[0] > pair[1])
                || (0..problem.row_count()).any(is_crossed),
            root_bounds: bounds.clone(),
            bounds,
            latest: vec![AT_ROOT; 2 * n],
            trail: Vec::new(),
            levels: Vec::new(),
            watched: 0,
            activity: vec![Activity::default(); rows.side.len()],
            queue: Default::default(),
            objective_side: f64::INFINITY,
            nogoods: NoGoods::new(n),
            switches: Switches::new(problem),
            changed: (0..n as u32).collect(),
            is_changed: vec![true; n],
            rows,
            work: 0,
        };
        for row in 0..domain.activity.len() {
            domain.recompute(row);
            domain.set_threshold(row);
            domain.enqueue(row);
        }
        domain
    }

    #[inline]
    pub fn lower(&self, column: usize) -> f64 {
        self.bounds[2 * column]
    }

    #[inline]
    pub fn upper(&self, column: usize) -> f64 {
        self.bounds[2 * column + 1]
    }

    #[inline]
    pub fn bound(&self, column: usize, is_upper: bool) -> f64 {
        self.bounds[2 * column + usize::from(is_upper)]
    }

    #[inline]
    pub fn is_fixed(&self, column: usize) -> bool {
        self.lower(column) >= self.upper(column)
    }

    /// The bounds that hold in the whole tree.
    #[inline]
    pub fn root_range(&self, column: usize) -> (f64, f64) {
        (
            self.root_bounds[2 * column],
            self.root_bounds[2 * column + 1],
        )
    }

    #[inline]
    pub fn holds(&self, bound: Bound) -> bool {
        bound.violation(self.bounds[bound.side()]) <= 0.0
    }

    /// The nearest value to `x` within the bounds of `column`.
    #[inline]
    pub fn clamp(&self, column: usize, x: f64) -> f64 {
        x.max(self.lower(column)).min(self.upper(column))
    }

    /// Whether the root is contradicted, so that no wanted solution is left.
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// The bounds set on the deepest level, in order.
    pub fn deepest_changes(&self) -> impl ExactSizeIterator<Item = Bound> {
        let start = self.levels.last().copied().unwrap_or(0);
        self.trail[start..].iter().map(|change| change.bound)
    }

    /// Sets a bound on the deepest level, without propagating it.
    pub fn impose(&mut self, bound: Bound) -> Result<(), Reason> {
        if bound.violation(self.bounds[bound.side() ^ 1]) > 0.0 {
            self.is_empty |= self.levels.is_empty();
            return Err(Reason::Given);
        }
        if !self.holds(bound) {
            self.set(bound, Reason::Given);
        }
        Ok(())
    }

    /// Opens a level with these bounds and propagates. After a contradiction the
    /// level is still open, so that it can be learned from.
    pub fn decide(&mut self, bounds: &[Bound]) -> Result<(), Reason> {
        self.open_level();
        bounds.iter().try_for_each(|&bound| self.impose(bound))?;
        self.propagate()
    }

    /// Fixes a variable on a new level; if that fails, leaves the domain as it was.
    pub fn try_fix(&mut self, column: usize, value: f64) -> bool {
        let bounds = [
            Bound::at_least(column, value),
            Bound::at_most(column, value),
        ];
        let holds = self.decide(&bounds).is_ok();
        if !holds {
            self.backtrack(self.level() - 1);
        }
        holds
    }

    /// Undoes every level deeper than `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else {
            return;
        };
        self.levels.truncate(level);
        for row in self.queue.drain(..) {
            self.activity[row as usize].is_queued = false;
        }
        for position in (start..self.trail.len()).rev() {
            let change = self.trail[position];
            self.latest[change.bound.side()] = change.previous;
            self.move_bound::<false>(change.bound.side(), change.old);
        }
        self.trail.truncate(start);
        self.switches.due.clear();
        self.watched = self.watched.min(start);
        self.nogoods.recheck_loose = true;
        // The cutoff may have fallen since this level was propagated.
        self.enqueue(self.rows.objective());
    }

    /// From now on, only points whose objective is at most `cutoff` are wanted.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        let rounding = tolerance::SUM_ERROR * self.rows.offset.abs();
        let side = cutoff - self.rows.offset + rounding;
        if side < self.objective_side {
            self.objective_side = side;
            self.set_threshold(self.rows.objective());
            self.enqueue(self.rows.objective());
        }
    }

    /// A copy at the root, propagated under `cutoff`. It is empty if no wanted solution is left.
    pub fn root_under(&self, cutoff: f64) -> Self {
        let mut root = self.clone();
        root.backtrack(0);
        root.set_cutoff(cutoff);
        // A contradiction here empties the copy.
        let _ = root.propagate();
        root
    }

    /// Visits each variable whose bounds may have moved since the last call.
    pub fn drain_changed(&mut self, mut visit: impl FnMut(usize, f64, f64)) {
        for column in self.changed.drain(..) {
            let j = column as usize;
            self.is_changed[j] = false;
            visit(j, self.bounds[2 * j], self.bounds[2 * j + 1]);
        }
    }

    pub fn mark_all_changed(&mut self) {
        self.changed.clear();
        self.changed.extend(0..self.is_changed.len() as u32);
        self.is_changed.fill(true);
    }

    /// Sets a bound that is tighter than the present one and does not cross the other.
    fn set(&mut self, bound: Bound, reason: Reason) {
        let side = bound.side();
        self.trail.push(Change {
            bound,
            old: self.bounds[side],
            previous: self.latest[side],
            reason,
        });
        if self.levels.is_empty() {
            self.root_bounds[side] = bound.value;
        } else {
            self.latest[side] = self.trail.len() as u32 - 1;
        }
        self.switches.wake(side);
        self.move_bound::<true>(side, bound.value);
    }

    fn move_bound<const TIGHTER: bool>(&mut self, side: usize, value: f64) {
        let old = std::mem::replace(&mut self.bounds[side], value);
        if !std::mem::replace(&mut self.is_changed[side / 2], true) {
            self.changed.push(side as u32 / 2);
        }
        let finite = |x: f64| if x.is_finite() { x } else { 0.0 };
        let step = finite(value) - finite(old);
        let infinite_step = i32::from(value.is_infinite()) - i32::from(old.is_infinite());
        let terms = self.rows.by_side.entries(side);
        self.work += 4 + terms.len() as u64;
        for (row, a) in terms {
            let activity = &mut self.activity[row];
            activity.sum += a * step;
            activity.infinite_terms = activity.infinite_terms.wrapping_add_signed(infinite_step);
            if TIGHTER && activity.may_propagate() {
                activity.is_queued = true;
                self.queue.push_back(row as u32);
            }
        }
    }

    fn enqueue(&mut self, row: usize) {
        if self.activity[row].may_propagate() {
            self.activity[row].is_queued = true;
            self.queue.push_back(row as u32);
        }
    }
}

impl Activity {
    #[inline]
    fn may_propagate(&self) -> bool {
        self.sum > self.threshold && !self.is_queued && self.infinite_terms <= 1
    }
}

/// The side of `column` at which the term `a × column` is least.
#[inline]
fn least_side(column: usize, a: f64) -> usize {
    2 * column + usize::from(a < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Binaries 0 to 4 with `x0 → x1`, `x1 ∧ x2 → x3`, `x1 ∧ x2 → ¬x3`; and `y ≤ 8 x4`.
    fn problem() -> Problem {
        let mut problem = Problem::default();
        for _ in 0..5 {
            problem.push_column(1.0, 0.0, 1.0, true);
        }
        problem.push_column(0.0, 0.0, f64::INFINITY, false);
        let none = f64::NEG_INFINITY;
        problem.push_row(none, 0.0, [(0, 1.0), (1, -1.0)]);
        problem.push_row(none, 1.0, [(1, 1.0), (2, 1.0), (3, -1.0)]);
        problem.push_row(none, 2.0, [(1, 1.0), (2, 1.0), (3, 1.0)]);
        problem.push_row(none, 0.0, [(4, -8.0), (5, 1.0)]);
        problem
    }

    #[test]
    fn bounds_follow_from_rows_and_the_cutoff_and_are_undone() {
        let mut domain = Domain::new(&problem());
        domain.propagate().unwrap();
        assert!((domain.upper(5) - 8.0).abs() < 1e-9);
        domain.set_cutoff(2.0);
        assert!(domain.try_fix(0, 1.0));
        assert_eq!((domain.lower(1), domain.upper(4)), (1.0, 0.0));
        assert!(domain.upper(5) < 1e-9);
        domain.backtrack(0);
        assert_eq!((domain.lower(1), domain.upper(4)), (0.0, 1.0));
    }

    #[test]
    fn a_contradiction_teaches_a_nogood_that_propagates() {
        let mut domain = Domain::new(&problem());
        domain.propagate().unwrap();
        assert!(domain.try_fix(2, 1.0) && domain.try_fix(4, 1.0));
        let clash = domain.decide(&[Bound::at_least(0, 1.0)]).unwrap_err();
        let nogood = domain.analyse(clash).unwrap();
        assert_eq!(nogood, [Bound::at_least(1, 1.0), Bound::at_least(2, 1.0)]);
        domain.add_nogood(&nogood);
        domain.backtrack(0);
        domain.propagate().unwrap();
        assert!(domain.try_fix(2, 1.0));
        assert_eq!((domain.upper(1), domain.upper(0)), (0.0, 0.0));
    }
}
