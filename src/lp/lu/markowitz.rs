//! Gaussian elimination of the kernel of a basis, by Markowitz's rule (Markowitz, 1957; Suhl and
//! Suhl, 1990).
//!
//! Each pivot is the entry that promises least fill among a few short rows and columns, provided it
//! is large enough in its column. Once what remains is dense, a dense factorisation finishes it.
//! A very long column would be searched at nearly every pivot, so it waits until the others are done.

use super::active::{Arena, Buckets, Entry};
use super::dense::DenseCore;
use super::singletons::Singletons;
use super::{Eliminated, NONE, Pivots};
use crate::model::{SparseMatrix, tolerance};

/// A pivot must be this share of the largest entry of its column, by strictness.
const THRESHOLDS: [f64; 3] = [0.1, 0.4, 0.9];

/// The search ends after this many rows and columns, once it has a pivot.
const SEARCHED_VECTORS: usize = 4;

/// The remainder goes dense when this share of it is filled.
const DENSE_SHARE: f64 = 0.5;

/// No shorter column waits.
const SHORTEST_WAITING: usize = 200;

/// Below this order the dense code saves nothing.
const LEAST_DENSE_ORDER: usize = 6;

#[derive(Clone, Debug, Default)]
pub(super) struct Kernel {
    pub eliminated: Eliminated,
    strictness: usize,
    columns: Arena<Entry>,
    /// The positions in each row; values live in `columns` alone.
    rows: Arena<u32>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    column_largest: Vec<f64>,
    /// By row: its multiplier under the current pivot, else zero.
    multiplier: Vec<f64>,
    /// By row: the last column update that met it.
    met: Vec<u32>,
    stamp: u32,
    pivot_row: Vec<u32>,
    entry_count: usize,
    /// The positions of the long columns that are not yet loaded.
    waiting: Vec<u32>,
    dense: DenseCore,
    work: usize,
}

impl Kernel {
    pub fn tighten(&mut self) {
        self.strictness = (self.strictness + 1).min(THRESHOLDS.len() - 1);
    }

    /// Pivots on what `left` left, as far as its rank allows. Returns the ticks spent.
    pub fn eliminate(
        &mut self,
        columns: &SparseMatrix,
        basic: &[u32],
        left: &Singletons,
        pivots: &mut Pivots,
    ) -> usize {
        self.work = 0;
        if left.positions.is_empty() {
            return 0;
        }
        self.load(columns, basic, left, pivots);
        let first = (pivots.count, self.eliminated.lower.outer_count());
        while pivots.count < basic.len() {
            let order = basic.len() - pivots.count;
            let share = self.entry_count as f64 / (order * order) as f64;
            let is_dense = order >= LEAST_DENSE_ORDER && share >= DENSE_SHARE;
            match (!is_dense).then(|| self.choose_pivot(order)).flatten() {
                Some((row, position)) => self.pivot(row, position, pivots),
                None if !self.waiting.is_empty() => {
                    self.admit_waiting(columns, basic, left, pivots, first)
                }
                None if is_dense => {
                    self.work +=
                        (self.dense).eliminate(&self.columns, left, pivots, &mut self.eliminated);
                    break;
                }
                None => break,
            }
        }
        self.work
    }

