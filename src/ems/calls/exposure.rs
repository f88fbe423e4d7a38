//! For how many hours a log was listening in each period: the divisor of its rates.
//!
//! A log covers whole days, except for silences too long to be chance: the part of its
//! first or last day that was cut off, and days that are missing.

use super::moment::{DAY, date_text};
use crate::ems::words::counted;

/// A silence in which this many calls were due is a hole in the log.
const MISSED_CALLS: f64 = 12.0;

/// `times` are in seconds, sorted, and not empty.
pub(super) fn hours_by_period(
    times: &[i64],
    periods: usize,
    warnings: &mut Vec<String>,
) -> Vec<f64> {
    let day_of = |time: &i64| time.div_euclid(DAY);
    let days: Vec<_> = times.chunk_by(|a, b| day_of(a) == day_of(b)).collect();
    let (first, last) = (times[0], times[times.len() - 1]);
    let daily = times.len() as f64 / days.len() as f64;
    // Calls due in a part of the day, going by the log's own pattern, as nights are quiet.
    let due = |part: std::ops::Range<i64>| {
        let calls = times
            .iter()
            .filter(|time| part.contains(&time.rem_euclid(DAY)));
        calls.count() as f64 / (days.len() - 1).max(1) as f64
    };
    let (opening, closing) = (first.rem_euclid(DAY), last.rem_euclid(DAY));
    let start = if due(0..opening) >= MISSED_CALLS {
        first
    } else {
        first - opening
    };
    let end = if due(closing + 1..DAY) >= MISSED_CALLS {
        last
    } else {
        last - closing + DAY
    };

    let mut listening: Vec<_> = (day_of(&first)..=day_of(&last)).collect();
    if daily >= MISSED_CALLS {
        let active: Vec<_> = days.iter().map(|calls| day_of(&calls[0])).collect();
        if let Some(missing) = listening
            .iter()
            .find(|day| active.binary_search(day).is_err())
        {
            warnings.push(format!(
                "{} without any call, the first on {}, taken as missing from the log",
                counted(listening.len() - active.len(), "day"),
                date_text(missing * DAY)
            ));
        }
        listening = active;
    }
    let length = DAY / periods as i64;
    let hours = |period: i64| {
        let overlap = |day: &i64| {
            let opens = day * DAY + period * length;
            ((opens + length).min(end) - opens.max(start)).max(0)
        };
        listening.iter().map(overlap).sum::<i64>() as f64 / 3600.0
    };
    (0..periods as i64).map(hours).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn every_ten_minutes(hours: std::ops::Range<i64>) -> impl Iterator<Item = i64> {
        (hours.start * 3600..hours.end * 3600).step_by(600)
    }

    #[test]
    fn a_quiet_log_covers_whole_days() {
        let hours = hours_by_period(&[9 * 3600, 3 * DAY + 15 * 3600], 2, &mut Vec::new());
        assert_eq!(hours, [48.0, 48.0]);
    }

    #[test]
    fn a_late_start_and_missing_days_are_not_counted() {
        let times = every_ten_minutes(18..72).chain(every_ten_minutes(120..144));
        let mut warnings = Vec::new();
        let hours = hours_by_period(&times.collect::<Vec<_>>(), 2, &mut warnings);
        assert_eq!(hours, [36.0, 42.0]);
        assert!(warnings[0].starts_with("2 days without any call, the first on 1970-01-04"));
    }
}
