//! Lifted covers: binaries that do not fit together cannot all be 1.
//!
//! The others are lifted in one pass, by the function of Letchford and Souli (2019).
//! All weights must be positive.

use super::knapsack::{Item, Knapsack, KnapsackCut};
use crate::model::tolerance;

pub(super) fn is_binary(item: &Item) -> bool {
    item.range == 1.0 && !item.is_slack
}

/// A set must overfill the knapsack by this much to count as a cover.
pub(super) fn least_excess(knapsack: &Knapsack) -> f64 {
    10.0 * tolerance::FEASIBILITY * knapsack.capacity.abs().clamp(1.0, 1e4)
        + tolerance::EQUAL * knapsack.capacity.abs()
        + knapsack.noise
}

/// A cover that the vertex nearly fills, in the order chosen: by value, or by
/// what is missing for each unit of weight.
pub(super) fn choose(knapsack: &Knapsack, by_value: bool) -> Option<Vec<usize>> {
    let items = &knapsack.items;
    let is_used = |&at: &usize| is_binary(&items[at]) && items[at].value > tolerance::INTEGRALITY;
    let mut members: Vec<usize> = (0..items.len()).filter(is_used).collect();
    let price = |item: &Item| (1.0 - item.value) / if by_value { 1.0 } else { item.weight };
    members.sort_unstable_by(|&a, &b| {
        (price(&items[a]).total_cmp(&price(&items[b])))
            .then(items[b].weight.total_cmp(&items[a].weight))
    });
    let mut room = knapsack.capacity + least_excess(knapsack);
    let last = members.iter().position(|&at| {
        room -= items[at].weight;
        room < 0.0
    })?;
    members.truncate(last + 1);
    (knapsack.capacity > 0.0).then_some(members)
}

/// The lifted inequality of a cover, for a knapsack with no overflow.
pub(super) fn lift(knapsack: &Knapsack, mut members: Vec<usize>) -> KnapsackCut {
    let (items, margin) = (&knapsack.items, least_excess(knapsack));
    let mut excess = members.iter().map(|&at| items[at].weight).sum::<f64>() - knapsack.capacity;
    for place in (0..members.len()).rev() {
        let weight = items[members[place]].weight;
        if excess - weight > margin {
            excess -= weight;
            members.remove(place);
        }
    }
    // The heaviest members are cut down to one level, at which the cover just fits.
    let mut weights: Vec<f64> = members.iter().map(|&at| items[at].weight).collect();
    weights.sort_unstable_by(|a, b| b.total_cmp(a));
    let (mut level, mut heavy) = (0.0, 0.0);
    for (count, &weight) in (1..).zip(&weights) {
        heavy += weight;
        level = (heavy - excess) / count as f64;
        if weights.get(count).is_none_or(|&next| level >= next) {
            break;
        }
    }
    let mut sum = 0.0;
    for weight in &mut weights {
        sum += weight.min(level);
        *weight = sum;
    }
    let lifted = |item: &Item| match is_binary(item) {
        true => weights.partition_point(|&sum| sum < item.weight - margin) as f64,
        false => 0.0,
    };
    let mut lifted: Vec<f64> = items.iter().map(lifted).collect();
    members
        .iter()
        .for_each(|&at| lifted[at] = lifted[at].max(1.0));
    KnapsackCut {
        weights: lifted,
        side: members.len() as f64 - 1.0,
        overflow_weight: 0.0,
    }
}
