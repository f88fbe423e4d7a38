//! `perron lcp`: solves a linear complementarity problem.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::{Error, Result, Solution, formats};
use clap::Args;

use crate::cli::json::Number;
use crate::cli::solving::SolveFlags;
use crate::cli::{answer, console};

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
        if self.matrix == Path::new("-") && self.q == Path::new("-") {
            return Err(Error::Invalid(
                "only one of the two files can be standard input".into(),
            ));
        }
        let session = self.flags.start()?;
        crate::cli::saving::check_outputs(&self.solution, [&*self.matrix, &*self.q])?;
        let (matrix, q) = (self.matrix.clone(), self.q.clone());
        let solution = match session.read(&[&self.matrix, &self.q], move || {
            formats::read_lcp(&matrix, &q)
        })? {
            Some(lcp) => crate::solve_lcp(&lcp, &session.options().build()?)?,
            None => Solution::default(),
        };
        session.finish();
        let u = solution.values.as_deref();
        let saved = crate::cli::saving::save_final(
            self.solution.as_deref(),
            u,
            &session,
            formats::write_lcp_solution,
        );
        if session.flags.json {
            let mut object = answer::json(&solution, &session);
            object.field(
                "values",
                u.map(|u| u.iter().copied().map(Number).collect::<Vec<_>>()),
            );
            object.print()?;
        } else {
            let names = (1..).map(|number| format!("u{number}"));
            console::print(
                &(answer::text(&solution, &session)
                    + &answer::first_values(names, u.unwrap_or_default())),
            )?;
        }
        saved.map(|()| ExitCode::SUCCESS)
    }
}
