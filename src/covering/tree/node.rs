//! A node of the tree, and what a visit does with it: bound, narrow, split.

use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::super::greedy;
use super::super::lagrangian::{Demand, Guide};
use super::super::model::Model;
use super::super::part::Ranges;
use super::super::piecewise::{Basis, End};
use super::Diver;
use super::branching::Split;
use crate::model::tolerance;

/// A solve that takes more pivots than this for each zone and site is stalling.
const PIVOTS_PER_VARIABLE: u64 = 20;

#[derive(Clone)]
pub(super) struct Node {
    /// No wanted plan of this node costs less.
    pub bound: f64,
    pub ranges: Ranges,
    /// At most one a zone.
    pub demands: Vec<Demand>,
    pub basis: Option<Arc<Basis>>,
    /// The split that made this node, its side, and the parent's objective.
    pub origin: Option<(Split, usize, f64)>,
}

impl Node {
    pub fn root(model: &Model) -> Self {
        Self {
            bound: model.offset,
            ranges: Ranges::of(model),
            demands: Vec::new(),
            basis: None,
            origin: None,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + 2 * size_of_val(&self.ranges.lower[..])
            + size_of_val(&self.demands[..])
            + self.basis.as_ref().map_or(0, |basis| basis.bytes())
    }

    /// The plans with at most `split.count` (side 0), or with more (side 1).
    pub fn child(&self, model: &Model, split: Split, side: usize) -> Self {
        let mut child = self.clone();
        let (Ranges { lower, upper }, demands) = (&mut child.ranges, &mut child.demands);
        let Some(zone) = split.variable.checked_sub(model.site_count()) else {
            match side {
                0 => upper[split.variable] = split.count,
                _ => lower[split.variable] = split.count + 1,
            }
            return child;
        };
        let known = demands.iter().position(|demand| demand.zone == zone);
        let mut demand = known.map_or(Demand::none(zone), |place| demands.swap_remove(place));
        match side {
            0 => demand.most = demand.most.min(split.count),
            _ => demand.least = demand.least.max(split.count + 1),
        }
        demands.push(demand);
        child
    }

    /// Narrows the ranges to what the demands and the facility limit allow; whether any
    /// plan may be left.
    pub fn propagate(&mut self, model: &Model) -> bool {
        let Ranges { lower, upper } = &mut self.ranges;
        for demand in &self.demands {
            let sites = || model.sites[demand.zone].iter().map(|&site| site as usize);
            let placed: u32 = sites().map(|site| lower[site]).sum();
            let Some(room) = demand.most.checked_sub(placed) else {
                return false;
            };
            sites()
                .for_each(|site| upper[site] = upper[site].min(lower[site].saturating_add(room)));
            if sites().map(|site| u64::from(upper[site])).sum::<u64>() < demand.least.into() {
                return false;
            }
        }
        if model.facilities_used(lower) == model.facility_limit {
            let closed = (0..lower.len()).filter(|&it| model.is_facility[it] && lower[it] == 0);
            closed.for_each(|site| upper[site] = 0);
        }
        model.admits(lower)
    }
}

/// The least bound is the greatest, to come first from a heap.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

impl Diver<'_> {
    /// Returns the nodes that hold what is left of this one, the more promising first.
    pub(super) fn visit(&mut self, mut node: Node) -> [Option<Node>; 2] {
        let model = self.model;
        if !node.propagate(model) {
            return [None, None];
        }
        if node.ranges.lower == node.ranges.upper {
            self.client.offer(&node.ranges.lower);
            return [None, None];
        }
        let pivots = PIVOTS_PER_VARIABLE * (model.site_count() + model.zone_count()) as u64;
        self.lp.restrict(&node.ranges, &node.demands);
        let mut end = self.lp.solve(self.client.cutoff(), pivots, self.control);
        let mut proof = self.lp.lagrangian(&node.ranges, &node.demands);
        if end == End::Cutoff && proof.bound < self.client.cutoff() {
            end = self.lp.solve(f64::INFINITY, pivots, self.control);
            proof = self.lp.lagrangian(&node.ranges, &node.demands);
        }
        node.bound = node.bound.max(proof.bound);
        let is_root = self.tree.root.get().is_none();
        (self.tree.is_overtaxed).fetch_or(is_root && end == End::Unfinished, Relaxed);
        self.tree.root.get_or_init(|| {
            Arc::new(Guide {
                openings: Vec::new(),
                lagrangian: proof.clone(),
                fractional: self.lp.plan().to_vec(),
                prices: self.lp.prices().to_vec(),
            })
        });
        if let Some((split, side, before)) = node.origin.take() {
            split.record(side, self.lp.objective - before, &self.tree.costs);
        }
        let is_whole = |count: &f64| (count - count.round()).abs() <= tolerance::INTEGRALITY;
        if end == End::Optimal
            && node.bound < self.client.cutoff()
            && self.lp.plan().iter().all(is_whole)
        {
            let mut plan: Vec<_> = self.lp.plan().iter().map(|it| it.round() as u32).collect();
            if model.admits(&plan) {
                if model.site_costs.is_empty() {
                    greedy::complete(model, &mut plan);
                }
                self.client.offer(&plan);
            }
        }
        let cutoff = self.client.cutoff();
        if node.bound >= cutoff {
            return [None, None];
        }
        proof.narrow(model, &mut node.ranges, cutoff - proof.bound);
        node.basis = Some(Arc::new(self.lp.basis()));
        if is_root || self.control.should_stop() {
            return [Some(node), None];
        }
        self.branch(node, end == End::Optimal)
    }
}
