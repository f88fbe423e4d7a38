//! A sparse vector under construction. It is dense inside, so that adding to an entry is one
//! step, and lists what it has touched, so that clearing it costs no more than filling it.

#[derive(Debug, Default)]
pub(super) struct Accumulator {
    pub values: Vec<f64>,
    is_listed: Vec<bool>,
    pub indices: Vec<usize>,
}

impl Accumulator {
    pub fn new(length: usize) -> Self {
        Self {
            values: vec![0.0; length],
            is_listed: vec![false; length],
            indices: Vec::new(),
        }
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        if !std::mem::replace(&mut self.is_listed[index], true) {
            self.indices.push(index);
        }
        self.values[index] += value;
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        let entries = self
            .indices
            .iter()
            .map(|&index| (index, self.values[index]));
        entries.filter(|entry| entry.1 != 0.0)
    }

    pub fn clear(&mut self) {
        for index in self.indices.drain(..) {
            (self.values[index], self.is_listed[index]) = (0.0, false);
        }
    }
}
