//! A bounded primal simplex on a dense tableau of big integers.
//!
//! All entries stand over the last pivot, so no divisor need ever be looked for (Edmonds, 1967).
//! While some basic variable is out of bounds, the sum of such violations is minimised. Bland's
//! rule keeps it from cycling.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::form::{Ends, Form, quotient};
use crate::model::{BasisStatus, Control, Problem};

/// A larger tableau would spend any budget on its first few pivots.
const MOST_CELLS: usize = 2500;

/// How a solve ended.
pub(crate) enum Ending {
    Optimal,
    /// With one multiplier a row; a positive one takes its lower side.
    Infeasible(Vec<f64>),
    /// With one step a column.
    Unbounded(Vec<f64>),
    /// The work is spent, or the solve was stopped.
    GaveUp,
}

/// Variables are the columns, then the rows' sums.
pub(crate) struct Tableau {
    /// Line `i` says `denominator × basic[i] = Σ line[k] × nonbasic[k]`. The last is the cost.
    lines: Vec<Vec<BigInt>>,
    denominator: BigInt,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// By variable: whether it prefers its upper bound while it is nonbasic.
    is_up: Vec<bool>,
    /// The value of each line, times the denominator.
    sums: Vec<BigInt>,
    scales: Vec<BigInt>,
    pub(super) ends: Vec<Ends>,
    pub(super) unit: BigInt,
    work_left: u64,
}

/// A bound that stops the entering variable, once that has moved by `distance / rate`.
struct Block {
    line: Option<usize>,
    variable: usize,
    is_upper: bool,
    distance: BigInt,
    rate: BigInt,
}

impl Tableau {
    /// The problem's relaxation; `None` if it is too large.
    pub fn new(problem: &Problem, work: u64) -> Option<Self> {
        let (height, width) = (problem.row_count(), problem.column_count());
        if (height + 1).saturating_mul(width + 1) > MOST_CELLS {
            return None;
        }
        let form = Form::new(problem)?;
        Some(Self {
            lines: form.lines,
            denominator: BigInt::one(),
            basic: (width..width + height).collect(),
            nonbasic: (0..width).collect(),
            is_up: vec![false; width + height],
            sums: Vec::new(),
            scales: form.scales,
            ends: form.ends,
            unit: form.unit,
            work_left: work,
        })
    }

    /// Solves within `ends`, from the current basis.
    pub fn solve(&mut self, control: &Control) -> Ending {
        if (self.ends.iter()).any(|ends| matches!(ends, [Some(a), Some(b)] if a > b)) {
            return Ending::Infeasible(vec![0.0; self.basic.len()]);
        }
        while self.pays_for_a_pass() && !control.should_stop() {
            self.sum_lines();
            let misses: Vec<i8> = (0..self.basic.len()).map(|i| self.miss(i)).collect();
            let is_feasible = misses.iter().all(|&miss| miss == 0);
            let slope = |k: usize| -> BigInt {
                let violated = self.lines.iter().zip(&misses).filter(|it| *it.1 != 0);
                match is_feasible {
                    true => self.lines[self.basic.len()][k].clone(),
                    false => violated.map(|(line, &miss)| &line[k] * miss).sum(),
                }
            };
            let slopes: Vec<BigInt> = (0..self.nonbasic.len()).map(slope).collect();
            let gaining = (0..slopes.len()).filter(|&k| self.can_descend(k, &slopes[k]));
            let Some(k) = gaining.min_by_key(|&k| self.nonbasic[k]) else {
                return match is_feasible {
                    true => Ending::Optimal,
                    false => Ending::Infeasible(self.farkas_ray(&misses, &slopes)),
                };
            };
            let rises = slopes[k].is_negative();
            let Some(block) = self.first_block(k, rises, &misses) else {
                return Ending::Unbounded(self.primal_ray(k, rises));
            };
            self.is_up[block.variable] = block.is_upper;
            if let Some(i) = block.line {
                self.pivot(i, k);
            }
        }
        Ending::GaveUp
    }

    /// A pass over the tableau costs more as its numbers grow.
    fn pays_for_a_pass(&mut self) -> bool {
        let cells = self.lines.iter().flatten();
        let price: u64 = cells.map(|cell| 1 + (cell.bits() / 256).pow(2)).sum();
        self.work_left = (self.work_left).saturating_sub(price + 4 * self.ends.len() as u64 + 10);
        self.work_left > 0
    }

    /// The bound that a nonbasic variable is on; it is zero if it has none.
    fn resting(&self, variable: usize) -> Option<&BigInt> {
        let (ends, preferred) = (&self.ends[variable], usize::from(self.is_up[variable]));
        ends[preferred].as_ref().or(ends[1 - preferred].as_ref())
    }

    fn sum_lines(&mut self) {
        let resting = self.nonbasic.iter().map(|&variable| self.resting(variable));
        let used = (0..).zip(resting).filter_map(|(k, x)| Some((k, x?)));
        let used: Vec<(usize, &BigInt)> = used.filter(|term| !term.1.is_zero()).collect();
        let sum = |line: &Vec<BigInt>| used.iter().map(|&(k, x)| &line[k] * x).sum();
        self.sums = self.lines.iter().map(sum).collect();
    }

    /// 1 if the basic variable is above its bounds, −1 if below, else 0.
    fn miss(&self, i: usize) -> i8 {
        match &self.ends[self.basic[i]] {
            [Some(lower), _] if self.sums[i] < lower * &self.denominator => -1,
            [_, Some(upper)] if self.sums[i] > upper * &self.denominator => 1,
            _ => 0,
        }
    }

