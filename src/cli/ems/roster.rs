//! `perron ems roster`: how many crews work each shift, and where.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::Result;
use crate::ems::{self, Aim, Report, Roster, Scenario, Shifts};
use clap::{ArgGroup, Args};

use super::flags::{self, OutputFlags, ScenarioFlags};
use super::{json, responses, text};
use crate::cli::solving::{Session, SolveFlags};
use crate::cli::{EXIT_REJECTED, answer, console};

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("aim").required(true)))]
#[command(mut_arg("out", |it| it.value_name("ROSTER.csv").help("The roster, as CSV: shift, site, vehicles")))]
pub struct RosterArgs {
    /// A scenario.toml or its folder; without one, give the keys as flags
    scenario: Option<PathBuf>,
    /// Table of the allowed shifts: id, start, hours; optional days, cost
    #[arg(long, value_name = "SHIFTS.csv")]
    shifts: PathBuf,
    /// Find the least crew-hours, or cost, that answer this share in time: 0.9 or 90%
    #[arg(long, value_name = "SHARE", group = "aim", value_parser = super::frontier::parse_share)]
    target: Option<f64>,
    /// Find the best share for this many crew-hours a week
    #[arg(long, value_name = "H", group = "aim", allow_negative_numbers = true)]
    crew_hours: Option<f64>,
    /// Find the best share for this cost a week
    #[arg(
        long,
        value_name = "COST",
        group = "aim",
        allow_negative_numbers = true
    )]
    budget: Option<f64>,
    #[command(flatten)]
    keys: ScenarioFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    solving: SolveFlags,
}

impl RosterArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = flags::start(self.solving)?;
        // The shifts make the fleet.
        let settings = self
            .keys
            .settings(self.scenario.as_deref(), Some("1"), &session)?;
        flags::check_outputs(
            self.outputs.paths(),
            settings.files().chain([&*self.shifts]),
        )?;
        let (shifts, scenario) = (
            Shifts::read(&self.shifts)?,
            Scenario::load_for_deployment(&settings)?,
        );
        self.outputs.check(&scenario, None)?;
        flags::warn(shifts.warnings());
        let budget = (self.crew_hours.map(Aim::CrewHours)).or(self.budget.map(Aim::Cost));
        let aim = budget.unwrap_or(Aim::Target(self.target.unwrap_or_default()));
        // The progress of many small searches would say nothing.
        let options = session.options().on_progress(|_| {}).build()?;
        let roster = ems::roster(&scenario, &shifts, aim, &options)?;
        session.finish();
        show(
            &roster,
            &[scenario.warnings(), shifts.warnings()].concat(),
            &self.outputs,
            &session,
        )
    }
}

/// Writes the files and prints the answer. `earlier` are the warnings that were shown already.
pub fn show(
    roster: &Roster,
    earlier: &[String],
    outputs: &OutputFlags,
    session: &Session,
) -> Result<ExitCode> {
    let (outcome, faults) = (roster.outcome(), roster.faults());
    let report = Report::of_roster(roster, &outcome);
    (outputs.out.iter()).try_for_each(|path| roster.write(path))?;
    outputs.explain(&report, &outcome.plan)?;
    if session.flags.json {
        let mut object = answer::json(&outcome.solution, session);
        object.field("valid", faults.is_empty());
        object.field("faults", faults.clone());
        json::extend(&mut object, &roster.json());
        json::extend(
            &mut object,
            &json::plan(&outcome.plan, &outcome.score, None),
        );
        object.field("held_out", outcome.held_out());
        object.field("warnings", [earlier, &report.warnings()].concat());
        object.print()?;
    } else {
        let rows = roster
            .rows()
            .map(|(shift, site, count)| text::row(shift, [site, &count.to_string()]));
        let rows: Vec<_> = [text::row("shift", ["site", "vehicles"])]
            .into_iter()
            .chain(rows)
            .collect();
        let rejection = faults
            .iter()
            .map(|it| format!("rejected: {it}\n"))
            .collect();
        console::print(&text::paragraphs([
            text::table(&rows),
            responses::tables(&[("", &outcome.plan.breakdown())]),
            text::shares(&outcome.score, None),
            text::wrap(&report.summary()),
            rejection,
        ]))?;
    }
    Ok(if faults.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::from(EXIT_REJECTED)
    })
}
