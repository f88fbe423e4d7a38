//! Picks as many independent columns as it can from a list, as a first basis for crossover.
//!
//! It eliminates as a factorisation would, shortest columns first, but keeps no factors. A column
//! that is left with no sound pivot is dropped. What fills in goes to a dense elimination.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Control, SparseMatrix, tolerance};

/// A pivot must be this share of the largest entry of its column.
const THRESHOLD: f64 = 0.3;

/// The remainder goes dense when this share of it is filled, unless it has more places than this.
const DENSE_SHARE: f64 = 0.08;
const MOST_DENSE_PLACES: usize = 30_000_000;

/// The sparse elimination may touch this many entries for each that it was given.
const EFFORT: usize = 400;

struct Elimination {
    /// By candidate; empty once it is taken or dropped.
    columns: Vec<Vec<(u32, f64)>>,
    /// By row: the candidates that have had an entry there, and how many have one now.
    rows: Vec<Vec<u32>>,
    counts: Vec<u32>,
    is_covered: Vec<bool>,
    /// Lengths and candidates, of which some are out of date.
    shortest: BinaryHeap<Reverse<(u32, u32)>>,
    singleton_rows: Vec<u32>,
    /// By row: its multiplier under the current pivot, and whether the updated column has it.
    multipliers: Vec<f64>,
    is_met: Vec<bool>,
    entry_count: usize,
    column_count: usize,
    work: usize,
}

/// Returns some of `candidates`, and the rows that got no pivot from them and are not in
/// `is_covered`. Among equals the earlier candidates go first.
pub(crate) fn independent_columns(
    matrix: &SparseMatrix,
    candidates: &[u32],
    is_covered: Vec<bool>,
    control: &Control,
) -> (Vec<u32>, Vec<u32>) {
    let mut left = Elimination::new(matrix, candidates, is_covered);
    let most_work = EFFORT * left.entry_count;
    let (mut chosen, mut open_rows) = (
        Vec::new(),
        left.is_covered.iter().filter(|it| !**it).count(),
    );
    while left.work <= most_work && !control.should_stop_at(chosen.len()) {
        let places = open_rows * (left.column_count + open_rows);
        let is_filled =
            left.entry_count as f64 > DENSE_SHARE * (open_rows * left.column_count) as f64;
        if is_filled && places <= MOST_DENSE_PLACES {
            break;
        }
        let Some((row, column)) = left.choose_pivot() else {
            break;
        };
        left.pivot(row, column);
        chosen.push(column as u32);
        open_rows -= 1;
    }
    left.finish_densely(&mut chosen, control);
    let open = (0..left.rows.len() as u32).filter(|&row| !left.is_covered[row as usize]);
    (
        chosen.iter().map(|&it| candidates[it as usize]).collect(),
        open.collect(),
    )
}

fn largest(column: &[(u32, f64)]) -> f64 {
    crate::model::largest_size(column.iter().map(|it| it.1))
}

impl Elimination {
    fn new(matrix: &SparseMatrix, candidates: &[u32], is_covered: Vec<bool>) -> Self {
        let column = |&it: &u32| -> Vec<_> {
            let entries = matrix.entries(it as usize).filter(|it| !is_covered[it.0]);
            entries.map(|(row, value)| (row as u32, value)).collect()
        };
        let columns: Vec<_> = candidates.iter().map(column).collect();
        let mut rows = vec![Vec::new(); is_covered.len()];
        for (column, number) in columns.iter().zip(0..) {
            column
                .iter()
                .for_each(|it| rows[it.0 as usize].push(number));
        }
        let lengths = columns
            .iter()
            .zip(0..)
            .map(|(it, number)| Reverse((it.len() as u32, number)));
        Self {
            shortest: lengths.collect(),
            counts: rows.iter().map(|it| it.len() as u32).collect(),
            singleton_rows: (0..rows.len() as u32)
                .filter(|&it| rows[it as usize].len() == 1)
                .collect(),
            multipliers: vec![0.0; rows.len()],
            is_met: vec![false; rows.len()],
            entry_count: columns.iter().map(Vec::len).sum(),
            column_count: columns.iter().filter(|it| !it.is_empty()).count(),
            work: 0,
            columns,
            rows,
            is_covered,
        }
    }

