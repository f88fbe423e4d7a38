//! A planner's own travel times: a list of pairs, or a matrix either way up.

use super::places::Places;
use crate::ems::geo::median;
use crate::ems::table::{
    Field, Index, LAT, LON, Naming, Source, Table, count_fields, header_key, listing, parse_number,
    units,
};
use crate::model::Result;

const SITE: Field = &[
    "site",
    "site_id",
    "station",
    "station_id",
    "facility",
    "origin",
    "origin_id",
    "from",
    "from_id",
];
const ZONE: Field = &[
    "demand",
    "demand_id",
    "zone",
    "zone_id",
    "destination",
    "destination_id",
    "to",
    "to_id",
];
const MINUTES: Field = &[
    "minutes",
    "travel_minutes",
    "mins",
    "min",
    "travel_time_min",
    "travel_time_minutes",
    "time_min",
    "duration_min",
    "travel_time",
    "total_minutes",
    "total_travel_time",
    "time",
    "duration",
];
/// What people write where there is no route.
const NO_ROUTE: &[&str] = &["", "na", "nan", "null", "none", "inf", "infinity"];

/// For each zone, the sites with a route to it and their minutes, by rising site.
pub(in crate::ems) type Routes = Vec<Vec<(u32, f64)>>;

pub(super) fn read(
    source: &Source,
    (naming, unit): (Naming, Option<f64>),
    sites: &Places,
    zones: &Places,
    warnings: &mut Vec<String>,
) -> Result<Routes> {
    let (site_index, zone_index) = (Index::new(sites.all_ids()), Index::new(zones.all_ids()));
    let is_named = !naming.titles.is_empty();
    let is_list = |cells: &[&str]| count_fields(cells, &[SITE, ZONE, MINUTES]) >= 2;
    let is_row_of_list = |cells: &[&str]| {
        let is_time = |cell: &&str| {
            parse_number(cell).is_some()
                && site_index.find(cell).or(zone_index.find(cell)).is_none()
        };
        cells.len() < 8
            && known(&site_index, cells) > 0
            && known(&zone_index, cells) > 0
            && cells.iter().any(is_time)
    };
    let table = Table::read_scored(source, naming, &|cells| match is_list(cells) {
        true => usize::MAX,
        // A row of small numbers may look like ids too, but only a header has a corner.
        // A row of a list has two ids and a time.
        false if is_named || is_row_of_list(cells) => 0,
        false => known(&site_index, cells)
            .max(known(&zone_index, cells))
            .min(cells.len() - 1),
    })?;
    table.check_widths()?;
    let header: Vec<_> = (0..table.width()).map(|it| table.title(it)).collect();
    let mut reader = Reader {
        table: &table,
        sites: site_index,
        zones: zone_index,
        entries: vec![Vec::new(); zones.count()],
        no_routes: None,
        unit,
    };
    let has_ids = known(&reader.sites, &header) + known(&reader.zones, &header) > 0;
    if is_list(&header) || is_named || !has_ids {
        reader.read_list()?;
    } else {
        reader.read_matrix(&header, sites.count(), zones.count())?;
    }
    if let Some((row, count)) = reader.no_routes {
        let cause = format!("pairs without a time are out of reach: {count}, the first here");
        table.warn(row, cause);
    }

    let mut routes = Routes::new();
    for (zone, mut entries) in std::mem::take(&mut reader.entries).into_iter().enumerate() {
        entries.sort_by_key(|entry| entry.site);
        let clashes =
            |pair: &&[Entry]| pair[0].site == pair[1].site && pair[0].minutes != pair[1].minutes;
        if let Some([first, second]) = entries.windows(2).find(clashes) {
            let (site, zone) = (&sites.ids[first.site as usize], &zones.ids[zone]);
            let line = table.line(first.row as usize);
            let cause = format!("row {line} already gives another time from `{site}` to `{zone}`");
            return Err(table.fault(second.row as usize, cause));
        }
        entries.dedup_by_key(|entry| entry.site);
        routes.push(entries.iter().map(|it| (it.site, it.minutes)).collect());
    }
    if reader.unit.is_none() {
        check_unit(&routes, sites, zones).map_err(|cause| table.file_fault(cause))?;
    }
    warnings.extend(table.take_warnings());
    warnings.extend(idle_sites(&routes, sites).map(|cause| table.file_fault(cause).to_string()));
    Ok(routes)
}

