//! What a plan achieves, zone by zone and over the day.
//!
//! Only the vehicles that a plan places count. The covering objective takes the same weights,
//! levels and reach as the merged programs but none of their merging, so it also checks what the
//! engine says of them.

use std::sync::Arc;

use super::cover::Standard;
use super::plan::{Plan, moves_between};
use super::queue;
use super::scenario::{Demand, Objective, Scenario, placed, weighted_mean};
use super::service::{Calls, Forecast, Precision, combined};
use crate::model::{Control, Options};

/// Shares of calls, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shares {
    /// Calls with a vehicle stationed in reach.
    pub in_reach: f64,
    /// Calls with all the vehicles that their zone needs in reach.
    pub full_cover: f64,
    /// Calls that the service answers in time: their delay, wait and drive together are within
    /// the standard of their priority.
    pub in_time: f64,
    /// The lower end of the 95% interval of `in_time`, for the noise of simulating it.
    pub in_time_low: f64,
    /// Its upper end.
    pub in_time_high: f64,
}

/// A plan's figures in one period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodScore {
    /// The period's name.
    pub name: String,
    /// Its length, by which it weighs in the day's figures.
    pub hours: f64,
    /// The vehicles on duty.
    pub fleet: u32,
    /// The vehicles that the plan places. Only they take calls.
    pub placed: u32,
    /// Calls an hour in all zones.
    pub calls_per_hour: f64,
    /// The fraction of its time that a placed vehicle is on a call, on average.
    pub busy: f64,
    /// The vehicles a zone needs in reach, unless it has its own `required`.
    pub level: u32,
    /// Late calls an hour; under the objective `cover`, the covering program's objective.
    pub objective: f64,
    /// Shares of this period's calls.
    pub shares: Shares,
    /// Half the width of the interval, before it is cut off at 0 and 1.
    margin: f64,
}

/// A plan's figures over the day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// Late calls an hour, on average over the day; under the objective `cover`, the sum of the
    /// periods' objectives.
    pub objective: f64,
    /// Shares of all calls.
    pub shares: Shares,
    /// Changes of site in a day, the step from the last period to the first included.
    pub moves: u64,
    /// The periods, in order.
    pub periods: Vec<PeriodScore>,
}

/// How one zone is covered in one period.
#[derive(Clone, Copy)]
pub(super) struct Backup {
    pub demand: Demand,
    pub in_reach: u32,
    pub level: u32,
}

/// The backup of each zone that is in `period`.
pub(super) fn backups<'a>(
    scenario: &'a Scenario,
    period: usize,
    vehicles: &[u32],
) -> impl Iterator<Item = Backup> + use<'a> {
    let level = level(scenario, period, placed(vehicles));
    let by_class = scenario.reach.vehicles_in_reach(vehicles);
    (scenario.periods[period].demand.iter()).map(move |&demand| Backup {
        demand,
        in_reach: by_class[scenario.reach.class_of(demand.zone)],
        level: demand.required.unwrap_or(level),
    })
}

fn level(scenario: &Scenario, period: usize, placed: u32) -> u32 {
    let (fleet, busy) = (placed.max(1), scenario.busy(period, placed.max(1)));
    match queue::is_overloaded(busy) {
        true => fleet,
        false => queue::level(fleet, busy, scenario.reliability),
    }
}

/// The covering program's objective for one period.
pub(super) fn cover_objective(
    scenario: &Scenario,
    period: usize,
    fleet: u32,
    vehicles: &[u32],
) -> f64 {
    let standard = Standard::new(scenario, period, fleet);
    let lack =
        |zone: Backup| standard.weight_between(zone.in_reach, standard.level_of(&zone.demand));
    backups(scenario, period, vehicles).fold(0.0, |sum, zone| sum + zone.demand.calls * lack(zone))
}

impl Shares {
    fn new(in_reach: f64, full_cover: f64, (in_time, margin): (f64, f64)) -> Self {
        Self {
            in_reach,
            full_cover,
            in_time,
            in_time_low: (in_time - margin).max(0.0),
            in_time_high: (in_time + margin).min(1.0),
        }
    }

    pub(super) fn of_periods<'a>(periods: impl Iterator<Item = &'a PeriodScore> + Clone) -> Self {
        let mean = |share: fn(Self) -> f64| {
            PeriodScore::mean(periods.clone().map(|period| (period, share(period.shares))))
        };
        let in_time = periods
            .clone()
            .map(|it| (it.weight(), it.shares.in_time, it.margin));
        Self::new(
            mean(|it| it.in_reach),
            mean(|it| it.full_cover),
            combined(in_time),
        )
    }
}

