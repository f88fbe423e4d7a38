//! The report as one HTML page that needs no other file and no network.
//!
//! Every text from the user's files passes through the template's escaping, or sits in
//! the map's JSON, which the script shows only as text.

use std::path::Path;

use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde_json::{Value, json};

use super::projection::Sheet;
use super::{Report, areas, chart, map};
use crate::ems::breakdown::{Breakdown, Responses};
use crate::ems::score::{Score, Shares};
use crate::ems::service::{Simulated, Simulation};
use crate::ems::words::{counted, given_percent, grouped, interval, percent};
use crate::formats::write_atomically;
use crate::model::{Error, Result};

impl Report<'_> {
    /// Writes the page, atomically.
    ///
    /// # Errors
    /// [`Error::Io`] when the file cannot be written.
    pub fn write_html(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut templates = Environment::new();
        templates.set_auto_escape_callback(|_| AutoEscape::Html);
        templates.set_undefined_behavior(UndefinedBehavior::Strict);
        let page = templates
            .render_str(
                include_str!("assets/page.html"),
                template_value(self.content()),
            )
            .map_err(|error| Error::Internal(format!("the report's template failed: {error}")))?;
        write_atomically(path.as_ref(), |out| out.write_all(page.as_bytes()))
    }

    fn content(&self) -> Value {
        let (plan, score) = (&self.best.plan, &self.best.score);
        let scenario = plan.scenario;
        let sheet = Sheet::new(&scenario.zones.positions);
        let areas = areas::worst(plan, score.shares.in_time, sheet.as_ref());
        let area = |area: &areas::Area| {
            let zones = &scenario.zones;
            json!({
                "name": match (zones.name(area.worst_zone), area.zones) {
                    (Some(name), _) => name.to_string(),
                    (None, 1) => format!("Zone {}", zones.ids[area.worst_zone]),
                    (None, _) => format!("Around zone {}", zones.ids[area.worst_zone]),
                },
                "bearing": sheet.as_ref().and_then(|it| areas::bearing(plan, it, area.worst_zone)),
                "zones": (area.zones > 1).then(|| counted(area.zones, "zone")),
                "calls": grouped(area.calls.round() as usize),
                "late": grouped(area.late.round() as usize),
                "in_time": format!("{:.0}%", 100.0 * (1.0 - area.late / area.calls).max(0.0)),
                "cause": area.cause(),
            })
        };
        let given = self.given.as_ref();
        let plans: Vec<_> = [plan].into_iter().chain(given.map(|it| it.plan)).collect();
        json!({
            "style": include_str!("assets/page.css"),
            "script": concat!(include_str!("assets/draw.js"), include_str!("assets/controls.js")),
            "name": scenario.name,
            "version": env!("CARGO_PKG_VERSION"),
            "summary": self.summary(),
            "standard": scenario.standard(),
        "responses": self.responses(),
            "fleet": self.fleet(),
            "periods": score.periods.iter().map(|it| it.name.as_str()).collect::<Value>(),
            "busiest": (0..score.periods.len()).max_by(|&a, &b| {
                score.periods[a].calls_per_hour.total_cmp(&score.periods[b].calls_per_hour)
            }),
            "best": figures(score, self.simulation),
            "given": given.map(|given| figures(&given.score, given.simulation)),
            "map": sheet.as_ref().map(|sheet| map::data(&plans, sheet, &areas)),
            "areas": areas.iter().map(area).collect::<Value>(),
            "sites": self.sites(),
            "sites_used": counted(plan.sites().count(), "site"),
            "frontier": self.frontier.map(chart::frontier),
            "assumptions": self.assumptions(),
            "warnings": scenario.warnings().iter().chain(&self.warnings()).map(|it| it.replace('`', "")).collect::<Value>(),
        })
    }

    /// The tables by priority and by district, and the sites' workloads.
    fn responses(&self) -> Value {
        let (best, given) = (
            self.best.plan.breakdown(),
            self.given.as_ref().map(|it| it.plan.breakdown()),
        );
        let minutes = |it: Option<f64>| it.map_or("–".into(), |it| format!("{it:.1}"));
        let rows = |of: fn(&Breakdown) -> Vec<&Responses>| -> Value {
            let given = given.as_ref().map(of).unwrap_or_default();
            let row = |it: &Responses| {
                json!({
                    "name": if it.name.is_empty() { "All calls" } else { &it.name },
                    "calls": grouped((it.calls_per_hour * 8760.0).round() as usize),
                    "in_time": percent(it.in_time),
                    "given": given.iter().find(|other| other.name == it.name).map(|it| percent(it.in_time)),
                    "target": it.target.map(|target| given_percent(target) + if it.falls_short() { ", not met" } else { "" }),
                    "mean": minutes(it.mean_minutes),
                    "p90": minutes(it.p90_minutes),
                })
            };
            of(&best).into_iter().map(row).collect()
        };
        let places = &self.best.plan.scenario.site_places;
        let used = (0..places.count())
            .filter(|&site| self.best.plan.at_site(site).iter().any(|&it| it > 0));
        let sites = used.zip(&best.sites).map(|(site, it)| {
            json!({
                "label": places.label(site),
                "calls": grouped((it.calls_per_hour * 8760.0).round() as usize),
                "busy": format!("{:.0}%", 100.0 * it.busy),
            })
        });
        json!({
            "priorities": rows(|it| it.priorities.iter().chain([&it.all]).collect()),
            "districts": rows(|it| it.districts.iter().collect()),
            "sites": sites.collect::<Value>(),
        })
    }

    /// The sites that either plan uses, with their vehicles in each period.
    fn sites(&self) -> Value {
        let (plan, scenario) = (&self.best.plan, self.best.plan.scenario);
        let row = |site: usize| {
            let best = plan.at_site(site);
            let given = (self.given.as_ref()).map_or(best.clone(), |it| it.plan.at_site(site));
            best.iter().chain(&given).any(|&count| count > 0).then(|| {
                let cell = |(best, given)| json!({"best": best, "given": given});
                json!({
                    "label": scenario.site_places.label(site),
                    "facility": scenario.sites[site].is_facility,
                    "counts": best.iter().zip(&given).map(cell).collect::<Value>(),
                })
            })
        };
        (0..scenario.sites.len()).filter_map(row).collect()
    }
}

