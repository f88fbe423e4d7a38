//! The share of one period's calls that a deployment answers in time, zone by zone.
//!
//! A call that finds a free vehicle is in time if one in reach is free. A call that waits gets
//! whichever vehicle returns at its turn, each as likely as another, after an exponential wait.
//! A detailed service has no such formula, and is [measured](super::measure).

use std::sync::OnceLock;

use fastrand::Rng;

use super::calls::Calls;
use super::hypercube;
use super::measure::{Gauge, Measured, RUNS};
use super::sampling::{Sampler, Snapshots};
use crate::ems::queue::Queue;
use crate::ems::scenario::{Objective, Scenario, placed, weighted_mean};
use crate::model::{Control, Phase};

/// Batches are independent, and their spread gives the error.
const LEAST_BATCHES: usize = 16;
const MOST_BATCHES_AT_ONCE: usize = 64;
/// Student's t at 97.5% for the least number of batches, and a little more because sampling
/// tends to stop where their spread happens to be low.
pub(super) const STUDENT_T: f64 = 2.25;
/// The steps after which a forecast in a hurry makes do with a wider interval.
const HURRIED_STEPS: usize = 20_000_000;
/// The standard errors of a whole day's share: the usual one, and one that is quick to reach.
const FINE: f64 = 1.5e-4;
const ROUGH: f64 = 4e-4;
/// A period's own share is never rougher than this.
const ROUGHEST: f64 = 6e-4;
/// Call by call, a share costs far more: the standard errors for a day, as above.
const DETAILED: (f64, f64) = (4e-4, 2e-3);
/// Past this many runs a share that is still rough stays so, as near an overload.
const MOST_RUNS: usize = 2000;
/// The hypercube's responses and workloads come from this many runs, over so many zones.
const RESPONSE_RUNS: usize = 8;
const RESPONSE_ZONES: usize = 20_000;
/// Waits that are this rare cannot show in a share.
const RARE: f64 = 1e-10;
/// Waits that are this rare do not tell one site from another.
const SELDOM: f64 = 1e-4;

/// Standard errors of a share.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Precision {
    /// Sampling goes on until this is reached, while there is time.
    pub wanted: f64,
    /// It goes on until this is reached in any case, unless that takes very long.
    pub needed: f64,
}

impl Precision {
    /// For one period of the scenario. The covering program is solved in moments, so its plans
    /// get the quick forecast.
    pub fn standard(scenario: &Scenario, objective: Objective) -> Self {
        let of_period = |day: f64| (day * (scenario.periods.len() as f64).sqrt()).min(ROUGHEST);
        let (wanted, needed) = match scenario.service.is_detailed() {
            true => (
                DETAILED.0 * (scenario.periods.len() as f64).sqrt().min(3.0),
                DETAILED.1,
            ),
            false => (of_period(FINE), of_period(ROUGH)),
        };
        let precision = Self { wanted, needed };
        match objective {
            Objective::InTime => precision,
            Objective::Cover => precision.rough(),
        }
    }

