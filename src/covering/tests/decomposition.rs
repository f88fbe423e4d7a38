//! Subproblems never prove more than enumeration finds, and often more than the relaxation.

use std::sync::Arc;

use super::super::block::Block;
use super::super::decomposition::{Decomposition, Sharing};
use super::super::lagrangian::{Guide, Lagrangian};
use super::super::piecewise::PiecewiseSimplex;
use super::*;
use crate::model::{Control, Options};
use crate::search::Config;

fn relaxed(model: &Model) -> Guide {
    let (mut lp, ranges) = (
        PiecewiseSimplex::new(model, &vec![0.0; model.site_count()]),
        Ranges::of(model),
    );
    lp.restrict(&ranges, &[]);
    lp.solve(f64::INFINITY, 5000, &Control::default());
    Guide {
        lagrangian: lp.lagrangian(&ranges, &[]),
        fractional: lp.plan().to_vec(),
        openings: Vec::new(),
        prices: lp.prices().to_vec(),
    }
}

/// A chain of triangles, whose relaxation puts half a vehicle at each corner.
fn triangles(random: &mut Rng) -> Model {
    let (count, mut merger) = (3 * random.u32(3..=4), ZoneMerger::default());
    for site in 0..count {
        let mut side = [site, site / 3 * 3 + (site + 1) % 3];
        side.sort_unstable();
        let steps = [1.0 + 0.3 * random.f64(), 0.1 * random.f64() + 0.01];
        merger.add(&side, &steps[..random.usize(1..=2)]);
        if site + 3 < count && random.bool() {
            merger.add(&[site, site + 3], &[0.2 * random.f64() + 0.01]);
        }
    }
    merger.finish(Model {
        fleet: count / 2,
        facility_limit: random.u32(1..=3),
        capacity: (0..count).map(|_| random.u32(1..=2)).collect(),
        is_facility: (0..count).map(|_| random.u32(..4) == 0).collect(),
        ..Model::default()
    })
}

#[test]
fn any_division_at_any_prices_bounds_every_plan() {
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 8, 20);
        let (mut guide, ranges) = (relaxed(&model), Ranges::of(&model));
        let is_optimal = seed % 2 == 0;
        if !is_optimal {
            (guide.prices.iter_mut()).for_each(|price| *price = 2.0 * random.f64() - 0.5);
            let resources = (2.0 * random.f64(), random.f64());
            guide.lagrangian = Lagrangian::new(&model, &ranges, &[], &guide.prices, resources);
        }
        let mut subproblems = vec![Vec::new(); 3];
        (0..model.zone_count() as u32).for_each(|zone| subproblems[random.usize(..3)].push(zone));
        let (sharing, empty) = (Sharing::new(&model, &guide), vec![0; model.site_count()]);
        let (mut exact, mut by_prices) = (sharing.base, sharing.base);
        for zones in &subproblems {
            let share = sharing.share(&model, &guide, &empty, zones);
            assert!(share.model.admits(&share.plan), "seed {seed}");
            exact += least_cost(&share.model, &Ranges::of(&share.model));
            by_prices += share.guide.lagrangian.bound;
        }
        assert!(exact <= least_cost(&model, &ranges) + 1e-9, "seed {seed}");
        assert!(by_prices <= exact + 1e-9, "seed {seed}");
        assert!(by_prices >= guide.lagrangian.bound - 1e-3, "seed {seed}");
    }
}

#[test]
fn searching_subproblems_lifts_the_bound_and_never_past_the_best_plan() {
    let (control, mut lifted) = (Control::default(), 0);
    let config = Config::new(&Options::default(), &control);
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let model = match seed % 2 {
            0 => triangles(random),
            _ => random_model(random, 14, 40),
        };
        let (best, guide) = (least_cost(&model, &Ranges::of(&model)), relaxed(&model));
        let (relaxation, empty) = (guide.lagrangian.bound, vec![0; model.site_count()]);
        let block = Block::with_plan(Part::whole(model), empty);
        block.state.lock().guide = Some(Arc::new(guide));
        let subproblems = Decomposition::of_size(random.usize(1..=3));
        while subproblems.has_work(0) {
            subproblems.advance(&block, &config, &control);
            assert!(subproblems.bound().unwrap() <= best, "seed {seed}");
        }
        let bound = block.state.lock().bound;
        assert!(bound >= relaxation - 1e-3, "seed {seed}");
        lifted += u32::from(bound > relaxation + 0.01);
    }
    assert!(lifted >= 30, "{lifted}");
}
