//! A share in time that no plan passes.
//!
//! Wherever the vehicles stand, the number that a call finds free is that of an M/M/N queue, and
//! `m` free vehicles reach no more calls than the best `m` sites do. A call that finds none is in
//! time no more often than from the one best site for it. Weighing these by their chances bounds
//! every plan (Maxwell, Ni, Tong, Henderson, Topaloglu and Hunter 2014, Operations Research 62).
//! It holds for plans that place fewer vehicles too, since those have fewer free. For a detailed
//! service, whose vehicles also start from hospitals and from the road, no ceiling is known.

use std::ops::RangeInclusive;

use super::job::Task;
use crate::covering::direct::Covering;
use crate::ems::scenario::Scenario;
use crate::ems::service::{Calls, after_wait};
use crate::model::{Control, Phase};

/// Numbers of free vehicles in a tail this thin get no work of their own.
const TAIL: f64 = 0.002;
/// The relaxation is solved for numbers that are this factor apart, and at most this many.
const ANCHOR_RATIO: f64 = 1.2;
const MOST_ANCHORS: usize = 16;
/// Its steps at each.
const STEPS: u64 = 160;
/// A problem of up to this size also gets a tree for each number, which share these ticks.
const SMALL_SIZE: u64 = 20_000;
const TREE_WORK: u64 = 100_000_000;

/// How much work a ceiling is worth.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// One relaxation, where the ceiling only comes with another answer.
    Quick,
    Full,
}

pub(super) struct Ceiling {
    /// By number of vehicles, up to one a site: the most share of calls that they can reach.
    reached: Vec<f64>,
}

impl Ceiling {
    /// For each period, a ceiling that is tight for the `fleets` of that period. It is valid, if
    /// looser, when `clock` allows no time at all.
    pub fn of_periods(
        task: &Task,
        fleets: impl Fn(usize) -> RangeInclusive<u32> + Sync,
        effort: Effort,
        clock: &Control,
    ) -> Vec<Self> {
        let new = |period| {
            let calls = &task.calls[period];
            Self::new(task.scenario, calls, fleets(period), effort, clock)
        };
        clock.timed(Phase::Ceiling, || clock.map(task.calls.len(), new))
    }

    fn new(
        scenario: &Scenario,
        calls: &Calls,
        fleets: RangeInclusive<u32>,
        effort: Effort,
        clock: &Control,
    ) -> Self {
        let (by_class, total) = (calls.by_class(&scenario.reach), calls.total());
        let most = (*fleets.end()).min(scenario.sites.len() as u32);
        let problem = |count: u32| {
            let steps = |class: usize| Some(by_class[class] / total).filter(|&it| it > 0.0);
            scenario.covering(count, |site| (0, site.room(1)), |it| steps(it).into_iter())
        };
        let mut reached = vec![1.0_f64; most as usize + 1];
        reached[0] = 0.0;
        let likely = likely_free(scenario, calls.period, fleets, most);
        let anchors = match effort {
            Effort::Quick => vec![likely.start().midpoint(*likely.end())],
            Effort::Full => anchors(&likely),
        };
        let Some(relaxed) = Some(most)
            .filter(|_| total > 0.0 && !scenario.service.is_detailed())
            .and_then(problem)
        else {
            return Self { reached };
        };
        for (count, least_cost) in relaxed
            .least_costs(&anchors, STEPS, clock)
            .into_iter()
            .enumerate()
        {
            reached[count] = reached[count].min(1.0 - least_cost);
        }
        if effort == Effort::Full && relaxed.size() <= SMALL_SIZE {
            let work = TREE_WORK / likely.clone().count() as u64;
            for count in likely.take_while(|_| !clock.should_stop()) {
                let bound = problem(count).and_then(|it: Covering| it.least_cost(work, clock));
                let reached = &mut reached[count as usize];
                *reached = reached.min(1.0 - bound.unwrap_or(0.0));
            }
        }
        for count in (1..reached.len() - 1).rev() {
            reached[count] = reached[count].min(reached[count + 1]);
        }
        Self { reached }
    }

    /// `calls` are those of this ceiling's period.
    pub fn share(&self, scenario: &Scenario, calls: &Calls, fleet: u32) -> f64 {
        if calls.zones.is_empty() {
            return 1.0;
        }
        let queue = scenario.queue(calls.period, fleet.min(scenario.most_placed()));
        if scenario.service.is_detailed() {
            // Urgent calls may be in time while the others' queue grows, but that is no service.
            return f64::from(scenario.why_too_few(calls.period, fleet).is_none());
        }
        let reached = |free: usize| self.reached[free.min(self.reached.len() - 1)];
        let by_site = after_wait(scenario, calls, &queue);
        let after_wait = by_site.map_or(1.0, |it| it.into_iter().fold(0.0, f64::max));
        let at_once = (1..queue.free.len()).map(|free| queue.free[free] * reached(free));
        (at_once.sum::<f64>() + queue.free[0] * after_wait.min(reached(1))).clamp(0.0, 1.0)
    }
}

/// The numbers of free vehicles, from 1 to `most`, that calls often find under these fleets.
fn likely_free(
    scenario: &Scenario,
    period: usize,
    fleets: RangeInclusive<u32>,
    most: u32,
) -> RangeInclusive<u32> {
    let quantile = |fleet: u32, share: f64| {
        let queue = scenario.queue(period, fleet.min(scenario.most_placed()));
        let mut sum = 0.0;
        let reached = queue.free.iter().position(|chance| {
            sum += chance;
            sum >= share
        });
        (reached.unwrap_or(0) as u32).clamp(1, most)
    };
    let least = quantile(*fleets.start(), TAIL);
    least..=quantile(*fleets.end(), 1.0 - TAIL).max(least)
}

/// Evenly spread over the range in proportion, rising.
fn anchors(range: &RangeInclusive<u32>) -> Vec<u32> {
    let (least, most) = (f64::from(*range.start()), f64::from(*range.end()));
    let count = ((most / least).log(ANCHOR_RATIO).ceil() as usize).clamp(1, MOST_ANCHORS);
    let anchor = |it: usize| least * (most / least).powf((it as f64 + 0.5) / count as f64);
    let mut anchors: Vec<_> = (0..count).map(|it| anchor(it).round() as u32).collect();
    anchors.dedup();
    anchors
}
