//! The differential run: seeded models under random options, against the oracle.
//!
//! `PERRON_MODELS=FROM..TO` chooses the seeds. For a single seed, the model is shown.

use std::fmt::Write;
use std::time::Duration;

use fastrand::Rng;

use super::judge::judge;
use super::kinds::{KINDS, Kind, generate_among};
use super::oracle::{self, Truth};
use crate::model::{Control, Method, Options, Parameters, Program, Solution, Status, guarded};
use crate::search::Config;
use crate::solve::Run;

const COLUMNS: [&str; 13] = [
    "models",
    "optimal",
    "infeasible",
    "unbounded",
    "rounded",
    "unproven",
    "no oracle",
    "branched",
    "cut",
    "dense",
    "orbits",
    "repeated",
    "corrected",
];

/// Only branching on unbounded integers takes this many nodes, or this long.
const NODE_LIMIT: u64 = 20_000;
const TIME_LIMIT: Duration = Duration::from_secs(10);

pub fn random_options(program: &Program, random: &mut Rng) -> Options {
    let fits_paper = program
        .columns()
        .all(|it| it.integer && (it.upper - it.lower).is_finite());
    let mut options = Options::builder()
        .threads([1, 1, 1, 2, 3, random.usize(4..=16)][random.usize(..6)])
        .seed(random.u64(..))
        .gap([0.0, 0.0, 0.0, 0.0, 1e-4, 0.05][random.usize(..6)])
        .deterministic(random.bool())
        .node_limit(NODE_LIMIT)
        .time_limit(TIME_LIMIT);
    if fits_paper && program.cost.len() <= 12 && random.u32(..5) == 0 {
        options = options.method(Method::Paper);
    }
    if random.u32(..8) == 0 {
        options = options.memory_limit(1 << random.u32(16..24));
    }
    if random.u32(..8) == 0 {
        let ends = program
            .columns()
            .map(|it| [it.lower.ceil(), it.upper.floor()][random.usize(..2)]);
        options = options.start(
            ends.map(|end| if end.is_finite() { end } else { 0.0 })
                .collect::<Vec<_>>(),
        );
    }
    options.build().unwrap()
}

/// Half the integer programs are solved as a caller would. For the others, threads start
/// at once and shortcuts are off at random, so that small models reach the tree.
pub fn solve(program: &Program, options: &Options, random: &mut Rng) -> crate::Result<Solution> {
    if random.bool() || !program.integer.contains(&true) {
        return crate::solve(program, options);
    }
    let control = Control::new(options);
    let mut run = Run::new(options, Config::new(options, &control), &control);
    run.config.solo_work = 0;
    run.config.fewest_to_divide = 8;
    run.config.use_specialists = random.u32(..4) == 0;
    run.config.use_heuristics = random.bool();
    run.config.use_dense = random.bool();
    run.config.use_cuts = random.u32(..4) > 0;
    guarded(|| run.solve(program)).map(|solution| control.stamp(solution))
}

