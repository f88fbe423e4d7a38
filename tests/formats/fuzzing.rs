//! The fuzz targets' checks, on seeded input and on each past finding.

use crate::fuzz;
use crate::samples::{CNF, JOOKEN, LP, MPS, OPB, PISINGER};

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
