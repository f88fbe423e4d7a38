//! The readers of CNF, OPB, knapsack, Matrix Market and solution files.

use perron::{Lcp, formats};

use crate::samples::{JOOKEN, LP, assert_refused, lcp, program, summary};

#[test]
fn clauses_span_lines_repeat_literals_and_end_at_percent() {
    assert_eq!(
        summary("cnf", "p cnf 2 3\n1 1\n-2\n0 1 -1 0\nc remark\n0\n%\n0\n"),
        "Minimize 0; x1 0 [0,1] int; x2 0 [0,1] int; c1 [0,inf] [(0, 1.0), (1, -1.0)]; c2 [0,inf] []; c3 [1,inf] []"
    );
    assert_refused("cnf", "p cnf 2 1\n1 3 0\n", 2, "beyond");
    assert_refused("cnf", "p cnf 2 1\nx1 2 0\n", 2, "XOR");
    assert_refused("cnf", "p wcnf 2 1 9\n9 1 2 0\n", 1, "WCNF");
}

#[test]
fn opb_negations_move_to_the_side() {
    assert_eq!(
        summary("opb", "min: 2 ~a -1 b;\n+3 ~a +1 b +1 b<=2;"),
        "Minimize 2; a -2 [0,1] int; b -1 [0,1] int; c1 [-inf,-1] [(0, -3.0), (1, 2.0)]"
    );
    assert_refused("opb", "+1 x1 >= 1;\n+1 x1 x2 >= 1;", 2, "non-linear");
    assert_refused("opb", "+1*x1*x2 >= 1;", 1, "non-linear");
    assert_refused("opb", "+1 x1 * x2 >= 1;\n+1 x1 >= 1;", 1, "non-linear");
    assert_refused("opb", "soft: 5;\n[2] +1 x1 >= 1;", 1, "soft");
    assert_refused("opb", "+1.5 x1 >= 1;", 1, "whole number");
}

#[test]
fn both_knapsack_layouts() {
    let expected =
        "Maximize 0; x1 5 [0,1] int; x2 6 [0,1] int; capacity [-inf,9] [(0, 4.0), (1, 7.0)]";
    assert_eq!(summary("in", JOOKEN), expected);
    assert_eq!(summary("kp", "2 9\n5 4\n6 7\n0 1\n"), expected);
    assert_refused("kp", "2 9\n5 4\n6 7\n8 8\n", 4, "after 2 items");
}

#[test]
fn matrix_market_layouts() {
    for (text, rows) in [
        (
            "array real general\n% remark\n2 2\n1\n3\n2\n4\n",
            [1, 2, 3, 4],
        ),
        ("array real symmetric\n2 2\n1\n2\n3\n", [1, 2, 2, 3]),
        ("array integer skew-symmetric\n2 2\n5\n", [0, -5, 5, 0]),
        (
            "coordinate real general\n2 2 3\n2 1 3\n1 2 1\n1 2 1\n",
            [0, 2, 3, 0],
        ),
        (
            "Coordinate Pattern Symmetric\n2 2 2\n2 1\n2 2\n",
            [0, 1, 1, 1],
        ),
    ] {
        assert_eq!(
            lcp(text).unwrap(),
            Lcp::dense(rows.map(f64::from).into(), vec![0.0, -1.0]).unwrap()
        );
    }
    for (text, cause) in [
        ("array real general\n2 2\n1\n3\n2\n", "cut short"),
        ("array real general\n1 1\n1\n3\n", "M.mtx:4: there are more"),
        ("array real general\n1 1\n1\n", "q is 1 by 2"),
        ("array real general\n2 1\n1\n1\n", "square"),
        ("coordinate complex general\n2 2 0\n", "complex"),
        (
            "coordinate real general\n2 2 1\n3 1 1\n",
            "M.mtx:3: index `3`",
        ),
        (
            "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n",
            "one triangle",
        ),
    ] {
        let message = lcp(text).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn solutions_as_other_solvers_write_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.sol");
    let read = |text: &str| {
        std::fs::write(&path, text).unwrap();
        formats::read_solution(&program("lp", LP), &path).map(|file| (file.values, file.objective))
    };
    for text in [
        "=obj= 4\ncafé 2\n",
        "solution status: optimal solution found\nobjective value:    4\ncafé   2 \t(obj:2)\n",
        "# Solution for model m\n# Objective value = 4\nx 0\ncafé 2",
    ] {
        assert_eq!(read(text).unwrap(), (vec![0.0, 2.0], Some(4.0)));
    }
    for (text, cause) in [
        ("x 1\nw 1", ":2: the model has no variable `w`"),
        ("x 1\nx 2", "twice"),
        ("x", "a value"),
    ] {
        assert!(read(text).unwrap_err().to_string().contains(cause));
    }
}
