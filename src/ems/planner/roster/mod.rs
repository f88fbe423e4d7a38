//! Rosters: how many crews work each shift, and where.
//!
//! The shifts cut the week into *watches*, in each of which the same ones are on duty.
//!
//! | Module | Gives |
//! |---|---|
//! | [`curves`] | each watch's share against its fleet |
//! | [`counts`] | each shift's crews, from an integer program over those |
//! | [`week`] | a roster's true share, from whole weeks |
//! | [`search`] | the two in turn |
//! | [`file`] | a roster read and written |

mod curves;
mod week;

mod counts;
mod search;

mod file;

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::Outcome;
use super::in_time::Posting;
use super::job::Task;
use crate::ems::plan::Plan;
use crate::ems::scenario::{Objective, Scenario, Timetable, placed};
use crate::ems::service::{Forecast, Measured};
use crate::ems::shifts::{Shift, Shifts, Watch};
use crate::ems::table::listing;
use crate::model::{Control, Error, Options, Result, Solution, Status};
use counts::Counting;
use search::{Search, total};
use week::Week;

/// By shift, then by site.
type Crews = Vec<Vec<u32>>;
/// What one crew of a shift counts for in a week.
type Price = fn(&Shift) -> f64;

/// The parts of the time left for the frontiers, for staffing each busiest hour, and for the search.
const CURVES_TIME: f64 = 0.2;
const BUSIEST_TIME: f64 = 0.15;
const SEARCH_TIME: f64 = 0.9;
/// The standard error of the share that is printed, and the most runs for it.
const ERROR: f64 = 3e-4;
const MOST_RUNS: usize = 512;

/// What a roster is chosen for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Aim {
    /// The least cost, or crew-hours where the shifts have no cost, for this share in time and
    /// the scenario's own targets and floor.
    Target(f64),
    /// The best service for so many crew-hours a week.
    CrewHours(f64),
    /// The best service for this cost a week.
    Cost(f64),
}

impl Aim {
    fn budget(self) -> Option<(Price, f64)> {
        match self {
            Self::Target(_) => None,
            Self::CrewHours(hours) => Some((Shift::crew_hours, hours)),
            Self::Cost(cost) => Some((Shift::weekly_cost, cost)),
        }
    }
}

/// The crews of each shift at each site, and how whole weeks go with them.
#[derive(Clone, Debug)]
pub struct Roster {
    pub(in crate::ems) shifts: Shifts,
    pub(in crate::ems) crews: Crews,
    /// `None` for one that was read.
    pub(in crate::ems) aim: Option<Aim>,
    /// Its periods are the watches.
    scenario: Scenario,
    vehicles: Vec<Vec<u32>>,
    forecasts: Vec<Arc<Forecast>>,
    is_met: bool,
    /// Time ran out before any other roster was tried.
    pub(in crate::ems) is_hurried: bool,
    busiest_hours: Option<f64>,
    effort: Solution,
}

fn check(scenario: &Scenario) -> Result<()> {
    let cause = if scenario.fixed_busy > Some(0.0) {
        "a roster changes how busy the vehicles are, so it needs `service_minutes` or `call` in place of `busy`".into()
    } else if !Timetable::new(scenario).is_from_names {
        format!(
            "a roster needs to know when each period is, but {} do not say; name them as `22-06` or `Mon-Fri 08-16`, so that they fill the week",
            listing(scenario.periods())
        )
    } else {
        return Ok(());
    };
    Err(Error::Invalid(cause))
}

/// The scenario with a period for each watch, made of those that `choose` takes of its own.
fn by_watch(
    scenario: &Scenario,
    watches: &[Watch],
    choose: impl Fn(Vec<(usize, f64)>) -> Vec<(usize, f64)>,
) -> Scenario {
    let parts: Vec<_> = watches
        .iter()
        .map(|it| (it.name(), choose(it.periods(scenario))))
        .collect();
    let mut scenario = scenario.with_periods(&parts);
    scenario.objective = Some(Objective::InTime);
    scenario
}

