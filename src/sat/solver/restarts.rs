//! When to restart, to forget and to reset the phases.
//!
//! The search alternates between two modes (Oh, 2015), for equal work. The focused one restarts as
//! soon as its clauses get worse than usual, which suits refutation. The stable one restarts seldom
//! and steers toward its longest consistent assignment, which suits finding a solution.

/// The first mode lasts this many ticks, and later ones a growing multiple of it.
const FIRST_MODE_WORK: u64 = 1_000_000;
/// The stable mode restarts after this many conflicts, times Luby's sequence.
const STABLE_INTERVAL: u64 = 512;
/// The focused mode restarts when recent glue is this far above the usual.
const RESTART_MARGIN: f64 = 1.1;
const REPHASE_INTERVAL: u64 = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Focused,
    Stable,
}

/// A moving average that is a plain one until it has `span` values.
#[derive(Default)]
struct Average {
    value: f64,
    count: f64,
}

impl Average {
    fn update(&mut self, value: f64, span: f64) {
        self.count = span.min(self.count + 1.0);
        self.value += (value - self.value) / self.count;
    }
}

/// An event that is due at growing intervals.
#[derive(Default)]
struct Timer {
    due: u64,
    count: u64,
}

impl Timer {
    fn fires(&mut self, now: u64, interval: impl FnOnce(u64) -> u64) -> bool {
        let is_due = now >= self.due;
        if is_due {
            self.count += 1;
            self.due = now + interval(self.count);
        }
        is_due
    }
}

pub(crate) struct Restarts {
    pub mode: Mode,
    pub conflicts: u64,
    recent_glue: Average,
    usual_glue: Average,
    last_restart: u64,
    /// Knuth's pair that generates Luby's sequence.
    luby: (u64, u64),
    reduce_interval: u64,
    switching: Timer,
    reducing: Timer,
    rephasing: Timer,
}

impl Restarts {
    /// The first reduction comes after `reduce_interval` conflicts.
    pub fn new(mode: Mode, reduce_interval: u64) -> Self {
        let after = |due| Timer { due, count: 0 };
        Self {
            mode,
            conflicts: 0,
            recent_glue: Average::default(),
            usual_glue: Average::default(),
            last_restart: 0,
            luby: (1, 1),
            reduce_interval,
            switching: after(FIRST_MODE_WORK),
            reducing: after(reduce_interval),
            rephasing: after(REPHASE_INTERVAL),
        }
    }

    pub fn note_conflict(&mut self, glue: u32) {
        self.conflicts += 1;
        self.recent_glue.update(glue.into(), 32.0);
        self.usual_glue.update(glue.into(), 8192.0);
    }

    /// How much less each conflict counts than the next, in the order of variables.
    pub fn decay(&self) -> f64 {
        match self.mode {
            Mode::Focused => 0.92,
            Mode::Stable => 0.96,
        }
    }

    /// Whether to go back to the root, for its own sake or for a task that is due.
    pub fn wants_restart(&self, work: u64) -> bool {
        let since = self.conflicts - self.last_restart;
        let is_stale = match self.mode {
            Mode::Focused => self.recent_glue.value > RESTART_MARGIN * self.usual_glue.value,
            Mode::Stable => since >= STABLE_INTERVAL * self.luby.1,
        };
        let next_task = self.reducing.due.min(self.rephasing.due);
        since >= 2 && (is_stale || self.conflicts >= next_task || work >= self.switching.due)
    }

    pub fn note_restart(&mut self, work: u64) {
        let (run, length) = self.luby;
        if self.conflicts - self.last_restart >= STABLE_INTERVAL * length {
            self.luby = match run & run.wrapping_neg() == length {
                true => (run + 1, 1),
                false => (run, 2 * length),
            };
        }
        self.last_restart = self.conflicts;
        let length = |switches: u64| FIRST_MODE_WORK * (1 + switches / 2).pow(2);
        if self.switching.fires(work, length) {
            self.luby = (1, 1);
            self.mode = match self.mode {
                Mode::Focused => Mode::Stable,
                Mode::Stable => Mode::Focused,
            };
        }
    }

    pub fn take_reduction(&mut self) -> bool {
        let interval = |count: u64| (self.reduce_interval as f64 * (count as f64).sqrt()) as u64;
        self.reducing.fires(self.conflicts, interval)
    }

    /// The number of the rephasing that is due, from 1.
    pub fn take_rephasing(&mut self) -> Option<u64> {
        let interval = |count| REPHASE_INTERVAL * (count + 1);
        (self.rephasing.fires(self.conflicts, interval)).then_some(self.rephasing.count)
    }
}
