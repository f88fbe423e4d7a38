//! A linear complementarity problem, with its matrix dense or sparse.

use sprs::{CsMatViewI, SpIndex};

use super::{Error, Result, SparseMatrix, merge_terms};

/// The problem of finding `u ≥ 0` with `w = M u + q ≥ 0` and `uᵀw = 0`.
#[derive(Clone, Debug, PartialEq)]
pub struct Lcp {
    pub(crate) matrix: LcpMatrix,
    pub(crate) q: Vec<f64>,
}

/// The square matrix `M`, by row in either form.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LcpMatrix {
    Dense(Vec<f64>),
    Sparse(SparseMatrix),
}

impl Lcp {
    /// Takes `M` as its rows, end to end.
    ///
    /// # Errors
    /// [`Error::Invalid`] when the sizes disagree or a value is not finite.
    pub fn dense(matrix: Vec<f64>, q: Vec<f64>) -> Result<Self> {
        if q.len().checked_mul(q.len()) != Some(matrix.len()) {
            return Err(Error::Invalid(format!(
                "M has {} entries, but q has {} and M must be square",
                matrix.len(),
                q.len()
            )));
        }
        Self::checked(LcpMatrix::Dense(matrix), q)
    }

    /// Takes `M` as a sparse matrix, stored by row or by column.
    ///
    /// # Errors
    /// [`Error::Invalid`] when the sizes disagree or a value is not finite.
    pub fn sparse<I: SpIndex, P: SpIndex>(
        matrix: CsMatViewI<'_, f64, I, P>,
        q: Vec<f64>,
    ) -> Result<Self> {
        let order = q.len();
        if matrix.shape() != (order, order) {
            let (rows, columns) = matrix.shape();
            return Err(Error::Invalid(format!(
                "M is {rows} by {columns}, but q has {order} entries"
            )));
        }
        Self::checked(LcpMatrix::Sparse(SparseMatrix::by_row(matrix)?), q)
    }

    /// Takes each row's terms, in any order, and its entry of `q`.
    pub(crate) fn from_rows(rows: Vec<(Vec<(usize, f64)>, f64)>) -> Result<Self> {
        let (order, mut matrix, mut q) = (rows.len(), SparseMatrix::default(), Vec::new());
        for (mut terms, constant) in rows {
            if let Some((column, _)) = terms.iter().find(|term| term.0 >= order) {
                return Err(Error::Invalid(format!(
                    "variable {column} has no complement: there are {order} expressions"
                )));
            }
            merge_terms(&mut terms);
            SparseMatrix::check_size(order + matrix.entry_count() + terms.len())?;
            matrix.push_outer(terms);
            q.push(constant);
        }
        Self::checked(LcpMatrix::Sparse(matrix), q)
    }

    /// The number of variables.
    pub fn order(&self) -> usize {
        self.q.len()
    }

    fn checked(matrix: LcpMatrix, q: Vec<f64>) -> Result<Self> {
        let entries = match &matrix {
            LcpMatrix::Dense(entries) => entries,
            LcpMatrix::Sparse(rows) => &rows.value,
        };
        if entries.iter().chain(&q).any(|value| !value.is_finite()) {
            return Err(Error::Invalid(
                "an entry of M or q is not a finite number".into(),
            ));
        }
        Ok(Self { matrix, q })
    }
}
