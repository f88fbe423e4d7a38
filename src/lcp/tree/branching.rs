//! Which pair to branch on, and which side to search first.

use crate::lcp::refutation::Zero;
use crate::lcp::relaxation::Vertex;
use crate::model::Method;
use crate::model::tolerance::PRIMAL;

/// A free pair that the vertex violates, if there is one, and its first side.
pub(super) fn choose(
    method: Method,
    vertex: &Vertex,
    fixed: &[Option<Zero>],
) -> Option<(usize, Zero)> {
    let mut violated =
        (0..fixed.len()).filter(|&pair| fixed[pair].is_none() && vertex.violation(pair) > PRIMAL);
    if method == Method::Paper {
        // In a 0-1 problem's LCP, `w_i = 0` fixes a variable at 1.
        return violated.next().map(|pair| (pair, Zero::W));
    }
    // The product is large only where both children must move far.
    let Vertex { u, w } = vertex;
    let pair = violated.max_by(|&a, &b| (u[a] * w[a]).total_cmp(&(u[b] * w[b])))?;
    Some((pair, if u[pair] < w[pair] { Zero::U } else { Zero::W }))
}
