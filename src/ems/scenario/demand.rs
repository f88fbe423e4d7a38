//! The table of zones and their calls by period.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::districts::{Districts, MOST_DISTRICTS};
use super::places::{NAME, PERIOD, PlaceColumns, Places, Reading};
use super::settings::Settings;
use super::sites::OF_VEHICLES;
use super::{Days, hours};
use crate::ems::table::{
    AMBIGUOUS, Field, Index, LAT, LON, Source, Table, loose_key, may_be_grouped, parse_number,
    units, words,
};
use crate::model::Result;

pub(super) const ID: Field = &[
    "id",
    "zone",
    "zone_id",
    "demand",
    "demand_id",
    "cell",
    "area",
    "code",
];
const CALLS: Field = &[
    "calls_per_hour",
    "calls/hour",
    "calls per hr",
    "calls/hr",
    "calls/h",
    "calls an hour",
    "hourly calls",
    "hourly rate",
    "call rate",
    "rate",
];
const REQUIRED: Field = &["required", "required_vehicles", "vehicles_required"];
const PRIORITY: Field = &["priority", "urgency", "category"];
const DAY: Field = &["day", "days", "weekday", "day_of_week"];
const DISTRICT: Field = &["district", "borough", "municipality"];

/// Each level costs a column; no standard asks for more backup than this.
const MAX_REQUIRED: u32 = 1000;
/// More calls an hour than this in one zone is another unit or another column.
const MAX_CALLS: f64 = 1e12;

/// One zone in one period.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Demand {
    pub zone: u32,
    pub required: Option<u32>,
    /// Calls an hour.
    pub calls: f64,
}

/// A part of the day, planned on its own.
#[derive(Clone, Debug)]
pub(in crate::ems) struct Period {
    pub name: String,
    pub demand: Vec<Demand>,
    /// Calls an hour in all zones.
    pub calls: f64,
    /// Its part of the day.
    pub hours: f64,
    /// How long a call keeps a vehicle. Where that depends on the plan, about the least.
    pub service_minutes: f64,
    /// By zone, then by priority: its share of the zone's calls. Empty unless the table says.
    pub mixes: Vec<f64>,
}

impl Period {
    /// The vehicles that its calls keep busy.
    pub fn load(&self) -> f64 {
        self.calls * self.service_minutes / 60.0
    }

    pub fn calls_a_day(&self) -> f64 {
        self.calls * self.hours
    }

    /// Makes one entry of a zone's several, which are for these `priorities` out of `count`.
    fn merge_priorities(&mut self, priorities: &[usize], zones: usize, count: usize) {
        self.mixes = vec![0.0; zones * count];
        let (mut merged, mut places) = (Vec::new(), vec![None; zones]);
        for (&entry, priority) in self.demand.iter().zip(priorities) {
            self.mixes[entry.zone as usize * count + priority] = entry.calls;
            let place = *places[entry.zone as usize].get_or_insert_with(|| {
                merged.push(Demand {
                    calls: 0.0,
                    ..entry
                });
                merged.len() - 1
            });
            merged[place].calls += entry.calls;
            merged[place].required = merged[place].required.max(entry.required);
        }
        let of_priority = |it: usize| self.mixes[it..].iter().step_by(count).sum::<f64>();
        let usual: Vec<_> = (0..count)
            .map(|it| of_priority(it) / self.calls.max(f64::MIN_POSITIVE))
            .collect();
        for mix in self.mixes.chunks_mut(count) {
            match mix.iter().sum() {
                0.0 => mix.copy_from_slice(&usual),
                calls => mix.iter_mut().for_each(|it| *it /= calls),
            }
        }
        self.demand = merged;
    }
}

/// A column of days of the week, where only that tells the first row from a later one.
fn day_column(table: &Table, others: [Option<usize>; 2]) -> Option<usize> {
    let (day, rows) = (table.column(DAY).ok()??, table.rows().ok()?);
    let keys = [table.column(ID).ok()?, others[0], others[1]];
    let is_as_first = |row, column| table.text(row, column) == table.text(rows.start, column);
    let differs_by_day =
        |row| !is_as_first(row, day) && keys.iter().flatten().all(|&it| is_as_first(row, it));
    let are_days = || {
        rows.clone()
            .all(|row| Days::parse(table.text(row, day)).is_some())
    };
    (rows.clone().any(differs_by_day) && are_days()).then_some(day)
}

