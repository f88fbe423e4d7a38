//! Chooses between the simplex and the interior-point method, for a program with no basis yet.
//!
//! The cost of the simplex cannot be foretold, but that of the other can, from its symbolic
//! factorisation. So on one thread the simplex runs until it has spent a share of that cost, and
//! then gives way. On several they race. If the interior-point method fails, the simplex goes on.

mod attempt;
mod patience;
mod race;

use super::interior::{Path, Plan};
use super::simplex::{Limits, LpStatus, Simplex, Turn};
use super::stopped::Lead;
use crate::model::{Control, LpMethod, Technique, Tuning};
use attempt::{Attempt, attempt, go_on, is_verdict};
use patience::{Patience, for_size};
use race::race;

/// The interior-point method is taken to cost at least this, by [`for_size`].
const LEAST_COST: [f64; 2] = [3e7, 1500.0];

/// Solves `simplex`, which is fresh, by the solve's method. If it is stopped, also returns the
/// last point of each method that ran. Under `auto`, the simplex is alone for at least `head_start` ticks.
pub(crate) fn solve_cold(
    simplex: &mut Simplex,
    limits: Limits,
    head_start: f64,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Vec<Lead>) {
    let (status, other) = choose(simplex, limits, head_start, turn, control);
    conclude(simplex, status, other)
}

/// As [`solve_cold`], for a solve that may have been stopped before, and may be again. `path` is
/// where the interior-point method stands.
pub(super) fn solve_along(
    simplex: &mut Simplex,
    path: &mut Option<Path>,
    control: &Control,
) -> (LpStatus, Vec<Lead>) {
    let (status, mut other) = match path
        .take()
        .filter(|_| control.lp_method() != LpMethod::Simplex)
    {
        Some(path) => match go_on(path, simplex, control) {
            other if other.has_failed() => (simplex.solve(Limits::NONE, control), other),
            other => (LpStatus::Interrupted, other),
        },
        None => choose(simplex, Limits::NONE, 0.0, &mut |_| true, control),
    };
    *path = other.path.take();
    conclude(simplex, status, other)
}

fn choose(
    simplex: &mut Simplex,
    limits: Limits,
    head_start: f64,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Attempt) {
    let is_allowed = control.parameters().is_on(Technique::InteriorPoint);
    let may_race = control.threads() > 1 && !control.is_deterministic();
    match control.lp_method() {
        LpMethod::Interior => interior_first(simplex, limits, turn, control),
        LpMethod::Auto if is_allowed && may_race => {
            race(simplex, limits, head_start, turn, control)
        }
        LpMethod::Auto if is_allowed => simplex_first(simplex, limits, head_start, turn, control),
        _ => (
            simplex.solve_in_turns(limits, turn, control),
            Attempt::default(),
        ),
    }
}

/// Puts the winner in the place of `simplex`.
fn conclude(simplex: &mut Simplex, status: LpStatus, other: Attempt) -> (LpStatus, Vec<Lead>) {
    match other.verdict {
        Some((verdict, mut winner)) if !is_verdict(status) => {
            winner.charge(simplex.work().saturating_sub(winner.work()));
            *simplex = winner;
            (verdict, Vec::new())
        }
        _ if status == LpStatus::Interrupted => (
            status,
            other.lead.into_iter().chain([simplex.lead()]).collect(),
        ),
        _ => (status, Vec::new()),
    }
}

/// An attempt on a copy of `simplex`, with all the threads.
fn attempt_now(plan: Plan, simplex: &Simplex, turn: Turn, control: &Control) -> Attempt {
    let call = control.call(Technique::InteriorPoint);
    let outcome = attempt(
        plan,
        simplex.clone(),
        &control.threads().into(),
        turn,
        control,
    );
    call.inspect(|it| it.found(outcome.verdict.is_some().into()));
    outcome
}

fn interior_first(
    simplex: &mut Simplex,
    limits: Limits,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Attempt) {
    let plan = Plan::new(simplex.scaled(), control);
    let other = plan.map_or_else(Attempt::default, |plan| {
        attempt_now(plan, simplex, turn, control)
    });
    match other.has_failed() {
        true => (simplex.solve_in_turns(limits, turn, control), other),
        false => (LpStatus::Interrupted, other),
    }
}

/// The simplex for its share of the other method's likely cost, and then that method.
fn simplex_first(
    simplex: &mut Simplex,
    limits: Limits,
    head_start: f64,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Attempt) {
    let mut patience = Patience::new(simplex, control.parameters().get(Tuning::SimplexShare));
    let least_cost = for_size(simplex, LEAST_COST);
    let (mut other, mut told) = (Attempt::default(), simplex.work());
    let (mut plan, mut is_planned) = (None, false);
    let pause = &mut |simplex: &Simplex| {
        let spent = patience.spent(simplex);
        if !is_planned && spent >= patience.allowance(least_cost).max(head_start) {
            (plan, is_planned) = (Plan::new(simplex.scaled(), control), true);
        }
        if let Some(plan) = plan
            .as_mut()
            .filter(|it| it.dissection_work().is_some_and(|work| spent >= 2.0 * work))
        {
            plan.dissect(control);
        }
        if let Some(plan) = plan.take_if(|it| spent >= patience.allowance(it.work())) {
            other = attempt_now(plan, simplex, turn, control);
        }
        other.has_failed() && turn(simplex.work() - std::mem::replace(&mut told, simplex.work()))
    };
    (
        simplex.solve_with_pauses(limits, Some(pause), control),
        other,
    )
}
