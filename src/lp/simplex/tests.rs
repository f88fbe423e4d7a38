//! The simplex against certificates: every status is checked by the optimality
//! conditions or by its ray, on small degenerate programs.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::{Limits, LpStatus, Simplex, SweepEnd};
use crate::model::{BasisStatus, ColumnIndex, Control, Problem, SparseMatrix};

const INF: f64 = f64::INFINITY;

fn whole(rng: &mut Rng, range: std::ops::RangeInclusive<i32>) -> f64 {
    f64::from(rng.i32(range))
}

fn random_bounds(rng: &mut Rng, around: f64) -> (f64, f64) {
    let (lower, upper) = (around - whole(rng, 0..=2), around + whole(rng, 0..=2));
    match rng.u8(..10) {
        0 => (-INF, INF),
        1..=2 => (-INF, upper),
        3..=5 => (lower, INF),
        6 => (around, around),
        _ => (lower, upper),
    }
}

fn push_random_row(rng: &mut Rng, problem: &mut Problem, point: &[f64]) {
    let scale = [1.0, 1.0, 1000.0, 0.01][rng.usize(..4)];
    let share = 4.0 / point.len() as f64;
    let mut terms = Vec::new();
    for column in 0..point.len() {
        let value = whole(rng, -3..=3);
        if value != 0.0 && rng.f64() < share {
            terms.push((column, value));
        }
    }
    let miss = if rng.u8(..15) == 0 { 5.0 } else { 0.0 };
    let (lower, upper) = random_bounds(
        rng,
        miss + terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>(),
    );
    problem.push_row(
        lower * scale,
        upper * scale,
        terms.into_iter().map(|(j, a)| (j, a * scale)),
    );
    problem.index_columns();
}

pub fn random_problem(rng: &mut Rng) -> (Problem, Vec<f64>) {
    let size = if rng.u8(..10) == 0 { 60 } else { 9 };
    let point: Vec<f64> = (0..rng.usize(1..size))
        .map(|_| whole(rng, -2..=2))
        .collect();
    let mut problem = Problem {
        offset: 7.0,
        ..Problem::default()
    };
    for &value in &point {
        let (lower, upper) = random_bounds(rng, value);
        problem.push_column(whole(rng, -3..=3), lower, upper, false);
    }
    problem.index_columns();
    (0..rng.usize(..2 * size)).for_each(|_| push_random_row(rng, &mut problem, &point));
    (problem, point)
}

/// The least of `coefficient × value` over the bounds.
fn least(coefficient: f64, lower: f64, upper: f64) -> f64 {
    let bound = if coefficient > 0.0 { lower } else { upper };
    if bound.is_infinite() && coefficient.abs() < 1e-7 {
        0.0
    } else {
        coefficient * bound
    }
}

/// The bound that multipliers on the rows give for `weight` times the costs.
fn dual_bound(problem: &Problem, weight: f64, y: &[f64]) -> f64 {
    let columns = (0..problem.column_count()).map(|j| {
        let reduced = weight * problem.cost[j] - problem.columns.dot(j, y);
        least(reduced, problem.column_lower[j], problem.column_upper[j])
    });
    let rows = y
        .iter()
        .enumerate()
        .map(|(i, &y)| least(y, problem.row_lower[i], problem.row_upper[i]));
    weight * problem.offset + columns.chain(rows).sum::<f64>()
}

/// Checks a point, or with `is_ray` a direction, against all bounds and sides.
fn assert_inside(problem: &Problem, x: &[f64], is_ray: bool) {
    let check = |value: f64, lower: f64, upper: f64| {
        let side = |bound: f64| {
            if is_ray && bound.is_finite() {
                0.0
            } else {
                bound
            }
        };
        assert!(
            side(lower) - 1e-6 <= value && value <= side(upper) + 1e-6,
            "{value} leaves {lower}..{upper}"
        );
    };
    (0..x.len()).for_each(|j| check(x[j], problem.column_lower[j], problem.column_upper[j]));
    for i in 0..problem.row_count() {
        check(
            problem.rows.dot(i, x),
            problem.row_lower[i],
            problem.row_upper[i],
        );
    }
}

fn solve_and_certify(simplex: &mut Simplex, problem: &Problem) -> LpStatus {
    certify(
        simplex.solve(Limits::NONE, &Control::default()),
        simplex,
        problem,
    )
}

