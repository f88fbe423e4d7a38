//! The exact optimum of a whole objective whose values doubles cannot tell apart.
//!
//! The search then ends near the optimum. The rest is asked as a series of decisions:
//! is there a solution at `k` or below? The question is one more row, in big integers,
//! so neither answer rests on the rounded objective.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::Run;
use super::limbs::common_divisor;
use crate::model::tolerance::{IMPROVEMENT, ROUNDING};
use crate::model::{ExactRow, Program, Result, Solution, Status};

/// Below this, the search counts in whole numbers itself. It is well short of 2^53, since
/// presolve and restarts move terms into a constant, and sums with that are larger.
const TOO_LARGE: f64 = (1u64 << 49) as f64;

/// Each question that finds a solution is followed by one this many times further down.
const GROWTH: u32 = 256;

/// The objective, minimised, without its constant, and counted in steps.
struct Objective {
    terms: Vec<(usize, BigInt)>,
    step: f64,
    constant: f64,
}

/// Makes `best`, which the search found for `program`, exact where it may not be.
pub(super) fn finish(run: &Run, program: &Program, mut best: Solution) -> Result<Solution> {
    let (Some(values), Some(rough)) = (&best.values, best.objective) else {
        return Ok(best);
    };
    let size = size_of_sums(program, values);
    let Some(objective) = (size >= TOO_LARGE)
        .then(|| Objective::of(program))
        .flatten()
    else {
        return Ok(best);
    };
    let (sign, error) = (program.sense.sign(), ROUNDING * size);
    // The search may have passed over what is better by less than this.
    let blur = error + IMPROVEMENT * rough.abs();
    if blur < 0.5 * objective.step {
        return Ok(best);
    }
    best.bound = best.bound.map(|bound| bound - sign * blur);
    let is_close = |best: &Solution| best.gap().is_some_and(|gap| gap < run.options.gap);
    if is_close(&best) {
        return Ok(best);
    }
    let mut value = objective.at(values);
    // No solution is below `floor`.
    let (mut floor, mut stride) = (None::<BigInt>, BigInt::from(1));
    for round in 0.. {
        // The best solution so far is often optimal, so every other question is that.
        let target = match &floor {
            Some(floor) if *floor >= value => break,
            _ if round % 2 == 0 => &value - 1,
            Some(floor) => floor + (&value - floor - 1) / 2,
            None => &value - &stride,
        };
        let ceiling = target.to_f64().unwrap_or(f64::NAN) * objective.step + objective.constant;
        let answer = run.search(&objective.at_most(program, &target), ceiling + error)?;
        if let Some(values) = &answer.values {
            (value, stride) = (objective.at(values), stride * GROWTH);
            (best.values, best.objective) = (answer.values, answer.objective);
        } else if answer.status == Status::Infeasible {
            floor = Some(target + 1);
        } else {
            best.status = Status::Feasible;
            best.reason = answer.reason;
            return Ok(best);
        }
    }
    (best.status, best.bound, best.reason) = (Status::Optimal, best.objective, None);
    Ok(best)
}

/// How large a cost can be, or the terms of a point that is no worse than `values`.
fn size_of_sums(program: &Program, values: &[f64]) -> f64 {
    let (mut own, mut gains, mut losses, mut largest) = (program.offset.abs(), 0.0, 0.0, 0.0);
    for (j, &cost) in program.cost.iter().enumerate() {
        let ends = [program.column_lower[j], program.column_upper[j]];
        let ends = ends.map(|end| cost * if end.is_finite() { end } else { values[j] });
        own += (cost * values[j]).abs();
        gains += ends[0].max(ends[1]).max(0.0);
        losses -= ends[0].min(ends[1]).min(0.0);
        largest = cost.abs().max(largest);
    }
    (own + 2.0 * f64::min(gains, losses)).max(largest)
}

impl Objective {
    /// `None` unless every cost is whole and on an integer variable, and some is not zero.
    fn of(program: &Program) -> Option<Self> {
        let whole = |(j, &cost): (usize, &f64)| {
            let is_whole = program.integer[j] && cost.fract() == 0.0;
            Some((j, BigInt::from_f64(cost).filter(|_| is_whole)?))
        };
        let costs = program
            .cost
            .iter()
            .enumerate()
            .filter(|term| *term.1 != 0.0);
        let mut terms = match &program.exact_objective {
            Some(exact) => exact.terms.clone(),
            None => costs.map(whole).collect::<Option<_>>()?,
        };
        let (sign, step) = (
            program.sense.sign(),
            common_divisor(terms.iter().map(|term| &term.1)),
        );
        (terms.iter_mut()).for_each(|term| term.1 = &term.1 / &step * sign as i32);
        Some(Self {
            step: step.to_f64().filter(|_| !terms.is_empty())?,
            terms,
            constant: sign * program.offset,
        })
    }

    fn at(&self, values: &[f64]) -> BigInt {
        let term = |(j, cost): &(usize, BigInt)| Some(cost * BigInt::from_f64(values[*j])?);
        self.terms.iter().filter_map(term).sum()
    }

    /// `program`, with a row that admits only values up to `target`.
    fn at_most(&self, program: &Program, target: &BigInt) -> Program {
        let mut program = program.clone();
        program.exact_rows.push(ExactRow {
            row: program.row_lower.len(),
            terms: self.terms.clone(),
            lower: None,
            upper: Some(target.clone()),
        });
        program.rows.end_outer();
        program.row_lower.push(f64::NEG_INFINITY);
        program.row_upper.push(f64::INFINITY);
        program.row_names.push("objective");
        program
    }
}
