//! A sparse LU factorisation of a basis, with Forrest-Tomlin updates.
//!
//! Everything is stored in pivot order: each pivot has a *slot*, and both
//! triangles index slots. A solve therefore finds its next nonzero with one bit
//! scan, where other codes need a depth-first search, and one solve can carry
//! several right-hand sides for little more than the price of one.
//!
//! `B = L R⁻¹ U D`, where `L` and `U` have unit diagonals, `D` holds the pivots
//! and `R` the row operations of the updates. An update retires one slot and
//! appends another; nothing is deleted, so updates can be rolled back.

mod active;
mod build;
mod dense;
mod independent;
mod markowitz;
mod packed;
mod singletons;
mod solve;
#[cfg(test)]
mod tests;
mod triangle;
mod update;
mod workspace;

pub(crate) use independent::independent_columns;
pub(crate) use packed::Packed;
pub(crate) use update::FactorMark;

use crate::model::SparseMatrix;
use markowitz::Kernel;
use singletons::Singletons;
use triangle::Triangle;
use update::Update;
use workspace::Workspace;

/// Marks a row or a position that has no slot yet.
const NONE: u32 = u32::MAX;

/// Which row and which basis position each slot pivots on.
#[derive(Clone, Debug, Default)]
struct Pivots {
    slot_of_row: Vec<u32>,
    slot_of_position: Vec<u32>,
    row_of_slot: Vec<u32>,
    position_of_slot: Vec<u32>,
    /// The reciprocal of each pivot; zero for a retired slot.
    inverse: Vec<f64>,
    /// How many slots are given out.
    count: usize,
}

impl Pivots {
    fn reset(&mut self, order: usize) {
        for map in [&mut self.slot_of_row, &mut self.slot_of_position] {
            map.clear();
            map.resize(order, NONE);
        }
        self.row_of_slot.resize(order, NONE);
        self.position_of_slot.resize(order, NONE);
        self.inverse.resize(order, 0.0);
        self.count = 0;
    }

    #[inline]
    fn push(&mut self, row: usize, position: usize, pivot: f64) {
        let slot = self.count;
        self.slot_of_row[row] = slot as u32;
        self.slot_of_position[position] = slot as u32;
        self.row_of_slot[slot] = row as u32;
        self.position_of_slot[slot] = position as u32;
        self.inverse[slot] = pivot.recip();
        self.count += 1;
    }
}

/// What the elimination leaves behind: one outer vector for each pivot, in order.
#[derive(Clone, Debug, Default)]
struct Eliminated {
    /// The multipliers below the pivot, by row.
    lower: SparseMatrix,
    /// The rest of the pivot's row, by position.
    upper: SparseMatrix,
}

/// The factors of a square matrix whose columns are outer vectors of a sparse matrix.
///
/// Columns are known by their *position* in the basis. [`Self::ftran`] takes a
/// vector by row and gives one by position; the transposed solves go the other way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    order: usize,
    pivots: Pivots,
    lower: Triangle,
    lower_transposed: Triangle,
    upper: Triangle,
    upper_transposed: Triangle,
    /// The slots in which `L` differs from the identity.
    lower_slots: std::ops::Range<usize>,
    /// Slots before this one have empty columns in `U`.
    first_upper_slot: usize,
    /// One outer vector an update: the row operation that fills its new slot.
    etas: SparseMatrix,
    updates: Vec<Update>,
    update_limit: usize,
    /// The last entering column after `L` and `R`, and the last leaving row after `U`.
    spike: Packed<1>,
    leaving_row: Packed<1>,
    workspace: Workspace,
    singletons: Singletons,
    kernel: Kernel,
    dependent: Vec<(u32, u32)>,
    /// Counts factorisations, so that a mark knows whether it still holds.
    generation: u64,
    /// Ticks of the last factorisation, and those that updates have added to solves since.
    build_work: f64,
    update_work: f64,
    spike_entries: usize,
    /// A running mean of the share of slots that a solve fills.
    density: f64,
}

impl Factor {
    pub fn update_count(&self) -> usize {
        self.updates.len()
    }

    /// Ticks spent so far: about one for each nonzero touched.
    pub fn work(&self) -> u64 {
        self.workspace.work
    }

    /// Makes later factorisations prefer large pivots over sparse ones.
    pub fn tighten(&mut self) {
        self.kernel.tighten();
    }
}
