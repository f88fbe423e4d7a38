//! Scales rows, columns and costs by powers of two, which lose no digits.
//!
//! A geometric pass, then a largest entry of 1 in each row and column, make one
//! tolerance mean about the same everywhere; more passes measured no better.
//! Tolerances shrink where unscaling would magnify them.

use super::Scaled;
use crate::model::{Problem, SparseMatrix, tolerance};

/// A matrix whose entries all lie in this range is left as it is.
const WELL_SCALED: std::ops::RangeInclusive<f64> = 0.2..=5.0;

/// No row or column is scaled by more than this, either way.
const LARGEST_FACTOR: f64 = 1048576.0;

/// Costs above this leave few digits for the dual tolerance.
const COMFORTABLE_COST: f64 = 1e6;

/// Lifting small costs takes no other cost above this.
const LARGEST_LIFTED_COST: f64 = 1e12;

/// The power of two nearest to a positive number, on a logarithmic scale.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT)
}

fn usable_factor(factor: f64) -> f64 {
    power_of_two(factor.clamp(LARGEST_FACTOR.recip(), LARGEST_FACTOR))
}

/// The least and greatest size in an outer vector, after scaling by `factors`.
fn extremes(matrix: &SparseMatrix, outer: usize, factors: &[f64]) -> (f64, f64) {
    if matrix.range(outer).is_empty() {
        return (1.0, 1.0);
    }
    matrix
        .entries(outer)
        .fold((f64::INFINITY, 0.0), |(least, greatest), (index, value)| {
            let size = value.abs() * factors[index];
            (
                if size < least { size } else { least },
                if size > greatest { size } else { greatest },
            )
        })
}

/// One scale a variable: a true value is the scaled one times it.
pub(super) fn variable_scales(problem: &Problem) -> Vec<f64> {
    let mut scales = vec![1.0; problem.column_count() + problem.row_count()];
    if problem
        .rows
        .value
        .iter()
        .all(|value| WELL_SCALED.contains(&value.abs()))
    {
        return scales;
    }
    let (columns, rows) = scales.split_at_mut(problem.column_count());
    let balance = |matrix: &SparseMatrix, factors: &mut [f64], others: &[f64]| {
        for (outer, factor) in factors.iter_mut().enumerate() {
            let (least, greatest) = extremes(matrix, outer, others);
            let mean = least.sqrt() * greatest.sqrt();
            *factor = mean.recip().clamp(LARGEST_FACTOR.recip(), LARGEST_FACTOR);
        }
    };
    balance(&problem.rows, rows, columns);
    balance(&problem.columns, columns, rows);
    for (row, factor) in rows.iter_mut().enumerate() {
        *factor = usable_factor(extremes(&problem.rows, row, columns).1.recip());
    }
    for (column, factor) in columns.iter_mut().enumerate() {
        *factor = usable_factor(extremes(&problem.columns, column, rows).1.recip());
    }
    rows.iter_mut().for_each(|factor| *factor = factor.recip());
    scales
}

impl Scaled {
    /// The scale of the sum of a row that is about to be added.
    pub(super) fn scale_for_row(&self, rows: &SparseMatrix, row: usize) -> f64 {
        usable_factor(extremes(rows, row, &self.scale).1)
    }

    /// Takes new costs, lifting small ones. Huge ones are lowered only while the least
    /// stays at 1, or a penalty would push ordinary costs under the tolerance.
    pub(super) fn set_costs(&mut self, costs: &[f64]) {
        self.cost.clear();
        self.cost.extend(
            costs
                .iter()
                .zip(&self.scale)
                .map(|(cost, scale)| cost * scale),
        );
        let (mut least, mut greatest, mut exponents, mut count) = (f64::INFINITY, 0.0_f64, 0, 0);
        for cost in self
            .cost
            .iter()
            .map(|cost| cost.abs())
            .filter(|cost| cost.is_normal())
        {
            (least, greatest) = (least.min(cost), greatest.max(cost));
            exponents += cost.to_bits() >> 52;
            count += 1;
        }
        self.cost_scale = exponents.checked_div(count).map_or(1.0, |exponent| {
            let to_unit_mean = f64::from_bits(exponent << 52).recip();
            let lift = to_unit_mean.min(LARGEST_LIFTED_COST / greatest);
            let lowering = (COMFORTABLE_COST / greatest).max(least.recip()).min(1.0);
            power_of_two(if lift > 1.0 { lift } else { lowering })
        });
        self.cost
            .iter_mut()
            .for_each(|cost| *cost *= self.cost_scale);
        self.cost.resize(self.scale.len(), 0.0);
    }

    /// How far a scaled variable may pass a bound.
    #[inline]
    pub(super) fn primal_tolerance(&self, variable: usize) -> f64 {
        tolerance::PRIMAL * (2.0 / self.scale[variable]).clamp(0.01, 1.0)
    }

    /// How far a scaled reduced cost may have the wrong sign at an optimum.
    #[inline]
    pub(super) fn dual_tolerance(&self, variable: usize) -> f64 {
        (tolerance::DUAL * (2.0 * self.scale[variable]).clamp(0.01, 1.0)).max(self.dual_noise)
    }

    pub fn has_crossed_bounds(&self) -> bool {
        self.lower
            .iter()
            .zip(&self.upper)
            .any(|(lower, upper)| lower > upper)
    }

    pub fn true_objective(&self, scaled: f64) -> f64 {
        scaled / self.cost_scale + self.offset
    }
}
