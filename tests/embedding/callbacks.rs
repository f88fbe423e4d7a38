//! Lazy constraints and user cuts must give what the whole model gives.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use perron::{Constraint, Expression, Model, Options, Status, Variable, verify};

use crate::NONE;
use crate::twin::{DenseRow, Twin, assert_same, constraint, dot, one_thread, row_near, seeds};

/// The first `most` of `rows` that a point violates.
fn violated(rows: Vec<DenseRow>, most: usize) -> impl Fn(&[f64]) -> Vec<Constraint> + Clone {
    move |point| {
        let is_violated =
            |row: &&DenseRow| !(row.1 - 1e-7..=row.2 + 1e-7).contains(&dot(&row.3, point));
        rows.iter()
            .filter(is_violated)
            .take(most)
            .map(constraint)
            .collect()
    }
}

#[test]
fn rows_that_come_late_count_as_if_they_had_been_there() {
    let mut infeasible = 0;
    for (seed, mut random) in seeds(200) {
        let size = (random.usize(2..12), random.usize(3..22));
        let share = random.choice([0.0, 0.6, 1.0, 1.0]).unwrap();
        let (mut whole, point) = Twin::random(&mut random, size, share);
        if seed % 4 == 0 {
            let elsewhere: Vec<_> = point
                .iter()
                .map(|x| x + f64::from(random.i8(-4..=4)))
                .collect();
            whole
                .rows
                .extend((0..3).map(|_| row_near(&elsewhere, &mut random)));
        }
        let mut shown = whole.clone();
        let hidden = shown.rows.split_off(random.usize(..size.0));
        let callback = violated(hidden, random.usize(1..4));
        let mut options = Options::builder()
            .threads(1 + seed as usize % 2)
            .set("presolve", seed % 5 > 0);
        if seed % 3 == 0 {
            options = options.user_cuts(callback.clone());
        }
        let program = whole.program();
        let options =
            options.on_solution(move |values| assert!(verify::check(&program, values).is_ok()));
        let found = perron::solve(
            &shown.program(),
            &options.lazy_constraints(callback).build().unwrap(),
        );
        let wanted = whole.solve();
        assert_same(&found.unwrap(), &wanted, seed);
        infeasible += usize::from(wanted.status == Status::Infeasible);
    }
    assert!(infeasible >= 10, "{infeasible}");
}

/// The searches without a relaxation find many points here that the callback then rejects.
#[test]
fn a_public_model_is_solved_on_two_threads_with_half_its_rows_held_back() {
    for recorded in crate::common::recorded("miplib3", |file| file.starts_with("p0548.")) {
        let program = perron::formats::read_program(&recorded.path, None).unwrap();
        let matrix = program.matrix().to_dense();
        let dense = (program.rows().zip(matrix.rows()))
            .map(|(row, entries)| (String::new(), row.lower, row.upper, entries.to_vec()));
        let mut model = Model::from(program.clone());
        model
            .remove_rows(&Vec::from_iter((0..program.rows().len()).step_by(2)))
            .unwrap();
        let options = Options::builder()
            .threads(2)
            .lazy_constraints(violated(dense.step_by(2).collect(), usize::MAX));
        let found = model.solve(&options.build().unwrap()).unwrap();
        assert_eq!(
            (found.status, found.objective),
            (Status::Optimal, recorded.objective)
        );
    }
}

