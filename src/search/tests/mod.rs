//! The search without presolve in front, against enumeration and under a witness.
//!
//! `PERRON_SEEDS` multiplies the number of problems, for a longer run.

mod limits;
mod models;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::history::Heritage;
use super::tree::{Context, RootVertex, Searcher};
use super::witness::Witness;
use super::{Ledger, Plan, dense, paper};
use crate::model::{Control, Counter, Options, Problem, guarded};
use crate::presolve::{self, Goal, Presolved};

type Best = Option<(f64, Vec<f64>)>;

fn seeds(count: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("PERRON_SEEDS").map_or(1, |text| text.parse().unwrap());
    0..count * factor
}

/// Threads start at once and probes divide the tree, however small it is.
fn plan(seed: u64) -> Plan {
    Plan {
        threads: [1, 2, 8][(seed / 8 % 3) as usize],
        seed,
        solo_work: 0,
        fewest_to_divide: 8,
        is_deterministic: seed % 5 == 4,
        use_specialists: false,
        use_dense: false,
        ..Plan::new(&Options::default(), &Control::default())
    }
}

fn plain(seed: u64) -> Plan {
    Plan {
        use_cuts: false,
        use_heuristics: false,
        ..plan(seed)
    }
}

fn with_dense(plan: Plan) -> Plan {
    Plan {
        use_dense: true,
        ..plan
    }
}

/// A restart presolves, which may drop the witness for an equal optimum, so it is not watched.
fn without_restarts(plan: Plan) -> Plan {
    Plan {
        restarts: u32::MAX,
        ..plan
    }
}

fn watched(plan: Plan, best: &Best) -> Plan {
    let witness = best.as_ref().map(|(objective, values)| Witness {
        values: values.as_slice().into(),
        objective: *objective,
        steps: Arc::default(),
    });
    Plan { witness, ..plan }
}

fn settle(problem: &Problem, seed: u64, search: impl FnOnce(&Ledger, &Control)) -> Best {
    let ledger = Ledger::new(problem, 0.0, problem);
    let searched = guarded(|| {
        search(&ledger, &Control::default());
        Ok(())
    });
    assert!(searched.is_ok(), "seed {seed}: {searched:?}");
    assert!(
        ledger.is_settled(),
        "seed {seed}: stuck at {} to {}, {:?}",
        ledger.bound(),
        ledger.value(),
        ledger.standing_doubt()
    );
    ledger.incumbent().map(|values| (ledger.value(), values))
}

