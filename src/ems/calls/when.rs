//! Which columns tell when a call came in.
//!
//! Every way to put a date and a time of day together is a reading. Those whose values cannot be
//! the times of calls drop out. The rest must agree, as the steps of one call do, or it stops.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::CallLog;
use super::moment::{self, DAY, Moment};
use crate::ems::table::{Table, has_stem, header_key, is_blank, parse_number};
use crate::model::{Error, Result};

const HOUR: i64 = 3600;
/// Words of a header over the time at which a call came in, the surest first.
const RECEIPT: [&[&str]; 2] = [
    &["receiv"],
    &["call", "creat", "incident", "report", "alarm", "timestamp"],
];
/// Words that mark a later step, and those that mark none.
const LATER: &[&str] = &[
    "clos", "complet", "clear", "end.", "hosp", "arriv", "scene", "dispatch", "updat", "modif",
    "avail",
];
const PLAIN: &[&str] = &["time.", "date.", "datetime.", "local."];
const DURATION: &[&str] = &[
    "respons", "duration", "elapsed", "travel", "delay", "length", "interval", "turnout",
];
const UTC: &[&str] = &["utc.", "gmt.", "zulu."];
const HOURS: &[&str] = &[
    "hour", "hr.", "hh.", "heure", "ora.", "hora.", "stunde", "uur.",
];
/// A number under a header with one of these, or that ends in one of those, is a time.
const TIME_PARTS: &[&str] = &[
    "time", "date", "dttm", "zeit", "tijd", "datum", "epoch", "unix",
];
const EVENTS: &[&str] = &["received", "created", "reported", "logged"];
/// The steps of one call are mostly within this, and no log spans more than that.
const SAME_CALL: i64 = 3 * HOUR;
const LONGEST_LOG: i64 = 25 * 365 * DAY;

/// What a time of day without a colon is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Bare {
    Hour,
    /// `0254`, and `025400`.
    Minutes,
    Seconds,
    PartOfDay,
}

#[derive(Clone, Debug)]
pub(super) struct When {
    time: usize,
    /// One column, or those of the year, the month and the day. None if `time` has the date.
    date: Vec<usize>,
    minute: Option<usize>,
    /// AM or PM.
    half: Option<usize>,
    bare: Bare,
    is_utc: bool,
    format: Option<String>,
}

impl When {
    fn new(log: &CallLog, table: &Table, time: usize, date: Vec<usize>) -> Self {
        let numbers = || table.values(time).filter_map(parse_number);
        let bare = match numbers().fold(0.0, f64::max) {
            ..1.0 => Bare::PartOfDay,
            ..=24.0
                if numbers().all(|it| it.fract() == 0.0)
                    && table
                        .values(time)
                        .all(|cell| cell.len() <= 2 || cell.ends_with(".0")) =>
            {
                Bare::Hour
            }
            ..=2400.0 => Bare::Minutes,
            _ => Bare::Seconds,
        };
        let titled = |titles: &[&str]| {
            (0..table.width()).find(|&it| titles.contains(&header_key(table.title(it)).as_str()))
        };
        let is_half = |&it: &usize| {
            table.holds(it, |cell| {
                cell.len() < 6 && matches!(header_key(cell).as_str(), "am" | "pm" | "a" | "p")
            })
        };
        let is_zone = |it| table.holds(it, |cell| cell.eq_ignore_ascii_case("utc"));
        let is_utc = date.iter().chain([&time]).any(|&it| table.says(it, UTC))
            || (0..table.width()).any(is_zone);
        let mut when = Self {
            time,
            date,
            minute: titled(&["minute", "min", "mm"]).filter(|_| bare == Bare::Hour),
            half: None,
            bare,
            is_utc,
            format: log.time_format.clone(),
        };
        if when
            .sample(table)
            .all(|it| it.clock.unwrap_or(0) < 13 * HOUR)
        {
            when.half = (0..table.width())
                .filter(is_half)
                .min_by_key(|&it| (it < time, it.abs_diff(time)));
        }
        when
    }

