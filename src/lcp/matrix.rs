//! What the solvers ask of `M`, whichever way it is stored.

use perron_kernels::SparseView;
use rayon::ThreadPool;

use crate::model::{Control, Lcp, LcpMatrix};

impl Lcp {
    /// The stored values of a row; a sparse row leaves its zeros out.
    pub(super) fn row_values(&self, row: usize) -> &[f64] {
        match &self.matrix {
            LcpMatrix::Dense(entries) => &entries[row * self.order()..][..self.order()],
            LcpMatrix::Sparse(rows) => rows.outer(row).1,
        }
    }

    /// Calls `visit(column, value)` for each stored entry of a row.
    #[inline]
    pub(super) fn for_row(&self, row: usize, mut visit: impl FnMut(usize, f64)) {
        match &self.matrix {
            LcpMatrix::Dense(_) => {
                let entries = self.row_values(row).iter().enumerate();
                entries.for_each(|(column, &value)| visit(column, value));
            }
            LcpMatrix::Sparse(rows) => rows
                .entries(row)
                .for_each(|(column, value)| visit(column, value)),
        }
    }

    /// `out = M x`.
    pub(super) fn product(&self, x: &[f64], out: &mut [f64], pool: Option<&ThreadPool>) {
        match &self.matrix {
            LcpMatrix::Dense(entries) => perron_kernels::dense_product(entries, x, out, pool),
            LcpMatrix::Sparse(rows) => {
                let view = SparseView {
                    start: &rows.start,
                    index: &rows.index,
                    value: &rows.value,
                };
                perron_kernels::sparse_product(view, x, out, pool);
            }
        }
    }

    /// `Mᵀy`.
    pub(super) fn transposed_product(&self, y: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.order()];
        match &self.matrix {
            LcpMatrix::Dense(entries) => {
                perron_kernels::dense_transposed_product(entries, y, &mut out)
            }
            LcpMatrix::Sparse(rows) => {
                for (row, &factor) in y.iter().enumerate() {
                    rows.entries(row)
                        .for_each(|(column, value)| out[column] += factor * value);
                }
            }
        }
        out
    }

    /// The solve's pool, unless `M` is too small to be worth starting it for.
    pub(super) fn pool<'a>(&self, control: &'a Control) -> Option<&'a ThreadPool> {
        const THREADED_ENTRIES: usize = 1 << 17;
        let entries = match &self.matrix {
            LcpMatrix::Dense(entries) => entries.len(),
            LcpMatrix::Sparse(rows) => rows.entry_count(),
        };
        (entries >= THREADED_ENTRIES)
            .then(|| control.pool())
            .flatten()
    }
}
