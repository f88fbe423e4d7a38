//! The flags that `plan`, `evaluate`, `frontier` and `fit` share: a scenario's keys, and
//! the files to write.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::ems::{Plan, Report, Scenario, Settings};
use crate::{Error, Result};
use clap::Args;
use etcetera::BaseStrategy;

use crate::cli::solving::{Session, SolveFlags};
use crate::cli::{console, saving};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
const DEFAULT_GAP: f64 = 1e-4;

pub fn start(flags: SolveFlags) -> Result<Session> {
    flags.with_defaults(DEFAULT_TIME_LIMIT, DEFAULT_GAP).start()
}

/// Every key but `vehicles`, which each command reads in its own way.
#[derive(Debug, Args)]
#[command(next_help_heading = "Scenario (each overrides the file's key)")]
pub struct ScenarioFlags {
    /// Table of zones: id, lat, lon, calls_per_hour; optional period, priority, district, required, name
    #[arg(long, value_name = "FILE")]
    demand: Option<String>,
    /// Table of sites: id, lat, lon; optional kind, capacity, minimum, name
    #[arg(long, value_name = "FILE")]
    sites: Option<String>,
    /// Travel times: a list of site, demand, minutes, or a matrix
    #[arg(long, value_name = "FILE")]
    travel: Option<String>,
    /// The longest response that counts as in time
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    standard_minutes: Option<String>,
    /// Speed along a straight line, in place of travel times
    #[arg(long, value_name = "KMH", allow_negative_numbers = true)]
    speed_kmh: Option<String>,
    /// How long a call keeps a vehicle, on average
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    service_minutes: Option<String>,
    /// The fraction of its time that a vehicle is on a call, in place of the service time
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    busy: Option<String>,
    /// The chance of a free vehicle in reach that sets each zone's backup [default: 0.95]
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    reliability: Option<String>,
    /// Use at most N of the facilities in a period
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_facilities: Option<String>,
    /// How long each period lasts, as in night=8,day=16 [default: as their names say, else equal]
    #[arg(long, value_name = "LIST")]
    pub period_hours: Option<String>,
    /// in-time plans for the share of calls answered in time, and cover for the paper's covering program [default: in-time; cover under --method paper]
    #[arg(long, value_name = "in-time|cover")]
    objective: Option<String>,
    /// Which column of a table is which, as in sites.capacity=Bays; `none` for none; may be repeated
    #[arg(long, value_name = "TABLE.FIELD=HEADER")]
    column: Vec<String>,
    /// The time in which the demand's calls come: hour, day, year, ... [default: as its header says]
    #[arg(long, value_name = "UNIT")]
    calls_per: Option<String>,
    /// The unit of the travel times: seconds, minutes or hours [default: as their header says]
    #[arg(long, value_name = "UNIT")]
    travel_unit: Option<String>,
    /// The map grid of positions that are not in degrees, as in EPSG:27700
    #[arg(long, value_name = "EPSG")]
    pub crs: Option<String>,
    /// The report's title
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    #[command(flatten)]
    service: ServiceFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "The service in detail (each overrides the file's key)")]
struct ServiceFlags {
    /// An OpenStreetMap extract, in place of a speed or travel times: .osm.pbf, .osm or .osm.gz
    #[arg(long, value_name = "FILE")]
    roads: Option<String>,
    /// Table of speeds on the roads: road, kmh [default: by class, speed limit and access]
    #[arg(long, value_name = "FILE")]
    speeds: Option<String>,
    /// Table of hospitals: id, lat, lon; or `none`, where the drive is part of the handover
    #[arg(long, value_name = "FILE")]
    hospitals: Option<String>,
    /// Several of the next keys at once, as in scene_minutes=12,transported=0
    #[arg(long, value_name = "LIST")]
    call: Option<String>,
    /// How long a vehicle stays on the scene, on average; in place of the service time
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    scene_minutes: Option<String>,
    /// A coefficient of variation, or equally likely values [default: 1]
    #[arg(long, value_name = "SPREAD", allow_negative_numbers = true)]
    scene_spread: Option<String>,
    /// The share of calls whose patient is taken to the nearest hospital
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    transported: Option<String>,
    /// How long a vehicle stays at the hospital, on average
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    handover_minutes: Option<String>,
    /// As for the scene [default: 1]
    #[arg(long, value_name = "SPREAD", allow_negative_numbers = true)]
    handover_spread: Option<String>,
    /// Any other time for which a call keeps vehicles, such as turnout [default: 0]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    other_minutes: Option<String>,
    /// From the call to wheels turning, which counts against the standard [default: 0]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    delay_minutes: Option<String>,
    /// As for the scene [default: 0]
    #[arg(long, value_name = "SPREAD", allow_negative_numbers = true)]
    delay_spread: Option<String>,
    /// Added to each drive to a scene, for getting under way and finding the place [default: 0]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    drive_start_minutes: Option<String>,
    /// Multiplies the rest of that drive [default: 1]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    drive_factor: Option<String>,
    /// As for the scene [default: 0]
    #[arg(long, value_name = "SPREAD", allow_negative_numbers = true)]
    drive_spread: Option<String>,
    /// The most urgent first, as in 'urgent={share=0.75,standard_minutes=8,target=0.9},other={share=0.25,standard_minutes=12}'
    #[arg(long, value_name = "LIST")]
    priorities: Option<String>,
    /// The share in time that every district should reach
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    district_floor: Option<String>,
    /// What a plan loses on days that had no part in making it, as `ems fit` measures it
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    held_out_loss: Option<String>,
}

