//! The rows without their fixed columns, for the dual simplex to price with.
//!
//! Deep in a tree most columns are fixed, and their entries of a pivot row are not wanted. The
//! copy is made only once pricing has wasted as much work on them as making it costs.

use super::{Scaled, Variables};
use crate::model::SparseMatrix;

/// Making the copy costs about this many ticks for each entry of the matrix.
const TICKS_AN_ENTRY: f64 = 1.5;
/// Less waste than this share of the entries is put up with.
const LEAST_WASTE: f64 = 0.2;

#[derive(Debug, Default)]
pub(super) struct UnfixedRows {
    rows: SparseMatrix,
    /// By column, whether `rows` has it; empty when there is no copy.
    is_kept: Vec<bool>,
    /// The share of the entries in use that belong to fixed columns.
    waste: f64,
    wasted_ticks: f64,
}

/// A copy of a simplex has bounds of its own soon, so it starts without.
impl Clone for UnfixedRows {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl UnfixedRows {
    pub fn forget(&mut self) {
        self.is_kept.clear();
        self.wasted_ticks = 0.0;
    }

    /// Call this after any change of bounds, before the next [`Self::rows`].
    pub fn review(&mut self, lp: &Scaled, variables: &Variables) {
        let count = lp.column_count;
        let bounds = variables.lower[..count].iter().zip(&variables.upper);
        let is_unfixed = bounds.map(|(lower, upper)| lower != upper);
        let is_missing = is_unfixed.clone().zip(&self.is_kept);
        if is_missing.fold(false, |any, (unfixed, &kept)| any | (unfixed & !kept)) {
            self.forget();
        }
        let lengths = lp.columns.start.iter().zip(&lp.columns.start[1..]);
        let wanted = is_unfixed.zip(lengths);
        let wanted = wanted.map(|(unfixed, (start, end))| u32::from(unfixed) * (end - start));
        let in_use = self.rows(lp).entry_count().max(1);
        self.waste = 1.0 - f64::from(wanted.sum::<u32>()) / in_use as f64;
    }

    /// The rows, with at least the columns that are not fixed.
    #[inline]
    pub fn rows<'a>(&'a self, lp: &'a Scaled) -> &'a SparseMatrix {
        if self.is_kept.is_empty() {
            &lp.rows
        } else {
            &self.rows
        }
    }

    /// Counts a pricing that took `ticks`, and returns the ticks of any copy that it brings about.
    #[inline]
    pub fn charge(&mut self, ticks: u64, lp: &Scaled, variables: &Variables) -> u64 {
        if self.waste < LEAST_WASTE {
            return 0;
        }
        self.wasted_ticks += self.waste * ticks as f64;
        let cost = TICKS_AN_ENTRY * lp.rows.entry_count() as f64;
        if self.wasted_ticks < cost {
            return 0;
        }
        self.copy(lp, variables);
        cost as u64
    }

    fn copy(&mut self, lp: &Scaled, variables: &Variables) {
        self.forget();
        self.waste = 0.0;
        (self.is_kept).extend((0..lp.column_count).map(|j| variables.range(j) != 0.0));
        let SparseMatrix {
            start,
            index,
            value,
        } = &mut self.rows;
        start.truncate(1);
        index.resize(lp.rows.entry_count(), 0);
        value.resize(lp.rows.entry_count(), 0.0);
        let mut len = 0;
        for row in 0..lp.rows.outer_count() {
            for (column, entry) in lp.rows.entries(row) {
                (index[len], value[len]) = (column as u32, entry);
                len += usize::from(self.is_kept[column]);
            }
            start.push(len as u32);
        }
        index.truncate(len);
        value.truncate(len);
    }
}
