//! How long each period lasts, where its name tells: `06-18`, `22h-06h`, `night 22:30 to 06:00`,
//! `Mon-Fri 08-16`.

use super::Days;

const DAY: u32 = 24 * 60;

/// The hours of periods with these names. Unless all name times that follow on from one another,
/// they share the day: in proportion to their times if all have some, and else equally.
pub(super) fn from_names<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> Vec<f64> {
    let names: Vec<_> = names.collect();
    let (count, names) = (names.len(), names.iter().copied());
    if let Some(starts) =
        week(names.clone()).filter(|_| names.clone().any(|it| Days::in_name(it).is_some()))
    {
        let (mut minutes, next) = (vec![0; count], starts.iter().cycle().skip(1));
        (starts.iter().zip(next))
            .for_each(|(own, next)| minutes[own.1] += (next.0 + 7 * DAY - own.0) % (7 * DAY));
        return minutes
            .into_iter()
            .map(|it| f64::from(it) / 60.0 / 7.0)
            .collect();
    }
    let Some(spans) = names.map(span).collect::<Option<Vec<_>>>() else {
        return vec![24.0 / count as f64; count];
    };
    // An end may be the last minute or hour within its period, as in `06:00-17:59` and `06-17`.
    let lengths = |extra: u32| {
        let length = move |&(from, to): &(u32, u32)| (to + extra + DAY - from - 1) % DAY + 1;
        spans.iter().map(length)
    };
    let joints = |extra: u32| {
        let is_followed =
            |&&(_, to): &&(u32, u32)| spans.iter().any(|it| it.0 == (to + extra) % DAY);
        spans.iter().filter(is_followed).count()
    };
    let fits =
        |&extra: &u32| joints(extra) == count && lengths(extra).sum::<u32>().is_multiple_of(DAY);
    let extra = [0, 1, 60].into_iter().find(fits).unwrap_or(0);
    let total: u32 = lengths(extra).sum();
    let is_part_of_a_day = count > 1 && joints(extra) + 1 == count && total < DAY;
    let minutes_an_hour = if is_part_of_a_day {
        60.0
    } else {
        f64::from(total) / 24.0
    };
    lengths(extra)
        .map(|it| f64::from(it) / minutes_an_hour)
        .collect()
}

/// Each minute of the week at which a period begins, rising, with that period. `None` unless the
/// names tell, and leave out no day.
pub(super) fn week<'a>(names: impl Iterator<Item = &'a str>) -> Option<Vec<(u32, usize)>> {
    let (mut starts, mut named) = (Vec::new(), Days::default());
    for (period, name) in names.enumerate() {
        let days = Days::in_name(name);
        let start = span(name)
            .map(|it| it.0)
            .or(days.filter(|_| !name.contains(char::is_numeric)).map(|_| 0))?;
        let days = days.unwrap_or(Days::ALL);
        named = named.with(days);
        starts.extend(days.iter().map(|day| (day as u32 * DAY + start, period)));
    }
    starts.sort_unstable();
    (named == Days::ALL && starts.windows(2).all(|it| it[0].0 < it[1].0)).then_some(starts)
}

/// The minute of the day in a cell such as `7`, `07:30`, `7.30 pm` or `1930`.
pub(in crate::ems) fn time_of_day(cell: &str) -> Option<u32> {
    // A spreadsheet may put a date before it.
    let cell = cell.trim().to_lowercase();
    let cell = cell
        .split_once([' ', 't'])
        .filter(|it| it.0.len() >= 8 && it.0.contains('-'))
        .map_or(&*cell, |it| it.1);
    let cell = cell.strip_suffix(".0").unwrap_or(cell);
    clock(cell)
        .filter(|it| it.1.is_empty())
        .map(|it| it.0 % DAY)
}

pub(super) fn has_times(name: &str) -> bool {
    span(name).is_some()
}

