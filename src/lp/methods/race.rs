//! The simplex and the interior-point method side by side. The first verdict stops the other.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::thread::{Builder, ScopedJoinHandle};
use std::time::Duration;

use super::attempt::{Attempt, attempt};
use super::patience::{Patience, for_size};
use crate::lp::interior::Plan;
use crate::lp::simplex::{Limits, LpStatus, Simplex, Turn, in_turns};
use crate::model::{CancelToken, Control, Phase, Technique, Tuning};

/// The simplex runs alone before a race for this many ticks, and this many more for each entry and variable.
const BEFORE_RACING: [f64; 2] = [2e6, 20.0];

/// How long one side of a race sleeps when it waits for the other.
const NAP: Duration = Duration::from_micros(500);

/// The simplex on the caller's thread, and the interior-point method on the others. If that can use
/// one more, the simplex hands its own over after half its usual share, and waits.
pub(super) fn race(
    simplex: &mut Simplex,
    limits: Limits,
    head_start: f64,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Attempt) {
    let (is_won, is_lost) = (CancelToken::new(), CancelToken::new());
    let (threads, rival_work) = (AtomicUsize::new(control.threads() - 1), OnceLock::new());
    let simplex_work = AtomicU64::new(0);
    let rival = |simplex: Simplex| {
        let control = &control.with_token(is_lost.clone());
        let call = control.call(Technique::InteriorPoint);
        let mut plan = Plan::new(simplex.scaled(), control)?;
        while (simplex_work.load(Relaxed) as f64) < plan.stake() {
            (!control.should_stop()).then(|| std::thread::sleep(NAP))?;
        }
        plan.dissect(control);
        if plan.gains_from_threads() {
            rival_work.get_or_init(|| plan.work());
        }
        let outcome = attempt(plan, simplex, &threads, &mut |_| true, control);
        if outcome.verdict.is_some() {
            call.inspect(|it| it.found(1));
            is_won.cancel();
        }
        Some(outcome)
    };
    std::thread::scope(|scope| {
        let (mut start, mut thread, mut outcome) =
            (for_size(simplex, BEFORE_RACING).max(head_start), None, None);
        let mut patience = Patience::new(
            simplex,
            control.parameters().get(Tuning::SimplexShare) / 2.0,
        );
        let (guard, mut go_on) = (is_lost.cancel_on_drop(), in_turns(simplex, turn));
        let pause = &mut |simplex: &Simplex| {
            let spent = patience.spent(simplex);
            simplex_work.store(spent as u64, Relaxed);
            if thread.as_ref().is_none_or(ScopedJoinHandle::is_finished) {
                control.estimate(simplex.estimate());
            }
            if spent >= start {
                let copy = simplex.clone();
                thread = Builder::new().spawn_scoped(scope, || rival(copy)).ok();
                start = f64::INFINITY;
            }
            let is_due = |_: &mut _| {
                rival_work
                    .get()
                    .is_some_and(|&work| spent >= patience.allowance(work))
            };
            if let Some(thread) = thread.take_if(is_due) {
                let _timer = control.timer(Phase::Interior);
                threads.fetch_add(1, Relaxed);
                while !thread.is_finished() && go_on(simplex) {
                    std::thread::sleep(NAP);
                }
                is_lost.cancel();
                outcome = join(thread);
            }
            !is_won.is_cancelled() && go_on(simplex)
        };
        // Two objectives in turn would confuse, so the progress shows the other method's.
        let quiet = control.with_estimates(None);
        let status = simplex.solve_with_pauses(limits, Some(pause), &quiet);
        // After numerical trouble in the simplex, the other method may still finish.
        simplex_work.store(u64::MAX, Relaxed);
        let _guard = (status == LpStatus::Failed).then_some(guard);
        (
            status,
            outcome
                .or_else(|| thread.and_then(join))
                .unwrap_or_default(),
        )
    })
}

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
