//! Warnings about a scenario that can be planned but may not be what was meant.

use super::{Objective, Scenario, Settings};
use crate::ems::words::{counted, minutes, percent};

pub(super) fn find(scenario: &Scenario) -> Vec<String> {
    let suspicions = [
        unreached(scenario),
        idle_limit(scenario),
        unwanted(scenario),
    ];
    suspicions.into_iter().flatten().collect()
}

/// The keys that are set to no effect, or to another than was meant.
pub(super) fn idle_keys(settings: &Settings) -> Vec<String> {
    let has_call = settings.has_call();
    let is_fitted = settings.timings.0.contains_key("drive_factor") && settings.speed_kmh.is_some();
    let cases = [
        (
            is_fitted && (settings.roads.is_some() || settings.travel.is_some()),
            "`speed_kmh` is set aside, but `drive_factor` and the other keys of the drive stay; if they were fitted along straight lines, fit the log again with these travel times",
        ),
        (
            settings.speeds.is_some() && settings.roads.is_none(),
            "`speeds` has no effect without `roads`",
        ),
        (
            settings.hospitals.is_some() && !has_call,
            "`hospitals` has no effect without `scene_minutes` and the other keys of `call`",
        ),
        (
            settings.roads.is_some() && settings.travel.is_some(),
            "`travel` has no effect beside `roads`",
        ),
    ];
    cases
        .iter()
        .filter(|it| it.0)
        .map(|it| it.1.into())
        .collect()
}

fn unreached(scenario: &Scenario) -> Option<String> {
    let calls = scenario.calls_by_zone();
    let is_unreached = |&zone: &usize| calls[zone] > 0.0 && !scenario.is_reachable(zone as u32);
    let mut zones: Vec<_> = (0..calls.len()).filter(is_unreached).collect();
    zones.sort_by(|&a, &b| calls[b].total_cmp(&calls[a]));
    let busiest = &scenario.zones.ids[*zones.first()?];
    let share = zones.iter().map(|&zone| calls[zone]).sum::<f64>() / calls.iter().sum::<f64>();
    Some(format!(
        "no site is within {} of {}, with {} of calls (the busiest is `{busiest}`)",
        minutes((scenario.reach_minutes * 100.0).round() / 100.0),
        counted(zones.len(), "zone"),
        percent(share),
    ))
}

fn idle_limit(scenario: &Scenario) -> Option<String> {
    let no_facilities = !scenario.sites.iter().any(|site| site.is_facility);
    (scenario.max_facilities.is_some() && no_facilities)
        .then(|| "`max_facilities` has no effect, since no site's `kind` is `facility`".into())
}

fn unwanted(scenario: &Scenario) -> Option<String> {
    let demands = scenario.periods.iter().flat_map(|period| &period.demand);
    let ignored = demands.filter(|demand| demand.required == Some(0));
    let calls: f64 = ignored.map(|demand| demand.calls).sum();
    (calls > 0.0 && scenario.objective == Some(Objective::Cover)).then(|| {
        let all: f64 = scenario.periods.iter().map(|period| period.calls).sum();
        format!(
            "`required` is 0 for {} of calls, so the plan does not try to cover them; leave the \
             cell empty for the usual level",
            percent(calls / all)
        )
    })
}
