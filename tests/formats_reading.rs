//! What each reader makes of each dialect, and what it refuses.

#[path = "../fuzz/src/lib.rs"]
mod fuzz;

use std::io::Write;

use perron::formats::{self, Format, ProgramFile};
use perron::{Lcp, Program, verify};

const MPS: &str = "NAME demo\nROWS\n N cost\n L café\n G r2\nCOLUMNS\n M 'MARKER' 'INTORG'\n \
    x cost 1 café 2\n M 'MARKER' 'INTEND'\n y cost -1.5 r2 1\nRHS\n rhs café 4 r2 1\nBOUNDS\n \
    UP b x 3\nENDATA\n";
const LP: &str = "Maximize\n obj: 3 x + 2 café\nSubject To\n c1: x + café <= 4\n c2: x - café >= -2\n\
    Bounds\n x <= 3\nGenerals\n x\nEnd\n";
const CNF: &str = "c café\np cnf 3 2\n1 -2 0\n2 3 -1 0\n";
const OPB: &str =
    "* #variable= 2 #constraint= 2\nmin: +1 x1 +2 x2 ;\n+1 x1 +1 ~x2 >= 1 ;\n+3 x2 = 3 ;\n";
const PISINGER: &str = "2 10\n5 4\n6 7\n";
const JOOKEN: &str = "2\n0 5 4\n1 6 7\n9\n";
const SAMPLES: [(&str, &str); 6] = [
    ("mps", MPS),
    ("lp", LP),
    ("cnf", CNF),
    ("opb", OPB),
    ("kp", PISINGER),
    ("in", JOOKEN),
];

fn read(extension: &str, content: impl AsRef<[u8]>) -> Result<ProgramFile, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("m.{extension}"));
    std::fs::write(&path, content).unwrap();
    let prefix = path.display().to_string();
    formats::read_program_file(&path, None).map_err(|error| error.to_string().replace(&prefix, "m"))
}

fn program(extension: &str, text: &str) -> Program {
    read(extension, text).unwrap().program
}

/// The whole model in one line: sense and constant, each column, each row.
fn summary(extension: &str, text: &str) -> String {
    let program = program(extension, text);
    let mut parts = vec![format!("{:?} {}", program.sense(), program.offset())];
    for c in program.columns() {
        let kind = if c.integer { " int" } else { "" };
        parts.push(format!(
            "{} {} [{},{}]{kind}",
            c.name, c.cost, c.lower, c.upper
        ));
    }
    for (row, terms) in program.rows().zip(program.matrix().outer_iterator()) {
        let terms: Vec<_> = terms.iter().collect();
        parts.push(format!(
            "{} [{},{}] {terms:?}",
            row.name, row.lower, row.upper
        ));
    }
    parts.join("; ")
}

#[track_caller]
fn assert_refused(extension: &str, text: &str, line: usize, cause: &str) {
    let message = read(extension, text).expect_err(text);
    assert!(
        message.starts_with(&format!("m:{line}: ")) && message.contains(cause),
        "{message}"
    );
}

#[test]
fn how_a_file_was_saved_changes_nothing() {
    for (extension, text) in SAMPLES {
        let units = |mark: &str| format!("{mark}{text}").encode_utf16().collect::<Vec<_>>();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let variants: [Vec<u8>; 11] = [
            text.replace(' ', "\u{a0}").into(),
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.trim_end().into(),
            text.chars().map(|latin1| latin1 as u8).collect(),
            units("\u{feff}")
                .into_iter()
                .flat_map(u16::to_le_bytes)
                .collect(),
            units("\u{feff}")
                .into_iter()
                .flat_map(u16::to_be_bytes)
                .collect(),
            units("").into_iter().flat_map(u16::to_le_bytes).collect(),
            gzip.finish().unwrap(),
        ];
        for variant in variants {
            for name in [extension, "txt"] {
                assert_eq!(
                    read(name, &variant).unwrap().program,
                    program(extension, text)
                );
            }
        }
    }
    assert_eq!(read("txt", OPB).unwrap().format, Format::Opb);
    assert_eq!(program("mps", &MPS.to_lowercase()), program("mps", MPS));
}