/// The zones, their districts and the periods, each in order of first appearance.
pub(super) fn read(
    source: &Source,
    settings: &Settings,
    reading: &Reading,
    warnings: &mut Vec<String>,
) -> Result<(Places, Districts, Vec<Period>)> {
    let (naming, calls_per) = (settings.columns.of("demand"), settings.calls_per);
    let fields = [ID, NAME, LAT, LON, CALLS, PERIOD, REQUIRED];
    let table = Table::read(source, &fields, naming)?;
    let (calls, hours) = calls_column(&table, calls_per)?;
    let is_required = |it| {
        table.says(it, &["requir", "need", "backup"])
            || table.says(it, &["min"]) && table.says(it, OF_VEHICLES)
    };
    let required = table.find(REQUIRED, |it| {
        is_required(it) && table.says(it, OF_VEHICLES) && table.has_counts(it)
    })?;
    if required.is_none()
        && table.named(REQUIRED[0])?.is_none()
        && let Some(column) = table
            .free()
            .find(|&it| is_required(it) && table.has_counts(it))
    {
        return Err(table.ask_between(REQUIRED[0], &[column]));
    }
    let rows = table.rows()?;
    let is_used = |&column: &usize| (rows.clone()).any(|row| !table.text(row, column).is_empty());
    let period_column = table.column(PERIOD)?.filter(is_used);
    let priorities = Index::new(settings.priorities.iter().map(|it| it.name.as_str()));
    let priority_column = match settings.priorities.is_empty() {
        true => None,
        false => table.column(PRIORITY)?.filter(is_used),
    };
    let day_column = day_column(&table, [period_column, priority_column]);
    let are_repeats = period_column.or(priority_column).or(day_column).is_some();
    let columns = PlaceColumns::find(&table, ID, are_repeats, reading)?;
    table.warn_of_misspelt_columns(&[(period_column, PERIOD), (required, REQUIRED)]);

    let with_day = |row| {
        let name = period_column.map_or("", |it| table.text(row, it));
        Some(
            format!("{} {name}", table.text(row, day_column?))
                .trim()
                .to_owned(),
        )
    };
    let (with_days, first_row): (Vec<_>, _) =
        (rows.clone().map_while(with_day).collect(), rows.start);
    let (mut zones, mut periods) = (Places::default(), Periods::default());
    let mut known = FxHashMap::default();
    let period_of = |row| period_column.map(|column| table.text(row, column));
    let first_period = period_of(rows.start);
    known.reserve((rows.clone().filter(|&row| period_of(row) == first_period)).count());
    // The period of each zone's first row is kept apart, as most zones have no other.
    let (mut first_periods, mut later_rows) = (Vec::new(), FxHashMap::default());
    let (mut first_rows, mut priority_of_entry) = (Vec::new(), Vec::new());
    for row in rows {
        let id = table.filled(row, columns.id)?;
        let (zone, first) = match known.entry(id) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                columns.push(&table, row, &mut zones)?;
                *entry.insert((zones.count() as u32 - 1, row))
            }
        };
        let name = period_column.map_or(Ok("all"), |column| table.filled(row, column))?;
        let name = with_days.get(row - first_row).map_or(name, String::as_str);
        let known_periods = periods.all.len();
        let period = periods.number(name);
        if period == known_periods && period > 0 && periods.by_key.contains_key("all") {
            let cause = "the period `all` stands for the whole day, so there can be no other; \
                         give each zone a row for each period";
            return Err(table.fault(row, cause));
        }
        let priority = priority_column.map_or(Ok(0), |column| {
            let name = table.filled(row, column)?;
            (priorities.find(name))
                .ok_or_else(|| table.fault(row, priorities.unknown("priority", name)))
        })?;
        let slot = (period as u32, priority as u32);
        let earlier = if row == first {
            first_periods.push(slot);
            first_rows.push(row as u32);
            None
        } else if first_periods[zone as usize] == slot {
            Some(first)
        } else {
            later_rows.insert((zone, slot), row)
        };
        if let Some(earlier) = earlier {
            let within = period_column.map_or(String::new(), |_| format!(" for period `{name}`"));
            let line = table.line(earlier);
            let hint = match (period_column, priority_column) {
                (_, None) if table.column(PRIORITY).is_ok_and(|it| it.is_some()) => {
                    "; if its rows are for priorities, the scenario needs `priorities`"
                }
                (None, _) => "; if a column names periods, add --column demand.period=HEADER",
                _ => "",
            };
            let cause = format!("the zone `{id}` is already on row {line}{within}{hint}");
            return Err(table.fault(row, cause));
        }
        if row != first
            && columns.position(&table, row)? != zones.positions.get(zone as usize).copied()
        {
            columns.check_same_place(&table, [first, row], "zone")?;
        }
        let demand = Demand {
            zone,
            required: table.count(row, required)?,
            calls: table.amount(row, calls)? / hours,
        };
        if demand.calls > MAX_CALLS {
            return Err(table.cell_fault(row, calls, "which is too large"));
        }
        if let Some(column) = required.filter(|_| demand.required > Some(MAX_REQUIRED)) {
            return Err(table.cell_fault(row, column, format!("but the most is {MAX_REQUIRED}")));
        }
        periods.all[period].calls += demand.calls;
        periods.all[period].demand.push(demand);
        if priority_column.is_some() {
            priority_of_entry.resize(periods.all.len(), Vec::new());
            priority_of_entry[period].push(priority);
        }
    }
    for (period, priorities) in periods.all.iter_mut().zip(&priority_of_entry) {
        period.merge_priorities(priorities, zones.count(), settings.priorities.len());
    }
    if hours >= 24.0 && periods.all.len() > 1 && calls_per.is_none() {
        let (shown, unit) = (table.shown(calls), units::name(hours));
        return Err(table.header_fault(format!(
            "{shown} may count the calls that each period has in a {unit}, or be its rate as if \
             it lasted the whole {unit}. For the first, write calls an hour instead; for the \
             second, add --calls-per {unit}"
        )));
    }
    if periods.all.iter().all(|period| period.calls == 0.0) {
        return Err(table.file_fault("no zone has any calls"));
    }
    if settings.period_hours.is_none() {
        check_lengths(&table, &periods.all)?;
    }
    // Two such columns would be a reason to refuse a table that earlier releases took.
    let column = table
        .named(DISTRICT[0])?
        .unwrap_or_else(|| table.column(DISTRICT).unwrap_or_default());
    let districts = column.map_or_else(
        || Districts::of_names(&zones),
        |column| {
            let cells = first_rows
                .iter()
                .map(|&row| table.text(row as usize, column));
            Districts::new(cells).unwrap_or_else(|| {
                warnings.push(
                    table
                        .file_fault(format!(
                            "there are more than {MOST_DISTRICTS} districts, so none is reported"
                        ))
                        .to_string(),
                );
                Districts::default()
            })
        },
    );
    warnings.extend(table.take_warnings());
    Ok((zones, districts, periods.all))
}

