//! The `perron` command: parses the arguments, runs one subcommand, and turns its
//! error into a message and an exit code.
//! The binary and the Python wheel both call [`run`].

mod answer;
mod check;
mod checkpoint;
mod competition;
mod conflict;
mod console;
mod convert;
mod ems;
mod generate;
mod json;
mod lcp;
mod model_file;
mod parameters;
mod progress;
mod saving;
mod signals;
mod solve;
mod solving;
mod study;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// `check` or `evaluate` rejected a solution.
const EXIT_REJECTED: u8 = 1;
/// Bad input or usage. It is clap's code for usage too.
const EXIT_BAD_INPUT: u8 = 2;
/// A fault in Perron itself.
const EXIT_INTERNAL: u8 = 3;

/// Solves 0-1, integer and linear programs and linear complementarity problems.
#[derive(Debug, Parser)]
#[command(name = "perron", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Solve a program: MPS, LP, CNF, OPB or knapsack
    Solve(solve::SolveArgs),
    /// Find u >= 0 with w = Mu + q >= 0 and u'w = 0
    Lcp(lcp::LcpArgs),
    /// Check a solution against a program; exit 1 if it is rejected
    Check(check::CheckArgs),
    /// Write a program in another format
    Convert(convert::ConvertArgs),
    /// List the switches and numbers that --set takes
    Parameters(parameters::ParametersArgs),
    /// Plan where emergency vehicles wait
    #[command(subcommand)]
    Ems(Box<ems::Command>),
    /// Write a generated instance
    #[command(subcommand)]
    Generate(generate::Command),
}

/// Runs the command, whose own name comes first among the `arguments`.
pub fn run(arguments: impl Iterator<Item = OsString>) -> ExitCode {
    let outcome = match Arguments::parse_from(arguments).command {
        Command::Solve(arguments) => arguments.run(),
        Command::Lcp(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Convert(arguments) => arguments.run(),
        Command::Parameters(arguments) => arguments.run(),
        Command::Ems(command) => command.run(),
        Command::Generate(command) => command.run(),
    };
    outcome.unwrap_or_else(|error| {
        console::note(format_args!("error: {error}"));
        ExitCode::from(match error {
            crate::Error::Internal(_) => EXIT_INTERNAL,
            _ => EXIT_BAD_INPUT,
        })
    })
}
