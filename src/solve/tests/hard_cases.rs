//! One model for each hard kind, and for each fault that the differential run has found.

use std::io::Write;

use super::written::{expect, read, solve};
use crate::formats;
use crate::model::{BasisStatus, Method, Options, Status};

#[test]
fn the_last_digit_of_a_long_row_decides() {
    let long = "1".to_owned() + &"0".repeat(70);
    for (last, optimum) in [(0, -2.0), (1, -1.0)] {
        let text = format!("min: -1 x -1 y;\n+{long}{last} x -{long}0 y <= 0;");
        expect("opb", &text, Some(optimum));
    }
    // Both sides of each range round to one double.
    for (side, optimum) in [(7, Some(1.0)), (6, None), (5, None)] {
        let (lower, upper) = ("90071992547409924", format!("9007199254740992{side}"));
        let row = format!("{lower} <= 90071992547409927 x + y <= {upper}");
        expect(
            "lp",
            &format!("max\n x + y\nst\n {row}\nbin\n x y\nend"),
            optimum,
        );
        let text = format!(
            "OBJSENSE\n MAX\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 90071992547409927\n y c 1 r 1\n\
             RHS\n b r {lower}\nRANGES\n b r {}\nBOUNDS\n BV b x\n BV b y\nENDATA",
            side - 4
        );
        expect("mps", &text, optimum);
    }
}

#[test]
fn a_long_row_that_had_to_be_rounded_gets_no_proof_and_no_doubtful_point() {
    let row = "9007199254740993 x - 9007199254740992 y + z <= 0";
    let program = read("lp", &format!("max\n x + y\nst\n {row}\nbin\n x y\nend"));
    assert!(crate::verify::check(&program, &[1.0, 1.0, 0.0]).is_err());
    assert_eq!(crate::verify::check(&program, &[0.0, 1.0, 0.0]), Ok(1.0));
    let found = solve(&program, Method::Auto);
    assert!(matches!(found.status, Status::Feasible | Status::Unknown));
    assert!(found.bound.is_none() && found.reason.unwrap().contains("9007199254740993"));
}

#[test]
fn a_linear_program_resumes_from_any_basis() {
    let text = "max\n 3 x + 2 y + z\nst\n x + y + z <= 4\n x + 3 y >= 2\n x - z <= 1\nend";
    let program = read("lp", text);
    let first = solve(&program, Method::Auto);
    let optimal = first.duals.unwrap().basis;
    let mut singular = optimal.clone();
    singular.columns.fill(BasisStatus::Basic);
    singular.rows.fill(BasisStatus::Basic);
    for (basis, is_optimal) in [(optimal, true), (singular, false)] {
        let options = Options {
            basis: Some(basis),
            ..Options::default()
        };
        let again = crate::solve(&program, &options).unwrap();
        assert_eq!(
            (again.status, again.objective),
            (Status::Optimal, Some(9.0))
        );
        assert_eq!(again.iterations == 0, is_optimal);
    }
}

#[test]
fn the_last_digit_of_a_long_cost_decides() {
    let cost = |last: u32| format!("{}{last}", "7".repeat(30));
    for best in 0..4 {
        let term = |j: u32| format!(" +{} x{}", cost(if j == best { 1 } else { 2 + j }), j + 1);
        let terms: String = (0..4).map(term).collect();
        let program = read(
            "opb",
            &format!("min:{terms};\n+1 x1 +1 x2 +1 x3 +1 x4 >= 1;"),
        );
        for method in [Method::Auto, Method::Paper] {
            let found = solve(&program, method);
            let chosen: Vec<f64> = (0..4).map(|j| f64::from(j == best)).collect();
            assert_eq!(
                (found.status, found.values),
                (Status::Optimal, Some(chosen))
            );
        }
    }
}

