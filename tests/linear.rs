//! Linear programs end to end: recorded answers, duals and rays, and re-solves that
//! allocate nothing.

mod common;
#[path = "common/set_cover.rs"]
mod set_cover;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use perron::internals::simplex::Solved;
use perron::{BasisStatus, Options, Program, Sense, Solution, Status, formats};

const INF: f64 = f64::INFINITY;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn solve(program: &Program) -> Solution {
    perron::solve(program, &Options::default()).unwrap()
}

#[test]
fn netlib_gives_its_recorded_values_and_a_basis() {
    // These few take most of the set's time; the yardstick runs them.
    let slow = [
        "dfl001", "pilot87", "pilot.", "maros-r7", "truss", "fit2p", "d2q06c",
    ];
    for case in common::recorded("netlib", |file| {
        !slow.iter().any(|name| file.starts_with(name))
    }) {
        let program = formats::read_program(&case.path, None).unwrap();
        let solution = solve(&program);
        assert_eq!(solution.status, Status::Optimal, "{}", case.file);
        assert!(
            common::close(solution.objective.unwrap(), case.objective.unwrap()),
            "{}",
            case.file
        );
        let basis = solution.duals.unwrap().basis;
        let basic = basis
            .columns
            .iter()
            .chain(&basis.rows)
            .filter(|&&s| s == BasisStatus::Basic);
        assert_eq!(basic.count(), program.rows().len(), "{}", case.file);
    }
}

#[test]
fn infeasible_netlib_programs_come_with_a_ray() {
    for case in common::recorded("netlib-infeas", |_| true) {
        let program = formats::read_program(&case.path, None).unwrap();
        let solution = solve(&program);
        // It is infeasible by less than 10^-10, and so has a point that the check accepts.
        if case.file.starts_with("cplex2") {
            perron::verify::check(&program, &solution.values.unwrap()).unwrap();
            continue;
        }
        assert_eq!(solution.status, Status::Infeasible, "{}", case.file);
        assert_eq!(solution.ray.unwrap().len(), program.rows().len());
    }
}

#[test]
fn what_presolve_refutes_has_a_ray_without_a_pivot() {
    for sign in [1.0, -1.0] {
        let mut builder = Program::builder(Sense::Minimize);
        let [x, y, z] = ["x", "y", "z"].map(|name| builder.add_continuous(name, 1.0, 0.0, INF));
        builder.add_row("few", -INF, 2.0, [(x, 2.0)]);
        builder.add_row("none", -INF, 0.0, [(y, 1.0), (z, 1.0)]);
        let (lower, upper) = if sign > 0.0 { (3.0, INF) } else { (-INF, -3.0) };
        builder.add_row(
            "many",
            lower,
            upper,
            [(x, sign), (y, sign), (z, 2.0 * sign)],
        );
        let solution = solve(&builder.build().unwrap());
        assert_eq!(
            (solution.status, solution.iterations),
            (Status::Infeasible, 0)
        );
        let ray = solution.ray.unwrap();
        assert!(
            ray[0] < 0.0 && ray[1] < 0.0 && sign * ray[2] > 0.0,
            "{ray:?}"
        );
    }
}

#[test]
fn duals_are_in_the_programs_own_sense_at_any_scale() {
    for scale in [1e-9, 1.0, 1e12] {
        let mut builder = Program::builder(Sense::Maximize);
        let x = builder.add_continuous("x", 3.0 * scale, 0.0, INF);
        let y = builder.add_continuous("y", 5.0 * scale, 0.0, INF);
        let z = builder.add_continuous("z", scale, 0.0, INF);
        builder.add_row("a", -INF, 4.0, [(x, 1.0)]);
        builder.add_row("b", -INF, 12.0, [(y, 2.0), (z, 1.0)]);
        builder.add_row("c", -INF, 18.0, [(x, 3.0), (y, 2.0), (z, 1.0)]);
        let solution = solve(&builder.build().unwrap());
        let duals = solution.duals.unwrap();
        let found = duals
            .rows
            .iter()
            .chain(&duals.reduced_costs)
            .chain(&solution.objective);
        for (found, expected) in found.zip([0.0, 1.5, 1.0, 0.0, 0.0, -1.5, 36.0]) {
            assert!(
                common::close(found / scale, expected),
                "{found} is not {expected} × {scale}"
            );
        }
    }
}

#[test]
fn an_open_direction_is_unbounded_only_if_some_point_is_feasible() {
    for (least_sum, status) in [(1.0, Status::Unbounded), (3.0, Status::Infeasible)] {
        let mut builder = Program::builder(Sense::Maximize);
        let x = builder.add_continuous("x", 1.0, 0.0, INF);
        let y = builder.add_continuous("y", 0.0, 0.0, INF);
        let [u, v] = ["u", "v"].map(|name| builder.add_continuous(name, 0.0, 0.0, 1.0));
        builder.add_row("link", 0.0, 0.0, [(x, 1.0), (y, -2.0)]);
        builder.add_row("sum", least_sum, INF, [(u, 1.0), (v, 1.0)]);
        let solution = solve(&builder.build().unwrap());
        assert_eq!(solution.status, status);
        let ray = solution.ray.unwrap();
        if status == Status::Unbounded {
            assert!(ray[x] > 0.0 && ray[x] == 2.0 * ray[y]);
        } else {
            assert!(ray[1] > 0.0);
        }
    }
}

#[test]
fn re_solves_allocate_nothing_once_warm() {
    let mut solved = Solved::new(&set_cover::set_cover(150, 300, 8)).unwrap();
    let mut round = || (0..40).map(|turn| solved.branch(turn)).sum::<u64>();
    // Memory grows only to the largest need so far, and repeats vary a little.
    let allocations = (0..8).map(|_| {
        let before = ALLOCATIONS.get();
        assert!(round() > 100, "too few pivots to show anything");
        ALLOCATIONS.get() - before
    });
    let allocations: Vec<_> = allocations.collect();
    assert!(
        allocations[0] > 0 && allocations.contains(&0),
        "{allocations:?}"
    );
}

#[test]
fn a_penalty_does_not_hide_ordinary_costs() {
    for penalty in [1e6, 1e9, 1e12] {
        let mut builder = Program::builder(Sense::Minimize);
        let x = builder.add_continuous("x", 0.4, 0.0, 10.0);
        let y = builder.add_continuous("y", -0.02, 0.0, 20.0);
        let z = builder.add_continuous("z", -9.0, 0.0, 3.0);
        let [over, under] =
            ["over", "under"].map(|name| builder.add_continuous(name, penalty, 0.0, INF));
        builder.add_row("a", 2.0, 2.0, [(x, 1.0), (over, -1.0)]);
        builder.add_row("b", 3.0, 3.0, [(z, 1.0), (under, 1.0)]);
        builder.add_row("c", -INF, 28.5, [(x, -0.5), (y, 1.5), (z, 1.0)]);
        let solution = solve(&builder.build().unwrap());
        assert_eq!(solution.status, Status::Optimal);
        assert!(
            common::close(solution.objective.unwrap(), 0.8 - 27.0 - 0.02 * 26.5 / 1.5),
            "{penalty}"
        );
    }
}
