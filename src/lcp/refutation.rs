//! Checks the multipliers behind every claim that a branch holds no solution.
//!
//! Multipliers `y` refute a branch when `qᵀy < 0`, `Mᵀy ≤ 0` except where `u` is
//! fixed at zero, and `y ≥ 0` except where `w` is: then `yᵀw` would be both
//! negative and not. The simplex's own tolerances prove nothing here, because `u`
//! has no upper bound.

use crate::model::tolerance::{EQUAL, ROUNDING};
use crate::model::{Lcp, largest_size};

/// The member of a complementary pair that a branch fixes at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Zero {
    U,
    W,
}

impl Zero {
    pub fn other(self) -> Self {
        match self {
            Self::U => Self::W,
            Self::W => Self::U,
        }
    }
}

/// If the multipliers refute the branch, the pairs whose fixing they need, rising.
pub(super) fn refuted_pairs(
    lcp: &Lcp,
    fixed: &[Option<Zero>],
    multipliers: &[f64],
) -> Option<Vec<u32>> {
    let largest = largest_size(multipliers.iter().copied());
    // Noise in place of a zero can spoil a proof, and so can dropping a small
    // multiplier that is real. Any choice that passes is a proof.
    [ROUNDING, EQUAL, 0.0]
        .into_iter()
        .find_map(|noise| check(lcp, fixed, multipliers, noise * largest))
}

fn check(lcp: &Lcp, fixed: &[Option<Zero>], multipliers: &[f64], noise: f64) -> Option<Vec<u32>> {
    // Each sum goes with the total size of its terms.
    let mut columns = vec![(0.0, 0.0); lcp.order()];
    let mut constant = (0.0, 0.0);
    let add = |(sum, size): &mut (f64, f64), term: f64| {
        *sum += term;
        *size += term.abs();
    };
    let mut needed = Vec::new();
    for (row, &y) in multipliers.iter().enumerate() {
        if y < -noise && fixed[row] == Some(Zero::W) {
            needed.push(row as u32);
        } else if y <= noise {
            continue;
        }
        add(&mut constant, y * lcp.q[row]);
        lcp.for_row(row, |column, value| add(&mut columns[column], y * value));
    }
    for (column, &(sum, size)) in columns.iter().enumerate() {
        let harmless = sum <= ROUNDING * size && size.is_finite();
        if !harmless {
            (fixed[column] == Some(Zero::U)).then(|| needed.push(column as u32))?;
        }
    }
    needed.sort_unstable();
    (constant.0 < -ROUNDING * constant.1).then_some(needed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_names_the_fixings_that_it_needs() {
        let lcp = Lcp::dense(vec![1.0, 0.0, 0.0, 1.0], vec![-1.0, 1.0]).unwrap();
        let fixed = [Some(Zero::U), Some(Zero::W)];
        assert_eq!(refuted_pairs(&lcp, &fixed, &[1.0, 1e-17]), Some(vec![0]));
        assert_eq!(refuted_pairs(&lcp, &fixed, &[0.0, -1.0]), Some(vec![1]));
        for multipliers in [[1.0, 0.0], [0.0, -1.0], [0.0, 0.0], [f64::NAN, 0.0]] {
            assert_eq!(refuted_pairs(&lcp, &[None, None], &multipliers), None);
        }
    }

    #[test]
    fn a_far_solution_is_not_refuted() {
        let with_corner =
            |corner| Lcp::dense(vec![1.0, -1.0, -1.0, corner], vec![-1.0, -1.0]).unwrap();
        assert_eq!(
            refuted_pairs(&with_corner(1.0), &[None, None], &[1.0, 1.0]),
            Some(vec![])
        );
        assert_eq!(
            refuted_pairs(&with_corner(1.0 + 1e-10), &[None, None], &[1.0, 1.0]),
            None
        );
    }
}
