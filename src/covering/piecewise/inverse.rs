//! The dense inverse of the small square that a basis leaves: tight rows by basic sites.

use perron_kernels::axpy;

use crate::model::tolerance;

/// One row for each basic site, one column for each tight row.
#[derive(Debug, Default)]
pub(super) struct Inverse {
    order: usize,
    stride: usize,
    cells: Vec<f64>,
}

impl Inverse {
    pub fn copy_from(&mut self, other: &Self) {
        (self.order, self.stride) = (other.order, other.stride);
        self.cells.clone_from(&other.cells);
    }

    pub fn clear(&mut self) {
        self.order = 0;
        self.cells.clear();
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.stride..][..self.order]
    }

    fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.stride..][..self.order]
    }

    /// Sets `result` to the inverse times a vector with these nonzeros.
    pub fn times_sparse(&self, entries: &[(usize, f64)], result: &mut Vec<f64>) {
        let product = |row: &[f64]| entries.iter().map(|&(at, a)| a * row[at]).sum::<f64>();
        result.clear();
        result.extend((0..self.order).map(|row| product(self.row(row))));
    }

    /// Takes `factor(row, its cells)` times `pivot_row` from every row.
    fn eliminate(&mut self, pivot_row: &[f64], mut factor: impl FnMut(usize, &mut [f64]) -> f64) {
        for row in 0..self.order {
            let cells = self.row_mut(row);
            let factor = factor(row, cells);
            if factor.abs() > tolerance::INVERSE_NOISE {
                axpy(cells, -factor, pivot_row);
            }
        }
    }

    /// A new tight row takes `column`; `image` is that row times the inverse.
    pub fn replace_tight(&mut self, column: usize, image: &mut [f64]) {
        let pivot = image[column];
        image[column] -= 1.0;
        self.eliminate(image, |_, cells| cells[column] / pivot);
    }

    /// A new basic site takes `row`, whose cells are `old`; `image` is the inverse times
    /// the site's column.
    pub fn replace_site(&mut self, row: usize, old: &mut [f64], image: &[f64]) {
        old.iter_mut().for_each(|cell| *cell /= image[row]);
        self.eliminate(old, |other, _| image[other]);
        self.row_mut(row).copy_from_slice(old);
    }

    /// Adds a tight row and a basic site, given their images and the pivot between them.
    pub fn grow(&mut self, row_image: &mut Vec<f64>, site_image: &[f64], pivot: f64) {
        let last = self.order;
        if last == self.stride {
            let stride = (last + last / 4 + 8).next_multiple_of(8);
            let mut cells = vec![0.0; last * stride];
            for row in 0..last {
                cells[row * stride..][..last].copy_from_slice(self.row(row));
            }
            (self.cells, self.stride) = (cells, stride);
        }
        self.order += 1;
        self.cells.resize(self.order * self.stride, 0.0);
        row_image.push(-1.0);
        row_image.iter_mut().for_each(|cell| *cell /= -pivot);
        self.eliminate(row_image, |row, cells| {
            cells[last] = 0.0;
            site_image.get(row).copied().unwrap_or(0.0)
        });
        self.row_mut(last).copy_from_slice(row_image);
    }

    /// Removes `row`, whose cells are `old`, and `column`. The last ones take their places.
    pub fn shrink(&mut self, row: usize, old: &[f64], column: usize) {
        self.eliminate(old, |_, cells| cells[column] / old[column]);
        let (last, stride) = (self.order - 1, self.stride);
        (self.cells).copy_within(last * stride..(last + 1) * stride, row * stride);
        self.cells.truncate(last * stride);
        for cells in self.cells.chunks_exact_mut(stride) {
            cells[column] = cells[last];
        }
        self.order = last;
    }

    /// Inverts in place the matrix whose row `r` is written by `fill(r, zeros)`, by
    /// Gauss-Jordan steps that skip zeros. Returns whether it is regular.
    pub fn invert(&mut self, order: usize, mut fill: impl FnMut(usize, &mut [f64])) -> bool {
        (self.order, self.stride) = (order, (order + 8).next_multiple_of(8));
        self.cells.clear();
        self.cells.resize(order * self.stride, 0.0);
        (0..order).for_each(|row| fill(row, self.row_mut(row)));
        let (mut swaps, mut pivot_row) = (Vec::with_capacity(order), Vec::new());
        for step in 0..order {
            let (mut best, mut largest) = (step, 0.0);
            for (column, cell) in self.row(step).iter().enumerate().skip(step) {
                if cell.abs() > largest {
                    (best, largest) = (column, cell.abs());
                }
            }
            if largest <= tolerance::INVERSE_PIVOT {
                return false;
            }
            swaps.push(best);
            pivot_row.clear();
            pivot_row.extend_from_slice(self.row(step));
            pivot_row.swap(step, best);
            let scale = 1.0 / std::mem::replace(&mut pivot_row[step], 1.0);
            pivot_row.iter_mut().for_each(|cell| *cell *= scale);
            self.eliminate(&pivot_row, |_, cells| {
                cells.swap(step, best);
                std::mem::take(&mut cells[step])
            });
            self.row_mut(step).copy_from_slice(&pivot_row);
        }
        for (step, &other) in swaps.iter().enumerate().rev().filter(|it| it.0 != *it.1) {
            let (before, after) = self.cells.split_at_mut(other * self.stride);
            before[step * self.stride..][..order].swap_with_slice(&mut after[..order]);
        }
        true
    }
}