    pub fn find(log: &CallLog, table: &Table) -> Result<Self> {
        let time = table.named("time")?.flatten();
        let date = table.named("date")?.flatten();
        let mut readings = Self::readings(log, table, time, date);
        keep_if_any(&mut readings, |it| it.could_be_calls(table));
        keep_if_any(&mut readings, |it| {
            !it.is_utc && !it.sample(table).all(|it| it.offset == Some(0))
        });
        let most = readings
            .iter()
            .map(|it| it.sample(table).count())
            .max()
            .unwrap_or(0);
        readings.retain(|it| 5 * it.sample(table).count() >= 4 * most);
        let Some(first) = readings.first().cloned() else {
            return Err(missing(log, table, time, date));
        };
        readings.sort_by_cached_key(|it| {
            let delays = it.delays(&first, table);
            (it.rank(table), delays.get(delays.len() / 2).copied())
        });
        let best = readings[0].clone();
        let is_rival = |other: &Self| {
            let delays = other.delays(&best, table);
            let far = delays.iter().filter(|it| it.abs() > SAME_CALL).count();
            10 * far > 3 * delays.len()
                && (other.rank(table) == best.rank(table) || other.rank(table) <= [1, 1])
        };
        if readings.iter().any(is_rival) {
            let readings = readings.iter().map(|it| it.choice(table));
            return Err(table.ask(
                "the time of a call can be read in more than one way",
                readings,
            ));
        }
        let columns = best.date.iter().chain(&best.minute).chain(&best.half);
        table.take_all(columns.copied().chain([best.time]))?;
        Ok(best)
    }

    fn readings(
        log: &CallLog,
        table: &Table,
        time: Option<usize>,
        date: Option<usize>,
    ) -> Vec<Self> {
        let all = 0..table.width();
        let moments = |column: usize| -> Vec<_> {
            let key = header_key(table.title(column));
            let event = (key.strip_suffix("at").or(key.strip_suffix("on"))).unwrap_or(&key);
            let numbers = [time, date].contains(&Some(column))
                || TIME_PARTS.iter().any(|it| key.contains(it))
                || EVENTS.iter().any(|it| event.ends_with(it));
            let read = |cell: &str| {
                let is_plain = cell.bytes().all(|byte| byte.is_ascii_digit());
                let formatted = log
                    .time_format
                    .as_deref()
                    .and_then(|it| moment::parse_as(cell, it));
                formatted.or_else(|| moment::parse(cell, numbers).filter(|_| numbers || !is_plain))
            };
            let moments: Vec<_> = table.values(column).filter_map(read).collect();
            if 2 * moments.len() > table.values(column).count() {
                moments
            } else {
                Vec::new()
            }
        };
        let moments: Vec<_> = all.clone().map(moments).collect();
        let is_dated = |&it: &usize| {
            2 * moments[it].iter().filter(|it| it.day.is_some()).count() > moments[it].len()
        };
        let days = |it: usize| {
            moments[it]
                .iter()
                .filter_map(|it| it.day?.any())
                .collect::<FxHashSet<_>>()
                .len()
        };
        // A spreadsheet gives a bare date the time 00:00, and a bare time some one date.
        let has_clock = |&it: &usize| {
            2 * moments[it].iter().filter(|it| it.clock > Some(0)).count() > moments[it].len()
        };
        let are_days_told = all.clone().any(|it| days(it) > 1);
        let is_whole =
            |it: &usize| is_dated(it) && has_clock(it) && (days(*it) > 1 || !are_days_told);
        let is_bare = |it: usize| {
            table.holds(it, |cell| {
                cell.len() < 24 && cell.starts_with(|c: char| c.is_ascii_digit())
            })
        };
        let is_clock = |it: &usize| {
            let key = header_key(table.title(*it));
            let is_named = TIME_PARTS.iter().any(|it| key.contains(it)) || table.says(*it, HOURS);
            has_clock(it) && !is_whole(it) || moments[*it].is_empty() && is_named && is_bare(*it)
        };

        let mut dates: Vec<_> = all
            .clone()
            .filter(|it| is_dated(it) && !has_clock(it))
            .map(|it| vec![it])
            .collect();
        let titled = |title| all.clone().find(|&it| header_key(table.title(it)) == title);
        let parts = ["year", "month", "day"].into_iter().map(titled);
        dates.extend(parts.collect::<Option<Vec<_>>>());
        if log.time_format.is_some() && dates.is_empty() {
            dates.extend(
                all.clone()
                    .filter(|&it| table.says(it, &["date"]))
                    .map(|it| vec![it]),
            );
        }
        let dates = date.map_or(dates, |it| vec![vec![it]]);
        let clocks: Vec<_> =
            time.map_or_else(|| all.clone().filter(is_clock).collect(), |it| vec![it]);
        let wholes = all.clone().filter(|it| {
            is_whole(it)
                && date.is_none_or(|date| date == *it)
                && time.is_none_or(|time| time == *it)
        });
        let mut readings: Vec<_> = wholes
            .map(|it| Self::new(log, table, it, Vec::new()))
            .collect();
        for &clock in clocks.iter().filter(|it| date.is_some() || !is_whole(it)) {
            let others = dates.iter().filter(|date| !date.contains(&clock));
            readings.extend(others.map(|date| Self::new(log, table, clock, date.clone())));
        }
        readings.retain(|it| 2 * it.sample(table).count() > table.values(it.time).count());
        if readings.is_empty() {
            let alone =
                all.filter(|it| is_dated(it) && time.or(date).is_none_or(|named| named == *it));
            readings.extend(alone.map(|it| Self::new(log, table, it, Vec::new())));
        }
        readings
    }

