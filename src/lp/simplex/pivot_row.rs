//! The pivot row of the tableau: a row of `B⁻¹` times the matrix.
//!
//! It is summed by rows where the row of `B⁻¹` is sparse, keeping a list of its nonzeros while that
//! is short, and by columns where few of those can move (Hall and McKinnon, 2005).

use super::{Scaled, Simplex};
use crate::lp::lu::Packed;
use crate::model::{BasisStatus, SparseMatrix};

/// The row is listed while its terms number less than this share of the variables.
const LISTED_SHARE: f64 = 0.15;

/// Stands for a sum that cancelled, so that its variable is listed only once.
const CANCELLED: f64 = 1e-100;

/// One coefficient a variable; all zero between pivots.
#[derive(Clone, Debug, Default)]
pub(super) struct PivotRow {
    pub value: Vec<f64>,
    list: Vec<u32>,
    /// The length of `list`, if it holds all the nonzeros.
    listed: Option<usize>,
    /// The ticks of pricing by column, as last counted.
    column_work: usize,
}

impl PivotRow {
    pub fn resize(&mut self, variables: usize) {
        self.clear();
        self.value.resize(variables, 0.0);
        self.list.resize(variables + 1, 0);
    }

    #[inline]
    pub fn list(&self) -> Option<&[u32]> {
        self.listed.map(|len| &self.list[..len])
    }

    #[inline]
    pub fn clear(&mut self) {
        match self.listed {
            Some(len) => self.list[..len]
                .iter()
                .for_each(|&v| self.value[v as usize] = 0.0),
            None => self.value.fill(0.0),
        }
        self.listed = Some(0);
    }

    /// Adds `factor` times the row to `target`.
    #[inline]
    pub fn add_to(&self, target: &mut [f64], factor: f64) {
        match self.list() {
            Some(list) => list
                .iter()
                .for_each(|&v| target[v as usize] += factor * self.value[v as usize]),
            None => perron_kernels::axpy(target, factor, &self.value),
        }
    }

    /// Visits at least every nonzero.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        match self.list() {
            Some(list) => list
                .iter()
                .for_each(|&v| visit(v as usize, self.value[v as usize])),
            None => self
                .value
                .iter()
                .enumerate()
                .for_each(|(v, &value)| visit(v, value)),
        }
    }
}

impl Scaled {
    /// Adds `sign × [A −I]ᵀ multipliers` to `target`, and returns the entries touched.
    #[inline]
    pub(super) fn add_rows_to(
        &self,
        target: &mut [f64],
        multipliers: &Packed<1>,
        sign: f64,
    ) -> usize {
        self.add_part_to(&self.rows, target, multipliers, sign)
    }

    /// The same over `rows`, which are the program's with perhaps some columns left out.
    #[inline]
    fn add_part_to(
        &self,
        rows: &SparseMatrix,
        target: &mut [f64],
        multipliers: &Packed<1>,
        sign: f64,
    ) -> usize {
        let (columns, sums) = target.split_at_mut(self.column_count);
        let mut touched = 0;
        for (row, multiplier) in multipliers.first() {
            let multiplier = sign * multiplier;
            sums[row] -= multiplier;
            let (index, value) = rows.outer(row);
            touched += index.len();
            if index.len() == columns.len() && index.is_sorted() {
                perron_kernels::axpy(columns, multiplier, value);
                continue;
            }
            for (&column, &value) in index.iter().zip(value) {
                // SAFETY: `columns` has `column_count` entries, and `rows` has only indices of
                // the program's rows. `reshape` transposes those after every change, which
                // panics on a larger index.
                unsafe { *columns.get_unchecked_mut(column as usize) += multiplier * value };
            }
        }
        touched
    }
}

impl Simplex {
    /// Counts what pricing by column costs now; it changes slowly within a solve.
    pub(super) fn count_column_work(&mut self) {
        let lengths = self
            .lp
            .columns
            .start
            .windows(2)
            .map(|ends| ends[1] - ends[0] + 6);
        let movable = self.variables.direction[..self.lp.column_count]
            .iter()
            .zip(lengths);
        let entries: u32 = movable
            .map(|(&direction, len)| if direction != 0.0 { len } else { 0 })
            .fold(0, u32::saturating_add);
        self.pivot_row.column_work = entries as usize + self.lp.column_count;
    }

    /// Must precede [`Self::price_within_bounds`], after any change of bounds.
    pub(super) fn review_pricing(&mut self) {
        self.count_column_work();
        self.unfixed.review(&self.lp, &self.variables);
    }

    /// Fills the pivot row from `inverse_row`. Entries of basic and fixed variables may be left out.
    pub(super) fn price(&mut self) {
        self.unfixed.forget();
        self.fill_pivot_row();
    }

    /// The same, where no bound has changed since [`Self::review_pricing`].
    pub(super) fn price_within_bounds(&mut self) {
        let ticks = self.fill_pivot_row();
        self.work += self.unfixed.charge(ticks, &self.lp, &self.variables);
    }

    /// Returns the ticks spent on entries of the matrix.
    fn fill_pivot_row(&mut self) -> u64 {
        let (lp, row) = (&self.lp, &mut self.pivot_row);
        let rows = self.unfixed.rows(lp);
        row.clear();
        let terms: usize = self
            .inverse_row
            .first()
            .map(|(i, _)| rows.range(i).len() + 1)
            .sum();
        let row_work = terms + 5 * self.inverse_row.len();
        if (terms as f64) < LISTED_SHARE * row.value.len() as f64 {
            let (value, list) = (&mut row.value[..], &mut row.list[..]);
            let mut len = 0;
            for (i, multiplier) in self.inverse_row.first() {
                for (column, entry) in rows.entries(i) {
                    let before = value[column];
                    list[len] = column as u32;
                    len += usize::from(before == 0.0);
                    value[column] = (before + multiplier * entry) + CANCELLED;
                }
                value[lp.column_count + i] = -multiplier;
                list[len] = (lp.column_count + i) as u32;
                len += 1;
            }
            row.listed = Some(len);
            self.work += 3 * terms as u64;
            return 3 * terms as u64;
        }
        row.listed = None;
        self.work += (row_work.min(row.column_work) + row.value.len() / 2) as u64;
        if row_work <= row.column_work {
            return lp.add_part_to(rows, &mut row.value, &self.inverse_row, 1.0) as u64;
        }
        let (columns, sums) = row.value.split_at_mut(lp.column_count);
        self.inverse_row
            .first()
            .for_each(|(i, multiplier)| sums[i] = -multiplier);
        for (column, value) in columns.iter_mut().enumerate() {
            if self.variables.direction[column] != 0.0
                || self.variables.status[column] == BasisStatus::Free
            {
                *value = -lp.columns.dot(column, sums);
            }
        }
        row.column_work as u64
    }
}
