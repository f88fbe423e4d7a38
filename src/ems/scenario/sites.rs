//! The table of candidate sites.

use rustc_hash::FxHashMap;

use super::places::{NAME, PlaceColumns, Places, Reading};
use crate::ems::table::{
    Field, LAT, LON, Naming, Source, Table, has_stem, header_key, parse_count, suggestion,
};
use crate::model::Result;

pub(super) const ID: Field = &[
    "id",
    "site",
    "site_id",
    "station",
    "station_id",
    "base",
    "code",
];
const KIND: Field = &["kind", "site_kind", "site_type", "type"];
const CAPACITY: Field = &["capacity", "max_vehicles", "maximum", "max", "bays"];
const MINIMUM: Field = &["minimum", "min_vehicles", "minimum_vehicles", "min"];

/// Words of a header that make it a limit from above, or from below.
const MOST: &[&str] = &[
    "max", "capac", "kapaz", "kapas", "cap.", "limit.", "bays.", "spaces", "slots",
];
const LEAST: &[&str] = &[
    "min.",
    "minim",
    "mindest",
    "least.",
    "fixed",
    "keep",
    "mandatory",
    "must.",
    "predefined",
    "required",
];
/// Words that say what is limited, and words that say nothing.
pub(super) const OF_VEHICLES: &[&str] = &[
    "vehic", "veh.", "ambul", "unit", "crew", "fahrzeug", "rtw.", "voertuig",
];
const IDLE: &[&str] = &[
    "of",
    "at",
    "no",
    "number",
    "num",
    "n",
    "site",
    "station",
    "open",
    "available",
    "parking",
];
/// No site holds more than this in a column that only looks like a limit.
const LARGEST_LIMIT: u32 = 200;
const NO_LIMIT: &[&str] = &["", "unlimited", "nolimit", "none", "na", "inf"];

/// What a site allows.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Site {
    pub is_facility: bool,
    pub capacity: Option<u32>,
    pub minimum: u32,
}

impl Site {
    /// The most vehicles of this fleet that can wait here.
    pub fn room(self, fleet: u32) -> u32 {
        self.capacity.map_or(fleet, |capacity| capacity.min(fleet))
    }

    pub fn kind(self) -> &'static str {
        if self.is_facility { "facility" } else { "post" }
    }
}

pub(super) fn read(
    source: &Source,
    naming: Naming,
    reading: &Reading,
    warnings: &mut Vec<String>,
) -> Result<(Places, Vec<Site>)> {
    let fields = [ID, NAME, LAT, LON, KIND, CAPACITY, MINIMUM];
    let table = Table::read(source, &fields, naming)?;
    let capacity = limit_column(&table, CAPACITY, MOST)?;
    let minimum = limit_column(&table, MINIMUM, LEAST)?;
    let columns = PlaceColumns::find(&table, ID, false, reading)?;
    let kind = kind_column(&table)?;
    table.warn_of_misspelt_columns(&[(kind, KIND), (capacity, CAPACITY), (minimum, MINIMUM)]);
    if capacity.is_none() && table.named(CAPACITY[0])?.is_none() {
        for column in table.free().filter(|&it| {
            has_limits(&table, it) && table.holds(it, |cell| parse_count(cell).is_ok())
        }) {
            let (shown, flag) = (table.shown(column), table.flag(CAPACITY[0], Some(column)));
            let cause =
                format!("the column {shown} is not used; if it limits the vehicles, add {flag}");
            warnings.push(table.header_fault(cause).to_string());
        }
    }

    let (mut places, mut sites) = (Places::default(), Vec::new());
    let mut first_rows = FxHashMap::default();
    for row in table.rows()? {
        columns.push(&table, row, &mut places)?;
        let id = table.text(row, columns.id);
        if let Some(first) = first_rows.insert(id, row) {
            let line = table.line(first);
            return Err(table.fault(row, format!("the site `{id}` is already on row {line}")));
        }
        let is_limited = |&column: &usize| !is_no_limit(table.text(row, column));
        let site = Site {
            is_facility: kind.map_or(Ok(false), |kind| is_facility(&table, row, kind))?,
            capacity: table.count(row, capacity.filter(is_limited))?,
            minimum: match minimum.and_then(|column| as_switch(table.text(row, column))) {
                Some(is_kept) => is_kept.into(),
                None => table.count(row, minimum)?.unwrap_or(0),
            },
        };
        if let Some(capacity) = site.capacity.filter(|&capacity| capacity < site.minimum) {
            let minimum = site.minimum;
            let cause = format!("`{id}` has a minimum of {minimum} but a capacity of {capacity}");
            return Err(table.fault(row, cause));
        }
        sites.push(site);
    }
    warnings.extend(table.take_warnings());
    Ok((places, sites))
}

