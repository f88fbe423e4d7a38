//! A tighter relaxation, which tells a site's first vehicles from its later ones.
//!
//! The plain one opens a quarter of a facility, puts a whole vehicle there, and counts the zones
//! around as reached. But a zone's cost is a sum of *hinges*, one for each `k`: what it pays for
//! each vehicle that it has fewer than `k`. No site gives a hinge more than `k` vehicles, so a
//! quarter of a facility gives the first hinge a quarter of one.
//!
//! A site's vehicles are therefore split into `N` *pieces*: the first, the second, ... and all
//! the rest. No piece is fuller than the one before, and the first is as full as the facility is
//! open. Hinge `k` counts the first `k` pieces. The hinges from `N` on count all, and share a
//! row. With one piece, this is the plain relaxation.

use std::array::from_fn;
use std::ops::Range;

/// The pieces of the tighter relaxation.
pub(super) const PIECES: usize = 4;

/// So many vehicles, by piece.
#[inline]
pub(super) fn split<const N: usize>(count: u32) -> [f64; N] {
    from_fn(|piece| {
        let left = count.saturating_sub(piece as u32);
        f64::from(if piece + 1 < N { left.min(1) } else { left })
    })
}

/// By row, the most that a vehicle saves a zone with these steps.
#[inline]
pub(super) fn hinges<const N: usize>(steps: &[f64]) -> [f64; N] {
    let step = |number: usize| steps.get(number).copied().unwrap_or(0.0);
    from_fn(|row| step(row) - if row + 1 < N { step(row + 1) } else { 0.0 })
}

/// The steps of a zone's last row, from vehicle `N` on. In that row, each earlier vehicle saves
/// as much as vehicle `N`.
#[inline]
pub(super) fn last_steps<const N: usize>(steps: &[f64]) -> &[f64] {
    steps.get(N - 1..).unwrap_or(&[])
}

/// From pieces to the rows that count them.
#[inline]
pub(super) fn up_to<const N: usize>(mut values: [f64; N]) -> [f64; N] {
    (1..N).for_each(|place| values[place] += values[place - 1]);
    values
}

/// From rows to the pieces that they count.
#[inline]
pub(super) fn from_on<const N: usize>(mut values: [f64; N]) -> [f64; N] {
    for place in (1..N).rev() {
        values[place - 1] += values[place];
    }
    values
}

/// Neighbouring pieces that fill together.
pub(super) struct Pool {
    pub pieces: Range<usize>,
    pub mass: f64,
    /// Their pull over their mass.
    pub level: f64,
}

/// Joins each piece to those before it while it pulls harder for its mass, so that the levels
/// fall. Ends at the first piece without mass, or level that is not positive.
#[inline]
pub(super) fn pools<const N: usize>(
    pulls: [f64; N],
    masses: [f64; N],
) -> impl Iterator<Item = Pool> {
    let mut first = 0;
    std::iter::from_fn(move || {
        let (mut pull, mut mass, mut best) = (0.0, 0.0, None::<Pool>);
        for piece in (first..N).take_while(|&piece| masses[piece] > 0.0) {
            (pull, mass) = (pull + pulls[piece], mass + masses[piece]);
            if pull > mass * best.as_ref().map_or(0.0, |pool| pool.level) {
                best = Some(Pool {
                    pieces: first..piece + 1,
                    mass,
                    level: pull / mass,
                });
            }
        }
        first = best.as_ref()?.pieces.end;
        best
    })
}
