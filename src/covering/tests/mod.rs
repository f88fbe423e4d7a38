//! Seeded small models, and the enumeration that everything here is checked against.

mod bounds;
mod decomposition;
mod disaggregation;
mod recognition;
mod search;

use crate::graph::Adjacency;
use fastrand::Rng;

use super::model::{Model, SiteCost, ZoneMerger};
use super::part::{Part, Ranges};

/// A model with up to this many sites and zones. Whole steps make ties, and so degeneracy.
fn random_model(random: &mut Rng, sites: usize, zones: usize) -> Model {
    let count = random.usize(sites / 2..=sites);
    let (facility_share, reach) = (random.f64() * 1.3, random.usize(2..=4));
    let (is_whole, levels) = (random.bool(), random.usize(1..=3));
    let mut merger = ZoneMerger::default();
    for _ in 0..random.usize(zones / 2..=zones) {
        let mut sites: Vec<_> = (0..reach).map(|_| random.u32(..count as u32)).collect();
        sites.sort_unstable();
        sites.dedup();
        let size = 10_f64.powi(random.i32(-2..=0));
        let mut steps: Vec<f64> = (0..random.usize(1..=levels))
            .map(|_| match is_whole {
                true => random.u32(1..=3).into(),
                false => size * (0.1 + random.f64()),
            })
            .collect();
        steps.sort_by(|a, b| b.total_cmp(a));
        merger.add(&sites, &steps);
    }
    merger.finish(Model {
        fleet: random.u32(1..=5),
        facility_limit: random.u32(0..=3),
        capacity: (0..count).map(|_| random.u32(1..=3)).collect(),
        is_facility: (0..count).map(|_| random.f64() < facility_share).collect(),
        ..Model::default()
    })
}

/// Every other model gets site costs, as a subproblem has.
fn perhaps_with_site_costs(random: &mut Rng, mut model: Model) -> Model {
    if random.bool() {
        let mean = model.steps.items.iter().sum::<f64>() / model.site_count() as f64;
        let mut amount = || mean * (random.f64() - 0.3).max(0.0);
        let site_cost = |_| SiteCost {
            vehicle: amount(),
            opening: amount(),
        };
        model.site_costs = (0..model.site_count()).map(site_cost).collect();
    }
    model
}

fn random_ranges(random: &mut Rng, model: &Model) -> Ranges {
    let mut ranges = Ranges::of(model);
    for site in 0..model.site_count() {
        match random.u32(..10) {
            0 => ranges.lower[site] = 1,
            1 | 2 => ranges.upper[site] -= 1,
            _ => {}
        }
    }
    ranges
}

/// Every plan within the ranges, with its cost, worked out apart from the model's methods.
fn all_plans(model: &Model, ranges: &Ranges) -> Vec<(Vec<u32>, f64)> {
    let mut plans = vec![(Vec::new(), 0, 0)];
    for site in 0..model.site_count() {
        let mut longer = Vec::new();
        for (plan, vehicles, facilities) in plans {
            for count in ranges.lower[site]..=ranges.upper[site] {
                let facilities = facilities + u32::from(model.is_facility[site] && count > 0);
                if vehicles + count <= model.fleet && facilities <= model.facility_limit {
                    longer.push(([&plan[..], &[count]].concat(), vehicles + count, facilities));
                }
            }
        }
        plans = longer;
    }
    let priced = |(plan, ..): (Vec<u32>, u32, u32)| {
        let missed = |zone: usize| {
            model.steps[zone]
                .iter()
                .skip(in_reach(model, &plan, zone) as usize)
        };
        let site_costs = model.site_costs.iter().zip(&plan).filter(|it| *it.1 > 0);
        let site_costs = site_costs
            .map(|(site_cost, &count)| site_cost.opening + site_cost.vehicle * f64::from(count));
        let cost = model.offset
            + site_costs.sum::<f64>()
            + (0..model.zone_count()).flat_map(missed).sum::<f64>();
        (plan, cost)
    };
    plans.into_iter().map(priced).collect()
}

fn holds(ranges: &Ranges, plan: &[u32]) -> bool {
    (0..plan.len()).all(|site| (ranges.lower[site]..=ranges.upper[site]).contains(&plan[site]))
}

fn in_reach(model: &Model, plan: &[u32], zone: usize) -> u32 {
    model.sites[zone].iter().map(|&it| plan[it as usize]).sum()
}

fn least_cost(model: &Model, ranges: &Ranges) -> f64 {
    let costs = all_plans(model, ranges).into_iter().map(|it| it.1);
    costs.fold(f64::INFINITY, f64::min)
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * (1e-3 + b.abs())
}
