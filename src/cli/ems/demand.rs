//! `perron ems demand`: a call log into zones and hourly rates.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::Result;
use crate::ems::CallLog;
use clap::Args;

use super::log::{self, LogFlags};
use super::{flags, text};
use crate::cli::console;

#[derive(Debug, Args)]
pub struct DemandArgs {
    /// The log, as CSV or xlsx: a row a call, with its time and position
    #[arg(value_name = "CALLS.csv")]
    calls: PathBuf,
    /// The demand table to write
    #[arg(long, value_name = "DEMAND.csv")]
    out: PathBuf,
    /// The side of a zone
    #[arg(long, value_name = "M", default_value_t = CallLog::default().cell_metres)]
    cell_metres: f64,
    /// The length of a period; 24 gives one period
    #[arg(long, value_name = "H", default_value_t = CallLog::default().period_hours)]
    period_hours: u32,
    /// Give each day of the week periods of its own
    #[arg(long)]
    weekly: bool,
    /// The map grid of positions that are not in degrees, as in EPSG:27700
    #[arg(long, value_name = "EPSG")]
    crs: Option<String>,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long)]
    json: bool,
    /// Print nothing but warnings
    #[arg(long)]
    quiet: bool,
    #[command(flatten)]
    reading: LogFlags,
}

impl DemandArgs {
    pub fn run(self) -> Result<ExitCode> {
        flags::check_outputs([&self.out], [CallLog::file(&self.calls)])?;
        let mut log = self.reading.log(self.crs);
        (log.cell_metres, log.period_hours) = (self.cell_metres, self.period_hours);
        log.weekly = self.weekly;
        let summary = log.write_demand(&self.calls, &self.out)?;
        flags::warn(&summary.warnings);
        let mut rates = vec![text::row("period", ["calls/h"])];
        rates.extend(
            (summary.periods.iter()).map(|(name, rate)| text::row(name, [format!("{rate:.2}")])),
        );
        console::print(&match self.json {
            true => format!("{}\n", summary.json()),
            false if self.quiet => String::new(),
            false => text::paragraphs([log::counts(&summary), text::table(&rates)]),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