/// A plan's shares over the day and in each period.
fn figures(score: &Score, simulation: Option<&Simulation>) -> Value {
    let shares = |shares: Shares, simulated: Option<Simulated>| {
        json!({
            "in_time": percent(shares.in_time),
            "interval": interval(shares.in_time_low, shares.in_time_high),
            "in_reach": percent(shares.in_reach),
            "full_cover": percent(shares.full_cover),
            "bar": format!("{:.1}%", 100.0 * shares.in_time),
            "simulated": simulated.map(|it| {
                json!({"share": percent(it.in_time), "low": percent(it.low), "high": percent(it.high)})
            }),
        })
    };
    let periods = score.periods.iter().enumerate().map(|(number, period)| {
        json!({
            "name": period.name,
            "placed": grouped(period.placed as usize),
            "calls": format!("{:.1}", period.calls_per_hour),
            "busy": format!("{:.0}%", 100.0 * period.busy),
            "level": period.level,
            "shares": shares(period.shares, simulation.and_then(|it| it.periods.get(number).copied())),
        })
    });
    json!({
        "day": shares(score.shares, simulation.map(|it| it.overall)),
        "periods": periods.collect::<Value>(),
    })
}

fn template_value(value: Value) -> minijinja::Value {
    match value {
        Value::Null => ().into(),
        Value::Bool(value) => value.into(),
        Value::Number(number) => number
            .as_u64()
            .map_or_else(|| number.as_f64().into(), Into::into),
        Value::String(text) => text.into(),
        Value::Array(items) => items.into_iter().map(template_value).collect(),
        Value::Object(pairs) => minijinja::Value::from_pairs(
            pairs.into_iter().map(|(key, it)| (key, template_value(it))),
        ),
    }
}
