//! Reductions that rest on integrality, or that cannot restore a basis. They fix columns, or
//! rewrite rows into others with the same solutions. Only [`implied_integers`], which may
//! scale a column, needs a postsolve of its own.

pub(super) mod bounds;
pub(super) mod cliques;
pub(super) mod coefficients;
pub(super) mod divisor;
pub(super) mod dominated_columns;
pub(super) mod gates;
pub(super) mod implied_integers;
pub(super) mod nested_rows;
pub(super) mod probing;
mod propagation;
pub(super) mod replaceable_columns;
pub(super) mod sufficient_bounds;

/// One bit of a 64-bit summary of a set, for quick tests of inclusion.
#[inline]
fn signature_bit(index: usize) -> u64 {
    1 << ((index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58)
}
