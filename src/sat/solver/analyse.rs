//! Learning by resolution: the clause at the first unique implication point, less the literals that
//! the others imply (Sörensson and Biere, 2009).

use super::arena::{ClauseId, Label};
use super::reduce::{CORE_GLUE, credit_for};
use super::trail::{Conflict, Reason, Trail};
use super::{ProofSink, Solver};
use crate::graph::Literal;

/// How far the proof that a literal is implied may reach.
const DEEPEST: u32 = 200;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// In the clause, or implied by it.
    Seen,
    NotImplied,
}

#[derive(Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<u32>,
    /// The learned clause.
    clause: Vec<Literal>,
    explanation: Vec<Literal>,
    /// For each level, the last count of glue that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub fn new(variables: usize) -> Self {
        Self {
            marks: vec![Mark::None; variables],
            level_stamps: vec![0; variables + 1],
            ..Self::default()
        }
    }

    /// The number of levels among assigned literals.
    pub fn glue(&mut self, literals: &[Literal], trail: &Trail) -> u32 {
        self.stamp += 1;
        let is_new = |literal: &&Literal| {
            let stamp = &mut self.level_stamps[trail.level_of(**literal) as usize];
            std::mem::replace(stamp, self.stamp) != self.stamp
        };
        literals.iter().filter(is_new).count() as u32
    }

    #[inline]
    fn mark(&mut self, variable: usize, mark: Mark) {
        self.marks[variable] = mark;
        self.marked.push(variable as u32);
    }

    fn unmark_all(&mut self) {
        for variable in self.marked.drain(..) {
            self.marks[variable as usize] = Mark::None;
        }
    }

    /// Takes in a false literal. Returns 1 if it is new and on the last level.
    #[inline]
    fn meet(&mut self, literal: Literal, trail: &Trail) -> usize {
        if self.marks[literal.variable()] != Mark::None {
            return 0;
        }
        let level = trail.level_of(literal);
        if level > 0 {
            self.mark(literal.variable(), Mark::Seen);
            if level == trail.level() {
                return 1;
            }
            self.clause.push(literal);
        }
        0
    }
}

