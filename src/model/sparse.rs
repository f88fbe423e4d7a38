//! The engine's sparse matrix, compressed, with 32-bit indices.
//!
//! An outer vector is a row or a column, whichever the owner stores. Unlike in the `sprs`
//! matrices of the API, they can be appended and removed in place, and need not be sorted.

use perron_kernels::prefetch;
use sprs::{CsMatViewI, SpIndex};

use super::{Error, Result, largest_size};

/// Transposing scatters its entries, so it asks for the place of the entry this far ahead.
const AHEAD: usize = 24;
/// A matrix with fewer entries stays in the cache.
const CACHED: usize = 50_000;

/// A list of sparse outer vectors, stored end to end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SparseMatrix {
    /// Outer vector `k` is `start[k]..start[k + 1]` of `index` and `value`.
    pub start: Vec<u32>,
    pub index: Vec<u32>,
    pub value: Vec<f64>,
}

impl Default for SparseMatrix {
    fn default() -> Self {
        Self {
            start: vec![0],
            index: Vec::new(),
            value: Vec::new(),
        }
    }
}

impl SparseMatrix {
    /// The rows of a caller's matrix, without its zeros.
    pub fn by_row<I: SpIndex, P: SpIndex>(matrix: CsMatViewI<'_, f64, I, P>) -> Result<Self> {
        Self::check_size(
            matrix
                .rows()
                .max(matrix.cols())
                .saturating_add(matrix.nnz()),
        )?;
        let mut vectors = Self::default();
        vectors.start.reserve_exact(matrix.outer_dims());
        vectors.index.reserve_exact(matrix.nnz());
        vectors.value.reserve_exact(matrix.nnz());
        for outer in matrix.outer_iterator() {
            vectors.push_outer(
                outer
                    .iter()
                    .map(|(i, &v)| (i, v))
                    .filter(|&(_, v)| v != 0.0),
            );
        }
        Ok(match matrix.is_csr() {
            true => vectors,
            false => vectors.transposed(matrix.rows()),
        })
    }

    /// Refuses more outer vectors and entries than 32-bit indices reach.
    pub fn check_size(size: usize) -> Result<()> {
        if size > i32::MAX as usize {
            let cause = "the model has more than 2^31 rows, columns and entries";
            return Err(Error::Invalid(cause.into()));
        }
        Ok(())
    }

    pub fn outer_count(&self) -> usize {
        self.start.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.index.len()
    }

    #[inline]
    pub fn range(&self, outer: usize) -> std::ops::Range<usize> {
        self.start[outer] as usize..self.start[outer + 1] as usize
    }

    /// The indices and values of one outer vector.
    #[inline]
    pub fn outer(&self, outer: usize) -> (&[u32], &[f64]) {
        let range = self.range(outer);
        (&self.index[range.clone()], &self.value[range])
    }

    #[inline]
    pub fn entries(&self, outer: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let (index, value) = self.outer(outer);
        index.iter().zip(value).map(|(&i, &v)| (i as usize, v))
    }

    #[inline]
    pub fn dot(&self, outer: usize, dense: &[f64]) -> f64 {
        self.entries(outer).map(|(i, v)| v * dense[i]).sum()
    }

    /// The largest magnitude in an outer vector.
    pub fn largest(&self, outer: usize) -> f64 {
        largest_size(self.entries(outer).map(|entry| entry.1))
    }

    /// Adds an entry to the outer vector that the next [`Self::end_outer`] closes.
    #[inline]
    pub fn push_entry(&mut self, index: usize, value: f64) {
        self.index.push(index as u32);
        self.value.push(value);
    }

    #[inline]
    pub fn end_outer(&mut self) {
        self.start.push(self.index.len() as u32);
    }

    pub fn push_outer(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (index, value) in entries {
            self.push_entry(index, value);
        }
        self.end_outer();
    }

