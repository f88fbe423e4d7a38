//! The service through real days, in which the vehicles on duty change and a call that begins in
//! one period runs into the next.

use fastrand::Rng;

use super::arrivals::{Arrivals, Call};
use super::calls::Calls;
use super::fleet::{Answer, Fleet};
use super::ranking::Ranking;
use super::sampling::DEPTH;
use crate::ems::scenario::{MINUTES_A_DAY, MINUTES_A_WEEK, Scenario, Timetable, placed};
use crate::model::Control;

/// Who is on duty through a week.
#[derive(Clone, Default)]
pub(in crate::ems) struct Duty {
    /// Minutes of the week that do not fall, each with the vehicles by place from then on.
    pub changes: Vec<(f64, Vec<u32>)>,
    /// Whether a vehicle that one place loses is the very one that another gains.
    pub moves: bool,
}

/// Random calls through the week, whose `row` is their zone.
pub(in crate::ems) struct Traffic<'a> {
    timetable: Timetable,
    periods: Vec<(Arrivals<'a>, Vec<u32>)>,
}

impl<'a> Traffic<'a> {
    /// `vehicles` are by period and site; they matter only under `busy`.
    pub fn new(scenario: &'a Scenario, vehicles: &[Vec<u32>]) -> Self {
        let of_period = |period: usize| {
            let (calls, placed) = (
                Calls::of_period(scenario, period),
                vehicles.get(period).map_or(0, |it| placed(it)),
            );
            (Arrivals::new(scenario, &calls, placed), calls.zones)
        };
        Self {
            timetable: Timetable::new(scenario),
            periods: (0..scenario.periods.len()).map(of_period).collect(),
        }
    }

    pub fn calls(&self, days: u32, random: &mut Rng) -> Vec<Call> {
        let (mut calls, mut now, last) = (Vec::new(), 0.0, f64::from(days) * MINUTES_A_DAY);
        while now < last {
            let (period, end) = self.timetable.at(now);
            let (arrivals, zones) = &self.periods[period];
            while let Some(call) = arrivals
                .after(now, random)
                .filter(|it| it.time < end.min(last))
            {
                let (number, row) = (calls.len() as u32, zones[call.row as usize]);
                calls.push(Call {
                    number,
                    row,
                    ..call
                });
                now = call.time;
            }
            now = end;
        }
        calls
    }
}

/// Some places, ready for calls whose `row` is their zone.
pub(in crate::ems) struct Chronicle<'a> {
    scenario: &'a Scenario,
    ranking: Ranking<'a>,
}

impl<'a> Chronicle<'a> {
    /// `sites` are those of the places, and do not fall. One place in so many is `on_duty` at a time.
    pub fn new(scenario: &'a Scenario, sites: &[u32], on_duty: usize, control: &Control) -> Self {
        let zones = Calls::new(
            0,
            (0..scenario.zones.count() as u32).map(|zone| (zone, 1.0)),
        );
        Self {
            scenario,
            ranking: Ranking::new(scenario, &zones, sites, DEPTH * on_duty, control),
        }
    }

    /// For a plan, whose `vehicles` are by period and site.
    pub fn of_plan(
        scenario: &'a Scenario,
        vehicles: &[Vec<u32>],
        control: &Control,
    ) -> (Self, Duty) {
        let sites = super::used_by_any(vehicles);
        let change = |(minute, period): (f64, usize)| {
            (
                minute,
                sites
                    .iter()
                    .map(|&it| vehicles[period][it as usize])
                    .collect(),
            )
        };
        let duty = Duty {
            changes: Timetable::new(scenario)
                .starts
                .into_iter()
                .map(change)
                .collect(),
            moves: true,
        };
        (Self::new(scenario, &sites, 1, control), duty)
    }

    /// `observe` gets each call that is ever answered, when it is.
    pub fn run(&self, duty: &Duty, calls: &[Call], mut observe: impl FnMut(&Call, &Answer)) {
        let Some((last, (_, at_first))) = calls.last().zip(duty.changes.last()) else {
            return;
        };
        let mut fleet = Fleet::of_places(self.scenario, &self.ranking, at_first.clone());
        let week = |week: u32| {
            duty.changes
                .iter()
                .map(move |it| (f64::from(week) * MINUTES_A_WEEK + it.0, &it.1))
        };
        let mut changes = (0..).flat_map(week).peekable();
        // A week after the last call, everyone has had a turn at the queue.
        let end = (last.time + MINUTES_A_WEEK, None);
        for (time, call) in calls.iter().map(|it| (it.time, Some(it))).chain([end]) {
            while let Some((minute, staff)) = changes.next_if(|it| it.0 <= time) {
                fleet.restaff(minute, staff, duty.moves, &mut observe);
            }
            call.map(|call| fleet.take(call, &mut observe));
        }
        fleet.advance(f64::MAX, &mut observe);
    }

    /// By call: how it fared, if it was ever answered.
    pub fn answers(&self, duty: &Duty, calls: &[Call]) -> Vec<Option<Answer>> {
        let mut answers = vec![None; calls.len()];
        self.run(duty, calls, |call, answer| {
            answers[call.number as usize] = Some(*answer)
        });
        answers
    }
}
