//! `perron generate`: writes instances in the shapes of the paper's experiments.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::generate::{self, Distribution};
use crate::{Result, formats};
use clap::{Args, Subcommand};

#[derive(Debug, Subcommand)]
pub enum Command {
    /// A random 0-1 knapsack whose capacity is half its total weight
    Knapsack {
        /// The number of items
        #[arg(long, visible_alias = "size", value_name = "N", default_value_t = 100)]
        items: usize,
        /// uniform (from 0 to N), or geometric:P
        #[arg(long, value_name = "LAW", default_value = "uniform")]
        weights: Distribution,
        /// uniform (from 0 to N), or geometric:P
        #[arg(long, value_name = "LAW", default_value = "uniform")]
        values: Distribution,
        #[command(flatten)]
        common: Common,
    },
    /// The formula that puts N queens on a board, no two in a line
    Queens {
        /// The side of the board
        #[arg(long, value_name = "N", default_value_t = 8)]
        size: usize,
        #[command(flatten)]
        common: Common,
    },
    /// The unsatisfiable formula that puts N + 1 pigeons into N holes
    Pigeonhole {
        /// The number of holes
        #[arg(long, visible_alias = "size", value_name = "N", default_value_t = 8)]
        holes: usize,
        #[command(flatten)]
        common: Common,
    },
    /// An emergency-service scenario: towns in a countryside
    Ems(crate::cli::ems::GenerateArgs),
}

#[derive(Debug, Args)]
pub struct Common {
    /// One seed gives one instance; the formulas have no random part
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Ends in .mps or .lp, in .kp for a knapsack, or in .cnf or .opb for a formula
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        let (program, common) = match self {
            Self::Knapsack {
                items,
                weights,
                values,
                common,
            } => (
                generate::knapsack(items, weights, values, common.seed)?,
                common,
            ),
            Self::Queens { size, common } => (generate::queens(size)?, common),
            Self::Pigeonhole { holes, common } => (generate::pigeonhole(holes)?, common),
            Self::Ems(arguments) => return arguments.run(),
        };
        formats::write_program(&program, &common.out)?;
        Ok(ExitCode::SUCCESS)
    }
}
