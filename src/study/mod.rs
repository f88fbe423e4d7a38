//! For researchers: switches that take the method apart, and a drawing of a solve.
//!
//! ```
//! use perron::study::{self, Probes, Trace};
//! use perron::{Method, Options};
//!
//! let trace = Trace::default();
//! let options = Options::builder().method(Method::Paper).probes(Probes::Single);
//! let options = options.trace(trace.clone()).build()?;
//! let answer = perron::solve(&perron::generate::queens(5)?, &options)?;
//! # let folder = tempfile::tempdir().unwrap();
//! # let page = folder.path().join("queens.html");
//! study::write_page(&trace, &answer, "Five queens", &page)?;
//! # Ok::<(), perron::Error>(())
//! ```

mod interval;
mod plot;
mod sweeps;

use std::path::Path;

pub use crate::model::{Probes, Trace, Weights};

use crate::formats::write_atomically;
use crate::model::{Log, Result, Solution};
use plot::number;

/// Draws `trace`, which ended in `answer`, as one page that needs no script and no network.
///
/// # Errors
/// [`Io`](crate::Error::Io) when the file cannot be written.
pub fn write_page(
    trace: &Trace,
    answer: &Solution,
    title: &str,
    path: impl AsRef<Path>,
) -> Result<()> {
    let page = page(&trace.log(), answer, title);
    write_atomically(path.as_ref(), |out| out.write_all(page.as_bytes()))
}

fn page(log: &Log, answer: &Solution, title: &str) -> String {
    let figure = |value: Option<f64>| value.map_or("none".into(), number);
    format!(
        include_str!("page.html"),
        title = escaped(title),
        style = include_str!("page.css"),
        status = answer.status,
        objective = figure(answer.objective),
        bound = figure(answer.bound),
        seconds = format_args!("{:.3}", answer.seconds),
        nodes = answer.nodes,
        interval = interval::draw(log, answer),
        sweeps = sweeps::draw(log),
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

#[cfg(test)]
mod tests;
