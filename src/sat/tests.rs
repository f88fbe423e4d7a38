//! Each kind of solver on its own, against enumeration and against each other.

use fastrand::Rng;

use super::cliques::with_groups;
use super::formula::Formula;
use super::portfolio::Portfolio;
use super::row::{Row, Term};
use super::solver::{Answer, Learning, Solver};
use super::walk::Walker;
use crate::graph::Literal;
use crate::model::{CancelToken, Control};

const BOTH: [Learning; 2] = [Learning::Resolution, Learning::CuttingPlanes];

fn holds(formula: &Formula, value: impl Fn(usize) -> bool) -> bool {
    let is_true = |literal: &Literal| value(literal.variable()) == literal.is_positive();
    let reaches = |row: &Row| {
        let terms = row.terms.iter().filter(|term| is_true(&term.literal));
        terms.map(|term| term.weight).sum::<i64>() >= row.degree
    };
    (formula.clauses.iter()).all(|clause| clause.iter().any(is_true))
        && formula.rows.iter().all(reaches)
}

/// Whether the answer is a solution, which is then checked.
fn is_satisfied(formula: &Formula, answer: Option<Answer>) -> bool {
    match answer.unwrap() {
        Answer::Satisfied(values) => {
            assert!(holds(formula, |j| values[j]));
            true
        }
        Answer::Refuted => false,
    }
}

fn solve(formula: &Formula, learning: Learning, seed: u64) -> bool {
    let mut solver = Solver::new(
        formula,
        learning,
        seed as usize % 2,
        seed,
        &Control::default(),
    )
    .unwrap();
    is_satisfied(formula, solver.run(u64::MAX))
}

fn empty(variables: usize) -> Formula {
    Formula {
        variables,
        ..Formula::default()
    }
}

fn literals(variables: usize, count: usize, random: &mut Rng) -> Vec<Literal> {
    let chosen = random.choose_multiple(0..variables, count).into_iter();
    chosen.map(|j| Literal::new(j, random.bool())).collect()
}

fn add_clauses(formula: &mut Formula, count: usize, length: usize, random: &mut Rng) {
    for _ in 0..count {
        (formula.clauses).push(literals(formula.variables, length, random));
    }
}

/// Rows that each ask for `percent` of their total weight.
fn add_rows(formula: &mut Formula, count: usize, percent: i64, random: &mut Rng) {
    for _ in 0..count {
        let heaviest = [1, 5, 1000, 1 << 50][random.usize(..4)];
        let literals = literals(formula.variables, random.usize(5..14), random);
        let term = |literal| Term {
            weight: random.i64(1..=heaviest),
            literal,
        };
        let terms: Vec<Term> = literals.into_iter().map(term).collect();
        let degree = 1 + terms.iter().map(|term| term.weight).sum::<i64>() * percent / 100;
        formula.rows.push(Row { terms, degree });
    }
}

#[test]
fn both_ways_of_learning_agree_with_enumeration() {
    let mut satisfiable = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let mut formula = empty(random.usize(6..13));
        add_clauses(&mut formula, random.usize(..6), 2, random);
        add_clauses(&mut formula, random.usize(..20), 3, random);
        add_rows(&mut formula, random.usize(..16), 45, random);
        let expected = (0..1 << formula.variables).any(|x| holds(&formula, |j| x >> j & 1 == 1));
        for learning in BOTH {
            assert_eq!(solve(&formula, learning, seed), expected, "seed {seed}");
        }
        satisfiable += usize::from(expected);
    }
    assert!((400..1100).contains(&satisfiable), "{satisfiable}");
}

/// These take thousands of conflicts, so forgetting, restarts and trading come into play.
/// A solution is checked, so a wrong refutation by any one solver shows as disagreement.
#[test]
fn solvers_and_teams_agree_on_larger_formulas() {
    let (control, mut satisfiable) = (Control::default(), [0, 0]);
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let mut formula = empty(if seed % 2 == 0 { 140 } else { 55 });
        match seed % 2 {
            0 => add_clauses(&mut formula, 598, 3, random),
            _ => add_rows(&mut formula, 162, 33, random),
        }
        let expected = solve(&formula, Learning::Resolution, seed);
        assert_eq!(solve(&formula, Learning::CuttingPlanes, seed), expected);
        let mut portfolio = Portfolio::new(&formula, seed, &control);
        portfolio.spread(&formula, [1, 2, 8][seed as usize % 3]);
        portfolio.add_cutting_planes(&formula, 1);
        assert_eq!(is_satisfied(&formula, portfolio.run(u64::MAX)), expected);
        satisfiable[seed as usize % 2] += usize::from(expected);
    }
    let is_mixed = satisfiable.iter().all(|count| (3..18).contains(count));
    assert!(is_mixed, "{satisfiable:?}");
}

