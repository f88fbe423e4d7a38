//! A program with any names and numbers is written, and reads back the same.

use perron::{Error, Model, Program, ProgramBuilder, Sense, SosKind, Variable, formats};

use super::choices::Choices;
use super::scratch;

const INFINITY: f64 = f64::INFINITY;

/// Says whether the bytes made a program.
pub fn check(data: &[u8]) -> bool {
    let program = build(&mut Choices(data)).ok();
    program.inspect(assert_survives).is_some()
}

pub fn assert_survives(program: &Program) {
    let expected = numbers(program);
    for name in ["copy.mps", "copy.lp", "copy.opb", "copy.cnf", "copy.kp"] {
        let path = scratch::path(name);
        match formats::write_program(program, &path) {
            Ok(()) => {}
            // MPS and LP refuse only what was rounded when it was read.
            Err(Error::Unsupported(cause)) if cause.contains("double") => return,
            Err(Error::Unsupported(_)) if !matches!(name, "copy.mps" | "copy.lp") => continue,
            Err(error) => panic!("{error}"),
        }
        let text = || std::fs::read_to_string(&path).unwrap();
        let copy = formats::read_program(&path, None)
            .unwrap_or_else(|error| panic!("{error}\n{}", text()));
        assert_eq!(numbers(&copy), expected, "{}", text());
        // A formula's objective is zero, which has no sense.
        assert!(copy.sense() == program.sense() || name == "copy.cnf");
    }
}

/// All but the names and the sense. Each row counts as its finite sides, turned to `≥`, since a
/// writer may split a row or negate it.
fn numbers(program: &Program) -> impl PartialEq + std::fmt::Debug + use<> {
    let columns: Vec<_> = program
        .columns()
        .map(|column| {
            (
                column.cost,
                column.lower,
                column.upper,
                column.integer,
                column.semi_continuous,
            )
        })
        .collect();
    let mut inequalities = Vec::new();
    for (row, terms) in program.rows().zip(program.matrix().outer_iterator()) {
        for (sign, side) in [(1.0, row.lower), (-1.0, row.upper)] {
            let terms: Vec<_> = terms.iter().map(|(j, value)| (j, sign * value)).collect();
            inequalities.extend(
                side.is_finite()
                    .then_some((terms, sign * side, row.condition)),
            );
        }
    }
    let sets = program.special_ordered_sets().iter();
    let sets: Vec<_> = sets.map(|set| (set.kind, set.members.clone())).collect();
    (program.offset(), columns, inequalities, sets)
}

fn build(choices: &mut Choices<'_>) -> perron::Result<Program> {
    let mut builder = Program::builder(choices.among(&[Sense::Minimize, Sense::Maximize]));
    builder.set_name(&name(choices));
    builder.set_offset(number(choices));
    let columns = choices.below(6);
    for _ in 0..columns {
        let add = match choices.flag() {
            true => ProgramBuilder::add_continuous,
            false => ProgramBuilder::add_integer,
        };
        let (lower, upper) = sides(choices);
        add(&mut builder, &name(choices), number(choices), lower, upper);
    }
    for _ in 0..choices.below(5) {
        let (name, (lower, upper)) = (name(choices), sides(choices));
        let terms = (0..columns).map(|j| (j, number(choices)));
        builder.add_row(&name, lower, upper, terms);
    }
    let mut model = Model::from(builder.build()?);
    for _ in 0..choices.below(4).min(columns) {
        let (variable, row) = (Variable::at(choices.below(columns)), choices.below(5));
        let members: Vec<_> = (0..=variable.index())
            .map(|j| (Variable::at(j), number(choices)))
            .collect();
        let kind = choices.among(&[SosKind::One, SosKind::Two]);
        // What is refused leaves the model as it was.
        let _ = match choices.below(3) {
            0 => model.set_semi_continuous(variable, true),
            1 => model.set_indicator(row, Some((variable, choices.flag()))),
            _ => model.add_sos(&name(choices), kind, members).map(drop),
        };
    }
    Ok(model.program().clone())
}

fn name(choices: &mut Choices<'_>) -> String {
    let length = choices.below(12);
    String::from_utf8_lossy(choices.bytes(length)).into_owned()
}

fn number(choices: &mut Choices<'_>) -> f64 {
    match choices.below(6) {
        0 => 0.0,
        1 => choices.among(&[1.0, -1.0]),
        2 => choices.small() as f64,
        3 => choices.small() as f64 / 10.0,
        4 => choices.small() as f64 * 10f64.powi(choices.small() as i32 / 4),
        _ => f64::from_le_bytes(std::array::from_fn(|_| choices.byte())),
    }
}

fn sides(choices: &mut Choices<'_>) -> (f64, f64) {
    match choices.below(6) {
        0 => (0.0, 1.0),
        1 => (number(choices), INFINITY),
        2 => (-INFINITY, number(choices)),
        3 => (-INFINITY, INFINITY),
        4 => [number(choices); 2].into(),
        _ => (number(choices), number(choices)),
    }
}
