//! One factorisation: singletons, then the kernel, then the four triangles.

use super::triangle::Span;
use super::{Factor, NONE};
use crate::model::SparseMatrix;
use crate::model::tolerance::DROP;

/// Free places after each row of `U`, for the first updates that reach it.
const SPARE_IN_A_ROW: u32 = 3;

impl Factor {
    /// Factors the matrix whose column at position `k` is outer vector `basic[k]`.
    ///
    /// A column that depends on the others is replaced by `−e_row` for a row that
    /// found no pivot. Returns those `(position, row)` pairs.
    pub fn factor(&mut self, columns: &SparseMatrix, basic: &[u32]) -> &[(u32, u32)] {
        let order = basic.len();
        self.order = order;
        self.generation += 1;
        // Rounding errors grow with the updates, however cheap they are.
        self.update_limit = (100 + order / 8).min(2500);
        self.workspace.resize(order, self.idle_slot() + 1);
        self.updates.clear();
        self.etas.clear();
        self.spike.reset(0);
        self.leaving_row.reset(0);
        (self.update_work, self.spike_entries) = (0.0, 0);

        self.pivots.reset(order);
        self.first_upper_slot = self
            .singletons
            .peel_columns(columns, basic, &mut self.pivots);
        self.lower_slots = self.pivots.count..order;
        let eliminated = &mut self.kernel.eliminated;
        eliminated.lower.clear();
        eliminated.upper.clear();
        self.singletons
            .peel_rows(columns, basic, &mut self.pivots, eliminated);
        let kernel_work = self
            .kernel
            .eliminate(columns, basic, &self.singletons, &mut self.pivots);
        let dependent_slots = self.pivots.count..order;
        self.replace_dependent_columns();
        self.build_lower();
        self.build_upper(columns, basic, dependent_slots);

        let entries = self.lower.index.len() + self.upper.index.len();
        let work = kernel_work + 12 * entries + 20 * order + 30 * (order - self.first_upper_slot);
        self.build_work = work as f64;
        self.workspace.work += work as u64;
        &self.dependent
    }

    fn replace_dependent_columns(&mut self) {
        self.dependent.clear();
        let pivots = &mut self.pivots;
        if pivots.count < self.order {
            let positions = self.singletons.positions.iter().copied();
            let positions = positions.filter(|&k| pivots.slot_of_position[k as usize] == NONE);
            let rows = self.singletons.rows.iter().copied();
            let rows = rows.filter(|&row| pivots.slot_of_row[row as usize] == NONE);
            self.dependent.extend(positions.zip(rows));
        }
        for &(position, row) in &self.dependent {
            pivots.push(row as usize, position as usize, -1.0);
        }
    }

    fn build_lower(&mut self) {
        let (source, lower) = (&self.kernel.eliminated.lower, &mut self.lower);
        lower.reset(self.order);
        lower.index.extend(
            source
                .index
                .iter()
                .map(|&row| self.pivots.slot_of_row[row as usize]),
        );
        lower.value.extend_from_slice(&source.value);
        for (outer, span) in lower.spans[self.lower_slots.clone()].iter_mut().enumerate() {
            // Slots of dependent columns have no outer vector.
            let [start, end] =
                [outer, outer + 1].map(|k| source.start[k.min(source.outer_count())]);
            *span = Span {
                start,
                len: end - start,
            };
        }
        lower.list_owners(self.lower_slots.clone());
        self.lower_transposed
            .transpose(lower, self.lower_slots.clone(), 0);
        self.lower_transposed.list_owners(self.lower_slots.clone());
    }

    /// A column of `U` is the basis column above its pivot, except inside the
    /// kernel, where the eliminated rows take its place.
    fn build_upper(
        &mut self,
        columns: &SparseMatrix,
        basic: &[u32],
        dependent: std::ops::Range<usize>,
    ) {
        let (pivots, upper) = (&self.pivots, &mut self.upper);
        let kernel_rows = &self.kernel.eliminated.upper;
        upper.reset(self.order);
        let is_kept = |slot: usize, value: f64| value.abs() > DROP && !dependent.contains(&slot);
        for (&position, &value) in kernel_rows.index.iter().zip(&kernel_rows.value) {
            let slot = pivots.slot_of_position[position as usize] as usize;
            upper.spans[slot].len += u32::from(is_kept(slot, value));
        }
        let column_of = |slot: usize| basic[pivots.position_of_slot[slot] as usize] as usize;
        let slots = self.first_upper_slot..self.order;
        let basis_entries: usize = slots
            .clone()
            .map(|slot| columns.range(column_of(slot)).len())
            .sum();
        upper
            .index
            .resize(basis_entries + kernel_rows.entry_count() + 1, 0);
        upper.value.resize(upper.index.len(), 0.0);

        let mut end = 0;
        for slot in slots.clone() {
            let (start, from_kernel) = (end, upper.spans[slot].len as usize);
            if !dependent.contains(&slot) {
                let in_kernel = self.lower_slots.contains(&slot);
                let above = if in_kernel {
                    self.lower_slots.start
                } else {
                    slot
                } as u32;
                for (row, value) in columns.entries(column_of(slot)) {
                    upper.index[end] = pivots.slot_of_row[row];
                    upper.value[end] = value * pivots.inverse[slot];
                    end += usize::from(pivots.slot_of_row[row] < above);
                }
            }
            upper.spans[slot] = Span {
                start: start as u32,
                len: (end - start) as u32,
            };
            end += from_kernel;
        }
        for outer in 0..kernel_rows.outer_count() {
            for (position, value) in kernel_rows.entries(outer) {
                let slot = pivots.slot_of_position[position] as usize;
                if is_kept(slot, value) {
                    let span = &mut upper.spans[slot];
                    upper.index[span.range().end] = (self.lower_slots.start + outer) as u32;
                    upper.value[span.range().end] = value * pivots.inverse[slot];
                    span.len += 1;
                }
            }
        }
        upper.index.truncate(end);
        upper.value.truncate(end);
        upper.list_owners(slots.clone());
        self.upper_transposed
            .transpose(upper, slots, SPARE_IN_A_ROW);
    }
}
