//! Dense algebra in which a sum is the least term and a product is a sum, so that Gauss-Jordan
//! elimination finds shortest paths (Carré 1971, J. Inst. Maths Applics 7).
//!
//! Matrices are stored by rows, whose width is a multiple of [`PATH_LANES`].

use crate::vectorized;

/// The length where there is no path. No entry is greater, so no sum of two overflows.
pub const NO_PATH: u32 = 1 << 30;
/// Rows are a multiple of this many entries wide.
pub const PATH_LANES: usize = 16;
/// The entries of a row that stay in registers.
const TILE: usize = 4 * PATH_LANES;
/// The pivots that are applied to a row in one pass.
const PANEL: usize = 32;

#[inline(always)]
fn relax_tile<const N: usize>(tile: &mut [u32; N], weights: &[u32], rows: &[u32], width: usize) {
    let mut least = *tile;
    for (k, &weight) in weights.iter().enumerate() {
        let row = &rows[k * width..][..N];
        for j in 0..N {
            least[j] = least[j].min(weight.wrapping_add(row[j]));
        }
    }
    *tile = least;
}

/// Lowers `row` to each of `rows` plus its weight.
#[inline(always)]
fn relax(row: &mut [u32], weights: &[u32], rows: &[u32]) {
    let (width, mut at) = (row.len(), 0);
    let (tiles, rest) = row.as_chunks_mut::<TILE>();
    for tile in tiles {
        relax_tile(tile, weights, &rows[at..], width);
        at += TILE;
    }
    for tile in rest.as_chunks_mut::<PATH_LANES>().0 {
        relax_tile(tile, weights, &rows[at..], width);
        at += PATH_LANES;
    }
}

/// Lowers `out` to the product of `left` and `right`. The rows of `out` and `right` are `width`
/// wide, and those of `left` have an entry for each row of `right`.
pub fn min_plus_product(out: &mut [u32], left: &[u32], right: &[u32], width: usize) {
    let inner = right.len() / width;
    assert!(width.is_multiple_of(PATH_LANES) && left.len() == out.len() / width * inner);
    vectorized(
        #[inline(always)]
        || {
            for (row, weights) in out.chunks_mut(width).zip(left.chunks(inner.max(1))) {
                relax(row, weights, right);
            }
        },
    );
}

/// Lowers each entry to the shortest path whose inner nodes are all among the first `pivots`.
pub fn min_plus_eliminate(matrix: &mut [u32], width: usize, pivots: usize) {
    assert!(width.is_multiple_of(PATH_LANES) && pivots * width <= matrix.len());
    vectorized(
        #[inline(always)]
        || {
            let (mut pivot_row, mut weights) = (vec![0; width], [0; PANEL]);
            for first in (0..pivots).step_by(PANEL) {
                let count = PANEL.min(pivots - first);
                let (above, rest) = matrix.split_at_mut(first * width);
                let (panel, below) = rest.split_at_mut(count * width);
                for k in 0..count {
                    pivot_row.copy_from_slice(&panel[k * width..][..width]);
                    for row in panel.chunks_mut(width) {
                        if row[first + k] < NO_PATH {
                            relax(row, &[row[first + k]], &pivot_row);
                        }
                    }
                }
                for row in above.chunks_mut(width).chain(below.chunks_mut(width)) {
                    weights[..count].copy_from_slice(&row[first..first + count]);
                    relax(row, &weights[..count], panel);
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elimination_agrees_with_floyd_and_warshall() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, pivots) in [(1, 1), (20, 7), (90, 70), (130, 130)] {
            let width = usize::next_multiple_of(size, PATH_LANES);
            let entry = |at: usize| match at % width < size && random.u8(..20) == 0 {
                true => random.u32(..1000),
                false => NO_PATH,
            };
            let mut found: Vec<_> = (0..size * width).map(entry).collect();
            let mut expected = found.clone();
            for k in 0..pivots {
                for at in 0..expected.len() {
                    let through = expected[at - at % width + k] + expected[k * width + at % width];
                    expected[at] = expected[at].min(through);
                }
            }
            min_plus_eliminate(&mut found, width, pivots);
            assert_eq!(found, expected);
        }
    }
}
