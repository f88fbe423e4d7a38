//! The best solution and the proven bound of one problem, shared by all who search it.
//!
//! Stores nest as problems do. The store of a presolved problem, a restart or a
//! neighbourhood lifts each solution into its parent's variables, and only what
//! the outermost checker accepts becomes an incumbent. Values are always minimised,
//! constant included, and agree between nested stores.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use parking_lot::Mutex;

use super::Checker;
use super::objective_grid::ObjectiveGrid;
use crate::model::{Event, Inequality, KeptColumns, Problem};

/// Reasons for a [`SolutionStore::leave_unresolved`].
pub(crate) const REFUSED_POINT: &str =
    "a point that met the search's tolerances failed the check against the model";
pub(crate) const FAILED_RELAXATION: &str = "a relaxation was too ill-conditioned to solve";
pub(crate) const ENDLESS_BRANCHING: &str = "branching on unbounded integers came to no end";

/// Maps a point of a nested problem to its parent's variables.
pub(crate) type Lift<'a> = &'a (dyn Fn(&[f64]) -> Vec<f64> + Sync);

/// How much of its parent a nested problem stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// It holds a best solution of the parent, if any beats the incumbent, so its
    /// bounds are the parent's too.
    Whole,
    /// It holds some solutions; its bounds are its own.
    Part,
}

/// What became of an offered point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Improved,
    /// Its value does not beat the incumbent. It may not have been checked.
    NoBetter,
    Rejected,
}

enum Above<'a> {
    Checker(&'a dyn Checker),
    Parent(&'a SolutionStore<'a>, Lift<'a>, Scope),
}

#[derive(Debug)]
struct SharedValue(AtomicU64);

impl SharedValue {
    fn new(value: f64) -> Self {
        Self(AtomicU64::new(value.to_bits()))
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(SeqCst))
    }

    fn update(&self, change: impl Fn(f64) -> f64) {
        let change = |bits| Some(change(f64::from_bits(bits)).to_bits());
        // The closure never declines, so there is no error to handle.
        let _ = self.0.fetch_update(SeqCst, SeqCst, change);
    }
}

/// The handle through which a search offers solutions, reads the incumbent and
/// raises the bound. Every method may be called from any thread.
pub(crate) struct SolutionStore<'a> {
    problem: &'a Problem,
    above: Above<'a>,
    grid: ObjectiveGrid,
    gap: f64,
    absolute_gap: f64,
    /// How the caller's rows reach a presolved problem. Any other begins with its parent's columns.
    kept_columns: Option<KeptColumns>,
    /// Solutions above this are not wanted, whatever the incumbent.
    ceiling: f64,
    best: Mutex<Option<Vec<f64>>>,
    value: SharedValue,
    bound: SharedValue,
    /// The cutoff, and the value that it was computed for.
    cutoff: SharedValue,
    cutoff_key: SharedValue,
    /// The least bound of any region that was given up unsearched, and why.
    unresolved: Mutex<(f64, &'static str)>,
}

impl<'a> SolutionStore<'a> {
    /// An outermost store, settled once the relative gap is at most `gap`.
    pub fn new(problem: &'a Problem, gap: f64, checker: &'a dyn Checker) -> Self {
        Self::under(problem, gap, Above::Checker(checker))
    }

