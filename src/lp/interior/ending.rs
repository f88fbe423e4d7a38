//! When the interior-point method should end, and what it then believes.

use super::iterate::{Iterate, Quality, norm};
use super::standard::StandardForm;
use crate::model::tolerance;

const MOST_STEPS: usize = 400;

/// The method gives up after this many steps that did not lower its error by a tenth.
const PATIENCE: usize = 30;

/// Once it is near the optimum, it leaves the rest to the simplex after this many.
const PATIENCE_NEAR_THE_END: usize = 4;

/// A program is taken to have no solution once any would be this many times the point's size.
const DIVERGENCE: f64 = 1e4;

/// What the method believes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lp) enum Ending {
    Optimal,
    Infeasible,
    Unbounded,
    Stalled,
    Interrupted,
}

/// The relative distance from optimality.
fn error(form: &StandardForm, quality: &Quality) -> f64 {
    let [primal, dual] = [quality.primal_objective, quality.dual_objective];
    let products = quality.mu * (form.bounded + form.range.len()) as f64;
    let gap = (primal - dual).abs().max(products) / (1.0 + primal.abs().min(dual.abs()));
    norm(&[quality.primal_miss, quality.dual_miss, gap])
}

/// Follows one run.
#[derive(Clone)]
pub(super) struct Watch {
    /// The best of the points that are near the optimum.
    pub best: Option<Iterate>,
    least_error: f64,
    /// The least error, residual and mean product that counted as gains.
    marks: [f64; 3],
    steps: usize,
    idle_steps: usize,
    /// The last run acts on signs that are too weak for the first.
    is_last: bool,
}

impl Watch {
    pub fn new(is_last: bool) -> Self {
        Self {
            best: None,
            least_error: tolerance::NEARLY_INTERIOR,
            marks: [f64::INFINITY; 3],
            steps: 0,
            idle_steps: 0,
            is_last,
        }
    }

    /// Takes each point in turn. Returns `None` while the run should go on.
    pub fn judge(
        &mut self,
        form: &StandardForm,
        point: &Iterate,
        quality: &Quality,
    ) -> Option<Ending> {
        let error = error(form, quality);
        if error < self.least_error {
            (self.best, self.least_error) = (Some(point.clone()), error);
        }
        let is_over = !(tolerance::INTERIOR..f64::INFINITY).contains(&error)
            || self.has_stalled(error, quality);
        match self.best {
            Some(_) => is_over.then_some(Ending::Optimal),
            None if is_over => Some(Ending::Stalled),
            None => match divergence(form, point, quality)? {
                (ending, is_clear) if is_clear || self.is_last => Some(ending),
                _ => Some(Ending::Stalled),
            },
        }
    }

    /// Takes back the count of points that will be judged again.
    pub fn discount(&mut self, points: usize) {
        (self.steps, self.idle_steps) = (self.steps - points, self.idle_steps - points);
    }

    /// Near the end only the error counts. Before, it may well grow while the others shrink.
    fn has_stalled(&mut self, error: f64, quality: &Quality) -> bool {
        let now = [
            error,
            quality.primal_miss.max(quality.dual_miss),
            quality.mu,
        ];
        let (is_near, has_gained) = (self.best.is_some(), |k: usize| now[k] < 0.9 * self.marks[k]);
        if has_gained(0) || !is_near && (has_gained(1) || has_gained(2)) {
            (self.marks, self.idle_steps) = ([0, 1, 2].map(|k| self.marks[k].min(now[k])), 0);
        }
        (self.steps, self.idle_steps) = (self.steps + 1, self.idle_steps + 1);
        self.steps > MOST_STEPS
            || self.idle_steps
                > if is_near {
                    PATIENCE_NEAR_THE_END
                } else {
                    PATIENCE
                }
    }
}

/// Duals that grow without end tend to a Farkas ray, and values that do to a primal one. Returns
/// that ending, and whether its sign is clear.
fn divergence(form: &StandardForm, point: &Iterate, quality: &Quality) -> Option<(Ending, bool)> {
    let size = |values: &[f64]| 1.0 + values.iter().map(|it| it.abs()).sum::<f64>();
    let costs = DIVERGENCE * (norm(&form.cost) + quality.dual_miss);
    if quality.dual_objective > costs && quality.dual_objective > costs * size(point.x(form)) {
        return Some((Ending::Infeasible, true));
    }
    // Where rounding stops that growth, the products vanish though the rows are still missed.
    let gap = quality.dual_objective - quality.primal_objective;
    let is_spent = gap > 1.0 && quality.mu * (form.bounded as f64) < tolerance::ROUNDING * gap;
    if is_spent && quality.primal_miss > DIVERGENCE * quality.dual_miss.max(tolerance::INTERIOR) {
        return Some((Ending::Infeasible, false));
    }
    let sides = DIVERGENCE * (norm(&form.side) + quality.primal_miss);
    let of_boxes = || {
        form.cost
            .iter()
            .zip(&form.range)
            .map(|(c, u)| (-c).max(0.0) * u)
            .sum::<f64>()
    };
    let gain = -quality.primal_objective;
    let is_ray = gain > sides && gain - of_boxes() > sides * size(&point.duals);
    is_ray.then_some((
        Ending::Unbounded,
        quality.primal_miss < tolerance::NEARLY_INTERIOR,
    ))
}
