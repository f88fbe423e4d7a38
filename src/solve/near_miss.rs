//! A claim of infeasibility stands only if the check's tolerance cannot help.
//!
//! The program is [loosened](crate::model::Loosening) by that tolerance and refuted again: a linear
//! one by a checked ray, a mixed one by a second search. Where that fails, it is solved within as
//! little of the tolerance as will do. The same room is the remedy for numerical trouble: rows that
//! meet exactly in decimals may miss one another once they are rounded to doubles.

use super::{Run, review};
use crate::lp::{solve_as_written, solve_linear};
use crate::model::{
    Control, Counter, Loosening, Options, Problem, Program, Result, SHARES, Solution, Status,
};
use crate::search::ENDLESS_BRANCHING;
use crate::verify;

pub(super) fn without_costs(mut program: Program) -> Program {
    program.cost.fill(0.0);
    program.exact_objective = None;
    program
}

fn undecided(control: &Control) -> Solution {
    let reason = "the model misses being feasible by about the tolerance, or its numbers are too \
                  far apart in size to tell";
    Solution {
        reason: (!control.should_stop()).then(|| reason.into()),
        ..Solution::default()
    }
}

/// `answer` to a linear program, or what should stand in its place.
pub(super) fn of_linear(program: &Program, answer: Solution, control: &Control) -> Solution {
    if answer.status != Status::Infeasible && answer.reason.is_none() {
        return answer;
    }
    if let Some(ray) = &answer.ray {
        let loose = program.loosened(Loosening::Whole);
        if verify::proves_infeasible(&loose, ray) {
            return answer;
        }
        let second = solve_linear(&without_costs(loose), control);
        if second.status == Status::Infeasible {
            return second;
        }
    }
    // Large duals turn even a little room into gain, so another path comes before any room.
    if let Some(found) =
        solve_as_written(program, control).filter(|it| it.status == Status::Optimal)
    {
        return found;
    }
    for share in SHARES {
        let found = solve_linear(&program.loosened(Loosening::Share(share)), control);
        let passes = found
            .values
            .as_ref()
            .is_some_and(|it| verify::check(program, it).is_ok());
        if found.status == Status::Unbounded || found.status == Status::Optimal && passes {
            control.add(Counter::Corrections, 1);
            return found;
        }
    }
    if answer.status == Status::Infeasible {
        undecided(control)
    } else {
        answer
    }
}

/// The same for a program with integers.
pub(super) fn of_mixed(run: &Run, program: &Program, mut answer: Solution) -> Result<Solution> {
    let control = run.control;
    let shares = match (answer.status, answer.reason.as_deref()) {
        (Status::Infeasible, _) if !program.has_tolerance() => return Ok(answer),
        (Status::Infeasible, _) => match is_refuted_again(run, program)? {
            Some(true) => return Ok(answer),
            Some(false) => &SHARES[..],
            None => &[],
        },
        (_, Some(reason)) if reason != ENDLESS_BRANCHING && program.integer.contains(&false) => {
            &SHARES[..]
        }
        _ => return Ok(answer),
    };
    if answer.status == Status::Infeasible {
        answer = undecided(control);
    }
    for (number, &share) in shares
        .iter()
        .enumerate()
        .take_while(|_| !control.should_stop())
    {
        let options = Options {
            start: answer.values.clone(),
            ..run.options.clone()
        };
        let mut plain = run.with(&options, review::plain(&run.config));
        plain.config.stops_at_trouble = number + 1 < shares.len();
        let found = plain.search_within(
            program,
            &program.loosened(Loosening::Share(share)),
            f64::INFINITY,
        )?;
        if matches!(found.status, Status::Optimal | Status::Unbounded) {
            control.add(Counter::Corrections, 1);
            return Ok(found);
        }
        if found.values.is_some() {
            answer = found;
        }
    }
    Ok(answer)
}

/// Whether a second search, of the loosened program, finds it infeasible too. `None` if it cannot
/// tell, and the program is so badly scaled that the first is not to be trusted alone.
fn is_refuted_again(run: &Run, program: &Program) -> Result<Option<bool>> {
    let (quiet, loose) = (
        Options::default(),
        without_costs(program.loosened(Loosening::Whole)),
    );
    let config = review::brief(&review::plain(&run.config), loose.rows.entry_count());
    let mut second = run.with(&quiet, config);
    let mut status = second.search_once(&loose, &loose)?.status;
    if status == Status::Unknown {
        if !review::is_strained(&Problem::from_program(program)) {
            return Ok(Some(true));
        }
        // The room that it has now is far more than presolve's rounding can take.
        second.config = run.config.after(0);
        status = second.search_once(&loose, &loose)?.status;
    }
    Ok((status != Status::Unknown).then_some(status == Status::Infeasible))
}