pub fn certify(status: LpStatus, simplex: &Simplex, problem: &Problem) -> LpStatus {
    match status {
        LpStatus::Optimal => {
            assert_inside(problem, simplex.values(), false);
            let objective = problem.objective(simplex.values());
            assert!((simplex.objective() - objective).abs() < 1e-6);
            assert!((dual_bound(problem, 1.0, simplex.duals()) - objective).abs() < 1e-5);
            let basic = simplex
                .statuses()
                .iter()
                .filter(|&&s| s == BasisStatus::Basic);
            assert_eq!(basic.count(), problem.row_count());
        }
        LpStatus::Infeasible => assert!(dual_bound(problem, 0.0, simplex.farkas_ray()) > 1e-9),
        LpStatus::Unbounded => {
            assert_inside(problem, simplex.values(), false);
            assert_inside(problem, simplex.primal_ray(), true);
            assert!(problem.objective(simplex.primal_ray()) < problem.offset - 1e-9);
        }
        _ => panic!("ended with {status:?}"),
    }
    status
}

fn edit_at_random(rng: &mut Rng, simplex: &mut Simplex, problem: &mut Problem, point: &[f64]) {
    match rng.u8(..5) {
        0 => {
            let j = rng.usize(..point.len());
            (problem.column_lower[j], problem.column_upper[j]) = random_bounds(rng, point[j]);
            simplex.set_column_bounds(
                ColumnIndex(j),
                problem.column_lower[j],
                problem.column_upper[j],
            );
        }
        1 => {
            problem
                .cost
                .iter_mut()
                .for_each(|cost| *cost = whole(rng, -3..=3));
            simplex.set_costs(&problem.cost);
        }
        2 => {
            let (last, mut rows) = (problem.row_count(), SparseMatrix::default());
            push_random_row(rng, problem, point);
            rows.push_outer(problem.rows.entries(last));
            simplex.add_rows(
                &rows,
                &problem.row_lower[last..],
                &problem.row_upper[last..],
            );
        }
        3 => {
            let keep: Vec<bool> = (0..problem.row_count()).map(|_| rng.u8(..6) > 0).collect();
            problem.rows.retain_outer(|i| keep[i]);
            for sides in [&mut problem.row_lower, &mut problem.row_upper] {
                let mut kept = keep.iter();
                sides.retain(|_| *kept.next().unwrap());
            }
            problem.index_columns();
            simplex.delete_rows(&keep);
        }
        _ => {
            let choices = [
                BasisStatus::Basic,
                BasisStatus::AtLower,
                BasisStatus::AtUpper,
                BasisStatus::Free,
            ];
            let statuses: Vec<_> = simplex
                .statuses()
                .iter()
                .map(|_| choices[rng.usize(..4)])
                .collect();
            simplex.load_statuses(&statuses);
        }
    }
}

#[test]
fn every_status_has_its_certificate_cold_and_after_edits() {
    let mut seen = [0; 3];
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let (mut problem, point) = random_problem(&mut rng);
        let mut simplex = Simplex::new(&problem);
        for _ in 0..8 {
            seen[solve_and_certify(&mut simplex, &problem) as usize] += 1;
            edit_at_random(&mut rng, &mut simplex, &mut problem, &point);
        }
    }
    assert!(seen.iter().all(|&count| count > 1000), "{seen:?}");
}

/// As in a tree: most columns are fixed for a while, so pricing drops them, and then come back.
#[test]
fn columns_that_were_fixed_are_priced_again_once_freed() {
    let mut copies = 0;
    for seed in 0..30 {
        let (mut rng, mut problem) = (Rng::with_seed(seed), Problem::default());
        let (columns, rows) = (200, 30);
        for _ in 0..columns {
            problem.push_column(whole(&mut rng, 1..=50), 0.0, 1.0, false);
        }
        for _ in 0..rows {
            let terms = (0..columns).filter(|_| rng.u8(..4) == 0);
            problem.push_row(1.0, 2.0, terms.map(|j| (j, 1.0)));
        }
        problem.index_columns();
        let mut simplex = Simplex::new(&problem);
        for _ in 0..10 {
            for j in 0..columns {
                problem.column_upper[j] = f64::from(rng.u8(..3) == 0);
                simplex.set_column_bounds(ColumnIndex(j), 0.0, problem.column_upper[j]);
            }
            solve_and_certify(&mut simplex, &problem);
            let priced = simplex.unfixed.rows(&simplex.lp).entry_count();
            copies += u32::from(priced < problem.rows.entry_count());
        }
    }
    assert!(copies > 100, "{copies}");
}

