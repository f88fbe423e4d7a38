//! The choice of a variable in a dense subtree, by pseudocosts; where there is none yet, by what
//! the first pivot on each side is sure to cost.

use super::model::Model;
use super::subtree::Subtree;
use crate::mip::domain::Bound;
use crate::mip::history::History;
use crate::model::tolerance;
use crate::search::Pseudocosts;

/// A mean follows about this many of the latest observations.
const MEMORY: f32 = 100.0;
/// Adding this and taking it away rounds a double to a whole number, with no call.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// A copy of the pseudo-costs of a model's columns, scaled, which no other thread touches.
#[derive(Debug)]
pub(super) struct Costs(Pseudocosts);

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub column: usize,
    /// The children have `x ≤ split` and `x ≥ split + 1`.
    pub split: f64,
    /// Down and up, as is the next: how far the variable moves.
    pub shifts: [f64; 2],
    /// The expected rise of the objective on the way to a solution.
    pub rises: [f64; 2],
    pub is_up_first: bool,
}

impl Costs {
    pub fn new(model: &Model, history: Option<&History>) -> Self {
        let costs = Pseudocosts::new(2 * model.columns.len(), MEMORY);
        if let Some(history) = history {
            for (own, side) in sides(model).enumerate() {
                let (cost, count) = history.costs.get(side);
                costs.set(own, cost / model.cost_scale, count.min(MEMORY.into()));
            }
        }
        Self(costs)
    }

    #[inline]
    pub fn record(&mut self, decision: Bound, shift: f64, gain: f64) {
        if shift > 0.0 {
            self.0
                .record(decision.side(), gain.max(0.0) / shift.max(1e-3));
        }
    }
}

/// The problem's sides behind those of the model.
fn sides(model: &Model) -> impl Iterator<Item = usize> {
    (model.columns.iter()).flat_map(|&j| [2 * j as usize, 2 * j as usize + 1])
}

impl Subtree {
    /// Tells `history` the pseudo-costs as they now stand.
    pub fn teach(&self, history: &History) {
        for (own, side) in sides(&self.model).enumerate() {
            let (cost, count) = self.costs.0.get(own);
            history.costs.set(side, cost * self.model.cost_scale, count);
        }
    }

    /// `None` when the vertex is whole.
    #[inline]
    pub(super) fn choose_branching(&mut self) -> Option<Choice> {
        let (model, tableau) = (&self.model, &self.tableau);
        let (mut best, mut best_score, mut total) = (None, f64::NEG_INFINITY, 0.0);
        self.scratch.work += 4 * tableau.basic.len() as u64;
        for (row, (&variable, &x)) in tableau.basic.iter().zip(&tableau.value).enumerate() {
            let (column, nearest) = (variable as usize, (x + ROUNDER) - ROUNDER);
            if !model.is_integer[column] || (x - nearest).abs() <= tolerance::INTEGRALITY {
                continue;
            }
            let split = nearest - f64::from(nearest > x);
            let shifts = [x - split, split + 1.0 - x];
            let mut gains = [0.0; 2];
            for (side, sign) in [(0, 1.0), (1, -1.0)] {
                let (mut cost, count) = self.costs.0.get(2 * column + 1 - side);
                if count == 0.0 {
                    cost = tableau.ratios(row, sign, model, &mut self.scratch).min(1e6);
                }
                gains[side] = cost * shifts[side];
            }
            self.scratch.work += 10;
            total += gains[0].min(gains[1]);
            let score = (gains[0] + 1e-9 * shifts[0]) * (gains[1] + 1e-9 * shifts[1]);
            if score > best_score {
                best_score = score;
                best = Some((column, split, shifts, gains));
            }
        }
        let (column, split, shifts, gains) = best?;
        let others = 0.5 * (total - gains[0].min(gains[1]));
        Some(Choice {
            column,
            split,
            shifts,
            rises: gains.map(|gain| gain + others),
            is_up_first: gains[1] <= gains[0],
        })
    }
}
