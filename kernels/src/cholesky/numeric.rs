//! The left-looking numeric factorisation (Ng and Peyton, 1993).
//!
//! Threads take tasks in turn: first whole subtrees, then the panels above them. One waits only when
//! it reaches a source that another is still making. The result is the same on any number of threads.

use std::sync::{Mutex, OnceLock};

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{MatMut, MatRef, Par};
use rayon::ThreadPool;

use super::structure::Structure;
use super::update::{Packed, Rows, Target};
use super::{Cholesky, list};
use crate::lanes::{Lanes, dispatch};
use crate::vector::dot_in;

/// A pivot below this share of its entry in the matrix is what rounding left of a zero.
const LOST_PIVOT: f64 = 1e-15;

/// Stands for the root of a lost pivot, so that solves give its row zero (Wright, 1999).
const HUGE_ROOT: f64 = 1e64;

/// Multiplications between two questions whether to stop.
const WORK_BETWEEN_POLLS: usize = 1 << 22;

/// Up to this width, plain loops solve the rows below the diagonal block.
const NARROW: usize = 8;

/// Who does a factorisation, and when they should give up.
#[derive(Clone, Copy)]
pub struct Crew<'a> {
    /// The pool, and how many threads may work, the caller's included.
    pub threads: Option<(&'a ThreadPool, usize)>,
    /// Is asked every millisecond or so, from any thread.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

/// One thread's memory.
#[derive(Default)]
struct Scratch {
    /// By row, its place in the panel that is being made.
    local: Vec<u32>,
    floors: Vec<f64>,
    packed: Packed,
    work: usize,
}

/// What all the threads read.
struct Shared<'a> {
    structure: &'a Structure,
    matrix: &'a [f64],
    should_stop: &'a (dyn Fn() -> bool + Sync),
    /// By task, its values once it has ended; `None` if it gave up.
    finished: Vec<OnceLock<Option<&'a [f64]>>>,
}

/// Ends a task however its scope ends, so that no thread waits for ever.
struct Ending<'a, 'b>(&'a OnceLock<Option<&'b [f64]>>);

impl Drop for Ending<'_, '_> {
    fn drop(&mut self) {
        self.0.get_or_init(|| None);
    }
}

impl Cholesky {
    /// Factors the matrix with these entries, in the order of the pattern. A pivot that rounding
    /// has lost takes its row out. Returns false if it was stopped.
    pub fn factor(&mut self, matrix: &[f64], crew: Crew) -> bool {
        let (structure, mut rest) = (&self.structure, &mut self.values[..]);
        let (level, mut jobs) = (self.level, Vec::new());
        for (number, task) in structure.tasks.iter().enumerate() {
            let (own, later) = rest.split_at_mut(task.values.len());
            jobs.push((number, own));
            rest = later;
        }
        if crew.threads.is_some() {
            jobs.sort_by_key(|job| !structure.tasks[job.0].is_independent);
        }
        let shared = &Shared {
            structure,
            matrix,
            should_stop: crew.should_stop,
            finished: jobs.iter().map(|_| OnceLock::new()).collect(),
        };
        let jobs = Mutex::new(jobs.into_iter());
        let take_jobs = || {
            let scratch = &mut Scratch {
                local: vec![0; structure.order.len()],
                ..Scratch::default()
            };
            while let Some((number, values)) = jobs.lock().ok().and_then(|mut it| it.next()) {
                let (ending, own, scratch) = (
                    Ending(&shared.finished[number]),
                    &mut *values,
                    &mut *scratch,
                );
                if dispatch!(level, make_task(shared, number, own, scratch)).is_none() {
                    return;
                }
                ending.0.get_or_init(|| Some(values));
            }
        };
        match crew.threads {
            Some((pool, count)) => pool.in_place_scope(|scope| {
                (1..count.min(structure.tasks.len())).for_each(|_| scope.spawn(|_| take_jobs()));
                take_jobs();
            }),
            None => take_jobs(),
        }
        shared
            .finished
            .iter()
            .all(|it| matches!(it.get(), Some(Some(_))))
    }
}

