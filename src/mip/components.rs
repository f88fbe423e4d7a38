//! Independent components, solved apart (Gamrath and others, 2015): the sizes of their trees add,
//! where in one tree they would multiply.
//!
//! Each first gets a short search, so that the whole soon has a solution and a bound. Those left
//! unsettled are then finished, smallest first.

use parking_lot::Mutex;

use super::Outcome;
use crate::model::{Control, Problem};
use crate::search::REFUSED_POINT;
use crate::search::{Checker, Config, SolutionStore, Verdict};

/// Components with fewer variables than this are not worth a search each...
const SMALLEST: usize = 12;
/// ...and neither is a split that leaves this share of the variables in one piece.
const LARGEST_SHARE: f64 = 0.98;
/// The first search gets this many ticks, and as many again for each 1000 entries.
const FIRST_WORK: u64 = 5_000_000;

struct Component {
    columns: Vec<usize>,
    problem: Problem,
}

/// The components' results, put together for the store of the whole.
struct Assembly<'a> {
    whole: &'a SolutionStore<'a>,
    state: Mutex<State>,
}

struct State {
    point: Vec<f64>,
    is_solved: Vec<bool>,
    bounds: Vec<f64>,
}

/// The checker of one component.
struct Seat<'a> {
    assembly: &'a Assembly<'a>,
    component: &'a Component,
    index: usize,
}

impl Checker for Seat<'_> {
    fn check(&self, values: &[f64]) -> Option<f64> {
        let value = self.component.problem.check(values)?;
        // The outermost checker has the last word, as soon as there is a whole point.
        let state = self.assembly.state.lock();
        let mut others = state.is_solved.iter().enumerate();
        if others.all(|(index, &is_solved)| is_solved || index == self.index) {
            let mut point = state.point.clone();
            drop(state);
            self.place(values, &mut point);
            if self.assembly.whole.offer(&point) == Verdict::Rejected {
                // The fault may lie with another component, so this one proves nothing.
                self.assembly
                    .whole
                    .leave_unresolved(self.assembly.whole.bound(), REFUSED_POINT);
                return None;
            }
        }
        Some(value)
    }

    fn improved(&self, values: &[f64]) {
        let mut state = self.assembly.state.lock();
        self.place(values, &mut state.point);
        state.is_solved[self.index] = true;
    }

    fn progress(&self, _: f64, bound: f64) {
        let mut state = self.assembly.state.lock();
        state.bounds[self.index] = bound;
        let total = self.assembly.whole.problem().offset + state.bounds.iter().sum::<f64>();
        drop(state);
        // A component's infeasibility is passed on once its search has ended.
        if total.is_finite() {
            self.assembly.whole.raise_bound(total);
        }
    }
}

impl Seat<'_> {
    fn place(&self, values: &[f64], point: &mut [f64]) {
        for (&j, &x) in self.component.columns.iter().zip(values) {
            point[j] = x;
        }
    }
}

/// Searches each component of the store's problem; `None` if there is only one.
pub(super) fn solve_apart(
    whole: &SolutionStore,
    config: &Config,
    control: &Control,
) -> Option<Outcome> {
    let components = split(whole.problem())?;
    let assembly = Assembly {
        whole,
        state: Mutex::new(State {
            point: vec![0.0; whole.problem().column_count()],
            is_solved: vec![false; components.len()],
            bounds: vec![f64::NEG_INFINITY; components.len()],
        }),
    };
    let seat = |(index, component)| Seat {
        assembly: &assembly,
        component,
        index,
    };
    let seats: Vec<Seat> = components.iter().enumerate().map(seat).collect();
    // Where components can cancel one another, a share of one's value means nothing.
    let is_relative = keeps_its_sign(whole.problem()) && !whole.is_exacting();
    // A little less than the whole's, so that rounding in the sum cannot leave that open.
    let gap = if is_relative {
        0.999 * whole.gap()
    } else {
        0.0
    };
    let stores: Vec<SolutionStore> = (seats.iter())
        .map(|seat| SolutionStore::new(&seat.component.problem, gap, seat))
        .map(|store| {
            if is_relative {
                store.exact_like(whole)
            } else {
                store.exacting()
            }
        })
        .collect();

    let mut total = Outcome::default();
    for is_first_pass in [true, false] {
        for (index, store) in stores.iter().enumerate() {
            if whole.is_settled() || control.should_stop() || total.work >= config.work_limit {
                return Some(total);
            }
            if store.is_settled() {
                continue;
            }
            let mut config = config.after(total.work);
            let is_alone =
                index + 1 == stores.len() && stores[..index].iter().all(SolutionStore::is_settled);
            if is_first_pass && !is_alone {
                let entries = store.problem().rows.entry_count() as u64;
                config.work_limit = config.work_limit.min(FIRST_WORK * (1 + entries / 1000));
            }
            let outcome = super::run(store, &config, control);
            total.work += outcome.work;
            total.is_unbounded = outcome.is_unbounded;
            if outcome.is_unbounded {
                return Some(total);
            } else if store.bound() == f64::INFINITY {
                whole.close();
                return Some(total);
            }
        }
    }
    let bound = whole.problem().offset + stores.iter().map(SolutionStore::bound).sum::<f64>();
    if let Some(reason) = stores.iter().find_map(SolutionStore::unresolved_reason) {
        whole.leave_unresolved(bound, reason);
    } else if gap == 0.0 && stores.iter().all(SolutionStore::is_settled) {
        whole.close();
    }
    Some(total)
}

