//! The plans of a frontier by fleet and period, and what they say about a target.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::ems::planner::deployment::Deployment;
use crate::ems::planner::in_time::Required;
use crate::ems::planner::job::{Choice, Finding, Job, Task};
use crate::ems::score::PeriodScore;
use crate::ems::service::{Forecast, Precision};
use crate::model::Control;

/// A share reaches a target when it is above it by this many times its margin. The margin alone
/// would let one size in forty through that falls just short, and more where it is looked at again.
const CERTAINTY: f64 = 1.5;
/// A share that is too close to call is forecast again with this many times less error, down to
/// this standard error.
const SHARPENING: f64 = 3.0;
const FINEST: f64 = 3e-5;
/// Where time has run out, a size's share may have this standard error.
const ROUGHEST: f64 = 1e-3;

/// One period, or all of them.
pub(super) type Span = Range<usize>;

pub(super) struct Table<'t, 'a> {
    task: &'t Task<'a>,
    /// The sizes planned, each with an entry for every period that it can keep up with.
    sizes: BTreeMap<u32, Vec<Option<Finding>>>,
    /// The forecasts made so far, each on calls of its own.
    attempts: u64,
}

impl<'t, 'a> Table<'t, 'a> {
    pub fn new(task: &'t Task<'a>) -> Self {
        Self {
            task,
            sizes: BTreeMap::new(),
            attempts: 0,
        }
    }

    /// Each period alone, and last the whole day.
    pub fn spans(&self) -> impl Iterator<Item = Span> + use<> {
        let count = self.task.calls.len();
        (0..count)
            .map(|it| it..it + 1)
            .chain(std::iter::once(0..count))
    }

    pub fn sizes(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.sizes.keys().copied()
    }

    /// Enters the sizes, and returns their jobs by period and then by fleet.
    pub fn add_sizes(&mut self, sizes: &[u32]) -> Vec<Job> {
        let periods = self.task.calls.len();
        (self.sizes).extend(sizes.iter().map(|&size| (size, vec![None; periods])));
        (0..periods)
            .flat_map(|period| sizes.iter().map(move |&fleet| Job { period, fleet }))
            .filter(|job| {
                self.task
                    .scenario
                    .why_too_few(job.period, job.fleet)
                    .is_none()
            })
            .collect()
    }

    pub fn get(&self, job: Job) -> Option<&Finding> {
        self.sizes.get(&job.fleet)?[job.period].as_ref()
    }

    /// The findings for one size, in the order of the periods that have one.
    pub fn of_fleet(&self, fleet: u32) -> impl Iterator<Item = &Finding> {
        self.sizes.get(&fleet).into_iter().flatten().flatten()
    }

    /// The plan of the next smaller size that has one for this period.
    pub fn smaller(&self, job: Job) -> Option<&Finding> {
        let mut smaller = self.sizes.range(..job.fleet).rev();
        smaller.find_map(|size| size.1[job.period].as_ref())
    }

    pub fn put(&mut self, finding: Finding) {
        let job = finding.choice.job;
        if let Some(size) = self.sizes.get_mut(&job.fleet) {
            size[job.period] = Some(finding);
        }
    }

    /// Forecasts and enters those of the choices that are new.
    pub fn record(&mut self, mut choices: Vec<Choice>, clock: &Control) {
        choices.retain(|new| {
            self.get(new.job)
                .is_none_or(|it| it.choice.vehicles != new.vehicles)
        });
        let task = self.task;
        let usual = Precision::standard(task.scenario, task.objective);
        let precision = Precision {
            needed: ROUGHEST.max(usual.needed),
            ..usual
        };
        let findings = clock.map(choices.len(), |it| {
            // Each has its share of the time that is left.
            let waiting = (choices.len() - it).div_ceil(clock.threads()).max(1) as u32;
            let own = clock
                .remaining()
                .map(|left| clock.with_time_limit(left / waiting));
            task.forecast_to(
                choices[it].clone(),
                precision,
                0,
                own.as_ref().unwrap_or(clock),
            )
        });
        findings.into_iter().for_each(|finding| self.put(finding));
        self.keep_rising(clock);
    }

