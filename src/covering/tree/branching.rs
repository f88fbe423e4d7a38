//! Choosing how to split a node.
//!
//! Closing one site seldom lifts the bound, since its neighbour takes over. Splitting on the
//! vehicles in reach of a zone moves all of that zone's sites at once, so zones are
//! candidates too. Those with the best record, and the steepest untried ones, get a few
//! pivots on each side.

use super::super::part::Ranges;
use super::super::piecewise::End;
use super::Diver;
use super::node::Node;
use crate::model::tolerance;
use crate::search::Pseudocosts;

/// The splits compared at a node, and how many of them are picked by their record.
const SHORTLIST: usize = 6;
const BEST_KNOWN: usize = 4;
/// With this many records on each side, a split needs no trial.
const RELIABLE: f64 = 4.0;
const TRIAL_PIVOTS: u64 = 30;
/// As a share of the gap; so that a side that gains nothing does not hide the other.
const LEAST_GAIN: f64 = 1e-4;

/// Parts a site's vehicles, or a zone's, into "at most `count`" and "more".
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    /// Sites, then zones.
    pub variable: usize,
    pub count: u32,
    /// How far the fractional plan is from each side.
    distances: [f64; 2],
}

impl Split {
    pub fn record(self, side: usize, gain: f64, costs: &Pseudocosts) {
        costs.record(
            2 * self.variable + side,
            gain.max(0.0) / self.distances[side].max(0.05),
        );
    }

    /// The expected gains, and how many records they rest on.
    fn expect(self, costs: &Pseudocosts) -> ([f64; 2], f64) {
        let sides = [0, 1].map(|side| costs.get(2 * self.variable + side));
        let gains = [0, 1].map(|side| self.distances[side] * sides[side].0);
        (gains, sides[0].1.min(sides[1].1))
    }
}

/// The best `count` by their first field, best first.
fn keep_best<T>(list: &mut Vec<(f64, T)>, count: usize) {
    if list.len() > count {
        list.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
        list.truncate(count);
    }
    list.sort_by(|a, b| b.0.total_cmp(&a.0));
}

