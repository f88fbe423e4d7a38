//! Solves with the basis (FTRAN) and with its transpose (BTRAN).

use super::{Factor, Packed};
use crate::model::tolerance::DROP;

impl Factor {
    fn slot_count(&self) -> usize {
        self.order + self.updates.len()
    }

    /// Adds `(row, value)` entries to right-hand side `side` of the next solve,
    /// which must carry the same `N`.
    #[inline]
    pub fn load<const N: usize>(
        &mut self,
        side: usize,
        entries: impl Iterator<Item = (usize, f64)>,
    ) {
        for (row, value) in entries {
            let slot = self.pivots.slot_of_row[row] as usize;
            self.workspace.values::<N>()[slot][side] += value;
            self.workspace.mark(slot);
        }
    }

    /// Solves `B x = b` for what was loaded.
    pub fn ftran(&mut self, result: &mut Packed<1>) {
        self.solve_lower::<1>();
        self.solve_upper(result);
    }

    /// Solves for what was loaded, whose first side is a column that may enter
    /// through [`Self::replace`]. The second side is given only where another is
    /// nonzero, since only there do steepest-edge weights need it.
    pub fn ftran_entering<const N: usize>(&mut self, result: &mut Packed<N>) {
        self.solve_lower::<N>();
        self.workspace
            .gather::<N, 1, false>(self.slot_count(), &mut self.spike, |slot, value| {
                (slot as u32, [value[0]], value[0].abs() > DROP)
            });
        self.solve_upper(result);
    }

    fn solve_lower<const N: usize>(&mut self) {
        self.workspace
            .eliminate::<N, true>(&self.lower, self.lower_slots.clone());
        for (number, update) in self.updates.iter().enumerate() {
            let values = self.workspace.values::<N>();
            let sum = dot(self.etas.outer(number), values);
            values[update.retired as usize] = [0.0; N];
            values[self.order + number] = sum;
            if sum != [0.0; N] {
                self.workspace.mark(self.order + number);
            }
        }
        self.workspace.work += (self.etas.entry_count() + self.updates.len()) as u64;
    }

    fn solve_upper<const N: usize>(&mut self, result: &mut Packed<N>) {
        let slots = self.slot_count();
        self.workspace
            .eliminate::<N, false>(&self.upper, self.first_upper_slot..slots);
        let inverse = &self.pivots.inverse[..slots];
        let position = &self.pivots.position_of_slot[..slots];
        self.workspace
            .gather::<N, N, true>(slots, result, |slot, value| {
                let mut value = value;
                for side in &mut value {
                    *side *= inverse[slot];
                }
                let keep = (value[0].abs() > DROP) | (N > 2 && value[N - 1].abs() > DROP);
                (position[slot], value, keep)
            });
        self.density += 0.05 * (result.len() as f64 / slots.max(1) as f64 - self.density);
    }

    /// Solves `Bᵀ y = c` for `(position, value)` entries.
    pub fn btran(&mut self, entries: impl Iterator<Item = (usize, f64)>, result: &mut Packed<1>) {
        self.solve_upper_transposed(entries);
        self.solve_lower_transposed(result);
    }

    /// The row of `B⁻¹` at `position`, whose column may then leave through
    /// [`Self::replace`].
    pub fn btran_leaving(&mut self, position: usize, result: &mut Packed<1>) {
        self.find_leaving_row(position);
        self.solve_lower_transposed(result);
    }

    /// Only as much of [`Self::btran_leaving`] as [`Self::replace`] needs. It must follow
    /// [`Self::ftran_entering`], and returns that solution's entry at `position`, found anew.
    pub fn prepare_leaving(&mut self, position: usize) -> f64 {
        self.find_leaving_row(position);
        let values = self.workspace.values::<1>();
        let pivot = self
            .spike
            .first()
            .map(|(slot, value)| value * values[slot][0])
            .sum();
        self.workspace.clear(self.slot_count());
        pivot
    }

    fn find_leaving_row(&mut self, position: usize) {
        self.solve_upper_transposed(std::iter::once((position, 1.0)));
        let pivot = self.pivots.inverse[self.pivots.slot_of_position[position] as usize].recip();
        let slots = self.slot_count();
        self.workspace
            .gather::<1, 1, false>(slots, &mut self.leaving_row, |slot, [value]| {
                (slot as u32, [value * pivot], value.abs() > DROP)
            });
    }

    fn solve_upper_transposed(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        let slots = self.slot_count();
        let mut first = slots;
        for (position, value) in entries {
            let slot = self.pivots.slot_of_position[position] as usize;
            self.workspace.values::<1>()[slot][0] += value * self.pivots.inverse[slot];
            self.workspace.mark(slot);
            first = first.min(slot);
        }
        self.workspace
            .eliminate::<1, true>(&self.upper_transposed, first..slots);
        // Rows still point to retired columns; what they sent there is void.
        for update in &self.updates {
            self.workspace.values::<1>()[update.retired as usize] = [0.0];
        }
    }

    fn solve_lower_transposed(&mut self, result: &mut Packed<1>) {
        for number in (0..self.updates.len()).rev() {
            let value = self.workspace.take(self.order + number);
            if value.abs() > DROP {
                let eta = self.etas.outer(number);
                // SAFETY: an eta's indices are slots that existed when it was made,
                // and the workspace has room for all slots up to the update limit.
                unsafe { self.workspace.subtract::<1, true>(eta, [-value]) };
                self.workspace.work += eta.0.len() as u64;
            }
        }
        self.workspace
            .eliminate::<1, false>(&self.lower_transposed, self.lower_slots.clone());
        let row = &self.pivots.row_of_slot[..self.order];
        self.workspace
            .gather::<1, 1, true>(self.order, result, |slot, value| {
                (row[slot], value, value[0].abs() > DROP)
            });
    }
}

/// A sparse outer vector times `N` dense vectors, in two chains to hide the latency of adding.
#[inline(always)]
fn dot<const N: usize>((index, value): (&[u32], &[f64]), dense: &[[f64; N]]) -> [f64; N] {
    let add = |sum: &mut [f64; N], index: u32, value: f64| {
        let term = dense[index as usize];
        for side in 0..N {
            sum[side] += value * term[side];
        }
    };
    let (index_pairs, last_index) = index.as_chunks::<2>();
    let (value_pairs, last_value) = value.as_chunks::<2>();
    let (mut even, mut odd) = ([0.0; N], [0.0; N]);
    for (index, value) in index_pairs.iter().zip(value_pairs) {
        add(&mut even, index[0], value[0]);
        add(&mut odd, index[1], value[1]);
    }
    if let ([index], [value]) = (last_index, last_value) {
        add(&mut even, *index, *value);
    }
    for side in 0..N {
        even[side] += odd[side];
    }
    even
}
