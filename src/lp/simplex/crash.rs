//! The first basis of a cold solve (a crash: Bixby, 1992).
//!
//! The sum of an equation must leave the basis, and a free column must enter it, so making those
//! exchanges at once, triangularly, saves a pivot each.

use super::Simplex;
use super::budget::Run;

/// A crash pivot must be this share of the largest entry in its column.
const PIVOT_SHARE: f64 = 0.5;

/// Exact weights may cost this many ticks for each nonzero of the matrix.
const WEIGHT_EFFORT: u64 = 30;

impl Simplex {
    pub(super) fn crash(&mut self, run: &mut Run) {
        let (lp, columns) = (&self.lp, self.lp.column_count);
        let bound_count =
            |v: usize| usize::from(lp.lower[v].is_finite()) + usize::from(lp.upper[v].is_finite());
        // Columns without a cost leave the duals at zero, and so spoil no reduced cost.
        let mut candidates: Vec<u32> = (0..columns)
            .filter(|&v| bound_count(v) == 0 || (lp.cost[v] == 0.0 && bound_count(v) == 1))
            .map(|v| v as u32)
            .collect();
        candidates.sort_by_key(|&v| (bound_count(v as usize), lp.columns.range(v as usize).len()));

        // A column may have no entry in a row that an earlier column took.
        let mut taken = vec![false; self.row_count()];
        let mut exchanges = Vec::new();
        for column in candidates.into_iter().map(|v| v as usize) {
            let entries = lp.columns.entries(column);
            if entries.clone().any(|(row, _)| taken[row]) {
                continue;
            }
            let largest = lp.columns.largest(column);
            let usable = entries.filter(|&(row, value)| {
                value.abs() >= PIVOT_SHARE * largest
                    && lp.lower[columns + row] == lp.upper[columns + row]
            });
            if let Some((row, _)) = usable.min_by_key(|&(row, _)| lp.rows.range(row).len()) {
                taken[row] = true;
                exchanges.push((row, column));
            }
        }
        if exchanges.is_empty() {
            return;
        }
        // In a cold basis each row's sum stands at that row's position.
        for (row, column) in exchanges {
            self.exchange(row, column, 0.0, false);
        }
        self.refactor(run);
        self.flags.reduced_costs_hold = false;
        self.compute_weights();
    }

    /// Makes the steepest-edge weights exact, as far as that is cheap.
    fn compute_weights(&mut self) {
        let limit = self.work() + WEIGHT_EFFORT * self.lp.columns.entry_count() as u64;
        for position in 0..self.row_count() {
            if self.work() > limit {
                break;
            }
            self.factor
                .btran(std::iter::once((position, 1.0)), &mut self.single);
            self.basics.weight[position] = self.single.first().map(|(_, y)| y * y).sum();
        }
    }
}
