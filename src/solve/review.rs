//! A second opinion on an answer that rests on tolerances which the model's numbers strain.
//!
//! A small program is searched again in [`exact`] arithmetic. One of any size that was
//! found infeasible is searched again without presolve and cuts. Both are brief, unless they
//! find a solution that the first search had ruled out, which voids its proof.

use super::Run;
use super::verifier::Verifier;
use crate::exact::{self, TreeEnd};
use crate::lp::solve_linear;
use crate::mip;
use crate::model::{Counter, Problem, Program, Solution, Status, tolerance};
use crate::search::{Checker, Config, SolutionStore, Verdict};

/// The ticks of the search without presolve, and those for each entry of the matrix.
const PLAIN_WORK: u64 = 2_000_000;
const PLAIN_WORK_AN_ENTRY: u64 = 1000;
/// Over integers of a narrower range, every bound is safe against rounding.
const WIDE_RANGE: f64 = 1e6;

/// Passes on only the solutions that beat the first search's.
struct Relay<'a> {
    verifier: &'a Verifier<'a>,
    first: &'a SolutionStore<'a>,
}

impl Checker for Relay<'_> {
    fn check(&self, values: &[f64]) -> Option<f64> {
        self.verifier.check(values)
    }

    fn sense(&self) -> f64 {
        self.verifier.sense()
    }

    fn improved(&self, values: &[f64]) {
        self.first.offer(values);
    }
}

/// `answer`, which came from the store `first`, or what should stand in its place.
pub(super) fn review(
    run: &Run,
    program: &Program,
    (verifier, first): (&Verifier, &SolutionStore),
    answer: Solution,
) -> Solution {
    let (problem, control) = (first.problem(), run.control);
    let is_claim = matches!(answer.status, Status::Optimal | Status::Infeasible);
    let is_wide = has_wide_variable(problem);
    let is_uncertain = answer.reason.is_some() || is_claim && is_wide && is_strained(problem);
    // Nearly parallel rows may meet far out, however plain their numbers.
    let is_due = is_uncertain || is_wide && answer.status == Status::Infeasible;
    // The exact search sees only the rows.
    if !is_due || run.has_unseen() || program.rounded_input.is_some() || control.should_stop() {
        return answer;
    }
    let relay = Relay { verifier, first };
    let second = SolutionStore::new(problem, first.gap(), &relay).with_ceiling(first.ceiling());
    if let Some(values) = &answer.values {
        second.offer(values);
    }
    let bound = answer.bound.map(|bound| program.sense.sign() * bound);
    let ruled_out = bound.map_or(second.cutoff(), |bound| second.grid().below(bound));
    let is_disproved = || is_claim && second.value().is_finite() && second.value() <= ruled_out;
    let work = match is_claim {
        true => exact::CONFIRMING_WORK,
        false => exact::DECIDING_WORK,
    };
    let offer = |values: &[f64]| second.offer(values) != Verdict::Rejected;
    // A gain too small to disprove the claim is still taken, unless a gap excuses it.
    let claimed = second.value();
    let allows_gap = first.gap() > 0.0 || run.options.absolute_gap > 0.0;
    let sought = match !allows_gap && !second.grid().has_step() && claimed.is_finite() {
        true => ruled_out.max(claimed - tolerance::EQUAL * claimed.abs().max(1.0)),
        false => ruled_out,
    };
    // Within a gap, a claim is also wrong if only its bound is.
    let cutoff = || match is_claim && !is_disproved() {
        true => sought,
        false => second.cutoff(),
    };
    let end = exact::search(problem, work, cutoff, offer, control);
    let config = plain(&run.config);
    if end == TreeEnd::Exhausted {
        second.close();
    } else if is_uncertain && answer.status == Status::Infeasible {
        mip::run(
            &second,
            &brief(&config, problem.rows.entry_count()),
            control,
        );
    }
    if end == TreeEnd::Unbounded
        && second.value().is_finite()
        && solve_linear(&program.clone().into_relaxation(), control).status == Status::Unbounded
    {
        control.add(Counter::Corrections, 1);
        return super::unbounded::answer();
    }
    if is_disproved() {
        control.add(Counter::Corrections, 1);
        if !second.is_settled() {
            mip::run(&second, &config, control);
        }
    } else if is_claim && second.value() < claimed {
        return verifier.answer(first);
    } else if is_claim || !second.is_settled() && second.value() >= claimed {
        return answer;
    }
    let mut revised = verifier.answer(&second);
    if !second.is_settled() && !control.should_stop() {
        let reason = || "the model's numbers are too far apart in size for a proof".into();
        revised.reason.get_or_insert_with(reason);
    }
    revised
}

/// Without the steps that rewrite a problem in doubles.
pub(super) fn plain(config: &Config) -> Config {
    let mut config = config.after(0);
    (config.use_presolve, config.use_cuts, config.use_specialists) = (false, false, false);
    config
}

/// For a short search of a problem with so many entries.
pub(super) fn brief(config: &Config, entries: usize) -> Config {
    config.for_part(PLAIN_WORK + PLAIN_WORK_AN_ENTRY * entries as u64)
}

fn has_wide_variable(problem: &Problem) -> bool {
    let is_narrow_integer = |j: usize| {
        problem.integer[j] && problem.column_upper[j] - problem.column_lower[j] < WIDE_RANGE
    };
    !(0..problem.column_count()).all(is_narrow_integer)
}

/// A side may be a bound that is written as a row.
pub(super) fn is_strained(problem: &Problem) -> bool {
    let mut sides = problem.row_lower.iter().chain(&problem.row_upper);
    exact::is_badly_scaled(problem)
        || sides.any(|side| side.is_finite() && side.abs() >= WIDE_RANGE)
}
