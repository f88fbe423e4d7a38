//! What a plan loses on days that had no part in making it.
//!
//! A plan fits the chance in its log as well as the pattern. So one is made from the log's earlier
//! days, just as from the whole, and then scored on the later ones.

use std::time::Duration;

use crate::ems::calls::{CallLog, Log, date_text};
use crate::ems::plan::Plan;
use crate::ems::scenario::{Fleet, Scenario, Settings};
use crate::model::{Options, Result};

const DAY: i64 = 86_400;
/// The last day in so many is held out, if there are at least that many.
const PART: i64 = 3;
const PLANNING_TIME: Duration = Duration::from_secs(8);

/// A plan that was made from a log's earlier days.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HeldOut {
    /// The first of the later days, as `2024-01-31`.
    pub from: String,
    /// The share in time that the earlier days promise.
    pub promised: f64,
    /// The share under the demand of the later days. This is the one to quote.
    pub in_time: f64,
}

/// `None` for a log that is too short, or a fleet that cannot keep up with its earlier days.
pub(super) fn check(
    keys: &CallLog,
    log: &Log,
    settings: &Settings,
    options: &Options,
) -> Result<Option<HeldOut>> {
    // The later days may be no whole week, so all days count alike unless the fleet tells them apart.
    let weekly = keys.weekly && matches!(settings.vehicles, Some(Fleet::ByPeriod(_)));
    let keys = &CallLog {
        weekly,
        ..keys.clone()
    };
    let [first, last] = log.span().map(|it| it.div_euclid(DAY));
    let split = (last + 1 - (last + 1 - first) / PART) * DAY;
    let parts = (
        log.demand(keys, i64::MIN..split, true),
        log.demand(keys, split..i64::MAX, false),
    );
    // A table of travel times knows only the whole log's zones.
    let ((Ok(earlier), Ok(later)), None) = (parts, &settings.travel) else {
        return Ok(None);
    };
    let load = |demand: Vec<u8>| {
        let mut settings = settings.clone();
        settings.set_table("demand", demand)?;
        Scenario::load_for_deployment(&settings)
    };
    let (earlier, later) = (load(earlier.table)?, load(later.table)?);
    if earlier.why_not_enough(&earlier.fleets).is_some() {
        return Ok(None);
    }
    let best = crate::ems::plan(&earlier, &super::briefly(options, PLANNING_TIME), |_| {})?;
    let Plan {
        fleets,
        vehicles,
        objective,
        ..
    } = best.plan;
    let again = Plan::new(&later, fleets, vehicles, objective);
    Ok(Some(HeldOut {
        from: date_text(split),
        promised: best.score.shares.in_time,
        in_time: again.score_with(options).shares.in_time,
    }))
}
