//! An optimum that the rounding of the model's own numbers may have decided.
//!
//! Decimals are rounded when they are read. Where a large side meets a small coefficient, that
//! rounding is magnified and can cut off the true optimum, as can a penalty of 10⁹ that is paid on
//! it. And at a bound such as 10¹², which stands for none, an objective keeps few of its digits.

use super::verifier::Verifier;
use super::{Run, review};
use crate::lp::{solve_as_written, solve_linear};
use crate::model::{Control, Counter, Options, Program, Result, Solution, Status, tolerance};
use crate::verify;

/// A side this many times a continuous coefficient gives that variable an error of 10⁻¹⁰.
const MAGNIFICATION: f64 = 1e6;
/// A bound this large is not meant to be reached.
const FAR: f64 = 1e10;
/// The ticks of the second search, while it finds nothing better: some hundredths of a second.
const SECOND_WORK: u64 = 30_000_000;

fn is_fragile(program: &Program) -> bool {
    (0..program.row_lower.len()).any(|row| {
        let sides = [program.row_lower[row], program.row_upper[row]].map(f64::abs);
        let side = sides
            .into_iter()
            .filter(|it| it.is_finite())
            .fold(0.0, f64::max);
        let mut entries = program.rows.entries(row);
        (side.fract() != 0.0 || entries.clone().any(|(_, a)| a.fract() != 0.0))
            && entries.any(|(j, a)| !program.integer[j] && MAGNIFICATION * a.abs() <= side)
    })
}

/// Whether a continuous variable costs so much that rounding shows in the objective: that of one
/// of its rows, or what lifts it just off its cheaper bound.
fn pays_for_rounding(program: &Program, answer: &Solution, values: &[f64]) -> bool {
    let cost = |j: usize| f64::from(!program.integer[j]) * program.sense.sign() * program.cost[j];
    let is_lifted = |j: usize| {
        let ends = [program.column_lower[j], program.column_upper[j]];
        let lift = values[j] - ends[usize::from(cost(j) < 0.0)];
        lift.abs() <= tolerance::FEASIBILITY && cost(j) * lift > notable(answer)
    };
    let is_dear = |row: usize| {
        let terms = program.rows.entries(row);
        let noise = tolerance::NOISE
            * terms
                .clone()
                .map(|(j, a)| (a * values[j]).abs())
                .sum::<f64>();
        terms
            .clone()
            .any(|(j, a)| (cost(j) / a).abs() * noise > notable(answer))
    };
    (0..values.len()).any(is_lifted) || (0..program.row_lower.len()).any(is_dear)
}

/// How far the rounding of a row's numbers may have moved it, near the point `values`.
fn room(program: &Program, row: usize, values: &[f64]) -> f64 {
    let terms = program.rows.entries(row);
    match terms.clone().all(|(j, _)| program.integer[j]) {
        true => 0.0,
        false => 4.0 * f64::EPSILON * terms.map(|(j, a)| (a * values[j]).abs()).sum::<f64>(),
    }
}

fn with_room(program: &Program, values: &[f64]) -> Program {
    let mut loose = program.clone();
    for row in 0..program.row_lower.len() {
        let room = room(program, row, values);
        loose.row_lower[row] -= room;
        loose.row_upper[row] += room;
    }
    loose
}

/// How much better the second answer's point is, if it passes the check.
fn gain(program: &Program, first: &Solution, second: &Solution) -> Option<f64> {
    let value = verify::check(program, second.values.as_ref()?).ok()?;
    Some(program.sense.sign() * (first.objective? - value))
}

fn notable(answer: &Solution) -> f64 {
    2.0 * tolerance::IMPROVEMENT * answer.objective.unwrap_or(0.0).abs().max(1.0)
}

