//! `perron ems evaluate`: a given deployment beside the best plan, or on the calls of a log.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::ems::{CallLog, Plan, Replay, Report, Roster, Scenario, Score, Shifts, percent};
use crate::{Error, Result};
use clap::Args;

use super::flags::{self, OutputFlags, ScenarioFlags};
use super::log::{self, LogFlags, StepFlags};
use super::{json, plan, responses, text};
use crate::cli::json::Object;
use crate::cli::solving::SolveFlags;
use crate::cli::{EXIT_REJECTED, console};

#[derive(Debug, Args)]
#[command(mut_group("LogFlags", |it| it.args(["only", "from", "to"]).requires("replay")))]
#[command(override_usage = "perron ems evaluate [OPTIONS] [SCENARIO] <PLAN.csv>")]
pub struct EvaluateArgs {
    /// A scenario.toml or its folder; without one, give the keys as flags
    #[arg(value_name = "SCENARIO")]
    first: PathBuf,
    /// The deployment to score: a table of site, vehicles and, optionally, period
    #[arg(value_name = "PLAN.csv")]
    second: Option<PathBuf>,
    /// The fleet: a number, or one for each period, as in night=25,day=40
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    vehicles: Option<String>,
    /// Check both plans against this many days of the same random calls
    #[arg(long, value_name = "DAYS", group = "calls")]
    simulate: Option<u32>,
    /// Read the deployment as a roster of these shifts, and seek no better one
    #[arg(long, value_name = "SHIFTS.csv", conflicts_with_all = ["calls", "vehicles", "out"])]
    shifts: Option<PathBuf>,
    /// Run the deployment on this log's own calls, and seek no better plan
    #[arg(long, value_name = "CALLS.csv", group = "calls", conflicts_with_all = ["simulate", "out", "report", "geojson"])]
    replay: Option<PathBuf>,
    /// Write the log that the deployment leaves, under --simulate or --replay
    #[arg(long, value_name = "CALLS.csv", requires = "calls")]
    write_log: Option<PathBuf>,
    #[command(flatten)]
    keys: ScenarioFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    reading: LogFlags,
    #[command(flatten)]
    steps: StepFlags,
    #[command(flatten)]
    solving: SolveFlags,
}

