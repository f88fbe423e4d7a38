//! Covering models through the public API: recorded scenarios, limits and repeatability.

mod common;

use perron::{CancelToken, Options, Program, Sense, Solution, Status};

/// `max Σ w y` with `y ≤ Σ x` and exactly `fleet` sites, on random points of a square.
fn maximal_covering(zones: usize, sites: usize, fleet: u32, radius: f64) -> Program {
    let mut random = fastrand::Rng::with_seed(7);
    let mut builder = Program::builder(Sense::Maximize);
    let mut places = Vec::new();
    for site in 0..sites {
        builder.add_binary(&format!("x{site}"), 0.0);
        places.push((random.f64(), random.f64()));
    }
    for zone in 0..zones {
        let covered = builder.add_binary(&format!("y{zone}"), random.u32(1..100).into());
        let (x, y) = (random.f64(), random.f64());
        let near = (0..sites).filter(|&j| (places[j].0 - x).hypot(places[j].1 - y) <= radius);
        let terms: Vec<_> = near.map(|j| (j, -1.0)).chain([(covered, 1.0)]).collect();
        builder.add_row(&format!("c{zone}"), f64::NEG_INFINITY, 0.0, terms);
    }
    builder.add_row(
        "fleet",
        fleet.into(),
        fleet.into(),
        (0..sites).map(|j| (j, 1.0)),
    );
    builder.build().unwrap()
}

fn solve(program: &Program, threads: usize) -> Solution {
    perron::solve(
        program,
        &Options::builder().threads(threads).build().unwrap(),
    )
    .unwrap()
}

fn took(solution: &Solution, phase: &str) -> bool {
    solution.stats.seconds.iter().any(|it| it.0 == phase)
}

#[test]
fn maximal_covering_is_settled_before_presolve_and_repeats_itself() {
    let program = maximal_covering(1500, 120, 14, 0.14);
    let (first, again, shared) = (solve(&program, 1), solve(&program, 1), solve(&program, 4));
    assert_eq!(
        (first.status, shared.status),
        (Status::Optimal, Status::Optimal)
    );
    assert!(took(&first, "covering") && !took(&first, "presolve"));
    assert_eq!(first.objective, shared.objective);
    assert_eq!(
        (first.values, first.iterations),
        (again.values, again.iterations)
    );
}

#[cfg(feature = "ems")]
#[test]
fn threads_in_step_repeat_themselves_and_little_memory_gives_the_same_optimum() {
    use perron::ems::{self, Scenario, Settings, Shape};

    let (folder, mut shape) = (tempfile::tempdir().unwrap(), Shape::new(500, 90));
    shape.periods = 4;
    shape.write(folder.path()).unwrap();
    let mut settings = Settings::read(folder.path()).unwrap();
    settings.set("objective", "cover").unwrap();
    let scenario = Scenario::load(&settings).unwrap();
    let in_step = Options::builder().threads(3).deterministic(true);
    let (cramped, in_step) = (in_step.clone().memory_limit(1), in_step.build().unwrap());

    let program = scenario.program().unwrap();
    let trace = |it: Solution| (it.status, it.nodes, it.iterations, it.objective, it.values);
    let [first, again] = [(); 2].map(|()| trace(perron::solve(&program, &in_step).unwrap()));
    assert!(first.0 == Status::Optimal && first.1 > 4);
    assert_eq!(first, again);
    let cramped = perron::solve(&program, &cramped.build().unwrap()).unwrap();
    assert_eq!(cramped.status, Status::Optimal);
    assert!(common::close(cramped.objective.unwrap(), first.3.unwrap()));

    let [first, again] = [(); 2].map(|()| {
        let outcome = ems::frontier(&scenario, 12..=14, None, &in_step)
            .unwrap()
            .outcome;
        let sites = outcome
            .plan
            .sites()
            .map(|(site, counts)| format!("{site} {counts:?}"));
        (sites.collect::<Vec<_>>(), trace(outcome.solution))
    });
    assert_eq!(first, again);
}

#[test]
fn cancelling_leaves_a_plan_and_a_bound() {
    let program = maximal_covering(6000, 1500, 150, 0.045);
    let token = CancelToken::new();
    let options = Options::builder().cancel_token(token.clone());
    let options = options.on_solution(move |_| token.cancel());
    let solution = perron::solve(&program, &options.build().unwrap()).unwrap();
    assert_eq!(solution.status, Status::Feasible);
    assert!(solution.objective.unwrap() < solution.bound.unwrap());
}

#[cfg(feature = "ems")]
#[test]
fn scenarios_as_one_matrix_reach_their_recorded_optima() {
    let Some(folder) = common::data("ems") else {
        return;
    };
    let table = std::fs::read_to_string(folder.join("reference.csv")).unwrap();
    let rows = table
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let mut checked = 0;
    for fields in rows.filter(|fields| fields[1] == "highs" && fields[4] == "optimal") {
        let path = folder.join(fields[0]).join("scenario.toml");
        let program = perron::ems::Scenario::read(&path)
            .unwrap()
            .program()
            .unwrap();
        let solution = solve(&program, 2);
        assert_eq!(solution.status, Status::Optimal, "{}", fields[0]);
        assert!(common::close(
            solution.objective.unwrap(),
            fields[5].parse().unwrap()
        ));
        assert!(took(&solution, "covering") && !took(&solution, "presolve"));
        checked += 1;
    }
    assert!(checked >= 9);
}
