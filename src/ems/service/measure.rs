//! One period's steady state, from independent runs of the service call by call.

use fastrand::Rng;

use super::arrivals::{Arrivals, Call};
use super::calls::Calls;
use super::fleet::{Answer, Fleet};
use super::in_use;
use super::ranking::Ranking;
use super::sampling::DEPTH;
use super::tally::Tally;
use crate::ems::scenario::{Scenario, placed};
use crate::model::Control;

/// A run counts this many calls, after a part of that more for a busy fleet's queue to settle.
const CALLS: usize = 25_000;
const SETTLING: usize = CALLS / 10;
/// The runs that give a first error, and the most that are added at a time.
pub(super) const RUNS: usize = 16;
/// A queue that holds this share of a run's calls at its end grows without end.
const ENDLESS: f64 = 0.02;
/// Each zone gets this many probes, as long as they are no more than that in all.
const PROBES: (usize, usize) = (400, 2_000_000);
const LEAST_PROBES: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::ems) struct Measured {
    pub tally: Tally,
    /// The minutes over which it was counted.
    pub minutes: f64,
    /// By run and by group: the calls, and those in time.
    runs: Vec<Vec<[f64; 2]>>,
    /// The runs whose queue grew without end.
    endless: usize,
}

impl Measured {
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            tally: Tally::new(scenario),
            minutes: 0.0,
            runs: Vec::new(),
            endless: 0,
        }
    }

    pub fn add_run(&mut self, tally: &Tally, minutes: f64, is_endless: bool) {
        (self.runs).push(
            tally
                .groups
                .iter()
                .map(|it| [it.calls, it.in_time])
                .collect(),
        );
        self.tally.absorb(tally, 1.0);
        self.minutes += minutes;
        self.endless += usize::from(is_endless);
    }

    /// By group: its share, less so many times its margin.
    pub fn shares(&self, margins: f64) -> Vec<f64> {
        let groups = self.tally.groups.iter().enumerate();
        groups
            .map(|(number, it)| it.share() - margins * self.margin(number))
            .collect()
    }

    pub fn is_overloaded(&self) -> bool {
        2 * self.endless > self.runs.len()
    }

    /// The standard error of a group's share.
    pub fn error(&self, group: usize) -> f64 {
        let (all, count) = (&self.tally.groups[group], self.runs.len() as f64);
        let squares = self
            .runs
            .iter()
            .map(|it| (it[group][1] - all.share() * it[group][0]).powi(2));
        // Where all calls fared alike, one more that did not would have been no surprise.
        let spread = (squares.sum::<f64>() * count / (count - 1.0).max(1.0))
            .sqrt()
            .max(1.0);
        if all.calls > 0.0 {
            spread / all.calls
        } else {
            0.0
        }
    }

    /// Half the width of its 95% interval.
    pub fn margin(&self, group: usize) -> f64 {
        super::forecast::STUDENT_T * self.error(group)
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// How many vehicles are on a call, on average.
    pub fn load(&self) -> f64 {
        self.tally.sites.iter().map(|it| it[1]).sum::<f64>() / self.minutes.max(f64::MIN_POSITIVE)
    }
}

pub(super) struct Gauge<'a> {
    scenario: &'a Scenario,
    vehicles: &'a [u32],
    ranking: Ranking<'a>,
    arrivals: Arrivals<'a>,
}

impl<'a> Gauge<'a> {
    pub fn new(
        scenario: &'a Scenario,
        calls: &Calls,
        vehicles: &'a [u32],
        control: &Control,
    ) -> Self {
        Self {
            scenario,
            vehicles,
            ranking: Ranking::new(scenario, calls, &in_use(vehicles).0, DEPTH, control),
            arrivals: Arrivals::new(scenario, calls, placed(vehicles)),
        }
    }

    pub fn add_runs(
        &self,
        measured: &mut Measured,
        count: usize,
        seeds: &mut Rng,
        control: &Control,
    ) {
        let seeds: Vec<_> = (0..count).map(|_| seeds.u64(..)).collect();
        for (tally, minutes, is_endless) in control.map(count, |it| self.run(seeds[it])) {
            measured.add_run(&tally, minutes, is_endless);
        }
    }

    /// A fleet in its steady state, and the calls that follow.
    fn settled(&self, seed: u64) -> (Fleet<'_>, impl Iterator<Item = Call>) {
        let mut fleet = Fleet::new(self.scenario, &self.ranking, self.vehicles);
        let mut calls = self.arrivals.stream(seed);
        for call in calls.by_ref().take(SETTLING + self.arrivals.warm_up()) {
            fleet.take(&call, &mut |_, _| {});
        }
        (fleet, calls)
    }

    /// What a run counts, its minutes, and whether its queue grows without end.
    fn run(&self, seed: u64) -> (Tally, f64, bool) {
        let ((mut fleet, calls), scenario) = (self.settled(seed), self.scenario);
        let (mut tally, count) = (Tally::new(scenario), CALLS.max(self.arrivals.warm_up()));
        for call in calls.take(count) {
            fleet.take(&call, &mut |call, answer| tally.add(scenario, call, answer));
        }
        let is_endless = fleet.waiting().count() as f64 > ENDLESS * count as f64;
        for call in fleet.waiting().filter(|_| is_endless) {
            let zone = self.ranking.zone(call.row as usize);
            tally.add_response(scenario, call.priority, zone, f64::INFINITY, false);
        }
        (
            tally,
            count as f64 * self.arrivals.interval.min(f64::MAX / 1e12),
            is_endless,
        )
    }

    /// By row of the calls: the chance of being in time, from probes at the moments of real calls.
    /// So a zone's figure does not wait for calls of its own.
    pub fn probe(&self, rows: usize, seed: u64) -> Vec<f32> {
        let each = PROBES.0.min(PROBES.1 / rows.max(1)).max(LEAST_PROBES);
        let ((mut fleet, calls), mut random) = (self.settled(seed), Rng::with_seed(!seed));
        let mut in_time = vec![0_u32; rows];
        let mut observe = |call: &Call, answer: &Answer| {
            in_time[call.row as usize] += u32::from(call.is_probe && answer.is_in_time);
        };
        // One zone's probes must be far apart in time, so a few zones get them seldom.
        let (a_call, mut owed) = ((rows as f64 / 20.0).min(16.0), 0.0);
        let mut probes = (0..each * rows).map(|it| it % rows).peekable();
        for call in calls {
            owed += a_call;
            while let Some(row) = probes.next_if(|_| owed >= 1.0) {
                let probe =
                    self.arrivals
                        .at(call.time, row as u32, self.ranking.zone(row), &mut random);
                fleet.take(
                    &Call {
                        is_probe: true,
                        ..probe
                    },
                    &mut observe,
                );
                owed -= 1.0;
            }
            fleet.take(&call, &mut observe);
            if probes.peek().is_none() {
                break;
            }
        }
        fleet.advance(f64::MAX, &mut observe);
        in_time.iter().map(|&it| it as f32 / each as f32).collect()
    }
}
