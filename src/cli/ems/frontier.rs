//! `perron ems frontier`: the share answered in time against the size of the fleet.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Result, ems};
use clap::Args;

use super::flags::{self, OutputFlags, ScenarioFlags};
use super::{json, responses, text};
use crate::cli::solving::SolveFlags;
use crate::cli::{answer, console};

#[derive(Debug, Args)]
pub struct FrontierArgs {
    /// A scenario.toml or its folder; without one, give the keys as flags
    scenario: Option<PathBuf>,
    /// The fleet sizes to plan, both ends included
    #[arg(long, value_name = "FROM..TO", value_parser = parse_range)]
    vehicles: RangeInclusive<u32>,
    /// Find the least fleet that answers this share in time: 0.9 or 90%
    #[arg(long, value_name = "SHARE", value_parser = parse_share)]
    target: Option<f64>,
    #[command(flatten)]
    keys: ScenarioFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    solving: SolveFlags,
}

impl FrontierArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = flags::start(self.solving)?;
        let largest = self.vehicles.end().to_string();
        let settings = (self.keys).settings(self.scenario.as_deref(), Some(&largest), &session)?;
        flags::check_outputs(self.outputs.paths(), settings.files())?;
        let scenario = ems::Scenario::load(&settings)?;
        self.outputs.check(&scenario, None)?;
        let options = session.options().build()?;
        let frontier = ems::frontier(&scenario, self.vehicles, self.target, &options)?;
        session.finish();
        let (best, report) = (&frontier.outcome, ems::Report::of_frontier(&frontier));
        if let Some(path) = &self.outputs.out {
            best.plan.write(path)?;
        }
        self.outputs.explain(&report, &best.plan)?;

        if session.flags.json {
            let mut object = answer::json(&best.solution, &session);
            json::extend(&mut object, &json::frontier(&frontier));
            json::extend(&mut object, &json::outcome(best, None));
            let warnings = [scenario.warnings(), &report.warnings()].concat();
            object.field("warnings", warnings);
            object.print()?;
        } else {
            console::print(&text::paragraphs([
                text::frontier(&frontier),
                responses::by_priority(&[("", &best.plan.breakdown())]),
                text::wrap(&report.summary()),
                text::stats(best, &session),
            ]))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

pub fn parse_range(text: &str) -> std::result::Result<RangeInclusive<u32>, &'static str> {
    let ends = (text.split_once("..")).or_else(|| text.split_once('-'));
    let size = |end: &str| end.trim_start_matches('=').trim().parse().ok();
    match ends.map(|(from, to)| (size(from), size(to))) {
        Some((Some(from @ 1..), Some(to))) if from <= to => Ok(from..=to),
        _ => Err("expected the smallest and the largest fleet, as in 10..30"),
    }
}

pub fn parse_share(text: &str) -> std::result::Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |it| (it, 100.0));
    match number.trim().replace(',', ".").parse::<f64>() {
        Ok(number) if number > 0.0 && number <= whole => Ok(number / whole),
        _ => Err("expected a share, as in 0.9 or 90%"),
    }
}
