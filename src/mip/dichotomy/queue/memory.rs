//! What the open nodes may take: which of them keep a basis, when the search turns depth
//! first, and when it gives up.

use super::{Layout, Node, NodeQueue};
use crate::model::Counter;

/// Open nodes keep their bases while these take less than this together...
const BASIS_ALLOWANCE: usize = 1 << 20;
/// ...plus this much for each open node.
const BASIS_ALLOWANCE_A_NODE: usize = 32;
/// What an open node takes, its basis aside: itself, its share of the links, and
/// room for its heap to grow.
const NODE_BYTES: usize = 168;
/// Past this share of the memory limit, the search goes depth first.
const CROWDED: f64 = 0.75;
/// It does so sooner where the rest would not hold this many new nodes from each worker's turn.
const NODES_A_TURN: usize = 128;
const OUT_OF_MEMORY: &str = "the search reached the memory limit";

impl NodeQueue<'_> {
    pub(super) fn file(&mut self, position: usize, mut node: Node) {
        let allowance = BASIS_ALLOWANCE + BASIS_ALLOWANCE_A_NODE * self.open_count();
        if self.is_crowded() {
            // Of equal ranks the deepest goes first, so each subtree is finished in turn.
            node.rank = f64::NEG_INFINITY;
        }
        if self.basis_bytes + basis_bytes(&node) > allowance {
            node.basis = None;
        }
        self.basis_bytes += basis_bytes(&node);
        self.probes[position].open.push(node);
    }

    fn bytes(&self) -> u64 {
        (NODE_BYTES * self.open_count() + self.basis_bytes) as u64
    }

    pub(super) fn is_crowded(&self) -> bool {
        let under_way = (NODE_BYTES * NODES_A_TURN * self.workers) as u64;
        self.bytes() as f64 > CROWDED * self.memory_limit as f64
            || self.bytes() + under_way > self.memory_limit
    }

    pub(super) fn mind_memory(&mut self) {
        let news = self.open_count().saturating_sub(self.most_open);
        self.most_open += news;
        self.control.add(Counter::MostOpenNodes, news as u64);
        if self.bytes() > self.memory_limit && !self.is_finished() {
            self.publish_bound();
            self.store
                .leave_unresolved(self.store.bound(), OUT_OF_MEMORY);
            self.is_halted = true;
        } else if self.is_crowded()
            && self.layout == Layout::SharedTree
            && let Some(mut weakest) = self.probes.pop()
        {
            // A tight probe leaves more nodes open than it closes.
            weakest
                .open
                .extend(self.probes.drain(..).flat_map(|probe| probe.open));
            self.probes.push(weakest);
        }
    }

    fn open_count(&self) -> usize {
        self.probes.iter().map(|probe| probe.open.len()).sum()
    }
}

pub(super) fn basis_bytes(node: &Node) -> usize {
    node.basis.as_ref().map_or(0, |basis| basis.bytes())
}
