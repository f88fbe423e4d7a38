//! What a proof is about: a 0-1 program in whole numbers, as the checker sees it.
//!
//! Each row gives its lower side, then its upper. That is how the checker numbers
//! a CNF or OPB file, so the proof holds for such a source too.

use std::io::{self, Write};

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::inequality::{Inequality, Sum};
use crate::graph::Literal;
use crate::model::{Error, Program, Result, quoted, tolerance};
use crate::verify;

const MOST_DECIMALS: u32 = 9;
/// Once scaled. Sums of any number of them then fit 128 bits with room for factors.
const LARGEST_COEFFICIENT: i128 = 1 << 63;

pub(super) struct Statement {
    /// Numbered from 1.
    pub inequalities: Vec<Inequality>,
    /// To be minimised: the sum of the terms, less the degree.
    pub objective: Option<Inequality>,
    /// The objective is the program's times this.
    objective_factor: i128,
    pub names: Vec<String>,
    /// The program's names, if the checker cannot take them.
    replaced_names: Vec<String>,
}

impl Statement {
    pub fn new(program: &Program) -> Result<Self> {
        let refuse = |cause: String| Error::Unsupported(format!("cannot write a proof: {cause}"));
        let too_long = |place: String| {
            refuse(format!(
                "{place} has a number with over {MOST_DECIMALS} decimals or 18 digits, or one too long to mix with decimals"
            ))
        };
        if let Some(column) = program
            .columns()
            .find(|column| !column.integer || column.lower <= -1.0 || column.upper >= 2.0)
        {
            return Err(refuse(format!(
                "{} is not a 0-1 variable",
                quoted(column.name)
            )));
        }

        let mut sum = Sum::new(program.cost.len());
        let mut inequalities = Vec::new();
        let mut state = |terms: &[(usize, i128)], sign: i128, side: i128| {
            for &(variable, value) in terms {
                sum.add_literal(Literal::new(variable, true), sign * value);
            }
            sum.side = side;
            sum.take()
        };
        for (i, row) in program.rows().enumerate() {
            let WholeRow { terms, sides } = whole_row(program, i)
                .ok_or_else(|| too_long(format!("row {}", quoted(row.name))))?;
            for (sign, side) in [1, -1].into_iter().zip(sides) {
                inequalities.extend(side.map(|side| state(&terms, sign, side)));
            }
        }
        for (j, column) in program.columns().enumerate() {
            if column.lower > 0.0 {
                let side = if column.lower > 1.0 { 2 } else { 1 };
                inequalities.push(state(&[(j, 1)], 1, side));
            }
            if column.upper < 1.0 {
                inequalities.push(state(&[(j, 1)], -1, i128::from(column.upper < 0.0)));
            }
        }
        for (inequality, id) in inequalities.iter_mut().zip(1..) {
            inequality.id = id;
        }

        let (decimals, mut costs) =
            whole_objective(program).ok_or_else(|| too_long("the objective".into()))?;
        let has_objective = costs.iter().any(|&(_, cost)| cost != 0);
        let (sign, constant) = (
            program.sense.sign() as i128,
            costs.pop().unwrap_or_default().1,
        );
        let own: Vec<_> = program.columns().map(|it| it.name.to_owned()).collect();
        let (names, replaced_names) = match are_fit(&own) {
            true => (own, Vec::new()),
            false => ((1..=own.len()).map(|j| format!("x{j}")).collect(), own),
        };
        Ok(Self {
            inequalities,
            objective: has_objective.then(|| state(&costs, sign, -sign * constant)),
            objective_factor: sign * 10i128.pow(decimals),
            names,
            replaced_names,
        })
    }

    /// Writes it as an OPB file.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (variables, count) = (self.names.len(), self.inequalities.len());
        writeln!(out, "* #variable= {variables} #constraint= {count}")?;
        for (name, own) in self.names.iter().zip(&self.replaced_names) {
            writeln!(out, "* {name} is {own:?}")?;
        }
        if let Some(objective) = &self.objective {
            let factor = self.objective_factor;
            write!(out, "* the objective is the model's times {factor}\nmin: ")?;
            self.write_terms(objective, out)?;
            // OPB has no constants, but a literal and its negation sum to one.
            match (-objective.side(), self.names.first()) {
                (0, _) => {}
                (constant, Some(name)) => write!(out, "{constant:+} {name} {constant:+} ~{name} ")?,
                (constant, None) => write!(out, "{constant:+} ")?,
            }
            writeln!(out, ";")?;
        }
        for inequality in &self.inequalities {
            self.write_terms(inequality, out)?;
            writeln!(out, ">= {} ;", inequality.side())?;
        }
        Ok(())
    }

    fn write_terms(&self, inequality: &Inequality, out: &mut dyn Write) -> io::Result<()> {
        let mut terms: Vec<_> = inequality.coefficients().collect();
        terms.sort_unstable();
        (terms.iter()).try_for_each(|&(j, value)| write!(out, "{value:+} {} ", self.names[j]))
    }
}

