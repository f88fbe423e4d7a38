//! `perron ems compare`: what-ifs beside the unchanged scenario.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::Result;
use crate::ems::{self, Comparison, Plan, Report, Scenario, Variant, WhatIf, percent};
use clap::Args;

use super::flags::{self, OutputFlags, ScenarioFlags};
use super::{json, text};
use crate::cli::console;
use crate::cli::json::Object;
use crate::cli::solving::SolveFlags;

#[derive(Debug, Args)]
pub struct CompareArgs {
    /// A scenario.toml or its folder; without one, give the keys as flags
    scenario: Option<PathBuf>,
    /// A what-if, as in 'North: close=s3 add=53.5,-113.4 growth=10% vehicles=+2'; also open=ID, add=best and close=least; may be repeated [default: the last two]
    #[arg(long, value_name = "NAME: CHANGES", allow_hyphen_values = true)]
    option: Vec<String>,
    /// Today's deployment, to show beside them
    #[arg(long, value_name = "PLAN.csv")]
    today: Option<PathBuf>,
    /// The fleet: a number, or one for each period, as in night=25,day=40
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    vehicles: Option<String>,
    /// Also show what these fleet sizes achieve, in a third of the time
    #[arg(long, value_name = "FROM..TO", value_parser = super::frontier::parse_range)]
    fleets: Option<std::ops::RangeInclusive<u32>>,
    #[command(flatten)]
    keys: ScenarioFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    solving: SolveFlags,
}

impl CompareArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = flags::start(self.solving)?;
        let what_ifs = self
            .option
            .iter()
            .map(|it| it.parse())
            .collect::<Result<Vec<WhatIf>>>()?;
        let settings =
            (self.keys).settings(self.scenario.as_deref(), self.vehicles.as_deref(), &session)?;
        flags::check_outputs(
            self.outputs.paths(),
            settings.files().chain(self.today.as_deref()),
        )?;
        let scenario = Scenario::load(&settings)?;
        self.outputs.check(&scenario, None)?;
        let (today, mut warnings) = self
            .today
            .map(|it| Plan::read(it, &scenario))
            .transpose()?
            .unzip();
        let faults = today
            .iter()
            .flat_map(Plan::faults)
            .map(|it| format!("today's deployment breaks a rule in {it}"));
        let warnings = warnings.get_or_insert_default();
        warnings.extend(faults);
        flags::warn(warnings);
        let sizes = |fleets| {
            let mut options = session.options().build()?;
            options.time_limit = options.time_limit.map(|it| it / 3);
            ems::frontier(&scenario, fleets, None, &options)
        };
        let frontier = self.fleets.map(sizes).transpose()?;
        let comparison = ems::compare(
            &scenario,
            today.as_ref(),
            &what_ifs,
            &session.options().build()?,
        )?;
        session.finish();
        let mut report = Report::of_comparison(&comparison).with_fleets(frontier.as_ref());
        if let Some(today) = &today {
            report = report.beside(today, None)?;
        }
        (self.outputs.out.iter()).try_for_each(|path| comparison.base.plan.write(path))?;
        self.outputs.explain(&report, &comparison.base.plan)?;

        if session.flags.json {
            let mut object = Object::new();
            json::extend(&mut object, &comparison.json());
            object.field(
                "frontier",
                frontier
                    .as_ref()
                    .map(|it| json::frontier(it)["frontier"].take()),
            );
            object.field("seconds", session.seconds());
            object.field(
                "warnings",
                [scenario.warnings(), warnings, &report.warnings()].concat(),
            );
            object.print()?;
        } else {
            let fleets = frontier.as_ref().map(text::frontier).unwrap_or_default();
            console::print(&text::paragraphs([
                table(&comparison),
                fleets,
                text::wrap(&report.summary()),
            ]))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn table(comparison: &Comparison) -> String {
    let priorities = comparison.options[0]
        .priorities
        .iter()
        .map(|it| it.name.as_str());
    let header = text::row(
        "option",
        ["vehicles", "in time", "difference in points"]
            .into_iter()
            .chain(priorities),
    );
    let row = |it: &Variant| {
        let cells = [it.fleet(), percent(it.all.in_time), it.all.points()];
        text::row(
            &it.name,
            cells
                .into_iter()
                .chain(it.priorities.iter().map(|it| percent(it.in_time))),
        )
    };
    let rows = comparison.options.iter().chain(&comparison.today).map(row);
    text::table(&[header].into_iter().chain(rows).collect::<Vec<_>>())
}
