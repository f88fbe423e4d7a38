//! Iterative refinement of an optimal vertex and its prices (Wilkinson 1963).
//!
//! Residuals are summed in twice the precision, so the answer becomes that of the basis as
//! nearly as doubles can hold it, however ill-conditioned the basis is.

use super::Simplex;
use crate::model::side_less;

const ROUNDS: usize = 3;

/// The residuals as shares of the largest, since the solves drop what is tiny, and that largest.
fn normalised(residuals: Vec<f64>) -> (impl Iterator<Item = (usize, f64)>, f64) {
    let largest = residuals
        .iter()
        .fold(f64::MIN_POSITIVE, |most, it| it.abs().max(most));
    let entries = residuals
        .into_iter()
        .map(move |it| it / largest)
        .enumerate();
    (entries.filter(|it| it.1 != 0.0), largest)
}

impl Simplex {
    /// Sharpens the answer of a solve that ended `Optimal`. The simplex's own state stays.
    pub fn refine(&mut self) {
        if !self.flags.factored {
            return;
        }
        let (lp, basics) = (&self.lp, &self.basics.variable);
        let mut values = self.variables.value.clone();
        let mut duals = self.variables.reduced_cost[lp.column_count..].to_vec();
        let reduced_cost = |variable: usize, duals: &[f64]| {
            let terms = lp.columns.entries(variable).map(|(row, a)| (a, duals[row]));
            side_less(lp.cost[variable], terms)
        };
        for _ in 0..ROUNDS {
            let miss = |row: usize| {
                let terms = lp.rows.entries(row).map(|(column, a)| (a, values[column]));
                side_less(values[lp.column_count + row], terms)
            };
            let (misses, unit) = normalised((0..basics.len()).map(miss).collect());
            self.factor.load::<1>(0, misses);
            self.factor.ftran(&mut self.single);
            (self.single.first())
                .for_each(|(at, change)| values[basics[at] as usize] += unit * change);

            let misses = basics.iter().map(|&it| reduced_cost(it as usize, &duals));
            let (misses, unit) = normalised(misses.collect());
            self.factor.btran(misses, &mut self.single);
            (self.single.first()).for_each(|(row, change)| duals[row] += unit * change);
        }
        for row in basics
            .iter()
            .filter_map(|&it| (it as usize).checked_sub(lp.column_count))
        {
            duals[row] = 0.0;
        }
        let mut reduced: Vec<_> = (0..values.len())
            .map(|it| reduced_cost(it, &duals))
            .collect();
        basics.iter().for_each(|&it| reduced[it as usize] = 0.0);
        self.answer.set_reduced_costs(&reduced, lp);
        self.answer.set_values(&values, lp);
    }
}