/// The folder in which large maps are kept: `PERRON_CACHE`, where empty means none, or else the
/// user's own.
pub fn cache() -> Option<PathBuf> {
    match std::env::var_os("PERRON_CACHE") {
        Some(folder) => (!folder.is_empty()).then(|| folder.into()),
        None => Some(
            etcetera::choose_base_strategy()
                .ok()?
                .cache_dir()
                .join("perron"),
        ),
    }
}

impl ScenarioFlags {
    /// Whether one of them says how long a call lasts.
    pub fn time_a_call(&self) -> bool {
        let ServiceFlags {
            call,
            scene_minutes,
            transported,
            handover_minutes,
            other_minutes,
            ..
        } = &self.service;
        [
            call,
            scene_minutes,
            transported,
            handover_minutes,
            other_minutes,
            &self.service_minutes,
        ]
        .iter()
        .any(|it| it.is_some())
    }

    pub fn settings(
        &self,
        file: Option<&Path>,
        vehicles: Option<&str>,
        session: &Session,
    ) -> Result<Settings> {
        let mut settings = file.map_or_else(|| Ok(Settings::default()), Settings::read)?;
        let implied = session.flags.is_paper().then_some("cover");
        // Each key comes after those that would clear it.
        for (key, value) in [
            ("name", self.name.as_deref()),
            ("demand", self.demand.as_deref()),
            ("sites", self.sites.as_deref()),
            ("vehicles", vehicles),
            ("standard_minutes", self.standard_minutes.as_deref()),
            ("speed_kmh", self.speed_kmh.as_deref()),
            ("travel", self.travel.as_deref()),
            ("service_minutes", self.service_minutes.as_deref()),
            ("busy", self.busy.as_deref()),
            ("reliability", self.reliability.as_deref()),
            ("max_facilities", self.max_facilities.as_deref()),
            ("period_hours", self.period_hours.as_deref()),
            ("objective", self.objective.as_deref().or(implied)),
            ("calls_per", self.calls_per.as_deref()),
            ("travel_unit", self.travel_unit.as_deref()),
            ("crs", self.crs.as_deref()),
            ("roads", self.service.roads.as_deref()),
            ("speeds", self.service.speeds.as_deref()),
            ("hospitals", self.service.hospitals.as_deref()),
            ("call", self.service.call.as_deref()),
            ("scene_minutes", self.service.scene_minutes.as_deref()),
            ("scene_spread", self.service.scene_spread.as_deref()),
            ("transported", self.service.transported.as_deref()),
            ("handover_minutes", self.service.handover_minutes.as_deref()),
            ("handover_spread", self.service.handover_spread.as_deref()),
            ("other_minutes", self.service.other_minutes.as_deref()),
            ("delay_minutes", self.service.delay_minutes.as_deref()),
            ("delay_spread", self.service.delay_spread.as_deref()),
            (
                "drive_start_minutes",
                self.service.drive_start_minutes.as_deref(),
            ),
            ("drive_factor", self.service.drive_factor.as_deref()),
            ("drive_spread", self.service.drive_spread.as_deref()),
            ("priorities", self.service.priorities.as_deref()),
            ("district_floor", self.service.district_floor.as_deref()),
            ("held_out_loss", self.service.held_out_loss.as_deref()),
        ] {
            if let Some(value) = value {
                settings.set(key, value)?;
            }
        }
        (self.column.iter()).try_for_each(|it| settings.set("columns", it))?;
        settings.set_resources(session.flags.threads, cache());
        Ok(settings)
    }
}

pub fn warn(warnings: &[String]) {
    for warning in warnings {
        console::note(format_args!("warning: {warning}"));
    }
}

/// As [`saving::check_outputs`], and refuses a name that promises a workbook.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let outputs: Vec<_> = outputs.into_iter().collect();
    let is_workbook = |output: &&&PathBuf| {
        let extension = output.extension().unwrap_or_default();
        (["xlsx", "xls", "ods"].iter()).any(|kind| extension.eq_ignore_ascii_case(kind))
    };
    if let Some(output) = outputs.iter().find(is_workbook) {
        let cause = "tables are written as CSV, which spreadsheets open; end the name in .csv";
        return Err(Error::Invalid(format!("{}: {cause}", output.display())));
    }
    saving::check_outputs(outputs, inputs)
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Files to write")]
pub struct OutputFlags {
    /// The best plan, as CSV; plan and evaluate save each better one as it is found
    #[arg(long, value_name = "PLAN.csv")]
    pub out: Option<PathBuf>,
    /// A page with the answer, a map and the assumptions, which works offline
    #[arg(long, value_name = "PAGE.html")]
    report: Option<PathBuf>,
    /// The zones and sites of the best plan, for GIS tools
    #[arg(long, value_name = "OUT.geojson")]
    geojson: Option<PathBuf>,
}

impl OutputFlags {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.out, &self.report, &self.geojson]
            .into_iter()
            .flatten()
    }

    /// Shows the scenario's warnings, which `--quiet` does not hide. Whatever would fail after
    /// the solve fails here.
    pub fn check(&self, scenario: &Scenario, simulated_days: Option<u32>) -> Result<()> {
        warn(scenario.warnings());
        if self.geojson.is_some() {
            scenario.check_positions()?;
        }
        if let Some(days) = simulated_days {
            scenario.check_simulation(days)?;
        }
        Ok(())
    }

    /// Shows the answer's warnings, and writes the page and the map layer where they were
    /// asked for.
    pub fn explain(&self, report: &Report, plan: &Plan) -> Result<()> {
        warn(&report.warnings());
        (self.report.iter()).try_for_each(|path| report.write_html(path))?;
        (self.geojson.iter()).try_for_each(|path| plan.write_geojson(path))
    }
}
