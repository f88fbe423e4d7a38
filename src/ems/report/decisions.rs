//! A roster and a comparison, in plain words and as the page's tables.

use serde_json::{Value, json};

use super::Report;
use super::warnings::first_few;
use crate::ems::compare::{Effect, Variant};
use crate::ems::planner::{Aim, Roster};
use crate::ems::scenario::placed;
use crate::ems::words::{given_percent, grouped, percent};

impl Report<'_> {
    pub(super) fn staffing(&self, roster: &Roster) -> Vec<String> {
        let (hours, answered) = (roster.crew_hours(), self.in_time(self.best.score.shares));
        let cost = match roster.shifts.all.iter().any(|it| it.cost.is_some()) {
            true => format!(", at a cost of {}", whole(roster.cost())),
            false => String::new(),
        };
        let saving = roster.busiest_hour_crew_hours().filter(|_| roster.is_met()).map(|usual| {
            let gain = match usual - hours {
                saved if saved >= 0.5 => format!("saves {}, or {:.0}%", whole(saved), 100.0 * saved / usual),
                _ => "saves none".into(),
            };
            format!("Staffing each shift to reach the target even at its busiest would take {} crew-hours, so this roster {gain}.", whole(usual))
        });
        let sentences = [
            format!(
                "With {} crew-hours a week{cost}, this roster is expected to answer {answered}.",
                whole(hours)
            ),
            format!("It has {} on duty.", self.fleet()),
        ];
        sentences.into_iter().chain(saving).collect()
    }

    pub(super) fn staffing_warnings(&self, roster: &Roster) -> Vec<String> {
        let watches = |is_meant: fn(f64, f64) -> bool| {
            let all = self
                .best
                .plan
                .scenario
                .periods
                .iter()
                .zip(&self.best.score.periods);
            let names = all.filter(|(own, score)| {
                own.calls > 0.0 && is_meant(own.load(), score.placed.into())
            });
            Some(first_few(names.map(|it| it.0.name.clone()).collect())).filter(|it| !it.is_empty())
        };
        let missed = match roster.aim {
            Some(Aim::Target(target)) if !roster.is_met() => Some(
                match self
                    .best
                    .held_out()
                    .unwrap_or(self.best.score.shares.in_time)
                    < target
                {
                    true => format!("the target of {}", given_percent(target)),
                    false => "the scenario's own targets and floor".into(),
                },
            ),
            _ => None,
        };
        let warnings = [
            missed.map(|it| format!("no roster was found that reaches {it}; more crews than these gain little, so try more sites or shifts")),
            watches(|_, crews| crews == 0.0).map(|it| format!("no crew is on duty in {it}, so calls wait then")),
            watches(|load, crews| crews > 0.0 && load >= crews).map(|it| format!("calls come faster than the crews can take them in {it}, so a queue builds up")),
            roster.is_hurried.then(|| "time ran out before the roster was polished, so a longer time limit may find a better one".into()),
        ];
        warnings.into_iter().flatten().collect()
    }

    /// A sentence or two for each option.
    pub(super) fn what_ifs(&self) -> Vec<String> {
        let options = self.options.iter().flat_map(|it| &it.options[1..]);
        let sentence = |option: &Variant| {
            let change = match 100.0 * option.all.difference {
                _ if option.all.difference.abs() <= option.all.difference_margin => {
                    "no clear change from".into()
                }
                points if points > 0.0 => format!("{points:.2} points more than"),
                points => format!("{:.2} points less than", -points),
            };
            let first = |verb: &str, district: Option<&Effect>| {
                district.map_or(String::new(), |it| {
                    format!(
                        " {} {verb} most, {:.1} points.",
                        it.name,
                        100.0 * it.difference.abs()
                    )
                })
            };
            format!(
                "The option “{}” ({}) answers {}: {change} the best plan without it.{}{}",
                option.name,
                option.changes.join("; "),
                percent(option.all.in_time),
                first("gains", option.winners().next()),
                first("loses", option.losers().next())
            )
        };
        options.map(sentence).collect()
    }

    pub(super) fn options_table(&self) -> Option<Value> {
        let comparison = self.options?;
        let districts = |all: Vec<&Effect>| {
            first_few(
                all.iter()
                    .map(|it| format!("{} ({:+.1})", it.name, 100.0 * it.difference))
                    .collect(),
            )
        };
        let row = |it: &Variant| {
            let others = it
                .tried
                .iter()
                .skip(1)
                .map(|(choice, gain)| format!("{choice} ({:+.2})", 100.0 * gain));
            json!({
                "name": it.name,
                "changes": it.changes.join("; "),
                "others": first_few(others.collect()),
                "vehicles": it.fleet(),
                "in_time": percent(it.all.in_time),
                "points": it.all.points(),
                "priorities": it.priorities.iter().map(|it| percent(it.in_time)).collect::<Value>(),
                "winners": districts(it.winners().collect()),
                "losers": districts(it.losers().collect()),
            })
        };
        Some(json!({
            "priorities": comparison.options[0].priorities.iter().map(|it| &*it.name).collect::<Value>(),
            "rows": comparison.options.iter().chain(&comparison.today).map(row).collect::<Value>(),
        }))
    }

    pub(super) fn shifts_table(&self) -> Option<Value> {
        let (roster, places) = (self.roster?, &self.best.plan.scenario.site_places);
        let shifts = roster.shifts.all.iter().zip(&roster.crews);
        let rows = shifts.map(|(shift, crews)| {
            let sites = crews.iter().enumerate().filter(|it| *it.1 > 0);
            let sites = sites.map(
                |(site, count)| json!({"site": site, "label": places.label(site), "crews": count}),
            );
            json!({
                "id": shift.id,
                "times": shift.times(),
                "crews": grouped(placed(crews) as usize),
                "hours": whole(f64::from(placed(crews)) * shift.crew_hours()),
                "sites": sites.collect::<Value>(),
            })
        });
        Some(rows.collect())
    }
}

fn whole(amount: f64) -> String {
    grouped(amount.round() as usize)
}
