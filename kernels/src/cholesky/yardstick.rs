//! faer's own supernodal factorisation, which the benches compare ours with.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Par, Side};

use super::{Ordering, Pattern, inverse};

/// Returns what factors `matrix` in this order, on `threads` of the current pool, and says
/// whether it could. It is inline so that only a bench compiles it.
#[inline]
pub fn faer_cholesky<'a>(
    pattern: &'a Pattern,
    matrix: &'a [f64],
    ordering: &Ordering,
    threads: usize,
) -> Option<impl FnMut() -> bool + use<'a>> {
    let places = inverse(&ordering.rows);
    let order =
        SymmetricOrdering::Custom(PermRef::new_checked(&ordering.rows, &places, places.len()));
    let parameters = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
        ..Default::default()
    };
    let symbolic =
        factorize_symbolic_cholesky(pattern.view(), Side::Upper, order, parameters).ok()?;
    let par = if threads > 1 {
        Par::rayon(threads)
    } else {
        Par::Seq
    };
    let mut values = vec![0.0; symbolic.len_val()];
    let mut memory =
        MemBuffer::new(symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default()));
    Some(move || {
        let (matrix, stack) = (
            SparseColMatRef::new(pattern.view(), matrix),
            MemStack::new(&mut memory),
        );
        let (regularisation, parameters) = Default::default();
        (symbolic.factorize_numeric_ldlt(
            &mut values,
            matrix,
            Side::Upper,
            regularisation,
            par,
            stack,
            parameters,
        ))
        .is_ok()
    })
}
