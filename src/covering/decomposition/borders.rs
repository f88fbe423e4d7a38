//! Drawing subproblems: groups of zones whose borders run where the relaxation has least at stake.
//!
//! Two sites are tied by the zones that they share, the more so the more fractional both
//! are. The most closely tied groups join first, up to a size, and each zone goes with the
//! group that holds most of its sites. As the size is raised, subproblems join into larger ones.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::super::model::Model;
use crate::graph::Adjacency;
use crate::model::Control;

/// A site with less than this in the fractional plan is empty.
const EMPTY: f64 = 0.01;
/// The stake of a site whose count is whole; a fractional one adds its distance from that.
const LEAST_STAKE: f64 = 0.05;
/// How the size of subproblems grows from level to level.
const GROWTH: f64 = 1.5;
/// No subproblem holds more than this share of the occupied sites.
const LARGEST_SHARE: f64 = 0.6;

/// Subproblems within subproblems. The smallest come first, and each comes before its parent.
pub(super) struct Borders {
    /// By smallest subproblem. Each zone is in one.
    zones: Adjacency<u32>,
    /// By subproblem: those that make it up; none for the smallest.
    pub children: Vec<Vec<usize>>,
}

impl Borders {
    /// A smallest subproblem holds at most `first_size` occupied sites. `None` if stopped.
    pub fn draw(
        model: &Model,
        fractional: &[f64],
        first_size: usize,
        control: &Control,
    ) -> Option<Self> {
        let goes_on = || (!control.should_stop()).then_some(());
        let mut size = first_size as f64;
        let stake = |&count: &f64| match count > EMPTY {
            true => LEAST_STAKE + (count - count.round()).abs(),
            false => 0.0,
        };
        let stakes: Vec<f64> = fractional.iter().map(stake).collect();
        let mut groups = Groups {
            ties: ties(model, fractional, &stakes),
            sites: (0..stakes.len() as u32).map(|site| vec![site]).collect(),
        };
        goes_on()?;
        let group_of = groups.join(size as usize);
        goes_on()?;
        let owners = owners(model, &stakes, group_of);
        // Each subproblem with one of its sites.
        let (mut tops, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut by_zone = Adjacency::default();
        for owner in owners {
            by_zone.push([*numbers.entry(owner).or_insert_with(|| {
                tops.push((owner, tops.len()));
                tops.len() as u32 - 1
            })]);
        }
        let zones = by_zone.transposed(tops.len());
        let mut children = vec![Vec::new(); tops.len()];
        while GROWTH * size <= LARGEST_SHARE * occupied(fractional) as f64 {
            goes_on()?;
            size *= GROWTH;
            let group_of = groups.join(size as usize);
            tops.iter_mut()
                .for_each(|top| top.0 = group_of[top.0 as usize]);
            tops.sort_unstable();
            let parent = |members: &[(u32, usize)]| match members {
                [alone] => *alone,
                _ => {
                    children.push(members.iter().map(|it| it.1).collect());
                    (members[0].0, children.len() - 1)
                }
            };
            tops = tops.chunk_by(|a, b| a.0 == b.0).map(parent).collect();
        }
        Some(Self { zones, children })
    }

    pub fn zones(&self, subproblem: usize) -> Vec<u32> {
        match &self.children[subproblem][..] {
            [] => self.zones[subproblem].to_vec(),
            children => children.iter().flat_map(|&it| self.zones(it)).collect(),
        }
    }
}

/// The sites that hold part of a vehicle or more.
pub(super) fn occupied(fractional: &[f64]) -> usize {
    fractional.iter().filter(|&&count| count > EMPTY).count()
}

/// By zone: the group that holds most of its sites' stakes.
fn owners(model: &Model, stakes: &[f64], mut group_of: Vec<u32>) -> Vec<u32> {
    // An empty site goes with a neighbour, and has a say where a zone has no other.
    for site in (0..model.site_count()).filter(|&site| stakes[site] == 0.0) {
        let zones = model.zones[site].iter();
        let mut around = zones.flat_map(|&zone| &model.sites[zone as usize]);
        let staked = around.find(|&&other| stakes[other as usize] > 0.0);
        group_of[site] = group_of[staked.map_or(site, |&other| other as usize)];
    }
    let mut votes = Vec::<(u32, f64)>::new();
    let owner = |zone: usize| {
        votes.clear();
        for site in model.sites[zone].iter().map(|&site| site as usize) {
            let (group, vote) = (group_of[site], stakes[site] + 1e-6);
            match votes.iter_mut().find(|it| it.0 == group) {
                Some(known) => known.1 += vote,
                None => votes.push((group, vote)),
            }
        }
        let winner = votes.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        winner.map_or(0, |it| it.0)
    };
    (0..model.zone_count()).map(owner).collect()
}

/// By site: how closely it is tied to others.
fn ties(model: &Model, fractional: &[f64], stakes: &[f64]) -> Vec<FxHashMap<u32, f64>> {
    let (mut staked, mut weights) = (Adjacency::default(), Vec::new());
    for zone in 0..model.zone_count() {
        let sites = model.sites[zone].iter().copied();
        staked.push(sites.filter(|&site| stakes[site as usize] > 0.0));
        let coverage = staked.sum(zone, fractional);
        weights.push(model.next_step(zone, (coverage - 0.5) as u32));
    }
    let (mut sums, mut met) = (vec![0.0; model.site_count()], Vec::new());
    let ties_of = |site: usize| {
        let zones = model.zones[site].iter().filter(|_| stakes[site] > 0.0);
        for zone in zones
            .map(|&zone| zone as usize)
            .filter(|&zone| weights[zone] > 0.0)
        {
            for &other in staked[zone].iter().filter(|&&other| other as usize != site) {
                if sums[other as usize] == 0.0 {
                    met.push(other);
                }
                sums[other as usize] += weights[zone];
            }
        }
        let tie = |other: u32| {
            let shared = std::mem::take(&mut sums[other as usize]);
            (other, shared * (stakes[site] * stakes[other as usize]))
        };
        met.drain(..).map(tie).collect()
    };
    (0..model.site_count()).map(ties_of).collect()
}

/// Groups of sites, each under the number of one of them.
struct Groups {
    sites: Vec<Vec<u32>>,
    ties: Vec<FxHashMap<u32, f64>>,
}

impl Groups {
    /// Lists a group's ties by their mean over the pairs of sites. None is negative, so their
    /// bits order as they do.
    fn ranked(&self, group: u32) -> impl Iterator<Item = (u64, u32, u32)> {
        let others = self.ties[group as usize].keys();
        others.filter_map(move |&other| Some((self.rank(group, other)?, group, other)))
    }

