//! The live probes, their open nodes, and which worker holds what.
//!
//! A probe at `k` asks for a solution of value `k` or less. A solution cancels the
//! probes that it answers; a probe that runs out of nodes is refuted, which raises
//! the bound and cancels the probes that ask for more. The queue is plain
//! sequential code: the workers share it behind one lock, taken once a plunge.

mod memory;
mod placing;

use std::collections::BinaryHeap;

use super::Node;
use crate::model::{CancelToken, Control, Counter, Event, ProbeEnd, Probes};
use crate::search::SolutionStore;
use memory::basis_bytes;

/// How probes relate to trees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    /// Each probe searches a tree of its own, and `k` bisects the values between
    /// the bound and the best solution, or `worst` before there is one.
    TreeEach { worst: f64 },
    /// The probes divide one tree: a node belongs to the tightest probe that its
    /// bound does not cut off, so nothing is searched twice. The weakest probe, one
    /// step from the incumbent, is ordinary branch and bound.
    SharedTree,
}

#[derive(Debug)]
struct Probe {
    id: u64,
    k: f64,
    open: BinaryHeap<Node>,
    token: CancelToken,
    work: u64,
}

/// A worker's claim on a node and all that it branches into.
#[derive(Clone, Debug)]
pub(super) struct Lease {
    probe: u64,
    pub k: f64,
    /// The bound of the node taken.
    floor: f64,
    /// Whether the probe asks only for the least improvement on the incumbent.
    is_step: bool,
    /// Whether the probe is the weakest alive.
    pub is_weakest: bool,
    /// Cancelled when the nodes are no longer wanted.
    pub token: CancelToken,
}

pub(super) struct NodeQueue<'a> {
    layout: Layout,
    store: &'a SolutionStore<'a>,
    control: &'a Control,
    /// Tightest first.
    probes: Vec<Probe>,
    /// One slot a worker.
    leases: Vec<Option<Lease>>,
    /// The cutoff for which the probes were last put in order.
    cutoff: f64,
    /// Every `k` up to this has had its probe, though an unresolved region may hold the bound lower.
    refuted: f64,
    started: u64,
    basis_bytes: usize,
    turns_until_scan: usize,
    turns_until_division: usize,
    /// The share of the open nodes that the next tight probe takes.
    tight_share: f64,
    /// The work of the bisecting probes, less that of those one step from the incumbent.
    bisection_lead: i64,
    pub probing: Probes,
    pub fewest_to_divide: usize,
    /// How many workers have started.
    pub workers: usize,
    pub work: u64,
    /// The bytes that the open nodes may take.
    pub memory_limit: u64,
    /// Set when the search must end unfinished.
    pub is_halted: bool,
    most_open: usize,
}

impl<'a> NodeQueue<'a> {
    pub fn new(
        layout: Layout,
        store: &'a SolutionStore,
        workers: usize,
        control: &'a Control,
    ) -> Self {
        let mut queue = Self {
            layout,
            store,
            control,
            probes: Vec::new(),
            leases: vec![None; workers],
            cutoff: store.cutoff(),
            refuted: f64::NEG_INFINITY,
            started: 0,
            basis_bytes: 0,
            turns_until_scan: 0,
            turns_until_division: 0,
            tight_share: 0.25,
            bisection_lead: 0,
            probing: Probes::Concurrent,
            fewest_to_divide: usize::MAX,
            workers: 1,
            work: 0,
            memory_limit: u64::MAX,
            is_halted: false,
            most_open: 0,
        };
        if layout == Layout::SharedTree {
            queue.start(queue.cutoff, vec![Node::root(f64::NEG_INFINITY)]);
        }
        queue
    }

    /// Whether nothing is left to search, now or later.
    pub fn is_finished(&self) -> bool {
        self.store.is_settled() || (self.probes.is_empty() && self.next_point().is_none())
    }

    pub fn is_over(&self) -> bool {
        self.is_halted || self.is_finished()
    }

    /// Gives `worker` an open node, from a new probe if there is room for one.
    pub fn take(&mut self, worker: usize) -> Option<(Lease, Node)> {
        self.answer_probes();
        self.place_probe();
        let weakest = self.probes.len().checked_sub(1)?;
        let load = |&(_, probe): &(usize, &Probe)| match self.layout {
            Layout::TreeEach { .. } => self.holders(probe.id) as u64,
            Layout::SharedTree => probe.work,
        };
        let with_nodes = self.probes.iter().enumerate();
        let with_nodes = with_nodes.filter(|(_, probe)| !probe.open.is_empty());
        let (position, _) = with_nodes.min_by_key(load)?;
        let probe = &mut self.probes[position];
        let node = probe.open.pop()?;
        self.basis_bytes -= basis_bytes(&node);
        let lease = Lease {
            probe: probe.id,
            k: probe.k,
            floor: node.bound,
            is_step: probe.k >= self.cutoff,
            is_weakest: position == weakest,
            token: probe.token.clone(),
        };
        self.leases[worker] = Some(lease.clone());
        Some((lease, node))
    }

    /// Lets `thief` share the lease of `victim`, if `steal` gets one of its nodes.
    pub fn share(
        &mut self,
        thief: usize,
        victim: usize,
        steal: impl FnOnce() -> Option<Node>,
    ) -> Option<(Lease, Node)> {
        let live = |lease: &Lease| !lease.token.is_cancelled();
        let lease = self.leases[victim].clone().filter(live)?;
        let node = steal()?;
        self.control.add(Counter::StolenNodes, 1);
        self.leases[thief] = Some(lease.clone());
        Some((lease, node))
    }

