//! The service call by call, with a clock and a real queue, for a number of days.
//!
//! It shares none of the forecast's queueing formulas, so it is a check on them. Each period
//! runs on its own. The interval comes from batch means, because calls close in time are not
//! independent. All periods advance a day at a time, so a run that is stopped has whole days
//! to report.

use std::time::Duration;

use super::arrivals::{Arrivals, Call};
use super::calls::Calls;
use super::depot::Depot;
use super::fleet::Fleet;
use super::in_use;
use super::ranking::Ranking;
use crate::ems::plan::Plan;
use crate::ems::scenario::{Scenario, placed};
use crate::model::{Control, Error, Options, Result};

const BATCHES: usize = 20;
/// Student's t at 97.5% with `BATCHES` − 1 degrees of freedom.
const STUDENT_T: f64 = 2.093;
/// Service times run before counting starts, so that the idle start is forgotten.
const WARM_UP_SERVICES: f64 = 20.0;
/// More calls than this would take minutes and narrow the interval past any use.
const MAX_CALLS: f64 = 2e8;
/// A run is not stopped before this, so that a search that was cut short is still checked.
const GRACE: Duration = Duration::from_secs(1);
/// The sites listed for a zone, times the zones, are at most this; and never fewer than
/// sampling lists.
const LISTED: usize = 1 << 21;
/// Tallies kept of one period; an even number, and enough to share evenly among batches.
const MAX_SLOTS: usize = 64 * BATCHES;

/// What a simulation saw, in one period or over the day.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The calls counted.
    pub calls: u64,
    /// The share whose response was within the standard.
    pub in_time: f64,
    /// The lower end of that share's 95% confidence interval.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// The share that found every vehicle busy.
    pub queued: f64,
}

/// The result of [`Plan::simulate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The days simulated: fewer than were asked for when a limit stopped the run.
    pub days: u32,
    pub(in crate::ems) days_asked: u32,
    /// All calls.
    pub overall: Simulated,
    /// The calls of each period.
    pub periods: Vec<Simulated>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    calls: u64,
    in_time: u64,
    queued: u64,
}

impl std::ops::Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            calls: self.calls + other.calls,
            in_time: self.in_time + other.in_time,
            queued: self.queued + other.queued,
        }
    }
}

impl Simulated {
    fn new(batches: &[Tally; BATCHES]) -> Self {
        let total = batches.iter().fold(Tally::default(), |sum, &it| sum + it);
        let calls = total.calls.max(1) as f64;
        // A call that waited may be answered in a later batch, or come from before the first.
        let in_time = 1.0 - total.calls.saturating_sub(total.in_time) as f64 / calls;
        let residual = |it: &Tally| (it.in_time as f64 - in_time * it.calls as f64).powi(2);
        let variance = batches.iter().map(residual).sum::<f64>() / (BATCHES - 1) as f64;
        let margin = match STUDENT_T * (variance * BATCHES as f64).sqrt() / calls {
            // All calls fared alike; three more that did not would have been no surprise.
            0.0 => 3.0 / calls,
            margin => margin,
        };
        Self {
            calls: total.calls,
            in_time,
            low: (in_time - margin).max(0.0),
            high: (in_time + margin).min(1.0),
            queued: total.queued as f64 / calls,
        }
    }
}

impl Scenario {
    /// Checks that `days` can be simulated. Call it before a long solve.
    ///
    /// # Errors
    /// [`Error::Invalid`] for no days, or for so many that it would take minutes.
    #[doc(hidden)]
    pub fn check_simulation(&self, days: u32) -> Result<()> {
        let most = (MAX_CALLS / self.calls_a_day()).floor();
        if days == 0 || f64::from(days) > most {
            return Err(Error::Invalid(format!(
                "this scenario can be simulated for 1 to {most} days, not {days}"
            )));
        }
        Ok(())
    }
}

impl Plan<'_> {
    /// Simulates `days` of calls. The seed of `options` gives the same calls for every
    /// plan of a scenario, so plans can be compared closely. After the first second,
    /// its time limit or cancel token ends the run with the day at hand.
    ///
    /// # Errors
    /// [`Error::Invalid`] for no days, or for so many that it would take minutes.
    pub fn simulate(&self, days: u32, options: &Options) -> Result<Simulation> {
        simulate([self], days, options).map(|[simulation]| simulation)
    }

    /// As [`Self::simulate`] for this plan and `other`, over the same days even when
    /// the run is stopped.
    ///
    /// # Errors
    /// As [`Scenario::check_simulation`].
    #[doc(hidden)]
    pub fn simulate_beside(
        &self,
        other: &Self,
        days: u32,
        options: &Options,
    ) -> Result<[Simulation; 2]> {
        simulate([self, other], days, options)
    }
}

