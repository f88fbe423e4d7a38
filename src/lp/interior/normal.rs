//! The linear system of each step: `Aᵀ dy − Θ⁻¹ dx = h` and `A dx = r`, for a positive diagonal `Θ`.
//!
//! Eliminating `dx` leaves the normal equations, in `A Θ Aᵀ`. A long column would fill those in, so
//! it keeps an equation of its own. The matrix is then quasi-definite (Vanderbei, 1995), and is
//! factored in whatever order is sparsest. Regularisation (Saunders, 1996) keeps its pivots from
//! zero, and refinement takes that error out again.

use perron_kernels::{Cholesky, Crew, Ordering, Pattern};

use super::standard::StandardForm;
use crate::model::{Control, SparseMatrix, tolerance};

/// A longer column keeps its own equation.
pub(super) const LONGEST_ELIMINATED: usize = 30;

/// The most that a product of two entries takes in the layout and in the search for an ordering.
const BYTES_A_PRODUCT: f64 = 24.0;

/// The pattern of the matrix, and where each product of two entries of a column goes in it.
pub(super) struct Layout {
    /// The rows, then the long columns. The diagonal is the last entry of each.
    pub pattern: Pattern,
    long: Vec<u32>,
    /// For each short column in turn, for each entry, for each entry up to that one.
    places: Vec<u32>,
}

impl Layout {
    /// `None` if the pattern is too large for its indices or for `most_bytes`, or the solve is stopped.
    pub fn new(form: &StandardForm, most_bytes: f64, control: &Control) -> Option<Self> {
        let (columns, row_count) = (&form.columns, form.side.len());
        let (mut long, mut first_place, mut count) = (Vec::new(), Vec::new(), 0);
        for column in 0..columns.outer_count() {
            first_place.push(count);
            match columns.range(column).len() {
                len if len > LONGEST_ELIMINATED => long.push(column as u32),
                len => count += len * (len + 1) / 2,
            }
        }
        SparseMatrix::check_size(2 * (count + columns.entry_count() + row_count)).ok()?;
        (BYTES_A_PRODUCT * count as f64 <= most_bytes).then_some(())?;
        let rows = columns.transposed(row_count);
        let (mut start, mut index, mut places) = (vec![0], Vec::new(), vec![0; count]);
        // One more than the place at which each row was last met.
        let mut met = vec![0; row_count];
        let mut diagonal = Vec::new();
        for row in 0..row_count {
            (!control.should_stop_at(row)).then_some(())?;
            let row_start = index.len() as u32;
            diagonal.clear();
            for &column in rows.outer(row).0 {
                let (own, next) = (
                    columns.outer(column as usize).0,
                    &mut first_place[column as usize],
                );
                if own.len() > LONGEST_ELIMINATED {
                    continue;
                }
                for &other in own.iter().take_while(|&&it| (it as usize) < row) {
                    if met[other as usize] <= row_start {
                        index.push(other);
                        met[other as usize] = index.len() as u32;
                    }
                    places[*next] = met[other as usize] - 1;
                    *next += 1;
                }
                diagonal.push(*next);
                *next += 1;
            }
            diagonal
                .iter()
                .for_each(|&it| places[it] = index.len() as u32);
            index.push(row as u32);
            start.push(index.len() as u32);
        }
        for (&column, own) in long.iter().zip(row_count as u32..) {
            index.extend(columns.outer(column as usize).0.iter().chain([&own]));
            start.push(index.len() as u32);
        }
        Some(Self {
            pattern: Pattern { start, index },
            long,
            places,
        })
    }

    pub fn product_count(&self) -> usize {
        self.places.len()
    }

    fn diagonal(&self, row: usize) -> usize {
        self.pattern.start[row + 1] as usize - 1
    }
}

pub(super) struct NormalEquations<'a> {
    layout: &'a Layout,
    cholesky: Cholesky,
    matrix: Vec<f64>,
    /// By column. [`Self::factor`] sets those of the long columns to zero.
    pub theta: Vec<f64>,
    /// `Θ⁻¹` of each long column.
    long_diagonal: Vec<f64>,
    /// The right-hand side and then the solution, in the order of the pattern.
    unknowns: Vec<f64>,
}

