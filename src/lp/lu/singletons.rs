//! Peels the triangular parts off a basis, which are most of it, with no fill.
//!
//! Column singletons take the first slots and go to `U`; row singletons take the
//! next and go to `L`. What is left is the kernel.

use super::{Eliminated, NONE, Pivots};
use crate::model::{SparseMatrix, tolerance};

/// How many active entries a row or column has, and the xor of their indices,
/// which is the index itself once one is left.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    count: u32,
    xor: u32,
}

impl Tally {
    #[inline]
    fn add(&mut self, index: u32) {
        self.count += 1;
        self.xor ^= index;
    }

    /// Returns whether exactly one entry is left.
    #[inline]
    fn remove(&mut self, index: u32) -> bool {
        self.count -= 1;
        self.xor ^= index;
        self.count == 1
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Singletons {
    /// The positions with no slot yet.
    pub positions: Vec<u32>,
    /// The rows with no slot yet.
    pub rows: Vec<u32>,
    row_tally: Vec<Tally>,
    column_tally: Vec<Tally>,
    row_end: Vec<u32>,
    row_positions: Vec<u32>,
    queue: Vec<u32>,
}

impl Singletons {
    /// Gives slots to the column singletons, and returns how many lead with a single entry.
    pub fn peel_columns(
        &mut self,
        columns: &SparseMatrix,
        basic: &[u32],
        pivots: &mut Pivots,
    ) -> usize {
        self.positions.clear();
        for (position, &variable) in basic.iter().enumerate() {
            match columns.outer(variable as usize) {
                (&[row], &[value])
                    if pivots.slot_of_row[row as usize] == NONE
                        && value.abs() > tolerance::SINGULAR =>
                {
                    pivots.push(row as usize, position, value);
                }
                _ => self.positions.push(position as u32),
            }
        }
        let units = pivots.count;
        self.rows.clear();
        self.rows.extend(0..basic.len() as u32);
        self.drop_pivoted(pivots);
        self.list_rows(columns, basic, pivots);
        while let Some(position) = self.queue.pop() {
            let Tally { count, xor: row } = self.column_tally[position as usize];
            if count != 1 {
                continue;
            }
            let column = columns.outer(basic[position as usize] as usize);
            let Some(pivot) = usable_pivot(column, row) else {
                continue;
            };
            pivots.push(row as usize, position as usize, pivot);
            let end = self.row_end[row as usize] as usize;
            let start = end - self.row_tally[row as usize].count as usize;
            for &other in &self.row_positions[start..end] {
                if self.column_tally[other as usize].remove(row) {
                    self.queue.push(other);
                }
            }
        }
        self.drop_pivoted(pivots);
        units
    }

    /// Gives slots to the row singletons among what is left.
    pub fn peel_rows(
        &mut self,
        columns: &SparseMatrix,
        basic: &[u32],
        pivots: &mut Pivots,
        eliminated: &mut Eliminated,
    ) {
        let tallies = &mut self.row_tally;
        self.queue.extend(
            self.rows
                .iter()
                .filter(|&&row| tallies[row as usize].count == 1),
        );
        while let Some(row) = self.queue.pop() {
            let Tally {
                count,
                xor: position,
            } = tallies[row as usize];
            if count != 1 {
                continue;
            }
            let column = basic[position as usize] as usize;
            let Some(pivot) = usable_pivot(columns.outer(column), row) else {
                continue;
            };
            pivots.push(row as usize, position as usize, pivot);
            for (other, value) in columns.entries(column) {
                if pivots.slot_of_row[other] == NONE {
                    eliminated.lower.push_entry(other, value / pivot);
                    if tallies[other].remove(position) {
                        self.queue.push(other as u32);
                    }
                }
            }
            eliminated.lower.end_outer();
            eliminated.upper.end_outer();
        }
        self.drop_pivoted(pivots);
    }

    /// The active entries of a row that is left.
    pub fn row_length(&self, row: u32) -> usize {
        self.row_tally[row as usize].count as usize
    }

    /// The active entries of a column that is left.
    pub fn column_length(&self, position: usize) -> usize {
        self.column_tally[position].count as usize
    }

    fn drop_pivoted(&mut self, pivots: &Pivots) {
        self.rows
            .retain(|&row| pivots.slot_of_row[row as usize] == NONE);
        self.positions
            .retain(|&position| pivots.slot_of_position[position as usize] == NONE);
    }

    /// Tallies the active entries, lists them by row, and queues the column singletons.
    fn list_rows(&mut self, columns: &SparseMatrix, basic: &[u32], pivots: &Pivots) {
        self.row_tally.clear();
        self.row_tally.resize(basic.len(), Tally::default());
        for &position in &self.positions {
            for &row in columns.outer(basic[position as usize] as usize).0 {
                self.row_tally[row as usize].add(position);
            }
        }
        self.row_end.resize(basic.len(), 0);
        let mut entries = 0;
        for &row in &self.rows {
            self.row_end[row as usize] = entries;
            entries += self.row_tally[row as usize].count;
        }
        self.row_positions.resize(entries as usize, 0);
        self.column_tally.resize(basic.len(), Tally::default());
        self.queue.clear();
        for &position in &self.positions {
            let mut tally = Tally::default();
            for &row in columns.outer(basic[position as usize] as usize).0 {
                if pivots.slot_of_row[row as usize] == NONE {
                    tally.add(row);
                    self.row_positions[self.row_end[row as usize] as usize] = position;
                    self.row_end[row as usize] += 1;
                }
            }
            self.column_tally[position as usize] = tally;
            if tally.count == 1 {
                self.queue.push(position);
            }
        }
    }
}

#[inline]
fn usable_pivot((index, value): (&[u32], &[f64]), row: u32) -> Option<f64> {
    let pivot = value[index.iter().position(|&own| own == row)?];
    (pivot.abs() > tolerance::SINGULAR).then_some(pivot)
}