#[test]
fn a_callback_that_rejects_points_one_by_one_finds_the_best_that_it_likes() {
    for (seed, mut random) in seeds(20) {
        let costs = [(); 7].map(|()| f64::from(random.i8(-3..=3)));
        let is_liked: Vec<bool> = (0..128).map(|_| random.u8(..30) == 0).collect();
        let value = |bits: usize| {
            (0..7)
                .map(|j| costs[j] * (bits >> j & 1) as f64)
                .sum::<f64>()
        };
        let best = (0..128)
            .filter(|&bits| is_liked[bits])
            .map(value)
            .reduce(f64::min);
        let mut model = Model::new();
        model
            .add_variables(&costs, &[0.0; 7], &[1.0; 7], &[true; 7])
            .unwrap();
        let options = one_thread().lazy_constraints(move |point| {
            let bits: usize = (0..7).map(|j| (point[j] as usize) << j).sum();
            let distance = (0..7).map(|j| (1.0 - 2.0 * point[j]) * Variable::at(j) + point[j]);
            Vec::from_iter((!is_liked[bits]).then(|| distance.sum::<Expression>().at_least(1)))
        });
        let found = model.solve(&options.build().unwrap()).unwrap();
        let status = best.map_or(Status::Infeasible, |_| Status::Optimal);
        assert_eq!(
            (found.status, found.objective),
            (status, best),
            "seed {seed}"
        );
    }
}

#[test]
fn user_cuts_are_asked_for_and_used() {
    let (mut model, calls) = (Model::new(), Arc::new(AtomicUsize::new(0)));
    let x = [(); 21].map(|()| model.add_binary(""));
    model.maximize(x.iter().sum::<Expression>()).unwrap();
    for k in 0..21 {
        model
            .add_constraint("", (x[k] + x[(k + 1) % 21]).at_most(1))
            .unwrap();
        model
            .add_constraint("", (x[k] + x[(k + 2) % 21]).at_most(1))
            .unwrap();
    }
    let plain = one_thread().set("cuts", false).set("presolve", false);
    let solve = |options: perron::OptionsBuilder| {
        perron::solve(model.program(), &options.build().unwrap()).unwrap()
    };
    let without = solve(plain.clone().user_cuts(|_| Vec::new()));
    let (best, counter) = (without.objective.unwrap(), Arc::clone(&calls));
    let with = solve(plain.user_cuts(move |_| {
        counter.fetch_add(1, Relaxed);
        vec![x.iter().sum::<Expression>().at_most(best)]
    }));
    assert_eq!(
        (with.objective, solve(one_thread()).objective),
        (Some(best), Some(best))
    );
    assert!(
        calls.load(Relaxed) > 0 && with.nodes < without.nodes,
        "{} and {}",
        with.nodes,
        without.nodes
    );
}

#[test]
fn what_a_callback_cannot_make_right_is_said() {
    let mut model = Model::new();
    let x = model.add_integer("x", 0.0, NONE).unwrap();
    let solve = |model: &Model, row: Constraint| {
        let options = one_thread().lazy_constraints(move |_| vec![row.clone()]);
        perron::solve(model.program(), &options.build().unwrap()).map_err(|it| it.to_string())
    };
    let unknown = solve(&model, Variable::at(1).at_most(3));
    assert_eq!(
        unknown.unwrap_err(),
        "a lazy constraint has an unknown variable"
    );
    assert!(
        solve(&model, (f64::NAN * x).at_most(3))
            .unwrap_err()
            .ends_with("not a number")
    );
    let impossible = solve(&model, (0 * x).at_least(1));
    assert_eq!(impossible.unwrap().status, Status::Infeasible);
    // It is 3 or no answer, but never `unbounded`.
    model.maximize(x).unwrap();
    let found = solve(&model, x.at_most(3)).unwrap();
    assert!(found.objective == Some(3.0) || found.reason.unwrap().contains("bounds"));
    assert_ne!(found.status, Status::Unbounded);
}

#[test]
fn a_point_that_was_accepted_does_not_outlive_a_row_against_it() {
    let mut model = Model::new();
    let x = model.add_integer("x", 0.0, 9.0).unwrap();
    model.maximize(x).unwrap();
    let options = one_thread()
        .start(vec![5.0])
        .lazy_constraints(move |point| Vec::from_iter((point[0] > 5.0).then(|| x.at_most(3))));
    let found = model.solve(&options.build().unwrap()).unwrap();
    assert_eq!(
        (found.status, found.objective),
        (Status::Optimal, Some(3.0))
    );
}