impl<'a> NormalEquations<'a> {
    pub fn new(form: &StandardForm, layout: &'a Layout, ordering: &Ordering) -> Self {
        Self {
            layout,
            cholesky: Cholesky::new(&layout.pattern, ordering, form.side.len()),
            matrix: vec![0.0; layout.pattern.index.len()],
            theta: vec![1.0; form.cost.len()],
            long_diagonal: vec![0.0; layout.long.len()],
            unknowns: vec![0.0; layout.pattern.order()],
        }
    }

    /// Factors under `theta`. Returns false if it was stopped.
    pub fn factor(&mut self, form: &StandardForm, crew: Crew) -> bool {
        let (layout, matrix, row_count) = (self.layout, &mut self.matrix[..], form.side.len());
        matrix.fill(0.0);
        let share = tolerance::LONG_COLUMN_REGULARISATION;
        for (k, &column) in layout.long.iter().enumerate() {
            let theta = std::mem::take(&mut self.theta[column as usize]);
            let values = form.columns.outer(column as usize).1;
            let own = layout.diagonal(row_count + k);
            matrix[own - values.len()..own].copy_from_slice(values);
            (matrix[own], self.long_diagonal[k]) = (-theta.recip(), theta.recip());
            for (row, a) in form.columns.entries(column as usize) {
                matrix[layout.diagonal(row)] += share * theta * a * a;
            }
        }
        let mut places = layout.places.iter();
        for (column, &theta) in self.theta.iter().enumerate().filter(|it| *it.1 != 0.0) {
            let values = form.columns.outer(column).1;
            for (k, a) in values.iter().enumerate() {
                for (b, &place) in values[..=k].iter().zip(&mut places) {
                    matrix[place as usize] += theta * a * b;
                }
            }
        }
        (0..row_count).for_each(|row| {
            matrix[layout.diagonal(row)] *= 1.0 + tolerance::DIAGONAL_REGULARISATION
        });
        self.cholesky.factor(matrix, crew)
    }

    pub fn solve(
        &mut self,
        form: &StandardForm,
        (h, r): (&[f64], &[f64]),
        dx: &mut [f64],
        dy: &mut [f64],
    ) {
        let (of_rows, of_long) = self.unknowns.split_at_mut(r.len());
        of_rows.copy_from_slice(r);
        for (column, (theta, h)) in form
            .each_column()
            .zip(self.theta.iter().zip(h))
            .filter(|it| *it.1.0 != 0.0)
        {
            let weight = theta * h;
            column.for_each(|(row, a)| of_rows[row] += weight * a);
        }
        (of_long.iter_mut().zip(&self.layout.long))
            .for_each(|(it, &column)| *it = h[column as usize]);
        self.cholesky.solve(&mut self.unknowns);
        dy.copy_from_slice(&self.unknowns[..r.len()]);
        let terms = dx.iter_mut().zip(&self.theta).zip(h);
        for (column, ((dx, theta), h)) in
            form.each_column().zip(terms).filter(|it| *it.1.0.1 != 0.0)
        {
            *dx = theta * column.fold(-h, |sum, (row, a)| sum + a * dy[row]);
        }
        let of_long = self.layout.long.iter().zip(&self.unknowns[r.len()..]);
        of_long.for_each(|(&column, &value)| dx[column as usize] = value);
    }

    /// What a solution leaves of `h`. For the short columns that is zero, by the making of `dx`.
    pub fn miss_of_columns(
        &self,
        form: &StandardForm,
        h: &[f64],
        (dx, dy): (&[f64], &[f64]),
        miss: &mut [f64],
    ) {
        miss.fill(0.0);
        for (&column, diagonal) in self.layout.long.iter().zip(&self.long_diagonal) {
            let column = column as usize;
            miss[column] = h[column] - form.columns.dot(column, dy) + diagonal * dx[column];
        }
    }
}
