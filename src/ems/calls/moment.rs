//! Dates and times as dispatch systems and spreadsheets write them.
//!
//! A time is what a clock shows, in seconds since 1970. Any offset from UTC is kept beside it.

use jiff::SignedDuration;
use jiff::civil::{Date, Time, date};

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
    /// Seconds ahead of UTC, where the cell says.
    pub offset: Option<i64>,
}

impl Day {
    fn certain(day: i64) -> Self {
        Self {
            day_first: Some(day),
            month_first: Some(day),
            year_first: None,
            is_short: false,
            has_dots: false,
        }
    }

    /// Under either order.
    pub fn any(self) -> Option<i64> {
        self.day_first.or(self.month_first)
    }
}

/// Reads a date, a time or both by a format of `strptime`.
pub(super) fn parse_as(text: &str, format: &str) -> Option<Moment> {
    let read = jiff::fmt::strtime::parse(format, text).ok()?;
    if let Some(instant) = read.timestamp() {
        return from_number(instant.as_second() as f64);
    }
    let day = read
        .to_date()
        .ok()
        .map(|it| Day::certain(it.duration_since(EPOCH).as_hours() / 24));
    let clock = read.hour().and(read.to_time().ok());
    Some(Moment {
        day,
        clock: clock.map(|it| it.duration_since(Time::midnight()).as_secs()),
        offset: read.offset().map(|it| it.seconds().into()),
    })
}

/// The date of a time, as `2024-01-31`.
pub(in crate::ems) fn date_text(time: i64) -> String {
    let days = SignedDuration::from_hours(time.div_euclid(DAY) * 24);
    EPOCH.saturating_add(days).to_string()
}

/// Reads a date, a time or both. With `numbers`, also a spreadsheet's serial number or
/// a Unix time in seconds or milliseconds.
pub(super) fn parse(text: &str, numbers: bool) -> Option<Moment> {
    let mut text = text.to_lowercase();
    // SAS puts a colon after the date, and some systems write nothing between the digits.
    let is_sas = |date: &str| {
        date.len() <= 9
            && date.starts_with(char::is_numeric)
            && !date.contains(' ')
            && date.matches(char::is_alphabetic).count() == 3
    };
    if text.split_once(':').is_some_and(|it| is_sas(it.0)) {
        text = text.replacen(':', " ", 1);
    } else if matches!(text.len(), 12 | 14)
        && text.starts_with("20")
        && text.bytes().all(|it| it.is_ascii_digit())
    {
        text = format!(
            "{} {}:{}:0{}",
            &text[..8],
            &text[8..10],
            &text[10..12],
            &text[12..]
        );
    }
    let Some(colon) = text.find(':') else {
        let dated = parse_date(&text).map(|day| Moment {
            day: Some(day),
            clock: None,
            offset: None,
        });
        return dated.or_else(|| from_number(parse_number(&text).filter(|_| numbers)?));
    };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let (clock, offset) = parse_clock(&text[before.len()..])?;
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
        offset,
    })
}

fn from_number(number: f64) -> Option<Moment> {
    let (seconds, offset) = match number {
        // 1990 to 2100, in each unit.
        32_874.0..73_051.0 => (((number - SERIAL_EPOCH) * DAY as f64).round(), None),
        6.3e8..4.1e9 => (number, Some(0)),
        6.3e11..4.1e12 => (number / 1000.0, Some(0)),
        _ => return None,
    };
    Some(Moment {
        day: Some(Day::certain(seconds as i64 / DAY)),
        clock: Some(seconds as i64 % DAY),
        offset,
    })
}

/// Seconds since midnight, and ahead of UTC.
fn parse_clock(text: &str) -> Option<(i64, Option<i64>)> {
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
    let clock = || hour * 3600 + minute * 60 + second as i64;
    is_valid.then(|| (clock(), parse_offset(zone)))
}

/// `z`, `utc`, `+01:00` or `gmt-0500`. Other names, such as `est`, are those of a local clock.
fn parse_offset(zone: &str) -> Option<i64> {
    let rest = ["z", "utc", "gmt"]
        .iter()
        .find_map(|it| zone.strip_prefix(it));
    if rest == Some("") {
        return Some(0);
    }
    let (sign, rest) = rest.unwrap_or(zone).split_at_checked(1)?;
    let digits: String = rest
        .chars()
        .take_while(|it| it.is_ascii_digit() || *it == ':')
        .filter(|&it| it != ':')
        .collect();
    let number: i64 = digits.parse().ok().filter(|_| digits.len() <= 4)?;
    let minutes = if digits.len() <= 2 {
        60 * number
    } else {
        number / 100 * 60 + number % 100
    };
    match sign {
        "+" => Some(60 * minutes),
        "-" => Some(-60 * minutes),
        _ => None,
    }
}

fn parse_date(text: &str) -> Option<Day> {
    let is_weekday = |word: &&str| WEEKDAYS.iter().any(|day| word.starts_with(day));
    // As in `14mar24`.
    let month = MONTHS
        .iter()
        .find_map(|it| text.find(&it[..3]))
        .filter(|_| text.bytes().all(|it| it.is_ascii_alphanumeric()));
    let spaced =
        month.map(|at| format!("{} {} {}", &text[..at], &text[at..at + 3], &text[at + 3..]));
    let words = spaced
        .as_deref()
        .unwrap_or(text)
        .split(|c: char| !c.is_alphanumeric());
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
            "31JAN24:17:40:00",
            "31Jan2024 17:40",
            "20240131174000",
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
