//! Numbers too long for a double, and limits that are huge or infinite.

use perron::{formats, verify};

use crate::samples::{assert_refused, program};

#[test]
fn whole_numbers_past_a_double_are_checked_exactly_and_never_written() {
    // Both coefficients round to 2^53, so the rounded row holds at (1, 1).
    let files = [
        ("opb", "+9007199254740993 x -9007199254740992 y <= 0;".to_owned()),
        ("opb", format!("+1{0}1 x -1{0}0 y <= 0;", "0".repeat(60))),
        ("lp", "min\nst\n 9007199254740993 x - 9007199254740992 y <= 0\nbin\n x y\nend".to_owned()),
        ("lp", "min\nst\n - 9007199254740992 x - 0 y <= -9007199254740993\nbin\n x y\nend".to_owned()),
        ("lp", "min\nst\n 9007199254740992 x - 9007199254740992 y + x <= 0\nbin\n x y\nend".to_owned()),
        ("lp", "min\nst\n 0 x - 9007199254740992 y + 9007199254740992 + 1 <= -0\nbin\n x y\nend".to_owned()),
        ("mps", "ROWS\n L r\nCOLUMNS\n x r 9007199254740992 r 1\n y r -9007199254740992\nBOUNDS\n BV b x\n BV b y\nENDATA".to_owned()),
        ("mps", "ROWS\n L r\nCOLUMNS\n x r 9007199254740993\n y r -9007199254740992\nBOUNDS\n BV b x\n BV b y\nENDATA".to_owned()),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (extension, text) in files {
        let program = program(extension, &text);
        assert!(verify::check(&program, &[1.0, 1.0]).is_err(), "{text}");
        assert_eq!(
            verify::check(&program, &[0.0, 1.0]).is_ok(),
            text.contains("<= 0") || extension == "mps"
        );
        let refusal = formats::write_program(&program, folder.path().join("m.lp")).unwrap_err();
        assert!(refusal.to_string().contains("double"), "{refusal}");
    }
}

#[test]
fn a_long_objective_keeps_its_last_digit_and_its_constant() {
    let lp = |objective: &str| program("lp", &format!("min\n {objective}\nbin\n x y\nend"));
    let mps = "ROWS\n N z\nCOLUMNS\n x z 9007199254740992 z 1\n y z -9007199254740992\n\
        BOUNDS\n BV b x\n BV b y\nENDATA";
    let summed = lp("9007199254740992 x - 9007199254740992 y + x");
    for program in [summed, program("mps", mps)] {
        assert_eq!(verify::check(&program, &[1.0, 1.0]).ok(), Some(1.0));
    }
    let with_half = lp("9007199254740993 x + y + 0.5");
    assert_eq!(verify::check(&with_half, &[0.0, 1.0]).ok(), Some(1.5));
}

#[test]
fn a_far_upper_side_is_not_charged_to_the_next_row() {
    let text = "min\nst\n a: x + y >= 0\n\\ the upper side of the same row\n \
                b: x + y <= 100000000000000000001\n \
                c: 9007199254740993 x - 9007199254740993 y <= 0\nbin\n x y\nend";
    let program = program("lp", text);
    assert!(verify::check(&program, &[1.0, 1.0]).is_ok());
    assert!(verify::check(&program, &[1.0, 0.0]).is_err());
}

#[test]
fn an_infinite_limit_on_the_wrong_side_is_refused_on_its_line() {
    let mps = "ROWS\n N o\n G r\nCOLUMNS\n x r 1\n";
    for (extension, text, line) in [
        ("lp", "min\n x\nst\n x <= -inf\nend".into(), 4),
        ("lp", "min\n x\nbounds\n x >= inf\nend".into(), 4),
        ("mps", format!("{mps}RHS\n s r inf\nENDATA"), 7),
        ("mps", format!("{mps}BOUNDS\n LO b x inf\nENDATA"), 7),
    ] {
        assert_refused(extension, &text, line, "infinite limit");
    }
}

#[test]
fn a_huge_equation_keeps_both_sides() {
    let program = program("lp", "max\n x\nst\n x = 1e20\nend");
    let row = program.rows().next().unwrap();
    assert_eq!((row.lower, row.upper), (1e20, 1e20));
    let solution = perron::solve(&program, &Default::default()).unwrap();
    assert_eq!(solution.objective, Some(1e20));
}
