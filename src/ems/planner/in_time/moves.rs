//! Fewer moves between periods, at a cost in share too small to measure.
//!
//! Each period may give up a little share. It spends that on the changes that bring it nearest to
//! its neighbours for their cost: taking over a neighbour's whole plan, parts of it, or one vehicle.

use super::crossover::Difference;
use super::proposals;
use super::round::{LEAST_GAIN, Neighbourhood};
use super::search::Search;
use crate::ems::plan::moves_between;
use crate::ems::service::{Change, Gain, LANES};
use crate::model::Control;

/// What a period may give up: the width of a printed share's interval on one side.
const ALLOWANCE: f64 = 3e-4;
const DETAILED_ALLOWANCE: f64 = 1e-3;
/// A detailed service tries this many changes in a round.
const SIMULATED: usize = 8;
/// A race has the calls of the search's last, within these.
const CALLS: (f64, f64) = (2e5, 2e6);
/// The rounds that a period gets in one turn, and the turns.
const ROUNDS: usize = 3;
const TURNS: usize = 3;
/// Where the equations can be solved, they judge this many changes.
const SOLVED: usize = 16;

/// What a period began with, and may still give up.
struct Account {
    original: Vec<u32>,
    allowance: f64,
}

/// `searches` has one entry a period, in order. Unless it `may_cost`, only changes that are known
/// to cost nothing are made.
pub(in crate::ems::planner) fn reduce(searches: &mut [Search], may_cost: bool, clock: &Control) {
    let count = searches.len();
    let account = |search: &Search| Account {
        original: search.plan.vehicles.clone(),
        allowance: match may_cost && search.share < search.ceiling - LEAST_GAIN {
            true if search.plan.scenario.service.is_detailed() => DETAILED_ALLOWANCE,
            true => ALLOWANCE,
            false => LEAST_GAIN,
        },
    };
    let accounts: Vec<_> = searches.iter().map(account).collect();
    let busiest = |&period: &usize| searches[period].judge.calls.total().to_bits();
    let anchor = (0..count).max_by_key(busiest).unwrap_or(0);
    for turn in (0..TURNS).filter(|_| count > 1) {
        let mut any = false;
        for step in usize::from(turn == 0)..count {
            let period = (anchor + step) % count;
            let plan_at = |offset: usize| searches[(period + offset) % count].plan.vehicles.clone();
            // First each follows the last, since one alone gains nothing by leaving its like.
            let neighbours = match turn == 0 && step + 1 < count {
                true => vec![plan_at(count - 1)],
                false => vec![plan_at(count - 1), plan_at(1)],
            };
            let search = &mut searches[period];
            for _ in 0..ROUNDS {
                if search.approach(&neighbours, &accounts[period], clock) != Some(true) {
                    break;
                }
                any = true;
            }
        }
        if !any && turn > 0 {
            break;
        }
    }
}

impl Search<'_> {
    /// One round; whether it changed the plan. `None` when it was stopped.
    fn approach(
        &mut self,
        others: &[Vec<u32>],
        account: &Account,
        clock: &Control,
    ) -> Option<bool> {
        let moves = |own: &[u32]| others.iter().map(|it| moves_between(it, own)).sum::<u64>();
        let before = moves(&self.plan.vehicles);
        if before == 0 || clock.should_stop() || self.judge.calls.zones.is_empty() {
            return Some(false);
        }
        let mut changes = self.changes_towards(others);
        let own = self.plan.vehicles.clone();
        changes.retain(|it| self.judge.allows(&mut self.plan, it) && moves(&it.of(&own)) < before);
        let is_detailed = self.plan.scenario.service.is_detailed();
        changes.truncate(if is_detailed { SIMULATED } else { LANES - 2 });
        if is_detailed {
            self.refinement.get_or_insert_default();
        }
        if changes.is_empty() {
            return Some(false);
        }
        // The way back tells afresh what has been given up so far.
        changes.push(Difference::new(&self.plan, &account.original, self.calls_by_class()).whole());
        let exact = (!is_detailed)
            .then(|| self.judge.exact(self.plan.scenario, &own, clock))
            .flatten();
        let most = if exact.is_some() || is_detailed {
            CALLS.0
        } else {
            CALLS.1
        };
        let gains = self.gains(&changes, self.heat_calls().clamp(CALLS.0, most), clock)?;
        let mut results: Vec<_> = changes.into_iter().zip(gains).collect();
        let mut back = results.pop()?;

        let loss = |gain: Gain| -gain.least(1.0);
        let price = |(change, gain): &(Change, Gain)| {
            let saved = before - moves(&change.of(&own));
            ((-gain.mean).max(0.0) + gain.error + LEAST_GAIN) / saved as f64
        };
        results.sort_by_cached_key(|it| price(it).to_bits());
        if let Some(own_share) = exact {
            results.retain(|it| -it.1.least(-3.0) <= account.allowance);
            results.truncate(SOLVED);
            for (change, gain) in results.iter_mut().chain([&mut back]) {
                let share = self
                    .judge
                    .exact(self.plan.scenario, &change.of(&own), clock);
                *gain = share.map_or(*gain, |share| Gain::exact(share - own_share));
            }
            results.sort_by_cached_key(|it| price(it).to_bits());
        }
        let mut left = account.allowance - back.1.mean;
        let (mut near, mut now) = (Neighbourhood::new(&self.plan), before);
        for (change, gain) in &results {
            if loss(*gain) > left
                || near.touches(change)
                || !self.judge.apply(&mut self.plan, change)
            {
                continue;
            }
            if moves(&self.plan.vehicles) >= now {
                self.plan.undo(change);
                continue;
            }
            near.add(&self.plan, change);
            (left, now) = (left - loss(*gain).max(0.0), moves(&self.plan.vehicles));
            if exact.is_some() || is_detailed {
                break;
            }
        }
        Some(now < before)
    }

    fn changes_towards(&mut self, others: &[Vec<u32>]) -> Vec<Change> {
        let (mut changes, mut parts) = (Vec::new(), Vec::new());
        for other in others {
            let fitted = self.fitted(other.clone()).vehicles;
            changes.push(Difference::new(&self.plan, &fitted, self.calls_by_class()).whole());
            parts.extend(Difference::new(&self.plan, other, self.calls_by_class()).parts());
        }
        parts.retain(|part| part.from.len() > 1);
        let parts = proposals::valued(&mut self.plan, &self.savings, parts);
        changes.extend(proposals::best(parts, LANES / 2, usize::MAX));
        let own = self.plan.vehicles.clone();
        let is_nearer = |change: &Change| {
            let [from, to] = [&change.from, &change.to].map(|sites| sites[0] as usize);
            (others.iter()).any(|other| own[from] > other[from] && own[to] < other[to])
        };
        let count = LANES - 2 - changes.len();
        changes.extend(proposals::moves(
            &mut self.plan,
            &self.savings,
            count,
            is_nearer,
        ));
        changes
    }
}
