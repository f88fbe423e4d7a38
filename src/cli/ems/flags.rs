//! The flags that `plan`, `evaluate` and `frontier` share: a scenario's keys, and
//! the files to write.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::ems::{Plan, Report, Scenario, Settings};
use crate::{Error, Result};
use clap::Args;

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
    /// Table of zones: id, lat, lon, calls_per_hour; optional period, required, name
    #[arg(long, value_name = "FILE")]
    demand: Option<String>,
    /// Table of sites: id, lat, lon; optional kind, capacity, minimum, name
    #[arg(long, value_name = "FILE")]
    sites: Option<String>,
    /// Travel times: a list of site, demand, minutes, or a matrix
    #[arg(long, value_name = "FILE")]
    travel: Option<String>,
    /// The longest wait and drive that count as in time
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
    period_hours: Option<String>,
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
    crs: Option<String>,
    /// The report's title
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
}

impl ScenarioFlags {
    pub fn settings(
        &self,
        file: Option<&Path>,
        vehicles: Option<&str>,
        session: &Session,
    ) -> Result<Settings> {
        let mut settings = file.map_or_else(|| Ok(Settings::default()), Settings::read)?;
        let implied = session.flags.is_paper().then_some("cover");
        // `travel` and `busy` come after the keys that would clear them.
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
        ] {
            if let Some(value) = value {
                settings.set(key, value)?;
            }
        }
        (self.column.iter()).try_for_each(|it| settings.set("columns", it))?;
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
