//! A linear program that a limit stops goes on from there, and its basis can be carried elsewhere.

use perron::{LpMethod, Model, Status, Variable};

use crate::NONE;
use crate::twin::{Twin, assert_same, one_thread, seeds};

fn linear(random: &mut fastrand::Rng, is_open: bool) -> Twin {
    let (mut twin, _) = Twin::random(random, (60, 90), 0.0);
    // Without upper bounds, the simplex needs a first phase or the primal method.
    twin.columns
        .iter_mut()
        .take(30)
        .filter(|_| is_open)
        .for_each(|it| it.2 = NONE);
    twin
}

#[test]
fn many_short_solves_do_the_work_of_one() {
    for (seed, mut random) in seeds(12) {
        let twin = linear(&mut random, seed % 2 == 0);
        let (method, slice) = [
            (LpMethod::Simplex, 10),
            (LpMethod::Auto, 10),
            (LpMethod::Interior, 3),
        ][seed as usize % 3];
        let options = one_thread().lp_method(method).set("presolve", seed % 4 < 2);
        let whole = perron::solve(&twin.program(), &options.clone().build().unwrap()).unwrap();
        let (mut model, options) = (
            Model::from(twin.program()),
            options.iteration_limit(slice).build().unwrap(),
        );
        let mut slices = (1..40).map(|count| (count, model.solve(&options).unwrap()));
        let (count, found) = slices
            .find(|it| !matches!(it.1.status, Status::Unknown | Status::Feasible))
            .unwrap();
        assert_same(&found, &whole, seed);
        let most = if method == LpMethod::Interior {
            15
        } else {
            2 + 3 * whole.iterations / slice / 2
        };
        assert!(
            (3..=most).contains(&count),
            "seed {seed}: {count} of at most {most}"
        );
    }
}

/// Crossover and its simplex take more than one slice on these.
#[test]
fn the_interior_point_method_is_not_begun_again() {
    for recorded in crate::common::recorded("netlib", |file| {
        ["sctap1.", "finnis."].iter().any(|it| file.starts_with(it))
    }) {
        let mut model = Model::from(perron::formats::read_program(&recorded.path, None).unwrap());
        let options = one_thread()
            .lp_method(LpMethod::Interior)
            .iteration_limit(20)
            .build()
            .unwrap();
        let mut slices = (0..100).map(|_| model.solve(&options).unwrap());
        let found = slices
            .find(|it| it.status == Status::Optimal)
            .expect(&recorded.file);
        assert!(crate::common::close(
            found.objective.unwrap(),
            recorded.objective.unwrap()
        ));
    }
}

#[test]
fn a_change_after_a_stop_is_not_overlooked() {
    for (seed, mut random) in seeds(6) {
        let mut twin = linear(&mut random, false);
        let mut model = Model::from(twin.program());
        let stopped = model
            .solve(&one_thread().iteration_limit(20).build().unwrap())
            .unwrap();
        assert!(stopped.iterations == 20 && stopped.status != Status::Optimal);
        twin.columns[0].0 += 50.0;
        model.set_cost(Variable::at(0), twin.columns[0].0).unwrap();
        assert_same(
            &model.solve(&one_thread().build().unwrap()).unwrap(),
            &twin.solve(),
            seed,
        );
    }
}

#[test]
fn a_basis_that_is_set_is_the_start() {
    let (program, options) = (
        linear(&mut fastrand::Rng::with_seed(1), false).program(),
        one_thread().build().unwrap(),
    );
    let (mut first, mut second) = (Model::from(program.clone()), Model::from(program));
    let wanted = first.solve(&options).unwrap();
    second.set_basis(first.basis()).unwrap();
    let found = second.solve(&options).unwrap();
    assert_same(&found, &wanted, 1);
    assert!(found.iterations == 0 && wanted.iterations > 50);
    assert!(Model::new().set_basis(first.basis()).is_err());
}
