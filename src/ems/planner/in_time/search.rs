//! The search for one job's plan, a step at a time.
//!
//! A *large step* solves the [covering problem](super::congestion) that stands in for the
//! service, and samples the plan that it gives. A [round](super::round) of *fine steps* races
//! changes to the plan at hand. Rounds come in *stages*, each with more calls than the last, until
//! a whole stage gains less than a printed share could show. For a detailed service the hypercube
//! only stands in, and its plan is then [refined](super::refine) in the service itself.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::congestion::{Congestion, Savings};
use super::crossover::Difference;
use super::evaluator::Evaluator;
use super::refine::Refinement;
use super::round::LEAST_GAIN;
use super::{enumerate, proposals, spread};
use crate::ems::planner::ceiling::Ceiling;
use crate::ems::planner::deployment::Deployment;
use crate::ems::planner::job::{Choice, Job, Task};
use crate::ems::queue::is_overloaded;
use crate::ems::service::{Change, Gain, LANES, state_count};
use crate::model::{Control, Phase, Result};

/// What solving every plan may cost, over all jobs and for one: about nanoseconds.
const ENUMERATION: (usize, usize) = (1_500_000_000, 500_000_000);
/// The first large steps place greedily, since the busy fractions are still far off. The others
/// anneal, at first for this many passes over the problem.
const GREEDY_STEPS: u32 = 4;
const LARGE_STEPS: u32 = 7;
const FIRST_PASSES: u64 = 50;
/// A large step's plan is taken unless it samples this much worse than the plan at hand.
const SAMPLING_NOISE: f64 = 0.003;
/// The calls a vehicle in a heat of the first stage, and how they grow from stage to stage.
const FIRST_CALLS: f64 = 3000.0;
const GROWTH: f64 = 3.0;
/// A stage has at least this many rounds while changes are left to try. It has at most this
/// many, and one more for so many vehicles.
const LEAST_ROUNDS: u32 = 3;
const MOST_ROUNDS: (u32, u32) = (6, 100);
/// A sixth of a printed share's interval on one side.
const NOISE: f64 = 5e-5;
/// The search does not settle before a heat has this many calls, unless the equations judge.
const SETTLING_CALLS: f64 = 1e6;
/// A detailed service takes over after this many stages, and one more for each doubling of so many
/// vehicles: in a large fleet, races find gains that it has too few calls to see.
const STAND_IN_STAGES: (u32, u32) = (1, 50);
/// Each later stage anneals this many new plans to take parts from, and keeps as many old ones.
const DONORS: usize = 2;
/// The lanes that such parts may take, and how many of them may begin at one site.
const CROSSED: (usize, usize) = (LANES / 3, 2);

pub(in crate::ems::planner) struct Search<'a> {
    pub plan: Deployment<'a>,
    /// Its share as the search sees it: rough, and flattered by its own calls.
    pub share: f64,
    /// No plan's share is greater.
    pub ceiling: f64,
    pub(super) judge: Evaluator<'a>,
    pub(super) random: Rng,
    congestion: Congestion,
    pub(super) savings: Savings,
    /// What changes have gained since the plan last changed near them.
    pub(super) tried: FxHashMap<Change, Gain>,
    /// Other good plans for this job.
    pub(super) donors: Vec<Vec<u32>>,
    /// The plan that it was told to start from.
    pub(super) given: Option<Vec<u32>>,
    /// Once the true service has taken over.
    pub(super) refinement: Option<Refinement>,
    /// The first large step's plan, until it is sampled. It is the choice if time runs out first.
    unsampled: Option<Deployment<'a>>,
    enumeration_budget: usize,
    pub steps: u32,
    /// The stages done, the rounds done of the next, and the plan that it began with.
    pub stages: u32,
    rounds: u32,
    earlier: Vec<u32>,
    pub is_settled: bool,
    may_fall_short: bool,
}

