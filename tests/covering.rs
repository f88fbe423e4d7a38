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