    fn choose_pivot(&mut self) -> Option<(u32, usize)> {
        while let Some(row) = self.singleton_rows.pop() {
            if self.counts[row as usize] != 1 {
                continue;
            }
            for &number in &self.rows[row as usize] {
                let column = &self.columns[number as usize];
                self.work += column.len();
                let least = tolerance::INDEPENDENT.max(THRESHOLD * largest(column));
                if column.iter().any(|it| it.0 == row && it.1.abs() >= least) {
                    return Some((row, number as usize));
                }
            }
        }
        loop {
            let Reverse((len, number)) = self.shortest.pop()?;
            let column = &self.columns[number as usize];
            if column.len() != len as usize {
                continue;
            }
            let least = tolerance::INDEPENDENT.max(THRESHOLD * largest(column));
            let usable = column.iter().filter(|it| it.1.abs() >= least);
            match usable
                .min_by_key(|it| (self.counts[it.0 as usize], Reverse(it.1.abs().to_bits())))
            {
                Some(&(row, _)) => return Some((row, number as usize)),
                None => drop(self.take(number as usize)),
            }
        }
    }

    fn take(&mut self, number: usize) -> Vec<(u32, f64)> {
        let column = std::mem::take(&mut self.columns[number]);
        column.iter().for_each(|it| self.forget_entry(it.0));
        self.column_count -= usize::from(!column.is_empty());
        column
    }

    fn forget_entry(&mut self, row: u32) {
        self.entry_count -= 1;
        self.counts[row as usize] -= 1;
        if self.counts[row as usize] == 1 {
            self.singleton_rows.push(row);
        }
    }

    fn pivot(&mut self, row: u32, number: usize) {
        let mut below = self.take(number);
        let pivot = remove(&mut below, row).unwrap_or(1.0);
        self.is_covered[row as usize] = true;
        (below.iter()).for_each(|it| self.multipliers[it.0 as usize] = it.1 / pivot);
        for other in std::mem::take(&mut self.rows[row as usize]) {
            let mut column = std::mem::take(&mut self.columns[other as usize]);
            self.work += column.len() + below.len();
            if let Some(factor) = remove(&mut column, row) {
                self.forget_entry(row);
                if !below.is_empty() {
                    self.subtract(&mut column, other, factor, &below);
                }
                match column.len() as u32 {
                    0 => self.column_count -= 1,
                    len => self.shortest.push(Reverse((len, other))),
                }
            }
            self.columns[other as usize] = column;
        }
        (below.iter()).for_each(|it| self.multipliers[it.0 as usize] = 0.0);
    }

    fn subtract(
        &mut self,
        column: &mut Vec<(u32, f64)>,
        number: u32,
        factor: f64,
        below: &[(u32, f64)],
    ) {
        column.retain_mut(|(row, value)| {
            let multiplier = self.multipliers[*row as usize];
            self.is_met[*row as usize] = multiplier != 0.0;
            *value -= factor * multiplier;
            let stays = value.abs() > tolerance::SINGULAR;
            if !stays {
                self.forget_entry(*row);
            }
            stays
        });
        for &(row, _) in below {
            let value = -factor * self.multipliers[row as usize];
            if !std::mem::take(&mut self.is_met[row as usize]) && value.abs() > tolerance::SINGULAR
            {
                column.push((row, value));
                self.rows[row as usize].push(number);
                self.counts[row as usize] += 1;
                self.entry_count += 1;
            }
        }
    }

    /// Partial pivoting on the transpose picks a column for each row. Each row also gets a tiny
    /// column of its own, which is picked only where no other is sound.
    fn finish_densely(&mut self, chosen: &mut Vec<u32>, control: &Control) {
        let rows: Vec<usize> = (0..self.rows.len())
            .filter(|&it| self.counts[it] > 0)
            .collect();
        let columns: Vec<usize> = (0..self.columns.len())
            .filter(|&it| !self.columns[it].is_empty())
            .collect();
        let (width, height) = (rows.len(), rows.len() + columns.len());
        if width == 0 || width * height > MOST_DENSE_PLACES {
            return;
        }
        let (mut matrix, mut local) = (vec![0.0; width * height], vec![0; self.rows.len()]);
        for (k, &row) in rows.iter().enumerate() {
            (local[row], matrix[k * height + columns.len() + k]) = (k, tolerance::INDEPENDENT);
        }
        for (k, &column) in columns.iter().enumerate() {
            (self.columns[column].iter())
                .for_each(|it| matrix[local[it.0 as usize] * height + k] = it.1);
        }
        let mut eliminate = move || perron_kernels::pivot_rows(&mut matrix, width);
        let picked = if width < 200 {
            Some(eliminate())
        } else {
            control.unless_stopped(eliminate)
        };
        let Some(picked) = picked else {
            return;
        };
        rows.iter().for_each(|&row| self.is_covered[row] = true);
        for k in picked {
            match columns.get(k) {
                Some(&column) => chosen.push(column as u32),
                None => self.is_covered[rows[k - columns.len()]] = false,
            }
        }
    }
}

fn remove(column: &mut Vec<(u32, f64)>, row: u32) -> Option<f64> {
    let place = column.iter().position(|it| it.0 == row)?;
    Some(column.swap_remove(place).1)
}
