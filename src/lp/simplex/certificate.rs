//! Proofs behind `Infeasible` and `Cutoff`.
//!
//! Any multipliers on the rows give a bound over the box of the variables. It is
//! summed afresh from the true costs and bounds, so it holds whatever the state
//! of the factors and whatever was perturbed.

use super::{Scaled, Simplex};
use crate::model::tolerance;

impl Scaled {
    /// The least of `coefficients · z` over the box, and the sum of its terms' sizes.
    /// Coefficients up to `noise` are ignored where the bound they need is missing.
    fn least_over_box(&self, coefficients: &[f64], noise: f64) -> (f64, f64) {
        let (mut least, mut size) = (0.0, 0.0);
        for ((&coefficient, &lower), &upper) in
            coefficients.iter().zip(&self.lower).zip(&self.upper)
        {
            let bound = if coefficient > 0.0 { lower } else { upper };
            let ignored = bound.is_infinite() & (coefficient.abs() <= noise);
            let term = if ignored { 0.0 } else { coefficient * bound };
            least += term;
            size += term.abs();
        }
        (least, size)
    }
}

impl Simplex {
    /// Whether `sign` times the leaving row of `B⁻¹` is a Farkas ray; if so it is kept.
    pub(super) fn proves_infeasible(&mut self, sign: f64) -> bool {
        self.by_variable.fill(0.0);
        let touched = self
            .lp
            .add_rows_to(&mut self.by_variable, &self.inverse_row, -sign);
        self.work += (touched + 2 * self.variable_count()) as u64;
        let (least, size) = self
            .lp
            .least_over_box(&self.by_variable, tolerance::RAY_NOISE);
        let proven = least > tolerance::DROP * size.max(1e4);
        if proven {
            self.export_farkas_ray(sign);
        }
        proven
    }

    /// Whether the current duals bound the objective from below by `cutoff`; if so
    /// that bound becomes the answer, and its reduced costs stay in `by_variable`.
    pub(super) fn proves_cutoff(&mut self, cutoff: f64) -> bool {
        let mut reduced = std::mem::take(&mut self.by_variable);
        reduced.copy_from_slice(&self.lp.cost);
        self.subtract_duals(&mut reduced);
        let mut least = self.lp.least_over_box(&reduced, tolerance::DUAL).0;
        if self.flags.costs_shifted && self.lp.true_objective(least) < cutoff {
            // The duals of the shifted costs may be the better ones.
            reduced.copy_from_slice(&self.variables.cost);
            self.subtract_duals(&mut reduced);
            for ((reduced, cost), shifted) in reduced
                .iter_mut()
                .zip(&self.lp.cost)
                .zip(&self.variables.cost)
            {
                *reduced += cost - shifted;
            }
            least = self.lp.least_over_box(&reduced, tolerance::DUAL).0;
        }
        self.by_variable = reduced;
        let bound = self.lp.true_objective(least);
        if bound >= cutoff {
            self.answer.objective = bound;
        }
        bound >= cutoff
    }
}
