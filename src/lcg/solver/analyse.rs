//! From a conflict to a clause: resolution up to the first unique implication point (Zhang and
//! others, 2001), and then removal of the atoms that the others imply (Sörensson and Biere, 2009).

use super::Solver;
use super::trail::{AT_ROOT, Reason};
use crate::lcg::atom::Atom;

/// Minimising follows reasons this deep, and through rows of at most this length.
const DEEPEST: u32 = 30;
const LONGEST_ROW: usize = 40;

/// What is known of one change on the trail.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Mark {
    #[default]
    Unseen,
    /// The conflict needs its view to reach this value.
    Cause(i32),
    /// The clause's atoms imply it.
    Implied,
    NotImplied,
}

impl Mark {
    #[inline]
    pub fn is_cause(self) -> bool {
        matches!(self, Self::Cause(_))
    }
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The atom that it asserts comes first, and one of the deepest other level second.
    pub learnt: Vec<Atom>,
    /// By position on the trail.
    pub marks: Vec<Mark>,
    /// Scratch for a row's terms: the position, the atom and the weight.
    pub risen: Vec<(u32, Atom, i64)>,
    marked: Vec<u32>,
    /// The causes on earlier levels than the conflict's.
    earlier: Vec<u32>,
    has_level: Vec<bool>,
}

impl Solver {
    /// Learns from the conflict in `causes`. Returns the clause's glue and the level where it
    /// asserts; `None` if the root itself is in conflict.
    pub(super) fn analyse(&mut self) -> Option<(u32, usize)> {
        let positions = self.causes.iter().map(|&atom| self.trail.cause_of(atom));
        let mut position = positions.filter(|&it| it != AT_ROOT).max()?;
        let level = self.trail.changes[position as usize].level;
        let length = self.analysis.marks.len().max(self.trail.changes.len());
        self.analysis.marks.resize(length, Mark::Unseen);
        self.analysis.earlier.clear();
        let mut open = self.mark_causes(level);
        let needed = loop {
            if let Mark::Cause(needed) = self.analysis.marks[position as usize] {
                if open == 1 {
                    break needed;
                }
                if let Reason::Clause(clause) = self.trail.changes[position as usize].reason {
                    self.clauses.mark_used(clause);
                }
                self.explain(position, needed);
                open += self.mark_causes(level);
                open -= 1;
            }
            position -= 1;
        };
        let first = Atom::new(self.trail.changes[position as usize].atom.view(), needed);
        self.minimise(level);
        let result = self.write_clause(first);
        let Analysis { marks, marked, .. } = &mut self.analysis;
        self.work += 20 + 4 * marked.len() as u64;
        (marked.drain(..)).for_each(|position| marks[position as usize] = Mark::Unseen);
        Some(result)
    }

    /// Empties `causes` into the marks, and returns how many are new on `level`.
    fn mark_causes(&mut self, level: u32) -> usize {
        let (analysis, mut count) = (&mut self.analysis, 0);
        for atom in self.causes.drain(..) {
            let position = self.trail.cause_of(atom);
            match analysis.marks.get_mut(position as usize) {
                None => {}
                Some(Mark::Cause(needed)) => *needed = atom.value.max(*needed),
                Some(mark) => {
                    *mark = Mark::Cause(atom.value);
                    analysis.marked.push(position);
                    self.decider.bump(atom);
                    match self.trail.changes[position as usize].level == level {
                        true => count += 1,
                        false => analysis.earlier.push(position),
                    }
                }
            }
        }
        count
    }

    fn minimise(&mut self, level: u32) {
        let mut earlier = std::mem::take(&mut self.analysis.earlier);
        self.analysis.has_level.clear();
        self.analysis.has_level.resize(level as usize, false);
        for &position in &earlier {
            self.analysis.has_level[self.trail.changes[position as usize].level as usize] = true;
        }
        earlier.retain(|&position| match self.analysis.marks[position as usize] {
            Mark::Cause(needed) => !self.follows(position, needed, 0),
            _ => true,
        });
        self.analysis.earlier = earlier;
    }

    /// Whether causes before `position` make its view reach `needed`.
    fn follows(&mut self, position: u32, needed: i32, depth: u32) -> bool {
        let change = &self.trail.changes[position as usize];
        let is_promising = match change.reason {
            Reason::Decision => false,
            Reason::Row(row) => self.rows.terms.range(row as usize).len() <= LONGEST_ROW,
            _ => true,
        };
        if !is_promising || depth > DEEPEST || !self.analysis.has_level[change.level as usize] {
            return false;
        }
        let start = self.causes.len();
        self.explain(position, needed);
        let follows =
            (start..self.causes.len()).all(|place| self.is_implied(self.causes[place], depth));
        self.causes.truncate(start);
        self.work += 6;
        follows
    }

    fn is_implied(&mut self, atom: Atom, depth: u32) -> bool {
        let position = self.trail.cause_of(atom);
        match self.analysis.marks.get(position as usize) {
            None | Some(Mark::Implied) => true,
            Some(&Mark::Cause(needed)) => needed >= atom.value,
            Some(Mark::NotImplied) => false,
            Some(Mark::Unseen) => {
                let value = self.trail.changes[position as usize].atom.value;
                let follows = self.follows(position, value, depth + 1);
                let mark = if follows {
                    Mark::Implied
                } else {
                    Mark::NotImplied
                };
                self.analysis.marks[position as usize] = mark;
                self.analysis.marked.push(position);
                follows
            }
        }
    }

    fn write_clause(&mut self, first: Atom) -> (u32, usize) {
        let Analysis {
            learnt,
            marks,
            earlier,
            ..
        } = &mut self.analysis;
        let change = |position: u32| &self.trail.changes[position as usize];
        // Of the bounds on one view, the latest implies the others.
        earlier.sort_unstable_by_key(|&position| (change(position).atom.view, u32::MAX - position));
        earlier.dedup_by_key(|position| change(*position).atom.view);
        earlier.retain(|&position| change(position).atom.view != first.view);
        earlier.sort_unstable_by(|a, b| b.cmp(a));
        learnt.clear();
        learnt.push(!first);
        for &position in earlier.iter() {
            if let Mark::Cause(needed) = marks[position as usize] {
                learnt.push(!Atom::new(change(position).atom.view(), needed));
            }
        }
        self.work += 10 * earlier.len() as u64;
        let glue = earlier
            .chunk_by(|&a, &b| change(a).level == change(b).level)
            .count();
        (
            glue as u32,
            earlier.first().map_or(0, |&it| change(it).level as usize),
        )
    }
}
