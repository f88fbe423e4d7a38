//! The oracle's simplex: a dense tableau in whole numbers, with Bland's rule.
//!
//! Every entry stands over one denominator, the last pivot, and each division by it is
//! exact (Edmonds, 1967). It runs on `i128`, and again on big integers if that overflows.

use num_bigint::BigInt;
use num_traits::{CheckedMul, CheckedSub, Signed};

/// `numerator / denominator`, the latter positive.
#[derive(Clone, Debug)]
pub struct Ratio(pub BigInt, pub BigInt);

impl Ratio {
    pub fn is_below(&self, other: &Self) -> bool {
        &self.0 * &other.1 < &other.0 * &self.1
    }
}

pub enum Least {
    Infeasible,
    Unbounded,
    At(Ratio, Vec<Ratio>),
}

/// The least `cost·x` over `x ≥ 0` with `a·x ≤ b` for each row `(a, b)`.
pub fn minimise(cost: &[i128], rows: &[(Vec<i128>, i128)]) -> Least {
    let small = Tableau::<i128>::new(cost, rows).solve();
    small.unwrap_or_else(|| Tableau::<BigInt>::new(cost, rows).solve().unwrap())
}

/// Row `i` says `denominator × basic[i] + Σ cells[i][k] × nonbasic[k] = cells[i][last]`.
/// Variable 0 relaxes every row. The last two rows hold the negated cost and the negated
/// variable 0, to be maximised.
struct Tableau<T> {
    cells: Vec<Vec<T>>,
    denominator: T,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl<T: Clone + Ord + Signed + CheckedMul + CheckedSub + From<i128> + Into<BigInt>> Tableau<T> {
    fn new(cost: &[i128], rows: &[(Vec<i128>, i128)]) -> Self {
        let line = |first: i128, middle: &[i128], last: i128| {
            let entries = [first].into_iter().chain(middle.iter().copied());
            entries.chain([last]).map(T::from).collect()
        };
        let mut cells: Vec<Vec<T>> = rows.iter().map(|(a, b)| line(-1, a, *b)).collect();
        cells.extend([line(0, cost, 0), line(1, &vec![0; cost.len()], 0)]);
        Self {
            cells,
            denominator: T::one(),
            basic: (1 + cost.len()..).take(rows.len()).collect(),
            nonbasic: (0..=cost.len()).collect(),
        }
    }

    /// `None` on overflow.
    fn solve(mut self) -> Option<Least> {
        let (m, last) = (self.basic.len(), self.nonbasic.len());
        let worst = (0..m).min_by_key(|&i| &self.cells[i][last]);
        if let Some(worst) = worst.filter(|&i| self.cells[i][last].is_negative()) {
            self.pivot(worst, 0)?;
            // Variable 0 leaves on a tie, so it stays only if it cannot reach zero.
            self.maximise(m + 1)?;
            if self.basic.contains(&0) {
                return Some(Least::Infeasible);
            }
        }
        if !self.maximise(m)? {
            return Some(Least::Unbounded);
        }
        let ratio = |value: T| Ratio(value.into(), self.denominator.clone().into());
        let value = |j: usize| match self.basic.iter().position(|&basic| basic == j) {
            Some(i) => ratio(self.cells[i][last].clone()),
            None => ratio(T::zero()),
        };
        let least = ratio(-self.cells[m][last].clone());
        Some(Least::At(least, (1..last).map(value).collect()))
    }

    /// Returns whether the row has a greatest value.
    fn maximise(&mut self, goal: usize) -> Option<bool> {
        let last = self.nonbasic.len();
        loop {
            let gains = |&k: &usize| self.nonbasic[k] != 0 && self.cells[goal][k].is_negative();
            let Some(k) = (0..last).filter(gains).min_by_key(|&k| self.nonbasic[k]) else {
                return Some(true);
            };
            let mut leaving: Option<usize> = None;
            for i in (0..self.basic.len()).filter(|&i| self.cells[i][k].is_positive()) {
                let best = leaving.unwrap_or(i);
                let own = self.cells[i][last].checked_mul(&self.cells[best][k])?;
                let other = self.cells[best][last].checked_mul(&self.cells[i][k])?;
                if (own, self.basic[i]) <= (other, self.basic[best]) {
                    leaving = Some(i);
                }
            }
            match leaving {
                Some(i) => self.pivot(i, k)?,
                None => return Some(false),
            }
        }
    }

    fn pivot(&mut self, row: usize, column: usize) -> Option<()> {
        let line = self.cells[row].clone();
        let pivot = line[column].clone();
        for (_, other) in self.cells.iter_mut().enumerate().filter(|(i, _)| *i != row) {
            let factor = other[column].clone();
            for (entry, own) in other.iter_mut().zip(&line) {
                let cross = (entry.checked_mul(&pivot)?).checked_sub(&factor.checked_mul(own)?)?;
                *entry = cross / self.denominator.clone();
            }
            other[column] = -factor;
        }
        self.cells[row][column] = std::mem::replace(&mut self.denominator, pivot.abs());
        if pivot.is_negative() {
            (self.cells.iter_mut().flatten()).for_each(|entry| *entry = -entry.clone());
        }
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        Some(())
    }
}
