//! Orders the variables by their part in recent conflicts.

use std::collections::BinaryHeap;

use crate::proof::inequality::Literal;

const DECAY: f64 = 0.96;
const LARGEST_BUMP: f64 = 1e100;

pub(super) struct Order {
    activity: Vec<f64>,
    last_value: Vec<bool>,
    /// Whether the heap holds the variable at its present activity.
    is_queued: Vec<bool>,
    /// Activities as bits, which order as they do. Outdated entries are skipped.
    heap: BinaryHeap<(u64, u32)>,
    bump: f64,
}

impl Order {
    pub fn new(variable_count: usize) -> Self {
        Self {
            activity: vec![0.0; variable_count],
            last_value: vec![false; variable_count],
            is_queued: vec![true; variable_count],
            heap: (0..variable_count as u32).map(|it| (0, it)).collect(),
            bump: 1.0,
        }
    }

    pub fn activity(&self, variable: usize) -> f64 {
        self.activity[variable]
    }

    /// `variable` must be assigned; it is queued again when released.
    pub fn bump(&mut self, variable: usize) {
        self.activity[variable] += self.bump;
        self.is_queued[variable] = false;
    }

    /// Call it after each conflict.
    pub fn decay(&mut self) {
        self.bump /= DECAY;
        if self.bump > LARGEST_BUMP {
            self.activity.iter_mut().for_each(|it| *it /= LARGEST_BUMP);
            self.bump /= LARGEST_BUMP;
        } else if self.heap.len() < 4 * self.activity.len() {
            return;
        }
        let entries = self.activity.iter().map(|it| it.to_bits()).zip(0..);
        self.heap = entries.collect();
        self.is_queued.fill(true);
    }

    pub fn release(&mut self, literal: Literal) {
        let variable = literal.variable();
        self.last_value[variable] = literal.is_positive();
        if !std::mem::replace(&mut self.is_queued[variable], true) {
            let bits = self.activity[variable].to_bits();
            self.heap.push((bits, variable as u32));
        }
    }

    /// The most active open variable, at its last value. The caller must assign it.
    pub fn next(&mut self, is_open: impl Fn(Literal) -> bool) -> Option<Literal> {
        while let Some((bits, variable)) = self.heap.pop() {
            let variable = variable as usize;
            if bits == self.activity[variable].to_bits() {
                self.is_queued[variable] = false;
                let literal = Literal::new(variable, self.last_value[variable]);
                if is_open(literal) {
                    return Some(literal);
                }
            }
        }
        None
    }
}
