//! Which period holds when. Minutes count from the midnight before a Monday.

use super::{Scenario, hours};

pub(in crate::ems) const MINUTES_A_DAY: f64 = 1440.0;
pub(in crate::ems) const MINUTES_A_WEEK: f64 = 7.0 * MINUTES_A_DAY;

#[derive(Clone, Debug)]
pub(in crate::ems) struct Timetable {
    /// Each minute of the week at which a period begins, rising, with that period.
    pub starts: Vec<(f64, usize)>,
    /// Otherwise the periods follow one another from each midnight.
    pub is_from_names: bool,
}

impl Timetable {
    pub fn new(scenario: &Scenario) -> Self {
        if let Some(starts) = hours::week(scenario.periods()) {
            let starts = starts
                .into_iter()
                .map(|(minute, period)| (minute.into(), period));
            return Self {
                starts: starts.collect(),
                is_from_names: true,
            };
        }
        let total: f64 = scenario.periods.iter().map(|it| it.hours).sum();
        let day = |day: usize| {
            let mut next = day as f64 * MINUTES_A_DAY;
            scenario
                .periods
                .iter()
                .enumerate()
                .map(move |(number, it)| {
                    let later = next + it.hours / total * MINUTES_A_DAY;
                    (std::mem::replace(&mut next, later), number)
                })
        };
        Self {
            starts: (0..7).flat_map(day).collect(),
            is_from_names: scenario.periods.len() == 1,
        }
    }

    /// The period at this minute, and the later minute at which it ends.
    pub fn at(&self, minute: f64) -> (usize, f64) {
        let monday = (minute / MINUTES_A_WEEK).floor() * MINUTES_A_WEEK;
        let next = self.starts.partition_point(|it| monday + it.0 <= minute);
        let end = (self.starts.get(next)).map_or(self.starts[0].0 + MINUTES_A_WEEK, |it| it.0);
        (
            self.starts[(next + self.starts.len() - 1) % self.starts.len()].1,
            monday + end,
        )
    }
}
