//! Units of time in headers and keys.

pub(in crate::ems) const MINUTE: f64 = 1.0 / 60.0;
const YEAR: f64 = 365.25 * 24.0;

/// Each unit's hours, and its spellings. The first is its name.
const UNITS: [(f64, &[&str]); 8] = [
    (MINUTE / 60_000.0, &["millisecond", "milliseconds", "ms"]),
    (MINUTE / 60.0, &["second", "seconds", "sec", "secs", "s"]),
    (MINUTE, &["minute", "minutes", "min", "mins"]),
    (1.0, &["hour", "hours", "hourly", "hr", "hrs", "h"]),
    (24.0, &["day", "days", "daily", "d"]),
    (168.0, &["week", "weeks", "weekly", "wk"]),
    (YEAR / 12.0, &["month", "months", "monthly"]),
    (
        YEAR,
        &[
            "year", "years", "yearly", "yr", "annual", "annually", "annum",
        ],
    ),
];

/// The hours of the last unit of time among these words.
pub(in crate::ems) fn hours_in(words: &[String]) -> Option<f64> {
    let unit = |word: &String| UNITS.iter().find(|it| it.1.contains(&word.as_str()));
    words.iter().rev().find_map(unit).map(|it| it.0)
}

pub(in crate::ems) fn name(hours: f64) -> &'static str {
    UNITS
        .iter()
        .find(|it| it.0 == hours)
        .map_or("", |it| it.1[0])
}
