//! What each value of a binary implies, found by propagating it at the root.
//!
//! Only the binaries that separation asks about are probed, each once. An
//! implication that the vertex violates is itself a cut: an implied bound.

use std::collections::BTreeMap;

use super::Cut;
use crate::mip::domain::{Bound, Domain};

/// Past this, the difference of two bounds is off by more than the tolerance.
const LARGEST_BOUND: f64 = 1e9;
/// No more implications than this are kept.
const CAPACITY: usize = 4_000_000;

#[derive(Debug, Default)]
pub(super) struct Implications {
    /// By the [`Bound::side`] that the binary's value sets.
    implied: BTreeMap<usize, Vec<Bound>>,
    count: usize,
}

/// The statement that a binary is 1, or 0.
pub(super) fn literal(column: usize, is_one: bool) -> Bound {
    if is_one {
        Bound::at_least(column, 1.0)
    } else {
        Bound::at_most(column, 0.0)
    }
}

/// Whether an integer variable is a binary that is still free.
pub(super) fn is_free_binary(column: usize, domain: &Domain) -> bool {
    domain.lower(column) == 0.0 && domain.upper(column) == 1.0
}

impl Implications {
    /// Probes both values of these integers where they are binary, fixes those of
    /// which one value fails, and returns how many it fixed.
    pub fn probe(&mut self, columns: &[usize], domain: &mut Domain, budget: u64) -> usize {
        let (limit, mut fixings) = (domain.work + 2 * budget, 0);
        for literal in columns
            .iter()
            .flat_map(|&j| [literal(j, true), literal(j, false)])
        {
            if domain.work > limit || domain.is_empty() {
                break;
            }
            if is_free_binary(literal.column(), domain) && !self.learn(literal, domain) {
                fixings += 1;
                // A contradiction here empties the domain, which the caller looks for.
                let _ = domain
                    .impose(literal.negated())
                    .and_then(|()| domain.propagate());
            }
        }
        fixings
    }

    /// Probes a literal, unless that was done; returns whether it can hold.
    pub fn learn(&mut self, literal: Bound, domain: &mut Domain) -> bool {
        if self.count > CAPACITY || self.implied.contains_key(&literal.side()) {
            return true;
        }
        let can_hold = domain.decide(&[literal]).is_ok();
        if can_hold {
            let implied: Vec<Bound> = domain.deepest_changes().skip(1).collect();
            self.count += implied.len();
            self.implied.insert(literal.side(), implied);
        }
        domain.backtrack(0);
        can_hold
    }

    pub fn of(&self, literal: Bound) -> &[Bound] {
        self.implied.get(&literal.side()).map_or(&[], Vec::as_slice)
    }

    /// Those implied bounds that fix a binary. An integer that has since become binary may
    /// have others, from when its range was wider.
    pub fn literals_of(&self, cause: Bound) -> impl Iterator<Item = Bound> {
        let implied = self.of(cause).iter().copied();
        implied.filter(|bound| bound.value == f64::from(!bound.is_upper))
    }

    /// Each literal with each bound that it implies.
    pub fn all(&self) -> impl Iterator<Item = (Bound, Bound)> {
        self.implied.iter().flat_map(|(&side, implied)| {
            implied
                .iter()
                .map(move |&bound| (literal(side / 2, side % 2 == 0), bound))
        })
    }

    /// The violated implied bounds of these integers.
    pub fn bound_cuts(&self, columns: &[usize], vertex: &[f64], domain: &Domain) -> Vec<Cut> {
        let mut cuts = Vec::new();
        let binaries = columns.iter().filter(|&&y| is_free_binary(y, domain));
        for (y, is_one) in binaries.flat_map(|&y| [(y, true), (y, false)]) {
            for bound in self.of(literal(y, is_one)) {
                // With sign × x ≤ usual, and `drop` less while the literal holds.
                let (j, sign) = (bound.column(), if bound.is_upper { 1.0 } else { -1.0 });
                let usual = if bound.is_upper {
                    domain.upper(j)
                } else {
                    -domain.lower(j)
                };
                let drop = usual - sign * bound.value;
                let (slope, side) = if is_one {
                    (drop, usual)
                } else {
                    (-drop, usual - drop)
                };
                let violation = sign * vertex[j] + slope * vertex[y] - side;
                if drop > 0.0
                    && usual.abs().max(drop) <= LARGEST_BOUND
                    && violation > 1e-4 * drop.max(1.0)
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
}
