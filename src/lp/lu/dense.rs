//! Finishes an elimination whose remainder has filled in.
//!
//! A large core goes to faer's blocked LU. A small one, or one that turns out
//! singular, takes a plain loop that can set dependent columns aside.

use super::active::{Arena, Entry};
use super::singletons::Singletons;
use super::{Eliminated, NONE, Pivots};
use crate::model::tolerance::{DROP, SINGULAR};

/// From this order on, blocking repays its set-up.
const LEAST_BLOCKED_ORDER: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct DenseCore {
    /// Column-major.
    matrix: Vec<f64>,
    rows: Vec<u32>,
    positions: Vec<u32>,
    /// Row `k` of the factors is `rows[row_order[k]]`.
    row_order: Vec<usize>,
    local_row: Vec<u32>,
}

impl DenseCore {
    /// Factors the rows and columns that have no slot yet. Returns the ticks spent.
    pub fn eliminate(
        &mut self,
        columns: &Arena<Entry>,
        left: &Singletons,
        pivots: &mut Pivots,
        eliminated: &mut Eliminated,
    ) -> usize {
        self.rows.clear();
        self.rows.extend(
            left.rows
                .iter()
                .filter(|&&row| pivots.slot_of_row[row as usize] == NONE),
        );
        self.positions.clear();
        let is_left = |position: &&u32| pivots.slot_of_position[**position as usize] == NONE;
        self.positions.extend(left.positions.iter().filter(is_left));
        // Short columns first keep some of the zeros.
        self.positions
            .sort_unstable_by_key(|&position| (columns.len(position as usize), position));
        self.local_row.resize(pivots.slot_of_row.len(), 0);
        for (local, &row) in self.rows.iter().enumerate() {
            self.local_row[row as usize] = local as u32;
        }

        let order = self.rows.len();
        let rank = if order >= LEAST_BLOCKED_ORDER && self.factor_blocked(columns) {
            order
        } else {
            self.factor_plain(columns)
        };
        for step in 0..rank {
            let row = |local: usize| self.rows[self.row_order[local]] as usize;
            let column = &self.matrix[step * order..][..order];
            pivots.push(row(step), self.positions[step] as usize, column[step]);
            let below = (step + 1..order).map(|i| (row(i), column[i]));
            eliminated
                .lower
                .push_outer(below.filter(|entry| entry.1.abs() > DROP));
            let right = (step + 1..rank)
                .map(|j| (self.positions[j] as usize, self.matrix[j * order + step]));
            eliminated
                .upper
                .push_outer(right.filter(|entry| entry.1.abs() > DROP));
        }
        order * order * (4 + order / 24)
    }

    fn fill(&mut self, columns: &Arena<Entry>) {
        let order = self.rows.len();
        self.matrix.clear();
        self.matrix.resize(order * order, 0.0);
        for (column, &position) in self.matrix.chunks_exact_mut(order).zip(&self.positions) {
            for entry in columns.outer(position as usize) {
                column[self.local_row[entry.row as usize] as usize] = entry.value;
            }
        }
    }

    /// Returns whether the core is nonsingular.
    fn factor_blocked(&mut self, columns: &Arena<Entry>) -> bool {
        let order = self.rows.len();
        self.fill(columns);
        perron_kernels::dense_lu(&mut self.matrix, order, &mut self.row_order);
        self.matrix
            .iter()
            .step_by(order + 1)
            .all(|pivot| pivot.abs() > SINGULAR)
    }

    /// Returns the rank; dependent columns move behind it.
    fn factor_plain(&mut self, columns: &Arena<Entry>) -> usize {
        let order = self.rows.len();
        self.fill(columns);
        self.row_order.clear();
        self.row_order.extend(0..order);
        let (mut step, mut rank) = (0, order);
        while step < rank {
            let column = &self.matrix[step * order..][..order];
            let larger = |best: usize, i: usize| {
                if column[i].abs() > column[best].abs() {
                    i
                } else {
                    best
                }
            };
            let best = (step + 1..order).fold(step, larger);
            let pivot = column[best];
            if pivot.abs() > SINGULAR {
                self.row_order.swap(step, best);
                self.matrix
                    .chunks_exact_mut(order)
                    .for_each(|column| column.swap(step, best));
                let (done, rest) = self.matrix[..rank * order].split_at_mut((step + 1) * order);
                let multipliers = &mut done[step * order + step + 1..];
                multipliers
                    .iter_mut()
                    .for_each(|multiplier| *multiplier /= pivot);
                for column in rest
                    .chunks_exact_mut(order)
                    .filter(|column| column[step] != 0.0)
                {
                    let factor = -column[step];
                    perron_kernels::axpy(&mut column[step + 1..], factor, multipliers);
                }
                step += 1;
            } else {
                rank -= 1;
                self.positions.swap(step, rank);
                self.matrix
                    .copy_within(rank * order..(rank + 1) * order, step * order);
            }
        }
        rank
    }
}