impl Solver<'_> {
    /// Learns a clause from a conflict above the root, jumps back and asserts it.
    /// Returns its glue.
    pub(super) fn learn_clause(&mut self, conflict: Conflict, proof: &mut impl ProofSink) -> u32 {
        self.analysis.clause.clear();
        self.analysis.clause.push(Literal::default());
        let mut pending = match conflict {
            Conflict::Pair(first, second) => {
                self.analysis.meet(first, &self.trail) + self.analysis.meet(second, &self.trail)
            }
            Conflict::Clause(id) => self.meet_clause(id),
            Conflict::Row(index) => {
                let id = self.explain(index, None);
                self.meet_clause(id)
            }
        };
        // Lower levels were propagated without a conflict, so this one takes part.
        let mut position = self.trail.literals.len();
        let implication_point = loop {
            position -= 1;
            let literal = self.trail.literals[position];
            if self.analysis.marks[literal.variable()] == Mark::None {
                continue;
            }
            pending -= 1;
            if pending == 0 {
                break literal;
            }
            if self.is_overdue() {
                self.analysis.unmark_all();
                self.backtrack(0);
                return 0;
            }
            pending += match self.clausal_reason(literal) {
                Reason::Pair(other) => self.analysis.meet(other, &self.trail),
                Reason::Clause(id) => self.meet_clause(id),
                Reason::Lemma(lemma) => {
                    let causes = self.causes(lemma, Some(literal), proof).into_iter();
                    causes.map(|it| self.analysis.meet(it, &self.trail)).sum()
                }
                Reason::None | Reason::Row(_) => unreachable!("a level starts with its decision"),
            };
        };
        for &variable in &self.analysis.marked {
            self.order.bump(variable as usize);
        }
        let mut clause = std::mem::take(&mut self.analysis.clause);
        clause[0] = !implication_point;
        // This also stamps the clause's levels, outside which nothing is implied.
        self.analysis.glue(&clause[1..], &self.trail);
        clause.retain(|&literal| literal == !implication_point || !self.is_implied(!literal, 0));
        self.work += 4 * self.analysis.marked.len() as u64;
        self.analysis.unmark_all();
        let glue = self.analysis.glue(&clause[1..], &self.trail);
        let highest = (1..clause.len()).max_by_key(|&place| self.trail.level_of(clause[place]));
        self.backtrack(highest.map_or(0, |place| self.trail.level_of(clause[place])));
        let id = self.assert_clause(&mut clause, glue);
        proof.learned(&clause, id);
        self.analysis.clause = clause;
        glue
    }

    pub(super) fn causes(
        &self,
        lemma: u32,
        forced: Option<Literal>,
        proof: &mut impl ProofSink,
    ) -> Vec<Literal> {
        let trail = &self.trail;
        let end = forced.map_or(usize::MAX, |it| {
            trail.assignments[it.variable()].position as usize
        });
        let is_free = |it: Literal| {
            self.analysis.marks[it.variable()] == Mark::Seen || trail.level_of(it) == 0
        };
        proof.explain(lemma, forced, |it| {
            trail.is_false_before(it, end).then(|| is_free(it))
        })
    }

    fn meet_clause(&mut self, id: ClauseId) -> usize {
        self.note_use(id);
        let literals = self.arena.literals(id);
        self.work += 2 + literals.len() as u64 / 2;
        let met = (literals.iter()).map(|&literal| self.analysis.meet(literal, &self.trail));
        met.sum()
    }

    /// Renews the credit of a learned clause, all assigned, and lowers its glue if due.
    pub(super) fn note_use(&mut self, id: ClauseId) {
        let mut glue = self.arena.label(id).glue;
        if glue > CORE_GLUE {
            let now = self.analysis.glue(self.arena.literals(id), &self.trail);
            glue = u32::from(glue).min(now.max(2) - 1) as u16;
        }
        self.arena.relabel(id, |label| {
            (label.glue, label.credit) = (glue, credit_for(glue));
        });
    }

    /// The reason of a true literal, with a row replaced by a clause that it implies.
    #[inline]
    pub(super) fn clausal_reason(&mut self, literal: Literal) -> Reason {
        if let Reason::Row(index) = self.trail.assignments[literal.variable()].reason {
            let id = self.explain(index, Some(literal));
            self.trail.assignments[literal.variable()].reason = Reason::Clause(id);
        }
        self.trail.assignments[literal.variable()].reason
    }

    fn explain(&mut self, index: u32, implied: Option<Literal>) -> ClauseId {
        let clause = &mut self.analysis.explanation;
        self.rows.explain(index, implied, &self.trail, clause);
        self.work += self.rows.stored[index as usize].row.terms.len() as u64;
        self.arena.push(clause, Label::PASSING)
    }

    /// Whether a true literal follows from the negation of the rest of the clause.
    fn is_implied(&mut self, literal: Literal, depth: u32) -> bool {
        let (variable, level) = (literal.variable(), self.trail.level_of(literal));
        let mark = self.analysis.marks[variable];
        if level == 0 || (depth > 0 && mark == Mark::Seen) {
            return true;
        }
        let is_outside = self.analysis.level_stamps[level as usize] != self.analysis.stamp;
        if mark == Mark::NotImplied || is_outside || depth > DEEPEST || self.is_overdue() {
            return false;
        }
        let is_implied = match self.clausal_reason(literal) {
            Reason::Pair(other) => self.is_implied(!other, depth + 1),
            Reason::Clause(id) => (0..self.arena.literals(id).len()).all(|place| {
                let other = self.arena.literals(id)[place];
                other == literal
                    || self.analysis.marks[other.variable()] == Mark::Seen
                    || self.is_implied(!other, depth + 1)
            }),
            Reason::None | Reason::Row(_) | Reason::Lemma(_) => false,
        };
        if depth > 0 {
            let mark = if is_implied {
                Mark::Seen
            } else {
                Mark::NotImplied
            };
            self.analysis.mark(variable, mark);
        }
        is_implied
    }
}
