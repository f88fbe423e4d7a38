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
    /// One that is `span` changes of the view before, so that a search back along a long chain
    /// takes few steps (Myers, 1983).
    jump: u32,
    span: u32,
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
        let last = self.changes.get(previous as usize);
        let both = last.and_then(|last| Some((last, self.changes.get(last.jump as usize)?)));
        let (jump, span) = match both {
            Some((last, far)) if last.span == far.span => (far.jump, 2 * far.span + 1),
            _ => (previous, 1),
        };
        match level {
            0 => self.root[view] = atom.value,
            _ => self.latest[view] = self.changes.len() as u32,
        }
        self.changes.push(Change {
            atom,
            old,
            previous,
            jump,
            span,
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
        self.search_back(atom.view(), |_, change| change.old >= atom.value)
    }

    /// The last change of a view before `end`.
    #[inline]
    pub fn change_before(&self, view: usize, end: u32) -> u32 {
        self.search_back(view, |position, _| position >= end)
    }

    /// The last change of a view that is not too late.
    #[inline]
    fn search_back(&self, view: usize, is_late: impl Fn(u32, &Change) -> bool) -> u32 {
        let late = |position: u32| {
            self.changes
                .get(position as usize)
                .filter(|it| is_late(position, it))
        };
        let mut position = self.latest[view];
        while let Some(change) = late(position) {
            position = if change.span > 1 && late(change.jump).is_some() {
                change.jump
            } else {
                change.previous
            };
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
