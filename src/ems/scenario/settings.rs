//! The keys of a scenario, each checked as it is set, whether by its file or by a flag.

use std::path::{Path, PathBuf};

use super::naming::Columns;
use super::timings::{self, CALL_KEYS, PriorityKeys, RESPONSE_KEYS, Timings};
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
/// A period may be called as one of these is.
const SERVICE_KEYS: [&str; 7] = [
    "roads",
    "speeds",
    "hospitals",
    "call",
    "priorities",
    "district_floor",
    "held_out_loss",
];

/// Why a value is refused.
pub(super) type Refusal<T = ()> = std::result::Result<T, String>;

/// A scenario's file and line, for a message about a value set there.
pub(super) type Origin = Option<(String, usize)>;

/// A value for each period, by its name.
pub(super) type ByPeriod<T> = Vec<(String, T, Origin)>;

#[derive(Clone, Debug)]
pub(in crate::ems) enum Fleet {
    Same(u32),
    ByPeriod(ByPeriod<u32>),
}

impl Fleet {
    pub fn largest(&self) -> u32 {
        match self {
            Self::Same(size) => *size,
            Self::ByPeriod(entries) => entries.iter().map(|it| it.1).max().unwrap_or(0),
        }
    }
}

#[derive(Clone, Debug)]
pub(in crate::ems) enum Hospitals {
    Table(Source),
    /// The drive to them is part of the handover, which ends at the scene.
    Unknown,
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
    pub(in crate::ems) name: Option<String>,
    pub(in crate::ems) demand: Option<Source>,
    pub(in crate::ems) sites: Option<Source>,
    pub(in crate::ems) travel: Option<Source>,
    pub(in crate::ems) vehicles: Option<Fleet>,
    pub(in crate::ems) standard_minutes: Option<f64>,
    pub(in crate::ems) speed_kmh: Option<f64>,
    pub(in crate::ems) service_minutes: Option<f64>,
    pub(in crate::ems) busy: Option<f64>,
    pub(super) reliability: Option<f64>,
    pub(super) max_facilities: Option<u32>,
    pub(super) period_hours: Option<ByPeriod<f64>>,
    pub(super) objective: Option<Objective>,
    pub(super) columns: Columns,
    /// In hours.
    pub(super) calls_per: Option<f64>,
    pub(super) travel_unit: Option<f64>,
    pub(super) crs: Option<Crs>,
    pub(in crate::ems) roads: Option<Source>,
    pub(super) speeds: Option<Source>,
    pub(in crate::ems) hospitals: Option<Hospitals>,
    pub(in crate::ems) timings: Timings,
    pub(in crate::ems) priorities: Vec<PriorityKeys>,
    pub(super) district_floor: Option<f64>,
    pub(in crate::ems) held_out_loss: Option<f64>,
    /// What working out the roads may use.
    pub(super) threads: Option<usize>,
    pub(super) cache: Option<PathBuf>,
}

