//! Programs as bytes, and the files in `tests/stored`, which every release must open.

use perron::{Error, Model, Program, Variable, formats};

use crate::choices::one_of_each;

/// Its numbers are too long for a double, so it has every part of the format.
const WIDE: &str = "min: +100000000000000000001 x1 -3 x2 ;
+300000000000000000001 x1 -300000000000000000002 x2 +1 x3 >= 0 ;
+1 x2 +1 x3 >= 1 ;
";

fn wide() -> Program {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wide.opb");
    std::fs::write(&path, WIDE).unwrap();
    formats::read_program(&path, None).unwrap()
}

fn named() -> Model {
    let mut model = Model::new();
    let x = model
        .add_continuous("naïve name", -0.1, crate::NONE)
        .unwrap();
    model.maximize(x / 3 + 1e-300).unwrap();
    model.add_constraint("", x.between(2.0, 1.0)).unwrap();
    let trucks = model.add_integer("trucks", -2.0, 7.0).unwrap();
    (model.add_constraint("load", (3 * trucks + x).between(0.1, 20.3))).unwrap();
    model
}

fn stored(name: &str) -> std::path::PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/stored", name]
        .iter()
        .collect()
}

#[test]
fn nothing_is_lost() {
    for program in [named().program(), &wide(), &Program::default()] {
        assert_eq!(&Program::from_bytes(&program.to_bytes()).unwrap(), program);
    }
}

#[test]
fn bytes_stored_in_every_version_open() {
    for (name, program) in [
        ("0.1/named.bytes", named().program()),
        ("0.1/wide.bytes", &wide()),
        ("choices/one_of_each.bytes", one_of_each().program()),
    ] {
        let bytes = std::fs::read(stored(name)).unwrap();
        assert_eq!(&Program::from_bytes(&bytes).unwrap(), program);
    }
}

#[test]
fn a_model_and_a_solution_written_by_the_first_release_open() {
    for name in ["0.1/ranged.lp", "0.1/ranged.mps"] {
        let program = formats::read_program(stored(name), None).unwrap();
        let rows: Vec<_> = program
            .rows()
            .map(|it| (it.name, it.lower, it.upper))
            .collect();
        assert_eq!(rows, [("load", 2.5, 7.0), ("pair", -1.0, crate::NONE)]);
        let solution = formats::read_solution(&program, stored("0.1/ranged.sol")).unwrap();
        assert_eq!(solution.values, [3.0, 0.5]);
        assert_eq!(
            perron::verify::check(&program, &solution.values).unwrap(),
            13.5
        );
    }
}

#[test]
fn damage_is_an_error_or_another_sound_program() {
    let both = [wide().to_bytes(), one_of_each().program().to_bytes()];
    for (bytes, place) in both
        .iter()
        .flat_map(|it| (0..it.len()).map(move |place| (it, place)))
    {
        assert!(Program::from_bytes(&bytes[..place]).is_err());
        for flip in [1, 0x80] {
            let mut damaged = bytes.clone();
            damaged[place] ^= flip;
            match Program::from_bytes(&damaged) {
                // Checking reads every index that the bytes gave.
                Ok(program) => drop(perron::verify::check(
                    &program,
                    &vec![1.0; program.columns().len()],
                )),
                Err(error) => assert_eq!(matches!(error, Error::Unsupported(_)), place / 2 == 3),
            }
        }
    }
}

#[test]
fn exact_numbers_are_not_changed_behind_their_back() {
    let (mut model, x) = (Model::from(wide()), Variable::at(2));
    for refused in [
        model.set_coefficient(0, x, 5.0),
        model.set_cost(x, 5.0),
        model.set_offset(5.0),
        (model.add_variables(&[5.0], &[0.0], &[1.0], &[true])).map(drop),
    ] {
        assert!(matches!(refused, Err(Error::Unsupported(_))));
    }
    model.maximize(7 * x).unwrap();
    let answer = model.solve(&Default::default()).unwrap();
    assert_eq!(answer.objective, Some(7.0));
}
