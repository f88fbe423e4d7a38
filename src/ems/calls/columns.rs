//! Finds a call log's columns from their headers and from what they hold.

use super::CallLog;
use super::moment::{self, Moment};
use crate::ems::geo::Position;
use crate::ems::scenario::places::{LAT, LON};
use crate::ems::table::{Field, Table, count_fields, header_key, listing, parse_degrees};
use crate::model::Result;

/// Rows looked at, spread over the log, to tell what a column holds.
const SAMPLE_ROWS: usize = 200;
/// Parts of a header that mark the time a call came in, best first.
const TIME_WORDS: &[&str] = &[
    "receiv",
    "timestamp",
    "call",
    "creat",
    "incident",
    "report",
    "time",
    "date",
];
/// A number under a header that ends so is a time; under `received_by` it is not.
const EVENTS: &[&str] = &["received", "created", "reported", "logged"];
const ID: Field = &[
    "call_number",
    "call_id",
    "call_no",
    "incident_number",
    "incident_id",
    "incident_no",
    "event_number",
    "event_id",
    "cad_number",
    "cad_incident_id",
];
const KIND: Field = &["call_type", "incident_type", "type", "category", "title"];
/// Beginnings of a header over place names, the finest first.
const PLACE_WORDS: &[&str] = &[
    "neighbo",
    "suburb",
    "locality",
    "village",
    "twp",
    "town",
    "municipality",
    "borough",
    "district",
    "place",
    "city",
];

pub(super) enum Where {
    Apart { lat: usize, lon: usize },
    Together(usize),
}

pub(super) struct Columns {
    pub time: usize,
    pub date: Option<usize>,
    position: Where,
    pub id: Option<usize>,
    pub place: Option<usize>,
    /// What sort of call each row is.
    pub kind: Option<usize>,
    /// A column, and a text in lower case.
    pub only: Vec<(usize, String)>,
}

/// How many cells of a row look like a call log's headers.
pub(super) fn header_score(log: &CallLog, cells: &[&str]) -> usize {
    let given = [&log.time_column, &log.lat_column, &log.position_column];
    let is_given = |key: &str| {
        given
            .iter()
            .copied()
            .flatten()
            .any(|it| header_key(it) == key)
    };
    let is_header = |cell: &&&str| {
        let key = header_key(cell);
        let words = ["time", "date", "location", "latitude", "longitude"];
        let is_usual =
            words.iter().any(|word| key.contains(word)) && !cell.contains(char::is_numeric);
        is_usual || is_given(&key) || count_fields(&[cell], &[LAT, LON, ID]) > 0
    };
    match cells.iter().filter(is_header).count() {
        // A note such as "Date exported" above the table must not win.
        0 | 1 => 0,
        count => count,
    }
}

struct Finder<'a> {
    table: &'a Table,
    sample: Vec<usize>,
    keys: Vec<String>,
}

impl Finder<'_> {
    fn named(&self, name: &Option<String>) -> Result<Option<usize>> {
        name.as_deref()
            .map(|name| self.table.require(&[name]))
            .transpose()
    }

    /// Whether most of a column's filled cells pass `test`.
    fn holds(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let cells = self.sample.iter().map(|&row| self.table.text(row, column));
        let filled: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
        2 * filled.iter().filter(|cell| test(cell)).count() > filled.len()
    }

    fn holds_moments(&self, column: usize, test: fn(Moment) -> bool) -> bool {
        let key = self.keys[column].as_str();
        let event = (key.strip_suffix("at").or(key.strip_suffix("on"))).unwrap_or(key);
        let numbers = ["time", "date", "dttm"].iter().any(|it| key.contains(it))
            || EVENTS.iter().any(|it| event.ends_with(it));
        let is_plain = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        self.holds(column, |cell| {
            (numbers || !is_plain(cell)) && moment::parse(cell, numbers).is_some_and(test)
        })
    }

    fn best_moments(&self, test: fn(Moment) -> bool) -> Option<usize> {
        let rank = |&column: &usize| {
            let word = TIME_WORDS
                .iter()
                .position(|word| self.keys[column].contains(word));
            word.unwrap_or(TIME_WORDS.len())
        };
        let fitting = (0..self.keys.len()).filter(|&column| self.holds_moments(column, test));
        fitting.min_by_key(rank)
    }

    /// The columns of the time and, if it stands apart, of the date.
    fn when(&self, log: &CallLog) -> Result<(usize, Option<usize>)> {
        let dated = || self.best_moments(|it| it.day.is_some());
        let clock_only = || self.best_moments(|it| it.day.is_none());
        let date = self.named(&log.date_column)?;
        // A spreadsheet gives a bare date the time 00:00.
        let whole =
            || self.best_moments(|it| it.day.is_some() && it.clock.is_some_and(|at| at > 0));
        let time = match (self.named(&log.time_column)?, date) {
            (Some(time), _) => Some(time),
            (None, Some(date)) => clock_only().or(Some(date)),
            (None, None) => whole().or_else(clock_only).or_else(dated),
        };
        let time = time.ok_or_else(|| self.missing("the time of a call", "--time-column"))?;
        if date.is_some() || !self.holds_moments(time, |it| it.day.is_none()) {
            return Ok((time, date.filter(|&date| date != time)));
        }
        let date = dated().ok_or_else(|| self.missing("the date of a call", "--date-column"))?;
        Ok((time, Some(date)))
    }

    fn position(&self, log: &CallLog) -> Result<Where> {
        if let Some(column) = self.named(&log.position_column)? {
            return Ok(Where::Together(column));
        }
        let axis = |given, field: Field, compass| -> Result<Option<usize>> {
            let is_degrees =
                |&column: &usize| self.holds(column, |cell| parse_degrees(cell, compass).is_some());
            // `scene_latitude` and `pickup_lng` are better than a bare `x` or `y`.
            let (words, letter) = field.split_at(field.len() - 1);
            let ends_like =
                |&column: &usize| words[..3].iter().any(|it| self.keys[column].ends_with(it));
            let by_ending = || (0..self.keys.len()).filter(ends_like).find(is_degrees);
            Ok(match self.named(given)? {
                Some(column) => Some(column),
                None => {
                    (self.table.column(words)?.or_else(by_ending)).or(self.table.column(letter)?)
                }
            })
        };
        let lat = axis(&log.lat_column, LAT, ['N', 'S'])?;
        if let Some((lat, lon)) = lat.zip(axis(&log.lon_column, LON, ['E', 'W'])?) {
            return Ok(Where::Apart { lat, lon });
        }
        let has_pairs = |&column: &usize| {
            self.holds(column, |cell| {
                cell.contains('.') && parse_pair(cell).is_some()
            })
        };
        let flags = "--lat-column and --lon-column, or --position-column";
        let together = (0..self.keys.len()).find(has_pairs).map(Where::Together);
        together.ok_or_else(|| self.missing("the position of a call", flags))
    }

    fn place(&self) -> Option<usize> {
        PLACE_WORDS.iter().find_map(|word| {
            let is_named = |&column: &usize| {
                self.keys[column].starts_with(word)
                    && self.holds(column, |cell| cell.starts_with(char::is_alphabetic))
            };
            (0..self.keys.len()).find(is_named)
        })
    }

    fn missing(&self, what: &str, flags: &str) -> crate::Error {
        let titles = listing((0..self.keys.len()).map(|column| self.table.title(column)));
        (self.table).header_fault(format!(
            "no column seems to hold {what}; name it with {flags}. The header has {titles}"
        ))
    }
}

