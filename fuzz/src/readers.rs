//! Any bytes give a model or an error that names a line of the file, and the same
//! text saved another way gives the same. Each function says whether it got a model.

use std::fmt::Debug;
use std::path::Path;

use perron::{Error, Program, Result, Sense, formats};

use super::{round_trip, scratch};

pub fn mps(data: &[u8]) -> bool {
    program("m.mps", data)
}

pub fn lp(data: &[u8]) -> bool {
    program("m.lp", data)
}

pub fn cnf(data: &[u8]) -> bool {
    program("m.cnf", data)
}

pub fn opb(data: &[u8]) -> bool {
    program("m.opb", data)
}

pub fn knapsack(data: &[u8]) -> bool {
    program("m.kp", data)
}

/// `M` comes before the first form feed, and `q` after it.
pub fn matrix_market(data: &[u8]) -> bool {
    let mut parts = data.splitn(2, |&byte| byte == b'\x0c');
    let matrix = parts.next().unwrap_or_default();
    let usual = b"%%MatrixMarket matrix array real general\n2 1\n1\n-1\n";
    let q = scratch::file("q.mtx", parts.next().unwrap_or(usual));
    let lines = line_count(data).max(line_count(usual));
    however_saved("M.mtx", matrix, lines, |path| formats::read_lcp(path, &q)).is_some()
}

pub fn solution(data: &[u8]) -> bool {
    let mut builder = Program::builder(Sense::Minimize);
    for name in ["x", "x1", "a b", "café", "#", "=obj=", "x", ""] {
        builder.add_continuous(name, 1.0, 0.0, 1.0);
    }
    let program = builder.build().unwrap();
    let read = |path: &Path| formats::read_solution(&program, path);
    let Some(file) = however_saved("m.sol", data, line_count(data), read) else {
        return false;
    };
    let copy = scratch::path("copy.sol");
    formats::write_solution(&program, &file.values, 0.0, &copy).unwrap();
    assert_eq!(read(&copy).unwrap().values, file.values);
    true
}

fn program(name: &str, data: &[u8]) -> bool {
    /// A header alone may declare a million variables, which take long to write.
    const MOST_COPIED: usize = 1000;
    let read = |path: &Path| formats::read_program(path, None);
    let Some(program) = however_saved(name, data, line_count(data), read) else {
        return false;
    };
    if program.columns().len() <= MOST_COPIED {
        round_trip::assert_survives(&program);
    }
    true
}

fn however_saved<T: PartialEq + Debug>(
    name: &str,
    data: &[u8],
    lines: usize,
    read: impl Fn(&Path) -> Result<T>,
) -> Option<T> {
    let outcome = match read(&scratch::file(name, data)) {
        Ok(found) => Some(found),
        Err(Error::Input { line, cause, .. }) => {
            let is_gzip = data.starts_with(&[0x1f, 0x8b]);
            assert!(is_gzip || line.is_none_or(|line| (1..=lines).contains(&line)));
            assert!(cause.len() < 1000 && !cause.contains(char::is_control));
            None
        }
        Err(other) => panic!("not an error about the input: {other}"),
    };
    let is_plain = |text: &&str| !text.contains(['\r', '\0', '\u{feff}']);
    if let Some(text) = str::from_utf8(data).ok().filter(is_plain) {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(&scratch::file(name, wide)).ok(), outcome);
    }
    outcome
}

fn line_count(data: &[u8]) -> usize {
    1 + data.iter().filter(|byte| b"\r\n".contains(byte)).count()
}
