//! The choice of a method for a linear program, and what one that is stopped returns.

mod common;
#[path = "common/set_cover.rs"]
mod set_cover;

use perron::{LpMethod, Options, OptionsBuilder, Program, Solution, Status};

fn count(solution: &Solution, label: &str) -> u64 {
    let counts = solution.stats.counts.iter();
    counts.filter(|it| it.0 == label).map(|it| it.1).sum()
}

fn solve(program: &Program, options: OptionsBuilder) -> Solution {
    perron::solve(program, &options.build().unwrap()).unwrap()
}

fn by(method: LpMethod, threads: usize) -> OptionsBuilder {
    Options::builder().lp_method(method).threads(threads)
}

fn covering() -> Program {
    set_cover::set_cover(500, 1500, 40).into_relaxation()
}

#[test]
fn every_method_gives_one_optimum_with_its_duals() {
    let program = covering();
    let simplex = solve(&program, by(LpMethod::Simplex, 2));
    assert_eq!(count(&simplex, "interior_steps"), 0);
    let off = solve(
        &program,
        by(LpMethod::Auto, 1).set("lp.interior_point", false),
    );
    assert_eq!(off.iterations, simplex.iterations);
    for method in [LpMethod::Interior, LpMethod::Auto] {
        for threads in [1, 2, 4] {
            let other = solve(&program, by(method, threads).set("lp.simplex_share", 0.02));
            assert_eq!(other.status, Status::Optimal);
            assert!(common::close(
                other.objective.unwrap(),
                simplex.objective.unwrap()
            ));
            assert!(other.duals.is_some());
            // Who wins a race is a matter of time.
            assert!(count(&other, "interior_steps") > 0 || method == LpMethod::Auto && threads > 1);
        }
    }
}

#[test]
fn a_deterministic_solve_is_that_of_one_thread() {
    let program = covering();
    let early = |threads| by(LpMethod::Auto, threads).set("lp.simplex_share", 0.02);
    let (alone, together) = (
        solve(&program, early(1)),
        solve(&program, early(3).deterministic(true)),
    );
    assert!(count(&together, "interior_steps") > 0);
    assert_eq!(
        (alone.values, alone.iterations),
        (together.values, together.iterations)
    );
}

#[test]
fn the_root_of_a_tree_takes_the_method() {
    let program = set_cover::set_cover(200, 300, 10);
    let [simplex, interior] = [LpMethod::Simplex, LpMethod::Interior].map(|it| {
        solve(
            &program,
            by(it, 1)
                .set("engines.sat", false)
                .set("engines.covering", false),
        )
    });
    assert_eq!(
        (interior.status, interior.objective),
        (Status::Optimal, simplex.objective)
    );
    assert!(count(&interior, "interior_steps") > 0 && count(&simplex, "interior_steps") == 0);
}

#[test]
fn progress_shows_an_estimate_and_a_stop_keeps_a_bound() {
    let program = covering();
    let optimum = solve(&program, by(LpMethod::Interior, 1))
        .objective
        .unwrap();
    for method in [LpMethod::Simplex, LpMethod::Interior] {
        let stop = perron::CancelToken::new();
        let token = stop.clone();
        let on_estimate = move |progress: &perron::Progress| match progress.estimate {
            Some(_) => token.cancel(),
            // The next report is due only after a pause.
            None => std::thread::sleep(std::time::Duration::from_millis(150)),
        };
        let stopped = solve(
            &program,
            by(method, 1).cancel_token(stop).on_progress(on_estimate),
        );
        assert!(
            matches!(stopped.status, Status::Feasible | Status::Unknown),
            "{method:?}"
        );
        assert!(stopped.bound.unwrap() <= optimum && stopped.duals.is_none());
    }
}
