//! Gathers entries that come in any order into sorted rows, in linear time when
//! they come column by column.

use crate::model::{SparseMatrix, sum_of_terms};

#[derive(Debug, Default)]
pub(super) struct Triplets(Vec<(u32, u32, f64)>);

impl Triplets {
    pub fn with_capacity(entries: usize) -> Self {
        Self(Vec::with_capacity(entries))
    }

    #[inline]
    pub fn push(&mut self, row: u32, column: u32, value: f64) {
        if value != 0.0 {
            self.0.push((row, column, value));
        }
    }

    /// The rows, and whether any entry came twice. Such entries are summed, and
    /// `on_sum` gets the row, the column and both terms of each addition.
    pub fn into_rows(
        self,
        row_count: usize,
        on_sum: impl FnMut(usize, usize, f64, f64),
    ) -> (SparseMatrix, bool) {
        let mut start = vec![0u32; row_count + 2];
        for &(row, ..) in &self.0 {
            start[row as usize + 2] += 1;
        }
        for row in 2..row_count + 2 {
            start[row] += start[row - 1];
        }
        let (mut index, mut value) = (vec![0; self.0.len()], vec![0.0; self.0.len()]);
        for (row, column, entry) in self.0 {
            let slot = &mut start[row as usize + 1];
            index[*slot as usize] = column;
            value[*slot as usize] = entry;
            *slot += 1;
        }
        start.pop();
        let rows = SparseMatrix {
            start,
            index,
            value,
        };
        if (0..row_count).all(|row| rows.outer(row).0.is_sorted_by(|a, b| a < b)) {
            (rows, false)
        } else {
            sorted_and_summed(&rows, on_sum)
        }
    }
}

fn sorted_and_summed(
    rows: &SparseMatrix,
    mut on_sum: impl FnMut(usize, usize, f64, f64),
) -> (SparseMatrix, bool) {
    let (mut result, mut repeated) = (SparseMatrix::default(), false);
    let mut entries = Vec::new();
    for row in 0..rows.outer_count() {
        entries.clear();
        entries.extend(rows.entries(row));
        entries.sort_by_key(|&(column, _)| column);
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            repeated |= run.len() > 1;
            let sum = run[1..].iter().fold(run[0].1, |sum, &(column, value)| {
                on_sum(row, column, sum, value);
                sum_of_terms(sum, value)
            });
            if sum != 0.0 {
                result.push_entry(run[0].0, sum);
            }
        }
        result.end_outer();
    }
    (result, repeated)
}
