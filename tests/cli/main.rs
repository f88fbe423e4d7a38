//! The command as scripts see it: output, files and exit codes.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod explain;
mod faults;
mod folder;
mod parameters;
mod proofs;

use std::io::Write;

use serde_json::{Value, json};

use folder::{Folder, MODEL, Outcome, finish};

fn near(value: &Value, expected: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() < 1e-9
}

#[test]
fn solve_answers_in_json_and_check_accepts_its_solution() {
    let folder = Folder::with(&[]);
    let outcome = folder.run(
        "solve m.lp --json --quiet --solution m.sol --threads 2 --seed 3 --time-limit 60 \
            --deterministic --memory-limit 1G --lp-method simplex",
    );
    let answer = outcome.json();
    for (key, value) in [
        ("status", json!("optimal")),
        ("objective", json!(20)),
        ("bound", json!(20)),
        ("gap", json!(0)),
        ("values", json!({"x": 4})),
    ] {
        assert_eq!(answer[key], value, "{key}");
    }
    assert!(
        ["seconds", "nodes", "iterations", "probes"]
            .iter()
            .all(|key| answer[key].is_number())
    );
    assert_eq!(outcome.err, "");
    assert_eq!(folder.text("m.sol"), "=obj= 20\nx 4\n");
    assert_eq!(
        folder.run("check m.lp m.sol --json").json(),
        json!({"valid": true, "objective": 20, "violation": null})
    );
    let text = folder.run("solve m.lp").out;
    assert!(
        text.starts_with("status      optimal\nobjective   20\n"),
        "{text}"
    );
}

#[test]
fn a_relaxation_from_standard_input_has_duals_and_stats() {
    let folder = Folder::with(&[]);
    let mut child = folder.start("solve - --relax --json --stats");
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(MODEL.as_bytes())
        .unwrap();
    let answer = finish(child).json();
    assert!(near(&answer["objective"], 21.0) && near(&answer["values"]["y"], 1.5));
    assert!(near(&answer["duals"]["wood"], 0.75) && near(&answer["duals"]["work"], 0.5));
    assert_eq!(
        answer["basis"],
        json!({"columns": {"x": "basic", "y": "basic"}, "rows": {"wood": "upper", "work": "upper"}})
    );
    assert!(
        answer["stats"]["seconds"]["read"].as_f64().unwrap() <= answer["seconds"].as_f64().unwrap()
    );
}

#[test]
fn infeasible_and_unbounded_exit_zero_with_their_rays() {
    let folder = Folder::with(&[
        ("no.lp", "min\n x\nst\n r: x + y <= -1\nend"),
        ("up.lp", "max\n x\nst\n r: x - y <= 1\nend"),
    ]);
    let answer = folder.run("solve no.lp --json --solution no.sol").json();
    assert_eq!(
        (&answer["status"], &answer["objective"]),
        (&json!("infeasible"), &Value::Null)
    );
    assert!(answer["ray"]["r"].as_f64().unwrap() < 0.0);
    assert!(!folder.0.path().join("no.sol").exists());
    let answer = folder.run("solve up.lp --json").json();
    assert!(answer["status"] == "unbounded" && answer["ray"]["x"].as_f64().unwrap() > 0.0);
}

#[test]
fn check_rejects_with_exit_one_and_the_cause() {
    for (solution, cause) in [
        ("x 4\ny 1", "`wood` sums to 28"),
        ("x 0.5", "whole"),
        ("=obj= 21\nx 4", "stated 21"),
    ] {
        let outcome = Folder::with(&[("m.sol", solution)]).run("check m.lp m.sol");
        assert!(
            outcome.code == 1 && outcome.out.contains(cause),
            "{}",
            outcome.out
        );
    }
}

#[test]
fn bad_input_and_usage_exit_two_with_nothing_on_standard_output() {
    let folder = Folder::with(&[
        ("bad.lp", "min\n x\nst\n x >= y\nend"),
        ("empty.mps", ""),
        (
            "long.lp",
            "min\n 9007199254740993 x + 0.5 y\nbin\n x y\nend",
        ),
        ("w.sol", "w 1"),
        ("a.txt", "hello"),
    ]);
    for (arguments, cause) in [
        ("solve bad.lp --json", "bad.lp:4: "),
        ("solve missing.mps", "missing.mps: "),
        ("solve empty.mps", "empty"),
        ("solve a.txt", "format"),
        ("solve m.lp --format cnf", "m.lp:1: "),
        ("solve m.lp --format xls", "unknown format"),
        ("solve m.lp --threads 0", "threads"),
        ("solve m.lp --gap -1", "gap"),
        ("solve m.lp --time-limit nan", "seconds"),
        ("solve m.lp --competition", "0-1"),
        ("solve m.lp --method paper", "`x` is unbounded"),
        ("solve m.lp --competition --json", "cannot be used with"),
        ("solve bad.lp --solution nowhere/m.sol", "nowhere/m.sol: "),
        ("solve m.lp --solution m.lp", "is an input"),
        ("solve m.lp --memory-limit 512", "with its unit"),
        ("solve m.lp --start w.sol", "w.sol:1: "),
        ("solve m.lp --start w.sol --method paper", "no --start"),
        ("solve m.lp --proof p.pbp", "`x` is not a 0-1 variable"),
        ("solve long.lp --proof p.pbp", "objective has a number"),
        ("solve bad.lp --proof nowhere/p.pbp", "nowhere/p.pbp: "),
        ("solve m.lp --proof m.lp", "is an input"),
        ("solve m.lp --trace m.lp", "is an input"),
        ("convert m.lp ./m.lp --relax", "is an input"),
        ("solve m.lp --solution same --trace ./same", "one file"),
        ("solve m.lp --proof p --solution p", "one file"),
        ("solve m.lp --proof p --gap 0.1", "cannot be used with"),
        ("check m.lp w.sol", "w.sol:1: "),
        ("convert m.lp m.cnf", "CNF holds"),
        ("lcp m.lp m.lp", "MatrixMarket"),
        ("generate queens --size 0 --out q.cnf", "from 1 to"),
        ("", "Usage"),
    ] {
        let outcome = folder.run(arguments);
        assert!(
            outcome.code == 2 && outcome.out.is_empty() && outcome.err.contains(cause),
            "{arguments}: {}",
            outcome.err
        );
    }
    assert_eq!(folder.text("m.lp"), MODEL);
}

