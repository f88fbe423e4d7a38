//! Where an answer gives less than was asked for.

use super::Report;
use crate::ems::plan::Plan;
use crate::ems::scenario::{Objective, Period, Scenario, placed};
use crate::ems::score::backups;
use crate::ems::words::{counted, given_percent, grouped, percent};

/// Zones or districts named in one warning.
const NAMED: usize = 10;

impl Report<'_> {
    /// Warnings about this answer; those about the files are
    /// [`Scenario::warnings`](crate::ems::Scenario::warnings).
    pub fn warnings(&self) -> Vec<String> {
        let given = self.given.as_ref();
        let cause = match (self.best.plan.objective, self.best.may_fall_short) {
            (Objective::Cover, _) => {
                "; to the covering program that is only a wish weighted by calls"
            }
            (Objective::InTime, false) => "; the fleet and the sites' limits allow no better",
            (Objective::InTime, true) => "; the search for a plan that meets more was cut short",
        };
        let (subject, cause) = self
            .roster
            .map_or(("the best plan", cause), |_| ("the roster", ""));
        let warnings = [
            given.and_then(|it| other_fleet(it.plan, self.options.is_some())),
            given.and_then(|it| it.plan.overload("the given deployment")),
            given.and_then(|it| unmet_requirements(it.plan, "the given deployment")),
            self.best
                .plan
                .overload(subject)
                .filter(|_| self.roster.is_none()),
            unmet_requirements(&self.best.plan, subject).map(|unmet| unmet + cause),
            unmet_goals(
                &self.best.plan,
                self.roster.map_or("the best plan found", |_| subject),
            ),
            self.lack_of_room(),
            self.short_simulation(),
        ];
        let of_options = self.options.iter().flat_map(|it| it.warnings.clone());
        let of_roster = self.roster.iter().flat_map(|it| self.staffing_warnings(it));
        of_roster
            .chain(warnings.into_iter().flatten())
            .chain(of_options)
            .collect()
    }

    fn lack_of_room(&self) -> Option<String> {
        let largest = self.frontier.and_then(|it| Some(it.points.last()?.fleet));
        let fleet = largest.or(self.best.plan.fleets.iter().copied().max())?;
        let room = self.best.plan.scenario.most_placed();
        (room < fleet).then(|| {
            format!(
                "the sites can hold only {} of {}, and only vehicles with a site take calls; raise \
                 the capacities or lower `vehicles`",
                grouped(room as usize),
                counted(fleet as usize, "vehicle")
            )
        })
    }

    fn short_simulation(&self) -> Option<String> {
        let simulation = self.simulation.filter(|it| it.days < it.days_asked)?;
        Some(format!(
            "the simulation was stopped after {} of {}",
            grouped(simulation.days as usize),
            counted(simulation.days_asked as usize, "day")
        ))
    }
}

/// Names the first period in which a deployment has another size than the scenario's fleet.
fn other_fleet(plan: &Plan, is_fleet_fixed: bool) -> Option<String> {
    let scenario = plan.scenario;
    let periods = (scenario.periods.iter().zip(&scenario.fleets)).zip(&plan.vehicles);
    let mut sizes = periods.map(|((period, &fleet), vehicles)| (period, fleet, placed(vehicles)));
    let (period, fleet, placed) = sizes.find(|it| it.1 != it.2)?;
    let outcome = match placed < fleet {
        true => "only those take its calls, while the best plan may use the whole fleet",
        false if is_fleet_fixed => "it is scored as it is, beside plans for the fleet",
        false => "it is scored as it is, and the best plan may use as many",
    };
    let (when, placed) = (when(scenario, period), counted(placed as usize, "vehicle"));
    Some(format!(
        "the given deployment places {placed}{when}, and the fleet has {fleet}; {outcome}"
    ))
}

impl Plan<'_> {
    /// Names the first period in which the vehicles placed cannot keep up with the calls.
    fn overload(&self, subject: &str) -> Option<String> {
        let mut periods = self.scenario.periods.iter().zip(&self.vehicles).enumerate();
        periods.find_map(|(number, (period, vehicles))| {
            let queue = self.scenario.queue(number, placed(vehicles));
            let detail = self.scenario.service.is_detailed().then(|| self.own_forecasts()[number].detail());
            if let Some(measured) = detail.flatten() {
                return measured.is_overloaded().then(|| {
                    format!(
                        "{subject} places {}{}, too few to keep up with the calls; the queue then grows without end, and the figures hold only for a while",
                        counted(queue.placed as usize, "vehicle"),
                        when(self.scenario, period),
                    )
                });
            }
            (period.calls > 0.0 && queue.free[0] == 1.0).then(|| {
                format!(
                    "{subject} places {}{}, but the calls keep {:.2} busy; the queue then grows \
                     without end, so in the long run no call is in time",
                    counted(queue.placed as usize, "vehicle"),
                    when(self.scenario, period),
                    queue.load
                )
            })
        })
    }
}

/// Names the priorities below their targets and the districts below the floor.
fn unmet_goals(plan: &Plan, subject: &str) -> Option<String> {
    let breakdown = plan
        .scenario
        .service
        .has_goals()
        .then(|| plan.breakdown())?;
    let short =
        (breakdown.priorities.iter().chain(&breakdown.districts)).filter(|it| it.falls_short());
    let entries = short.map(|it| {
        format!(
            "`{}` has {} of {}",
            it.name,
            percent(it.in_time),
            given_percent(it.target.unwrap_or_default())
        )
    });
    let entries: Vec<_> = entries.collect();
    (!entries.is_empty()).then(|| {
        format!(
            "{subject} falls short of what is asked ({})",
            first_few(entries)
        )
    })
}

pub(super) fn first_few(mut entries: Vec<String>) -> String {
    let count = entries.len();
    if count > NAMED {
        entries.truncate(NAMED);
        entries.push(format!("and {} more", grouped(count - NAMED)));
    }
    entries.join(", ")
}

fn when(scenario: &Scenario, period: &Period) -> String {
    match scenario.periods.len() {
        1 => String::new(),
        _ => format!(" in `{}`", period.name),
    }
}

/// Names each zone once, with the first period in which it falls short.
fn unmet_requirements(plan: &Plan, subject: &str) -> Option<String> {
    let scenario = plan.scenario;
    let mut is_short = vec![false; scenario.zones.count()];
    let mut zones = Vec::new();
    for (number, period) in scenario.periods.iter().enumerate() {
        let when = when(scenario, period);
        for backup in backups(scenario, number, &plan.vehicles[number]) {
            let (zone, present) = (backup.demand.zone as usize, backup.in_reach);
            if let Some(required) = backup.demand.required.filter(|&it| it > present)
                && !std::mem::replace(&mut is_short[zone], true)
            {
                let id = &scenario.zones.ids[zone];
                zones.push(format!("`{id}` has {present} of {required}{when}"));
            }
        }
    }
    let count = zones.len();
    (count > 0).then(|| {
        format!(
            "{subject} leaves {} with fewer vehicles in reach than `required` ({})",
            counted(count, "zone"),
            first_few(zones)
        )
    })
}
