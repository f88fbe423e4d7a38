//! Feasibility jump (Luteberget and Sartor, 2023): a local search that needs no LP.
//!
//! A variable jumps to the value that makes the weighted violation of its rows least. Where no
//! jump helps, the weights of the violated rows rise. Once there is a solution, the objective is
//! one more row, which asks for a better one (Davies, Didier and Perron, 2024). Rows that choose
//! exactly one binary are never violated: a move swaps the choice.

mod moves;
mod state;

use fastrand::Rng;

use super::domain::Domain;
use crate::model::{Control, Problem};
use crate::search::SolutionStore;
use state::State;

/// Ticks between two looks at the clock.
const TICKS_BETWEEN_POLLS: u64 = 200_000;

/// A search that can be left and taken up again.
pub(super) struct Walk {
    state: State,
    random: Rng,
    /// Each variable may move again at this step.
    tabu: Vec<u64>,
    step: u64,
    /// The best point that it has met, but for the variables that have `moved` since.
    best: Vec<f64>,
    moved: Vec<u32>,
    /// The value to beat.
    pub value: f64,
    breakpoints: Vec<(f64, f64)>,
}

impl Walk {
    /// Starts near `point` or, if that is empty, from the cheapest bounds.
    pub fn new(store: &SolutionStore, domain: &Domain, point: &[f64], seed: u64) -> Self {
        let (problem, mut random) = (store.problem(), Rng::with_seed(seed));
        let state = State::new(problem, domain, point, &mut random);
        let mut walk = Self {
            best: state.values.clone(),
            state,
            random,
            tabu: vec![0; problem.column_count()],
            step: 0,
            moved: Vec::new(),
            value: f64::INFINITY,
            breakpoints: Vec::new(),
        };
        walk.aim_below(store.value(), store);
        walk
    }

    pub fn work(&self) -> u64 {
        self.state.work
    }

    /// Walks for about `work` ticks, or to a first solution. Returns a better point, if it met one.
    pub fn run(&mut self, store: &SolutionStore, work: u64, control: &Control) -> Option<&[f64]> {
        let (problem, before) = (store.problem(), self.value);
        let (limit, mut next_poll) = (self.work() + work, 0);
        while self.work() < limit {
            if self.state.violated.is_empty()
                && self.state.objective <= store.grid().below(self.value)
            {
                self.keep_point();
                self.aim_below(self.state.objective, store);
                if before.is_infinite() {
                    break;
                }
            }
            self.take_step(problem);
            if self.work() > next_poll {
                next_poll = self.work() + TICKS_BETWEEN_POLLS;
                if control.should_stop() {
                    break;
                }
            }
        }
        (self.value < before).then_some(&self.best)
    }

    fn aim_below(&mut self, value: f64, store: &SolutionStore) {
        let grid = store.grid();
        self.value = value;
        self.state.goal = grid.round_up(grid.below(value) - grid.unit());
    }

    fn keep_point(&mut self) {
        match self.moved.len() < self.best.len() {
            true => (self.moved.iter())
                .for_each(|&j| self.best[j as usize] = self.state.values[j as usize]),
            false => self.best.copy_from_slice(&self.state.values),
        }
        self.state.work += self.moved.len() as u64;
        self.moved.clear();
    }

    fn shift(&mut self, problem: &Problem, j: usize, shift: f64) {
        self.state.shift(problem, j, shift);
        self.tabu[j] = self.step + 3 + self.random.u64(..10);
        if self.moved.len() < self.best.len() {
            self.moved.push(j as u32);
        }
    }
}
