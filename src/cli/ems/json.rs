//! Plans and their figures under `--json`.

use crate::ems::{Frontier, FrontierPoint, Outcome, PeriodScore, Plan, Score, Shares};
use crate::ems::{Simulated, Simulation};
use serde_json::{Map, Value, json};

/// Adds the keys of a JSON object to the answer.
pub fn extend(answer: &mut crate::cli::json::Object, keys: &Value) {
    for (key, value) in keys.as_object().into_iter().flatten() {
        answer.field(key, value);
    }
}

/// `shares`, `moves`, `plan`, `periods`, those of its breakdown and, if there was one, `simulation`.
pub fn plan(plan: &Plan, score: &Score, simulation: Option<&Simulation>) -> Value {
    let mut by_period = vec![Map::new(); score.periods.len()];
    for (site, counts) in plan.sites() {
        for (sites, count) in by_period.iter_mut().zip(counts).filter(|it| it.1 > 0) {
            sites.insert(site.into(), count.into());
        }
    }
    let names = score.periods.iter().map(|period| period.name.clone());
    let mut keys = json!({
        "shares": shares(score.shares),
        "moves": score.moves,
        "plan": names.zip(by_period).collect::<Value>(),
        "periods": score.periods.iter().map(period).collect::<Value>(),
    });
    if let Value::Object(breakdown) = plan.breakdown().json() {
        breakdown
            .into_iter()
            .for_each(|(key, value)| keys[key] = value);
    }
    if let Some(simulation) = simulation {
        keys["simulation"] = simulated(simulation.overall);
        keys["simulation"]["days"] = simulation.days.into();
        for (period, &part) in simulation.periods.iter().enumerate() {
            keys["periods"][period]["simulation"] = simulated(part);
        }
    }
    keys
}

/// The keys of [`plan`], with the bounds.
pub fn outcome(best: &Outcome, simulation: Option<&Simulation>) -> Value {
    let mut keys = plan(&best.plan, &best.score, simulation);
    keys["possible_gain"] = best.possible_gain().into();
    keys["held_out"] = best.held_out().into();
    keys["ceiling"] = best.ceiling().into();
    for (period, (&bound, &ceiling)) in best.bounds.iter().zip(&best.ceilings).enumerate() {
        keys["periods"][period]["bound"] = bound.into();
        keys["periods"][period]["ceiling"] = ceiling.into();
    }
    keys
}

pub fn frontier(frontier: &Frontier) -> Value {
    let point = |point: &FrontierPoint| {
        json!({
            "vehicles": point.fleet,
            "shares": point.shares.map(shares),
            "possible_gain": point.possible_gain,
            "periods": point.periods.iter().map(|it| it.as_ref().map(period)).collect::<Value>(),
        })
    };
    let names = || (frontier.outcome.score.periods.iter()).map(|it| it.name.clone());
    let open = names().zip(frontier.not_ruled_out_by_period.clone());
    json!({
        "target": frontier.target,
        "least_fleet": frontier.least_fleet,
        "ruled_out": frontier.ruled_out,
        "not_ruled_out": frontier.not_ruled_out,
        "least_by_period": names().zip(frontier.least_by_period.clone()).collect::<Value>(),
        "not_ruled_out_by_period": open.collect::<Value>(),
        "frontier": frontier.points.iter().map(point).collect::<Value>(),
    })
}

fn period(period: &PeriodScore) -> Value {
    json!({
        "period": period.name,
        "hours": period.hours,
        "vehicles": period.fleet,
        "placed": period.placed,
        "calls_per_hour": period.calls_per_hour,
        "busy": period.busy,
        "level": period.level,
        "objective": period.objective,
        "shares": shares(period.shares),
    })
}

fn shares(shares: Shares) -> Value {
    json!({
        "in_reach": shares.in_reach,
        "full_cover": shares.full_cover,
        "in_time": shares.in_time,
        "in_time_low": shares.in_time_low,
        "in_time_high": shares.in_time_high,
    })
}

fn simulated(simulated: Simulated) -> Value {
    json!({
        "calls": simulated.calls,
        "in_time": simulated.in_time,
        "low": simulated.low,
        "high": simulated.high,
        "queued": simulated.queued,
    })
}
