//! Chooses between the simplex and the interior-point method, for a program with no basis yet.
//!
//! The cost of the simplex cannot be foretold, but that of the other can, from its symbolic
//! factorisation. So on one thread the simplex runs until it has spent a share of that cost, and
//! then gives way. On several they race. If the interior-point method fails, the simplex goes on.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::thread::{Builder, ScopedJoinHandle};
use std::time::Duration;

use super::interior::{Ending, Outcome, Plan};
use super::simplex::{Limits, LpStatus, Simplex, Turn, in_turns};
use super::stopped::Lead;
use crate::model::{CancelToken, Control, LpMethod, Phase, Technique, Tuning};

/// The simplex runs alone before a race for this many ticks, and this many more for each entry and variable.
const BEFORE_RACING: [f64; 2] = [2e6, 20.0];

/// The interior-point method is taken to cost at least this, in the same terms.
const LEAST_COST: [f64; 2] = [3e7, 1500.0];

/// The simplex is closing in if its infeasibilities are under these shares of their most and of
/// their last count. Its share is then this many times as long.
const CLOSING_IN: [f64; 2] = [0.85, 0.9];
const LONGER_SHARE: f64 = 5.0;

/// How long one side of a race sleeps when it waits for the other.
const NAP: Duration = Duration::from_micros(500);

/// How the interior-point method and its crossover ended.
#[derive(Default)]
struct Attempt {
    verdict: Option<(LpStatus, Simplex)>,
    /// Its last point, if it was stopped.
    lead: Option<Lead>,
}

impl Attempt {
    /// Also true before it is made.
    fn has_failed(&self) -> bool {
        self.verdict.is_none() && self.lead.is_none()
    }
}

fn is_verdict(status: LpStatus) -> bool {
    !matches!(status, LpStatus::Interrupted | LpStatus::Failed)
}

fn attempt(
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

/// Solves `simplex`, which is fresh, by the solve's method. If it is stopped, also returns the
/// last point of each method that ran.
pub(crate) fn solve_cold(
    simplex: &mut Simplex,
    limits: Limits,
    turn: Turn,
    control: &Control,
) -> (LpStatus, Vec<Lead>) {
    let is_allowed = control.parameters().is_on(Technique::InteriorPoint);
    let may_race = control.threads() > 1 && !control.is_deterministic();
    let (status, other) = match control.lp_method() {
        LpMethod::Interior => interior_first(simplex, limits, turn, control),
        LpMethod::Auto if is_allowed && may_race => race(simplex, limits, turn, control),
        LpMethod::Auto if is_allowed => simplex_first(simplex, limits, turn, control),
        _ => (
            simplex.solve_in_turns(limits, turn, control),
            Attempt::default(),
        ),
    };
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

fn for_size(simplex: &Simplex, [fixed, each]: [f64; 2]) -> f64 {
    let columns = &simplex.scaled().columns;
    fixed + each * (columns.entry_count() + columns.outer_count()) as f64
}

/// Judges when the simplex has had its share of the work.
struct Patience {
    share: f64,
    start: u64,
    /// The work at which to count the infeasibilities again, their most, and their last count.
    next_count: u64,
    most: usize,
    last: usize,
    is_closing_in: bool,
}

impl Patience {
    fn new(simplex: &Simplex, share: f64) -> Self {
        Self {
            share,
            start: simplex.work(),
            next_count: 0,
            most: 0,
            last: 0,
            is_closing_in: false,
        }
    }

    /// The simplex's ticks so far.
    fn spent(&mut self, simplex: &Simplex) -> f64 {
        let spent = simplex.work() - self.start;
        if spent >= self.next_count {
            self.next_count = spent + spent / 2 + 20 * simplex.row_count() as u64;
            let count = simplex.infeasibilities();
            let has_fallen = |from: usize, share: f64| (count as f64) < share * from as f64;
            self.is_closing_in =
                has_fallen(self.most, CLOSING_IN[0]) && has_fallen(self.last, CLOSING_IN[1]);
            (self.most, self.last) = (self.most.max(count), count);
        }
        spent as f64
    }

    /// The ticks that it may spend, where the other method would take `rival`.
    fn allowance(&self, rival: f64) -> f64 {
        self.share
            * rival
            * if self.is_closing_in {
                LONGER_SHARE
            } else {
                1.0
            }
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
    turn: Turn,
    control: &Control,
) -> (LpStatus, Attempt) {
    let mut patience = Patience::new(simplex, control.parameters().get(Tuning::SimplexShare));
    let least_cost = for_size(simplex, LEAST_COST);
    let (mut other, mut told) = (Attempt::default(), simplex.work());
    let (mut plan, mut is_planned) = (None, false);
    let pause = &mut |simplex: &Simplex| {
        let spent = patience.spent(simplex);
        if !is_planned && spent >= patience.allowance(least_cost) {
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

/// The simplex on the caller's thread, and the interior-point method on the others. If that can use
/// one more, the simplex hands its own over after its usual share, and waits.
fn race(
    simplex: &mut Simplex,
    limits: Limits,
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
        let (mut start, mut thread, mut outcome) = (for_size(simplex, BEFORE_RACING), None, None);
        let mut patience = Patience::new(simplex, control.parameters().get(Tuning::SimplexShare));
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
