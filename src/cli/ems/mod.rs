//! `perron ems`: planning where emergency vehicles wait.

mod compare;
mod demand;
mod evaluate;
mod fit;
mod flags;
mod frontier;
mod generate;
mod json;
mod log;
mod plan;
mod responses;
mod roster;
mod text;
mod travel;

use std::process::ExitCode;

use crate::Result;
use clap::Subcommand;

pub use generate::GenerateArgs;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Turn a call log into zones and hourly rates
    Demand(demand::DemandArgs),
    /// Turn a call log into a whole scenario, and check that against the log
    Fit(fit::FitArgs),
    /// Work out the minutes by road from each site to each zone
    Travel(travel::TravelArgs),
    /// Find where the vehicles should wait in each period
    Plan(plan::PlanArgs),
    /// Score a deployment and show it beside the best plan
    Evaluate(evaluate::EvaluateArgs),
    /// Show the share of calls answered in time against the size of the fleet
    Frontier(frontier::FrontierArgs),
    /// Set what-ifs beside the scenario, such as a station closed or more calls
    Compare(compare::CompareArgs),
    /// Find how many crews should work each shift, and where
    Roster(roster::RosterArgs),
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Self::Demand(arguments) => arguments.run(),
            Self::Fit(arguments) => arguments.run(),
            Self::Travel(arguments) => arguments.run(),
            Self::Compare(arguments) => arguments.run(),
            Self::Roster(arguments) => arguments.run(),
            Self::Plan(arguments) => arguments.run(),
            Self::Evaluate(arguments) => arguments.run(),
            Self::Frontier(arguments) => arguments.run(),
        }
    }
}