#[test]
fn trials_and_cutoffs_agree_with_fresh_solves() {
    let (control, mut cutoffs) = (Control::default(), 0);
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let (problem, point) = random_problem(&mut rng);
        let mut simplex = Simplex::new(&problem);
        if solve_and_certify(&mut simplex, &problem) != LpStatus::Optimal {
            continue;
        }
        let (objective, basis) = (simplex.objective(), simplex.basic_variables().to_vec());
        for _ in 0..6 {
            let (j, mut changed) = (rng.usize(..point.len()), problem.clone());
            let (lower, upper) = random_bounds(&mut rng, point[j]);
            (changed.column_lower[j], changed.column_upper[j]) = (lower, upper);
            let mut fresh = Simplex::new(&changed);
            let status = solve_and_certify(&mut fresh, &changed);
            let trial = simplex.try_bounds(ColumnIndex(j), lower, upper, Limits::NONE, &control);
            assert_eq!(trial.status, status);
            assert_eq!(
                (simplex.objective(), simplex.basic_variables()),
                (objective, &basis[..])
            );
            if status != LpStatus::Optimal {
                continue;
            }
            assert!((trial.objective - fresh.objective()).abs() < 1e-6);

            let cutoff = objective + 0.25;
            let mut cut = simplex.clone();
            cut.set_column_bounds(ColumnIndex(j), lower, upper);
            if cut.solve(
                Limits {
                    cutoff,
                    ..Limits::NONE
                },
                &control,
            ) == LpStatus::Cutoff
            {
                cutoffs += 1;
                assert!(cutoff <= cut.objective() && cut.objective() <= fresh.objective() + 1e-6);
                assert!(dual_bound(&changed, 1.0, cut.duals()) >= cutoff - 1e-9);
            }
        }
        let iterations = simplex.iterations();
        solve_and_certify(&mut simplex, &problem);
        assert_eq!(simplex.iterations(), iterations);
    }
    assert!(cutoffs > 50, "{cutoffs}");
}

#[test]
fn tableau_rows_are_unit_on_the_basis() {
    for seed in 0..200 {
        let (problem, _) = random_problem(&mut Rng::with_seed(seed));
        let mut simplex = Simplex::new(&problem);
        solve_and_certify(&mut simplex, &problem);
        let mut multipliers = Vec::new();
        for position in 0..problem.row_count() {
            simplex.inverse_row(position, &mut multipliers);
            let mut y = vec![0.0; problem.row_count()];
            multipliers
                .iter()
                .for_each(|&(row, value)| y[row as usize] = value);
            for (other, &variable) in simplex.basic_variables().iter().enumerate() {
                let row = (variable as usize).checked_sub(problem.column_count());
                let entry =
                    row.map_or_else(|| problem.columns.dot(variable as usize, &y), |row| -y[row]);
                assert!((entry - f64::from(other == position)).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn a_sweep_holds_an_optimum_for_every_parameter() {
    let (control, mut compared) = (Control::default(), 0);
    for seed in 0..800 {
        let mut rng = Rng::with_seed(seed);
        let (problem, point) = random_problem(&mut rng);
        let base: Vec<f64> = point.iter().map(|_| whole(&mut rng, -4..=4)).collect();
        let direction: Vec<f64> = point.iter().map(|_| whole(&mut rng, -2..=1)).collect();
        let (mut simplex, mut vertices) = (Simplex::new(&problem), Vec::new());
        let end = simplex.sweep(&base, &direction, &control, |x| {
            vertices.push(x.to_vec());
            ControlFlow::Continue(())
        });
        let is_infeasible = solve_and_certify(&mut simplex, &problem) == LpStatus::Infeasible;
        assert_eq!(
            end,
            if is_infeasible {
                SweepEnd::Infeasible
            } else {
                SweepEnd::Completed
            }
        );
        vertices
            .iter()
            .for_each(|x| assert_inside(&problem, x, false));
        let slopes = vertices.iter().map(|x| perron_kernels::dot(&direction, x));
        assert!(slopes.is_sorted_by(|earlier, later| *later <= earlier + 1e-6));

        for t in [-1000.0, -7.3, -2.1, -0.6, 0.1, 0.9, 3.3, 1000.0] {
            let cost = base
                .iter()
                .zip(&direction)
                .map(|(b, d)| b + t * d)
                .collect();
            let at_t = Problem {
                cost,
                ..problem.clone()
            };
            let mut fresh = Simplex::new(&at_t);
            if fresh.solve(Limits::NONE, &control) == LpStatus::Optimal {
                let best = vertices
                    .iter()
                    .map(|x| at_t.objective(x))
                    .fold(INF, f64::min);
                assert!(
                    (best - fresh.objective()).abs() < 1e-5,
                    "seed {seed}, t {t}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn a_first_solve_that_ends_at_the_cutoff_has_no_values() {
    let mut problem = Problem::default();
    let x = [0; 2].map(|_| problem.push_column(1.0, 0.0, 9.0, false));
    problem.push_row(4.0, f64::INFINITY, [(x[0], 1.0), (x[1], 2.0)]);
    problem.push_row(4.0, f64::INFINITY, [(x[0], 2.0), (x[1], 1.0)]);
    problem.index_columns();
    let (mut simplex, mut limits) = (Simplex::new(&problem), Limits::NONE);
    limits.cutoff = 1.0;
    assert_eq!(simplex.solve(limits, &Control::default()), LpStatus::Cutoff);
    assert!(simplex.values().is_empty());
}
