//! Implied bound cuts (Savelsbergh, 1994): an implication that the vertex violates is itself a cut.

use super::implications::{is_free_binary, literal};
use super::{Cut, Probed};
use crate::model::tolerance;

/// Past this, the difference of two bounds is off by more than the tolerance.
const LARGEST_BOUND: f64 = 1e9;

pub(super) fn separate(probed: &mut Probed) -> Vec<Cut> {
    let (domain, vertex, fractional) = (&*probed.domain, probed.vertex, probed.fractional);
    let mut cuts = Vec::new();
    let binaries = fractional.iter().filter(|&&y| is_free_binary(y, domain));
    for (y, is_one) in binaries.flat_map(|&y| [(y, true), (y, false)]) {
        for bound in probed.implications.of(literal(y, is_one)) {
            // With sign × x ≤ usual, and `drop` less while the literal holds.
            let (j, sign) = (bound.column(), if bound.is_upper { 1.0 } else { -1.0 });
            let usual = sign * domain.bound(j, bound.is_upper);
            let drop = usual - sign * bound.value;
            let (slope, side) = if is_one {
                (drop, usual)
            } else {
                (-drop, usual - drop)
            };
            let violation = sign * vertex[j] + slope * vertex[y] - side;
            if drop > 0.0
                && usual.abs().max(drop) <= LARGEST_BOUND
                && violation > tolerance::EFFICACY * drop.max(1.0)
            {
                cuts.push(Cut {
                    terms: vec![(j, sign), (y, slope)],
                    side,
                    family: "an implied bound",
                });
            }
        }
    }
    cuts
}
