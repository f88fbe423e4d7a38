//! Lemke's basis for a sparse `M`: the simplex's LU factors, updated at each pivot.

use super::{Basis, Point};
use crate::lp::lu::{Factor, Packed};
use crate::model::{Control, Counter, SparseMatrix};

pub(super) struct Factored<'a> {
    /// `[I  −M  −d]`, one outer vector a variable.
    columns: SparseMatrix,
    /// `q`, with its coefficients of `ε`.
    sides: Vec<[f64; 2]>,
    factor: Factor,
    solved: Packed<1>,
    control: &'a Control,
}

impl<'a> Factored<'a> {
    pub fn new(rows: &SparseMatrix, covering: &[f64], start: &Point, control: &'a Control) -> Self {
        let order = covering.len();
        let by_column = rows.transposed(order);
        let mut columns = SparseMatrix::default();
        (0..order).for_each(|row| columns.push_outer([(row, 1.0)]));
        for column in 0..order {
            columns.push_outer(by_column.entries(column).map(|(row, value)| (row, -value)));
        }
        columns.push_outer(covering.iter().map(|cover| -cover).enumerate());
        let mut factor = Factor::default();
        factor.factor(&columns, &start.variables);
        Self {
            columns,
            sides: start.values.clone(),
            factor,
            solved: Packed::default(),
            control,
        }
    }

    /// Factors the basis afresh and recomputes the point from the data.
    fn refactor(&mut self, point: &mut Point) -> bool {
        self.control.add(Counter::Factorizations, 1);
        if !self
            .factor
            .factor(&self.columns, &point.variables)
            .is_empty()
        {
            return false;
        }
        point.values.fill([0.0; 2]);
        for (part, least) in [0.0, f64::NEG_INFINITY].into_iter().enumerate() {
            self.factor
                .load::<1>(0, self.sides.iter().map(|side| side[part]).enumerate());
            self.factor.ftran(&mut self.solved);
            for (position, value) in self.solved.first() {
                point.values[position][part] = value.max(least);
            }
        }
        true
    }
}

impl Basis for Factored<'_> {
    fn rates(&mut self, entering: usize, rates: &mut Vec<(usize, f64)>) {
        self.factor.load::<1>(0, self.columns.entries(entering));
        self.factor.ftran_entering(&mut self.solved);
        rates.clear();
        rates.extend(self.solved.first());
    }

    fn pivot(&mut self, position: usize, _: usize, pivot: f64, point: &mut Point) -> bool {
        if self.factor.is_stale(4 * self.sides.len()) {
            return self.refactor(point);
        }
        self.factor.btran_leaving(position, &mut self.solved);
        self.factor.replace(position, pivot);
        true
    }
}
