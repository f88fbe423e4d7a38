//! For each zone, some sites in the order in which they are asked for a vehicle.
//!
//! Only the nearest few are listed, so a call costs a short scan. Equally near sites are asked
//! in the order of their table.

use super::calls::Calls;
use crate::ems::geo::squared_distance;
use crate::ems::scenario::{Scenario, Travel};
use crate::model::Control;

/// The low bits of a key, which hold its site's number. No fleet has that many sites.
const NUMBER_BITS: u32 = 20;
/// Zones that share one list of candidates, and zones that one thread ranks at a time.
const LEAF: usize = 8;
const TASK: usize = 512;
/// Added to the distance of a pair that the travel table leaves out, so that it comes last.
const UNLISTED: f64 = 1e9;

pub(super) struct Ranking<'a> {
    places: Places<'a>,
    depth: usize,
    /// `depth` numbers for each zone, which count within the sites given.
    order: Vec<u32>,
    /// By zone: how many of the sites reach it in time. They are its first.
    pub in_reach: Vec<u32>,
}

struct Places<'a> {
    scenario: &'a Scenario,
    zones: Vec<u32>,
    sites: Vec<u32>,
    /// The sites' unit vectors; empty unless sites and zones both have positions.
    points: Vec<[f64; 3]>,
}

/// Sorts as the distance does, and then by number.
fn key(distance: f64, number: u32) -> u64 {
    distance.abs().to_bits() >> NUMBER_BITS << NUMBER_BITS | u64::from(number)
}

fn number_of(key: u64) -> u32 {
    key as u32 & ((1 << NUMBER_BITS) - 1)
}

impl<'a> Ranking<'a> {
    /// `sites` must not fall, and may hold a site several times.
    pub fn new(
        scenario: &'a Scenario,
        calls: &Calls,
        sites: &[u32],
        depth: usize,
        control: &Control,
    ) -> Self {
        let positions = &scenario.site_places.positions;
        let points = (sites.iter().filter(|_| scenario.has_positions()))
            .map(|&site| positions[site as usize].unit_vector());
        let places = Places {
            scenario,
            zones: calls.zones.clone(),
            sites: sites.to_vec(),
            points: points.collect(),
        };
        let depth = depth.min(sites.len());
        let tasks: Vec<_> = calls.zones.chunks(TASK).filter(|_| depth > 0).collect();
        let order = control.map(tasks.len(), |task| places.rank(tasks[task], depth));

        let mut copies = vec![0; scenario.sites.len()];
        sites.iter().for_each(|&site| copies[site as usize] += 1);
        let by_class = scenario.reach.vehicles_in_reach(&copies);
        let in_reach = (calls.zones.iter()).map(|&zone| by_class[scenario.reach.class_of(zone)]);
        Self {
            places,
            depth,
            order: order.concat(),
            in_reach: in_reach.collect(),
        }
    }

    /// The nearest sites to the zone of this row of the calls.
    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.order[row * self.depth..][..self.depth]
    }

    /// The nearest site that `is_free`, listed or not.
    #[inline]
    pub fn nearest(&self, row: usize, is_free: impl Fn(usize) -> bool) -> Option<usize> {
        let mut listed = self.row(row).iter().map(|&site| site as usize);
        (listed.find(|&site| is_free(site))).or_else(|| self.nearest_unlisted(row, is_free))
    }

    #[cold]
    pub fn nearest_unlisted(&self, row: usize, is_free: impl Fn(usize) -> bool) -> Option<usize> {
        let mut least = u64::MAX;
        if self.depth < self.places.sites.len() {
            self.places.for_each_key(self.places.zones[row], |key| {
                let is_free = is_free(number_of(key) as usize);
                least = least.min(std::hint::select_unpredictable(is_free, key, u64::MAX));
            });
        }
        (least < u64::MAX).then(|| number_of(least) as usize)
    }

    /// The sites past those of [`Self::row`], in order.
    pub fn unlisted(&self, row: usize) -> Vec<u32> {
        let mut keys = Vec::with_capacity(self.places.sites.len());
        (self.places).for_each_key(self.places.zones[row], |key| keys.push(key));
        keys.sort_unstable();
        keys[self.depth..].iter().copied().map(number_of).collect()
    }

    #[inline]
    pub fn sites(&self) -> &[u32] {
        &self.places.sites
    }

    #[inline]
    pub fn zone(&self, row: usize) -> u32 {
        self.places.zones[row]
    }
}