    /// The date and the time of a row.
    pub fn moment(&self, table: &Table, row: usize) -> Option<Moment> {
        let cell = |column| table.text(row, column);
        if self.date.is_empty() && self.half.is_none() && self.format.is_none() && !self.is_utc {
            return moment::parse(cell(self.time), true).filter(|it| it.day.is_some());
        }
        let date: Vec<_> = self.date.iter().map(|&it| cell(it)).collect();
        let (date, half) = (date.join(" "), self.half.map_or("", cell));
        let with_half = |text: &str| format!("{text} {half}").trim().to_owned();
        let formatted = |text: &str| moment::parse_as(text, self.format.as_deref()?);
        let time = with_half(cell(self.time));
        let mut moment = formatted(&format!("{date} {time}")).filter(|_| !date.is_empty());
        if moment.is_none() {
            let clock = self.with_colons(cell(self.time), self.minute.map(cell));
            let clock = clock
                .filter(|_| !self.date.is_empty())
                .map(|it| with_half(&it));
            let mut read = formatted(&time)
                .or_else(|| moment::parse(clock.as_deref().unwrap_or(&time), true))?;
            if !self.date.is_empty() {
                read.day = formatted(&date).or_else(|| moment::parse(&date, true))?.day;
                read.clock?;
            }
            moment = Some(read);
        }
        let mut moment = moment.filter(|it| it.day.is_some())?;
        moment.offset = moment.offset.or(self.is_utc.then_some(0));
        Some(moment)
    }

    /// A time of day such as `254`, `2.54` or `2h54`, as `2:54`.
    fn with_colons(&self, cell: &str, minute: Option<&str>) -> Option<String> {
        let number = parse_number(cell).filter(|&it| it >= 0.0);
        let whole = number
            .filter(|_| {
                cell.trim_end_matches(".0")
                    .bytes()
                    .all(|it| it.is_ascii_digit())
            })
            .map(|it| it as u64);
        Some(match (self.bare, whole) {
            (Bare::PartOfDay, _) if number.is_some() => {
                let seconds = (number? * DAY as f64).round() as i64;
                format!("{}:{}:{}", seconds / HOUR, seconds / 60 % 60, seconds % 60)
            }
            (Bare::Hour, Some(hour)) => format!("{hour}:{}", minute.unwrap_or("0")),
            (Bare::Minutes, Some(it)) => format!("{}:{}", it / 100, it % 100),
            (Bare::Seconds, Some(it)) => format!("{}:{}:{}", it / 10_000, it / 100 % 100, it % 100),
            _ => {
                let (hour, rest) = cell
                    .split_once(['.', 'h'])
                    .filter(|_| !cell.contains(':'))?;
                let has_minutes = rest.bytes().take_while(u8::is_ascii_digit).count() == 2;
                has_minutes.then(|| format!("{hour}:{}", rest.replacen('.', ":", 1)))?
            }
        })
    }

    pub fn is_blank(&self, table: &Table, row: usize) -> bool {
        (self.date.iter().chain([&self.time])).any(|&it| is_blank(table.text(row, it)))
    }

    /// The column that holds the date.
    pub fn date_column(&self) -> usize {
        self.date.first().copied().unwrap_or(self.time)
    }

    /// Says that a row's time cannot be read.
    pub fn fault(&self, table: &Table, row: usize) -> Error {
        let cells = self.date.iter().chain([&self.time]).chain(&self.half);
        let cells = cells.map(|&it| format!("`{}` is `{}`", table.title(it), table.text(row, it)));
        let cells = cells.collect::<Vec<_>>().join(" and ");
        table.fault(
            row,
            format!("{cells}, which cannot be read as a time; {FORMAT_ADVICE}"),
        )
    }

