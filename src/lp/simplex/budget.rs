//! What one call of the simplex may spend, and the timers of its steps.

use std::time::Instant;

use super::{Limits, LpStatus, Simplex};
use crate::model::{Control, Counter, Phase};

/// Ticks between two looks at the clock: well under a millisecond.
const TICKS_BETWEEN_POLLS: u64 = 200_000;

/// A run gives up after this many numerical setbacks.
const MOST_SETBACKS: u32 = 300;

/// It also gives up after coming back to one basis this often. Perturbing ends a degenerate cycle
/// far sooner; this is one among values that rounding keeps infeasible.
const MOST_RETURNS: u32 = 60;

/// After this many setbacks, factorisations take larger pivots.
const SETBACKS_BEFORE_TIGHTENING: u32 = 8;

/// Compares each basis with one that is noted anew at doubling intervals (Brent 1980, BIT 20).
#[derive(Default)]
struct CycleFinder {
    last: u64,
    noted: u64,
    steps: u64,
    returns: u32,
}

impl CycleFinder {
    #[inline]
    fn returns(&mut self, basis: u64) -> u32 {
        if std::mem::replace(&mut self.last, basis) != basis {
            self.steps += 1;
            self.returns += u32::from(basis == self.noted);
            if self.steps.is_power_of_two() {
                self.noted = basis;
            }
        }
        self.returns
    }
}

/// Is shown the simplex now and then, and says whether to go on.
pub(crate) type Pause<'a> = &'a mut dyn FnMut(&Simplex) -> bool;

/// Is told of the ticks since its last call, and says whether to go on.
pub(crate) type Turn<'a> = &'a mut dyn FnMut(u64) -> bool;

/// A pause that passes the growth of a simplex's work on to `turn`.
pub(crate) fn in_turns<'a>(
    simplex: &Simplex,
    turn: Turn<'a>,
) -> impl FnMut(&Simplex) -> bool + use<'a> {
    let mut told = simplex.work();
    move |simplex| turn(simplex.work() - std::mem::replace(&mut told, simplex.work()))
}

/// One call's limits and accounts.
pub(super) struct Run<'a> {
    pub control: &'a Control,
    /// In true units.
    pub cutoff: f64,
    last_iteration: u64,
    /// Where the whole solve's limit on iterations is reached.
    last_of_solve: u64,
    /// No sound run comes near this; it ends one that cycles.
    hopeless_iteration: u64,
    counted_iterations: u64,
    next_poll: u64,
    setbacks: u32,
    cycles: CycleFinder,
    pub pause: Option<Pause<'a>>,
    /// Set when steps are timed.
    lap_start: Option<Instant>,
}

impl<'a> Run<'a> {
    pub fn new(simplex: &Simplex, limits: Limits, control: &'a Control) -> Self {
        Self {
            control,
            cutoff: limits.cutoff,
            last_iteration: simplex.iterations.saturating_add(limits.iterations),
            last_of_solve: simplex.iterations.saturating_add(control.iterations_left()),
            hopeless_iteration: simplex.iterations + 50_000 + 200 * simplex.variable_count() as u64,
            counted_iterations: simplex.iterations,
            next_poll: simplex.work() + TICKS_BETWEEN_POLLS,
            setbacks: 0,
            cycles: CycleFinder::default(),
            pause: None,
            lap_start: control.wants_detailed_timers().then(Instant::now),
        }
    }

    /// The status to stop with, if the run may make no further pivot.
    #[inline]
    pub fn exhausted(&mut self, simplex: &Simplex) -> Option<LpStatus> {
        if simplex.iterations >= self.last_iteration {
            return Some(LpStatus::IterationLimit);
        } else if simplex.iterations >= self.last_of_solve {
            return Some(LpStatus::Interrupted);
        }
        let returns = self.cycles.returns(simplex.fingerprint);
        if self.setbacks > MOST_SETBACKS
            || returns > MOST_RETURNS
            || simplex.iterations > self.hopeless_iteration
        {
            return Some(LpStatus::Failed);
        }
        if simplex.work() >= self.next_poll {
            self.next_poll = simplex.work() + TICKS_BETWEEN_POLLS;
            self.settle(simplex);
            self.control.estimate(simplex.estimate());
            let is_unwanted = self.pause.as_mut().is_some_and(|pause| !pause(simplex));
            // What the pause did is no step of the simplex.
            self.lap_start = self.lap_start.map(|_| Instant::now());
            if is_unwanted || self.control.should_stop() {
                return Some(LpStatus::Interrupted);
            }
        }
        None
    }

    /// Adds the pivots made since the last call to the solve's counter.
    pub fn settle(&mut self, simplex: &Simplex) {
        self.control.add(
            Counter::Iterations,
            simplex.iterations - self.counted_iterations,
        );
        self.counted_iterations = simplex.iterations;
    }

    /// Notes numerical trouble, which a fresh factorisation must follow.
    pub fn set_back(&mut self, simplex: &mut Simplex) {
        self.setbacks += 1;
        if self.setbacks.is_multiple_of(SETBACKS_BEFORE_TIGHTENING) {
            simplex.factor.tighten();
        }
        simplex.flags.factored = false;
    }

    /// Does work that is no step of the simplex.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_timed = self.lap_start.take().is_some();
        let result = work(self);
        self.lap_start = was_timed.then(Instant::now);
        result
    }

    /// Charges the time since the last lap to `phase`.
    #[inline]
    pub fn lap(&mut self, phase: Phase) {
        if let Some(start) = &mut self.lap_start {
            let now = Instant::now();
            self.control
                .add_time(phase, now - std::mem::replace(start, now));
        }
    }
}
