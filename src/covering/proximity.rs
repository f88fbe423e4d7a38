//! Which sites are near each other, judged by the zones that they share.
//!
//! The matrix has no coordinates. An order that keeps similar sites together packs each
//! zone into few tiles, and growing outwards from a site gives a neighbourhood.

use crate::graph::Adjacency;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::model::Model;

/// The zones of a site that stand for all of them.
const SAMPLE: usize = 32;
/// Sites are met this often in all, and in as many passes. Where zones have more sites than
/// that allows, each site meets those that are listed around it.
const MEETINGS: u64 = 1 << 26;
const MEETING_PASSES: u64 = 8;
const NEIGHBOURS: usize = 24;
/// The distance between sites that share nothing.
const FAR: f64 = 1024.0;

pub(super) struct Proximity {
    /// By site: `(distance, site)`. The relation is symmetric.
    neighbours: Adjacency<(u32, u32)>,
}

/// At most `window` of these sorted sites, with `site` among them.
fn around(sites: &[u32], site: usize, window: usize) -> &[u32] {
    if sites.len() <= window {
        return sites;
    }
    let place = sites.partition_point(|&it| (it as usize) < site);
    &sites[place.saturating_sub(window / 2).min(sites.len() - window)..][..window]
}

impl Proximity {
    pub fn of(model: &Model) -> Self {
        let count = model.site_count();
        let (mut shared, mut met) = (vec![0_u32; count], Vec::new());
        let mut lists = vec![Vec::new(); count];
        let meetings = MEETINGS + MEETING_PASSES * model.size();
        let window = (meetings as usize / (SAMPLE * count.max(1))).max(NEIGHBOURS);
        for site in 0..count {
            let zones = &model.zones[site];
            let sample = zones.iter().step_by(zones.len().div_ceil(SAMPLE).max(1));
            let weight = zones.len() as f64 / sample.len() as f64;
            for &other in sample.flat_map(|&zone| around(&model.sites[zone as usize], site, window))
            {
                if shared[other as usize] == 0 {
                    met.push((0, other));
                }
                shared[other as usize] += 1;
            }
            for (distance, other) in &mut met {
                let size = model.zones[*other as usize].len() as f64;
                let both = f64::from(std::mem::take(&mut shared[*other as usize])) * weight;
                let both = both.min(size);
                *distance = 1 + (FAR * (1.0 - both / (zones.len() as f64 + size - both))) as u32;
            }
            if met.len() > NEIGHBOURS {
                met.select_nth_unstable(NEIGHBOURS);
                met.truncate(NEIGHBOURS);
            }
            for (distance, other) in met.drain(..).filter(|it| it.1 as usize != site) {
                lists[site].push((distance, other));
                lists[other as usize].push((distance, site as u32));
            }
        }
        let mut neighbours = Adjacency::default();
        lists.into_iter().for_each(|list| neighbours.push(list));
        Self { neighbours }
    }

    /// One of the sites nearest to this one.
    pub fn neighbour(&self, site: usize, random: &mut Rng) -> Option<usize> {
        (random.choice(&self.neighbours[site])).map(|it| it.1 as usize)
    }

    /// All sites, in runs of near ones at every scale: the closest groups are joined,
    /// up to a size that doubles each round.
    pub fn order(&self) -> Vec<u32> {
        let count = self.neighbours.count();
        let mut pairs = Vec::new();
        for site in 0..count as u32 {
            let later = self.neighbours[site as usize]
                .iter()
                .filter(|it| it.1 > site);
            pairs.extend(later.map(|&(distance, other)| (distance, site, other)));
        }
        pairs.sort_unstable();
        let mut group_of: Vec<usize> = (0..count).collect();
        let mut groups: Vec<Vec<u32>> = (0..count as u32).map(|site| vec![site]).collect();
        let mut largest = 1;
        while !pairs.is_empty() {
            largest *= 2;
            pairs.retain(|&(_, a, b)| {
                let (a, b) = (group_of[a as usize], group_of[b as usize]);
                if a == b || groups[a].len() + groups[b].len() > largest {
                    return a != b;
                }
                let joining = std::mem::take(&mut groups[b]);
                joining.iter().for_each(|&site| group_of[site as usize] = a);
                groups[a].extend(joining);
                false
            });
        }
        groups.concat()
    }

    /// Marks the sites around `centres` random places, until they hold `vehicles` of the
    /// plan. Several centres let vehicles and facilities move between distant places.
    pub fn region(&self, plan: &[u32], vehicles: u32, centres: u32, random: &mut Rng) -> Vec<bool> {
        let mut is_inside = vec![false; plan.len()];
        let mut occupied: Vec<usize> = (0..plan.len()).filter(|&site| plan[site] > 0).collect();
        let (mut held, mut frontier) = (0, BinaryHeap::new());
        for centre in 1..=centres {
            frontier.clear();
            while held < vehicles * centre / centres {
                let (distance, site) = match frontier.pop() {
                    Some(Reverse(nearest)) => nearest,
                    None if occupied.is_empty() => return is_inside,
                    None => (0, occupied.swap_remove(random.usize(..occupied.len()))),
                };
                if !std::mem::replace(&mut is_inside[site], true) {
                    held += plan[site];
                    let around = self.neighbours[site].iter();
                    let around = around.filter(|it| !is_inside[it.1 as usize]);
                    frontier.extend(around.map(|it| Reverse((distance + it.0, it.1 as usize))));
                }
            }
        }
        is_inside
    }
}
