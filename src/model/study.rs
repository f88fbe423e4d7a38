//! For studying the method: switches on its parts, and a record of what they do.

use std::sync::Arc;

use parking_lot::Mutex;

/// A trace keeps this many standings, and then every other one.
const MOST_STANDINGS: usize = 4000;
/// Later probes and sweeps are left out.
const MOST_PROBES: usize = 2000;
const MOST_SWEEPS: usize = 100;

/// How many values of the objective are probed at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Probes {
    /// One for each thread.
    #[default]
    Concurrent,
    /// One, whose nodes the threads share: plain bisection.
    Single,
    /// None: one tree, cut off at the best solution so far.
    None,
}

/// The weights on the LCP's rows that steer the sweep of a 0-1 program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// The Perron vector.
    #[default]
    Perron,
    /// The same for every row.
    Equal,
    /// Uniform at random, from the seed.
    Random,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProbeEnd {
    /// A solution reached its `k`.
    Answered,
    Refuted,
    /// Another probe's result settled it.
    Cancelled,
    /// It ran out of work, or the search ended or started over.
    Unfinished,
}

/// What a search tells a trace. Values are minimised, and may be infinite.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event<'a> {
    Bounds {
        value: f64,
        bound: f64,
    },
    Started {
        k: f64,
    },
    Ended {
        k: f64,
        end: ProbeEnd,
    },
    /// `Σ x(1 − x)` at each vertex of a sweep from a root.
    Swept {
        k: f64,
        violations: &'a [f64],
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub seconds: f64,
    pub objective: f64,
    pub bound: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ProbeSpan {
    pub k: f64,
    pub start: f64,
    pub end: Option<(f64, ProbeEnd)>,
}

/// A solve's events, in the program's own sense.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub standings: Vec<Bounds>,
    pub probes: Vec<ProbeSpan>,
    pub probes_left_out: usize,
    /// Each with its `k`.
    pub sweeps: Vec<(f64, Vec<f64>)>,
}

/// A record of one solve's bounds, probes and root sweeps. Its copies share the record.
#[derive(Clone, Debug, Default)]
pub struct Trace(Arc<Mutex<Log>>);

impl Trace {
    pub(crate) fn log(&self) -> Log {
        self.0.lock().clone()
    }

    /// `sign` turns a minimised value into the program's own.
    pub(crate) fn record(&self, event: Event, sign: f64, seconds: f64) {
        let mut log = self.0.lock();
        match event {
            Event::Bounds { value, bound } => log.stand(Bounds {
                seconds,
                objective: sign * value,
                bound: sign * bound,
            }),
            Event::Started { .. } if log.probes.len() == MOST_PROBES => log.probes_left_out += 1,
            Event::Started { k } => log.probes.push(ProbeSpan {
                k: sign * k,
                start: seconds,
                end: None,
            }),
            Event::Ended { k, end } => {
                let mut live = log.probes.iter_mut().rev().filter(|it| it.end.is_none());
                if let Some(probe) = live.find(|probe| probe.k == sign * k) {
                    probe.end = Some((seconds, end));
                }
            }
            Event::Swept { k, violations } => {
                if log.sweeps.len() < MOST_SWEEPS && !violations.is_empty() {
                    log.sweeps.push((sign * k, violations.to_vec()));
                }
            }
        }
    }
}

impl Log {
    fn stand(&mut self, mut standing: Bounds) {
        if let Some(last) = self.standings.last() {
            if (last.objective, last.bound) == (standing.objective, standing.bound) {
                return;
            }
            // Threads read the clock before they take the lock.
            standing.seconds = standing.seconds.max(last.seconds);
        }
        if self.standings.len() == MOST_STANDINGS {
            self.standings = self.standings.iter().copied().step_by(2).collect();
        }
        self.standings.push(standing);
    }
}
