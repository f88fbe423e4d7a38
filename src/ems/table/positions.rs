//! Where a table keeps its positions: in two columns or in one, in degrees or on a map grid.

use std::sync::Arc;

use proj4rs::Proj;

use super::{Field, Table, has_stem, parse_degrees};
use crate::ems::geo::Position;
use crate::model::{Error, Result};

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
/// The fields by which a user can name them. The last three are one column with both.
pub(in crate::ems) const POSITION_FIELDS: [&str; 5] =
    ["lat", "lon", "position", "lat_lon", "lon_lat"];

const NORTH: &[&str] = &[
    "lat.", "latitud", "y.", "ycoord", "northing", "breit", "breedte",
];
const EAST: &[&str] = &[
    "lon.", "lng.", "long.", "longitud", "x.", "xcoord", "easting", "lange", "lengte",
];
const COMPASS: [[char; 2]; 2] = [['N', 'S'], ['E', 'W']];

/// A map grid, with the text that names it.
#[derive(Clone, Debug)]
pub(in crate::ems) struct Crs(pub String, Arc<[Proj; 2]>);

impl Crs {
    /// From an EPSG code or a PROJ string.
    pub fn new(text: &str) -> std::result::Result<Self, String> {
        let code = text.trim().to_uppercase();
        let own = match code.trim_start_matches("EPSG:").parse() {
            Ok(code) => Proj::from_epsg_code(code),
            Err(_) => Proj::from_user_string(text),
        };
        let both = own.and_then(|own| Ok([own, Proj::from_epsg_code(4326)?]));
        let refusal = |error| {
            format!("`{text}` is no map grid that is known ({error}); give one such as EPSG:27700")
        };
        Ok(Self(text.into(), both.map_err(refusal)?.into()))
    }

    fn position(&self, written: Position) -> Option<Position> {
        let mut point = (written.lon, written.lat);
        proj4rs::transform::transform(&self.1[0], &self.1[1], &mut point).ok()?;
        Some(Position {
            lat: point.1.to_degrees(),
            lon: point.0.to_degrees(),
        })
    }
}

/// One reading of a table's positions.
#[derive(Clone, Debug)]
pub(in crate::ems) struct Locator {
    /// The columns of the latitude and the longitude, which may be the same.
    pub columns: [usize; 2],
    /// Within one column.
    is_lon_first: bool,
    crs: Option<Crs>,
}

impl Locator {
    pub fn apart(lat: usize, lon: usize, crs: Option<&Crs>) -> Self {
        Self {
            columns: [lat, lon],
            is_lon_first: false,
            crs: crs.cloned(),
        }
    }

    fn together(column: usize, is_lon_first: bool, crs: Option<&Crs>) -> Self {
        Self {
            is_lon_first,
            ..Self::apart(column, column, crs)
        }
    }

    /// What the user has named, if anything.
    pub fn named(table: &Table, crs: Option<&Crs>) -> Result<Option<Self>> {
        let [lat, lon, both, lat_first, lon_first] = POSITION_FIELDS.map(|it| table.named(it));
        let (lat, lon) = (lat?.flatten(), lon?.flatten());
        if lat.or(lon).is_some() {
            if let (Some(lat), Some(lon)) = (lat, lon) {
                return Ok(Some(Self::apart(lat, lon, crs)));
            }
            let fits = |it: &Self| lat == Some(it.columns[0]) || lon == Some(it.columns[1]);
            let found = Self::candidates(table, crs).into_iter().find(fits);
            let missing = || table.missing(if lat.is_some() { LON } else { LAT });
            return found.map(Some).ok_or_else(missing);
        }
        Ok(
            match (both?.flatten(), lat_first?.flatten(), lon_first?.flatten()) {
                (_, Some(column), _) => Some(Self::together(column, false, crs)),
                (_, _, Some(column)) => Some(Self::together(column, true, crs)),
                (Some(column), ..) => Some(Self::only(table, Self::orders(table, column, crs))?),
                _ => None,
            },
        )
    }

