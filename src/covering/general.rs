//! Hands a model to the general search, with its presolve, cuts and tree.

use super::block::PartClient;
use super::disaggregation::PIECES;
use super::model::Model;
use super::tree::Client;
use crate::mip::presolve_and_run;
use crate::model::{Control, Problem};
use crate::search::{Checker, Config, SolutionStore};

const NONE: f64 = f64::INFINITY;

/// Passes what the search finds on, in the model's terms.
struct Listener<'a> {
    problem: &'a Problem,
    site_count: usize,
    scale: f64,
    client: &'a PartClient<'a>,
}

impl Checker for Listener<'_> {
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
pub(super) fn search(
    model: &Model,
    is_disaggregated: bool,
    client: &PartClient,
    config: &Config,
    control: &Control,
) -> u64 {
    // The search's tolerances are absolute, so costs are brought near 1.
    let mean = model.steps.items.iter().sum::<f64>() / model.steps.items.len() as f64;
    let scale = (-mean.log2().round()).exp2();
    let problem = written_out(model, is_disaggregated, scale);
    let listener = Listener {
        problem: &problem,
        site_count: model.site_count(),
        scale,
        client,
    };
    let store = SolutionStore::new(&problem, 0.0, &listener).exacting();
    let store = store.with_ceiling(client.cutoff() * scale);
    let mut config = config.clone();
    config.use_specialists = false;
    let work = presolve_and_run(&store, &config, control).work;
    client.raise_bound(match store.is_settled() {
        true => f64::INFINITY,
        false => store.bound() / scale,
    });
    work
}

/// The model as a program whose first columns are the sites, and next ones the zones' steps.
pub(super) fn written_out(model: &Model, is_disaggregated: bool, scale: f64) -> Problem {
    let mut problem = Problem {
        offset: model.offset * scale,
        ..Problem::default()
    };
    for (site, &capacity) in model.capacity.iter().enumerate() {
        problem.push_column(
            model.site_cost(site).vehicle * scale,
            0.0,
            capacity.into(),
            true,
        );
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
    let (mut switches, mut switch_of) = (Vec::new(), vec![None; model.site_count()]);
    for site in sites.filter(|&site| model.is_facility[site] || model.site_cost(site).opening > 0.0)
    {
        let switch = problem.push_column(model.site_cost(site).opening * scale, 0.0, 1.0, true);
        let capacity = f64::from(model.capacity[site]);
        problem.push_row(-NONE, 0.0, [(site, 1.0), (switch, -capacity)]);
        switch_of[site] = Some(switch);
        switches.extend(model.is_facility[site].then_some((switch, 1.0)));
    }
    if !switches.is_empty() {
        problem.push_row(-NONE, model.facility_limit.into(), switches);
    }
    if is_disaggregated {
        push_hinges(&mut problem, model, &switch_of);
    }
    problem.index_columns();
    problem
}

/// Adds a row for each of a zone's first hinges, which counts no site for more than it wants.
fn push_hinges(problem: &mut Problem, model: &Model, switch_of: &[Option<usize>]) {
    let columns = |site: usize| push_pieces(problem, site, model.capacity[site], switch_of[site]);
    let capped: Vec<_> = (0..model.site_count()).map(columns).collect();
    for zone in 0..model.zone_count() {
        let first = model.site_count() + model.steps.range(zone).start;
        for wanted in 1..=model.steps[zone].len().min(PIECES - 1) {
            let sites = model.sites[zone].iter().map(|&site| &capped[site as usize]);
            let counts = sites.map(|columns| columns[wanted.min(columns.len()) - 1]);
            let terms = counts.chain(first..first + wanted).map(|it| (it, 1.0));
            problem.push_row(wanted as f64, NONE, terms);
        }
    }
}

/// Returns the columns that count the site's vehicles up to 1, up to 2, ... and in all.
fn push_pieces(
    problem: &mut Problem,
    site: usize,
    capacity: u32,
    switch: Option<usize>,
) -> Vec<usize> {
    let depth = capacity.min(PIECES as u32);
    let column = |most: u32| match switch {
        _ if most == depth => site,
        Some(switch) if most == 1 => switch,
        _ => problem.push_column(0.0, 0.0, most.into(), true),
    };
    let columns: Vec<_> = (1..=depth).map(column).collect();
    for piece in 1..columns.len() {
        // No piece is fuller than the one before.
        let is_last = columns[piece] == site;
        let width = f64::from(if is_last { capacity - piece as u32 } else { 1 });
        let terms = [(columns[piece], 1.0), (columns[piece - 1], -1.0 - width)];
        let earlier = piece.checked_sub(2).map(|it| (columns[it], width));
        problem.push_row(-NONE, 0.0, terms.into_iter().chain(earlier));
        if is_last {
            problem.push_row(0.0, NONE, [(site, 1.0), (columns[piece - 1], -1.0)]);
        }
    }
    columns
}
