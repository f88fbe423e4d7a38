//! Finds the public instances behind `PERRON_DATA`, and their recorded answers.

// Each test binary uses its own part of this module.
#![allow(dead_code)]

use std::io::Write;
use std::path::PathBuf;

/// A folder or file of the public data, or `None`, having said what is skipped.
pub fn data(relative: &str) -> Option<PathBuf> {
    let Some(root) = std::env::var_os("PERRON_DATA") else {
        // Written directly, because the harness hides `eprintln!` in a passing test.
        let _ = writeln!(
            std::io::stderr(),
            "skipped data/{relative}: PERRON_DATA is not set"
        );
        return None;
    };
    let path = PathBuf::from(root).join(relative);
    assert!(path.exists(), "PERRON_DATA has no {relative}");
    Some(path)
}

/// One line of a set's `optima.csv`.
pub struct Recorded {
    pub file: String,
    pub path: PathBuf,
    pub status: String,
    pub objective: Option<f64>,
}

/// The recorded answers of the files in `set` that `wanted` picks; there must be some.
pub fn recorded(set: &str, wanted: impl Fn(&str) -> bool) -> Vec<Recorded> {
    let Some(folder) = data(set) else {
        return Vec::new();
    };
    let table = std::fs::read_to_string(folder.join("optima.csv")).unwrap();
    let answers: Vec<_> = (table.lines().skip(1))
        .map(|line| line.split(',').collect::<Vec<_>>())
        .filter(|fields| wanted(fields[0]))
        .map(|fields| Recorded {
            file: fields[0].into(),
            path: folder.join(fields[0]),
            status: fields[1].into(),
            objective: fields[2].parse().ok(),
        })
        .collect();
    assert!(!answers.is_empty(), "no such files in data/{set}");
    answers
}

/// Whether two objectives agree to 1e-6 relative.
pub fn close(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-6 * expected.abs().max(1.0)
}
