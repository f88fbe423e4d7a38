//! Recovers "at most one" rows from the pairs that state them.
//!
//! Resolution cannot count, so pigeons in pairs take exponential time. As rows, the
//! same facts add up in a few steps of the cutting-planes solver.

use super::formula::Formula;
use super::literal::{ByLiteral, Literal, Row, Term};
use crate::model::Control;

/// A smaller group says hardly more than its pairs.
const SMALLEST_GROUP: usize = 3;
/// The search may touch each pair this often.
const WORK_PER_PAIR: usize = 40;

/// The same formula with groups of pairs as rows; `None` if it has no such group, or
/// if the solve is stopped.
pub(crate) fn with_groups(formula: &Formula, control: &Control) -> Option<Formula> {
    let pairs = formula.clauses.iter().filter(|clause| clause.len() == 2);
    let edges = pairs.flat_map(|pair| [(pair[0], pair[1].0), (pair[1], pair[0].0)]);
    let graph = ByLiteral::new(formula.variables, edges);
    let mut is_covered = vec![false; graph.entry_count()];
    let mut marks = Marks {
        stamps: vec![0; 2 * formula.variables],
        now: 0,
    };
    let mut work = WORK_PER_PAIR * graph.entry_count();
    let mut grouped = Formula {
        variables: formula.variables,
        rows: formula.rows.clone(),
        ..Formula::default()
    };
    let mut steps = 0;
    for first in (0..2 * formula.variables as u32).map(Literal) {
        for (edge, &second) in graph.range(first).zip(graph.of(first)) {
            // Each pair is taken up from its lesser literal.
            if is_covered[edge] || second < first.0 {
                continue;
            }
            if control.should_stop_at(steps) {
                return None;
            }
            steps += 1;
            let mut group = vec![first, Literal(second)];
            if work > 0 {
                work = work.saturating_sub(extend(&mut group, &graph, &mut marks));
            }
            if group.len() < SMALLEST_GROUP {
                grouped.clauses.push(group);
            } else {
                marks.set(group.iter().map(|literal| literal.0));
                for &member in &group {
                    for (edge, &other) in graph.range(member).zip(graph.of(member)) {
                        is_covered[edge] |= marks.has(other);
                    }
                }
                let term = |&literal| Term { weight: 1, literal };
                grouped.rows.push(Row {
                    terms: group.iter().map(term).collect(),
                    degree: group.len() as i64 - 1,
                });
            }
        }
    }
    for clause in formula.clauses.iter().filter(|clause| clause.len() != 2) {
        grouped.clauses.push(clause.iter().copied());
    }
    (grouped.rows.len() > formula.rows.len()).then_some(grouped)
}

/// A set of literals that is replaced in the time it takes to list the new one.
struct Marks {
    stamps: Vec<u64>,
    now: u64,
}

impl Marks {
    fn set(&mut self, literals: impl Iterator<Item = u32>) {
        self.now += 1;
        literals.for_each(|literal| self.stamps[literal as usize] = self.now);
    }

    fn has(&self, literal: u32) -> bool {
        self.stamps[literal as usize] == self.now
    }
}

/// Grows a pair into a group in which every two literals form a clause, trying first
/// the candidates with most neighbours among the others. Returns its work.
fn extend(group: &mut Vec<Literal>, graph: &ByLiteral, marks: &mut Marks) -> usize {
    let mut candidates = graph.of(group[0]).to_vec();
    let mut work = candidates.len();
    let mut keep_neighbours = |of: Literal, candidates: &mut Vec<u32>, marks: &mut Marks| {
        marks.set(graph.of(of).iter().copied());
        candidates.retain(|&other| marks.has(other));
        work += graph.of(of).len();
    };
    keep_neighbours(group[1], &mut candidates, marks);
    marks.set(candidates.iter().copied());
    let mut ranking_work = 0;
    candidates.sort_by_cached_key(|&candidate| {
        let neighbours = graph.of(Literal(candidate));
        ranking_work += neighbours.len();
        neighbours.iter().filter(|&&other| marks.has(other)).count()
    });
    // No variable is its own neighbour, so none enters twice.
    while let Some(next) = candidates.pop().map(Literal) {
        group.push(next);
        keep_neighbours(next, &mut candidates, marks);
    }
    work + ranking_work
}
