//! Checks that duals prove a feasible point of a linear program optimal.
//!
//! Reduced costs are summed afresh from the duals. Each that is not zero, and each
//! dual, must push its variable or row against the bound that it stands on.

use crate::model::Program;
use crate::model::tolerance::{FEASIBILITY, PRICE_ROUNDING, sharp_share};

/// Whether `duals`, one a row and in the program's own sense, are complementary to `values`.
pub(crate) fn proves_optimal(program: &Program, values: &[f64], duals: &[f64]) -> bool {
    let floor = FEASIBILITY * unit_of(&program.cost);
    is_complementary(program, values, duals, (floor, PRICE_ROUNDING), |_| 1.0)
}

/// Whether they are so to within little more than rounding. A row's dual counts for what it
/// does to the reduced costs, which beside a big M is far more than its own size.
pub(crate) fn is_sharp(program: &Program, values: &[f64], duals: &[f64]) -> bool {
    let costs = program.cost.iter().filter(|&&cost| cost != 0.0);
    let least = costs.fold(f64::INFINITY, |least, cost| cost.abs().min(least));
    let largest =
        |row: usize| (program.rows.entries(row)).fold(0.0, |most, it| it.1.abs().max(most));
    let share = sharp_share(&program.cost, values, program.offset);
    is_complementary(program, values, duals, (share * least, share), largest)
}

/// A price is taken as zero up to `floor`, or up to `share` of the terms that it sums.
fn is_complementary(
    program: &Program,
    values: &[f64],
    duals: &[f64],
    (floor, share): (f64, f64),
    weight_of_row: impl Fn(usize) -> f64,
) -> bool {
    if values.len() != program.cost.len() || duals.len() != program.row_lower.len() {
        return false;
    }
    // Each pair is a number and the size of its terms.
    let holds = |price: (f64, f64), value: (f64, f64), ends: [f64; 2]| {
        let bound = ends[usize::from(program.sense.sign() * price.0 < 0.0)];
        price.0.abs() <= floor.max(share * price.1)
            || price.0.is_finite() && (value.0 - bound).abs() <= FEASIBILITY * value.1.max(1.0)
    };
    let mut reduced: Vec<(f64, f64)> = program.cost.iter().map(|&it| (it, it.abs())).collect();
    for (row, &dual) in duals.iter().enumerate().filter(|&(_, &dual)| dual != 0.0) {
        let (mut sum, mut size) = (0.0, 0.0);
        for (j, coefficient) in program.rows.entries(row) {
            reduced[j].0 -= dual * coefficient;
            reduced[j].1 += (dual * coefficient).abs();
            sum += coefficient * values[j];
            size += (coefficient * values[j]).abs();
        }
        let sides = [program.row_lower[row], program.row_upper[row]];
        if !holds((dual * weight_of_row(row), 0.0), (sum, size), sides) {
            return false;
        }
    }
    let mut columns = reduced.into_iter().zip(program.columns()).zip(values);
    columns.all(|((price, column), &x)| holds(price, (x, x.abs()), [column.lower, column.upper]))
}

/// What prices are measured against: 1, or the costs where those are typically below
/// it or all above it. A few penalties, however large, change nothing.
fn unit_of(costs: &[f64]) -> f64 {
    let sizes = costs
        .iter()
        .map(|cost| cost.abs())
        .filter(|&size| size > 0.0);
    let Some(least) = sizes.clone().reduce(f64::min) else {
        return 1.0;
    };
    let mean_logarithm = sizes.clone().map(f64::ln).sum::<f64>() / sizes.count() as f64;
    mean_logarithm.exp().min(1.0).max(least)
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
            builder.add_continuous("penalty", -1e12 * scale, 0.0, 1.0);
            builder.add_row("r", f64::NEG_INFINITY, 4.0, [(x, 1.0), (y, 1.0)]);
            let program = builder.build().unwrap();
            let passes = |values: [f64; 2], dual: f64| {
                proves_optimal(&program, &[values[0], values[1], 0.0], &[dual * scale])
            };
            assert!(passes([1.0, 3.0], 2.0));
            assert!(!passes([1.0, 3.0], -2.0));
            assert!(!passes([0.0, 4.0], 2.0));
            assert!(!passes([1.0, 0.0], 2.0));
            assert!(!passes([1.0, 3.0], f64::NAN));
        }
    }
}
