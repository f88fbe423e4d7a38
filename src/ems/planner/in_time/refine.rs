//! Fine steps for a service that is more than the hypercube: each change is run call by call, in
//! the very simulation that scores the plan.
//!
//! That costs a hundred times a race, so the changes share their calls by successive halving
//! (Karnin, Koren and Somekh 2013, ICML): all get a few, and the better third three times as many,
//! until a handful meet in a final on fresh calls.

use super::crossover::Difference;
use super::proposals;
use super::round::{CONFIDENCE, LEAST_GAIN, Neighbourhood};
use super::search::Search;
use crate::ems::service::{Change, Counts, Gain, Trial, merit_gains};
use crate::model::{Control, Phase};

/// The changes in a round.
const CHANGES: usize = 81;
const CUT: usize = 3;
/// The final has this many changes, and one more for so many vehicles.
const FINALISTS: (usize, u32) = (3, 25);
/// The calls a vehicle that each change gets at first. They grow from stage to stage as they do
/// from cut to cut.
const FIRST_CALLS: f64 = 120.0;
const LEAST_CALLS: f64 = 1500.0;
/// A stage ends after so many rounds that made no change.
const STILL_ROUNDS: u32 = 3;
/// The search settles when a stage whose final has this many calls changes nothing.
const SETTLING_CALLS: f64 = 8e5;
/// Zones are sampled to this many, which keeps ranking them cheap.
const MOST_ZONES: usize = 8000;
/// A goal counts as met when the share lies this far above it, over the root of the group's part
/// of the calls: the noise of the figure that will be printed. But it is never more than that.
const SAFETY: (f64, f64) = (0.001, 0.01);
/// A change that lost this much is not tried again when the plan changes elsewhere.
const HOPELESS: f64 = -0.005;

/// What a search knows of its plan in the true service.
#[derive(Default)]
pub(super) struct Refinement {
    /// By group: the share in time, and the calls in a day. Empty until it is measured.
    shares: Vec<f64>,
    calls: Vec<f64>,
    /// By group: what the other periods add to the day's share, less the safety. So all periods
    /// make up a lack, or spend a surplus, alike.
    offsets: Vec<f64>,
    /// Changes that nearly won, to be tried in pairs.
    near_misses: Vec<Change>,
    /// The stages done, the rounds of the next that made no change, and whether any did.
    stages: u32,
    still_rounds: u32,
    has_changed: bool,
}

/// Lets the periods of one day, all of them, aim at its goals together.
pub(in crate::ems::planner) fn share_goals(day: &mut [&mut Search]) {
    let all = || {
        day.iter()
            .filter_map(|it| it.refinement.as_ref())
            .filter(|it| !it.shares.is_empty())
    };
    let with_calls = day
        .iter()
        .filter(|it| !it.judge.calls.zones.is_empty())
        .count();
    let Some(first) = all().next().filter(|_| all().count() == with_calls) else {
        return;
    };
    let total = |group: usize| all().map(|it| it.calls[group]).sum::<f64>();
    let aim = |group: usize| match total(group) {
        0.0 => 1.0,
        calls => {
            all()
                .map(|it| it.calls[group] * it.shares[group])
                .sum::<f64>()
                / calls
                - safety(calls / total(0))
        }
    };
    let aims: Vec<_> = (0..first.shares.len()).map(aim).collect();
    for own in day.iter_mut().filter_map(|it| it.refinement.as_mut()) {
        own.offsets = aims
            .iter()
            .zip(&own.shares)
            .map(|(day, own)| day - own)
            .collect();
    }
}

fn safety(part: f64) -> f64 {
    (SAFETY.0 / part.sqrt()).min(SAFETY.1)
}