#[test]
fn a_truncated_file_is_an_error() {
    for (extension, text) in SAMPLES {
        for length in 0..text.trim_end().len() {
            let cut = &text.as_bytes()[..length];
            assert!(
                read(extension, cut).is_err(),
                "{}",
                String::from_utf8_lossy(cut)
            );
        }
    }
}

#[test]
fn damaged_files_pass_the_fuzzers_checks() {
    type Check = fn(&[u8]) -> bool;
    let matrix = "%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 3\n1 2 1\n";
    let mut samples: Vec<(Check, &str)> = vec![
        (fuzz::readers::mps, MPS),
        (fuzz::readers::lp, LP),
        (fuzz::readers::cnf, CNF),
        (fuzz::readers::opb, OPB),
        (fuzz::readers::knapsack, PISINGER),
        (fuzz::readers::knapsack, JOOKEN),
        (fuzz::readers::matrix_market, matrix),
        (fuzz::readers::solution, "=obj= 4\ncafé 2\na b 0.5\n"),
    ];
    #[cfg(feature = "ems")]
    samples.extend([
        (
            fuzz::tables::planner as Check,
            "time,lat,lon\n2025-03-01 00:04,44.99,9.95\n2025-03-02 23:27,45.02,9.96\n",
        ),
        (
            fuzz::tables::planner,
            "demand='demand.csv'\nsites='sites.csv'\nvehicles=2\nstandard_minutes=8\nspeed_kmh=30\n\
             busy=0.3\x0cid,lat,lon,calls_per_hour\nz,45,10,0.5\x0cid,lat,lon\ns,45,10\x0csite,vehicles\ns,1",
        ),
    ]);
    let mut random = fastrand::Rng::with_seed(5);
    for (check, text) in samples {
        assert!(check(text.as_bytes()), "{text}");
        let mut refused = 0;
        for _ in 0..200 {
            let mut bytes = text.as_bytes().to_vec();
            for _ in 0..random.usize(1..5) {
                let at = random.usize(..bytes.len());
                let noise = *random.choice(b" \n\\*$~-+:;<=>[]().e09x\xe9").unwrap();
                match random.u8(..3) {
                    0 => bytes[at] = noise,
                    1 => bytes.insert(at, noise),
                    _ => drop(bytes.remove(at)),
                }
            }
            refused += usize::from(!check(&bytes));
        }
        assert!(refused > 50, "{refused} of {text}");
    }
}

#[test]
fn what_the_fuzzers_found_stays_fixed() {
    // The error held the whole name, with its control characters.
    let name = "x\u{8d}".repeat(500);
    let text = format!("min\n {name}\nst\n {name} >= 0\nbounds\n {name} <= -inf\nend");
    assert!(!fuzz::readers::lp(text.as_bytes()));
    // Written as OPB, the first came back scaled, and the others not at all.
    for model in ["x\nst\n 9e37 x <= 1", "x\nst\n 1e300 x <= 1", "1e308 x"] {
        let text = format!("min\n {model}\nbin\n x\nend");
        assert!(fuzz::readers::lp(text.as_bytes()));
    }
}

#[test]
fn random_choices_pass_the_fuzzers_checks() {
    let mut random = fastrand::Rng::with_seed(6);
    for check in [fuzz::round_trip::check, fuzz::enumeration::check] {
        let passed = (0..200).filter(|_| {
            let bytes: Vec<_> = (0..random.usize(..300)).map(|_| random.u8(..)).collect();
            check(&bytes)
        });
        assert!(passed.count() > 40);
    }
}

#[test]
fn mps_ranges_constants_and_free_rows() {
    let text = "OBJSENSE\n MAX\nROWS\n N z\n N spare\n L a\n G b\n E c\n E d\nCOLUMNS\n x z 2 spare 1\n\
        RHS\n z 7\n a 4 b 4\n c 4 d 4\nRANGES\n r a -1 b -1\n r c 1 d -1\n other a 9\nENDATA";
    assert_eq!(
        summary("mps", text),
        "Maximize -7; x 2 [0,inf]; spare [-inf,inf] [(0, 1.0)]; a [3,4] []; b [4,5] []; c [4,5] []; d [3,4] []"
    );
    assert_eq!(read("mps", text).unwrap().warnings.len(), 2);
}

