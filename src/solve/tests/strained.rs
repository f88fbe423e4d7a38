//! Models whose numbers strain the tolerances. In their text, `|` is a line break.

use num_traits::ToPrimitive;

use super::kinds::generate;
use super::model::decimal;
use super::oracle::{self, Truth};
use super::written::{expect, read, solve};
use crate::exact::{self, TreeEnd};
use crate::model::{Control, Method, Problem, Status};

#[test]
fn big_coefficients_on_continuous_variables_lose_no_solution() {
    let cases = [
        (
            "min|o: -2 x1 -6 x3|st|+2 x0 -1000000 x2 +3 x3 = -47999907|+2 x0 -1000000 x2 -3 x3 = \
             -48000093|+1000000 x1 +1 x2 +1000000 x3 = 32000048|bounds|x0 <= 1|x1 <= 1|x2 <= \
             1000000000|x3 <= 1000000000|gen|x0 x1|end",
            -188.0,
        ),
        (
            "min|o: x|st|c: a - 1000000000 x - 1000000000 b >= -35000000000|d: 3 x + 1000000000 a \
             - 1000000000 b = 105|bin|a b|end",
            35.0,
        ),
        (
            "max|o: x - y + b|st|c: x - 1.00000001 y +b <= 0.5|d: x + y + b >= 1|e: x - 2y - b <= \
             4|bounds|y<=1e9|bin|b|end",
            10.5,
        ),
        (
            "max|-9e-9 x0 -6e-9 x1 -4e-9 x2 -7e-9 x3 +0e-9 x4 +0e-9 x5 +0e-9 x6 +0e-9 x7 +0e-9 x8 \
             +0e-9 x9 +0e-9|st|+1e-9 x1 -1e-9 x0 +100000e-9 x4 <= +99996e-9|-1e-1 x1 +1e-1 x0 \
             -100000e-1 x4 <= -3e-1|+1 x2 -1 x0 +100000 x5 <= +99996|-1e6 x2 +1e6 x0 -100000e6 x5 \
             <= -3e6|+1e-1 x2 -1e-1 x1 +100000e-1 x6 <= +99996e-1|-1e3 x2 +1e3 x1 -100000e3 x6 <= \
             -4e3|+1 x3 -1 x0 +100000 x7 <= +99996|-1e-1 x3 +1e-1 x0 -100000e-1 x7 <= -3e-1|+1e3 \
             x3 -1e3 x1 +100000e3 x8 <= +99996e3|-1e-4 x3 +1e-4 x1 -100000e-4 x8 <= -4e-4|+1e-4 \
             x3 -1e-4 x2 +100000e-4 x9 <= +99996e-4|-1e-1 x3 +1e-1 x2 -100000e-1 x9 <= \
             -4e-1|bounds|3 <= x0 <= inf|1 <= x1 <= 11|3 <= x2 <= 8|0 <= x3 <= 3|0 <= x4 <= 1|0 \
             <= x5 <= 1|0 <= x6 <= 1|0 <= x7 <= 1|0 <= x8 <= 1|0 <= x9 <= 1|general|x4 x5 x6 x7 \
             x8 x9|end",
            -1.3e-7,
        ),
        (
            "max|-73e-9 x0 +0e-9 x1 -120000000000e-9 x2 -4e-9 x3 -216000000000e-9 x4 \
             -6000000000e-9 x5 -54e-9 x6 -8e-9 x7 -1000000000000000e-9 x8 +0e-9|st|+1 x1 -1000000 \
             x0 <= +0|+1 x3 -100000000 x2 <= +0|+1 x5 -10000 x4 <= +0|+1 x7 -10000000 x6 <= +0|+3 \
             x1 +2 x3 +0 x5 +4 x7 +1 x8 >= +2|bounds|0 <= x0 <= 1|0 <= x1 <= inf|0 <= x2 <= 1|0 \
             <= x3 <= inf|0 <= x4 <= 1|0 <= x5 <= inf|0 <= x6 <= 1|0 <= x7 <= inf|0 <= x8 <= \
             inf|general|x0 x2 x4 x6|end",
            -5.8e-8,
        ),
        (
            "min|+22 x0 -26 x1 +28 x2 +2 x3 +24 x4 -17 x5 +23 x6 -21 x7 +4 x8 -8 x9 \
             +0|st|+4789126228959461 x0 +5473287118810814 x1 +6157448008662171 x2 \
             +5473287118810814 x3 +2052482669554055 x4 -3420804449256758 x6 +4789126228959461 x7 \
             -1 x8 = +16419861356432446|-4104965339108112 x0 +1368321779702705 x1 \
             -2052482669554059 x2 +3 x4 -2052482669554058 x5 +684160889851351 x7 -2 x9 <= \
             -1|+684160889851354 x0 +3 x2 +3420804449256761 x3 -2736643559405406 x4 \
             -2736643559405406 x7 >= -2736643559405404|+684160889851353 x0 +2052482669554055 x2 \
             +4104965339108114 x3 -3420804449256762 x4 +4104965339108114 x5 -2736643559405411 x6 \
             >= +2052482669554056|+4104965339108115 x0 -3420804449256759 x1 +2736643559405407 x4 \
             -4789126228959462 x6 +4104965339108109 x7 >= +684160889851349|-5473287118810815 x0 \
             +684160889851352 x2 -5473287118810818 x3 +4789126228959467 x5 +5473287118810819 x7 \
             >= +6157448008662170|+1368321779702707 x0 +684160889851349 x1 -6157448008662168 x5 \
             +2052482669554057 x6 -3420804449256760 x7 <= -2736643559405409|bounds|0 <= x0 <= 1|0 \
             <= x1 <= 1|0 <= x2 <= 1|0 <= x3 <= 1|0 <= x4 <= 1|0 <= x5 <= 1|0 <= x6 <= 1|0 <= x7 \
             <= 1|0 <= x8 <= 5|0 <= x9 <= 3|general|x0 x1 x2 x3 x4 x5 x6 x7|end",
            -60.0,
        ),
    ];
    for (text, optimum) in cases {
        expect("lp", &text.replace('|', "\n"), Some(optimum));
    }
}

