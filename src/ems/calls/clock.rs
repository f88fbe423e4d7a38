//! From the times as written to the clock on the wall, by which periods go.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

use super::CallLog;
use super::moment::DAY;
use crate::model::{Error, Result};

/// Seconds since 1970 as written, and their offset from UTC if they state one.
pub(super) type Written = (i64, Option<i64>);

/// Daylight saving moves a clock by this.
const SAVING: i64 = 3600;
const MOST_OFFSETS: usize = 5;

fn zone(name: Option<&str>) -> Result<Option<TimeZone>> {
    let unknown = |name| {
        Error::Invalid(format!(
            "`{name}` is no time zone; give one such as Europe/Rome or UTC"
        ))
    };
    name.map(|name| TimeZone::get(name).map_err(|_| unknown(name)))
        .transpose()
}

/// The local time of each. A question comes back as the inner error.
pub(super) fn local(
    log: &CallLog,
    times: &[Written],
) -> Result<std::result::Result<Vec<i64>, String>> {
    let local = zone(log.timezone.as_deref())?;
    let own = zone(log.log_timezone.as_deref())?;
    // In `02:00-02:59`, what looks like an offset is the end of a range.
    let offsets: BTreeSet<_> = times.iter().filter_map(|it| it.1).collect();
    let plain = |it: &Written| (it.0, it.1.filter(|_| offsets.len() <= MOST_OFFSETS));
    let times = &times.iter().map(plain).collect::<Vec<_>>();
    let are_stated = times.iter().any(|it| it.1.is_some());
    let has_only_utc = are_stated && times.iter().all(|it| it.1.is_none_or(|offset| offset == 0));
    let name = log.timezone.as_deref().unwrap_or_default();
    let converted: Vec<i64> = match local {
        Some(ref zone)
            if own.is_none()
                && !are_stated
                && name.to_uppercase() != "UTC"
                && zone != &TimeZone::UTC =>
        {
            return Ok(Err(format!(
                "the times do not say what clock they are on; say which:\n  they are in UTC: \
                 --log-timezone UTC\n  they are local already: --log-timezone {name}"
            )));
        }
        Some(zone) => times
            .iter()
            .map(|&it| in_zone(it, own.as_ref(), &zone).unwrap_or(it.0))
            .collect(),
        None if own.is_some()
            || has_only_utc && log.shift_hours == 0.0 && log.period_hours < 24 =>
        {
            let cause = "times are in UTC or another zone, and periods go by the local clock; \
                         name its zone with --timezone, as in Europe/Rome or UTC";
            return Ok(Err(cause.into()));
        }
        None => by_own_offsets(times),
    };
    let shift = (log.shift_hours * 3600.0) as i64;
    Ok(Ok(converted.into_iter().map(|it| it + shift).collect()))
}

fn in_zone((time, offset): Written, own: Option<&TimeZone>, local: &TimeZone) -> Option<i64> {
    let instant = match (offset, own) {
        (Some(offset), _) => time - offset,
        (None, Some(own)) => {
            let written = Offset::UTC.to_datetime(Timestamp::from_second(time).ok()?);
            own.to_timestamp(written).ok()?.as_second()
        }
        (None, None) => return Some(time),
    };
    let offset = local.to_offset(Timestamp::from_second(instant).ok()?);
    Some(instant + i64::from(offset.seconds()))
}

/// Offsets that change only with the seasons are the local clock's. Where they are mixed, each
/// day goes by its commonest offset other than UTC.
fn by_own_offsets(times: &[Written]) -> Vec<i64> {
    let mut stated: Vec<_> = times
        .iter()
        .filter_map(|&(time, offset)| Some((time - offset?, offset?)))
        .collect();
    stated.sort_unstable();
    let commonest = |some: &[(i64, i64)], is_local: &dyn Fn(i64) -> bool| {
        let mut counts = BTreeMap::new();
        (some.iter().filter(|it| is_local(it.1)))
            .for_each(|it| *counts.entry(it.1).or_insert(0) += 1);
        counts.into_iter().max_by_key(|it| it.1).map(|it| it.0)
    };
    let Some(usual) = commonest(&stated, &|it| it != 0) else {
        return times.iter().map(|it| it.0).collect();
    };
    let changes = stated.windows(2).filter(|it| it[0].1 != it[1].1).count() as i64;
    let seasons = 2 + (stated[stated.len() - 1].0 - stated[0].0) / (180 * DAY);
    if changes <= seasons && stated.iter().all(|it| (it.1 - usual).abs() <= SAVING) {
        return times.iter().map(|it| it.0).collect();
    }
    let days = stated.chunk_by(|a, b| a.0.div_euclid(DAY) == b.0.div_euclid(DAY));
    let is_local = |it: i64| it != 0 && (it - usual).abs() <= SAVING;
    let by_day: BTreeMap<_, _> = days
        .filter_map(|day| Some((day[0].0, commonest(day, &is_local)?)))
        .collect();
    let local = |instant| {
        let day = by_day.range(..=instant).next_back();
        instant + day.map_or(usual, |it| *it.1)
    };
    times
        .iter()
        .map(|&(time, offset)| offset.map_or(time, |it| local(time - it)))
        .collect()
}
