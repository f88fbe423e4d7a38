//! When a new probe starts, and at which `k`.

use super::{Layout, Node, NodeQueue};
use crate::model::Probes;

/// Plain bisection goes on undisturbed for this much work.
const CHEAP_BISECTION: i64 = 1_000_000;

impl NodeQueue<'_> {
    pub(super) fn place_probe(&mut self) {
        let room = match self.probing {
            Probes::Concurrent => self.workers,
            Probes::Single => 1,
            Probes::None => 0,
        };
        let room = room + usize::from(self.layout == Layout::SharedTree);
        if self.probes.len() >= room || (self.is_crowded() && !self.probes.is_empty()) {
            return;
        }
        if self.layout == Layout::SharedTree {
            self.divide_weakest();
        } else if let Some(k) = self.next_point() {
            self.start(k, vec![Node::root(self.store.bound())]);
        }
    }

    /// The middle of the widest stretch of undecided values that no probe divides.
    /// Where every refutation is dear, halving would pay for one again and again,
    /// so a probe one step from the incumbent gets as much work as the others.
    pub(super) fn next_point(&self) -> Option<f64> {
        let Layout::TreeEach { worst } = self.layout else {
            return None;
        };
        let grid = self.store.grid();
        let last = self.store.cutoff().min(grid.round_down(worst));
        let first = self.store.bound().max(grid.above(self.refuted));
        let points = self.probes.iter().map(|probe| probe.k);
        if self.bisection_lead > CHEAP_BISECTION
            && self.probing == Probes::Concurrent
            && self.store.value() < f64::INFINITY
            && first <= last
            && points.clone().all(|k| k < last)
        {
            return Some(last);
        }
        let starts = std::iter::once(first).chain(points.clone().map(|k| grid.above(k)));
        let ends = points.map(|k| grid.below(k).min(grid.below(grid.round_up(k))));
        let stretches = starts
            .zip(ends.chain([last]))
            .filter(|(from, to)| from <= to);
        let (from, to) = stretches.max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))?;
        // Without a step, halving would never reach the end of a short stretch.
        let is_short = !grid.has_step() && grid.below(to) <= from;
        Some(if is_short {
            to
        } else {
            grid.round_down(0.5 * (from + to)).min(to)
        })
    }

    /// Once the tight probes have no node to offer, starts one on the open nodes
    /// with the least bounds.
    fn divide_weakest(&mut self) {
        let Some((weakest, tight)) = self.probes.split_last_mut() else {
            return;
        };
        let count = weakest.open.len();
        if count < self.fewest_to_divide || tight.iter().any(|probe| !probe.open.is_empty()) {
            return;
        }
        // After a failure, wait as long as the attempt took.
        if self.turns_until_division > 0 {
            self.turns_until_division -= 1;
            return;
        }
        let mut bounds: Vec<f64> = weakest.open.iter().map(|node| node.bound).collect();
        let rank = (self.tight_share * count as f64) as usize;
        let bound = *bounds.select_nth_unstable_by(rank, f64::total_cmp).1;
        let grid = self.store.grid();
        let k = grid.round_down(grid.round_up(bound)).max(bound);
        if grid.above(k) > weakest.k || !k.is_finite() {
            self.turns_until_division = count / 16;
            return;
        }
        let nodes = std::mem::take(&mut weakest.open).into_iter();
        let (taken, left): (Vec<_>, Vec<_>) = nodes.partition(|node| node.bound <= k);
        weakest.open = left.into();
        weakest.work = 0;
        self.start(k, taken);
    }
}