#[test]
fn competition_lines_and_codes() {
    let folder = Folder::with(&[
        ("yes.cnf", "p cnf 2 2\n1 0\n-2 0\n"),
        ("no.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
        ("yes.opb", "+1 x1 +1 ~x2 >= 2;"),
        ("best.opb", "min: +2 x1 +3 x2;\n+1 x1 +1 x2 >= 1;"),
        ("long.opb", "min: +9007199254740993 x1;\n+1 x1 >= 1;"),
    ]);
    for (file, code, ending) in [
        ("yes.cnf", 10, "s SATISFIABLE\nv 1 -2 0\n"),
        ("no.cnf", 20, "s UNSATISFIABLE\n"),
        ("yes.opb", 10, "s SATISFIABLE\nv x1 -x2\n"),
        ("best.opb", 30, "o 2\ns OPTIMUM FOUND\nv x1 -x2\n"),
        (
            "long.opb",
            30,
            "o 9007199254740993\ns OPTIMUM FOUND\nv x1\n",
        ),
    ] {
        let Outcome {
            code: found, out, ..
        } = folder.run(&format!("solve {file} --competition"));
        let earlier = out.strip_suffix(ending).unwrap_or_else(|| panic!("{out}"));
        assert!(
            found == code
                && earlier
                    .lines()
                    .all(|line| code == 30 && line.starts_with("o ")),
            "{out}"
        );
    }
}

#[test]
fn lcp_gives_the_array_u() {
    let header = "%%MatrixMarket matrix array real general\n";
    let folder = Folder::with(&[
        ("M.mtx", &format!("{header}2 2\n2\n1\n1\n2\n")),
        ("q.mtx", &format!("{header}2 1\n-4\n1\n")),
    ]);
    let answer = folder.run("lcp M.mtx q.mtx --json --solution u.mtx").json();
    assert_eq!(
        (&answer["status"], &answer["objective"], &answer["values"]),
        (&json!("optimal"), &Value::Null, &json!([2, 0]))
    );
    assert_eq!(folder.text("u.mtx"), format!("{header}2 1\n2\n0\n"));
}

#[test]
fn generated_and_converted_files_solve() {
    let folder = Folder::with(&[]);
    for (command, file, status) in [
        ("generate pigeonhole --holes 3 --out", "p.cnf", "infeasible"),
        ("generate queens --size 5 --out", "q.opb", "optimal"),
        (
            "generate knapsack --items 20 --weights geometric:0.4 --seed 2 --out",
            "k.kp",
            "optimal",
        ),
        ("convert m.lp", "m.mps.gz", "optimal"),
    ] {
        assert_eq!(folder.run(&format!("{command} {file}")).code, 0);
        assert_eq!(
            folder.run(&format!("solve {file} --json")).json()["status"],
            status
        );
    }
}

#[test]
fn the_time_limit_holds_while_input_stalls() {
    let folder = Folder::with(&[]);
    let mut child = folder.start("solve - --json --time-limit 0.05");
    let _open_input = child.stdin.take();
    assert_eq!(finish(child).json()["status"], "unknown");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[]);
    let mut child = folder.start("solve - --relax");
    drop((child.stdout.take(), child.stderr.take()));
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(MODEL.as_bytes())
        .unwrap();
    assert_eq!(finish(child).code, 0);
}

#[test]
fn a_trace_draws_the_solve_under_any_switches() {
    let folder = Folder::with(&[]);
    for (probes, weights) in [("single", "equal"), ("none", "random")] {
        let switches = format!("--method paper --probes {probes} --weights {weights}");
        folder.run("generate queens --size 6 --out q.lp");
        assert_eq!(
            folder
                .run(&format!("solve q.lp {switches} --trace t.html"))
                .code,
            0
        );
        let page = folder.text("t.html");
        assert!(page.contains("<b>optimal</b>") && page.contains("first sweep"));
    }
}

#[cfg(unix)]
#[test]
fn an_output_to_a_redirected_standard_output_loses_nothing() {
    let folder = Folder::with(&[]);
    let mut log = std::fs::File::create(folder.0.path().join("log")).unwrap();
    writeln!(log, "earlier").unwrap();
    let status = std::process::Command::new(env!("CARGO_BIN_EXE_perron"))
        .args("solve m.lp --json --solution /dev/stdout".split(' '))
        .current_dir(folder.0.path())
        .stdout(log)
        .status();
    assert!(status.unwrap().success());
    let text = folder.text("log");
    assert!(
        text.starts_with("earlier\n=obj= 20\nx 4\n{\"status\""),
        "{text}"
    );
}
