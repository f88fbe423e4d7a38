//! The search for a roster: the program proposes each shift's crews, races post them, and a
//! simulation of whole weeks confirms or corrects. Then rosters with a few crews changed are tried
//! in the same way, the likeliest first.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::counts::Counting;
use super::week::Week;
use super::{Aim, Crews, Price};
use crate::ems::planner::in_time::Posting;
use crate::ems::planner::job::part_of;
use crate::ems::service::{Change, Counts, Measured, merit_gains};
use crate::ems::shifts::Shift;
use crate::model::{Control, Result};

/// A share reaches a goal when it is above it by this many times its margin, as on a frontier.
const CERTAINTY: f64 = 1.5;
/// The runs after which a share that is too close to call falls short, and those of a comparison.
const MOST_RUNS: usize = 256;
const COMPARED_RUNS: usize = 48;
/// The times that the program is solved for a corrected share.
const CORRECTIONS: u32 = 8;
/// The frontiers may be wrong about a neighbour by this much share, and by that over the crews.
const DOUBT: (f64, f64) = (0.001, 0.3);
/// Short of a goal, a cost that is 1% higher must come a hundredth of this nearer to it.
const LEAST_RETURN: f64 = 0.02;
/// The search ends after so many neighbours in a row that were no better.
const PATIENCE: usize = 30;
/// The calls a crew in the first races of a shift. They triple when a sweep moves few, up to this.
const RACE_CALLS: (f64, f64) = (300.0, 9000.0);
/// The part of the time that the first posting may take.
const POSTING_TIME: f64 = 0.45;
/// Up to so many crews, every roster's posting is also polished by whole weeks.
const FEW_CREWS: u32 = 24;
/// There, the moves of a round, and the calls of its first cut.
const MOVES: usize = 54;
const FIRST_CALLS: f64 = 6000.0;
const MOST_ROUNDS: usize = 12;

/// A roster that was simulated.
#[derive(Clone)]
struct Tried {
    crews: Crews,
    counts: Vec<u32>,
    /// Under a target, the least by which it surely lies above any goal; else its merit.
    worth: f64,
}

pub(super) struct Search<'a, 't> {
    pub aim: Aim,
    pub counting: &'a Counting<'a>,
    pub week: &'a Week<'a>,
    pub posting: Posting<'t>,
    pub random: Rng,
    pub seed: u64,
    pub clock: Control,
}

pub(super) fn total(shifts: &[Shift], price: Price, counts: &[u32]) -> f64 {
    shifts
        .iter()
        .zip(counts)
        .map(|(shift, &count)| price(shift) * f64::from(count))
        .sum()
}

impl Search<'_, '_> {
    fn cost(&self, counts: &[u32]) -> f64 {
        total(self.counting.shifts, Shift::weekly_cost, counts)
    }

    /// Of shares by group.
    fn worth(&self, shares: &[f64]) -> f64 {
        let service = &self.week.scenario.service;
        match self.aim {
            Aim::Target(target) => service.slack_with(target, shares),
            _ => service.merit(shares),
        }
    }

    fn is_allowed(&self, counts: &[u32]) -> bool {
        self.aim.budget().is_none_or(|(price, budget)| {
            total(self.counting.shifts, price, counts) <= budget * (1.0 + 1e-12)
        })
    }

    fn is_better(&self, new: &Tried, old: &Tried) -> bool {
        let are_met = matches!(self.aim, Aim::Target(_)) && new.worth.min(old.worth) >= 0.0;
        let saving = if are_met {
            self.cost(&old.counts) - self.cost(&new.counts)
        } else {
            0.0
        };
        match [new, old].map(|it| self.is_allowed(&it.counts)) {
            [true, true]
                if matches!(self.aim, Aim::Target(_)) && new.worth.max(old.worth) < 0.0 =>
            {
                new.worth - old.worth
                    > LEAST_RETURN * (self.cost(&new.counts) / self.cost(&old.counts)).ln()
            }
            [true, true] => saving > 1e-9 || saving > -1e-9 && new.worth > old.worth,
            [is_allowed, _] => is_allowed,
        }
    }

    /// `counts` are the program's first proposal. With the crews comes whether time ran out before
    /// any neighbour was tried.
    pub fn run(&mut self, counts: Vec<u32>) -> Result<(Crews, bool)> {
        self.posting.resize(&counts);
        let clock = part_of(&self.clock, POSTING_TIME);
        let crews = f64::from(counts.iter().sum::<u32>());
        let mut calls = RACE_CALLS.0;
        while let Some(made) = (calls <= RACE_CALLS.1)
            .then(|| self.posting.race(calls * crews, &clock))
            .flatten()
        {
            calls *= if made as f64 <= crews / 20.0 {
                3.0
            } else {
                1.2
            };
        }
        let mut seen = FxHashSet::from_iter([counts]);
        let mut best = self.confirm();
        if matches!(self.aim, Aim::Target(_)) {
            self.correct(&mut best, &mut seen)?;
        }
        let (mut failures, is_hurried) = (0, self.clock.should_stop());
        while let Some(counts) = self
            .neighbour(&best, &seen)
            .filter(|_| failures < PATIENCE && !self.clock.should_stop())
        {
            let tried = self.attempt(&best, &counts);
            seen.insert(counts);
            failures += 1;
            if self.is_better(&tried, &best) {
                (best, failures) = (tried, 0);
            }
        }
        self.posting.set(best.crews.clone());
        self.polish();
        let polished = (self.posting.crews != best.crews).then(|| self.measure());
        let best = polished
            .filter(|it| self.is_better(it, &best))
            .unwrap_or(best);
        Ok((best.crews, is_hurried))
    }

