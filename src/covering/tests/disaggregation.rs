//! The disaggregated relaxation against enumeration, and against the general simplex.

use super::super::block::{Block, PartClient};
use super::super::disaggregation::PIECES;
use super::super::first_order::FirstOrder;
use super::super::general;
use super::super::lagrangian::Lagrangian;
use super::*;
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::{Control, Options, Problem};
use crate::search::Config;

/// Mostly facilities, with room and steps both short of the pieces and past them.
fn deep_model(random: &mut Rng, sites: usize, zones: usize) -> Model {
    loop {
        let mut model = random_model(random, sites, zones);
        let mut steps = Adjacency::default();
        for zone in 0..model.zone_count() {
            let (own, decay) = (&model.steps[zone], random.f64().max(0.3));
            let later = (1..random.i32(1..6)).map(|it| own[own.len() - 1] * decay.powi(it));
            steps.push(own.iter().copied().chain(later));
        }
        model.steps = steps;
        model.fleet = random.u32(2..=8);
        model.capacity.fill_with(|| random.u32(1..=6));
        model.is_facility.fill_with(|| random.u32(..8) > 0);
        let model = Part::within(&model, &Ranges::of(&model)).unwrap().model;
        if model.facility_limit > 0 {
            return model;
        }
    }
}

/// The relaxation's value, written with a column for each site's every count that matters,
/// and a row for each hinge.
fn relaxed_value(model: &Model) -> f64 {
    const NONE: f64 = f64::INFINITY;
    let mut problem = Problem {
        offset: model.offset,
        ..Problem::default()
    };
    let mut choices = Vec::new();
    for &capacity in &model.capacity {
        let counts = (1..=capacity).filter(|&it| it < PIECES as u32 || it == capacity);
        let column = |count| (problem.push_column(0.0, 0.0, 1.0, false), f64::from(count));
        let own: Vec<_> = counts.map(column).collect();
        problem.push_row(-NONE, 1.0, own.iter().map(|it| (it.0, 1.0)));
        choices.push(own);
    }
    problem.push_row(-NONE, model.fleet.into(), choices.concat());
    let facilities = choices.iter().zip(&model.is_facility).filter(|it| *it.1);
    let openings = facilities.flat_map(|it| it.0).map(|it| (it.0, 1.0));
    problem.push_row(-NONE, model.facility_limit.into(), openings);
    for zone in 0..model.zone_count() {
        for wanted in 1..=model.steps[zone].len() as u32 {
            let cost = model.next_step(zone, wanted - 1) - model.next_step(zone, wanted);
            let missed = problem.push_column(cost, 0.0, NONE, false);
            let most = if wanted < PIECES as u32 {
                wanted.into()
            } else {
                NONE
            };
            let sites = model.sites[zone].iter();
            let terms = sites.flat_map(|&site| &choices[site as usize]);
            let terms = terms.map(|&(column, count)| (column, count.min(most)));
            problem.push_row(wanted.into(), NONE, terms.chain([(missed, 1.0)]));
        }
    }
    problem.index_columns();
    let mut simplex = Simplex::new(&problem);
    let status = simplex.solve(Limits::NONE, &Control::default());
    assert_eq!(status, LpStatus::Optimal);
    simplex.objective()
}

/// The plain relaxation's bound, and the method in pieces that starts from it.
fn after_plain(model: &Model) -> (f64, FirstOrder<PIECES>) {
    let mut plain = FirstOrder::from_plan(model, &vec![0; model.site_count()]);
    let (guide, _) = plain.advance(model, 400, &Control::default());
    (
        guide.lagrangian.bound,
        FirstOrder::from_guide(model, &guide),
    )
}

#[test]
fn any_prices_on_the_hinges_bound_every_plan_and_fix_none_that_is_wanted() {
    let mut narrowings = 0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let model = deep_model(random, 7, 16);
        let (whole, steps) = (Ranges::of(&model), random.u64(..200));
        let (guide, _) = (after_plain(&model).1).advance(&model, steps, &Control::default());
        let prices =
            |zone: usize| [(); PIECES].map(|()| model.steps[zone][0] * (random.f64() - 0.3));
        let prices: Vec<_> = (0..model.zone_count()).map(prices).collect();
        for proof in [guide.lagrangian, Lagrangian::disaggregated(&model, &prices)] {
            for (plan, cost) in all_plans(&model, &whole) {
                assert!(proof.bound <= cost, "seed {seed}");
                let mut left = whole.clone();
                proof.narrow(&model, &mut left, cost - proof.bound);
                assert!(holds(&left, &plan), "seed {seed}");
                narrowings += usize::from(left.upper != whole.upper);
            }
        }
    }
    assert!(narrowings > 1000, "{narrowings}");
}

#[test]
fn the_bound_in_pieces_rises_to_their_relaxation_which_passes_the_plain_one() {
    let mut lifted = 0;
    for seed in 0..40 {
        let model = deep_model(&mut Rng::with_seed(seed), 24, 60);
        let (value, (plain, mut method)) = (relaxed_value(&model), after_plain(&model));
        let (mut bound, mut cost) = (f64::NEG_INFINITY, f64::INFINITY);
        for steps in 1..50 {
            let (guide, latest) = method.advance(&model, steps, &Control::default());
            (bound, cost) = (bound.max(guide.lagrangian.bound), latest);
        }
        assert!(bound <= value + 1e-7, "seed {seed}: {bound} {value}");
        assert!(bound >= 0.998 * value, "seed {seed}: {bound} {value}");
        assert!(
            (cost - value).abs() <= 0.005 * value,
            "seed {seed}: {cost} {value}"
        );
        lifted += usize::from(bound > 1.02 * plain);
    }
    assert!(lifted >= 20, "{lifted}");
}

#[test]
fn written_out_in_pieces_a_model_is_as_tight_and_keeps_its_best_plan() {
    let control = Control::default();
    let config = Config::new(&Options::default(), &control).for_part(u64::MAX);
    for seed in 0..100 {
        let model = deep_model(&mut Rng::with_seed(seed), 8, 24);
        let problem = general::written_out(&model, true, 1.0);
        let mut simplex = Simplex::new(&problem);
        assert_eq!(simplex.solve(Limits::NONE, &control), LpStatus::Optimal);
        assert!(
            simplex.objective() >= relaxed_value(&model) - 1e-6,
            "seed {seed}"
        );

        let best = least_cost(&model, &Ranges::of(&model));
        let part = Part::whole(model);
        let block = Block::with_plan(part.clone(), vec![0; part.model.site_count()]);
        general::search(
            &part.model,
            true,
            &PartClient::new(&block, &part),
            &config,
            &control,
        );
        let state = block.state.lock();
        assert!(
            state.is_closed() && is_close(state.value, best),
            "seed {seed}"
        );
    }
}
