//! Made-up regions of any size: towns in a countryside, on a grid of zones.
//!
//! The area follows the number of sites and not the fleet, so one region can be
//! planned with an ample fleet and with a scarce one.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::Path;

use fastrand::Rng;

use super::calls::date_text;
use super::geo::KM_PER_DEGREE;
use super::scenario::MAX_FLEET;
use super::seal;
use super::words::significant;
use crate::formats::{io_error, write_atomically};
use crate::generate::check_size;
use crate::model::Result;

const MAX_ZONES: usize = 10_000_000;
const MAX_SITES: usize = 100_000;
const STANDARD_MINUTES: f64 = 8.0;
const SPEED_KMH: f64 = 30.0;
const SERVICE_MINUTES: f64 = 50.0;
/// The busy fraction in the busiest period.
const PEAK_BUSY: f64 = 0.4;
/// Of the grid's cells, the most populous one in this many becomes a zone.
const CELLS_A_ZONE: f64 = 1.5;
/// The latitude and longitude of the region's middle.
const CENTRE: (f64, f64) = (45.0, 10.0);

/// A log starts on 2025-03-01, in seconds since 1970.
const LOG_START: i64 = 1_740_787_200;
const MAX_LOG_DAYS: usize = 3660;

/// The size of a scenario to generate.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Shape {
    /// Demand zones.
    pub zones: usize,
    /// Candidate sites, a fifth of them facilities.
    pub sites: usize,
    /// Periods of the day.
    pub periods: usize,
    /// The fleet in every period; by default, enough to cover the area twice or so.
    pub vehicles: Option<u32>,
    /// The same shape and seed give the same files.
    pub seed: u64,
    /// Days of random calls to write as a raw log, `calls.csv`; 0 for none.
    pub log_days: u32,
}

/// A zone, in kilometres from the region's middle.
struct Cell {
    east: f64,
    north: f64,
    people: f64,
}

impl Shape {
    /// One period, and the default fleet.
    pub fn new(zones: usize, sites: usize) -> Self {
        Self {
            zones,
            sites,
            periods: 1,
            vehicles: None,
            seed: 0,
            log_days: 0,
        }
    }