/// The program without its far bounds and the objective's rounding, if that shows at this answer.
fn without_far_bounds(program: &Program, answer: &Solution) -> Option<(Program, f64)> {
    let values = answer.values.as_ref()?;
    let terms = program
        .cost
        .iter()
        .zip(values)
        .map(|(cost, x)| (cost * x).abs());
    let noise = tolerance::NOISE * terms.sum::<f64>();
    let is_far = |j: usize, end: f64| !program.integer[j] && end.abs() >= FAR;
    let is_reached = |(j, &x): (usize, &f64)| {
        is_far(j, x) && [program.column_lower[j], program.column_upper[j]].contains(&x)
    };
    if noise <= notable(answer) || !values.iter().enumerate().any(is_reached) {
        return None;
    }
    let mut open = program.clone();
    for j in 0..values.len() {
        for (end, outward) in [
            (&mut open.column_lower[j], -1.0),
            (&mut open.column_upper[j], 1.0),
        ] {
            if is_far(j, *end) && *end * outward > 0.0 {
                *end = outward * f64::INFINITY;
            }
        }
    }
    Some((open, noise))
}

/// `answer` to a linear program, or what should stand in its place.
pub(super) fn of_linear(program: &Program, mut answer: Solution, control: &Control) -> Solution {
    if let Some((open, noise)) = without_far_bounds(program, &answer) {
        let near = super::near_miss::of_linear(&open, solve_linear(&open, control), control);
        if near.status == Status::Optimal && gain(program, &answer, &near) >= Some(-noise) {
            answer = near;
        }
    }
    let (Some(values), Some(duals)) = (&answer.values, &answer.duals) else {
        return answer;
    };
    let worth = |(row, dual): (usize, &f64)| dual.abs() * room(program, row, values);
    let second = if is_fragile(program)
        && duals.rows.iter().enumerate().map(worth).sum::<f64>() > notable(&answer)
    {
        Some(solve_linear(&with_room(program, values), control))
    } else if pays_for_rounding(program, &answer, values) {
        solve_as_written(program, control)
    } else {
        None
    };
    let least = Some(notable(&answer));
    let is_better =
        |it: &Solution| it.status == Status::Optimal && gain(program, &answer, it) > least;
    second.filter(is_better).unwrap_or(answer)
}

/// The same for a program with integers.
pub(super) fn of_mixed(run: &Run, program: &Program, mut answer: Solution) -> Result<Solution> {
    let search = |searched: &Program, start: Option<Vec<f64>>, config| {
        let options = Options {
            start,
            on_solution: None,
            on_progress: None,
            trace: None,
            ..run.options.clone()
        };
        run.with(&options, config).search_once(program, searched)
    };
    let first = answer.objective;
    if !run.control.should_stop()
        && let Some((open, noise)) = without_far_bounds(program, &answer)
    {
        let near = search(&open, None, run.config.after(0))?;
        if near.status == Status::Optimal && gain(program, &answer, &near) >= Some(-noise) {
            answer = near;
        }
    }
    if let (Status::Optimal, Some(values)) = (answer.status, &answer.values)
        && (is_fragile(program) || pays_for_rounding(program, &answer, values))
    {
        // A large cost alone gets no room, which it would turn into gain.
        let loose = match is_fragile(program) {
            true => with_room(program, values),
            false => program.clone(),
        };
        let mut config = review::plain(&run.config);
        (config.work_limit, config.stops_at_trouble) = (SECOND_WORK, true);
        let gap = run.options.gap * answer.objective.unwrap_or(0.0).abs();
        let allowed = notable(&answer) + gap.max(run.options.absolute_gap);
        let second = search(&loose, answer.values.clone(), config)?;
        if gain(program, &answer, &second) > Some(allowed) {
            answer = match second.status {
                Status::Optimal => second,
                _ => search(&loose, second.values, review::plain(&run.config))?,
            };
        }
    }
    if answer.objective != first {
        run.control.add(Counter::Corrections, 1);
        if let Some(values) = &answer.values {
            Verifier::new(program, run).announce(values);
        }
    }
    Ok(answer)
}
