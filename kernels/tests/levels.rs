//! Every kernel against its scalar form, at every level that this processor has.
//!
//! The inputs are small multiples of ¼, so sums are exact in any order, ties are
//! common, and results can be compared for equality.

use fastrand::Rng;
use perron_kernels::{Combination, Ratios};
use perron_kernels::{Level, SparseView, dense_lu_on, dense_lu_solve, scalar, subtract_product};
use rayon::{ThreadPool, ThreadPoolBuilder};

fn quarters(rng: &mut Rng, length: usize, range: std::ops::Range<i32>) -> Vec<f64> {
    (0..length)
        .map(|_| f64::from(rng.i32(range.clone())) / 4.0)
        .collect()
}

fn pool() -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(3).build().unwrap()
}

#[test]
fn vector_kernels_match_at_every_length() {
    let mut rng = Rng::with_seed(1);
    for level in Level::available() {
        for length in (0..150).chain([1000, 4099]) {
            for top in [1, 3, 400] {
                let case = format!("{} at length {length}", level.name());
                let a = quarters(&mut rng, length, -20..top);
                let b = quarters(&mut rng, length, -20..20);
                let positive = quarters(&mut rng, length, 1..9);

                assert_eq!(level.dot(&a, &b), scalar::dot(&a, &b), "{case}");
                assert_eq!(level.sum(&a), scalar::sum(&a), "{case}");
                assert_eq!(level.least(&a), scalar::least(&a), "{case}");
                let range = scalar::quotient_range(&a, &positive);
                assert_eq!(level.quotient_range(&a, &positive), range, "{case}");
                let best = scalar::best_weighted(&a, &positive);
                assert_eq!(level.best_weighted(&a, &positive), best, "{case}");
                let bound = scalar::harris_bound(&a, &positive, 0.25);
                assert_eq!(level.harris_bound(&a, &positive, 0.25), bound, "{case}");

                let (mut found, mut expected) = (b.clone(), b.clone());
                level.axpy(&mut found, 1.5, &a);
                scalar::axpy(&mut expected, 1.5, &a);
                assert_eq!(found, expected, "{case}");

                for threshold in [-1.0, 0.0, 2.0] {
                    let (mut found, mut expected) = (vec![7], Vec::new());
                    level.select_above(&a, &b, -2.0, threshold, &mut found);
                    scalar::select_above(&a, &b, -2.0, threshold, &mut expected);
                    assert_eq!(found, expected, "{case}");
                }
            }
        }
    }
}