    /// Solves the program again for the share that would have made up the last roster's lack, or
    /// spent its surplus. That goes on whatever the time.
    fn correct(&mut self, best: &mut Tried, seen: &mut FxHashSet<Vec<u32>>) -> Result<()> {
        let mut last = best.clone();
        for correction in 0..CORRECTIONS {
            let extra = if best.worth < 0.0 {
                2e-4 * f64::from(1 << correction)
            } else {
                0.0
            };
            let counts = match self
                .counting
                .cheapest(self.counting.share(&last.counts) - last.worth + extra)?
            {
                None => self.counting.best(Shift::crew_hours, f64::INFINITY)?,
                counts => counts,
            };
            let is_of_use = |it: &Vec<u32>| {
                (best.worth < 0.0 || self.cost(it) < self.cost(&best.counts))
                    && seen.insert(it.clone())
            };
            let Some(counts) = counts.filter(is_of_use) else {
                break;
            };
            last = self.attempt(&last, &counts);
            if self.is_better(&last, best) {
                *best = last.clone();
            }
        }
        Ok(())
    }

    /// The untried neighbour that is likeliest to be better.
    fn neighbour(&self, best: &Tried, seen: &FxHashSet<Vec<u32>>) -> Option<Vec<u32>> {
        let doubt = DOUBT.0 + DOUBT.1 / f64::from(best.counts.iter().sum::<u32>().max(1));
        let (own, cost) = (self.counting.share(&best.counts), self.cost(&best.counts));
        let is_met = matches!(self.aim, Aim::Target(_)) && best.worth >= 0.0;
        let prospect = |counts: Vec<u32>| {
            let gain = self.counting.share(&counts) - own;
            let (lead, saving) = match is_met {
                true => (best.worth + gain, cost - self.cost(&counts)),
                false => (gain, 1.0),
            };
            let is_open = lead > -doubt
                && saving > 1e-9
                && self.is_allowed(&counts)
                && !seen.contains(&counts);
            is_open.then_some((
                if lead >= 0.0 && is_met {
                    1.0 + saving
                } else {
                    lead
                },
                counts,
            ))
        };
        let prospects = self
            .counting
            .neighbours(&best.counts)
            .into_iter()
            .filter_map(prospect);
        prospects.max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    fn attempt(&mut self, from: &Tried, counts: &[u32]) -> Tried {
        self.posting.set(from.crews.clone());
        self.posting.resize(counts);
        let crews = f64::from(counts.iter().sum::<u32>());
        self.posting.race(RACE_CALLS.0 * 3.0 * crews, &self.clock);
        self.confirm()
    }

    fn confirm(&mut self) -> Tried {
        if self.posting.counts().iter().sum::<u32>() <= FEW_CREWS {
            self.polish();
        }
        self.measure()
    }

    fn measure(&self) -> Tried {
        let worth = |measured: &Measured, margins: f64| self.worth(&measured.shares(margins));
        let is_target = matches!(self.aim, Aim::Target(_));
        let will_do = |it: &Measured| match is_target {
            true => {
                worth(it, CERTAINTY) >= 0.0 || worth(it, -1.0) < 0.0 || it.run_count() >= MOST_RUNS
            }
            false => it.run_count() >= COMPARED_RUNS,
        };
        let seen = (self.week).measure(&self.posting.crews, self.seed, &self.clock, |it| {
            will_do(it) || self.clock.should_stop()
        });
        Tried {
            crews: self.posting.crews.clone(),
            counts: self.posting.counts(),
            worth: worth(&seen.whole, if is_target { CERTAINTY } else { 0.0 }),
        }
    }

    /// Moves single crews while whole weeks show a gain, by successive halving.
    fn polish(&mut self) -> Option<()> {
        for _ in 0..MOST_ROUNDS {
            let (own, shifts) = (self.posting.crews.clone(), self.posting.crews.len());
            let in_use = self.posting.counts().iter().filter(|&&it| it > 0).count();
            let moves = (0..shifts).flat_map(|shift| {
                let moves = self
                    .posting
                    .moves(shift, MOVES.div_ceil(in_use.max(1)))
                    .into_iter();
                moves.map(move |it| (shift, it))
            });
            let moved = |(shift, change): (usize, Change)| {
                let mut crews = own.clone();
                crews[shift] = change.of(&own[shift]);
                crews
            };
            let mut rosters: Vec<_> = moves.map(moved).collect();
            let mut calls = FIRST_CALLS * (MOVES / rosters.len().max(1)).max(1) as f64;
            let base =
                self.week
                    .trial(&[&own], 8.0 * FIRST_CALLS, &mut self.random, &self.clock)?;
            let shares = Counts::shares(&base);
            loop {
                let all: Vec<_> = [&own].into_iter().chain(&rosters).collect();
                let runs = self
                    .week
                    .trial(&all, calls, &mut self.random, &self.clock)?;
                let mut results: Vec<_> = rosters
                    .into_iter()
                    .zip(merit_gains(&runs, &shares, |it| self.worth(it)))
                    .collect();
                results.sort_by(|a, b| b.1.mean.total_cmp(&a.1.mean));
                if results.len() <= 2 {
                    let (crews, _) = results.into_iter().find(|it| it.1.least(1.5) > 0.0)?;
                    self.posting.set(crews);
                    break;
                }
                results.truncate(results.len().div_ceil(3).max(2));
                (rosters, calls) = (results.into_iter().map(|it| it.0).collect(), 3.0 * calls);
            }
        }
        Some(())
    }
}
