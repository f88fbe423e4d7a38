//! Adding many variables or rows at once, at about the cost of copying them.
//!
//! Entries are checked as they are copied, a cache's worth at a time and without a
//! branch on each. Only a matrix that is not already sorted, free of duplicates and
//! free of zeros takes a second pass.

use std::ops::Range;

use perron_kernels::all_finite_nonzero;
use sprs::{CompressedStorage, CsMatViewI, SpIndex};

use super::Model;
use crate::model::{Error, Result, SparseMatrix, checked_bounds, merge_terms, tolerance};

/// Entries that are copied and then checked while they are still in the first cache.
const BLOCK: usize = 2048;

/// Whole arrays and matrices. Sizes that disagree give [`Error::Invalid`].
impl Model {
    /// Adds one variable for each entry of the slices, and returns their indices.
    pub fn add_variables(
        &mut self,
        cost: &[f64],
        lower: &[f64],
        upper: &[f64],
        integer: &[bool],
    ) -> Result<Range<usize>> {
        let (first, count) = (self.program.cost.len(), cost.len());
        check_length("lower bounds", lower.len(), count)?;
        check_length("upper bounds", upper.len(), count)?;
        check_length("integer marks", integer.len(), count)?;
        self.program.check_size(count)?;
        check_bounds("variable", first, lower, upper)?;
        if let Some(k) = first_failure(cost.iter().map(|cost| cost.is_finite())) {
            return Err(fault("variable", first + k, "a cost that is not finite"));
        }
        if self.program.exact_objective.is_some() && cost.iter().any(|&cost| cost != 0.0) {
            self.check_objective_not_rounded()?;
        }
        let program = &mut self.program;
        program.cost.extend(cost);
        extend_bounds(&mut program.column_lower, lower, upper, -1.0);
        extend_bounds(&mut program.column_upper, upper, lower, 1.0);
        program.integer.extend(integer);
        program.column_names.push_numbered('x', count);
        Ok(first..first + count)
    }

    /// Adds the rows `lower ≤ matrix x ≤ upper`, and returns their indices. The matrix
    /// has a column for each variable. One stored by row is the fastest to take.
    ///
    /// ```
    /// use perron::{Model, Options, sprs::CsMat};
    ///
    /// let mut model = Model::new();
    /// model.add_variables(&[3.0, 2.0, 2.0], &[0.0; 3], &[1.0; 3], &[true; 3])?;
    /// let covers = CsMat::new((2, 3), vec![0, 2, 4], vec![0, 1, 0, 2], vec![1.0; 4]);
    /// model.add_rows(covers.view(), &[1.0; 2], &[f64::INFINITY; 2])?;
    /// assert_eq!(model.solve(&Options::default())?.values, Some(vec![1.0, 0.0, 0.0]));
    /// # Ok::<(), perron::Error>(())
    /// ```
    pub fn add_rows<I: SpIndex, P: SpIndex>(
        &mut self,
        matrix: CsMatViewI<'_, f64, I, P>,
        lower: &[f64],
        upper: &[f64],
    ) -> Result<Range<usize>> {
        check_length("matrix rows", matrix.rows(), lower.len())?;
        check_length("matrix columns", matrix.cols(), self.program.cost.len())?;
        let (storage, starts) = (matrix.storage(), matrix.proper_indptr());
        self.add_compressed_rows(
            storage,
            &starts,
            matrix.indices(),
            matrix.data(),
            lower,
            upper,
        )
    }

