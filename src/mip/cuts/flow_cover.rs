//! Flow covers, as lifted covers of a knapsack with an overflow (Marchand and
//! Wolsey, 1999).
//!
//! With each flow measured from its capacity times its switch, the switches are the
//! knapsack's items. If those of a cover are all on, at least the cover's excess
//! must overflow. All weights must be positive.

use super::knapsack::{Knapsack, KnapsackCut};

pub(super) fn lift(knapsack: &Knapsack, members: Vec<usize>) -> Option<KnapsackCut> {
    let weight = |&at: &usize| knapsack.items[at].weight;
    let excess = members.iter().map(weight).sum::<f64>() - knapsack.capacity;
    // The running sums of the members that outweigh the excess, heaviest first.
    let mut sums: Vec<f64> = members.iter().map(weight).filter(|&w| w > excess).collect();
    sums.sort_unstable_by(|a, b| b.total_cmp(a));
    for place in 1..sums.len() {
        sums[place] += sums[place - 1];
    }
    let last = sums.len().checked_sub(1)?;
    // Flat between the sums, and rising by `excess` just before each and past the last.
    let lifted = |weight: f64| {
        let place = sums.partition_point(|&sum| sum < weight).min(last);
        place as f64 * excess + (weight - sums[place] + excess).max(0.0)
    };
    let mut weights: Vec<f64> = knapsack
        .items
        .iter()
        .map(|item| lifted(item.weight))
        .collect();
    let mut side = -excess;
    for at in members {
        weights[at] = weight(&at).min(excess);
        side += weights[at];
    }
    Some(KnapsackCut {
        weights,
        side,
        overflow_weight: 1.0,
    })
}
