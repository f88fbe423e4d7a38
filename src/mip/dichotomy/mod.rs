//! The concurrent dichotomy and its workers: the skeleton of both methods.
//!
//! A worker takes a node from a probe on the [`queue`], and plunges from it on a
//! deque of its own, from whose cold end idle workers steal. What a node means is
//! up to the method's [`Explorer`]. In a deterministic search nobody steals, and
//! workers come to the queue in a fixed [`order`].

mod node;
mod order;
mod queue;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crossbeam::deque::{Stealer, Worker};
use parking_lot::{Condvar, Mutex};

pub(super) use node::{Link, Node, PackedBasis};
use order::Order;
pub(super) use queue::Layout;
use queue::{Lease, NodeQueue};

use crate::model::{CancelToken, Control, Phase};
use crate::search::{Config, SolutionStore};

/// How long an idle worker sleeps before it tries to steal again.
const IDLE_WAIT: Duration = Duration::from_micros(300);
/// The same in a fixed order, in ticks.
const IDLE_TICKS: u64 = 20_000;

/// A method's way of searching nodes. Each worker has one.
pub(super) trait Explorer: Send + Sized {
    /// Searches the turn's nodes for a while, and returns the work done. A node
    /// that is neither refuted nor branched must be pushed back.
    fn explore(&mut self, turn: &mut Turn) -> u64;

    /// An explorer for one more worker.
    fn fork(&mut self) -> Self;

    /// Called before and after each turn of a deterministic search, which is the only
    /// time when its explorers may touch what they share.
    fn synchronise(&mut self) {}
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
    is_halted: bool,
    /// The order, this worker, and the ticks that it has been told of in this turn.
    clock: Option<(&'a Order, usize, u64)>,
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

    /// Ends the whole search, unfinished, after this turn.
    pub fn halt(&mut self) {
        self.is_halted = true;
    }

    /// Says that the turn will come to at least this much work, which spares the
    /// workers of a deterministic search from waiting for its end.
    pub fn promise(&mut self, work: u64) {
        if let Some((order, worker, told)) = &mut self.clock
            && work > *told
        {
            order.advance(*worker, work - std::mem::replace(told, work));
        }
    }
}

struct Crew<'a> {
    queue: Mutex<NodeQueue<'a>>,
    news: Condvar,
    stealers: Vec<Stealer<Node>>,
    order: Option<Order>,
    /// Interrupts the turns under way.
    halt: CancelToken,
    /// The solve's control, narrowed by `halt`.
    control: Control,
    work_limit: u64,
}

/// A worker's place in the crew. When it goes, even in a panic, nobody is left waiting.
struct Seat<'a, 'b> {
    crew: &'a Crew<'b>,
    worker: usize,
    deque: Worker<Node>,
}

impl Drop for Seat<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.crew.halt.cancel();
        }
        if let Some(order) = &self.crew.order {
            order.leave(self.worker);
        }
    }
}

impl Seat<'_, '_> {
    /// Waits for a node; `None` when the search is over.
    fn next(&self, explorer: &mut impl Explorer) -> Option<(Lease, Node)> {
        let (crew, worker) = (self.crew, self.worker);
        loop {
            self.await_order(explorer);
            let mut queue = crew.queue.lock();
            if crew.control.should_stop() || queue.work >= crew.work_limit || queue.is_over() {
                if crew.order.is_none() {
                    crew.halt.cancel();
                }
                crew.news.notify_all();
                return None;
            }
            let taken = queue.take(worker).or_else(|| {
                let victims = (worker + 1..crew.stealers.len()).chain(0..worker);
                victims.filter(|_| crew.order.is_none()).find_map(|victim| {
                    queue.share(worker, victim, || crew.stealers[victim].steal().success())
                })
            });
            if taken.is_some() {
                return taken;
            }
            queue.refute_probes();
            match &crew.order {
                _ if queue.is_over() => {}
                Some(order) => order.advance(worker, IDLE_TICKS),
                None => drop(crew.news.wait_for(&mut queue, IDLE_WAIT)),
            }
        }
    }

    fn await_order(&self, explorer: &mut impl Explorer) {
        if let Some(order) = &self.crew.order {
            order.wait(self.worker);
            explorer.synchronise();
        }
    }

    /// Takes one turn and returns its work; `None` when the search is over.
    fn take_turn(&self, explorer: &mut impl Explorer) -> Option<u64> {
        let crew = self.crew;
        let (lease, node) = self.next(explorer)?;
        let mut turn = Turn {
            k: lease.k,
            is_weakest: lease.is_weakest,
            control: crew.control.with_token(lease.token),
            first: Some(node),
            deque: &self.deque,
            parked: Vec::new(),
            is_halted: false,
            clock: crew.order.as_ref().map(|order| (order, self.worker, 0)),
        };
        turn.promise(1);
        let work = explorer.explore(&mut turn).max(1);
        turn.promise(work);
        while let Some(node) = turn.pop() {
            turn.park(node);
        }
        self.await_order(explorer);
        let mut queue = crew.queue.lock();
        queue.is_halted |= turn.is_halted;
        queue.give_back(self.worker, turn.parked.into_iter(), work);
        crew.news.notify_all();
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

/// Searches until the store is settled, the nodes run out or a limit is reached.
/// Other threads join only after `config.solo_work`.
/// A worker's panic stops the others and goes on in the caller.
pub(super) fn run(
    layout: Layout,
    explorer: &mut impl Explorer,
    store: &SolutionStore,
    config: &Config,
    control: &Control,
) -> End {
    let workers = config.threads;
    let deques: Vec<_> = (0..workers).map(|_| Worker::new_lifo()).collect();
    let halt = CancelToken::new();
    let mut queue = NodeQueue::new(layout, store, workers, control);
    (queue.memory_limit, queue.probing) = (config.memory_limit, config.probes);
    queue.fewest_to_divide = config.fewest_to_divide;
    let crew = Crew {
        queue: Mutex::new(queue),
        news: Condvar::new(),
        stealers: deques.iter().map(Worker::stealer).collect(),
        order: config.is_ordered().then(|| Order::new(workers)),
        control: control.with_token(halt.clone()),
        halt,
        work_limit: config.work_limit,
    };
    std::thread::scope(|scope| {
        let crew = &crew;
        let seat = |(worker, deque)| Seat {
            crew,
            worker,
            deque,
        };
        let mut seats: Vec<Seat> = deques.into_iter().enumerate().map(seat).collect();
        let first = seats.remove(0);
        let mut solo_work = 0;
        while solo_work < config.solo_work {
            match first.take_turn(explorer) {
                Some(work) => solo_work += work,
                None => return,
            }
        }
        crew.queue.lock().workers = workers;
        crew.order.iter().for_each(Order::admit_all);
        let mut helpers = Vec::new();
        for seat in seats {
            let mut explorer = explorer.fork();
            let mut work = move || while seat.take_turn(&mut explorer).is_some() {};
            let work = move || control.timed(Phase::Search, &mut work);
            // If the system refuses a thread, the others do its share.
            helpers.extend(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        while first.take_turn(explorer).is_some() {}
        drop(first);
        for helper in helpers {
            if let Err(panic) = helper.join() {
                std::panic::resume_unwind(panic);
            }
        }
    });
    let mut queue = crew.queue.into_inner();
    queue.close();
    End {
        work: queue.work,
        is_exhausted: queue.is_finished(),
    }
}
