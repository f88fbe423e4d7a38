//! `perron::solve` on integer programs, as a caller sees it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use perron::{CancelToken, Error, Method, Options, Program, Sense, Solution, Status, verify};

const NONE: f64 = f64::INFINITY;

fn solve(program: &Program, method: Method, threads: usize) -> Solution {
    let options = Options::builder().method(method).threads(threads);
    let solution = perron::solve(program, &options.build().unwrap()).unwrap();
    if let Some(values) = &solution.values {
        assert_eq!(verify::check(program, values).ok(), solution.objective);
    }
    solution
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Binary,
    General,
    /// General, with a last variable that is continuous and may have no upper bound.
    Mixed,
}

fn random_program(random: &mut Rng, kind: Kind) -> Program {
    let sense = if random.bool() {
        Sense::Minimize
    } else {
        Sense::Maximize
    };
    let mut whole = |from: i32, to: i32| f64::from(random.i32(from..=to));
    let mut builder = Program::builder(sense);
    builder.set_offset(whole(-9, 9) / 2.0);
    let n = if kind == Kind::Binary { 9 } else { 4 };
    for _ in 0..n {
        let lower = whole(-4, 2) / 2.0;
        match kind {
            Kind::Binary => builder.add_binary("x", whole(-20, 20)),
            _ => builder.add_integer("x", whole(-20, 20), lower, lower + whole(1, 4)),
        };
    }
    if kind == Kind::Mixed {
        let upper = if whole(0, 2) == 0.0 { 7.5 } else { NONE };
        builder.add_continuous("y", whole(-5, 5), -1.0, upper);
    }
    for _ in 0..whole(1, 4) as usize {
        let columns = 0..n + usize::from(kind == Kind::Mixed);
        let terms: Vec<_> = columns.map(|j| (j, whole(-6, 6) * whole(0, 2))).collect();
        let side = whole(-6, 6);
        let (lower, upper) = match whole(0, 5) as u8 {
            0 => (side, side),
            1 => (side, side + 3.0),
            2 | 3 => (side, NONE),
            _ => (-NONE, side),
        };
        builder.add_row("r", lower, upper, terms);
    }
    builder.build().unwrap()
}

/// The least value of the objective, negated if it is maximised: infinite if there
/// is no solution, and minus infinity if there is no least.
fn enumerate(program: &Program, point: &mut Vec<f64>) -> f64 {
    let sign = if program.sense() == Sense::Minimize {
        1.0
    } else {
        -1.0
    };
    let next = program.columns().nth(point.len());
    if let Some(column) = next.filter(|column| column.integer) {
        let values = column.lower.ceil() as i32..=column.upper.floor() as i32;
        let best_with = |value| {
            point.push(f64::from(value));
            let best = enumerate(program, point);
            point.pop();
            best
        };
        return values.map(best_with).fold(NONE, f64::min);
    }
    // At most one continuous variable is left; the rows confine it to an interval.
    let (mut lower, mut upper, cost) =
        next.map_or((0.0, 0.0, 0.0), |y| (y.lower, y.upper, sign * y.cost));
    for (row, terms) in program.rows().zip(program.matrix().outer_iterator()) {
        let sum: f64 = terms
            .iter()
            .map(|(j, a)| a * point.get(j).unwrap_or(&0.0))
            .sum();
        if let Some(a) = terms.get(point.len()) {
            let ends = [(row.lower - sum) / a, (row.upper - sum) / a];
            (lower, upper) = (
                lower.max(ends[0].min(ends[1])),
                upper.min(ends[0].max(ends[1])),
            );
        } else if sum < row.lower || sum > row.upper {
            return NONE;
        }
    }
    if lower > upper + 1e-12 {
        return NONE;
    }
    let fixed: f64 = program
        .columns()
        .zip(&*point)
        .map(|(column, x)| column.cost * x)
        .sum();
    sign * (fixed + program.offset()) + cost * if cost < 0.0 { upper } else { lower }
}

