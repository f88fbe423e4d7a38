//! Reading a deployment: a row for each site or for each vehicle, by period or for the whole day.

use std::path::Path;

use super::Plan;
use crate::ems::scenario::places::PERIOD;
use crate::ems::scenario::{MAX_FLEET, Scenario, placed};
use crate::ems::table::{Field, Index, Source, Table, has_stem, header_key, listing};
use crate::model::{Error, Result};

pub(in crate::ems) const SITE: Field = &[
    "site",
    "site_id",
    "station",
    "station_id",
    "id",
    "base",
    "post",
    "name",
];
pub(in crate::ems) const VEHICLES: Field = &["vehicles", "ambulances", "units", "count", "number"];
/// Words of a header over numbers of vehicles, and over the times when they are on duty.
const COUNTED: &[&str] = &[
    "vehicles",
    "ambulances",
    "units",
    "crews",
    "count.",
    "qty",
    "quantity",
];
const ON_DUTY: &[&str] = &[
    "start", "end.", "from.", "to.", "until", "hours", "shift", "days", "begin", "finish", "von.",
    "bis.", "time.", "duty.", "on.",
];

impl<'a> Plan<'a> {
    /// Reads a table of `period`, `site` and `vehicles`. A row without a period, or with the
    /// period `all`, holds in every period. The table may instead have one column for each period,
    /// or one row for each vehicle. Where it places more vehicles than the scenario's fleet, they
    /// are its fleet. See [`Self::faults`] for whether the plan keeps the scenario's rules.
    /// Warnings about the file come with it.
    ///
    /// # Errors
    /// [`Error::Input`] names the row of an unknown or repeated site or period, or of a bad number.
    pub fn read(path: impl AsRef<Path>, scenario: &'a Scenario) -> Result<(Self, Vec<String>)> {
        let source = Source::File(path.as_ref().into());
        let naming = scenario.plan_naming.clone();
        let table = Table::read(&source, &[PERIOD, SITE, VEHICLES], naming)?;
        let sites = Index::new(scenario.site_places.all_ids());
        let names = Index::new((0..scenario.sites.len()).map(|it| scenario.site_places.label(it)));
        let find_site = |id: &str| sites.find(id).or_else(|| names.find(id));
        let periods = Index::new(scenario.periods());
        let (period_column, period_count) = (table.column(PERIOD)?, scenario.periods.len());

        let has_sites = |column| table.holds(column, |cell| find_site(cell).is_some());
        let site_column = match table.column(SITE)? {
            Some(column) if has_sites(column) || table.named(SITE[0])?.is_some() => Some(column),
            // An `id` may be the vehicle's.
            Some(column) => (0..table.width())
                .find(|&it| has_sites(it) && !table.has_counts(it))
                .or(Some(column)),
            None => table.find(SITE, |it| has_sites(it) && !table.says(it, COUNTED))?,
        };
        let site_column = table.take(site_column.ok_or_else(|| table.missing(SITE))?)?;
        let count_columns = count_columns(&table, &periods, period_count)?;
        check_all_day(&table, period_column)?;

        let mut entries = vec![vec![None; scenario.sites.len()]; period_count];
        let cells = |row| count_columns.iter().map(move |&column| (row, column));
        for (row, (count_column, own_period)) in table.rows()?.flat_map(cells) {
            let id = table.filled(row, site_column)?;
            let site = find_site(id).ok_or_else(|| table.fault(row, sites.unknown("site", id)))?;
            let count = match count_column {
                None => 1,
                Some(column)
                    if own_period.is_some() && matches!(table.text(row, column), "" | "-") =>
                {
                    continue;
                }
                Some(column) => match table
                    .filled(row, column)
                    .and(table.count(row, count_column))?
                {
                    Some(count) if count <= MAX_FLEET => count,
                    _ => return Err(table.cell_fault(row, column, "which is too large")),
                },
            };
            let name = period_column.map_or("", |column| table.text(row, column));
            let span = match own_period.or_else(|| periods.find(name)) {
                Some(period) => period..period + 1,
                None if name.is_empty() || name.eq_ignore_ascii_case("all") => 0..period_count,
                None => {
                    let hint = match period_column.is_some_and(|it| table.says(it, &["shift"])) {
                        true => "if this is a roster, add --shifts".into(),
                        false => format!("its periods are {}", listing(scenario.periods())),
                    };
                    let unknown = periods.unknown("period", name);
                    return Err(table.fault(row, format!("{unknown} ({hint})")));
                }
            };
            for period in span {
                let (sum, first) = entries[period][site].get_or_insert((0, row));
                if *first != row && count_column.is_some() {
                    let (line, name) = (table.line(*first), &scenario.periods[period].name);
                    let cause = format!("`{id}` is already on row {line} for period `{name}`");
                    return Err(table.fault(row, cause));
                }
                *sum += count;
            }
        }
        let counts = |period: &Vec<Option<(u32, usize)>>| {
            period.iter().map(|it| it.map_or(0, |it| it.0)).collect()
        };
        let vehicles: Vec<Vec<u32>> = entries.iter().map(counts).collect();
        let fleets =
            (scenario.fleets.iter().zip(&vehicles)).map(|(&fleet, it)| fleet.max(placed(it)));
        let fleets: Vec<_> = fleets.collect();
        if fleets.iter().any(|&fleet| fleet > MAX_FLEET) {
            return Err(table.file_fault(format!("a period has more than {MAX_FLEET} vehicles")));
        }
        if let Some(cause) = scenario.why_not_enough(&fleets) {
            return Err(Error::Invalid(cause));
        }
        let objective = scenario.objective.unwrap_or_default();
        let plan = Self::new(scenario, fleets, vehicles, objective);
        Ok((plan, table.take_warnings()))
    }
}

