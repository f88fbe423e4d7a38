//! What the planners share: the task, its jobs, and what becomes of each.

use std::sync::Arc;
use std::time::Duration;

use crate::ems::scenario::{Objective, Scenario};
use crate::ems::service::{Calls, Forecast, Precision};
use crate::model::{Control, Error, Method, Options, Result};

/// One call of the planner.
pub(super) struct Task<'a> {
    pub scenario: &'a Scenario,
    pub objective: Objective,
    /// By period.
    pub calls: Vec<Calls>,
    pub options: Options,
    pub control: Control,
}

/// One period under one fleet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Job {
    pub period: usize,
    pub fleet: u32,
}

/// A job's plan, and what is proven about it.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub job: Job,
    pub vehicles: Vec<u32>,
    /// No plan for the job answers a greater share in time.
    pub ceiling: f64,
    /// No plan's covering objective is less; 0 unless that program was solved.
    pub cover_bound: f64,
    /// Whether the engine has proven the covering objective within the gap.
    pub is_cover_proven: bool,
    /// Whether some plan may come nearer to what is `required`.
    pub may_fall_short: bool,
    /// Why the engine gave up, when no limit stopped it.
    pub reason: Option<String>,
}

/// A choice with its share in time.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub choice: Choice,
    pub forecast: Arc<Forecast>,
}

impl<'a> Task<'a> {
    pub fn new(scenario: &'a Scenario, options: &Options) -> Result<Self> {
        let objective = match (scenario.objective, options.method) {
            (Some(Objective::InTime), Method::Paper) => {
                let cause = "the paper's method solves the covering program, so it cannot go \
                             with the objective `in-time`";
                return Err(Error::Invalid(cause.into()));
            }
            (_, Method::Paper) => Objective::Cover,
            (objective, _) => objective.unwrap_or_default(),
        };
        let control = Control::new(options);
        let periods = 0..scenario.periods.len();
        Ok(Self {
            scenario,
            objective,
            calls: periods.map(|it| Calls::of_period(scenario, it)).collect(),
            options: options.clone(),
            control,
        })
    }

    /// Whether the covering program is to be solved. Where no vehicle is ever busy and nothing
    /// is required, its objective is the late calls, and it comes with a proof.
    pub fn is_for_cover(&self) -> bool {
        let mut demand = self.scenario.periods.iter().flat_map(|it| &it.demand);
        self.objective == Objective::Cover
            || (self.scenario.is_never_busy() && demand.all(|it| it.required.is_none()))
    }

    /// A clock that stops once this share of the time left is used.
    pub fn part_of_time(&self, share: f64) -> Control {
        part_of(&self.control, share)
    }

    /// Forecasts the choice as [`Plan::score`](crate::ems::Plan::score) would.
    pub fn forecast(&self, choice: Choice, clock: &Control) -> Finding {
        let precision = Precision::standard(self.scenario, self.objective);
        self.forecast_to(choice, precision, 0, clock)
    }

    /// Each `attempt` has calls of its own.
    pub fn forecast_to(
        &self,
        choice: Choice,
        precision: Precision,
        attempt: u64,
        clock: &Control,
    ) -> Finding {
        let seed = self.options.seed ^ attempt.reverse_bits();
        let (scenario, calls) = (self.scenario, &self.calls[choice.job.period]);
        let forecast = Forecast::new(scenario, calls, &choice.vehicles, precision, seed, clock);
        choice.with(Arc::new(forecast))
    }
}

/// A clock that stops once this share of another's time left is used.
pub(super) fn part_of(clock: &Control, share: f64) -> Control {
    match clock.remaining() {
        Some(left) if left < Duration::MAX / 4 => clock.with_time_limit(left.mul_f64(share)),
        _ => clock.clone(),
    }
}

impl Choice {
    pub fn with(self, forecast: Arc<Forecast>) -> Finding {
        Finding {
            choice: self,
            forecast,
        }
    }
}
