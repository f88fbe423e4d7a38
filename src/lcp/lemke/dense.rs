//! Lemke's basis for a dense `M`: a tableau whose updates are applied in blocks.
//!
//! A pivot changes the tableau by a matrix of rank one. Applied one by one, those
//! run at the speed of memory. Here they wait as two thin factors, from which the
//! one row and one column that a pivot reads are corrected, and are then applied
//! together as a matrix product.

use perron_kernels::{dense_transposed_product, subtract_product};
use rayon::ThreadPool;

use super::{Basis, Point};

/// Pivots in a block: enough for the product to be bound by arithmetic.
const BLOCK: usize = 32;

/// `T = entries − Σ column_k row_kᵀ`, where `basic = values − T nonbasic`.
pub(super) struct Tableau<'a> {
    order: usize,
    /// By row, with one more column than rows.
    entries: Vec<f64>,
    /// The factors of the waiting updates, end to end.
    columns: Vec<f64>,
    rows: Vec<f64>,
    /// The column of each nonbasic variable.
    place: Vec<usize>,
    /// The entering variable's column of `T`, and its place.
    entering: Vec<f64>,
    entering_place: usize,
    /// One entry from each waiting update.
    weights: Vec<f64>,
    pool: Option<&'a ThreadPool>,
}

impl<'a> Tableau<'a> {
    pub fn new(matrix: &[f64], covering: &[f64], pool: Option<&'a ThreadPool>) -> Self {
        let order = covering.len();
        let mut entries = Vec::with_capacity(order * (order + 1));
        for (row, cover) in covering.iter().enumerate() {
            entries.extend(matrix[row * order..][..order].iter().map(|entry| -entry));
            entries.push(-cover);
        }
        Self {
            order,
            entries,
            columns: Vec::with_capacity(BLOCK * order),
            rows: Vec::with_capacity(BLOCK * (order + 1)),
            place: (0..order).chain(0..=order).collect(),
            entering: Vec::new(),
            entering_place: 0,
            weights: Vec::new(),
            pool,
        }
    }
}

impl Basis for Tableau<'_> {
    fn rates(&mut self, entering: usize, rates: &mut Vec<(usize, f64)>) {
        let (place, width) = (self.place[entering], self.order + 1);
        self.entering_place = place;
        self.entering.clear();
        self.entering
            .extend(self.entries.chunks_exact(width).map(|row| row[place]));
        self.weights.clear();
        self.weights
            .extend(self.rows.chunks_exact(width).map(|row| -row[place]));
        dense_transposed_product(&self.columns, &self.weights, &mut self.entering);
        rates.clear();
        rates.extend(self.entering.iter().copied().enumerate());
    }

    fn pivot(&mut self, position: usize, leaving: usize, pivot: f64, _: &mut Point) -> bool {
        let (place, width) = (self.entering_place, self.order + 1);
        self.place[leaving] = place;

        // The pivot's row and column are cleared, so that the update writes their
        // new entries outright and not as a difference.
        self.weights.clear();
        let crossings = self.columns.chunks_exact_mut(self.order);
        self.weights
            .extend(crossings.map(|column| -std::mem::take(&mut column[position])));
        let waiting = self.rows.len();
        self.rows
            .extend_from_slice(&self.entries[position * width..][..width]);
        let (earlier, row) = self.rows.split_at_mut(waiting);
        dense_transposed_product(earlier, &self.weights, row);
        self.entries[position * width..][..width].fill(0.0);
        for cleared in self
            .entries
            .chunks_exact_mut(width)
            .chain(earlier.chunks_exact_mut(width))
        {
            cleared[place] = 0.0;
        }

        row[place] = 1.0;
        row.iter_mut().for_each(|entry| *entry /= pivot);
        self.entering[position] = -1.0;
        self.columns.extend_from_slice(&self.entering);

        if self.rows.len() == BLOCK * width {
            // Stored by row, the tableau is its transpose stored by column.
            subtract_product(
                &mut self.entries,
                &self.rows,
                &self.columns,
                BLOCK,
                self.pool,
            );
            self.rows.clear();
            self.columns.clear();
        }
        true
    }
}
