//! `perron generate ems`: a made-up scenario of a given size.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::Result;
use crate::ems::Shape;
use clap::Args;

/// The most sites that a scenario gets unless more are asked for.
const DEFAULT_SITES: usize = 10_000;

#[derive(Debug, Args)]
pub struct GenerateArgs {
    /// Demand zones
    #[arg(long, value_name = "N")]
    zones: usize,
    /// Candidate sites [default: one a zone, at most 10000]
    #[arg(long, value_name = "N")]
    sites: Option<usize>,
    /// Periods of the day
    #[arg(long, value_name = "N", default_value_t = 1)]
    periods: usize,
    /// The fleet; calls keep it 40% busy in the busiest period [default: to suit the area]
    #[arg(long, value_name = "N")]
    vehicles: Option<u32>,
    /// The same sizes and seed give the same files
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Also write this many days of random calls to calls.csv
    #[arg(long, value_name = "N", default_value_t = 0)]
    log_days: u32,
    /// The folder for scenario.toml, demand.csv and sites.csv
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
}

impl GenerateArgs {
    pub fn run(self) -> Result<ExitCode> {
        let sites = self.sites.unwrap_or(self.zones.min(DEFAULT_SITES));
        let mut shape = Shape::new(self.zones, sites);
        (shape.periods, shape.vehicles, shape.seed) = (self.periods, self.vehicles, self.seed);
        shape.log_days = self.log_days;
        shape.write(&self.out)?;
        Ok(ExitCode::SUCCESS)
    }
}
