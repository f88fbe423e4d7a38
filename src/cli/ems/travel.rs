//! `perron ems travel`: the minutes by road from each site to each zone.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::ems::Settings;
use crate::{Options, Result};
use clap::Args;
use serde_json::json;

use super::flags;
use crate::cli::console;

#[derive(Debug, Args)]
pub struct TravelArgs {
    /// An OpenStreetMap extract: .osm.pbf, .osm or .osm.gz
    #[arg(long, value_name = "FILE")]
    roads: String,
    /// Table of speeds: road, kmh [default: by class, speed limit and access]
    #[arg(long, value_name = "FILE")]
    speeds: Option<String>,
    /// Table of sites: id, lat, lon
    #[arg(long, value_name = "FILE")]
    sites: String,
    /// Table of zones: id, lat, lon
    #[arg(long, value_name = "FILE")]
    demand: String,
    /// The table to write: site, demand, minutes
    #[arg(long, value_name = "TRAVEL.csv")]
    out: PathBuf,
    /// Leave out the drives that take longer
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    within: Option<f64>,
    /// Which column of a table is which, as in sites.id=Code; may be repeated
    #[arg(long, value_name = "TABLE.FIELD=HEADER")]
    column: Vec<String>,
    /// The map grid of positions that are not in degrees, as in EPSG:27700
    #[arg(long, value_name = "EPSG")]
    crs: Option<String>,
    /// Use at most N threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long)]
    json: bool,
    /// Print nothing but warnings
    #[arg(long)]
    quiet: bool,
}

impl TravelArgs {
    pub fn run(self) -> Result<ExitCode> {
        let mut settings = Settings::default();
        let keys = [
            ("roads", Some(self.roads)),
            ("speeds", self.speeds),
            ("sites", Some(self.sites)),
            ("demand", Some(self.demand)),
            ("crs", self.crs),
        ];
        let columns = self.column.into_iter().map(|it| ("columns", Some(it)));
        for (key, value) in keys.into_iter().chain(columns) {
            value.map_or(Ok(()), |value| settings.set(key, &value))?;
        }
        settings.set_resources(self.threads, flags::cache());
        flags::check_outputs([&self.out], settings.files())?;
        let options =
            (self.threads).map_or_else(Options::builder, |it| Options::builder().threads(it));
        let summary = settings.write_travel(&self.out, self.within, &options.build()?)?;
        flags::warn(&summary.warnings);
        let (sites, zones, pairs) = (summary.sites, summary.zones, summary.pairs);
        if self.json {
            let keys = json!({"sites": sites, "zones": zones, "pairs": pairs, "warnings": summary.warnings});
            console::print(&format!("{keys}\n"))?;
        } else if !self.quiet {
            console::print(&format!(
                "Wrote {pairs} of the {sites} x {zones} drives from a site to a zone.\n"
            ))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
