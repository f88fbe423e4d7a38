//! What-ifs: the scenario and each option are planned, and all plans run on the same calls.
//!
//! Each variant then takes the best of all those plans that it allows. So one that only takes a
//! choice away cannot score better, however the searches happened to end.

mod stations;
mod variant;
mod what_if;

use std::time::Duration;

use serde_json::{Value, json};

use super::plan::Plan;
use super::planner::{self, Outcome};
use super::scenario::{Objective, Scenario, placed};
use super::service::{Entrant, SideBySide};
use crate::model::{Control, Error, Options, Result};
pub use variant::{Effect, Variant};
pub use what_if::WhatIf;
use what_if::{Edit, edited, growth, new_site};

const MOST_OPTIONS: usize = 50;
/// The part of the time for planning. A station that is only tried gets this part of an option's.
const PLANNING_TIME: f64 = 0.75;
const TRIED_TIME: f64 = 0.3;
/// The runs that choose among stations, and those of the answer.
const RUNS: (usize, usize) = (32, 96);
/// A fleet that cannot keep up is placed as for calls that keep it this busy.
const BUSIEST: f64 = 0.9;

/// The result of [`compare`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison<'a> {
    /// The best plan for the unchanged scenario.
    pub base: Outcome<'a>,
    /// That, and then each option.
    pub options: Vec<Variant>,
    /// Today's deployment, if it was given.
    pub today: Option<Variant>,
    /// What the options' shares do not show, such as a fleet that cannot keep up.
    pub warnings: Vec<String>,
}

impl Comparison<'_> {
    /// The keys `options` and `today`.
    #[doc(hidden)]
    pub fn json(&self) -> Value {
        let variant = |it: &Variant| it.json(self.base.plan.scenario.periods());
        json!({"options": self.options.iter().map(variant).collect::<Value>(), "today": self.today.as_ref().map(variant)})
    }
}

/// A variant with its plan, by period and by site of the scenario that has all new sites.
#[derive(Clone)]
struct Planned {
    edits: Vec<Edit>,
    vehicles: Vec<Vec<u32>>,
    is_overloaded: bool,
}

fn entrants(planned: &[Planned]) -> Vec<Entrant<'_>> {
    planned
        .iter()
        .map(|it| Entrant {
            vehicles: &it.vehicles,
            growth: growth(&it.edits),
        })
        .collect()
}

