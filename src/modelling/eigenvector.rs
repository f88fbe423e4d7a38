//! The Perron vector of a caller's nonnegative matrix, by power iteration.
//!
//! Each step multiplies by `A + s I`, with `s` half the current estimate of the root.
//! That has the same vector, and converges on a periodic matrix too.

use perron_kernels::{SparseView, sparse_product, sum};
use sprs::{CsMatViewI, SpIndex};

use crate::model::{Control, Error, Lcp, Options, Result, SparseMatrix, tolerance};

/// Enough for a second eigenvalue within 0.05% of the root.
const MAX_STEPS: u64 = 100_000;
/// A product with fewer entries is not worth a thread.
const THREADED_ENTRIES: usize = 1 << 17;
/// Entries of the iterate stay above this, so that the upper bound holds and no
/// arithmetic is subnormal.
const FLOOR: f64 = 1e-150;

/// The largest eigenvalue of a nonnegative matrix, and its right eigenvector.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PerronVector {
    /// The estimate of the eigenvalue.
    pub root: f64,
    /// The Collatz-Wielandt bounds: up to rounding, the true root is between them.
    pub bounds: (f64, f64),
    /// The estimate of the eigenvector: nonnegative, with sum 1.
    pub vector: Vec<f64>,
    /// Whether the bounds met, to the options' gap or to 1e-12 if that is more. If not,
    /// a limit or 100,000 steps ended the iteration, as they may where the root is 0 or
    /// repeated.
    pub converged: bool,
    /// Steps of the iteration.
    pub steps: u64,
}

/// Finds the Perron vector of a square, nonnegative matrix. Of the options it takes the
/// gap, the time limit, the threads and the cancel token.
///
/// ```
/// use perron::{Options, sprs::CsMat};
///
/// let matrix = CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![9.0, 1.0]);
/// let found = perron::perron_vector(matrix.view(), &Options::default())?;
/// assert!((found.root - 3.0).abs() < 1e-9 && (found.vector[0] - 0.75).abs() < 1e-9);
/// # Ok::<(), perron::Error>(())
/// ```
///
/// # Errors
/// [`Error::Invalid`] when the matrix is empty or not square, or has an entry that is
/// negative or not finite.
pub fn perron_vector<I: SpIndex, P: SpIndex>(
    matrix: CsMatViewI<'_, f64, I, P>,
    options: &Options,
) -> Result<PerronVector> {
    let (rows, columns) = matrix.shape();
    if rows != columns || rows == 0 {
        return Err(Error::Invalid(format!(
            "the matrix is {rows} by {columns}, but must be square and not empty"
        )));
    }
    if !(matrix.data().iter()).all(|entry| (0.0..f64::INFINITY).contains(entry)) {
        let cause = "an entry of the matrix is negative or not finite";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(iterate(SparseMatrix::by_row(matrix)?, options))
}

impl Lcp {
    /// The vector that steers the sweep: the Perron vector of the positive matrix
    /// `[1 eᵀ; a M + a eᵀ]`, where the shift `a` makes every entry at least 1. It has one
    /// entry more than `q`, and sum 1.
    pub fn perron_vector(&self, options: &Options) -> Vec<f64> {
        crate::lcp::perron_vector(self, None, &Control::new(options))
    }
}

fn iterate(mut rows: SparseMatrix, options: &Options) -> PerronVector {
    let (order, control) = (rows.outer_count(), Control::new(options));
    // With entries of at most 1, nothing overflows.
    let scale = rows.value.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    rows.value.iter_mut().for_each(|entry| *entry /= scale);
    let is_large = rows.entry_count() >= THREADED_ENTRIES;
    let pool = is_large.then(|| control.pool()).flatten();
    let product = |x: &[f64], out: &mut [f64]| {
        let (start, index, value) = (&rows.start, &rows.index, &rows.value);
        let view = SparseView {
            start,
            index,
            value,
        };
        sparse_product(view, x, out, pool);
    };
    let gap = options.gap.max(tolerance::ROUNDING);

    let mut vector = vec![1.0 / order as f64; order];
    let [mut image, mut core, mut core_image] = [(); 3].map(|()| vec![0.0; order]);
    let mut steps = 0;
    loop {
        product(&vector, &mut image);
        steps += 1;
        let root = sum(&image);
        let (mut lower, upper) = ratios(&image, &vector);
        // In a reducible matrix some entries die away, and hold the lower bound down
        // for ever. It is as valid without them.
        if steps % 16 == 0 {
            let least = tolerance::ROUNDING * vector.iter().copied().fold(0.0, f64::max);
            for (core, &entry) in core.iter_mut().zip(&vector) {
                *core = if entry > least { entry } else { 0.0 };
            }
            product(&core, &mut core_image);
            lower = lower.max(ratios(&core_image, &core).0.min(upper));
        }
        let converged = upper - lower <= gap * upper;
        if converged || root == 0.0 || steps == MAX_STEPS || control.should_stop() {
            return PerronVector {
                root: scale * root.max(lower).min(upper),
                bounds: (scale * lower, scale * upper),
                vector,
                converged,
                steps,
            };
        }
        for (entry, image) in vector.iter_mut().zip(&image) {
            *entry = ((image / root + 0.5 * *entry) / 1.5).max(FLOOR);
        }
    }
}

/// The least and greatest of `image / vector`, where `vector` is positive.
fn ratios(image: &[f64], vector: &[f64]) -> (f64, f64) {
    let pairs = image.iter().zip(vector).filter(|&(_, &entry)| entry > 0.0);
    let widen = |(least, most): (f64, f64), ratio| (least.min(ratio), most.max(ratio));
    let ratios = pairs.map(|(image, entry)| image / entry);
    ratios.fold((f64::INFINITY, 0.0), widen)
}