impl Places<'_> {
    fn point_of(&self, zone: u32) -> [f64; 3] {
        self.scenario.zones.positions[zone as usize].unit_vector()
    }

    /// Pairs that a travel table leaves out go by straight lines, where there are positions.
    #[inline]
    fn for_each_key(&self, zone: u32, mut take: impl FnMut(u64)) {
        let at = (!self.points.is_empty()).then(|| self.point_of(zone));
        let straight =
            |number: usize| at.map_or(0.0, |at| squared_distance(at, self.points[number]));
        match &self.scenario.travel {
            Travel::Straight { .. } => {
                (0..self.sites.len()).for_each(|it| take(key(straight(it), it as u32)));
            }
            Travel::Routes(routes) => {
                let mut routes = routes[zone as usize].iter().peekable();
                for (number, &site) in self.sites.iter().enumerate() {
                    while routes.next_if(|route| route.0 < site).is_some() {}
                    let distance = match routes.peek().filter(|route| route.0 == site) {
                        Some(route) => route.1.min(UNLISTED),
                        None => UNLISTED * (2.0 + straight(number).sqrt()),
                    };
                    take(key(distance, number as u32));
                }
            }
        }
    }

    fn rank(&self, zones: &[u32], depth: usize) -> Vec<u32> {
        let (mut order, mut keys) = (Vec::with_capacity(zones.len() * depth), Vec::new());
        if let Travel::Straight { .. } = self.scenario.travel {
            let points: Vec<_> = zones.iter().map(|&zone| self.point_of(zone)).collect();
            let all: Vec<_> = (0..self.sites.len() as u32).collect();
            self.rank_cluster(&points, &all, depth, &mut order);
            return order;
        }
        for &zone in zones {
            keys.clear();
            self.for_each_key(zone, |key| keys.push(key));
            push_least(&mut keys, depth, &mut order);
        }
        order
    }

    /// Halves the zones again and again, dropping the sites that are too far for any of them.
    fn rank_cluster(&self, zones: &[[f64; 3]], sites: &[u32], depth: usize, order: &mut Vec<u32>) {
        let from = |at: [f64; 3], site: u32| squared_distance(at, self.points[site as usize]);
        let centre = zones[zones.len() / 2];
        let mut near = sites.to_vec();
        if sites.len() > depth {
            let radius = zones.iter().map(|&at| squared_distance(at, centre));
            let mut squares: Vec<_> = sites.iter().map(|&it| from(centre, it).to_bits()).collect();
            let last = f64::from_bits(*squares.select_nth_unstable(depth - 1).1);
            let limit = (last.sqrt() + 2.0 * radius.fold(0.0, f64::max).sqrt() + 1e-12).powi(2);
            near.retain(|&site| from(centre, site) <= limit);
        }
        if zones.len() > LEAF {
            let (first, second) = zones.split_at(zones.len() / 2);
            self.rank_cluster(first, &near, depth, order);
            return self.rank_cluster(second, &near, depth, order);
        }
        let mut keys = Vec::with_capacity(near.len());
        for &at in zones {
            keys.clear();
            keys.extend(near.iter().map(|&site| key(from(at, site), site)));
            push_least(&mut keys, depth, order);
        }
    }
}

fn push_least(keys: &mut [u64], count: usize, order: &mut Vec<u32>) {
    if keys.len() > count + count / 2 {
        keys.select_nth_unstable(count);
        keys[..count].sort_unstable();
    } else {
        keys.sort_unstable();
    }
    order.extend(keys[..count].iter().copied().map(number_of));
}
