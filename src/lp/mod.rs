//! The pipeline for a linear program: presolve, the simplex or the interior-point method,
//! postsolve, verify.
//!
//! `verify` must accept the point or the ray against the program as written, and
//! a status that cannot be confirmed is `Unknown`. An optimum that rests on the simplex's
//! tolerance is reconsidered.

mod course;
pub(crate) mod interior;
pub(crate) mod lu;
mod methods;
pub(crate) mod simplex;
mod stopped;

use std::sync::Arc;

pub(crate) use course::Course;
pub(crate) use methods::solve_cold;
pub(crate) use simplex::{Limits, LpStatus, Simplex, SweepEnd};

use crate::exact::{self, Ending, Tableau};
use crate::model::{
    Basis, Control, Counter, Duals, Phase, Problem, Program, Solution, Status, tolerance,
};
use crate::presolve::Vertex;
use crate::verify;
use course::Way;
use stopped::Lead;

/// Solves `program`, which has no integer variables.
pub(crate) fn solve_linear(program: &Program, control: &Control) -> Solution {
    resume_linear(program, None, &mut None, control)
}

/// The same, from where it was `paused` if it has not changed since, or else from the `basis` of an
/// earlier solve. If it is stopped, it is left in `paused`.
pub(crate) fn resume_linear(
    program: &Program,
    basis: Option<&Basis>,
    paused: &mut Option<Course>,
    control: &Control,
) -> Solution {
    let problem = &Arc::new(Problem::from_program(program));
    let from_basis = |basis| Course::new(problem, Way::FromBasis, simplex_at(problem, basis));
    let first = paused.take().filter(|it| it.problem == *problem);
    let mut next = first.or_else(|| basis.map(from_basis));
    let solution = loop {
        let mut course = match next.map_or_else(|| Course::presolved(program, problem, control), Ok)
        {
            Ok(course) => course,
            Err(solution) => break *solution,
        };
        let (solution, vertex) = course.run(program, control);
        if let Some(solution) = solution.or_else(|| control.should_stop().then(Solution::default)) {
            *paused = course.is_stopped.then_some(course);
            break solution;
        }
        next = match course.way {
            Way::FromBasis => None,
            Way::Presolved(_) => {
                let mut simplex = Simplex::new(problem);
                vertex.inspect(|it| simplex.load_statuses(&it.statuses));
                Some(Course::new(problem, Way::AsWritten, simplex))
            }
            Way::AsWritten => {
                break solve_after_trouble(program, problem, &course.simplex, control);
            }
        };
    };
    reconsider(program, problem, solution, control)
}

/// The last resorts, once `simplex` has given no answer that passes the check.
fn solve_after_trouble(
    program: &Program,
    problem: &Problem,
    simplex: &Simplex,
    control: &Control,
) -> Solution {
    // Scaling can hide a violation that the check sees.
    let mut unscaled = Simplex::unscaled(problem);
    unscaled.load_statuses(simplex.statuses());
    if let Some(solution) = solve_and_check(program, problem, &mut unscaled, Limits::NONE, control)
    {
        return solution;
    }
    // The basis so far may have come from a poor interior point.
    if control.count(Counter::InteriorSteps) > 0 {
        let mut fresh = Simplex::new(problem);
        fresh.solve(Limits::NONE, control);
        if let Some(solution) = solve_and_check(program, problem, &mut fresh, Limits::NONE, control)
        {
            return solution;
        }
    }
    // Without costs the duals stay small, which gives the cleanest ray.
    let mut costless = Simplex::new(problem);
    costless.set_costs(&vec![0.0; problem.column_count()]);
    let status = costless.solve(Limits::NONE, &control.with_estimates(None));
    let ray = (status == LpStatus::Infeasible).then(|| costless.farkas_ray());
    ray.and_then(|ray| infeasible(program, ray))
        .unwrap_or_else(|| Solution {
            reason: (status != LpStatus::Interrupted).then(|| {
                "the simplex ran into numerical trouble, and no answer passed the check".into()
            }),
            ..Solution::default()
        })
}

/// As [`solve_linear`], by one run with no presolve.
pub(crate) fn solve_as_written(program: &Program, control: &Control) -> Option<Solution> {
    let problem = Problem::from_program(program);
    let solution = solve_and_check(
        program,
        &problem,
        &mut Simplex::new(&problem),
        Limits::NONE,
        control,
    )?;
    Some(reconsider(program, &problem, solution, control))
}

fn simplex_at(problem: &Problem, basis: &Basis) -> Simplex {
    let mut simplex = Simplex::new(problem);
    simplex.load_statuses(&[&basis.columns[..], &basis.rows].concat());
    simplex
}

/// A slope within the tolerance adds up along a long edge. Where one is left, the simplex
/// goes on with a far finer tolerance. A small program in doubt is also solved exactly.
fn reconsider(
    program: &Program,
    problem: &Problem,
    mut solution: Solution,
    control: &Control,
) -> Solution {
    let (mut is_blunt, mut is_uncertain) = (false, false);
    if let (Some(values), Some(duals)) = (&solution.values, &solution.duals)
        && !control.timed(Phase::Verify, || {
            verify::is_sharp(program, values, &duals.rows)
        })
    {
        let mut simplex = simplex_at(problem, &duals.basis);
        let limits = simplex.magnify_costs();
        let finer = solve_and_check(program, problem, &mut simplex, limits, control);
        let finer = finer.filter(|it| !matches!(it.status, Status::Unknown | Status::Feasible));
        (is_blunt, is_uncertain) = (true, finer.is_none());
        solution = better(program, solution, finer, control);
    }
    let work = match solution.status {
        Status::Optimal if is_uncertain => exact::DECIDING_WORK,
        Status::Optimal if is_blunt || exact::is_badly_scaled(problem) => exact::CONFIRMING_WORK,
        Status::Unknown if solution.reason.is_some() => exact::DECIDING_WORK,
        _ => return solution,
    };
    let exact = Tableau::new(problem, work).and_then(|it| solve_exactly(program, it, control));
    if is_uncertain && exact.is_none() {
        let reason = "some prices are too close to zero for a proof";
        solution.reason = (!control.should_stop()).then(|| reason.into());
        (solution.status, solution.bound, solution.duals) = (Status::Feasible, None, None);
    }
    better(program, solution, exact, control)
}

