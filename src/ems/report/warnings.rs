//! Where an answer gives less than was asked for.

use super::Report;
use crate::ems::plan::Plan;
use crate::ems::words::{counted, grouped};

/// Zones named in one warning.
const NAMED_ZONES: usize = 10;

impl Report<'_> {
    /// Warnings about this answer; those about the files are
    /// [`Scenario::warnings`](crate::ems::Scenario::warnings).
    pub fn warnings(&self) -> Vec<String> {
        let given = self.given.as_ref();
        let warnings = [
            given.and_then(|it| unmet_requirements(it.plan, "the given deployment")),
            unmet_requirements(&self.best.plan, "the best plan"),
            self.lack_of_room(),
            self.short_simulation(),
        ];
        warnings.into_iter().flatten().collect()
    }

    fn lack_of_room(&self) -> Option<String> {
        let sizes = self.frontier.iter().flat_map(|frontier| &frontier.points);
        let mut periods = (self.best.score.periods.iter())
            .chain(sizes.flat_map(|size| size.periods.iter().flatten()));
        let short =
            periods.find(|it| it.calls_per_hour > 0.0 && it.busy > 0.0 && it.placed < it.fleet)?;
        Some(format!(
            "the capacities of the sites that reach a zone hold only {} of {}; the shares for so \
             large a fleet assume that all of it takes calls, so they are too high; raise the \
             capacities or lower `vehicles`",
            grouped(short.placed as usize),
            counted(short.fleet as usize, "vehicle")
        ))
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

/// Names each zone once, with the first period in which it falls short.
fn unmet_requirements(plan: &Plan, subject: &str) -> Option<String> {
    let scenario = plan.scenario;
    let mut is_short = vec![false; scenario.zones.count()];
    let mut zones = Vec::new();
    for (number, period) in scenario.periods.iter().enumerate() {
        let when = match scenario.periods.len() {
            1 => String::new(),
            _ => format!(" in `{}`", period.name),
        };
        for service in plan.services(number) {
            let (zone, present) = (service.demand.zone as usize, service.in_reach);
            if let Some(required) = service.demand.required.filter(|&it| it > present)
                && !std::mem::replace(&mut is_short[zone], true)
            {
                let id = &scenario.zones.ids[zone];
                zones.push(format!("`{id}` has {present} of {required}{when}"));
            }
        }
    }
    let count = zones.len();
    if count > NAMED_ZONES {
        zones.truncate(NAMED_ZONES);
        zones.push(format!("and {} more", grouped(count - NAMED_ZONES)));
    }
    (count > 0).then(|| {
        format!(
            "{subject} leaves {} with fewer vehicles in reach than `required` ({}); that is a \
             wish weighted by calls, and only a site's `minimum` is a rule",
            counted(count, "zone"),
            zones.join(", ")
        )
    })
}