#[test]
fn mps_bounds_and_their_defaults() {
    let bounds = |marker: &str, lines: &str| {
        let text =
            format!("ROWS\n N z\nCOLUMNS\n M 'MARKER' '{marker}'\n x z 1\nBOUNDS\n{lines}\nENDATA");
        summary("mps", &text).replace("Minimize 0; x 1 ", "")
    };
    assert_eq!(bounds("INTORG", ""), "[0,1] int");
    assert_eq!(bounds("INTORG", " LO b x 2"), "[2,inf] int");
    assert_eq!(bounds("INTORG", " PL b x"), "[0,inf] int");
    assert_eq!(bounds("INTEND", " UP b x -2"), "[-inf,-2]");
    assert_eq!(bounds("INTEND", " UP b x -2\n LO b x 0"), "[0,-2]");
    assert_eq!(bounds("INTEND", " MI x\n UI x 5"), "[-inf,5] int");
    assert_eq!(bounds("INTEND", " BV x 1"), "[0,1] int");
    assert_eq!(bounds("INTEND", " LO b x -1e30\n UP b x Inf"), "[-inf,inf]");
}

#[test]
fn fixed_mps_has_spaces_in_names_blank_names_and_comments() {
    let text = "ROWS\n N  COST      $ remark\n L  RO W\nCOLUMNS\n    A B       COST      2\n              \
        RO W      3\nRHS\n              RO W      6\nBOUNDS\n UP           A B       4\nENDATA\n";
    assert_eq!(
        summary("mps", text),
        "Minimize 0; A B 2 [0,4]; RO W [-inf,6] [(0, 3.0)]"
    );
}

#[track_caller]
fn assert_warns_once(extension: &str, text: &str, place: &str, cause: &str) {
    let warnings = read(extension, text).unwrap().warnings;
    let is_due = |it: &String| it.contains(&format!("m.{extension}{place}")) && it.contains(cause);
    assert!(matches!(&warnings[..], [it] if is_due(it)), "{warnings:?}");
}

#[test]
fn mps_warns_where_the_dialect_matters() {
    assert_eq!(read("mps", MPS).unwrap().warnings, [""; 0]);
    for (from, to, place, cause) in [
        (" UP b x 3\n", "", ":8: ", "read as binary"),
        ("UP b x 3", "LO b x 0", ":8: ", "only a lower bound"),
        ("x 3", "x 3\n MI b y", ":10: ", "only an MI bound"),
        ("x 3", "x 3\n UP b y -1", ":10: ", "negative upper"),
        ("x 3", "x 3\n UP b x 4", ":8: ", "the last counts"),
        ("x 3", "x 3\n UP other y 4", ":15: ", "only the first"),
        ("RHS\n", " x r2 1\nRHS\n", ":11: ", "not together"),
        ("RHS\n", " y r2 1\nRHS\n", ": ", "summed"),
        (
            "BOUNDS",
            " rhs cost 1\nBOUNDS",
            ":13: ",
            "minus its constant",
        ),
        ("ROWS\n", "OBJNAME cost\nROWS\n N z\n", ":5: ", "OBJNAME"),
        ("ROWS\n", "*SENSE:Maximize\nROWS\n", ":2: ", "a comment"),
        (MPS, "ROWS\n N  A B\nENDATA", ":2: ", "fixed columns"),
    ] {
        assert_warns_once("mps", &MPS.replace(from, to), place, cause);
    }
}

