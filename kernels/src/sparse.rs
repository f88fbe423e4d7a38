//! The product of a compressed sparse matrix and a dense vector.

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::lanes::{Lanes, Level, dispatch};

/// Entries in one thread's task: below two of these, waking a thread costs more
/// than it saves.
const TASK_ENTRIES: usize = 1 << 16;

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
            dispatch!(self, sparse_product_in(part, x, out));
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
