//! One period's vehicles while they are being placed, with what the scenario's limits allow.

use crate::covering::greedy;
use crate::ems::scenario::{Scenario, placed};
use crate::ems::service::Change;

#[derive(Clone)]
pub(super) struct Deployment<'a> {
    pub scenario: &'a Scenario,
    pub fleet: u32,
    pub vehicles: Vec<u32>,
    /// By class.
    pub in_reach: Vec<u32>,
    pub placed: u32,
    open_facilities: u32,
}

impl<'a> Deployment<'a> {
    pub fn new(scenario: &'a Scenario, fleet: u32, vehicles: Vec<u32>) -> Self {
        let sites = scenario.sites.iter().zip(&vehicles);
        let open = sites.filter(|(site, count)| site.is_facility && **count > 0);
        Self {
            scenario,
            fleet,
            in_reach: scenario.reach.vehicles_in_reach(&vehicles),
            placed: placed(&vehicles),
            open_facilities: open.count() as u32,
            vehicles,
        }
    }

    pub fn of_minimums(scenario: &'a Scenario, fleet: u32) -> Self {
        let minimums = scenario.sites.iter().map(|site| site.minimum);
        Self::new(scenario, fleet, minimums.collect())
    }

    /// The vehicles that the site could take on top of its own, were it open.
    pub fn room(&self, site: usize) -> u32 {
        (self.scenario.sites[site].room(self.fleet)).saturating_sub(self.vehicles[site])
    }

    pub fn is_closed_facility(&self, site: usize) -> bool {
        self.scenario.sites[site].is_facility && self.vehicles[site] == 0
    }

    pub fn may_open_facility(&self) -> bool {
        (self.scenario.max_facilities).is_none_or(|limit| self.open_facilities < limit)
    }

    pub fn can_add(&self, site: usize) -> bool {
        self.placed < self.fleet
            && self.room(site) > 0
            && (!self.is_closed_facility(site) || self.may_open_facility())
    }

    pub fn can_remove(&self, site: usize) -> bool {
        self.vehicles[site] > self.scenario.sites[site].minimum
    }

    /// Adds a vehicle. `on_class` gets each class that it reaches, with the others in reach.
    pub fn add(&mut self, site: usize, mut on_class: impl FnMut(usize, u32)) {
        self.open_facilities += u32::from(self.is_closed_facility(site));
        self.vehicles[site] += 1;
        self.placed += 1;
        for class in self.scenario.reach.classes(site) {
            on_class(class, self.in_reach[class]);
            self.in_reach[class] += 1;
        }
    }

    /// The reverse of [`Self::add`].
    pub fn remove(&mut self, site: usize, mut on_class: impl FnMut(usize, u32)) {
        self.vehicles[site] -= 1;
        self.placed -= 1;
        self.open_facilities -= u32::from(self.is_closed_facility(site));
        for class in self.scenario.reach.classes(site) {
            self.in_reach[class] -= 1;
            on_class(class, self.in_reach[class]);
        }
    }

    /// Makes the change if the limits allow it, and returns what it adds to the sum of `value`,
    /// which is that of one vehicle to a class with so many others in reach.
    pub fn apply(&mut self, change: &Change, value: impl Fn(usize, u32) -> f64) -> Option<f64> {
        let (mut done, mut gain) = (Change::default(), 0.0);
        for &site in &change.from {
            if self.can_remove(site as usize) {
                self.remove(site as usize, |class, others| gain -= value(class, others));
                done.from.push(site);
            }
        }
        for &site in &change.to {
            if self.can_add(site as usize) {
                self.add(site as usize, |class, others| gain += value(class, others));
                done.to.push(site);
            }
        }
        if done != *change {
            self.undo(&done);
        }
        (done == *change).then_some(gain)
    }

    pub fn undo(&mut self, change: &Change) {
        (change.to.iter()).for_each(|&site| self.remove(site as usize, |_, _| {}));
        (change.from.iter()).for_each(|&site| self.add(site as usize, |_, _| {}));
    }

    /// The sum of `value` over the classes that the site reaches.
    pub fn worth(&self, site: usize, value: impl Fn(usize) -> f64) -> f64 {
        let classes = self.scenario.reach.classes(site);
        classes.fold(0.0, |sum, class| sum + value(class))
    }

    /// Each class's `value` at the vehicles now in its reach.
    pub fn by_class(&self, value: impl Fn(usize, u32) -> f64) -> Vec<f64> {
        let classes = self.in_reach.iter().enumerate();
        classes.map(|(class, &n)| value(class, n)).collect()
    }

    /// Adds vehicles, each where it is worth most, while any is worth something. `value` is what
    /// one more is worth to a class with so many in reach, and must not rise with them.
    pub fn fill(&mut self, value: impl Fn(usize, u32) -> f64) {
        if self.placed < self.fleet {
            let zones = self.scenario.reach.classes_by_site();
            let left = self.fleet - self.placed;
            greedy::place(zones, self.in_reach.clone(), left, value, |site, worth| {
                let is_taken = worth > 0.0 && self.can_add(site);
                is_taken.then(|| self.add(site, |_, _| {})).is_some()
            });
        }
    }

    /// Places the whole fleet, as far as there is room. A vehicle that reaches no more calls in
    /// time still takes its share of the work. `calls` are by class.
    pub fn place_the_rest(&mut self, calls: &[f64]) {
        self.fill(|class, present| calls[class] / f64::from(present + 1).powi(2));
        for site in 0..self.vehicles.len() {
            while self.can_add(site) {
                self.add(site, |_, _| {});
            }
        }
    }

    /// Takes away the vehicles that are worth least, until the fleet can staff the rest.
    pub fn shed_surplus(&mut self, value: impl Fn(usize, u32) -> f64) {
        while self.placed > self.fleet {
            let loss = |site| self.worth(site, |class| value(class, self.in_reach[class] - 1));
            let movable = (0..self.vehicles.len()).filter(|&site| self.can_remove(site));
            let Some((_, site)) = movable.map(|site| (loss(site).to_bits(), site)).min() else {
                return;
            };
            self.remove(site, |_, _| {});
        }
    }
}