    /// Writes `scenario.toml`, `demand.csv` and `sites.csv` into `folder`, which is
    /// made if need be.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for a size out of range,
    /// [`Error::Io`](crate::Error::Io) when writing fails.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let area = 80.0 + 3.0 * self.sites as f64;
        let vehicles = self.vehicles.unwrap_or((area / 20.0).ceil() as u32);
        for (name, size, most) in [
            ("zones", self.zones, MAX_ZONES),
            ("sites", self.sites, MAX_SITES),
            ("periods", self.periods, 24),
            ("vehicles", vehicles as usize, MAX_FLEET as usize),
            ("log days", self.log_days.max(1) as usize, MAX_LOG_DAYS),
        ] {
            check_size(name, size, most)?;
        }
        let tables =
            &["demand.csv", "sites.csv", "calls.csv"][..2 + usize::from(self.log_days > 0)];
        seal::check(folder, tables)?;
        std::fs::create_dir_all(folder).map_err(|source| io_error(folder, source))?;
        let mut random = Rng::with_seed(self.seed);
        let (cells, cell_km) = self.settle(area, &mut random);
        write_atomically(&folder.join("sites.csv"), |out| {
            self.write_sites(out, &cells, cell_km, vehicles, &mut random)
        })?;
        let rates = self.rates(&cells, vehicles, &mut random);
        write_atomically(&folder.join("demand.csv"), |out| {
            self.write_demand(out, &cells, &rates)
        })?;
        if self.log_days > 0 {
            write_atomically(&folder.join("calls.csv"), |out| {
                self.write_log(out, &cells, cell_km, &rates, &mut random)
            })?;
        }
        let Self {
            zones,
            sites,
            periods,
            seed,
            ..
        } = self;
        let mut scenario = format!(
            "# Made up by: perron generate ems --zones {zones} --sites {sites} \
             --periods {periods} --vehicles {vehicles} --seed {seed}\n\
             demand = \"demand.csv\"\n\
             sites = \"sites.csv\"\n\
             vehicles = {vehicles}\n\
             standard_minutes = {STANDARD_MINUTES}\n\
             speed_kmh = {SPEED_KMH}\n\
             service_minutes = {SERVICE_MINUTES}\n\
             reliability = 0.95\n\
             max_facilities = {}\n",
            self.facility_count().div_ceil(2)
        );
        seal::sign(&mut scenario, folder, tables)?;
        write_atomically(&folder.join(seal::SCENARIO), |out| {
            out.write_all(scenario.as_bytes())
        })
    }

    fn facility_count(&self) -> usize {
        self.sites.div_ceil(5)
    }

    /// The zones, row by row, and the side of one.
    fn settle(&self, area: f64, random: &mut Rng) -> (Vec<Cell>, f64) {
        let across = (self.zones as f64 * CELLS_A_ZONE).sqrt().ceil() as usize;
        let side = (area * CELLS_A_ZONE).sqrt();
        let cell_km = side / across as f64;
        let place = |step: usize| (step as f64 + 0.5) * cell_km - side / 2.0;
        let mut cells: Vec<_> = (0..across * across)
            .map(|cell| {
                let (east, north) = (place(cell % across), place(cell / across));
                // The countryside thins out towards the corners.
                let people = 0.02 * (-8.0 * (east.powi(2) + north.powi(2)) / side.powi(2)).exp();
                Cell {
                    east,
                    north,
                    people,
                }
            })
            .collect();
        for town in 0..4 + (area / 60.0) as usize {
            let mut somewhere = || {
                if town == 0 {
                    0.0
                } else {
                    (random.f64() - 0.5) * side * 0.85
                }
            };
            let (east, north) = (somewhere(), somewhere());
            let size = if town == 0 { 1.0 } else { random.f64().powi(2) };
            let radius = 0.7 + 1.6 * size;
            let steps = |centre: f64| {
                let step = |km: f64| ((km + side / 2.0) / cell_km) as usize;
                step(centre - 4.0 * radius)..(step(centre + 4.0 * radius) + 1).min(across)
            };
            for row in steps(north) {
                for cell in &mut cells[row * across..][steps(east)] {
                    let distance = (cell.east - east).hypot(cell.north - north) / radius;
                    cell.people += (0.3 + size) * (-distance * distance / 2.0).exp();
                }
            }
        }
        for cell in &mut cells {
            cell.people *= 0.75 + 0.5 * random.f64();
        }
        cells.sort_by(|a, b| b.people.total_cmp(&a.people));
        cells.truncate(self.zones);
        cells.sort_by(|a, b| a.north.total_cmp(&b.north).then(a.east.total_cmp(&b.east)));
        (cells, cell_km)
    }

    /// Sites favour populous zones, and share one only when all have a site.
    fn write_sites(
        &self,
        out: &mut dyn Write,
        cells: &[Cell],
        cell_km: f64,
        vehicles: u32,
        random: &mut Rng,
    ) -> std::io::Result<()> {
        let mut wait = |cell: &Cell| -(1.0 - random.f64()).ln() / cell.people.powf(0.3);
        let mut order: Vec<_> = cells.iter().map(|cell| (cell, wait(cell))).collect();
        order.sort_by(|a, b| a.1.total_cmp(&b.1));
        let least_capacity = vehicles.div_ceil(self.sites as u32).max(2);
        writeln!(out, "id,lat,lon,kind,capacity")?;
        for (site, (cell, _)) in order.iter().cycle().take(self.sites).enumerate() {
            let mut nearby = |km: f64| km + (random.f64() - 0.5) * cell_km * 0.6;
            let position = position(nearby(cell.east), nearby(cell.north));
            let capacity = least_capacity + random.u32(0..3);
            match site.checked_sub(self.facility_count()) {
                None => writeln!(out, "station{},{position},facility,{capacity}", site + 1)?,
                Some(post) => writeln!(out, "post{},{position},post,", post + 1)?,
            }
        }
        Ok(())
    }

    fn first_hour(&self, period: usize) -> f64 {
        24.0 * period as f64 / self.periods as f64
    }

    /// Calls an hour, by period and zone. They peak in the early afternoon, when they
    /// also gather in the towns.
    fn rates(&self, cells: &[Cell], vehicles: u32, random: &mut Rng) -> Vec<Vec<f64>> {
        let daytime = |period| {
            let middle = (self.first_hour(period) + self.first_hour(period + 1)) / 2.0;
            (TAU * (middle - 14.0) / 24.0).cos()
        };
        let peak = (0..self.periods).map(daytime).fold(-1.0, f64::max);
        let peak_calls = PEAK_BUSY * f64::from(vehicles) * 60.0 / SERVICE_MINUTES;
        let rates = |period| {
            let gathering = 1.0 + 0.2 * daytime(period);
            let weight = |cell: &Cell| cell.people.powf(gathering) * (0.85 + 0.3 * random.f64());
            let weights: Vec<_> = cells.iter().map(weight).collect();
            let calls = peak_calls * (3.0 + daytime(period)) / (3.0 + peak);
            let rate = calls / weights.iter().sum::<f64>();
            weights.iter().map(|weight| rate * weight).collect()
        };
        (0..self.periods).map(rates).collect()
    }

    fn write_demand(
        &self,
        out: &mut dyn Write,
        cells: &[Cell],
        rates: &[Vec<f64>],
    ) -> std::io::Result<()> {
        writeln!(out, "id,lat,lon,period,calls_per_hour")?;
        for (period, rates) in rates.iter().enumerate() {
            let (from, to) = (self.first_hour(period), self.first_hour(period + 1));
            let name = match self.periods {
                1 => "all".into(),
                count if 24 % count == 0 => format!("{from:02}h-{to:02}h"),
                _ => format!("period{}", period + 1),
            };
            for (zone, (cell, &rate)) in cells.iter().zip(rates).enumerate() {
                let (position, calls) = (position(cell.east, cell.north), significant(rate));
                writeln!(out, "z{},{position},{name},{calls}", zone + 1)?;
            }
        }
        Ok(())
    }

    fn write_log(
        &self,
        out: &mut dyn Write,
        cells: &[Cell],
        cell_km: f64,
        rates: &[Vec<f64>],
        random: &mut Rng,
    ) -> std::io::Result<()> {
        writeln!(out, "received,latitude,longitude")?;
        for (day, period) in
            (0..self.log_days).flat_map(|day| (0..self.periods).map(move |it| (day, it)))
        {
            let mut hourly = 0.0;
            let running_sum: Vec<_> = (rates[period].iter())
                .map(|rate| {
                    hourly += rate;
                    hourly
                })
                .collect();
            let mut hour = self.first_hour(period);
            loop {
                hour -= (1.0 - random.f64()).ln() / hourly;
                if hour >= self.first_hour(period + 1) {
                    break;
                }
                let draw = random.f64() * hourly;
                let cell = &cells[running_sum.partition_point(|&sum| sum < draw)];
                let mut within = |km: f64| km + (random.f64() - 0.5) * cell_km;
                let position = position(within(cell.east), within(cell.north));
                let (date, minute) = (
                    date_text(LOG_START + i64::from(day) * 86_400),
                    (hour * 60.0) as u32,
                );
                writeln!(
                    out,
                    "{date} {:02}:{:02},{position}",
                    minute / 60,
                    minute % 60
                )?;
            }
        }
        Ok(())
    }
}

fn position(east: f64, north: f64) -> String {
    let lat = CENTRE.0 + north / KM_PER_DEGREE;
    let lon = CENTRE.1 + east / (KM_PER_DEGREE * CENTRE.0.to_radians().cos());
    format!("{lat:.5},{lon:.5}")
}