/// Solves one model. Returns what it adds to each of the [`COLUMNS`], or the fault.
fn trial(kinds: &[Kind], seed: u64, is_shown: bool) -> Result<[bool; COLUMNS.len()], String> {
    let (model, mut random) = (generate_among(kinds, seed), Rng::with_seed(seed));
    let (truth, program) = (oracle::decide(&model), model.program());
    let mut options = Options {
        parameters: Parameters::varied(seed),
        ..random_options(&program, &mut random)
    };
    if options.method == Method::Auto && seed.is_multiple_of(3) {
        options.lp_method = crate::LpMethod::Interior;
    }
    let run = || solve(&program, &options, &mut random.clone()).map_err(|error| error.to_string());
    let answer = run()?;
    if is_shown {
        println!("{model}{options:?}\n{truth:?}\n{answer:?}");
    }
    let (status, reason) = (answer.status, &answer.reason);
    judge(&model, &truth, &answer, options.gap)
        .map_err(|fault| format!("{status} at {:?}: {fault}", answer.objective))?;
    let is_unproven = matches!(status, Status::Feasible | Status::Unknown);
    // A long number in a row that is not whole is rounded, and voids every proof.
    let is_rounded = (reason.as_ref()).is_some_and(|reason| reason.contains("was rounded"));
    if is_rounded && (!model.has_long_numbers() || model.variables.iter().all(|v| v.integer)) {
        return Err("the model needed no rounding".into());
    }
    if is_unproven && !is_rounded {
        let reason = reason.as_deref().unwrap_or("a limit");
        let kind = kinds[seed as usize % kinds.len()].0;
        println!("seed {seed}, {kind}: {status}: {reason}");
    }
    let is_limited = options.memory_limit.is_some()
        || answer.nodes > NODE_LIMIT
        || answer.seconds >= TIME_LIMIT.as_secs_f64();
    if is_unproven && reason.is_none() && !is_limited {
        return Err(format!("{status} without a reason"));
    }
    // On several threads, a node limit stops at a moment that varies.
    let is_repeated =
        options.deterministic && (2..NODE_LIMIT).contains(&answer.nodes) && !is_unproven;
    if is_repeated {
        let again = run()?;
        let is_in_time = again.seconds < TIME_LIMIT.as_secs_f64();
        if is_in_time && (again.nodes, &again.values) != (answer.nodes, &answer.values) {
            return Err(format!(
                "{} nodes, but {} on a second run",
                answer.nodes, again.nodes
            ));
        }
    }
    let has_counted = |label: &str| answer.stats.counts.iter().any(|count| count.0 == label);
    if has_counted("corrections") {
        println!("seed {seed}: corrected by the second opinion");
    }
    Ok([
        true,
        status == Status::Optimal,
        status == Status::Infeasible,
        status == Status::Unbounded,
        is_rounded,
        is_unproven && !is_rounded,
        matches!(truth, Truth::Undecided(_)),
        answer.nodes > 1,
        has_counted("cuts"),
        has_counted("dense_nodes"),
        has_counted("orbital_fixings"),
        is_repeated,
        has_counted("corrections"),
    ])
}

#[test]
fn seeded_models_agree_with_the_exact_oracle() {
    let range = std::env::var("PERRON_MODELS").unwrap_or_else(|_| "0..1700".into());
    let (from, to) = range.split_once("..").expect("PERRON_MODELS is FROM..TO");
    let seeds = from.parse::<u64>().unwrap()..to.parse().unwrap();
    let (mut counts, mut faults) = (vec![[0; COLUMNS.len()]; KINDS.len() + 1], 0);
    let only = std::env::var("PERRON_KIND").ok();
    for seed in seeds.clone() {
        let kind = seed as usize % KINDS.len();
        if only.as_ref().is_some_and(|name| name != KINDS[kind].0) {
            continue;
        }
        match trial(KINDS, seed, seeds.end - seeds.start == 1) {
            Ok(marks) => (0..COLUMNS.len()).for_each(|k| {
                counts[kind][k] += u32::from(marks[k]);
                counts[KINDS.len()][k] += u32::from(marks[k]);
            }),
            Err(fault) => {
                println!("WRONG: seed {seed}, {}: {fault}", KINDS[kind].0);
                faults += 1;
            }
        }
    }
    let mut table = format!("| kind | {} |", COLUMNS.join(" | "));
    for (name, line) in KINDS.iter().map(|kind| kind.0).chain(["all"]).zip(&counts) {
        write!(table, "\n| {name} |").unwrap();
        (line.iter()).for_each(|count| write!(table, " {count} |").unwrap());
    }
    println!("{table}");
    assert_eq!(faults, 0, "wrong answers");
    let [
        models,
        ..,
        unproven,
        no_oracle,
        branched,
        cut,
        dense,
        orbits,
        repeated,
        corrected,
    ] = counts[KINDS.len()];
    if models >= 1000 && only.is_none() {
        assert!(100 * unproven < models && 20 * no_oracle < models);
        assert!(10 * branched > models && 10 * cut > models && 10 * dense > models);
        assert!(500 * orbits > models && 20 * repeated > models);
        // The second opinion must not hide a fault that larger models would suffer.
        assert!(500 * corrected < models);
    }
}
