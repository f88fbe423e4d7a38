//! `--explain`: the set is infeasible, and feasible without any one member.

use perron::explain::{self, Conflict, Member};
use perron::{Options, Program, Sense, Status, formats, verify};
use serde_json::json;

use super::common;
use super::folder::Folder;

const INFINITY: f64 = f64::INFINITY;

/// `program` without costs, and with no sides or bounds but `members`.
fn only(program: &Program, members: &[Member]) -> Program {
    let kept = |member, limit, none| {
        if members.contains(&member) {
            limit
        } else {
            none
        }
    };
    let mut builder = Program::builder(Sense::Minimize);
    for (j, column) in program.columns().enumerate() {
        let lower = kept(Member::ColumnLower(j), column.lower, -INFINITY);
        let upper = kept(Member::ColumnUpper(j), column.upper, INFINITY);
        match column.integer {
            true => builder.add_integer("", 0.0, lower, upper),
            false => builder.add_continuous("", 0.0, lower, upper),
        };
    }
    let matrix = program.matrix();
    for (i, (row, terms)) in program.rows().zip(matrix.outer_iterator()).enumerate() {
        let lower = kept(Member::RowLower(i), row.lower, -INFINITY);
        let upper = kept(Member::RowUpper(i), row.upper, INFINITY);
        if lower.is_finite() || upper.is_finite() {
            builder.add_row("", lower, upper, terms.iter().map(|(j, &value)| (j, value)));
        }
    }
    builder.build().unwrap()
}

fn conflict_of(program: &Program) -> Option<Conflict> {
    let options = Options::builder().threads(1).build().unwrap();
    let solution = perron::solve(program, &options).unwrap();
    (solution.status == Status::Infeasible)
        .then(|| explain::conflict(program, &solution, &options).unwrap())
}

#[track_caller]
fn assert_irreducible(
    program: &Program,
    conflict: &Conflict,
    is_feasible: impl Fn(&Program) -> bool,
) {
    assert!(conflict.is_irreducible, "{conflict:?}");
    assert!(
        !is_feasible(&only(program, &conflict.members)),
        "{conflict:?}"
    );
    for left_out in 0..conflict.members.len() {
        let mut rest = conflict.members.clone();
        rest.remove(left_out);
        assert!(
            is_feasible(&only(program, &rest)),
            "{left_out} of {conflict:?}"
        );
    }
}

fn random_program(random: &mut fastrand::Rng, columns: usize, integer: bool) -> Program {
    let mut builder = Program::builder(Sense::Minimize);
    for _ in 0..columns {
        let (lower, upper) = (random.i8(-2..=0).into(), random.i8(-1..=3).into());
        match integer {
            true => builder.add_integer("", 1.0, lower, upper),
            false => builder.add_continuous("", 1.0, lower, upper),
        };
    }
    for _ in 0..random.usize(1..7) {
        let side = f64::from(random.i8(-3..=3));
        let sides = [
            (side, side),
            (side, INFINITY),
            (-INFINITY, side),
            (side, side + 1.0),
        ];
        let (lower, upper) = random.choice(sides).unwrap();
        builder.add_row(
            "",
            lower,
            upper,
            (0..columns).map(|j| (j, random.i8(-3..=3).into())),
        );
    }
    builder.build().unwrap()
}

/// Fourier and Motzkin's elimination, exact on small whole numbers.
fn has_real_point(program: &Program) -> bool {
    let columns = program.columns().len();
    let unit = |j| (0..columns).map(|k| f64::from(j == k)).collect::<Vec<_>>();
    let dense = program.matrix().to_dense();
    let rows =
        (program.rows().enumerate()).map(|(i, it)| (dense.row(i).to_vec(), it.lower, it.upper));
    let bounds = (program.columns().enumerate()).map(|(j, it)| (unit(j), it.lower, it.upper));
    // Each is `terms · x ≥ side`, with the side last.
    let mut system: Vec<Vec<i64>> = Vec::new();
    for (terms, lower, upper) in rows.chain(bounds) {
        for (sign, side) in [(1, lower), (-1, upper)]
            .into_iter()
            .filter(|it| it.1.is_finite())
        {
            system.push(
                terms
                    .iter()
                    .chain([&side])
                    .map(|&it| sign * it as i64)
                    .collect(),
            );
        }
    }
    for j in 0..columns {
        let mut next: Vec<_> = system.iter().filter(|it| it[j] == 0).cloned().collect();
        for above in system.iter().filter(|it| it[j] > 0) {
            for below in system.iter().filter(|it| it[j] < 0) {
                next.push(
                    (0..=columns)
                        .map(|k| above[j] * below[k] - below[j] * above[k])
                        .collect(),
                );
            }
        }
        system = next;
    }
    system.iter().all(|it| it[columns] <= 0)
}

