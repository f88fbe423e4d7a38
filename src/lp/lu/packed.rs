//! The result of a solve: its nonzeros, packed, for `N` right-hand sides at once.

/// Indices with `N` values each. Its memory only grows, so that a solve can
/// write an entry before it knows whether to keep it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packed<const N: usize> {
    pub(super) len: usize,
    pub(super) index: Vec<u32>,
    pub(super) value: Vec<[f64; N]>,
}

impl<const N: usize> Packed<N> {
    /// Empties the vector and makes room for `capacity` entries and one spare.
    pub(super) fn reset(&mut self, capacity: usize) {
        self.len = 0;
        if self.index.len() <= capacity {
            self.index.resize(2 * capacity + 1, 0);
            self.value.resize(2 * capacity + 1, [0.0; N]);
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (usize, [f64; N])> + Clone {
        let indices = self.index[..self.len].iter().map(|&index| index as usize);
        indices.zip(self.value[..self.len].iter().copied())
    }

    /// The entries of the first right-hand side.
    #[inline]
    pub fn first(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.entries().map(|(index, values)| (index, values[0]))
    }

    /// The values at `index`, by a linear search.
    pub fn get(&self, index: usize) -> [f64; N] {
        let found = self.index[..self.len]
            .iter()
            .position(|&own| own as usize == index);
        found.map_or([0.0; N], |place| self.value[place])
    }
}
