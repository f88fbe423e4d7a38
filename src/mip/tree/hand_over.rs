//! Hands a node with a small relaxation to the [dense](crate::mip::dense) search, and
//! takes back what that leaves open.

use std::sync::atomic::Ordering::Relaxed;

use super::Worker;
use crate::mip::dense::{Leftover, Subtree};
use crate::mip::dichotomy::{Node, Turn};
use crate::model::{BasisStatus, Phase, Technique};

/// The entries of the largest tableau.
pub(super) const LARGEST: usize = 20_000;
/// The general tree has the first nodes, to measure the pseudo-costs.
const GENERAL_NODES: u64 = 20;
/// A subtree gets a twentieth of the tree's work so far, within these limits.
const LEAST_WORK: u64 = 100_000;
const MOST_WORK: u64 = 10_000_000;

impl Worker<'_> {
    /// Searches below `node`, whose vertex the simplex holds. Returns the nodes left open,
    /// or `None` if it is not for the dense search.
    pub(super) fn search_densely(&mut self, node: &Node, turn: &Turn) -> Option<Vec<Node>> {
        let context = self.context;
        if self.nodes < GENERAL_NODES || !context.config.use_dense || self.is_symmetric {
            return None;
        }
        let count = context.problem.column_count();
        let free = (0..count).filter(|&j| !self.domain.is_fixed(j)).count();
        if free > self.widest_dense {
            return None;
        }
        let call = turn.control.call(Technique::DenseSubtrees)?;
        let _timer = turn.control.detailed_timer(Phase::DenseSubtrees);
        let sums = &self.lp.simplex.statuses()[count..];
        let is_wanted = |i: usize| i < context.problem.row_count() || sums[i] != BasisStatus::Basic;
        let (rows, history) = (&self.lp.rows, Some(&context.history));
        self.other_work += 2 * rows.rows.entry_count() as u64;
        let Some(mut subtree) = Subtree::within(rows, &self.domain, is_wanted, history, LARGEST)
        else {
            // A smaller node may do; the limit creeps up again with each success.
            self.widest_dense = free - 1 - free / 20;
            return None;
        };
        self.widest_dense += 1 + free / 50;
        let budget = (context.tree_work.load(Relaxed) / 20).clamp(LEAST_WORK, MOST_WORK);
        let budget = budget.min(context.config.work_limit / 4);
        let offer = &mut |values: &[f64]| {
            self.view(&turn.control).submit(values);
        };
        let leftovers = subtree.search(budget, context.store, offer, &turn.control);
        self.other_work += subtree.work();
        subtree.teach(&context.history);
        if leftovers.iter().any(|left| left.decisions.is_empty()) {
            return None;
        }
        call.found(leftovers.is_empty().into());
        let nodes = attach(node, leftovers);
        if let Some(debug_solution) = context.config.debug_solution.as_ref()
            && debug_solution.obeys_all(node.path_bounds())
        {
            let holder = nodes
                .iter()
                .find(|it| debug_solution.obeys_all(it.path_bounds()));
            let bound = holder.map_or(f64::INFINITY, |node| node.bound);
            debug_solution.check_bound(bound, context.store, "a dense subtree");
        }
        Some(nodes)
    }
}

/// Makes nodes of the regions below `root`, which share the links that they have in common.
fn attach(root: &Node, leftovers: Vec<Leftover>) -> Vec<Node> {
    let mut line: Vec<Node> = Vec::new();
    let node = |leftover: Leftover| {
        let (&last, earlier) = leftover.decisions.split_last()?;
        let is_shared = |(node, decision): &(&Node, _)| {
            node.links().next().map(|link| &link.bound) == Some(*decision)
        };
        let shared = line.iter().zip(earlier).take_while(is_shared).count();
        line.truncate(shared);
        for &decision in &earlier[shared..] {
            line.push(line.last().unwrap_or(root).child(decision, 0.0));
        }
        let mut node = line.last().unwrap_or(root).child(last, leftover.estimate);
        node.bound = node.bound.max(leftover.bound);
        Some(node)
    };
    leftovers.into_iter().filter_map(node).collect()
}
