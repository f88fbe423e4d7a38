//! Rows with weights, propagated by keeping each one's slack: the weight that it can
//! still lose. An open literal that weighs more must be true.

use std::cmp::Reverse;

use super::arena::Label;
use super::trail::{Conflict, OPEN, Reason, Trail};
use crate::graph::Literal;
use crate::sat::row::{Row, Term};

pub(super) struct StoredRow {
    /// By falling weight.
    pub row: Row,
    /// The slack with nothing assigned.
    spare: i64,
    /// A length of the root's trail, and the weight that it makes false.
    lost_at_root: (usize, i64),
    pub label: Label,
}

#[derive(Clone, Copy)]
struct Gauge {
    slack: i64,
    heaviest: i64,
}

#[derive(Clone, Copy)]
struct Occurrence {
    row: u32,
    weight: i64,
}

#[derive(Default)]
pub(super) struct Rows {
    pub stored: Vec<StoredRow>,
    gauges: Vec<Gauge>,
    /// By literal, in the order of the rows; empty until there is a row.
    occurrences: Vec<Vec<Occurrence>>,
    /// The steps of the trail that the slacks take into account.
    counted: usize,
}

impl Rows {
    /// Adds a simplified row and assigns what it implies.
    pub fn add(&mut self, mut row: Row, label: Label, trail: &mut Trail) -> Result<(), Conflict> {
        self.occurrences.resize(trail.values.len(), Vec::new());
        row.terms.sort_by_key(|term| Reverse(term.weight));
        let index = self.stored.len() as u32;
        let (mut spare, mut lost) = (-row.degree, 0);
        for &Term { weight, literal } in &row.terms {
            spare += weight;
            lost += weight * i64::from(trail.is_false_before(literal, self.counted));
            self.occurrences[literal.index()].push(Occurrence { row: index, weight });
        }
        self.gauges.push(Gauge {
            slack: spare - lost,
            heaviest: row.terms.first().map_or(0, |term| term.weight),
        });
        self.stored.push(StoredRow {
            row,
            spare,
            lost_at_root: (0, 0),
            label,
        });
        self.imply(index, trail, &mut 0)
    }

    /// Goes on along the trail until something is implied.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, work: &mut u64) -> Result<(), Conflict> {
        let end = trail.literals.len();
        if self.stored.is_empty() {
            self.counted = end;
        }
        while self.counted < end && trail.literals.len() == end {
            let occurrences = &self.occurrences[(!trail.literals[self.counted]).index()];
            self.counted += 1;
            *work += 1 + occurrences.len() as u64;
            let mut result = Ok(());
            for occurrence in occurrences {
                let gauge = &mut self.gauges[occurrence.row as usize];
                gauge.slack -= occurrence.weight;
                // After a conflict the other slacks must still be brought up to date.
                if gauge.slack < gauge.heaviest && result.is_ok() {
                    result = self.imply(occurrence.row, trail, work);
                }
            }
            result?;
        }
        Ok(())
    }

    fn imply(&self, index: u32, trail: &mut Trail, work: &mut u64) -> Result<(), Conflict> {
        let slack = self.gauges[index as usize].slack;
        if slack < 0 {
            return Err(Conflict::Row(index));
        }
        let terms = self.stored[index as usize].row.terms.iter();
        let mut seen = 0;
        for term in terms.take_while(|term| term.weight > slack) {
            seen += 1;
            if trail.value(term.literal) == OPEN {
                trail.assign(term.literal, Reason::Row(index));
            }
        }
        *work += 2 + seen / 3;
        Ok(())
    }

    /// Call this before the trail is cut to `end` steps.
    #[inline]
    pub fn backtrack(&mut self, trail: &Trail, end: usize) {
        if !self.stored.is_empty() && end < self.counted {
            for &literal in &trail.literals[end..self.counted] {
                for occurrence in &self.occurrences[(!literal).index()] {
                    self.gauges[occurrence.row as usize].slack += occurrence.weight;
                }
            }
        }
        self.counted = self.counted.min(end);
    }

    /// Fills `clause` with a consequence of the row: `implied`, and enough of the
    /// literals that were false before it. Without one, it explains a conflict.
    pub fn explain(
        &mut self,
        index: u32,
        implied: Option<Literal>,
        trail: &Trail,
        clause: &mut Vec<Literal>,
    ) {
        let StoredRow {
            row,
            spare,
            lost_at_root,
            ..
        } = &mut self.stored[index as usize];
        let position = |literal: Literal| trail.assignments[literal.variable()].position as usize;
        let (end, root) = (implied.map_or(self.counted, position), trail.end_of(0));
        if lost_at_root.0 != root {
            let lost = (row.terms.iter()).filter(|term| trail.is_false_before(term.literal, root));
            *lost_at_root = (root, lost.map(|term| term.weight).sum());
        }
        let own_weight = implied.map_or(0, |literal| {
            let occurrences = &self.occurrences[literal.index()];
            occurrences[occurrences.partition_point(|it| it.row < index)].weight
        });
        let mut slack = *spare - lost_at_root.1 - own_weight;
        clause.clear();
        clause.extend(implied);
        for term in &row.terms {
            if slack < 0 {
                break;
            }
            if trail.is_false_before(term.literal, end) && position(term.literal) >= root {
                slack -= term.weight;
                clause.push(term.literal);
            }
        }
        debug_assert!(slack < 0);
    }

    /// Empties the store, at the root, and returns the rows that are not dead.
    pub fn take_living(&mut self) -> Vec<StoredRow> {
        self.gauges.clear();
        self.occurrences.iter_mut().for_each(Vec::clear);
        self.stored.retain(|stored| !stored.label.is_dead);
        std::mem::take(&mut self.stored)
    }
}
