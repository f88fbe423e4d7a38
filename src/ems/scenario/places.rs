//! What the sites and demand tables share: ids, names and positions.

use crate::ems::geo::Position;
use crate::ems::table::{Field, Table, parse_degrees};
use crate::model::Result;

pub(in crate::ems) const LAT: Field = &["lat", "latitude", "lat_dd", "latitud", "latitudine", "y"];
pub(in crate::ems) const LON: Field = &[
    "lon",
    "longitude",
    "lng",
    "long",
    "lon_dd",
    "longitud",
    "longitudine",
    "x",
];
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

impl Places {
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
    position: Option<(usize, usize)>,
}

impl PlaceColumns {
    pub fn find(table: &Table, id: Field, needs_positions: bool) -> Result<Self> {
        let name = table.column(NAME)?;
        let id = match (table.column(id)?, name) {
            (None, Some(name)) => name,
            _ => table.require(id)?,
        };
        let is_used = |column| -> Result<bool> {
            let Some(column) = column else {
                return Ok(false);
            };
            Ok(table.rows()?.any(|row| !table.text(row, column).is_empty()))
        };
        let wanted =
            needs_positions || is_used(table.column(LAT)?)? || is_used(table.column(LON)?)?;
        Ok(Self {
            id,
            name: name.filter(|&name| name != id),
            position: match wanted {
                true => Some((table.require(LAT)?, table.require(LON)?)),
                false => None,
            },
        })
    }

    pub fn position(&self, table: &Table, row: usize) -> Result<Option<Position>> {
        let Some((lat, lon)) = self.position else {
            return Ok(None);
        };
        let degrees = |column, compass| {
            parse_degrees(table.filled(row, column)?, compass).ok_or_else(|| {
                table.cell_fault(row, column, "which is not a number of decimal degrees")
            })
        };
        let position = Position {
            lat: degrees(lat, ['N', 'S'])?,
            lon: degrees(lon, ['E', 'W'])?,
        };
        if position.is_on_earth() {
            return Ok(Some(position));
        }
        let (column, range) = match position.lat.abs() > 90.0 {
            true => (lat, "a latitude lies between -90 and 90"),
            false => (lon, "a longitude lies between -180 and 180"),
        };
        let hint = match position.swapped().is_on_earth() {
            true => "latitude and longitude look swapped",
            false => "positions must be in degrees (WGS 84), not on a map grid",
        };
        Err(table.cell_fault(row, column, format!("but {range}; {hint}")))
    }

    /// Adds the place on `row`.
    pub fn push(&self, table: &Table, row: usize, places: &mut Places) -> Result<()> {
        places.ids.push(table.filled(row, self.id)?.into());
        (places.names).extend(self.name.map(|name| table.text(row, name).into()));
        places.positions.extend(self.position(table, row)?);
        Ok(())
    }
}
