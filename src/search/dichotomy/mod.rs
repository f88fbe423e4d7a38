//! The concurrent dichotomy and its workers: the skeleton of both methods.
//!
//! A worker takes a node from a probe on the [`board`], and plunges from it on a
//! deque of its own, from whose cold end idle workers steal. What a node means is
//! up to the method's [`Explorer`].

mod board;
mod node;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crossbeam::deque::{Stealer, Worker};
use parking_lot::{Condvar, Mutex};

pub(super) use board::Layout;
use board::{Board, Lease};
pub(super) use node::{Bound, Link, Node, PackedBasis};

use super::{Ledger, Plan};
use crate::model::{CancelToken, Control};

/// How long an idle worker sleeps before it tries to steal again.
const IDLE_WAIT: Duration = Duration::from_micros(300);

/// A method's way of searching nodes. Each worker has one.
pub(super) trait Explorer: Send + Sized {
    /// Searches the turn's nodes for a while, and returns the work done. A node
    /// that is neither refuted nor branched must be pushed back.
    fn explore(&mut self, turn: &mut Turn) -> u64;

    /// An explorer for one more worker.
    fn fork(&mut self) -> Self;
}

/// One worker's spell on one probe.
pub(super) struct Turn<'a> {
    /// The probe asks for a solution of this value or less.
    pub k: f64,
    /// Whether no live probe asks for less.
    pub is_weakest: bool,
    /// Stops when the probe is cancelled or the search ends.
    pub control: Control,
    first: Option<Node>,
    deque: &'a Worker<Node>,
    parked: Vec<Node>,
    halt: &'a CancelToken,
}

impl Turn<'_> {
    /// The node pushed last, unless it was stolen.
    pub fn pop(&mut self) -> Option<Node> {
        self.first.take().or_else(|| self.deque.pop())
    }

    pub fn push(&mut self, node: Node) {
        if let Some(earlier) = self.first.replace(node) {
            self.deque.push(earlier);
        }
    }

    /// Leaves a node for a later turn, or a weaker probe.
    pub fn park(&mut self, node: Node) {
        self.parked.push(node);
    }

    /// Ends the whole search, unfinished.
    pub fn halt(&self) {
        self.halt.cancel();
    }
}

struct Crew<'a> {
    board: Mutex<Board<'a>>,
    news: Condvar,
    stealers: Vec<Stealer<Node>>,
    halt: CancelToken,
    /// The solve's control, narrowed by `halt`.
    control: Control,
    work_limit: u64,
}

/// Ends the search when its worker leaves, so that a panic leaves nobody waiting.
struct HaltOnExit<'a>(&'a CancelToken);

impl Drop for HaltOnExit<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Crew<'_> {
    /// Waits for a node; `None` when the search is over.
    fn next(&self, worker: usize) -> Option<(Lease, Node)> {
        let mut board = self.board.lock();
        loop {
            if self.control.should_stop() || board.work >= self.work_limit || board.is_finished() {
                self.halt.cancel();
                self.news.notify_all();
                return None;
            }
            let taken = board.take(worker).or_else(|| {
                let victims = (worker + 1..self.stealers.len()).chain(0..worker);
                victims.into_iter().find_map(|victim| {
                    board.share(worker, victim, || self.stealers[victim].steal().success())
                })
            });
            if taken.is_some() {
                return taken;
            }
            board.refute_probes();
            if !board.is_finished() {
                self.news.wait_for(&mut board, IDLE_WAIT);
            }
        }
    }

    /// Takes one turn and returns its work; `None` when the search is over.
    fn take_turn(
        &self,
        worker: usize,
        deque: &Worker<Node>,
        explorer: &mut impl Explorer,
    ) -> Option<u64> {
        let (lease, node) = self.next(worker)?;
        let mut turn = Turn {
            k: lease.k,
            is_weakest: lease.is_weakest,
            control: self.control.with_token(lease.token),
            first: Some(node),
            deque,
            parked: Vec::new(),
            halt: &self.halt,
        };
        let work = explorer.explore(&mut turn).max(1);
        while let Some(node) = turn.pop() {
            turn.park(node);
        }
        (self.board.lock()).give_back(worker, turn.parked.into_iter(), work);
        self.news.notify_all();
        Some(work)
    }
}

/// How a search ended.
#[derive(Debug)]
pub(super) struct End {
    pub work: u64,
    /// Whether every probe came to an answer, rather than a limit.
    pub is_exhausted: bool,
}

/// Searches until the ledger is settled, the nodes run out or a limit is reached.
/// Other threads join only after `plan.solo_work`.
/// A worker's panic stops the others and goes on in the caller.
pub(super) fn run(
    layout: Layout,
    explorer: &mut impl Explorer,
    ledger: &Ledger,
    plan: &Plan,
    control: &Control,
) -> End {
    let mut deques: Vec<_> = (0..plan.threads).map(|_| Worker::new_lifo()).collect();
    let halt = CancelToken::new();
    let crew = Crew {
        board: Mutex::new(Board::new(layout, ledger, plan.threads, control)),
        news: Condvar::new(),
        stealers: deques.iter().map(Worker::stealer).collect(),
        control: control.with_token(halt.clone()),
        halt,
        work_limit: plan.work_limit,
    };
    let helper_deques = deques.split_off(1);
    std::thread::scope(|scope| {
        let (crew, deque) = (&crew, &deques[0]);
        let _halt = HaltOnExit(&crew.halt);
        let mut solo_work = 0;
        while solo_work < plan.solo_work {
            match crew.take_turn(0, deque, explorer) {
                Some(work) => solo_work += work,
                None => return,
            }
        }
        crew.board.lock().workers = plan.threads;
        let mut helpers = Vec::new();
        for (worker, deque) in (1..).zip(helper_deques) {
            let mut explorer = explorer.fork();
            let work = move || {
                let _halt = HaltOnExit(&crew.halt);
                while crew.take_turn(worker, &deque, &mut explorer).is_some() {}
            };
            // If the system refuses a thread, the others do its share.
            helpers.extend(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        while crew.take_turn(0, deque, explorer).is_some() {}
        for helper in helpers {
            if let Err(panic) = helper.join() {
                std::panic::resume_unwind(panic);
            }
        }
    });
    let mut board = crew.board.into_inner();
    board.publish_bound();
    End {
        work: board.work,
        is_exhausted: board.is_finished(),
    }
}
