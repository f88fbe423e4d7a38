//! Both methods against the recorded answers of public integer programs.

mod common;

use perron::{Method, Options, Status, formats, verify};

fn assert_recorded(method: Method, set: &str, wanted: impl Fn(&str) -> bool) {
    let options = Options::builder()
        .method(method)
        .threads(2)
        .build()
        .unwrap();
    for recorded in common::recorded(set, wanted) {
        let program = formats::read_program(&recorded.path, None).unwrap();
        let solution = perron::solve(&program, &options).unwrap();
        let expected = match recorded.status.as_str() {
            "optimal" | "satisfiable" => Status::Optimal,
            _ => Status::Infeasible,
        };
        assert_eq!(solution.status, expected, "{}", recorded.file);
        if let Some(values) = &solution.values {
            assert_eq!(verify::check(&program, values).ok(), solution.objective);
        }
        if let (Some(found), Some(best)) = (solution.objective, recorded.objective) {
            let is_whole = program
                .columns()
                .all(|column| column.integer && column.cost.fract() == 0.0);
            let agrees = if is_whole {
                found == best
            } else {
                common::close(found, best)
            };
            assert!(agrees, "{}: found {found}, recorded {best}", recorded.file);
        }
    }
}

fn named(names: &[&str]) -> impl Fn(&str) -> bool {
    |file| {
        names
            .iter()
            .any(|name| file.split('.').next() == Some(name))
    }
}

#[test]
fn auto_solves_miplib() {
    let names = ["p0033", "lseu", "stein27", "mod008", "enigma", "flugpl"];
    assert_recorded(Method::Auto, "miplib3", named(&names));
}

#[test]
fn auto_solves_knapsacks() {
    assert_recorded(Method::Auto, "knapsack", |file| {
        file.contains("_l-d_") || (file.starts_with("knapPI") && file.contains("_100_"))
    });
}

#[test]
fn auto_decides_formulas() {
    assert_recorded(Method::Auto, "sat", |file| {
        file == "hole6.cnf" || file.contains("uf50")
    });
}

#[test]
fn paper_solves_miplib() {
    assert_recorded(Method::Paper, "miplib3", named(&["p0033", "stein27"]));
}

#[test]
fn paper_solves_knapsacks() {
    assert_recorded(Method::Paper, "knapsack", |file| {
        file.contains("_l-d_") && !file.starts_with("f8_")
    });
}

#[test]
#[ignore = "millions of nodes: run it with --release"]
fn paper_solves_the_knapsack_whose_relaxation_says_nothing() {
    assert_recorded(Method::Paper, "knapsack", |file| file.starts_with("f8_"));
}

#[test]
fn paper_refutes_the_pigeonhole() {
    assert_recorded(Method::Paper, "sat", named(&["hole6"]));
}
