//! `perron._native`: the thin compiled layer under the Python package. It takes arrays
//! that the package has already shaped, and gives back plain dictionaries.

mod analysis;
mod convert;
mod decisions;
mod model;
mod running;
mod scenario;
mod service;

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the `perron` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| perron::cli::run(arguments.into_iter()));
    (0..u8::MAX)
        .find(|&it| ExitCode::from(it) == code)
        .unwrap_or(u8::MAX)
}

/// Each parameter's name, default, least and greatest value, and help.
#[pyfunction]
fn parameters() -> Vec<(&'static str, f64, f64, f64, &'static str)> {
    let all = perron::parameters().iter();
    all.map(|it| (it.name, it.default, it.min, it.max, it.about))
        .collect()
}

// Arrays are read in place, which counts on the GIL.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_class::<scenario::Scenario>()?;
    module.add_function(wrap_pyfunction!(model::solve_lcp, module)?)?;
    module.add_function(wrap_pyfunction!(decisions::compare, module)?)?;
    module.add_function(wrap_pyfunction!(decisions::roster, module)?)?;
    module.add_function(wrap_pyfunction!(service::fit, module)?)?;
    module.add_function(wrap_pyfunction!(service::travel, module)?)?;
    module.add_function(wrap_pyfunction!(parameters, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
