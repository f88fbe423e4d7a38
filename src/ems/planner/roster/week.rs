//! Rosters, simulated through whole weeks.
//!
//! A crew comes on at its site. When its shift ends it takes no more calls, but finishes the one
//! that it has. Every roster gets the same calls from the same seed.

use fastrand::Rng;

use super::Crews;
use crate::ems::scenario::{MINUTES_A_DAY, MINUTES_A_WEEK, Scenario, Timetable};
use crate::ems::service::{
    Answer, Call, Chronicle, Counts, Duty, Measured, TRIAL_RUNS, Tally, Traffic, groups,
};
use crate::ems::shifts::{Shifts, Watch};
use crate::model::Control;

/// A run has whole weeks of about this many calls, but no more weeks than that.
const RUN: (f64, f64) = (25_000.0, 2000.0);
/// The runs that are added at a time.
const RUNS: usize = 16;

pub(super) struct Week<'a> {
    pub scenario: &'a Scenario,
    shifts: &'a Shifts,
    traffic: Traffic<'a>,
    watches: Timetable,
    watch_count: usize,
}

/// What some runs saw.
pub(super) struct Seen {
    pub whole: Measured,
    pub by_watch: Vec<Measured>,
}

impl<'a> Week<'a> {
    pub fn new(scenario: &'a Scenario, shifts: &'a Shifts, watches: &[Watch]) -> Self {
        Self {
            scenario,
            shifts,
            traffic: Traffic::new(scenario, &[]),
            watches: Watch::timetable(watches),
            watch_count: watches.len(),
        }
    }

    /// A place for each site and shift that any of the rosters uses, and each one's duty.
    fn duties(&self, rosters: &[&Crews], control: &Control) -> (Chronicle<'a>, Vec<Duty>) {
        let shifts = &self.shifts.all;
        let places = (0..self.scenario.sites.len())
            .flat_map(|site| (0..shifts.len()).map(move |shift| (site, shift)));
        let places: Vec<_> = places
            .filter(|&(site, shift)| rosters.iter().any(|it| it[shift][site] > 0))
            .collect();
        let mut changes = Vec::new();
        for minute in self.shifts.changes() {
            let is_on: Vec<_> = shifts.iter().map(|it| it.covers(minute)).collect();
            // A shift of 24 hours may relieve itself.
            let begins = |shift: usize| {
                shifts[shift].minutes == MINUTES_A_DAY as u32
                    && shifts[shift].spans().any(|it| it[0] == minute)
            };
            let stays: Vec<_> = (0..shifts.len())
                .map(|it| is_on[it] && !begins(it))
                .collect();
            changes.extend((stays != is_on).then_some((minute, stays)));
            changes.push((minute, is_on));
        }
        let duty = |crews: &&Crews| {
            let staff = |is_on: &[bool]| {
                places
                    .iter()
                    .map(|&(site, shift)| crews[shift][site] * u32::from(is_on[shift]))
                    .collect()
            };
            Duty {
                changes: changes
                    .iter()
                    .map(|(minute, is_on)| (f64::from(*minute), staff(is_on)))
                    .collect(),
                moves: false,
            }
        };
        let sites: Vec<_> = places.iter().map(|it| it.0 as u32).collect();
        (
            Chronicle::new(self.scenario, &sites, shifts.len().min(4), control),
            rosters.iter().map(duty).collect(),
        )
    }

    /// Whole weeks of about so many calls, after a day that is not counted.
    fn calls(&self, count: f64, seed: u64) -> (Vec<Call>, f64) {
        let weeks = (count / self.scenario.calls_a_day() / 7.0)
            .ceil()
            .clamp(1.0, RUN.1);
        (
            self.traffic
                .calls(1 + 7 * weeks as u32, &mut Rng::with_seed(seed).fork()),
            weeks * MINUTES_A_WEEK,
        )
    }

    /// Adds runs until `will_do` says so.
    pub fn measure(
        &self,
        crews: &Crews,
        seed: u64,
        control: &Control,
        mut will_do: impl FnMut(&Measured) -> bool,
    ) -> Seen {
        let (scenario, (chronicle, duties)) = (self.scenario, self.duties(&[crews], control));
        let mut seen = Seen {
            whole: Measured::new(scenario),
            by_watch: vec![Measured::new(scenario); self.watch_count],
        };
        let run = |number: usize| {
            let (calls, minutes) = self.calls(RUN.0, seed ^ (number as u64) << 40);
            let mut tallies = vec![Tally::new(scenario); self.watch_count];
            let (mut watch, mut end) = (0, MINUTES_A_DAY);
            for (call, answer) in calls
                .iter()
                .zip(chronicle.answers(&duties[0], &calls))
                .filter(|it| it.0.time >= MINUTES_A_DAY)
            {
                if call.time >= end {
                    (watch, end) = self.watches.at(call.time);
                }
                tallies[watch].add_any(scenario, call, answer.as_ref());
            }
            (tallies, minutes)
        };
        let mut parts = vec![0.0; self.watch_count];
        for &(start, watch) in &self.watches.starts {
            parts[watch] += (self.watches.at(start).1 - start) / MINUTES_A_WEEK;
        }
        loop {
            let done = seen.whole.run_count();
            for (tallies, minutes) in control.map(RUNS, |it| run(done + it)) {
                let mut whole = Tally::new(scenario);
                for ((measured, tally), part) in seen.by_watch.iter_mut().zip(&tallies).zip(&parts)
                {
                    measured.add_run(tally, part * minutes, false);
                    whole.absorb(tally, 1.0);
                }
                seen.whole.add_run(&whole, minutes, false);
            }
            if will_do(&seen.whole) {
                return seen;
            }
        }
    }

    /// Runs the rosters on the same calls, about `count` of them. `None` when it was stopped.
    pub fn trial(
        &self,
        rosters: &[&Crews],
        count: f64,
        random: &mut Rng,
        control: &Control,
    ) -> Option<Vec<Counts>> {
        let (scenario, (chronicle, duties)) = (self.scenario, self.duties(rosters, control));
        let seeds = [(); TRIAL_RUNS].map(|_| random.u64(..));
        let add = |counts: &mut [f64], call: &Call, is_counted: bool| {
            let amount = f64::from(is_counted && call.time >= MINUTES_A_DAY);
            groups(scenario, call.priority, call.row).for_each(|it| counts[it] += amount);
        };
        let run = |number: usize| {
            let (calls, mut all) = (
                self.calls(count / TRIAL_RUNS as f64, seeds[number]).0,
                vec![0.0; scenario.group_count()],
            );
            calls.iter().for_each(|call| add(&mut all, call, true));
            let in_time = duties.iter().map(|duty| {
                let mut counts = vec![0.0; all.len()];
                chronicle.run(duty, &calls, |call, answer: &Answer| {
                    add(&mut counts, call, answer.is_in_time)
                });
                (!control.should_stop()).then_some(counts)
            });
            Some(Counts {
                in_time: in_time.collect::<Option<_>>()?,
                calls: all,
            })
        };
        control.map(TRIAL_RUNS, run).into_iter().collect()
    }
}
