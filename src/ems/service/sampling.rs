//! Which vehicles are free, sampled from a run of the service.
//!
//! Waiting calls are left to [`Queue`](crate::ems::queue::Queue)'s formulas: while any vehicle is
//! free, the service runs just as one that turns such calls away. That run needs no clock. Each
//! step is a call, or the return of a random vehicle if it is out (uniformisation: Jensen 1953).
//! Now and then it notes the sites that have a free vehicle, and each such snapshot is scored
//! for all zones at once, so a zone's figure does not wait for calls of its own.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::calls::{Alias, Calls, below, odds};
use super::in_use;
use super::ranking::Ranking;
use crate::ems::scenario::Scenario;
use crate::model::Control;

/// Service times run before a batch is counted. What is left of its idle start is `e^-10`.
pub(super) const WARM_UP: f64 = 10.0;
/// Service times between two snapshots.
const SPACING: f64 = 0.5;
/// A batch has 64 snapshots for each word, and this many words over the number of vehicles.
const VEHICLE_WORDS: usize = 2048;
const MOST_WORDS: usize = 32;
/// The sites listed for a zone; a call that needs a further one looks at all.
pub(super) const DEPTH: usize = 32;
/// Calls drawn ahead, so that their lists are fetched side by side.
const AHEAD: usize = 64;

pub(in crate::ems) struct Sampler<'a> {
    ranking: Ranking<'a>,
    alias: Alias,
    load: f64,
    sites: Vec<u32>,
    counts: Vec<u32>,
    /// By vehicle: its site, and its number there.
    homes: Vec<(u32, u32)>,
    /// Classes with the same sites in use in reach form a group.
    group_of_class: Vec<u32>,
    groups: Vec<Vec<u32>>,
}

/// What some snapshots saw. They leave out the times when no vehicle at all is free.
#[derive(Clone, Default)]
pub(in crate::ems) struct Snapshots {
    pub count: u64,
    /// By group: those with a free vehicle in reach.
    pub covered: Vec<u64>,
    /// By site in use: its free vehicles, summed.
    free: Vec<u64>,
}

impl Snapshots {
    pub fn add(&mut self, other: &Self) {
        self.count += other.count;
        for (sums, parts) in [
            (&mut self.covered, &other.covered),
            (&mut self.free, &other.free),
        ] {
            sums.resize(parts.len(), 0);
            sums.iter_mut().zip(parts).for_each(|(sum, it)| *sum += it);
        }
    }
}

impl<'a> Sampler<'a> {
    /// There must be calls, and more vehicles than the `load` keeps busy.
    pub fn new(
        scenario: &'a Scenario,
        calls: &Calls,
        vehicles: &[u32],
        load: f64,
        control: &Control,
    ) -> Self {
        let (sites, counts) = in_use(vehicles);
        let homes = (0..).zip(&counts);
        let homes = homes.flat_map(|(site, &count)| (0..count).map(move |number| (site, number)));
        let (group_of_class, groups) = groups(scenario, &sites);
        Self {
            ranking: Ranking::new(scenario, calls, &sites, DEPTH, control),
            alias: Alias::new(&calls.rates),
            load,
            homes: homes.collect(),
            sites,
            counts,
            group_of_class,
            groups,
        }
    }

    pub fn group_of(&self, class: usize) -> usize {
        self.group_of_class[class] as usize
    }

    pub fn group_count(&self) -> usize {
        self.groups.len()
    }

    /// Each site in use, with the fraction of its time that one of its vehicles was on a call.
    pub fn busy(&self, seen: &Snapshots) -> impl Iterator<Item = (usize, f64)> {
        let sites = self.sites.iter().zip(&self.counts).zip(&seen.free);
        sites.map(|((&site, &count), &free)| {
            let looks = seen.count as f64 * f64::from(count);
            (site as usize, 1.0 - free as f64 / looks)
        })
    }

    /// The chance of a free vehicle in reach of the class.
    pub fn availability(&self, seen: &Snapshots, class: usize) -> f64 {
        seen.covered[self.group_of(class)] as f64 / seen.count as f64
    }

    /// So many independent runs, together.
    pub fn sample(&self, batches: usize, random: &mut Rng, control: &Control) -> Snapshots {
        let mut seen = Snapshots::default();
        (self.batches(batches, random, control).iter()).for_each(|batch| seen.add(batch));
        seen
    }

