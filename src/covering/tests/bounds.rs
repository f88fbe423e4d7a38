//! Reductions, bounds and fixings never lose a plan that enumeration finds.

use super::super::first_order::FirstOrder;
use super::super::general::written_out;
use super::super::lagrangian::{Demand, Lagrangian};
use super::super::piecewise::{End, PiecewiseSimplex};
use super::super::proximity::Proximity;
use super::*;
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::Control;

fn reduced_model(random: &mut Rng, sites: usize, zones: usize) -> Model {
    loop {
        let model = random_model(random, sites, zones);
        let model = Part::within(&model, &Ranges::of(&model)).unwrap().model;
        if model.site_count() > 0 {
            return model;
        }
    }
}

fn random_demands(random: &mut Rng, model: &Model) -> Vec<Demand> {
    let zones = random.choose_multiple(0..model.zone_count(), 2);
    let demand = |zone: usize| {
        let count = random.u32(..model.steps[zone].len() as u32);
        match random.u32(..3) {
            0 => Some(Demand {
                most: count,
                ..Demand::none(zone)
            }),
            1 => Some(Demand {
                least: count + 1,
                ..Demand::none(zone)
            }),
            _ => None,
        }
    };
    zones.into_iter().filter_map(demand).collect()
}

/// The relaxation's value by the general simplex; `None` when it is infeasible.
fn relaxed_value(model: &Model, ranges: &Ranges, demands: &[Demand]) -> Option<f64> {
    let mut narrowed = model.clone();
    narrowed.capacity.clone_from(&ranges.upper);
    narrowed.facility_limit -= model.facilities_used(&ranges.lower);
    for site in 0..model.site_count() {
        narrowed.is_facility[site] &= ranges.lower[site] == 0 && ranges.upper[site] > 0;
    }
    let mut problem = written_out(&narrowed, false, 1.0);
    for (bound, &lower) in problem.column_lower.iter_mut().zip(&ranges.lower) {
        *bound = lower.into();
    }
    for demand in demands {
        let terms = model.sites[demand.zone]
            .iter()
            .map(|&it| (it as usize, 1.0));
        problem.push_row(demand.least.into(), demand.most.min(99).into(), terms);
    }
    problem.index_columns();
    let mut simplex = Simplex::new(&problem);
    let status = simplex.solve(Limits::NONE, &Control::default());
    (status == LpStatus::Optimal).then(|| simplex.objective())
}

#[test]
fn a_part_keeps_a_best_plan_and_every_cost() {
    let mut dropped = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 8, 8);
        let model = perhaps_with_site_costs(random, model);
        let ranges = random_ranges(random, &model);
        let best = least_cost(&model, &ranges);
        let Some(part) = Part::within(&model, &ranges) else {
            assert_eq!(best, f64::INFINITY, "seed {seed}");
            continue;
        };
        let part = part.reordered(Proximity::of(&part.model).order());
        dropped += model.site_count() - part.model.site_count();
        let whole = Ranges::of(&part.model);
        assert!(
            is_close(least_cost(&part.model, &whole), best),
            "seed {seed}"
        );
        for (plan, cost) in all_plans(&part.model, &whole) {
            let lifted = part.lift(&plan);
            assert!(
                model.admits(&lifted) && is_close(model.cost(&lifted), cost),
                "seed {seed}"
            );
        }
    }
    assert!(dropped > 1500);
}

#[test]
fn any_prices_bound_every_plan_and_fix_none_that_is_wanted() {
    let mut narrowings = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let model = reduced_model(random, 8, 16);
        let model = perhaps_with_site_costs(random, model);
        let (ranges, demands) = (
            random_ranges(random, &model),
            random_demands(random, &model),
        );
        if !model.admits(&ranges.lower) {
            continue;
        }
        let mut lp = PiecewiseSimplex::new(&model, &vec![0.0; model.site_count()]);
        lp.restrict(&ranges, &demands);
        lp.solve(f64::INFINITY, random.u64(..30), &Control::default());
        let price = |zone: usize| model.steps[zone][0] * (1.5 * random.f64() - 0.3);
        let prices: Vec<f64> = (0..model.zone_count()).map(price).collect();
        let resources = (3.0 * random.f64() - 0.2, random.f64() - 0.2);
        let arbitrary = Lagrangian::new(&model, &ranges, &demands, &prices, resources);

        let mut plans = all_plans(&model, &ranges);
        let meets = |plan: &[u32], it: &Demand| {
            (it.least..=it.most).contains(&in_reach(&model, plan, it.zone))
        };
        plans.retain(|(plan, _)| demands.iter().all(|demand| meets(plan, demand)));
        for proof in [lp.lagrangian(&ranges, &demands), arbitrary] {
            for (plan, cost) in &plans {
                assert!(proof.bound <= *cost, "seed {seed}");
                let mut left = ranges.clone();
                proof.narrow(&model, &mut left, cost - proof.bound);
                assert!(holds(&left, plan), "seed {seed}");
                narrowings += usize::from(left.upper != ranges.upper);
            }
        }
    }
    assert!(narrowings > 1000);
}

#[test]
fn the_piecewise_simplex_agrees_with_the_general_one_through_changes() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let model = reduced_model(random, 24, 80);
        let mut lp = PiecewiseSimplex::new(&model, &vec![0.3; model.site_count()]);
        let first = lp.basis();
        for change in 0..6 {
            let (ranges, demands) = (
                random_ranges(random, &model),
                random_demands(random, &model),
            );
            if !model.admits(&ranges.lower) {
                continue;
            }
            match change {
                3 => lp.load(&lp.basis()),
                4 => lp.load(&first),
                _ => {}
            }
            lp.restrict(&ranges, &demands);
            assert_eq!(
                lp.solve(f64::INFINITY, 5000, &Control::default()),
                End::Optimal
            );
            let bound = lp.lagrangian(&ranges, &demands).bound;
            assert!(
                is_close(lp.objective, bound),
                "seed {seed}: {} {bound}",
                lp.objective
            );
            if let Some(value) = relaxed_value(&model, &ranges, &demands) {
                assert!(
                    is_close(bound, value),
                    "seed {seed}: {bound} against {value}"
                );
            }
        }
    }
}

#[test]
fn the_first_order_bound_rises_to_the_relaxation_and_never_past_it() {
    for seed in 0..60 {
        let model = reduced_model(&mut Rng::with_seed(seed), 24, 80);
        let value = relaxed_value(&model, &Ranges::of(&model), &[]).unwrap();
        let mut method = FirstOrder::from_plan(&model, &vec![0; model.site_count()]);
        let mut best = f64::NEG_INFINITY;
        for steps in 0..50 {
            let (guide, _) = method.advance(&model, steps, &Control::default());
            best = best.max(guide.lagrangian.bound);
        }
        assert!(
            best <= value + 1e-7 && best >= 0.998 * value - 1e-4,
            "seed {seed}: {best} {value}"
        );
    }
}