/// A spreadsheet's error, such as `#N/A`, does not lift a limit.
fn is_no_limit(cell: &str) -> bool {
    NO_LIMIT.contains(&header_key(cell).as_str()) && !cell.starts_with(['#', '='])
}

fn as_switch(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "true" | "x" => Some(true),
        "no" | "n" | "false" => Some(false),
        _ => None,
    }
}

/// Whether a column's values could be limits. A formula without its value could be anything.
fn has_limits(table: &Table, column: usize) -> bool {
    let is_limit = |cell: &str| {
        parse_count(cell).is_ok_and(|it| it <= LARGEST_LIMIT)
            || as_switch(cell).is_some()
            || is_no_limit(cell)
    };
    table.holds(column, is_limit) || table.has_unsaved(column)
}

/// The column of a limit. One that is called a limit, but not clearly of vehicles, is asked about.
fn limit_column(table: &Table, field: Field, stems: &[&str]) -> Result<Option<usize>> {
    // As in `Turnout (min)`.
    let is_time = |column| {
        matches!(&table.words(column)[..], [_, .., last] if last == "min")
            && !table.says(column, OF_VEHICLES)
    };
    let is_limit = |column| {
        table.says(column, stems)
            && has_limits(table, column)
            && !is_time(column)
            && (field == MINIMUM || !table.holds(column, |cell| as_switch(cell).is_some()))
    };
    let is_clear = |column| {
        let is_known = |word: &String| {
            IDLE.contains(&word.as_str()) || has_stem(word, stems) || has_stem(word, OF_VEHICLES)
        };
        table.words(column).iter().all(is_known)
    };
    let found = table.find(field, |column| {
        table.says(column, stems) && is_clear(column) && table.holds(column, |_| true)
    })?;
    // A limit on vehicles also stands beside `capacity` where that counts beds.
    let is_open =
        |&column: &usize| is_limit(column) && (found.is_none() || table.says(column, OF_VEHICLES));
    let open: Vec<_> = table.free().filter(is_open).collect();
    match open.is_empty() || table.named(field[0])?.is_some() {
        true => Ok(found),
        false => Err(table.ask_between(field[0], &[found.as_slice(), &open].concat())),
    }
}

/// A list of stations often has a `type` of its own, such as "fire" or "volunteer".
fn kind_column(table: &Table) -> Result<Option<usize>> {
    let column = table.column(KIND)?;
    if let Some(column) = column.filter(|&it| !header_key(table.title(it)).ends_with("kind"))
        && let Some(row) = table
            .rows()?
            .find(|&row| is_facility(table, row, column).is_err())
    {
        let (title, text) = (table.title(column), table.text(row, column));
        let cause =
            format!("`{title}` is `{text}`, not `post` or `facility`, so the column is not used");
        table.warn(row, cause);
        return Ok(None);
    }
    Ok(column)
}

fn is_facility(table: &Table, row: usize, column: usize) -> Result<bool> {
    let text = table.text(row, column);
    match header_key(text).as_str() {
        "" | "post" | "streetpost" | "standby" => Ok(false),
        "facility" | "hospital" | "station" => Ok(true),
        _ => {
            let hint = suggestion(text, ["post", "facility"].into_iter());
            Err(table.cell_fault(row, column, format!("not `post` or `facility`{hint}")))
        }
    }
}