/// `None` if the factorisation is stopped.
#[inline(always)]
fn make_task<L: Lanes>(
    lanes: L,
    shared: &Shared,
    task: usize,
    values: &mut [f64],
    scratch: &mut Scratch,
) -> Option<()> {
    let structure = shared.structure;
    for number in structure.tasks[task].panels.clone() {
        let panel = &structure.panels[number];
        let (earlier, own) =
            values.split_at_mut(panel.first_value - structure.tasks[task].values.start);
        let (own, width) = (&mut own[..panel.values().len()], panel.width as usize);
        own.fill(0.0);
        for placement in list(&structure.placements, number) {
            own[placement.place as usize] = shared.matrix[placement.entry as usize];
        }
        scratch.floors.clear();
        (scratch.floors).extend((0..width).map(|k| LOST_PIVOT * own[k * (width + 1)].abs()));
        let updates = list(&structure.updates, number);
        if !updates.is_empty() {
            let rows = structure.rows_of(panel).iter().zip(0..);
            rows.for_each(|(&row, place)| scratch.local[row as usize] = place);
        }
        let mut target = Target {
            values: own,
            width,
            first_column: panel.first,
            local: &scratch.local,
        };
        for update in updates {
            let source = &structure.panels[update.source as usize];
            let values = match source.task as usize {
                own if own == task => &*earlier,
                other => (*shared.finished[other].wait())?,
            };
            let values =
                &values[source.first_value - structure.tasks[source.task as usize].values.start..];
            let (numbers, depth) = (structure.rows_of(source), source.width as usize);
            let rows_until = |end: usize| Rows {
                numbers: &numbers[update.from as usize..end],
                values: &values[update.from as usize * depth..end * depth],
            };
            let (left, right) = (rows_until(numbers.len()), rows_until(update.to as usize));
            target.add(
                lanes,
                -source.sign(),
                [left, right],
                depth,
                &mut scratch.packed,
            );
            scratch.work += 16 + left.numbers.len() * right.numbers.len() * (4 + depth / 4);
            if scratch.work > WORK_BETWEEN_POLLS {
                scratch.work = 0;
                (!(shared.should_stop)()).then_some(())?;
            }
        }
        if panel.is_negative {
            own.iter_mut().for_each(|value| *value = -*value);
        }
        let (block, below) = own.split_at_mut(width * width);
        factor_block(lanes, block, &scratch.floors);
        match width <= NARROW {
            true => solve_narrow(block, below, width),
            false => solve_wide(block, below, width),
        }
    }
    Some(())
}

/// A dense Cholesky factorisation, a column at a time.
#[inline(always)]
fn factor_block<L: Lanes>(lanes: L, block: &mut [f64], floors: &[f64]) {
    let width = floors.len();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for k in 0..width {
        let (row, later) = block[k * width..].split_at_mut(width);
        let pivot = row[k] - dot(&row[..k], &row[..k]);
        row[k] = if pivot > floors[k] {
            pivot.sqrt()
        } else {
            HUGE_ROOT
        };
        let inverse = row[k].recip();
        for other in later.chunks_exact_mut(width) {
            let sum = match k < NARROW {
                true => dot(&other[..k], &row[..k]),
                false => dot_in(lanes, &other[..k], &row[..k]),
            };
            other[k] = (other[k] - sum) * inverse;
        }
    }
}

/// `rows ← rows × block⁻ᵀ`.
#[inline(always)]
fn solve_narrow(block: &[f64], rows: &mut [f64], width: usize) {
    if width == 1 {
        let inverse = block[0].recip();
        return rows.iter_mut().for_each(|value| *value *= inverse);
    }
    for (k, factors) in block.chunks_exact(width).enumerate() {
        let inverse = factors[k].recip();
        for row in rows.chunks_exact_mut(width) {
            let sum: f64 = row[..k].iter().zip(factors).map(|(a, b)| a * b).sum();
            row[k] = (row[k] - sum) * inverse;
        }
    }
}

#[inline(never)]
fn solve_wide(block: &[f64], rows: &mut [f64], width: usize) {
    let height = rows.len() / width;
    let block = MatRef::from_row_major_slice(block, width, width);
    let rows = MatMut::from_column_major_slice_mut(rows, width, height);
    solve_lower_triangular_in_place(block, rows, Par::Seq);
}
