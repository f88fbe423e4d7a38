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

/// The hours in which a rate with this header counts: `Ok(None)` if it does not say, and `Err` if
/// that is not clear, as with `per half hour` or `in thousands`.
pub(in crate::ems) fn of_rate(words: &[String]) -> Result<Option<f64>, ()> {
    let unit = |at: usize| hours_in(words.get(at..=at)?);
    let is_adverb = |word: &String| word.ends_with("ly") || word == "annual";
    let after_per = words
        .iter()
        .position(|it| it == "per" || it == "an")
        .map(|at| unit(at + 1).ok_or(()));
    let adverb = (0..words.len())
        .filter(|&at| is_adverb(&words[at]))
        .find_map(unit);
    if words
        .iter()
        .any(|it| it.starts_with("thousand") || it == "000" || it == "k")
    {
        return Err(());
    }
    let last = || unit(words.len().checked_sub(1)?);
    Ok(after_per.transpose()?.or(adverb).or_else(last))
}
