//! The dual simplex on a dense tableau, `basic = table × nonbasic`, with the costs as its
//! last row. Every variable has two bounds, so every basis can be made dual feasible.
//!
//! Nothing is refactored and nothing here is trusted: the tableau only suggests
//! multipliers, which the [`Model`] turns into a proof.

use perron_kernels::{ROW_STEP, Ratios};

use super::model::Model;
use crate::model::tolerance;

/// A scaled value may lie this far outside its bounds.
const OUTSIDE: f64 = 0.1 * tolerance::PRIMAL;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// The vertex is optimal, and its proof gives this scaled bound.
    Optimal(f64),
    /// Proven to have no point at the cutoff or below; the objective rose to about this.
    Refuted(f64),
    Trouble,
}

/// Doubles that start on a cache line.
#[derive(Debug, Default)]
struct Aligned {
    memory: Vec<f64>,
    start: usize,
}

impl Aligned {
    /// The first `length` entries, which are arbitrary if there were fewer.
    fn with_length(&mut self, length: usize) -> &mut [f64] {
        if self.memory.len() < length + ROW_STEP {
            self.memory = vec![0.0; length + ROW_STEP];
            self.start = self.memory.as_ptr().align_offset(64).min(ROW_STEP);
        }
        &mut self.memory[self.start..][..length]
    }
}

#[derive(Debug, Default)]
pub(super) struct Tableau {
    table: Aligned,
    /// The padded length of a row.
    width: usize,
    pub basic: Vec<u32>,
    /// Of the basic variables, and then the objective.
    pub value: Vec<f64>,
    /// A column that is fixed may be left out.
    pub nonbasic: Vec<u32>,
    /// The way each can move: 1, −1, or 0 if it is fixed; padded.
    pub direction: Vec<f64>,
}

/// Memory and counts that all tableaus of a search share.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    ratios: Vec<f64>,
    flips: Vec<usize>,
    pub pivots: u64,
    /// In vector operations.
    pub work: u64,
}

impl Tableau {
    /// Every sum basic, and every column at its cheaper bound.
    pub fn new(model: &Model) -> Self {
        let (width, rows) = (model.stride, model.row_count);
        let mut tableau = Self {
            width,
            basic: (width as u32..(width + rows) as u32).collect(),
            value: vec![0.0; rows + 1],
            nonbasic: (0..model.columns.len() as u32).collect(),
            direction: vec![0.0; width],
            ..Self::default()
        };
        let table = tableau.table.with_length((rows + 1) * width);
        table[..rows * width].copy_from_slice(&model.matrix);
        table[rows * width..].copy_from_slice(&model.cost);
        for k in 0..model.columns.len() {
            tableau.direction[k] = if model.cost[k] < 0.0 { -1.0 } else { 1.0 };
        }
        tableau.compute_values(model);
        tableau
    }

    /// Computes the basic values afresh; right only while no column has been left out.
    pub fn compute_values(&mut self, model: &Model) {
        let mut point = vec![0.0; self.width];
        (0..self.nonbasic.len()).for_each(|k| point[k] = self.nonbasic_value(k, model));
        for row in 0..self.value.len() {
            self.value[row] = model.level.dot(self.row(row), &point);
        }
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self, scratch: &mut Scratch) {
        let length = other.value.len() * other.width;
        (self.table.with_length(length))
            .copy_from_slice(&other.table.memory[other.table.start..][..length]);
        self.width = other.width;
        self.basic.clone_from(&other.basic);
        self.value.clone_from(&other.value);
        self.nonbasic.clone_from(&other.nonbasic);
        self.direction.clone_from(&other.direction);
        scratch.work += (length / ROW_STEP) as u64;
    }

    #[inline]
    fn row(&self, row: usize) -> &[f64] {
        &self.table.memory[self.table.start + row * self.width..][..self.width]
    }

    #[inline]
    pub fn objective(&self) -> f64 {
        self.value[self.basic.len()]
    }

    #[inline]
    pub fn nonbasic_value(&self, place: usize, model: &Model) -> f64 {
        let variable = self.nonbasic[place] as usize;
        match self.direction[place] < 0.0 {
            true => model.upper[variable],
            false => model.lower[variable],
        }
    }