    pub fn batches(&self, count: usize, random: &mut Rng, control: &Control) -> Vec<Snapshots> {
        let seeds: Vec<_> = (0..count).map(|_| random.u64(..)).collect();
        control.map(count, |batch| self.batch(seeds[batch]))
    }

    /// The steps that so many service times take.
    fn steps(&self, time: f64) -> usize {
        (time * (self.load + self.homes.len() as f64)).ceil() as usize
    }

    /// About the steps that went into these snapshots.
    pub fn steps_of(&self, seen: &Snapshots) -> usize {
        self.steps(SPACING * seen.count as f64)
    }

    /// One run, independent of any with another seed.
    fn batch(&self, seed: u64) -> Snapshots {
        let words = (VEHICLE_WORDS / self.homes.len()).clamp(1, MOST_WORDS);
        let mut run = Run {
            sampler: self,
            random: Rng::with_seed(seed),
            free: self.counts.clone(),
            ahead: Vec::with_capacity(AHEAD),
        };
        run.advance(self.steps(WARM_UP));
        let mut bits = vec![0_u64; self.sites.len() * words];
        let mut free = vec![0; run.free.len()];
        let mut count = 0;
        while count < 64 * words {
            run.advance(self.steps(SPACING));
            if run.free.iter().all(|&it| it == 0) {
                continue;
            }
            for (site, &vehicles) in run.free.iter().enumerate() {
                bits[site * words + count / 64] |= u64::from(vehicles > 0) << (count % 64);
                free[site] += u64::from(vehicles);
            }
            count += 1;
        }
        let mut any = vec![0; words];
        let covered = self.groups.iter().map(|sites| {
            any.fill(0);
            for &site in sites {
                let own = &bits[site as usize * words..][..words];
                any.iter_mut().zip(own).for_each(|(any, own)| *any |= own);
            }
            any.iter().map(|it| u64::from(it.count_ones())).sum()
        });
        Snapshots {
            count: count as u64,
            covered: covered.collect(),
            free,
        }
    }
}

/// Each class's group, and each group's sites by their numbers among `sites`.
fn groups(scenario: &Scenario, sites: &[u32]) -> (Vec<u32>, Vec<Vec<u32>>) {
    // Each site splits the groups of the classes that it reaches. A group is its last split.
    let mut split_of_class = vec![0; scenario.reach.class_count()];
    let (mut splits, mut children) = (vec![(0, 0)], vec![0]);
    for (number, &site) in (0..).zip(sites) {
        let first = splits.len();
        for class in scenario.reach.classes(site as usize) {
            let parent = split_of_class[class];
            if children[parent] < first {
                children[parent] = splits.len();
                splits.push((parent, number));
                children.push(0);
            }
            split_of_class[class] = children[parent];
        }
    }
    let (mut numbers, mut groups) = (FxHashMap::default(), Vec::new());
    let group_of = split_of_class.iter().map(|&last| {
        *numbers.entry(last).or_insert_with(|| {
            let line = std::iter::successors(Some(last), |&split| Some(splits[split].0));
            groups.push((line.take_while(|&it| it > 0).map(|it| splits[it].1)).collect());
            groups.len() as u32 - 1
        })
    });
    (group_of.collect(), groups)
}

struct Run<'a> {
    sampler: &'a Sampler<'a>,
    random: Rng,
    /// By site in use.
    free: Vec<u32>,
    /// The next calls: their rows, and their nearest sites.
    ahead: Vec<(usize, usize)>,
}

impl Run<'_> {
    fn advance(&mut self, steps: usize) {
        let Sampler {
            ranking,
            alias,
            homes,
            load,
            ..
        } = self.sampler;
        let call_odds = odds(load / (load + homes.len() as f64));
        let (mut random, free) = (self.random.clone(), &mut self.free[..]);
        for _ in 0..steps {
            let bits = random.u64(..);
            if (bits as u32) >= call_odds {
                let (site, number) = homes[below(homes.len(), (bits >> 32) as u32)];
                free[site as usize] += u32::from(number >= free[site as usize]);
                continue;
            }
            if self.ahead.is_empty() {
                let rows = (0..AHEAD).map(|_| alias.draw(&mut random));
                (self.ahead).extend(rows.map(|row| (row, ranking.row(row)[0] as usize)));
            }
            let (row, nearest) = self.ahead.pop().unwrap_or_default();
            if free[nearest] > 0 {
                free[nearest] -= 1;
            } else if let Some(site) = ranking.nearest(row, |site| free[site] > 0) {
                free[site] -= 1;
            }
        }
        self.random = random;
    }
}
