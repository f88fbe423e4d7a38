//! Branch and bound over sites and zones, in turns that any number of threads can take.
//!
//! A thread takes the open node with the least bound and dives from it. Once open nodes fill
//! their memory, the deepest come first, which empties it again.

mod branching;
mod node;

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::lagrangian::Guide;
use super::model::Model;
use super::piecewise::{PiecewiseSimplex, State};
use crate::model::{Control, Counter};
use crate::search::Pseudocosts;
use node::Node;

const MOST_BYTES: usize = 96 << 20;
/// A dive goes on while its bound is within this share of the gap from the least bound.
const DIVE_SHARE: f64 = 0.5;

/// Who wants the plans, in the terms of the tree's model.
pub(super) trait Client {
    /// Only plans that cost less are wanted. It never rises.
    fn cutoff(&self) -> f64;
    /// After this, the cutoff is at most the plan's cost.
    fn offer(&self, plan: &[u32]);
}

#[derive(Default)]
struct Open {
    by_bound: BinaryHeap<Node>,
    overflow: Vec<Node>,
    bytes: usize,
    most_bytes: usize,
    /// The bounds of the nodes that threads are diving from.
    taken: Vec<f64>,
}

impl Open {
    fn push(&mut self, node: Node) {
        self.bytes += node.bytes();
        match self.bytes > self.most_bytes || !self.overflow.is_empty() {
            true => self.overflow.push(node),
            false => self.by_bound.push(node),
        }
    }

    fn take(&mut self, cutoff: f64) -> Option<Node> {
        loop {
            let node = self.overflow.pop().or_else(|| self.by_bound.pop())?;
            self.bytes -= node.bytes();
            if node.bound < cutoff {
                self.taken.push(node.bound);
                return Some(node);
            }
        }
    }

    fn bound(&self) -> f64 {
        let nodes = self.by_bound.peek().into_iter().chain(&self.overflow);
        let bounds = nodes
            .map(|node| node.bound)
            .chain(self.taken.iter().copied());
        bounds.fold(f64::INFINITY, f64::min)
    }
}

pub(super) struct Tree {
    /// A fractional plan that the first solve starts from.
    start: Vec<f64>,
    root: OnceLock<Arc<Guide>>,
    /// The ticks of a turn at which even a solve is broken off.
    patience: u64,
    is_overtaxed: AtomicBool,
    open: Mutex<Open>,
    /// Of the sites, then the zones.
    costs: Pseudocosts,
}

/// One thread's turn.
struct Diver<'a> {
    model: &'a Model,
    tree: &'a Tree,
    client: &'a dyn Client,
    control: &'a Control,
    lp: PiecewiseSimplex<'a>,
    saved: State,
}

impl Tree {
    pub fn new(model: &Model, start: Vec<f64>) -> Self {
        let mut open = Open {
            most_bytes: MOST_BYTES,
            ..Open::default()
        };
        open.push(Node::root(model));
        Self {
            start,
            patience: u64::MAX,
            is_overtaxed: AtomicBool::new(false),
            root: OnceLock::new(),
            open: Mutex::new(open),
            costs: Pseudocosts::new(2 * (model.site_count() + model.zone_count()), f32::INFINITY),
        }
    }

    pub fn with_patience(self, patience: u64) -> Self {
        Self { patience, ..self }
    }

    /// Keeps the open nodes to about `bytes`, if that is less than usual.
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.open.get_mut().most_bytes = bytes.min(MOST_BYTES as u64) as usize;
        self
    }

    /// No wanted plan costs less; infinite once none is left.
    pub fn bound(&self) -> f64 {
        self.open.lock().bound()
    }

    /// What the first solve said of the whole model.
    pub fn root(&self) -> Option<Arc<Guide>> {
        self.root.get().cloned()
    }

    /// Whether the root was too much for the simplex.
    pub fn is_overtaxed(&self) -> bool {
        self.is_overtaxed.load(Relaxed)
    }

    pub fn has_waiting_node(&self) -> bool {
        self.open.lock().bytes > 0
    }

    /// Solves the root, searches until about `budget` ticks are used, and returns those spent.
    pub fn advance(
        &self,
        model: &Model,
        client: &dyn Client,
        budget: u64,
        control: &Control,
    ) -> u64 {
        let mut diver = Diver {
            model,
            tree: self,
            client,
            control,
            lp: PiecewiseSimplex::new(model, &self.start),
            saved: State::default(),
        };
        diver.lp.work_limit = self.patience;
        let goes_on = |diver: &Diver| diver.lp.work < budget && !control.should_stop();
        while self.root.get().is_none() || goes_on(&diver) {
            let cutoff = client.cutoff();
            let Some(mut node) = self.open.lock().take(cutoff) else {
                break;
            };
            let first_bound = node.bound;
            if let Some(basis) = &node.basis {
                diver.lp.load(basis);
            }
            loop {
                control.add(Counter::Nodes, 1);
                let [next, other] = diver.visit(node);
                let (cutoff, mut open) = (client.cutoff(), self.open.lock());
                other.into_iter().for_each(|other| open.push(other));
                let least = open.by_bound.peek().map_or(cutoff, |node| node.bound);
                let is_near = |next: &Node| next.bound - least <= DIVE_SHARE * (cutoff - least);
                match next {
                    Some(next) if goes_on(&diver) && is_near(&next) => node = next,
                    _ => {
                        next.into_iter().for_each(|next| open.push(next));
                        let place = open.taken.iter().position(|&bound| bound == first_bound);
                        place.map(|place| open.taken.swap_remove(place));
                        break;
                    }
                }
            }
        }
        control.add(Counter::Iterations, diver.lp.pivots);
        diver.lp.work
    }
}
