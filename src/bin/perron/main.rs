//! The `perron` command: parses the arguments, runs one subcommand, and turns its
//! error into a message and an exit code.

mod answer;
mod console;
mod json;
mod progress;
mod solve;
mod solving;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve(arguments) => arguments.run(),
    };
    outcome.unwrap_or_else(|error| {
        console::note(format_args!("error: {error}"));
        ExitCode::from(match error {
            perron::Error::Internal(_) => EXIT_INTERNAL,
            _ => EXIT_BAD_INPUT,
        })
    })
}
