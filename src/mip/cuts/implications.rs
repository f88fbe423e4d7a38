//! What each value of a binary implies, found by propagating it at the root.
//!
//! Only the binaries that separation asks about are probed, each once.

use std::collections::BTreeMap;

use crate::mip::domain::{Bound, Domain};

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
}
