//! Where a solve's time goes.
//!
//! Phases share the time out: while one runs inside another, the outer one's clock stands still.
//! A technique's time includes all that it calls, such as the search of a neighbourhood.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::parameters::{TECHNIQUES, parameters};
use super::{Phase, Technique, TechniqueStats};

thread_local! {
    /// The nanoseconds that phases have taken inside the one that this thread is in.
    static INSIDE: Cell<u64> = const { Cell::new(0) };
}

#[derive(Debug, Default)]
struct Totals {
    calls: AtomicU64,
    nanoseconds: AtomicU64,
    found: AtomicU64,
}

#[derive(Debug)]
pub(super) struct Timers {
    phases: [AtomicU64; Phase::COUNT],
    /// Empty unless detail is wanted.
    techniques: Vec<Totals>,
}

/// Charges a phase when it is dropped.
pub(crate) struct Timer<'a> {
    total: &'a AtomicU64,
    start: Instant,
    outside: u64,
}

/// One call of a technique, which is counted when it is dropped.
pub(crate) struct Call<'a>(Option<(&'a Totals, Instant)>);

impl Timers {
    pub fn new(is_detailed: bool) -> Self {
        let count = if is_detailed { TECHNIQUES } else { 0 };
        Self {
            phases: std::array::from_fn(|_| AtomicU64::new(0)),
            techniques: (0..count).map(|_| Totals::default()).collect(),
        }
    }

    #[inline]
    pub fn is_detailed(&self) -> bool {
        !self.techniques.is_empty()
    }

    pub fn enter(&self, phase: Phase) -> Timer<'_> {
        Timer {
            total: &self.phases[phase as usize],
            start: Instant::now(),
            outside: INSIDE.replace(0),
        }
    }

    pub fn add(&self, part: Phase, nanoseconds: u64) {
        self.phases[part as usize].fetch_add(nanoseconds, Relaxed);
    }

    #[inline]
    pub fn call(&self, technique: Technique) -> Call<'_> {
        Call((self.techniques.get(technique as usize)).map(|totals| (totals, Instant::now())))
    }

    pub fn phases(&self) -> Vec<(&'static str, f64)> {
        let all = Phase::LABELS
            .iter()
            .copied()
            .zip(self.phases.iter().map(seconds));
        all.filter(|it| it.1 > 0.0).collect()
    }

    pub fn techniques(&self) -> Vec<TechniqueStats> {
        let all = self.techniques.iter().zip(parameters());
        let all = all.map(|(totals, parameter)| TechniqueStats {
            name: parameter.name,
            calls: totals.calls.load(Relaxed),
            seconds: seconds(&totals.nanoseconds),
            found: totals.found.load(Relaxed),
        });
        all.filter(|it| it.calls > 0).collect()
    }
}

fn seconds(nanoseconds: &AtomicU64) -> f64 {
    nanoseconds.load(Relaxed) as f64 / 1e9
}

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        let elapsed = self.start.elapsed().as_nanos() as u64;
        let inside = INSIDE.replace(self.outside.wrapping_add(elapsed));
        self.total
            .fetch_add(elapsed.saturating_sub(inside), Relaxed);
    }
}

impl Call<'_> {
    /// Adds to the technique's yield: reductions, cuts, better solutions and the like.
    #[inline]
    pub fn found(&self, count: usize) {
        if let Some((totals, _)) = self.0 {
            totals.found.fetch_add(count as u64, Relaxed);
        }
    }

    #[inline]
    pub fn is_counted(&self) -> bool {
        self.0.is_some()
    }
}

impl Drop for Call<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some((totals, start)) = self.0 {
            totals.calls.fetch_add(1, Relaxed);
            (totals.nanoseconds).fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        }
    }
}