    fn rank(&self, a: u32, b: u32) -> Option<u64> {
        let pairs = self.sites[a as usize].len() * self.sites[b as usize].len();
        Some((self.ties[a as usize].get(&b)? / pairs as f64).to_bits())
    }

    /// Joins groups up to `size`, and returns each site's.
    fn join(&mut self, size: usize) -> Vec<u32> {
        let all = 0..self.sites.len() as u32;
        let mut pairs: BinaryHeap<_> = all.flat_map(|group| self.ranked(group)).collect();
        while let Some((rank, a, b)) = pairs.pop() {
            let (ours, theirs) = (a as usize, b as usize);
            let together = self.sites[ours].len() + self.sites[theirs].len();
            if together > size || self.rank(a, b) != Some(rank) {
                continue;
            }
            let joining = std::mem::take(&mut self.sites[theirs]);
            self.sites[ours].extend(joining);
            for (other, tie) in std::mem::take(&mut self.ties[theirs]) {
                self.ties[other as usize].remove(&b);
                if other != a {
                    *self.ties[ours].entry(other).or_default() += tie;
                    *self.ties[other as usize].entry(a).or_default() += tie;
                }
            }
            pairs.extend(self.ranked(a));
        }
        let mut group_of = vec![0; self.sites.len()];
        for (number, sites) in (0..).zip(&self.sites) {
            (sites.iter()).for_each(|&site| group_of[site as usize] = number);
        }
        group_of
    }
}
