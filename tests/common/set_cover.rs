//! Seeded set-covering programs, for tests and benches that need no data.

use perron::{Program, Sense};

/// Each of `rows` rows asks for one of `choices` random 0-1 columns.
pub fn set_cover(rows: usize, columns: usize, choices: usize) -> Program {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut builder = Program::builder(Sense::Minimize);
    for column in 0..columns {
        builder.add_binary(&format!("x{column}"), f64::from(rng.u8(1..=100)));
    }
    for row in 0..rows {
        let terms = rng
            .choose_multiple(0..columns, choices)
            .into_iter()
            .map(|column| (column, 1.0));
        builder.add_row(&format!("r{row}"), 1.0, f64::INFINITY, terms);
    }
    builder.build().unwrap()
}