    fn load(&mut self, columns: &SparseMatrix, basic: &[u32], left: &Singletons, pivots: &Pivots) {
        let order = basic.len();
        self.columns.reset(order);
        self.rows.reset(order);
        self.column_buckets.reset(order, left.rows.len());
        self.row_buckets.reset(order, left.rows.len());
        self.column_largest.resize(order, 0.0);
        self.multiplier.resize(order, 0.0);
        self.met.clear();
        self.met.resize(order, 0);
        self.stamp = 0;
        self.entry_count = 0;
        for &row in &left.rows {
            self.rows.open(row as usize, 2 * left.row_length(row) + 2);
        }
        let lengths = left
            .positions
            .iter()
            .map(|&it| left.column_length(it as usize));
        let longest = (4 * lengths.sum::<usize>()).isqrt().max(SHORTEST_WAITING);
        for &position in &left.positions {
            let position = position as usize;
            if left.column_length(position) > longest {
                self.waiting.push(position as u32);
                continue;
            }
            self.columns
                .open(position, 2 * left.column_length(position) + 2);
            let mut largest = 0.0;
            for (row, value) in columns.entries(basic[position] as usize) {
                if pivots.slot_of_row[row] == NONE {
                    self.columns.push(position, Entry::new(row, value));
                    self.rows.push(row, position as u32);
                    largest = larger(largest, value.abs());
                }
            }
            self.column_largest[position] = largest;
            self.entry_count += self.columns.len(position);
            self.column_buckets
                .insert(position, self.columns.len(position));
        }
        for &row in &left.rows {
            self.row_buckets
                .insert(row as usize, self.rows.len(row as usize));
        }
        self.work += 4 * self.entry_count;
    }

    /// Applies the kernel's pivots so far to the waiting columns, and loads what is left of them.
    /// `first` is the slot and the outer vector of the kernel's first pivot.
    #[cold]
    fn admit_waiting(
        &mut self,
        columns: &SparseMatrix,
        basic: &[u32],
        left: &Singletons,
        pivots: &Pivots,
        first: (usize, usize),
    ) {
        let Eliminated { lower, upper } = &mut self.eliminated;
        let open_rows = left
            .rows
            .iter()
            .map(|&it| it as usize)
            .filter(|&it| pivots.slot_of_row[it] == NONE);
        open_rows
            .clone()
            .for_each(|row| self.row_buckets.remove(row));
        let (values, mut above) = (&mut self.multiplier, SparseMatrix::default());
        for position in self.waiting.iter().map(|&it| it as usize) {
            let entries = columns.entries(basic[position] as usize);
            let in_kernel = entries.filter(|it| pivots.slot_of_row[it.0] as usize >= first.0);
            in_kernel.for_each(|(row, value)| values[row] = value);
            for (slot, outer) in (first.0..pivots.count).zip(first.1..) {
                let value = std::mem::take(&mut values[pivots.row_of_slot[slot] as usize]);
                if value != 0.0 {
                    above.push_entry(outer, value);
                    lower
                        .entries(outer)
                        .for_each(|(row, multiplier)| values[row] -= value * multiplier);
                }
            }
            above.end_outer();
            self.columns.open(position, basic.len() - pivots.count);
            self.column_largest[position] = 0.0;
            for row in open_rows.clone() {
                let value = std::mem::take(&mut values[row]);
                if value != 0.0 {
                    self.columns.push(position, Entry::new(row, value));
                    self.rows.push(row, position as u32);
                    self.column_largest[position] =
                        larger(self.column_largest[position], value.abs());
                }
            }
            self.entry_count += self.columns.len(position);
            self.column_buckets
                .insert(position, self.columns.len(position));
            self.work += 3 * left.rows.len() + lower.entry_count();
        }
        open_rows.for_each(|row| self.row_buckets.insert(row, self.rows.len(row)));
        let (above, short) = (above.transposed(upper.outer_count()), std::mem::take(upper));
        for outer in 0..short.outer_count() {
            let long = above
                .entries(outer)
                .map(|(k, value)| (self.waiting[k] as usize, value));
            upper.push_outer(short.entries(outer).chain(long));
        }
        self.waiting.clear();
    }