#[test]
fn random_programs_agree_with_enumeration() {
    let mut statuses = Vec::new();
    for seed in 0..600 {
        let kind = [Kind::Binary, Kind::General, Kind::Mixed][seed % 3];
        let program = random_program(&mut Rng::with_seed(seed as u64), kind);
        let best = enumerate(&program, &mut Vec::new());
        let expected = match best {
            NONE => Status::Infeasible,
            f64::NEG_INFINITY => Status::Unbounded,
            _ => Status::Optimal,
        };
        statuses.push(expected);
        let methods = [Method::Auto, Method::Paper];
        for &method in &methods[..if kind == Kind::Mixed { 1 } else { 2 }] {
            for threads in [1, 2, 8] {
                let solution = solve(&program, method, threads);
                let case = format!("seed {seed}, {method:?}, {threads} threads");
                assert_eq!(solution.status, expected, "{case}");
                if expected == Status::Optimal {
                    let best = if program.sense() == Sense::Minimize {
                        best
                    } else {
                        -best
                    };
                    assert!((solution.objective.unwrap() - best).abs() < 1e-5, "{case}");
                    assert_eq!(solution.bound, solution.objective, "{case}");
                }
            }
        }
    }
    for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
        assert!(
            statuses.iter().filter(|&&seen| seen == status).count() >= 10,
            "{status}"
        );
    }
}

/// Correlated knapsack rows over shared items: hard for its size.
fn knapsacks(items: usize, rows: usize, profit: impl Fn(f64) -> f64) -> Program {
    let mut random = Rng::with_seed(7);
    let row = |_| (0..items).map(|_| f64::from(random.u32(1..1000))).collect();
    let weights: Vec<Vec<f64>> = (0..rows).map(row).collect();
    let mut builder = Program::builder(Sense::Maximize);
    for j in 0..items {
        let total: f64 = weights.iter().map(|row| row[j]).sum();
        builder.add_binary("x", profit(total + f64::from(random.u32(..500))));
    }
    for row in &weights {
        builder.add_row(
            "r",
            -NONE,
            (row.iter().sum::<f64>() / 2.0).floor(),
            row.iter().copied().enumerate(),
        );
    }
    builder.build().unwrap()
}

#[test]
fn costs_of_any_scale_are_told_apart() {
    let profits: [fn(f64) -> f64; 4] = [
        |p| p * 1e-12,
        |p| p.sqrt() * 1e-10,
        |p| p * 1e9,
        |p| 1e10 + p,
    ];
    for (case, profit) in profits.into_iter().enumerate() {
        let program = knapsacks(13, 3, profit);
        let best = -enumerate(&program, &mut Vec::new());
        for method in [Method::Auto, Method::Paper] {
            let solution = solve(&program, method, 2);
            assert_eq!(solution.status, Status::Optimal, "case {case}, {method:?}");
            let error = (solution.objective.unwrap() - best).abs();
            assert!(
                error <= if case < 2 { 1e-7 * best } else { 0.0 },
                "case {case}, {method:?}"
            );
        }
    }
}

#[test]
fn threads_share_a_large_tree_and_agree() {
    for (method, items) in [(Method::Auto, 30), (Method::Paper, 15)] {
        let program = knapsacks(items, 5, |profit| profit);
        let [one, two, eight] = [1, 2, 8].map(|threads| solve(&program, method, threads));
        assert!(one.status == Status::Optimal && one.probes > 1);
        assert_eq!((two.status, two.objective), (one.status, one.objective));
        assert_eq!((eight.status, eight.objective), (one.status, one.objective));
        let again = solve(&program, method, 1);
        assert_eq!(
            (again.values, again.nodes, again.iterations),
            (one.values, one.nodes, one.iterations)
        );
    }
}

