//! The `perron` command: parses the arguments, runs one subcommand, and turns its
//! error into a message and an exit code.
//!
//! The Python wheel compiles this file as a module, and imports its items into its own
//! root so that `crate::` paths hold. Hence the `pub(crate)`.

pub(crate) mod answer;
pub(crate) mod check;
pub(crate) mod checkpoint;
pub(crate) mod competition;
pub(crate) mod conflict;
pub(crate) mod console;
pub(crate) mod convert;
pub(crate) mod ems;
pub(crate) mod generate;
pub(crate) mod json;
pub(crate) mod lcp;
pub(crate) mod model_file;
pub(crate) mod progress;
pub(crate) mod saving;
pub(crate) mod signals;
pub(crate) mod solve;
pub(crate) mod solving;
pub(crate) mod study;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[cfg(feature = "cli")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `check` or `evaluate` rejected a solution.
pub(crate) const EXIT_REJECTED: u8 = 1;
/// Bad input or usage. It is clap's code for usage too.
pub(crate) const EXIT_BAD_INPUT: u8 = 2;
/// A fault in Perron itself.
pub(crate) const EXIT_INTERNAL: u8 = 3;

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
    /// Plan where emergency vehicles wait
    #[command(subcommand)]
    Ems(Box<ems::Command>),
    /// Write a generated instance
    #[command(subcommand)]
    Generate(generate::Command),
}

#[cfg(feature = "cli")]
fn main() -> ExitCode {
    run(std::env::args_os())
}

pub(crate) fn run(arguments: impl Iterator<Item = OsString>) -> ExitCode {
    let outcome = match Arguments::parse_from(arguments).command {
        Command::Solve(arguments) => arguments.run(),
        Command::Lcp(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Convert(arguments) => arguments.run(),
        Command::Ems(command) => command.run(),
        Command::Generate(command) => command.run(),
    };
    outcome.unwrap_or_else(|error| {
        console::note(format_args!("error: {error}"));
        ExitCode::from(match error {
            perron::Error::Internal(_) => EXIT_INTERNAL,
            _ => EXIT_BAD_INPUT,
        })
    })
}
