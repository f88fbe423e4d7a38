//! Emergency-service scenarios and their plans.

use std::path::PathBuf;

use perron::ems::{self, Outcome, Settings, Shares};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{dict, exception, summary};
use crate::running::Run;

/// What a key is set to.
#[derive(FromPyObject, IntoPyObject)]
pub enum Setting {
    /// As in a scenario file.
    Text(String),
    /// A table's content.
    Table(Vec<u8>),
}

pub type Keys = Vec<(String, Setting)>;

/// Those of the file, if there is one, with `keys` set in order.
pub fn settings(path: Option<PathBuf>, keys: &Keys) -> perron::Result<Settings> {
    let mut settings = path.map(Settings::read).transpose()?.unwrap_or_default();
    for (key, setting) in keys {
        match setting {
            Setting::Text(text) => settings.set(key, text)?,
            Setting::Table(content) => settings.set_table(key, content.clone())?,
        }
    }
    Ok(settings)
}

/// `perron::ems::Scenario`.
#[pyclass(frozen, module = "perron._native")]
pub struct Scenario(pub ems::Scenario);

#[pymethods]
impl Scenario {
    /// Loads the file, if there is one, with `keys` set in order. With the scenario come
    /// keys that make it again without any file.
    #[staticmethod]
    fn load(
        py: Python<'_>,
        path: Option<PathBuf>,
        keys: Keys,
    ) -> PyResult<(Self, Vec<(&'static str, Setting)>)> {
        let load = || {
            let settings = settings(path, &keys)?;
            let scenario = ems::Scenario::load(&settings)?;
            let values = (settings.values().into_iter()).map(|(key, it)| (key, Setting::Text(it)));
            let tables =
                (settings.tables()?.into_iter()).map(|(key, it)| (key, Setting::Table(it)));
            Ok((Self(scenario), values.chain(tables).collect()))
        };
        py.detach(load).map_err(exception)
    }

    fn periods(&self) -> Vec<&str> {
        self.0.periods().collect()
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn only_period(&self, name: &str, fleet: Option<u32>) -> PyResult<Self> {
        (self.0.only_period(name, fleet).map(Self)).map_err(exception)
    }

    fn evaluate(
        &self,
        plan: PathBuf,
        log: Option<(PathBuf, Bound<'_, PyDict>)>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<(String, Vec<String>)> {
        crate::service::evaluate(&self.0, plan, log, options)
    }

    /// The fields of `perron.ems.Plan`.
    fn plan<'py>(&self, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
        let py = options.py();
        let (breakdown, best) = Run::new(options)?.watched(py, |options| {
            ems::plan(&self.0, options, |_| {})
                .map(|best| (best.plan.breakdown_with(options), best))
        })?;
        let fields = summary(py, &best.solution)?;
        let periods = (0..best.score.periods.len()).map(|period| period_fields(py, &best, period));
        fields.set_item("periods", periods.collect::<PyResult<Vec<_>>>()?)?;
        fields.set_item("breakdown", breakdown.json().to_string())?;
        fields.set_item("held_out", best.held_out())?;
        fields.set_item("moves", best.score.moves)?;
        fields.set_item("possible_gain", best.possible_gain())?;
        let warnings = ems::Report::new(&best, None).warnings();
        fields.set_item("warnings", warnings)?;
        with_shares(fields, best.score.shares)
    }
}

/// The fields of `perron.ems.Period`.
fn period_fields<'py>(
    py: Python<'py>,
    best: &Outcome,
    period: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (score, sites) = (&best.score.periods[period], PyDict::new(py));
    for (site, counts) in best.plan.sites().filter(|(_, counts)| counts[period] > 0) {
        sites.set_item(site, counts[period])?;
    }
    let fields = dict!(py, {
        "name": &score.name,
        "sites": sites,
        "hours": score.hours,
        "vehicles": score.fleet,
        "calls_per_hour": score.calls_per_hour,
        "busy": score.busy,
        "objective": score.objective,
        "bound": best.bounds[period],
    });
    with_shares(fields, score.shares)
}

fn with_shares(fields: Bound<'_, PyDict>, shares: Shares) -> PyResult<Bound<'_, PyDict>> {
    fields.set_item("in_time", shares.in_time)?;
    fields.set_item("in_time_low", shares.in_time_low)?;
    fields.set_item("in_time_high", shares.in_time_high)?;
    fields.set_item("in_reach", shares.in_reach)?;
    fields.set_item("full_cover", shares.full_cover)?;
    Ok(fields)
}
