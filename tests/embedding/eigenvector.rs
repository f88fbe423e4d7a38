//! Perron vectors, checked by multiplying.

use fastrand::Rng;
use perron::sprs::TriMat;
use perron::{Lcp, Options, PerronVector, Result};

fn found(rows: &[Vec<f64>]) -> Result<PerronVector> {
    let mut matrix = TriMat::new((rows.len(), rows[0].len()));
    for (i, row) in rows.iter().enumerate() {
        (0..row.len()).for_each(|j| matrix.add_triplet(i, j, row[j]));
    }
    perron::perron_vector(matrix.to_csc::<usize>().view(), &Options::default())
}

#[track_caller]
fn assert_eigenvector(rows: &[Vec<f64>], vector: &[f64], root: f64) {
    assert!(vector.iter().all(|&it| it >= 0.0));
    assert!((vector.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    for (row, entry) in rows.iter().zip(vector) {
        let image: f64 = row.iter().zip(vector).map(|(a, x)| a * x).sum();
        assert!((image - root * entry).abs() <= 1e-8 * root, "{rows:?}");
    }
}

#[test]
fn random_sparse_matrices_have_their_vector() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let (order, scale) = (random.usize(1..9), [1.0, 1e-200, 1e200][seed as usize % 3]);
        // Many are reducible. Distinct entries on the diagonal keep the root simple.
        let mut entry = |i, j| match i == j {
            true => scale * (1 + i) as f64,
            false => scale * random.f64() * f64::from(random.u8(..4) == 0),
        };
        let rows: Vec<Vec<_>> = (0..order)
            .map(|i| (0..order).map(|j| entry(i, j)).collect())
            .collect();
        let answer = found(&rows).unwrap();
        assert!(answer.converged, "seed {seed}");
        assert_eigenvector(&rows, &answer.vector, answer.root);
    }
}

#[test]
fn hard_shapes_have_true_bounds() {
    let cycle = [
        vec![0.0, 2.0, 0.0],
        vec![0.0, 0.0, 4.0],
        vec![1.0, 0.0, 0.0],
    ];
    let chain = [vec![1.0, 1.0], vec![0.0, 1.0]];
    let nilpotent = [vec![0.0, 1.0], vec![0.0, 0.0]];
    for (rows, root, converges) in [
        (&cycle[..], 2.0, true),
        (&[vec![0.0]], 0.0, true),
        (&chain, 1.0, false),
        (&nilpotent, 0.0, false),
    ] {
        let answer = found(rows).unwrap();
        assert_eq!(answer.converged, converges, "{rows:?}");
        assert!(answer.bounds.0 <= root + 1e-14 && root <= answer.bounds.1 + 1e-14);
        assert!((answer.root - root).abs() < 1e-3);
    }
    for rows in [vec![-1.0], vec![f64::NAN], vec![1.0, 1.0]] {
        assert!(found(&[rows]).is_err());
    }
}

#[test]
fn an_lcp_has_the_vector_of_its_shifted_matrix() {
    let lcp = Lcp::dense(vec![2.0, -1.0, 0.5, 1.0], vec![-1.0, 3.0]).unwrap();
    let vector = lcp.perron_vector(&Options::default());
    // The shifts are 2 and 4, and the first row makes the root 1 / p₀.
    let shifted = [
        vec![1.0, 1.0, 1.0],
        vec![2.0, 4.0, 1.0],
        vec![4.0, 4.5, 5.0],
    ];
    assert_eigenvector(&shifted, &vector, 1.0 / vector[0]);
}