#[test]
fn a_slope_within_the_tolerance_is_followed_to_its_end() {
    let text = "min|o: 2 y|st|c: - b + 4 y + 100000000 z >= 1600000073|d: 100000000 b + 100000000 y \
             + 5 z >= 2000000080|bounds|y<=1e6|z<=1e9|bin|b|end";
    let program = read("lp", &text.replace('|', "\n"));
    for program in [program.clone(), program.into_relaxation()] {
        assert_eq!(solve(&program, Method::Auto).objective, Some(0.0));
    }
    for text in [
        "max|o: y|st|c: y + 1e9 z >= 1e9|d: 1e9 y - z <= 1e9|end",
        "max|o: 1e12 x + 1e-9 y|st|c: x<=1|end",
        "min|o: 1e12 s - 1e-9 y|st|c: s + y>=1|end",
    ] {
        let mut program = read("lp", &text.replace('|', "\n"));
        for is_integer in [false, true] {
            program.integer[0] = is_integer;
            assert_eq!(
                solve(&program, Method::Auto).status,
                Status::Unbounded,
                "{text}"
            );
        }
    }
}

/// No number here is strained, so only the tree's own finer tolerance can find it.
#[test]
fn so_it_is_in_an_integer_program() {
    // The penalties on `u` and `v` give other rows large duals.
    for (cost, penalty, optimum) in [
        ("1.00000001", 0, -10.0),
        ("1.000000003", 0, -3.0),
        ("1.00000001", 10_000, 19_990.0),
    ] {
        for integers in ["x", "z", "x y z"] {
            let text = |limit| {
                format!(
                    "min|0.5 x + 0.5 y - {cost} z + {penalty} u + {penalty} v|st|\
                     2 x + 3 y - 5 z >= 0|3 x + 2 y - 5 z >= 0|2 u + v >= 3|u + 2 v >= 3|\
                     {limit}general|{integers}|end"
                )
            };
            let answer = |limit| solve(&read("lp", &text(limit).replace('|', "\n")), Method::Auto);
            assert_eq!(answer("").status, Status::Unbounded, "{}", text(""));
            let found = answer("x + y + z + u + v <= 3000000002|");
            assert_eq!(found.status, Status::Optimal, "{}", text(""));
            assert!(
                (found.objective.unwrap() - optimum).abs() < 1e-5,
                "{found:?}"
            );
        }
    }
}

#[test]
fn an_item_that_cannot_fit_may_have_any_profit() {
    let text = "max\n3.141592653589 a + 2.718281828459 b + 1.41421356237 c + 900000.5 d\nst\n\
                3 a + 4 b + 2 c + 100 d <= 7\nbin\na b c d\nend";
    expect("lp", text, Some(5.859_874_482_048));
}

#[test]
fn a_large_constant_hides_no_solution() {
    let text = "min\n0.35 a + 0.35 b + 2500000000\nst\na + b >= 2\nbin\na b\nend";
    expect("lp", text, Some(2_500_000_000.7));
}

