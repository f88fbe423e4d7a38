//! Equations, and rows with large coefficients, over integers of wide range, on which
//! branching may never end.
//!
//! `2x − 2y + z = 1` with `z = 0` has a fractional solution in every node. A change of
//! [`basis`] that keeps whole points whole gives each such row a variable of its own,
//! which the row bounds, and leaves the other variables out of those rows. A system with
//! no whole solution then fails in presolve, and branching follows the solutions of one
//! that has them (Aardal, Hurkens and Lenstra, 2000). Old bounds become rows.

mod basis;

use crate::exact;
use crate::mip::{self, Outcome};
use crate::model::tolerance::NOISE;
use crate::model::{Control, Problem, SparseMatrix, Technique};
use crate::search::{Config, Scope, SolutionStore};
use basis::LatticeVector;

/// An integer with a range of this or more is wide.
const WIDE_RANGE: f64 = 1000.0;
/// With coefficients this large, the whole points near even a single side lie far apart.
const LARGE_COEFFICIENT: f64 = 100.0;
/// The change of basis is dense, so it takes at most this many rows and wide variables...
const MOST_WIDE: usize = 300;
/// ...and this many variables in all.
const MOST_COLUMNS: usize = 3000;
/// The ticks for the search as the problem stands, which is nearly always enough.
const PLAIN_WORK: u64 = 2_000_000;
/// The ticks in the new basis: if the plain search found a solution, and if not.
const LATTICE_WORK: [u64; 2] = [20_000_000, 400_000_000];
/// Sums of whole numbers are exact below this.
const EXACT: f64 = (1u64 << 52) as f64;
/// A fraction times more than this has too few digits left.
const LARGEST_FACTOR: f64 = 1e6;

/// Where there are such rows, gives a short search to the problem as it stands and
/// one to the problem in the new basis. `None` if the full search is still needed.
pub(super) fn try_briefly(
    store: &SolutionStore,
    config: &Config,
    control: &Control,
) -> Option<Outcome> {
    let problem = store.problem();
    let (rows, wide) = system(problem)?;
    let call = control.call(Technique::LatticeEngine)?;
    // What a trial leaves unresolved is its own, so it is a part; its bound holds for the whole.
    let is_over = |trial: &SolutionStore, outcome: &Outcome| {
        store.raise_bound(trial.bound());
        if trial.is_settled() {
            call.found(1);
            store.close();
        }
        outcome.is_unbounded || store.is_settled() || control.should_stop()
    };
    let mut config = config.after(0);
    config.work_limit = PLAIN_WORK;
    let trial = store.nested(problem, &<[f64]>::to_vec, Scope::Part);
    let outcome = mip::run(&trial, &config, control);
    if is_over(&trial, &outcome) {
        return Some(outcome);
    }
    let change = Change::new(problem, &rows, &wide)?;
    let (changed, lift) = (change.apply(problem)?, |values: &[f64]| change.lift(values));
    config.work_limit = LATTICE_WORK[usize::from(store.value().is_infinite())];
    let trial = store.nested(&changed, &lift, Scope::Part);
    let outcome = mip::presolve_and_run(&trial, &config, control);
    // Each new cost mixes the old ones, so small ones may be lost: the bound is not taken.
    if store.value().is_finite() && exact::is_spread(&problem.cost) {
        return None;
    }
    is_over(&trial, &outcome).then_some(outcome)
}

/// The whole rows with a wide variable and with two sides or a large coefficient on it, narrowest
/// first, and those variables.
fn system(problem: &Problem) -> Option<(Vec<usize>, Vec<usize>)> {
    let is_wide = |j: usize| {
        problem.integer[j] && problem.column_upper[j] - problem.column_lower[j] >= WIDE_RANGE
    };
    let width = |i: usize| problem.row_upper[i] - problem.row_lower[i];
    let is_hard = |i: usize, a: f64| width(i) < EXACT || a.abs() >= LARGE_COEFFICIENT;
    let (mut rows, mut wide) = (Vec::new(), Vec::new());
    for j in (0..problem.column_count()).filter(|&j| is_wide(j)) {
        let (before, own) = (rows.len(), problem.columns.entries(j));
        rows.extend(
            own.filter(|&(i, a)| is_hard(i, a) && problem.is_whole_row(i))
                .map(|term| term.0),
        );
        wide.extend((rows.len() > before).then_some(j));
        if wide.len() > MOST_WIDE || problem.column_count() > MOST_COLUMNS {
            return None;
        }
    }
    rows.sort_by(|&a, &b| width(a).total_cmp(&width(b)).then(a.cmp(&b)));
    let entries = rows.len();
    rows.dedup();
    (entries > rows.len() && rows.len() <= MOST_WIDE).then_some((rows, wide))
}

