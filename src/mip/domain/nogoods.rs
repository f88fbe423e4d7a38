//! Learned no-goods: sets of integer bounds that cannot all hold in a wanted solution.
//!
//! Each is watched at its first two bounds, and looked at only when one of those
//! comes to hold. The tree does not jump back after learning, so a no-good may
//! arrive with nothing left to watch; it is then loose, and is looked at after
//! each backtrack until it has.

use super::{Bound, Domain, Reason};

/// No more than this many are kept, however useful.
const CAPACITY: usize = 10_000;
/// A no-good that only fixes a variable counts as this share of one that ends a node.
const DEDUCTION_WORTH: f64 = 0.05;

/// What the no-goods have cost and done since this was last taken.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub work: u64,
    pub nodes_saved: f64,
}

/// A no-good that watches a bound. While `blocker`, another of its bounds, is
/// contradicted, there is no need to look at it.
#[derive(Clone, Copy, Debug)]
struct Watch {
    id: u32,
    blocker_side: u32,
    /// The blocker is contradicted when its variable's other bound passes this.
    blocker_value: f64,
}

impl Watch {
    fn new(id: u32, blocker: Bound) -> Self {
        Self {
            id,
            blocker_side: blocker.side() as u32,
            blocker_value: blocker.value,
        }
    }

