//! Branching on complementary pairs: `u_i = 0` or `w_i = 0`.
//!
//! Each thread searches depth first from its own stack, and an idle one steals the
//! oldest node of another. The tree is finite and has no artificial bound, so it ends
//! in a solution or a proof unless a limit or rounding error stops it.

mod branching;
mod node;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crossbeam::deque::{Stealer, Worker};
use parking_lot::Mutex;

use super::Answer;
use super::refutation::Zero;
use super::relaxation::{BranchOutcome, Relaxation};
use super::scaling::Scaled;
use crate::model::{CancelToken, Control, Counter, Method, Options, Phase};
use node::Node;

/// A branch whose linear program fails is split anyway, since smaller ones may be
/// easier; but only this often, or a failure at the root would enumerate every leaf.
const BLIND_SPLITS: usize = 10_000;

/// How long a thread with nothing to steal sleeps.
const IDLE: Duration = Duration::from_micros(100);

/// What the threads share.
struct Search {
    method: Method,
    order: usize,
    /// The solve's control, which also stops at `finished`.
    control: Control,
    finished: CancelToken,
    answer: OnceLock<Answer>,
    stealers: Vec<Stealer<Arc<Node>>>,
    /// Nodes on a stack or in hand.
    open: AtomicUsize,
    failures: AtomicUsize,
}

/// Sweeps the root, then searches the tree below it, on one thread if it must be deterministic.
pub(super) fn search(scaled: &Scaled<'_>, options: &Options, control: &Control) -> Answer {
    let mut relaxation = Relaxation::new(scaled, control);
    let stacks: Vec<_> = (0..control.threads()).map(|_| Worker::new_lifo()).collect();
    let finished = CancelToken::new();
    let search = Search {
        method: options.method,
        order: scaled.lcp.order(),
        control: control.with_token(finished.clone()),
        finished,
        answer: OnceLock::new(),
        stealers: stacks.iter().map(Worker::stealer).collect(),
        open: AtomicUsize::new(0),
        failures: AtomicUsize::new(0),
    };
    control.timed(Phase::Search, || {
        let unfixed = vec![None; search.order];
        search.visit(&Arc::default(), &unfixed, &mut relaxation, &stacks[0]);
        if search.control.should_stop() {
            return;
        }
        if !options.deterministic
            && let Some(pool) = control.pool()
        {
            let hands: Vec<_> = stacks
                .into_iter()
                .map(|stack| Mutex::new((stack, relaxation.clone())))
                .collect();
            pool.broadcast(|thread| {
                let (stack, relaxation) = &mut *hands[thread.index()].lock();
                search.work(stack, relaxation);
            });
        } else {
            search.work(&stacks[0], &mut relaxation);
        }
    });
    let undecided = if control.should_stop() {
        Answer::Interrupted
    } else {
        Answer::Undecided
    };
    search.answer.into_inner().unwrap_or(undecided)
}

impl Search {
    fn work(&self, stack: &Worker<Arc<Node>>, relaxation: &mut Relaxation<'_>) {
        let _stops_the_others = self.finished.cancel_on_drop();
        let mut fixed = vec![None; self.order];
        while self.open.load(SeqCst) > 0 && !self.control.should_stop() {
            let Some(node) = stack.pop().or_else(|| self.steal()) else {
                std::thread::sleep(IDLE);
                continue;
            };
            if node.trace(&mut fixed) {
                self.visit(&node, &fixed, relaxation, stack);
            }
            self.open.fetch_sub(1, SeqCst);
        }
    }

    fn steal(&self) -> Option<Arc<Node>> {
        let node = self
            .stealers
            .iter()
            .find_map(|stealer| stealer.steal().success())?;
        self.control.add(Counter::StolenNodes, 1);
        Some(node)
    }

    fn visit(
        &self,
        node: &Arc<Node>,
        fixed: &[Option<Zero>],
        relaxation: &mut Relaxation<'_>,
        stack: &Worker<Arc<Node>>,
    ) {
        let control = &self.control;
        control.add(Counter::Nodes, 1);
        control.tick();
        relaxation.fix(fixed);
        let finding = if self.method == Method::Paper || node.is_root() {
            relaxation.sweep(control)
        } else {
            relaxation.solve(control)
        };
        let split = match finding {
            BranchOutcome::Solved(u) => return self.finish(Answer::Solved(u)),
            BranchOutcome::Interrupted => return,
            BranchOutcome::Refuted(mut needed) => {
                if self.method == Method::Paper {
                    // The published tree backtracks one level at a time.
                    needed = (0..self.order as u32)
                        .filter(|&pair| fixed[pair as usize].is_some())
                        .collect();
                }
                if node.close(needed) {
                    self.finish(Answer::Infeasible);
                }
                return;
            }
            BranchOutcome::Open(vertex) => branching::choose(self.method, &vertex, fixed),
            BranchOutcome::Failed => None,
        };
        let blind = || {
            let pair = fixed.iter().position(Option::is_none)?;
            (self.failures.fetch_add(1, Relaxed) < BLIND_SPLITS).then_some((pair, Zero::U))
        };
        if let Some((pair, first)) = split.or_else(blind) {
            self.open.fetch_add(2, SeqCst);
            stack.push(node.child(pair, first.other()));
            stack.push(node.child(pair, first));
        }
    }

    fn finish(&self, answer: Answer) {
        self.answer.get_or_init(|| answer);
        self.finished.cancel();
    }
}