/// `first` is optimal or unknown. Both have passed their checks.
fn better(
    program: &Program,
    first: Solution,
    second: Option<Solution>,
    control: &Control,
) -> Solution {
    let Some(second) = second else {
        return first;
    };
    let Some(value) = first.objective else {
        return second;
    };
    let gain = match (second.status, second.objective) {
        (Status::Unbounded, _) => f64::INFINITY,
        (_, Some(other)) => program.sense.sign() * (value - other),
        _ => 0.0,
    };
    control.add(
        Counter::Corrections,
        u64::from(gain > tolerance::NOTABLE * value.abs()),
    );
    if gain > 0.0 { second } else { first }
}

fn solve_exactly(program: &Program, mut tableau: Tableau, control: &Control) -> Option<Solution> {
    match tableau.solve(control) {
        Ending::Optimal => {
            let (values, (mut reduced_costs, statuses)) = (tableau.values(), tableau.prices());
            let vertex = Vertex {
                duals: reduced_costs.split_off(values.len()),
                values,
                reduced_costs,
                statuses,
            };
            optimal(program, &vertex)
        }
        Ending::Infeasible(ray) => infeasible(program, &ray),
        Ending::Unbounded(ray) => unbounded(program, &tableau.values(), &ray),
        Ending::GaveUp => None,
    }
}

fn vertex_of(simplex: &Simplex) -> Vertex {
    Vertex {
        values: simplex.values().to_vec(),
        duals: simplex.duals().to_vec(),
        reduced_costs: simplex.reduced_costs().to_vec(),
        statuses: simplex.statuses().to_vec(),
    }
}

/// `None` when the simplex failed or `verify` disagrees with it.
fn solve_and_check(
    program: &Program,
    problem: &Problem,
    simplex: &mut Simplex,
    limits: Limits,
    control: &Control,
) -> Option<Solution> {
    let ending = match simplex.is_cold() {
        true => solve_cold(simplex, limits, 0.0, &mut |_| true, control),
        false => match simplex.solve(limits, control) {
            LpStatus::Interrupted => (LpStatus::Interrupted, vec![simplex.lead()]),
            status => (status, Vec::new()),
        },
    };
    checked(program, problem, simplex, ending, control)
}

/// The answer that a run's status and its last points give.
fn checked(
    program: &Program,
    problem: &Problem,
    simplex: &mut Simplex,
    (status, leads): (LpStatus, Vec<Lead>),
    control: &Control,
) -> Option<Solution> {
    control.timed(Phase::Verify, || match status {
        LpStatus::Optimal => {
            simplex.refine();
            optimal(program, &vertex_of(simplex))
        }
        LpStatus::Infeasible => infeasible(program, simplex.farkas_ray()),
        LpStatus::Unbounded => unbounded(program, simplex.values(), simplex.primal_ray()),
        LpStatus::Interrupted => Some(stopped::best_of(program, problem, &leads, <[f64]>::to_vec)),
        LpStatus::Cutoff | LpStatus::IterationLimit | LpStatus::Failed => None,
    })
}

fn optimal(program: &Program, vertex: &Vertex) -> Option<Solution> {
    // Under a large cost, a value just outside its bound would distort the objective.
    let bounded = vertex.values.iter().zip(program.columns());
    let clamped = bounded.map(|(value, column)| value.max(column.lower).min(column.upper));
    let checked = |values: Vec<f64>| Some((verify::check(program, &values).ok()?, values));
    let (objective, values) =
        checked(clamped.collect()).or_else(|| checked(vertex.values.clone()))?;
    // Adding zero turns −0 into 0.
    let in_own_sense = |values: &[f64]| {
        values
            .iter()
            .map(|v| program.sense.sign() * v + 0.0)
            .collect()
    };
    let (columns, rows) = vertex.statuses.split_at(vertex.values.len());
    let duals = Duals {
        rows: in_own_sense(&vertex.duals),
        reduced_costs: in_own_sense(&vertex.reduced_costs),
        basis: Basis {
            columns: columns.to_vec(),
            rows: rows.to_vec(),
        },
    };
    verify::proves_optimal(program, &values, &duals.rows).then(|| Solution {
        status: Status::Optimal,
        objective: Some(objective),
        bound: Some(objective),
        values: Some(values),
        duals: Some(duals),
        ..Solution::default()
    })
}

fn infeasible(program: &Program, ray: &[f64]) -> Option<Solution> {
    verify::proves_infeasible(program, ray).then(|| Solution {
        status: Status::Infeasible,
        ray: Some(ray.to_vec()),
        ..Solution::default()
    })
}

fn unbounded(program: &Program, values: &[f64], ray: &[f64]) -> Option<Solution> {
    verify::check(program, values).ok()?;
    verify::proves_unbounded(program, ray).then(|| Solution {
        status: Status::Unbounded,
        ray: Some(ray.to_vec()),
        ..Solution::default()
    })
}
