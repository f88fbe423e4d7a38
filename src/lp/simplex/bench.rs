//! The simplex's parts as benches and the allocation test reach them.

use super::{Limits, LpStatus, Simplex};
use crate::lp::lu::Packed;
use crate::model::{BasisStatus, ColumnIndex, Control, Problem, Program, SparseMatrix};

/// A linear program at its optimal basis.
pub struct Solved {
    simplex: Simplex,
    control: Control,
    basis: Vec<BasisStatus>,
    /// The basic columns, with their optimal values.
    basic_columns: Vec<(usize, f64)>,
    column: Packed<1>,
    cut: SparseMatrix,
    keep: Vec<bool>,
}

impl Solved {
    /// Solves the relaxation without presolve; `None` unless it has an optimum
    /// with some column basic.
    pub fn new(program: &Program) -> Option<Self> {
        let (mut simplex, control) = (
            Simplex::new(&Problem::from_program(program)),
            Control::default(),
        );
        if simplex.solve(Limits::NONE, &control) != LpStatus::Optimal {
            return None;
        }
        let basis = simplex.statuses().to_vec();
        let values = simplex.values().iter().copied().enumerate();
        let basic_columns: Vec<_> = values
            .filter(|&(j, _)| basis[j] == BasisStatus::Basic)
            .collect();
        let mut keep = vec![true; simplex.row_count()];
        keep.push(false);
        let (column, cut) = Default::default();
        (!basic_columns.is_empty()).then_some(Self {
            simplex,
            control,
            basis,
            basic_columns,
            column,
            cut,
            keep,
        })
    }

    /// Factors the basis.
    pub fn factor(&mut self) -> usize {
        let Simplex {
            factor, lp, basics, ..
        } = &mut self.simplex;
        factor.factor(&lp.columns, &basics.variable).len()
    }

    /// Solves with the basis for the `turn`th column, and returns the nonzeros.
    pub fn solve_column(&mut self, turn: usize) -> usize {
        let Simplex { factor, lp, .. } = &mut self.simplex;
        factor.load::<1>(0, lp.columns.entries(turn % lp.column_count));
        factor.ftran(&mut self.column);
        self.column.len()
    }

    /// Computes the `turn`th row of the inverse, and returns the nonzeros.
    pub fn solve_row(&mut self, turn: usize) -> usize {
        let position = turn % self.simplex.row_count();
        self.simplex
            .factor
            .btran_leaving(position, &mut self.column);
        self.column.len()
    }

    /// What a tree does at a node: tries a bound on the `turn`th basic column, imposes
    /// it and solves, swaps it for a row and solves, then restores the optimal basis.
    /// Returns the pivots made.
    pub fn branch(&mut self, turn: usize) -> u64 {
        let (simplex, control) = (&mut self.simplex, &self.control);
        let (column, value) = self.basic_columns[turn % self.basic_columns.len()];
        let ((lower, upper), before) = (
            simplex.column_bounds(ColumnIndex(column)),
            simplex.iterations(),
        );
        let below = (value.ceil() - 1.0).max(lower);
        simplex.try_bounds(
            ColumnIndex(column),
            lower,
            below,
            Limits {
                iterations: 10,
                ..Limits::NONE
            },
            control,
        );
        simplex.set_column_bounds(ColumnIndex(column), lower, below);
        simplex.solve(Limits::NONE, control);
        simplex.set_column_bounds(ColumnIndex(column), lower, upper);

        self.cut.clear();
        self.cut.push_outer([(column, 1.0)]);
        simplex.add_rows(
            &self.cut,
            &[(value.floor() + 1.0).min(upper)],
            &[f64::INFINITY],
        );
        simplex.solve(Limits::NONE, control);
        simplex.delete_rows(&self.keep);

        simplex.load_statuses(&self.basis);
        simplex.solve(Limits::NONE, control);
        simplex.iterations() - before
    }
}
