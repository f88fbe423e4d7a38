//! Checks that duals prove a feasible point of a linear program optimal.
//!
//! Reduced costs are summed afresh from the duals. Each that is not zero, and each
//! dual, must push its variable or row against the bound that it stands on.

use crate::model::Program;
use crate::model::tolerance::FEASIBILITY;

/// Whether `duals`, one a row and in the program's own sense, are complementary to `values`.
pub(crate) fn proves_optimal(program: &Program, values: &[f64], duals: &[f64]) -> bool {
    if values.len() != program.cost.len() || duals.len() != program.row_lower.len() {
        return false;
    }
    let largest_cost = program
        .cost
        .iter()
        .fold(0.0, |largest, cost| cost.abs().max(largest));
    // Prices are measured against 1, or against the costs where those are far from it.
    let unit = largest_cost.min((FEASIBILITY * largest_cost).max(1.0));
    let holds =
        |price: f64, price_size: f64, value: f64, value_size: f64, lower: f64, upper: f64| {
            let bound = if program.sense.sign() * price > 0.0 {
                lower
            } else {
                upper
            };
            price.abs() <= FEASIBILITY * price_size.max(unit)
                || (value - bound).abs() <= FEASIBILITY * value_size.max(1.0)
        };

    let mut reduced: Vec<(f64, f64)> = program
        .cost
        .iter()
        .map(|&cost| (cost, cost.abs()))
        .collect();
    for (row, &dual) in duals.iter().enumerate().filter(|&(_, &dual)| dual != 0.0) {
        let (mut sum, mut size) = (0.0, 0.0);
        for (j, coefficient) in program.rows.entries(row) {
            reduced[j].0 -= dual * coefficient;
            reduced[j].1 += (dual * coefficient).abs();
            sum += coefficient * values[j];
            size += (coefficient * values[j]).abs();
        }
        if !holds(
            dual,
            0.0,
            sum,
            size,
            program.row_lower[row],
            program.row_upper[row],
        ) {
            return false;
        }
    }
    reduced.into_iter().zip(program.columns()).zip(values).all(
        |(((price, size), column), &value)| {
            holds(price, size, value, value.abs(), column.lower, column.upper)
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    #[test]
    fn only_complementary_duals_of_the_right_sign_pass() {
        for scale in [1e-9, 1.0, 1e12] {
            let mut builder = Program::builder(Sense::Maximize);
            let x = builder.add_continuous("x", 3.0 * scale, 0.0, 1.0);
            let y = builder.add_continuous("y", 2.0 * scale, 0.0, f64::INFINITY);
            builder.add_row("r", f64::NEG_INFINITY, 4.0, [(x, 1.0), (y, 1.0)]);
            let program = builder.build().unwrap();
            let passes =
                |values: [f64; 2], dual: f64| proves_optimal(&program, &values, &[dual * scale]);
            assert!(passes([1.0, 3.0], 2.0));
            assert!(!passes([1.0, 3.0], -2.0));
            assert!(!passes([0.0, 4.0], 2.0));
            assert!(!passes([1.0, 0.0], 2.0));
            assert!(!passes([1.0, 3.0], f64::NAN));
        }
    }
}
