//! What the MPS reader makes of each dialect, what it warns of and what it refuses.

use crate::samples::{MPS, assert_refused, assert_warns_once, read, summary};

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
        (
            "ROWS\n",
            "*SENSE:Maximize\nROWS\n",
            ":2: ",
            "makes the objective maximised",
        ),
        (MPS, "ROWS\n N  A B\nENDATA", ":2: ", "fixed columns"),
    ] {
        assert_warns_once("mps", &MPS.replace(from, to), place, cause);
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
    for (section, name) in [
        ("QUADOBJ", "quadratic"),
        ("QCMATRIX r2", "quadratic"),
        ("GENCONS", "general"),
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