impl Columns {
    pub fn find(log: &CallLog, table: &Table) -> Result<Self> {
        let rows = table.rows()?;
        let finder = Finder {
            table,
            sample: rows
                .clone()
                .step_by(rows.len().div_ceil(SAMPLE_ROWS))
                .collect(),
            keys: (0..table.width())
                .map(|it| header_key(table.title(it)))
                .collect(),
        };
        let (time, date) = finder.when(log)?;
        let filter =
            |(name, text): &(String, String)| Ok((table.require(&[name])?, text.to_lowercase()));
        Ok(Self {
            time,
            date,
            position: finder.position(log)?,
            id: match finder.named(&log.id_column)? {
                _ if log.keep_repeats => None,
                None => table.column(ID)?,
                given => given,
            },
            place: finder.named(&log.place_column)?.or_else(|| finder.place()),
            kind: table.column(KIND).unwrap_or_default(),
            only: log.only.iter().map(filter).collect::<Result<_>>()?,
        })
    }

    /// The date and the time of a row.
    pub fn moment(&self, table: &Table, row: usize) -> Option<Moment> {
        let read = |column| moment::parse(table.text(row, column), true);
        let mut moment = read(self.time)?;
        if let Some(date) = self.date {
            moment.day = read(date)?.day;
        }
        Some(moment)
    }

    /// The position of a row, which may not be on earth.
    pub fn position(&self, table: &Table, row: usize) -> Option<Position> {
        match self.position {
            Where::Together(column) => parse_pair(table.text(row, column)),
            Where::Apart { lat, lon } => Some(Position {
                lat: parse_degrees(table.text(row, lat), ['N', 'S'])?,
                lon: parse_degrees(table.text(row, lon), ['E', 'W'])?,
            }),
        }
    }

    pub fn describe(&self, table: &Table) -> Vec<(&'static str, String)> {
        let (lat, lon, both) = match self.position {
            Where::Apart { lat, lon } => (Some(lat), Some(lon), None),
            Where::Together(column) => (None, None, Some(column)),
        };
        let roles = ["date", "time", "lat", "lon", "position", "id", "place"];
        let columns = [
            self.date,
            Some(self.time),
            lat,
            lon,
            both,
            self.id,
            self.place,
        ];
        let title = |(role, column): (_, Option<usize>)| Some((role, table.title(column?).into()));
        roles.into_iter().zip(columns).filter_map(title).collect()
    }
}

/// `(lat, lon)`, `lat; lon`, `lat lon` or `POINT (lon lat)`.
fn parse_pair(text: &str) -> Option<Position> {
    let point = text
        .get(..5)
        .filter(|word| word.eq_ignore_ascii_case("point"));
    let inner = text[point.map_or(0, str::len)..].trim_matches([' ', '(', ')', '[', ']']);
    let (first, second) = [";", ", ", " ", ","]
        .iter()
        .find_map(|it| inner.split_once(it))?;
    let (lat, lon) = if point.is_some() {
        (second, first)
    } else {
        (first, second)
    };
    Some(Position {
        lat: parse_degrees(lat.trim(), ['N', 'S'])?,
        lon: parse_degrees(lon.trim(), ['E', 'W'])?,
    })
}
