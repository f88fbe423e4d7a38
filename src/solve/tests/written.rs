//! Reads and solves a model that a test has written out as text.

use crate::formats;
use crate::model::{Method, Options, Program, Solution, Status};

pub fn read(extension: &str, text: &str) -> Program {
    let suffix = format!(".{extension}");
    let file = tempfile::Builder::new().suffix(&suffix).tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    formats::read_program(file.path(), None).unwrap()
}

pub fn solve(program: &Program, method: Method) -> Solution {
    let options = Options::builder().method(method).threads(1);
    crate::solve(program, &options.build().unwrap()).unwrap()
}

/// `optimum` is `None` for an infeasible model. The paper's method runs where it can.
pub fn expect(extension: &str, text: &str, optimum: Option<f64>) {
    let program = read(extension, text);
    let fits_paper = crate::mip::paper::check_fits(&program).is_ok();
    let in_order = Options::builder().threads(2).deterministic(true);
    let mut answers = vec![
        solve(&program, Method::Auto),
        crate::solve(&program, &in_order.build().unwrap()).unwrap(),
    ];
    if fits_paper && program.cost.len() < 40 {
        answers.push(solve(&program, Method::Paper));
    }
    for found in answers {
        let status = optimum.map_or(Status::Infeasible, |_| Status::Optimal);
        assert_eq!(found.status, status, "{found:?}\n{text}");
        let error = found
            .objective
            .zip(optimum)
            .map(|(a, b)| (a / b - 1.0).abs());
        assert!(error.is_none_or(|error| error < 1e-9), "{found:?}\n{text}");
    }
}
