//! The search without presolve in front, against enumeration and under a debug solution.
//!
//! `PERRON_SEEDS` multiplies the number of problems, for a longer run.

mod limits;
mod lp_free;
mod models;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::history::WarmStart;
use super::tree::{Context, RootVertex, Worker};
use super::{dense, paper};
use crate::model::{Control, Counter, Options, Problem, guarded};
use crate::presolve::{self, Goal, Presolved};
use crate::search::DebugSolution;
use crate::search::{Config, SolutionStore};

type Best = Option<(f64, Vec<f64>)>;

fn seeds(count: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("PERRON_SEEDS").map_or(1, |text| text.parse().unwrap());
    0..count * factor
}

/// Threads start at once and probes divide the tree, however small it is.
fn config(seed: u64) -> Config {
    Config {
        threads: [1, 2, 8][(seed / 8 % 3) as usize],
        seed,
        solo_work: 0,
        fewest_to_divide: 8,
        is_deterministic: seed % 5 == 4,
        use_specialists: false,
        use_dense: false,
        ..Config::new(&Options::default(), &Control::default())
    }
}

fn plain(seed: u64) -> Config {
    Config {
        use_cuts: false,
        use_heuristics: false,
        ..config(seed)
    }
}

fn with_dense(config: Config) -> Config {
    Config {
        use_dense: true,
        ..config
    }
}

/// A restart presolves, which may drop the debug solution for an equal optimum, so it is not watched.
fn without_restarts(config: Config) -> Config {
    Config {
        restarts: u32::MAX,
        ..config
    }
}

fn watched(config: Config, best: &Best) -> Config {
    let debug_solution = best.as_ref().map(|(objective, values)| DebugSolution {
        values: values.as_slice().into(),
        objective: *objective,
        steps: Arc::default(),
    });
    Config {
        debug_solution,
        ..config
    }
}

fn settle(problem: &Problem, seed: u64, search: impl FnOnce(&SolutionStore, &Control)) -> Best {
    let store = SolutionStore::new(problem, 0.0, problem);
    let searched = guarded(|| {
        search(&store, &Control::default());
        Ok(())
    });
    assert!(searched.is_ok(), "seed {seed}: {searched:?}");
    assert!(
        store.is_settled(),
        "seed {seed}: stuck at {} to {}, {:?}",
        store.bound(),
        store.value(),
        store.unresolved_reason()
    );
    store.incumbent().map(|values| (store.value(), values))
}

fn auto(problem: &Problem, config: &Config) -> Best {
    settle(problem, config.seed, |store, control| {
        super::run(store, config, control);
    })
}

fn assert_same(problem: &Problem, found: &Best, expected: &Best, seed: u64) {
    let [found, expected] = [found, expected].map(|best| best.as_ref().map(|best| best.0));
    let unit = problem
        .cost
        .iter()
        .fold(0.0, |most, cost| cost.abs().max(most));
    let agree = match (found, expected) {
        (Some(a), Some(b)) => (a - b).abs() <= 1e-6 * b.abs().max(unit),
        _ => found == expected,
    };
    assert!(agree, "seed {seed}: found {found:?}, expected {expected:?}");
}

#[test]
fn both_methods_agree_with_enumeration() {
    let (mut solved, mut infeasible, mut settled_densely) = (0, 0, 0);
    for seed in seeds(240) {
        let problem = models::generate(seed, 10);
        let expected = models::enumerate(&problem);
        *(if expected.is_some() {
            &mut solved
        } else {
            &mut infeasible
        }) += 1;
        let without_heuristics = Config {
            use_heuristics: false,
            ..config(seed)
        };
        for config in [plain(seed), without_heuristics, config(seed)] {
            let found = auto(&problem, &watched(config, &expected));
            assert_same(&problem, &found, &expected, seed);
        }
        let found = settle(&problem, seed, |store, control| {
            dense::try_briefly(store, &with_dense(config(seed)), control);
            settled_densely += u32::from(store.is_settled());
            super::run(store, &plain(seed), control);
        });
        assert_same(&problem, &found, &expected, seed);
        if !problem.integer.contains(&false) {
            let found = settle(&problem, seed, |store, control| {
                paper::run(store, &config(seed), control).unwrap();
            });
            assert_same(&problem, &found, &expected, seed);
        }
    }
    assert!(
        solved > 150 && infeasible > 5 && settled_densely > 150,
        "{solved} solved, {infeasible} infeasible, {settled_densely} on a dense tableau"
    );
}

