//! A linear complementarity problem, with its matrix dense or sparse.

use super::{Error, Result, SparseMatrix};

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
    pub fn sparse(matrix: sprs::CsMatView<'_, f64>, q: Vec<f64>) -> Result<Self> {
        let order = q.len();
        if matrix.shape() != (order, order) {
            let (rows, columns) = matrix.shape();
            return Err(Error::Invalid(format!(
                "M is {rows} by {columns}, but q has {order} entries"
            )));
        }
        if order + matrix.nnz() > i32::MAX as usize {
            return Err(Error::Invalid("M has more than 2^31 entries".into()));
        }
        let mut lanes = SparseMatrix::default();
        lanes.start.reserve_exact(order);
        lanes.index.reserve_exact(matrix.nnz());
        lanes.value.reserve_exact(matrix.nnz());
        for lane in matrix.outer_iterator() {
            lanes.push_lane(lane.iter().map(|(i, &v)| (i, v)).filter(|&(_, v)| v != 0.0));
        }
        let rows = if matrix.is_csr() {
            lanes
        } else {
            lanes.transposed(order)
        };
        Self::checked(LcpMatrix::Sparse(rows), q)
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