    /// Ends the lease of `worker`, who did `work` and left `nodes` open.
    pub fn give_back(&mut self, worker: usize, nodes: impl Iterator<Item = Node>, work: u64) {
        let Some(lease) = self.leases[worker].take() else {
            return;
        };
        self.work += work;
        self.bisection_lead += if lease.is_step {
            -(work as i64)
        } else {
            work as i64
        };
        self.answer_probes();
        let own = self.probes.iter().position(|probe| probe.id == lease.probe);
        if let Some(position) = own {
            self.probes[position].work += work;
        }
        for node in nodes {
            let position = match self.layout {
                Layout::TreeEach { .. } => own,
                Layout::SharedTree => self.probes.iter().position(|probe| node.bound <= probe.k),
            };
            if let Some(position) = position {
                self.file(position, node);
            }
        }
        self.refute_probes();
        self.mind_memory();
        // A scan costs as much as there are nodes, so it is made that much rarer.
        self.turns_until_scan = self.turns_until_scan.saturating_sub(1);
        if self.turns_until_scan == 0 {
            self.publish_bound();
        }
    }

    /// Raises the store's bound to the least of any open node.
    pub fn publish_bound(&mut self) {
        let tightest = self.probes.iter().find(|probe| !probe.open.is_empty());
        let open = tightest.iter().flat_map(|probe| &probe.open);
        self.turns_until_scan = open.clone().count() / 64;
        if self.layout == Layout::SharedTree {
            let bound = open.fold(self.least_floor(), |least, node| least.min(node.bound));
            self.store.raise_bound(bound);
        } else {
            self.store.report();
        }
    }

    fn holders(&self, probe: u64) -> usize {
        let leases = self.leases.iter().flatten();
        leases.filter(|lease| lease.probe == probe).count()
    }

    fn least_floor(&self) -> f64 {
        let leases = self.leases.iter().flatten();
        leases.fold(f64::INFINITY, |least, lease| least.min(lease.floor))
    }

    fn start(&mut self, k: f64, nodes: Vec<Node>) {
        self.control.add(Counter::Probes, 1);
        self.store.record(Event::Started { k });
        self.started += 1;
        let probe = Probe {
            id: self.started,
            k,
            open: nodes.into(),
            token: CancelToken::new(),
            work: 0,
        };
        let position = self.probes.partition_point(|other| other.k < k);
        self.probes.insert(position, probe);
    }

    /// Ends the probes that the incumbent answers.
    fn answer_probes(&mut self) {
        let cutoff = self.store.cutoff();
        if cutoff >= self.cutoff {
            return;
        }
        self.cutoff = cutoff;
        let first = self.probes.partition_point(|probe| match self.layout {
            Layout::TreeEach { .. } => probe.k <= cutoff,
            Layout::SharedTree => probe.k < cutoff,
        });
        let answered = self.probes.split_off(first);
        // One of them found the solution; the others are cancelled by it.
        self.record_ends(answered.iter(), ProbeEnd::Answered);
        if self.layout != Layout::SharedTree {
            answered.iter().for_each(|probe| probe.token.cancel());
        } else if !answered.is_empty() {
            let nodes = answered.into_iter().flat_map(|probe| probe.open);
            self.start(cutoff, nodes.filter(|node| node.bound <= cutoff).collect());
            let open = self.probes.iter().flat_map(|probe| &probe.open);
            self.basis_bytes = open.map(basis_bytes).sum();
        }
    }

    /// Ends the weakest probe that has run out of nodes, and all tighter ones.
    pub fn refute_probes(&mut self) {
        let refuted = match self.layout {
            Layout::TreeEach { .. } => (self.probes.iter())
                .rposition(|probe| probe.open.is_empty() && self.holders(probe.id) == 0),
            Layout::SharedTree => {
                let (floor, idle) = (self.least_floor(), self.leases.iter().all(Option::is_none));
                let weakest = self.probes.len().saturating_sub(1);
                let probes = self.probes.iter().enumerate();
                let spent = probes.take_while(|&(position, probe)| {
                    probe.open.is_empty() && (idle || (position < weakest && probe.k < floor))
                });
                spent.count().checked_sub(1)
            }
        };
        let Some(position) = refuted else {
            return;
        };
        let (k, work) = (self.probes[position].k, self.probes[position].work);
        self.record_ends(self.probes[..=position].iter().rev(), ProbeEnd::Refuted);
        for probe in self.probes.drain(..=position) {
            if self.layout != Layout::SharedTree {
                probe.token.cancel();
            }
        }
        self.refuted = self.refuted.max(k);
        self.store.raise_bound(self.store.grid().above(k));
        // Aim for probes that each add about a quarter to the work done so far.
        let change = if 4 * work < self.work { 1.3 } else { 0.6 };
        self.tight_share = (self.tight_share * change).clamp(0.05, 0.6);
    }

    /// The first of `probes` came to this end, which cancels the others.
    fn record_ends<'b>(&self, probes: impl Iterator<Item = &'b Probe>, mut end: ProbeEnd) {
        for &Probe { k, .. } in probes {
            (self.control).add(
                Counter::CancelledProbes,
                u64::from(end == ProbeEnd::Cancelled),
            );
            self.store.record(Event::Ended { k, end });
            end = ProbeEnd::Cancelled;
        }
    }

    /// Ends the search, and the probes that are still alive.
    pub fn close(&mut self) {
        self.publish_bound();
        let end = match self.store.is_settled() {
            true => ProbeEnd::Cancelled,
            false => ProbeEnd::Unfinished,
        };
        (self.probes.iter())
            .for_each(|&Probe { k, .. }| self.store.record(Event::Ended { k, end }));
    }
}
