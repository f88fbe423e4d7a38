//! A covering model with its slack columns projected out: vehicles at sites, and a
//! convex cost for each zone that falls with the vehicles in its reach.

use crate::graph::Adjacency;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

impl Adjacency<u32> {
    /// The sum of the values that a list's items point at.
    #[inline]
    pub fn sum(&self, list: usize, values: &[f64]) -> f64 {
        self.sums::<1>(list, values.as_chunks().0)[0]
    }

    /// Several such sums in one pass.
    #[inline]
    pub fn sums<const N: usize>(&self, list: usize, values: &[[f64; N]]) -> [f64; N] {
        let add = |a: [f64; N], b: [f64; N]| std::array::from_fn(|place| a[place] + b[place]);
        let (fours, rest) = self[list].as_chunks::<4>();
        let mut sums = [[0.0; N]; 4];
        for four in fours {
            for lane in 0..4 {
                sums[lane] = add(sums[lane], values[four[lane] as usize]);
            }
        }
        let total = add(add(sums[0], sums[1]), add(sums[2], sums[3]));
        (rest.iter()).fold(total, |total, &item| add(total, values[item as usize]))
    }
}

/// What a site charges: for each vehicle, and once for having any. Neither is negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct SiteCost {
    pub vehicle: f64,
    pub opening: f64,
}

impl SiteCost {
    pub fn of(self, count: u32) -> f64 {
        f64::from(count) * self.vehicle + f64::from(count > 0) * self.opening
    }

    /// The steepest line that is nowhere above the site cost from `lower` to `upper` vehicles
    /// and meets it at both: its value at no vehicles, and its slope.
    pub fn chord(self, lower: u32, upper: u32) -> (f64, f64) {
        match lower {
            0 => (0.0, self.vehicle + self.opening / f64::from(upper.max(1))),
            _ => (self.opening, self.vehicle),
        }
    }
}

/// Place at most `fleet` vehicles, at most `capacity[j]` at site `j`, and use at most
/// `facility_limit` facilities. A *plan* is the number of vehicles at each site.
#[derive(Clone, Debug, Default)]
pub(super) struct Model {
    /// The cost that no plan avoids.
    pub offset: f64,
    pub fleet: u32,
    pub facility_limit: u32,
    pub capacity: Vec<u32>,
    pub is_facility: Vec<bool>,
    /// By zone: the sites that reach it, rising.
    pub sites: Adjacency<u32>,
    /// By site: the zones that it reaches, rising.
    pub zones: Adjacency<u32>,
    /// By zone: what its first, second, ... vehicle saves; positive and never rising.
    /// A zone costs the steps that no vehicle takes.
    pub steps: Adjacency<f64>,
    /// By site, in a subproblem of a larger model; else empty.
    pub site_costs: Vec<SiteCost>,
}

impl Model {
    pub fn site_count(&self) -> usize {
        self.capacity.len()
    }

    pub fn zone_count(&self) -> usize {
        self.sites.count()
    }

    #[inline]
    pub fn site_cost(&self, site: usize) -> SiteCost {
        self.site_costs.get(site).copied().unwrap_or_default()
    }

    pub fn site_costs_of(&self, plan: &[u32]) -> f64 {
        let site_costs = self.site_costs.iter().zip(plan);
        site_costs.fold(0.0, |sum, (site_cost, &count)| sum + site_cost.of(count))
    }

    /// The ticks of one pass over the model.
    pub fn size(&self) -> u64 {
        (self.sites.items.len() + 2 * self.steps.items.len() + 4 * self.site_count() + 50) as u64
    }