impl<'a> Search<'a> {
    /// Has a first plan, whatever the time. It is one of so many `jobs`.
    pub fn new(task: &'a Task, job: Job, jobs: usize) -> Result<Self> {
        let (scenario, calls) = (task.scenario, &task.calls[job.period]);
        let judge = Evaluator::new(scenario, job, calls);
        let (plan, is_least) = judge.required.meet(task, job.fleet, jobs)?;
        let load = scenario.busy_vehicles(job.period, job.fleet);
        let congestion = Congestion::new(scenario, calls, load);
        let seed = task.options.seed ^ ((job.period as u64) << 20 | u64::from(job.fleet)) << 8;
        let mut search = Self {
            savings: congestion.savings(&plan, &judge.required.floors(&plan.in_reach)),
            plan,
            share: f64::from(calls.zones.is_empty()),
            ceiling: 1.0,
            judge,
            random: Rng::with_seed(!seed).fork(),
            congestion,
            tried: FxHashMap::default(),
            donors: Vec::new(),
            given: None,
            refinement: None,
            unsampled: None,
            enumeration_budget: (ENUMERATION.0 / jobs).min(ENUMERATION.1),
            steps: 0,
            stages: 0,
            rounds: 0,
            earlier: Vec::new(),
            is_settled: calls.zones.is_empty(),
            may_fall_short: !is_least,
        };
        if !search.is_settled {
            search.plan = search.covering_plan(0, &task.control);
            search.unsampled = Some(search.plan.clone());
        }
        Ok(search)
    }

    /// Goes on from a plan that keeps the limits, unless that falls further short of what is required.
    pub fn start_from(&mut self, vehicles: &[u32], share: f64) {
        let given = Deployment::new(self.plan.scenario, self.plan.fleet, vehicles.to_vec());
        if self.is_as_near(&given) {
            (self.plan, self.share) = (given, share);
        }
        self.offer(vehicles.to_vec());
        self.given = Some(vehicles.to_vec());
    }

    pub fn bound_by(&mut self, ceiling: &Ceiling) {
        self.ceiling = ceiling.share(self.plan.scenario, self.judge.calls, self.plan.fleet);
    }

    /// Lets later rounds take over all or parts of a plan for any fleet or period.
    pub fn offer(&mut self, vehicles: Vec<u32>) {
        let fitted = self.fitted(vehicles).vehicles;
        if fitted != self.plan.vehicles && !self.donors.contains(&fitted) {
            self.donors.push(fitted);
        }
    }

    pub fn job(&self) -> Job {
        self.judge.job
    }

    pub fn choice(&self) -> Choice {
        Choice {
            job: self.job(),
            vehicles: (self.unsampled.as_ref().unwrap_or(&self.plan).vehicles).clone(),
            ceiling: self.ceiling,
            cover_bound: 0.0,
            is_cover_proven: false,
            may_fall_short: self.may_fall_short,
            reason: None,
        }
    }

    pub fn is_between_stages(&self) -> bool {
        self.steps >= LARGE_STEPS && self.rounds == 0
    }

    pub fn step(&mut self, control: &Control) {
        let is_detailed = self.plan.scenario.service.is_detailed();
        if self.steps == 0 && !is_detailed && self.enumerate(control) {
            return;
        }
        match self.refinement {
            Some(_) => _ = self.refine(control),
            None if self.steps < LARGE_STEPS => self.large_step(control),
            None => self.fine_steps(control),
        }
        self.steps += 1;
        let enough = STAND_IN_STAGES.0 + (1 + self.plan.placed / STAND_IN_STAGES.1).ilog2();
        if is_detailed && self.refinement.is_none() && (self.is_settled || self.stages >= enough) {
            (self.refinement, self.is_settled) = (Some(Refinement::default()), false);
            self.tried.clear();
        }
    }

    /// A quick plan: the greedy steps and one that anneals.
    pub fn take_large_steps(&mut self, control: &Control) {
        while self.steps <= GREEDY_STEPS && !self.is_settled && !control.should_stop() {
            self.large_step(control);
            self.steps += 1;
        }
    }

    fn enumerate(&mut self, control: &Control) -> bool {
        let found = enumerate::best(&self.judge, &self.plan, self.enumeration_budget, control);
        if let Some((vehicles, share)) = found {
            self.plan = Deployment::new(self.plan.scenario, self.plan.fleet, vehicles);
            (self.share, self.ceiling) = (share, share);
            (self.is_settled, self.may_fall_short, self.unsampled) = (true, false, None);
        }
        self.is_settled
    }