    /// Leaves out the fixed columns, if that makes the rows shorter. Fixed sums stay,
    /// since their reduced costs are the multipliers.
    pub fn drop_fixed_columns(&mut self, model: &Model, scratch: &mut Scratch) {
        let is_kept = |(&variable, &direction): (&u32, &f64)| {
            direction != 0.0 || variable as usize >= model.stride
        };
        let count = (self.nonbasic.iter().zip(&self.direction))
            .filter(|&column| is_kept(column))
            .count();
        let (old, width) = (self.width, count.max(1).next_multiple_of(ROW_STEP));
        if 8 * width > 7 * old {
            return;
        }
        let kept = &mut scratch.flips;
        kept.clear();
        let columns = self.nonbasic.iter().zip(&self.direction).enumerate();
        kept.extend(
            columns
                .filter(|column| is_kept(column.1))
                .map(|column| column.0),
        );
        let table = self.table.with_length(self.value.len() * old);
        for row in 0..self.value.len() {
            for (to, &from) in kept.iter().enumerate() {
                table[row * width + to] = table[row * old + from];
            }
            table[row * width + count..(row + 1) * width].fill(0.0);
        }
        for (to, &from) in kept.iter().enumerate() {
            (self.nonbasic[to], self.direction[to]) = (self.nonbasic[from], self.direction[from]);
        }
        self.nonbasic.truncate(count);
        self.direction.truncate(count);
        self.direction.resize(width, 0.0);
        self.width = width;
        scratch.work += (self.value.len() * count) as u64;
    }

    /// Pivots until the vertex is optimal or the scaled `cutoff` is passed.
    pub fn solve(&mut self, model: &mut Model, cutoff: f64, scratch: &mut Scratch) -> End {
        let most_pivots = 100 + 5 * (self.basic.len() + self.nonbasic.len());
        for _ in 0..most_pivots {
            let Some((row, excess)) = self.leaving_row(model, scratch) else {
                let bound = self.prove(model, 1.0, None, scratch);
                return match bound {
                    _ if bound > cutoff => End::Refuted(bound),
                    _ if bound.is_nan() => End::Trouble,
                    _ => End::Optimal(bound),
                };
            };
            if let Some(end) = self.step(row, excess, model, cutoff, scratch) {
                return end;
            }
        }
        End::Trouble
    }

    /// The row that is farthest outside its bounds for its length, and by how much it is
    /// above them, or below if that is negative.
    #[inline]
    fn leaving_row(&self, model: &Model, scratch: &mut Scratch) -> Option<(usize, f64)> {
        let (mut best, mut best_merit) = (None::<(usize, f64)>, None);
        let merit = |row: usize, excess: f64, scratch: &mut Scratch| {
            scratch.work += (4 + self.width / ROW_STEP) as u64;
            excess * excess / (1.0 + model.level.dot(self.row(row), self.row(row)))
        };
        scratch.work += 2 * self.basic.len() as u64;
        for (row, (&variable, &x)) in self.basic.iter().zip(&self.value).enumerate() {
            let below = model.lower[variable as usize] - x;
            let above = x - model.upper[variable as usize];
            if (below > OUTSIDE) | (above > OUTSIDE) {
                let excess = if above > 0.0 { above } else { -below };
                if let Some((leader, its_excess)) = best {
                    let bar = *best_merit.get_or_insert_with(|| merit(leader, its_excess, scratch));
                    if excess * excess <= bar {
                        continue;
                    }
                    let own = merit(row, excess, scratch);
                    if own <= bar {
                        continue;
                    }
                    best_merit = Some(own);
                }
                best = Some((row, excess));
            }
        }
        best
    }

    /// Fills in the ratios, and returns the least: the rise of the objective for each unit
    /// that the variable of `row` falls (`sign` 1) or rises (−1).
    #[inline]
    pub fn ratios(&self, row: usize, sign: f64, model: &Model, scratch: &mut Scratch) -> f64 {
        let test = Ratios {
            scale: -sign,
            row: self.row(row),
            costs: self.row(self.basic.len()),
            direction: &self.direction,
            tolerance: tolerance::TABLEAU_DUAL,
            least_rate: tolerance::TABLEAU_PIVOT,
        };
        scratch.work += (10 + 3 * self.width / ROW_STEP) as u64;
        scratch.ratios.resize(self.width, 0.0);
        model.level.dual_ratios(&test, &mut scratch.ratios)
    }

