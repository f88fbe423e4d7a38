//! The frontier's chart and table. Places on the chart are percentages of its box, so
//! that the page can stretch it without stretching its text.

use serde_json::{Value, json};

use crate::ems::planner::Frontier;
use crate::ems::words::{given_percent, grouped, interval, percent};

/// About this many labels go along an axis.
const TICKS: f64 = 6.0;

/// 1, 2 or 5 times a power of ten, and at least 1.
fn tick_step(span: f64) -> f64 {
    let rough = (span / TICKS).max(1.0);
    let power = 10_f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power);
    steps
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(rough)
}

fn ticks(from: f64, to: f64) -> impl Iterator<Item = f64> {
    let step = tick_step(to - from);
    ((from / step).ceil() as u32..=(to / step) as u32).map(move |tick| f64::from(tick) * step)
}

pub(super) fn frontier(frontier: &Frontier) -> Value {
    let points = frontier.points.iter();
    let points: Vec<_> = points
        .filter_map(|it| Some((it.fleet, it.shares?)))
        .collect();
    let [first, last] = [0, points.len() - 1].map(|it| f64::from(points[it].0));
    let shares = points
        .iter()
        .map(|point| point.1.in_time)
        .chain(frontier.target);
    let lowest = 100.0 * shares.fold(1.0, f64::min);
    let floor = ((lowest - 1.0) / 10.0).floor().max(0.0) * 10.0;
    let hundredths = |value: f64| (value * 100.0).round() / 100.0;
    let x = |fleet: f64| match last > first {
        true => hundredths(3.0 + 94.0 * (fleet - first) / (last - first)),
        false => 50.0,
    };
    let y = |points: f64| hundredths(100.0 * (100.0 - points) / (100.0 - floor));

    let mut previous: Option<(u32, f64)> = None;
    let rows = points.iter().map(|&(fleet, shares)| {
        let prior = previous.replace((fleet, shares.in_time));
        let gain = prior.map(|(fewer, before)| {
            let gain = 100.0 * (shares.in_time - before) / f64::from(fleet - fewer);
            format!("{gain:+.2}")
        });
        json!({
            "x": x(fleet.into()),
            "y": y(100.0 * shares.in_time),
            "fleet": grouped(fleet as usize),
            "chosen": Some(fleet) == frontier.least_fleet,
            "in_time": percent(shares.in_time),
            "interval": interval(shares.in_time_low, shares.in_time_high),
            "in_reach": percent(shares.in_reach),
            "full_cover": percent(shares.full_cover),
            "gain": gain,
        })
    });
    let x_tick = |fleet: f64| json!({"at": x(fleet), "label": grouped(fleet as usize)});
    let y_tick = |points: f64| json!({"at": y(points), "label": format!("{points}%")});
    json!({
        "points": rows.collect::<Value>(),
        "x_ticks": ticks(first, last).map(x_tick).collect::<Value>(),
        "y_ticks": ticks(floor, 100.0).map(y_tick).collect::<Value>(),
        "target": frontier.target.map(|it| json!({"at": y(100.0 * it), "label": given_percent(it)})),
        "too_few": (frontier.points[0].fleet < points[0].0).then(|| grouped(points[0].0 as usize)),
    })
}
