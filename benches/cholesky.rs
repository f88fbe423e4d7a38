//! The sparse Cholesky factorisation on the densest public programs, beside faer's supernodal one
//! in the same order, and a dense product as the peak. The throughput is in flops.
//!
//!     PERRON_DATA=FOLDER cargo bench --bench cholesky

#[path = "../tests/common/mod.rs"]
mod common;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use perron::formats;
use perron::internals::interior::normal_equations;
use perron_kernels::{Cholesky, Crew, Pattern, faer_cholesky, subtract_product};
use rayon::{ThreadPool, ThreadPoolBuilder};

fn pool_of(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
}

/// Positive definite, since each row ends with a diagonal that outweighs the rest.
fn matrix_with(pattern: &Pattern) -> Vec<f64> {
    let mut matrix = vec![1.0; pattern.index.len()];
    for &end in &pattern.start[1..] {
        matrix[end as usize - 1] = pattern.order() as f64;
    }
    matrix
}

fn peak(criterion: &mut Criterion) {
    const ORDER: usize = 1536;
    let (factor, mut target) = (vec![1e-3; ORDER * ORDER], vec![0.0; ORDER * ORDER]);
    let mut group = criterion.benchmark_group("dense product");
    group.sampling_mode(SamplingMode::Flat);
    group.throughput(Throughput::Elements(2 * ORDER.pow(3) as u64));
    for threads in [1, 2] {
        let pool = (threads > 1).then(|| pool_of(threads));
        group.bench_function(format!("faer/{threads}"), |bencher| {
            bencher.iter(|| subtract_product(&mut target, &factor, &factor, ORDER, pool.as_ref()));
        });
    }
}

fn sparse(criterion: &mut Criterion) {
    for name in ["qap15", "pds-40", "lp22"] {
        let Some(path) = common::data(&format!("lp-large/{name}.mps.gz")) else {
            return;
        };
        let (pattern, ordering) =
            normal_equations(&formats::read_program(&path, None).unwrap()).unwrap();
        let matrix = matrix_with(&pattern);
        let mut cholesky = Cholesky::new(&pattern, &ordering, pattern.order());
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        group.throughput(Throughput::Elements(ordering.flops() as u64));
        for threads in [1, 2] {
            let pool = pool_of(threads);
            let crew = Crew {
                threads: (threads > 1).then_some((&pool, threads)),
                should_stop: &|| false,
            };
            group.bench_function(format!("perron/{threads}"), |bencher| {
                bencher.iter(|| assert!(cholesky.factor(&matrix, crew)));
            });
            let mut factor = faer_cholesky(&pattern, &matrix, &ordering, threads).unwrap();
            group.bench_function(format!("faer/{threads}"), |bencher| {
                bencher.iter(|| assert!(pool.install(&mut factor)));
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_secs(1));
    targets = peak, sparse
}
criterion_main!(benches);