/// Each old variable as a sum of new ones. The last column stands for the constant 1.
struct Change {
    terms: SparseMatrix,
    wide: Vec<usize>,
}

impl Change {
    fn new(problem: &Problem, rows: &[usize], wide: &[usize]) -> Option<Self> {
        let n = problem.column_count();
        let blank = LatticeVector {
            rows: vec![0; rows.len()],
            variables: vec![0; wide.len()],
        };
        let mut steps: Vec<Option<LatticeVector>> = vec![None; n + 1];
        for (k, &i) in rows.iter().enumerate() {
            let sides = [problem.row_lower[i], problem.row_upper[i]];
            let constant = (n, -sides.into_iter().find(|side| side.is_finite())?.round());
            for (j, a) in problem.rows.entries(i).chain([constant]) {
                let step = steps[j].get_or_insert_with(|| blank.clone());
                step.rows[k] = (a.abs() < EXACT).then_some(a as i128)?;
            }
        }
        let mut free = Vec::new();
        for (k, &j) in wide.iter().enumerate() {
            free.push(steps[j].take()?);
            free[k].variables[k] = 1;
        }
        let others = steps.into_iter().enumerate();
        let (columns, mut others): (Vec<usize>, Vec<LatticeVector>) =
            others.filter_map(|(j, step)| Some((j, step?))).unzip();
        basis::triangulate(&mut free, &mut others)?;

        let steps = wide.iter().zip(&free).chain(columns.iter().zip(&others));
        let mut terms = SparseMatrix::default();
        for j in 0..n {
            let Ok(k) = wide.binary_search(&j) else {
                terms.push_outer([(j, 1.0)]);
                continue;
            };
            let outer = steps
                .clone()
                .map(|(&j, step)| (j, step.variables[k] as f64));
            terms.push_outer(outer.filter(|term| term.1 != 0.0));
        }
        let wide = wide.to_vec();
        (terms.value.iter().all(|x| x.abs() < EXACT)).then_some(Self { terms, wide })
    }

    fn lift(&self, values: &[f64]) -> Vec<f64> {
        let values = [values, &[1.0]].concat();
        let vectors = 0..self.terms.outer_count();
        vectors.map(|j| self.terms.dot(j, &values)).collect()
    }

    /// The problem in the new variables; `None` if its numbers would lose digits.
    fn apply(&self, problem: &Problem) -> Option<Problem> {
        let n = problem.column_count();
        let mut result = Problem::default();
        let (costs, constant) = self.substitute(problem.cost.iter().copied().enumerate())?;
        result.offset = problem.offset + constant;
        for j in 0..n {
            let (lower, upper) = (problem.column_lower[j], problem.column_upper[j]);
            result.push_column(costs[j], lower, upper, problem.integer[j]);
        }
        let mut add_row = |lower: f64, upper: f64, (dense, constant): (Vec<f64>, f64)| {
            let terms = dense.into_iter().enumerate().filter(|term| term.1 != 0.0);
            result.push_row(lower - constant, upper - constant, terms);
        };
        for i in 0..problem.row_count() {
            let sum = self.substitute(problem.rows.entries(i))?;
            add_row(problem.row_lower[i], problem.row_upper[i], sum);
        }
        for &j in &self.wide {
            let sum = self.substitute([(j, 1.0)].into_iter())?;
            add_row(problem.column_lower[j], problem.column_upper[j], sum);
        }
        for &j in &self.wide {
            (result.column_lower[j], result.column_upper[j]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        result.index_columns();
        Some(result)
    }

    /// The coefficients of a sum in the new variables, and its constant.
    fn substitute(&self, sum: impl Iterator<Item = (usize, f64)>) -> Option<(Vec<f64>, f64)> {
        let mut dense = vec![(0.0, 0.0, 0.0); self.terms.outer_count() + 1];
        for (old, a) in sum {
            for (new, factor) in self.terms.entries(old) {
                let (value, size, noise) = &mut dense[new];
                *value += a * factor;
                *size += (a * factor).abs();
                if a.fract() != 0.0 {
                    *noise += NOISE * (a * factor).abs();
                }
                let is_accurate = a.fract() == 0.0 || factor.abs() <= LARGEST_FACTOR;
                (is_accurate && *size < EXACT).then_some(())?;
            }
        }
        let clean = |(value, _, noise): (f64, f64, f64)| match value.abs() > noise {
            true => value,
            false => 0.0,
        };
        let mut dense: Vec<f64> = dense.into_iter().map(clean).collect();
        let constant = dense.pop()?;
        Some((dense, constant))
    }
}
