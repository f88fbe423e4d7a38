//! The keys of a scenario, each checked as it is set, whether by its file or by a flag.

use std::path::{Path, PathBuf};

use super::naming::Columns;
use crate::ems::table::{self, Crs, Source, header_key, listing, parse_count, parse_number, units};
use crate::formats::input_error;
use crate::model::{Error, Result};

/// No service has more vehicles than this.
pub(in crate::ems) const MAX_FLEET: u32 = 100_000;

pub(super) const KEYS: &[&str] = &[
    "name",
    "demand",
    "sites",
    "travel",
    "vehicles",
    "standard_minutes",
    "speed_kmh",
    "service_minutes",
    "busy",
    "reliability",
    "max_facilities",
    "period_hours",
    "objective",
    "columns",
    "calls_per",
    "travel_unit",
    "crs",
];

/// Why a value is refused.
pub(super) type Refusal<T = ()> = std::result::Result<T, String>;

/// A scenario's file and line, for a message about a value set there.
pub(super) type Origin = Option<(String, usize)>;

/// A value for each period, by its name.
pub(super) type ByPeriod<T> = Vec<(String, T, Origin)>;

#[derive(Clone, Debug)]
pub(super) enum Fleet {
    Same(u32),
    ByPeriod(ByPeriod<u32>),
}

/// What a plan is chosen for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::ems) enum Objective {
    /// The share of calls that the service answers in time.
    #[default]
    InTime,
    /// The paper's covering program.
    Cover,
}

impl Objective {
    const ALL: [(Self, &str); 2] = [(Self::InTime, "in-time"), (Self::Cover, "cover")];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

/// The keys of a scenario, before its tables are read.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(super) file: Option<PathBuf>,
    pub(super) name: Option<String>,
    pub(super) demand: Option<Source>,
    pub(super) sites: Option<Source>,
    pub(super) travel: Option<Source>,
    pub(super) vehicles: Option<Fleet>,
    pub(super) standard_minutes: Option<f64>,
    pub(super) speed_kmh: Option<f64>,
    pub(super) service_minutes: Option<f64>,
    pub(super) busy: Option<f64>,
    pub(super) reliability: Option<f64>,
    pub(super) max_facilities: Option<u32>,
    pub(super) period_hours: Option<ByPeriod<f64>>,
    pub(super) objective: Option<Objective>,
    pub(super) columns: Columns,
    /// In hours.
    pub(super) calls_per: Option<f64>,
    pub(super) travel_unit: Option<f64>,
    pub(super) crs: Option<Crs>,
}

