//! Models in which large sums hide a last unit or a last cent. In their text, `|` is a line break.

use super::written::{expect, read, solve};
use crate::model::{Method, Program, Sense, Status};

/// Sixty idle rows take the model past the dense tree and the second opinion.
fn expect_when_larger(text: &str, integers: &str, optimum: f64) {
    let idle = joined(60, |i| format!("|f{i} + f{} <= 1", i + 1));
    let flags = joined(61, |i| format!(" f{i}"));
    let text = text.replace("|st", &format!("|st{idle}"));
    let text = format!("{text}|general|{integers}|bin|a b c d e{flags}|end");
    let found = solve(&read("lp", &text.replace('|', "\n")), Method::Auto);
    assert_eq!(found.status, Status::Optimal, "{text}");
    assert!(
        (found.objective.unwrap() - optimum).abs() < 1e-4,
        "{text}: {found:?}"
    );
}

fn joined(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn the_last_cent_of_a_large_cost_counts() {
    for whole in [99_999, 100_000, 1_000_000, 99_999_999] {
        let costs: String = (1..=5).map(|k| format!(" + {whole}.0{k} x{k}")).collect();
        let text = format!(
            "max|{costs}|st|3 x1 + 4 x2 + 5 x3 + 6 x4 + 7 x5 <= 13|\
             7 x1 + 6 x2 + 5 x3 + 4 x4 + 3 x5 <= 13|bin|x1 x2 x3 x4 x5|end"
        );
        let found = solve(&read("lp", &text.replace('|', "\n")), Method::Auto);
        assert_eq!(found.values.unwrap(), [0.0, 0.0, 0.0, 1.0, 1.0], "{whole}");
    }
}

#[test]
fn large_sums_of_decimals_lose_no_unit_and_no_cent() {
    let knapsack = "3 a + 4 b + 5 c + 6 d + 7 e <= 13|7 a + 6 b + 5 c + 4 d + 3 e <= 13";
    let cases = [
        (
            "min|3 x + 2 y|st|2499999.99 x + 2600000.5 y <= 62499999750|x + y >= 25000",
            75_000.0,
        ),
        (
            "max|3 x + 2 y|st|19999.99 x + 25000.5 y <= 19999990000|x + 2 y <= 1500000",
            3e6,
        ),
        ("min|0 x|st|123.4567 x + 98.7654 y = 3000000000.0002", 0.0),
        ("min|0 x|st|1234.57 x + 987.65 y = 250000000000.11", 0.0),
        (
            "max|50000.37 x - 50000.11 y + 1.01 a + 1.01 b + 1.02 c + 1.01 d + 1.01 e|st|\
             x <= 900019|y >= 900019",
            234_006.97,
        ),
        (
            "max|876.5432101 x + 101.1 a + 101.2 b + 101.3 c + 101.4 d + 101.5 e|st|x <= 70000",
            61_358_227.607,
        ),
        (
            "max|1000000.01 a + 1000000.02 b + 1000000.03 c + 1000000.04 d + 1000000.05 e \
             - 1e9 x|st|x <= 1",
            2_000_000.09,
        ),
    ];
    for (text, optimum) in cases {
        let text = format!("{text}|{knapsack}|general|x y|bin|a b c d e|end").replace('|', "\n");
        let found = solve(&read("lp", &text), Method::Auto);
        assert_eq!(found.status, Status::Optimal, "{text}");
        assert!(
            (found.objective.unwrap() - optimum).abs() < 1e-4,
            "{found:?}"
        );
        assert!(
            found.stats.counts.iter().all(|it| it.0 != "corrections"),
            "{text}"
        );
    }
}

#[test]
fn so_it_is_in_a_larger_model() {
    let knapsack = "3 a + 4 b + 5 c + 6 d + 7 e <= 13|7 a + 6 b + 5 c + 4 d + 3 e <= 13";
    let profits = "- 1.01 a - 1.02 b - 1.03 c - 1.04 d - 1.05 e";
    let soft = |x: &str, demand: u32| {
        format!(
            "min|1000000000 y + {x} {profits}|st|x + y = {demand}|\
             x + 3 a + 2 b + 4 c + d + 2 e <= {}|{knapsack}",
            demand + 5
        )
    };
    let spending = "p = 56000000000.71|q = 39999999999.30|x + y + 2 w <= 16|w - x <= 2|bounds|\
                    x <= 5|y <= 5|w <= 5";
    let balance = "123456.78 x - 98765.43 y + 77074.08 a + 77074.08 b <= 0|a + b >= 1";
    let committed = "96000000000.02 x + 1250000.37 a + 2340000.11 b + 3100000.59 c \
                     + 1870000.23 d + 2950000.71 e <= 96006690001.09|x = 1";
    let cases = [
        (
            format!("min|x + b|st|{balance}|bounds|400001 <= x <= 500000|y <= 500002"),
            "x y",
            400_001.0,
        ),
        (
            "min|a + b|st|1.0375 x - y + 77074.1 a + 77074.1 b <= 0|a + b >= 1|bounds|\
             40000000001 <= x <= 50000000000|y <= 41500077075.1375"
                .into(),
            "",
            1.0,
        ),
        (
            format!("max|13 a + 24 b + 32 c + 18 d + 29 e|st|{committed}"),
            "x",
            69.0,
        ),
        (
            format!("max|13 a + 24 b + 32 c + 18 d + 29 e|st|{committed}"),
            "",
            69.0,
        ),
        (
            "max|1350.0001 s + 1350.0002 t + 1350.0003 u + 1350.0004 v - 1350 p - 100000 a \
             - 200000 b - 350000 c - 450000 d|st|p <= 4800000000|s + t + u + v - p <= 0|\
             s - 3e9 a <= 0|t - 2.5e9 b <= 0|u - 2e9 c <= 0|v - 1.5e9 d <= 0"
                .into(),
            "",
            // 550,000, at the doubles nearest to the prices.
            549_999.999_7,
        ),
        (
            "max|3 x + 2 z + 7 a|st|96000000000 p + x + z + 10 a <= 96000000025|p = 1|\
             x - z + 3 a <= 4|x + 3 z - 4 a <= 50"
                .into(),
            "p",
            64.5,
        ),
        (
            "min|2 s + 3 t + 4 u|st|s - t + 1e11 a <= 99999999997|t - s - 1e11 a <= -5|\
             s - u + 1e11 b <= 99999999997|u - s - 1e11 b <= -4|t - u + 1e11 c <= 99999999995|\
             u - t - 1e11 c <= -4|bounds|s <= 100|t <= 100|u <= 100"
                .into(),
            "",
            29.0,
        ),
        (
            "min|x + y|st|0.3333333 x + 0.3333333 y = 1".into(),
            "x y",
            3.0,
        ),
        (
            format!(
                "max|3 x + 7 y + 11 w + 0.1 z|st|p + q + x + 2 y + 3 w + z <= 96000000025.01|\
                     2 x + 4 y + 6 w + 2 z <= 60|z + x - y <= 8|{spending}"
            ),
            "x y w",
            88.0,
        ),
        (
            format!(
                "max|3 x + 7 y + 11 w - 0.1 z|st|p + q + z <= 96000000025.01|\
                     x + 2 y + 3 w - z <= 0|z + x - y >= 8|{spending}"
            ),
            "x y w",
            85.5,
        ),
        (soft("0.01 x", 999_983), "x y", 9997.74),
        (soft("0 x", 900_000), "", -2.09),
        (
            "max|x + y|st|0.03 x <= 500000000000|y - x <= 7|y <= 3".into(),
            "x y",
            16_666_666_666_669.0,
        ),
    ];
    for (text, integers, optimum) in cases {
        expect_when_larger(&text, integers, optimum);
    }
}

/// The costs are the margins alone, or else the prices of buying and selling.
#[test]
fn thin_margins_on_large_volumes_are_all_taken() {
    let best = |price: f64, unit: f64, has_integer: bool| {
        let mut builder = Program::builder(Sense::Maximize);
        let (size, mut random) = (30, fastrand::Rng::with_seed(1));
        for _ in 0..size * size {
            let margin = f64::from(random.u32(1..54)) * unit;
            builder.add_continuous("", price + margin, 0.0, f64::INFINITY);
        }
        let bought = builder.add_continuous("", -price, 0.0, f64::INFINITY);
        let sold = (0..bought).map(|j| (j, 1.0));
        builder.add_row("", 0.0, 0.0, sold.chain([(bought, -1.0)]));
        for k in 0..size {
            let mut volume = || f64::from(random.u32(1..10)) * 1e9;
            builder.add_row("", 0.0, volume(), (0..size).map(|j| (k * size + j, 1.0)));
            builder.add_row("", 0.0, volume(), (0..size).map(|j| (j * size + k, 1.0)));
        }
        if has_integer {
            builder.add_binary("", 0.0);
        }
        let found = solve(&builder.build().unwrap(), Method::Auto);
        assert_eq!(found.status, Status::Optimal, "{:?}", found.reason);
        found.objective.unwrap()
    };
    for (unit, has_integer) in [(1e-9, false), (1e-9, true), (1e-11, false), (1e-11, true)] {
        let (found, truth) = (best(1.0, unit, has_integer), best(0.0, unit, false));
        assert!((found / truth - 1.0).abs() < 1e-4, "{found} for {truth}");
    }
}

/// Each of thirty sellers has a best buyer of its own. The cost of all that is sold is a constant.
#[test]
fn so_they_are_beside_a_constant() {
    for has_integer in [false, true] {
        let mut text = String::from("max\n");
        for (i, j) in (0..900).map(|k| (k / 30, k % 30)) {
            let margin = if j == (7 * i + 3) % 30 { 5 } else { 1 };
            text += &format!(" + 1.0000000000{margin} s{i}_{j}");
        }
        text += " - 150000000000\nst\n";
        for k in 0..30 {
            text += &(joined(30, |j| format!(" + s{k}_{j}")) + " = 5e9\n");
            text += &(joined(30, |i| format!(" + s{i}_{k}")) + " <= 5e9\n");
        }
        text += if has_integer { "bin\nb\nend" } else { "end" };
        let found = solve(&read("lp", &text), Method::Auto);
        assert_eq!(found.status, Status::Optimal, "{:?}", found.reason);
        assert!((found.objective.unwrap() - 7.5).abs() < 1e-2, "{found:?}");
    }
}

/// Presolve moves the payments to a side, by one reduction or another, and leaves it at 25.
#[test]
fn a_side_keeps_its_rounding_through_every_reduction() {
    let (goal, used) = ("max|3 x + 7 y + 11 w + 0.1 z", "x + 2 y + 3 w + z");
    let rest = "x + y + 2 w <= 16|w - x <= 2|bounds|x <= 5|y <= 5|w <= 5";
    let paid = "p = 56000000000.71|q = 39999999999.30";
    let payments = |count: usize, relation: &str, bounds: fn(usize) -> String| {
        let (sum, bounds) = (joined(count, |i| format!("p{i} + ")), joined(count, bounds));
        format!("{goal}|st|{sum}{used} {relation}|z + x - y <= 8|{rest}{bounds}")
    };
    let fixed = |i| format!("|p{i} = 1600000000.16");
    let ranged = |i| format!("|990000000.16 <= p{i} <= 990001000.16");
    let small = |i| format!("|p{i} = 999999.13");
    let netted = |i| format!("|p{i} = {}", ["1100000000.13", "-1100000000.12"][i % 2]);
    let limited = |row: &str, spare: &str, bounds: &str| {
        let rows = format!("{row}|x + 2 y + 3 w - z <= {spare}|z + x - y >= 8");
        format!("max|3 x + 7 y + 11 w - 0.1 z|st|{rows}|{rest}|{bounds}")
    };
    let cases = [
        (payments(2000, "<= 1999998285", small), 88.0),
        (payments(1000, "<= 30", netted), 88.0),
        (payments(60, "<= 96000000034.60", fixed), 88.0),
        (payments(96, "= 95040000040.36", ranged), 88.0),
        (
            limited(
                &format!("0 <= p + q + z <= 96000000025.01|{paid}"),
                "0",
                "z free",
            ),
            85.5,
        ),
        (
            limited(
                "p + q + 0.0001 z <= 96000000.0525",
                "0",
                "p = 56000000.02|q = 40000000.03",
            ),
            85.5,
        ),
        (
            limited(
                "p + z = 960000000025.19",
                "-0.13",
                "960000000000.06 <= p <= 960000001000",
            ),
            85.487,
        ),
        (
            format!(
                "{goal} + u + v + t|st|p + q + u + v + t = 96000000025.07|u + v + t + {used} <= 50|\
                 z + x - y <= 8|u - 2 v + 0.5 x <= 3|v - 2 t + 0.5 y <= 3|t - 2 u + 0.5 w <= 3|\
                 p = 56000000000.77|q = 39999999999.30|{rest}|u <= 10|v <= 10|t <= 10"
            ),
            113.0,
        ),
        (
            format!(
                "{goal}|st|p + q + {used} <= 96000000025.01|2 x + 4 y + 6 w + 2 z <= 41|\
                 z + x - y <= 8|{paid}|{rest}"
            ),
            71.05,
        ),
    ];
    for (text, optimum) in cases {
        expect_when_larger(&text, "x y w", optimum);
    }
    expect_when_larger("max|k|st|k + y = 4.99|bounds|y <= 1e12", "k", 4.0);
    let unrounded = "max|y|st|96000000000 p + z <= 96000000000.5|p = 1|y - 1000000 z <= 0";
    expect_when_larger(unrounded, "p", 500_000.0);
}

#[test]
fn integers_follow_a_shallow_slope_to_a_far_bound() {
    let text = "min|0.5 x + 0.5 y - 1.00000001 z|st|2 x + 3 y - 5 z >= 0|3 x + 2 y - 5 z >= 0|\
                bounds|x <= 2e10|y <= 2e10|z <= 2e10";
    expect_when_larger(text, "x y z", -200.0);
}

/// The greedy plan takes `c`, where `a` and `b` together are better.
#[test]
fn a_reward_out_of_reach_hides_no_small_one() {
    let own = |reward: &str| joined(200, |k| format!(" + {reward} u{k}"));
    let rows = joined(200, |k| format!("|u{k} - e{k} <= 0"));
    let (sites, zones) = (own("").replace('u', "e"), own("").replace('+', ""));
    for (large, two, three, optimum) in [("1e13", "0.02", "0.03", 6.1), ("1e17", "2", "3", 610.0)] {
        let text = format!(
            "max|{large} y0 + {two} y1 + {three} y2 + {three} y3 + {two} y4{}|st|y0 - x <= 0|\
             y1 - a <= 0|y2 - a - c <= 0|y3 - b - c <= 0|y4 - b <= 0{rows}|a + b + c{sites} <= 202|\
             bounds|x = 0|general|x|bin|y0 y1 y2 y3 y4 a b c{zones}{}|end",
            own(three),
            sites.replace('+', "")
        );
        expect("lp", &text.replace('|', "\n"), Some(optimum));
    }
}

#[test]
fn a_big_m_in_a_zone_hides_no_side() {
    let names = |letter: &str| joined(60, |k| format!(" + {letter}{k}"));
    let (sites, zones) = (names("e"), names("u"));
    for row in ["y - 1e9 x <= 0.5", "1e-9 y - x <= 5e-10"] {
        let text = format!(
            "max|y{zones}|st|{row}{}|{sites} <= 10|bounds|x = 0|y <= 1e9|general|x|bin|{}|end",
            joined(60, |k| format!("|u{k} - e{k} <= 0")),
            format!("{sites}{zones}").replace('+', "")
        );
        expect("lp", &text.replace('|', "\n"), Some(10.5));
    }
}

#[test]
fn ties_beside_a_reward_out_of_reach_are_not_all_tried() {
    let (sites, zones) = (
        joined(200, |k| format!(" + e{k}")),
        joined(200, |k| format!(" + u{k}")),
    );
    let text = format!(
        "max|1e13 y{}|st|y - x <= 0{}|{sites} <= 100|bounds|x = 0|general|x|bin|y{}|end",
        zones.replace('+', "+ 0.03"),
        joined(200, |k| format!("|u{k} - e{k} <= 0")),
        format!("{sites}{zones}").replace('+', "")
    );
    expect("lp", &text.replace('|', "\n"), Some(3.0));
}
