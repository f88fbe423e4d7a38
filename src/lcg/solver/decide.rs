//! The next decision: a variable of recent conflicts, towards a good point.
//!
//! The stable mode steers to the best solution (Demirović, Chu and Stuckey, 2018) or, without one,
//! to the longest assignment that met no conflict. The focused mode takes each variable's last
//! value. Wide integers come last, and go to their cheaper end: once the choices are made,
//! propagation has mostly put their bounds where a solution lies.

use super::Solver;
use super::trail::Trail;
use crate::lcg::atom::Atom;
use crate::lcg::model::Model;
use crate::sat::{Mode, Restarts, Vsids};

/// An integer with a greater range is wide.
const NARROW: i32 = 16;

pub(super) struct Decider {
    order: Vsids,
    is_narrow: Vec<bool>,
    /// The views whose least value is the cheaper end of a wide variable, dearest first.
    wide: Vec<u32>,
    /// Those before this place are fixed.
    next_wide: usize,
    saved: Vec<i32>,
    target: Vec<i32>,
    /// The points that a search without a solution returns to in turn.
    starts: Vec<Vec<i32>>,
    /// The length of the trail that `target` came from; `None` if that is a solution.
    longest: Option<usize>,
}

impl Decider {
    pub fn new(model: &Model, seed: u64) -> Self {
        let (count, mut random) = (model.variable_count(), fastrand::Rng::with_seed(seed));
        let mut costs = vec![0; count];
        model.costs().for_each(|(j, cost)| costs[j] = cost);
        let cheap_view = |j: usize| 2 * j + usize::from(costs[j] < 0);
        let cheapest = |j: usize| {
            if costs[j] < 0 {
                -model.bounds[2 * j + 1]
            } else {
                model.bounds[2 * j]
            }
        };
        let is_narrow = |j: usize| {
            j != model.objective() && -model.bounds[2 * j + 1] - model.bounds[2 * j] <= NARROW
        };
        let mut wide: Vec<usize> = (0..count).filter(|&j| !is_narrow(j)).collect();
        wide.sort_by_key(|&j| -costs[j].abs());
        let dearest = costs.iter().map(|cost| cost.abs()).max().unwrap_or(0) as f64;
        let urgency = |cost: &i64| 1e-3 * (cost.abs() as f64 + random.f64()) / (dearest + 1.0);
        Self {
            order: Vsids::new(costs.iter().map(urgency).collect()),
            is_narrow: (0..count).map(is_narrow).collect(),
            wide: wide.into_iter().map(|j| cheap_view(j) as u32).collect(),
            next_wide: 0,
            saved: (0..count).map(cheapest).collect(),
            target: (0..count).map(cheapest).collect(),
            starts: vec![(0..count).map(cheapest).collect()],
            longest: Some(0),
        }
    }

    #[inline]
    pub fn bump(&mut self, atom: Atom) {
        if self.is_narrow[atom.variable()] {
            self.order.bump(atom.variable());
        }
    }

    pub fn note_conflict(&mut self, trail: &Trail, restarts: &Restarts) {
        self.order.decay(restarts.decay());
        let length = trail.levels.last().map_or(0, |&start| start as usize);
        if restarts.mode == Mode::Stable && self.longest.is_some_and(|longest| length > longest) {
            self.longest = Some(length);
            for change in &trail.changes[..length] {
                follow(&mut self.target, change.atom);
            }
        }
    }

    /// Without a solution, every other rephasing starts afresh, against a run of bad luck.
    pub fn rephase(&mut self, count: u64) {
        if self.longest.is_none() {
            return;
        }
        self.longest = Some(0);
        if count.is_multiple_of(2) {
            let start = &self.starts[count as usize / 2 % self.starts.len()];
            self.saved.copy_from_slice(start);
            self.target.copy_from_slice(start);
        }
    }

    /// Saves the values from `start` on, which are about to go. Returns its work.
    pub fn undo(&mut self, trail: &Trail, start: usize) -> u64 {
        for change in &trail.changes[start..] {
            if self.is_narrow[change.atom.variable()] {
                follow(&mut self.saved, change.atom);
                self.order.insert(change.atom.variable());
            }
        }
        self.next_wide = 0;
        3 * (trail.changes.len() - start) as u64
    }
}

/// Moves a point as far as it must to meet an atom.
#[inline]
fn follow(point: &mut [i32], atom: Atom) {
    let x = &mut point[atom.variable()];
    *x = if atom.view & 1 == 0 {
        atom.value.max(*x)
    } else {
        (-atom.value).min(*x)
    };
}

impl Solver {
    /// Steers the search towards a point, for good if it `is_solution`.
    pub fn aim_at(&mut self, point: &[i32], is_solution: bool) {
        self.backtrack(0);
        self.decider.saved.copy_from_slice(point);
        self.decider.target.copy_from_slice(point);
        self.decider.longest = (!is_solution).then_some(0);
        self.decider
            .starts
            .extend((!is_solution).then(|| point.to_vec()));
    }

    pub(super) fn next_decision(&mut self) -> Option<Atom> {
        let decider = &mut self.decider;
        while let Some(j) = decider.order.pop() {
            self.work += 12;
            let (lower, upper) = self.trail.range(j);
            if lower < upper && decider.is_narrow[j] {
                let aim = match self.restarts.mode {
                    Mode::Stable => decider.target[j],
                    Mode::Focused => decider.saved[j],
                };
                if upper - lower > 1 {
                    decider.order.insert(j);
                }
                return Some(match aim > lower {
                    true => Atom::at_least(j, aim.min(upper)),
                    false => Atom::at_most(j, lower),
                });
            }
        }
        while let Some(&view) = decider.wide.get(decider.next_wide) {
            self.work += 1;
            let above = Atom::new(view as usize, self.trail.bounds[view as usize] + 1);
            if !self.trail.holds(!above) {
                return Some(!above);
            }
            decider.next_wide += 1;
        }
        None
    }
}
