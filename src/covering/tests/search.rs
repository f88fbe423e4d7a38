//! The table of moves, the annealer and the exact searches against enumeration.

use parking_lot::Mutex;

use super::super::anneal::{Cooling, StationPrices, anneal};
use super::super::block::{Block, PartClient};
use super::super::moves::Moves;
use super::super::tree::{Client, Tree};
use super::super::{general, greedy};
use super::*;
use crate::model::{Control, Counter, Options};
use crate::search::Config;

struct Keeper<'a>(&'a Model, Mutex<f64>);

impl Client for Keeper<'_> {
    fn cutoff(&self) -> f64 {
        *self.1.lock() - 1e-9
    }

    fn offer(&self, plan: &[u32]) {
        assert!(self.0.admits(plan));
        let mut best = self.1.lock();
        *best = best.min(self.0.cost(plan));
    }
}

#[test]
fn the_table_knows_what_every_move_saves() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 40, 60);
        let mut plan = vec![0; model.site_count()];
        greedy::complete(&model, &mut plan);
        let mut moves = Moves::new(&model, &plan);
        let empty = model.cost(&vec![0; plan.len()]);
        for _ in 0..if moves.position.is_empty() { 0 } else { 20 } {
            let vehicle = random.usize(..moves.position.len());
            moves.relocate(vehicle, random.usize(..plan.len()));
            let is_near = |whole: f64, cost: f64| (whole - cost * moves.scale).abs() < 200.0;
            assert!(is_near(moves.saved as f64, empty - model.cost(&moves.plan)));
            assert_eq!(moves.facilities, model.facilities_used(&moves.plan));
            let vehicle = random.usize(..moves.position.len());
            plan.clone_from(&moves.plan);
            plan[moves.position[vehicle] as usize] -= 1;
            let without = model.cost(&plan);
            for site in 0..plan.len() {
                plan[site] += 1;
                assert!(is_near(
                    moves.saving(vehicle, site).into(),
                    without - model.cost(&plan)
                ));
                plan[site] -= 1;
            }

            let (home, place) = (moves.position[vehicle] as usize, random.usize(..plan.len()));
            plan[home] = 0;
            let (scale, mut cost) = (moves.scale, model.cost(&plan));
            let is_near = |whole: i64, cost: f64| (whole as f64 - cost * scale).abs() < 200.0;
            assert!(is_near(
                moves.saved_at(home),
                cost - model.cost(&moves.plan)
            ));
            for &saving in moves.savings_instead(home, place) {
                plan[place] += 1;
                let before = std::mem::replace(&mut cost, model.cost(&plan));
                assert!(is_near(saving, before - cost));
            }
        }
    }
}

#[test]
fn annealing_keeps_the_rules_and_mostly_finds_the_best_plan() {
    let mut hits = 0;
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 12, 30);
        let mut start = vec![0; model.site_count()];
        let worth = greedy::complete(&model, &mut start).max(0.1);
        let cooling = Cooling {
            hot: 0.5 * worth,
            cold: 0.01 * worth,
            sweeps: 300,
            stations: None,
        };
        let plan = anneal(&model, &start, cooling, random, &Control::default())
            .0
            .unwrap();
        assert!(model.admits(&plan) && model.cost(&plan) <= model.cost(&start) + 1e-6);
        hits += u32::from(is_close(
            model.cost(&plan),
            least_cost(&model, &Ranges::of(&model)),
        ));
    }
    assert!(hits >= 90, "{hits}");
}

/// Cold, a full station cannot leave one vehicle at a time, and spare vehicles are in no plan.
#[test]
fn a_station_moves_as_one_and_takes_spare_vehicles_along() {
    let mut merger = ZoneMerger::default();
    merger.add(&[0], &[10.0, 10.0]);
    merger.add(&[1], &[8.0, 8.0, 8.0]);
    let model = merger.finish(Model {
        fleet: 3,
        facility_limit: 1,
        capacity: vec![2, 3],
        is_facility: vec![true; 2],
        ..Model::default()
    });
    let prices = StationPrices {
        vehicle: 0.0,
        facility: 24.0,
        heat: 1.0,
    };
    for (stations, expected) in [(None, [2, 0]), (Some(prices), [0, 3])] {
        let cooling = Cooling {
            hot: 0.01,
            cold: 0.01,
            sweeps: 5,
            stations,
        };
        let random = &mut Rng::with_seed(1);
        let (plan, _) = anneal(&model, &[2, 0], cooling, random, &Control::default());
        assert_eq!(plan.unwrap(), expected);
    }
}

#[test]
fn stations_keep_the_rules_from_any_start_and_mostly_find_the_best_plan() {
    let mut hits = 0;
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 12, 30);
        let start = greedy::round(&model, &vec![0.6; model.site_count()], random);
        let worth = greedy::complete(&model, &mut vec![0; start.len()]).max(0.1);
        let cooling = Cooling {
            hot: 0.5 * worth,
            cold: 0.01 * worth,
            sweeps: 300,
            stations: Some(StationPrices {
                vehicle: worth * random.f64(),
                facility: worth * random.f64(),
                heat: 2.0,
            }),
        };
        let (plan, _) = anneal(&model, &start, cooling, random, &Control::default());
        let (plan, best) = (plan.unwrap(), least_cost(&model, &Ranges::of(&model)));
        assert!(
            plan.len() == start.len() && model.admits(&plan),
            "seed {seed}"
        );
        hits += u32::from(is_close(model.cost(&plan), best));
    }
    assert!(hits >= 90, "{hits}");
}

#[test]
fn the_tree_alone_finds_the_best_plan_and_its_bound_never_passes_it() {
    let control = Control::default();
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 14, 50);
        let model = perhaps_with_site_costs(random, model);
        let best = least_cost(&model, &Ranges::of(&model));
        let model = Part::within(&model, &Ranges::of(&model)).unwrap().model;
        let keeper = Keeper(&model, Mutex::new(1e6));
        // Without memory, it goes depth first.
        let bytes = if seed % 3 == 0 { 0 } else { u64::MAX };
        let tree = Tree::new(&model, vec![0.0; model.site_count()]).with_memory(bytes);
        while tree.has_waiting_node() {
            tree.advance(&model, &keeper, (3 * model.size()) << (seed % 12), &control);
            assert!(tree.bound().min(keeper.cutoff()) <= best, "seed {seed}");
        }
        assert!(is_close(*keeper.1.lock(), best), "seed {seed}");
    }
    assert!(control.count(Counter::Nodes) > 1500);
}

#[test]
fn the_general_search_closes_a_core_too() {
    let control = Control::default();
    let config = Config::new(&Options::default(), &control).for_part(u64::MAX);
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let model = random_model(random, 12, 40);
        let model = perhaps_with_site_costs(random, model);
        let block = Block::new(&model, None, &control).unwrap();
        let part = Part::within(block.model(), &Ranges::of(block.model())).unwrap();
        if part.model.site_count() > 0 {
            general::search(
                &part.model,
                seed % 2 == 0,
                &PartClient::new(&block, &part),
                &config,
                &control,
            );
        }
        let (state, best) = (block.state.lock(), least_cost(&model, &Ranges::of(&model)));
        assert!(
            state.is_closed() && is_close(state.value, best),
            "seed {seed}"
        );
    }
}
