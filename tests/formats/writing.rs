//! What is written reads back as the same model, and the public files keep their answers.

use std::path::Path;

use perron::{Options, Program, Sense, formats, generate};

use crate::common;

const INFINITY: f64 = f64::INFINITY;

fn through(program: &Program, name: &str) -> Program {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    formats::write_program(program, &path).unwrap();
    formats::read_program(&path, None).unwrap()
}

/// Equal in everything but the names.
#[track_caller]
fn assert_same_numbers(copy: &Program, original: &Program) {
    let numbers = |program: &Program| {
        let columns: Vec<_> = program
            .columns()
            .map(|c| (c.cost, c.lower, c.upper, c.integer))
            .collect();
        let rows: Vec<_> = program.rows().map(|row| (row.lower, row.upper)).collect();
        (
            program.sense(),
            program.offset(),
            columns,
            rows,
            program.matrix(),
        )
    };
    assert_eq!(numbers(copy), numbers(original));
}

fn random_program(
    random: &mut fastrand::Rng,
    name: impl Fn(&mut fastrand::Rng, usize) -> String,
) -> Program {
    let number = |random: &mut fastrand::Rng| match random.u8(..5) {
        0 => 0.0,
        1 => random.f64() * 10f64.powi(random.i32(-30..19)),
        2 => -random.f64(),
        _ => f64::from(random.i8(-3..4)),
    };
    let sides = |random: &mut fastrand::Rng| {
        let (any, quarters) = (number(random), f64::from(random.i8(..)) / 4.0);
        let choices = [
            (any, any),
            (any, INFINITY),
            (-INFINITY, any),
            (-INFINITY, INFINITY),
            (0.0, 1.0),
            (quarters, 32.5),
        ];
        random.choice(choices).unwrap()
    };
    let mut builder = Program::builder(if random.bool() {
        Sense::Minimize
    } else {
        Sense::Maximize
    });
    builder.set_name(random.choice(["", "two words"]).unwrap());
    builder.set_offset(number(random));
    let columns = random.usize(..12);
    for j in 0..columns {
        let (lower, upper) = if random.u8(..4) == 0 {
            (number(random), number(random))
        } else {
            sides(random)
        };
        let add = if random.bool() {
            perron::ProgramBuilder::add_integer
        } else {
            perron::ProgramBuilder::add_continuous
        };
        add(&mut builder, &name(random, j), number(random), lower, upper);
    }
    for i in 0..random.usize(..6) {
        let ((lower, upper), name) = (sides(random), name(random, i));
        builder.add_row(
            &name,
            lower,
            upper,
            (0..columns).map(|j| (j, number(random))),
        );
    }
    builder.build().unwrap()
}

#[test]
fn random_programs_come_back_exactly() {
    let mut random = fastrand::Rng::with_seed(11);
    let name = |random: &mut fastrand::Rng, index| {
        let stems = [
            "x",
            "e",
            "obj",
            "Zürich_",
            "flow(a,b)",
            "f(",
            "a_rather_long_name.of#a'variable",
        ];
        format!("{}{index}", random.choice(stems).unwrap())
    };
    for _ in 0..300 {
        let program = random_program(&mut random, name);
        for file in ["m.mps", "m.lp", "m.LP.gz"] {
            assert_eq!(through(&program, file), program, "{file}");
        }
    }
}

#[test]
fn awkward_names_change_no_number() {
    const NAMES: [&str; 26] = [
        "a\u{a0}b",
        "\u{2212}x",
        "",
        "a b",
        "a_b",
        " a",
        "a\nb",
        "1",
        ".5",
        "x+y",
        "a:b",
        "end",
        "ENDATA",
        "RHS",
        "BND",
        "st",
        "free",
        "inf",
        "obj",
        "$c",
        "*",
        "'MARKER'",
        "=obj=",
        "#",
        "[x",
        "\\",
    ];
    let mut random = fastrand::Rng::with_seed(12);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.sol");
    for _ in 0..300 {
        let program = random_program(&mut random, |random, _| {
            random.choice(NAMES).unwrap().into()
        });
        assert_same_numbers(&through(&program, "m.mps"), &program);
        assert_same_numbers(&through(&program, "m.lp"), &program);
        let values: Vec<_> = program.columns().map(|column| column.cost).collect();
        formats::write_solution(&program, &values, 0.1, &path).unwrap();
        let solution = formats::read_solution(&program, &path).unwrap();
        assert_eq!((solution.values, solution.objective), (values, Some(0.1)));
    }
}

