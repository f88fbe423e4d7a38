//! What a linear program that was stopped can still give: a checked point, and a proven bound.
//!
//! Any duals bound the objective from below (weak duality), provided that each reduced cost meets a
//! finite bound. Where a column has none, the rows often imply one (Neumaier and Shcherbina, 2004).

use crate::model::{Problem, Program, Solution, Status, tolerance};
use crate::verify;

/// Duals are tried at these shares of their size. Shrinking them moves each reduced cost towards
/// its cost, which undoes a slight perturbation.
const SHARES: [f64; 5] = [1.0, 1.0 - 1e-5, 0.999, 0.9, 0.0];

/// Where a method stood. It need not be feasible in any way.
pub(crate) struct Lead {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
}

/// The best that `leads` for `problem` give. It has the optimal value of `program`, and `restore`
/// makes its points into that one's.
pub(super) fn best_of(
    program: &Program,
    problem: &Problem,
    leads: &[Lead],
    restore: impl Fn(&[f64]) -> Vec<f64>,
) -> Solution {
    let sign = program.sense.sign();
    let checked = leads.iter().filter_map(|lead| {
        let bounds = problem.column_lower.iter().zip(&problem.column_upper);
        let within = lead
            .values
            .iter()
            .zip(bounds)
            .map(|(x, (lower, upper))| x.max(*lower).min(*upper));
        let values = restore(&within.collect::<Vec<_>>());
        Some((sign * verify::check(program, &values).ok()?, values))
    });
    let (value, values) = checked.min_by(|a, b| a.0.total_cmp(&b.0)).unzip();
    let bounds = problem.implied_bounds(tolerance::EQUAL);
    let each = leads
        .iter()
        .flat_map(|it| dual_bounds(problem, &bounds, &it.duals));
    // A point may pass the check just outside the rows, and so lie just below a true bound.
    let ceiling = value.map_or(f64::MAX, |it| it + tolerance::FEASIBILITY * it.abs());
    let bound = each
        .filter(|it| (f64::MIN..=ceiling).contains(it))
        .reduce(f64::max);
    Solution {
        status: if values.is_some() {
            Status::Feasible
        } else {
            Status::Unknown
        },
        objective: value.map(|it| sign * it + 0.0),
        bound: bound.map(|it| sign * it.min(value.unwrap_or(it)) + 0.0),
        values,
        ..Solution::default()
    }
}