#[test]
fn a_cancelled_solve_returns_its_best_solution_and_a_bound() {
    let program = knapsacks(250, 30, |profit| profit);
    for method in [Method::Auto, Method::Paper] {
        let (token, heard) = (CancelToken::new(), Arc::new(Mutex::new(None)));
        let (own_token, own_heard) = (token.clone(), Arc::clone(&heard));
        let options = Options::builder()
            .method(method)
            .threads(2)
            .cancel_token(token);
        let options = options.on_progress(move |progress| {
            if progress.objective.is_some() && progress.bound.is_some() {
                *own_heard.lock().unwrap() = Some(*progress);
                own_token.cancel();
            }
        });
        let solution = perron::solve(&program, &options.build().unwrap()).unwrap();
        let heard = heard.lock().unwrap().unwrap();
        assert_eq!(solution.status, Status::Feasible);
        assert!(heard.objective <= solution.objective && solution.objective < solution.bound);
        assert!(solution.bound <= heard.bound && solution.reason.is_none());
    }
}

#[test]
fn no_time_means_no_claim() {
    let program = knapsacks(250, 30, |profit| profit);
    for method in [Method::Auto, Method::Paper] {
        let options = Options::builder().method(method).time_limit(Duration::ZERO);
        let solution = perron::solve(&program, &options.build().unwrap()).unwrap();
        assert_eq!(
            (solution.status, solution.objective),
            (Status::Unknown, None)
        );
    }
}

#[test]
fn a_gap_stops_early_with_a_true_bound() {
    let program = knapsacks(17, 5, |profit| profit);
    let best = solve(&program, Method::Auto, 1).objective;
    for method in [Method::Auto, Method::Paper] {
        let options = Options::builder().method(method).threads(1).gap(0.2);
        let solution = perron::solve(&program, &options.build().unwrap()).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        assert!((1e-9..=0.2).contains(&solution.gap().unwrap()));
        assert!(solution.objective <= best && best <= solution.bound);
    }
}

#[test]
fn a_panic_becomes_an_error() {
    let options = Options::builder().on_progress(|_| panic!("the caller's fault"));
    let result = perron::solve(
        &knapsacks(20, 3, |profit| profit),
        &options.build().unwrap(),
    );
    assert!(matches!(result, Err(Error::Internal(text)) if text == "the caller's fault"));
}

#[test]
fn the_paper_refuses_by_name() {
    for (is_integer, fault) in [
        (false, "`stock` is continuous"),
        (true, "`stock` is unbounded"),
    ] {
        let mut builder = Program::builder(Sense::Minimize);
        builder.add_binary("open", 1.0);
        match is_integer {
            true => builder.add_integer("stock", 1.0, 0.0, NONE),
            false => builder.add_continuous("stock", 1.0, 0.0, 1.0),
        };
        let options = Options::builder().method(Method::Paper).build().unwrap();
        let result = perron::solve(&builder.build().unwrap(), &options);
        assert!(matches!(result, Err(Error::Unsupported(text)) if text.contains(fault)));
    }
}

#[test]
fn a_nearly_shut_gate_lets_nothing_through() {
    for big in [1e6, 1e7, 1e8, 1e9] {
        let mut builder = Program::builder(Sense::Minimize);
        let mut supplies = Vec::new();
        for price in [100.0, 120.0, 90.0] {
            let open = builder.add_binary("open", price);
            let flow = builder.add_continuous("flow", 400.0 / price, 0.0, NONE);
            let waste = builder.add_continuous("waste", 0.0, 0.0, NONE);
            builder.add_row("gate", -NONE, 0.0, [(flow, 1.0), (open, -big)]);
            supplies.extend([(flow, 1.0), (waste, -1.0)]);
        }
        builder.add_row("demand", 9.0, 9.0, supplies);
        let solution = solve(&builder.build().unwrap(), Method::Auto, 1);
        assert_eq!(solution.status, Status::Optimal);
        assert!(
            (solution.objective.unwrap() - 130.0).abs() < 1e-6,
            "M = {big}"
        );
    }
}

