//! Benches of the LU factors, of re-solves and of whole solves.
//!
//!     cargo bench --bench solve
//!
//! Generated programs always run; public ones run when `PERRON_DATA` is set.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/common/set_cover.rs"]
mod set_cover;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use perron::internals::simplex::Solved;
use perron::{Method, Options, Program, formats, generate};

use set_cover::set_cover;

fn public(file: &'static str) -> Option<(&'static str, Program)> {
    Some((
        file,
        formats::read_program(&common::data(file)?, None).unwrap(),
    ))
}

fn simplex(criterion: &mut Criterion) {
    let files = ["netlib/25fv47.mps.gz", "netlib/stocfor2.mps.gz"];
    let generated = [("set cover", set_cover(500, 2000, 12))];
    for (name, program) in generated
        .into_iter()
        .chain(files.into_iter().filter_map(public))
    {
        let mut solved = Solved::new(&program).unwrap();
        let mut measure = |step: &str, run: fn(&mut Solved, usize) -> u64| {
            let mut turns = 0..;
            criterion.bench_function(&format!("{step}/{name}"), |bencher| {
                bencher.iter(|| run(&mut solved, turns.next().unwrap()));
            });
        };
        measure("lu factor", |solved, _| solved.factor() as u64);
        measure("lu column", |solved, turn| solved.solve_column(turn) as u64);
        measure("lu row", |solved, turn| solved.solve_row(turn) as u64);
        measure("re-solve", Solved::branch);
    }
}

fn whole_solves(criterion: &mut Criterion) {
    let mut measure = |label: &str, method: Method, (name, program): (&str, Program)| {
        let options = Options::builder()
            .method(method)
            .threads(1)
            .build()
            .unwrap();
        criterion.bench_function(&format!("{label}/{name}"), |bencher| {
            bencher.iter(|| perron::solve(&program, &options).unwrap());
        });
    };
    measure(
        "lp",
        Method::Auto,
        ("set cover", set_cover(500, 2000, 12).into_relaxation()),
    );
    measure("auto", Method::Auto, ("set cover", set_cover(200, 600, 10)));
    measure(
        "paper",
        Method::Paper,
        ("queens 8", generate::queens(8).unwrap()),
    );
    for (label, method, file) in [
        ("lp", Method::Auto, "netlib/25fv47.mps.gz"),
        ("auto", Method::Auto, "miplib3/lseu.mps.gz"),
        ("paper", Method::Paper, "miplib3/p0033.mps.gz"),
    ] {
        if let Some(case) = public(file) {
            measure(label, method, case);
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = simplex, whole_solves
}
criterion_main!(benches);
