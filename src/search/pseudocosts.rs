//! Pseudocosts (Bénichou and others, 1971): how much branching one way has raised the bound, for
//! each unit that it moved the variable.
//!
//! The numbers only steer, so threads update them without a lock, and a race may lose an
//! observation.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

#[derive(Debug, Default)]
pub(crate) struct SharedFloat(AtomicU32);

impl SharedFloat {
    #[inline]
    pub fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    #[inline]
    pub fn set(&self, value: f32) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

/// A mean that follows about `memory` of the latest observations.
#[derive(Debug, Default)]
pub(crate) struct Mean {
    pub value: SharedFloat,
    count: SharedFloat,
}

impl Mean {
    #[inline]
    pub fn add(&self, observation: f32, memory: f32) {
        let (value, count) = (self.value.get(), (self.count.get() + 1.0).min(memory));
        self.value.set(value + (observation - value) / count);
        self.count.set(count);
    }

    /// Makes both the mean of the two, weighted by their counts.
    #[inline]
    pub fn merge(&self, other: &Self) {
        let counts = [self, other].map(|mean| mean.count.get());
        let sum = counts[0] * self.value.get() + counts[1] * other.value.get();
        for mean in [self, other] {
            mean.value.set(sum / (counts[0] + counts[1]).max(1.0));
            mean.count.set(counts[0].max(counts[1]));
        }
    }
}

/// A mean for each side of each variable, numbered as the caller likes.
#[derive(Debug)]
pub(crate) struct Pseudocosts {
    means: Vec<Mean>,
    overall: Mean,
    memory: f32,
}

impl Pseudocosts {
    pub fn new(sides: usize, memory: f32) -> Self {
        Self {
            means: (0..sides).map(|_| Mean::default()).collect(),
            overall: Mean::default(),
            memory,
        }
    }

    #[inline]
    pub fn record(&self, side: usize, gain_a_unit: f64) {
        let cost = gain_a_unit as f32;
        if cost.is_finite() {
            self.means[side].add(cost, self.memory);
            self.overall.add(cost, 10.0 * self.memory);
        }
    }

    /// The pseudocost, and the observations behind it.
    #[inline]
    pub fn get(&self, side: usize) -> (f64, f64) {
        let mean = &self.means[side];
        (mean.value.get().into(), mean.count.get().into())
    }

    #[inline]
    pub fn set(&self, side: usize, cost: f64, count: f64) {
        self.means[side].value.set(cost as f32);
        self.means[side].count.set(count as f32);
    }

    /// The pseudocost or, for a side that was never tried, the mean of all.
    #[inline]
    pub fn estimate(&self, side: usize) -> f64 {
        match self.get(side) {
            (cost, count) if count > 0.0 => cost,
            _ => self.overall().into(),
        }
    }

    #[inline]
    pub fn overall(&self) -> f32 {
        self.overall.value.get()
    }

    /// Gives each of two tables what the other has seen.
    pub fn merge(&self, other: &Self) {
        (self.means.iter().zip(&other.means)).for_each(|(own, other)| own.merge(other));
        self.overall.merge(&other.overall);
    }
}