/// The column of the calls, and the hours in which they come.
fn calls_column(table: &Table, calls_per: Option<f64>) -> Result<(usize, f64)> {
    let has_unit = |column| units::of_rate(&table.words(column)) != Ok(None);
    let is_of_calls = |column| {
        table.says(
            column,
            &["call", "rate.", "incident", "demand", "mission", "response"],
        ) && !table.says(
            column,
            &["capita", "pop", "1000.", "000.", "100", "km.", "time"],
        ) && (table.holds(column, |cell| parse_number(cell).is_some()) || table.has_unsaved(column))
    };
    let found = table.find(CALLS, |it| {
        is_of_calls(it) && (has_unit(it) || calls_per.is_some())
    })?;
    let Some(column) = found else {
        let Some(column) = table.free().find(|&it| is_of_calls(it)) else {
            return Err(table.missing(CALLS));
        };
        return Err(table.header_fault(format!(
            "no column is called `calls_per_hour`, and {} does not say in what time; add \
             --calls-per with hour, day, week, month or year",
            table.shown(column)
        )));
    };
    let is_unit = |cell: &str| cell.len() < 20 && units::hours_in(&words(cell)).is_some();
    let stated = table
        .free()
        .find(|&it| table.says(it, &["unit"]) && table.holds(it, is_unit));
    let hours = match (calls_per, units::of_rate(&table.words(column)), stated) {
        (Some(hours), ..) => hours,
        (None, Ok(hours), None) => hours.unwrap_or(1.0),
        _ => {
            let shown = table.shown(stated.unwrap_or(column));
            return Err(table.header_fault(format!(
                "the unit in {shown} is not clear; give it with --calls-per"
            )));
        }
    };
    // Over days or more, calls run to thousands.
    for (mark, least_hours) in [(',', 24.0), ('.', 168.0)] {
        let is_grouped = |row: &usize| may_be_grouped(table.text(*row, column), mark);
        let could_be = |row: usize| is_grouped(&row) || !table.text(row, column).contains(mark);
        if let Some(row) = table
            .rows()?
            .find(is_grouped)
            .filter(|_| hours >= least_hours)
            && table.rows()?.all(could_be)
        {
            return Err(table.cell_fault(row, column, AMBIGUOUS));
        }
    }
    Ok((column, hours))
}

/// Refuses a column that gives the periods' lengths, where nothing else does.
fn check_lengths(table: &Table, periods: &[Period]) -> Result<()> {
    let is_length = |&it: &usize| {
        table.says(
            it,
            &[
                "hours.", "duration", "length", "start", "from.", "end.", "until",
            ],
        ) && (2..=periods.len()).contains(&table.values(it).collect::<FxHashSet<_>>().len())
    };
    match table.free().find(is_length) {
        Some(column) if !periods.iter().all(|it| hours::has_times(&it.name)) => Err(table.header_fault(format!(
            "{} seems to say how long the periods last; give that with --period-hours, as in night=8,day=16",
            table.shown(column)
        ))),
        _ => Ok(()),
    }
}

/// Numbers the periods, taking `Night` and `night` as one.
#[derive(Default)]
struct Periods<'a> {
    all: Vec<Period>,
    by_spelling: FxHashMap<&'a str, usize>,
    by_key: FxHashMap<String, usize>,
}

impl<'a> Periods<'a> {
    fn number(&mut self, name: &'a str) -> usize {
        *self.by_spelling.entry(name).or_insert_with(|| {
            *self.by_key.entry(loose_key(name)).or_insert_with(|| {
                self.all.push(Period {
                    name: name.into(),
                    demand: Vec::new(),
                    calls: 0.0,
                    hours: 24.0,
                    service_minutes: 0.0,
                    mixes: Vec::new(),
                });
                self.all.len() - 1
            })
        })
    }
}
