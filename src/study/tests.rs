//! The trace against what the answer says, and each switch against the default.

use super::*;
use crate::model::{Method, Options, OptionsBuilder, ProbeEnd, Program, Sense};

fn knapsack(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut builder = Program::builder(Sense::Maximize);
    let mut size = || f64::from(random.u32(1..100));
    let items: Vec<_> = (0..14).map(|_| builder.add_binary("", size())).collect();
    for _ in 0..2 {
        builder.add_row("", 0.0, 350.0, items.iter().map(|&item| (item, size())));
    }
    builder.build().unwrap()
}

fn traced(program: &Program, options: OptionsBuilder) -> (Solution, Log) {
    let trace = Trace::default();
    let options = options.trace(trace.clone()).build().unwrap();
    (crate::solve(program, &options).unwrap(), trace.log())
}

#[test]
fn every_switch_keeps_the_optimum_and_the_trace_agrees_with_it() {
    for seed in 0..6 {
        let program = knapsack(seed);
        let best = traced(&program, Options::builder()).0.objective.unwrap();
        let mut first_sweeps = Vec::new();
        for probes in [Probes::Concurrent, Probes::Single, Probes::None] {
            for weights in [Weights::Perron, Weights::Equal, Weights::Random] {
                let options = Options::builder().method(Method::Paper).threads(2);
                let (answer, log) = traced(&program, options.probes(probes).weights(weights));
                assert_eq!((answer.objective, answer.bound), (Some(best), Some(best)));
                assert!(
                    log.standings
                        .iter()
                        .all(|it| it.objective <= best && best <= it.bound)
                );
                assert_eq!(log.probes.len() as u64, answer.probes);
                for (number, probe) in log.probes.iter().enumerate() {
                    match probe.end {
                        Some((_, ProbeEnd::Answered)) => assert!(probe.k <= best),
                        Some((_, ProbeEnd::Refuted)) => assert!(probe.k > best),
                        _ => {}
                    }
                    let next = log
                        .probes
                        .get(number + 1)
                        .filter(|_| probes != Probes::Concurrent);
                    assert!(next.is_none_or(|next| probe.end.unwrap().0 <= next.start));
                }
                first_sweeps.push(log.sweeps[0].1.clone());
            }
        }
        assert_ne!(
            first_sweeps[0], first_sweeps[2],
            "random weights steer elsewhere"
        );
    }
}

#[test]
fn the_page_draws_each_probe_and_keeps_the_title_as_text() {
    let options = Options::builder().method(Method::Paper).threads(1);
    let (answer, log) = traced(&knapsack(1), options);
    let drawn = page(&log, &answer, "<script>&");
    assert!(drawn.contains("<h1>&lt;script>&amp;</h1>") && !drawn.contains("<script"));
    assert_eq!(drawn.matches("<title>k = ").count() as u64, answer.probes);
    assert_eq!(drawn.matches("<svg").count(), 2);
    assert!(!drawn.contains("NaN") && !drawn.contains("inf,"));

    let (answer, log) = traced(&crate::generate::pigeonhole(3).unwrap(), Options::builder());
    assert!(!page(&log, &answer, "").contains("NaN"));
    assert!(page(&Log::default(), &answer, "").contains("no search"));
}
