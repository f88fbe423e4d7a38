//! The product of a compressed sparse matrix and a dense vector.

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::lanes::{Lanes, Level, dispatch};

/// Entries in one thread's task: below two of these, waking a thread costs more
/// than it saves.
const TASK_ENTRIES: usize = 1 << 16;

/// From this many entries (36 MB) a matrix outgrows the last cache, and reading it
/// would push the dense vector out.
const STREAMED_ENTRIES: usize = 3 << 20;

/// From this length (2 MB) a dense vector is beyond a core's own caches.
const DISTANT_LENGTH: usize = 1 << 18;

/// Sparse lanes (rows or columns), stored end to end.
#[derive(Clone, Copy, Debug)]
pub struct SparseView<'a> {
    /// Lane `k` is `start[k]..start[k + 1]` of `index` and `value`.
    pub start: &'a [u32],
    /// Each entry's place in its lane.
    pub index: &'a [u32],
    /// Each entry's value.
    pub value: &'a [f64],
}

/// `out[k] = lane k · x`. The result does not depend on the pool.
pub fn sparse_product(view: SparseView<'_>, x: &[f64], out: &mut [f64], pool: Option<&ThreadPool>) {
    Level::best().sparse_product(view, x, out, pool);
}

impl Level {
    /// [`sparse_product`] at this level.
    pub fn sparse_product(
        self,
        view: SparseView<'_>,
        x: &[f64],
        out: &mut [f64],
        pool: Option<&ThreadPool>,
    ) {
        assert!(view.start.len() == out.len() + 1);
        let run = |first: usize, out: &mut [f64]| {
            let part = &SparseView {
                start: &view.start[first..],
                ..view
            };
            if view.index.len() < STREAMED_ENTRIES {
                dispatch!(self, sparse_product_in(part, x, out));
            } else if x.len() < DISTANT_LENGTH {
                streamed_product::<false>(part, x, out);
            } else {
                streamed_product::<true>(part, x, out);
            }
        };
        let tasks = (view.start[out.len()] - view.start[0]) as usize / TASK_ENTRIES;
        match pool {
            Some(pool) if tasks >= 2 => {
                let size = out.len().div_ceil(tasks);
                let parts = out.par_chunks_mut(size).enumerate();
                pool.install(|| parts.for_each(|(task, out)| run(task * size, out)));
            }
            _ => run(0, out),
        }
    }
}

/// Fills vectors by plain loads: the gather instructions are no faster on AMD
/// processors, and much slower on Intel's with the Downfall mitigation.
#[inline(always)]
fn sparse_product_in<L: Lanes>(lanes: L, view: &SparseView<'_>, x: &[f64], out: &mut [f64]) {
    let SparseView {
        start,
        index,
        value,
    } = *view;
    let value = &value[..index.len()];
    for (out, ends) in out.iter_mut().zip(start.windows(2)) {
        let range = ends[0] as usize..ends[1] as usize;
        let (mut index, mut value) = (&index[range.clone()], &value[range]);
        let mut total = 0.0;
        if index.len() >= 2 * L::WIDTH {
            let mut sum = lanes.splat(0.0);
            while index.len() >= L::WIDTH && value.len() >= L::WIDTH {
                let gathered = lanes.build(
                    #[inline(always)]
                    |lane| x[index[lane] as usize],
                );
                sum = lanes.mul_add(lanes.load(value), gathered, sum);
                (index, value) = (&index[L::WIDTH..], &value[L::WIDTH..]);
            }
            total = lanes.total(sum);
        }
        for (&index, value) in index.iter().zip(value) {
            total += value * x[index as usize];
        }
        *out = total;
    }
}

/// The product at the pace of memory, where SIMD gains nothing: the matrix passes by
/// the caches, and a `DISTANT` entry of `x` is asked for well before it is needed.
fn streamed_product<const DISTANT: bool>(view: &SparseView<'_>, x: &[f64], out: &mut [f64]) {
    const X_AHEAD: usize = 64;
    const MATRIX_AHEAD: usize = 384;
    const LINE: usize = 8;
    for (out, ends) in out.iter_mut().zip(view.start.windows(2)) {
        let (mut entry, end) = (ends[0] as usize, ends[1] as usize);
        let mut sums = [0.0; 4];
        let mut add = |entry: usize, index: &[u32], value: &[f64]| {
            prefetch::<false, _>(view.value, entry + MATRIX_AHEAD);
            prefetch::<false, _>(view.index, entry + MATRIX_AHEAD);
            for (k, (&own, value)) in index.iter().zip(value).enumerate() {
                if DISTANT {
                    let later = view.index.get(entry + k + X_AHEAD).unwrap_or(&own);
                    prefetch::<true, _>(x, *later as usize);
                }
                sums[if index.len() == LINE { k % 4 } else { 0 }] += value * x[own as usize];
            }
        };
        let (index_lines, last_index) = view.index[entry..end].as_chunks::<LINE>();
        let (value_lines, last_value) = view.value[entry..end].as_chunks::<LINE>();
        for (index, value) in index_lines.iter().zip(value_lines) {
            add(entry, index, value);
            entry += LINE;
        }
        add(entry, last_index, last_value);
        *out = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

/// Hints that `items[place]`, which need not exist, is about to be read: often if
/// `KEEP`, else once.
#[inline(always)]
pub fn prefetch<const KEEP: bool, T>(items: &[T], place: usize) {
    let address = items.as_ptr().wrapping_add(place).cast::<i8>();
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_NTA, _MM_HINT_T0, _mm_prefetch};
        if KEEP {
            _mm_prefetch::<_MM_HINT_T0>(address);
        } else {
            _mm_prefetch::<_MM_HINT_NTA>(address);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_streamed_product_is_the_plain_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut start = vec![0];
        while start[start.len() - 1] < STREAMED_ENTRIES as u32 {
            start.push(start[start.len() - 1] + rng.u32(..40));
        }
        let entries = 0..start[start.len() - 1];
        let index: Vec<u32> = entries.clone().map(|_| rng.u32(..1000)).collect();
        // Whole numbers add up exactly in any order.
        let value: Vec<f64> = entries.map(|_| f64::from(rng.i8(..))).collect();
        let mut x: Vec<f64> = (0..1000).map(|_| f64::from(rng.i8(..))).collect();
        let view = SparseView {
            start: &start,
            index: &index,
            value: &value,
        };
        let [mut found, mut expected] = [(); 2].map(|()| vec![0.0; start.len() - 1]);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(2)
            .build()
            .unwrap();
        crate::scalar::sparse_product(view, &x, &mut expected);
        for length in [1000, DISTANT_LENGTH] {
            x.resize(length, 0.0);
            found.fill(0.0);
            sparse_product(view, &x, &mut found, Some(&pool));
            assert!(found == expected);
        }
    }
}
