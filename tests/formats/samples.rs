//! One small file of each format, and ways to read a text as a file.

use perron::formats::{self, ProgramFile};
use perron::{Lcp, Program};

pub const MPS: &str = "NAME demo\nROWS\n N cost\n L café\n G r2\nCOLUMNS\n M 'MARKER' 'INTORG'\n \
    x cost 1 café 2\n M 'MARKER' 'INTEND'\n y cost -1.5 r2 1\nRHS\n rhs café 4 r2 1\nBOUNDS\n \
    UP b x 3\nENDATA\n";
pub const LP: &str = "Maximize\n obj: 3 x + 2 café\nSubject To\n c1: x + café <= 4\n c2: x - café >= -2\n\
    Bounds\n x <= 3\nGenerals\n x\nEnd\n";
pub const CNF: &str = "c café\np cnf 3 2\n1 -2 0\n2 3 -1 0\n";
pub const OPB: &str =
    "* #variable= 2 #constraint= 2\nmin: +1 x1 +2 x2 ;\n+1 x1 +1 ~x2 >= 1 ;\n+3 x2 = 3 ;\n";
pub const PISINGER: &str = "2 10\n5 4\n6 7\n";
pub const JOOKEN: &str = "2\n0 5 4\n1 6 7\n9\n";
pub const SAMPLES: [(&str, &str); 6] = [
    ("mps", MPS),
    ("lp", LP),
    ("cnf", CNF),
    ("opb", OPB),
    ("kp", PISINGER),
    ("in", JOOKEN),
];

pub fn read(extension: &str, content: impl AsRef<[u8]>) -> Result<ProgramFile, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("m.{extension}"));
    std::fs::write(&path, content).unwrap();
    let prefix = path.display().to_string();
    formats::read_program_file(&path, None).map_err(|error| error.to_string().replace(&prefix, "m"))
}

pub fn program(extension: &str, text: &str) -> Program {
    read(extension, text).unwrap().program
}

/// The whole model in one line: sense and constant, each column, each row.
pub fn summary(extension: &str, text: &str) -> String {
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

pub fn lcp(matrix: &str) -> Result<Lcp, String> {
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

#[track_caller]
pub fn assert_refused(extension: &str, text: &str, line: usize, cause: &str) {
    let message = read(extension, text).expect_err(text);
    assert!(
        message.starts_with(&format!("m:{line}: ")) && message.contains(cause),
        "{message}"
    );
}

#[track_caller]
pub fn assert_warns_once(extension: &str, text: &str, place: &str, cause: &str) {
    let warnings = read(extension, text).unwrap().warnings;
    let is_due = |it: &String| it.contains(&format!("m.{extension}{place}")) && it.contains(cause);
    assert!(matches!(&warnings[..], [it] if is_due(it)), "{warnings:?}");
}
