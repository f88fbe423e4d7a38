//! Seeded LCPs for the benches.

use fastrand::Rng;
use perron::Lcp;
use sprs::{CsMat, TriMat};

/// Uniform on [−1, 1).
fn uniform(rng: &mut Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

/// A dense problem, `M` by row.
pub struct Dense {
    pub matrix: Vec<f64>,
    pub q: Vec<f64>,
}

impl Dense {
    /// Every entry uniform.
    pub fn general(order: usize) -> Self {
        let mut rng = Rng::with_seed(order as u64);
        Self {
            matrix: uniform(&mut rng, order * order),
            q: uniform(&mut rng, order),
        }
    }

    /// `(G Gᵀ + skew √order (G − Gᵀ)) / order + ridge I`, for a uniform `G`.
    pub fn definite(order: usize, ridge: f64, skew: f64) -> Self {
        let Self { matrix: factor, q } = Self::general(order);
        let mut matrix = vec![0.0; order * order];
        perron_kernels::subtract_product(&mut matrix, &factor, &factor, order, None);
        let size = order as f64;
        for (place, entry) in matrix.iter_mut().enumerate() {
            let (row, column) = (place / order, place % order);
            let twist = skew * size.sqrt() * (factor[place] - factor[column * order + row]);
            *entry = (twist - *entry) / size + ridge * f64::from(row == column);
        }
        Self { matrix, q }
    }

    pub fn lcp(&self) -> Lcp {
        Lcp::dense(self.matrix.clone(), self.q.clone()).unwrap()
    }
}

/// `per_row` uniform entries a row, one at random in each stretch of the columns.
pub fn scattered(order: usize, per_row: usize) -> Lcp {
    let mut rng = Rng::with_seed(order as u64);
    let stretch = order / per_row;
    let start = (0..=order).map(|row| row * per_row).collect();
    let index = (0..order * per_row)
        .map(|k| k % per_row * stretch + rng.usize(..stretch))
        .collect();
    let matrix = CsMat::new(
        (order, order),
        start,
        index,
        uniform(&mut rng, order * per_row),
    );
    Lcp::sparse(matrix.view(), uniform(&mut rng, order)).unwrap()
}

/// A membrane over a wavy obstacle, on a square grid.
pub fn obstacle(side: usize) -> Lcp {
    let order = side * side;
    let mut matrix = TriMat::new((order, order));
    for k in 0..order {
        matrix.add_triplet(k, k, 4.0);
        for other in [(k % side > 0).then(|| k - 1), k.checked_sub(side)]
            .into_iter()
            .flatten()
        {
            matrix.add_triplet(k, other, -1.0);
            matrix.add_triplet(other, k, -1.0);
        }
    }
    let wave = |step: usize| (9.0 * step as f64 / side as f64).sin();
    let q = (0..order)
        .map(|k| 0.2 + wave(k / side) * wave(k % side))
        .collect();
    Lcp::sparse(matrix.to_csr::<usize>().view(), q).unwrap()
}
