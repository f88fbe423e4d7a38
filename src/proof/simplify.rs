//! Makes an inequality smaller or stronger, and logs how.

use super::inequality::{Inequality, Term};
use super::log::{Log, Operation};
use crate::model::common_divisor;

/// The weights of a cut are brought down to about this, for the simplex's sake.
const CUT_WEIGHT: i128 = 1 << 18;

/// Takes out the proven literals, caps the weights at the degree and divides by
/// what they have in common. Gives `None` if what is left always holds.
pub(super) fn simplified(mut inequality: Inequality, log: &mut Log<'_>) -> Option<Inequality> {
    let mut steps = vec![Operation::Add(inequality.id, 1)];
    inequality.terms.retain(|&Term { weight, literal }| {
        if let Some(unit) = log.unit_id(!literal) {
            steps.push(Operation::Add(unit, weight));
        } else if log.unit_id(literal).is_some() {
            steps.push(Operation::Weaken(literal));
            inequality.degree -= weight;
        } else {
            return true;
        }
        false
    });
    let degree = inequality.degree;
    if degree <= 0 {
        return None;
    }
    if inequality.largest_weight() > degree {
        steps.push(Operation::Saturate);
        for term in &mut inequality.terms {
            term.weight = term.weight.min(degree);
        }
    }
    // A weight that equals the degree still does once both are rounded up.
    let lesser = inequality.terms.iter().filter(|term| term.weight < degree);
    let divisor = match lesser.fold(0, |common, term| common_divisor(common, term.weight)) {
        0 => degree,
        common => common,
    };
    if divisor > 1 {
        steps.push(divide(&mut inequality, divisor));
    }
    if steps.len() > 1 {
        inequality.id = log.derive(&steps);
    }
    Some(inequality)
}

/// Gives up a little of a cut's strength for short weights.
pub(super) fn shortened(mut cut: Inequality, log: &mut Log<'_>) -> Option<Inequality> {
    let divisor = cut.largest_weight() / CUT_WEIGHT;
    if divisor <= 1 {
        return Some(cut);
    }
    let mut steps = vec![Operation::Add(cut.id, 1)];
    while let Some(term) = cut.terms.pop_if(|term| term.weight < divisor) {
        steps.push(Operation::Weaken(term.literal));
        cut.degree -= term.weight;
    }
    if cut.degree <= 0 {
        return None;
    }
    steps.push(divide(&mut cut, divisor));
    cut.id = log.derive(&steps);
    Some(cut)
}

/// The degree must be positive.
fn divide(inequality: &mut Inequality, divisor: i128) -> Operation {
    let weights = inequality.terms.iter_mut().map(|term| &mut term.weight);
    for number in weights.chain([&mut inequality.degree]) {
        *number = (*number + divisor - 1) / divisor;
    }
    Operation::Divide(divisor)
}
