//! One period under one fleet, with equal zones merged.
//!
//! A class of zones pays `costs[n..]` when `n` vehicles are in reach. Zones of one
//! class may need different levels: their costs still fall with `n`, so they add up
//! to one list.

use super::queue;
use super::scenario::{Demand, Scenario};

/// What the queue asks of a period's zones.
pub(super) struct Standard {
    /// The level of a zone without a `required` value.
    pub level: u32,
    weights: Vec<f64>,
}

impl Standard {
    pub fn new(scenario: &Scenario, period: usize, fleet: u32) -> Self {
        let busy = scenario.busy(period, fleet);
        Self {
            level: queue::level(fleet, busy, scenario.reliability),
            weights: queue::weights(fleet, busy),
        }
    }

    pub fn level_of(&self, demand: &Demand) -> u32 {
        demand.required.unwrap_or(self.level)
    }

    /// The weight of the vehicle that comes after `present` others.
    pub fn weight(&self, present: u32) -> f64 {
        self.weights.get(present as usize).copied().unwrap_or(0.0)
    }

    /// The sum of the weights of the vehicles after the first `from`, up to `to`.
    pub fn weight_between(&self, from: u32, to: u32) -> f64 {
        let weights = self.weights.iter().take(to as usize).skip(from as usize);
        weights.fold(0.0, |sum, weight| sum + weight)
    }
}

pub(super) struct Cover<'a> {
    pub scenario: &'a Scenario,
    pub fleet: u32,
    pub standard: Standard,
    /// Calls an hour, by class.
    pub calls: Vec<f64>,
    starts: Vec<usize>,
    costs: Vec<f64>,
}

impl<'a> Cover<'a> {
    pub fn new(scenario: &'a Scenario, period: usize, fleet: u32) -> Self {
        let standard = Standard::new(scenario, period, fleet);
        let classes = scenario.reach.class_count();
        let zones = || {
            let demand = scenario.periods[period].demand.iter();
            demand.filter(|it| it.calls > 0.0).map(|demand| {
                let level = (standard.level_of(demand) as usize).min(standard.weights.len());
                (scenario.reach.class_of(demand.zone), level, demand.calls)
            })
        };
        let mut starts = vec![0; classes + 1];
        for (class, level, _) in zones() {
            starts[class + 1] = starts[class + 1].max(level);
        }
        for class in 0..classes {
            starts[class + 1] += starts[class];
        }
        let (mut calls, mut costs) = (vec![0.0; classes], vec![0.0; starts[classes]]);
        for (class, level, rate) in zones() {
            calls[class] += rate;
            let costs = &mut costs[starts[class]..][..level];
            for (cost, weight) in costs.iter_mut().zip(&standard.weights) {
                *cost += rate * weight;
            }
        }
        Self {
            scenario,
            fleet,
            standard,
            calls,
            starts,
            costs,
        }
    }

    /// What lacking a first, second, ... vehicle costs this class.
    pub fn costs(&self, class: usize) -> &[f64] {
        &self.costs[self.starts[class]..self.starts[class + 1]]
    }

    /// What one more vehicle saves a class that has `present` in reach.
    pub fn saving(&self, class: usize, present: u32) -> f64 {
        (self.costs(class).get(present as usize).copied()).unwrap_or(0.0)
    }

    /// The objective, given the vehicles in reach of each class.
    pub fn objective(&self, in_reach: &[u32]) -> f64 {
        let lacking =
            |(class, &present): (usize, &u32)| self.costs(class).iter().skip(present as usize);
        (in_reach.iter().enumerate().flat_map(lacking)).fold(0.0, |sum, cost| sum + cost)
    }
}