#[test]
fn an_unbounded_relaxation_does_not_make_an_infeasible_program_unbounded() {
    let mut builder = Program::builder(Sense::Maximize);
    let free = builder.add_integer("free", 1.0, 0.0, NONE);
    let x = [0; 3].map(|_| builder.add_binary("x", 0.0));
    for (a, b) in [(0, 1), (1, 2), (0, 2)] {
        builder.add_row("odd cycle", 1.0, 1.0, [(x[a], 1.0), (x[b], 1.0)]);
    }
    builder.add_row("link", 0.0, NONE, [(free, 1.0), (x[0], -1.0)]);
    assert_eq!(
        solve(&builder.build().unwrap(), Method::Auto, 1).status,
        Status::Infeasible
    );
}

#[test]
fn empty_and_crossed_models_are_decided() {
    for method in [Method::Auto, Method::Paper] {
        for (bounds, row, status) in [
            ([0.5, 2.5], [-1.0, 1.0], Status::Optimal),
            ([0.2, 0.8], [-1.0, 1.0], Status::Infeasible),
            ([2.0, 1.0], [-1.0, 1.0], Status::Infeasible),
            ([0.0, 1.0], [1.0, 2.0], Status::Infeasible),
            ([2.0, 2.0], [0.0, 0.0], Status::Optimal),
        ] {
            let mut builder = Program::builder(Sense::Maximize);
            builder.set_offset(10.0);
            builder.add_integer("x", 1.0, bounds[0], bounds[1]);
            builder.add_row("empty", row[0], row[1], []);
            let solution = solve(&builder.build().unwrap(), method, 1);
            assert_eq!(solution.status, status, "{method:?}, {bounds:?}, {row:?}");
            assert_eq!(
                solution.objective,
                (status == Status::Optimal).then_some(12.0)
            );
        }
    }
}

/// Independent blocks of knapsack rows, each row soft at the price `penalty`. A
/// variable that must be 1 adds `shift` to the first block and takes it from the last.
fn soft_blocks(seed: u64, penalty: f64, shift: f64) -> Program {
    let mut random = Rng::with_seed(seed);
    let mut builder = Program::builder(Sense::Minimize);
    for sign in [1.0, -1.0] {
        let x = [0; 13].map(|_| builder.add_binary("x", -1.0 - random.f64()));
        let forced = [0; 2].map(|_| builder.add_continuous("forced", sign * shift, 0.0, 1.0));
        builder.add_row("one", 1.0, 1.0, forced.map(|j| (j, 1.0)));
        for row in 0..14 {
            let slack = builder.add_continuous("slack", penalty, 0.0, NONE);
            let terms = x.map(|j| (j, f64::from(random.u32(1..30))));
            let others = [(slack, -1.0), (forced[row % 2], 1.0)];
            builder.add_row("soft", -NONE, 100.0, terms.into_iter().chain(others));
        }
    }
    builder.build().unwrap()
}

#[test]
fn penalties_and_cancelling_parts_do_not_hide_small_improvements() {
    for seed in 0..6 {
        let best = solve(&soft_blocks(seed, 1e3, 0.0), Method::Auto, 1).objective;
        for (penalty, shift) in [(1e9, 0.0), (1e3, 1e7)] {
            let solution = solve(&soft_blocks(seed, penalty, shift), Method::Auto, 1);
            assert_eq!(solution.status, Status::Optimal, "seed {seed}");
            assert!(
                (solution.objective.unwrap() - best.unwrap()).abs() < 1e-4,
                "seed {seed}"
            );
        }
    }
}

fn stored_model(name: &str) -> Program {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models");
    perron::formats::read_program(folder.join(name), None).unwrap()
}

#[test]
fn a_penalised_slack_leaves_small_costs_their_say() {
    let solution = solve(&stored_model("penalty_slack.lp"), Method::Auto, 1);
    assert_eq!(solution.status, Status::Optimal);
    assert!((solution.objective.unwrap() + 25.386_667).abs() < 1e-5);
}

#[test]
fn a_sweep_does_not_cycle_on_nearly_parallel_rows() {
    let solution = solve(&stored_model("near_parallel_rows.lp"), Method::Paper, 1);
    assert_eq!(solution.status, Status::Optimal);
    assert!((solution.objective.unwrap() + 7_100_000_003.39).abs() < 1e-3);
    assert!(solution.iterations < 50_000, "{}", solution.iterations);
}