/// Plans the scenario and each option, and simulates them all, and `today`, on the same calls.
/// Without options it asks where one more station should go, and which would be missed least.
///
/// # Errors
/// As [`plan`](super::plan), and [`Error::Invalid`] for an option that names an unknown site, adds
/// one to a table of travel times, or leaves too few vehicles for the sites' minimums.
pub fn compare<'a>(
    scenario: &'a Scenario,
    today: Option<&Plan<'a>>,
    what_ifs: &[WhatIf],
    options: &Options,
) -> Result<Comparison<'a>> {
    if what_ifs.len() > MOST_OPTIONS || scenario.objective == Some(Objective::Cover) {
        return Err(Error::Invalid(format!(
            "a comparison takes up to {MOST_OPTIONS} options, and plans for the share in time, not for `cover`"
        )));
    }
    let usual = [
        ("one more station", Edit::AddBest),
        ("one station fewer", Edit::CloseLeast),
    ];
    let usual = usual.map(|(name, edit)| WhatIf {
        name: name.into(),
        edits: vec![edit],
    });
    let (is_asked, what_ifs) = if what_ifs.is_empty() {
        (false, &usual[..])
    } else {
        (true, what_ifs)
    };
    what_ifs
        .iter()
        .try_for_each(|it| what_if::check(scenario, it))?;
    let mut names = vec!["unchanged", "today"];
    for name in what_ifs.iter().map(|it| it.name.as_str()) {
        if names.contains(&name) {
            return Err(Error::Invalid(format!(
                "the name `{name}` is taken; give each option its own"
            )));
        }
        names.push(name);
    }
    let control = Control::new(options);
    let within = |part: f64| Options {
        time_limit: control.remaining().map(|it| {
            it.min(Duration::from_secs(1 << 20))
                .mul_f64(PLANNING_TIME * part)
        }),
        // The progress of many searches in turn would say nothing.
        on_progress: None,
        ..options.clone()
    };
    let first = within(1.0 / (1.0 + what_ifs.len() as f64));
    let start = today.filter(|it| it.faults().is_empty() && it.fleets == scenario.fleets);
    let base = start.map_or_else(
        || planner::plan(scenario, &first, |_| {}),
        |it| it.improve(&first, |_| {}),
    )?;

    let mut tries = Vec::new();
    for option in what_ifs {
        match ways(option, &base.plan, today) {
            ways if ways.is_empty() && is_asked => {
                return Err(Error::Invalid(format!(
                    "the option `{}` finds no station to try; with a table of travel times, list new sites with a capacity of 0",
                    option.name
                )));
            }
            ways => tries.extend((!ways.is_empty()).then_some((option, ways))),
        }
    }
    let mut added = Vec::new();
    for edit in tries.iter().flat_map(|it| &it.1).flatten() {
        if let Edit::Add(at) = *edit
            && added.iter().all(|(id, _)| *id != new_site(at))
        {
            added.push((new_site(at), at));
        }
    }
    let mut ground = scenario.with_sites(&added, &control)?;
    ground.fix_service_minutes();
    let given = |plan: &Plan| Planned {
        edits: Vec::new(),
        vehicles: plan
            .vehicles
            .iter()
            .map(|it| [it.clone(), vec![0; added.len()]].concat())
            .collect(),
        is_overloaded: false,
    };
    let mut planned = vec![given(&base.plan)];
    let weight = |ways: &Vec<Vec<Edit>>| if ways.len() > 1 { TRIED_TIME } else { 1.0 };
    let mut left: f64 = tries
        .iter()
        .map(|it| weight(&it.1) * it.1.len() as f64)
        .sum();
    let mut choices = vec![Vec::new()];
    for (_, ways) in &tries {
        let mut tried = vec![planned[0].clone()];
        for edits in ways {
            tried.push(plan_variant(
                &ground,
                edits,
                &planned[0].vehicles,
                &within((weight(ways) / left).min(1.0)),
            )?);
            left -= weight(ways);
        }
        let (best, ranking) = choose(&ground, tried, options.seed, &control);
        planned.push(best);
        choices.push(ranking);
    }

    let count = planned.len();
    planned.extend(today.map(given));
    let seen = SideBySide::run(
        &ground,
        &entrants(&planned),
        RUNS.1,
        options.seed.reverse_bits() ^ 1,
        &control,
    );
    let best_for = |own: usize| best_allowed(&ground, &planned, own, &seen);
    let taken = (0..count).map(best_for).collect::<Result<Vec<_>>>()?;
    let base = match taken[0] {
        0 => base,
        other => base.with_vehicles(
            planned[other]
                .vehicles
                .iter()
                .map(|it| it[..scenario.sites.len()].to_vec())
                .collect(),
            options,
        )?,
    };
    let breakdown = base.plan.breakdown_with(options);
    let variant = |name: &str, asked: usize, own: usize, tried: Vec<(String, f64)>| {
        let names = ground
            .service
            .priorities
            .iter()
            .map(|it| &it.name)
            .chain(&ground.districts.names);
        let effects = |all: &[super::Responses], first: usize| -> Vec<_> {
            let group = |name: &String| {
                1 + first
                    + names
                        .clone()
                        .skip(first)
                        .position(|it| it == name)
                        .unwrap_or(0)
            };
            all.iter()
                .map(|it| Effect::new(it, seen.difference([own, taken[0]], group(&it.name))))
                .collect()
        };
        let mut districts = effects(&breakdown.districts, ground.service.priorities.len());
        districts.sort_by(|a, b| b.difference.total_cmp(&a.difference));
        let plan = Plan::new(
            &ground,
            Vec::new(),
            planned[own].vehicles.clone(),
            Objective::InTime,
        );
        Variant {
            name: name.into(),
            changes: match (asked, tried.first()) {
                (0, _) => vec!["the best plan".into()],
                (_, choice) => {
                    let edits = &planned[asked].edits;
                    let fixed = edits[..edits.len() - usize::from(choice.is_some())].iter();
                    choice
                        .map(|it| it.0.clone())
                        .into_iter()
                        .chain(fixed.filter_map(Edit::words))
                        .collect()
                }
            },
            choice: tried.first().map(|it| it.0.clone()),
            tried,
            vehicles: plan.vehicles.iter().map(|it| placed(it)).collect(),
            sites: plan
                .sites()
                .map(|(id, counts)| (id.into(), counts))
                .collect(),
            all: Effect::new(&breakdown.all, seen.difference([own, taken[0]], 0)),
            priorities: effects(&breakdown.priorities, 0),
            districts,
        }
    };
    let names = || {
        ["unchanged"]
            .into_iter()
            .chain(tries.iter().map(|it| it.0.name.as_str()))
    };
    let mut warnings = Vec::new();
    for (name, own) in names().zip(&planned).skip(1) {
        let doubts = doubts(&ground, own, &planned[0])?;
        warnings.extend(
            doubts
                .into_iter()
                .map(|it| format!("under the option `{name}` {it}")),
        );
    }
    let rows = names().zip(choices).enumerate();
    Ok(Comparison {
        warnings,
        options: rows
            .map(|(asked, (name, tried))| variant(name, asked, taken[asked], tried))
            .collect(),
        today: today.map(|it| {
            variant("today", count, count, Vec::new()).with_shares(&it.breakdown_with(options))
        }),
        base,
    })
}

