//! The checker accepts honest rounding and nothing else.

use perron::verify::{check, check_lcp, check_objective};
use perron::{Lcp, Program, Sense};

const INFINITY: f64 = f64::INFINITY;

/// Checks one row; each term is a coefficient, a value, and whether it is an integer's.
fn row(terms: &[(f64, f64, bool)], lower: f64, upper: f64) -> Result<f64, String> {
    let mut builder = Program::builder(Sense::Minimize);
    for &(_, _, integer) in terms {
        match integer {
            true => builder.add_integer("z", 1.0, -INFINITY, INFINITY),
            false => builder.add_continuous("x", 1.0, -INFINITY, INFINITY),
        };
    }
    builder.add_row(
        "r",
        lower,
        upper,
        terms.iter().map(|term| term.0).enumerate(),
    );
    let values: Vec<_> = terms.iter().map(|term| term.1).collect();
    check(&builder.build().unwrap(), &values).map_err(|violation| violation.to_string())
}

#[test]
fn decimals_hold_within_the_tolerance() {
    assert_eq!(
        row(&[(0.1, 1.0, true), (0.2, 1.0, true)], 0.3, 0.3),
        Ok(2.0)
    );
    assert!(row(&[(1.0, 1.000_000_5, false)], 1.0, 1.0).is_ok());
    assert!(row(&[(1.0, 1.000_002, false)], 1.0, 1.0).is_err());
    assert!(row(&[(1.0, 1e6 + 0.5, false)], 1e6, 1e6).is_ok());
    assert!(row(&[(1.0, 3.0, true)], 0.0, 2.999_999_9).is_ok());
}

#[test]
fn a_big_m_earns_no_tolerance() {
    let gate = |x, z| row(&[(1.0, x, false), (-1e9, z, true)], -INFINITY, 0.0);
    assert_eq!(
        gate(100.0, 1e-7).unwrap_err(),
        "row `r` sums to 100, above its upper side 0"
    );
    assert!(gate(100.0, 1.0 - 1e-7).is_ok());
    let shifted = |x| row(&[(1.0, x, false), (1e9, 1.0, true)], -INFINITY, 1e9 + 5.0);
    assert!(shifted(5.000_001).is_ok() && shifted(5.001).is_err());
}

#[test]
fn whole_rows_agree_with_integer_arithmetic() {
    let mut random = fastrand::Rng::with_seed(21);
    for _ in 0..3_000 {
        let limit = 1i64 << random.u32(1..53);
        let mut terms: Vec<_> = (0..4)
            .map(|_| (random.i64(-limit..limit), random.i64(-900..900)))
            .collect();
        // Large terms that cancel leave a sum that a double can state as a side.
        terms.extend([(-terms[0].0, terms[0].1), (-terms[1].0, terms[1].1)]);
        let sum: i128 = terms
            .iter()
            .map(|&(a, x)| i128::from(a) * i128::from(x))
            .sum();
        let side = (sum + random.i128(-1..=1)) as f64;
        let terms: Vec<_> = terms
            .iter()
            .map(|&(a, x)| (a as f64, x as f64, true))
            .collect();
        assert_eq!(row(&terms, side, INFINITY).is_ok(), sum >= side as i128);
        assert_eq!(row(&terms, side, side).is_ok(), sum == side as i128);
    }
}

#[test]
fn values_must_be_finite_whole_and_within_bounds() {
    let mut builder = Program::builder(Sense::Maximize);
    builder.set_offset(10.0);
    builder.add_integer("z", 3.0, 0.5, 1e7);
    let program = builder.build().unwrap();
    assert_eq!(check(&program, &[1.999_999_9]), Ok(16.0));
    for (values, cause) in [
        (&[1.5][..], "not a whole number"),
        (&[0.0], "below its lower bound 0.5"),
        (&[1e7 + 1.0], "above its upper bound"),
        (&[f64::NAN], "not a finite number"),
        (&[], "0 values for 1 variables"),
    ] {
        assert!(
            check(&program, values)
                .unwrap_err()
                .to_string()
                .contains(cause),
            "{cause}"
        );
    }
    assert!(row(&[(1e300, 1e300, false), (-1e300, 1e300, false)], 0.0, 0.0).is_err());
    assert!(row(&[(1e300, -1e300, false)], 0.0, INFINITY).is_err());
}

#[test]
fn a_stated_objective_may_be_rounded_but_not_wrong() {
    assert!(check_objective(19686.0, 19_685.999_975_5).is_ok());
    assert!(check_objective(1e10, 1e10 + 1.0).is_err());
    assert!(check_objective(2.5, 2.51).is_err());
}

#[test]
fn an_lcp_needs_signs_and_complementarity() {
    let lcp = Lcp::dense(vec![2.0, 1.0, 1.0, 2.0], vec![-1.0, 1.0]).unwrap();
    assert_eq!(check_lcp(&lcp, &[0.5, 0.0]), Ok(()));
    for wrong in [
        &[0.0, 0.0][..],
        &[1.0, 0.0],
        &[1.0, -1.0],
        &[f64::NAN, 0.0],
        &[0.5],
    ] {
        assert!(check_lcp(&lcp, wrong).is_err(), "{wrong:?}");
    }
    // This one has no solution, and a large point must not pass for one.
    let lcp = Lcp::dense(vec![1.0, -1.0, -1.0, 1.0], vec![-1e-3, -1e-3]).unwrap();
    assert!(check_lcp(&lcp, &[1e8, 1e8]).is_err());
}