impl Settings {
    /// Sets a key from text, in place of what the file said. `vehicles` is a number
    /// or a list such as `night=25,day=40`, and `period_hours` is such a list. `columns`, as in
    /// `sites.capacity=Bays`, adds to those named already. Setting `service_minutes` clears `busy`,
    /// and setting `speed_kmh` clears `travel`, since either would overrule it.
    ///
    /// # Errors
    /// [`Error::Invalid`] for an unknown key or a bad value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let key = known_key(key).map_err(Error::Invalid)?;
        (self.assign(key, value, Path::new(""))).map_err(Error::Invalid)?;
        match key {
            "service_minutes" => self.busy = None,
            "speed_kmh" => self.travel = None,
            _ => {}
        }
        Ok(())
    }

    /// Gives the table `demand`, `sites` or `travel` from memory. `content` is what its
    /// file would hold: CSV text or a workbook. Messages name the table by its key.
    ///
    /// # Errors
    /// [`Error::Invalid`] for any other key.
    pub fn set_table(&mut self, key: &str, content: impl Into<Vec<u8>>) -> Result<()> {
        let key = known_key(key).map_err(Error::Invalid)?;
        let table = match key {
            "demand" => &mut self.demand,
            "sites" => &mut self.sites,
            "travel" => &mut self.travel,
            _ => return Err(Error::Invalid(format!("`{key}` is a value, not a table"))),
        };
        *table = Some(Source::Memory(key, content.into().into()));
        Ok(())
    }

    /// The keys that are set, but for the tables. Giving them to [`Self::set`] in this
    /// order, and then [`Self::tables`] to [`Self::set_table`], makes the same scenario.
    #[doc(hidden)]
    pub fn values(&self) -> Vec<(&'static str, String)> {
        // With an exponent, no number can be taken for one with grouped digits.
        let number = |value: Option<f64>| value.map(|it| format!("{it:e}"));
        let fleet = self.vehicles.as_ref().map(|fleet| match fleet {
            Fleet::Same(size) => size.to_string(),
            Fleet::ByPeriod(periods) => listed(periods, u32::to_string),
        });
        let hours = (self.period_hours.as_ref()).map(|it| listed(it, |it| format!("{it:e}")));
        let unit = |hours: Option<f64>| hours.map(|it| units::name(it).into());
        let values = [
            ("name", self.title()),
            ("vehicles", fleet),
            ("standard_minutes", number(self.standard_minutes)),
            ("speed_kmh", number(self.speed_kmh)),
            ("service_minutes", number(self.service_minutes)),
            ("busy", number(self.busy)),
            ("reliability", number(self.reliability)),
            (
                "max_facilities",
                self.max_facilities.map(|it| it.to_string()),
            ),
            ("period_hours", hours),
            ("objective", self.objective.map(|it| it.name().into())),
            ("columns", self.columns.listed()),
            ("calls_per", unit(self.calls_per)),
            ("travel_unit", unit(self.travel_unit)),
            ("crs", self.crs.as_ref().map(|it| it.0.clone())),
        ];
        let given = |(key, value): (_, Option<_>)| Some((key, value?));
        values.into_iter().filter_map(given).collect()
    }

    /// The content of each table that is set, under its key.
    ///
    /// # Errors
    /// [`Error::Io`] when a file cannot be read.
    #[doc(hidden)]
    pub fn tables(&self) -> Result<Vec<(&'static str, Vec<u8>)>> {
        let content = |(key, source): (_, &Source)| match source.sheet() {
            Some(sheet) => Err(Error::Unsupported(format!(
                "one sheet of `{key}` cannot be kept in memory; give `{sheet}` as a table of its own"
            ))),
            None => Ok((key, source.bytes()?)),
        };
        self.sources().map(content).collect()
    }

    /// The files that a scenario with these settings reads.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let tables = self.sources().filter_map(|it| it.1.path());
        self.file.as_deref().into_iter().chain(tables)
    }

    fn sources(&self) -> impl Iterator<Item = (&'static str, &Source)> {
        let tables = [
            ("demand", &self.demand),
            ("sites", &self.sites),
            ("travel", &self.travel),
        ];
        tables
            .into_iter()
            .filter_map(|(key, source)| Some((key, source.as_ref()?)))
    }

    pub(super) fn title(&self) -> Option<String> {
        (self.name.clone()).or_else(|| name_from_path(self.file.as_ref()?))
    }

    pub(super) fn assign(&mut self, key: &str, value: &str, folder: &Path) -> Refusal {
        if value.trim().is_empty() {
            return Err(format!("`{key}` is empty; give it a value or leave it out"));
        }
        let refuse = |why: &str| format!("`{key}` is `{value}`, {why}");
        let positive = || {
            let number = parse_number(value).filter(|&number| number > 0.0);
            number.ok_or_else(|| refuse("but it must be a number above 0"))
        };
        let fraction = || {
            let number = match value.strip_suffix('%') {
                Some(percent) => parse_number(percent).map(|percent| percent / 100.0),
                None => parse_number(value),
            };
            (number.filter(|number| (0.0..1.0).contains(number)))
                .ok_or_else(|| refuse("but it must be at least 0 and below 1: 0.9 means 90%"))
        };
        let unit = || {
            let hours = units::hours_in(&[value.trim().to_lowercase()]);
            hours
                .ok_or_else(|| refuse("not one of second, minute, hour, day, week, month and year"))
        };
        match key {
            "columns" => self.columns.add_list(value)?,
            "calls_per" => self.calls_per = Some(unit()?),
            "travel_unit" => self.travel_unit = Some(unit()?),
            "crs" => self.crs = Some(Crs::new(value)?),
            "name" => self.name = Some(value.into()),
            "demand" => self.demand = Some(Source::File(folder.join(value))),
            "sites" => self.sites = Some(Source::File(folder.join(value))),
            "travel" => self.travel = Some(Source::File(folder.join(value))),
            "vehicles" => self.vehicles = Some(fleet(value)?),
            "standard_minutes" => self.standard_minutes = Some(positive()?),
            "speed_kmh" => self.speed_kmh = Some(positive()?),
            "service_minutes" => self.service_minutes = Some(positive()?),
            "busy" => self.busy = Some(fraction()?),
            "reliability" => self.reliability = Some(fraction()?),
            "period_hours" => self.period_hours = Some(by_period(key, value, "day=16", hours)?),
            "objective" => {
                let mut known = Objective::ALL.into_iter();
                let found = known.find(|it| header_key(it.1) == header_key(value));
                self.objective = Some(found.ok_or_else(|| refuse("not `in-time` or `cover`"))?.0);
            }
            _ => self.max_facilities = Some(parse_count(value).map_err(refuse)?),
        }
        Ok(())
    }

    /// A fault of the settings as a whole.
    pub(super) fn fault(&self, cause: String) -> Error {
        match &self.file {
            Some(file) => input_error(file.display(), None, cause),
            None => Error::Invalid(cause),
        }
    }
}