#[test]
fn sides_that_no_range_gives_become_two_rows() {
    for (lower, upper) in [(2.0, 1.0), (-1.0 - f64::EPSILON, 1.0 + 2.0 * f64::EPSILON)] {
        let mut builder = Program::builder(Sense::Minimize);
        let x = builder.add_continuous("x", 1.0, 0.0, INFINITY);
        builder.add_row("r", lower, upper, [(x, 3.0)]);
        let program = builder.build().unwrap();
        let copy = through(&program, "m.mps");
        let sides: Vec<_> = copy.rows().map(|row| (row.lower, row.upper)).collect();
        assert_eq!(sides, [(lower, INFINITY), (-INFINITY, upper)]);
        assert_eq!(copy.matrix().data(), [3.0, 3.0]);
        assert_eq!(through(&program, "m.lp"), program);
    }
}

#[test]
fn special_formats_hold_their_kind_and_refuse_the_rest() {
    let uniform = generate::Distribution::Uniform;
    let (knapsack, formula) = (
        generate::knapsack(30, uniform, uniform, 1).unwrap(),
        generate::queens(5).unwrap(),
    );
    assert_same_numbers(&through(&knapsack, "m.kp"), &knapsack);
    assert_same_numbers(&through(&formula, "m.cnf"), &formula);
    assert_same_numbers(&through(&formula, "m.opb"), &formula);
    let folder = tempfile::tempdir().unwrap();
    for (program, name) in [
        (&knapsack, "m.cnf"),
        (&knapsack, "m.opb"),
        (&formula, "m.kp"),
        (&formula, "m.txt"),
    ] {
        assert!(
            formats::write_program(program, folder.path().join(name)).is_err(),
            "{name}"
        );
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn checking_an_output_leaves_no_trace() {
    let folder = tempfile::tempdir().unwrap();
    formats::check_writable(&folder.path().join("new.sol")).unwrap();
    assert!(formats::check_writable(&folder.path().join("missing/new.sol")).is_err());
    assert!(formats::check_writable(folder.path()).is_err());
    assert!(formats::check_writable(Path::new("")).is_err());
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn writing_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file.lp"), folder.path().join("link.lp"));
    std::fs::write(&file, "old").unwrap();
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    let program = generate::pigeonhole(2).unwrap();
    formats::write_program(&program, &link).unwrap();
    assert_eq!(formats::read_program(&file, None).unwrap(), program);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn files_of_other_programs_convert_and_give_their_recorded_answers() {
    let options = Options::builder().threads(1).build().unwrap();
    // The data lists these as unsupported. The values are those of SCIP 10.0.
    let with_choices = [
        ("gurobi-relax.lp", 3.0),
        ("highs-semi-continuous.lp", 8.223333333333333),
        ("highs-semi-integer.mps", 8.133333333333333),
        ("lpparser-sos.lp", -6.0),
        ("scip-findRoot.lp", 1.0),
        ("scip-semicon1.mps", 1.1),
    ];
    for mut recorded in common::recorded("formats", |_| true) {
        if let Some(&(_, value)) = with_choices.iter().find(|it| recorded.file.ends_with(it.0)) {
            (recorded.status, recorded.objective) = ("optimal".into(), Some(value));
        }
        let (file, read) = (&recorded.file, formats::read_program(&recorded.path, None));
        if recorded.status == "unsupported" {
            assert!(
                read.unwrap_err().to_string().contains("quadratic"),
                "{file}"
            );
            continue;
        }
        let program = read.unwrap();
        assert_same_numbers(&through(&through(&program, "m.lp"), "m.mps"), &program);
        let solution =
            perron::solve(&program, &options).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(solution.status.to_string(), recorded.status, "{file}");
        if let Some(objective) = recorded.objective {
            assert!(
                common::close(solution.objective.unwrap(), objective),
                "{file}: {:?}",
                solution.objective
            );
        }
    }
}

#[test]
fn the_public_sets_are_read_at_their_published_sizes() {
    for (file, columns, rows) in [
        ("netlib/forplan.mps.gz", 421, 161),
        ("netlib/blend.mps.gz", 83, 74),
        ("miplib3/dcmulti.mps.gz", 548, 290),
        ("opb/256ebits_0.opb.gz", 512, 3),
    ] {
        let Some(path) = common::data(file) else {
            return;
        };
        let program = formats::read_program(&path, None).unwrap();
        assert_eq!(
            (program.columns().len(), program.rows().len()),
            (columns, rows),
            "{file}"
        );
    }
    for set in ["sat", "opb", "knapsack", "mknap"] {
        for recorded in common::recorded(set, |_| true) {
            formats::read_program(&recorded.path, None).unwrap();
        }
    }
}
