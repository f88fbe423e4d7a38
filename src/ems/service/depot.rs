//! The plain model call by call. It needs no events and measures no drive, which makes it about
//! four times as fast as a [`Fleet`](super::fleet::Fleet).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::arrivals::{Arrivals, exponential};
use super::ranking::Ranking;
use crate::ems::scenario::Scenario;

/// The vehicles of one period, free or out.
pub(super) struct Depot<'a> {
    scenario: &'a Scenario,
    ranking: &'a Ranking<'a>,
    /// Its minute.
    next_call: f64,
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
    /// `vehicles` are by site, and the ranking is of the sites that have any.
    pub fn new(
        scenario: &'a Scenario,
        ranking: &'a Ranking<'a>,
        vehicles: &[u32],
        first_call: f64,
    ) -> Self {
        let others = |&site: &u32| vec![Reverse(0); vehicles[site as usize] as usize - 1].into();
        Self {
            scenario,
            ranking,
            next_call: first_call,
            free_from: vec![0.0; ranking.sites().len()],
            others: ranking.sites().iter().map(others).collect(),
        }
    }

    /// Draws the next call and answers it, if it comes before this minute.
    #[inline]
    pub fn answer_before(
        &mut self,
        minute: f64,
        arrivals: &Arrivals,
        random: &mut Rng,
    ) -> Option<Answer> {
        let now = Some(self.next_call).filter(|&it| it < minute)?;
        let (row, duration) = (arrivals.row(random), exponential(arrivals.service, random));
        self.next_call += exponential(arrivals.interval, random);
        Some(self.answer(now, row, duration))
    }

    /// Sends a vehicle to the zone of this row of the calls. Calls come in order, so one that
    /// must wait books the next vehicle to return.
    #[inline]
    fn answer(&mut self, now: f64, row: usize, duration: f64) -> Answer {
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
        let drive = self
            .scenario
            .minutes(self.ranking.sites()[site], self.ranking.zone(row));
        Answer {
            is_in_time: wait + drive <= self.scenario.reach_minutes,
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
