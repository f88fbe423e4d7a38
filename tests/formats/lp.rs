//! What the LP reader makes of each dialect, what it warns of and what it refuses.

use crate::samples::{LP, MPS, assert_refused, assert_warns_once, summary};

#[test]
fn lp_warns_of_what_may_be_meant_otherwise() {
    for (row, bounds, place, cause) in [
        ("Bounds:\n x", "", ":4: ", "a row's name"),
        ("0 <= x\n - y", "", ":5: ", "second side"),
        (
            "x(1,a/b)",
            "x <= 5\nx <= 7\n",
            ":7: ",
            "replaces an earlier",
        ),
    ] {
        let text = format!("max\n x\nst\n {row} <= 1\nbounds\n{bounds}end");
        assert_warns_once("lp", &text, place, cause);
    }
}

#[test]
fn lp_refuses_algebra() {
    for row in ["2(x + y)", "2(x+y)", "x/2 + y", "x\u{2212}y"] {
        assert_refused(
            "lp",
            &format!("max\n x\nst\n {row} <= 1\nend"),
            4,
            "no brackets around sums",
        );
    }
}

#[test]
fn lp_headers_may_have_colons_and_a_level_of_laziness() {
    let plain = summary("lp", "min\n x\nst\n x + y <= 4\nbounds\n -5 <= x <= 5\nend");
    for text in [
        "Minimize:\n x\nSubject To:\n x + y <= 4\nBounds:\n -5 <= x <= 5\nEnd",
        "min\n x\nst\n x + y <= 4\nBounds:\n -5 <= x <= 5\nend",
        "min\n x\nst\nLazy Constraints 2\n x + y <= 4\nbounds\n -5 <= x <= 5\nend",
    ] {
        assert_eq!(summary("lp", text), plain);
    }
}

#[test]
fn lp_rows_in_every_spelling() {
    let text = "MAX\n 3x + 2 * y[1,a-b] - 4 + x\ns.t.\n 1st: -5 <= x - y[1,a-b] + 1 <= 8\n 2 x =< 1e1\n\
        3 >= x\n e: 2e1x > -inf\n none: >= -1\nuser cuts\n x <= 0\nend";
    assert_eq!(
        summary("lp", text),
        "Maximize -4; x 4 [0,inf]; y[1,a-b] 2 [0,inf]; 1st [-6,7] [(0, 1.0), (1, -1.0)]; \
         c2 [-inf,10] [(0, 2.0)]; c3 [-inf,3] [(0, 1.0)]; e [-inf,inf] [(0, 20.0)]; none [-1,inf] []"
    );
}

#[test]
fn lp_bounds_and_variables_named_like_keywords() {
    let text = "min\n obj: a + b + c + bin + end\nst\n bounds: bin + end >= 1\nbounds\n a free\n 4 >= b >= -1\n\
        c = 0\n end <= 7\nbinary\n c\ngeneral\n bin\n end\n a\nend";
    assert_eq!(
        summary("lp", text),
        "Minimize 0; a 1 [-inf,inf] int; b 1 [-1,4]; c 1 [0,0] int; bin 1 [0,inf] int; end 1 [0,7] int; \
         bounds [1,inf] [(3, 1.0), (4, 1.0)]"
    );
}

#[test]
fn an_lp_objective_may_open_with_a_keyword_or_be_empty() {
    for objective in [" obj: gen", " gen"] {
        let text = format!("min\n{objective}\nst\n gen >= 1\nend");
        assert_eq!(
            summary("lp", &text),
            "Minimize 0; gen 1 [0,inf]; c1 [1,inf] [(0, 1.0)]"
        );
    }
    assert_eq!(
        summary("lp", " min\n obj:\n subject to\n end"),
        "Minimize 0"
    );
}

#[test]
fn lp_faults_have_their_line() {
    let changed = |from, to| LP.replace(from, to);
    assert_refused("lp", &changed("<= 4", "<= 4 x"), 4, "belong on the left");
    assert_refused("lp", &changed("<= 4", "<= 4,5"), 4, "`,5`");
    assert_refused("lp", &changed("3 x +", "3,5 x +"), 2, "comma");
    assert_refused("lp", &changed("x + café", "x café"), 4, "a comparison");
    assert_refused("lp", &changed("3 x +", "nan x +"), 2, "finite");
    assert_refused("lp", &changed("c1: x", "c1: \u{2212}x"), 4, "dash");
    assert_refused("lp", &changed("c1: x", "c1: 1 >= x"), 4, "same way");
    for quadratic in ["[ x * x ]", "x ^ 2", "x*café", "2 [x^2]"] {
        assert_refused(
            "lp",
            &LP.replace("c1: x", &format!("c1: {quadratic}")),
            4,
            "quadratic",
        );
    }
    assert_refused(
        "lp",
        &changed("Generals", "General Constraints"),
        8,
        "general constraints",
    );
    assert_refused(
        "lp",
        &changed("Maximize", "Maximize multi-objectives"),
        1,
        "multiple objectives",
    );
    assert_refused("lp", "max: 3x + 2y;\nc1: x <= 4;\n", 1, "lp_solve");
    assert_refused("lp", &changed("c1:", "\x1b[32mc1:"), 4, "colour codes");
    assert_refused("lp", MPS, 1, "looks like MPS");
}