    /// The store of a problem derived from this one, with the same objective values.
    pub fn nested<'b>(
        &'b self,
        problem: &'b Problem,
        lift: Lift<'b>,
        scope: Scope,
    ) -> SolutionStore<'b> {
        SolutionStore::under(problem, self.gap, Above::Parent(self, lift, scope))
    }

    fn under(problem: &'a Problem, gap: f64, above: Above<'a>) -> Self {
        Self {
            problem,
            above,
            grid: ObjectiveGrid::of(problem),
            gap,
            absolute_gap: 0.0,
            kept_columns: None,
            ceiling: f64::INFINITY,
            best: Mutex::new(None),
            value: SharedValue::new(f64::INFINITY),
            bound: SharedValue::new(f64::NEG_INFINITY),
            cutoff: SharedValue::new(f64::INFINITY),
            cutoff_key: SharedValue::new(f64::NAN),
            unresolved: Mutex::new((f64::INFINITY, "")),
        }
    }

    /// Searches then look only for solutions of value `ceiling` or less.
    pub fn with_ceiling(self, ceiling: f64) -> Self {
        Self { ceiling, ..self }
    }

    /// An outermost store is then also settled once its bound is within `gap` of its value.
    pub fn with_absolute_gap(self, absolute_gap: f64) -> Self {
        Self {
            absolute_gap,
            ..self
        }
    }

    /// For the store of a presolved problem. `kept` is called only if the caller has rows to give.
    pub fn with_kept_columns(self, kept: impl FnOnce() -> KeptColumns) -> Self {
        let kept_columns = self.has_callbacks().then(kept);
        Self {
            kept_columns,
            ..self
        }
    }

    /// Whether the caller has lazy constraints or cuts to give.
    pub fn has_callbacks(&self) -> bool {
        match self.above {
            Above::Checker(checker) => checker.has_callbacks(),
            Above::Parent(parent, ..) => parent.has_callbacks(),
        }
    }

    /// As [`Checker::violated_rows`], in this problem's columns.
    pub fn violated_rows(&self, values: &[f64], distance: f64, asks: bool) -> Vec<Inequality> {
        match (&self.above, &self.kept_columns) {
            (Above::Checker(checker), _) => checker.violated_rows(values, distance, asks),
            (Above::Parent(parent, ..), None) => parent.violated_rows(values, distance, asks),
            (Above::Parent(parent, ..), Some(kept)) => {
                let rows = parent.violated_rows(&kept.widen(values), distance, asks);
                rows.iter().map(|row| kept.narrow(row)).collect()
            }
        }
    }

    /// Counts every improvement, however small beside the value.
    pub fn exacting(self) -> Self {
        let grid = self.grid.exacting();
        Self { grid, ..self }
    }

    /// Misses no improvement that `whole` would count, for a store whose proofs are passed
    /// on to it. Presolve's rounding may have blurred a step that the outermost problem has.
    pub fn exact_like(self, whole: &SolutionStore) -> Self {
        let outermost = whole.outermost_grid();
        match outermost.is_exacting() || (outermost.has_step() && !self.grid.has_step()) {
            true => self.exacting(),
            false => self,
        }
    }

    pub fn is_exacting(&self) -> bool {
        self.outermost_grid().is_exacting()
    }

    fn outermost_grid(&self) -> &ObjectiveGrid {
        match self.above {
            Above::Checker(_) => &self.grid,
            Above::Parent(parent, ..) => parent.outermost_grid(),
        }
    }

    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    pub fn grid(&self) -> &ObjectiveGrid {
        &self.grid
    }

    pub fn ceiling(&self) -> f64 {
        self.ceiling
    }

    /// The relative gap at which the search may stop.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// Checks a point, with its integer variables rounded, and keeps it if it is better.
    pub fn offer(&self, values: &[f64]) -> Verdict {
        let (problem, given) = (self.problem, values);
        let tidy = |(j, &x): (usize, &f64)| match problem.integer[j] {
            // Adding zero turns -0 into 0.
            true => x.round() + 0.0,
            false => x.max(problem.column_lower[j]).min(problem.column_upper[j]),
        };
        let mut values: Vec<f64> = values.iter().enumerate().map(tidy).collect();
        if problem.objective(&values) >= self.value() {
            return Verdict::NoBetter;
        }
        let value = match self.above {
            Above::Checker(checker) => {
                let mut checked = checker.check(&values);
                // Beside a large coefficient, a row may need what a bound can spare.
                let is_moved = |j: &usize| !problem.integer[*j] && values[*j] != given[*j];
                let moved: Vec<_> = (0..given.len())
                    .filter(|j| checked.is_none() && is_moved(j))
                    .collect();
                if !moved.is_empty() {
                    moved.into_iter().for_each(|j| values[j] = given[j]);
                    checked = checker.check(&values);
                }
                match checked {
                    Some(value) => value,
                    None => return Verdict::Rejected,
                }
            }
            Above::Parent(parent, lift, _) => match parent.offer(&lift(&values)) {
                Verdict::Improved => problem.objective(&values),
                other => return other,
            },
        };
        let mut best = self.best.lock();
        if value >= self.value.get() {
            return Verdict::NoBetter;
        }
        if let Above::Checker(checker) = self.above {
            checker.improved(&values);
        }
        *best = Some(values);
        self.value.update(|_| value);
        drop(best);
        self.report();
        Verdict::Improved
    }

    /// The outermost store, if this is another, and a point in its variables.
    pub fn lifted(&self, values: &[f64]) -> Option<(&SolutionStore<'a>, Vec<f64>)> {
        let Above::Parent(parent, lift, _) = self.above else {
            return None;
        };
        let values = lift(values);
        parent.lifted(&values).or(Some((parent, values)))
    }

    /// The value of the best solution, found here or above; infinite without one.
    pub fn value(&self) -> f64 {
        match self.above {
            Above::Checker(_) => self.value.get(),
            Above::Parent(parent, ..) => parent.value(),
        }
    }

    /// The best solution offered through this store. One offered above may be better.
    pub fn incumbent(&self) -> Option<Vec<f64>> {
        self.best.lock().clone()
    }

    /// Only solutions of this value or less are still wanted, so a region whose
    /// bound is greater can go. It allows for the objective's step and the gap.
    pub fn cutoff(&self) -> f64 {
        // The key is written last, so a reader who finds it finds a cutoff as new.
        let value = self.value();
        if self.cutoff_key.get() != value {
            let cutoff = self.compute_cutoff();
            self.cutoff.update(|old| old.min(cutoff));
            self.cutoff_key.update(|_| value);
        }
        self.cutoff.get()
    }

    fn compute_cutoff(&self) -> f64 {
        let cutoff = match self.above {
            Above::Parent(parent, ..) => parent.cutoff(),
            Above::Checker(_) => match self.value.get() {
                f64::INFINITY => f64::INFINITY,
                value => {
                    let gap = (self.gap.min(1.0) * value.abs()).max(self.absolute_gap);
                    (value - 0.999 * gap).min(self.grid.below(value))
                }
            },
        };
        self.grid.round_down(cutoff.min(self.ceiling))
    }

    /// Records that no wanted solution is below `bound`.
    pub fn raise_bound(&self, bound: f64) {
        // Searches drop what lies past the cutoff, so they prove nothing beyond it.
        let (cutoff, value) = (self.cutoff(), self.value());
        let mut past_cutoff = self.grid.above(cutoff);
        if matches!(self.above, Above::Checker(_)) && past_cutoff > self.grid.below(value) {
            past_cutoff = value;
        }
        let bound = bound.min(self.unresolved.lock().0);
        let rounded = self.grid.round_up(bound);
        let bound = if bound.max(rounded) > cutoff {
            past_cutoff
        } else {
            rounded
        };
        self.bound.update(|old| old.max(bound));
        match self.above {
            Above::Parent(parent, _, Scope::Whole) => parent.raise_bound(bound),
            _ => self.report(),
        }
    }

    /// Records that no wanted solution is left: the incumbent is optimal, or there is none.
    pub fn close(&self) {
        self.raise_bound(f64::INFINITY);
    }

    /// Records a region, with no solution below `bound`, that could be neither
    /// searched nor refuted. The proven bound then never passes it.
    pub fn leave_unresolved(&self, bound: f64, reason: &'static str) {
        let mut unresolved = self.unresolved.lock();
        if bound < unresolved.0 {
            *unresolved = (bound, reason);
        }
        drop(unresolved);
        if let Above::Parent(parent, _, Scope::Whole) = self.above {
            parent.leave_unresolved(bound, reason);
        }
    }

    /// Why the search cannot settle the problem, if an unresolved region stands in its way.
    pub fn unresolved_reason(&self) -> Option<&'static str> {
        let (bound, reason) = *self.unresolved.lock();
        (bound < f64::INFINITY && bound <= self.cutoff()).then_some(reason)
    }

    /// No solution is below this. It is infinite for a problem proven infeasible.
    pub fn bound(&self) -> f64 {
        let (bound, value) = (self.bound.get(), self.value());
        match self.above {
            // Nothing that counts as better is left, so the incumbent is its own bound.
            Above::Checker(_) if bound > self.grid.below(value) => value,
            Above::Checker(_) => bound.min(value),
            Above::Parent(parent, ..) => bound.max(parent.bound()).min(value),
        }
    }

    /// The part of the gap that solutions have closed since the incumbent had the value `before`.
    pub fn part_of_gap_closed(&self, before: f64) -> f64 {
        let value = self.value();
        match value < before {
            false => 0.0,
            true if before.is_infinite() => 1.0,
            true => (before - value) / (before - self.bound()).min(before.abs().max(value.abs())),
        }
    }

    /// Whether nothing is left to find.
    pub fn is_settled(&self) -> bool {
        let bound = self.bound.get();
        bound == f64::INFINITY
            || bound > self.cutoff()
            || matches!(self.above, Above::Parent(parent, ..) if parent.is_settled())
    }

    /// A value as the program's author knows it.
    pub fn in_own_sense(&self, value: f64) -> f64 {
        match self.above {
            Above::Checker(checker) => checker.sense() * value + 0.0,
            Above::Parent(parent, ..) => parent.in_own_sense(value),
        }
    }

    /// Tells the trace, unless this problem is only a part of the whole.
    pub fn record(&self, event: Event) {
        match self.above {
            Above::Checker(checker) => checker.record(event),
            Above::Parent(parent, _, Scope::Whole) => parent.record(event),
            Above::Parent(_, _, Scope::Part) => {}
        }
    }

    /// Passes the present state to the progress callback.
    pub fn report(&self) {
        match self.above {
            Above::Checker(checker) => checker.progress(self.value(), self.bound()),
            Above::Parent(parent, ..) => parent.report(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cover() -> Problem {
        let mut problem = Problem::default();
        problem.push_column(2.0, 0.0, 9.0, true);
        problem.push_column(4.0, 0.0, 9.0, true);
        problem.push_row(3.0, f64::INFINITY, [(0, 1.0), (1, 3.0)]);
        problem.index_columns();
        problem
    }

    #[test]
    fn only_checked_points_become_the_incumbent() {
        let problem = cover();
        let store = SolutionStore::new(&problem, 0.0, &problem);
        assert_eq!(store.offer(&[2.0, 0.0]), Verdict::Rejected);
        assert_eq!(store.offer(&[3.0000001, 0.0]), Verdict::Improved);
        assert_eq!(store.offer(&[1.0, 1.0]), Verdict::NoBetter);
        assert_eq!(store.incumbent(), Some(vec![3.0, 0.0]));
        store.raise_bound(2.5);
        assert_eq!((store.bound(), store.is_settled()), (4.0, false));
        store.offer(&[0.0, 1.0]);
        assert!(store.is_settled());
    }

    #[test]
    fn a_part_proves_nothing_about_the_whole() {
        let problem = cover();
        let store = SolutionStore::new(&problem, 0.0, &problem);
        let part = store.nested(&problem, &<[f64]>::to_vec, Scope::Part);
        part.offer(&[3.0, 0.0]);
        part.close();
        assert!(part.is_settled() && !store.is_settled());
        assert_eq!(store.value(), 6.0);
    }

    #[test]
    fn an_unresolved_region_holds_the_bound_back_until_it_is_beaten() {
        let problem = cover();
        let store = SolutionStore::new(&problem, 0.0, &problem);
        store.leave_unresolved(4.0, "trouble");
        store.offer(&[3.0, 0.0]);
        store.close();
        assert_eq!(
            (store.bound(), store.unresolved_reason()),
            (4.0, Some("trouble"))
        );
        store.offer(&[0.0, 1.0]);
        assert!(store.is_settled() && store.unresolved_reason().is_none());
    }
}
