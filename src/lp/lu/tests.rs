//! The factors against the definition: every solve is multiplied back.

use fastrand::Rng;

use super::{Factor, Packed};
use crate::model::SparseMatrix;

/// `2 × order` random columns, then the columns `−e_row`.
fn random_columns(rng: &mut Rng, order: usize, density: f64) -> SparseMatrix {
    let mut columns = SparseMatrix::default();
    for column in 0..2 * order {
        for row in 0..order {
            if row == column % order || rng.f64() < density {
                columns.push_entry(
                    row,
                    f64::from(rng.i32(1..5)) * if rng.bool() { 1.0 } else { -1.0 },
                );
            }
        }
        columns.end_outer();
    }
    (0..order).for_each(|row| columns.push_outer([(row, -1.0)]));
    columns
}

fn factor_and_repair(factor: &mut Factor, columns: &SparseMatrix, basic: &mut [u32]) -> usize {
    let first_unit = (columns.outer_count() - basic.len()) as u32;
    let dependent = factor.factor(columns, basic);
    for &(position, row) in dependent {
        basic[position as usize] = first_unit + row;
    }
    dependent.len()
}

fn assert_solves(factor: &mut Factor, columns: &SparseMatrix, basic: &[u32], rng: &mut Rng) {
    let order = basic.len();
    let mut side = vec![0.0; order];
    for _ in 0..rng.usize(1..=order) {
        side[rng.usize(..order)] = rng.f64() - 0.5;
    }
    let entries = || {
        side.iter()
            .copied()
            .enumerate()
            .filter(|entry| entry.1 != 0.0)
    };
    let tolerance =
        |x: &Packed<1>| 1e-9 * x.first().fold(1.0, |size: f64, (_, v)| size.max(v.abs()));
    let mut result = Packed::default();

    factor.load::<1>(0, entries());
    factor.ftran(&mut result);
    let mut product = vec![0.0; order];
    for (position, x) in result.first() {
        columns
            .entries(basic[position] as usize)
            .for_each(|(row, a)| product[row] += a * x);
    }
    for row in 0..order {
        assert!(
            (product[row] - side[row]).abs() < tolerance(&result),
            "B x = b fails"
        );
    }

    factor.btran(entries(), &mut result);
    let mut y = vec![0.0; order];
    result.first().for_each(|(row, value)| y[row] = value);
    for (position, &column) in basic.iter().enumerate() {
        let miss = columns.dot(column as usize, &y) - side[position];
        assert!(miss.abs() < tolerance(&result), "Bᵀy = c fails");
    }
}

fn pivot_at_random(factor: &mut Factor, columns: &SparseMatrix, basic: &mut [u32], rng: &mut Rng) {
    let entering = rng.usize(..columns.outer_count());
    let mut column = Packed::<2>::default();
    factor.load::<2>(0, columns.entries(entering));
    factor.load::<2>(
        1,
        columns
            .entries(entering)
            .map(|(row, value)| (row, -2.0 * value)),
    );
    factor.ftran_entering(&mut column);
    assert!(
        column
            .entries()
            .all(|(_, [x, twice])| (2.0 * x + twice).abs() <= 1e-9 * (1.0 + x.abs()))
    );
    let (position, pivot) = column
        .first()
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        .unwrap();
    match rng.bool() {
        true => factor.btran_leaving(position, &mut Packed::default()),
        false => assert!((factor.prepare_leaving(position) / pivot - 1.0).abs() < 1e-6),
    }
    factor.replace(position, pivot);
    basic[position] = entering as u32;
}

#[test]
fn solves_hold_through_updates_and_rollbacks() {
    let mut factor = Factor::default();
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let order = rng.usize(1..if seed % 5 == 0 { 200 } else { 30 });
        let density = [0.5, 1.5, 3.0, 0.7 * order as f64][seed as usize % 4] / order as f64;
        let columns = random_columns(&mut rng, order, density);
        let mut basic: Vec<u32> = (0..order)
            .map(|k| (k + order * rng.usize(..3)) as u32)
            .collect();
        rng.shuffle(&mut basic);
        factor_and_repair(&mut factor, &columns, &mut basic);
        for _ in 0..3 {
            let (mark, saved) = (factor.mark(), basic.clone());
            for _ in 0..12 {
                assert_solves(&mut factor, &columns, &basic, &mut rng);
                pivot_at_random(&mut factor, &columns, &mut basic, &mut rng);
            }
            if rng.bool() {
                assert!(factor.roll_back(mark));
                basic = saved;
            }
        }
        assert_solves(&mut factor, &columns, &basic, &mut rng);
    }
}

