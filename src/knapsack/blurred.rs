//! Layers of merged states, which bound what a set of items can earn in any room.
//!
//! A cell stands for many partial solutions by their least weight, greatest profit and
//! greatest surplus: profit less weight at the split item's efficiency. The first two
//! come from different solutions, and the surplus stops them from counting together.

use std::hint::select_unpredictable;

use super::item::Item;

/// A query looks at the surplus of this many cells, and then settles for a profit.
const CELLS_PER_QUERY: usize = 4;

/// In a layer, weights and profits both rise strictly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub weight: i64,
    pub profit: i64,
    pub surplus: f64,
}

/// The price of a unit of weight.
#[derive(Clone, Copy)]
pub(super) struct Price {
    rate: f64,
    /// More than the rounding error of any sum of surpluses.
    margin: f64,
}

impl Price {
    /// For sums of up to `terms` items, within `capacity` and earning at most `bound`.
    pub fn new(split: Item, terms: usize, capacity: i64, bound: i64) -> Self {
        let rate = split.profit as f64 / split.weight as f64;
        let size = bound as f64 + rate * capacity as f64;
        let margin = 16.0 * f64::EPSILON * size * (terms + 4) as f64;
        Self { rate, margin }
    }

    pub fn surplus(self, item: Item) -> f64 {
        item.profit as f64 - self.rate * item.weight as f64
    }

    /// At least what items of this surplus earn in `room`.
    #[inline]
    pub fn worth(self, surplus: f64, room: i64) -> f64 {
        surplus + self.margin + self.rate * room as f64
    }
}

/// Gathers cells, given by rising weight, merging those within `blur` in profit.
struct Merger<'a> {
    cells: &'a mut [Cell],
    count: usize,
    last: Cell,
    reach: i64,
    blur: i64,
}

impl<'a> Merger<'a> {
    fn new(cells: &'a mut [Cell], blur: i64) -> Self {
        Self {
            cells,
            count: 0,
            last: Cell::default(),
            reach: -1,
            blur,
        }
    }

    #[inline]
    fn push(&mut self, cell: Cell) {
        let (is_apart, last) = (cell.profit > self.reach, self.last);
        let keeps_surplus = !is_apart & (last.surplus > cell.surplus);
        self.last = Cell {
            weight: select_unpredictable(is_apart, cell.weight, last.weight),
            profit: cell.profit.max(last.profit),
            surplus: f64::from_bits(select_unpredictable(
                keeps_surplus,
                last.surplus.to_bits(),
                cell.surplus.to_bits(),
            )),
        };
        self.reach = select_unpredictable(is_apart, cell.profit + self.blur, self.reach);
        self.count += usize::from(is_apart);
        self.cells[self.count - 1] = self.last;
    }
}

/// Fills `next` with `cells` and their copies moved by `change`, up to a weight of `limit`.
pub(super) fn branch(cells: &[Cell], change: Cell, limit: i64, blur: i64, next: &mut Vec<Cell>) {
    let movable = &cells[..cells.partition_point(|cell| cell.weight + change.weight <= limit)];
    let moved = |cell: &Cell| Cell {
        weight: cell.weight + change.weight,
        profit: cell.profit + change.profit,
        surplus: cell.surplus + change.surplus,
    };
    next.resize(cells.len() + movable.len(), Cell::default());
    let (mut merger, mut i, mut j) = (Merger::new(next, blur), 0, 0);
    while i < cells.len() && j < movable.len() {
        let (old, new) = (cells[i], moved(&movable[j]));
        let is_old = old.weight < new.weight + i64::from(old.profit >= new.profit);
        merger.push(select_unpredictable(is_old, old, new));
        i += usize::from(is_old);
        j += usize::from(!is_old);
    }
    cells[i..].iter().for_each(|&cell| merger.push(cell));
    (movable[j..].iter()).for_each(|cell| merger.push(moved(cell)));
    let count = merger.count;
    next.truncate(count);
}

/// Fills `next` with `cells` at a greater blur.
pub(super) fn coarsen(cells: &[Cell], blur: i64, next: &mut Vec<Cell>) {
    branch(cells, Cell::default(), -1, blur, next);
}

/// A bound on what a layer's solutions earn in a room, if any fits. The rooms asked
/// for must not rise.
pub(super) fn earnings(mut cells: &[Cell], price: Price) -> impl FnMut(i64) -> Option<i64> {
    move |room| {
        cells = within(cells, room);
        let mut most = None;
        for (rank, cell) in cells.iter().rev().enumerate() {
            if most >= Some(cell.profit) {
                break;
            }
            let worth = price.worth(cell.surplus, room) as i64;
            let worth = if rank < CELLS_PER_QUERY {
                worth
            } else {
                i64::MAX
            };
            most = most.max(Some(cell.profit.min(worth)));
        }
        most
    }
}

/// The cells no heavier than `room`, found by galloping down from the heaviest.
fn within(cells: &[Cell], room: i64) -> &[Cell] {
    let (mut end, mut stride) = (cells.len(), 1);
    while end >= stride && cells[end - stride].weight > room {
        end -= stride;
        stride *= 2;
    }
    let start = (end + 1).saturating_sub(stride);
    &cells[..start + cells[start..end].partition_point(|cell| cell.weight <= room)]
}
