//! Hands a model to the general search, with its presolve, cuts and tree.

use super::block::PartClient;
use super::model::Model;
use super::tree::Client;
use crate::model::{Control, Problem};
use crate::search::{Judge, Ledger, Plan, presolve_and_run};

/// Passes what the search finds on, in the model's terms.
struct Listener<'a> {
    problem: &'a Problem,
    site_count: usize,
    scale: f64,
    client: &'a PartClient<'a>,
}

impl Judge for Listener<'_> {
    fn check(&self, values: &[f64]) -> Option<f64> {
        self.problem.check(values)
    }

    fn improved(&self, values: &[f64]) {
        let counts = values[..self.site_count].iter().map(|&count| count as u32);
        self.client.offer(&counts.collect::<Vec<_>>());
    }

    fn progress(&self, _: f64, bound: f64) {
        self.client.raise_bound(bound / self.scale);
    }
}

/// Searches a part that holds every wanted plan, and returns the ticks spent.
pub(super) fn search(model: &Model, client: &PartClient, plan: &Plan, control: &Control) -> u64 {
    // The search's tolerances are absolute, so costs are brought near 1.
    let mean = model.steps.items.iter().sum::<f64>() / model.steps.items.len() as f64;
    let scale = (-mean.log2().round()).exp2();
    let problem = written_out(model, scale);
    let listener = Listener {
        problem: &problem,
        site_count: model.site_count(),
        scale,
        client,
    };
    let ledger = Ledger::new(&problem, 0.0, &listener).exacting();
    let ledger = ledger.with_ceiling(client.cutoff() * scale);
    let mut plan = plan.clone();
    plan.use_specialists = false;
    let work = presolve_and_run(&ledger, &plan, control).work;
    client.raise_bound(match ledger.is_settled() {
        true => f64::INFINITY,
        false => ledger.bound() / scale,
    });
    work
}

/// The model as a program whose first columns are the sites.
pub(super) fn written_out(model: &Model, scale: f64) -> Problem {
    const NONE: f64 = f64::INFINITY;
    let mut problem = Problem {
        offset: model.offset * scale,
        ..Problem::default()
    };
    for (site, &capacity) in model.capacity.iter().enumerate() {
        problem.push_column(model.toll(site).vehicle * scale, 0.0, capacity.into(), true);
    }
    for zone in 0..model.zone_count() {
        let first = problem.column_count();
        for step in &model.steps[zone] {
            problem.push_column(step * scale, 0.0, 1.0, true);
        }
        let slacks = first..problem.column_count();
        let wanted = slacks.len() as f64;
        let sites = model.sites[zone].iter().map(|&site| site as usize);
        problem.push_row(wanted, NONE, sites.chain(slacks).map(|it| (it, 1.0)));
    }
    let sites = 0..model.site_count();
    problem.push_row(-NONE, model.fleet.into(), sites.clone().map(|it| (it, 1.0)));
    let mut switches = Vec::new();
    for site in sites.filter(|&site| model.is_facility[site] || model.toll(site).opening > 0.0) {
        let switch = problem.push_column(model.toll(site).opening * scale, 0.0, 1.0, true);
        let capacity = f64::from(model.capacity[site]);
        problem.push_row(-NONE, 0.0, [(site, 1.0), (switch, -capacity)]);
        switches.extend(model.is_facility[site].then_some((switch, 1.0)));
    }
    if !switches.is_empty() {
        problem.push_row(-NONE, model.facility_limit.into(), switches);
    }
    problem.index_columns();
    problem
}
