//! The update of Forrest and Tomlin (1972), its rollback, and when to factor afresh instead.

use super::Factor;
use super::triangle::Span;

/// Up to this order, a factorisation works within the cache.
const CACHED_ORDER: f64 = 8000.0;

/// What an update overwrote when it retired a slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Update {
    pub retired: u32,
    column_len: u32,
    row_len: u32,
    inverse: f64,
}

/// A state of the factor that [`Factor::roll_back`] can return to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FactorMark {
    generation: u64,
    updates: usize,
    update_work: f64,
}

impl Factor {
    /// Replaces the column at the position last given to [`Self::btran_leaving`]
    /// with the one last given to [`Self::ftran_entering`]. `pivot` is that
    /// solution's entry at the position. The factor must not be [`Self::is_full`].
    pub fn replace(&mut self, position: usize, pivot: f64) {
        assert!(
            !self.is_full(),
            "the workspace has no room for another slot"
        );
        let retired = self.pivots.slot_of_position[position] as usize;
        let slot = self.order + self.updates.len();
        let old_inverse = std::mem::take(&mut self.pivots.inverse[retired]);
        let inverse = old_inverse / pivot;
        let (idle, column) = (self.idle_slot(), self.upper.spans[retired].range());
        self.upper.owner[column].fill(idle as u32);
        self.updates.push(Update {
            retired: retired as u32,
            column_len: std::mem::take(&mut self.upper.spans[retired].len),
            row_len: std::mem::take(&mut self.upper_transposed.spans[retired].len),
            inverse: old_inverse,
        });
        self.etas.push_outer(self.leaving_row.first());

        let start = self.upper.index.len();
        for (row, value) in self.spike.first().filter(|&(row, _)| row != retired) {
            self.upper.index.push(row as u32);
            self.upper.value.push(value * inverse);
            self.upper_transposed
                .append(row, slot as u32, value * inverse);
        }
        let len = self.upper.index.len() - start;
        self.upper.owner.resize(start + len, slot as u32);
        self.upper.spans.push(Span {
            start: start as u32,
            len: len as u32,
        });
        self.upper_transposed.spans.push(Span::default());
        self.upper_transposed.limits.push(0);
        self.pivots.inverse.push(inverse);
        self.pivots.position_of_slot.push(position as u32);
        self.pivots.slot_of_position[position] = slot as u32;

        self.spike_entries += len;
        self.update_work += self.work_added_to_a_pivot();
        self.workspace.work += (3 * len + self.leaving_row.len()) as u64;
    }

    /// A slot that stays zero. It owns the entries of retired columns, which so do nothing.
    pub(super) fn idle_slot(&self) -> usize {
        self.order + self.update_limit
    }

    /// The ticks that the updates so far add to the solves of one pivot.
    fn work_added_to_a_pivot(&self) -> f64 {
        let spikes = self.spike_entries as f64 * (2.0 * self.density.sqrt());
        1.5 * self.etas.entry_count() as f64 + spikes + 12.0 * self.updates.len() as f64
    }

    /// Whether the factor can take no more updates.
    pub fn is_full(&self) -> bool {
        self.updates.len() >= self.update_limit
    }

    /// Whether a new factorisation, with `other_work` ticks on top, would lower the
    /// mean cost of a pivot: that mean is least when the latest pivot costs the mean.
    pub fn is_stale(&self, other_work: usize) -> bool {
        // A large factorisation misses the cache, and the few entries of the updates do not.
        let slowness = (self.order as f64 / CACHED_ORDER).clamp(1.0, 4.0);
        let total = slowness * (self.build_work + other_work as f64) + self.update_work;
        self.is_full() || self.work_added_to_a_pivot() * self.updates.len() as f64 > total
    }

    pub fn mark(&self) -> FactorMark {
        FactorMark {
            generation: self.generation,
            updates: self.updates.len(),
            update_work: self.update_work,
        }
    }

    /// Undoes the updates since `mark`; false if a factorisation came between.
    pub fn roll_back(&mut self, mark: FactorMark) -> bool {
        if mark.generation != self.generation {
            return false;
        }
        for (number, update) in self.updates.drain(mark.updates..).enumerate().rev() {
            let slot = self.order + mark.updates + number;
            let column = self.upper.spans[slot];
            for &row in &self.upper.index[column.range()] {
                self.upper_transposed.spans[row as usize].len -= 1;
            }
            self.spike_entries -= column.len as usize;
            self.upper.index.truncate(column.start as usize);
            self.upper.value.truncate(column.start as usize);
            self.upper.owner.truncate(column.start as usize);
            let retired = update.retired as usize;
            self.upper.spans[retired].len = update.column_len;
            self.upper.owner[self.upper.spans[retired].range()].fill(update.retired);
            self.upper_transposed.spans[retired].len = update.row_len;
            self.pivots.inverse[retired] = update.inverse;
            let position = self.pivots.position_of_slot[slot] as usize;
            self.pivots.slot_of_position[position] = update.retired;
        }
        let slots = self.order + mark.updates;
        self.upper.spans.truncate(slots);
        self.upper_transposed.spans.truncate(slots);
        self.upper_transposed.limits.truncate(slots);
        self.pivots.inverse.truncate(slots);
        self.pivots.position_of_slot.truncate(slots);
        let entries = self.etas.start[mark.updates] as usize;
        self.etas.start.truncate(mark.updates + 1);
        self.etas.index.truncate(entries);
        self.etas.value.truncate(entries);
        self.update_work = mark.update_work;
        // These may name slots that are gone.
        self.spike.reset(0);
        self.leaving_row.reset(0);
        true
    }
}
