//! A random duration or factor: a mean, and a shape that the mean scales.

use std::sync::Arc;

use fastrand::Rng;

/// The quantiles that stand for a Weibull distribution.
const QUANTILES: usize = 4096;

#[derive(Clone, Debug)]
enum Shape {
    Fixed,
    Exponential,
    /// Equally likely, with a mean of 1.
    Values(Arc<[f64]>),
}

#[derive(Clone, Debug)]
pub(in crate::ems) struct Spread {
    pub mean: f64,
    shape: Shape,
}

impl Spread {
    /// `shape` is a coefficient of variation, or several equally likely values.
    pub fn new(mean: f64, shape: &[f64]) -> Self {
        let shape = match *shape {
            _ if mean == 0.0 => Shape::Fixed,
            [0.0] => Shape::Fixed,
            [1.0] => Shape::Exponential,
            [variation] => Shape::Values(weibull(variation).into()),
            _ => Shape::Values(over_mean(shape.to_vec()).into()),
        };
        Self { mean, shape }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self.shape, Shape::Fixed)
    }

    #[inline]
    pub fn draw(&self, random: &mut Rng) -> f64 {
        self.mean
            * match &self.shape {
                Shape::Fixed => 1.0,
                Shape::Exponential => -(1.0 - random.f64()).ln(),
                Shape::Values(values) => values[random.usize(..values.len())],
            }
    }
}

fn over_mean(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|it| *it /= mean);
    values
}

/// A Weibull variable is a power of an exponential one. Bisection finds the power.
fn weibull(variation: f64) -> Vec<f64> {
    let exponential = (0..QUANTILES).map(|it| -((it as f64 + 0.5) / QUANTILES as f64).ln());
    let raised = |power: f64| over_mean(exponential.clone().map(|it| it.powf(power)).collect());
    let (mut low, mut high) = (0.0, 8.0);
    for _ in 0..24 {
        let middle = f64::midpoint(low, high);
        let squares: f64 = raised(middle).iter().map(|it| (it - 1.0).powi(2)).sum();
        *(if squares / QUANTILES as f64 > variation.powi(2) {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    raised(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_mean_and_the_variation_asked_for() {
        let mut random = Rng::with_seed(1);
        let shapes: [(&[f64], f64); 5] = [
            (&[0.0], 0.0),
            (&[0.43], 0.43),
            (&[1.0], 1.0),
            (&[1.5], 1.5),
            (&[10.0, 30.0], 0.5),
        ];
        for (shape, variation) in shapes {
            let spread = Spread::new(12.0, shape);
            let draws: Vec<_> = (0..200_000)
                .map(|_| spread.draw(&mut random) / 12.0)
                .collect();
            let mean = |of: fn(&f64) -> f64| draws.iter().map(of).sum::<f64>() / draws.len() as f64;
            assert!((mean(|it| *it) - 1.0).abs() < 0.01);
            assert!((mean(|it| (it - 1.0).powi(2)).sqrt() - variation).abs() < 0.03);
        }
    }
}
