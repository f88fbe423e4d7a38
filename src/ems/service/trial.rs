//! Several plans, each run call by call on the same calls, so that little but their differences
//! tells them apart (common random numbers).

use fastrand::Rng;

use super::arrivals::{Arrivals, Call};
use super::calls::Calls;
use super::change::Gain;
use super::fleet::{Answer, Fleet};
use super::ranking::Ranking;
use super::sampling::DEPTH;
use super::tally::groups;
use crate::ems::scenario::{Scenario, placed};
use crate::model::Control;

/// Independent runs, whose spread gives the errors.
pub(in crate::ems) const TRIAL_RUNS: usize = 8;
/// The calls that one plan takes before the next has its turn.
const CHUNK: usize = 2048;

/// One run's counts, each by group.
pub(in crate::ems) struct Counts {
    pub calls: Vec<f64>,
    /// By plan.
    pub in_time: Vec<Vec<f64>>,
}

impl Counts {
    /// By group: the share of the first plan over these runs.
    pub fn shares(runs: &[Self]) -> Vec<f64> {
        let share = |group: usize| match runs.iter().map(|it| it.calls[group]).sum() {
            0.0 => 1.0,
            calls => runs.iter().map(|it| it.in_time[0][group]).sum::<f64>() / calls,
        };
        (0..runs[0].calls.len()).map(share).collect()
    }
}

/// What each plan after the first adds to the `merit` of the first's `shares` by group, with the
/// jackknife's error (Quenouille 1956, Biometrika 43).
pub(in crate::ems) fn merit_gains(
    runs: &[Counts],
    shares: &[f64],
    merit: impl Fn(&[f64]) -> f64,
) -> Vec<Gain> {
    let merit = |plan: usize, without: usize| {
        let runs = || {
            runs.iter()
                .enumerate()
                .filter(|it| it.0 != without)
                .map(|it| it.1)
        };
        let share = |(group, share): (usize, &f64)| {
            let more: f64 = runs()
                .map(|it| it.in_time[plan][group] - it.in_time[0][group])
                .sum();
            share + more / runs().map(|it| it.calls[group]).sum::<f64>().max(1.0)
        };
        merit(&shares.iter().enumerate().map(share).collect::<Vec<_>>())
    };
    let gain = |plan: usize| {
        let (whole, count) = (merit(plan, runs.len()), runs.len() as f64);
        let squares: f64 = (0..runs.len())
            .map(|it| (merit(plan, it) - whole).powi(2))
            .sum();
        Gain {
            mean: whole - merit(0, runs.len()),
            error: (squares * (count - 1.0) / count).sqrt(),
        }
    };
    (1..runs[0].in_time.len()).map(gain).collect()
}

pub(in crate::ems) struct Trial<'a> {
    scenario: &'a Scenario,
    ranking: Ranking<'a>,
    arrivals: Arrivals<'a>,
    /// Districts count only for a floor.
    group_count: usize,
}

impl<'a> Trial<'a> {
    /// For any of these plans, the first of which sets how long a call lasts under `busy`.
    pub fn new(
        scenario: &'a Scenario,
        calls: &Calls,
        plans: &[Vec<u32>],
        control: &Control,
    ) -> Self {
        let sites = super::used_by_any(plans);
        Self {
            scenario,
            ranking: Ranking::new(scenario, calls, &sites, 2 * DEPTH, control),
            arrivals: Arrivals::new(scenario, calls, placed(&plans[0])),
            group_count: match scenario.service.district_floor {
                Some(_) => scenario.group_count(),
                None => 1 + scenario.service.priorities.len(),
            },
        }
    }

    /// Runs about `count` calls in all. `None` when it was stopped.
    pub fn run(
        &self,
        plans: &[&[u32]],
        count: usize,
        random: &mut Rng,
        control: &Control,
    ) -> Option<Vec<Counts>> {
        let seeds = [(); TRIAL_RUNS].map(|_| random.u64(..));
        let run = |it: usize| self.one_run(plans, count.div_ceil(TRIAL_RUNS), seeds[it], control);
        control.map(TRIAL_RUNS, run).into_iter().collect()
    }

    fn one_run(
        &self,
        plans: &[&[u32]],
        count: usize,
        seed: u64,
        control: &Control,
    ) -> Option<Counts> {
        let mut fleets: Vec<_> = plans
            .iter()
            .map(|it| Fleet::new(self.scenario, &self.ranking, it))
            .collect();
        let mut counts = Counts {
            calls: vec![0.0; self.group_count],
            in_time: vec![vec![0.0; self.group_count]; plans.len()],
        };
        let add = |counts: &mut [f64], call: &Call, zone: u32, amount: f64| {
            (groups(self.scenario, call.priority, zone).filter(|&it| it < self.group_count))
                .for_each(|it| counts[it] += amount);
        };
        let mut stream = self.arrivals.stream(seed);
        for (weight, mut left) in [(0.0, self.arrivals.warm_up()), (1.0, count)] {
            while let chunk @ [_, ..] =
                &stream.by_ref().take(left.min(CHUNK)).collect::<Vec<_>>()[..]
            {
                left -= chunk.len();
                (chunk.iter()).for_each(|it| {
                    add(
                        &mut counts.calls,
                        it,
                        self.ranking.zone(it.row as usize),
                        weight,
                    )
                });
                for (fleet, in_time) in fleets.iter_mut().zip(&mut counts.in_time) {
                    let mut observe = |call: &Call, answer: &Answer| {
                        add(
                            in_time,
                            call,
                            answer.zone,
                            weight * f64::from(answer.is_in_time),
                        );
                    };
                    chunk
                        .iter()
                        .for_each(|call| _ = fleet.take(call, &mut observe));
                    if control.should_stop() {
                        return None;
                    }
                }
                control.tick();
            }
        }
        Some(counts)
    }
}
