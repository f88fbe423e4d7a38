//! Dates and times as dispatch systems and spreadsheets write them.
//!
//! A time is the clock on the wall, in seconds since 1970: periods follow the local
//! day, so offsets are read past and never applied.

use jiff::SignedDuration;
use jiff::civil::{Date, date};

use crate::ems::table::parse_number;

pub(super) const DAY: i64 = 86_400;
const EPOCH: Date = date(1970, 1, 1);
/// A spreadsheet's number for 1970-01-01.
const SERIAL_EPOCH: f64 = 25_569.0;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Other languages' AM and PM. Read past like a zone, they would put evenings in the morning.
const OTHER_HALVES: [&str; 25] = [
    "vm",
    "nm",
    "fm",
    "em",
    "ap",
    "ip",
    "vorm",
    "nachm",
    "vormittags",
    "nachmittags",
    "abends",
    "öö",
    "ös",
    "पूर्वाह्न",
    "अपराह्न",
    "πμ",
    "μμ",
    "午前",
    "午後",
    "上午",
    "下午",
    "오전",
    "오후",
    "ص",
    "م",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// A date under each order of day and month, as days since 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Day {
    pub day_first: Option<i64>,
    pub month_first: Option<i64>,
    /// As year, month and day, if two-digit years leave that open. It is never used as the date.
    pub year_first: Option<i64>,
    /// Whether it is written in three numbers, the first and the last of two digits at most.
    pub is_short: bool,
    /// Where dates have dots, the day comes first unless something says otherwise.
    pub has_dots: bool,
}

/// What one cell says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    pub day: Option<Day>,
    /// Seconds since midnight.
    pub clock: Option<i64>,
    pub is_utc: bool,
}

/// The date of a time, as `2024-01-31`.
pub(in crate::ems) fn date_text(time: i64) -> String {
    let days = SignedDuration::from_hours(time.div_euclid(DAY) * 24);
    EPOCH.saturating_add(days).to_string()
}

/// Reads a date, a time or both. With `numbers`, also a spreadsheet's serial number or
/// a Unix time in seconds or milliseconds.
pub(super) fn parse(text: &str, numbers: bool) -> Option<Moment> {
    let text = text.to_lowercase();
    let Some(colon) = text.find(':') else {
        let dated = parse_date(&text).map(|day| Moment {
            day: Some(day),
            clock: None,
            is_utc: false,
        });
        return dated.or_else(|| from_number(parse_number(&text).filter(|_| numbers)?));
    };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let (clock, is_utc) = parse_clock(&text[before.len()..])?;
    let date = before.trim_end();
    let date = date
        .strip_suffix(" at")
        .or(date.strip_suffix('t'))
        .unwrap_or(date);
    Some(Moment {
        day: if date.is_empty() {
            None
        } else {
            Some(parse_date(date)?)
        },
        clock: Some(clock),
        is_utc,
    })
}

fn from_number(number: f64) -> Option<Moment> {
    let (seconds, is_utc) = match number {
        // 1990 to 2100, in each unit.
        32_874.0..73_051.0 => (((number - SERIAL_EPOCH) * DAY as f64).round(), false),
        6.3e8..4.1e9 => (number, true),
        6.3e11..4.1e12 => (number / 1000.0, true),
        _ => return None,
    };
    let day = Some(seconds as i64 / DAY);
    Some(Moment {
        day: Some(Day {
            day_first: day,
            month_first: day,
            year_first: None,
            is_short: false,
            has_dots: false,
        }),
        clock: Some(seconds as i64 % DAY),
        is_utc,
    })
}

