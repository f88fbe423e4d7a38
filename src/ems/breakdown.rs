//! A plan's responses by priority and by district, and each site's workload.

use std::ops::Range;

use serde_json::{Map, Value, json};

use super::plan::Plan;
use super::scenario::{Scenario, weighted_mean};
use super::score::Shares;
use super::service::{Group, Tally};
use crate::model::{Control, Options};

/// Shares are listed for each whole minute up to this.
const LISTED_MINUTES: u32 = 30;

/// How some calls are answered. A response is the delay, the wait and the drive together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Responses {
    /// Of the priority or the district; empty for all calls.
    pub name: String,
    /// How many they are, on average over the day.
    pub calls_per_hour: f64,
    /// The share within the standard of its priority.
    pub in_time: f64,
    /// The lower end of that share's 95% interval, for the noise of simulating it.
    pub in_time_low: f64,
    /// Its upper end.
    pub in_time_high: f64,
    /// The mean response; `None` without calls, or where the queue grows without end.
    pub mean_minutes: Option<f64>,
    /// The response within which nine calls in ten are reached; `None` likewise.
    pub p90_minutes: Option<f64>,
    /// The shares that are reached within 1, 2, ..., 30 minutes.
    pub within_minutes: Vec<f64>,
    /// A priority's standard.
    pub standard_minutes: Option<f64>,
    /// The priority's target, or the floor for a district.
    pub target: Option<f64>,
    held_out_loss: f64,
}

/// What the vehicles of one site do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Workload {
    /// The site's id.
    pub site: String,
    /// The calls that they take, on average over the day.
    pub calls_per_hour: f64,
    /// The fraction of their time on duty that they are on a call. On the way back they are free.
    pub busy: f64,
}

/// The result of [`Plan::breakdown`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breakdown {
    /// All calls.
    pub all: Responses,
    /// Those with calls, the most urgent first; empty where the scenario has none.
    pub priorities: Vec<Responses>,
    /// Those with calls, in the order of the demand table.
    pub districts: Vec<Responses>,
    /// The sites in use.
    pub sites: Vec<Workload>,
}

impl Responses {
    fn set_share(&mut self, share: f64, margin: f64) {
        self.in_time = share;
        (self.in_time_low, self.in_time_high) =
            ((share - margin).max(0.0), (share + margin).min(1.0));
    }

    /// How far the share's interval reaches.
    pub(super) fn margin(&self) -> f64 {
        (self.in_time_high - self.in_time).max(self.in_time - self.in_time_low)
    }

    /// Whether the share, less any loss on held-out days, lies below the target.
    pub fn falls_short(&self) -> bool {
        self.target > Some((self.in_time - self.held_out_loss).max(0.0))
    }

    /// A district's shares by minute would only swell it.
    fn json(&self, is_whole: bool) -> Value {
        let mut keys = json!({
            "calls_per_hour": self.calls_per_hour,
            "in_time": self.in_time,
            "in_time_low": self.in_time_low,
            "in_time_high": self.in_time_high,
            "mean_minutes": self.mean_minutes,
            "p90_minutes": self.p90_minutes,
            "target": self.target,
        });
        if is_whole {
            keys["standard_minutes"] = self.standard_minutes.into();
            keys["within_minutes"] = self.within_minutes.clone().into();
        }
        keys
    }
}

impl Breakdown {
    /// From the calls of so many `hours`. `margins` are by group, and `vehicles` by period and site,
    /// for one period or for all.
    pub(super) fn new(
        scenario: &Scenario,
        tally: &Tally,
        hours: f64,
        margins: &[f64],
        vehicles: &[Vec<u32>],
    ) -> Self {
        let service = &scenario.service;
        let responses = |number: usize, name: &str| {
            let group: &Group = &tally.groups[number];
            let priority = number
                .checked_sub(1)
                .and_then(|it| service.priorities.get(it));
            let mut responses = Responses {
                name: name.into(),
                calls_per_hour: group.calls / hours,
                in_time: 0.0,
                in_time_low: 0.0,
                in_time_high: 0.0,
                mean_minutes: Some(group.minutes / group.calls).filter(|it| it.is_finite()),
                p90_minutes: group.quantile(0.9),
                within_minutes: (1..=LISTED_MINUTES)
                    .map(|it| group.within(it.into()))
                    .collect(),
                standard_minutes: priority.map(|it| it.standard_minutes),
                target: service.goal(number),
                held_out_loss: service.held_out_loss.unwrap_or(0.0),
            };
            responses.set_share(group.share(), margins.get(number).copied().unwrap_or(0.0));
            responses
        };
        let workload = |(site, id): (usize, &str)| {
            let on_duty = match vehicles {
                [period] => period[site].into(),
                _ => scenario.mean_over_time(vehicles.iter().map(|it| it[site].into())),
            };
            let [calls, minutes] = tally.sites[site];
            (on_duty > 0.0).then(|| Workload {
                site: id.into(),
                calls_per_hour: calls / hours,
                busy: (minutes / 60.0 / hours / on_duty).min(1.0),
            })
        };
        let priorities = (1..)
            .zip(&service.priorities)
            .filter(|_| service.has_priorities());
        let districts = (1 + service.priorities.len()..).zip(&scenario.districts.names);
        Self {
            all: responses(0, ""),
            priorities: priorities
                .map(|(number, it)| responses(number, &it.name))
                .collect(),
            districts: districts
                .map(|(number, name)| responses(number, name))
                .collect(),
            sites: scenario
                .site_places
                .all_ids()
                .enumerate()
                .filter_map(workload)
                .collect(),
        }
    }