    #[inline]
    fn is_blocked(self, bounds: &[f64]) -> bool {
        let opposite = bounds[self.blocker_side as usize ^ 1];
        match self.blocker_side % 2 {
            0 => opposite < self.blocker_value,
            _ => opposite > self.blocker_value,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Span {
    start: u32,
    end: u32,
    last_use: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct NoGoods {
    bounds: Vec<Bound>,
    spans: Vec<Span>,
    /// By [`Bound::side`]; empty until the first no-good.
    watches: Vec<Vec<Watch>>,
    sides: usize,
    loose: Vec<u32>,
    pub recheck_loose: bool,
    usage: Usage,
}

impl NoGoods {
    pub fn new(columns: usize) -> Self {
        Self {
            sides: 2 * columns,
            ..Self::default()
        }
    }

    pub fn get(&self, id: u32) -> &[Bound] {
        &self.bounds[self.range(id)]
    }

    fn range(&self, id: u32) -> std::ops::Range<usize> {
        let span = self.spans[id as usize];
        span.start as usize..span.end as usize
    }

    fn push(&mut self, bounds: &[Bound], last_use: u64) {
        self.watches.resize(self.sides, Vec::new());
        self.loose.push(self.spans.len() as u32);
        self.recheck_loose = true;
        let start = self.bounds.len() as u32;
        self.bounds.extend(bounds);
        let end = self.bounds.len() as u32;
        self.spans.push(Span {
            start,
            end,
            last_use,
        });
    }
}

impl Domain {
    /// Adds a no-good with at most one bound on each side of a variable.
    pub fn add_nogood(&mut self, bounds: &[Bound]) {
        self.nogoods.push(bounds, self.work);
    }

    pub fn has_too_many_nogoods(&self) -> bool {
        self.nogoods.spans.len() > CAPACITY
    }

    pub fn take_nogood_usage(&mut self) -> Usage {
        std::mem::take(&mut self.nogoods.usage)
    }

    /// Forgets the half that was of use least recently. Only at the root, where none is a reason.
    pub fn forget_nogoods(&mut self) {
        debug_assert!(self.levels.is_empty());
        let fresh = NoGoods::new(self.bounds.len() / 2);
        let old = std::mem::replace(&mut self.nogoods, fresh);
        let mut ids: Vec<u32> = (0..old.spans.len() as u32).collect();
        ids.sort_by_key(|&id| std::cmp::Reverse(old.spans[id as usize].last_use));
        for &id in ids.iter().take(old.spans.len() / 2) {
            (self.nogoods).push(old.get(id), old.spans[id as usize].last_use);
        }
    }

    pub(super) fn propagate_nogoods(&mut self) -> Result<(), Reason> {
        if self.nogoods.watches.is_empty() {
            self.watched = self.trail.len();
            return Ok(());
        }
        let start = self.work;
        let result = self
            .propagate_loose()
            .and_then(|()| self.propagate_watched());
        self.nogoods.usage.work += self.work - start;
        self.nogoods.usage.nodes_saved += f64::from(result.is_err());
        result
    }

    fn propagate_loose(&mut self) -> Result<(), Reason> {
        if !std::mem::take(&mut self.nogoods.recheck_loose) {
            return Ok(());
        }
        for position in (0..self.nogoods.loose.len()).rev() {
            let id = self.nogoods.loose[position];
            let range = self.nogoods.range(id);
            let mut open = range.start;
            for entry in range.clone() {
                self.work += 2;
                if open < range.start + 2 && !self.holds(self.nogoods.bounds[entry]) {
                    self.nogoods.bounds.swap(open, entry);
                    open += 1;
                }
            }
            match open - range.start {
                0 => return Err(Reason::NoGood(id)),
                1 => self.refuse(self.nogoods.bounds[range.start], id),
                _ => {
                    let [a, b] = [0, 1].map(|place| self.nogoods.bounds[range.start + place]);
                    self.nogoods.watches[a.side()].push(Watch::new(id, b));
                    self.nogoods.watches[b.side()].push(Watch::new(id, a));
                }
            }
            if open - range.start == 2 || self.levels.is_empty() {
                self.nogoods.loose.swap_remove(position);
            }
        }
        Ok(())
    }

    fn propagate_watched(&mut self) -> Result<(), Reason> {
        while self.watched < self.trail.len() {
            let side = self.trail[self.watched].bound.side();
            self.watched += 1;
            let mut position = 0;
            while let Some(&watch) = self.nogoods.watches[side].get(position) {
                self.work += 2;
                if watch.is_blocked(&self.bounds) {
                    position += 1;
                    continue;
                }
                let moved = self.visit_watch(watch.id, side)?;
                let first = self.nogoods.bounds[self.nogoods.range(watch.id).start];
                let watch = Watch::new(watch.id, first);
                if let Some(other_side) = moved {
                    self.nogoods.watches[side].swap_remove(position);
                    self.nogoods.watches[other_side].push(watch);
                } else {
                    self.nogoods.watches[side][position] = watch;
                    position += 1;
                }
            }
        }
        Ok(())
    }

    /// Looks at a no-good whose watched `side` moved; returns the side to watch instead.
    fn visit_watch(&mut self, id: u32, side: usize) -> Result<Option<usize>, Reason> {
        let range = self.nogoods.range(id);
        let first = range.start;
        if self.nogoods.bounds[first].side() == side {
            self.nogoods.bounds.swap(first, first + 1);
        }
        let (other, own) = (self.nogoods.bounds[first], self.nogoods.bounds[first + 1]);
        self.work += 12;
        if !self.holds(own) || self.holds(other.negated()) {
            return Ok(None);
        }
        for entry in first + 2..range.end {
            self.work += 2;
            let bound = self.nogoods.bounds[entry];
            if !self.holds(bound) {
                self.nogoods.bounds.swap(first + 1, entry);
                return Ok(Some(bound.side()));
            }
        }
        if self.holds(other) {
            self.nogoods.spans[id as usize].last_use = self.work;
            return Err(Reason::NoGood(id));
        }
        self.refuse(other, id);
        Ok(None)
    }

    /// Sets the opposite of the one bound of a no-good that does not hold yet.
    fn refuse(&mut self, bound: Bound, id: u32) {
        if !self.holds(bound.negated()) {
            self.nogoods.spans[id as usize].last_use = self.work;
            self.nogoods.usage.nodes_saved += DEDUCTION_WORTH;
            self.set(bound.negated(), Reason::NoGood(id));
        }
    }
}
