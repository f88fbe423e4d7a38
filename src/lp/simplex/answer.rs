//! What a solve hands back, unscaled.

use super::{Scaled, Simplex};
use crate::lp::stopped::Lead;

#[derive(Clone, Debug, Default)]
pub(super) struct Answer {
    pub objective: f64,
    /// By variable.
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    farkas_ray: Vec<f64>,
    primal_ray: Vec<f64>,
}

impl Answer {
    pub fn set_values(&mut self, scaled: &[f64], lp: &Scaled) {
        self.values.clear();
        (self.values).extend(
            scaled
                .iter()
                .zip(&lp.scale)
                .map(|(value, scale)| value * scale),
        );
    }

    pub fn set_reduced_costs(&mut self, scaled: &[f64], lp: &Scaled) {
        self.reduced_costs.clear();
        let unscaled = scaled
            .iter()
            .zip(&lp.scale)
            .map(|(cost, scale)| cost / (scale * lp.cost_scale));
        self.reduced_costs.extend(unscaled);
    }
}

impl Scaled {
    /// Unscales the values of the variables and the duals of the rows.
    pub fn lead(&self, values: &[f64], duals: &[f64]) -> Lead {
        let (of_columns, of_rows) = self.scale.split_at(self.column_count);
        Lead {
            values: values
                .iter()
                .zip(of_columns)
                .map(|(value, scale)| value * scale)
                .collect(),
            duals: (duals.iter().zip(of_rows))
                .map(|(dual, scale)| dual / (scale * self.cost_scale))
                .collect(),
        }
    }
}

impl Simplex {
    /// Where a solve that was stopped stands.
    pub(in crate::lp) fn lead(&self) -> Lead {
        let (variables, mut values) = (&self.variables, self.variables.value.clone());
        for (&variable, &value) in self.basics.variable.iter().zip(&self.basics.value) {
            values[variable as usize] = value;
        }
        let sums = variables
            .reduced_cost
            .iter()
            .zip(&variables.cost)
            .skip(self.lp.column_count);
        let duals: Vec<f64> = sums.map(|(reduced, cost)| reduced - cost).collect();
        self.lp.lead(&values, &duals)
    }

    /// After `Optimal`, the value; after `Cutoff`, a bound at or above the cutoff;
    /// after a limit, an estimate that proves nothing.
    pub fn objective(&self) -> f64 {
        self.answer.objective
    }

    /// The columns' values at the last `Optimal` or `Unbounded`; empty before the first.
    pub fn values(&self) -> &[f64] {
        self.answer
            .values
            .get(..self.lp.column_count)
            .unwrap_or(&[])
    }

    /// `cost − Aᵀ duals`, after `Optimal` or `Cutoff`.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.answer.reduced_costs[..self.lp.column_count]
    }

    /// One dual a row, after `Optimal` or `Cutoff`.
    pub fn duals(&self) -> &[f64] {
        &self.answer.reduced_costs[self.lp.column_count..]
    }

    /// After `Infeasible`: multipliers `y` on the rows, a positive one taking its row's
    /// lower side, such that no `x` in the box reaches `Σ y_i side_i` with `yᵀA x`.
    /// All zero when the bounds of one variable or row cross.
    pub fn farkas_ray(&self) -> &[f64] {
        &self.answer.farkas_ray
    }

    /// After `Unbounded`: a direction that improves for ever.
    pub fn primal_ray(&self) -> &[f64] {
        &self.answer.primal_ray[..self.lp.column_count]
    }

    /// The multipliers `y` for which `Σ y_i (a_i·x − sum_i) = 0` is the tableau row at
    /// `position`, with coefficient 1 on its basic variable. Call it after `Optimal`.
    pub fn inverse_row(&mut self, position: usize, multipliers: &mut Vec<(u32, f64)>) {
        multipliers.clear();
        if self.flags.factored {
            self.factor
                .btran(std::iter::once((position, 1.0)), &mut self.single);
            let own = self.lp.scale[self.basics.variable[position] as usize];
            let sums = &self.lp.scale[self.lp.column_count..];
            multipliers.extend(
                self.single
                    .first()
                    .map(|(row, y)| (row as u32, y * own / sums[row])),
            );
        }
    }

    pub(super) fn export_values(&mut self) {
        for (&variable, &value) in self.basics.variable.iter().zip(&self.basics.value) {
            self.variables.value[variable as usize] = value;
        }
        self.answer.set_values(&self.variables.value, &self.lp);
    }

    /// A `sign` of zero gives the zero ray.
    pub(super) fn export_farkas_ray(&mut self, sign: f64) {
        let (ray, sums) = (
            &mut self.answer.farkas_ray,
            &self.lp.scale[self.lp.column_count..],
        );
        ray.clear();
        ray.resize(sums.len(), 0.0);
        if sign != 0.0 {
            self.inverse_row
                .first()
                .for_each(|(row, y)| ray[row] = sign * y / sums[row]);
        }
    }

    /// The edge along which `entering` moves, from its solved column in `single`.
    pub(super) fn export_primal_ray(&mut self, entering: usize, direction: f64) {
        let ray = &mut self.answer.primal_ray;
        ray.clear();
        ray.resize(self.lp.scale.len(), 0.0);
        ray[entering] = direction * self.lp.scale[entering];
        for (position, rate) in self.single.first() {
            let variable = self.basics.variable[position] as usize;
            ray[variable] = -direction * rate * self.lp.scale[variable];
        }
    }
}
