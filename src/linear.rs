//! The pipeline for a linear program: presolve, simplex, undo, verify.
//!
//! `verify` must accept the point or the ray against the program as written, and
//! a status that cannot be confirmed is `Unknown`.

use crate::model::{Basis, Control, Duals, Phase, Problem, Program, Solution, Status};
use crate::presolve::{self, Goal, Presolved, Vertex};
use crate::simplex::{Limits, LpStatus, Simplex};
use crate::verify;

/// Solves `program`, which has no integer variables.
pub(crate) fn solve_linear(program: &Program, control: &Control) -> Solution {
    let problem = Problem::from_program(program);
    let (solution, vertex) = solve_reduced(program, &problem, control);
    if let Some(solution) = solution.or_else(|| control.should_stop().then(Solution::default)) {
        return solution;
    }
    let mut simplex = Simplex::new(&problem);
    if let Some(vertex) = vertex {
        simplex.load_statuses(&vertex.statuses);
    }
    if let Some(solution) = solve_and_check(program, &mut simplex, control) {
        return solution;
    }
    // Scaling can hide a violation that the check sees.
    let mut unscaled = Simplex::unscaled(&problem);
    unscaled.load_statuses(simplex.statuses());
    if let Some(solution) = solve_and_check(program, &mut unscaled, control) {
        return solution;
    }
    // Without costs the duals stay small, which gives the cleanest ray.
    let mut costless = Simplex::new(&problem);
    costless.set_costs(&vec![0.0; problem.column_count()]);
    let status = costless.solve(Limits::NONE, control);
    let ray = (status == LpStatus::Infeasible).then(|| costless.farkas_ray());
    ray.and_then(|ray| infeasible(program, ray))
        .unwrap_or_else(|| Solution {
            reason: (status != LpStatus::Interrupted).then(|| {
                "the simplex ran into numerical trouble, and no answer passed the check".into()
            }),
            ..Solution::default()
        })
}

/// As [`solve_linear`], from the basis of an earlier solve.
pub(crate) fn resume_linear(program: &Program, basis: &Basis, control: &Control) -> Solution {
    let mut simplex = Simplex::new(&Problem::from_program(program));
    simplex.load_statuses(&[&basis.columns[..], &basis.rows].concat());
    solve_and_check(program, &mut simplex, control)
        .unwrap_or_else(|| solve_linear(program, control))
}

/// The answer by way of presolve, if it passes the check, and the vertex that was restored.
/// What presolve decides by itself has no ray, and is left to the problem as written.
fn solve_reduced(
    program: &Program,
    problem: &Problem,
    control: &Control,
) -> (Option<Solution>, Option<Vertex>) {
    let Presolved::Reduced(reduction) = presolve::reduce(problem, Goal::Linear, control) else {
        return (None, None);
    };
    let (undo, mut simplex) = (&reduction.undo, Simplex::new(&reduction.problem));
    match simplex.solve(Limits::NONE, control) {
        LpStatus::Optimal => {
            let vertex = control.timed(Phase::Undo, || undo.vertex(&vertex_of(&simplex)));
            let solution = control.timed(Phase::Verify, || optimal(program, &vertex));
            (solution, Some(vertex))
        }
        LpStatus::Infeasible => {
            let ray = undo.ray(&reduction.problem, simplex.farkas_ray());
            (infeasible(program, &ray), None)
        }
        _ => (None, None),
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
    simplex: &mut Simplex,
    control: &Control,
) -> Option<Solution> {
    let status = simplex.solve(Limits::NONE, control);
    control.timed(Phase::Verify, || match status {
        LpStatus::Optimal => optimal(program, &vertex_of(simplex)),
        LpStatus::Infeasible => infeasible(program, simplex.farkas_ray()),
        LpStatus::Unbounded => unbounded(program, simplex),
        LpStatus::Interrupted => Some(Solution::default()),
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

fn unbounded(program: &Program, simplex: &Simplex) -> Option<Solution> {
    verify::check(program, simplex.values()).ok()?;
    verify::proves_unbounded(program, simplex.primal_ray()).then(|| Solution {
        status: Status::Unbounded,
        ray: Some(simplex.primal_ray().to_vec()),
        ..Solution::default()
    })
}