impl Diver<'_> {
    /// Every split that cuts the fractional plan off.
    fn splits(&self, node: &Node) -> Vec<Split> {
        let (model, plan) = (self.model, self.lp.plan());
        let fractional = |variable: usize, value: f64| {
            let part = value - value.floor();
            (value > 0.0 && part.min(1.0 - part) > tolerance::INTEGRALITY).then_some(Split {
                variable,
                count: value as u32,
                distances: [part, 1.0 - part],
            })
        };
        let mut splits = Vec::new();
        let in_use = (0..plan.len())
            .filter(|&it| model.is_facility[it] && plan[it] > tolerance::INTEGRALITY);
        let is_over_limit = in_use.count() > model.facility_limit as usize;
        for (site, &value) in plan.iter().enumerate() {
            let (lower, upper) = (node.ranges.lower[site], node.ranges.upper[site]);
            let opening = Split {
                variable: site,
                count: 0,
                distances: [value, 1.0 - value / f64::from(upper + 1)],
            };
            let is_underpaid = model.site_cost(site).opening > 0.0 && value + 0.5 < upper.into();
            let is_undecided =
                lower == 0 && (is_underpaid || is_over_limit && model.is_facility[site]);
            let split = if is_undecided && value >= 1.0 - tolerance::INTEGRALITY {
                Some(opening)
            } else {
                fractional(site, value)
            };
            splits.extend(split.filter(|split| (lower..upper).contains(&split.count)));
        }
        for (zone, &value) in self.lp.coverage().iter().enumerate() {
            let is_new = |split: &Split| {
                let known = node.demands.iter().find(|demand| demand.zone == zone);
                known.is_none_or(|demand| (demand.least..demand.most).contains(&split.count))
            };
            if value < model.steps[zone].len() as f64 {
                splits.extend(fractional(plan.len() + zone, value).filter(is_new));
            }
        }
        splits
    }

    /// The splits worth a trial, each with the gains to assume if it needs none.
    fn shortlist(&mut self, splits: Vec<Split>, floor: f64) -> Vec<(Split, Option<[f64; 2]>)> {
        let (mut known, mut untried) = (Vec::new(), Vec::new());

        for split in splits {
            let (gains, records) = split.expect(&self.tree.costs);
            if records > 0.0 {
                known.push((
                    score(gains, floor),
                    (split, (records >= RELIABLE).then_some(gains)),
                ));
            } else {
                untried.push((split.distances[0] * split.distances[1], split));
            }
        }

        keep_best(&mut known, BEST_KNOWN);
        let wanted = SHORTLIST - known.len();
        for (merit, split) in &mut untried {
            *merit = self.lp.steepness(split.variable) * *merit * *merit;
        }
        keep_best(&mut untried, wanted);
        let known = known.into_iter().map(|it| it.1);
        known
            .chain(untried.into_iter().map(|it| (it.1, None)))
            .collect()
    }

    /// Solves a child a little way. Returns the gain, or `None` when it holds no wanted plan.
    fn try_child(&mut self, child: &mut Node, before: f64) -> Option<f64> {
        if !child.propagate(self.model) {
            return None;
        }
        let cutoff = self.client.cutoff();
        self.lp.restrict(&child.ranges, &child.demands);
        let end = self.lp.solve(cutoff, TRIAL_PIVOTS, self.control);
        if end == End::Cutoff {
            child.bound = child
                .bound
                .max(self.lp.lagrangian(&child.ranges, &child.demands).bound);
        }
        self.lp.state.copy_from(&self.saved);
        (child.bound < cutoff).then_some(self.lp.objective - before)
    }

    pub(super) fn branch(&mut self, node: Node, is_solved: bool) -> [Option<Node>; 2] {
        let (model, before) = (self.model, self.lp.objective);
        let room = self.client.cutoff() - node.bound;
        let splits = if is_solved {
            self.splits(&node)
        } else {
            Vec::new()
        };
        let shortlist = self.shortlist(splits, LEAST_GAIN * room);
        self.saved.copy_from(&self.lp.state);
        let mut best: Option<(Split, [f64; 2])> = None;
        for (split, assumed) in shortlist {
            let mut gains = assumed.unwrap_or_default();
            for side in (0..2).filter(|_| assumed.is_none()) {
                let gain = self.try_child(&mut node.child(model, split, side), before);
                split.record(side, gain.unwrap_or(room), &self.tree.costs);
                match gain {
                    Some(gain) => gains[side] = gain,
                    None => return [Some(node.child(model, split, 1 - side)), None],
                }
            }
            if best.is_none_or(|best| {
                score(gains, LEAST_GAIN * room) > score(best.1, LEAST_GAIN * room)
            }) {
                best = Some((split, gains));
            }
        }
        // With nothing fractional, any free site will do: the tree stays finite.
        let any_site = || {
            let Ranges { lower, upper } = &node.ranges;
            let free = (0..model.site_count()).filter(|&site| lower[site] < upper[site]);
            let site = free.max_by(|&a, &b| self.lp.plan()[a].total_cmp(&self.lp.plan()[b]))?;
            let split = Split {
                variable: site,
                count: (self.lp.plan()[site] as u32).clamp(lower[site], upper[site] - 1),
                distances: [1.0; 2],
            };
            Some((split, [0.0; 2]))
        };
        let Some((split, gains)) = best.or_else(any_site) else {
            return [Some(node), None];
        };
        let first = usize::from(gains[1] <= gains[0]);
        [first, 1 - first].map(|side| {
            let mut child = node.child(model, split, side);
            child.origin = Some((split, side, before));
            Some(child)
        })
    }
}

fn score(gains: [f64; 2], floor: f64) -> f64 {
    gains[0].max(floor) * gains[1].max(floor)
}
