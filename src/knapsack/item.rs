//! The 0-1 knapsack in exact integers.

use std::cmp::Ordering;

use crate::model::common_divisor;

/// The total weight and the total profit stay below this, so no sum of two overflows.
pub(super) const LARGEST_TOTAL: i64 = 1 << 60;

/// `copies` units of one variable, taken or left together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Item {
    /// Positive, like the profit, and for all the copies.
    pub weight: i64,
    pub profit: i64,
    pub copies: i64,
    pub column: u32,
}

impl Item {
    /// Orders by falling profit per weight, exactly.
    pub fn by_efficiency(&self, other: &Self) -> Ordering {
        product(other.profit, self.weight).cmp(&product(self.profit, other.weight))
    }
}

#[inline]
pub(super) fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// A knapsack with its greedy solution: the items before `split`.
#[derive(Clone, Debug)]
pub(super) struct Knapsack {
    /// By falling efficiency. Each fits on its own.
    pub items: Vec<Item>,
    pub capacity: i64,
    /// The first item that does not fit after those before it, if any is left.
    pub split: usize,
    pub greedy_weight: i64,
    pub greedy_profit: i64,
}

impl Knapsack {
    pub fn new(mut items: Vec<Item>, capacity: i64) -> Self {
        items.retain(|item| item.weight <= capacity);
        items.sort_unstable_by(Item::by_efficiency);
        let weights = items.iter().map(|item| item.weight.unsigned_abs());
        let divisor = weights.fold(0, common_divisor) as i64;
        let capacity = capacity - capacity % divisor.max(1);
        let (mut split, mut greedy_weight, mut greedy_profit) = (0, 0, 0);
        while let Some(item) = (items.get(split)).filter(|i| greedy_weight + i.weight <= capacity) {
            greedy_weight += item.weight;
            greedy_profit += item.profit;
            split += 1;
        }
        Self {
            items,
            capacity,
            split,
            greedy_weight,
            greedy_profit,
        }
    }

    /// The value of the linear relaxation, rounded down.
    pub fn linear_bound(&self) -> i64 {
        let room = self.capacity - self.greedy_weight;
        let part = |item: &Item| (product(room, item.profit) / i128::from(item.weight)) as i64;
        self.greedy_profit + self.items.get(self.split).map_or(0, part)
    }

    /// Whether every solution better than `profit` treats the item as the greedy one
    /// does: the test of its reduced cost. Some item must be left at `split`.
    pub fn is_fixed(&self, index: usize, profit: i64) -> bool {
        let (item, split) = (self.items[index], self.items[self.split]);
        let sign = if index < self.split { -1 } else { 1 };
        let excess = self.greedy_profit + sign * item.profit - profit - 1;
        let room = self.capacity - self.greedy_weight - sign * item.weight;
        product(excess, split.weight) + product(room, split.profit) < 0
    }
}

/// The best solution so far, and the most that any can reach.
#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    pub profit: i64,
    /// The items that it treats otherwise than the greedy solution.
    pub flips: Vec<u32>,
    ceiling: i64,
}

impl Incumbent {
    pub fn new(knapsack: &Knapsack) -> Self {
        Self {
            profit: knapsack.greedy_profit,
            flips: Vec::new(),
            ceiling: knapsack.linear_bound(),
        }
    }

    /// Records that no solution better than the present one is above `bound`.
    pub fn limit(&mut self, bound: i64) {
        self.ceiling = self.ceiling.min(bound.max(self.profit));
    }

    pub fn bound(&self) -> i64 {
        self.ceiling
    }

    pub fn is_proven(&self) -> bool {
        self.ceiling <= self.profit
    }

    /// The items of the solution.
    pub fn taken<'a>(&self, knapsack: &'a Knapsack) -> impl Iterator<Item = &'a Item> + use<'a> {
        let indices = 0..knapsack.items.len();
        let mut is_taken: Vec<bool> = indices.map(|index| index < knapsack.split).collect();
        for &index in &self.flips {
            is_taken[index as usize] ^= true;
        }
        (knapsack.items.iter().zip(is_taken)).filter_map(|(item, is_in)| is_in.then_some(item))
    }
}
