//! Rosters and comparisons. Their answers travel as JSON.

use std::path::PathBuf;

use perron::ems::{self, Aim, Plan, Report, Roster, Shifts, WhatIf};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::running::Run;
use crate::scenario::Scenario;

/// The objects of the answer, its summary and the warnings.
type Answer = ([String; 2], Vec<String>, Vec<String>);

/// Plans a roster for an `aim`, such as `("target", 0.9)`, or else reads the `given` one.
#[pyfunction]
pub fn roster(
    scenario: &Scenario,
    shifts: PathBuf,
    aim: (String, f64),
    given: Option<PathBuf>,
    page: Option<PathBuf>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Answer> {
    let aim = match &*aim.0 {
        "crew_hours" => Aim::CrewHours(aim.1),
        "budget" => Aim::Cost(aim.1),
        _ => Aim::Target(aim.1),
    };
    Run::new(options)?.watched(options.py(), |options| {
        let shifts = Shifts::read(&shifts)?;
        let (roster, doubts) = match &given {
            Some(path) => Roster::read(path, &scenario.0, &shifts, options)?,
            None => (ems::roster(&scenario.0, &shifts, aim, options)?, Vec::new()),
        };
        let outcome = roster.outcome();
        let report = Report::of_roster(&roster, &outcome);
        page.iter().try_for_each(|it| report.write_html(it))?;
        let mut keys = roster.json();
        keys["held_out"] = outcome.held_out().into();
        Ok((
            [keys, outcome.plan.breakdown().json()].map(|it| it.to_string()),
            report.summary(),
            [
                shifts.warnings(),
                &doubts,
                &roster.faults(),
                &report.warnings(),
            ]
            .concat(),
        ))
    })
}

#[pyfunction]
pub fn compare(
    scenario: &Scenario,
    what_ifs: Vec<String>,
    today: Option<PathBuf>,
    page: Option<PathBuf>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Answer> {
    Run::new(options)?.watched(options.py(), |options| {
        let what_ifs: Vec<WhatIf> = what_ifs
            .iter()
            .map(|it| it.parse())
            .collect::<Result<_, _>>()?;
        let (today, doubts) = today
            .as_ref()
            .map(|it| Plan::read(it, &scenario.0))
            .transpose()?
            .unzip();
        let comparison = ems::compare(&scenario.0, today.as_ref(), &what_ifs, options)?;
        let mut report = Report::of_comparison(&comparison);
        if let Some(today) = &today {
            report = report.beside(today, None)?;
        }
        page.iter().try_for_each(|it| report.write_html(it))?;
        let faults = today.iter().flat_map(Plan::faults).collect();
        Ok((
            [comparison.json(), comparison.base.plan.breakdown().json()].map(|it| it.to_string()),
            report.summary(),
            [doubts.unwrap_or_default(), faults, report.warnings()].concat(),
        ))
    })
}