fn simulate<const N: usize>(
    plans: [&Plan; N],
    days_asked: u32,
    options: &Options,
) -> Result<[Simulation; N]> {
    (plans.iter()).try_for_each(|plan| plan.scenario.check_simulation(days_asked))?;
    let control = Control::new(options);
    let grounds = plans.map(|plan| {
        let of_period = |(period, vehicles): (usize, &Vec<u32>)| {
            let calls = Calls::of_period(plan.scenario, period);
            let depth = (LISTED / calls.zones.len().max(1)).max(super::sampling::DEPTH);
            let ranking = Ranking::new(plan.scenario, &calls, &in_use(vehicles).0, depth, &control);
            (
                ranking,
                Arrivals::new(plan.scenario, &calls, placed(vehicles)),
            )
        };
        plan.vehicles
            .iter()
            .enumerate()
            .map(of_period)
            .collect::<Vec<_>>()
    });
    let mut runs: [_; N] = std::array::from_fn(|side| {
        let mut random = fastrand::Rng::with_seed(options.seed);
        let run = |(period, ground)| PeriodRun::new(plans[side], period, ground, random.fork());
        grounds[side]
            .iter()
            .enumerate()
            .map(run)
            .collect::<Vec<_>>()
    });
    let mut days = 0;
    while days < days_asked {
        runs.iter_mut().flatten().for_each(PeriodRun::add_day);
        days += 1;
        if control.should_stop() && control.elapsed() >= GRACE {
            break;
        }
    }
    Ok(runs.map(|runs| {
        let periods: Vec<_> = runs.iter().map(PeriodRun::batches).collect();
        let overall = std::array::from_fn(|batch| {
            (periods.iter()).fold(Tally::default(), |sum, period| sum + period[batch])
        });
        Simulation {
            days,
            days_asked,
            overall: Simulated::new(&overall),
            periods: periods.iter().map(Simulated::new).collect(),
        }
    }))
}

enum Dispatch<'a> {
    Plain(Depot<'a>),
    /// With the next call.
    Detailed(Fleet<'a>, Option<Call>),
}

/// One period's calls so far. Time runs in steps, of which a day has [`BATCHES`].
struct PeriodRun<'a> {
    dispatch: Dispatch<'a>,
    arrivals: &'a Arrivals<'a>,
    random: fastrand::Rng,
    step_minutes: f64,
    /// The minute at which counting began.
    start: f64,
    steps: usize,
    /// Tallies in order of time. Neighbours merge as the run grows.
    slots: Vec<Tally>,
    steps_per_slot: usize,
}

impl<'a> PeriodRun<'a> {
    fn new(
        plan: &Plan<'a>,
        period: usize,
        (ranking, arrivals): &'a (Ranking, Arrivals),
        mut random: fastrand::Rng,
    ) -> Self {
        let (scenario, vehicles) = (plan.scenario, &plan.vehicles[period]);
        let first = arrivals.after(0.0, &mut random);
        let mut run = Self {
            dispatch: match first.filter(|_| !scenario.service.is_detailed()) {
                Some(first) => Dispatch::Plain(Depot::new(scenario, ranking, vehicles, first.time)),
                None => Dispatch::Detailed(Fleet::new(scenario, ranking, vehicles), first),
            },
            arrivals,
            random,
            step_minutes: scenario.periods[period].hours * 60.0 / BATCHES as f64,
            // By the fleet, so that all plans of a scenario count the same calls.
            start: WARM_UP_SERVICES
                * super::service_minutes(scenario, period, scenario.fleets[period]),
            steps: 0,
            slots: Vec::new(),
            steps_per_slot: 1,
        };
        run.answer_until(run.start);
        run
    }

    fn answer_until(&mut self, minute: f64) -> Tally {
        let mut tally = Tally::default();
        match &mut self.dispatch {
            Dispatch::Plain(depot) => {
                while let Some(answer) =
                    depot.answer_before(minute, self.arrivals, &mut self.random)
                {
                    tally.calls += 1;
                    tally.in_time += u64::from(answer.is_in_time);
                    tally.queued += u64::from(answer.has_waited);
                }
            }
            Dispatch::Detailed(fleet, next) => {
                while let Some(call) = next.filter(|it| it.time < minute) {
                    *next = self.arrivals.after(call.time, &mut self.random);
                    let waits = fleet.take(&call, &mut |_, answer| {
                        tally.in_time += u64::from(answer.is_in_time)
                    });
                    tally.calls += 1;
                    tally.queued += u64::from(waits);
                }
            }
        }
        tally
    }

    fn add_day(&mut self) {
        for _ in 0..BATCHES {
            if self.steps == MAX_SLOTS * self.steps_per_slot {
                self.slots = self.slots.chunks(2).map(|it| it[0] + it[1]).collect();
                self.steps_per_slot *= 2;
            }
            let slot = self.steps / self.steps_per_slot;
            self.steps += 1;
            let tally = self.answer_until(self.start + self.steps as f64 * self.step_minutes);
            self.slots.resize(slot + 1, Tally::default());
            self.slots[slot] = self.slots[slot] + tally;
        }
    }

    fn batches(&self) -> [Tally; BATCHES] {
        let mut batches = [Tally::default(); BATCHES];
        for (slot, &tally) in self.slots.iter().enumerate() {
            let batch = &mut batches[slot * BATCHES / self.slots.len()];
            *batch = *batch + tally;
        }
        batches
    }
}