    fn large_step(&mut self, control: &Control) {
        let passes = u64::from(self.steps >= GREEDY_STEPS) * FIRST_PASSES;
        let mut plan =
            (self.unsampled.clone()).unwrap_or_else(|| self.covering_plan(passes, control));
        // Only a larger facility in place of a better one may let the fleet keep up at all.
        if is_overloaded(self.judge.load(&plan) / f64::from(plan.placed)) {
            plan = Some(self.fitted(roomiest(&plan)))
                .filter(|it| self.is_as_near(it))
                .unwrap_or(plan);
        }
        self.sample(plan, control);
        if self.steps == 0 {
            let spread = spread::by_load(&self.plan, self.judge.calls).map(|it| self.fitted(it));
            if let Some(spread) = spread.filter(|it| self.is_as_near(it)) {
                self.sample(spread, control);
            }
        }
    }

    /// Takes the plan unless it samples clearly worse than the plan at hand.
    fn sample(&mut self, mut plan: Deployment<'a>, control: &Control) {
        let share = self.observe(&plan, control);
        if control.should_stop() {
            return;
        }
        self.unsampled = None;
        if share > self.share - SAMPLING_NOISE {
            self.share = share;
            std::mem::swap(&mut self.plan, &mut plan);
        }
        if self.steps >= GREEDY_STEPS {
            self.offer(plan.vehicles);
        }
    }

    fn fine_steps(&mut self, control: &Control) {
        if self.rounds == 0 {
            self.begin_stage(control);
        }
        self.rounds += 1;
        let changes = self.proposals();
        let is_exhausted = changes.len() < LANES / 2;
        let Some(made) = self.round(changes, self.heat_calls(), control) else {
            return;
        };
        let is_done = made == 0 && (is_exhausted || self.rounds >= LEAST_ROUNDS);
        if is_done || self.rounds >= MOST_ROUNDS.0 + self.plan.placed / MOST_ROUNDS.1 {
            self.end_stage(made == 0, control);
        }
    }

    pub(super) fn heat_calls(&self) -> f64 {
        FIRST_CALLS * GROWTH.powi(self.stages as i32) * f64::from(self.plan.placed)
    }

    fn begin_stage(&mut self, control: &Control) {
        self.earlier.clone_from(&self.plan.vehicles);
        self.tried.retain(|_, gain| gain.least(-3.0) < 0.0);
        self.observe(&self.plan.clone(), control);
        if self.stages == 0 {
            return self.offer(roomiest(&self.plan));
        }
        for _ in 0..DONORS {
            let plan = self.covering_plan(FIRST_PASSES << self.stages.min(16), control);
            self.observe(&plan, control);
            self.offer(plan.vehicles);
        }
    }

    /// Measures the stage's gain on fresh calls, and takes it back if it is a loss.
    fn end_stage(&mut self, is_still: bool, control: &Control) {
        let back = Difference::new(&self.plan, &self.earlier, self.congestion.calls()).whole();
        let (calls, mut gain) = (self.heat_calls(), 0.0);
        let is_exact = state_count(&self.plan.vehicles).is_some();
        if back != Change::default() {
            let Some(losses) = self.gains(std::slice::from_ref(&back), 4.0 * calls, control) else {
                return;
            };
            gain = -losses[0].mean;
            let is_loss = losses[0].least(1.0) > LEAST_GAIN && !is_exact;
            if is_loss && self.judge.apply(&mut self.plan, &back) {
                self.tried.clear();
            } else {
                self.share += gain;
            }
        }
        (self.stages, self.rounds) = (self.stages + 1, 0);
        self.donors
            .drain(..self.donors.len().saturating_sub(DONORS));
        let is_sharp = calls >= SETTLING_CALLS || (is_exact && is_still && self.stages > 1);
        self.is_settled = (is_sharp && gain < NOISE) || self.plan.placed == 0;
    }

