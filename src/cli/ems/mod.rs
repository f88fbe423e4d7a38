//! `perron ems`: planning where emergency vehicles wait.

mod demand;
mod evaluate;
mod flags;
mod frontier;
mod generate;
mod json;
mod plan;
mod text;

use std::process::ExitCode;

use crate::Result;
use clap::Subcommand;

pub use generate::GenerateArgs;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Turn a call log into zones and hourly rates
    Demand(demand::DemandArgs),
    /// Find where the vehicles should wait in each period
    Plan(plan::PlanArgs),
    /// Score a deployment and show it beside the best plan
    Evaluate(evaluate::EvaluateArgs),
    /// Show the share of calls answered in time against the size of the fleet
    Frontier(frontier::FrontierArgs),
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Self::Demand(arguments) => arguments.run(),
            Self::Plan(arguments) => arguments.run(),
            Self::Evaluate(arguments) => arguments.run(),
            Self::Frontier(arguments) => arguments.run(),
        }
    }
}
