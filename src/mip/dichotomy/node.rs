//! Open nodes, kept small: a node is the last link of a chain of bound changes
//! that it shares with its relatives, and a few numbers.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::mip::domain::Bound;
use crate::model::BasisStatus;

/// One branching decision, and those before it.
#[derive(Debug)]
pub(crate) struct Link {
    pub bound: Bound,
    pub parent: Path,
}

/// The decisions that lead to a node, last first. The root has none.
pub(crate) type Path = Option<Arc<Link>>;

impl Drop for Link {
    /// Unlinks in a loop, since a deep chain would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut link) = next.and_then(Arc::into_inner) {
            next = link.parent.take();
        }
    }
}

/// A simplex basis at two bits a variable.
#[derive(Clone, Debug)]
pub(crate) struct PackedBasis(Box<[u8]>);

impl PackedBasis {
    pub fn pack(statuses: &[BasisStatus]) -> Self {
        let byte = |four: &[BasisStatus]| four.iter().rfold(0, |byte, &s| byte << 2 | s as u8);
        Self(statuses.chunks(4).map(byte).collect())
    }

    /// Variables past the last that was packed are basic.
    pub fn unpack(&self, count: usize, statuses: &mut Vec<BasisStatus>) {
        use BasisStatus::{AtLower, AtUpper, Basic, Free};
        let status = |k: usize| usize::from(self.0.get(k / 4).unwrap_or(&0) >> (k % 4 * 2) & 3);
        statuses.clear();
        statuses.extend((0..count).map(|k| [Basic, AtLower, AtUpper, Free][status(k)]));
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }
}

/// A region that is still to be searched.
#[derive(Debug)]
pub(crate) struct Node {
    pub path: Path,
    /// No solution in the region is below this.
    pub bound: f64,
    /// Of the nodes of a probe, the one with the least rank is taken first.
    pub rank: f64,
    pub depth: u32,
    /// How far the last decision moved its variable from the parent's vertex; zero
    /// when the objective's change would teach nothing.
    pub shift: f32,
    /// The parent's last basis, where memory allows.
    pub basis: Option<PackedBasis>,
}

impl Node {
    pub fn root(bound: f64) -> Self {
        Self {
            path: None,
            bound,
            rank: 0.0,
            depth: 0,
            shift: 0.0,
            basis: None,
        }
    }

    /// The part of this node where `decision` holds.
    pub fn child(&self, decision: Bound, rank: f64) -> Self {
        let link = Link {
            bound: decision,
            parent: self.path.clone(),
        };
        Self {
            path: Some(Arc::new(link)),
            rank,
            depth: self.depth + 1,
            ..Self::root(self.bound)
        }
    }

    /// The links from this node up to the root.
    pub fn links(&self) -> impl Iterator<Item = &Arc<Link>> {
        std::iter::successors(self.path.as_ref(), |link| link.parent.as_ref())
    }

    /// The bounds on its path, the last first.
    pub fn path_bounds(&self) -> impl Iterator<Item = Bound> {
        self.links().map(|link| link.bound)
    }
}

/// The greatest node is the one to take next: least rank, then deepest.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.rank.total_cmp(&self.rank)).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_open_node_with_its_share_of_links_is_under_200_bytes() {
        let link = size_of::<Link>() + 2 * size_of::<usize>();
        assert!(size_of::<Node>() + 3 * link < 200);
    }

    #[test]
    fn a_deep_chain_drops_without_recursion() {
        let mut node = Node::root(0.0);
        for _ in 0..200_000 {
            node = node.child(Bound::at_most(0, 0.0), 0.0);
        }
        assert_eq!(node.links().count(), 200_000);
    }

    #[test]
    fn a_packed_basis_reads_back() {
        use BasisStatus::{AtLower, AtUpper, Basic, Free};
        let statuses = [Free, Basic, AtUpper, AtLower, AtUpper, Free];
        let mut unpacked = Vec::new();
        PackedBasis::pack(&statuses).unpack(6, &mut unpacked);
        assert_eq!(unpacked, statuses);
    }
}