#[test]
fn equal_numbers_of_256_bits_have_equal_bits() {
    let Some(data) = std::env::var_os("PERRON_DATA") else {
        let _ = writeln!(
            std::io::stderr(),
            "skipped data/opb: PERRON_DATA is not set"
        );
        return;
    };
    for file in ["128ebits_0.opb", "128ebits_any.opb.gz", "256ebits_0.opb.gz"] {
        let path = std::path::Path::new(&data).join("opb").join(file);
        let program = formats::read_program(&path, None).unwrap();
        assert_eq!(solve(&program, Method::Auto).status, Status::Infeasible);
    }
}

#[test]
fn a_fractional_bound_admits_what_the_check_admits() {
    for (bound, optimum) in [("2.9999999", 3.0), ("2.99999", 2.0), ("3.5", 3.0)] {
        for rows in ["", " x + y <= 9\n", " x + y <= 9\n x - y >= -9\n"] {
            let text = format!("max\n x\nst\n{rows}bounds\n x <= {bound}\n y <= 1\ngen\n x y\nend");
            expect("lp", &text, Some(optimum));
        }
    }
}

#[test]
fn equations_over_unbounded_integers_are_decided() {
    let free = "bounds\n x free\n y free\n z free\n w free\ngen\n x y z w\nend";
    for (rows, optimum) in [
        // The sum of the rows has even coefficients.
        (
            "3 x + 5 y + 7 z + 9 w = 1\n 5 x - 3 y + 3 z - 7 w = 2",
            None,
        ),
        (
            "3 x + 5 y + 7 z + 9 w = 1\n 5 x - 3 y + 3 z - 7 w = 3",
            Some(1.0),
        ),
        ("120e-9 x - 108e-9 y + 30e-9 z = 1483e-9", None),
        ("1000003 x - 999983 y + 1000033 z - 999979 w = 1", Some(1.0)),
    ] {
        expect("lp", &format!("min\n 1\nst\n {rows}\n{free}"), optimum);
    }
    // Cornuéjols, Urbaniak, Weismantel and Wolsey's knapsack, at its Frobenius number.
    let row = "12223 x + 12224 y + 36674 z + 61119 v + 85569 w = 89643481";
    expect(
        "lp",
        &format!("min\n x\nst\n {row}\ngen\n x y z v w\nend"),
        None,
    );
}

#[test]
fn rows_of_tiny_numbers_still_bind() {
    let text = |rest: &str| format!("max\n x + y\nst\n 2e-9 x + 3e-9 y <= 4e-9\n{rest}\nend");
    expect("lp", &text("bin\n x y"), Some(1.0));
    expect("lp", &text("bounds\n x <= 1\n y <= 1"), Some(5.0 / 3.0));
    expect("lp", &text(" 8e-9 x = 16e-9\nbin\n x y"), None);
}

#[test]
fn long_sides_that_cross_by_one_are_infeasible() {
    let row = "-3624505986 <= -3624505987 x + 16310276928 y <= -3624505988";
    expect(
        "lp",
        &format!("max\n x\nst\n {row}\n x + y <= 5\nbin\n x y\nend"),
        None,
    );
}

#[test]
fn a_leaf_beside_a_big_m_is_repaired() {
    let rows = "y - x + 1e8 z <= 99999998\n x - y - 1e8 z <= -4";
    let text = format!("min\n 6 x + 5 y\nst\n {rows}\nbounds\n 2 <= x <= 8\n y >= 2\nbin\n z\nend");
    expect("lp", &text, Some(34.0));
}

/// Each file opens with `\ optimum VALUE`, or `\ infeasible`.
#[test]
fn models_that_once_went_wrong_are_right() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/faults");
    let files: Vec<_> = std::fs::read_dir(folder).unwrap().collect();
    assert!(!files.is_empty());
    for file in files {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let optimum = text.lines().next().unwrap().strip_prefix("\\ optimum ");
        expect("lp", &text, optimum.map(|value| value.parse().unwrap()));
    }
}
