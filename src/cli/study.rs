//! The flags of `perron solve` that are for studying the method.

use std::path::{Path, PathBuf};

use crate::study::{self, Probes, Trace, Weights};
use crate::{OptionsBuilder, Result, Solution};
use clap::{Args, ValueEnum};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ProbesName {
    Concurrent,
    Single,
    None,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum WeightsName {
    Perron,
    Equal,
    Random,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Studying the method")]
pub struct StudyFlags {
    /// Draw the solve: the interval of k with its probes, and the root sweep
    #[arg(long = "trace", value_name = "PAGE.html")]
    pub page: Option<PathBuf>,
    /// single is plain bisection, and none is one tree
    #[arg(long, value_enum, default_value = "concurrent")]
    probes: ProbesName,
    /// What steers the sweep
    #[arg(long, value_enum, default_value = "perron")]
    weights: WeightsName,
    #[arg(skip)]
    trace: Trace,
}

impl StudyFlags {
    pub fn applied(&self, options: OptionsBuilder) -> OptionsBuilder {
        let options = options.probes(match self.probes {
            ProbesName::Concurrent => Probes::Concurrent,
            ProbesName::Single => Probes::Single,
            ProbesName::None => Probes::None,
        });
        let options = options.weights(match self.weights {
            WeightsName::Perron => Weights::Perron,
            WeightsName::Equal => Weights::Equal,
            WeightsName::Random => Weights::Random,
        });
        match self.page {
            Some(_) => options.trace(self.trace.clone()),
            None => options,
        }
    }

    /// Writes the page, if one was asked for.
    pub fn draw(&self, answer: &Solution, model: &Path) -> Result<()> {
        let title = model.file_name().unwrap_or_default().to_string_lossy();
        (self.page.iter()).try_for_each(|page| study::write_page(&self.trace, answer, &title, page))
    }
}
