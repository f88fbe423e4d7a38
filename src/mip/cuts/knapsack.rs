//! The mixed knapsack that a combination of rows becomes, and a cut for it. Rounding and
//! covering see only these, and know nothing of rows or columns.

use crate::model::tolerance;

/// The term `weight × z`, where `z` is the distance of a variable from one bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub variable: usize,
    pub is_from_upper: bool,
    /// Whether the variable is the sum of a row.
    pub is_slack: bool,
    pub weight: f64,
    pub value: f64,
    /// The greatest value of `z`.
    pub range: f64,
}

/// `Σ weight z ≤ capacity + s`, over whole `z ≥ 0` and a continuous `s ≥ 0`.
#[derive(Clone, Debug, Default)]
pub(super) struct Knapsack {
    pub items: Vec<Item>,
    pub capacity: f64,
    /// The value of `s` at the vertex, and the squared length of its terms.
    pub overflow: f64,
    pub overflow_norm: f64,
    /// How far rounding may put a sum of weights off, within the variables' bounds.
    pub noise: f64,
}

/// `Σ weights z ≤ side + overflow_weight × s`, valid for a knapsack.
#[derive(Clone, Debug)]
pub(super) struct KnapsackCut {
    pub weights: Vec<f64>,
    pub side: f64,
    pub overflow_weight: f64,
}

impl Knapsack {
    /// Measures an item from its other bound.
    pub fn flip(&mut self, position: usize) {
        let item = &mut self.items[position];
        self.capacity -= item.weight * item.range;
        item.weight = -item.weight;
        item.value = item.range - item.value;
        item.is_from_upper ^= true;
    }

    pub fn efficacy(&self, cut: &KnapsackCut) -> f64 {
        let mut violation = -cut.side - cut.overflow_weight * self.overflow;
        let mut norm = cut.overflow_weight.powi(2) * self.overflow_norm;
        for (item, weight) in self.items.iter().zip(&cut.weights) {
            violation += weight * item.value;
            norm += weight * weight;
        }
        violation / norm.sqrt().max(tolerance::ROUNDING)
    }
}