#[test]
fn lp_warns_of_what_may_be_meant_otherwise() {
    for (row, bounds, place, cause) in [
        ("2(x + y)", "", ":4: ", "one variable's name"),
        ("2(x+y)", "", ":4: ", "one variable's name"),
        ("Bounds:\n x", "", ":4: ", "a row's name"),
        ("0 <= x\n - y", "", ":5: ", "second side"),
        ("x/2 + y", "", ":4: ", "one variable's name"),
        ("x\u{2212}y", "", ":4: ", "one variable's name"),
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
fn lp_headers_may_have_colons_and_a_level_of_laziness() {
    let plain = summary("lp", "min\n x\nst\n x + y <= 4\nbounds\n -5 <= x <= 5\nend");
    for text in [
        "Minimize:\n x\nSubject To:\n x + y <= 4\nBounds:\n -5 <= x <= 5\nEnd",
        "min\n x\nst\nLazy Constraints 2\n x + y <= 4\nbounds\n -5 <= x <= 5\nend",
    ] {
        assert_eq!(summary("lp", text), plain);
    }
}

#[test]
fn mps_faults_have_their_line() {
    let changed = |from, to| MPS.replace(from, to);
    assert_refused(
        "mps",
        &changed("-1.5 r2", "-1.5 r3"),
        10,
        "`r3` is not declared",
    );
    assert_refused("mps", &changed("-1.5", "1,5"), 10, "`1,5`");
    assert_refused("mps", &changed("-1.5", "nan"), 10, "finite number");
    assert_refused("mps", &changed("G r2", "G café"), 5, "twice");
    assert_refused(
        "mps",
        &changed("café 4 r2 1", "cost 4 cost 1"),
        12,
        "two different",
    );
    assert_refused("mps", &changed("b x 3", "b w 3"), 14, "`w` is not declared");
    assert_refused("mps", &changed("b x 3", "b x"), 14, "a value");
    assert_refused("mps", &changed("UP b", "SC b"), 14, "semi-continuous");
    assert_refused("mps", &changed("INTORG", "SOSORG"), 7, "SOS");
    for (section, name) in [
        ("SOS", "SOS"),
        ("QUADOBJ", "quadratic"),
        ("QCMATRIX r2", "quadratic"),
        ("INDICATORS", "indicator"),
    ] {
        assert_refused(
            "mps",
            &MPS.replace("ENDATA", &format!("{section}\n x x 1\nENDATA")),
            15,
            name,
        );
    }
    assert_refused(
        "mps",
        &format!("{MPS}NAME again\nQUADOBJ\n x x 1\nENDATA"),
        17,
        "quadratic",
    );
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
    assert_refused("lp", &changed("c1: x", "c1: x = 1 -> x"), 4, "indicator");
    assert_refused(
        "lp",
        &changed("Generals", "Semi-Continuous"),
        8,
        "semi-continuous",
    );
    assert_refused(
        "lp",
        &changed("Generals\n x", "SOS\n s: S1:: x:1"),
        8,
        "SOS",
    );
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
fn absurd_headers_are_refused() {
    for size in ["1099511627776", "2000000000"] {
        assert_refused("cnf", &format!("p cnf {size} 1\n1 0\n"), 1, "limit");
        assert_refused(
            "opb",
            &format!("* #variable= {size} #constraint= 1\n+1 x1 >= 1;\n"),
            1,
            "limit",
        );
        assert!(read("kp", format!("{size} 5\n1 1\n")).is_err());
        assert!(
            lcp(&format!("coordinate real general\n{size} {size} 0\n"))
                .unwrap_err()
                .contains("limit")
        );
    }
}

#[test]
fn gzip_that_is_cut_short_or_expands_absurdly_is_refused() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&vec![b' '; 1 << 20]).unwrap();
    let member = gzip.finish().unwrap();
    assert!(
        read("mps", &member[..member.len() - 1])
            .unwrap_err()
            .contains("cut short")
    );
    assert!(
        read("mps", member.repeat(2000))
            .unwrap_err()
            .contains("expands")
    );
}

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

fn lcp(matrix: &str) -> Result<Lcp, String> {
    let folder = tempfile::tempdir().unwrap();
    let (m, q) = (folder.path().join("M.mtx"), folder.path().join("q.mtx"));
    std::fs::write(&m, format!("%%MatrixMarket matrix {matrix}")).unwrap();
    std::fs::write(
        &q,
        "%%MatrixMarket matrix coordinate integer general\n1 2 1\n1 2 -1\n",
    )
    .unwrap();
    formats::read_lcp(&m, &q).map_err(|error| error.to_string())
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
