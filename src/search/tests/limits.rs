//! The tree on many threads, in a fixed order, and under limits on memory and nodes.

use super::*;

fn on_threads(threads: usize, is_deterministic: bool) -> Plan {
    Plan {
        threads,
        is_deterministic,
        ..plan(0)
    }
}

#[test]
fn any_number_of_threads_finds_the_optimum() {
    let problem = models::deep_tree(22);
    let expected = auto(&problem, &plain(0));
    for threads in 1..=16 {
        let plan = Plan {
            use_dense: threads % 3 == 0,
            ..on_threads(threads, threads % 4 == 1)
        };
        assert_same(&problem, &auto(&problem, &plan), &expected, threads as u64);
    }
}

#[test]
fn a_deterministic_search_repeats_itself() {
    let problem = models::deep_tree(26);
    for (threads, use_dense) in [(2, false), (3, true), (7, false)] {
        let plan = Plan {
            use_dense,
            ..on_threads(threads, true)
        };
        let run = || {
            let mut counts = [0; 2];
            let best = settle(&problem, 0, |ledger, control| {
                crate::search::run(ledger, &plan, control);
                counts = [Counter::Nodes, Counter::Iterations].map(|kind| control.count(kind));
            });
            (counts, best)
        };
        let first = run();
        assert!(first.0[0] > 500, "{first:?}");
        (0..3).for_each(|_| assert_eq!(run(), first, "{threads} threads"));
    }
}

#[test]
fn scarce_memory_turns_the_search_depth_first_and_then_stops_it() {
    let problem = models::deep_tree(34);
    let search = |memory_for_nodes: u64| {
        let mut plan = plain(0);
        plan.reserve_memory(&problem);
        let reserved = u64::MAX - plan.memory_limit;
        plan.memory_limit = reserved + memory_for_nodes;
        let (ledger, control) = (Ledger::new(&problem, 0.0, &problem), Control::default());
        crate::search::run(&ledger, &plan, &control);
        let open = control.count(Counter::MostOpenNodes);
        (
            ledger.bound(),
            ledger.value(),
            open,
            ledger.standing_doubt(),
        )
    };
    let (_, optimum, most_open, doubt) = search(1 << 40);
    assert_eq!(doubt, None);
    let (bound, value, open, doubt) = search(90 * most_open);
    assert_eq!(
        (bound, value, doubt),
        (optimum, optimum, None),
        "{open} of {most_open}"
    );
    assert!(3 * open < 2 * most_open, "{open} of {most_open}");
    let (bound, value, _, doubt) = search(500);
    assert!(bound < optimum && optimum <= value);
    assert_eq!(doubt, Some("the search reached the memory limit"));
}

#[test]
fn a_node_limit_leaves_a_valid_bound() {
    let problem = models::deep_tree(26);
    let (optimum, _) = auto(&problem, &with_dense(plan(0))).unwrap();
    let control = Control::new(&Options::builder().node_limit(50).build().unwrap());
    let ledger = Ledger::new(&problem, 0.0, &problem);
    crate::search::run(&ledger, &plain(0), &control);
    assert!(ledger.bound() < optimum && optimum <= ledger.value());
    assert_eq!(control.count(Counter::Nodes), 51);
}

#[test]
fn a_dense_dive_on_wide_integers_leaves_few_decisions_behind() {
    let mut problem = Problem::default();
    let odd = [2.0, -2.0, 4.0].map(|a| (problem.push_column(1.0, 0.0, 1e8, true), a));
    problem.push_row(1.0, 1.0, odd);
    problem.index_columns();
    let domain = crate::search::domain::Domain::new(&problem);
    let mut subtree = dense::Subtree::within(&problem, &domain, |_| true, None, 100).unwrap();
    let ledger = Ledger::new(&problem, 0.0, &problem);
    let left = subtree.search(10_000_000, &ledger, &mut |_| {}, &Control::default());
    let decisions: usize = left.iter().map(|it| it.decisions.len()).sum();
    assert!((1..300_000).contains(&decisions), "{decisions}");
}
