//! The bounds of all views, with the changes that led to them.

use crate::lcg::atom::Atom;

/// Stands for the change behind a bound that holds at the root.
pub(super) const AT_ROOT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    /// Or a fact, at the root.
    Decision,
    /// This atom alone.
    Implied(Atom),
    Clause(u32),
    Row(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub atom: Atom,
    pub old: i32,
    /// The change of the same view before this one.
    pub previous: u32,
    pub level: u32,
    pub reason: Reason,
}

pub(super) struct Trail {
    /// By view, as are the next two.
    pub bounds: Vec<i32>,
    pub root: Vec<i32>,
    latest: Vec<u32>,
    pub changes: Vec<Change>,
    /// Where each level past the root begins.
    pub levels: Vec<u32>,
}

impl Trail {
    pub fn new(bounds: &[i32]) -> Self {
        Self {
            bounds: bounds.to_vec(),
            root: bounds.to_vec(),
            latest: vec![AT_ROOT; bounds.len()],
            changes: Vec::new(),
            levels: Vec::new(),
        }
    }

    #[inline]
    pub fn holds(&self, atom: Atom) -> bool {
        self.bounds[atom.view()] >= atom.value
    }

    #[inline]
    pub fn holds_at_root(&self, atom: Atom) -> bool {
        self.root[atom.view()] >= atom.value
    }

    #[inline]
    pub fn range(&self, variable: usize) -> (i32, i32) {
        (self.bounds[2 * variable], -self.bounds[2 * variable + 1])
    }

    pub fn point(&self) -> Vec<i32> {
        self.bounds.iter().step_by(2).copied().collect()
    }

    /// Makes an atom hold that is neither true nor false.
    #[inline]
    pub fn set(&mut self, atom: Atom, reason: Reason) {
        let (view, level) = (atom.view(), self.levels.len() as u32);
        let (old, previous) = (self.bounds[view], self.latest[view]);
        self.bounds[view] = atom.value;
        match level {
            0 => self.root[view] = atom.value,
            _ => self.latest[view] = self.changes.len() as u32,
        }
        self.changes.push(Change {
            atom,
            old,
            previous,
            level,
            reason,
        });
    }

    pub fn decide(&mut self, atom: Atom) {
        self.levels.push(self.changes.len() as u32);
        self.set(atom, Reason::Decision);
    }

    pub fn decisions(&self) -> impl Iterator<Item = Atom> {
        (self.levels.iter()).map(|&start| self.changes[start as usize].atom)
    }

    /// The change that made a true atom hold.
    #[inline]
    pub fn cause_of(&self, atom: Atom) -> u32 {
        if self.holds_at_root(atom) {
            return AT_ROOT;
        }
        let mut position = self.latest[atom.view()];
        while self.changes[position as usize].old >= atom.value {
            position = self.changes[position as usize].previous;
        }
        position
    }

    /// The last change of a view before `end`.
    #[inline]
    pub fn change_before(&self, view: usize, end: u32) -> u32 {
        let mut position = self.latest[view];
        while position != AT_ROOT && position >= end {
            position = self.changes[position as usize].previous;
        }
        position
    }

    pub fn backtrack(&mut self, level: usize) {
        for change in self.changes.drain(self.levels[level] as usize..).rev() {
            self.bounds[change.atom.view()] = change.old;
            self.latest[change.atom.view()] = change.previous;
        }
        self.levels.truncate(level);
    }
}