    /// Puts zones with like sites together, so that a site's zones share cache lines.
    pub fn sort_zones(&mut self) {
        let key = |zone: usize| {
            let sites = &self.sites[zone];
            (
                sites[sites.len() / 2],
                sites[0],
                sites.len() as u32,
                zone as u32,
            )
        };
        let mut order: Vec<_> = (0..self.zone_count()).map(key).collect();
        order.sort_unstable();
        let (mut sites, mut steps) = (Adjacency::default(), Adjacency::default());
        for zone in order.into_iter().map(|it| it.3 as usize) {
            sites.push(self.sites[zone].iter().copied());
            steps.push(self.steps[zone].iter().copied());
        }
        (self.zones, self.steps) = (sites.transposed(self.site_count()), steps);
        self.sites = sites;
    }

    /// The vehicles in reach of each zone.
    pub fn coverage(&self, plan: &[u32]) -> Vec<u32> {
        let mut coverage = vec![0; self.zone_count()];
        for (site, &count) in plan.iter().enumerate().filter(|it| *it.1 > 0) {
            for &zone in &self.zones[site] {
                coverage[zone as usize] += count;
            }
        }
        coverage
    }

    /// The steps that are left once `vehicles` are in reach.
    #[inline]
    pub fn steps_after(&self, zone: usize, vehicles: u32) -> &[f64] {
        self.steps[zone].get(vehicles as usize..).unwrap_or(&[])
    }

    /// What one more vehicle saves, once `vehicles` are in reach.
    #[inline]
    pub fn next_step(&self, zone: usize, vehicles: u32) -> f64 {
        (self.steps[zone].get(vehicles as usize).copied()).unwrap_or(0.0)
    }

    pub fn cost(&self, plan: &[u32]) -> f64 {
        let coverage = self.coverage(plan).into_iter().enumerate();
        let costs = coverage.map(|(zone, count)| self.steps_after(zone, count).iter().sum::<f64>());
        self.offset + self.site_costs_of(plan) + costs.sum::<f64>()
    }

    pub fn facilities_used(&self, plan: &[u32]) -> u32 {
        let sites = plan.iter().zip(&self.is_facility);
        sites.filter(|it| *it.0 > 0 && *it.1).count() as u32
    }

    pub fn admits(&self, plan: &[u32]) -> bool {
        plan.iter().zip(&self.capacity).all(|it| it.0 <= it.1)
            && plan.iter().sum::<u32>() <= self.fleet
            && self.facilities_used(plan) <= self.facility_limit
    }
}

/// Collects zones, and makes one of all that have the same sites.
#[derive(Default)]
pub(super) struct ZoneMerger {
    sites: Adjacency<u32>,
    by_hash: FxHashMap<u64, u32>,
    /// Each zone's place in `steps`, which moves to the end when it must grow.
    places: Vec<(usize, usize)>,
    steps: Vec<f64>,
}

impl ZoneMerger {
    /// `sites` must rise.
    pub fn add(&mut self, sites: &[u32], steps: &[f64]) {
        let fresh = self.places.len();
        let zone = match self.by_hash.entry(FxBuildHasher.hash_one(sites)) {
            Entry::Occupied(known) if self.sites[*known.get() as usize] == *sites => {
                *known.get() as usize
            }
            Entry::Occupied(_) => fresh,
            Entry::Vacant(slot) => *slot.insert(fresh as u32) as usize,
        };
        if zone == fresh {
            self.sites.push(sites.iter().copied());
            self.places.push((0, 0));
        }
        let (mut first, count) = self.places[zone];
        if count < steps.len() {
            let end = self.steps.len();
            self.steps.extend_from_within(first..first + count);
            self.steps.resize(end + steps.len(), 0.0);
            first = end;
            self.places[zone] = (first, steps.len());
        }
        for (sum, step) in self.steps[first..].iter_mut().zip(steps) {
            *sum += step;
        }
    }

    /// Gives these zones to a model that has its sites and no zones.
    pub fn finish(self, mut model: Model) -> Model {
        for (first, count) in self.places {
            (model.steps).push(self.steps[first..first + count].iter().copied());
        }
        model.zones = self.sites.transposed(model.site_count());
        model.sites = self.sites;
        model
    }
}