    /// [`Self::add_rows`] for a matrix in plain arrays. Row `k`, or column `k` if it is
    /// stored by column, is `starts[k]..starts[k + 1]` of `indices` and `values`. The
    /// entries of each may come in any order, and those in one place are summed.
    #[doc(hidden)]
    pub fn add_compressed_rows<I: SpIndex, P: SpIndex>(
        &mut self,
        storage: CompressedStorage,
        starts: &[P],
        indices: &[I],
        values: &[f64],
        lower: &[f64],
        upper: &[f64],
    ) -> Result<Range<usize>> {
        let (count, width) = (lower.len(), self.program.cost.len());
        let by_row = storage == CompressedStorage::CSR;
        let (vectors, limit) = if by_row {
            (count, width)
        } else {
            (width, count)
        };
        check_length("starts", starts.len(), vectors + 1)?;
        check_length("indices", indices.len(), values.len())?;
        self.program.check_size(count + values.len())?;
        let (start, index, is_sorted) = copy_pattern(starts, indices, limit)?;
        let (mut rows, mut is_tidy) = (SparseMatrix::default(), is_sorted);
        if by_row {
            (rows.start, rows.index) = (start, index);
            rows.value.reserve_exact(values.len());
            for block in values.chunks(BLOCK) {
                rows.value.extend_from_slice(block);
                is_tidy &= all_finite_nonzero(block);
            }
        } else {
            is_tidy &= all_finite_nonzero(values);
            rows.fill_transposed(&start, &index, values, count);
        }
        self.push_rows(rows, is_tidy, lower, upper)
    }

    /// [`Self::add_rows`] for a dense matrix, given as its rows end to end.
    pub fn add_dense_rows(
        &mut self,
        matrix: &[f64],
        lower: &[f64],
        upper: &[f64],
    ) -> Result<Range<usize>> {
        let (count, width) = (lower.len(), self.program.cost.len());
        check_length("matrix entries", matrix.len(), count.saturating_mul(width))?;
        let (mut rows, mut is_tidy) = (SparseMatrix::default(), true);
        // A matrix that starts full is likely to stay so. If there is no room, it grows.
        if all_finite_nonzero(&matrix[..matrix.len().min(BLOCK)]) {
            rows.index.try_reserve_exact(matrix.len()).ok();
            rows.value.try_reserve_exact(matrix.len()).ok();
        }
        for row in (0..count).map(|i| &matrix[i * width..][..width]) {
            if all_finite_nonzero(row) {
                rows.index.extend(0..width as u32);
                rows.value.extend_from_slice(row);
                rows.end_outer();
            } else {
                is_tidy &= all(row.iter().map(|value| value.is_finite()));
                rows.push_outer(row.iter().copied().enumerate().filter(|it| it.1 != 0.0));
            }
            self.program.check_size(count + rows.entry_count())?;
        }
        self.push_rows(rows, is_tidy, lower, upper)
    }

    /// `is_tidy` says that the rows are sorted and finite, with no zeros or duplicates.
    fn push_rows(
        &mut self,
        mut rows: SparseMatrix,
        mut is_tidy: bool,
        lower: &[f64],
        upper: &[f64],
    ) -> Result<Range<usize>> {
        let (first, count) = (self.program.row_lower.len(), lower.len());
        check_length("upper bounds", upper.len(), count)?;
        check_bounds("row", first, lower, upper)?;
        if !is_tidy {
            rows = tidied(&rows);
            is_tidy = rows.value.iter().all(|value| value.is_finite());
        }
        if !is_tidy {
            let is_finite = |row| rows.outer(row).1.iter().all(|value| value.is_finite());
            let row = first + (0..count).take_while(|&row| is_finite(row)).count();
            return Err(fault("row", row, "a coefficient that is not finite"));
        }

        let program = &mut self.program;
        append(&mut program.rows, rows);
        extend_bounds(&mut program.row_lower, lower, upper, -1.0);
        extend_bounds(&mut program.row_upper, upper, lower, 1.0);
        program.row_names.push_numbered('c', count);
        Ok(first..first + count)
    }
}