impl Search<'_> {
    /// One round; `None` when it was stopped.
    pub(super) fn refine(&mut self, control: &Control) -> Option<()> {
        let stages = self.refinement.as_ref()?.stages;
        let mut calls = (FIRST_CALLS * f64::from(self.plan.placed)).max(LEAST_CALLS)
            * (CUT as f64).powi(stages as i32);
        let final_calls = calls * CHANGES as f64;
        let mut changes = self.candidates();
        let is_exhausted = changes.len() < CHANGES;
        let trial = self.trial(&changes, control);
        if self.refinement.as_ref()?.shares.is_empty() {
            self.measure(&trial, final_calls, control)?;
        }
        let finalists = FINALISTS.0 + (self.plan.placed / FINALISTS.1) as usize;
        calls *= (CHANGES / changes.len().max(1)).max(1) as f64;
        let mut earlier = Vec::new();
        while changes.len() > finalists {
            let mut gains = self.simulated_gains(&trial, &changes, calls, control)?;
            (gains.iter_mut().zip(earlier)).for_each(|(gain, it)| *gain = gain.pooled(it, 2.0));
            let mut results: Vec<_> = changes.into_iter().zip(gains).collect();
            self.tried.extend(results.iter().cloned());
            results.sort_by(|a, b| b.1.mean.total_cmp(&a.1.mean));
            results.truncate(results.len().div_ceil(CUT).max(finalists));
            if results.len() > finalists {
                self.refinement.as_mut()?.near_misses =
                    results.iter().map(|it| it.0.clone()).collect();
            }
            (changes, earlier) = results.into_iter().unzip();
            calls *= CUT as f64;
        }
        let gains = self.simulated_gains(&trial, &changes, final_calls, control)?;
        let mut results: Vec<_> = changes.into_iter().zip(gains).collect();
        self.tried.extend(results.iter().cloned());
        results.sort_by(|a, b| b.1.least(CONFIDENCE).total_cmp(&a.1.least(CONFIDENCE)));
        let made = self.make(&results);
        if made > 0 {
            self.measure(&trial, final_calls, control)?;
        }

        let own = self.refinement.as_mut()?;
        own.has_changed |= made > 0;
        own.still_rounds += u32::from(made == 0);
        if made == 0 && (is_exhausted || own.still_rounds >= STILL_ROUNDS) {
            self.is_settled =
                final_calls >= SETTLING_CALLS && !own.has_changed || self.plan.placed == 0;
            (own.stages, own.still_rounds, own.has_changed) = (own.stages + 1, 0, false);
            self.stages += 1;
            self.tried.retain(|_, gain| gain.least(-3.0) < 0.0);
        }
        Some(())
    }

    /// Makes the winners that are far apart, and returns their number.
    fn make(&mut self, results: &[(Change, Gain)]) -> usize {
        let (mut near, mut made) = (Neighbourhood::new(&self.plan), Vec::new());
        // Two changes could each spend the same surplus above a goal.
        let most = if self.plan.scenario.service.has_goals() {
            1 + results.len() / 4
        } else {
            usize::MAX
        };
        for (change, gain) in results
            .iter()
            .take_while(|it| it.1.least(CONFIDENCE) > LEAST_GAIN)
        {
            if made.len() < most
                && !near.touches(change)
                && self.judge.apply(&mut self.plan, change)
            {
                near.add(&self.plan, change);
                made.push((change, gain.mean));
            }
        }
        let has_met_a_goal = made.iter().any(|it| it.1 > 0.1);
        self.tried.retain(|change, gain| {
            let shares_a_site = made
                .iter()
                .any(|it| it.0.sites().any(|site| change.sites().any(|it| it == site)));
            !has_met_a_goal
                && (!near.touches(change) || gain.least(-2.0) < HOPELESS && !shares_a_site)
        });
        made.len()
    }

    fn candidates(&mut self) -> Vec<Change> {
        let whole =
            |donor: &Vec<u32>| Difference::new(&self.plan, donor, self.calls_by_class()).whole();
        let mut changes: Vec<_> = self.given.iter().chain(&self.donors).map(whole).collect();
        let misses = self
            .refinement
            .as_ref()
            .map_or(&[][..], |it| &it.near_misses);
        let pairs = (1..misses.len())
            .flat_map(|second| (0..second).map(move |first| misses[first].and(&misses[second])));
        changes.extend(
            pairs.filter(|it| {
                it.from.len() <= 3 && !it.from.iter().any(|site| it.to.contains(site))
            }),
        );
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_fit = |search: &mut Self, change: &mut Change| {
            change.from.sort_unstable();
            change.to.sort_unstable();
            *change != Change::default()
                && !search.tried.contains_key(change)
                && search.judge.allows(&mut search.plan, change)
                && seen.insert(change.clone())
        };
        changes.retain_mut(|it| is_fit(self, it));
        changes.truncate(CHANGES / 3);
        // The covering problem knows nothing of floors, so moves towards them have their own part.
        let helpful = self.sites_for_floors();
        for (is_for_floors, count) in [(true, CHANGES / 2), (false, CHANGES)] {
            let is_wanted = |it: &Change| {
                !self.tried.contains_key(it) && (!is_for_floors || helpful.contains(&it.to[0]))
            };
            if !(is_for_floors && helpful.is_empty()) {
                let mut moves = proposals::moves(&mut self.plan, &self.savings, count, is_wanted);
                moves.retain_mut(|it| is_fit(self, it));
                changes.extend(moves);
            }
        }
        changes.truncate(CHANGES);
        changes
    }

    /// For each district below its floor, the few sites that reach most of its calls.
    fn sites_for_floors(&self) -> Vec<u32> {
        const EACH: usize = 4;
        let scenario = self.plan.scenario;
        let Some((floor, own)) = scenario
            .service
            .district_floor
            .zip(self.refinement.as_ref())
        else {
            return Vec::new();
        };
        let first = 1 + scenario.service.priorities.len();
        let is_short = |&it: &usize| {
            own.shares.get(first + it).is_some_and(|share| {
                share + own.offsets[first + it]
                    < floor + scenario.service.held_out_loss.unwrap_or(0.0)
            })
        };
        let mut reached = std::collections::BTreeMap::<_, f64>::new();
        for (zone, rate) in self.judge.calls.iter() {
            if let Some(district) = scenario.districts.of(zone).filter(is_short) {
                let class = scenario.reach.class_of(zone);
                for &site in scenario
                    .reach
                    .sites(class)
                    .iter()
                    .filter(|&&it| self.plan.room(it as usize) > 0)
                {
                    *reached.entry((district, site)).or_default() +=
                        rate / f64::from(1 + self.plan.in_reach[class]);
                }
            }
        }
        let mut reached: Vec<_> = reached.into_iter().collect();
        reached.sort_by(|a, b| a.0.0.cmp(&b.0.0).then(b.1.total_cmp(&a.1)));
        let districts = reached.chunk_by(|a, b| a.0.0 == b.0.0);
        districts
            .flat_map(|sites| sites.iter().take(EACH).map(|it| it.0.1))
            .collect()
    }

    /// Measures the plan at hand.
    fn measure(&mut self, trial: &Trial, calls: f64, control: &Control) -> Option<()> {
        let runs = trial.run(
            &[&self.plan.vehicles],
            calls as usize,
            &mut self.random,
            control,
        )?;
        let sum = |of: &dyn Fn(&Counts) -> f64| runs.iter().map(of).sum::<f64>();
        let (groups, all) = (0..runs[0].calls.len(), sum(&|it| it.calls[0]));
        let parts = groups.map(|group| sum(&|it| it.calls[group]) / all);
        let a_day = self.plan.scenario.periods[self.job().period].calls_a_day();
        let own = self.refinement.as_mut()?;
        own.shares = Counts::shares(&runs);
        own.calls = parts.clone().map(|part| part * a_day).collect();
        if own.offsets.is_empty() {
            own.offsets = parts
                .map(|part| if part > 0.0 { -safety(part) } else { 0.0 })
                .collect();
        }
        self.share = own.shares[0];
        Some(())
    }

    /// What each change adds to the merit.
    fn simulated_gains(
        &mut self,
        trial: &Trial,
        changes: &[Change],
        calls: f64,
        control: &Control,
    ) -> Option<Vec<Gain>> {
        let changed: Vec<_> = changes
            .iter()
            .map(|it| it.of(&self.plan.vehicles))
            .collect();
        let plans: Vec<_> = [&self.plan.vehicles]
            .into_iter()
            .chain(&changed)
            .map(|it| &it[..])
            .collect();
        let count = if changes.is_empty() {
            0
        } else {
            calls as usize
        };
        let runs = control.timed(Phase::Race, || {
            trial.run(&plans, count, &mut self.random, control)
        })?;
        let (own, service) = (self.refinement.as_ref()?, &self.plan.scenario.service);
        let shares: Vec<_> = own
            .shares
            .iter()
            .zip(&own.offsets)
            .map(|it| it.0 + it.1)
            .collect();
        Some(merit_gains(&runs, &shares, |it| service.merit(it)))
    }

    /// As [`Self::gains`], in the true service.
    pub(super) fn true_gains(
        &mut self,
        changes: &[Change],
        calls: f64,
        control: &Control,
    ) -> Option<Vec<Gain>> {
        let trial = self.trial(changes, control);
        self.measure(&trial, calls, control)?;
        self.simulated_gains(&trial, changes, calls, control)
    }
}

impl<'a> Search<'a> {
    fn trial(&mut self, changes: &[Change], control: &Control) -> Trial<'a> {
        let changed = changes.iter().map(|it| it.of(&self.plan.vehicles));
        let plans: Vec<_> = [self.plan.vehicles.clone()]
            .into_iter()
            .chain(changed)
            .collect();
        let most = MOST_ZONES.max(30 * self.plan.placed as usize);
        Trial::new(
            self.plan.scenario,
            &self.judge.calls.thinned(most, &mut self.random),
            &plans,
            control,
        )
    }
}
