//! Starts that are partial or wrong, the absolute gap, and the polish of continuous values.

use std::sync::{Arc, Mutex};

use perron::{Model, StartOutcome, Status, verify};

use crate::twin::{Twin, assert_same, one_thread, seeds};

#[test]
fn a_partial_or_wrong_start_becomes_the_first_solution() {
    let mut repairs = 0;
    for (seed, mut random) in seeds(90) {
        let (twin, mut start) = Twin::random(&mut random, (6, 14), [1.0, 0.6][seed as usize % 2]);
        for _ in 0..3 {
            start[random.usize(..14)] += [0.0, f64::NAN, 1.0][seed as usize % 3];
        }
        let (program, heard) = (twin.program(), Arc::new(Mutex::new(Vec::new())));
        let outcome = match verify::check(&program, &start) {
            Ok(_) => StartOutcome::Accepted,
            Err(_) if seed % 3 == 1 => StartOutcome::Completed,
            Err(_) => StartOutcome::Repaired,
        };
        let listener = Arc::clone(&heard);
        let options =
            one_thread().on_solution(move |values| listener.lock().unwrap().push(values.to_vec()));
        let found =
            perron::solve(&program, &options.start(start.clone()).build().unwrap()).unwrap();
        assert_same(&found, &twin.solve(), seed);
        assert_eq!(found.start, Some(outcome), "seed {seed}");
        let first = &heard.lock().unwrap()[0];
        let is_kept = |(x, given): (&f64, &f64)| given.is_nan() || x == given;
        assert_eq!(
            first.iter().zip(&start).all(is_kept),
            outcome != StartOutcome::Repaired
        );
        repairs += usize::from(outcome == StartOutcome::Repaired);
    }
    assert!(repairs > 20);
}

#[test]
fn a_start_reaches_a_model_with_choices_and_a_hopeless_one_is_dropped() {
    let solve = |model: &mut Model, start: [f64; 4]| {
        let found = model
            .solve(&one_thread().start(start).build().unwrap())
            .unwrap();
        (found.start.unwrap(), found.objective)
    };
    let mut model = crate::choices::one_of_each();
    for (start, outcome) in [
        ([0.0, 0.0, 3.0, 2.0], StartOutcome::Accepted),
        ([f64::NAN, 4.0, f64::NAN, f64::NAN], StartOutcome::Completed),
        ([0.0, 3.0, 3.0, 1.0], StartOutcome::Repaired),
    ] {
        assert_eq!(solve(&mut model, start), (outcome, Some(19.0)));
    }
    model
        .add_constraint("", perron::Variable::at(3).between(0.5, 1.5))
        .unwrap();
    assert_eq!(solve(&mut model, [0.0; 4]), (StartOutcome::Dropped, None));
}

#[test]
fn an_absolute_gap_ends_the_search_early_and_holds() {
    let mut early = 0;
    for (seed, mut random) in seeds(30) {
        let (twin, _) = Twin::random(&mut random, (8, 30), 0.9);
        let options = one_thread().absolute_gap(6.0).build().unwrap();
        let found = perron::solve(&twin.program(), &options).unwrap();
        let (value, bound, best) = (
            found.objective.unwrap(),
            found.bound.unwrap(),
            twin.solve().objective.unwrap(),
        );
        assert_eq!(found.status, Status::Optimal);
        assert!(
            (value - bound).abs() <= 6.0 && (value - best) * (bound - best) <= 1e-5,
            "seed {seed}"
        );
        early += usize::from((value - bound).abs() > 0.5);
    }
    assert!(early > 10, "{early}");
}

/// The start passes the check, and its value is better than the optimum by what the tolerance allows.
#[test]
fn continuous_values_are_the_exact_best_for_the_integers() {
    let mut model = Model::new();
    let (is_open, made) = (
        model.add_binary("open"),
        model.add_continuous("made", 0.0, 5000.0).unwrap(),
    );
    model.minimize(76 * is_open + 4 * made).unwrap();
    model
        .add_constraint("", made.at_most(5000 * is_open))
        .unwrap();
    model.add_constraint("", made.at_least(3000)).unwrap();
    for made in [3000.0 - 8e-8, 3000.0 + 8e-8] {
        let found = model
            .solve(&one_thread().start([1.0, made]).build().unwrap())
            .unwrap();
        assert_eq!(
            (found.objective, found.bound),
            (Some(12076.0), Some(12076.0))
        );
        assert_eq!(found.values, Some(vec![1.0, 3000.0]));
    }
}

#[test]
fn a_solve_that_a_limit_stops_is_polished_too() {
    let mut stopped = 0;
    for (seed, mut random) in seeds(20) {
        let (mut twin, point) = Twin::random(&mut random, (25, 50), 0.7);
        let plain = one_thread().set("heuristics", false).set("cuts", false);
        let options = plain.start(point).node_limit(1).build().unwrap();
        let found = perron::solve(&twin.program(), &options).unwrap();
        stopped += usize::from(found.status == Status::Feasible);
        let columns = twin.columns.iter_mut().zip(found.values.unwrap());
        for (column, value) in columns.filter(|it| it.0.3) {
            *column = (column.0, value, value, false);
        }
        let loss = found.objective.unwrap() - twin.solve().objective.unwrap();
        assert!(loss.abs() < 1e-9, "seed {seed}: {loss}");
    }
    assert!(stopped >= 10, "{stopped}");
}
