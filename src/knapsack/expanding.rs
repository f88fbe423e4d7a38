//! Dynamic programming over an expanding core (Pisinger, 1997).
//!
//! Good solutions differ from the greedy one mostly in items of about the split item's efficiency.
//! The core starts empty there and grows to both sides. Each state is a change within the core, and
//! may be overweight; it goes once the best efficiency left outside cannot lift it past the best
//! solution.

use super::effort::{Effort, Halt};
use super::item::{Incumbent, Knapsack, product};
use super::states::{History, State, Trace, branch};

/// Pairing starts at this many states, and is repeated each time they double.
const FIRST_PAIRING: usize = 64;

pub(super) struct Core<'a> {
    knapsack: &'a Knapsack,
    /// The core is the items `first..end`.
    first: usize,
    end: usize,
    adds_next: bool,
    states: Vec<State>,
    spare: Vec<State>,
    history: History,
    next_pairing: usize,
}

impl<'a> Core<'a> {
    /// Some item must be left at `split`.
    pub fn new(knapsack: &'a Knapsack) -> Self {
        let greedy = State {
            weight: knapsack.greedy_weight,
            profit: knapsack.greedy_profit,
            trace: Trace::default(),
        };
        Self {
            knapsack,
            first: knapsack.split,
            end: knapsack.split,
            adds_next: true,
            states: vec![greedy],
            spare: Vec::new(),
            history: History::default(),
            next_pairing: FIRST_PAIRING,
        }
    }

    /// Grows the core until the best solution is proven or about `work` is spent.
    pub fn grow(
        &mut self,
        best: &mut Incumbent,
        work: u64,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        let until = effort.spent().saturating_add(work);
        while !best.is_proven() && effort.spent() < until {
            let layers = 4 * size_of_val(self.states.as_slice());
            effort.reserve(layers + self.history.bytes())?;
            let Some(index) = self.next_item() else {
                best.limit(0);
                break;
            };
            self.branch_on(index, best);
            effort.spend(2 * self.states.len() as u64 + 8)?;
            if self.states.len() >= self.next_pairing {
                self.next_pairing = 2 * self.states.len();
                self.pair(best);
                effort.spend(4 * self.knapsack.items.len() as u64)?;
            }
            self.prune(best);
        }
        Ok(())
    }

    fn next_item(&mut self) -> Option<usize> {
        let can_add = self.end < self.knapsack.items.len();
        self.adds_next ^= true;
        if self.states.is_empty() {
            None
        } else if can_add && (!self.adds_next || self.first == 0) {
            self.end += 1;
            Some(self.end - 1)
        } else {
            self.first = self.first.checked_sub(1)?;
            Some(self.first)
        }
    }

    /// What flipping an item does to the weight and the profit.
    fn change(&self, index: usize) -> (i64, i64) {
        let item = self.knapsack.items[index];
        let sign = if index < self.knapsack.split { -1 } else { 1 };
        (sign * item.weight, sign * item.profit)
    }

    fn branch_on(&mut self, index: usize, best: &mut Incumbent) {
        self.history.open_layer(index, &mut self.states);
        branch(&self.states, self.change(index), i64::MAX, &mut self.spare);
        std::mem::swap(&mut self.states, &mut self.spare);
        if let Some(state) = self.best_within(self.knapsack.capacity)
            && state.profit > best.profit
        {
            (best.profit, best.flips) = (state.profit, self.history.changes(state.trace));
        }
    }

    fn best_within(&self, capacity: i64) -> Option<&State> {
        let fitting = (self.states).partition_point(|state| state.weight <= capacity);
        self.states[..fitting].last()
    }

    /// Tries each item outside the core with the state that suits it best. This
    /// finds an exact fill long before the core would.
    fn pair(&self, best: &mut Incumbent) {
        let outside = (0..self.first).chain(self.end..self.knapsack.items.len());
        let pairs = outside.filter(|&index| !self.knapsack.is_fixed(index, best.profit));
        let pairs = pairs.filter_map(|index| {
            let (weight, profit) = self.change(index);
            let state = self.best_within(self.knapsack.capacity - weight)?;
            Some((state.profit + profit, index, state.trace))
        });
        if let Some((profit, index, trace)) = pairs.max_by_key(|pair| pair.0)
            && profit > best.profit
        {
            (best.profit, best.flips) = (profit, self.history.changes(trace));
            best.flips.push(index as u32);
        }
    }

    fn prune(&mut self, best: &Incumbent) {
        let Knapsack {
            items, capacity, ..
        } = self.knapsack;
        while self.end < items.len() && self.knapsack.is_fixed(self.end, best.profit) {
            self.end += 1;
        }
        while self.first > 0 && self.knapsack.is_fixed(self.first - 1, best.profit) {
            self.first -= 1;
        }
        // With nothing left to add, room earns nothing; with nothing to remove,
        // no profit pays for excess weight.
        let rate = |index: usize| items.get(index).map(|item| (item.profit, item.weight));
        let gain = rate(self.end).unwrap_or((0, 1));
        let loss = self.first.checked_sub(1).and_then(rate).unwrap_or((1, 0));
        let mut count = 0;
        for index in 0..self.states.len() {
            let state = self.states[index];
            let room = capacity - state.weight;
            let (profit, weight) = if room >= 0 { gain } else { loss };
            let excess = state.profit - best.profit - 1;
            self.states[count] = state;
            count += usize::from(product(excess, weight) + product(room, profit) >= 0);
        }
        self.states.truncate(count);
    }
}