    pub fn rough(self) -> Self {
        let wanted = self.needed;
        Self { wanted, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::ems) struct Forecast {
    pub period: usize,
    pub share: f64,
    /// Half the width of its 95% interval.
    pub margin: f64,
    queue: Queue,
    /// By class: the chance of a free vehicle in reach, for a call that does not wait.
    availability: Vec<f32>,
    seed: u64,
    /// A detailed service has this from the start.
    measured: OnceLock<Measured>,
    /// In a detailed service, by zone: the chance that its call is in time.
    probed: OnceLock<Vec<f32>>,
}

impl Forecast {
    /// What solving the equations may leave, with room to spare.
    pub const EXACT_MARGIN: f64 = 1e-9;

    /// `seed` picks the calls, where any are needed. No search draws the same.
    pub fn new(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        precision: Precision,
        seed: u64,
        control: &Control,
    ) -> Self {
        control.timed(Phase::Forecast, || {
            let forecast = match scenario.service.is_detailed() {
                true => Self::simulated(scenario, calls, vehicles, precision, seed, control),
                false => Self::exact(scenario, calls, vehicles, control).unwrap_or_else(|| {
                    Self::sampled(scenario, calls, vehicles, precision, seed, control)
                }),
            };
            Self { seed, ..forecast }
        })
    }

    fn simulated(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        precision: Precision,
        seed: u64,
        control: &Control,
    ) -> Self {
        let gauge = Gauge::new(scenario, calls, vehicles, control);
        let (mut measured, mut seeds) = (Measured::new(scenario), seeds(seed, calls.period));
        loop {
            gauge.add_runs(&mut measured, RUNS, &mut seeds, control);
            let (error, runs) = (measured.error(0), measured.run_count());
            let will_do = error <= precision.needed || runs >= 4 * RUNS;
            let is_hurried = control.should_stop() || precision.wanted >= precision.needed;
            if error <= precision.wanted
                || is_hurried && will_do
                || measured.is_overloaded()
                || runs >= MOST_RUNS
            {
                break;
            }
        }
        Self::of_measured(scenario, calls.period, placed(vehicles), measured, seed)
    }

    /// For a detailed service.
    pub fn of_measured(
        scenario: &Scenario,
        period: usize,
        placed: u32,
        measured: Measured,
        seed: u64,
    ) -> Self {
        Self {
            period,
            share: measured.tally.groups[0].share(),
            margin: measured.margin(0).max(Self::EXACT_MARGIN),
            queue: scenario.queue(period, placed),
            availability: Vec::new(),
            seed,
            measured: measured.into(),
            probed: OnceLock::new(),
        }
    }

    /// The service call by call. `vehicles` are those forecast.
    pub fn measured(&self, scenario: &Scenario, vehicles: &[u32], control: &Control) -> &Measured {
        self.measured.get_or_init(|| {
            let (mut seeds, control) = (seeds(self.seed, self.period), control.with_threads(1));
            let calls = Calls::of_period(scenario, self.period).thinned(RESPONSE_ZONES, &mut seeds);
            let gauge = Gauge::new(scenario, &calls, vehicles, &control);
            let mut measured = Measured::new(scenario);
            // A large fleet's runs are long, and many periods make up for few runs.
            let runs = RESPONSE_RUNS
                / scenario
                    .periods
                    .len()
                    .max(1 + self.queue.load as usize / 500);
            gauge.add_runs(&mut measured, runs.max(1), &mut seeds, &control);
            measured
        })
    }

    /// In a detailed service: what was measured.
    pub fn detail(&self) -> Option<&Measured> {
        self.measured.get().filter(|_| self.availability.is_empty())
    }

    /// By group: the share in time over the periods of these forecasts, less so many times its
    /// margin. The hypercube has only the group of all calls, and that of its one priority.
    pub fn group_shares(scenario: &Scenario, forecasts: &[&Self], margins: f64) -> Vec<f64> {
        let of_group = |group: usize| {
            let parts = forecasts.iter().map(|it| {
                let calls = scenario.periods[it.period].calls_a_day();
                it.detail()
                    .map_or((calls, it.share, it.margin), |measured| {
                        let (all, own) = (&measured.tally.groups[0], &measured.tally.groups[group]);
                        (
                            calls * own.calls / all.calls.max(1.0),
                            own.share(),
                            measured.margin(group),
                        )
                    })
            });
            let (share, margin) = combined(parts);
            share - margins * margin
        };
        let count = if scenario.service.is_detailed() {
            scenario.group_count()
        } else {
            2
        };
        (0..count).map(of_group).collect()
    }

    /// Of the hypercube. `None` where the equations are too many to solve.
    pub fn exact(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        control: &Control,
    ) -> Option<Self> {
        let queue = scenario.queue(calls.period, placed(vehicles));
        let availability = if queue.load == 0.0 || calls.zones.is_empty() || queue.free[0] == 1.0 {
            let in_reach = scenario.reach.vehicles_in_reach(vehicles).into_iter();
            in_reach.map(|count| f64::from(count > 0)).collect()
        } else {
            hypercube::availability(scenario, calls, vehicles, &queue, control)?
        };
        Some(Self::with(scenario, calls, vehicles, queue, &availability))
    }

    pub(super) fn sampled(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        precision: Precision,
        seed: u64,
        control: &Control,
    ) -> Self {
        let queue = scenario.queue(calls.period, placed(vehicles));
        let sampler = Sampler::new(scenario, calls, vehicles, queue.load, control);
        // By group: its share of all calls, less those that wait.
        let mut weights = vec![0.0; sampler.group_count()];
        let scale = (1.0 - queue.free[0]) / calls.total();
        for (zone, rate) in calls.iter() {
            weights[sampler.group_of(scenario.reach.class_of(zone))] += rate * scale;
        }
        let mut seeds = seeds(seed, calls.period);
        let (mut seen, mut shares) = (Snapshots::default(), Vec::new());
        let mut more = LEAST_BATCHES;
        let error = loop {
            for batch in sampler.batches(more, &mut seeds, control) {
                let covered = batch.covered.iter().zip(&weights);
                let covered: f64 = covered.map(|(&count, weight)| count as f64 * weight).sum();
                shares.push(covered / batch.count as f64);
                seen.add(&batch);
            }
            let count = shares.len() as f64;
            let mean = shares.iter().sum::<f64>() / count;
            let squares: f64 = shares.iter().map(|share| (share - mean).powi(2)).sum();
            // Where all snapshots fared alike, one more that did not would have been no surprise.
            let error = (squares / (count * (count - 1.0)))
                .sqrt()
                .max(1.0 / seen.count as f64);
            let is_hurried = control.should_stop() || precision.wanted >= precision.needed;
            let will_do = error <= precision.needed || sampler.steps_of(&seen) >= HURRIED_STEPS;
            if error <= precision.wanted || (is_hurried && will_do) {
                break error;
            }
            let lacking = count * ((error / precision.wanted).powi(2) - 1.0);
            more = (lacking as usize).clamp(2, MOST_BATCHES_AT_ONCE.min(shares.len() / 2));
            more = more.next_multiple_of(2);
        };
        let chance = |class| sampler.availability(&seen, class);
        let availability: Vec<_> = (0..scenario.reach.class_count()).map(chance).collect();
        Self {
            margin: STUDENT_T * error,
            ..Self::with(scenario, calls, vehicles, queue, &availability)
        }
    }

    fn with(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        queue: Queue,
        availability: &[f64],
    ) -> Self {
        let in_time = calls.iter().map(|(zone, rate)| {
            let available = availability[scenario.reach.class_of(zone)];
            rate * chance(scenario, &queue, vehicles, zone, available)
        });
        Self {
            period: calls.period,
            // Where there is no call, none is late.
            share: match calls.zones.is_empty() {
                true => 1.0,
                false => (in_time.sum::<f64>() / calls.total()).clamp(0.0, 1.0),
            },
            margin: Self::EXACT_MARGIN,
            availability: availability.iter().map(|&it| it as f32).collect(),
            queue,
            seed: 0,
            measured: OnceLock::new(),
            probed: OnceLock::new(),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.margin <= Self::EXACT_MARGIN
    }

    /// The standard error of a share that was sampled.
    pub fn error(&self) -> f64 {
        self.margin / STUDENT_T
    }

    /// The chance that a call from `zone` is in time. `vehicles` are those forecast.
    pub fn of_zone(&self, scenario: &Scenario, vehicles: &[u32], zone: u32) -> f64 {
        if scenario.service.is_detailed() {
            return self.probed.get_or_init(|| self.probe(scenario, vehicles))[zone as usize]
                .into();
        }
        let available = self.availability[scenario.reach.class_of(zone)];
        chance(scenario, &self.queue, vehicles, zone, available.into())
    }

    fn probe(&self, scenario: &Scenario, vehicles: &[u32]) -> Vec<f32> {
        let period = &scenario.periods[self.period];
        // A period without calls is taken to have very few.
        let least = if period.calls > 0.0 { 0.0 } else { 1e-9 };
        let calls = Calls::new(
            self.period,
            period
                .demand
                .iter()
                .map(|it| (it.zone, it.calls.max(least))),
        );
        let gauge = Gauge::new(
            scenario,
            &calls,
            vehicles,
            &Control::default().with_threads(1),
        );
        let mut by_zone = vec![0.0; scenario.zones.count()];
        let chances = gauge.probe(calls.zones.len(), self.seed);
        (calls.zones.iter().zip(chances)).for_each(|(&zone, it)| by_zone[zone as usize] = it);
        by_zone
    }
}

fn seeds(seed: u64, period: usize) -> Rng {
    Rng::with_seed(seed ^ (period as u64) << 32).fork()
}

/// The share in time and its margin over periods that were forecast apart, given each one's
/// weight, share and margin.
pub(in crate::ems) fn combined(
    periods: impl Iterator<Item = (f64, f64, f64)> + Clone,
) -> (f64, f64) {
    let total: f64 = periods.clone().map(|it| it.0).sum();
    let squares = periods.clone().map(|it| (it.0 * it.2).powi(2));
    let margin = squares.sum::<f64>().sqrt() / total.max(f64::MIN_POSITIVE);
    (weighted_mean(periods.map(|it| (it.0, it.1))), margin)
}

fn chance(scenario: &Scenario, queue: &Queue, vehicles: &[u32], zone: u32, available: f64) -> f64 {
    let waits = queue.free[0];
    let mut after_wait = 0.0;
    if waits > RARE {
        for &site in scenario.reach.sites(scenario.reach.class_of(zone)) {
            if let count @ 1.. = vehicles[site as usize] {
                let spare = scenario.reach_minutes - scenario.minutes(site, zone);
                after_wait += f64::from(count) / f64::from(queue.placed) * queue.ends_within(spare);
            }
        }
    }
    (1.0 - waits) * available + waits * after_wait
}

/// By site: the share of waiting calls that would be in time if its vehicle took them all.
/// `None` where calls seldom wait.
pub(in crate::ems) fn after_wait(
    scenario: &Scenario,
    calls: &Calls,
    queue: &Queue,
) -> Option<Vec<f64>> {
    (queue.free[0] > SELDOM).then(|| {
        let (mut shares, total) = (vec![0.0; scenario.sites.len()], calls.total());
        for (zone, rate) in calls.iter() {
            for &site in scenario.reach.sites(scenario.reach.class_of(zone)) {
                let spare = scenario.reach_minutes - scenario.minutes(site, zone);
                shares[site as usize] += rate / total * queue.ends_within(spare);
            }
        }
        shares
    })
}
