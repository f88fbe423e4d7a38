//! One step of the walk: the best of a few moves that ease a few violated rows.

use super::Walk;
use super::state::NOWHERE;
use crate::model::{Problem, tolerance};

/// So many violated rows are looked at, and so many moves in each.
const ROWS: usize = 4;
const MOVES_A_ROW: usize = 12;

/// A shift of one variable, in which a member of a choice takes the place of the chosen one.
#[derive(Clone, Copy)]
struct Move {
    column: usize,
    shift: f64,
    gain: f64,
}

impl Walk {
    pub(super) fn take_step(&mut self, problem: &Problem) {
        self.step += 1;
        self.state.work += 30;
        let count = self.state.violated.len();
        let first = self.random.usize(..count.max(1));
        let mut rows = [0; ROWS];
        let rows = &mut rows[..count.min(ROWS)];
        for (k, row) in rows.iter_mut().enumerate() {
            *row = self.state.violated[(first + k * count / count.min(ROWS)) % count];
        }
        let mut best = None;
        for &i in rows.iter() {
            let (row, (columns, values)) =
                (&self.state.rows[i as usize], problem.rows.outer(i as usize));
            let way = if row.sum > row.upper { -1.0 } else { 1.0 };
            self.sample(problem, columns, |place| way * values[place], &mut best);
        }
        if self.state.objective > self.state.goal {
            let costly = std::mem::take(&mut self.state.costly);
            self.sample(
                problem,
                &costly,
                |place| -problem.cost[costly[place] as usize],
                &mut best,
            );
            self.state.costly = costly;
        }
        let best = best.map(|it| self.with_true_gain(problem, it));
        let noise = tolerance::EQUAL;
        if let Some(Move { column, shift, .. }) = best.filter(|it| it.gain > -noise) {
            if let Some(chosen) = self
                .state
                .chosen
                .get_mut(self.state.choice_of[column] as usize)
            {
                let left = std::mem::replace(chosen, column as u32);
                self.shift(problem, left as usize, -1.0);
            }
            self.shift(problem, column, shift);
        }
        if best.is_none_or(|it| it.gain < noise) {
            self.state.raise_weights(problem, rows);
        }
    }

    /// Rates moves of some `columns`, each the way that the sign of its `pull` says.
    fn sample(
        &mut self,
        problem: &Problem,
        columns: &[u32],
        pull: impl Fn(usize) -> f64,
        best: &mut Option<Move>,
    ) {
        let (first, mut moves) = (self.random.usize(..columns.len().max(1)), 0);
        for place in (first..columns.len()).chain(0..first) {
            let (j, state) = (columns[place] as usize, &mut self.state);
            state.work += 1;
            let can_move = match pull(place) > 0.0 {
                true => state.values[j] < state.ranges[j].1,
                false => state.values[j] > state.ranges[j].0,
            };
            if !can_move || self.tabu[j] > self.step {
                continue;
            }
            state.work += 6;
            let found = match (state.flips[j], state.choice_of[j]) {
                (0.0, _) => self.jump(problem, j),
                (shift, NOWHERE) => {
                    let gain = state.gains[j] + state.objective_gain(problem.cost[j] * shift);
                    Some(Move {
                        column: j,
                        shift,
                        gain,
                    })
                }
                (1.0, _) => Some(self.swap(problem, j)),
                (_, choice) => self.best_swap(problem, choice as usize),
            };
            if found.is_some_and(|found| best.is_none_or(|best| found.gain > best.gain)) {
                *best = found;
            }
            moves += 1;
            if moves == MOVES_A_ROW {
                break;
            }
        }
    }

    /// Its gain is exact if no row holds both binaries.
    #[inline]
    fn swap(&self, problem: &Problem, column: usize) -> Move {
        let state = &self.state;
        let left = state.chosen[state.choice_of[column] as usize] as usize;
        let objective = state.objective_gain(problem.cost[column] - problem.cost[left]);
        let gain = state.gains[column] + state.gains[left] + objective;
        Move {
            column,
            shift: 1.0,
            gain,
        }
    }

    fn best_swap(&mut self, problem: &Problem, choice: usize) -> Option<Move> {
        let members = &self.state.choices[choice];
        let (later, earlier) = members.split_at(self.random.usize(..members.len()));
        let others = earlier.iter().chain(later).map(|&j| j as usize);
        let free = others.filter(|&j| self.state.values[j] == 0.0 && self.tabu[j] <= self.step);
        let best = free
            .map(|j| self.swap(problem, j))
            .max_by(|a, b| a.gain.total_cmp(&b.gain));
        self.state.work += 3 * members.len() as u64;
        best
    }

    /// Corrects a swap's gain in the rows that hold both binaries.
    fn with_true_gain(&mut self, problem: &Problem, mut found: Move) -> Move {
        let state = &mut self.state;
        if let Some(&left) = state.chosen.get(state.choice_of[found.column] as usize) {
            let mut others = problem.columns.entries(left as usize).peekable();
            state.work += 2 * others.len() as u64;
            for (i, a) in problem.columns.entries(found.column) {
                while others.next_if(|other| other.0 < i).is_some() {}
                if let Some((_, b)) = others.next_if(|other| other.0 == i) {
                    let relief = |change: f64| state.rows[i].relief(state.rows[i].sum, change);
                    found.gain += state.rows[i].weight * (relief(a - b) - relief(a) - relief(-b));
                }
            }
        }
        found
    }

    /// The shift of a wider variable that leaves the least weighted violation.
    fn jump(&mut self, problem: &Problem, column: usize) -> Option<Move> {
        let (state, cost) = (&mut self.state, problem.cost[column]);
        let rows = problem
            .columns
            .entries(column)
            .map(|(i, a)| (&state.rows[i], a));
        let limits = (rows.clone())
            .map(|(row, a)| ([row.lower - row.sum, row.upper - row.sum], a, row.weight));
        let objective = (
            [f64::NEG_INFINITY, state.goal - state.objective],
            cost,
            state.objective_weight,
        );
        // The violation is convex in the shift; its slope rises at each breakpoint.
        let mut slope = 0.0;
        self.breakpoints.clear();
        for (rooms, a, weight) in limits.chain((cost != 0.0).then_some(objective)) {
            let ends = rooms.map(|room| room / a);
            let (mut from, mut to) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            if problem.integer[column] {
                (from, to) = (
                    (from - tolerance::EQUAL).ceil(),
                    (to + tolerance::EQUAL).floor(),
                );
            }
            let rate = weight * a.abs();
            if from.is_finite() {
                slope -= rate;
                self.breakpoints.push((from, rate));
            }
            if to.is_finite() {
                self.breakpoints.push((to, rate));
            }
        }
        self.breakpoints
            .sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let turning = self.breakpoints.iter().find(|&&(_, rate)| {
            slope += rate;
            slope >= -tolerance::EQUAL * rate
        });
        let (x, (lower, upper)) = (state.values[column], state.ranges[column]);
        let shift = turning.map_or(0.0, |turning| (x + turning.0).max(lower).min(upper) - x);
        let reliefs = rows.map(|(row, a)| row.weight * row.relief(row.sum, a * shift));
        let gain = reliefs.sum::<f64>() + state.objective_gain(cost * shift);
        state.work += 12 * self.breakpoints.len() as u64;
        (shift != 0.0).then_some(Move {
            column,
            shift,
            gain,
        })
    }
}
