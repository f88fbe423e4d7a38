//! The sparse Cholesky factorisation against the definition: every solve is multiplied back.

use std::collections::BTreeMap;

use fastrand::Rng;
use perron_kernels::{Cholesky, Crew, Level, Ordering, Pattern};

const ALONE: Crew = Crew {
    threads: None,
    should_stop: &|| false,
};

struct Matrix {
    pattern: Pattern,
    values: Vec<f64>,
    positive: usize,
}

impl Matrix {
    /// A union of cliques of up to `widest` rows, made quasi-definite by its diagonal.
    fn random(rng: &mut Rng, order: usize, widest: usize) -> Self {
        let positive = if rng.bool() {
            order
        } else {
            rng.usize(..=order)
        };
        let (mut rows, mut sizes) = (vec![BTreeMap::new(); order], vec![1.0; order]);
        for _ in 0..2 * order / widest {
            let (size, first) = (rng.usize(1..=widest), rng.usize(..order));
            let clique = rng.choose_multiple(first..order.min(first + 6 * widest), size);
            for (&i, &j) in clique
                .iter()
                .flat_map(|i| clique.iter().map(move |j| (i, j)))
            {
                let value = rng.f64() - 0.5;
                if j < i && rows[i].insert(j, value).is_none() {
                    (sizes[i], sizes[j]) = (sizes[i] + 0.5, sizes[j] + 0.5);
                }
            }
        }
        let (mut pattern, mut values) = (
            Pattern {
                start: vec![0],
                index: Vec::new(),
            },
            Vec::new(),
        );
        for (i, mut row) in rows.into_iter().enumerate() {
            row.insert(i, if i < positive { sizes[i] } else { -sizes[i] });
            pattern.index.extend(row.keys().map(|&j| j as u32));
            pattern.start.push(pattern.index.len() as u32);
            values.extend(row.values());
        }
        Self {
            pattern,
            values,
            positive,
        }
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for (i, ends) in self.pattern.start.windows(2).enumerate() {
            for entry in ends[0] as usize..ends[1] as usize {
                let (j, value) = (self.pattern.index[entry] as usize, self.values[entry]);
                product[i] += value * x[j];
                product[j] += if i == j { 0.0 } else { value * x[i] };
            }
        }
        product
    }

    fn cholesky(&self) -> Cholesky {
        let ordering = Ordering::by_degree(&self.pattern, f64::INFINITY).unwrap();
        Cholesky::new(&self.pattern, &ordering, self.positive)
    }
}

#[test]
fn solves_hold_at_every_level_and_threads_change_no_digit() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (order, widest) = [(12, 3), (300, 5), (400, 30), (700, 150)][seed as usize % 4];
        let order = rng.usize(order / 2..order) * usize::from(seed > 0);
        let matrix = Matrix::random(rng, order, widest);
        let x: Vec<f64> = (0..order).map(|_| rng.f64() - 0.5).collect();
        let ordering = match seed % 3 {
            1 => Ordering::by_dissection(&matrix.pattern),
            _ => Ordering::by_degree(&matrix.pattern, f64::INFINITY),
        };
        let mut cholesky = Cholesky::new(&matrix.pattern, &ordering.unwrap(), matrix.positive);
        for level in Level::available() {
            cholesky.level = level;
            let [alone, together] = [None, Some((&pool, 3))].map(|threads| {
                assert!(cholesky.factor(&matrix.values, Crew { threads, ..ALONE }));
                let mut solved = matrix.times(&x);
                cholesky.solve(&mut solved);
                solved
            });
            assert!(
                alone.iter().zip(&x).all(|(a, b)| (a - b).abs() < 1e-10),
                "seed {seed}, {level:?}"
            );
            assert_eq!(alone, together, "seed {seed}, {level:?}");
        }
    }
}

#[test]
fn a_dependent_row_is_left_out() {
    // Rows 0 and 1 are the same.
    let pattern = Pattern {
        start: vec![0, 1, 3, 6],
        index: vec![0, 0, 1, 0, 1, 2],
    };
    let matrix = Matrix {
        pattern,
        values: vec![4.0, 4.0, 4.0, 2.0, 2.0, 5.0],
        positive: 3,
    };
    let (mut cholesky, side) = (matrix.cholesky(), matrix.times(&[1.0, 2.0, 3.0]));
    assert!(cholesky.factor(&matrix.values, ALONE));
    let mut x = side.clone();
    cholesky.solve(&mut x);
    assert!(
        matrix
            .times(&x)
            .iter()
            .zip(&side)
            .all(|(a, b)| (a - b).abs() < 1e-12),
        "{x:?}"
    );
}

#[test]
fn a_factorisation_stops_when_asked_and_an_order_respects_its_limit() {
    let matrix = Matrix::random(&mut Rng::with_seed(1), 2000, 400);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap();
    let mut cholesky = matrix.cholesky();
    for threads in [None, Some((&pool, 2))] {
        assert!(!cholesky.factor(
            &matrix.values,
            Crew {
                threads,
                should_stop: &|| true
            }
        ));
    }
    assert!(Ordering::by_degree(&matrix.pattern, matrix.values.len() as f64 / 2.0).is_none());
}
