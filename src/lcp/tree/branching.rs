//! Which pair to branch on, and which side to search first.

use crate::lcp::refutation::Zero;
use crate::lcp::relaxation::Vertex;
use crate::model::Method;
use crate::model::tolerance::PRIMAL;

pub(super) struct Brancher {
    method: Method,
    activity: Vec<f64>,
    bump: f64,
}

impl Brancher {
    pub fn new(method: Method, order: usize) -> Self {
        Self {
            method,
            activity: vec![1.0; order],
            bump: 1.0,
        }
    }

    pub fn note_refutation(&mut self, needed: &[u32]) {
        for &pair in needed {
            self.activity[pair as usize] += self.bump;
        }
    }

    /// A free pair that the vertex violates, if there is one.
    pub fn choose(&self, vertex: &Vertex, fixed: &[Option<Zero>]) -> Option<(usize, Zero)> {
        let mut violated = (0..fixed.len())
            .filter(|&pair| fixed[pair].is_none() && vertex.violation(pair) > PRIMAL);
        if self.method == Method::Paper {
            // In a 0-1 problem's LCP, `w_i = 0` fixes a variable at 1.
            return violated.next().map(|pair| (pair, Zero::W));
        }
        let score = |pair: usize| vertex.u[pair] * vertex.w[pair] * self.activity[pair];
        let pair = violated.max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        let nearer = if vertex.u[pair] < vertex.w[pair] {
            Zero::U
        } else {
            Zero::W
        };
        Some((pair, nearer))
    }
}
