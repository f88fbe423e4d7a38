//! Each pivoting method alone, on matrices for which theory says how it must end.

use fastrand::Rng;

use super::{assert_near, both_forms};
use crate::lcp::block_pivoting;
use crate::lcp::lemke::{End, follow};
use crate::lcp::refutation::refuted_pairs;
use crate::lcp::scaling::Scaled;
use crate::model::{Control, Counter, Lcp};
use crate::verify::check_lcp;

/// `GᵀG + S + ridge I` for a skew `S`, in small whole numbers, so that ties abound.
fn semidefinite(rng: &mut Rng, order: usize, rank: usize, ridge: f64) -> Vec<f64> {
    let mut matrix = vec![0.0; order * order];
    for _ in 0..rank {
        let row: Vec<f64> = (0..order).map(|_| f64::from(rng.i32(-2..3) / 2)).collect();
        (0..order * order).for_each(|k| matrix[k] += row[k / order] * row[k % order]);
    }
    for _ in 0..order {
        let (i, j) = (rng.usize(..order), rng.usize(..order));
        matrix[i * order + j] += 1.0;
        matrix[j * order + i] -= 1.0;
    }
    (0..order).for_each(|k| matrix[k * order + k] += ridge);
    matrix
}

fn lemke(lcp: &Lcp, control: &Control) -> End {
    follow(
        lcp,
        &vec![1.0; lcp.order()],
        &mut Rng::with_seed(0),
        control,
    )
}

#[test]
fn lemke_solves_or_refutes_every_degenerate_semidefinite_problem() {
    let mut rng = Rng::with_seed(1);
    let (mut solved, mut refuted) = (0, 0);
    for case in 0..600 {
        let order = rng.usize(1..if case % 20 == 0 { 120 } else { 16 });
        let rank = rng.usize(0..=order / 2);
        let matrix = semidefinite(&mut rng, order, rank, 0.0);
        let q = (0..order).map(|_| f64::from(rng.i32(-1..2))).collect();
        for lcp in both_forms(matrix, q) {
            match lemke(&lcp, &Control::default()) {
                End::Solution { u, .. } => {
                    assert!(check_lcp(&lcp, &u).is_ok(), "case {case}");
                    solved += 1;
                }
                End::Ray(y) => {
                    assert!(
                        refuted_pairs(&lcp, &vec![None; order], &y).is_some(),
                        "case {case}"
                    );
                    refuted += 1;
                }
                End::Stopped => panic!("case {case} stopped"),
            }
        }
    }
    assert!(
        solved > 200 && refuted > 200,
        "{solved} solved, {refuted} refuted"
    );
}

#[test]
fn all_methods_find_the_one_solution_of_a_definite_problem() {
    let mut rng = Rng::with_seed(2);
    for order in [1, 5, 33, 100, 260] {
        let matrix = semidefinite(&mut rng, order, order, 2.0);
        // A third of the pairs have both members zero.
        let u: Vec<f64> = (0..order)
            .map(|k| if k % 3 == 0 { 1.0 + rng.f64() } else { 0.0 })
            .collect();
        let q = (0..order)
            .map(|k| f64::from(k % 3 == 1) - perron_kernels::dot(&matrix[k * order..][..order], &u))
            .collect();
        for lcp in both_forms(matrix, q) {
            let control = Control::default();
            let End::Solution { u: found, .. } = lemke(&lcp, &control) else {
                panic!("order {order} was not solved");
            };
            assert_near(&found, &u, 1e-7);
            assert_near(
                &block_pivoting::solve(&Scaled::new(&lcp), &control).unwrap(),
                &u,
                1e-7,
            );
        }
    }
}

#[test]
fn lemke_does_not_cycle_on_kostrevas_example() {
    let matrix = vec![1.0, 2.0, 0.0, 0.0, 1.0, 2.0, 2.0, 0.0, 1.0];
    for lcp in both_forms(matrix, vec![-1.0; 3]) {
        let End::Solution { u, .. } = lemke(&lcp, &Control::default()) else {
            panic!("no solution");
        };
        assert_near(&u, &[1.0 / 3.0; 3], 1e-12);
    }
}

#[test]
fn block_pivoting_follows_a_spreading_contact_region() {
    // A string pulled at one point: the support grows by two pairs a round.
    let order = 200;
    let entry = |k: usize| {
        [2.0, -1.0]
            .get((k / order).abs_diff(k % order))
            .copied()
            .unwrap_or(0.0)
    };
    let q = (0..order)
        .map(|k| if k == 100 { -1.0 } else { 0.01 })
        .collect();
    let lcp = Lcp::dense((0..order * order).map(entry).collect(), q).unwrap();
    let control = Control::default();
    assert!(block_pivoting::solve(&Scaled::new(&lcp), &control).is_some());
    assert!(control.count(Counter::Factorizations) > 40);
}