#[test]
fn nearly_parallel_rows_meet_far_out() {
    let text = "min|x + y + z|st|2 x + 3 y - 5 z >= 0.01|3 x + 2 y - 5 z >= 0.01|\
                x + y - 2.0000000001 z <= 0|general|z|end";
    let found = solve(&read("lp", &text.replace('|', "\n")), Method::Auto);
    assert!(found.values.is_some(), "{found:?}");
}

#[test]
fn branching_without_end_stops_with_a_reason() {
    let text = "min|0 x|st|4 x + 2 y + 7 z >= 1|x - 3 y + 7 w >= 0|4 x - 2 y + 5 z + 8 w <= 2|\
                bounds|x free|y free|z free|w free|general|x y z w|end";
    let found = solve(&read("lp", &text.replace('|', "\n")), Method::Auto);
    assert_eq!(found.status, Status::Unknown);
    assert!(found.reason.is_some(), "{found:?}");
}

/// Too large for exact arithmetic, so the finer tolerance alone must find it.
#[test]
fn so_it_is_in_a_large_linear_program() {
    let blocks = 0..60;
    let objective: String = blocks.clone().map(|k| format!(" + 2 y{k}")).collect();
    let rows = |k| {
        format!(
            "- b{k} + 4 y{k} + 1e8 z{k} >= 1600000073\n1e8 b{k} + 1e8 y{k} + 5 z{k} >= 2000000080\n"
        )
    };
    let rows: String = blocks.clone().map(rows).collect();
    let bounds: String = blocks
        .map(|k| format!("b{k} <= 1\ny{k} <= 1e6\nz{k} <= 1e9\n"))
        .collect();
    let program = read(
        "lp",
        &format!("min\n{objective}\nst\n{rows}bounds\n{bounds}end"),
    );
    assert!(solve(&program, Method::Auto).objective.unwrap() < 1e-6);
}

#[test]
fn repeated_terms_that_cancel_leave_nothing() {
    let text = "max|o: x|st|c: 0.1 x + 0.2 x - 0.3 x <= 0|bounds|1<=x<=5|gen|x|end";
    expect("lp", &text.replace('|', "\n"), Some(5.0));
    let program = read("lp", "min\n 0.3 x - 0.1 x - 0.2 x\nst\n x >= 1\nend");
    assert_eq!(program.cost, [0.0]);
}

#[test]
fn a_side_past_1e20_holds_beside_long_coefficients() {
    let (a, b) = ("60000000000000000000", "60000000000000000001");
    for (sense, row, optimum) in [
        ("min", ">= 120000000000000000001", Some(2.0)),
        ("max", "<= 120000000000000000000", Some(1.0)),
        ("max", "= 120000000000000000002", None),
        ("max", "<= 1e20", Some(2.0)),
    ] {
        let text = format!("{sense}\n x + y\nst\n {a} x + {b} y {row}\nbin\n x y\nend");
        expect("lp", &text, optimum);
    }
}

#[test]
fn the_exact_tree_agrees_with_the_oracle() {
    let mut decided = 0;
    for model in (0..400)
        .map(generate)
        .filter(|model| !model.has_long_numbers())
    {
        let problem = Problem::from_program(&model.program());
        let best = std::cell::Cell::new(f64::INFINITY);
        let offer = |values: &[f64]| {
            best.set(best.get().min(problem.objective(values)));
            true
        };
        let end = exact::search(&problem, 30_000, || best.get(), offer, &Control::default());
        match (end, oracle::decide(&model)) {
            (TreeEnd::GaveUp, _) | (_, Truth::Undecided(_)) => continue,
            (TreeEnd::Unbounded, Truth::Unbounded | Truth::Infeasible) => {}
            (TreeEnd::Exhausted, Truth::Infeasible) => assert_eq!(best.get(), f64::INFINITY),
            (TreeEnd::Exhausted, Truth::Least(least)) => {
                let [top, bottom] = [least.0, least.1].map(|it| it.to_f64().unwrap());
                let expected = top / bottom * decimal(1, model.exponent);
                let size: f64 = problem.cost.iter().map(|cost| cost.abs()).sum();
                let room = 1e-12 * (size + expected.abs() + problem.offset.abs());
                assert!(
                    (best.get() - problem.offset - expected).abs() <= room,
                    "{model}"
                );
            }
            other => panic!("{other:?}\n{model}"),
        }
        decided += 1;
    }
    assert!(decided > 200, "{decided}");
}