/// Refuses times without a unit that cannot be minutes.
fn check_unit(routes: &Routes, sites: &Places, zones: &Places) -> std::result::Result<(), String> {
    /// Straight-line speeds in km/h, and minutes from the nearest site, that no service has.
    const SPEEDS: std::ops::Range<f64> = 2.0..400.0;
    const NEAREST: f64 = 90.0;
    let (mut speeds, mut nearest) = (Vec::new(), Vec::new());
    for (zone, routes) in routes
        .iter()
        .enumerate()
        .step_by(routes.len().div_ceil(500))
    {
        // Far pairs are often given one long time, so only each zone's nearest site tells.
        let Some(&(site, minutes)) = routes.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
            continue;
        };
        nearest.push(minutes);
        let ends = zones
            .positions
            .get(zone)
            .zip(sites.positions.get(site as usize));
        let km = ends
            .map(|it| it.0.km_to(*it.1))
            .filter(|&km| km > 0.5 && minutes > 0.0);
        speeds.extend(km.map(|km| km / minutes * 60.0));
    }
    let sign = match (median(speeds), median(nearest)) {
        (Some(speed), _) if !SPEEDS.contains(&speed) => format!("mean a speed of {speed:.1} km/h"),
        (None, Some(minutes)) if minutes > NEAREST => {
            format!("put most zones {minutes:.0} minutes or more from any site")
        }
        _ if routes.iter().flatten().count() > 3
            && routes.iter().flatten().all(|it| it.1 < 1.0)
            && routes.iter().flatten().any(|it| it.1 > 0.0) =>
        {
            "are all under one".into()
        }
        _ => return Ok(()),
    };
    Err(format!(
        "as minutes, these times {sign}; give their unit with --travel-unit seconds, minutes or hours"
    ))
}

/// Names the sites without any time, as a table that was cut short leaves them.
fn idle_sites(routes: &Routes, sites: &Places) -> Option<String> {
    let mut has_route = vec![false; sites.count()];
    for &(site, _) in routes.iter().flatten() {
        has_route[site as usize] = true;
    }
    let idle = sites.all_ids().zip(has_route).filter(|site| !site.1);
    let idle = listing(idle.map(|site| site.0));
    (!idle.is_empty()).then(|| format!("there are no travel times from {idle}"))
}

fn known(index: &Index, cells: &[&str]) -> usize {
    cells.iter().filter(|id| index.find(id).is_some()).count()
}

#[derive(Clone)]
struct Entry {
    site: u32,
    row: u32,
    minutes: f64,
}

struct Reader<'a> {
    table: &'a Table,
    sites: Index<'a>,
    zones: Index<'a>,
    entries: Vec<Vec<Entry>>,
    /// The first row with a word in place of a time, and how many such cells there are.
    no_routes: Option<(usize, usize)>,
    /// The hours in one unit of the times, once that is known.
    unit: Option<f64>,
}

