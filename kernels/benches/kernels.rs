//! Each kernel at every level of this processor, beside its scalar form.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use perron_kernels::{Combination, Level, Patch, Ratios, SparseView, Spread, Tile, scalar};

/// Benches `kernel(arguments)` as a scalar loop and at each level. What follows the
/// semicolon goes to the levels only.
macro_rules! compare {
    ($criterion:ident, $size:expr, $kernel:ident($($argument:expr),* $(; $pool:expr)?)) => {{
        let mut group = $criterion.benchmark_group(format!("{}/{}", stringify!($kernel), $size));
        group.bench_function("scalar", |bencher| {
            bencher.iter(|| scalar::$kernel($(black_box($argument)),*));
        });
        for level in Level::available() {
            group.bench_function(level.name(), |bencher| {
                bencher.iter(|| level.$kernel($(black_box($argument)),* $(, $pool)?));
            });
        }
    }};
}

fn uniform(rng: &mut Rng, length: usize, least: f64) -> Vec<f64> {
    (0..length).map(|_| least + rng.f64()).collect()
}

fn vectors(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(1);
    for length in [5, 45, 2000] {
        let (x, mut y) = (
            uniform(&mut rng, length, -0.5),
            uniform(&mut rng, length, -0.5),
        );
        let positive = uniform(&mut rng, length, 0.5);
        let mut selected = Vec::new();
        compare!(criterion, length, dot(&x, &y));
        compare!(criterion, length, sum(&x));
        compare!(criterion, length, least(&x));
        compare!(criterion, length, all_finite_nonzero(&x));
        compare!(criterion, length, quotient_range(&x, &positive));
        compare!(criterion, length, best_weighted(&x, &positive));
        compare!(criterion, length, harris_bound(&x, &positive, 1e-7));
        compare!(
            criterion,
            length,
            select_above(&x, &y, -1.0, 1e-7, &mut selected)
        );
        compare!(criterion, length, axpy(&mut y, 0.5, &x));
    }
}

fn products(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(2);
    for order in [30, 256] {
        let matrix = uniform(&mut rng, order * order, -0.5);
        let (x, mut out) = (uniform(&mut rng, order, -0.5), vec![0.0; order]);
        compare!(criterion, order, dense_product(&matrix, &x, &mut out; None));
        compare!(
            criterion,
            order,
            dense_transposed_product(&matrix, &x, &mut out)
        );
    }
    for per_lane in [4, 20, 200] {
        let lanes = 40_000 / per_lane;
        let start: Vec<u32> = (0..=lanes).map(|lane| lane * per_lane).collect();
        let index: Vec<u32> = (0..40_000).map(|_| rng.u32(..2000)).collect();
        let (value, x) = (
            uniform(&mut rng, index.len(), -0.5),
            uniform(&mut rng, 2000, -0.5),
        );
        let view = SparseView {
            start: &start,
            index: &index,
            value: &value,
        };
        let mut out = vec![0.0; lanes as usize];
        compare!(criterion, per_lane, sparse_product(view, &x, &mut out; None));
    }
}

fn tables(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(3);
    let tiles = 200;
    let [mut a, b] = [(); 2].map(|()| -> Vec<Tile> {
        (0..tiles)
            .map(|_| Tile(std::array::from_fn(|_| rng.i32(0..1000))))
            .collect()
    });
    let mut found = Vec::new();
    compare!(criterion, tiles, sums_above(&a, &b, 1900, &mut found));
    let patches: Vec<Patch> = (0..400)
        .map(|_| Patch {
            tile: rng.u32(..tiles),
            mask: rng.u16(..).into(),
        })
        .collect();
    let spreads: Vec<Spread> = (0..100)
        .map(|k| Spread {
            from: 4 * k,
            to: 4 * k + 4,
            row: 0,
            amount: 3,
        })
        .collect();
    compare!(criterion, tiles, spread(&mut a, &patches, &spreads));
}

fn tableaus(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(4);
    let (rows, width) = (20, 64);
    let mut table = uniform(&mut rng, rows * width, 0.5);
    let [costs, direction, mut out] = [(); 3].map(|()| uniform(&mut rng, width, -0.5));
    let test = Ratios {
        scale: 1.0,
        row: &table,
        costs: &costs,
        direction: &direction,
        tolerance: 1e-10,
        least_rate: 1e-7,
    };
    compare!(criterion, width, dual_ratios(&test, &mut out));
    compare!(criterion, width, place_of_least(&costs));
    let combination = Combination {
        weight: 1.0,
        costs: &costs,
        matrix: &table,
        multipliers: &[(0, 0.5), (3, -1.0), (4, 2.0), (9, 1.0), (17, -0.25)],
        corners: [&direction, &table],
    };
    compare!(criterion, width, least_over_box(&combination, &mut out));
    let mut values = vec![0.0; rows];
    // The same exchange twice gives the table back.
    compare!(
        criterion,
        width,
        exchange((&mut table[..], width), (3, 5), (&mut values[..], 0.0))
    );
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(300));
    targets = vectors, products, tables, tableaus
}
criterion_main!(benches);
