//! For how many hours a log was listening in each period: the divisor of its rates.
//!
//! A log covers whole days, except for silences too long to be chance: the part of its
//! first or last day that was cut off, and days that are missing.

use std::ops::Range;

use super::moment::{DAY, date_text};
use super::sift::Call;
use crate::ems::words::counted;

/// The first one of 1970.
pub(super) const MONDAY: i64 = 4 * DAY;
/// A silence in which this many calls were due is a hole in the log.
const MISSED_CALLS: f64 = 12.0;
/// Days between holes, with less than this share of the calls due, are stray dates.
const STRAY_SHARE: f64 = 0.1;

/// The stretches of time that the log covers, in order.
pub(super) struct Exposure(Vec<Range<i64>>);

fn day_of(call: &Call) -> i64 {
    call.time.div_euclid(DAY)
}

fn days_in(stretch: &[Call]) -> f64 {
    (day_of(&stretch[stretch.len() - 1]) - day_of(&stretch[0]) + 1) as f64
}

impl Exposure {
    /// `calls` are in order of time, and not empty. A row counts once, whatever it stands for.
    pub fn new(calls: &[Call]) -> Self {
        // Each hole raises the rate of the rest, which may show further holes.
        let (mut stretches, mut daily) = (vec![calls], 0.0);
        while let rate = calls.len() as f64 / stretches.iter().map(|it| days_in(it)).sum::<f64>()
            && rate > daily
        {
            daily = rate;
            let is_unbroken =
                |a: &Call, b: &Call| ((day_of(b) - day_of(a) - 1) as f64) * daily < MISSED_CALLS;
            stretches = calls.chunk_by(is_unbroken).collect();
        }
        stretches.retain(|it| it.len() as f64 >= STRAY_SHARE * daily * days_in(it));

        // Calls due in a part of the day, going by the log's own pattern, as nights are quiet.
        let days: f64 = stretches.iter().map(|it| days_in(it)).sum();
        let is_cut = |part: Range<i64>| {
            let due = calls
                .iter()
                .filter(|it| part.contains(&it.time.rem_euclid(DAY)));
            due.count() as f64 / (days - 1.0).max(1.0) >= MISSED_CALLS
        };
        let span = |(number, stretch): (usize, &&[Call])| {
            let (first, last) = (stretch[0].time, stretch[stretch.len() - 1].time);
            let (opening, closing) = (first.rem_euclid(DAY), last.rem_euclid(DAY));
            let opens_late = number == 0 && is_cut(0..opening);
            let ends_early = number + 1 == stretches.len() && is_cut(closing + 1..DAY);
            (if opens_late { first } else { first - opening })..(if ends_early {
                last + 1
            } else {
                last - closing + DAY
            })
        };
        Self(stretches.iter().enumerate().map(span).collect())
    }

    pub fn covers(&self, time: i64) -> bool {
        let next = self.0.partition_point(|it| it.end <= time);
        self.0.get(next).is_some_and(|it| it.contains(&time))
    }

    /// By period of a cycle of so many `days` from a Monday, within `window`.
    pub fn hours(&self, periods: usize, days: i64, window: &Range<i64>) -> Vec<f64> {
        let (cycle, length) = (days * DAY, days * DAY / periods as i64);
        let hours = |period: i64| {
            // The seconds of this period up to a time.
            let until = |time: i64| {
                (time - MONDAY).div_euclid(cycle) * length
                    + ((time - MONDAY).rem_euclid(cycle) - period * length).clamp(0, length)
            };
            let within = |it: &Range<i64>| {
                let (start, end) = (it.start.max(window.start), it.end.min(window.end));
                if start < end {
                    until(end) - until(start)
                } else {
                    0
                }
            };
            self.0.iter().map(within).sum::<i64>() as f64 / 3600.0
        };
        (0..periods as i64).map(hours).collect()
    }

    pub fn missing_days(&self, window: &Range<i64>) -> Option<String> {
        let holes = self
            .0
            .windows(2)
            .map(|it| it[0].end.max(window.start)..it[1].start.min(window.end));
        let holes: Vec<_> = holes.filter(|it| !it.is_empty()).collect();
        let days: i64 = holes.iter().map(|it| (it.end - it.start) / DAY).sum();
        let days = counted(days as usize, "day");
        let first = date_text(holes.first()?.start);
        Some(format!(
            "{days} without any call, the first on {first}, taken as missing from the log"
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALWAYS: Range<i64> = i64::MIN..i64::MAX;

    fn exposure(times: impl IntoIterator<Item = i64>) -> Exposure {
        let call = |time| Call {
            row: 0,
            time,
            at: None,
            count: 1,
        };
        Exposure::new(&times.into_iter().map(call).collect::<Vec<_>>())
    }

    fn every(seconds: usize, hours: Range<i64>) -> impl Iterator<Item = i64> {
        (hours.start * 3600..hours.end * 3600).step_by(seconds)
    }

    #[test]
    fn a_quiet_log_covers_whole_days() {
        let found = exposure([9 * 3600, 3 * DAY + 15 * 3600]);
        assert_eq!(found.hours(2, 1, &ALWAYS), [48.0, 48.0]);
        assert_eq!(found.hours(2, 1, &(DAY..2 * DAY + 3600)), [13.0, 12.0]);
    }

    #[test]
    fn a_late_start_and_missing_days_are_not_counted() {
        let found = exposure(every(600, 18..72).chain(every(600, 120..144)));
        assert_eq!(found.hours(2, 1, &ALWAYS), [36.0, 42.0]);
        let warning = found.missing_days(&ALWAYS).unwrap();
        assert!(warning.starts_with("2 days without any call, the first on 1970-01-04"));
    }

    #[test]
    fn missing_months_of_a_quiet_log_and_a_stray_date_are_not_counted() {
        let month = |start: i64| every(6 * 3600, 720 * start..720 * (start + 1));
        assert_eq!(
            exposure(month(0).chain(month(5))).hours(1, 1, &ALWAYS),
            [1440.0]
        );
        let found = exposure(every(3600, 0..240).chain([100 * DAY]));
        assert_eq!(
            (found.hours(1, 1, &ALWAYS), found.covers(100 * DAY)),
            (vec![240.0], false)
        );
    }
}
