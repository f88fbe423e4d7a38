//! Models on which tolerances, rounding or a dialect decide the answer.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use perron::{Options, Program, Sense, Solution, Status, formats, verify};

const INF: f64 = f64::INFINITY;

fn file(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/faults/models", name]
        .iter()
        .collect()
}

/// Also checks that each solution passed on is better than the last, and none than the answer.
fn solve(program: &Program) -> Solution {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let (kept, copy) = (Arc::clone(&seen), program.clone());
    let options = Options::builder().threads(1).on_solution(move |values| {
        kept.lock()
            .unwrap()
            .push(verify::check(&copy, values).unwrap());
    });
    let answer = perron::solve(program, &options.build().unwrap()).unwrap();
    let sign = if program.sense() == Sense::Minimize {
        -1.0
    } else {
        1.0
    };
    let seen = seen.lock().unwrap();
    let values: Vec<_> = seen
        .iter()
        .chain(&answer.objective)
        .map(|it| sign * it)
        .collect();
    assert!(
        values
            .windows(2)
            .all(|it| it[0] <= it[1] + 1e-9 * it[1].abs()),
        "{values:?}"
    );
    answer
}

#[test]
fn each_model_gets_its_optimum() {
    for (name, optimum) in [
        ("rounded_mix.lp", 1.0),
        ("objname_late.mps", -20.0),
        ("bounded_chain.lp", 14_223_255.0),
        ("point_dropped.lp", 859_065.608_355),
        ("tiny_prices.lp", -533_793.838_057),
        ("one_line.lp", 5.0),
        ("gcd.lp", 1.0),
        ("bins_14_items.mps", 9.0),
        ("marker_with_fields.mps", -1.0),
    ] {
        let answer = solve(&formats::read_program(file(name), None).unwrap());
        assert_eq!(
            answer.status,
            Status::Optimal,
            "{name}: {:?}",
            answer.reason
        );
        let found = answer.objective.unwrap();
        assert!((found / optimum - 1.0).abs() < 1e-8, "{name}: {found}");
    }
}

#[test]
fn variables_counted_from_far_off_leave_a_model_feasible() {
    let answer = solve(&formats::read_program(file("offsets.lp"), None).unwrap());
    assert_eq!(answer.status, Status::Optimal, "{:?}", answer.reason);
    assert!(answer.objective.unwrap() <= 309_981_139_158.07);
    let answer = solve(&formats::read_program(file("offsets_small.lp"), None).unwrap());
    assert_eq!(answer.status, Status::Unbounded);
}

/// `x + y` must reach a little more than their bounds allow.
#[test]
fn a_model_is_infeasible_only_if_the_check_refuses_its_nearest_point() {
    for (size, has_integer) in [1.0, 1e3, 1e7]
        .into_iter()
        .flat_map(|it| [(it, false), (it, true)])
    {
        for miss in [1e-14, 1e-11, 1e-8, 3e-7, 9e-7, 1e-5, 1e-2] {
            let mut builder = Program::builder(Sense::Minimize);
            let [x, y] = ["x", "y"].map(|name| builder.add_continuous(name, 1.0, 0.0, size));
            let z = match has_integer {
                true => builder.add_binary("z", 1.0),
                false => builder.add_continuous("z", 1.0, 0.0, 1.0),
            };
            builder.add_row("reach", size * (2.0 + miss), INF, [(x, 1.0), (y, 1.0)]);
            builder.add_row("open", -INF, 0.0, [(x, 1.0), (z, -2.0 * size)]);
            let program = builder.build().unwrap();
            let passes = verify::check(&program, &[size, size, 1.0]).is_ok();
            let expected = if passes {
                Status::Optimal
            } else {
                Status::Infeasible
            };
            assert_eq!(passes, miss < 1e-6);
            assert_eq!(
                solve(&program).status,
                expected,
                "{size} {miss} {has_integer}"
            );
        }
    }
}

#[test]
fn a_linear_program_out_of_time_keeps_its_start() {
    let program = formats::read_program(file("tiny_prices.lp"), None).unwrap();
    let start = solve(&program).values.unwrap();
    let options = Options::builder()
        .start(start.clone())
        .time_limit(std::time::Duration::ZERO);
    let answer = perron::solve(&program, &options.build().unwrap()).unwrap();
    assert_eq!(
        (answer.status, answer.values),
        (Status::Feasible, Some(start))
    );
}

#[test]
fn written_files_have_no_name_that_other_readers_take_for_syntax() {
    let (folder, mut builder) = (
        tempfile::tempdir().unwrap(),
        Program::builder(Sense::Minimize),
    );
    let long = "x".repeat(300);
    let names = ["NAME", "objsense", "BND", "_[q]", &long];
    let columns = names.map(|name| (builder.add_continuous(name, -1.0, 0.0, 1.0), 1.0));
    builder.add_row("RHS", -INF, 3.0, columns);
    let program = builder.build().unwrap();
    let written = |name: &str| {
        let path = folder.path().join(name);
        formats::write_program(&program, &path).unwrap();
        assert_eq!(
            solve(&formats::read_program(&path, None).unwrap()).objective,
            Some(-3.0)
        );
        std::fs::read_to_string(path).unwrap()
    };
    let (mps, lp) = (written("a.mps"), written("a.lp"));
    let lines: Vec<Vec<_>> = mps
        .lines()
        .filter(|it| it.starts_with(' '))
        .map(|it| it.split_whitespace().collect())
        .collect();
    assert!(
        lines
            .iter()
            .all(|it| !["NAME", "objsense", "RHS"].contains(&it[0])),
        "{mps}"
    );
    assert!(
        lines
            .iter()
            .all(|it| it[..2] != ["UP", "BND"] && it.iter().all(|word| word.len() < 256))
    );
    assert!(lp.contains("_(q)") && !lp.contains('['), "{lp}");
}

#[test]
fn an_lp_file_may_stand_on_one_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.lp");
    let text = "max x + y + z st x + y + z <= 20.5 bounds -1 <= x <= 2.5 y <= 3.5 generals y binaries z end";
    std::fs::write(&path, text).unwrap();
    assert_eq!(
        solve(&formats::read_program(path, None).unwrap()).objective,
        Some(6.5)
    );
}

#[cfg(feature = "cli")]
#[test]
fn a_solution_does_not_replace_the_model_on_standard_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.lp");
    std::fs::copy(file("one_line.lp"), &path).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_perron"));
    command.args(["solve", "-", "--solution"]).arg(&path);
    let output = command
        .stdin(std::fs::File::open(&path).unwrap())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(
        std::fs::read(path).unwrap(),
        std::fs::read(file("one_line.lp")).unwrap()
    );
}