    fn choose_pivot(&self, order: usize) -> Option<(usize, usize)> {
        let threshold = THRESHOLDS[self.strictness];
        // Fill counts first; a pivot that is larger in its column breaks ties.
        let merit = |fill: usize, value: f64, position: usize| {
            let share = value.abs() / self.column_largest[position];
            let usable = share >= threshold && value.abs() > tolerance::SINGULAR;
            if usable {
                fill as f64 + 0.5 * (1.0 - share)
            } else {
                f64::INFINITY
            }
        };
        let (mut best, mut best_merit, mut searched) = (None, f64::INFINITY, 0);
        for count in 1..=order {
            let unbeatable = ((count - 1) * (count - 1) + 1) as f64;
            for position in self.column_buckets.with_count(count) {
                for entry in self.columns.outer(position) {
                    let fill = (count - 1) * (self.rows.len(entry.row as usize) - 1);
                    let merit = merit(fill, entry.value, position);
                    if merit < best_merit {
                        (best, best_merit) = (Some((entry.row as usize, position)), merit);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED_VECTORS || best_merit < unbeatable) {
                    return best;
                }
            }
            for row in self.row_buckets.with_count(count) {
                for &position in self.rows.outer(row) {
                    let column = self.columns.outer(position as usize);
                    let fill = (count - 1) * (column.len() - 1);
                    if fill as f64 >= best_merit {
                        continue;
                    }
                    let entry = column.iter().find(|entry| entry.row as usize == row);
                    let merit = merit(fill, entry.map_or(0.0, |e| e.value), position as usize);
                    if merit < best_merit {
                        (best, best_merit) = (Some((row, position as usize)), merit);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED_VECTORS || best_merit < unbeatable) {
                    return best;
                }
            }
        }
        best
    }

    fn pivot(&mut self, row: usize, position: usize, pivots: &mut Pivots) {
        let is_pivot_row = |entry: &Entry| entry.row as usize == row;
        let pivot = self
            .columns
            .remove(position, is_pivot_row)
            .map_or(0.0, |entry| entry.value);
        pivots.push(row, position, pivot);
        self.column_buckets.remove(position);
        self.row_buckets.remove(row);

        let outer = self.eliminated.lower.outer_count();
        for entry in self.columns.outer(position) {
            let other = entry.row as usize;
            self.row_buckets.remove(other);
            self.rows.remove(other, |&own| own as usize == position);
            self.multiplier[other] = entry.value / pivot;
            self.eliminated.lower.push_entry(other, entry.value / pivot);
            self.work += 8 + self.rows.len(other) / 2;
        }
        self.eliminated.lower.end_outer();
        self.entry_count -= self.columns.len(position) + self.rows.len(row);

        let mut pivot_row = std::mem::take(&mut self.pivot_row);
        pivot_row.clear();
        pivot_row.extend(
            self.rows
                .outer(row)
                .iter()
                .filter(|&&other| other as usize != position),
        );
        for &other in &pivot_row {
            let other = other as usize;
            let value = self
                .columns
                .remove(other, is_pivot_row)
                .map_or(0.0, |entry| entry.value);
            self.eliminated.upper.push_entry(other, value);
            self.update_column(other, value, outer);
        }
        self.eliminated.upper.end_outer();
        self.pivot_row = pivot_row;

        for (other, _) in self.eliminated.lower.entries(outer) {
            self.multiplier[other] = 0.0;
            self.row_buckets.insert(other, self.rows.len(other));
        }
        self.work += 100;
    }

    /// Subtracts `factor` times the multipliers of `outer` from a column.
    #[inline]
    fn update_column(&mut self, position: usize, factor: f64, outer: usize) {
        self.stamp += 1;
        let mut largest = 0.0;
        for entry in self.columns.outer_mut(position) {
            entry.value -= factor * self.multiplier[entry.row as usize];
            self.met[entry.row as usize] = self.stamp;
            largest = larger(largest, entry.value.abs());
        }
        for (row, multiplier) in self.eliminated.lower.entries(outer) {
            if self.met[row] != self.stamp {
                let value = -factor * multiplier;
                self.columns.push(position, Entry::new(row, value));
                self.rows.push(row, position as u32);
                self.entry_count += 1;
                largest = larger(largest, value.abs());
            }
        }
        self.column_largest[position] = largest;
        self.column_buckets.remove(position);
        self.column_buckets
            .insert(position, self.columns.len(position));
        self.work += 16 + 3 * self.columns.len(position);
    }
}

/// `f64::max` without its care for NaN, which costs several instructions.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