fn auto(problem: &Problem, plan: &Plan) -> Best {
    settle(problem, plan.seed, |ledger, control| {
        super::run(ledger, plan, control);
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
        let without_heuristics = Plan {
            use_heuristics: false,
            ..plan(seed)
        };
        for plan in [plain(seed), without_heuristics, plan(seed)] {
            let found = auto(&problem, &watched(plan, &expected));
            assert_same(&problem, &found, &expected, seed);
        }
        let found = settle(&problem, seed, |ledger, control| {
            dense::try_briefly(ledger, &with_dense(plan(seed)), control);
            settled_densely += u32::from(ledger.is_settled());
            super::run(ledger, &plain(seed), control);
        });
        assert_same(&problem, &found, &expected, seed);
        if !problem.integer.contains(&false) {
            let found = settle(&problem, seed, |ledger, control| {
                paper::run(ledger, &plan(seed), control).unwrap();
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
        let without_heuristics = Plan {
            use_heuristics: false,
            ..plan(seed)
        };
        for plan in [
            without_restarts(without_heuristics.clone()),
            without_heuristics,
            with_dense(plain(seed)),
            with_dense(plan(seed)),
        ] {
            let plan = watched(plan, &expected);
            assert_same(&problem, &auto(&problem, &plan), &expected, seed);
            steps.extend(
                plan.witness
                    .iter()
                    .flat_map(|witness| witness.steps.lock().clone()),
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
        for plan in [plain(seed), with_dense(plan(seed))] {
            let found = settle(&problem, seed, |ledger, control| {
                super::run(ledger, &plan, control);
                fixings += control.count(Counter::OrbitalFixings);
            });
            assert_same(&problem, &found, &expected, seed);
        }
    }
    assert!(fixings > 100, "{fixings}");
}

/// Runs `step` on a searcher that has only solved the root's relaxation.
fn at_first_vertex(ledger: &Ledger, step: impl FnOnce(&mut Searcher, &Control)) {
    let (plan, control) = (plan(0), Control::default());
    let context = Context::new(ledger, Heritage::default(), &plan);
    let mut searcher = Searcher::new(&context);
    (searcher.lp).solve(&mut searcher.domain, f64::INFINITY, &control);
    searcher.root = Arc::new(RootVertex {
        values: searcher.lp.simplex.values().to_vec(),
        proof: searcher.lp.proof.clone(),
        work: 0,
    });
    step(&mut searcher, &control);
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
    let ledger = Ledger::new(&problem, 0.0, &problem);
    at_first_vertex(&ledger, |searcher, control| {
        searcher.search_from_root(super::heuristics::CORE_STAGE, control);
    });
    assert!(
        (15.0..=100.0).contains(&ledger.bound()),
        "{}",
        ledger.bound()
    );
}

#[test]
fn the_ends_of_the_sweep_bound_the_number_of_ones() {
    // At most 2.5 items fit, and it takes more than 2.4 of them to reach 25.
    let mut problem = Problem::default();
    let items = [0; 4].map(|_| (problem.push_column(-10.0, 0.0, 1.0, true), 2.0));
    problem.push_row(f64::NEG_INFINITY, 5.0, items);
    problem.cost[0] = -11.0;
    problem.index_columns();
    let ledger = Ledger::new(&problem, 0.0, &problem).with_ceiling(-25.0);
    at_first_vertex(&ledger, |searcher, control| {
        assert!(searcher.add_cardinality_cuts(control));
        let rows = &searcher.lp.rows;
        assert_eq!(rows.row_upper[1..], [-3.0, 2.0]);
        assert_eq!(
            (rows.rows.lane(1).1, rows.rows.lane(2).1),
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
    let (ledger, plan) = (Ledger::new(&problem, 0.0, &problem), plan(0));
    let context = Context::new(&ledger, Heritage::default(), &plan);
    Searcher::new(&context).search_before_relaxation(&Control::default());
    assert_eq!(ledger.value(), 2.0);
}

#[test]
fn the_witness_names_the_step_that_cuts_it_off() {
    let problem = models::generate(0, 10);
    let (value, point) = models::enumerate(&problem).unwrap();
    // To a witness that claims a better value than any, every true bound is too high.
    let plan = watched(plain(0), &Some((value - 10.0 * value.abs(), point)));
    let ledger = Ledger::new(&problem, 0.0, &problem);
    let error = guarded(|| Ok(super::run(&ledger, &plan, &Control::default()))).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("the root's relaxation cut off the known optimum")
    );
}

#[test]
fn a_limit_on_work_leaves_a_valid_bound() {
    let problem = models::generate(8, 60);
    let (optimum, _) = auto(&problem, &plan(0)).unwrap();
    let mut unsettled = 0;
    for work_limit in [0, 10_000, 100_000, 1_000_000] {
        let ledger = Ledger::new(&problem, 0.0, &problem);
        super::presolve_and_run(&ledger, &plain(0).for_part(work_limit), &Control::default());
        assert!(ledger.bound() <= optimum && optimum <= ledger.value());
        unsettled += u32::from(!ledger.is_settled());
    }
    assert!(unsettled > 0);
}

/// The debug mode for a model that gets a wrong answer. It presolves the file in
/// `PERRON_MODEL`, solves it without cuts, and holds that optimum against the rest.
#[test]
#[ignore = "needs PERRON_MODEL"]
fn witness_a_model() {
    let path = std::env::var_os("PERRON_MODEL").expect("PERRON_MODEL names the file");
    let program = crate::formats::read_program(path, None).unwrap();
    let original = Problem::from_program(&program);
    let Presolved::Reduced(reduction) =
        presolve::reduce(&original, Goal::Integer, &Control::default())
    else {
        panic!("presolve decides this model");
    };
    let problem = &reduction.problem;
    let without_cuts = Plan {
        use_cuts: false,
        ..plan(0)
    };
    let expected = auto(problem, &without_cuts);
    for seed in seeds(2) {
        let mut plan = watched(without_restarts(plan(seed)), &expected);
        plan.use_heuristics = seed % 2 == 0;
        assert_same(problem, &auto(problem, &plan), &expected, seed);
    }
}