/// Whether all terms of the objective have one sign, so that a relative gap in
/// each component is at most that gap in the whole.
fn keeps_its_sign(problem: &Problem) -> bool {
    let ends = (0..problem.column_count()).filter(|&j| problem.cost[j] != 0.0);
    let ends = ends.flat_map(|j| {
        [problem.column_lower[j], problem.column_upper[j]].map(|x| problem.cost[j] * x)
    });
    let mut terms = ends.chain([problem.offset]);
    terms.clone().all(|term| term >= 0.0) || terms.all(|term| term <= 0.0)
}

/// The components, smallest first, with tiny ones gathered into groups.
fn split(problem: &Problem) -> Option<Vec<Component>> {
    let n = problem.column_count();
    let mut is_row_seen = vec![false; problem.row_count()];
    let mut is_column_seen = vec![false; n];
    let mut pieces: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
    for first in 0..n {
        if std::mem::replace(&mut is_column_seen[first], true) {
            continue;
        }
        let (mut columns, mut rows, mut next) = (vec![first], Vec::new(), 0);
        while let Some(&j) = columns.get(next) {
            next += 1;
            for (i, _) in problem.columns.entries(j) {
                if !std::mem::replace(&mut is_row_seen[i], true) {
                    rows.push(i);
                    let members = problem.rows.entries(i).map(|(j, _)| j);
                    columns.extend(
                        members.filter(|&j| !std::mem::replace(&mut is_column_seen[j], true)),
                    );
                }
            }
        }
        if columns.len() as f64 > LARGEST_SHARE * n as f64 {
            return None;
        }
        pieces.push((columns, rows));
    }
    pieces.sort_by_key(|(columns, _)| columns.len());
    // Groups are also few, as each new solution of one is copied into the whole.
    let smallest = SMALLEST.max(n / 1000);
    let mut groups: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
    for (columns, rows) in pieces {
        match groups.last_mut() {
            Some(group) if group.0.len() < smallest && columns.len() < smallest => {
                group.0.extend(columns);
                group.1.extend(rows);
            }
            _ => groups.push((columns, rows)),
        }
    }
    if groups.len() < 2 {
        return None;
    }
    // An empty row belongs to no component, but may still be violated.
    (groups[0].1).extend((0..problem.row_count()).filter(|&i| !is_row_seen[i]));
    let mut position = vec![0; n];
    let extract = |(mut columns, mut rows): (Vec<usize>, Vec<usize>)| {
        columns.sort_unstable();
        rows.sort_unstable();
        let mut part = Problem::default();
        for &j in &columns {
            let (lower, upper) = (problem.column_lower[j], problem.column_upper[j]);
            position[j] = part.push_column(problem.cost[j], lower, upper, problem.integer[j]);
        }
        for i in rows {
            let terms = problem.rows.entries(i).map(|(j, a)| (position[j], a));
            part.push_row(problem.row_lower[i], problem.row_upper[i], terms);
        }
        part.index_columns();
        Component {
            columns,
            problem: part,
        }
    };
    Some(groups.into_iter().map(extract).collect())
}