/// Seconds since midnight, and whether the time is marked as UTC.
fn parse_clock(text: &str) -> Option<(i64, bool)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let mut parts = text[..text.len() - rest.len()].split(':');
    let hour: i64 = parts.next()?.parse().ok()?;
    let minute: i64 = parts.next()?.parse().ok()?;
    let second = parts.next().map_or(Some(0.0), parse_number)?;
    let dotless = rest.replace('.', "");
    let first_word = dotless.split_whitespace().next().unwrap_or("");
    let rest: String = dotless.split_whitespace().collect();
    if OTHER_HALVES.contains(&first_word) {
        return None;
    }
    let half = |long: &str, short: &str| {
        let by_letter = rest.strip_prefix(short).filter(|_| first_word == short);
        let zone = rest.strip_prefix(long).or(by_letter);
        zone.filter(|_| !rest.starts_with("america"))
    };
    let (hour, zone) = match (half("am", "a"), half("pm", "p")) {
        (None, None) => (hour, &rest[..]),
        (Some(zone), _) if hour <= 12 => (hour % 12, zone),
        (_, Some(zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => return None,
    };
    let is_valid =
        (hour < 24 && minute < 60 && second < 61.0) || (hour, minute, second) == (24, 0, 0.0);
    let is_utc = matches!(zone, "z" | "utc" | "+00:00" | "+0000" | "+00");
    is_valid.then(|| (hour * 3600 + minute * 60 + second as i64, is_utc))
}

fn parse_date(text: &str) -> Option<Day> {
    let is_weekday = |word: &&str| WEEKDAYS.iter().any(|day| word.starts_with(day));
    let words = text.split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> = words
        .filter(|it| !it.is_empty() && !is_weekday(it))
        .collect();
    let number = |word: &str| {
        let suffix = ["st", "nd", "rd", "th"]
            .iter()
            .find_map(|it| word.strip_suffix(it));
        suffix.unwrap_or(word).parse::<i16>().ok()
    };
    let month_name = |word: &str| {
        let month = MONTHS
            .iter()
            .position(|name| word.len() >= 3 && name.starts_with(word))?;
        Some(month as i16 + 1)
    };
    let days = |year: &str, month: &str, day: &str| {
        let year = match (year.len(), number(year)?) {
            (2, year @ 70..) => 1900 + year,
            (2, year) => 2000 + year,
            (4, year @ 1800..2200) => year,
            _ => return None,
        };
        let month = month_name(month).or_else(|| number(month))?;
        let date = Date::new(year, month.try_into().ok()?, number(day)?.try_into().ok()?).ok()?;
        Some(date.duration_since(EPOCH).as_hours() / 24)
    };
    let (mut year_first, mut is_short) = (None, false);
    let (day_first, month_first) = match words[..] {
        [all] if all.len() == 8 && all.is_ascii() => {
            [days(&all[..4], &all[4..6], &all[6..]); 2].into()
        }
        [year, month, day] if year.len() == 4 && year.parse::<u16>().is_ok() => {
            [days(year, month, day); 2].into()
        }
        [month, day, year] if month_name(month).is_some() => [days(year, month, day); 2].into(),
        [day, month, year] if month_name(month).is_some() => [days(year, month, day); 2].into(),
        [one, other, last] => {
            (year_first, is_short) = (days(one, other, last), last.len() <= 2);
            (days(last, other, one), days(last, one, other))
        }
        _ => return None,
    };
    day_first.or(month_first).map(|_| Day {
        day_first,
        month_first,
        year_first,
        is_short,
        has_dots: text.contains('.'),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_time() {
        for text in [
            "2024-01-31 17:40:00",
            "2024-01-31T17:40:00.25-05:00",
            "2024/01/31 17:40",
            "20240131T17:40Z",
            "31.01.2024, 17:40",
            "31/01/24 17:40",
            "1/31/2024 05:40:00 PM",
            "31-Jan-2024 17:40",
            "Wednesday, January 31st, 2024 at 5:40 p.m.",
            "1/31/2024 5:40p",
            "1/31/2024 5:40 p EST",
            "1/31/2024 5:40 PM Eastern",
            "31.01.2024 17:40 GMT+0100 (Mitteleuropäische Normalzeit)",
            "31.01.2024 17:40 Uhr",
            "2024-01-31 17:40 America/New_York",
            "45322.7361111111",
            "1706722800",
            "1706722800000",
        ] {
            let moment = parse(text, true).expect(text);
            let day = moment.day.and_then(|day| day.day_first.or(day.month_first));
            assert_eq!(date_text(day.unwrap() * DAY), "2024-01-31", "{text}");
            assert_eq!(moment.clock, Some(17 * 3600 + 40 * 60), "{text}");
        }
    }

    #[test]
    fn midnight_and_noon_are_told_apart() {
        let clock = |text| parse(text, false).and_then(|moment| moment.clock);
        assert_eq!(
            [clock("12:05 AM"), clock("12:05 PM")],
            [Some(300), Some(43_500)]
        );
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in [
            "",
            "19525",
            "EMS: FALL",
            "31/02/2024 10:00",
            "2024-01-31 25:00",
            "13:00 PM",
            "31.01.2024 5:40 nachm.",
            "31-01-2024 5:40 n.m.",
            "2024/01/31 5:40 午後",
        ] {
            assert_eq!(parse(text, true), None, "{text}");
        }
    }
}
