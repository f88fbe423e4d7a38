//! Whole column operations that make a system of rows triangular, with small numbers.
//!
//! Euclid's algorithm on the columns leaves each row one new column, its pivot: this is
//! Hermite's normal form. The columns that no row needs span the rows' kernel. They are
//! kept short by the reduction of Lenstra, Lenstra and Lovász, and shorten all others.

/// Entries stay below this, so that a product of two cannot overflow.
const LARGEST: i128 = 1 << 60;
/// The entries that may be touched in all: some hundredths of a second.
const MOST_WORK: usize = 30_000_000;
/// Lovász's factor.
const SHORTER: f64 = 0.9;

/// What one unit of a new variable adds to each row, and to each old variable.
#[derive(Clone, Debug)]
pub(super) struct LatticeVector {
    pub rows: Vec<i128>,
    pub variables: Vec<i128>,
}

/// Rewrites `free`, the steps of variables that may take any whole value, into another
/// basis of the same lattice, and shifts each of `others` by a point of that lattice.
/// `None` if the numbers or the work grow too large.
pub(super) fn triangulate(free: &mut [LatticeVector], others: &mut [LatticeVector]) -> Option<()> {
    let (mut work, mut rank) = (Work(0), 0);
    for row in 0..free.first()?.rows.len() {
        let (pivots, rest) = free.split_at_mut(rank);
        if !work.isolate(rest, row)? {
            continue;
        }
        let (pivot, kernel) = rest.split_first_mut()?;
        let axes = work.shorten(kernel)?;
        work.round_off(pivot, kernel, &axes)?;
        for step in pivots.iter_mut().chain(&mut *others) {
            work.subtract(step, nearest(step.rows[row], pivot.rows[row]), pivot)?;
            work.round_off(step, kernel, &axes)?;
        }
        rank += 1;
    }
    Some(())
}

struct Work(usize);

impl Work {
    fn spend(&mut self, entries: usize) -> Option<()> {
        self.0 += entries;
        (self.0 <= MOST_WORK).then_some(())
    }

    fn subtract(
        &mut self,
        step: &mut LatticeVector,
        multiple: i128,
        other: &LatticeVector,
    ) -> Option<()> {
        if multiple != 0 {
            self.spend(step.rows.len() + step.variables.len())?;
            let entries = step.rows.iter_mut().chain(&mut step.variables);
            for (entry, other) in entries.zip(other.rows.iter().chain(&other.variables)) {
                *entry = entry.checked_sub(other.checked_mul(multiple)?)?;
                (-LARGEST..LARGEST).contains(entry).then_some(())?;
            }
        }
        Some(())
    }

    /// Leaves only the first step an entry in `row`. Returns whether it has one.
    fn isolate(&mut self, steps: &mut [LatticeVector], row: usize) -> Option<bool> {
        loop {
            let used = (0..steps.len()).filter(|&k| steps[k].rows[row] != 0);
            let Some(least) = used.min_by_key(|&k| steps[k].rows[row].abs()) else {
                return Some(false);
            };
            steps[..=least].rotate_right(1);
            let (first, rest) = steps.split_first_mut()?;
            for step in &mut *rest {
                self.subtract(step, nearest(step.rows[row], first.rows[row]), first)?;
            }
            if rest.iter().all(|step| step.rows[row] == 0) {
                return Some(true);
            }
        }
    }

    /// Makes the steps short and nearly orthogonal. Returns their Gram-Schmidt axes.
    /// Those are in doubles, but only choose among exact operations.
    fn shorten(&mut self, steps: &mut [LatticeVector]) -> Option<Vec<Vec<f64>>> {
        let mut axes: Vec<Vec<f64>> = Vec::new();
        while axes.len() < steps.len() {
            let k = axes.len();
            let (before, rest) = steps.split_at_mut(k);
            self.round_off(&mut rest[0], before, &axes)?;
            let mut axis: Vec<f64> = rest[0].variables.iter().map(|&x| x as f64).collect();
            let mut length_in_place_of_last = 0.0;
            for earlier in &axes {
                length_in_place_of_last = dot(&axis, &axis);
                let share = dot(&axis, earlier) / dot(earlier, earlier);
                (axis.iter_mut().zip(earlier)).for_each(|(x, y)| *x -= share * y);
            }
            self.spend(k * axis.len())?;
            match axes.last() {
                Some(last) if length_in_place_of_last < SHORTER * dot(last, last) => {
                    steps.swap(k - 1, k);
                    axes.pop();
                }
                _ => axes.push(axis),
            }
        }
        Some(axes)
    }

    /// Subtracts a point of the lattice of `basis` that is near `step` (Babai).
    fn round_off(
        &mut self,
        step: &mut LatticeVector,
        basis: &[LatticeVector],
        axes: &[Vec<f64>],
    ) -> Option<()> {
        for (other, axis) in basis.iter().zip(axes).rev() {
            self.spend(axis.len())?;
            let along = step.variables.iter().zip(axis).map(|(&x, y)| x as f64 * y);
            let share = along.sum::<f64>() / dot(axis, axis);
            if share.abs() > 0.51 {
                self.subtract(step, share.round() as i128, other)?;
            }
        }
        Some(())
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The whole number nearest to the quotient.
fn nearest(value: i128, divisor: i128) -> i128 {
    (value + divisor.abs() / 2).div_euclid(divisor.abs()) * divisor.signum()
}
