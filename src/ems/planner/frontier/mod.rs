//! Share against fleet size, and the least fleet that reaches a target.
//!
//! Every period is planned at every size. A wide range is sampled evenly, and then again between
//! the two sizes on either side of the target. The sizes that fall just short are searched for
//! longer, and those that are too close to call are forecast more finely.

mod table;

use std::ops::RangeInclusive;

use super::ceiling::{Ceiling, Effort};
use super::job::{Choice, Finding, Job, Task};
use super::{Outcome, cover, in_time};
use crate::ems::scenario::{MAX_FLEET, Scenario};
use crate::ems::score::{PeriodScore, Shares};
use crate::model::{Error, Options, Result, Solution, Status};
use in_time::Search;
use table::{Span, Table};

/// A range of up to this many sizes is planned in full.
const ALL_SIZES: u32 = 64;
/// Steps over a wider range, and again over the step that holds the target.
const SAMPLED_STEPS: u32 = 16;
/// The stages of search that every size gets.
const FIRST_STAGES: u32 = 2;
/// A longer search gains less than this, so a size that lacks more is not given one.
const WITHIN_REACH: f64 = 0.004;
/// A ceiling must miss the target by more than rounding to rule a size out.
const SHARE_SLACK: f64 = 1e-9;

/// The parts of the time left that each piece of work may use.
const CEILING_TIME: f64 = 0.1;
const PLANNING_TIME: f64 = 0.45;
const FORECAST_TIME: f64 = 0.3;
const SHARPENING_TIME: f64 = 0.6;

/// One fleet size, on duty in every period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The fleet size.
    pub fleet: u32,
    /// The shares over the day; `None` when the fleet is too small for some period.
    pub shares: Option<Shares>,
    /// Each period's figures; `None` where the fleet is too small.
    pub periods: Vec<Option<PeriodScore>>,
    /// As [`Outcome::possible_gain`], over the periods that have a plan.
    pub possible_gain: f64,
}

/// The best plans found over a range of fleet sizes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier<'a> {
    /// The sizes planned, rising.
    pub points: Vec<FrontierPoint>,
    /// The share to be answered in time, if one was asked for.
    pub target: Option<f64>,
    /// The least size whose plan surely reaches the target over the day, and the scenario's own
    /// targets and floor.
    pub least_fleet: Option<u32>,
    /// For each period, the least size whose plan surely reaches the target in it.
    pub least_by_period: Vec<Option<u32>>,
    /// The sizes of the range for which no plan can reach the target over the day.
    pub ruled_out: Vec<u32>,
    /// The other sizes below `least_fleet`, or all others when there is none. No plan was found
    /// for them that reaches the target, but one may exist.
    pub not_ruled_out: Vec<u32>,
    /// The same for each period on its own, below its least size.
    pub not_ruled_out_by_period: Vec<Vec<u32>>,
    /// The plan for `least_fleet`, else for the largest size. Its effort is that of
    /// all sizes, and it is `optimal` only when every size is.
    pub outcome: Outcome<'a>,
}

/// Plans `scenario` with each fleet size in place of its own.
///
/// # Errors
/// As [`plan`](super::plan), and [`Error::Invalid`] for an empty range, a target that is no
/// share, or a range whose largest fleet is too small for some period.
pub fn frontier<'a>(
    scenario: &'a Scenario,
    fleets: RangeInclusive<u32>,
    target: Option<f64>,
    options: &Options,
) -> Result<Frontier<'a>> {
    let (from, to) = fleets.clone().into_inner();
    check(scenario, from, to, target)?;
    let task = Task::new(scenario, options)?;
    let clock = task.part_of_time(CEILING_TIME);
    let mut work = Work {
        ceilings: Ceiling::of_periods(&task, |_| from..=to, Effort::Full, &clock),
        table: Table::new(&task),
        searches: Vec::new(),
        effort: Solution::default(),
        task: &task,
        // The scenario's own goals must be met in any case.
        target: target.or(scenario.service.has_goals().then_some(0.0)),
    };
    let mut sizes = match to - from < ALL_SIZES {
        true => fleets.clone().collect(),
        false => sample(from, to),
    };
    while !sizes.is_empty() {
        work.plan(&sizes)?;
        sizes = work.sizes_around_target();
        if sizes.is_empty() {
            work.search_further(to);
            sizes = work.sizes_around_target();
        }
    }
    let day = 0..scenario.periods.len();
    let shown = work.least(day.clone()).unwrap_or(to);
    work.reduce_moves(shown);

    let findings = work.table.of_fleet(shown);
    let mut outcome = Outcome::new(&task, findings.cloned().collect(), work.effort.clone())?;
    let points: Vec<_> = work.table.sizes().map(|fleet| work.point(fleet)).collect();
    let is_proven = |point: &FrontierPoint| {
        let scores = point.periods.iter().flatten();
        (work.table.of_fleet(point.fleet).zip(scores)).all(|(it, score)| it.is_proven(&task, score))
    };
    if !points.iter().all(is_proven) {
        outcome.solution.status = Status::Feasible;
    }
    let periods = || day.clone().map(|period| period..period + 1);
    let (ruled_out, not_ruled_out) = work.short_sizes(from, to, day.clone());
    Ok(Frontier {
        target,
        least_fleet: work.least(day.clone()),
        least_by_period: periods().map(|span| work.least(span)).collect(),
        ruled_out,
        not_ruled_out,
        not_ruled_out_by_period: periods()
            .map(|it| work.short_sizes(from, to, it).1)
            .collect(),
        outcome,
        points,
    })
}

