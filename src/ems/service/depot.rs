//! Dispatch call by call: a call takes the nearest free vehicle, or waits for the next one to
//! return. Nothing here is random.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::calls::Calls;
use super::in_use;
use super::ranking::Ranking;
use crate::ems::scenario::Scenario;
use crate::model::Control;

/// The sites listed for a zone, times the zones, are at most this; and never fewer than
/// sampling lists.
const LISTED: usize = 1 << 21;

/// The vehicles of one period, free or out.
pub(super) struct Depot<'a> {
    ranking: Ranking<'a>,
    standard_minutes: f64,
    /// By site in use: the minute from which it has a free vehicle.
    free_from: Vec<f64>,
    /// The same for its other vehicles. Minutes are not negative, so their bits sort as they do.
    others: Vec<BinaryHeap<Reverse<u64>>>,
}

/// How a call fared.
pub(super) struct Answer {
    pub is_in_time: bool,
    pub has_waited: bool,
}

impl<'a> Depot<'a> {
    pub fn new(scenario: &'a Scenario, calls: &Calls, vehicles: &[u32], control: &Control) -> Self {
        let (sites, counts) = in_use(vehicles);
        let depth = (LISTED / calls.zones.len().max(1)).max(super::sampling::DEPTH);
        let others = |&count: &u32| vec![Reverse(0); count as usize - 1].into();
        Self {
            ranking: Ranking::new(scenario, calls, &sites, depth, control),
            standard_minutes: scenario.standard_minutes,
            free_from: vec![0.0; sites.len()],
            others: counts.iter().map(others).collect(),
        }
    }

    /// Sends a vehicle to the zone of this row of the calls. Calls come in order, so one that
    /// must wait books the next vehicle to return.
    #[inline]
    pub fn answer(&mut self, now: f64, row: usize, duration: f64) -> Answer {
        let is_free = |site: usize| self.free_from[site] <= now;
        let listed = self.ranking.row(row);
        let Some(rank) = listed.iter().position(|&site| is_free(site as usize)) else {
            return self.answer_from_afar(now, row, duration);
        };
        self.send(listed[rank] as usize, now + duration);
        Answer {
            is_in_time: rank < self.ranking.in_reach[row] as usize,
            has_waited: false,
        }
    }

    #[cold]
    fn answer_from_afar(&mut self, now: f64, row: usize, duration: f64) -> Answer {
        let free_from = &self.free_from;
        let nearest = (self.ranking).nearest_unlisted(row, |site| free_from[site] <= now);
        let next = || (0..free_from.len()).min_by_key(|&site| free_from[site].to_bits());
        let Some(site) = nearest.or_else(next) else {
            return Answer {
                is_in_time: false,
                has_waited: true,
            };
        };
        let wait = (free_from[site] - now).max(0.0);
        self.send(site, now + wait + duration);
        Answer {
            is_in_time: wait + self.ranking.minutes(row, site) <= self.standard_minutes,
            has_waited: wait > 0.0,
        }
    }

    #[inline]
    fn send(&mut self, site: usize, until: f64) {
        let mut next = until.to_bits();
        if let Some(mut first) = self.others[site].peek_mut() {
            (next, first.0) = (next.min(first.0), next.max(first.0));
        }
        self.free_from[site] = f64::from_bits(next);
    }
}
