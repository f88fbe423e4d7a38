//! A small program in exact numbers, and its forms as a `Program` and as an LP file.

use std::fmt;

use crate::formats;
use crate::model::{Program, Sense};

#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub cost: i128,
    pub lower: Option<i128>,
    pub upper: Option<i128>,
    pub integer: bool,
    /// How far outward each bound of an integer is written. It admits no other value.
    pub fringe: [f64; 2],
}

/// Every number stands for itself times `10^exponent`. A variable may come twice.
#[derive(Clone, Debug, Default)]
pub struct Constraint {
    pub terms: Vec<(usize, i128)>,
    pub lower: Option<i128>,
    pub upper: Option<i128>,
    pub exponent: i32,
}

/// Costs and offset stand for themselves times `10^exponent`.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub rows: Vec<Constraint>,
    pub offset: i128,
    pub exponent: i32,
    pub maximise: bool,
    /// Set where the rows were built to have no whole solution.
    pub is_known_infeasible: bool,
    /// Set where continuous terms are so large that their tolerance exceeds other terms.
    pub has_wide_tolerance: bool,
    /// Set where the rows were built around this solution.
    pub planted: Option<Vec<i128>>,
}

/// The double nearest to `digits × 10^exponent`.
pub fn decimal(digits: i128, exponent: i32) -> f64 {
    written(digits, exponent).parse().unwrap()
}

fn written(digits: i128, exponent: i32) -> String {
    match exponent {
        0 => format!("{digits:+}"),
        _ => format!("{digits:+}e{exponent}"),
    }
}

impl Variable {
    fn bounds(&self) -> [f64; 2] {
        let end = |end: Option<i128>, fringe: f64, sign: f64| {
            end.map_or(sign * f64::INFINITY, |end| end as f64 + sign * fringe)
        };
        [
            end(self.lower, self.fringe[0], -1.0),
            end(self.upper, self.fringe[1], 1.0),
        ]
    }
}

impl Constraint {
    /// One coefficient a variable.
    pub fn dense(&self, variables: usize) -> Vec<i128> {
        let mut dense = vec![0; variables];
        self.terms.iter().for_each(|&(j, a)| dense[j] += a);
        dense
    }
}

impl Model {
    pub fn add(&mut self, cost: i128, bounds: [Option<i128>; 2], integer: bool) -> usize {
        self.variables.push(Variable {
            cost,
            lower: bounds[0],
            upper: bounds[1],
            integer,
            fringe: [0.0; 2],
        });
        self.variables.len() - 1
    }

    pub fn row(&mut self, lower: Option<i128>, upper: Option<i128>, terms: Vec<(usize, i128)>) {
        self.rows.push(Constraint {
            terms,
            lower,
            upper,
            exponent: 0,
        });
    }

    /// Whether some whole number needs more digits than a double has.
    pub fn has_long_numbers(&self) -> bool {
        let in_rows = self.rows.iter().flat_map(|row| {
            let coefficients = row.terms.iter().map(|term| term.1);
            coefficients.chain(row.lower).chain(row.upper)
        });
        let costs = self.variables.iter().map(|variable| variable.cost);
        in_rows.chain(costs).any(|number| number.abs() >= 1 << 53)
    }

    /// Long numbers go through a file, as only the readers keep their digits.
    pub fn program(&self) -> Program {
        if self.has_long_numbers() {
            let file = tempfile::Builder::new().suffix(".lp").tempfile().unwrap();
            std::fs::write(&file, self.to_string()).unwrap();
            return formats::read_program(file.path(), None).unwrap();
        }
        let senses = [Sense::Minimize, Sense::Maximize];
        let mut builder = Program::builder(senses[usize::from(self.maximise)]);
        builder.set_offset(decimal(self.offset, self.exponent));
        for variable in &self.variables {
            let (cost, [lower, upper]) = (decimal(variable.cost, self.exponent), variable.bounds());
            match variable.integer {
                true => builder.add_integer("z", cost, lower, upper),
                false => builder.add_continuous("x", cost, lower, upper),
            };
        }
        for row in &self.rows {
            let number = |digits| decimal(digits, row.exponent);
            builder.add_row(
                "r",
                row.lower.map_or(f64::NEG_INFINITY, number),
                row.upper.map_or(f64::INFINITY, number),
                row.terms.iter().map(|&(j, a)| (j, number(a))),
            );
        }
        builder.build().unwrap()
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", if self.maximise { "max" } else { "min" })?;
        for (j, variable) in self.variables.iter().enumerate() {
            write!(out, " {} x{j}", written(variable.cost, self.exponent))?;
        }
        writeln!(out, " {}\nst", written(self.offset, self.exponent))?;
        for row in &self.rows {
            let number = |digits| written(digits, row.exponent);
            let term = |&(j, a): &(usize, i128)| format!(" {} x{j}", number(a));
            let sum: String = match row.terms.is_empty() {
                true => term(&(0, 0)),
                false => row.terms.iter().map(term).collect(),
            };
            match (row.lower.map(number), row.upper.map(number)) {
                (Some(lower), Some(upper)) if lower == upper => writeln!(out, "{sum} = {upper}")?,
                (Some(lower), Some(upper)) => writeln!(out, " {lower} <={sum} <= {upper}")?,
                (Some(lower), None) => writeln!(out, "{sum} >= {lower}")?,
                (None, Some(upper)) => writeln!(out, "{sum} <= {upper}")?,
                (None, None) => {}
            }
        }
        writeln!(out, "bounds")?;
        for (j, variable) in self.variables.iter().enumerate() {
            let [lower, upper] = variable.bounds();
            writeln!(out, " {lower} <= x{j} <= {upper}")?;
        }
        writeln!(out, "general")?;
        for j in (0..self.variables.len()).filter(|&j| self.variables[j].integer) {
            write!(out, " x{j}")?;
        }
        writeln!(out, "\nend")
    }
}