/// Whether the names are distinct, and of the form that the checker takes.
fn are_fit(names: &[String]) -> bool {
    let mut seen = FxHashSet::default();
    names.iter().all(|name| {
        let is_fit = |byte: u8| byte.is_ascii_alphanumeric() || b"_^[]{}".contains(&byte);
        name.len() > 1
            && name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(is_fit)
            && seen.insert(name)
    })
}

/// A row scaled to whole numbers.
struct WholeRow {
    terms: Vec<(usize, i128)>,
    /// The lower side and minus the upper, where it has them.
    sides: [Option<i128>; 2],
}

/// `None` if a number is too long.
fn whole_row(program: &Program, row: usize) -> Option<WholeRow> {
    let mut sides = [None; 2];
    let exact_rows = &program.exact_rows;
    if let Ok(position) = exact_rows.binary_search_by_key(&row, |exact| exact.row) {
        let exact = &exact_rows[position];
        for (slot, (side, sign)) in sides
            .iter_mut()
            .zip([(&exact.lower, 1), (&exact.upper, -1)])
        {
            if let Some(side) = side {
                *slot = Some(sign * short(side)?);
            }
        }
        let terms = short_terms(&exact.terms)?;
        return Some(WholeRow { terms, sides });
    }
    let (decimals, terms) = scaled(program.rows.entries(row))?;
    let limits = [program.row_lower[row], -program.row_upper[row]];
    for (slot, side) in sides.iter_mut().zip(limits).filter(|it| it.1.is_finite()) {
        *slot = Some(rounded_up(side, decimals)?);
    }
    (!verify::has_lost_digits(program, row)).then_some(WholeRow { terms, sides })
}

/// The decimals that it is scaled by, and its terms with the constant last.
fn whole_objective(program: &Program) -> Option<(u32, Vec<(usize, i128)>)> {
    if let Some(exact) = &program.exact_objective {
        let mut terms = short_terms(&exact.terms)?;
        terms.push((program.cost.len(), short(&exact.constant)?));
        return (program.offset.fract() == 0.0).then_some((0, terms));
    }
    let costs = program.cost.iter().copied().chain([program.offset]);
    let (decimals, terms) = scaled(costs.clone().enumerate())?;
    // Beside a fraction, a long cost was rounded when it was read.
    let is_long = |cost: f64| cost.abs() >= (1u64 << f64::MANTISSA_DIGITS) as f64;
    let may_be_rounded = program.rounded_input.is_some() && costs.into_iter().any(is_long);
    (decimals == 0 || !may_be_rounded).then_some((decimals, terms))
}

fn short(number: &BigInt) -> Option<i128> {
    (number.to_i128()).filter(|it| it.unsigned_abs() <= LARGEST_COEFFICIENT as u128)
}

fn short_terms(terms: &[(usize, BigInt)]) -> Option<Vec<(usize, i128)>> {
    (terms.iter().map(|(j, value)| Some((*j, short(value)?)))).collect()
}

/// The fewest decimals that make all the numbers whole, and the whole numbers.
fn scaled(
    numbers: impl Iterator<Item = (usize, f64)> + Clone,
) -> Option<(u32, Vec<(usize, i128)>)> {
    let mut decimals = 0;
    for (_, value) in numbers.clone() {
        decimals = decimals.max(decimal(value)?.1);
    }
    let whole = |(index, value)| {
        let value = rounded_up(value, decimals).filter(|it| it.abs() <= LARGEST_COEFFICIENT)?;
        Some((index, value))
    };
    (decimals <= MOST_DECIMALS)
        .then(|| Some((decimals, numbers.map(whole).collect::<Option<_>>()?)))?
}

/// The least whole number from `value × 10^decimals` up.
fn rounded_up(value: f64, decimals: u32) -> Option<i128> {
    let (digits, own) = decimal(value)?;
    match own.checked_sub(decimals) {
        None => Some(digits * 10i128.pow(decimals - own)),
        Some(excess) => Some(-(-digits).div_euclid(10i128.saturating_pow(excess))),
    }
}

/// The digits and the number of decimals of the shortest text that reads as `value`.
fn decimal(value: f64) -> Option<(i128, u32)> {
    if value.fract() == 0.0 {
        return (value.abs() < tolerance::INFINITE).then_some((value as i128, 0));
    }
    let text = value.to_string();
    let (whole, fraction) = text.split_once('.')?;
    let digits = format!("{whole}{fraction}").parse().ok()?;
    Some((digits, fraction.len() as u32))
}
