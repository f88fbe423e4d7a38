//! The page's figures and tables.
//!
//! A figure that follows the choice of period is a list, with a text for each of [`Report::spans`].

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::Report;
use crate::ems::breakdown::{Breakdown, Responses, Workload};
use crate::ems::plan::Plan;
use crate::ems::score::{Score, Shares};
use crate::ems::service::{Simulated, Simulation};
use crate::ems::words::{given_percent, grouped, interval, percent};
use crate::model::Options;

/// For what a period does not have.
const NONE: &str = "–";

/// Those of each view.
pub(super) fn shares(score: &Score) -> Vec<Shares> {
    let each = score.periods.iter().filter(|_| score.periods.len() > 1);
    std::iter::once(score.shares)
        .chain(each.map(|it| it.shares))
        .collect()
}

/// Something that has a name, in each view that has it.
struct ByView<'a, T>(Vec<FxHashMap<&'a str, &'a T>>);

impl<'a, T> ByView<'a, T> {
    fn new(
        views: &'a [Breakdown],
        of: impl Fn(&'a Breakdown) -> Vec<&'a T>,
        name: fn(&T) -> &str,
    ) -> Self {
        let named = |view| of(view).into_iter().map(|it| (name(it), it)).collect();
        Self(views.iter().map(named).collect())
    }

    fn cell(&self, name: &str, text: impl Fn(&T, usize) -> Option<String>) -> Value {
        let texts = self
            .0
            .iter()
            .enumerate()
            .map(|(view, all)| text(all.get(name)?, view));
        texts.map(|it| it.unwrap_or(NONE.into())).collect()
    }
}

impl Report<'_> {
    fn breakdowns(&self, plan: &Plan, score: &Score) -> Vec<Breakdown> {
        let options = Options {
            threads: Some(1),
            ..Options::default()
        };
        let views = self.spans().into_iter().zip(shares(score));
        views
            .map(|(span, shares)| plan.breakdown_in(span, Some(shares), &options))
            .collect()
    }

    /// The tables by priority and by district, and the sites' workloads.
    pub(super) fn responses(&self) -> Value {
        let (plan, scenario) = (&self.best.plan, self.best.plan.scenario);
        let best = self.breakdowns(plan, &self.best.score);
        let given = self
            .given
            .as_ref()
            .map_or(Vec::new(), |it| self.breakdowns(it.plan, &it.score));
        let hours = |span: Range<usize>| {
            scenario.periods[span]
                .iter()
                .map(|it| 365.0 * it.hours)
                .sum()
        };
        let hours: Vec<f64> = self.spans().into_iter().map(hours).collect();
        let yearly = |rate: f64, view: usize| Some(grouped((rate * hours[view]).round() as usize));
        let rows = |of: fn(&Breakdown) -> Vec<&Responses>| -> Value {
            let [own, given] = [&best, &given].map(|views| ByView::new(views, of, |it| &it.name));
            let row = |day: &Responses| {
                json!({
                    "name": if day.name.is_empty() { "All calls" } else { &day.name },
                    "calls": own.cell(&day.name, |it, view| yearly(it.calls_per_hour, view)),
                    "in_time": own.cell(&day.name, |it, _| Some(percent(it.in_time))),
                    "given": given.cell(&day.name, |it, _| Some(percent(it.in_time))),
                    "target": day.target.map(|target| given_percent(target) + if day.falls_short() { ", not met" } else { "" }),
                    "mean": own.cell(&day.name, |it, _| Some(format!("{:.1}", it.mean_minutes?))),
                    "p90": own.cell(&day.name, |it, _| Some(format!("{:.1}", it.p90_minutes?))),
                })
            };
            of(&best[0]).into_iter().map(row).collect()
        };
        let workloads = ByView::new(
            &best,
            |it| it.sites.iter().collect(),
            |it: &Workload| &it.site,
        );
        let used = scenario
            .site_places
            .all_ids()
            .enumerate()
            .filter(|it| workloads.0[0].contains_key(it.1));
        let sites = used.map(|(site, id)| {
            json!({
                "site": site,
                "label": scenario.site_places.label(site),
                "calls": workloads.cell(id, |it, view| yearly(it.calls_per_hour, view)),
                "busy": workloads.cell(id, |it, _| Some(format!("{:.0}%", 100.0 * it.busy))),
            })
        });
        json!({
            "priorities": rows(|it| it.priorities.iter().chain([&it.all]).collect()),
            "districts": rows(|it| it.districts.iter().collect()),
            "sites": sites.collect::<Value>(),
        })
    }

    /// The sites that either plan uses, with their vehicles in each period.
    pub(super) fn sites(&self) -> Value {
        let (plan, scenario) = (&self.best.plan, self.best.plan.scenario);
        let row = |site: usize| {
            let best = plan.at_site(site);
            let given = (self.given.as_ref()).map_or(best.clone(), |it| it.plan.at_site(site));
            best.iter().chain(&given).any(|&count| count > 0).then(|| {
                let cell = |(best, given)| json!({"best": best, "given": given});
                json!({
                    "site": site,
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
pub(super) fn figures(score: &Score, simulation: Option<&Simulation>) -> Value {
    let views = shares(score);
    let by_view = |text: fn(&Shares) -> String| views.iter().map(text).collect::<Value>();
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
        "in_time": by_view(|it| percent(it.in_time)),
        "interval": by_view(|it| interval(it.in_time_low, it.in_time_high)),
        "in_reach": by_view(|it| percent(it.in_reach)),
        "full_cover": by_view(|it| percent(it.full_cover)),
        "day": shares(score.shares, simulation.map(|it| it.overall)),
        "periods": periods.collect::<Value>(),
    })
}
