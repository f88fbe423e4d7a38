//! Propagation: clauses and groups first, as they are cheap, and then the rows.
//!
//! A row keeps its slack, which is its side less the least value of its sum. No term can rise by
//! more than that.

use std::collections::VecDeque;

use super::trail::{Reason, Trail};
use super::{Halt, Solver};
use crate::graph::Adjacency;
use crate::lcg::atom::Atom;
use crate::lcg::model::Model;

/// Propagation gives up at this many changes, beyond [`CHANGES_A_VIEW`] for each view.
const MOST_CHANGES: usize = 500_000;
const CHANGES_A_VIEW: usize = 10;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub view: u32,
    pub weight: i64,
    /// The most that it can rise, as of the last refresh. A row's terms fall in this.
    reach: i64,
}

#[derive(Clone, Copy, Default)]
struct State {
    slack: i64,
    /// The row deduces nothing while its slack is at least this.
    reach: i64,
    is_queued: bool,
}

pub(super) struct Rows {
    pub terms: Adjacency<Term>,
    pub sides: Vec<i64>,
    states: Vec<State>,
    /// For each view, its rows and its weights there.
    by_view: Adjacency<(u32, i64)>,
    queue: VecDeque<u32>,
    /// The slacks take in the trail up to here.
    head: usize,
}

impl Rows {
    pub fn new(model: &Model) -> Self {
        let entries = model.rows.iter().zip(0..).flat_map(|(row, index)| {
            (row.terms.iter()).map(move |&(view, weight)| (view as usize, (index, weight)))
        });
        let mut rows = Self {
            terms: Adjacency::default(),
            sides: model.rows.iter().map(|row| row.side).collect(),
            states: Vec::new(),
            by_view: Adjacency::grouped(model.bounds.len(), entries),
            queue: (0..model.rows.len() as u32).collect(),
            head: 0,
        };
        for row in &model.rows {
            let least =
                |&(view, weight): &(u32, i64)| weight * i64::from(model.bounds[view as usize]);
            let slack = row.side - row.terms.iter().map(least).sum::<i64>();
            rows.states.push(State {
                slack,
                reach: 0,
                is_queued: true,
            });
            (rows.terms).push(row.terms.iter().map(|&(view, weight)| Term {
                view,
                weight,
                reach: 0,
            }));
        }
        rows.refresh(&Trail::new(&model.bounds));
        rows
    }

    /// Takes each term's reach from the root's bounds, and returns its work.
    pub fn refresh(&mut self, trail: &Trail) -> u64 {
        for (row, state) in self.states.iter_mut().enumerate() {
            let range = self.terms.range(row);
            let terms = &mut self.terms.items[range];
            for term in terms.iter_mut() {
                let ends = [term.view, term.view ^ 1].map(|view| trail.root[view as usize]);
                term.reach = -term.weight * (i64::from(ends[0]) + i64::from(ends[1]));
            }
            terms.sort_by_key(|term| -term.reach);
            state.reach = terms[0].reach;
        }
        3 * self.terms.items.len() as u64
    }

    /// Takes back the changes from `start` on, and returns its work.
    pub fn undo(&mut self, trail: &Trail, start: usize) -> u64 {
        let mut work = 0;
        for change in trail.changes.get(start..self.head).unwrap_or_default() {
            let (rise, rows) = (
                i64::from(change.atom.value - change.old),
                &self.by_view[change.atom.view()],
            );
            work += rows.len() as u64;
            for &(row, weight) in rows {
                self.states[row as usize].slack += weight * rise;
            }
        }
        self.head = self.head.min(start);
        for row in self.queue.drain(..) {
            self.states[row as usize].is_queued = false;
        }
        work / 2
    }
}

impl Solver {
    pub(super) fn propagate(&mut self) -> Result<(), Halt> {
        let most_changes = MOST_CHANGES + CHANGES_A_VIEW * self.trail.bounds.len();
        loop {
            while let Some(change) = self.trail.changes.get(self.clauses.head) {
                let (atom, old) = (change.atom, change.old);
                self.clauses.head += 1;
                self.propagate_groups(atom)?;
                if !(self.clauses).propagate(
                    (atom, old),
                    &mut self.trail,
                    &mut self.causes,
                    &mut self.work,
                ) {
                    return Err(Halt::Conflict);
                }
                if self.clauses.head > most_changes {
                    return Err(Halt::Creeping);
                }
            }
            self.update_slacks()?;
            let Some(row) = self.rows.queue.pop_front() else {
                break;
            };
            self.propagate_row(row);
        }
        if self.trail.levels.is_empty() {
            self.trail.changes.clear();
            (self.clauses.head, self.rows.head) = (0, 0);
        }
        Ok(())
    }

    #[inline]
    fn propagate_groups(&mut self, atom: Atom) -> Result<(), Halt> {
        for &group in &self.groups_of[atom.view()] {
            let members = &self.groups[group as usize];
            self.work += 2 + members.len() as u64;
            for &other in members.iter().filter(|other| other.view != atom.view) {
                if self.trail.holds(other) {
                    self.causes.clear();
                    self.causes.extend([atom, other]);
                    return Err(Halt::Conflict);
                } else if !self.trail.holds(!other) {
                    self.trail.set(!other, Reason::Implied(atom));
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn update_slacks(&mut self) -> Result<(), Halt> {
        let rows = &mut self.rows;
        while let Some(change) = self.trail.changes.get(rows.head) {
            rows.head += 1;
            let (rise, entries) = (
                i64::from(change.atom.value - change.old),
                &rows.by_view[change.atom.view()],
            );
            let mut violated = None;
            self.work += entries.len() as u64;
            for &(row, weight) in entries {
                let state = &mut rows.states[row as usize];
                state.slack -= weight * rise;
                if state.slack < state.reach {
                    if state.slack < 0 {
                        violated = Some(row);
                    } else if !std::mem::replace(&mut state.is_queued, true) {
                        rows.queue.push_back(row);
                    }
                }
            }
            if let Some(row) = violated {
                let end = rows.head as u32;
                self.causes.clear();
                self.explain_row(row, None, end);
                return Err(Halt::Conflict);
            }
        }
        Ok(())
    }

    #[inline]
    fn propagate_row(&mut self, row: u32) {
        let state = &mut self.rows.states[row as usize];
        state.is_queued = false;
        let (slack, terms) = (state.slack, &self.rows.terms[row as usize]);
        self.work += 3;
        for term in terms.iter().take_while(|term| term.reach > slack) {
            self.work += 1;
            let view = term.view as usize;
            let (lower, upper) = (self.trail.bounds[view], -self.trail.bounds[view ^ 1]);
            if term.weight * i64::from(upper - lower) > slack {
                let room = match term.weight {
                    1 => slack,
                    weight if weight > slack => 0,
                    weight => slack / weight,
                };
                self.trail.set(
                    Atom::new(view ^ 1, -(lower + room as i32)),
                    Reason::Row(row),
                );
            }
        }
    }
}