/// Chooses how many crews work each shift, and where. The scenario's `vehicles` play no part.
///
/// # Errors
/// [`Error::Invalid`] for an aim that is no share or no budget, a budget or sites too small to keep
/// up with the calls, periods whose names do not give their times, or a scenario with `busy`.
pub fn roster(scenario: &Scenario, shifts: &Shifts, aim: Aim, options: &Options) -> Result<Roster> {
    check(scenario)?;
    match aim {
        Aim::Cost(_) if shifts.all.iter().all(|it| it.cost.is_none()) => {
            return Err(Error::Invalid(
                "a budget needs a `cost` column in the shifts; without one, give crew-hours".into(),
            ));
        }
        Aim::Target(share) if share > 0.0 && share <= 1.0 => {}
        Aim::CrewHours(budget) | Aim::Cost(budget) if budget > 0.0 && budget.is_finite() => {}
        _ => {
            return Err(Error::Invalid(
                "a target must be a share, such as 0.9, and a budget above 0".into(),
            ));
        }
    }
    let watches = shifts.watches();
    let merged = by_watch(scenario, &watches, |parts| parts);
    let task = Task::new(&merged, options)?;
    let (periods, room) = (0..watches.len(), merged.most_placed());
    let floors: Vec<_> = periods.map(|it| curves::least_fleet(&task, it)).collect();
    let cheapest_hour = |price: Price| {
        shifts
            .all
            .iter()
            .map(|it| price(it) / it.crew_hours())
            .fold(f64::MAX, f64::min)
    };
    let is_ample = |fleet: u32, share: f64| match (aim, aim.budget()) {
        (_, Some((price, budget))) => {
            f64::from(fleet) > 2.0 + 2.0 * budget / cheapest_hour(price) / 168.0
        }
        (Aim::Target(target), _) => {
            share > f64::midpoint(target, 1.0) && !scenario.service.has_goals()
        }
        _ => true,
    };
    let mut counting = Counting {
        shifts: &shifts.all,
        watches: &watches,
        curves: Vec::new(),
        weights: merged
            .periods
            .iter()
            .map(|it| it.calls_a_day() / merged.calls_a_day())
            .collect(),
        floors,
        room,
        options,
    };
    let (price, budget) = aim.budget().unwrap_or((Shift::weekly_cost, f64::INFINITY));
    let Some(least) = counting.covering(price, &counting.floors)? else {
        return Err(Error::Invalid(format!(
            "the sites hold {room} vehicles, which with these shifts cannot keep up with the calls at all times"
        )));
    };
    if total(&shifts.all, price, &least) > budget {
        let least = total(&shifts.all, price, &least);
        return Err(Error::Invalid(format!(
            "the budget is {budget} a week, but it takes {least} only to keep up with the calls at all times"
        )));
    }
    counting.curves = curves::of_periods(&task, is_ample, &task.part_of_time(CURVES_TIME))?;
    let mut busiest_hours = None;
    let first = match aim {
        Aim::Target(target) => {
            busiest_hours = for_busiest_hours(scenario, &counting, target, &task)?;
            counting.cheapest(target + scenario.service.held_out_loss.unwrap_or(0.0))?
        }
        _ => None,
    };
    let counts = first
        .map_or_else(|| counting.best(price, budget), |it| Ok(Some(it)))?
        .unwrap_or(least);
    let (week, clock) = (
        Week::new(scenario, shifts, &watches),
        task.part_of_time(SEARCH_TIME),
    );
    let mut search = Search {
        aim,
        counting: &counting,
        week: &week,
        posting: Posting::new(&task, &watches, &counts, &clock)?,
        random: fastrand::Rng::with_seed(!options.seed).fork(),
        seed: !options.seed,
        clock,
    };
    let (crews, is_hurried) = search.run(counts)?;
    let roster = Roster::new(
        scenario,
        shifts,
        crews,
        Some(aim),
        options.seed,
        &task.control,
    );
    match roster.faults().pop() {
        Some(fault) => Err(Error::Invalid(format!(
            "no roster was found that keeps the sites' limits: {fault}"
        ))),
        None => Ok(Roster {
            busiest_hours,
            is_hurried,
            ..roster
        }),
    }
}

/// The least crew-hours with which each watch has the fleet that its busiest period needs for the
/// target on its own. `None` where no fleet is enough for that.
fn for_busiest_hours(
    scenario: &Scenario,
    counting: &Counting,
    target: f64,
    task: &Task,
) -> Result<Option<f64>> {
    let busiest = |parts: Vec<(usize, f64)>| {
        parts
            .into_iter()
            .max_by_key(|it| scenario.periods[it.0].calls.to_bits())
            .into_iter()
            .collect()
    };
    let peaks = by_watch(scenario, counting.watches, busiest);
    let ends = counting.curves.iter().filter_map(|it| Some(it.0.last()?.0));
    let most = (2 * ends.max().unwrap_or(1)).min(counting.room);
    let target = target + scenario.service.held_out_loss.unwrap_or(0.0);
    let fleets = curves::fleets_for(
        &Task::new(&peaks, &task.options)?,
        target,
        most,
        &task.part_of_time(BUSIEST_TIME),
    )?;
    let Some(fleets) = fleets.into_iter().collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let counts = counting.covering(Shift::crew_hours, &fleets)?;
    Ok(counts.map(|it| total(counting.shifts, Shift::crew_hours, &it)))
}

/// By site.
fn on_duty(crews: &Crews, watch: &Watch) -> Vec<u32> {
    let at_site = |site: usize| {
        watch
            .shifts
            .iter()
            .fold(0, |sum, &it| crews[it][site].saturating_add(sum))
    };
    (0..crews[0].len()).map(at_site).collect()
}

