//! Dispatch in a simulation: a call takes the nearest free vehicle, or waits for the next
//! one to return. Nothing here is random.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::geo::{self, SpatialIndex};
use super::scenario::{Scenario, Travel};

/// The vehicles of one period, free or out.
pub(super) struct Depot<'a> {
    pub scenario: &'a Scenario,
    /// The sites in use, where travel is along straight lines.
    index: SpatialIndex,
    /// Else, by zone: those with a route to it and their minutes, nearest first.
    routes: Vec<Vec<(u32, f64)>>,
    free: Vec<u32>,
    free_count: u64,
    /// When each busy vehicle is free again, and its site. Times are not negative, so
    /// their bits sort as they do.
    returns: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Depot<'a> {
    pub fn new(scenario: &'a Scenario, vehicles: &[u32]) -> Self {
        let positions = scenario.site_places.positions.iter().copied().enumerate();
        let nearest_first = |routes: &Vec<(u32, f64)>| {
            let in_use = routes.iter().filter(|it| vehicles[it.0 as usize] > 0);
            let mut routes: Vec<_> = in_use.copied().collect();
            routes.sort_by(|a, b| a.1.total_cmp(&b.1));
            routes
        };
        Self {
            scenario,
            routes: match &scenario.travel {
                Travel::Straight { .. } => Vec::new(),
                Travel::Routes(routes) => routes.iter().map(nearest_first).collect(),
            },
            index: geo::spatial_index(positions.filter(|&(site, _)| vehicles[site] > 0)),
            free: vehicles.to_vec(),
            free_count: vehicles.iter().copied().map(u64::from).sum(),
            returns: BinaryHeap::new(),
        }
    }

    /// Sends a vehicle, and returns the call's wait and drive in minutes. Calls come in
    /// order, so one that must queue books the next vehicle to return.
    pub fn answer(&mut self, now: f64, zone: usize, duration: f64) -> (f64, f64) {
        let mut start = now;
        while let Some(&Reverse((bits, site))) = self.returns.peek() {
            let time = f64::from_bits(bits);
            if time > now && self.free_count > 0 {
                break;
            }
            self.returns.pop();
            self.free[site] += 1;
            self.free_count += 1;
            start = time.max(now);
        }
        let Some((site, drive)) = self.nearest_free(zone) else {
            return (f64::INFINITY, f64::INFINITY);
        };
        self.free[site] -= 1;
        self.free_count -= 1;
        (self.returns).push(Reverse(((start + duration).to_bits(), site)));
        (start - now, drive)
    }

    fn nearest_free(&self, zone: usize) -> Option<(usize, f64)> {
        let is_free = |site: usize| self.free[site] > 0;
        match &self.scenario.travel {
            Travel::Straight { speed_kmh } => {
                let at = self.scenario.zones.positions[zone];
                let by_distance = self.index.nearest_neighbor_iter(at.unit_vector());
                let site = by_distance
                    .map(|it| it.data as usize)
                    .find(|&it| is_free(it))?;
                let km = at.km_to(self.scenario.site_places.positions[site]);
                Some((site, km / speed_kmh * 60.0))
            }
            Travel::Routes(_) => {
                let mut listed = self.routes[zone]
                    .iter()
                    .map(|&(site, minutes)| (site as usize, minutes));
                // With no listed site free, some other vehicle comes, too late.
                let any = || Some(((0..self.free.len()).find(|&it| is_free(it))?, f64::INFINITY));
                listed.find(|route| is_free(route.0)).or_else(any)
            }
        }
    }
}