    fn proposals(&mut self) -> Vec<Change> {
        let is_new = |change: &Change| !self.tried.contains_key(change);
        let (mut changes, mut parts) = (Vec::new(), Vec::new());
        for donor in &self.donors {
            let difference = Difference::new(&self.plan, donor, self.congestion.calls());
            changes.push(difference.whole());
            parts.extend(
                difference
                    .parts()
                    .into_iter()
                    .filter(|it| it.from.len() > 1),
            );
        }
        changes.retain(|change| is_new(change) && *change != Change::default());
        parts.sort_unstable();
        parts.dedup();
        parts.retain(is_new);
        let parts = proposals::valued(&mut self.plan, &self.savings, parts);
        changes.extend(proposals::best(parts, CROSSED.0, CROSSED.1));
        changes.truncate(LANES / 2);
        let count = LANES - 1 - changes.len();
        changes.extend(proposals::moves(
            &mut self.plan,
            &self.savings,
            count,
            is_new,
        ));
        changes
    }

    pub(super) fn gains(
        &mut self,
        changes: &[Change],
        calls: f64,
        control: &Control,
    ) -> Option<Vec<Gain>> {
        if self.refinement.is_some() {
            return self.true_gains(changes, calls, control);
        }
        let (plan, random) = (&mut self.plan, &mut self.random);
        (self.judge).gains(plan, &self.savings, changes, calls, random, control)
    }

    pub(super) fn calls_by_class(&self) -> &[f64] {
        self.congestion.calls()
    }

    /// Samples a plan to learn its busy fractions, and returns about its share.
    fn observe(&mut self, plan: &Deployment, control: &Control) -> f64 {
        let queue = plan.scenario.queue(self.job().period, plan.placed);
        if queue.free[0] == 1.0 || control.should_stop() {
            return 0.0;
        }
        let (calls, random) = (self.judge.calls, &mut self.random);
        let covered = self
            .congestion
            .observe(plan, calls, queue.load, random, control);
        let floors = self.judge.required.floors(&self.plan.in_reach);
        self.savings = self.congestion.savings(&self.plan, &floors);
        self.judge
            .share(&queue, covered, self.judge.after_wait(&plan.vehicles))
    }

    /// The covering problem's plan: greedy, or annealed for so many passes. Where that falls
    /// further short of what is required, it is the plan at hand with the whole fleet placed.
    fn covering_plan(&mut self, passes: u64, control: &Control) -> Deployment<'a> {
        let vehicles = control.timed(Phase::Covering, || {
            let covering = self.savings.covering(self.plan.scenario, self.plan.fleet)?;
            let start = Some(&self.plan.vehicles[..]).filter(|_| !self.judge.required.is_empty());
            match passes {
                0 => Some(covering.greedy()),
                _ => covering.anneal(start, passes, &mut self.random, control),
            }
        });
        let found = vehicles.map(|vehicles| self.fitted(vehicles));
        (found.filter(|plan| self.is_as_near(plan)))
            .unwrap_or_else(|| self.fitted(self.plan.vehicles.clone()))
    }

    fn is_as_near(&self, plan: &Deployment) -> bool {
        let shortfall = |plan: &Deployment| self.judge.required.shortfall(&plan.in_reach);
        shortfall(plan) <= shortfall(&self.plan)
    }

    /// The plan with vehicles taken or added until it has this job's fleet, or no room is left.
    pub(super) fn fitted(&self, vehicles: Vec<u32>) -> Deployment<'a> {
        let mut plan = Deployment::new(self.plan.scenario, self.plan.fleet, vehicles);
        let saving = |class, present| self.savings.next(class, present);
        plan.shed_surplus(saving);
        plan.fill(saving);
        plan.place_the_rest(self.congestion.calls());
        plan
    }
}

/// Where vehicles are left unplaced: the start of the plan that has room for most. Else the plan.
fn roomiest(plan: &Deployment) -> Vec<u32> {
    if plan.placed == plan.fleet {
        return plan.vehicles.clone();
    }
    let mut roomiest = Deployment::of_minimums(plan.scenario, plan.fleet);
    let mut sites: Vec<_> = (0..plan.vehicles.len()).collect();
    sites.sort_by_key(|&site| std::cmp::Reverse(roomiest.room(site)));
    for site in sites {
        if roomiest.is_closed_facility(site) && roomiest.can_add(site) {
            roomiest.add(site, |_, _| {});
        }
    }
    roomiest.vehicles
}
