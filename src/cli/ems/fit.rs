//! `perron ems fit`: a scenario from a call log.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::ems::{CallLog, Fitted, percent};
use crate::{Error, Result};
use clap::Args;

use super::flags::{self, ScenarioFlags};
use super::log::{self, LogFlags, StepFlags};
use super::{responses, text};
use crate::cli::console;
use crate::cli::solving::SolveFlags;

#[derive(Debug, Args)]
#[command(mut_arg("demand", |it| it.hide(true)))]
#[command(mut_arg("period_hours", |it| it.value_name("H").help("The length of a period; 24 gives one period [default: 4]")))]
pub struct FitArgs {
    /// The log, as CSV or xlsx: a row a call, with its time and position, and any later steps
    #[arg(value_name = "CALLS.csv")]
    calls: PathBuf,
    /// The folder for scenario.toml and its tables
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Where the vehicles stood during the log: a table of site, vehicles and, optionally, period
    #[arg(long, value_name = "TODAY.csv")]
    deployment: Option<PathBuf>,
    /// The fleet [default: the deployment's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    vehicles: Option<String>,
    /// The side of a zone
    #[arg(long, value_name = "M", default_value_t = CallLog::default().cell_metres)]
    cell_metres: f64,
    /// Give each day of the week periods of its own
    #[arg(long)]
    weekly: bool,
    #[command(flatten)]
    keys: ScenarioFlags,
    #[command(flatten)]
    reading: LogFlags,
    #[command(flatten)]
    steps: StepFlags,
    #[command(flatten)]
    solving: SolveFlags,
}

impl FitArgs {
    pub fn run(mut self) -> Result<ExitCode> {
        let session = flags::start(self.solving)?;
        let mut log = self.steps.add_to(self.reading.log(self.keys.crs.clone()));
        (log.cell_metres, log.weekly) = (self.cell_metres, self.weekly);
        if let Some(hours) = self.keys.period_hours.take() {
            let refusal = |_| {
                Error::Invalid(format!(
                    "--period-hours is `{hours}`, but it must be a whole number that divides 24"
                ))
            };
            log.period_hours = hours.parse().map_err(refusal)?;
        }
        let settings = self
            .keys
            .settings(None, self.vehicles.as_deref(), &session)?;
        let (deployment, options) = (self.deployment.as_deref(), session.options().build()?);
        let fitted = log.fit(&self.calls, &settings, deployment, &self.out, &options)?;
        session.finish();
        flags::warn(&fitted.log.warnings);
        console::print(&match session.flags.json {
            true => format!("{}\n", fitted.json()),
            false => as_text(&fitted),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn as_text(fitted: &Fitted) -> String {
    let figures = fitted
        .figures
        .iter()
        .map(|(key, value)| text::row(key, [value]));
    let figures: Vec<_> = [text::row("key", ["value"])]
        .into_iter()
        .chain(figures)
        .collect();
    let sides = [
        ("in the log", &fitted.observed),
        ("simulated", &fitted.simulated),
    ];
    let sides: Vec<_> = sides
        .into_iter()
        .filter_map(|it| Some((it.0, it.1.as_ref()?)))
        .collect();
    let mut sentences = vec![format!(
        "Days that were held out support spreading {} of the demand over neighbouring zones.",
        percent(fitted.smoothed)
    )];
    sentences.extend(fitted.held_out.as_ref().map(|it| {
        format!(
            "A plan made from the days before {} answers {} in time on the later days, where the earlier ones promised {}.",
            it.from,
            percent(it.in_time),
            percent(it.promised)
        )
    }));
    text::paragraphs([
        log::counts(&fitted.log),
        text::table(&figures),
        responses::by_priority(&sides),
        text::wrap(&sentences),
    ])
}