impl Roster {
    /// Simulates it on calls that no search has seen.
    fn new(
        scenario: &Scenario,
        shifts: &Shifts,
        crews: Crews,
        aim: Option<Aim>,
        seed: u64,
        control: &Control,
    ) -> Self {
        let watches = shifts.watches_of(|it| placed(&crews[it]) > 0);
        let will_do = |it: &Measured| {
            it.error(0) <= ERROR || it.run_count() >= MOST_RUNS || control.should_stop()
        };
        let seen = Week::new(scenario, shifts, &watches).measure(&crews, seed, control, will_do);
        let vehicles: Vec<_> = watches.iter().map(|it| on_duty(&crews, it)).collect();
        let mut merged = by_watch(scenario, &watches, |parts| parts);
        merged.fleets = vehicles.iter().map(|it| placed(it)).collect();
        merged.service.has_shifts = true;
        let forecast = |(period, measured)| {
            Arc::new(Forecast::of_measured(
                &merged,
                period,
                merged.fleets[period],
                measured,
                seed,
            ))
        };
        Self {
            shifts: shifts.clone(),
            crews,
            aim,
            forecasts: seen
                .by_watch
                .into_iter()
                .enumerate()
                .map(forecast)
                .collect(),
            is_met: match aim {
                Some(Aim::Target(target)) => {
                    scenario.service.slack_with(target, &seen.whole.shares(0.0)) >= 0.0
                }
                _ => true,
            },
            scenario: merged,
            vehicles,
            is_hurried: false,
            busiest_hours: None,
            effort: control.stamp(Solution::default()),
        }
    }

    /// Its figures, as those of a plan with a period for each stretch of the week in which the same
    /// shifts are on duty. The objective is its cost, and the status is `unknown` where it misses its target.
    pub fn outcome(&self) -> Outcome<'_> {
        let plan = Plan::new(
            &self.scenario,
            self.scenario.fleets.clone(),
            self.vehicles.clone(),
            Objective::InTime,
        );
        let plan = plan.with_forecasts(self.forecasts.clone());
        let (score, count) = (plan.score(), self.vehicles.len());
        Outcome {
            solution: Solution {
                status: if self.is_met {
                    Status::Feasible
                } else {
                    Status::Unknown
                },
                objective: Some(self.cost()),
                ..self.effort.clone()
            },
            plan,
            score,
            bounds: vec![0.0; count],
            ceilings: vec![1.0; count],
            may_fall_short: true,
        }
    }

    /// Each limit of the sites that it breaks at some time; none for a valid roster.
    pub fn faults(&self) -> Vec<String> {
        let watches = self
            .shifts
            .watches()
            .into_iter()
            .filter(|it| !it.shifts.is_empty());
        let faults = watches.flat_map(|watch| {
            let faults =
                crate::ems::plan::faults(&self.scenario, u32::MAX, &on_duty(&self.crews, &watch))
                    .into_iter();
            faults.map(move |fault| format!("{}: {fault}", watch.name()))
        });
        faults.collect()
    }

    /// Each shift's id, a site's id and the crews there, where there are any.
    pub fn rows(&self) -> impl Iterator<Item = (&str, &str, u32)> {
        self.shifts
            .all
            .iter()
            .zip(&self.crews)
            .flat_map(|(shift, crews)| {
                let sites = self
                    .scenario
                    .site_places
                    .all_ids()
                    .zip(crews)
                    .filter(|it| *it.1 > 0);
                sites.map(|(site, &count)| (shift.id.as_str(), site, count))
            })
    }

    fn total(&self, price: Price) -> f64 {
        total(
            &self.shifts.all,
            price,
            &self.crews.iter().map(|it| placed(it)).collect::<Vec<_>>(),
        )
    }

    /// In a week.
    pub fn crew_hours(&self) -> f64 {
        self.total(Shift::crew_hours)
    }

    /// In a week; the crew-hours where the shifts have no cost.
    pub fn cost(&self) -> f64 {
        self.total(Shift::weekly_cost)
    }

    /// For a target: the least crew-hours with which the shifts are staffed for their busiest
    /// periods, so that each reaches the target on its own. `None` where one cannot.
    pub fn busiest_hour_crew_hours(&self) -> Option<f64> {
        self.busiest_hours
    }

    /// Whether it reaches its target, where it has one.
    pub fn is_met(&self) -> bool {
        self.is_met
    }

    /// The keys `roster`, `crew_hours`, `cost` and those of the saving.
    #[doc(hidden)]
    pub fn json(&self) -> Value {
        let mut shifts = Map::new();
        for (shift, site, count) in self.rows() {
            shifts.entry(shift).or_insert(json!({}))[site] = count.into();
        }
        json!({
            "roster": shifts,
            "crew_hours": self.crew_hours(),
            "cost": self.cost(),
            "is_met": self.is_met,
            "busiest_hour_crew_hours": self.busiest_hours,
            "crew_hours_saved": self.busiest_hours.map(|it| it - self.crew_hours()),
        })
    }
}
