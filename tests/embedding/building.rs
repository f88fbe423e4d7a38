//! Expressions and matrices must give the program that the plain builder gives.

use fastrand::Rng;
use perron::sprs::{CompressedStorage::*, TriMat};
use perron::{Expression, Lcp, Model, Options, Program, Result, Sense, Variable};

use crate::NONE;

#[test]
fn operators_give_the_terms_of_the_algebra() -> Result<()> {
    let mut model = Model::new();
    let x = model.add_binary("x");
    let y = model.add_integer("", -1e30, 7.0)?;
    let z = model.add_continuous("z", 0.5, 1e20)?;
    model.minimize(9 * z)?;
    model.maximize(3 - (x - 2.0 * y) / 4 + -y)?;
    model.add_constraint("a", (2 * (x + 1) - y).at_most(z * 3.0 - 4))?;
    model.add_constraint("", ([x, y, x].iter().sum::<Expression>() - y).at_least(1))?;
    model.add_constraint("b", z.equals(1.5 + y))?;
    model.add_constraint("c", (z + 1).between(2.0, 5.0))?;
    model.add_constraint("d", z.at_most(NONE))?;

    let mut plain = Program::builder(Sense::Maximize);
    plain.set_offset(3.0);
    plain.add_binary("x", -0.25);
    plain.add_integer("x2", -0.5, -NONE, 7.0);
    plain.add_continuous("z", 0.0, 0.5, NONE);
    plain.add_row("a", -NONE, -6.0, [(0, 2.0), (1, -1.0), (2, -3.0)]);
    plain.add_row("c2", 1.0, NONE, [(0, 2.0)]);
    plain.add_row("b", 1.5, 1.5, [(1, -1.0), (2, 1.0)]);
    plain.add_row("c", 1.0, 4.0, [(2, 1.0)]);
    plain.add_row("d", -NONE, NONE, [(2, 1.0)]);
    assert_eq!(model.program(), &plain.build()?);
    Ok(())
}

fn with_variables(count: usize) -> Model {
    let (mut model, ones) = (Model::new(), vec![1.0; count]);
    let added = model.add_variables(&ones, &vec![-1e20; count], &ones, &vec![true; count]);
    assert_eq!(added.unwrap(), 0..count);
    model
        .add_constraint("c1", Variable::at(0).at_most(1))
        .unwrap();
    model
}

/// The arrays of a compressed matrix, with each lane's entries as they come.
fn compressed(lanes: usize, entries: &[(usize, usize, f64)]) -> (Vec<i64>, Vec<i32>, Vec<f64>) {
    let mut entries = entries.to_vec();
    entries.sort_by_key(|entry| entry.0);
    let start = |lane| entries.partition_point(|entry| entry.0 < lane) as i64;
    let (indices, values) = entries.iter().map(|it| (it.1 as i32, it.2)).unzip();
    ((0..=lanes).map(start).collect(), indices, values)
}

#[test]
fn every_form_of_a_matrix_gives_the_same_rows() -> Result<()> {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        // Some are long enough to be checked in several blocks.
        let most = if seed % 10 == 0 { 150 } else { 6 };
        let (height, width) = (random.usize(..most), random.usize(1..most));
        let cells = (0..height).flat_map(|i| (0..width).map(move |j| (i, j)));
        let share = random.f64() * 1.2;
        let mut entries: Vec<_> = (cells.filter(|_| random.f64() < share))
            .map(|(i, j)| (i, j, 1.0 + (i + 2 * j) as f64))
            .collect();
        // One flaw at a time, since any sends the whole matrix down the slow path.
        if let Some(place) = random.choice(0..entries.len()) {
            match seed / 10 % 4 {
                0 => entries[place].2 = 0.0,
                1 => entries.insert(place, entries[place]),
                2 => entries.swap(place, place.saturating_sub(1)),
                _ => {}
            }
        }
        let (lower, upper) = (vec![-2.0; height], vec![1e25; height]);

        let mut plain = Program::builder(Sense::Minimize);
        for j in 1..=width {
            plain.add_integer(&format!("x{j}"), 1.0, -NONE, 1.0);
        }
        plain.add_row("c1", -NONE, 1.0, [(0, 1.0)]);
        for i in 0..height {
            let terms = entries.iter().filter(|it| it.0 == i).map(|it| (it.1, it.2));
            plain.add_row(&format!("c{}", i + 2), -2.0, NONE, terms);
        }
        let expected = plain.build()?;

        let (mut triplets, mut dense) = (TriMat::new((height, width)), vec![0.0; height * width]);
        for &(i, j, value) in &entries {
            triplets.add_triplet(i, j, value);
            dense[i * width + j] += value;
        }
        let turned: Vec<_> = entries.iter().map(|it| (it.1, it.0, it.2)).collect();
        let (rows, columns) = (compressed(height, &entries), compressed(width, &turned));
        for form in 0..5 {
            let mut model = with_variables(width);
            let added = match form {
                0 => model.add_rows(triplets.to_csr::<usize>().view(), &lower, &upper),
                1 => model.add_rows(triplets.to_csc::<u32>().view(), &lower, &upper),
                2 => model.add_compressed_rows(CSR, &rows.0, &rows.1, &rows.2, &lower, &upper),
                3 => model
                    .add_compressed_rows(CSC, &columns.0, &columns.1, &columns.2, &lower, &upper),
                _ => model.add_dense_rows(&dense, &lower, &upper),
            };
            assert_eq!(added?, 1..1 + height);
            assert_eq!(model.program(), &expected, "seed {seed}, form {form}");
        }
    }
    Ok(())
}

