//! What the figures rest on, in sentences for the foot of the page.

use super::Report;
use crate::ems::scenario::{Objective, Priority, Scenario, Travel};
use crate::ems::words::{counted, given_percent, grouped, minutes, percent};
use crate::model::Status;

impl Report<'_> {
    /// Pairs of a heading and a sentence.
    pub(super) fn assumptions(&self) -> Vec<[String; 2]> {
        let (scenario, solution) = (self.best.plan.scenario, &self.best.solution);
        let yearly = grouped((scenario.calls_a_day() * 365.0).round() as usize);
        let zones = counted(scenario.zones.count(), "zone");
        let hours = || scenario.periods.iter().map(|it| it.hours);
        let periods = match scenario.periods.len() {
            1 => "and equally often all day".into(),
            _ if self.roster.is_some() => "through the week. A crew keeps its site for its whole shift, and finishes the call that it has when the shift ends".into(),
            count if count > 12 => format!("in {count} periods"),
            count if hours().all(|it| it == scenario.periods[0].hours) => {
                format!("in {count} equally long periods")
            }
            count => {
                let hours = hours().map(|it| (it * 100.0).round() / 100.0);
                let hours: Vec<_> = hours.map(|it| it.to_string()).collect();
                format!("in {count} periods of {} hours", hours.join(", "))
            }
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
        let (source, proof) = match scenario.service.is_detailed() {
            true if self.roster.is_some_and(|it| it.aim.is_none()) => ("It comes", "The roster is judged as it was given.".into()),
            true => (
                "It comes",
                "The plan is the best that a search found. For a service in this detail, no bound on other plans is known.".into(),
            ),
            false => (
                "It comes from the service's equations where they are few enough to solve, and else",
                format!("The plan was chosen to lower {measure}. It has {objective:.4}, and no plan has below {bound:.4}, {verdict}."),
            ),
        };
        let share = format!(
            "{source} from simulated calls that had no part in choosing the plan. Its interval is for the \
             noise of simulating, not for errors in these assumptions."
        );
        [
            (
                "Calls",
                format!("{yearly} a year from {zones}, arriving at random {periods}."),
            ),
            ("Standard", standard(scenario)),
            ("Dispatch", dispatch(scenario)),
            ("Share", share),
            ("Travel", travel(scenario)),
            ("Workload", workload(scenario)),
            ("Backup", backup),
            ("Sites", sites),
            ("Proof", proof),
        ]
        .map(|(heading, sentence)| [heading.into(), sentence])
        .into()
    }
}

fn standard(scenario: &Scenario) -> String {
    let service = &scenario.service;
    let standards = service.priorities.iter().map(|it| match it.name.as_str() {
        "" => minutes(it.standard_minutes),
        name => format!("{} for {name}", minutes(it.standard_minutes)),
    });
    let standards = standards.collect::<Vec<_>>().join(", ");
    match service.priorities.iter().all(|it| it.delay.mean == 0.0) {
        true => format!(
            "A call is in time when its wait and the drive together take at most {standards}. Call handling and turnout are not included."
        ),
        false => format!(
            "A call is in time when the delay until the wheels turn, any wait and the drive together take at most {standards}. That delay averages {}.",
            by_priority(scenario, |it| minutes(it.delay.mean))
        ),
    }
}

/// One figure, or one for each priority where they differ.
fn by_priority(scenario: &Scenario, figure: impl Fn(&Priority) -> String) -> String {
    let priorities = &scenario.service.priorities;
    match priorities
        .iter()
        .all(|it| figure(it) == figure(&priorities[0]))
    {
        true => figure(&priorities[0]),
        false => {
            let figures = priorities
                .iter()
                .map(|it| format!("{} for {}", figure(it), it.name));
            figures.collect::<Vec<_>>().join(", ")
        }
    }
}

fn dispatch(scenario: &Scenario) -> String {
    let vehicle = match scenario.service.has_steps {
        true => {
            "The free vehicle with the shortest drive goes, however far, from its site or from where it is on its way back."
        }
        false => {
            "The nearest free vehicle goes, however far, and is then free again at its own site."
        }
    };
    let order = if scenario.service.priorities.len() > 1 {
        ", the most urgent first"
    } else {
        ""
    };
    format!("{vehicle} A call that finds none waits its turn{order}.")
}

fn travel(scenario: &Scenario) -> String {
    let mut travel = match scenario.travel {
        _ if scenario.roads.is_some() => "The fastest way by road. Map data © OpenStreetMap contributors, under the Open Database License.".into(),
        Travel::Straight { speed_kmh } => format!("Straight lines at {speed_kmh} km/h."),
        Travel::Routes(_) => "From the table of travel times.".to_owned(),
    };
    if matches!(scenario.travel, Travel::Routes(_))
        && scenario.trips.as_ref().is_some_and(|it| !it.are_by_road())
    {
        travel += " A vehicle's way back is estimated along a straight line.";
    }
    let priorities = &scenario.service.priorities;
    if priorities.iter().any(|it| it.pace.mean != 1.0) {
        travel += &format!(
            " A drive to a scene is multiplied by {}.",
            by_priority(scenario, |it| it.pace.mean.to_string())
        );
    }
    if priorities.iter().any(|it| it.start_minutes > 0.0) {
        travel += &format!(
            " Getting under way and finding the place add {}.",
            by_priority(scenario, |it| minutes(it.start_minutes))
        );
    }
    if priorities.iter().any(|it| !it.pace.is_fixed()) {
        travel += " A drive varies at random from call to call.";
    }
    travel
}

fn workload(scenario: &Scenario) -> String {
    if !scenario.service.has_steps {
        return match scenario.fixed_busy {
            Some(busy) => format!(
                "A vehicle is on a call {} of the time, on average.",
                percent(busy)
            ),
            None => format!(
                "A call keeps a vehicle for {} on average.",
                minutes(scenario.periods[0].service_minutes)
            ),
        };
    }
    let mut steps = format!(
        "On average a vehicle stays on the scene for {}.",
        by_priority(scenario, |it| minutes(it.scene.mean))
    );
    if scenario
        .service
        .priorities
        .iter()
        .any(|it| it.transported > 0.0)
    {
        let hospital = match scenario.hospitals.count() {
            0 => "a hospital".into(),
            count => format!("the nearest of {}", counted(count, "hospital")),
        };
        steps += &format!(
            " The share of patients taken to {hospital} is {}, and a handover takes {}.",
            by_priority(scenario, |it| percent(it.transported)),
            by_priority(scenario, |it| minutes(it.handover.mean))
        );
    }
    steps
}
