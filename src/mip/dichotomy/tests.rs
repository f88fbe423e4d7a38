//! The queue, driven by hand, and the workers under a scripted explorer.

use std::sync::Barrier;

use super::*;
use crate::model::{Counter, Options, Problem};

/// One variable, whose value from 0 to 100 is the objective.
fn line() -> Problem {
    let mut problem = Problem::default();
    problem.push_column(1.0, 0.0, 100.0, true);
    problem.index_columns();
    problem
}

const BISECTION: Layout = Layout::TreeEach { worst: 100.0 };

fn two_workers() -> Config {
    Config {
        threads: 2,
        solo_work: 0,
        fewest_to_divide: 8,
        ..Config::new(&Options::default(), &Control::default())
    }
}

#[test]
fn a_solution_cancels_the_weaker_probe_and_a_refutation_the_tighter() {
    let (problem, control) = (line(), Control::default());
    let store = SolutionStore::new(&problem, 0.0, &problem);
    store.raise_bound(0.0);
    let mut queue = NodeQueue::new(BISECTION, &store, 2, &control);
    queue.workers = 2;
    let [(first, _), (second, _)] = [0, 1].map(|worker| queue.take(worker).unwrap());
    assert_eq!((first.k.floor(), second.k.floor()), (50.0, 75.0));
    assert!(!second.token.is_cancelled());

    store.offer(&[41.0]);
    queue.give_back(0, std::iter::empty(), 1);
    assert!(second.token.is_cancelled());
    queue.give_back(1, std::iter::empty(), 1);
    assert_eq!(store.bound(), 0.0, "a cancelled probe refutes nothing");

    let [(tight, _), (weak, _)] = [0, 1].map(|worker| queue.take(worker).unwrap());
    assert_eq!((tight.k.floor(), weak.k.floor()), (20.0, 30.0));
    queue.give_back(1, std::iter::empty(), 1);
    assert!(tight.token.is_cancelled());
    assert_eq!(store.bound(), 31.0);
    assert_eq!(control.count(Counter::CancelledProbes), 2);
}

#[test]
fn a_node_cut_off_by_a_tight_probe_goes_to_the_weaker_one() {
    let (problem, control) = (line(), Control::default());
    let store = SolutionStore::new(&problem, 0.0, &problem);
    let mut queue = NodeQueue::new(Layout::SharedTree, &store, 1, &control);
    queue.fewest_to_divide = 8;
    queue.take(0).unwrap();
    queue.give_back(0, (1..=8).map(|bound| Node::root(f64::from(bound))), 1);
    let mut searched = Vec::new();
    while let Some((lease, node)) = queue.take(0) {
        assert!(node.bound <= lease.k);
        let cut_off = searched.is_empty().then(|| Node::root(lease.k + 20.0));
        searched.push(node.bound.floor());
        queue.give_back(0, cut_off.into_iter(), 1);
    }
    searched.sort_by(f64::total_cmp);
    assert_eq!(searched, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 23.0]);
    assert!(store.is_settled());
}

#[derive(Clone)]
struct Scripted<F>(F);

impl<F: Fn(&mut Turn) + Clone + Send> Explorer for Scripted<F> {
    fn explore(&mut self, turn: &mut Turn) -> u64 {
        turn.pop();
        self.0(turn);
        1
    }

    fn fork(&mut self) -> Self {
        self.clone()
    }
}

fn wait_until_stopped(turn: &Turn) {
    while !turn.control.should_stop() {
        std::thread::yield_now();
    }
}

#[test]
fn two_threads_hold_two_probes_and_one_cancels_the_other() {
    let (problem, control) = (line(), Control::default());
    let store = SolutionStore::new(&problem, 0.0, &problem);
    store.raise_bound(0.0);
    let both_alive = Barrier::new(2);
    let script = |turn: &mut Turn| match turn.k as u32 {
        50 => {
            both_alive.wait();
            store.offer(&[40.0]);
        }
        75 => {
            both_alive.wait();
            wait_until_stopped(turn);
        }
        _ => {}
    };
    run(
        BISECTION,
        &mut Scripted(script),
        &store,
        &two_workers(),
        &control,
    );
    assert_eq!((store.value(), store.bound()), (40.0, 40.0));
    assert!(control.count(Counter::CancelledProbes) >= 1);
}

#[test]
fn an_idle_worker_steals() {
    let (problem, control) = (line(), Control::default());
    let store = SolutionStore::new(&problem, 0.0, &problem);
    let (stolen, turns) = (Barrier::new(2), Mutex::new(0));
    let script = |turn: &mut Turn| {
        let number = std::mem::replace(&mut *turns.lock(), 1);
        if number == 0 {
            turn.push(Node::root(1.0));
            turn.push(Node::root(2.0));
            turn.pop();
        }
        stolen.wait();
    };
    run(
        Layout::SharedTree,
        &mut Scripted(script),
        &store,
        &two_workers(),
        &control,
    );
    assert_eq!(control.count(Counter::StolenNodes), 1);
    assert!(store.is_settled());
}

#[test]
fn a_panic_in_either_worker_stops_the_other() {
    for failing in [50, 75] {
        let (problem, control) = (line(), Control::default());
        let store = SolutionStore::new(&problem, 0.0, &problem);
        store.raise_bound(0.0);
        let script = |turn: &mut Turn| {
            assert!(turn.k as u32 != failing, "scripted fault");
            wait_until_stopped(turn);
        };
        let search = || {
            Ok(run(
                BISECTION,
                &mut Scripted(script),
                &store,
                &two_workers(),
                &control,
            ))
        };
        let error = crate::model::guarded(search).unwrap_err();
        assert_eq!(error.to_string(), "internal error: scripted fault");
    }
}