struct Work<'t, 'a> {
    task: &'t Task<'a>,
    target: Option<f64>,
    /// By period.
    ceilings: Vec<Ceiling>,
    table: Table<'t, 'a>,
    /// One a job, unless the covering program is solved.
    searches: Vec<Search<'t>>,
    effort: Solution,
}

impl Work<'_, '_> {
    fn least(&self, span: Span) -> Option<u32> {
        self.table.least(span, self.target?)
    }

    fn plan(&mut self, sizes: &[u32]) -> Result<()> {
        let (task, jobs) = (self.task, self.table.add_sizes(sizes));
        let choices = if task.is_for_cover() {
            let start = |job| self.table.smaller(job).map(|it| it.choice.vehicles.clone());
            let (ceilings, clock) = (&self.ceilings, task.part_of_time(1.5 * PLANNING_TIME));
            let solved = cover::choose(task, &jobs, start, false, ceilings, &clock, &mut drop)?;
            self.effort.add_effort(&solved.1);
            solved.0
        } else {
            let clock = task.part_of_time(PLANNING_TIME);
            let mut searches = in_time::begin(task, &jobs)?;
            for search in &mut searches {
                search.bound_by(&self.ceilings[search.job().period]);
                if let Some(smaller) = self.table.smaller(search.job()) {
                    search.offer(smaller.choice.vehicles.clone());
                }
            }
            in_time::run(&mut searches, FIRST_STAGES, &clock, |it| {
                share_goals(task, it)
            });
            let choices = searches.iter().map(Search::choice).collect();
            self.searches.extend(searches);
            choices
        };
        self.table
            .record(choices, &task.part_of_time(FORECAST_TIME));
        Ok(())
    }

    /// The sizes not yet planned between each least size and the next smaller one that is.
    fn sizes_around_target(&self) -> Vec<u32> {
        let between = |span| {
            let enough = self.least(span)?;
            let too_few = self.table.sizes().rfind(|&size| size < enough)?;
            Some(sample(too_few, enough))
        };
        let mut sizes: Vec<_> = self.table.spans().filter_map(between).flatten().collect();
        sizes.sort_unstable();
        sizes.dedup();
        sizes.retain(|&size| self.table.sizes().all(|known| known != size));
        sizes
    }

    /// Searches to the end the jobs that could lower a least size, and those of the plan shown.
    fn search_further(&mut self, largest: u32) {
        let (task, table) = (self.task, &self.table);
        let shown = self.least(0..task.calls.len()).unwrap_or(largest);
        let may_decide = |job: Job, span: Span| {
            let lacks_little = |target: f64| {
                table.slack(job.fleet, span.clone(), target, 0.0) >= Some(-WITHIN_REACH)
                    && table
                        .least(span.clone(), target)
                        .is_none_or(|it| job.fleet < it)
            };
            span.contains(&job.period) && self.target.is_some_and(lacks_little)
        };
        let (mut chosen, others): (Vec<_>, _) = (self.searches.drain(..)).partition(|search| {
            let job = search.job();
            job.fleet == shown || table.spans().any(|span| may_decide(job, span))
        });
        chosen.sort_by_key(Search::job);
        in_time::run(
            &mut chosen,
            u32::MAX,
            &task.part_of_time(PLANNING_TIME),
            |it| share_goals(task, it),
        );
        let choices = chosen.iter().map(Search::choice).collect();
        self.table
            .record(choices, &task.part_of_time(FORECAST_TIME));
        self.searches = others;
        self.searches.extend(chosen);
        if let Some(target) = self.target {
            (self.table).sharpen(target, &task.part_of_time(SHARPENING_TIME));
        }
    }

