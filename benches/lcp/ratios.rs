//! The Perron solver against its yardsticks, each as a ratio within one run.

use std::alloc::{GlobalAlloc, Layout};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use mimalloc::MiMalloc;
use perron::internals::lcp::Parts;
use perron_kernels::{faer_product, scalar};

use crate::problems::{Dense, scattered};

/// The command's allocator, counting the bytes in use and their peak.
struct Counting;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes unchanged to mimalloc.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(
            IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(),
            Relaxed,
        );
        // SAFETY: the caller keeps the same contract.
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { MiMalloc.dealloc(pointer, layout) }
    }
}

/// Each job's least seconds a call. The jobs take turns, so all meet the same machine;
/// each turn starts with an untimed call, so that each job finds its own data in cache.
fn race<const N: usize>(rounds: usize, calls: u32, mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut least = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (job, least) in jobs.iter_mut().zip(&mut least) {
            job();
            let start = Instant::now();
            (0..calls).for_each(|_| job());
            *least = least.min(start.elapsed().as_secs_f64() / f64::from(calls));
        }
    }
    least
}

pub fn print() {
    println!("kernels: {}", perron_kernels::level_name());
    step_in_cache();
    step_from_memory();
    growth();
}

/// A whole step against bare products, which neither normalise nor bound the root.
fn step_in_cache() {
    let (parts, problem) = (Parts::new(1), Dense::general(256));
    let lcp = problem.lcp();
    let Dense { matrix, q: x } = &problem;
    let [mut a, mut b, mut c] = [(); 3].map(|()| x.clone());
    let [step, plain, by_row, by_column] = race(
        300,
        20,
        [
            &mut parts.perron_step(&lcp),
            &mut || scalar::dense_product(matrix, x, black_box(&mut a)),
            &mut || faer_product(matrix, true, x, black_box(&mut b)),
            &mut || faer_product(matrix, false, x, black_box(&mut c)),
        ],
    );
    println!("dense Perron step, order 256: {:.2} µs", step * 1e6);
    println!("  {:.2} times as fast as the scalar product", plain / step);
    println!(
        "  {:.2} times as fast as faer's product by row, {:.2} by column",
        by_row / step,
        by_column / step
    );
}

fn step_from_memory() {
    let (parts, problem) = (Parts::new(2), Dense::general(8000));
    let (lcp, matrix) = (problem.lcp(), &problem.matrix);
    let pool = parts.pool().expect("two threads");
    let (first, second) = matrix.split_at(matrix.len() / 2);
    let [step, read] = race(
        10,
        2,
        [&mut parts.perron_step(&lcp), &mut || {
            black_box(pool.join(
                || perron_kernels::sum(first),
                || perron_kernels::sum(second),
            ));
        }],
    );
    let gigabytes = size_of_val(&matrix[..]) as f64 * 1e-9;
    println!(
        "dense Perron step, order 8,000, two threads: {:.1} GB/s",
        gigabytes / step
    );
    println!(
        "  {:.0}% of a plain SIMD read, at {:.1} GB/s",
        100.0 * read / step,
        gigabytes / read
    );
}

fn growth() {
    for (per_row, threads) in [(10, 1), (10, 2), (100, 1), (100, 2)] {
        let parts = Parts::new(threads);
        let [
            (small, small_steps, small_bytes),
            (large, large_steps, large_bytes),
        ] = [1_000_000, 10_000_000].map(|nonzeros| {
            let before = IN_USE.load(Relaxed);
            let lcp = scattered(nonzeros / per_row, per_row);
            PEAK.store(0, Relaxed);
            let steps = parts.perron_vector(&lcp);
            (lcp, steps, (PEAK.load(Relaxed) - before) as f64)
        });
        let [short, long] = race(
            10,
            1,
            [&mut || _ = parts.perron_vector(&small), &mut || {
                _ = parts.perron_vector(&large)
            }],
        );
        println!(
            "matrix-free Perron vector, {per_row} scattered entries a row, {threads} thread(s):"
        );
        println!(
            "  1 million nonzeros: {:.2} ms, {small_steps} steps, {:.1} MB with the matrix",
            short * 1e3,
            small_bytes * 1e-6
        );
        println!(
            "  10 million: {:.1} times the time ({large_steps} steps), {:.1} times the memory",
            long / short,
            large_bytes / small_bytes
        );
    }
}
