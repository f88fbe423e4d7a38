//! Tests a log as read for what no real service has, since a wrong column reads as well as a right one.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::CallLog;
use super::moment::{DAY, date_text};
use super::sift::Call;
use crate::ems::words::{counted, percent};

/// With fewer calls than these, a pattern of hours, or of days and places, may be chance.
const FOR_HOURS: usize = 40;
const FOR_PLACES: usize = 100;
const FEW_PLACES: usize = 12;

/// How many calls have each key, the commonest first.
fn tally<K: Hash + Ord>(keys: impl Iterator<Item = K>) -> Vec<(usize, K)> {
    let mut counts = FxHashMap::default();
    keys.for_each(|key| *counts.entry(key).or_insert(0) += 1);
    let mut counts: Vec<_> = counts.into_iter().map(|it| (it.1, it.0)).collect();
    counts.sort_unstable_by(|a, b| b.cmp(a));
    counts
}

/// What is wrong with the times, if anything. `calls` are in order of time.
pub(super) fn of_times(log: &CallLog, calls: &[Call]) -> Option<String> {
    let all = calls.len();
    let share = |count: usize| percent(count as f64 / all as f64);
    let hours = tally(calls.iter().map(|it| it.time.rem_euclid(DAY) / 3600));
    let days = tally(calls.iter().map(|it| it.time.div_euclid(DAY)));
    let midnight = calls
        .iter()
        .filter(|it| it.time.rem_euclid(DAY) == 0)
        .count();
    let span = (calls[all - 1].time - calls[0].time) / DAY + 1;
    let holes = calls
        .windows(2)
        .filter(|it| it[1].time - it[0].time > 14 * DAY)
        .count();
    let (busiest, day) = (days[0].0, date_text(days[0].1 * DAY));
    let has_periods = log.period_hours < 24 && all >= FOR_HOURS;
    Some(if has_periods && 2 * hours[0].0 > all {
        format!(
            "{} of the calls come in the hour from {:02}:00",
            share(hours[0].0),
            hours[0].1
        )
    } else if has_periods && hours.len() >= 10 && hours.iter().all(|it| it.1 <= 12) {
        "no call comes after 13:00, as if AM and PM were lost".into()
    } else if has_periods && 6 * midnight > all {
        format!(
            "{} of the calls come at midnight exactly, as if their times were lost",
            share(midnight)
        )
    } else if all < FOR_PLACES {
        return None;
    } else if days.len() == 1 && log.from.is_none() {
        format!("all {all} calls are on {day}")
    } else if 5 * busiest > all && busiest > 8 * days[days.len() / 2].0 && days.len() > 3 {
        format!("{} of the calls are on {day}", share(busiest))
    } else if holes >= 2 && span > 10 * days.len() as i64 && all > 12 * days.len() {
        format!(
            "the calls fall on only {} in {span}, as if dates were cut to months or days taken for months",
            counted(days.len(), "day")
        )
    } else {
        return None;
    })
}

/// What is wrong with the positions, if anything.
pub(super) fn of_places(calls: &[Call]) -> Option<String> {
    let places = tally(calls.iter().filter_map(|it| Some(it.at?.bits())));
    let all: usize = places.iter().map(|it| it.0).sum();
    let &(most, (lat, lon)) = places.first().filter(|_| all >= FOR_PLACES)?;
    if places.len() <= FEW_PLACES {
        return Some(format!(
            "every call is at one of {}, as if they were stations",
            counted(places.len(), "position")
        ));
    }
    (5 * most > all && most > 10 * places[2].0).then(|| {
        let share = percent(most as f64 / all as f64);
        let [lat, lon] = [lat, lon].map(f64::from_bits);
        format!(
            "{share} of the calls are at ({lat}, {lon}), as if that stood for an unknown address"
        )
    })
}