/// The file's name, or its folder's when it is just `scenario.toml`.
fn name_from_path(file: &Path) -> Option<String> {
    let file = std::path::absolute(file).ok()?;
    let stem = match file.file_stem()? {
        stem if stem == "scenario" => file.parent()?.file_name()?,
        stem => stem,
    };
    let words = stem.to_string_lossy().replace('_', " ");
    let capitalised = |word: &str| -> String {
        let mut letters = word.chars();
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        first.chain(letters).collect()
    };
    let words: Vec<_> = words.split(' ').map(capitalised).collect();
    Some(words.join(" "))
}

pub(super) fn known_key(written: &str) -> Refusal<&'static str> {
    let key = header_key(written);
    let keys = || KEYS.iter().copied();
    if let Some(known) = keys().find(|known| header_key(known) == key) {
        return Ok(known);
    }
    let shortened = || keys().find(|known| key.len() > 3 && header_key(known).starts_with(&key));
    Err(match table::nearest(written, keys()).or_else(shortened) {
        Some(meant) => format!("`{written}` is not a scenario key; did you mean `{meant}`?"),
        None => format!(
            "`{written}` is not a scenario key; they are {}",
            listing(keys())
        ),
    })
}

fn fleet(text: &str) -> Refusal<Fleet> {
    match text.contains('=') {
        true => by_period("vehicles", text, "day=40", fleet_size).map(Fleet::ByPeriod),
        false => fleet_size(text).map(Fleet::Same),
    }
}

/// A list such as `night=25,day=40`.
fn by_period<T>(
    key: &str,
    text: &str,
    example: &str,
    parse: fn(&str) -> Refusal<T>,
) -> Refusal<ByPeriod<T>> {
    // A comma parts entries only after a value, so a period's name may hold one.
    let (mut entries, mut rest) = (Vec::new(), text);
    loop {
        let Some((period, tail)) = rest.split_once('=') else {
            return Err(format!("`{rest}` in `{key}` should look like `{example}`"));
        };
        let (value, more) = tail
            .split_once(',')
            .map_or((tail, None), |it| (it.0, Some(it.1)));
        entries.push((period.trim().into(), parse(value.trim())?, None));
        match more {
            Some(more) => rest = more,
            None => return Ok(entries),
        }
    }
}

/// The reverse of [`by_period`].
fn listed<T>(periods: &ByPeriod<T>, show: fn(&T) -> String) -> String {
    let entries = periods.iter().map(|it| format!("{}={}", it.0, show(&it.1)));
    entries.collect::<Vec<_>>().join(",")
}

pub(super) fn hours(text: &str) -> Refusal<f64> {
    (parse_number(text).filter(|hours| (1e-3..=1e6).contains(hours))).ok_or_else(|| {
        format!("`period_hours` has `{text}`, but each must be a number of hours above 0")
    })
}

pub(super) fn fleet_size(text: &str) -> Refusal<u32> {
    match parse_count(text) {
        Ok(size @ 1..=MAX_FLEET) => Ok(size),
        Ok(_) => Err(format!(
            "`vehicles` is {text}, but it must be from 1 to {MAX_FLEET}"
        )),
        Err(why) => Err(format!("`vehicles` is `{text}`, {why}")),
    }
}
