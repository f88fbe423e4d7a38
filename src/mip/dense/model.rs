//! What is left of a problem at one node, as a dense, scaled matrix in a finite box;
//! and the bounds that multipliers on its rows prove.
//!
//! Variables are the free columns, padded to a whole row, and then each row's sum.
//! Scales are powers of two, and integer columns keep theirs.

use perron_kernels::{Combination, Level, ROW_STEP};

use crate::mip::domain::Domain;
use crate::model::{Problem, largest_size};

/// A bound past this leaves a tableau's values too few correct digits.
const LARGEST_BOUND: f64 = 1e9;
/// A continuous variable's value is lost in rounding beside an entry this many times its own,
/// such as a big M, and a tableau is never computed afresh.
const WIDEST_RATIO: f64 = 1e4;
const FIXED: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub level: Level,
    /// The problem's column behind each of these.
    pub columns: Vec<u32>,
    pub row_count: usize,
    /// The padded length of a row, which is also the first sum's number.
    pub stride: usize,
    pub matrix: Vec<f64>,
    pub cost: Vec<f64>,
    /// By variable, as are the next three.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub is_integer: Vec<bool>,
    /// A true value is its scaled value times this.
    pub scale: Vec<f64>,
    /// A true objective is `offset` plus a scaled one times this.
    pub cost_scale: f64,
    pub offset: f64,
    /// The most that rounding can add to a proof for each unit of a row's multiplier...
    row_error: Vec<f64>,
    /// ...and for the objective.
    cost_error: f64,
    /// The multipliers of the last proof, and the coefficients that they left.
    pub multipliers: Vec<(u32, f64)>,
    pub coefficients: Vec<f64>,
}

/// A power of two within a factor of two of a positive `size`; 1 for zero.
fn power_near(size: f64) -> f64 {
    match size.is_normal() {
        true => f64::from_bits(size.to_bits() & 0x7ff << 52),
        false => 1.0,
    }
}

impl Model {
    /// The part of `problem` that `domain` leaves open, with the rows that `is_wanted`.
    /// `None` if a bound is missing, a row is too uneven, or the tableau would have over
    /// `most` entries.
    pub fn new(
        problem: &Problem,
        domain: &Domain,
        is_wanted: impl Fn(usize) -> bool,
        most: usize,
    ) -> Option<Self> {
        let (mut columns, mut place) = (Vec::new(), vec![FIXED; problem.column_count()]);
        for j in (0..place.len()).filter(|&j| !domain.is_fixed(j)) {
            if domain.lower(j) < -LARGEST_BOUND || domain.upper(j) > LARGEST_BOUND {
                return None;
            }
            place[j] = columns.len() as u32;
            columns.push(j as u32);
        }
        let stride = columns.len().max(1).next_multiple_of(ROW_STEP);
        let mut model = Self {
            level: Level::best(),
            columns,
            row_count: 0,
            stride,
            matrix: Vec::new(),
            cost: vec![0.0; stride],
            lower: vec![0.0; stride],
            upper: vec![0.0; stride],
            is_integer: vec![false; stride],
            scale: vec![1.0; stride],
            cost_scale: 1.0,
            offset: problem.offset,
            row_error: Vec::new(),
            cost_error: problem.offset.abs(),
            multipliers: Vec::new(),
            coefficients: vec![0.0; stride],
        };
        for i in (0..problem.row_count()).filter(|&i| is_wanted(i)) {
            model.add_row(problem, i, &place, domain)?;
            if model.matrix.len() + stride > most {
                return None;
            }
        }
        model.add_columns(problem, &place, domain);
        // No term of a proof passes through more roundings than this.
        let roundings = 2 * place.len() + 2 * model.row_count + 8;
        let share = roundings as f64 * f64::EPSILON;
        model.row_error.iter_mut().for_each(|size| *size *= share);
        model.cost_error *= share / model.cost_scale;
        Some(model)
    }

