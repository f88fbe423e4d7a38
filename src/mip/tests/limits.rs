//! The tree on many threads, in a fixed order, and under limits on memory and nodes.

use super::*;

fn on_threads(threads: usize, is_deterministic: bool) -> Config {
    Config {
        threads,
        is_deterministic,
        ..config(0)
    }
}

#[test]
fn any_number_of_threads_finds_the_optimum() {
    let problem = models::deep_tree(22);
    let expected = auto(&problem, &plain(0));
    for threads in 1..=16 {
        let config = Config {
            use_dense: threads % 3 == 0,
            ..on_threads(threads, threads % 4 == 1)
        };
        assert_same(
            &problem,
            &auto(&problem, &config),
            &expected,
            threads as u64,
        );
    }
}

#[test]
fn a_deterministic_search_repeats_itself() {
    let problem = models::deep_tree(26);
    for (threads, use_dense) in [(2, false), (3, true), (7, false)] {
        let config = Config {
            use_dense,
            ..on_threads(threads, true)
        };
        let run = || {
            let mut counts = [0; 2];
            let best = settle(&problem, 0, |store, control| {
                crate::mip::run(store, &config, control);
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
        let mut config = plain(0);
        config.reserve_memory(&problem);
        let reserved = u64::MAX - config.memory_limit;
        config.memory_limit = reserved + memory_for_nodes;
        let (store, control) = (
            SolutionStore::new(&problem, 0.0, &problem),
            Control::default(),
        );
        crate::mip::run(&store, &config, &control);
        let open = control.count(Counter::MostOpenNodes);
        (
            store.bound(),
            store.value(),
            open,
            store.unresolved_reason(),
        )
    };
    let (_, optimum, most_open, unresolved) = search(1 << 40);
    assert_eq!(unresolved, None);
    let (bound, value, open, unresolved) = search(90 * most_open);
    assert_eq!(
        (bound, value, unresolved),
        (optimum, optimum, None),
        "{open} of {most_open}"
    );
    assert!(3 * open < 2 * most_open, "{open} of {most_open}");
    let (bound, value, _, unresolved) = search(500);
    assert!(bound < optimum && optimum <= value);
    assert_eq!(unresolved, Some("the search reached the memory limit"));
}

#[test]
fn a_node_limit_leaves_a_valid_bound() {
    let problem = models::deep_tree(26);
    let (optimum, _) = auto(&problem, &with_dense(config(0))).unwrap();
    let control = Control::new(&Options::builder().node_limit(50).build().unwrap());
    let store = SolutionStore::new(&problem, 0.0, &problem);
    crate::mip::run(&store, &plain(0), &control);
    assert!(store.bound() < optimum && optimum <= store.value());
    assert_eq!(control.count(Counter::Nodes), 51);
}

#[test]
fn a_dense_dive_on_wide_integers_leaves_few_decisions_behind() {
    let mut problem = Problem::default();
    let odd = [2.0, -2.0, 4.0].map(|a| (problem.push_column(1.0, 0.0, 1e8, true), a));
    problem.push_row(1.0, 1.0, odd);
    problem.index_columns();
    let domain = crate::mip::domain::Domain::new(&problem);
    let mut subtree = dense::Subtree::within(&problem, &domain, |_| true, None, 100).unwrap();
    let store = SolutionStore::new(&problem, 0.0, &problem);
    let left = subtree.search(10_000_000, &store, &mut |_| {}, &Control::default());
    let decisions: usize = left.iter().map(|it| it.decisions.len()).sum();
    assert!((1..300_000).contains(&decisions), "{decisions}");
}