    pub(super) fn without_idle_groups(mut self) -> Self {
        self.priorities.retain(|it| it.calls_per_hour > 0.0);
        self.districts.retain(|it| it.calls_per_hour > 0.0);
        self
    }

    /// The keys `response`, `priorities`, `districts` and `sites`.
    #[doc(hidden)]
    pub fn json(&self) -> Value {
        let by_name = |all: &[Responses], is_whole| -> Map<_, _> {
            all.iter()
                .map(|it| (it.name.clone(), it.json(is_whole)))
                .collect()
        };
        let site = |it: &Workload| {
            (
                it.site.clone(),
                json!({"calls_per_hour": it.calls_per_hour, "busy": it.busy}),
            )
        };
        json!({
            "response": self.all.json(true),
            "priorities": by_name(&self.priorities, true),
            "districts": by_name(&self.districts, false),
            "sites": self.sites.iter().map(site).collect::<Map<_, _>>(),
        })
    }
}

impl Plan<'_> {
    /// The plan's responses by priority and by district, and each site's workload, over the day.
    /// The first call may simulate it, on one thread, which takes a fraction of a second.
    pub fn breakdown(&self) -> Breakdown {
        let options = Options {
            threads: Some(1),
            ..Options::default()
        };
        self.breakdown_with(&options)
    }

    /// As [`Self::breakdown`], on the seed and threads of `options`.
    #[doc(hidden)]
    pub fn breakdown_with(&self, options: &Options) -> Breakdown {
        self.breakdown_in(0..self.vehicles.len(), None, options)
    }

    /// Of one period or of all. Their `shares` save scoring the whole plan.
    pub(super) fn breakdown_in(
        &self,
        span: Range<usize>,
        shares: Option<Shares>,
        options: &Options,
    ) -> Breakdown {
        let (scenario, control) = (self.scenario, Control::new(options));
        let (forecasts, periods) = (
            self.forecasts(options.seed, &control),
            &scenario.periods[span.clone()],
        );
        let measured = control.map(span.len(), |it| {
            forecasts[span.start + it].measured(scenario, &self.vehicles[span.start + it], &control)
        });
        let (mut tally, mut squares) = (Tally::new(scenario), vec![0.0; scenario.group_count()]);
        for (period, measured) in periods.iter().zip(measured) {
            let weight = period.calls_a_day() / measured.tally.groups[0].calls.max(1.0);
            tally.absorb(&measured.tally, weight);
            for (group, square) in squares.iter_mut().enumerate() {
                *square +=
                    (weight * measured.tally.groups[group].calls * measured.margin(group)).powi(2);
            }
        }
        let margins = squares
            .iter()
            .zip(&tally.groups)
            .map(|(it, group)| it.sqrt() / group.calls.max(f64::MIN_POSITIVE));
        let hours = periods.iter().map(|it| it.hours).sum();
        let mut breakdown = Breakdown::new(
            scenario,
            &tally,
            hours,
            &margins.collect::<Vec<_>>(),
            &self.vehicles[span.clone()],
        );
        if !scenario.service.is_detailed() {
            self.take_forecast_shares(
                &mut breakdown,
                span,
                shares.unwrap_or_else(|| self.score().shares),
            );
        }
        breakdown.without_idle_groups()
    }

    /// The hypercube's shares are finer than any run's, and are those shown everywhere else.
    fn take_forecast_shares(&self, breakdown: &mut Breakdown, span: Range<usize>, shares: Shares) {
        let (scenario, periods) = (self.scenario, &self.scenario.periods[span.clone()]);
        let margin =
            (shares.in_time_high - shares.in_time).max(shares.in_time - shares.in_time_low);
        for responses in breakdown.priorities.iter_mut().chain([&mut breakdown.all]) {
            responses.set_share(shares.in_time, margin);
        }
        let mut parts = vec![Vec::new(); breakdown.districts.len()];
        for (number, period) in span
            .zip(periods)
            .filter(|_| !scenario.districts.names.is_empty())
        {
            for (zone, chance) in self.zones(number) {
                let district = scenario.districts.of(zone.demand.zone);
                district.inspect(|&it| parts[it].push((zone.demand.calls * period.hours, chance)));
            }
        }
        let hours: f64 = periods.iter().map(|it| it.hours).sum();
        let all: f64 = periods.iter().map(|it| it.calls_a_day()).sum();
        for (district, parts) in breakdown.districts.iter_mut().zip(parts) {
            let calls: f64 = parts.iter().map(|it| it.0).sum();
            district.calls_per_hour = calls / hours;
            // Districts are busy nearly independently, so the whole's noise is a mean of theirs.
            let margin = margin * (all / calls.max(f64::MIN_POSITIVE)).sqrt();
            district.set_share(weighted_mean(parts.into_iter()), margin);
        }
    }
}
