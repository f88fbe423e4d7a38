//! Which sites reach which zones within the standard.
//!
//! Zones with the same sites in reach form one class, stored once. Every later
//! step works on classes, of which a fine grid has far fewer than zones.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::travel::Routes;
use crate::ems::geo::{self, Position};
use crate::graph::Adjacency;
use crate::model::{Error, Result};

/// More pairs than this would not fit a program's 32-bit indices beside its other entries.
const MAX_PAIRS: usize = 1 << 29;
/// Chords this close to the radius are settled by the great-circle formula itself.
const CHORD_MARGIN: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct Reach {
    class_of_zone: Vec<u32>,
    sites_by_class: Adjacency,
    classes_by_site: Adjacency,
}

impl Reach {
    pub fn from_routes(routes: &Routes, site_count: usize, standard: f64) -> Result<Self> {
        Self::collect(routes.len(), site_count, |zone, found| {
            let in_time = routes[zone].iter().filter(|route| route.1 <= standard);
            found.extend(in_time.map(|route| route.0));
        })
    }

    /// The index is asked once for each small cube of space that holds a zone; its
    /// zones then sift that cube's candidates.
    pub fn from_positions(
        zones: &[Position],
        sites: &[Position],
        speed_kmh: f64,
        standard: f64,
    ) -> Result<Self> {
        let index = geo::spatial_index(sites.iter().copied().enumerate());
        let radius = geo::chord(standard / 60.0 * speed_kmh);
        let surely = (radius - CHORD_MARGIN).max(0.0).powi(2);
        let perhaps = (radius + CHORD_MARGIN).powi(2);
        let side = (radius / 2.0).max(1e-7);
        let mut cubes: FxHashMap<[i32; 3], Vec<(u32, [f64; 3])>> = FxHashMap::default();
        Self::collect(zones.len(), sites.len(), |zone, found| {
            let point = zones[zone].unit_vector();
            let cube = point.map(|axis| (axis / side).round() as i32);
            let candidates = cubes.entry(cube).or_insert_with(|| {
                let centre = cube.map(|axis| f64::from(axis) * side);
                // No corner of a cube is 0.87 sides from its centre.
                let near = index.locate_within_distance(centre, (radius + 0.9 * side).powi(2));
                let mut candidates: Vec<_> = near.map(|site| (site.data, *site.geom())).collect();
                candidates.sort_unstable_by_key(|site| site.0);
                candidates
            });
            // Every candidate is written and only counted if in reach, which spares a branch.
            found.resize(candidates.len(), 0);
            let mut count = 0;
            for &(site, vector) in &*candidates {
                let square = geo::squared_distance(vector, point);
                let minutes = || zones[zone].km_to(sites[site as usize]) / speed_kmh * 60.0;
                let is_doubtful = (square >= surely) & (square <= perhaps);
                found[count] = site;
                count += usize::from((square < surely) | (is_doubtful && minutes() <= standard));
            }
            found.truncate(count);
        })
    }

    /// `list_sites` fills in a zone's sites, in rising order.
    fn collect(
        zone_count: usize,
        site_count: usize,
        mut list_sites: impl FnMut(usize, &mut Vec<u32>),
    ) -> Result<Self> {
        let mut classes = Adjacency::default();
        let mut by_hash: FxHashMap<u64, u32> = FxHashMap::default();
        let (mut class_of_zone, mut found) = (Vec::with_capacity(zone_count), Vec::new());
        for zone in 0..zone_count {
            found.clear();
            list_sites(zone, &mut found);
            let mut hash = FxBuildHasher.hash_one(&found);
            class_of_zone.push(loop {
                let class = *by_hash.entry(hash).or_insert_with(|| {
                    classes.push(found.iter().copied());
                    classes.count() as u32 - 1
                });
                if classes[class as usize] == found {
                    break class;
                }
                hash = hash.wrapping_add(1);
            });
            if classes.items.len() > MAX_PAIRS {
                return Err(Error::Invalid(format!(
                    "more than {MAX_PAIRS} pairs of a site and a zone are within the standard; \
                     use larger zones or fewer sites"
                )));
            }
        }
        classes.items.shrink_to_fit();
        Ok(Self {
            class_of_zone,
            classes_by_site: classes.transposed(site_count),
            sites_by_class: classes,
        })
    }

    pub fn class_count(&self) -> usize {
        self.sites_by_class.count()
    }

    /// Of a class and a site that reaches it.
    pub fn pair_count(&self) -> usize {
        self.sites_by_class.items.len()
    }

    pub fn class_of(&self, zone: u32) -> usize {
        self.class_of_zone[zone as usize] as usize
    }

    /// The sites that reach the zones of `class`, in rising order.
    pub fn sites(&self, class: usize) -> &[u32] {
        &self.sites_by_class[class]
    }

    /// The classes that `site` reaches.
    pub fn classes(&self, site: usize) -> impl ExactSizeIterator<Item = usize> {
        (self.classes_by_site[site].iter()).map(|&class| class as usize)
    }

    /// The same for every site.
    pub fn classes_by_site(&self) -> &Adjacency {
        &self.classes_by_site
    }

    /// By class: the vehicles in reach, given the vehicles at each site.
    pub fn vehicles_in_reach(&self, vehicles: &[u32]) -> Vec<u32> {
        let mut in_reach = vec![0_u32; self.class_count()];
        for (site, &count) in vehicles.iter().enumerate().filter(|it| *it.1 > 0) {
            for class in self.classes(site) {
                in_reach[class] = in_reach[class].saturating_add(count);
            }
        }
        in_reach
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_agrees_with_measuring_every_pair() {
        let mut random = fastrand::Rng::with_seed(1);
        // A city, the date line and a pole.
        for (lat, lon, spread) in [(45.0, 9.0, 0.3), (-17.0, 179.9, 0.3), (89.7, 0.0, 300.0)] {
            let mut draw = |count| -> Vec<_> {
                let place = |_| Position {
                    lat: lat + 0.3 * random.f64(),
                    lon: (lon + spread * random.f64() + 180.0) % 360.0 - 180.0,
                };
                (0..count).map(place).collect()
            };
            let (zones, sites) = (draw(400), draw(30));
            // One pair lies exactly on the standard.
            let minutes = |zone: usize, site: u32| zones[zone].km_to(sites[site as usize]) * 2.0;
            let standard = zones[0].km_to(sites[0]) / 30.0 * 60.0;
            let reach = Reach::from_positions(&zones, &sites, 30.0, standard).unwrap();
            for zone in 0..zones.len() {
                let in_time = |&site: &u32| minutes(zone, site) <= standard * (1.0 + 1e-14);
                let expected: Vec<_> = (0..30).filter(in_time).collect();
                assert_eq!(reach.sites(reach.class_of(zone as u32)), expected);
            }
            assert!(reach.class_count() < zones.len());
        }
    }
}
