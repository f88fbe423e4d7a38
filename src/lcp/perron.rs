//! The Perron vector of the positive matrix made from an LCP.
//!
//! With the shift `a`, that matrix is `A = [1 eᵀ; a M + a eᵀ]`. It is never formed:
//! for `p = (p₀, p̃)` of sum 1, `A p = (1, M p̃ + a)`, which costs the entries of `M`.

use perron_kernels::{least, quotient_range, sum};
use rayon::ThreadPool;

use crate::model::tolerance::EQUAL;
use crate::model::{Control, Counter, Lcp, Phase};

/// Power iteration usually takes about ten steps. It is slow only when a second
/// eigenvalue is close, and then any vector near the two steers as well.
const MAX_STEPS: u64 = 200;

/// Power iteration on `A`.
pub(super) struct PowerIteration<'a> {
    lcp: &'a Lcp,
    /// `a`, which makes every entry of `M + a eᵀ` at least 1.
    pub shift: Vec<f64>,
    /// The estimate of the Perron vector: positive, of sum 1, with `p₀` first.
    pub vector: Vec<f64>,
    image: Vec<f64>,
}

impl<'a> PowerIteration<'a> {
    /// Starts from `A`'s first column, which is near the answer when `M` is small
    /// beside `a eᵀ`.
    pub fn new(lcp: &'a Lcp) -> Self {
        let shift: Vec<f64> = (lcp.q.iter().enumerate())
            .map(|(row, q)| 1.0 - least(lcp.row_values(row)).min(-q).min(0.0))
            .collect();
        let total = 1.0 + sum(&shift);
        let first_column = std::iter::once(&1.0).chain(&shift);
        Self {
            lcp,
            vector: first_column.map(|entry| entry / total).collect(),
            image: vec![1.0; lcp.order() + 1],
            shift,
        }
    }

    /// Multiplies by `A` once. Returns the Collatz-Wielandt bounds on the Perron
    /// root, or `None`, with the vector unchanged, when the product overflows.
    pub fn step(&mut self, pool: Option<&ThreadPool>) -> Option<(f64, f64)> {
        let tail = &mut self.image[1..];
        self.lcp.product(&self.vector[1..], tail, pool);
        for (entry, shift) in tail.iter_mut().zip(&self.shift) {
            // At least 1 in exact arithmetic; cancellation must not make it less.
            let shifted = *entry + shift;
            *entry = if shifted < 1.0 { 1.0 } else { shifted };
        }
        let total = sum(&self.image);
        if !total.is_finite() {
            return None;
        }
        let bounds = quotient_range(&self.image, &self.vector);
        let scale = total.recip();
        for (entry, image) in self.vector.iter_mut().zip(&self.image) {
            *entry = image * scale;
        }
        Some(bounds)
    }
}

/// The Perron vector `p`, taken once the two bounds on the root agree.
pub(crate) fn perron_vector(lcp: &Lcp, pool: Option<&ThreadPool>, control: &Control) -> Vec<f64> {
    control.timed(Phase::Perron, || {
        let mut iteration = PowerIteration::new(lcp);
        for _ in 0..MAX_STEPS {
            control.add(Counter::PerronSteps, 1);
            let bounds = iteration.step(pool);
            let apart = bounds.is_some_and(|(lower, upper)| upper - lower > EQUAL * lower);
            if !apart || control.should_stop() {
                break;
            }
        }
        iteration.vector
    })
}

/// `Mᵀp̃`: the cost of the sweep at `t = 0`.
pub(super) fn sweep_base(lcp: &Lcp, pool: Option<&ThreadPool>, control: &Control) -> Vec<f64> {
    lcp.transposed_product(&perron_vector(lcp, pool, control)[1..])
}