proptest::proptest! {
    #![proptest_config(crate::model::seeded(300))]
    #[test]
    fn groups_keep_the_solutions(
        group in proptest::sample::subsequence((0..8).collect::<Vec<usize>>(), 3..6),
        others in proptest::collection::vec(proptest::sample::subsequence((0..8).collect::<Vec<usize>>(), 2..4), 0..8),
        signs in 0..256_usize,
    ) {
        let (mut formula, literal) = (empty(8), |&j: &usize| Literal::new(j, signs >> j & 1 == 1));
        others.iter().for_each(|clause| formula.clauses.push(clause.iter().map(literal)));
        for (place, first) in group.iter().enumerate() {
            group[..place].iter().for_each(|second| formula.clauses.push([first, second].map(literal)));
        }
        let grouped = with_groups(&formula, &Control::default()).unwrap();
        for x in 0..256 {
            let value = |j: usize| x >> j & 1 == 1;
            proptest::prop_assert_eq!(holds(&grouped, value), holds(&formula, value));
        }
    }
}

/// Forgetting away from the root must keep every reason and watch.
#[test]
fn a_search_that_never_restarts_agrees_with_one_that_does() {
    let mut conflicts = 0;
    for seed in 0..10 {
        let mut formula = empty(150);
        add_clauses(&mut formula, 630, 3, &mut Rng::with_seed(seed));
        add_rows(&mut formula, 10, 25, &mut Rng::with_seed(seed));
        let mut solver =
            Solver::new(&formula, Learning::Resolution, 0, 0, &Control::default()).unwrap();
        while solver.learn_from_propagation(&mut ()) {}
        while solver.answer().is_none() {
            solver.reduce_if_due(&mut ());
            solver.decide_by_activity();
            while solver.learn_from_propagation(&mut ()) {}
        }
        assert_eq!(
            is_satisfied(&formula, solver.answer()),
            solve(&formula, Learning::Resolution, 1)
        );
        conflicts += solver.conflicts();
    }
    assert!(conflicts > 10_000, "{conflicts}");
}

#[test]
fn cutting_planes_count_shuffled_pigeons_in_few_conflicts() {
    for (seed, holes) in (0..12).zip([6, 12, 20, 30].into_iter().cycle()) {
        let random = &mut Rng::with_seed(seed);
        let mut formula = empty((holes + 1) * holes);
        let mut sits = literals(formula.variables, formula.variables, random);
        random.shuffle(&mut sits);
        for (pigeon, choices) in sits.chunks(holes).enumerate() {
            formula.clauses.push(choices.iter().copied());
            for (place, &other) in sits[..pigeon * holes].iter().enumerate() {
                formula.clauses.push([!other, !choices[place % holes]]);
            }
        }
        let grouped = with_groups(&formula, &Control::default()).unwrap();
        assert_eq!(grouped.rows.len(), holes);
        let mut solver = Solver::new(
            &grouped,
            Learning::CuttingPlanes,
            1,
            seed,
            &Control::default(),
        )
        .unwrap();
        assert_eq!(solver.run(50_000_000), Some(Answer::Refuted));
        assert!(solver.conflicts() < 20 * holes as u64);
    }
}

#[test]
fn a_stop_is_seen_while_a_large_formula_is_prepared() {
    let mut formula = empty(6000);
    for pair in
        (0..2000).flat_map(|group| [[0, 1], [0, 2], [1, 2]].map(|it| it.map(|j| 3 * group + j)))
    {
        formula.clauses.push(pair.map(|j| Literal::new(j, false)));
    }
    let token = CancelToken::new();
    let control = Control::default().with_token(token.clone());
    let prepared = || {
        let solver = Solver::new(&formula, Learning::Resolution, 0, 0, &control);
        [solver.is_some(), with_groups(&formula, &control).is_some()]
    };
    assert_eq!(prepared(), [true; 2]);
    token.cancel();
    assert_eq!(prepared(), [false; 2]);
}

#[test]
fn the_walk_satisfies_a_loose_formula_and_leaves_fixed_variables() {
    let random = &mut Rng::with_seed(3);
    let mut formula = empty(500);
    add_clauses(&mut formula, 1800, 3, random);
    let mut phases = vec![false; 500];
    Walker::new(500, &formula.clauses).walk(&mut phases, |j| j < 3, 10_000_000, random);
    assert!(holds(&formula, |j| phases[j]));
    assert_eq!(phases[..3], [false; 3]);
}