/// A bound on the objective for each of [`SHARES`].
fn dual_bounds(problem: &Problem, bounds: &[[f64; 2]], duals: &[f64]) -> [f64; SHARES.len()] {
    let side = |row: usize, dual: f64| {
        if dual > 0.0 {
            problem.row_lower[row]
        } else {
            problem.row_upper[row]
        }
    };
    let usable = |(row, &dual): (usize, &f64)| {
        if (dual * side(row, dual)).is_finite() {
            dual
        } else {
            0.0
        }
    };
    let duals: Vec<f64> = duals.iter().enumerate().map(usable).collect();
    let with_size = |sums: (f64, f64), term: f64| (sums.0 + term, sums.1 + term.abs());
    let paid = duals
        .iter()
        .enumerate()
        .filter(|it| *it.1 != 0.0)
        .map(|(row, &dual)| dual * side(row, dual));
    let paid = paid.fold((0.0, 0.0), with_size);
    // However large the duals, their rounding may not stand for a real cost.
    let costs = problem
        .cost
        .iter()
        .map(|it| it.abs())
        .filter(|&it| it > 0.0);
    let most_forgiven = tolerance::SHARP * costs.fold(1.0, f64::min);
    let mut totals = SHARES.map(|share| (share * paid.0 + problem.offset, share * paid.1));
    for (column, ends) in bounds.iter().enumerate() {
        let terms = problem
            .columns
            .entries(column)
            .map(|(row, a)| a * duals[row]);
        let (priced, size) = terms.fold((0.0, problem.cost[column].abs()), with_size);
        for (total, share) in totals.iter_mut().zip(SHARES) {
            let reduced = problem.cost[column] - share * priced;
            let end = ends[usize::from(reduced < 0.0)];
            if end.is_finite() {
                *total = (total.0 + reduced * end, total.1 + size * end.abs());
            } else {
                let is_rounding =
                    reduced.abs() <= (tolerance::PRICE_ROUNDING * share * size).min(most_forgiven);
                total.0 = if is_rounding {
                    total.0
                } else {
                    f64::NEG_INFINITY
                };
            }
        }
    }
    totals.map(|(bound, size)| bound - tolerance::EQUAL * size)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::lp::simplex::tests::random_problem;
    use crate::lp::{Limits, LpStatus, Simplex, solve_cold};
    use crate::model::{Control, LpMethod, Options, Sense};

    #[test]
    fn any_duals_give_a_true_bound_and_the_best_give_the_optimum() {
        let (mut optima, mut bounded) = (0, 0);
        for seed in 0..3000 {
            let rng = &mut Rng::with_seed(seed);
            let (problem, _) = random_problem(rng);
            let (mut simplex, bounds) = (
                Simplex::new(&problem),
                problem.implied_bounds(tolerance::EQUAL),
            );
            let best = |duals: &[f64]| {
                dual_bounds(&problem, &bounds, duals)
                    .into_iter()
                    .fold(f64::NEG_INFINITY, f64::max)
            };
            let mut duals: Vec<f64> = (0..problem.row_count()).map(|_| rng.f64() - 0.5).collect();
            match simplex.solve(Limits::NONE, &Control::default()) {
                LpStatus::Unbounded => assert_eq!(best(&duals), f64::NEG_INFINITY, "seed {seed}"),
                LpStatus::Optimal => {
                    (duals.iter_mut().zip(simplex.duals()))
                        .for_each(|(it, dual)| *it = dual * (1.0 + 0.1 * *it));
                    let (exact, optimum) = (best(simplex.duals()), simplex.objective());
                    assert!(best(&duals).max(exact) <= optimum + 1e-9, "seed {seed}");
                    (optima, bounded) = (optima + 1, bounded + usize::from(exact > optimum - 1e-4));
                }
                _ => {}
            }
        }
        assert!(
            optima > 500 && 10 * bounded > 9 * optima,
            "{bounded} of {optima}"
        );
    }

    #[test]
    fn huge_duals_do_not_hide_a_cost() {
        let mut problem = Problem::default();
        let [x, y] = [-1.0, 0.0].map(|cost| problem.push_column(cost, 0.0, f64::INFINITY, false));
        problem.push_row(0.0, f64::INFINITY, [(x, 1.0), (y, -1.0)]);
        problem.push_row(f64::NEG_INFINITY, 0.0, [(x, 1.0), (y, -1.0)]);
        problem.index_columns();
        let bounds = dual_bounds(
            &problem,
            &problem.implied_bounds(tolerance::EQUAL),
            &[1e14, -1e14],
        );
        assert_eq!(bounds, [f64::NEG_INFINITY; SHARES.len()]);
    }

    #[test]
    fn a_stopped_interior_point_brackets_a_maximum_ever_closer() {
        let mut builder = Program::builder(Sense::Maximize);
        let [x, y] = [("x", 3.0), ("y", 2.0)]
            .map(|it| builder.add_continuous(it.0, it.1, 0.0, f64::INFINITY));
        builder.add_row("a", f64::NEG_INFINITY, 4.0, [(x, 1.0), (y, 1.0)]);
        builder.add_row("b", f64::NEG_INFINITY, 6.0, [(x, 2.0), (y, 1.0)]);
        let program = builder.build().unwrap();
        let problem = Problem::from_program(&program);
        let control = Control::new(
            &Options::builder()
                .lp_method(LpMethod::Interior)
                .build()
                .unwrap(),
        );
        let gaps = [2, 3].map(|steps| {
            let mut taken = 1..;
            let turn = &mut |_| taken.next() < Some(steps);
            let (_, leads) = solve_cold(
                &mut Simplex::new(&problem),
                Limits::NONE,
                0.0,
                turn,
                &control,
            );
            let stopped = best_of(&program, &problem, &leads, <[f64]>::to_vec);
            assert_eq!(stopped.status, Status::Feasible);
            assert!((stopped.objective.unwrap()..stopped.bound.unwrap()).contains(&10.0));
            stopped.gap().unwrap()
        });
        assert!(gaps[1] < gaps[0] && gaps[1] < 0.05, "{gaps:?}");
    }
}
