//! Finds a call log's columns from their headers and from what they hold.

use rustc_hash::FxHashSet;

use super::CallLog;
use super::when::When;
use crate::ems::geo::Position;
use crate::ems::table::{
    Crs, Field, LAT, LON, Locator, Table, count_fields, has_stem, header_key, parse_count,
};
use crate::model::Result;

pub(super) const ID: Field = &[
    "id",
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
/// Words of a header over where a call is, and over other positions.
const SCENE: &[&str] = &[
    "scene",
    "incident",
    "call.",
    "pickup",
    "intervention",
    "event",
    "einsatz",
];
const ELSEWHERE: &[&str] = &[
    "station",
    "base.",
    "unit",
    "vehic",
    "ambul",
    "hosp",
    "dest",
    "depot",
    "permanence",
    "wache",
    "home",
    "residen",
];
/// Words of a header over a number of calls, and words that add nothing to those.
const COUNTED: &[&str] = &[
    "calls.",
    "count.",
    "cnt.",
    "incidents.",
    "missions.",
    "runs.",
    "qty.",
    "quantity.",
    "anzahl.",
    "einsatze.",
    "aantal.",
    "nombre.",
];
const IDLE: &[&str] = &["of.", "no.", "nr.", "n.", "num", "total.", "ems."];
const NOT_CALLS: &[&str] = &[
    "unit", "vehic", "ambul", "patient", "alarm", "crew", "time", "min", "sec", "km.", "mile",
    "cost",
];

pub(super) struct Columns {
    pub when: When,
    pub position: Locator,
    /// The calls that each row stands for.
    pub count: Option<usize>,
    pub place: Option<usize>,
    /// What sort of call each row is.
    pub kind: Option<usize>,
}

/// How many cells of a row look like a call log's headers.
pub(super) fn header_score(cells: &[&str]) -> usize {
    let is_header = |cell: &&&str| {
        let key = header_key(cell);
        let words = ["time", "date", "location", "latitude", "longitude"];
        let is_usual =
            words.iter().any(|word| key.contains(word)) && !cell.contains(char::is_numeric);
        is_usual || count_fields(&[cell], &[LAT, LON, ID]) > 0
    };
    match cells.iter().filter(is_header).count() {
        // A note such as "Date exported" above the table must not win.
        1 if cells.len() < 2
            || cells
                .iter()
                .any(|it| it.contains([':', '(']) || it.contains(char::is_numeric)) =>
        {
            0
        }
        count => count,
    }
}

impl Columns {
    pub fn find(log: &CallLog, table: &Table) -> Result<Self> {
        table.rows()?;
        let crs = log.crs.as_deref().map(Crs::new).transpose();
        let crs = crs.map_err(crate::Error::Invalid)?;
        Ok(Self {
            when: When::find(log, table)?,
            position: position(table, crs.as_ref())?,
            count: count(table)?,
            place: table.named("place")?.unwrap_or_else(|| place(table)),
            kind: table.column(KIND).unwrap_or_default(),
        })
    }

    /// What each column used was taken for, and its header.
    pub fn describe(&self, table: &Table, id: Option<usize>) -> Vec<(&'static str, String)> {
        let title = |column| table.title(column).to_owned();
        let mut roles = self.when.describe(table);
        match self.position.columns {
            [lat, lon] if lat == lon => roles.push(("position", title(lat))),
            [lat, lon] => roles.extend([("lat", title(lat)), ("lon", title(lon))]),
        }
        let others = [("id", id), ("count", self.count), ("place", self.place)];
        roles.extend(others.iter().filter_map(|it| Some((it.0, title(it.1?)))));
        roles
    }
}

/// Calls are in many places, and stations and hospitals in few.
fn position(table: &Table, crs: Option<&Crs>) -> Result<Locator> {
    if let Some(named) = Locator::named(table, crs)? {
        return Ok(named);
    }
    let mut found = Locator::candidates(table, crs);
    let places = |locator: &Locator| {
        let positions = locator.sample(table).map(Position::bits);
        positions.collect::<FxHashSet<_>>().len()
    };
    let most = found.iter().map(places).max().unwrap_or(0);
    found.retain(|it| 3 * places(it) > most);
    let is_scene =
        |it: &Locator| table.says(it.columns[0], SCENE) && !table.says(it.columns[0], ELSEWHERE);
    let is_elsewhere = |it: &Locator| table.says(it.columns[0], ELSEWHERE);
    if found.iter().any(is_scene) {
        found.retain(|it| is_scene(it) || table.words(it.columns[0]).len() == 1);
    } else if !found.is_empty() && found.iter().all(is_elsewhere) {
        let question = "the positions seem not to be those of the calls, so they must be named";
        return Err(table.ask(question, found.iter().map(|it| it.choice(table))));
    }
    found.retain(|it| !is_elsewhere(it));
    Locator::only(table, found)
}

/// Whether a column holds small whole numbers that are not all 1.
pub(super) fn has_counts(table: &Table, column: usize) -> bool {
    let counts = || {
        table
            .values(column)
            .filter_map(|cell| parse_count(cell).ok())
    };
    let (all, distinct) = (counts().count(), counts().collect::<FxHashSet<_>>().len());
    let is_id = all >= 20 && 10 * distinct > 9 * all || counts().all(|it| it > 1000);
    table.holds(column, |cell| parse_count(cell).is_ok())
        && !is_id
        && (table.rows().into_iter().flatten())
            .any(|row| parse_count(table.text(row, column)).is_ok_and(|it| it != 1))
}

fn count(table: &Table) -> Result<Option<usize>> {
    if let Some(named) = table.named("count")? {
        return Ok(named);
    }
    let is_count = |&it: &usize| {
        (table.says(it, COUNTED) || table.title(it) == "n")
            && !table.says(it, NOT_CALLS)
            && (has_counts(table, it) || table.has_unsaved(it))
    };
    let is_clear = |column| {
        table
            .words(column)
            .iter()
            .all(|it| has_stem(it, COUNTED) || has_stem(it, IDLE))
    };
    match table.free().filter(is_count).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [column] if is_clear(column) => table.take(column).map(Some),
        ref columns => Err(ask_count(table, columns)),
    }
}

pub(super) fn ask_count(table: &Table, columns: &[usize]) -> crate::Error {
    let question = "a column may count the calls of each row";
    table.ask_which(question, "count", columns, "each row is one call")
}

fn place(table: &Table) -> Option<usize> {
    PLACE_WORDS.iter().find_map(|word| {
        table.free().find(|&column| {
            header_key(table.title(column)).starts_with(word)
                && table.holds(column, |cell| cell.starts_with(char::is_alphabetic))
        })
    })
}
