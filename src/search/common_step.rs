//! The step of which some numbers are all whole multiples, such as the cent of prices.
//!
//! Counted in it, an objective has an exact optimum, and a row of decimals becomes whole.

use crate::model::{LARGEST_EXACT, common_divisor, tolerance};

/// Past this, a rounding error in a scaled number is no longer small beside the step.
const LARGEST_SCALED: f64 = 1e12;
/// The most steps in 1, or in the least number if that is smaller.
const LARGEST_DENOMINATOR: f64 = 1e7;
/// Up to this many steps, the error of a sum of decimals is far below one step.
pub(crate) const LARGEST_DECIMAL: f64 = 1e11;

/// The largest number of which all these positive values are whole multiples, if
/// they are whole, or fractions with a small common denominator.
pub(crate) fn common_step(values: &[f64]) -> Option<f64> {
    let is_whole = |x: f64| (x - x.round()).abs() <= 4.0 * f64::EPSILON * x;
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let decimal = |start: f64| std::iter::successors(Some(start), |scale| Some(scale * 10.0));
    let scales = decimal(1.0).take(24);
    let mut scales = scales
        .take_while(|scale| scale * least.min(1.0) <= LARGEST_DENOMINATOR)
        .chain([1.0 / least, 5040.0, 5040.0 / least]);
    let fits = |scale: &f64| {
        values.iter().all(|value| match value * scale {
            x if value.fract() == 0.0 && scale.fract() == 0.0 => x <= LARGEST_EXACT,
            x => x <= LARGEST_SCALED && is_whole(x),
        })
    };
    let scale = scales.find(fits)?;
    let multiples = values.iter().map(|value| (value * scale).round() as u64);
    let divisor = multiples.fold(0, common_divisor);
    (divisor > 0).then(|| divisor as f64 / scale)
}

/// The most steps that the check admits within an upper `side`, for a row of decimals whose
/// terms have sizes that add up to `terms`. `None` if there are too many to count exactly.
pub(crate) fn steps_within(side: f64, step: f64, terms: f64) -> Option<f64> {
    let size = (side.abs() + terms) / step;
    let allowance = (tolerance::FEASIBILITY / step).min(tolerance::WIDEST_ROUNDING);
    let limit = side / step + allowance.max(tolerance::NOISE * size);
    (size <= LARGEST_DECIMAL).then_some(limit.floor())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_found_at_any_scale() {
        assert_eq!(common_step(&[6.0, 15.0]), Some(3.0));
        assert_eq!(common_step(&[0.25, 1.1]), Some(0.05));
        assert_eq!(common_step(&[100_000.01, 99_999_999.98]), Some(0.01));
        assert_eq!(common_step(&[0.01, 1e12]), Some(0.01));
        assert_eq!(common_step(&[2e-9, 6e-9]), Some(2e-9));
        assert_eq!(common_step(&[1e10 + 1.0, 1e10]), Some(1.0));
        assert_eq!(common_step(&[1.0, std::f64::consts::PI]), None);
    }
}
