//! `perron ems plan`: the best plan for a scenario.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::ems::{self, Outcome, Plan, Report, Scenario};
use crate::{Result, formats};
use clap::Args;

use super::flags::{self, OutputFlags, ScenarioFlags};
use super::{json, responses, text};
use crate::cli::solving::{Session, SolveFlags};
use crate::cli::{answer, console};

#[derive(Debug, Args)]
pub struct PlanArgs {
    /// A scenario.toml or its folder; without one, give the keys as flags
    scenario: Option<PathBuf>,
    /// The fleet: a number, or one for each period, as in night=25,day=40
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    vehicles: Option<String>,
    /// Also run the plan call by call for this many days, as a check
    #[arg(long, value_name = "DAYS")]
    simulate: Option<u32>,
    /// Also write that many days of calls as a log, with the time of each step
    #[arg(long, value_name = "CALLS.csv", requires = "simulate")]
    write_log: Option<PathBuf>,
    #[command(flatten)]
    keys: ScenarioFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    /// The covering program, as MPS or LP, for another solver
    #[arg(long, value_name = "OUT.mps")]
    write_model: Option<PathBuf>,
    #[command(flatten)]
    solving: SolveFlags,
}

impl PlanArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = flags::start(self.solving)?;
        let settings =
            (self.keys).settings(self.scenario.as_deref(), self.vehicles.as_deref(), &session)?;
        let outputs = self
            .outputs
            .paths()
            .chain(&self.write_model)
            .chain(&self.write_log);
        flags::check_outputs(outputs, settings.files())?;
        let scenario = Scenario::load(&settings)?;
        self.outputs.check(&scenario, self.simulate)?;
        let log = self.write_log.as_ref().zip(self.simulate);
        log.map_or(Ok(()), |it| scenario.check_log(it.1))?;
        if let Some(path) = &self.write_model {
            formats::write_program(&scenario.program()?, path)?;
        }
        // Taken before the search, so that the simulation has the time limit anew.
        let afresh = session.options().build()?;
        let best = solve(&scenario, &session, &self.outputs, None)?;
        let simulate = |days| session.timed("simulation", || best.plan.simulate(days, &afresh));
        let simulation = self.simulate.map(simulate).transpose()?;
        log.map_or(Ok(()), |(path, days)| {
            best.plan.write_log(path, days, &afresh)
        })?;
        let report = Report::new(&best, simulation.as_ref());
        self.outputs.explain(&report, &best.plan)?;

        if session.flags.json {
            let mut object = answer::json(&best.solution, &session);
            json::extend(&mut object, &json::outcome(&best, simulation.as_ref()));
            let warnings = [scenario.warnings(), &report.warnings()].concat();
            object.field("warnings", warnings);
            object.print()?;
        } else {
            console::print(&text::paragraphs([
                text::plan(&best),
                responses::tables(&[("", &best.plan.breakdown())]),
                text::shares(&best.score, simulation.as_ref()),
                text::wrap(&report.summary()),
                answer::text(&best.solution, &session),
            ]))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Plans, saving each better plan and the last one to `--out`.
pub fn solve<'a>(
    scenario: &'a Scenario,
    session: &Session,
    outputs: &OutputFlags,
    start: Option<&Plan<'a>>,
) -> Result<Outcome<'a>> {
    let mut warned = false;
    // A pipe cannot be replaced, so it gets the last plan alone.
    let file = outputs.out.as_ref().filter(|it| !formats::is_stream(it));
    let save = |better: &Plan| {
        if let Some(Err(error)) = file.map(|path| better.write(path))
            && !std::mem::replace(&mut warned, true)
        {
            session.note(format_args!(
                "warning: the plan so far was not saved: {error}"
            ));
        }
    };
    let options = session.options().build()?;
    let best = match start {
        Some(plan) => plan.improve(&options, save)?,
        None => ems::plan(scenario, &options, save)?,
    };
    session.finish();
    if let Some(path) = &outputs.out {
        best.plan.write(path)?;
    }
    // On the session's threads, since later calls find it made.
    best.plan.breakdown_with(&options);
    Ok(best)
}