    /// Every reading that the headers and values allow. Where some give degrees, only those.
    pub fn candidates(table: &Table, crs: Option<&Crs>) -> Vec<Self> {
        let columns = || 0..table.width();
        let axis = |field: Field, [own, other]: [&[&str]; 2], compass| -> Vec<_> {
            let is_named = |&it: &usize| {
                // As in `SCENELAT`.
                let ends_so = field[..3].iter().any(|name| table.keys[it].ends_with(name));
                (table.says(it, own) || ends_so) && !table.says(it, other)
            };
            let has_numbers = |&it: &usize| {
                let is_number = |cell: &&str| parse_degrees(cell, compass).is_some();
                5 * table.values(it).filter(is_number).count() > table.values(it).count()
            };
            columns().filter(is_named).filter(has_numbers).collect()
        };
        let north = axis(LAT, [NORTH, EAST], COMPASS[0]);
        let east = axis(LON, [EAST, NORTH], COMPASS[1]);
        let nearest = |others: &[usize], own: usize, stems: [&[&str]; 2]| {
            let rest = |column, stems: &[&str]| {
                let mut words = table.words(column);
                words.retain(|word| !has_stem(word, stems));
                words
            };
            let is_short = |column| {
                table.says(
                    column,
                    &["x.", "y.", "xcoord", "ycoord", "easting", "northing"],
                )
            };
            let distance = |&other: &usize| {
                (
                    is_short(own) != is_short(other),
                    rest(own, stems[0]) != rest(other, stems[1]),
                    own.abs_diff(other),
                )
            };
            others.iter().copied().min_by_key(distance)
        };
        let pair = |&lat: &usize| Some(Self::apart(lat, nearest(&east, lat, [NORTH, EAST])?, crs));
        let has_pairs = |&column: &usize| {
            let is_pair = |cell: &str| {
                split_pair(cell).is_some_and(|it| {
                    it.is_marked || it.parts.iter().all(|part| part.contains(['.', ',']))
                })
            };
            table.holds(column, |cell| {
                is_pair(cell) && read_pair(cell, false).or(read_pair(cell, true)).is_some()
            })
        };
        let together = columns()
            .filter(has_pairs)
            .flat_map(|it| Self::orders(table, it, crs));
        let mut all: Vec<_> = north.iter().filter_map(pair).chain(together).collect();
        if all.iter().any(|it| it.is_on_earth(table)) {
            all.retain(|it| it.is_on_earth(table));
        }
        all
    }

    /// The orders that a column of pairs may be in. People write the latitude first, and
    /// programs that use square brackets may do either.
    fn orders(table: &Table, column: usize, crs: Option<&Crs>) -> Vec<Self> {
        let reading = |is_lon_first| Self::together(column, is_lon_first, crs);
        let words = table.words(column);
        let place_of = |stems: &[&str]| words.iter().position(|word| has_stem(word, stems));
        let key = table.keys[column].as_str();
        if table.holds(column, |cell| {
            split_pair(cell).is_some_and(|it| it.is_marked)
        }) {
            vec![reading(true)]
        } else if let Some((north, east)) = place_of(NORTH).zip(place_of(EAST)) {
            vec![reading(east < north)]
        } else if ["lonlat", "lnglat", "longlat", "xy"]
            .iter()
            .any(|it| key.contains(it))
        {
            vec![reading(true)]
        } else if key.contains("latl") {
            vec![reading(false)]
        } else if !Self::together(column, false, None).is_on_earth(table) {
            vec![reading(true)]
        } else if (table.holds(column, |cell| cell.starts_with('['))
            || table.says(column, &["geom", "point", "shape"]))
            && reading(true).is_on_earth(table)
        {
            vec![reading(false), reading(true)]
        } else {
            vec![reading(false)]
        }
    }

    /// The first of the readings if all agree, and else the question of which is meant.
    pub fn only(table: &Table, mut readings: Vec<Self>) -> Result<Self> {
        let Some(first) = readings.first() else {
            return Err(Self::missing(table));
        };
        if !readings.iter().all(|it| it.agrees_with(first, table)) {
            let readings = readings.iter().map(|it| it.choice(table));
            return Err(table.ask("the positions can be read in more than one way", readings));
        }
        table.take_all(first.columns)?;
        Ok(readings.swap_remove(0))
    }

    pub fn missing(table: &Table) -> Error {
        let [lat, lon, both] =
            ["lat", "lon", "position"].map(|it| table.flag(it, None).replace("none", "HEADER"));
        table.header_fault(format!(
            "no column seems to hold the positions; name them with {lat} and {lon}, or {both}. \
             The header has {}",
            table.contents()
        ))
    }

