//! Complemented mixed-integer rounding (Marchand and Wolsey, 2001): divide the
//! knapsack by the weight that gives the deepest cut, and round it.

use super::knapsack::{Knapsack, KnapsackCut};
use crate::model::{largest_size, tolerance};

/// Nearer to a whole number than this, the capacity gives huge or useless coefficients.
const LEAST_FRACTION: f64 = 0.01;
/// Past this, a quotient's fraction has too few correct digits.
const LARGEST_QUOTIENT: f64 = 1e7;
const MOST_DIVISORS: usize = 8;
const MOST_FLIPS: usize = 12;

/// The best rounding found; it may flip items of the knapsack.
pub(super) fn round(knapsack: &mut Knapsack) -> Option<KnapsackCut> {
    // Items at their bound leave the violation alone, so only the others steer.
    let is_inside = |&position: &usize| knapsack.items[position].value > tolerance::INTEGRALITY;
    let mut inside: Vec<usize> = (0..knapsack.items.len()).filter(is_inside).collect();
    inside.sort_by(|&a, &b| knapsack.items[b].value.total_cmp(&knapsack.items[a].value));
    let mut divisors = vec![1.0];
    for weight in inside
        .iter()
        .map(|&position| knapsack.items[position].weight.abs())
    {
        let is_new = divisors
            .iter()
            .all(|divisor| (divisor - weight).abs() > tolerance::NOTABLE * weight);
        if weight > tolerance::NOTABLE && is_new && divisors.len() < MOST_DIVISORS {
            divisors.push(weight);
        }
    }
    let largest = largest_size(inside.iter().map(|&at| knapsack.items[at].weight));
    divisors.push(largest + 1.0);

    let mut best = (0.0, 0.0);
    let consider = |best: &mut (f64, f64), knapsack: &Knapsack, divisor: f64| {
        let efficacy = efficacy(knapsack, &inside, divisor);
        let is_better = efficacy > best.0 * (1.0 + tolerance::NOTABLE);
        if is_better {
            *best = (efficacy, divisor);
        }
        is_better
    };
    for divisor in divisors {
        consider(&mut best, knapsack, divisor);
    }
    if best.0 == 0.0 {
        return None;
    }
    for divisor in [2.0, 4.0, 8.0].map(|part| best.1 / part) {
        consider(&mut best, knapsack, divisor);
    }
    let divisor = best.1;
    for &position in inside.iter().take(MOST_FLIPS) {
        if knapsack.items[position].range < LARGEST_QUOTIENT {
            let before = (knapsack.items[position], knapsack.capacity);
            knapsack.flip(position);
            if !consider(&mut best, knapsack, divisor) {
                (knapsack.items[position], knapsack.capacity) = before;
            }
        }
    }
    let (side, fraction) = split(knapsack.capacity / divisor)?;
    let items = knapsack.items.iter();
    Some(KnapsackCut {
        weights: items
            .map(|item| rounded(item.weight / divisor, fraction))
            .collect(),
        side,
        overflow_weight: 1.0 / (divisor * (1.0 - fraction)),
    })
}

fn split(quotient: f64) -> Option<(f64, f64)> {
    let fraction = quotient - quotient.floor();
    let is_usable = (LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction);
    (is_usable && quotient.abs() < LARGEST_QUOTIENT).then_some((quotient.floor(), fraction))
}

/// Measured from the whole number above, so that a tiny negative weight keeps its digits:
/// the slack of a long row has one, and a range to match.
#[inline]
fn rounded(weight: f64, fraction: f64) -> f64 {
    let above = weight.ceil();
    above - ((above - weight) / (1.0 - fraction)).min(1.0)
}

fn efficacy(knapsack: &Knapsack, inside: &[usize], divisor: f64) -> f64 {
    let Some((side, fraction)) = split(knapsack.capacity / divisor) else {
        return 0.0;
    };
    let overflow_weight = 1.0 / (divisor * (1.0 - fraction));
    let mut violation = -side - overflow_weight * knapsack.overflow;
    let mut norm = overflow_weight.powi(2) * knapsack.overflow_norm;
    for item in inside.iter().map(|&position| &knapsack.items[position]) {
        let weight = rounded(item.weight / divisor, fraction);
        violation += weight * item.value;
        norm += weight * weight;
    }
    if violation > tolerance::FEASIBILITY {
        violation / norm.sqrt().max(tolerance::EQUAL)
    } else {
        0.0
    }
}
