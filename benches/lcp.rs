//! Benches of the Perron solver and of LCPs.
//!
//!     cargo bench --bench lcp                # criterion: the Perron vector, the sweep, Lemke
//!     cargo bench --bench lcp -- ratios      # the Perron solver against its yardsticks
//!     benches/siconos/run                    # dense LCPs against Siconos

#[path = "lcp/problems.rs"]
mod problems;
#[path = "lcp/ratios.rs"]
mod ratios;
#[path = "siconos/compare.rs"]
mod siconos;

use std::time::Duration;

use criterion::Criterion;
use perron::internals::lcp::Parts;
use perron::{Options, solve_lcp};

use problems::Dense;

fn parts(criterion: &mut Criterion) {
    let parts = Parts::new(1);
    let definite = |order| Dense::definite(order, 0.1, 0.0).lcp();

    let cases = [
        ("dense 1000", Dense::general(1000).lcp()),
        ("sparse 100000", problems::scattered(100_000, 10)),
    ];
    for (name, lcp) in cases {
        criterion.bench_function(&format!("perron vector/{name}"), |bencher| {
            bencher.iter(|| parts.perron_vector(&lcp))
        });
    }
    for (name, lcp) in [
        ("dense 100", definite(100)),
        ("obstacle 900", problems::obstacle(30)),
    ] {
        criterion.bench_function(&format!("sweep/{name}"), |bencher| {
            bencher.iter(|| parts.sweep(&lcp))
        });
    }
    let options = Options::builder().threads(1).build().unwrap();
    for (name, lcp) in [
        ("dense 500", definite(500)),
        ("obstacle 2500", problems::obstacle(50)),
    ] {
        criterion.bench_function(&format!("lemke/{name}"), |bencher| {
            bencher.iter(|| parts.lemke(&lcp).unwrap())
        });
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| solve_lcp(&lcp, &options).unwrap().values.unwrap());
        });
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["ratios"] => ratios::print(),
        ["siconos", driver] => siconos::print(driver),
        _ => {
            let mut criterion = Criterion::default()
                .sample_size(20)
                .warm_up_time(Duration::from_millis(500))
                .measurement_time(Duration::from_secs(2))
                .configure_from_args();
            parts(&mut criterion);
            criterion.final_summary();
        }
    }
}
