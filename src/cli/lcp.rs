//! `perron lcp`: solves a linear complementarity problem.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Result, Solution, formats};
use clap::Args;

use crate::cli::json::Number;
use crate::cli::solving::SolveFlags;
use crate::cli::{answer, console, saving};

#[derive(Debug, Args)]
pub struct LcpArgs {
    /// The square matrix M, in Matrix Market format
    #[arg(value_name = "M.mtx")]
    matrix: PathBuf,
    /// The vector q, in Matrix Market format
    #[arg(value_name = "Q.mtx")]
    q: PathBuf,
    /// Save u: as a Matrix Market column if OUT ends in .mtx, else as `name value` lines
    #[arg(long, value_name = "OUT")]
    solution: Option<PathBuf>,
    #[command(flatten)]
    flags: SolveFlags,
}

impl LcpArgs {
    pub fn run(self) -> Result<ExitCode> {
        saving::check_inputs(&self.matrix, &self.q)?;
        let session = self.flags.start()?;
        saving::check_outputs(&self.solution, [&*self.matrix, &*self.q])?;
        let (matrix, q) = (self.matrix.clone(), self.q.clone());
        let solution = match session.read(&[&self.matrix, &self.q], move || {
            formats::read_lcp(&matrix, &q)
        })? {
            Some(lcp) => crate::solve_lcp(&lcp, &session.options().build()?)?,
            None => Solution::default(),
        };
        session.finish();
        let u = solution.values.as_deref();
        let path = self.solution.as_deref();
        let saved = saving::save_final(path, u, &session, formats::write_lcp_solution);
        if session.flags.json {
            let mut object = answer::json(&solution, &session);
            let values = u.map(|u| u.iter().copied().map(Number).collect::<Vec<_>>());
            object.field("values", values);
            object.print()?;
        } else {
            let names = (1..).map(|number| format!("u{number}"));
            let values = answer::first_values(names, u.unwrap_or_default());
            console::print(&(answer::text(&solution, &session) + &values))?;
        }
        saved.map(|()| ExitCode::SUCCESS)
    }
}