/// The starts and the indices, each below `limit`, and whether every outer vector's indices rise.
fn copy_pattern<I: SpIndex, P: SpIndex>(
    starts: &[P],
    indices: &[I],
    limit: usize,
) -> Result<(Vec<u32>, Vec<u32>, bool)> {
    let start: Vec<u32> = starts.iter().map(narrow).collect();
    if start[0] != 0 || start[start.len() - 1] as usize != indices.len() || !start.is_sorted() {
        return Err(Error::Invalid(format!(
            "the matrix's starts must rise from 0 to its {} entries",
            indices.len()
        )));
    }
    let mut index = Vec::with_capacity(indices.len());
    let (mut outside, mut falls) = (0, 0);
    for indices in indices.chunks(BLOCK) {
        let from = index.len().saturating_sub(1);
        index.extend(indices.iter().map(narrow));
        let block = &index[from..];
        outside |= u32::from(block[0] >= limit as u32);
        for (&before, &next) in block.iter().zip(&block[1..]) {
            outside |= u32::from(next >= limit as u32);
            falls += u32::from(before >= next);
        }
    }
    if outside > 0 {
        let place = index.iter().take_while(|&&it| it < limit as u32).count();
        return Err(Error::Invalid(format!(
            "entry {place} of the matrix has the index {:?}, which is outside 0..{limit}",
            indices[place]
        )));
    }
    // In sorted outer vectors, an index fails to rise only where an outer vector begins.
    for outer in start.windows(2).filter(|it| 0 < it[0] && it[0] < it[1]) {
        falls -= u32::from(index[outer[0] as usize - 1] >= index[outer[0] as usize]);
    }
    Ok((start, index, falls == 0))
}

/// An index that is negative or past 32 bits stays out of every range.
fn narrow<I: SpIndex>(index: &I) -> u32 {
    index.to_u32().unwrap_or(u32::MAX)
}

fn tidied(rows: &SparseMatrix) -> SparseMatrix {
    let (mut tidy, mut terms) = (SparseMatrix::default(), Vec::new());
    tidy.index.reserve(rows.entry_count());
    tidy.value.reserve(rows.entry_count());
    for row in 0..rows.outer_count() {
        terms.extend(rows.entries(row));
        merge_terms(&mut terms);
        tidy.push_outer(terms.drain(..));
    }
    tidy
}

fn append(rows: &mut SparseMatrix, more: SparseMatrix) {
    if rows.outer_count() == 0 {
        *rows = more;
    } else {
        let before = rows.entry_count() as u32;
        (rows.start).extend(more.start[1..].iter().map(|start| before + start));
        rows.index.extend(more.index);
        rows.value.extend(more.value);
    }
}

/// Appends bounds, of which those far enough out on the side of `sign` are none, unless
/// they equal the `opposite` one.
fn extend_bounds(bounds: &mut Vec<f64>, more: &[f64], opposite: &[f64], sign: f64) {
    bounds.extend(
        more.iter()
            .zip(opposite)
            .map(|(&bound, &other)| match sign * bound {
                tolerance::INFINITE.. if bound != other => sign * f64::INFINITY,
                _ => bound,
            }),
    );
}

fn check_bounds(kind: &str, first: usize, lower: &[f64], upper: &[f64]) -> Result<()> {
    let pairs = lower.iter().zip(upper);
    let sound = pairs.map(|(&lower, &upper)| (lower < f64::INFINITY) & (upper > f64::NEG_INFINITY));
    first_failure(sound).map_or(Ok(()), |k| {
        let checked = checked_bounds(lower[k], upper[k]);
        checked.map(drop).map_err(|it| fault(kind, first + k, it))
    })
}

/// [`Iterator::all`] without its early exit, so that the loop runs on SIMD outer vectors.
fn all(tests: impl Iterator<Item = bool>) -> bool {
    tests.fold(true, |all, test| all & test)
}

fn first_failure(mut tests: impl Iterator<Item = bool> + Clone) -> Option<usize> {
    match all(tests.clone()) {
        true => None,
        false => tests.position(|passed| !passed),
    }
}

pub(super) fn check_length(what: &str, found: usize, wanted: usize) -> Result<()> {
    let unequal = || {
        Error::Invalid(format!(
            "the number of {what} must be {wanted}, not {found}"
        ))
    };
    (found == wanted).then_some(()).ok_or_else(unequal)
}

fn fault(kind: &str, index: usize, cause: &str) -> Error {
    Error::Invalid(format!("{kind} {index} has {cause}"))
}