/// These are too large to enumerate, so the plain tree, tested above, finds the optimum.
#[test]
fn no_technique_cuts_off_a_known_optimum() {
    let mut steps = BTreeSet::new();
    for seed in seeds(72) {
        let problem = models::generate(seed, 30);
        let expected = auto(&problem, &plain(seed));
        let without_heuristics = Config {
            use_heuristics: false,
            ..config(seed)
        };
        for config in [
            without_restarts(without_heuristics.clone()),
            without_heuristics,
            with_dense(plain(seed)),
            with_dense(config(seed)),
        ] {
            let config = watched(config, &expected);
            assert_same(&problem, &auto(&problem, &config), &expected, seed);
            steps.extend(
                config
                    .debug_solution
                    .iter()
                    .flat_map(|debug_solution| debug_solution.steps.lock().clone()),
            );
        }
    }
    for step in [
        "a lifted cover",
        "a flow cover",
        "a cut from one row",
        "a cut from a path",
        "a dicut",
        "a Gomory cut",
        "a zero-half cut",
        "a clique",
        "an implied bound",
        "a cut at a node",
        "a no-good",
        "fixing at the root",
        "fixing at a node",
        "a dense subtree",
    ] {
        assert!(steps.contains(step), "no problem triggered {step}");
    }
}

#[test]
fn orbital_fixing_keeps_an_optimum() {
    let mut fixings = 0;
    for seed in seeds(120) {
        let problem = models::symmetric(seed);
        let expected = models::enumerate(&problem);
        for config in [plain(seed), with_dense(config(seed))] {
            let found = settle(&problem, seed, |store, control| {
                super::run(store, &config, control);
                fixings += control.count(Counter::OrbitalFixings);
            });
            assert_same(&problem, &found, &expected, seed);
        }
    }
    assert!(fixings > 100, "{fixings}");
}

#[test]
fn symmetric_choices_keep_an_optimum() {
    let mut choices = 0;
    for seed in seeds(60) {
        let problem = models::min_max(seed);
        if let Some(chosen) = super::symmetry::make_choices(&problem) {
            let lower_sum = |it: &Problem| it.column_lower.iter().sum::<f64>();
            choices += (lower_sum(&chosen) - lower_sum(&problem)) as u32;
            let config = plain(seed);
            assert_same(
                &problem,
                &auto(&chosen, &config),
                &auto(&problem, &config),
                seed,
            );
        }
    }
    assert!(choices > 60, "{choices}");
}

/// Runs `step` on a worker that has only solved the root's relaxation.
fn at_first_vertex(store: &SolutionStore, step: impl FnOnce(&mut Worker, &Control)) {
    let (config, control) = (config(0), Control::default());
    let context = Context::new(store, WarmStart::default(), &config);
    let mut worker = Worker::new(&context);
    (worker.lp).solve(&mut worker.domain, f64::INFINITY, &control);
    worker.root = Arc::new(RootVertex {
        values: worker.lp.simplex.values().to_vec(),
        proof: worker.lp.proof.clone(),
        ..RootVertex::default()
    });
    step(&mut worker, &control);
}

#[test]
fn a_core_with_no_solution_refutes_its_k() {
    // An odd cycle of equations needs one slack, at 100; sixty cheaper columns are no help.
    let mut problem = Problem::default();
    let x = [0; 3].map(|_| problem.push_column(0.0, 0.0, 1.0, true));
    for (a, b) in [(0, 1), (1, 2), (0, 2)] {
        let slack = problem.push_column(100.0, 0.0, 1.0, true);
        problem.push_row(1.0, 1.0, [(x[a], 1.0), (x[b], 1.0), (slack, 1.0)]);
    }
    for cost in 1..=60 {
        problem.push_column(f64::from(cost), 0.0, 1.0, true);
    }
    problem.index_columns();
    let store = SolutionStore::new(&problem, 0.0, &problem);
    at_first_vertex(&store, |worker, control| {
        let core = (0..).find(|&stage| super::heuristics::is_core_stage(stage));
        worker.search_from_root(core.unwrap(), control);
    });
    assert!((15.0..=100.0).contains(&store.bound()), "{}", store.bound());
}

#[test]
fn the_ends_of_the_sweep_bound_the_number_of_ones() {
    // At most 2.5 items fit, and it takes more than 2.4 of them to reach 25.
    let mut problem = Problem::default();
    let items = [0; 4].map(|_| (problem.push_column(-10.0, 0.0, 1.0, true), 2.0));
    problem.push_row(f64::NEG_INFINITY, 5.0, items);
    problem.cost[0] = -11.0;
    problem.index_columns();
    let store = SolutionStore::new(&problem, 0.0, &problem).with_ceiling(-25.0);
    at_first_vertex(&store, |worker, control| {
        assert!(super::cuts::cardinality::add(&mut worker.view(control)));
        let rows = &worker.lp.rows;
        assert_eq!(rows.row_upper[1..], [-3.0, 2.0]);
        assert_eq!(
            (rows.rows.outer(1).1, rows.rows.outer(2).1),
            (&[-1.0; 4][..], &[1.0; 4][..])
        );
    });
}

#[test]
fn a_cover_has_a_solution_before_its_relaxation() {
    let mut problem = Problem::default();
    let x = [0; 3].map(|_| problem.push_column(1.0, 0.0, 1.0, true));
    for (a, b) in [(0, 1), (1, 2), (0, 2)] {
        problem.push_row(1.0, f64::INFINITY, [(x[a], 1.0), (x[b], 1.0)]);
    }
    problem.index_columns();
    let (store, config) = (SolutionStore::new(&problem, 0.0, &problem), config(0));
    let context = Context::new(&store, WarmStart::default(), &config);
    Worker::new(&context).search_before_relaxation(&Control::default());
    assert_eq!(store.value(), 2.0);
}

