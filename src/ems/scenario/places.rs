//! What the tables of sites, zones and hospitals share: ids, names and positions.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ems::geo::Position;
use crate::ems::table::{Crs, Field, LAT, LON, Locator, Naming, Source, Table, is_blank};
use crate::model::Result;

pub(super) const NAME: Field = &["name", "site_name", "station_name", "zone_name", "label"];
pub(in crate::ems) const PERIOD: Field = &["period", "shift", "time_period", "time_of_day", "slot"];

/// The ids, names and positions of the sites or of the zones.
#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct Places {
    pub ids: Vec<Box<str>>,
    /// Empty without a `name` column.
    names: Vec<Box<str>>,
    /// Empty when the table has none.
    pub positions: Vec<Position>,
}

/// One place's rows may differ by this much, as rounding makes them.
const SAME_PLACE_KM: f64 = 0.02;

/// The ids and positions of any table, in which a place may have several rows.
pub(super) fn read(
    source: &Source,
    id: Field,
    naming: Naming,
    reading: &Reading,
    warnings: &mut Vec<String>,
) -> Result<Places> {
    let table = Table::read(source, &[id, NAME, LAT, LON], naming)?;
    let are_repeats = table.column(PERIOD).is_ok_and(|it| it.is_some());
    let columns = PlaceColumns::find(&table, id, are_repeats, reading)?;
    let (mut places, mut first_rows) = (Places::default(), FxHashMap::default());
    for row in table.rows()? {
        match *first_rows
            .entry(table.filled(row, columns.id)?)
            .or_insert(row)
        {
            first if first == row => columns.push(&table, row, &mut places)?,
            first => columns.check_same_place(&table, [first, row], "place")?,
        }
    }
    warnings.extend(table.take_warnings());
    Ok(places)
}

impl Places {
    pub(super) fn unnamed(positions: Vec<Position>) -> Self {
        Self {
            ids: vec![Box::default(); positions.len()],
            names: Vec::new(),
            positions,
        }
    }

    pub(super) fn push(&mut self, id: &str, at: Position) {
        self.ids.push(id.into());
        self.positions.push(at);
    }

    pub fn count(&self) -> usize {
        self.ids.len()
    }

    pub fn all_ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(AsRef::as_ref)
    }

    pub fn name(&self, place: usize) -> Option<&str> {
        let name = self.names.get(place).map(AsRef::as_ref);
        name.filter(|name: &&str| !name.is_empty())
    }

    /// The name, else the id.
    pub fn label(&self, place: usize) -> &str {
        self.name(place).unwrap_or(&self.ids[place])
    }
}

/// Where a table keeps its [`Places`].
pub(super) struct PlaceColumns {
    pub id: usize,
    name: Option<usize>,
    locator: Option<Locator>,
}

impl PlaceColumns {
    /// No two rows have one id, unless there `are_repeats`.
    pub fn find(table: &Table, id: Field, are_repeats: bool, reading: &Reading) -> Result<Self> {
        let locator = locator(table, reading)?;
        let is_key = |&column: &usize| {
            let mut seen = FxHashSet::default();
            let mut cells = table.sample().map(|row| table.text(row, column));
            cells.all(|cell| !is_blank(cell) && (seen.insert(cell) || are_repeats))
        };
        let first_with = |stems| table.free().find(|it| table.says(*it, stems) && is_key(it));
        let name = match table.column(NAME)? {
            None if table.named(NAME[0])?.is_none() => {
                first_with(&["name.", "naam.", "nom.", "nome.", "nombre."])
            }
            name => name,
        };
        // Any key will do, as other tables that use another are refused.
        let id = (table.column(id)?)
            .or_else(|| name.filter(is_key))
            .or_else(|| {
                first_with(&[
                    "id.", "code.", "no.", "nr.", "num", "station", "site", "zone", "facility",
                ])
            })
            .or(name)
            .or_else(|| {
                table.free().find(|it| {
                    table.holds(*it, |cell| cell.contains(char::is_alphabetic))
                        && is_key(it)
                        && !are_repeats
                })
            })
            .ok_or_else(|| table.missing(id))?;
        Ok(Self {
            id: table.take(id)?,
            name: name
                .filter(|&name| name != id)
                .map(|it| table.take(it))
                .transpose()?,
            locator,
        })
    }

    pub fn position(&self, table: &Table, row: usize) -> Result<Option<Position>> {
        let of_row = |locator: &Locator| {
            let position = locator.position(table, row).filter(|it| it.is_on_earth());
            position.ok_or_else(|| locator.fault(table, row))
        };
        self.locator.as_ref().map(of_row).transpose()
    }

    /// Refuses a later row that puts the `kind` of place of an earlier one elsewhere.
    pub fn check_same_place(
        &self,
        table: &Table,
        [first, row]: [usize; 2],
        kind: &str,
    ) -> Result<()> {
        match self.position(table, first)?.zip(self.position(table, row)?) {
            Some((one, other)) if one.km_to(other) > SAME_PLACE_KM => {
                let (id, line) = (table.text(row, self.id), table.line(first));
                Err(table.fault(
                    row,
                    format!("the {kind} `{id}` has another position on row {line}"),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Adds the place on `row`.
    pub fn push(&self, table: &Table, row: usize, places: &mut Places) -> Result<()> {
        places.ids.push(table.filled(row, self.id)?.into());
        (places.names).extend(self.name.map(|name| table.text(row, name).into()));
        places.positions.extend(self.position(table, row)?);
        Ok(())
    }
}

/// What holds for the reading of both tables of places.
pub(super) struct Reading<'a> {
    pub needs_positions: bool,
    pub crs: Option<&'a Crs>,
}

fn locator(table: &Table, reading: &Reading) -> Result<Option<Locator>> {
    let crs = reading.crs;
    if let Some(named) = Locator::named(table, crs)? {
        return Ok(Some(named));
    }
    let (lat, lon, rows) = (table.column(LAT)?, table.column(LON)?, table.rows()?);
    let is_used = |column: usize| rows.clone().any(|row| !table.text(row, column).is_empty());
    let usual = lat.zip(lon).filter(|it| is_used(it.0) || is_used(it.1));
    let usual = usual.map(|(lat, lon)| Locator::apart(lat, lon, crs));
    if usual.as_ref().is_some_and(|it| it.is_on_earth(table)) {
        return Ok(usual);
    }
    let mut found = Locator::candidates(table, crs);
    if !reading.needs_positions && usual.is_none() {
        // Only the map would use them, so they must not stand in the way of a plan.
        let is_whole = |it: &Locator| {
            rows.clone()
                .all(|row| it.position(table, row).is_some_and(Position::is_on_earth))
        };
        return Ok(Locator::only(table, found).ok().filter(is_whole));
    }
    found.extend(usual.filter(|_| found.is_empty()));
    Locator::only(table, found).map(Some)
}
