//! One run of the interior-point method and its crossover, on a simplex of its own.

use std::sync::atomic::AtomicUsize;

use crate::lp::interior::{Ending, Outcome, Path, Plan};
use crate::lp::simplex::{LpStatus, Simplex, Turn, in_turns};
use crate::lp::stopped::Lead;
use crate::model::{Control, Counter};

/// How the interior-point method and its crossover ended.
#[derive(Default)]
pub(super) struct Attempt {
    pub verdict: Option<(LpStatus, Simplex)>,
    /// Its last point, if it was stopped.
    pub lead: Option<Lead>,
    /// What it can then go on from.
    pub path: Option<Path>,
}

impl Attempt {
    /// Also true before it is made.
    pub fn has_failed(&self) -> bool {
        self.verdict.is_none() && self.lead.is_none()
    }
}

pub(super) fn is_verdict(status: LpStatus) -> bool {
    !matches!(status, LpStatus::Interrupted | LpStatus::Failed)
}

pub(super) fn attempt(
    mut plan: Plan,
    mut simplex: Simplex,
    threads: &AtomicUsize,
    turn: Turn,
    control: &Control,
) -> Attempt {
    plan.dissect(control);
    let mut work = 0;
    let counting = &mut |ticks: u64| {
        work += ticks;
        turn(ticks)
    };
    let Some(outcome) = plan.run(simplex.scaled(), threads, counting, control) else {
        return Attempt::default();
    };
    simplex.charge(work);
    let (status, mut attempt) = cross_over(outcome, &mut simplex, turn, control);
    attempt.verdict = is_verdict(status).then_some((status, simplex));
    attempt
}

/// Takes up a run that was stopped. Crossover can only begin anew, so if it is stopped a second
/// time, `simplex` takes its basis and the path ends there.
pub(super) fn go_on(path: Path, simplex: &mut Simplex, control: &Control) -> Attempt {
    let (mut copy, steps) = (simplex.clone(), control.count(Counter::InteriorSteps));
    let outcome = path.resume(copy.scaled(), control);
    let is_repeat =
        outcome.ending != Ending::Interrupted && control.count(Counter::InteriorSteps) == steps;
    let (status, mut attempt) = cross_over(outcome, &mut copy, &mut |_| true, control);
    if is_repeat && attempt.path.take().is_some() {
        *simplex = copy;
    } else {
        attempt.verdict = is_verdict(status).then_some((status, copy));
    }
    attempt
}

/// The attempt lacks only its verdict.
fn cross_over(
    outcome: Outcome,
    simplex: &mut Simplex,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Attempt) {
    let Outcome {
        ending,
        guess,
        path,
    } = outcome;
    let status = match ending {
        Ending::Interrupted => LpStatus::Interrupted,
        Ending::Stalled => LpStatus::Failed,
        _ => {
            let pause = &mut in_turns(simplex, turn);
            simplex.cross_over(&guess, pause, control)
        }
    };
    let is_stopped = status == LpStatus::Interrupted;
    let attempt = Attempt {
        verdict: None,
        lead: is_stopped.then(|| simplex.scaled().lead(&guess.values, &guess.duals)),
        path: is_stopped.then_some(path),
    };
    (status, attempt)
}
