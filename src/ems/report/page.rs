//! The report as one HTML page that needs no other file and no network.
//!
//! Every text from the user's files passes through the template's escaping, or sits in
//! the map's JSON, which the script shows only as text.

use std::path::Path;

use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde_json::{Value, json};

use super::projection::Sheet;
use super::{Report, areas, chart, map};
use crate::ems::scenario::{Objective, Travel};
use crate::ems::score::{Score, Shares};
use crate::ems::service::{Simulated, Simulation};
use crate::ems::words::{counted, given_percent, grouped, interval, percent};
use crate::formats::write_atomically;
use crate::model::{Error, Result, Status};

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
            "minutes": scenario.standard_minutes.to_string(),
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

    /// Pairs of a heading and a sentence.
    fn assumptions(&self) -> Vec<[String; 2]> {
        let (scenario, solution) = (self.best.plan.scenario, &self.best.solution);
        let yearly = grouped((scenario.calls_a_day() * 365.0).round() as usize);
        let zones = counted(scenario.zones.count(), "zone");
        let hours = || scenario.periods.iter().map(|it| it.hours);
        let periods = match scenario.periods.len() {
            1 => "and equally often all day".into(),
            count if hours().all(|it| it == scenario.periods[0].hours) => {
                format!("in {count} equally long periods")
            }
            count => {
                let hours = hours().map(|it| (it * 100.0).round() / 100.0);
                let hours: Vec<_> = hours.map(|it| it.to_string()).collect();
                format!("in {count} periods of {} hours", hours.join(", "))
            }
        };
        let travel = match scenario.travel {
            Travel::Straight { speed_kmh } => format!("Straight lines at {speed_kmh} km/h."),
            Travel::Routes(_) => "From the table of travel times.".into(),
        };
        let workload = match scenario.fixed_busy {
            Some(busy) => format!(
                "A vehicle is on a call {} of the time, on average.",
                percent(busy)
            ),
            None => format!(
                "A call keeps a vehicle for {} minutes on average.",
                scenario.service_minutes.unwrap_or_default()
            ),
        };
        let mut backup = format!(
            "A zone's backup level is the number of vehicles it needs in reach for one to be free \
             about {} of the time.",
            given_percent(scenario.reliability)
        );
        if (scenario.periods.iter().flat_map(|it| &it.demand)).any(|it| it.required.is_some()) {
            backup += " Some zones have a required level of their own.";
        }
        let facilities = scenario.sites.iter().filter(|it| it.is_facility).count();
        let posts = counted(scenario.sites.len() - facilities, "post");
        let mut sites = format!(
            "{} and {posts} were open to choice.",
            counted(facilities, "facility")
        );
        if let Some(limit) = scenario.facility_limit() {
            sites += &format!(
                " A period may use {} at most.",
                counted(limit as usize, "facility")
            );
        }
        let kept = scenario.sites.iter().filter(|it| it.minimum > 0).count();
        if kept > 0 {
            sites += &format!(
                " A minimum of vehicles is kept at {}.",
                counted(kept, "site")
            );
        }
        let (objective, bound) = (self.best.score.objective, solution.bound.unwrap_or(0.0));
        let measure = match self.best.plan.objective {
            Objective::InTime => "the calls an hour that are late",
            Objective::Cover => "the covering program's objective",
        };
        let verdict = match solution.status {
            Status::Optimal => "so it is proven best, within the gap asked for",
            _ => "so it is not proven best",
        };
        let standard = scenario.standard_minutes;
        [
            ("Calls", format!("{yearly} a year from {zones}, arriving at random {periods}.")),
            ("Standard", format!(
                "A call is in time when its wait and the drive together take at most {standard} \
                 minutes. Call handling and turnout are not included."
            )),
            ("Dispatch", "The nearest free vehicle goes, however far, and is then free again at its \
                own site. A call that finds none waits its turn.".into()),
            ("Share", "It comes from the service's equations where they are few enough to solve, and \
                else from simulated calls that had no part in choosing the plan. Its interval is for \
                the noise of simulating, not for errors in these assumptions.".into()),
            ("Travel", travel),
            ("Workload", workload),
            ("Backup", backup),
            ("Sites", sites),
            ("Proof", format!(
                "The plan was chosen to lower {measure}. It has {objective:.4}, and no plan has \
                 below {bound:.4}, {verdict}."
            )),
        ]
        .map(|(heading, sentence)| [heading.into(), sentence])
        .into()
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
