//! Chooses the variable whose two branches raise the shortfall most: by trying them
//! at first, and by their history once there is enough.

use super::relaxation::Relaxation;
use crate::graph::Literal;
use crate::model::{Control, tolerance};
use crate::sat::Solver;
use crate::search::Pseudocosts;

/// A literal's history is trusted after this many gains.
const RELIABLE: f64 = 4.0;
/// Trying ends after this many variables in a row bring nothing better.
const PATIENCE: usize = 6;

/// By literal.
pub(super) struct History(Pseudocosts);

/// A decision, and where the relaxation stood before it.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub literal: Literal,
    distance: f64,
    shortfall: f64,
}

impl Branch {
    fn new(literal: Literal, relaxation: &Relaxation) -> Self {
        Self {
            literal,
            distance: 1.0 - literal.at(&relaxation.point),
            shortfall: relaxation.shortfall(),
        }
    }

    pub fn sibling(self) -> Self {
        Self {
            literal: !self.literal,
            distance: 1.0 - self.distance,
            ..self
        }
    }
}

impl History {
    pub fn new(variable_count: usize) -> Self {
        Self(Pseudocosts::new(2 * variable_count, f32::INFINITY))
    }

    /// Notes the shortfall that `branch` led to, and gives its gain.
    pub fn record(&mut self, branch: Branch, shortfall: f64) -> f64 {
        let gain = (shortfall - branch.shortfall).max(0.0);
        self.0
            .record(branch.literal.index(), gain / branch.distance);
        gain
    }

    fn expected(&self, branch: Branch) -> f64 {
        branch.distance * self.0.estimate(branch.literal.index())
    }

    /// The side of the best fractional variable that is likelier to be refuted.
    pub fn choose(
        &mut self,
        relaxation: &mut Relaxation,
        solver: &Solver,
        control: &Control,
    ) -> Option<Branch> {
        let is_fractional = |&&variable: &&usize| {
            (relaxation.point[variable] - 0.5).abs() < 0.5 - tolerance::INTEGRALITY
                && solver.value(variable).is_none()
        };
        let candidates = (relaxation.variables().iter().filter(is_fractional))
            .map(|&variable| Branch::new(Literal::new(variable, true), relaxation));
        let activity = |up: &Branch| {
            (1.0 + solver.activity(up.literal.variable())) * up.distance * (1.0 - up.distance)
        };
        if relaxation.goal.is_none() {
            return candidates.max_by(|a, b| activity(a).total_cmp(&activity(b)));
        }
        let mut ranked: Vec<_> = candidates
            .map(|up| scored(up, [up, up.sibling()].map(|it| self.expected(it))))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let (mut best, mut idle) = (None::<(f64, Branch)>, 0);
        for (mut score, mut branch) in ranked {
            let sides = [branch, branch.sibling()];
            if sides
                .iter()
                .any(|it| self.0.get(it.literal.index()).1 < RELIABLE)
            {
                let mut gains = [0.0; 2];
                for (side, gain) in sides.into_iter().zip(&mut gains) {
                    let Some(shortfall) = relaxation.try_literal(side.literal, control) else {
                        return Some(side);
                    };
                    *gain = self.record(side, shortfall);
                }
                (score, branch) = scored(branch, gains);
            }
            idle += 1;
            if best.is_none_or(|(record, _)| score > record) {
                (best, idle) = (Some((score, branch)), 0);
            } else if idle >= PATIENCE {
                break;
            }
        }
        best.map(|(_, branch)| branch)
    }
}

/// The product of the gains of `branch` and its sibling, and the side with the greater.
fn scored(branch: Branch, [own, other]: [f64; 2]) -> (f64, Branch) {
    let least = -1e-6 * branch.shortfall.min(-1.0);
    let side = if own >= other {
        branch
    } else {
        branch.sibling()
    };
    (own.max(least) * other.max(least), side)
}