#[test]
fn one_zero_or_infinite_entry_is_found_in_every_place() {
    let flaws = [0.0, -0.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
    for level in Level::available() {
        for length in 0..35 {
            let extremes = [f64::MAX, 5e-324, -5e-324, f64::MIN, 1.0].into_iter();
            let sound: Vec<f64> = extremes.cycle().take(length).collect();
            assert!(level.all_finite_nonzero(&sound));
            for (place, flaw) in (0..length).flat_map(|place| flaws.map(|flaw| (place, flaw))) {
                let mut flawed = sound.clone();
                flawed[place] = flaw;
                assert!(!level.all_finite_nonzero(&flawed), "{flawed:?}");
            }
        }
    }
}

#[test]
fn tableau_kernels_match_in_every_shape() {
    let mut rng = Rng::with_seed(7);
    for level in Level::available() {
        for (rows, width) in (2..12).flat_map(|rows| [8, 16, 40].map(|width| (rows, width))) {
            let case = format!("{} at {rows} by {width}", level.name());
            let mut table = quarters(&mut rng, rows * width, -3..4);
            let at = (rng.usize(..rows), rng.usize(..width));
            table[at.0 * width + at.1] = -2.0;
            let values = quarters(&mut rng, rows, -9..9);
            let (mut found, mut expected) = ((table.clone(), values.clone()), (table, values));
            level.exchange((&mut found.0, width), at, (&mut found.1, 1.5));
            scalar::exchange((&mut expected.0, width), at, (&mut expected.1, 1.5));
            assert_eq!(found, expected, "{case}");

            let (table, costs) = (found.0, quarters(&mut rng, width, -9..9));
            let direction: Vec<f64> = (0..width).map(|_| f64::from(rng.i8(-1..=1))).collect();
            let test = Ratios {
                scale: -1.0,
                row: &table,
                costs: &costs,
                direction: &direction,
                tolerance: 0.25,
                least_rate: 0.25,
            };
            let (mut found, mut expected) = (vec![7.0; width], vec![0.0; width]);
            let least = scalar::dual_ratios(&test, &mut expected);
            assert_eq!(level.dual_ratios(&test, &mut found), least, "{case}");
            assert_eq!(found, expected, "{case}");
            let place = scalar::place_of_least(&found);
            assert_eq!(level.place_of_least(&found), place, "{case}");

            let combination = Combination {
                weight: 0.5,
                costs: &costs,
                matrix: &table,
                multipliers: &[(1, -1.5), (0, 2.0)],
                corners: [&direction, &quarters(&mut rng, width, 4..9)],
            };
            let least = scalar::least_over_box(&combination, &mut expected);
            assert_eq!(
                level.least_over_box(&combination, &mut found),
                least,
                "{case}"
            );
            assert_eq!(found, expected, "{case}");
        }
    }
}

#[test]
fn pricing_keeps_a_merit_whose_quotient_underflows() {
    for level in Level::available() {
        for place in [0, 70, 99] {
            let mut merit = vec![0.0; 100];
            merit[place] = 1e-300;
            assert_eq!(level.best_weighted(&merit, &[1e300; 100]), Some(place));
        }
    }
}

#[test]
fn dense_products_match_in_every_shape() {
    let (mut rng, pool) = (Rng::with_seed(2), pool());
    let small = (0..19).flat_map(|rows| (0..35).map(move |columns| (rows, columns)));
    for (rows, columns) in small.chain([(256, 256), (803, 701)]) {
        let matrix = quarters(&mut rng, rows * columns, -20..20);
        let (x, y) = (
            quarters(&mut rng, columns, -9..9),
            quarters(&mut rng, rows, -9..9),
        );
        let (mut product, mut transposed) = (y.clone(), x.clone());
        scalar::dense_product(&matrix, &x, &mut product);
        scalar::dense_transposed_product(&matrix, &y, &mut transposed);
        for level in Level::available() {
            for pool in [None, Some(&pool)] {
                let mut found = y.clone();
                level.dense_product(&matrix, &x, &mut found, pool);
                assert_eq!(found, product, "{} {rows}×{columns}", level.name());
            }
            let mut found = x.clone();
            level.dense_transposed_product(&matrix, &y, &mut found);
            assert_eq!(found, transposed, "{} {rows}×{columns}", level.name());
        }
    }
}

#[test]
fn sparse_products_match() {
    let (mut rng, pool) = (Rng::with_seed(3), pool());
    for lanes in [0, 1, 50, 9000] {
        let mut start = vec![0];
        for lane in 0..lanes {
            start.push(start[lane] + rng.u32(0..45));
        }
        let index: Vec<u32> = (0..start[lanes]).map(|_| rng.u32(0..300)).collect();
        let (value, x) = (
            quarters(&mut rng, index.len(), -9..9),
            quarters(&mut rng, 300, -9..9),
        );
        let view = SparseView {
            start: &start,
            index: &index,
            value: &value,
        };
        let mut expected = vec![0.0; lanes];
        scalar::sparse_product(view, &x, &mut expected);
        for level in Level::available() {
            for pool in [None, Some(&pool)] {
                let mut found = vec![f64::NAN; lanes];
                level.sparse_product(view, &x, &mut found, pool);
                assert_eq!(found, expected, "{} with {lanes} lanes", level.name());
            }
        }
    }
}

#[test]
fn lu_solves_systems() {
    let (mut rng, pool) = (Rng::with_seed(4), pool());
    let mut row_order = Vec::new();
    for order in [0, 1, 2, 7, 40, 130, 600] {
        let matrix: Vec<f64> = (0..order * order).map(|_| rng.f64() - 0.5).collect();
        let expected = quarters(&mut rng, order, -9..9);
        let (mut right, mut found) = (vec![0.0; order], vec![0.0; order]);
        scalar::dense_transposed_product(&matrix, &expected, &mut right);
        let mut factors = matrix;
        dense_lu_on(&mut factors, order, &mut row_order, Some(&pool));
        dense_lu_solve(&factors, &row_order, &right, &mut found);
        assert!(
            found
                .iter()
                .zip(&expected)
                .all(|(a, b)| (a - b).abs() < 1e-8),
            "order {order}"
        );
    }
}

#[test]
fn a_product_is_subtracted() {
    let mut rng = Rng::with_seed(5);
    let (rows, columns, depth) = (13, 21, 5);
    let left = quarters(&mut rng, rows * depth, -9..9);
    let right = quarters(&mut rng, columns * depth, -9..9);
    let mut found = quarters(&mut rng, rows * columns, -9..9);
    let mut expected = found.clone();
    for (place, entry) in expected.iter_mut().enumerate() {
        for k in 0..depth {
            *entry -= left[k * rows + place % rows] * right[k * columns + place / rows];
        }
    }
    subtract_product(&mut found, &left, &right, depth, None);
    assert_eq!(found, expected);
}