#[test]
fn dependent_columns_are_replaced_by_unit_columns() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let order = rng.usize(4..100);
        let columns = random_columns(&mut rng, order, [0.04, 0.9][seed as usize % 2]);
        let mut basic: Vec<u32> = (0..order as u32).collect();
        (basic[0], basic[2]) = (basic[1], basic[3]);
        let mut factor = Factor::default();
        assert!(factor_and_repair(&mut factor, &columns, &mut basic) >= 2);
        assert_solves(&mut factor, &columns, &basic, &mut rng);
    }
}

#[test]
fn long_columns_that_wait_are_factored_too() {
    const ORDER: usize = 600;
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let mut columns = random_columns(&mut rng, ORDER, 1.5 / ORDER as f64);
        let units = (0..ORDER).map(|row| [(row, -1.0)]);
        columns.retain_outer(|column| column < ORDER);
        (0..4).for_each(|_| columns.push_outer((0..ORDER).map(|row| (row, 0.5 + rng.f64()))));
        units.for_each(|unit| columns.push_outer(unit));
        // One long column may come twice.
        let mut basic: Vec<u32> = (4..ORDER as u32 + 4).collect();
        basic[0] = if seed % 2 == 0 {
            basic[0]
        } else {
            ORDER as u32
        };
        let mut factor = Factor::default();
        assert!(factor_and_repair(&mut factor, &columns, &mut basic) >= seed as usize % 2);
        for _ in 0..4 {
            assert_solves(&mut factor, &columns, &basic, &mut rng);
            pivot_at_random(&mut factor, &columns, &mut basic, &mut rng);
        }
    }
}

/// The rank is known, as the extra columns are sums of the others.
#[test]
fn the_columns_picked_are_independent_and_span_the_rest() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (order, mut columns) = (rng.usize(4..150), SparseMatrix::default());
        let (rank, density) = (
            rng.usize(1..order),
            [2.0 / order as f64, 0.3][seed as usize % 2],
        );
        let column = |own: usize| -> Vec<f64> {
            let other =
                |row: usize| f64::from(row >= rank && rng.f64() < density) + f64::from(row == own);
            (0..order).map(other).collect()
        };
        let mut dense: Vec<Vec<f64>> = (0..rank).map(column).collect();
        for _ in 0..order {
            let [a, b] = [(); 2].map(|()| &dense[rng.usize(..rank)]);
            dense.push(a.iter().zip(b).map(|(a, b)| a - 0.5 * b).collect());
        }
        rng.shuffle(&mut dense);
        dense.iter().for_each(|it| {
            columns.push_outer(it.iter().copied().enumerate().filter(|it| it.1 != 0.0))
        });
        (0..order).for_each(|row| columns.push_outer([(row, -1.0)]));
        let all: Vec<u32> = (0..dense.len() as u32).collect();
        let (mut basic, open) =
            super::independent_columns(&columns, &all, vec![false; order], &Default::default());
        assert_eq!(
            (basic.len(), open.len()),
            (rank, order - rank),
            "seed {seed}"
        );
        basic.extend(open.iter().map(|row| row + dense.len() as u32));
        assert!(
            Factor::default().factor(&columns, &basic).is_empty(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_mark_does_not_outlive_its_factorisation() {
    let columns = random_columns(&mut Rng::with_seed(1), 3, 0.5);
    let mut factor = Factor::default();
    factor.factor(&columns, &[6, 7, 8]);
    let mark = factor.mark();
    factor.factor(&columns, &[6, 7, 8]);
    assert!(!factor.roll_back(mark));
}
