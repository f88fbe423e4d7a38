//! Where each shift's crews wait. A crew keeps its site, so it is worth the sum of what it adds to
//! each of its watches, and a move is raced in them all.

use super::round::{CONFIDENCE, LEAST_GAIN, Neighbourhood};
use super::search::Search;
use crate::ems::planner::deployment::Deployment;
use crate::ems::planner::job::{Job, Task};
use crate::ems::service::{Change, Gain, LANES};
use crate::ems::shifts::Watch;
use crate::model::{Control, Result};

/// The passes in which each crew is taken up and put down where it is worth most.
const PASSES: usize = 3;
/// The moves that reach a final, which has so many times the calls.
const FINAL: (usize, f64) = (24, 3.0);
/// No watch's race has fewer calls.
const LEAST_CALLS: f64 = 4000.0;

pub(in crate::ems::planner) struct Posting<'a> {
    /// By watch. Its plan is the crews then on duty.
    watches: Vec<Search<'a>>,
    /// By watch: its hours, and its shifts.
    hours: Vec<f64>,
    on_duty: Vec<Vec<usize>>,
    /// By shift: its watches.
    watches_of: Vec<Vec<usize>>,
    /// By shift, then by site.
    pub crews: Vec<Vec<u32>>,
}

impl<'a> Posting<'a> {
    /// The task's periods are the watches. It has no crews yet, and expects about these `counts`.
    pub fn new(task: &'a Task, watches: &[Watch], counts: &[u32], clock: &Control) -> Result<Self> {
        let search = |period: usize| {
            let fleet = watches[period]
                .shifts
                .iter()
                .map(|&it| counts[it])
                .sum::<u32>()
                .max(1);
            let mut search = Search::new(task, Job { period, fleet }, watches.len())?;
            search.take_large_steps(clock);
            Ok(search)
        };
        let watches_of = |shift| {
            (0..watches.len())
                .filter(|&it| watches[it].shifts.contains(&shift))
                .collect()
        };
        let mut posting = Self {
            watches: clock
                .map(watches.len(), search)
                .into_iter()
                .collect::<Result<_>>()?,
            hours: task.scenario.periods.iter().map(|it| it.hours).collect(),
            on_duty: watches.iter().map(|it| it.shifts.clone()).collect(),
            watches_of: (0..counts.len()).map(watches_of).collect(),
            crews: Vec::new(),
        };
        posting.set(vec![vec![0; task.scenario.sites.len()]; counts.len()]);
        Ok(posting)
    }

    pub fn set(&mut self, crews: Vec<Vec<u32>>) {
        for (search, shifts) in self.watches.iter_mut().zip(&self.on_duty) {
            let scenario = search.plan.scenario;
            let at_site = |site: usize| shifts.iter().map(|&it| crews[it][site]).sum();
            search.plan = Deployment::new(
                scenario,
                scenario.most_placed(),
                (0..scenario.sites.len()).map(at_site).collect(),
            );
        }
        self.crews = crews;
    }

    pub fn counts(&self) -> Vec<u32> {
        self.crews.iter().map(|it| it.iter().sum()).collect()
    }

