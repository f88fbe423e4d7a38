//! The service through real days, in which the plan changes with the periods and a call that
//! begins in one runs into the next.

use fastrand::Rng;

use super::arrivals::{Arrivals, Call};
use super::calls::Calls;
use super::fleet::{Answer, Fleet};
use super::ranking::Ranking;
use super::sampling::DEPTH;
use crate::ems::scenario::{Scenario, hours, placed};
use crate::model::Control;

pub(in crate::ems) const MINUTES_A_DAY: f64 = 1440.0;

/// Which period holds when. Minutes count from a midnight.
pub(in crate::ems) struct Timetable {
    /// The minute of the day at which each period begins, rising.
    starts: Vec<(f64, usize)>,
    /// Otherwise they follow one another from midnight.
    pub is_from_names: bool,
}

impl Timetable {
    pub fn new(scenario: &Scenario) -> Self {
        let named = hours::starts(scenario.periods());
        let total: f64 = scenario.periods.iter().map(|it| it.hours).sum();
        let mut next = 0.0;
        let start = |period: usize| {
            let own = named.as_ref().map_or(next, |it| it[period].into());
            next += scenario.periods[period].hours / total * MINUTES_A_DAY;
            (own, period)
        };
        let mut starts: Vec<_> = (0..scenario.periods.len()).map(start).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self {
            is_from_names: named.is_some() || starts.len() == 1,
            starts,
        }
    }

    /// The period at this minute, and the later minute at which it ends.
    pub fn at(&self, minute: f64) -> (usize, f64) {
        let midnight = (minute / MINUTES_A_DAY).floor() * MINUTES_A_DAY;
        let next = self.starts.partition_point(|it| midnight + it.0 <= minute);
        let end = (self.starts.get(next)).map_or(self.starts[0].0 + MINUTES_A_DAY, |it| it.0);
        (
            self.starts[(next + self.starts.len() - 1) % self.starts.len()].1,
            midnight + end,
        )
    }
}

/// A plan, ready for calls whose `row` is their zone.
pub(in crate::ems) struct Chronicle<'a> {
    scenario: &'a Scenario,
    /// By period, then by site.
    vehicles: &'a [Vec<u32>],
    ranking: Ranking<'a>,
    pub timetable: Timetable,
}

impl<'a> Chronicle<'a> {
    pub fn new(scenario: &'a Scenario, vehicles: &'a [Vec<u32>], control: &Control) -> Self {
        let is_used = |&site: &u32| vehicles.iter().any(|it| it[site as usize] > 0);
        let sites: Vec<_> = (0..scenario.sites.len() as u32).filter(is_used).collect();
        let zones = Calls::new(
            0,
            (0..scenario.zones.count() as u32).map(|zone| (zone, 1.0)),
        );
        Self {
            scenario,
            vehicles,
            ranking: Ranking::new(scenario, &zones, &sites, DEPTH, control),
            timetable: Timetable::new(scenario),
        }
    }

    /// Random calls of so many days.
    pub fn calls(&self, days: u32, random: &mut Rng) -> Vec<Call> {
        let of_period = |(period, vehicles): (usize, &Vec<u32>)| {
            let calls = Calls::of_period(self.scenario, period);
            (
                Arrivals::new(self.scenario, &calls, placed(vehicles)),
                calls.zones,
            )
        };
        let periods: Vec<_> = self.vehicles.iter().enumerate().map(of_period).collect();
        let (mut calls, mut now, last) = (Vec::new(), 0.0, f64::from(days) * MINUTES_A_DAY);
        while now < last {
            let (period, end) = self.timetable.at(now);
            let (arrivals, zones) = &periods[period];
            let call = arrivals
                .after(now, random)
                .filter(|it| it.time < end.min(last));
            now = call.map_or(end, |it| it.time);
            let number = calls.len() as u32;
            calls.extend(call.map(|it| Call {
                number,
                row: zones[it.row as usize],
                ..it
            }));
        }
        calls
    }

    /// `observe` gets each call that is ever answered, when it is.
    pub fn run(&self, calls: &[Call], mut observe: impl FnMut(&Call, &Answer)) {
        let (period, mut end) = self.timetable.at(calls.first().map_or(0.0, |it| it.time));
        let mut fleet = Fleet::new(self.scenario, &self.ranking, &self.vehicles[period]);
        // A day after the last call, each period has had its turn at the queue.
        let last = calls.last().map(|it| (it.time + MINUTES_A_DAY, None));
        for (time, call) in calls.iter().map(|it| (it.time, Some(it))).chain(last) {
            while end <= time {
                let (period, next) = self.timetable.at(end);
                fleet.restaff(end, &self.vehicles[period], &mut observe);
                end = next;
            }
            call.map(|call| fleet.take(call, &mut observe));
        }
        fleet.advance(f64::MAX, &mut observe);
    }
}
