//! The planner's tables, with their numbers, positions and times: any bytes give a
//! result or an error about the input. Each function says whether it got a result.

use perron::ems::{CallLog, Plan, Scenario};
use perron::{Error, Result};

use super::scratch;

const FILES: [&str; 5] = [
    "scenario.toml",
    "demand.csv",
    "sites.csv",
    "plan.csv",
    "travel.csv",
];

/// A scenario if the bytes have a form feed, else a call log.
pub fn planner(data: &[u8]) -> bool {
    match data.contains(&b'\x0c') {
        true => scenario(data),
        false => call_log(data),
    }
}

fn call_log(data: &[u8]) -> bool {
    let (log, demand) = (scratch::file("calls.csv", data), scratch::path("made.csv"));
    let mut keys = CallLog::default();
    keys.ask_day_first = |_| Some(true);
    let summary = keys.write_demand(&log, &demand);
    let Some(summary) = accepted(summary) else {
        return false;
    };
    assert!(summary.calls <= summary.rows && summary.zones <= summary.calls);
    let is_rate = |(_, rate): &(String, f64)| rate.is_finite() && *rate >= 0.0;
    assert!(summary.periods.iter().all(is_rate), "{summary:?}");
    true
}

/// Form feeds part the bytes into [`FILES`].
fn scenario(data: &[u8]) -> bool {
    let mut parts = data.split(|&byte| byte == b'\x0c');
    let contents = FILES.map(|_| parts.next().unwrap_or_default());
    // The settings name files, and must not lead out of the scratch folder.
    if contents[0].iter().any(|byte| b"/\\".contains(byte)) {
        return false;
    }
    for (name, content) in FILES.into_iter().zip(contents) {
        scratch::file(name, content);
    }
    let Some(scenario) = accepted(Scenario::read(scratch::path("scenario.toml"))) else {
        return false;
    };
    accepted(Plan::read(scratch::path("plan.csv"), &scenario)).is_some()
}

fn accepted<T>(outcome: Result<T>) -> Option<T> {
    assert!(!matches!(outcome, Err(Error::Internal(_))));
    outcome.ok()
}