/// Whether a plan comes as near to what is `required` as another, in every period.
fn is_as_near(scenario: &Scenario, own: &Planned, other: &Planned) -> bool {
    let mut periods = own.vehicles.iter().zip(&other.vehicles).enumerate();
    periods.all(|(period, (own, other))| planner::is_as_near(scenario, period, own, other))
}

/// What an option's share does not show.
fn doubts(ground: &Scenario, own: &Planned, base: &Planned) -> Result<Vec<String>> {
    let scenario = edited(ground, &own.edits).map_err(Error::Invalid)?;
    let freed =
        (0..ground.sites.len()).find(|&it| scenario.sites[it].minimum < ground.sites[it].minimum);
    let room = scenario.most_placed();
    let doubts = [
        own.is_overloaded.then(|| "the fleet cannot keep up with the calls, so the queue grows without end and its figures hold only for a while".into()),
        freed.map(|it| format!("the minimum at `{}` is given up, which frees vehicles and may raise the share", ground.site_places.ids[it])),
        (!is_as_near(ground, own, base)).then(|| "some zones lose vehicles that are `required` in their reach, which the share does not show".into()),
        (scenario.fleets.iter().any(|&it| it > room)).then(|| format!("the sites hold only {room} of the vehicles")),
    ];
    Ok(doubts.into_iter().flatten().collect())
}

/// The edits of each way to carry the option out. One that searches has its choice last.
fn ways(option: &WhatIf, base: &Plan, today: Option<&Plan>) -> Vec<Vec<Edit>> {
    let (searches, fixed): (Vec<_>, Vec<_>) =
        (option.edits.iter().cloned()).partition(Edit::is_search);
    let choices = match searches.first() {
        Some(Edit::AddBest) => stations::to_add(base),
        Some(_) => stations::to_close(today.unwrap_or(base)),
        None => return vec![fixed],
    };
    let choices = choices.into_iter().filter(|it| !fixed.contains(it));
    choices
        .map(|choice| [&fixed[..], &[searches[0].clone(), choice]].concat())
        .collect()
}

