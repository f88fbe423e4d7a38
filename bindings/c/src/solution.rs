//! Reading an answer, and solving a complementarity problem.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use perron::{Lcp, Program, Solution, Status};

use crate::boundary::{
    Failure, PerronCode, array, c_string, call, create, fill_counted, given, invalid, text,
};
use crate::options::{PerronOptions, options_or_default};

/// The answer to a solve. It does not depend on its model.
pub struct PerronSolution {
    solution: Solution,
    reason: CString,
    start: CString,
    activities: Option<Vec<f64>>,
}

impl PerronSolution {
    pub fn new(solution: Solution, program: Option<&Program>) -> Self {
        let point = program.zip(solution.values.as_ref());
        Self {
            reason: c_string(solution.reason.as_deref().unwrap_or_default()),
            start: c_string(&solution.start.map(|it| it.to_string()).unwrap_or_default()),
            activities: point.and_then(|(program, values)| program.activities(values)),
            solution,
        }
    }
}

/// What a solve established. Later releases may add statuses.
#[repr(C)]
pub enum PerronStatus {
    /// No solution and no proof.
    Unknown = 0,
    /// A checked solution, proven within the gap; also a solved complementarity problem.
    Optimal = 1,
    /// A checked solution, not proven best.
    Feasible = 2,
    /// Proven to have no solution.
    Infeasible = 3,
    /// Proven to have solutions of any value.
    Unbounded = 4,
}

fn absent(name: &str) -> Failure {
    Failure(PerronCode::Absent, format!("this solution has no {name}"))
}

/// Finds `u >= 0` with `w = M u + q >= 0` and `u'w = 0`. `matrix` is the rows of M end to
/// end, so `entry_count` is `order * order`. `options` may be NULL. The "values" are `u`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_lcp_solve(
    entry_count: usize,
    matrix: *const f64,
    order: usize,
    q: *const f64,
    options: Option<&PerronOptions>,
    out: Option<&mut MaybeUninit<*mut PerronSolution>>,
) -> PerronCode {
    create(out, || {
        // SAFETY: the header's contract.
        let (matrix, q) = unsafe { (array(matrix, entry_count, "matrix")?, array(q, order, "q")?) };
        let lcp = Lcp::dense(matrix.to_vec(), q.to_vec())?;
        Ok(PerronSolution::new(
            perron::solve_lcp(&lcp, &options_or_default(options)?)?,
            None,
        ))
    })
}

/// Gives the status.
#[unsafe(no_mangle)]
pub extern "C" fn perron_solution_status(
    solution: Option<&PerronSolution>,
    out: Option<&mut MaybeUninit<PerronStatus>>,
) -> PerronCode {
    call(|| {
        given(out, "out")?.write(match given(solution, "solution")?.solution.status {
            Status::Optimal => PerronStatus::Optimal,
            Status::Feasible => PerronStatus::Feasible,
            Status::Infeasible => PerronStatus::Infeasible,
            Status::Unbounded => PerronStatus::Unbounded,
            _ => PerronStatus::Unknown,
        });
        Ok(())
    })
}

/// Gives why the status is weaker than asked for, when no limit explains it; else "". The
/// text lasts as long as the solution.
#[unsafe(no_mangle)]
pub extern "C" fn perron_solution_reason(
    solution: Option<&PerronSolution>,
    out: Option<&mut MaybeUninit<*const c_char>>,
) -> PerronCode {
    call(|| {
        given(out, "out")?.write(given(solution, "solution")?.reason.as_ptr());
        Ok(())
    })
}

/// Gives what became of the start: "accepted", "completed", "repaired" or "dropped", or "" if there
/// was none. The text lasts as long as the solution.
#[unsafe(no_mangle)]
pub extern "C" fn perron_solution_start(
    solution: Option<&PerronSolution>,
    out: Option<&mut MaybeUninit<*const c_char>>,
) -> PerronCode {
    call(|| {
        given(out, "out")?.write(given(solution, "solution")?.start.as_ptr());
        Ok(())
    })
}

/// Gives "objective", "bound", "gap", "seconds", "nodes" or "iterations".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_solution_number(
    solution: Option<&PerronSolution>,
    name: *const c_char,
    out: Option<&mut MaybeUninit<f64>>,
) -> PerronCode {
    call(|| {
        let (solution, out) = (&given(solution, "solution")?.solution, given(out, "out")?);
        // SAFETY: the header's contract.
        let name = unsafe { text(name, "name") }?;
        let number = match name {
            "objective" => solution.objective,
            "bound" => solution.bound,
            "gap" => solution.gap(),
            "seconds" => Some(solution.seconds),
            "nodes" => Some(solution.nodes as f64),
            "iterations" => Some(solution.iterations as f64),
            _ => return Err(invalid(format!("no solution has a number `{name}`"))),
        };
        out.write(number.ok_or_else(|| absent(name))?);
        Ok(())
    })
}

/// Copies "values", "activities" (the rows' sums) or, for a linear program, "duals", "reduced_costs"
/// or "ray" to `out`. `count` must be the number of rows for activities, duals and the ray that
/// proves infeasibility, and else the number of variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_solution_array(
    solution: Option<&PerronSolution>,
    name: *const c_char,
    count: usize,
    out: *mut f64,
) -> PerronCode {
    call(|| {
        let PerronSolution {
            solution,
            activities,
            ..
        } = given(solution, "solution")?;
        // SAFETY: the header's contract.
        let name = unsafe { text(name, "name") }?;
        let values = match name {
            "values" => solution.values.as_ref(),
            "activities" => activities.as_ref(),
            "duals" => solution.duals.as_ref().map(|duals| &duals.rows),
            "reduced_costs" => solution.duals.as_ref().map(|duals| &duals.reduced_costs),
            "ray" => solution.ray.as_ref(),
            _ => return Err(invalid(format!("no solution has an array `{name}`"))),
        };
        let values = values.ok_or_else(|| absent(name))?;
        // SAFETY: the header's contract.
        unsafe { fill_counted(name, count, out, values) }
    })
}

/// Frees a solution. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn perron_solution_free(solution: Option<Box<PerronSolution>>) {
    drop(solution);
}