    /// Adds a row, unless the box satisfies it. A side that the box cannot reach is
    /// moved in to where it can.
    fn add_row(
        &mut self,
        problem: &Problem,
        i: usize,
        place: &[u32],
        domain: &Domain,
    ) -> Option<()> {
        let (mut fixed, mut least, mut greatest) = (0.0, 0.0, 0.0);
        let (mut size, mut largest, mut finest) = (0.0, 0.0_f64, f64::INFINITY);
        for (j, a) in problem.rows.entries(i) {
            let ends = [a * domain.lower(j), a * domain.upper(j)];
            size += ends[0].abs().max(ends[1].abs());
            if place[j] == FIXED {
                fixed += ends[0];
            } else {
                least += ends[0].min(ends[1]);
                greatest += ends[0].max(ends[1]);
                largest = largest.max(a.abs());
                if !problem.integer[j] {
                    finest = finest.min(a.abs());
                }
            }
        }
        let (lower, upper) = (problem.row_lower[i] - fixed, problem.row_upper[i] - fixed);
        // Leaving a row out only relaxes the model, and every solution is checked.
        if largest == 0.0 || (lower <= least && greatest <= upper) {
            return Some(());
        } else if largest > WIDEST_RATIO * finest {
            return None;
        }
        let (scale, start) = (power_near(largest), self.matrix.len());
        self.matrix.resize(start + self.stride, 0.0);
        for (j, a) in problem
            .rows
            .entries(i)
            .filter(|term| place[term.0] != FIXED)
        {
            self.matrix[start + place[j] as usize] = a / scale;
        }
        let (lower, upper) = (lower.max(least.min(upper)), upper.min(greatest.max(lower)));
        self.lower.push(lower / scale);
        self.upper.push(upper / scale);
        self.is_integer.push(false);
        self.scale.push(scale);
        (self.row_error).push((size + lower.abs().max(upper.abs())) / scale);
        self.row_count += 1;
        Some(())
    }

    fn add_columns(&mut self, problem: &Problem, place: &[u32], domain: &Domain) {
        for (j, &cost) in problem.cost.iter().enumerate() {
            let (lower, upper) = (domain.lower(j), domain.upper(j));
            self.cost_error += cost.abs() * lower.abs().max(upper.abs());
            if place[j] == FIXED {
                self.offset += cost * lower;
                continue;
            }
            let k = place[j] as usize;
            if !problem.integer[j] {
                let entries = self.matrix.iter().skip(k).step_by(self.stride);
                let scale = power_near(largest_size(entries.copied())).recip();
                let entries = self.matrix.iter_mut().skip(k).step_by(self.stride);
                entries.for_each(|a| *a *= scale);
                self.scale[k] = scale;
            }
            (self.lower[k], self.upper[k]) = (lower / self.scale[k], upper / self.scale[k]);
            (self.cost[k], self.is_integer[k]) = (cost * self.scale[k], problem.integer[j]);
        }
        self.cost_scale = power_near(largest_size(self.cost.iter().copied()));
        self.cost
            .iter_mut()
            .for_each(|cost| *cost /= self.cost_scale);
    }

    /// No point of the box that satisfies the rows has `weight` times its scaled
    /// objective below this, whatever the [`Self::multipliers`] are.
    #[inline]
    pub fn prove(&mut self, weight: f64) -> f64 {
        let mut least = -weight * self.cost_error;
        for &(row, y) in &self.multipliers {
            let sum = self.stride + row as usize;
            let side = if y > 0.0 {
                self.lower[sum]
            } else {
                self.upper[sum]
            };
            least += y * side - y.abs() * self.row_error[row as usize];
        }
        let combination = Combination {
            weight,
            costs: &self.cost,
            matrix: &self.matrix,
            multipliers: &self.multipliers,
            corners: [&self.lower, &self.upper],
        };
        least + (self.level).least_over_box(&combination, &mut self.coefficients)
    }

    pub fn scaled_objective(&self, value: f64) -> f64 {
        (value - self.offset) / self.cost_scale
    }

    pub fn true_objective(&self, scaled: f64) -> f64 {
        self.offset + scaled * self.cost_scale
    }
}
