//! What a plan achieves, worked out zone by zone from the scenario. It takes the same
//! weights, levels and reach as the merged programs but none of their merging, so it also
//! checks what the engine says of them.

use super::cover::Standard;
use super::plan::{Plan, moves_between};
use super::scenario::{Demand, Scenario};

/// Shares of calls, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shares {
    /// Calls with a vehicle stationed in reach.
    pub in_reach: f64,
    /// Calls with all the vehicles that their zone needs in reach.
    pub full_cover: f64,
    /// Calls expected to find a free vehicle in reach, and so be answered in time.
    pub in_time: f64,
}

/// A plan's figures in one period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodScore {
    /// The period's name.
    pub name: String,
    /// The vehicles on duty.
    pub fleet: u32,
    /// The vehicles that the plan places.
    pub placed: u32,
    /// Calls an hour in all zones.
    pub calls_per_hour: f64,
    /// The fraction of its time that a vehicle is on a call.
    pub busy: f64,
    /// The vehicles a zone needs in reach, unless it has its own `required`.
    pub level: u32,
    /// The model's objective: calls an hour that are late for lack of cover.
    pub objective: f64,
    /// Shares of this period's calls.
    pub shares: Shares,
}

/// A plan's figures over the day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The sum of the periods' objectives.
    pub objective: f64,
    /// Shares of all calls, taking the periods as equally long.
    pub shares: Shares,
    /// Changes of site in a day, the step from the last period to the first included.
    pub moves: u64,
    /// The periods, in order.
    pub periods: Vec<PeriodScore>,
}

/// How one zone is served in one period.
#[derive(Clone, Copy)]
pub(super) struct Service {
    pub demand: Demand,
    pub in_reach: u32,
    pub level: u32,
    pub in_time: f64,
    pub objective: f64,
}

/// The service of each zone that is in `period`.
pub(super) fn services<'a>(
    scenario: &'a Scenario,
    period: usize,
    fleet: u32,
    vehicles: &[u32],
) -> impl Iterator<Item = Service> + use<'a> {
    let standard = Standard::new(scenario, period, fleet);
    let by_class = scenario.reach.vehicles_in_reach(vehicles);
    scenario.periods[period].demand.iter().map(move |&demand| {
        let in_reach = by_class[scenario.reach.class_of(demand.zone)];
        let level = standard.level_of(&demand);
        Service {
            demand,
            in_reach,
            level,
            in_time: standard.weight_between(0, in_reach),
            objective: demand.calls * standard.weight_between(in_reach, level),
        }
    })
}

impl Shares {
    fn add(&mut self, other: Self, weight: f64) {
        self.in_reach += weight * other.in_reach;
        self.full_cover += weight * other.full_cover;
        self.in_time += weight * other.in_time;
    }

    /// The mean of `parts` by their calls. Where there is no call, none is missed.
    fn mean(parts: impl Iterator<Item = (Self, f64)>) -> Self {
        let (mut sum, mut calls) = (Self::default(), 0.0);
        for (shares, weight) in parts {
            sum.add(shares, weight);
            calls += weight;
        }
        let share = |part: f64| {
            if calls > 0.0 {
                (part / calls).min(1.0)
            } else {
                1.0
            }
        };
        Self {
            in_reach: share(sum.in_reach),
            full_cover: share(sum.full_cover),
            in_time: share(sum.in_time),
        }
    }

    pub(super) fn of_periods<'a>(periods: impl Iterator<Item = &'a PeriodScore>) -> Self {
        Self::mean(periods.map(|period| (period.shares, period.calls_per_hour)))
    }
}

impl PeriodScore {
    pub(super) fn new(scenario: &Scenario, period: usize, fleet: u32, vehicles: &[u32]) -> Self {
        let mut objective = 0.0;
        let shares = Shares::mean(services(scenario, period, fleet, vehicles).map(|zone| {
            objective += zone.objective;
            let shares = Shares {
                in_reach: f64::from(zone.in_reach > 0),
                full_cover: f64::from(zone.in_reach >= zone.level),
                in_time: zone.in_time,
            };
            (shares, zone.demand.calls)
        }));
        let Standard { busy, level, .. } = Standard::new(scenario, period, fleet);
        Self {
            name: scenario.periods[period].name.clone(),
            fleet,
            placed: (vehicles.iter()).fold(0, |sum, &count| count.saturating_add(sum)),
            calls_per_hour: scenario.periods[period].calls,
            busy,
            level,
            objective,
            shares,
        }
    }
}

impl Plan<'_> {
    /// The plan's figures.
    pub fn score(&self) -> Score {
        let score = |(period, vehicles): (usize, &Vec<u32>)| {
            PeriodScore::new(self.scenario, period, self.fleets[period], vehicles)
        };
        let periods: Vec<_> = self.vehicles.iter().enumerate().map(score).collect();
        let steps = (self.vehicles.iter()).zip(self.vehicles.iter().cycle().skip(1));
        Score {
            objective: periods.iter().map(|period| period.objective).sum(),
            shares: Shares::of_periods(periods.iter()),
            moves: steps.map(|(now, next)| moves_between(now, next)).sum(),
            periods,
        }
    }

    pub(super) fn services(&self, period: usize) -> impl Iterator<Item = Service> {
        services(
            self.scenario,
            period,
            self.fleets[period],
            &self.vehicles[period],
        )
    }
}