    /// Removes every outer vector and keeps the memory.
    pub fn clear(&mut self) {
        self.start.truncate(1);
        self.index.clear();
        self.value.clear();
    }

    /// Keeps the outer vectors that `keep` accepts, in order.
    pub fn retain_outer(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (mut vectors, mut end, mut from) = (0, 0, 0);
        for outer in 0..self.outer_count() {
            let to = self.start[outer + 1] as usize;
            if keep(outer) {
                self.index.copy_within(from..to, end);
                self.value.copy_within(from..to, end);
                end += to - from;
                vectors += 1;
                self.start[vectors] = end as u32;
            }
            from = to;
        }
        self.start.truncate(vectors + 1);
        self.index.truncate(end);
        self.value.truncate(end);
    }

    /// The same matrix in the other orientation, with sorted outer vectors. Every index
    /// must be below `width`.
    pub fn transposed(&self, width: usize) -> Self {
        let mut result = Self::default();
        self.transpose_into(width, &mut result);
        result
    }

    /// [`Self::transposed`] into memory that the caller owns.
    pub fn transpose_into(&self, width: usize, result: &mut Self) {
        result.fill_transposed(&self.start, &self.index, &self.value, width);
    }

    /// Becomes the transpose of the matrix in these arrays.
    pub fn fill_transposed(&mut self, start: &[u32], index: &[u32], value: &[f64], width: usize) {
        // Counts sit two places up, so that filling leaves each start in place.
        self.start.clear();
        self.start.resize(width + 2, 0);
        for &index in index {
            self.start[index as usize + 2] += 1;
        }
        for outer in 2..width + 2 {
            self.start[outer] += self.start[outer - 1];
        }
        self.index.resize(index.len(), 0);
        self.value.resize(index.len(), 0.0);
        let later = index.get(AHEAD..).filter(|it| it.len() > CACHED);
        let mut later = later.unwrap_or_default().iter();
        for (outer, ends) in start.windows(2).enumerate() {
            let range = ends[0] as usize..ends[1] as usize;
            for (&index, &value) in index[range.clone()].iter().zip(&value[range]) {
                if let Some(&later) = later.next() {
                    let place = self.start[later as usize + 1] as usize;
                    prefetch::<true, _>(&self.index, place);
                    prefetch::<true, _>(&self.value, place);
                }
                let slot = &mut self.start[index as usize + 1];
                self.index[*slot as usize] = outer as u32;
                self.value[*slot as usize] = value;
                *slot += 1;
            }
        }
        self.start.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> SparseMatrix {
        let mut matrix = SparseMatrix::default();
        matrix.push_outer([(0, 1.0), (2, 2.0)]);
        matrix.push_outer([]);
        matrix.push_outer([(1, 3.0), (2, 4.0)]);
        matrix
    }

    proptest::proptest! {
        #![proptest_config(crate::model::seeded(200))]
        #[test]
        fn transposing_agrees_with_a_dense_matrix(
            dense in proptest::collection::vec([-1..2, -1..2, -9..9, 0..1], 0..6),
        ) {
            let compressed = |vectors: Vec<Vec<i32>>| {
                let mut matrix = SparseMatrix::default();
                for vector in vectors {
                    matrix.push_outer(vector.into_iter().map(f64::from).enumerate().filter(|it| it.1 != 0.0));
                }
                matrix
            };
            let by_row = compressed(dense.iter().map(|row| row.to_vec()).collect());
            let by_column = compressed((0..4).map(|j| dense.iter().map(|row| row[j]).collect()).collect());
            proptest::prop_assert_eq!(by_row.transposed(4), by_column);
        }
    }

    #[test]
    fn retaining_keeps_order() {
        let mut matrix = sample();
        matrix.retain_outer(|outer| outer != 0);
        assert_eq!(matrix.start, [0, 0, 2]);
        assert_eq!(matrix.outer(1), (&[1, 2][..], &[3.0, 4.0][..]));
    }
}
