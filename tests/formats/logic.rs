//! Special ordered sets, indicator constraints and semi-continuous variables, as each program writes them.

use crate::samples::{assert_refused, assert_warns_once, program};

const MPS: &str = "ROWS\n N cost\n L r\nCOLUMNS\n x cost 1 r 1\n y cost 1\n z cost 1\nRHS\nBOUNDS\n BV b z\nENDATA\n";
const LP: &str =
    "Maximize\n x + y + z\nSubject To\n r: x <= 0\nBounds\n y <= 8\nBinaries\n z\nEnd\n";

fn mps(more: &str) -> String {
    MPS.replace("ENDATA", &format!("{more}\nENDATA"))
}

fn lp(more: &str) -> String {
    LP.replace("End", &format!("{more}\nEnd"))
}

fn sets(extension: &str, text: &str) -> String {
    let program = program(extension, text);
    let each = program.special_ordered_sets().iter().map(|set| {
        let members: Vec<_> = set.members.iter().map(|it| it.0).collect();
        format!("{} {:?} {members:?}", set.name, set.kind)
    });
    each.collect::<Vec<_>>().join("; ")
}

#[test]
fn every_dialect_of_sets_gives_the_same_ones() {
    let wanted = "s1 Two [1, 0, 2]; s2 One [0, 1]";
    for section in [
        "SOS\n S2 s1\n x 2\n y -1\n z 3\n S1 s2\n x 1\n y 2",
        "SOS\n S2 SOS s1 1\n x:2\n y:1\n z:3\n S1 SOS s2 2\n x:1\n y:2",
        "SETS\n S2 s1 5\n s1 x 2\n s1 y 1\n s1 z 3\n S1 s2\n s2 x 1\n s2 y 2",
        "SOS\n S2\n y\n x\n z\n S1\n x\n y",
    ] {
        assert_eq!(sets("mps", &mps(section)), wanted, "{section}");
    }
    for section in [
        "SOS\n s1: S2:: x:2 y:-1 z:3\n s2: S1:: x:1 y:2",
        "sos\ns1: S2 ::\n x : 2\n y : 1\n z : 3.5e0\n\ns2: S1 ::\n x : 1\n y : 2",
        "SOS\n S2:: x:2 y:1 z:3\n S1:: x:1 y:2",
    ] {
        assert_eq!(sets("lp", &lp(section)), wanted, "{section}");
    }
    let marked = MPS.replace(" x cost", " S2 m 'MARKER' 'SOSORG'\n x cost");
    let marked = marked.replace(" z cost", " m 'MARKER' 'SOSEND'\n z cost");
    assert_eq!(sets("mps", &marked), "m Two [0, 1]");
    assert_warns_once("lp", &lp("SOS\n S2:: x:1 y:1 z:2"), ":10", "equal weights");
}

#[test]
fn an_indicator_belongs_to_its_row() {
    for (extension, text) in [
        ("mps", mps("INDICATORS\n IF r z 0")),
        ("lp", LP.replace("r: x", "r: z = 0 -> x")),
        ("lp", LP.replace("r: x", "z=0->x")),
    ] {
        let program = program(extension, &text);
        let row = program.row(0).unwrap();
        let condition = row.condition.unwrap();
        assert_eq!(
            (condition.variable, condition.value, row.upper),
            (2, false, 0.0)
        );
    }
}

#[test]
fn a_semi_continuous_variable_keeps_its_bounds() {
    for (extension, text, wanted) in [
        ("mps", mps(" SC b y 8\n LO b y 2"), (2.0, 8.0, false)),
        (
            "mps",
            mps(" LO b y 2\n SI b y 1e30"),
            (2.0, f64::INFINITY, true),
        ),
        (
            "mps",
            mps(" LO b y 2\n SC b y"),
            (2.0, f64::INFINITY, false),
        ),
        ("mps", mps(" UP b y 8\n SC b y 0"), (0.0, 8.0, false)),
        ("lp", lp("Semi-Continuous\n y"), (0.0, 8.0, false)),
        ("lp", lp("general\n y\nsemis\n y"), (0.0, 8.0, true)),
    ] {
        let program = program(extension, &text);
        let column = program.column(1).unwrap();
        assert!(column.semi_continuous && !program.column(0).unwrap().semi_continuous);
        assert_eq!(
            (column.lower, column.upper, column.integer),
            wanted,
            "{text}"
        );
    }
    assert_warns_once("mps", &mps(" SC b y 0"), ":6", "no upper bound");
}

#[test]
fn faults_name_their_line() {
    assert_refused("mps", &mps("SOS\n x 1"), 12, "S1 or S2");
    assert_refused("mps", &mps("SOS\n S1 s\n w 1"), 13, "`w` is not declared");
    assert_refused("mps", &mps("SOS\n S1 s\n x 1\n x 2"), 12, "`x` twice");
    assert_refused("mps", &mps("INDICATORS\n IF r y 1"), 12, "0-1 variable");
    assert_refused("mps", &mps("INDICATORS\n IF r z 2"), 12, "0 or 1");
    assert_refused(
        "mps",
        &mps("INDICATORS\n IF r z 1\n IF r z 0"),
        13,
        "another indicator",
    );
    assert_refused(
        "lp",
        &LP.replace("r: x", "r: y = 1 -> x"),
        4,
        "0-1 variable",
    );
    assert_refused("lp", &LP.replace("r: x", "r: z = 1 <-> x"), 4, "both ways");
    assert_refused("lp", &LP.replace("r: x", "r: z >= 1 -> x"), 4, "is written");
    assert_refused("lp", &lp("SOS\n s: x:1 y:2"), 10, "`S1::`");
    assert_refused("lp", &lp("SOS\n s: S1:: x y"), 10, "weight");
}
