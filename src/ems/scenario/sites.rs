//! The table of candidate sites.

use rustc_hash::FxHashMap;

use super::places::{LAT, LON, NAME, PlaceColumns, Places};
use crate::ems::table::{Field, Source, Table, header_key, suggestion};
use crate::model::Result;

const ID: Field = &[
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

/// Headers by which people mark the sites that must stay in use.
const FIXED: Field = &["fixed", "keep", "mandatory", "must_open", "predefined"];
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
    needs_positions: bool,
    warnings: &mut Vec<String>,
) -> Result<(Places, Vec<Site>)> {
    let table = Table::read(source, &[ID, NAME, LAT, LON, KIND, CAPACITY, MINIMUM])?;
    let columns = PlaceColumns::find(&table, ID, needs_positions)?;
    let (kind, capacity) = (kind_column(&table)?, table.column(CAPACITY)?);
    let minimum = table.column(MINIMUM)?;
    if let Some(column) = table.column(FIXED)?.filter(|_| minimum.is_none()) {
        let title = table.title(column);
        let cause = format!(
            "the column `{title}` is not used; to keep a site staffed, give it a `minimum`"
        );
        warnings.push(table.header_fault(cause).to_string());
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
        let is_limited =
            |&column: &usize| !NO_LIMIT.contains(&header_key(table.text(row, column)).as_str());
        let site = Site {
            is_facility: kind.map_or(Ok(false), |kind| is_facility(&table, row, kind))?,
            capacity: table.count(row, capacity.filter(is_limited))?,
            minimum: table.count(row, minimum)?.unwrap_or(0),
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