impl PeriodScore {
    pub(super) fn new(
        scenario: &Scenario,
        objective: Objective,
        fleet: u32,
        vehicles: &[u32],
        forecast: &Forecast,
    ) -> Self {
        let (number, placed) = (forecast.period, placed(vehicles));
        let period = &scenario.periods[number];
        let zones: Vec<_> = backups(scenario, number, vehicles).collect();
        let share = |has: fn(&Backup) -> bool| {
            weighted_mean(zones.iter().map(|it| (it.demand.calls, f64::from(has(it)))))
        };
        let in_reach = share(|it| it.in_reach > 0);
        let full_cover = share(|it| it.in_reach >= it.level);
        Self {
            name: period.name.clone(),
            hours: period.hours,
            fleet,
            placed,
            calls_per_hour: period.calls,
            busy: (forecast.detail())
                .map_or(scenario.busy(number, placed.max(1)), |it| {
                    it.load() / f64::from(placed.max(1))
                })
                .min(1.0),
            level: level(scenario, number, placed),
            objective: match objective {
                Objective::InTime => period.calls * (1.0 - forecast.share),
                Objective::Cover => cover_objective(scenario, number, fleet, vehicles),
            },
            shares: Shares::new(in_reach, full_cover, (forecast.share, forecast.margin)),
            margin: forecast.margin,
        }
    }

    fn weight(&self) -> f64 {
        self.calls_per_hour * self.hours
    }

    /// The mean of a share over all the calls of these periods.
    pub(super) fn mean<'a>(shares: impl Iterator<Item = (&'a Self, f64)>) -> f64 {
        weighted_mean(shares.map(|(period, share)| (period.weight(), share)))
    }
}

impl Plan<'_> {
    /// The plan's figures. The first call on a plan that was read or passed on during a search
    /// simulates it, on one thread, which takes a fraction of a second.
    pub fn score(&self) -> Score {
        let score = |(period, forecast): (usize, &Arc<Forecast>)| {
            let (fleet, vehicles) = (self.fleets[period], &self.vehicles[period]);
            PeriodScore::new(self.scenario, self.objective, fleet, vehicles, forecast)
        };
        let periods: Vec<_> = self.own_forecasts().iter().enumerate().map(score).collect();
        let steps = (self.vehicles.iter()).zip(self.vehicles.iter().cycle().skip(1));
        Score {
            objective: self.over_the_day(periods.iter().map(|period| period.objective)),
            shares: Shares::of_periods(periods.iter()),
            moves: steps.map(|(now, next)| moves_between(now, next)).sum(),
            periods,
        }
    }

    /// As [`Self::score`], simulating on the seed and threads of `options` if it has to.
    #[doc(hidden)]
    pub fn score_with(&self, options: &Options) -> Score {
        self.forecasts(options.seed, &Control::new(options));
        self.score()
    }

    /// The day's objective, from that of each period.
    pub(super) fn over_the_day(&self, objectives: impl Iterator<Item = f64>) -> f64 {
        match self.objective {
            Objective::InTime => self.scenario.mean_over_time(objectives),
            Objective::Cover => objectives.sum(),
        }
    }

    /// By period. They are made once, by whoever asks first.
    pub(super) fn forecasts(&self, seed: u64, control: &Control) -> &[Arc<Forecast>] {
        self.forecasts.get_or_init(|| {
            let (scenario, periods) = (self.scenario, self.vehicles.iter().enumerate());
            let precision = Precision::standard(scenario, self.objective);
            let forecast = |(period, vehicles): (usize, &Vec<u32>)| {
                let calls = Calls::of_period(scenario, period);
                Forecast::new(scenario, &calls, vehicles, precision, seed, control)
            };
            periods.map(forecast).map(Arc::new).collect()
        })
    }

    pub(super) fn own_forecasts(&self) -> &[Arc<Forecast>] {
        let options = Options {
            threads: Some(1),
            ..Options::default()
        };
        self.forecasts(options.seed, &Control::new(&options))
    }

    /// Each zone of the period, with the chance that its call is in time.
    pub(super) fn zones(&self, period: usize) -> impl Iterator<Item = (Backup, f64)> {
        let (forecast, vehicles) = (&self.own_forecasts()[period], &self.vehicles[period]);
        let in_time = |it: Backup| forecast.of_zone(self.scenario, vehicles, it.demand.zone);
        backups(self.scenario, period, vehicles).map(move |zone| (zone, in_time(zone)))
    }
}
