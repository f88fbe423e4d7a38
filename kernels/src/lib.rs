//! SIMD and threaded dense and sparse loops. This crate knows nothing of programs.
//!
//! Each loop is written once, generic over its lanes, and runs at the best
//! [`Level`] that the processor has, whatever the build's target. The free
//! functions use that level; the methods of [`Level`] run at a chosen one, and
//! [`scalar`] holds the plain loops that tests and benches compare them with.
//!
//! The crate is internal to Perron: any release may change its API.
//!
//! Slices that belong together must have matching lengths: a kernel panics otherwise.

mod cholesky;
mod covering;
mod dense;
mod factor;
mod lanes;
mod min_plus;
pub mod scalar;
mod select;
mod sparse;
mod tableau;
mod vector;

pub use cholesky::{Cholesky, Crew, Ordering, Pattern, faer_cholesky};
pub use covering::{Patch, Spread, TILE, Tile};
pub use dense::{dense_product, dense_transposed_product};
pub use factor::{
    dense_lu, dense_lu_on, dense_lu_solve, faer_product, pivot_rows, subtract_product,
};
pub use lanes::Level;
pub use min_plus::{NO_PATH, PATH_LANES, min_plus_eliminate, min_plus_product};
pub use select::{best_weighted, harris_bound, select_above};
pub use sparse::{SparseView, prefetch, sparse_product};
pub use tableau::{Combination, ROW_STEP, Ratios};
pub use vector::{all_finite_nonzero, axpy, dot, least, quotient_range, sum};

/// Runs `work` with the best level's instructions, which the compiler may use for whatever is
/// inlined into it. Mark it, and what it calls, `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[inline(always)]
    fn run<T>(_: impl lanes::Lanes, work: impl FnOnce() -> T) -> T {
        work()
    }
    lanes::dispatch!(Level::best(), run(work))
}

/// The name of the level in use: `avx512`, `avx2` or `portable`.
pub fn level_name() -> &'static str {
    Level::best().name()
}
