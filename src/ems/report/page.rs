//! The report as one HTML page that needs no other file and no network.
//!
//! Every text from the user's files passes through the template's escaping, or sits in
//! the map's JSON, which the script shows only as text.

use std::path::Path;

use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde_json::{Value, json};

use super::areas::{self, Area};
use super::projection::Sheet;
use super::{Report, chart, map, tables};
use crate::ems::plan::Plan;
use crate::ems::scenario::Days;
use crate::ems::words::{counted, grouped};
use crate::formats::write_atomically;
use crate::model::{Error, Result};

const MAP_SCRIPT: &str = concat!(
    include_str!("assets/data.js"),
    include_str!("assets/draw.js"),
    include_str!("assets/move.js"),
    include_str!("assets/read.js"),
);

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
        let (plan, score, given) = (&self.best.plan, &self.best.score, self.given.as_ref());
        let (scenario, spans) = (plan.scenario, self.spans());
        let sheet = Sheet::new(&scenario.zones.positions);
        let scored = [(plan, score)]
            .into_iter()
            .chain(given.map(|it| (it.plan, &it.score)));
        let plans: Vec<_> = scored.clone().map(|it| it.0).collect();
        let by_view = scored.map(|(plan, score)| {
            let views = spans.iter().zip(tables::shares(score));
            views
                .map(|(span, shares)| {
                    areas::worst(plan, span.clone(), shares.in_time, sheet.as_ref())
                })
                .collect()
        });
        let areas: Vec<Vec<Vec<Area>>> = by_view.collect();
        let area_tables = plans.iter().zip(&areas).map(|(plan, views)| {
            let table = |areas: &Vec<Area>| {
                areas
                    .iter()
                    .map(|it| area_row(plan, sheet.as_ref(), it))
                    .collect::<Value>()
            };
            views.iter().map(table).collect::<Value>()
        });
        let is_week =
            self.roster.is_some() || scenario.periods().any(|it| Days::in_name(it).is_some());
        let warnings = [&self.warnings(), scenario.warnings()].concat();
        json!({
            "style": include_str!("assets/page.css"),
            "script": include_str!("assets/choose.js"),
            "map_script": MAP_SCRIPT,
            "name": scenario.name,
            "version": env!("CARGO_PKG_VERSION"),
            "summary": self.summary(),
            "standard": scenario.standard(),
            "responses": self.responses(),
            "fleet": self.fleet(),
            "whole": if is_week { "Whole week" } else { "Whole day" },
            "periods": scenario.periods().collect::<Value>(),
            "best": tables::figures(score, self.simulation),
            "given": given.map(|given| tables::figures(&given.score, given.simulation)),
            "map": sheet.as_ref().map(|sheet| map::data(&plans, &spans, sheet, &areas)),
            "has_roads": scenario.roads.is_some(),
            "areas": area_tables.collect::<Value>(),
            "sites": self.sites(),
            "sites_used": counted(plan.sites().count(), "site"),
            "options": self.options_table(),
            "shifts": self.shifts_table(),
            "frontier": self.frontier.or(self.fleets).map(chart::frontier),
            "assumptions": self.assumptions(),
            "warnings": warnings.iter().map(|it| it.replace('`', "")).collect::<Value>(),
        })
    }
}

fn area_row(plan: &Plan, sheet: Option<&Sheet>, area: &Area) -> Value {
    let zones = &plan.scenario.zones;
    json!({
        "name": match (zones.name(area.worst_zone), area.zones.len()) {
            (Some(name), _) => name.to_string(),
            (None, 1) => format!("Zone {}", zones.ids[area.worst_zone]),
            (None, _) => format!("Around zone {}", zones.ids[area.worst_zone]),
        },
        "bearing": sheet.and_then(|it| areas::bearing(plan, it, area.worst_zone)),
        "zones": (area.zones.len() > 1).then(|| counted(area.zones.len(), "zone")),
        "calls": grouped(area.calls.round() as usize),
        "late": grouped(area.late.round() as usize),
        "in_time": format!("{:.0}%", 100.0 * (1.0 - area.late / area.calls).max(0.0)),
        "cause": area.cause(),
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