    /// Where a size does worse than a smaller one, gives it that one's plan with its other
    /// vehicles added, or else left without a site. What is required still comes first.
    pub fn keep_rising(&mut self, clock: &Control) {
        let (task, scenario) = (self.task, self.task.scenario);
        let sizes: Vec<_> = self.sizes().collect();
        let merit = |it: &Finding| {
            scenario
                .service
                .merit(&Forecast::group_shares(scenario, &[&it.forecast], 0.0))
        };
        for period in 0..task.calls.len() {
            let required = Required::new(scenario, period);
            let shortfall = |it: &Finding| {
                let is_binding = !task.is_for_cover() && !required.is_empty();
                is_binding.then(|| {
                    required.shortfall(&scenario.reach.vehicles_in_reach(&it.choice.vehicles))
                })
            };
            for job in sizes.iter().map(|&fleet| Job { period, fleet }) {
                let (Some(own), Some(smaller)) = (self.get(job), self.smaller(job)) else {
                    continue;
                };
                if merit(own) >= merit(smaller) {
                    continue;
                }
                let with = |vehicles| Choice {
                    vehicles,
                    is_cover_proven: false,
                    ..own.choice.clone()
                };
                let mut plan =
                    Deployment::new(scenario, job.fleet, smaller.choice.vehicles.clone());
                let unchanged = with(plan.vehicles.clone()).with(smaller.forecast.clone());
                plan.place_the_rest(&task.calls[period].by_class(&scenario.reach));
                let filled =
                    (!clock.should_stop()).then(|| task.forecast(with(plan.vehicles), clock));
                let best = ([unchanged].into_iter().chain(filled))
                    .filter(|it| shortfall(it) <= shortfall(own))
                    .max_by(|a, b| merit(a).total_cmp(&merit(b)));
                if let Some(best) = best.filter(|it| merit(it) > merit(own)) {
                    self.put(best);
                }
            }
        }
    }

    pub fn score(&self, job: Job) -> Option<PeriodScore> {
        let (task, finding) = (self.task, self.get(job)?);
        let (vehicles, forecast) = (&finding.choice.vehicles, &finding.forecast);
        Some(PeriodScore::new(
            task.scenario,
            task.objective,
            job.fleet,
            vehicles,
            forecast,
        ))
    }

    /// The least by which a size lies above the target and the scenario's goals over the span, when
    /// each share is taken so many times its margin lower. `None` if it cannot keep up.
    pub fn slack(&self, fleet: u32, span: Span, target: f64, margins: f64) -> Option<f64> {
        let forecasts = span.map(|period| Some(&*self.get(Job { period, fleet })?.forecast));
        let forecasts: Vec<_> = forecasts.collect::<Option<_>>()?;
        let scenario = self.task.scenario;
        let shares = Forecast::group_shares(scenario, &forecasts, margins);
        let copes = !forecasts
            .iter()
            .filter_map(|it| it.detail())
            .any(|it| it.is_overloaded());
        copes.then(|| scenario.service.slack_with(target, &shares))
    }

    /// The least size that surely reaches the target over the span.
    pub fn least(&self, span: Span, target: f64) -> Option<u32> {
        self.sizes()
            .find(|&fleet| self.reaches(fleet, span.clone(), target))
    }

    pub fn reaches(&self, fleet: u32, span: Span, target: f64) -> bool {
        let is_exact = |period| {
            self.get(Job { period, fleet })
                .is_some_and(|it| it.forecast.is_exact())
        };
        let certainty = if span.clone().all(is_exact) {
            -1.0
        } else {
            CERTAINTY
        };
        self.slack(fleet, span, target, certainty) >= Some(0.0)
    }

    /// Forecasts again, more finely, the sizes below the least that are too close to call.
    pub fn sharpen(&mut self, target: f64, clock: &Control) {
        let mut asked = BTreeMap::new();
        while !clock.should_stop() {
            let mut jobs = Vec::new();
            for span in self.spans() {
                let least = self.least(span.clone(), target).unwrap_or(u32::MAX);
                let is_close =
                    |&fleet: &u32| self.slack(fleet, span.clone(), target, -CERTAINTY) >= Some(0.0);
                let close = self.sizes().take_while(|&it| it < least).filter(is_close);
                jobs.extend(
                    close.flat_map(|fleet| span.clone().map(move |period| Job { period, fleet })),
                );
            }
            jobs.sort_unstable();
            jobs.dedup();
            let mut any = false;
            for job in jobs {
                let Some(known) = self.get(job).filter(|it| !it.forecast.is_exact()).cloned()
                else {
                    continue;
                };
                let error = known.forecast.error();
                let last = asked.get(&job).copied().unwrap_or(f64::MAX).min(error);
                if last <= FINEST || clock.should_stop() {
                    continue;
                }
                let precision = Precision {
                    wanted: (last / SHARPENING).max(FINEST),
                    needed: ROUGHEST,
                };
                asked.insert(job, precision.wanted);
                (self.attempts, any) = (self.attempts + 1, true);
                let found = (self.task).forecast_to(known.choice, precision, self.attempts, clock);
                if found.forecast.error() < error {
                    self.put(found);
                }
            }
            if !any {
                break;
            }
        }
        self.keep_rising(clock);
    }
}