/// The columns of vehicles, each with its period if it has one. Without any, a row is a vehicle.
fn count_columns(
    table: &Table,
    periods: &Index,
    period_count: usize,
) -> Result<Vec<(Option<usize>, Option<usize>)>> {
    let of_period = |column| Some((Some(column), Some(periods.find(table.title(column))?)));
    let by_period: Vec<_> = (0..table.width()).filter_map(of_period).collect();
    if by_period.len() >= period_count && table.column(VEHICLES)?.is_none() {
        table.take_all(by_period.iter().filter_map(|it| it.0))?;
        return Ok(by_period);
    }
    let found = table.find(VEHICLES, |it| {
        table.says(it, COUNTED) && table.has_counts(it)
    })?;
    let others: Vec<_> = table.free().filter(|&it| table.has_counts(it)).collect();
    if found.is_none() && !others.is_empty() && table.named(VEHICLES[0])?.is_none() {
        let question = "a column may count the vehicles";
        return Err(table.ask_which(question, VEHICLES[0], &others, "each row is one vehicle"));
    }
    Ok(vec![(found, None)])
}

/// Refuses times on duty that no period stands for, which would be scored as the whole day.
fn check_all_day(table: &Table, period_column: Option<usize>) -> Result<()> {
    let is_part_of_day = |cell: &str| {
        let (cell, key) = (cell.to_lowercase(), header_key(cell));
        let is_clock = cell.starts_with(char::is_numeric)
            && (cell.contains(':') || key.ends_with("am") || key.ends_with("pm"));
        let is_dated = cell.matches(['-', '/', '.']).count() >= 2;
        is_clock && !is_dated
            || [
                "dayonly",
                "daytime",
                "nightonly",
                "night",
                "day",
                "days",
                "nights",
            ]
            .contains(&key.as_str())
    };
    let is_all_day = |cell: &str| {
        ["24", "24h", "247", "24hours", "00002400", "all", "allday"]
            .contains(&header_key(cell).as_str())
    };
    let is_on_duty = |&it: &usize| {
        let is_named = table.words(it).iter().all(|word| has_stem(word, ON_DUTY));
        table
            .values(it)
            .any(|cell| !is_all_day(cell) && (is_named || is_part_of_day(cell)))
    };
    let has_periods = period_column.is_some_and(|it| !table.values(it).all(is_all_day));
    match table.free().find(is_on_duty) {
        Some(column) if !has_periods && table.named(PERIOD[0])?.is_none() => Err(table.header_fault(format!(
            "{} says when vehicles are on duty, but a deployment goes by the scenario's periods; \
             give it a `period` column or, if all are on duty all day, add {}",
            table.shown(column),
            table.flag(PERIOD[0], None)
        ))),
        _ => Ok(()),
    }
}
