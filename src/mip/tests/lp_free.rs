//! The searches without a relaxation, each alone and then beside the tree, on known optima.

use std::collections::BTreeSet;

use super::{Best, assert_same, auto, config, models, plain, seeds, settle, watched};
use crate::lcg::{Prober, Shared};
use crate::mip::domain::Domain;
use crate::mip::walk::Walk;
use crate::model::{Control, Problem};
use crate::search::{Checker, Config, SolutionStore};

/// Problems of every family, with their optima by the plain tree.
fn known_optima(count: u64) -> impl Iterator<Item = (u64, Problem, Best)> {
    seeds(count).map(|seed| {
        let problem = match seed % 3 {
            0 => models::generate(seed / 3, 24),
            _ => models::min_max(seed),
        };
        let expected = auto(&problem, &plain(seed));
        (seed, problem, expected)
    })
}

#[test]
fn probers_that_share_their_clauses_prove_the_optimum() {
    let (mut proofs, control) = (0, Control::default());
    for (seed, problem, expected) in known_optima(150) {
        let range = |j: usize| (problem.column_lower[j], problem.column_upper[j]);
        let Some(shared) = Shared::new(&problem, range).filter(|it| it.is_exact()) else {
            continue;
        };
        let config = Config {
            threads: 2,
            is_deterministic: false,
            ..watched(config(seed), &expected)
        };
        let mut probers = [0; 2].map(|_| Prober::new(shared.clone(), &config));
        let found = settle(&problem, seed, |store, _| {
            for _ in (0..100_000).take_while(|_| !store.is_settled()) {
                for prober in &mut probers {
                    prober.run(
                        store,
                        &mut |values| store.offer(values),
                        2000,
                        &config,
                        &control,
                    );
                }
            }
        });
        assert_same(&problem, &found, &expected, seed);
        proofs += 1;
    }
    assert!(proofs > 100, "{proofs}");
}

#[test]
fn the_walk_finds_only_solutions_and_most_optima() {
    let (mut solvable, mut solved, mut optimal) = (0, 0, 0);
    for (seed, problem, expected) in known_optima(90) {
        let store = SolutionStore::new(&problem, 0.0, &problem);
        let mut walk = Walk::new(&store, &Domain::new(&problem), &[], seed);
        for _ in 0..2 {
            if let Some(point) = walk.run(&store, 500_000, &Control::default()) {
                assert!(problem.check(point).is_some(), "seed {seed}");
                store.offer(point);
            }
        }
        if let Some((optimum, _)) = expected {
            solvable += 1;
            solved += u32::from(store.value().is_finite());
            optimal += u32::from(store.value() <= optimum + 1e-6 * optimum.abs());
        }
    }
    assert!(
        10 * solved > 8 * solvable && 2 * optimal > solvable,
        "{solved} and {optimal} of {solvable}"
    );
}

#[test]
fn a_head_start_keeps_the_optimum() {
    let mut steps = BTreeSet::new();
    for (seed, problem, expected) in known_optima(90) {
        let head_start = [0, 3_000_000][seed as usize / 3 % 2];
        let eager = Config {
            head_start,
            work_before_recut: 0,
            ..config(seed)
        };
        for config in [watched(eager.clone(), &expected), eager] {
            assert_same(&problem, &auto(&problem, &config), &expected, seed);
            steps.extend(
                config
                    .debug_solution
                    .iter()
                    .flat_map(|it| it.steps.lock().clone()),
            );
        }
    }
    assert!(steps.contains("a learning probe"));
}
