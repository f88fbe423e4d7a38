//! The pigeonhole and queens formulas, as plain clauses: "at most one" is stated
//! pair by pair, so that a solver must find the structure itself.

use super::check_size;
use crate::model::{Program, ProgramBuilder, Result, Sense};

const MAX_HOLES: usize = 200;
const MAX_QUEENS: usize = 150;

/// The unsatisfiable formula that puts `holes + 1` pigeons into `holes` holes, no
/// two in one. Variable `p × holes + h`, from 0, puts pigeon `p` in hole `h`.
///
/// # Errors
/// [`Error::Invalid`](crate::Error::Invalid) unless `holes` is from 1 to 200.
pub fn pigeonhole(holes: usize) -> Result<Program> {
    check_size("the number of holes", holes, MAX_HOLES)?;
    let mut builder = one_in_each_line(&format!("pigeonhole{holes}"), holes + 1, holes);
    for hole in 0..holes {
        for first in 0..holes {
            for second in first + 1..=holes {
                not_both(&mut builder, first * holes + hole, second * holes + hole);
            }
        }
    }
    builder.build()
}

/// The formula that puts `size` queens on a board of that size, no two in a line.
/// Variable `r × size + c`, from 0, is the square in row `r` and column `c`.
///
/// # Errors
/// [`Error::Invalid`](crate::Error::Invalid) unless `size` is from 1 to 150.
pub fn queens(size: usize) -> Result<Program> {
    check_size("the size of the board", size, MAX_QUEENS)?;
    let mut builder = one_in_each_line(&format!("queens{size}"), size, size);
    for square in 0..size * size {
        for (down, right) in [(0, 1), (1, -1), (1, 0), (1, 1)] {
            let step = |&(row, column): &(usize, usize)| {
                let next = (row + down, column.checked_add_signed(right)?);
                (next.0 < size && next.1 < size).then_some(next)
            };
            for (row, column) in std::iter::successors(step(&(square / size, square % size)), step)
            {
                not_both(&mut builder, square, row * size + column);
            }
        }
    }
    builder.build()
}

/// A table of variables, with a clause that asks for one in each of its lines.
fn one_in_each_line(name: &str, lines: usize, width: usize) -> ProgramBuilder {
    let mut builder = Program::builder(Sense::Minimize);
    builder.set_name(name);
    builder.add_numbered_binaries(lines * width);
    for line in 0..lines {
        builder.add_numbered_row(
            1.0,
            f64::INFINITY,
            (0..width).map(|place| (line * width + place, 1.0)),
        );
    }
    builder
}

fn not_both(builder: &mut ProgramBuilder, first: usize, second: usize) {
    builder.add_numbered_row(-1.0, f64::INFINITY, [(first, -1.0), (second, -1.0)]);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_solutions(program: &Program) -> usize {
        let holds = |&bits: &u32| {
            (0..program.row_lower.len()).all(|row| {
                let sum: f64 = program
                    .rows
                    .entries(row)
                    .map(|(j, a)| a * f64::from(bits >> j & 1))
                    .sum();
                sum >= program.row_lower[row]
            })
        };
        (0..1 << program.cost.len()).filter(holds).count()
    }

    #[test]
    fn queens_have_their_known_numbers_of_solutions() {
        let counts = [1, 2, 3, 4].map(|size| count_solutions(&queens(size).unwrap()));
        assert_eq!(counts, [1, 0, 0, 2]);
    }

    #[test]
    fn pigeons_do_not_fit() {
        assert_eq!(count_solutions(&pigeonhole(3).unwrap()), 0);
        // The sizes of the DIMACS file hole8.
        let program = pigeonhole(8).unwrap();
        assert_eq!((program.columns().len(), program.rows().len()), (72, 297));
        assert!(pigeonhole(0).is_err() && queens(usize::MAX).is_err());
    }
}
