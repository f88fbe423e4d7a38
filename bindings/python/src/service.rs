//! Road times, fits to a call log and replays of one. Their answers travel as JSON.

use std::path::PathBuf;

use perron::ems::{CallLog, Plan, Scenario};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::running::Run;
use crate::scenario::{Keys, settings};

/// Reads the keys of `perron.ems.LogKeys`.
fn call_log(keys: &Bound<'_, PyDict>) -> PyResult<CallLog> {
    let mut log = CallLog::default();
    for (key, value) in keys.iter().filter(|(_, value)| !value.is_none()) {
        match key.extract()? {
            "cell_metres" => log.cell_metres = value.extract()?,
            "period_hours" => log.period_hours = value.extract()?,
            "weekly" => log.weekly = value.extract()?,
            "columns" => log.columns = value.extract()?,
            "only" => log.only = value.extract()?,
            "first_date" => log.from = value.extract()?,
            "last_date" => log.to = value.extract()?,
            "radius_km" => log.radius_km = value.extract()?,
            "day_first" => log.day_first = value.extract()?,
            "time_format" => log.time_format = value.extract()?,
            "timezone" => log.timezone = value.extract()?,
            "log_timezone" => log.log_timezone = value.extract()?,
            "shift_hours" => log.shift_hours = value.extract()?,
            "crs" => log.crs = Some(value.str()?.to_string()),
            "keep_repeats" => log.keep_repeats = value.extract()?,
            "as_is" => log.as_is = value.extract()?,
            other => {
                return Err(PyTypeError::new_err(format!(
                    "`{other}` is no key of a log"
                )));
            }
        }
    }
    Ok(log)
}

/// Writes the table, and returns its rows and the warnings.
#[pyfunction]
pub fn travel(
    keys: Keys,
    out: PathBuf,
    within: Option<f64>,
    options: &Bound<'_, PyDict>,
) -> PyResult<(usize, Vec<String>)> {
    let write = |options: &_| settings(None, &keys)?.write_travel(&out, within, options);
    let summary = Run::new(options)?.watched(options.py(), write)?;
    Ok((summary.pairs, summary.warnings))
}

#[pyfunction]
pub fn fit(
    calls: PathBuf,
    log: &Bound<'_, PyDict>,
    keys: Keys,
    deployment: Option<PathBuf>,
    out: PathBuf,
    options: &Bound<'_, PyDict>,
) -> PyResult<String> {
    let log = call_log(log)?;
    let fit = |options: &_| {
        log.fit(
            &calls,
            &settings(None, &keys)?,
            deployment.as_deref(),
            &out,
            options,
        )
    };
    Ok(Run::new(options)?
        .watched(options.py(), fit)?
        .json()
        .to_string())
}

/// A deployment's breakdown, on random calls or on those of a log, and the warnings.
pub fn evaluate(
    scenario: &Scenario,
    plan: PathBuf,
    log: Option<(PathBuf, Bound<'_, PyDict>)>,
    options: &Bound<'_, PyDict>,
) -> PyResult<(String, Vec<String>)> {
    let log = log
        .map(|(path, keys)| call_log(&keys).map(|it| (path, it)))
        .transpose()?;
    Run::new(options)?.watched(options.py(), |options| {
        let (plan, mut warnings) = Plan::read(&plan, scenario)?;
        warnings.extend(plan.faults());
        let keys = match &log {
            Some((path, log)) => plan.replay(log, path, None, options)?.json(),
            None => plan.breakdown_with(options).json(),
        };
        Ok((keys.to_string(), warnings))
    })
}
