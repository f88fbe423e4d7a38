//! Clique cuts (Padberg, 1973): of literals that exclude one another in pairs, at most one holds.
//!
//! Heavy cliques are grown greedily among the fractional literals, and then extended by literals
//! whose value at the vertex is zero.

use rustc_hash::{FxHashMap, FxHashSet};

use super::implications::{Implications, is_free_binary, literal};
use super::{Cut, Probed};
use crate::graph::{Adjacency, CliqueFinder, ConflictGraph, Literal};
use crate::mip::domain::{Bound, Domain};
use crate::model::Problem;

const LEAST_VIOLATION: f64 = 0.02;
const MOST_LITERALS: usize = 4000;

pub(super) fn separate(probed: &mut Probed) -> Vec<Cut> {
    let Probed {
        problem,
        implications,
        domain,
        vertex,
        fractional,
        budget,
    } = probed;
    let (budget, mut cuts) = (*budget, Vec::new());
    let value = |literal: Bound| 1.0 - literal.violation(vertex[literal.column()]);
    let binaries = fractional.iter().filter(|&&j| is_free_binary(j, domain));
    let mut literals: Vec<Bound> = binaries
        .flat_map(|&j| [literal(j, true), literal(j, false)])
        .collect();
    literals.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
    literals.truncate(MOST_LITERALS);
    let mut finder = CliqueFinder::new(conflicts(&literals, implications, &mut domain.work));

    let limit = domain.work + budget;
    let mut found = FxHashSet::default();
    for first in (0..literals.len() as u32).map(Literal) {
        domain.work += 4 * finder.grow(first, |place| !place.0) as u64;
        let mut clique: Vec<_> = finder.clique.iter().map(|it| it.index()).collect();
        clique.sort_unstable();
        let mut members: Vec<Bound> = clique.iter().map(|&place| literals[place]).collect();
        let weight: f64 = members.iter().map(|&member| value(member)).sum();
        if weight > 1.0 + LEAST_VIOLATION && found.insert(clique) {
            extend(&mut members, implications, problem, domain, limit);
            let sign = |member: &Bound| if member.is_upper { -1.0 } else { 1.0 };
            cuts.push(Cut {
                terms: members
                    .iter()
                    .map(|member| (member.column(), sign(member)))
                    .collect(),
                side: 1.0 - members.iter().filter(|member| member.is_upper).count() as f64,
                family: "a clique",
            });
        }
        if domain.work > limit + budget {
            break;
        }
    }
    cuts
}

/// The graph's literals are places in `literals`.
fn conflicts(literals: &[Bound], implications: &Implications, work: &mut u64) -> ConflictGraph {
    let places: FxHashMap<usize, u32> = literals.iter().map(|l| l.side()).zip(0..).collect();
    let mut listed = FxHashSet::default();
    let mut pairs = Adjacency::default();
    for (&literal, place) in literals.iter().zip(0..) {
        *work += 2 * implications.of(literal).len() as u64;
        for bound in implications.literals_of(literal) {
            if let Some(&other) = places.get(&(bound.side() ^ 1))
                && listed.insert((other.min(place), other.max(place)))
            {
                pairs.push([Literal(place), Literal(other)]);
            }
        }
    }
    ConflictGraph::new(literals.len(), pairs)
}

/// Adds literals that every member excludes, while the work stays under `limit`.
fn extend(
    members: &mut Vec<Bound>,
    implications: &mut Implications,
    problem: &Problem,
    domain: &mut Domain,
    limit: u64,
) {
    let is_usable = |j: usize| problem.integer[j] && is_free_binary(j, domain);
    let implied = implications.literals_of(members[0]);
    let mut candidates: Vec<Bound> = (implied.filter(|bound| is_usable(bound.column())))
        .map(|bound| bound.negated())
        .collect();
    let mut next = 1;
    while !candidates.is_empty() && domain.work <= limit {
        if next == members.len() {
            members.push(candidates.swap_remove(0));
            implications.learn(members[next], domain);
        }
        domain.work += 4 * implications.of(members[next]).len() as u64;
        let implied = implications.literals_of(members[next]);
        let excluded: FxHashSet<usize> = implied.map(|bound| bound.side() ^ 1).collect();
        candidates.retain(|candidate| excluded.contains(&candidate.side()));
        next += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_implied_on_a_wider_range_excludes_no_literal() {
        let mut problem = Problem::default();
        problem.push_column(0.0, 0.0, 1.0, true);
        problem.push_column(0.0, 0.0, 3.0, true);
        problem.push_row(f64::NEG_INFINITY, 3.0, [(0, 1.0), (1, 1.0)]);
        problem.index_columns();
        let (mut domain, mut implications) = (Domain::new(&problem), Implications::default());
        domain.propagate().unwrap();
        implications.probe(&[0], &mut domain, 1_000_000);
        domain.impose(Bound::at_most(1, 1.0)).unwrap();
        domain.propagate().unwrap();
        let cuts = separate(&mut Probed {
            problem: &problem,
            implications: &mut implications,
            domain: &mut domain,
            vertex: &[0.6, 0.6],
            fractional: &[0, 1],
            budget: 1_000_000,
        });
        assert!(
            cuts.iter().all(|cut| cut.violation(&[1.0, 1.0]) <= 0.0),
            "{cuts:?}"
        );
    }
}