    /// What it reads, and the flags that choose it.
    pub fn choice(&self, table: &Table) -> (String, String) {
        let [lat, lon] = self.columns;
        let shown = table.shown(lat);
        let flag = |field| table.flag(field, Some(lat));
        match (lat == lon, self.is_lon_first) {
            (false, _) => (
                format!("{shown} and {}", table.shown(lon)),
                format!("{} {}", flag("lat"), table.flag("lon", Some(lon))),
            ),
            (true, false) => (format!("{shown}, latitude first"), flag("lat_lon")),
            (true, true) => (format!("{shown}, longitude first"), flag("lon_lat")),
        }
    }

    fn agrees_with(&self, other: &Self, table: &Table) -> bool {
        const SAME_PLACE_KM: f64 = 0.5;
        let both = |row| {
            Some(
                self.position(table, row)?
                    .km_to(other.position(table, row)?),
            )
        };
        let distances: Vec<_> = table.sample().filter_map(both).collect();
        10 * distances.iter().filter(|&&km| km > SAME_PLACE_KM).count() <= distances.len()
    }

    /// Whether most of its positions are.
    pub fn is_on_earth(&self, table: &Table) -> bool {
        let positions: Vec<_> = self.sample(table).collect();
        2 * positions.iter().filter(|it| it.is_on_earth()).count() > positions.len()
    }

    /// The positions that can be read in the table's sample of rows.
    pub fn sample(&self, table: &Table) -> impl Iterator<Item = Position> {
        table.sample().filter_map(|row| self.position(table, row))
    }

    /// The position of a row, which may not be on earth. Numbers that fit degrees are degrees,
    /// so that one grid can be given for tables of both kinds.
    #[inline]
    pub fn position(&self, table: &Table, row: usize) -> Option<Position> {
        let [lat, lon] = self.columns.map(|column| table.text(row, column));
        let written = match self.columns[0] == self.columns[1] {
            true => read_pair(lat, self.is_lon_first)?,
            false => read(lat, lon)?,
        };
        let is_on_grid = |_: &&Crs| written.lat.abs().max(written.lon.abs()) > 180.0;
        let projected = self
            .crs
            .as_ref()
            .filter(is_on_grid)
            .and_then(|it| it.position(written));
        Some(projected.unwrap_or(written))
    }

    /// Says why a row has no position on earth.
    pub fn fault(&self, table: &Table, row: usize) -> Error {
        let [lat, lon] = self.columns;
        let Some(at) = self.position(table, row) else {
            let is_read = lat != lon && parse_degrees(table.text(row, lat), COMPASS[0]).is_some();
            let column = if is_read { lon } else { lat };
            let why = if lat == lon {
                "which is not a position"
            } else {
                "which is not a number of degrees"
            };
            return table
                .filled(row, column)
                .err()
                .unwrap_or_else(|| table.cell_fault(row, column, why));
        };
        let (column, range) = match at.lat.abs() > 90.0 {
            true => (lat, "a latitude lies between -90 and 90"),
            false => (lon, "a longitude lies between -180 and 180"),
        };
        let hint = match at.swapped().is_on_earth() {
            true => "latitude and longitude look swapped",
            false => "if positions are not in degrees but on a map grid, name it with --crs",
        };
        table.cell_fault(row, column, format!("but {range}; {hint}"))
    }
}

#[inline]
fn read(lat: &str, lon: &str) -> Option<Position> {
    Some(Position {
        lat: parse_degrees(lat, COMPASS[0])?,
        lon: parse_degrees(lon, COMPASS[1])?,
    })
}

struct Pair<'a> {
    parts: [&'a str; 2],
    /// As WKT, GeoJSON and R's `c(x, y)` are, whose longitude always comes first.
    is_marked: bool,
}

/// `(a, b)`, `a; b`, `a b`, `POINT (a b)` or a GeoJSON point. Text before brackets is passed over.
fn split_pair(text: &str) -> Option<Pair<'_>> {
    let (before, inner) = match text.rsplit_once(['(', '[']) {
        Some((before, rest)) => (before, rest.split([')', ']']).next()?),
        None => ("", text),
    };
    let is_marked = before.trim_end().to_lowercase().ends_with("point")
        || before.starts_with('{')
        || before == "c";
    let (first, second) = [";", ", ", " ", ","]
        .iter()
        .find_map(|it| inner.trim().split_once(it))?;
    Some(Pair {
        parts: [first.trim(), second.trim()],
        is_marked,
    })
}

fn read_pair(text: &str, is_lon_first: bool) -> Option<Position> {
    let pair = split_pair(text)?;
    let [a, b] = pair.parts;
    if is_lon_first || pair.is_marked {
        read(b, a)
    } else {
        read(a, b)
    }
}