#[test]
fn the_debug_solution_names_the_step_that_cuts_it_off() {
    let problem = models::generate(0, 10);
    let (value, point) = models::enumerate(&problem).unwrap();
    // To a debug solution that claims a better value than any, every true bound is too high.
    let config = watched(plain(0), &Some((value - 10.0 * value.abs(), point)));
    let store = SolutionStore::new(&problem, 0.0, &problem);
    let error = guarded(|| Ok(super::run(&store, &config, &Control::default()))).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("the root's relaxation cut off the known optimum")
    );
}

#[test]
fn a_limit_on_work_leaves_a_valid_bound() {
    let problem = models::generate(8, 60);
    let (optimum, _) = auto(&problem, &config(0)).unwrap();
    let mut unsettled = 0;
    for work_limit in [0, 10_000, 100_000, 1_000_000] {
        let store = SolutionStore::new(&problem, 0.0, &problem);
        super::presolve_and_run(&store, &plain(0).for_part(work_limit), &Control::default());
        assert!(store.bound() <= optimum && optimum <= store.value());
        unsettled += u32::from(!store.is_settled());
    }
    assert!(unsettled > 0);
}

/// The debug mode for a model that gets a wrong answer. It presolves the file in
/// `PERRON_MODEL`, solves it without cuts, and holds that optimum against the rest.
#[test]
#[ignore = "needs PERRON_MODEL"]
fn debug_a_model() {
    let path = std::env::var_os("PERRON_MODEL").expect("PERRON_MODEL names the file");
    let program = crate::formats::read_program(path, None).unwrap();
    let original = Problem::from_program(&program);
    let Presolved::Reduced(reduction) =
        presolve::reduce(&original, Goal::Integer, &Control::default())
    else {
        panic!("presolve decides this model");
    };
    let problem = &reduction.problem;
    let without_cuts = Config {
        use_cuts: false,
        ..config(0)
    };
    let expected = auto(problem, &without_cuts);
    for seed in seeds(2) {
        let mut config = watched(without_restarts(config(seed)), &expected);
        config.use_heuristics = seed % 2 == 0;
        assert_same(problem, &auto(problem, &config), &expected, seed);
    }
}

/// Runs the search with these parameters set, and returns the yield of the technique called `name`.
fn yield_of(
    name: &str,
    settings: &[(&str, f64)],
    problem: &Problem,
    config: &Config,
    expected: &Best,
) -> u64 {
    let options = settings
        .iter()
        .fold(Options::builder().stats(true), |options, it| {
            options.set(it.0, it.1)
        });
    let control = Control::new(&options.build().unwrap());
    let found = settle(problem, config.seed, |store, _| {
        super::run(store, config, &control);
    });
    assert_same(problem, &found, expected, config.seed);
    let techniques = control
        .stamp(crate::model::Solution::default())
        .stats
        .techniques;
    techniques
        .iter()
        .filter(|it| it.name == name)
        .map(|it| it.found)
        .sum()
}

#[test]
fn a_return_to_the_root_keeps_the_optimum() {
    let mut returns = 0;
    for seed in seeds(48) {
        let problem = models::generate(seed, 40);
        let expected = auto(&problem, &with_dense(config(seed)));
        let eager = Config {
            work_before_recut: 0,
            use_heuristics: false,
            ..config(seed)
        };
        let eager = watched(without_restarts(eager), &expected);
        // One round leaves much for the patient loop.
        yield_of(
            "cuts.patient",
            &[("cuts.rounds", 1.0)],
            &problem,
            &eager,
            &expected,
        );
        returns += u32::from(
            eager
                .debug_solution
                .is_some_and(|it| it.steps.lock().contains("a patient root")),
        );
    }
    assert!(returns > 0);
}

#[test]
fn the_pump_and_mutation_find_solutions_and_a_cutoff_shrinks_big_ms() {
    let others = [
        "trivial",
        "simple_rounding",
        "fix_and_propagate",
        "feasibility_jump",
        "coefficient_diving",
        "vector_length_diving",
        "core",
        "rens",
        "rins",
        "gins",
    ];
    let others = others.map(|name| format!("heuristics.{name}"));
    let mut settings: Vec<_> = others.iter().map(|name| (name.as_str(), 0.0)).collect();
    settings.extend([
        ("mip.learning_probes", 0.0),
        ("heuristics.tree_effort", 1.0),
    ]);
    for name in [
        "heuristics.feasibility_pump",
        "heuristics.mutation",
        "mip.big_m_restarts",
    ] {
        let found = |seed: u64| {
            let problem = [models::generate(seed / 2, 30), models::min_max(seed / 2)];
            let (problem, config) = (
                &problem[seed as usize % 2],
                Config {
                    threads: 1,
                    ..config(seed)
                },
            );
            yield_of(
                name,
                &settings,
                problem,
                &config,
                &auto(problem, &plain(seed)),
            )
        };
        assert!(seeds(32).map(found).sum::<u64>() > 0, "{name}");
    }
}