/// Two variables with numbers this small have a point in this square, if any.
fn has_whole_point(program: &Program) -> bool {
    let mut points = (-30..=30).flat_map(|x| (-30..=30).map(move |y| [x.into(), y.into()]));
    points.any(|point: [f64; 2]| verify::check(program, &point).is_ok())
}

#[test]
fn linear_conflicts_are_irreducible_by_elimination() {
    let (mut random, mut count) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..400 {
        let program = random_program(&mut random, 3, false);
        if let Some(conflict) = conflict_of(&program) {
            assert_irreducible(&program, &conflict, has_real_point);
            count += 1;
        }
    }
    assert!(count > 200, "{count}");
}

#[test]
fn integer_conflicts_are_irreducible_by_enumeration() {
    let (mut random, mut count) = (fastrand::Rng::with_seed(4), 0);
    while count < 40 {
        let program = random_program(&mut random, 2, true);
        // Half of them owe their conflict to the integers alone.
        if has_real_point(&program) == (count % 2 == 0)
            && let Some(conflict) = conflict_of(&program)
        {
            assert_irreducible(&program, &conflict, has_whole_point);
            count += 1;
        }
    }
}

#[test]
fn public_conflicts_are_irreducible_by_solving_each_part() {
    let options = Options::builder().threads(1).build().unwrap();
    let is_feasible = |part: &Program| match perron::solve(part, &options).unwrap().status {
        Status::Optimal => true,
        Status::Infeasible => false,
        status => panic!("{status}"),
    };
    let names = [
        "galenet", "itest6", "bgprtr", "forest6", "woodinfe", "chemcom", "klein1",
    ];
    let is_wanted = |file: &str| names.iter().any(|name| file.starts_with(name));
    for recorded in common::recorded("netlib-infeas", is_wanted) {
        let program = formats::read_program(&recorded.path, None).unwrap();
        assert_irreducible(&program, &conflict_of(&program).unwrap(), is_feasible);
    }
}

#[test]
fn at_a_limit_the_set_is_infeasible_but_not_called_irreducible() {
    let program = perron::generate::pigeonhole(2).unwrap();
    let solution = perron::solve(&program, &Options::default()).unwrap();
    let hurried = Options::builder().time_limit(std::time::Duration::ZERO);
    let conflict = explain::conflict(&program, &solution, &hurried.build().unwrap()).unwrap();
    assert!(!conflict.is_irreducible);
    assert!(conflict_of(&only(&program, &conflict.members)).is_some());
}

#[test]
fn the_command_names_the_conflict() {
    let model =
        "min\n x\nst\n spare: x - y <= 9\n demand: x + y >= 7\n cap: y <= 2\nbounds\n x <= 4\nend";
    let folder = Folder::with(&[("no.lp", model)]);
    let limit = |name, side, value| json!({"name": name, "side": side, "value": value});
    assert_eq!(
        folder.run("solve no.lp --explain --json").json()["conflict"],
        json!({
            "irreducible": true,
            "rows": [limit("demand", "lower", 7), limit("cap", "upper", 2)],
            "bounds": [limit("x", "upper", 4)],
        })
    );
    let text = folder.run("solve no.lp --explain").out;
    let listed = "rest can\nrow         demand >= 7\nrow         cap <= 2\nbound       x <= 4\n";
    assert!(text.ends_with(listed), "{text}");
    assert!(folder.run("solve m.lp --explain --json").json()["conflict"].is_null());
}