/// The minutes of the day at which a period begins and ends.
fn span(name: &str) -> Option<(u32, u32)> {
    let name = name.to_lowercase().replace(" to ", "-");
    let mut joints = name.match_indices(['-', '–', '—', '_', '~']).rev();
    joints.find_map(|(at, joint)| {
        let (before, after) = (name[..at].trim_end(), name[at + joint.len()..].trim_start());
        let from = (0..before.len()).filter(|&it| starts_a_number(before, it));
        let from = from
            .map(|it| clock(&before[it..]))
            .find(|it| it.is_some_and(|it| it.1.is_empty()));
        Some((from??.0 % DAY, clock(after)?.0))
    })
}

fn starts_a_number(text: &str, at: usize) -> bool {
    let bytes = text.as_bytes();
    bytes[at].is_ascii_digit() && (at == 0 || !b"0123456789:.".contains(&bytes[at - 1]))
}

/// The time at the start of `text`, in minutes, and what follows it.
fn clock(text: &str) -> Option<(u32, &str)> {
    fn digits(text: &str) -> (&str, &str) {
        text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
    }
    let (mut hours, mut rest) = digits(text);
    let mut minutes = "";
    if matches!(hours.len(), 3 | 4) {
        (hours, minutes) = hours.split_at(hours.len() - 2);
    } else if let Some(after) = rest.strip_prefix([':', '.', 'h']) {
        (minutes, rest) = digits(after);
        rest = rest.strip_prefix(":00").unwrap_or(rest);
    }
    let (mut hours, minutes) = match minutes.len() {
        0 => (hours.parse::<u32>().ok()?, 0),
        2 => (
            hours.parse().ok()?,
            minutes.parse().ok().filter(|&it: &u32| it < 60)?,
        ),
        _ => return None,
    };
    rest = rest.trim_start();
    rest = rest.strip_prefix('h').unwrap_or(rest);
    for (suffix, later) in [("am", 0), ("pm", 12)] {
        if let Some(after) = rest
            .strip_prefix(suffix)
            .filter(|_| (1..=12).contains(&hours))
        {
            (hours, rest) = (hours % 12 + later, after);
        }
    }
    let minutes = hours.checked_mul(60)?.checked_add(minutes)?;
    (minutes <= DAY).then_some((minutes, rest))
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_give_the_hours_however_they_are_written() {
        let cases: [(&[&str], &[f64]); 17] = [
            (&["00-08", "08-24"], &[8.0, 16.0]),
            (&["08h-00h", "00h-08h"], &[16.0, 8.0]),
            (&["22:30–06:00", "06:00 – 22:30"], &[7.5, 16.5]),
            (&["night (22-06)", "day 6 to 22"], &[8.0, 16.0]),
            (&["shift 1: 0700-1600", "shift 2: 1600-0700"], &[9.0, 15.0]),
            (&["7am-5pm", "5 PM - 7 AM"], &[10.0, 14.0]),
            (&["06h30-18h00", "18h00-06h30"], &[11.5, 12.5]),
            (&["00:00-05:59", "06:00-23:59"], &[6.0, 18.0]),
            (&["0-5", "6-23"], &[6.0, 18.0]),
            (&["p_00_06", "p_06_24"], &[6.0, 18.0]),
            (&["08-12", "12-20"], &[4.0, 8.0]),
            (
                &["Sat 00-06", "Sat 06-24", "Sun 00-06", "Sun 06-24"],
                &[3.0, 9.0, 3.0, 9.0],
            ),
            (&["night", "06-24"], &[12.0, 12.0]),
            (&["2019-2020", "2020-2099", "é-é"], &[8.0; 3]),
            (&["08-12"], &[24.0]),
            (
                &["Mon-Fri 06-20", "weekdays 20-06", "weekend 06-06"],
                &[10.0, 50.0 / 7.0, 48.0 / 7.0],
            ),
            (&["weekday", "weekend"], &[120.0 / 7.0, 48.0 / 7.0]),
        ];
        for (names, hours) in cases {
            assert_eq!(super::from_names(names.iter().copied()), hours, "{names:?}");
        }
    }
}