    fn sample<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = Moment> + 'a {
        table.sample().filter_map(|row| self.moment(table, row))
    }

    /// Not the time of the export, a date of birth or a duration.
    fn could_be_calls(&self, table: &Table) -> bool {
        let mut times: Vec<_> = self
            .sample(table)
            .filter_map(|it| Some(it.day?.any()? * DAY + it.clock.unwrap_or(0)))
            .collect();
        times.sort_unstable();
        let ends = times
            .get(times.len() / 10)
            .zip(times.iter().nth_back(times.len() / 10));
        let count_in = |hours: Range<i64>| {
            let is_in = |time: &&i64| hours.contains(&(time.rem_euclid(DAY) / HOUR));
            times.iter().filter(is_in).count()
        };
        let is_short = times.len() >= 20 && times.iter().all(|it| it.rem_euclid(DAY) <= 12 * HOUR);
        let is_duration = is_short
            || 10 * count_in(0..2) >= 8 * times.len()
            || table.says(self.time, DURATION) && 10 * count_in(18..24) <= times.len();
        ends.is_some_and(|(first, last)| (1..LONGEST_LOG).contains(&(last - first)))
            && (self.date.is_empty() || !is_duration)
    }

    /// Lower where the headers speak of a call's receipt.
    fn rank(&self, table: &Table) -> [usize; 2] {
        let rank = |column| match RECEIPT.iter().position(|it| table.says(column, it)) {
            _ if table.says(column, LATER) => 3,
            Some(rank) => rank,
            None => 2 - usize::from(table.words(column).iter().all(|it| has_stem(it, PLAIN))),
        };
        [rank(self.time), rank(self.date_column())]
    }

    /// How much later than `other` it is, in rising order, under the nearest order of day and month.
    fn delays(&self, other: &Self, table: &Table) -> Vec<i64> {
        let times = |when: &Self, row| {
            let moment = when.moment(table, row)?;
            let day = moment.day?;
            let days = day.day_first.into_iter().chain(day.month_first);
            Some(days.map(move |it| it * DAY + moment.clock.unwrap_or(0)))
        };
        let delay = |row| {
            let others = times(other, row)?;
            times(self, row)?
                .flat_map(|own| others.clone().map(move |it| own - it))
                .min_by_key(|it| it.abs())
        };
        let mut delays: Vec<_> = table.sample().filter_map(delay).collect();
        delays.sort_unstable();
        delays
    }

    fn choice(&self, table: &Table) -> (String, String) {
        let time = (table.shown(self.time), table.flag("time", Some(self.time)));
        match self.date[..] {
            [date] => (
                format!("{} and {}", table.shown(date), time.0),
                format!("{} {}", table.flag("date", Some(date)), time.1),
            ),
            _ => time,
        }
    }

    pub fn describe(&self, table: &Table) -> Vec<(&'static str, String)> {
        let title = |&it: &usize| table.title(it);
        let titles =
            |columns: &[usize]| columns.iter().map(title).collect::<Vec<_>>().join(" and ");
        let time = [&[self.time], self.minute.as_slice(), self.half.as_slice()].concat();
        let date = (!self.date.is_empty()).then(|| ("date", titles(&self.date)));
        date.into_iter().chain([("time", titles(&time))]).collect()
    }
}

const FORMAT_ADVICE: &str = "say how it is written with --time-format, as in '%d.%m.%Y %H.%M'";

fn keep_if_any(readings: &mut Vec<When>, is_kept: impl Fn(&When) -> bool) {
    if readings.iter().any(&is_kept) {
        readings.retain(is_kept);
    }
}

fn missing(log: &CallLog, table: &Table, time: Option<usize>, date: Option<usize>) -> Error {
    let format = (log.time_format.as_ref()).map_or(FORMAT_ADVICE.into(), |it| {
        format!("check the format `{it}`")
    });
    let named: Vec<_> = date
        .into_iter()
        .chain(time)
        .map(|it| table.shown(it))
        .collect();
    table.header_fault(match named.is_empty() {
        true => format!(
            "no column seems to hold the date and time of a call; name them with --time-column \
             and --date-column, or {format}. The header has {}",
            table.contents()
        ),
        false => format!(
            "{} cannot be read as a date and a time; name any other column with --time-column or \
             --date-column, or {format}",
            named.join(" and ")
        ),
    })
}
