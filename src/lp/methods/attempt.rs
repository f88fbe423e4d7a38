//! One run of the interior-point method and its crossover, on a simplex of its own.

use std::sync::atomic::AtomicUsize;

use crate::lp::interior::{Ending, Outcome, Plan};
use crate::lp::simplex::{LpStatus, Simplex, Turn, in_turns};
use crate::lp::stopped::Lead;
use crate::model::Control;

/// How the interior-point method and its crossover ended.
#[derive(Default)]
pub(super) struct Attempt {
    pub verdict: Option<(LpStatus, Simplex)>,
    /// Its last point, if it was stopped.
    pub lead: Option<Lead>,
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
    let Some(Outcome { ending, guess }) = plan.run(simplex.scaled(), threads, counting, control)
    else {
        return Attempt::default();
    };
    simplex.charge(work);
    let status = match ending {
        Ending::Interrupted => LpStatus::Interrupted,
        Ending::Stalled => LpStatus::Failed,
        _ => {
            let pause = &mut in_turns(&simplex, turn);
            simplex.cross_over(&guess, pause, control)
        }
    };
    Attempt {
        lead: (status == LpStatus::Interrupted)
            .then(|| simplex.scaled().lead(&guess.values, &guess.duals)),
        verdict: is_verdict(status).then_some((status, simplex)),
    }
}