    fn plans(&self, shift: usize) -> impl Iterator<Item = &Deployment<'a>> {
        self.watches_of[shift]
            .iter()
            .map(|&it| &self.watches[it].plan)
    }

    fn add(&mut self, shift: usize, site: usize) {
        (self.watches_of[shift].iter()).for_each(|&it| self.watches[it].plan.add(site, |_, _| {}));
        self.crews[shift][site] += 1;
    }

    fn remove(&mut self, shift: usize, site: usize) {
        (self.watches_of[shift].iter())
            .for_each(|&it| self.watches[it].plan.remove(site, |_, _| {}));
        self.crews[shift][site] -= 1;
    }

    /// The sites at which the shift can spare a crew.
    fn sources(&self, shift: usize) -> Vec<usize> {
        let can_spare = |&site: &usize| {
            self.crews[shift][site] > 0 && self.plans(shift).all(|it| it.can_remove(site))
        };
        (0..self.crews[shift].len()).filter(can_spare).collect()
    }

    /// By class: what one more of the shift's crews saves, with so many `fewer` in reach than now.
    fn savings(&self, shift: usize, fewer: u32) -> Vec<f64> {
        let mut sums = vec![0.0; self.watches[0].plan.in_reach.len()];
        for &watch in &self.watches_of[shift] {
            let Search { plan, savings, .. } = &self.watches[watch];
            for (class, (sum, present)) in sums.iter_mut().zip(&plan.in_reach).enumerate() {
                *sum += self.hours[watch] * savings.next(class, present.saturating_sub(fewer));
            }
        }
        sums
    }

    /// The sites that have room for one more of the shift's crews, each with its worth, best first.
    fn targets(&self, shift: usize) -> Vec<(f64, usize)> {
        let (savings, plan) = (self.savings(shift, 0), &self.watches[0].plan);
        let open =
            (0..plan.vehicles.len()).filter(|&site| self.plans(shift).all(|it| it.can_add(site)));
        let mut targets: Vec<_> = open
            .map(|site| (plan.worth(site, |class| savings[class]), site))
            .collect();
        targets.sort_by(|a, b| b.0.total_cmp(&a.0));
        targets
    }

    fn add_best(&mut self, shift: usize) -> Option<()> {
        let site = self.targets(shift).first()?.1;
        self.add(shift, site);
        Some(())
    }

    /// Takes and adds crews until the shifts have these, as far as the sites' limits allow.
    pub fn resize(&mut self, counts: &[u32]) {
        let is_new = self.counts().iter().all(|&it| it == 0);
        for (shift, had) in self.counts().into_iter().enumerate() {
            for _ in counts[shift]..had {
                let (savings, plan) = (self.savings(shift, 1), &self.watches[0].plan);
                let loss = |&site: &usize| plan.worth(site, |class| savings[class]).to_bits();
                let any = || self.crews[shift].iter().position(|&it| it > 0);
                let site = self
                    .sources(shift)
                    .into_iter()
                    .min_by_key(loss)
                    .or_else(any);
                site.inspect(|&site| self.remove(shift, site));
            }
        }
        self.staff_minimums(counts);
        // In turns, so that the shifts fill each other's gaps.
        for turn in 0..counts.iter().copied().max().unwrap_or(0) {
            for (shift, had) in self.counts().into_iter().enumerate() {
                (had <= turn && had < counts[shift]).then(|| self.add_best(shift));
            }
        }
        for shift in (0..PASSES * counts.len())
            .filter(|_| is_new)
            .map(|it| it % counts.len())
        {
            for site in self.sources(shift) {
                self.remove(shift, site);
                self.add_best(shift);
            }
        }
    }

    /// A site's minimum takes a crew that has no site yet, else one that is spare, else a new one.
    fn staff_minimums(&mut self, counts: &[u32]) {
        let (sites, count) = (&self.watches[0].plan.scenario.sites, self.watches.len());
        for (site, watch) in (0..sites.len()).flat_map(|site| (0..count).map(move |it| (site, it)))
        {
            while self.watches[watch].plan.vehicles[site] < sites[site].minimum {
                let had = self.counts();
                let merit = |&shift: &usize| {
                    (
                        had[shift] < counts[shift],
                        !self.sources(shift).is_empty(),
                        self.watches_of[shift].len(),
                    )
                };
                let fits = |&shift: &usize| self.plans(shift).all(|it| it.room(site) > 0);
                let Some(shift) = self.on_duty[watch]
                    .iter()
                    .copied()
                    .filter(fits)
                    .max_by_key(merit)
                else {
                    break;
                };
                let spare = self.sources(shift).into_iter().find(|&it| it != site);
                spare
                    .filter(|_| had[shift] >= counts[shift])
                    .inspect(|&it| self.remove(shift, it));
                self.add(shift, site);
            }
        }
    }

    /// Up to `count` moves of one of the shift's crews that keep the sites' limits, the likeliest first.
    pub fn moves(&mut self, shift: usize, count: usize) -> Vec<Change> {
        let (sources, mut moves) = (self.sources(shift), Vec::new());
        for &from in &sources {
            self.remove(shift, from);
            let targets = self.targets(shift);
            let own = targets
                .iter()
                .find(|it| it.1 == from)
                .map_or(0.0, |it| it.0);
            let others = targets
                .iter()
                .filter(|it| it.1 != from)
                .take(2 * count.div_ceil(sources.len()));
            moves.extend(others.map(|&(worth, to)| (worth - own, Change::single(from, to))));
            self.add(shift, from);
        }
        moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut moves: Vec<_> = moves.into_iter().take(count).map(|it| it.1).collect();
        moves.retain(|change| self.allows(shift, change));
        moves
    }

    fn allows(&mut self, shift: usize, change: &Change) -> bool {
        self.crews[shift][change.from[0] as usize] > 0
            && self.watches_of[shift].iter().all(|&watch| {
                let Search { judge, plan, .. } = &mut self.watches[watch];
                judge.allows(plan, change)
            })
    }

    /// What each move adds to the calls in time in a day, from about so many calls.
    fn gains(
        &mut self,
        shift: usize,
        moves: &[Change],
        calls: f64,
        clock: &Control,
    ) -> Option<Vec<Gain>> {
        let weights: Vec<_> = (self.watches.iter().zip(&self.hours))
            .map(|(it, hours)| it.judge.calls.total() * hours)
            .collect();
        let total: f64 = self.watches_of[shift].iter().map(|&it| weights[it]).sum();
        let mut sums = vec![Gain::exact(0.0); moves.len()];
        for &watch in self.watches_of[shift]
            .iter()
            .filter(|&&it| weights[it] > 0.0)
        {
            let (search, weight) = (&mut self.watches[watch], weights[watch]);
            if search.judge.load(&search.plan) < search.plan.placed.into() {
                let gains =
                    search.gains(moves, (calls * weight / total).max(LEAST_CALLS), clock)?;
                for (sum, gain) in sums.iter_mut().zip(gains) {
                    (sum.mean, sum.error) = (
                        sum.mean + weight * gain.mean,
                        sum.error.hypot(weight * gain.error),
                    );
                }
            }
        }
        Some(sums)
    }

    /// Gives each shift a heat of so many calls and a final, and makes the winners. Returns their
    /// number, or `None` when it was stopped.
    pub fn race(&mut self, calls: f64, clock: &Control) -> Option<usize> {
        let mut made = 0;
        for shift in 0..self.crews.len() {
            let mut moves = self.moves(shift, LANES - 1);
            if moves.is_empty() {
                continue;
            }
            let mut results = Vec::new();
            for calls in [calls, FINAL.1 * calls] {
                let gains = self.gains(shift, &moves, calls, clock)?;
                results = moves.into_iter().zip(gains).collect();
                results.sort_by(|a, b| b.1.least(CONFIDENCE).total_cmp(&a.1.least(CONFIDENCE)));
                moves = results
                    .iter()
                    .take(FINAL.0)
                    .map(|it| it.0.clone())
                    .collect();
            }
            let mut near = Neighbourhood::new(&self.watches[0].plan);
            for (change, _) in results
                .iter()
                .take_while(|it| it.1.least(2.0 * CONFIDENCE) > LEAST_GAIN)
            {
                if !near.touches(change) && self.allows(shift, change) {
                    self.remove(shift, change.from[0] as usize);
                    self.add(shift, change.to[0] as usize);
                    near.add(&self.watches[0].plan, change);
                    made += 1;
                }
            }
        }
        Some(made)
    }
}
