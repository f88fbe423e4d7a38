//! Tables of whole numbers, changed and searched sixteen cells at a time.
//!
//! A set of nearby columns is a few [`Patch`]es, so adding one amount to all of them
//! is a few masked additions. The loops are plain: each level vectorises them.

use crate::lanes::{Lanes, Level, dispatch};

/// The cells in one [`Tile`].
pub const TILE: usize = 16;

const BITS: [u32; TILE] = {
    let (mut bits, mut cell) = ([0; TILE], 0);
    while cell < TILE {
        bits[cell] = 1 << cell;
        cell += 1;
    }
    bits
};

/// Consecutive cells of a table's row: one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub struct Tile(pub [i32; TILE]);

/// Some cells of one tile.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    /// The tile's place in its row.
    pub tile: u32,
    /// Bit `k` picks cell `k`.
    pub mask: u32,
}

/// An amount to add to a set of cells in one row.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spread {
    /// The set is `patches[from..to]`.
    pub from: u32,
    /// See `from`.
    pub to: u32,
    /// The row's first tile in the table.
    pub row: u32,
    /// Added with wrapping.
    pub amount: i32,
}

impl Level {
    /// Carries out every spread.
    pub fn spread(self, table: &mut [Tile], patches: &[Patch], spreads: &[Spread]) {
        dispatch!(self, spread_in(table, patches, spreads));
    }

    /// Clears `found`, then lists the cells where `a + b > threshold`, rising.
    pub fn sums_above(self, a: &[Tile], b: &[Tile], threshold: i32, found: &mut Vec<u32>) {
        assert!(a.len() == b.len());
        found.clear();
        dispatch!(self, sums_above_in(a, b, threshold, found));
    }
}

#[inline(always)]
fn spread_in<L: Lanes>(_: L, table: &mut [Tile], patches: &[Patch], spreads: &[Spread]) {
    for spread in spreads {
        let row = &mut table[spread.row as usize..];
        for patch in &patches[spread.from as usize..spread.to as usize] {
            let tile = &mut row[patch.tile as usize];
            let mut cells = tile.0;
            for cell in 0..TILE {
                let picked = -i32::from(patch.mask & BITS[cell] != 0);
                cells[cell] = cells[cell].wrapping_add(spread.amount & picked);
            }
            tile.0 = cells;
        }
    }
}

#[inline(always)]
fn sums_above_in<L: Lanes>(_: L, a: &[Tile], b: &[Tile], threshold: i32, found: &mut Vec<u32>) {
    for (tile, (a, b)) in a.iter().zip(b).enumerate() {
        let mut mask = 0;
        for cell in 0..TILE {
            let is_above = a.0[cell].wrapping_add(b.0[cell]) > threshold;
            mask |= BITS[cell] & u32::from(is_above).wrapping_neg();
        }
        while mask != 0 {
            found.push((tile * TILE) as u32 + mask.trailing_zeros());
            mask &= mask - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_adds_to_the_masked_cells_and_finds_them() {
        let patches = [(0, 0b101), (1, 0x8000)].map(|(tile, mask)| Patch { tile, mask });
        let spreads = [(0, 2, 0, 5), (1, 2, 2, -3), (0, 1, 2, 1)];
        let spreads = spreads.map(|(from, to, row, amount)| Spread {
            from,
            to,
            row,
            amount,
        });
        for level in Level::available() {
            let (mut table, mut found) = ([Tile::default(); 4], vec![7]);
            level.spread(&mut table, &patches, &spreads);
            for (threshold, cells) in [(1, &[0, 2, 31][..]), (2, &[0, 2]), (6, &[])] {
                level.sums_above(&table[..2], &table[2..], threshold, &mut found);
                assert_eq!(found, cells);
            }
        }
    }
}
