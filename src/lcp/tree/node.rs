//! A branch of the tree, and how refutations climb towards the root.
//!
//! A refutation names the pairs whose fixing it needs. If a node's own pair is not
//! among them, the same proof closes its parent, and the sibling is never searched.
//! Otherwise the proofs of two siblings together close the parent. The problem is
//! infeasible exactly when the root is closed, so a branch that was lost to a limit
//! or to numerical trouble can never be mistaken for an empty one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::lcp::refutation::Zero;

#[derive(Default)]
pub(super) struct Node {
    /// `None` at the root.
    origin: Option<Origin>,
    closed: AtomicBool,
    /// The pairs needed by the child that was refuted first.
    waiting: Mutex<Option<Vec<u32>>>,
}

struct Origin {
    parent: Arc<Node>,
    pair: u32,
    zero: Zero,
}

impl Node {
    pub fn child(self: &Arc<Self>, pair: usize, zero: Zero) -> Arc<Self> {
        Arc::new(Self {
            origin: Some(Origin {
                parent: Arc::clone(self),
                pair: pair as u32,
                zero,
            }),
            closed: AtomicBool::new(false),
            waiting: Mutex::new(None),
        })
    }

    pub fn is_root(&self) -> bool {
        self.origin.is_none()
    }

    /// Writes the fixings from the root to here; false if a node on the way is closed.
    pub fn trace(&self, fixed: &mut [Option<Zero>]) -> bool {
        fixed.fill(None);
        let mut node = self;
        while let Some(origin) = &node.origin {
            fixed[origin.pair as usize] = Some(origin.zero);
            node = &origin.parent;
            if node.closed.load(Relaxed) {
                return false;
            }
        }
        true
    }

    /// Closes this node by a proof that needs these pairs, rising, and every
    /// ancestor that follows from it. True if that reaches the root.
    pub fn close(&self, mut needed: Vec<u32>) -> bool {
        let mut node = self;
        // Two threads may close one node; only the first speaks to the parent.
        while !node.closed.swap(true, Relaxed) {
            let Some(origin) = &node.origin else {
                return true;
            };
            if let Ok(place) = needed.binary_search(&origin.pair) {
                needed.remove(place);
                let mut waiting = origin.parent.waiting.lock();
                let Some(sibling) = waiting.take() else {
                    *waiting = Some(needed);
                    return false;
                };
                needed.extend(sibling);
                needed.sort_unstable();
                needed.dedup();
            }
            node = &origin.parent;
        }
        false
    }
}

impl Drop for Node {
    /// Frees ancestors in a loop: a path can be longer than the stack is deep.
    fn drop(&mut self) {
        let mut origin = self.origin.take();
        while let Some(mut parent) = origin.and_then(|origin| Arc::into_inner(origin.parent)) {
            origin = parent.origin.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_closes_only_when_both_sides_are_refuted() {
        let root = Arc::new(Node::default());
        let (left, right) = (root.child(0, Zero::U), root.child(0, Zero::W));
        let (deep, skipped) = (left.child(1, Zero::U), left.child(1, Zero::W));
        assert!(skipped.trace(&mut [None; 2]));
        assert!(!deep.close(vec![0]));
        assert!(!skipped.trace(&mut [None; 2]));
        assert!(
            !skipped.close(vec![0]),
            "one side refuted twice is not both sides"
        );
        assert!(right.close(vec![0]));
    }

    #[test]
    fn a_long_path_is_freed_without_recursion() {
        let root = Arc::new(Node::default());
        drop((0..300_000).fold(Arc::clone(&root), |node, pair| node.child(pair, Zero::U)));
        assert_eq!(Arc::strong_count(&root), 1);
    }
}