#[test]
fn a_refused_change_says_why_and_changes_nothing() {
    type Change = fn(&mut Model) -> Result<()>;
    const X: Variable = Variable::at(0);
    const STRANGER: Variable = Variable::at(2);
    fn row(model: &mut Model, starts: &[i32], indices: &[i32], values: &[f64]) -> Result<()> {
        (model.add_compressed_rows(CSR, starts, indices, values, &[0.0], &[1.0])).map(drop)
    }
    #[rustfmt::skip]
    let cases: [(Change, &str); 19] = [
        (|m| m.add_integer("n", f64::NAN, 1.0).map(drop), "variable `n` has a bound that is not"),
        (|m| m.add_continuous("", NONE, NONE).map(drop), "the new variable has a lower bound of"),
        (|m| m.add_constraint("r", STRANGER.at_most(1)).map(drop), "row `r` has an unknown variable"),
        (|m| m.add_constraint("r", (X / 0).at_most(1)).map(drop), "row `r` has a"),
        (|m| m.add_constraint("r", X.at_least(NONE)).map(drop), "lower bound of plus infinity"),
        (|m| m.maximize(1e308 * X + 1e308 * X), "the objective has a coefficient that is not"),
        (|m| m.maximize(X + NONE), "constant is not a finite number"),
        (|m| m.set_cost(STRANGER, 1.0), "there is no variable 2: the model has 2"),
        (|m| m.set_bounds(X, 0.0, -NONE), "variable `x1` has an upper bound of minus"),
        (|m| m.set_coefficient(0, X, f64::NAN), "row `c1` has a coefficient that is not"),
        (|m| m.remove_rows(&[0, 1]), "there is no row 1"),
        (|m| m.add_variables(&[0.0], &[], &[1.0], &[true]).map(drop), "lower bounds must be 1, not 0"),
        (|m| m.add_variables(&[NONE], &[0.0], &[1.0], &[true]).map(drop), "variable 2 has a cost"),
        (|m| m.add_dense_rows(&[0.0, NONE], &[0.0], &[1.0]).map(drop), "row 1 has a coefficient"),
        (|m| m.add_dense_rows(&[0.0, 1.0], &[f64::NAN], &[1.0]).map(drop), "row 1 has a bound"),
        (|m| row(m, &[0, 2], &[0, 2], &[1.0, 1.0]), "entry 1 of the matrix has the index 2"),
        (|m| row(m, &[0, 1], &[-1], &[1.0]), "has the index -1"),
        (|m| row(m, &[0, 3], &[0, 1], &[1.0, 1.0]), "must rise from 0 to its 2 entries"),
        (|m| row(m, &[0, 2], &[1, 1], &[1e308, 1e308]), "row 1 has a coefficient"),
    ];
    for (change, words) in cases {
        let mut model = with_variables(2);
        let message = change(&mut model).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
        assert_eq!(model.program(), with_variables(2).program(), "{message}");
    }
}

#[test]
fn an_lcp_from_expressions_has_their_terms() -> Result<()> {
    let [u, v] = [0, 1].map(Variable::at);
    let lcp = Lcp::from_expressions([v + u + u - 5, 2 * v + u - 4])?;
    let answer = perron::solve_lcp(&lcp, &Options::default())?;
    assert!((answer.value(10 * u + v).unwrap() - 21.0).abs() < 1e-9);
    assert_eq!(answer.value(Variable::at(2)), None);
    assert!(Lcp::from_expressions([u + v]).is_err());
    Ok(())
}
