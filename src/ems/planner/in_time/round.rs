//! One round of fine steps: a heat of many changes, a final of the best, and the winners made.
//!
//! The final runs on calls of its own, since the heat flatters those that it picks. It also tries
//! neighbouring changes in pairs. Changes that are far apart do not affect each other, so the
//! winners of every neighbourhood are made at once.

use super::search::Search;
use crate::ems::planner::deployment::Deployment;
use crate::ems::service::{Change, Gain, LANES, state_count};
use crate::model::Control;

/// The changes that reach the final on their own. Pairs of them fill its other lanes.
const FINALISTS: usize = 32;
/// The final has this many times the calls of the heat.
const FINAL_CALLS: f64 = 2.0;
/// A change is made when its gain is this many standard errors above none.
pub(super) const CONFIDENCE: f64 = 0.8;
/// Where the equations can be solved, they judge this many of the final's best.
const SOLVED_FINALISTS: usize = 12;
/// Less than this is rounding.
pub(super) const LEAST_GAIN: f64 = 1e-10;

/// The sites whose reach overlaps that of some changes.
pub(super) struct Neighbourhood(Vec<bool>);

impl Neighbourhood {
    pub fn new(plan: &Deployment) -> Self {
        Self(vec![false; plan.vehicles.len()])
    }

    pub fn add(&mut self, plan: &Deployment, change: &Change) {
        let reach = &plan.scenario.reach;
        for site in change.sites() {
            self.0[site] = true;
            let others = reach.classes(site).flat_map(|class| reach.sites(class));
            others.for_each(|&other| self.0[other as usize] = true);
        }
    }

    pub fn touches(&self, change: &Change) -> bool {
        change.sites().any(|site| self.0[site])
    }
}

impl Search<'_> {
    /// Races the changes over about `calls`, and makes those that gain. Returns how many it made,
    /// or `None` when it was stopped.
    pub(super) fn round(
        &mut self,
        mut changes: Vec<Change>,
        calls: f64,
        control: &Control,
    ) -> Option<usize> {
        changes.retain(|change| self.judge.allows(&mut self.plan, change));
        let gains = self.gains(&changes, calls, control)?;
        let mut heat: Vec<_> = changes.into_iter().zip(gains).collect();
        self.tried.extend(heat.iter().cloned());
        heat.sort_by(|a, b| b.1.least(0.5).total_cmp(&a.1.least(0.5)));
        heat.truncate(FINALISTS);

        let mut changes: Vec<_> = heat.iter().map(|it| it.0.clone()).collect();
        self.add_pairs(&mut changes);
        let mut gains = self.gains(&changes, FINAL_CALLS * calls, control)?;
        for (gain, (change, first)) in gains.iter_mut().zip(heat) {
            self.tried.insert(change, gain.pooled(first, FINAL_CALLS));
        }
        let mut results: Vec<_> = changes.into_iter().zip(gains).collect();
        let by_merit = |a: &(Change, Gain), b: &(Change, Gain)| {
            b.1.least(CONFIDENCE).total_cmp(&a.1.least(CONFIDENCE))
        };
        results.sort_by(by_merit);
        if self.solve_best(&mut results, control) {
            results.sort_by(by_merit);
        }
        let (mut near, mut made) = (Neighbourhood::new(&self.plan), 0);
        for (change, _) in (results.iter()).take_while(|it| it.1.least(CONFIDENCE) > LEAST_GAIN) {
            if !near.touches(change) && self.judge.apply(&mut self.plan, change) {
                near.add(&self.plan, change);
                made += 1;
                // In a fleet this small, no two changes are far apart.
                if state_count(&self.plan.vehicles).is_some() {
                    self.tried.clear();
                    break;
                }
            }
        }
        self.tried.retain(|change, _| !near.touches(change));
        Some(made)
    }

    fn add_pairs(&mut self, changes: &mut Vec<Change>) {
        for second in 1..changes.len() {
            let mut near = Neighbourhood::new(&self.plan);
            near.add(&self.plan, &changes[second]);
            for first in 0..second {
                if changes.len() < LANES - 1 && near.touches(&changes[first]) {
                    let pair = changes[first].and(&changes[second]);
                    if self.judge.allows(&mut self.plan, &pair) && !changes.contains(&pair) {
                        changes.push(pair);
                    }
                }
            }
        }
    }

    /// Keeps the first results alone, and makes them exact where it can; whether it could.
    fn solve_best(&mut self, results: &mut Vec<(Change, Gain)>, control: &Control) -> bool {
        let (judge, plan) = (&self.judge, &self.plan);
        let Some(own) = judge.exact(plan.scenario, &plan.vehicles, control) else {
            return false;
        };
        results.retain(|it| it.1.least(-3.0) > 0.0);
        results.truncate(SOLVED_FINALISTS);
        let shares = control.map(results.len(), |it| {
            judge.exact(plan.scenario, &results[it].0.of(&plan.vehicles), control)
        });
        for (result, share) in results.iter_mut().zip(shares) {
            result.1 = share.map_or(result.1, |share| Gain::exact(share - own));
            self.tried.insert(result.0.clone(), result.1);
        }
        true
    }
}
