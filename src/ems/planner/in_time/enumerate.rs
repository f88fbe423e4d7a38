//! Every plan of a small job, each solved outright, which proves the best one best.

use super::evaluator::Evaluator;
use super::round::LEAST_GAIN;
use crate::ems::planner::deployment::Deployment;
use crate::ems::service::state_count;
use crate::model::Control;

/// What solving one plan costs, in about nanoseconds: at least, for each zone, and for each state
/// and site in use.
const PLAN_COST: usize = 3000;
const ZONE_COST: usize = 150;
const STATE_COST: usize = 40;
/// Plans solved between two looks at the best so far, by which later ones are dropped.
const CHUNK: usize = 64;

/// The best plan and its share. `None` when that would cost more than `budget`, or time ran out.
/// Of equally good plans it takes `known`, or else one that places most vehicles.
pub(super) fn best(
    judge: &Evaluator,
    known: &Deployment,
    budget: usize,
    control: &Control,
) -> Option<(Vec<u32>, f64)> {
    let scenario = known.scenario;
    let mut listing = Listing {
        judge,
        by_class: judge.calls.by_class(&scenario.reach),
        plans: Vec::new(),
        budget,
    };
    listing.extend(&mut Deployment::of_minimums(scenario, known.fleet), 0)?;
    let mut plans = listing.plans;
    let least = plans.iter().map(|it| it.shortfall).min()?;
    plans.retain(|plan| plan.shortfall == least);
    plans.sort_by_key(|plan| {
        (
            plan.vehicles != known.vehicles,
            std::cmp::Reverse(plan.placed),
        )
    });

    let mut best: Option<(&Listed, f64)> = None;
    for chunk in plans.chunks(CHUNK) {
        let to_beat = best.map_or(-1.0, |it| it.1 + LEAST_GAIN);
        let shares = control.map(chunk.len(), |it| match chunk[it].at_most > to_beat {
            true => judge.exact(scenario, &chunk[it].vehicles, control),
            false => Some(0.0),
        });
        for (plan, share) in chunk.iter().zip(shares) {
            if best.is_none_or(|it| share > Some(it.1 + LEAST_GAIN)) || share.is_none() {
                best = Some((plan, share?));
            }
        }
        if control.should_stop() {
            return None;
        }
    }
    best.map(|(plan, share)| (plan.vehicles.clone(), share))
}

struct Listed {
    vehicles: Vec<u32>,
    placed: u32,
    shortfall: super::required::Shortfall,
    /// Its share is no more than this.
    at_most: f64,
}

struct Listing<'a> {
    judge: &'a Evaluator<'a>,
    by_class: Vec<f64>,
    plans: Vec<Listed>,
    budget: usize,
}

impl Listing<'_> {
    /// Lists the plan, and all that add vehicles to it at sites from `first` on.
    fn extend(&mut self, plan: &mut Deployment, first: usize) -> Option<()> {
        let in_use = plan.vehicles.iter().filter(|&&count| count > 0).count();
        let cost = PLAN_COST
            + ZONE_COST * self.judge.calls.zones.len().max(plan.vehicles.len())
            + STATE_COST * state_count(&plan.vehicles)? * in_use;
        self.budget = self.budget.checked_sub(cost)?;
        let classes = self.by_class.iter().zip(&plan.in_reach);
        let reached: f64 = classes.filter(|it| *it.1 > 0).map(|it| it.0).sum();
        let queue = plan.scenario.queue(self.judge.job.period, plan.placed);
        let too_late = queue.free[0] * (1.0 - queue.ends_within(plan.scenario.reach_minutes));
        self.plans.push(Listed {
            vehicles: plan.vehicles.clone(),
            placed: plan.placed,
            shortfall: self.judge.required.shortfall(&plan.in_reach),
            at_most: reached / self.judge.calls.total() * (1.0 - too_late),
        });
        for site in first..plan.vehicles.len() {
            if plan.can_add(site) {
                plan.add(site, |_, _| {});
                self.extend(plan, site)?;
                plan.remove(site, |_, _| {});
            }
        }
        Some(())
    }
}