    fn can_descend(&self, k: usize, slope: &BigInt) -> bool {
        let variable = self.nonbasic[k];
        let end = self.ends[variable][usize::from(slope.is_negative())].as_ref();
        !slope.is_zero() && (end.is_none() || end != self.resting(variable))
    }

    fn first_block(&self, k: usize, rises: bool, misses: &[i8]) -> Option<Block> {
        let own = match &self.ends[self.nonbasic[k]] {
            [Some(lower), Some(upper)] => Some(Block {
                line: None,
                variable: self.nonbasic[k],
                is_upper: rises,
                distance: upper - lower,
                rate: BigInt::one(),
            }),
            _ => None,
        };
        let of_line = |i: usize| {
            let (entry, variable) = (&self.lines[i][k], self.basic[i]);
            let goes_up = entry.is_positive() == rises;
            // One that is out of bounds stops where it comes in, and never on its way out.
            if entry.is_zero() || misses[i] == if goes_up { 1 } else { -1 } {
                return None;
            }
            let is_upper = goes_up == (misses[i] == 0);
            let end = self.ends[variable][usize::from(is_upper)].as_ref()?;
            Some(Block {
                line: Some(i),
                variable,
                is_upper,
                distance: (end * &self.denominator - &self.sums[i]).abs(),
                rate: entry.abs(),
            })
        };
        let blocks = (0..self.basic.len()).filter_map(of_line).chain(own);
        blocks.min_by(|a, b| {
            (&a.distance * &b.rate, a.variable).cmp(&(&b.distance * &a.rate, b.variable))
        })
    }

    fn pivot(&mut self, leaving: usize, k: usize) {
        let mut own = std::mem::take(&mut self.lines[leaving]);
        // Negating the pivot's equation keeps the denominator positive.
        let sign = own[k].signum();
        own.iter_mut().for_each(|cell| *cell *= -&sign);
        let pivot = -std::mem::take(&mut own[k]);
        for line in self.lines.iter_mut().filter(|line| !line.is_empty()) {
            let factor = std::mem::take(&mut line[k]);
            for (cell, other) in line.iter_mut().zip(&own) {
                if !(cell.is_zero() && (other.is_zero() || factor.is_zero())) {
                    *cell = (&*cell * &pivot + &factor * other) / &self.denominator;
                }
            }
            line[k] = factor * &sign;
        }
        own[k] = std::mem::replace(&mut self.denominator, pivot) * sign;
        self.lines[leaving] = own;
        std::mem::swap(&mut self.basic[leaving], &mut self.nonbasic[k]);
    }

    fn farkas_ray(&self, misses: &[i8], slopes: &[BigInt]) -> Vec<f64> {
        let of_basic = misses.iter().map(|&miss| &self.denominator * -miss);
        let weights = of_basic.chain(slopes.iter().cloned());
        let mut ray = vec![0.0; self.basic.len()];
        for (&variable, weight) in self.basic.iter().chain(&self.nonbasic).zip(weights) {
            if let Some(row) = variable.checked_sub(self.nonbasic.len()) {
                ray[row] = quotient(&(weight * &self.scales[row]), &self.denominator);
            }
        }
        ray
    }

    fn primal_ray(&self, k: usize, rises: bool) -> Vec<f64> {
        let (mut ray, sign) = (vec![0.0; self.ends.len()], if rises { 1.0 } else { -1.0 });
        ray[self.nonbasic[k]] = sign;
        for (&variable, line) in self.basic.iter().zip(&self.lines) {
            ray[variable] = sign * quotient(&line[k], &self.denominator);
        }
        ray.truncate(self.nonbasic.len());
        ray
    }

    /// Each column's value over one denominator, after `Optimal` or `Unbounded`.
    pub(super) fn fractions(&self) -> (Vec<BigInt>, BigInt) {
        let mut tops = vec![BigInt::zero(); self.ends.len()];
        for &variable in &self.nonbasic {
            tops[variable] =
                (self.resting(variable)).map_or(BigInt::zero(), |x| x * &self.denominator);
        }
        for (&variable, sum) in self.basic.iter().zip(&self.sums) {
            tops[variable].clone_from(sum);
        }
        tops.truncate(self.nonbasic.len());
        (tops, &self.denominator * &self.unit)
    }

    /// The columns' values, after `Optimal` or `Unbounded`.
    pub fn values(&self) -> Vec<f64> {
        let (tops, bottom) = self.fractions();
        tops.iter().map(|top| quotient(top, &bottom)).collect()
    }

    /// Without its constant.
    pub(super) fn objective(&self) -> f64 {
        let last = self.basic.len();
        let bottom = &self.denominator * &self.unit * &self.scales[last];
        quotient(&self.sums[last], &bottom)
    }

    /// After `Optimal`: the columns' reduced costs, then the rows' duals, with their statuses.
    pub fn prices(&self) -> (Vec<f64>, Vec<BasisStatus>) {
        let (last, count) = (self.basic.len(), self.ends.len());
        let (mut prices, mut statuses) = (vec![0.0; count], vec![BasisStatus::Basic; count]);
        let bottom = &self.denominator * &self.scales[last];
        for (&variable, price) in self.nonbasic.iter().zip(&self.lines[last]) {
            prices[variable] = match variable.checked_sub(self.nonbasic.len()) {
                Some(row) => quotient(&(price * &self.scales[row]), &bottom),
                None => quotient(price, &bottom),
            };
            let [lower, _] = &self.ends[variable];
            statuses[variable] = match self.resting(variable) {
                None => BasisStatus::Free,
                at if at == lower.as_ref() && !price.is_negative() => BasisStatus::AtLower,
                _ => BasisStatus::AtUpper,
            };
        }
        (prices, statuses)
    }
}