impl Settings {
    /// Sets a key from text, in place of what the file said. `vehicles` is a number
    /// or a list such as `night=25,day=40`, and `period_hours` is such a list. `columns`, as in
    /// `sites.capacity=Bays`, adds to those named already. `priorities` is written as in a
    /// file, on one line, and each key of `call` is a key of its own.
    ///
    /// A key clears those that would overrule it: `service_minutes` clears `busy` and `call`, and
    /// `speed_kmh` clears `travel` and `roads`. A key that a priority may have holds for them all.
    ///
    /// # Errors
    /// [`Error::Invalid`] for an unknown key or a bad value.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let key = known_key(key).map_err(Error::Invalid)?;
        (self.assign(key, value, Path::new(""))).map_err(Error::Invalid)?;
        self.overrule(key);
        Ok(())
    }

    /// Clears what would hold in place of `key`.
    fn overrule(&mut self, key: &str) {
        match key {
            "service_minutes" => self.busy = None,
            "speed_kmh" => self.travel = None,
            _ => {}
        }
        if matches!(key, "speed_kmh" | "travel") {
            (self.roads, self.speeds) = (None, None);
        }
        let is_whole_call = matches!(key, "service_minutes" | "busy");
        if is_whole_call && self.has_call() {
            self.hospitals = None;
            self.timings.clear_call();
        }
        for priority in &mut self.priorities {
            priority.timings.0.remove(key);
            priority
                .standard_minutes
                .take_if(|_| key == "standard_minutes");
            if is_whole_call {
                priority.timings.clear_call();
            }
        }
    }

    /// Works out the roads on at most so many threads, and keeps large maps in the folder `cache`.
    #[doc(hidden)]
    pub fn set_resources(&mut self, threads: Option<usize>, cache: Option<PathBuf>) {
        (self.threads, self.cache) = (threads, cache);
    }

    pub(in crate::ems) fn has_call(&self) -> bool {
        self.timings.has_call() || self.priorities.iter().any(|it| it.timings.has_call())
    }

    /// Gives `demand`, `sites`, `travel`, `speeds`, `hospitals` or `roads` from memory. `content`
    /// is what its file would hold, such as CSV text or a workbook. Messages name it by its key.
    ///
    /// # Errors
    /// [`Error::Invalid`] for any other key.
    pub fn set_table(&mut self, key: &str, content: impl Into<Vec<u8>>) -> Result<()> {
        let key = known_key(key).map_err(Error::Invalid)?;
        (self.assign_table(key, Source::Memory(key, content.into().into())))
            .map_err(Error::Invalid)?;
        self.overrule(key);
        Ok(())
    }

    fn assign_table(&mut self, key: &str, source: Source) -> Refusal {
        match key {
            "demand" => self.demand = Some(source),
            "sites" => self.sites = Some(source),
            "travel" => self.travel = Some(source),
            "roads" => self.roads = Some(source),
            "speeds" => self.speeds = Some(source),
            "hospitals" => self.hospitals = Some(Hospitals::Table(source)),
            _ => return Err(format!("`{key}` is a value, not a table")),
        }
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
            ("district_floor", number(self.district_floor)),
            ("held_out_loss", number(self.held_out_loss)),
            (
                "hospitals",
                matches!(self.hospitals, Some(Hospitals::Unknown)).then(|| "none".into()),
            ),
        ];
        let given = |(key, value): (_, Option<_>)| Some((key, value?));
        let values = values
            .into_iter()
            .filter_map(given)
            .chain(self.timings.entries());
        let priorities = PriorityKeys::listed(&self.priorities).map(|it| ("priorities", it));
        values.chain(priorities).collect()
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

    pub(in crate::ems) fn sources(&self) -> impl Iterator<Item = (&'static str, &Source)> {
        let hospitals = match &self.hospitals {
            Some(Hospitals::Table(source)) => Some(source),
            _ => None,
        };
        let tables = [
            ("demand", self.demand.as_ref()),
            ("sites", self.sites.as_ref()),
            ("travel", self.travel.as_ref()),
            ("roads", self.roads.as_ref()),
            ("speeds", self.speeds.as_ref()),
            ("hospitals", hospitals),
        ];
        tables
            .into_iter()
            .filter_map(|(key, source)| Some((key, source?)))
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
            "hospitals" if value.trim().eq_ignore_ascii_case("none") => {
                self.hospitals = Some(Hospitals::Unknown)
            }
            "demand" | "sites" | "travel" | "roads" | "speeds" | "hospitals" => {
                self.assign_table(key, Source::File(folder.join(value)))?;
            }
            "call" => self.timings.assign_all(value)?,
            "priorities" => {
                let earlier =
                    std::mem::replace(&mut self.priorities, PriorityKeys::from_text(value)?);
                self.priorities
                    .iter_mut()
                    .for_each(|it| it.inherit(&earlier));
            }
            "district_floor" => self.district_floor = Some(timings::share(key, value)?),
            "held_out_loss" => self.held_out_loss = Some(timings::share(key, value)?),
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
            "max_facilities" => self.max_facilities = Some(parse_count(value).map_err(refuse)?),
            _ => self.timings.assign(key, value)?,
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
    let keys = || {
        KEYS.iter()
            .copied()
            .chain(SERVICE_KEYS)
            .chain(RESPONSE_KEYS)
            .chain(CALL_KEYS)
    };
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