    /// Takes needless moves out of one size's plan, unless that changes what the table says.
    fn reduce_moves(&mut self, fleet: u32) {
        let task = self.task;
        let before: Vec<Finding> = self.table.of_fleet(fleet).cloned().collect();
        let mut choices: Vec<Choice> = before.iter().map(|it| it.choice.clone()).collect();
        if task.is_for_cover() {
            cover::reduce_moves(task.scenario, &mut choices);
        } else {
            self.searches.retain(|search| search.job().fleet == fleet);
            self.searches.sort_by_key(Search::job);
            for (search, known) in self.searches.iter_mut().zip(&before) {
                search.start_from(&known.choice.vehicles, known.forecast.share);
            }
            in_time::reduce_moves(
                &mut self.searches,
                true,
                &task.part_of_time(SHARPENING_TIME),
            );
            for (choice, search) in choices.iter_mut().zip(&self.searches) {
                choice.vehicles.clone_from(&search.plan.vehicles);
            }
        }
        let leasts = |work: &Self| {
            work.table
                .spans()
                .map(|it| work.least(it))
                .collect::<Vec<_>>()
        };
        let known_leasts = leasts(self);
        let larger = self.table.sizes().find(|&size| size > fleet);
        let mut is_in_line = true;
        for (choice, known) in choices.into_iter().zip(&before) {
            if choice.vehicles != known.choice.vehicles {
                let (job, found) = (choice.job, task.forecast(choice, &task.control));
                let share = |it: &Finding| it.forecast.share;
                let above = larger.and_then(|fleet| self.table.get(Job { fleet, ..job }));
                is_in_line &= self.table.smaller(job).map_or(0.0, share) <= share(&found)
                    && share(&found) <= above.map_or(1.0, share);
                self.table.put(found);
            }
        }
        if !is_in_line || leasts(self) != known_leasts {
            before.into_iter().for_each(|known| self.table.put(known));
        }
    }

    /// Of the sizes below the least over the span: those that no plan gets to the target, and
    /// the others.
    fn short_sizes(&self, from: u32, to: u32, span: Span) -> (Vec<u32>, Vec<u32>) {
        let Some(target) = self.target else {
            return Default::default();
        };
        let (scenario, calls) = (self.task.scenario, &self.task.calls);
        let is_ruled_out = |&fleet: &u32| {
            let ceiling = |period: usize| match self.table.get(Job { period, fleet }) {
                Some(finding) => Some(finding.ceiling()),
                None if u64::from(fleet) < scenario.least_placed() => None,
                None => Some(self.ceilings[period].share(scenario, &calls[period], fleet)),
            };
            let ceilings = span.clone().map(|period| Some((period, ceiling(period)?)));
            (ceilings.collect::<Option<Vec<_>>>()).is_none_or(|all| {
                scenario.mean_over_calls(all.into_iter())
                    < target.max(2.0 * SHARE_SLACK) - SHARE_SLACK
            })
        };
        let short: Vec<_> = (from..self.least(span.clone()).unwrap_or(to + 1)).collect();
        // Ceilings rise with the fleet, so a wide range needs few of them.
        if short.len() > ALL_SIZES as usize {
            let (ruled_out, open) = short.split_at(short.partition_point(is_ruled_out));
            return (ruled_out.to_vec(), open.to_vec());
        }
        short.into_iter().partition(is_ruled_out)
    }

    fn point(&self, fleet: u32) -> FrontierPoint {
        let jobs = (0..self.task.calls.len()).map(|period| Job { period, fleet });
        let periods: Vec<_> = jobs.map(|job| self.table.score(job)).collect();
        let findings = self.table.of_fleet(fleet);
        let gains = findings.map(|it| (it.choice.job.period, it.ceiling() - it.forecast.share));
        let is_whole = periods.iter().all(Option::is_some);
        let has_calls = periods.iter().flatten().any(|it| it.calls_per_hour > 0.0);
        FrontierPoint {
            fleet,
            shares: is_whole.then(|| Shares::of_periods(periods.iter().flatten())),
            possible_gain: match has_calls {
                true => self.task.scenario.mean_over_calls(gains),
                false => 0.0,
            },
            periods,
        }
    }
}

/// Lets the periods of each size aim at the day's goals together, and always goes on.
fn share_goals(task: &Task, searches: &mut [Search]) -> bool {
    let mut searches: Vec<_> = searches.iter_mut().collect();
    searches.sort_by_key(|it| it.job().fleet);
    let days = searches.chunk_by_mut(|a, b| a.job().fleet == b.job().fleet);
    days.filter(|day| day.len() == task.calls.len())
        .for_each(in_time::share_goals);
    true
}

fn check(scenario: &Scenario, from: u32, to: u32, target: Option<f64>) -> Result<()> {
    let cause = if from == 0 || from > to || to > MAX_FLEET {
        Some(format!(
            "fleet sizes must rise, within 1..{MAX_FLEET}; {from}..{to} does not"
        ))
    } else if let Some(target) = target.filter(|it| !(*it > 0.0 && *it <= 1.0)) {
        Some(format!(
            "the target is {target}, but it must be a share: 0.9 means 90%"
        ))
    } else {
        (0..scenario.periods.len()).find_map(|period| scenario.why_too_few(period, to))
    };
    cause.map_or(Ok(()), |cause| Err(Error::Invalid(cause)))
}

/// Evenly spaced sizes, both ends included.
fn sample(from: u32, to: u32) -> Vec<u32> {
    let step = (to - from).div_ceil(SAMPLED_STEPS).max(1);
    (from..to).step_by(step as usize).chain([to]).collect()
}