impl EvaluateArgs {
    pub fn run(self) -> Result<ExitCode> {
        // clap's optional first argument would not allow a flag between the two.
        let (file, plan) = match &self.second {
            Some(plan) => (Some(&*self.first), plan),
            None => (None, &self.first),
        };
        if file.is_none() && (plan.is_dir() || plan.extension().is_some_and(|it| it == "toml")) {
            return Err(Error::Invalid(
                "name the deployment to score after the scenario".into(),
            ));
        }
        let session = flags::start(self.solving)?;
        // A roster's shifts make the fleet.
        let vehicles = self
            .vehicles
            .as_deref()
            .or(self.shifts.as_ref().map(|_| "1"));
        let settings = (self.keys).settings(file, vehicles, &session)?;
        let inputs = settings
            .files()
            .chain([&**plan])
            .chain(self.shifts.as_deref())
            .chain(self.replay.as_deref().map(CallLog::file));
        flags::check_outputs(self.outputs.paths().chain(&self.write_log), inputs)?;
        let scenario = Scenario::load_for_deployment(&settings)?;
        self.outputs.check(&scenario, self.simulate)?;
        if let Some(shifts) = self.shifts.as_ref().map(Shifts::read).transpose()? {
            let (roster, warnings) =
                Roster::read(plan, &scenario, &shifts, &session.options().build()?)?;
            let warnings = [shifts.warnings(), &warnings].concat();
            flags::warn(&warnings);
            return super::roster::show(
                &roster,
                &[scenario.warnings(), &warnings].concat(),
                &self.outputs,
                &session,
            );
        }
        let (given, warnings) = Plan::read(plan, &scenario)?;
        flags::warn(&warnings);
        let options = session.options().build()?;
        if !given.faults().is_empty() {
            return reject(&given, &given.score_with(&options), session.flags.json);
        }
        if let Some(calls) = &self.replay {
            let is_timed = self.keys.time_a_call();
            let log = self.steps.add_to(self.reading.log(self.keys.crs));
            let mut replay = given.replay(&log, calls, self.write_log.as_deref(), &options)?;
            session.finish();
            if is_timed && replay.log.columns.iter().any(|it| it.0 == "free") {
                let cause = "the calls keep the log's own durations; to draw them from the keys given, add --free-column none";
                replay.log.warnings.push(cause.into());
            }
            return show(
                &replay,
                &[scenario.warnings(), &warnings].concat(),
                session.flags.json,
            );
        }
        let log = self.write_log.as_ref().zip(self.simulate);
        log.map_or(Ok(()), |(path, days)| given.write_log(path, days, &options))?;
        let (score, breakdown) = (given.score_with(&options), given.breakdown_with(&options));

        // Taken before the search, so that the simulation has the time limit anew.
        let afresh = session.options().build()?;
        let best = plan::solve(&scenario, &session, &self.outputs, Some(&given))?;
        let simulate = |days| {
            session.timed("simulation", || {
                given.simulate_beside(&best.plan, days, &afresh)
            })
        };
        let simulations = self.simulate.map(simulate).transpose()?;
        let [simulation, best_simulation] =
            [0, 1].map(|side| simulations.as_ref().map(|it| &it[side]));
        let report = Report::new(&best, best_simulation).beside(&given, simulation)?;
        self.outputs.explain(&report, &best.plan)?;

        if session.flags.json {
            let mut beside = json::outcome(&best, best_simulation);
            beside["status"] = best.solution.status.to_string().into();
            beside["objective"] = best.solution.objective.into();
            beside["bound"] = best.solution.bound.into();
            beside["gap"] = best.solution.gap().into();
            let mut object = Object::new();
            object.field("valid", true);
            object.field("objective", score.objective);
            json::extend(&mut object, &json::plan(&given, &score, simulation));
            object.field("best", beside);
            object.field("seconds", session.seconds());
            let warnings = [scenario.warnings(), &warnings, &report.warnings()].concat();
            object.field("warnings", warnings);
            object.print()?;
        } else {
            let simulations = simulations.as_ref().map(<[_; 2]>::each_ref);
            console::print(&text::paragraphs([
                text::changes(&given, &best),
                responses::tables(&[("given", &breakdown), ("best", &best.plan.breakdown())]),
                text::comparison(&score, &best.score, simulations),
                text::wrap(&report.summary()),
                text::stats(&best, &session),
            ]))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// `earlier` are the warnings that were shown already.
fn show(replay: &Replay, earlier: &[String], as_json: bool) -> Result<ExitCode> {
    flags::warn(&replay.log.warnings);
    if as_json {
        let mut object = Object::new();
        object.field("valid", true);
        json::extend(&mut object, &replay.json());
        object.field("warnings", [earlier, &replay.log.warnings].concat());
        object.print()?;
    } else {
        let observed = replay.observed.as_ref().map(|it| ("in the log", it));
        let sides: Vec<_> = observed
            .into_iter()
            .chain([("replayed", &replay.simulated)])
            .collect();
        let share = percent(replay.simulated.all.in_time);
        let really = observed.map_or(String::new(), |it| {
            format!("; the log has {}", percent(it.1.all.in_time))
        });
        console::print(&text::paragraphs([
            log::counts(&replay.log),
            responses::tables(&sides),
            text::wrap(&[format!(
                "On these calls the deployment answers {share} in time{really}."
            )]),
        ]))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Scores a deployment that breaks the sites' limits. No plan within them is its equal, so none
/// is set beside it.
fn reject(given: &Plan, score: &Score, as_json: bool) -> Result<ExitCode> {
    if as_json {
        let mut object = Object::new();
        object.field("valid", false);
        object.field("faults", given.faults());
        object.field("objective", score.objective);
        json::extend(&mut object, &json::plan(given, score, None));
        object.print()?;
    } else {
        let faults = given.faults().join("\n  ");
        console::print(&text::paragraphs([
            format!("rejected: the plan breaks the scenario's rules\n  {faults}\n"),
            text::shares(score, None),
        ]))?;
    }
    Ok(ExitCode::from(EXIT_REJECTED))
}