impl Reader<'_> {
    fn read_list(&mut self) -> Result<()> {
        let table = self.table;
        let unit = |column| units::hours_in(&table.words(column));
        let is_time = |column| {
            (unit(column).is_some() || table.says(column, &["time", "duration"]))
                && table.holds(column, |cell| parse_number(cell).is_some())
                && !table.says(column, &["km.", "mph.", "speed"])
        };
        let minutes = table
            .find(MINUTES, is_time)?
            .ok_or_else(|| table.missing(MINUTES))?;
        self.unit = self.unit.or(unit(minutes));
        let (site, zone) = (table.column(SITE)?, table.column(ZONE)?);
        let ids = |found: Option<usize>, field, index: &Index| {
            let has_ids = |it| table.holds(it, |cell| index.find(cell).is_some());
            match found {
                Some(column) => Ok(column),
                None => (table.find(field, has_ids)?).ok_or_else(|| table.missing(field)),
            }
        };
        let (site, zone) = (ids(site, SITE, &self.sites)?, ids(zone, ZONE, &self.zones)?);
        let mut pair = (0, 0);
        for row in table.rows()? {
            let find = |index: &Index, kind, column, last| {
                let id = table.filled(row, column)?;
                let unknown = || table.fault(row, index.unknown(kind, id));
                index.find_from(last, id).ok_or_else(unknown)
            };
            pair = (
                find(&self.sites, "site", site, pair.0)?,
                find(&self.zones, "zone", zone, pair.1)?,
            );
            self.add(pair, row, minutes)?;
        }
        Ok(())
    }

    /// Sites go down the side unless the ids fit better the other way.
    fn read_matrix(&mut self, header: &[&str], sites: usize, zones: usize) -> Result<()> {
        let table = self.table;
        let rows = table.rows()?;
        let cells = |column| rows.clone().map(move |row| table.text(row, column));
        let has_ids = |column| {
            let ids: Vec<_> = cells(column).collect();
            2 * known(&self.sites, &ids).max(known(&self.zones, &ids)) > ids.len()
        };
        let is_id = |title| self.sites.find(title).or(self.zones.find(title)).is_some();
        let corner = (0..header.len())
            .find(|&it| !is_id(header[it]) && has_ids(it))
            .unwrap_or(0);
        self.unit = self.unit.or(units::hours_in(&table.words(corner)));
        if self.unit.is_none()
            && table.says(
                corner,
                &["km.", "kilomet", "mile", "metre", "meter", "distance"],
            )
        {
            return Err(table.header_fault(format!(
                "`{}` speaks of distances, but the table must hold times",
                header[corner]
            )));
        }
        let side: Vec<_> = cells(corner).collect();
        let top = &[&header[..corner], &header[corner + 1..]].concat();
        let fit = |site_ids: &[&str], zone_ids: &[&str], kind: Field| {
            let found = known(&self.sites, site_ids) + known(&self.zones, zone_ids);
            let whole = (site_ids.len(), zone_ids.len()) == (sites, zones);
            (found, whole, count_fields(&[header[corner]], &[kind]))
        };
        let sites_down = fit(&side, top, SITE) >= fit(top, &side, ZONE);
        let (mut down, mut across) = ((&self.sites, "site"), (&self.zones, "zone"));
        if !sites_down {
            std::mem::swap(&mut down, &mut across);
        }

        let mut columns = Vec::new();
        for (column, &id) in header.iter().enumerate().filter(|it| it.0 != corner) {
            let has_times = || {
                count_fields(&[id], &[LAT, LON]) == 0
                    && cells(column).any(|it| parse_number(it).is_some())
            };
            match across.0.find(id) {
                Some(place) => columns.push((column, place)),
                None if !has_times() => {}
                None if id.is_empty() => {
                    let cause = format!("column {} has times but no {} id", column + 1, across.1);
                    return Err(table.header_fault(cause));
                }
                None => return Err(table.header_fault(across.0.unknown(across.1, id))),
            }
        }
        table.take_all(columns.iter().map(|it| it.0))?;
        table.pool_columns(columns.iter().map(|it| it.0).collect());
        let find = |(row, id): (usize, &str)| match down.0.find(id) {
            Some(place) => Ok((row, place)),
            None => Err(table.fault(row, down.0.unknown(down.1, id))),
        };
        let rows: Result<Vec<_>> = rows.zip(side).map(find).collect();
        for (row, first) in rows? {
            for &(column, second) in &columns {
                let pair = if sites_down {
                    (first, second)
                } else {
                    (second, first)
                };
                // A matrix has no other way to leave a pair out.
                if !table.text(row, column).is_empty() {
                    self.add(pair, row, column)?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, (site, zone): (usize, usize), row: usize, column: usize) -> Result<()> {
        match self.table.amount(row, column) {
            Ok(time) => self.entries[zone].push(Entry {
                site: site as u32,
                row: row as u32,
                minutes: self.unit.map_or(time, |unit| time / (units::MINUTE / unit)),
            }),
            Err(_) if NO_ROUTE.contains(&header_key(self.table.text(row, column)).as_str()) => {
                self.no_routes.get_or_insert((row, 0)).1 += 1;
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