/// Starts from the unchanged scenario's `vehicles`, as far as the variant allows them.
fn plan_variant(
    ground: &Scenario,
    edits: &[Edit],
    vehicles: &[Vec<u32>],
    options: &Options,
) -> Result<Planned> {
    let mut scenario = edited(ground, edits).map_err(Error::Invalid)?;
    let room = scenario.most_placed();
    let busy = (0..vehicles.len())
        .map(|it| scenario.busy(it, scenario.fleets[it].min(room).max(1)))
        .fold(0.0, f64::max);
    let is_overloaded = super::queue::is_overloaded(busy) || room == 0;
    if is_overloaded && busy > 0.0 {
        scenario.multiply_calls(BUSIEST / busy);
    }
    let kept = |counts: &Vec<u32>| {
        counts
            .iter()
            .zip(&scenario.sites)
            .map(|(&count, site)| site.room(count))
            .collect()
    };
    let start = Plan::new(
        &scenario,
        scenario.fleets.clone(),
        vehicles.iter().map(kept).collect(),
        Objective::InTime,
    );
    let best = match start.faults().is_empty() {
        true => start.improve(options, |_| {})?,
        false => planner::plan(&scenario, options, |_| {})?,
    };
    Ok(Planned {
        edits: edits.to_vec(),
        vehicles: best.plan.vehicles,
        is_overloaded,
    })
}

/// The best of the variants after the first, which is the unchanged one. Where they are stations
/// that were tried, also all of them in words, best first.
fn choose(
    ground: &Scenario,
    mut tried: Vec<Planned>,
    seed: u64,
    control: &Control,
) -> (Planned, Vec<(String, f64)>) {
    if !tried[1].edits.iter().any(Edit::is_search) {
        return (tried.swap_remove(1), Vec::new());
    }
    let seen = SideBySide::run(ground, &entrants(&tried), RUNS.0, !seed, control);
    let mut order: Vec<_> = (1..tried.len()).collect();
    let merit = |it: usize| ground.service.merit(&seen.shares(it));
    order.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
    order.sort_by_cached_key(|&it| !is_as_near(ground, &tried[it], &tried[0]));
    let is_used = |planned: &Planned, site: usize| planned.vehicles.iter().any(|it| it[site] > 0);
    let words = |own: usize| match tried[own].edits.last() {
        Some(Edit::Close(id))
            if ground
                .site_places
                .all_ids()
                .position(|it| it == id)
                .is_some_and(|it| !is_used(&tried[0], it)) =>
        {
            format!("close {id}, which the best plan leaves empty anyway")
        }
        Some(edit) if *edit != Edit::MoreFacilities => edit.words().unwrap_or_default(),
        _ => {
            let is_new = |&site: &usize| {
                ground.sites[site].is_facility
                    && is_used(&tried[own], site)
                    && !is_used(&tried[0], site)
            };
            let site = (0..ground.sites.len())
                .find(is_new)
                .map(|it| format!(", such as {}", ground.site_places.ids[it]));
            format!("use one more facility{}", site.unwrap_or_default())
        }
    };
    let ranking = order
        .iter()
        .map(|&it| (words(it), seen.difference([it, 0], 0).0))
        .collect();
    (tried.swap_remove(order[0]), ranking)
}

/// Of the plans under as many calls, the best that this variant allows.
fn best_allowed(
    ground: &Scenario,
    planned: &[Planned],
    own: usize,
    seen: &SideBySide,
) -> Result<usize> {
    let scenario = edited(ground, &planned[own].edits).map_err(Error::Invalid)?;
    let is_allowed = |&other: &usize| {
        let plan = Plan::new(
            &scenario,
            scenario.fleets.clone(),
            planned[other].vehicles.clone(),
            Objective::InTime,
        );
        growth(&planned[other].edits) == growth(&planned[own].edits)
            && plan.faults().is_empty()
            && is_as_near(&scenario, &planned[other], &planned[own])
    };
    let merit = |it: usize| ground.service.merit(&seen.shares(it));
    let others = (0..planned.len()).filter(is_allowed);
    Ok(others.fold(
        own,
        |best, it| if merit(it) > merit(best) { it } else { best },
    ))
}