    /// One pivot with bound flips, unless its ratio test already settles the node.
    #[inline]
    fn step(
        &mut self,
        row: usize,
        excess: f64,
        model: &mut Model,
        cutoff: f64,
        scratch: &mut Scratch,
    ) -> Option<End> {
        let sign = excess.signum();
        self.ratios(row, sign, model, scratch);
        scratch.flips.clear();
        let (mut left, mut objective, mut length) = (excess.abs(), self.objective(), 0.0);
        let entering = loop {
            scratch.work += (10 + 2 * self.width / ROW_STEP) as u64;
            let Some(place) = model.level.place_of_least(&scratch.ratios) else {
                let is_proven = self.prove(model, 0.0, Some((row, sign)), scratch) > 0.0;
                return Some(match is_proven {
                    true => End::Refuted(f64::INFINITY),
                    false => End::Trouble,
                });
            };
            let ratio = std::mem::replace(&mut scratch.ratios[place], f64::INFINITY);
            objective += left * (ratio - std::mem::replace(&mut length, ratio));
            let variable = self.nonbasic[place] as usize;
            left -= self.row(row)[place].abs() * (model.upper[variable] - model.lower[variable]);
            if left <= OUTSIDE {
                break place;
            }
            scratch.flips.push(place);
        };
        if objective > cutoff
            && self.prove(model, 1.0, Some((row, sign * length)), scratch) > cutoff
        {
            return Some(End::Refuted(objective));
        }
        for flip in 0..scratch.flips.len() {
            self.flip(scratch.flips[flip], model);
        }
        self.exchange(row, entering, sign, model);
        scratch.pivots += 1;
        scratch.work +=
            (self.value.len() * (3 + scratch.flips.len() + self.width / ROW_STEP)) as u64;
        None
    }

    fn flip(&mut self, place: usize, model: &Model) {
        let variable = self.nonbasic[place] as usize;
        let change = self.direction[place] * (model.upper[variable] - model.lower[variable]);
        self.direction[place] = -self.direction[place];
        let column = self.table.memory[self.table.start + place..].iter();
        for (value, entry) in self.value.iter_mut().zip(column.step_by(self.width)) {
            *value += change * entry;
        }
    }

    /// The variable of `row` leaves at its upper bound if `sign` is positive.
    #[inline]
    fn exchange(&mut self, row: usize, place: usize, sign: f64, model: &Model) {
        let leaving = self.basic[row] as usize;
        let (lower, upper) = (model.lower[leaving], model.upper[leaving]);
        let target = if sign > 0.0 { upper } else { lower };
        let step = (target - self.value[row]) / self.row(row)[place];
        let entering_value = self.nonbasic_value(place, model) + step;
        let table = self.table.with_length(self.value.len() * self.width);
        (model.level).exchange((table, self.width), (row, place), (&mut self.value, step));
        self.value[row] = entering_value;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[place]);
        self.direction[place] = if lower < upper { -sign } else { 0.0 };
    }

    /// The proof from `weight` times the cost row, plus a multiple of another row.
    #[inline]
    fn prove(
        &self,
        model: &mut Model,
        weight: f64,
        plus: Option<(usize, f64)>,
        scratch: &mut Scratch,
    ) -> f64 {
        let (row, factor) = plus.unwrap_or((self.basic.len(), 0.0));
        let (costs, other) = (self.row(self.basic.len()), self.row(row));
        let first_sum = model.stride as u32;
        model.multipliers.clear();
        for ((&variable, cost), entry) in self.nonbasic.iter().zip(costs).zip(other) {
            if variable >= first_sum {
                (model.multipliers).push((variable - first_sum, weight * cost + factor * entry));
            }
        }
        if let Some(&variable) = self.basic.get(row).filter(|&&basic| basic >= first_sum) {
            model.multipliers.push((variable - first_sum, -factor));
        }
        let vectors = model.stride / ROW_STEP;
        scratch.work += (self.width + (model.multipliers.len() + 3) * (3 + vectors)) as u64;
        model.prove(weight)
    }
}
