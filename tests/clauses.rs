//! Formulas and 0-1 programs with no objective, as a caller sees them.

mod common;

use std::time::Duration;

use fastrand::Rng;
use perron::{
    Options, Program, ProgramBuilder, Sense, Solution, Status, formats, generate, verify,
};

const NONE: f64 = f64::INFINITY;

fn solve(program: &Program, threads: usize) -> Solution {
    let options = Options::builder().threads(threads).build().unwrap();
    perron::solve(program, &options).unwrap()
}

fn status_for(is_satisfiable: bool) -> Status {
    match is_satisfiable {
        true => Status::Optimal,
        false => Status::Infeasible,
    }
}

fn random_clauses(costs: &[f64], count: usize, random: &mut Rng) -> ProgramBuilder {
    let (mut builder, variables) = (Program::builder(Sense::Minimize), costs.len());
    for (j, &cost) in costs.iter().enumerate() {
        builder.add_binary(&format!("x{j}"), cost);
    }
    for i in 0..count {
        let chosen = random.choose_multiple(0..variables, 3).into_iter();
        let terms: Vec<_> = chosen
            .map(|j| (j, [1.0, -1.0][random.usize(..2)]))
            .collect();
        let negated = terms.iter().filter(|term| term.1 < 0.0).count();
        builder.add_row(&format!("c{i}"), 1.0 - negated as f64, NONE, terms);
    }
    builder
}

#[test]
fn rows_of_every_kind_agree_with_enumeration() {
    let mut satisfiable = 0;
    for seed in 0..900 {
        let random = &mut Rng::with_seed(seed);
        let mut builder = Program::builder([Sense::Minimize, Sense::Maximize][random.usize(..2)]);
        builder.set_offset(f64::from(random.i32(-1..=1)));
        for j in 0..9 {
            let (lower, upper) = [(0.0, 0.0), (1.0, 1.0), (0.0, 1.0)][random.usize(..20).min(2)];
            builder.add_integer(&format!("x{j}"), 0.0, lower, upper);
        }
        for i in 0..random.usize(2..8) {
            // Small, decimal, or of 45 bits and told apart by the last.
            let kind = random.usize(..3);
            let mut number = || match (kind, f64::from(random.i32(-3..=3))) {
                (0, whole) => whole,
                (1, whole) => whole / 10.0,
                (_, whole) => whole * 2f64.powi(43) + f64::from(random.i32(0..2)),
            };
            let terms: Vec<_> = (0..9).map(|j| (j, number())).collect();
            let (side, width) = (number(), number().abs());
            let sides = [
                (side, side),
                (side, side + width),
                (side, NONE),
                (-NONE, side),
            ];
            let (lower, upper) = sides[random.usize(..4)];
            builder.add_row(&format!("r{i}"), lower, upper, terms);
        }
        let program = builder.build().unwrap();
        let expected = (0..512).any(|bits: u32| {
            let point: Vec<f64> = (0..9).map(|j| f64::from(bits >> j & 1)).collect();
            verify::check(&program, &point).is_ok()
        });
        let solution = solve(&program, [1, 2, 8][seed as usize % 3]);
        assert_eq!(solution.status, status_for(expected), "seed {seed}");
        satisfiable += usize::from(expected);
    }
    assert!((200..700).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn pigeons_are_counted_and_queens_are_placed() {
    for threads in [1, 2, 8] {
        let pigeons = solve(&generate::pigeonhole(20).unwrap(), threads);
        assert_eq!((pigeons.status, pigeons.nodes), (Status::Infeasible, 0));
        for size in [3, 8, 40] {
            let queens = solve(&generate::queens(size).unwrap(), threads);
            assert_eq!(queens.status, status_for(size > 3));
        }
    }
}

/// Only a few variables have a cost, so trying each of their settings finds the optimum.
#[test]
fn an_objective_over_a_hard_formula_agrees_with_its_settings() {
    const COSTS: [f64; 4] = [2.5, -1.5, 0.5, 4.0];
    let mut satisfiable = 0;
    for seed in 0..9 {
        let formula = |costs: &[f64]| random_clauses(costs, 682, &mut Rng::with_seed(seed));
        let mut costs = [0.0; 160];
        let value_of = |bits: usize| {
            let mut builder = formula(&costs);
            let setting = [0, 1, 2, 3].map(|j| (bits >> j & 1) as f64);
            for (j, &x) in setting.iter().enumerate() {
                builder.add_row(&format!("fix{j}"), x, x, [(j, 1.0)]);
            }
            solve(&builder.build().unwrap(), 1).values?;
            Some(COSTS.iter().zip(setting).map(|(cost, x)| cost * x).sum())
        };
        let expected = (0..16).filter_map(value_of).reduce(f64::min);
        costs[..4].copy_from_slice(&COSTS);
        let program = formula(&costs).build().unwrap();
        let solution = solve(&program, [1, 2, 8][seed as usize % 3]);
        assert_eq!(solution.status, status_for(expected.is_some()));
        assert_eq!(
            (solution.objective, solution.nodes),
            (expected, 0),
            "seed {seed}"
        );
        satisfiable += usize::from(expected.is_some());
    }
    assert!((2..8).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn one_thread_and_one_seed_give_one_result() {
    let program = random_clauses(&[0.0; 200], 820, &mut Rng::with_seed(5))
        .build()
        .unwrap();
    let [first, second] = [0, 1].map(|_| solve(&program, 1));
    assert_eq!(first.status, Status::Optimal);
    assert_eq!(first.values, second.values);
    assert_eq!(first.stats.counts, second.stats.counts);
}

#[test]
fn a_time_limit_claims_nothing() {
    let program = random_clauses(&[0.0; 900], 4300, &mut Rng::with_seed(1))
        .build()
        .unwrap();
    for threads in [1, 8] {
        let options = Options::builder().threads(threads);
        let options = options.time_limit(Duration::from_millis(100));
        let solution = perron::solve(&program, &options.build().unwrap()).unwrap();
        assert_eq!(solution.status, Status::Unknown);
    }
}

#[test]
fn public_formulas_get_their_recorded_answers() {
    let is_slow = |file: &str| file.contains("uf2") || file.contains("par16");
    let formulas = common::recorded("sat", |file| !is_slow(file));
    let is_decision = |file: &str| file.contains(".0.") || file.starts_with("21array");
    let decisions = common::recorded("opb", is_decision);
    for (index, recorded) in formulas.iter().chain(&decisions).enumerate() {
        let program = formats::read_program(&recorded.path, None).unwrap();
        let expected = status_for(recorded.status == "satisfiable");
        let solution = solve(&program, [1, 2, 8][index % 3]);
        assert_eq!(solution.status, expected, "{}", recorded.file);
    }
}
