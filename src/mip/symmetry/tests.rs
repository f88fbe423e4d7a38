//! The symmetries found against those that trying every permutation finds.

use std::collections::BTreeSet;

use super::*;

/// A stable set problem on a random graph of six vertices, with two kinds of cost and of edge.
fn graph(seed: u64) -> Problem {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut problem = Problem::default();
    for _ in 0..6 {
        problem.push_column(f64::from(u8::from(random.u8(..8) == 0)), 0.0, 1.0, true);
    }
    let density = random.f64();
    for (a, b) in (0..6).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if random.f64() < density {
            let weight = if random.u8(..12) == 0 { 2.0 } else { 1.0 };
            problem.push_row(f64::NEG_INFINITY, 1.0, [(a, 1.0), (b, weight)]);
        }
    }
    problem.index_columns();
    problem
}

fn is_symmetry(problem: &Problem, image: &[u32]) -> bool {
    let rows = |image: &[u32]| -> BTreeSet<BTreeSet<(u32, u64)>> {
        let row = |i| {
            problem
                .rows
                .entries(i)
                .map(|(j, a)| (image[j], a.to_bits()))
        };
        (0..problem.row_count()).map(|i| row(i).collect()).collect()
    };
    let costs = image.iter().map(|&j| &problem.cost[j as usize]);
    costs.eq(&problem.cost) && rows(image) == rows(&[0, 1, 2, 3, 4, 5])
}

fn closure(generators: &[Vec<u32>]) -> BTreeSet<Vec<u32>> {
    let (mut group, mut fresh) = (BTreeSet::new(), vec![(0..6).collect::<Vec<u32>>()]);
    while let Some(element) = fresh.pop() {
        if group.insert(element.clone()) {
            let product = |outer: &Vec<u32>| element.iter().map(|&j| outer[j as usize]).collect();
            fresh.extend(generators.iter().map(product));
        }
    }
    group
}

#[test]
fn the_generators_make_exactly_the_symmetries() {
    let all = closure(&[vec![1, 0, 2, 3, 4, 5], vec![1, 2, 3, 4, 5, 0]]);
    let mut orders = BTreeSet::new();
    for seed in 0..150 {
        let problem = graph(seed);
        let mut expected = all.clone();
        expected.retain(|image| is_symmetry(&problem, image));
        let (generators, _) = generators::find(&problem, u64::MAX, 100);
        assert_eq!(closure(&generators), expected, "seed {seed}");
        orders.insert(expected.len());
    }
    assert!(orders.len() > 6, "{orders:?}");
}

#[test]
fn a_zero_spreads_over_the_orbit_that_the_ones_leave() {
    let mut problem = Problem::default();
    let items = [0; 5].map(|_| (problem.push_column(1.0, 0.0, 1.0, true), 2.0));
    problem.push_row(3.0, f64::INFINITY, items);
    problem.index_columns();
    let symmetry = Symmetry::find(&problem, 1 << 20, &mut 0).unwrap();
    let decisions = [Bound::at_least(1, 1.0), Bound::at_most(3, 0.0)];
    let mut found = Vec::new();
    symmetry.fixings(
        decisions.into_iter(),
        &mut Domain::new(&problem),
        &mut found,
    );
    found.sort_by_key(|bound| bound.column);
    assert_eq!(found, [0, 2, 4].map(|j| Bound::at_most(j, 0.0)));
}
