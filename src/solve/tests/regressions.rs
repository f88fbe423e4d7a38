//! The models that a random test once got wrong, kept as files, so that a change to a generator
//! cannot lose them. `optima.csv` beside them gives each one's answer and the fault that it showed.

use std::path::Path;

use fastrand::Rng;

use super::differential::{random_options, solve};
use crate::model::{Options, Status};

#[test]
fn models_that_once_failed_get_their_optima() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models/regressions");
    let list = std::fs::read_to_string(folder.join("optima.csv")).unwrap();
    for line in list.lines().skip(1) {
        let [file, seed, optimum, _fault] = line.splitn(4, ',').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let program = crate::formats::read_program(folder.join(file), None).unwrap();
        let plain = Options::builder().threads(1).build().unwrap();
        let mut runs = vec![(0.0, crate::solve(&program, &plain).unwrap())];
        // The seed draws the options under which it failed.
        if let Ok(mut random) = seed.parse().map(Rng::with_seed) {
            let options = random_options(&program, &mut random);
            runs.push((options.gap, solve(&program, &options, &mut random).unwrap()));
        }
        for (gap, answer) in runs {
            let Ok(optimum) = optimum.parse::<f64>() else {
                assert_eq!(answer.status.to_string(), optimum, "{line}");
                continue;
            };
            assert_eq!(answer.status, Status::Optimal, "{line}");
            let [value, bound] = [answer.objective, answer.bound].map(Option::unwrap);
            let (sign, room) = (program.sense.sign(), 1e-6 * optimum.abs());
            let range = -room..=room + gap * value.abs();
            assert!(
                range.contains(&(sign * (value - optimum))),
                "{line}: {value}"
            );
            assert!(sign * (bound - optimum) <= room, "{line}: {bound}");
        }
    }
}
