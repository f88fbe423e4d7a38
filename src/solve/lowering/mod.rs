//! Rewrites indicator constraints, special ordered sets and semi-continuous variables for the search.
//!
//! Each choice gets 0-1 variables. Where the model's own [`bounds`] limit what a choice rules out,
//! a row says it exactly, and the whole engine applies. Otherwise it becomes a [`Switch`], which the
//! tree enforces by branching. No bound is ever made up.

mod bounds;

use crate::model::{Condition, Program, ProgramBuilder, Result, Sos, SosKind, Switch, tolerance};

/// A row's big M may be this many times its largest coefficient. Past that, the tolerance on a
/// whole number would let a unit through.
const LARGEST_M: f64 = 1.0 / tolerance::INTEGRALITY;

/// What an added variable stands for, so that a start can be given its value.
enum Meaning {
    /// Whether any of the members of this set, from this place on, is not zero.
    UsesFrom(usize, usize),
    /// Whether this variable is not zero.
    IsUsed(usize),
    /// How far this row, times this sign, is above its side.
    Excess(usize, f64),
}

/// A program with only rows, bounds and switches. The original's variables come first.
pub(super) struct Lowered {
    pub program: Program,
    meanings: Vec<Meaning>,
}

struct Lowering<'a> {
    original: &'a Program,
    builder: ProgramBuilder,
    /// What each of the original's variables can reach, as its lower and upper end.
    reach: Vec<[f64; 2]>,
    meanings: Vec<Meaning>,
}

impl Lowered {
    pub fn new(original: &Program) -> Result<Self> {
        let mut builder = Program::builder(original.sense);
        builder.program = original.clone();
        builder.program.relax_logic();
        let mut lowering = Lowering {
            original,
            reach: bounds::implied(original, &mut builder.program),
            builder,
            meanings: Vec::new(),
        };
        let logic = &original.logic;
        (logic.semi_continuous.iter()).for_each(|&j| lowering.semi_continuous(j));
        (logic.sets.iter().enumerate()).for_each(|(index, set)| lowering.set(index, set));
        for (&row, &condition) in &logic.conditions {
            lowering.indicator(row, condition, 1.0);
            lowering.indicator(row, condition, -1.0);
        }
        let mut program = lowering.builder.build()?;
        apply_decided_switches(&mut program);
        Ok(Self {
            program,
            meanings: lowering.meanings,
        })
    }

    /// `start`, with values for the added variables. What rests on an unknown value is unknown.
    pub fn extend(&self, original: &Program, start: &[f64]) -> Vec<f64> {
        let is_used = |j: usize| start[j].abs() > tolerance::FEASIBILITY;
        // For each set, how many members reach to the last that is used, and to the last that may be.
        let ends = |set: &Sos| {
            let end = |test: &dyn Fn(usize) -> bool| {
                (set.members.iter().rposition(|it| test(it.0))).map_or(0, |last| last + 1)
            };
            [end(&is_used), end(&|j| is_used(j) || start[j].is_nan())]
        };
        let ends: Vec<[usize; 2]> = original.logic.sets.iter().map(ends).collect();
        let value = |meaning: &Meaning| match *meaning {
            Meaning::UsesFrom(set, place) if place < ends[set][0] => 1.0,
            Meaning::UsesFrom(set, place) if place < ends[set][1] => f64::NAN,
            Meaning::UsesFrom(..) => 0.0,
            Meaning::IsUsed(j) if start[j].is_nan() => f64::NAN,
            Meaning::IsUsed(j) => is_used(j).into(),
            Meaning::Excess(row, sign) => {
                let excess = sign * original.rows.dot(row, start) - side(original, row, sign);
                if excess < 0.0 { 0.0 } else { excess }
            }
        };
        let added = self.meanings.iter().map(value);
        start.iter().copied().chain(added).collect()
    }
}

/// The side of `sign × row ≤ side`.
fn side(program: &Program, row: usize, sign: f64) -> f64 {
    match sign > 0.0 {
        true => program.row_upper[row],
        false => -program.row_lower[row],
    }
}

/// Turns each switch whose binary is fixed into a bound, or drops it.
pub(super) fn apply_decided_switches(program: &mut Program) {
    let (lower, upper) = (&mut program.column_lower, &mut program.column_upper);
    program.switches.retain(|switch| {
        let (least, most) = (lower[switch.binary], upper[switch.binary]);
        let allows =
            |value: f64| (value - value.max(least).min(most)).abs() <= tolerance::FEASIBILITY;
        if !allows(1.0 - switch.value) {
            let j = switch.column;
            (lower[j], upper[j]) = switch.narrow((lower[j], upper[j]));
        }
        allows(0.0) && allows(1.0)
    });
}

impl Lowering<'_> {
    fn add_binary(&mut self, meaning: Meaning) -> usize {
        self.meanings.push(meaning);
        self.builder.add_binary("", 0.0)
    }

    fn add_at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, side: f64) {
        (self.builder).add_numbered_row(f64::NEG_INFINITY, side, terms);
    }

    /// Makes `column` zero unless `opener` is 1 and `closer` is 0, of those that are given. With
    /// both, the rows must keep `opener ≥ closer`. Values as small as `unit` must count.
    fn confine(&mut self, column: usize, opener: Option<usize>, closer: Option<usize>, unit: f64) {
        let [lower, upper] = self.reach[column];
        for (sign, reach) in [(1.0, upper), (-1.0, -lower)] {
            if reach > LARGEST_M * unit {
                for (binary, value) in [(opener, 0.0), (closer, 1.0)] {
                    self.builder
                        .program
                        .switches
                        .extend(binary.map(|binary| Switch {
                            binary,
                            value,
                            column,
                            is_upper: sign > 0.0,
                        }));
                }
            } else if reach > 0.0 {
                // A tiny reach would be lost in the row's tolerance.
                let reach = reach.max(tolerance::SMALL_ROW);
                let binaries = [opener.map(|j| (j, -reach)), closer.map(|j| (j, reach))];
                let terms = binaries.into_iter().flatten().chain([(column, sign)]);
                self.add_at_most(terms, if opener.is_some() { 0.0 } else { reach });
            }
        }
    }

    fn semi_continuous(&mut self, j: usize) {
        let (lower, upper) = (self.original.column_lower[j], self.original.column_upper[j]);
        let (sign, nearest) = if lower > 0.0 {
            (-1.0, lower)
        } else {
            (1.0, -upper)
        };
        if lower <= upper && nearest > 0.0 {
            let is_used = self.add_binary(Meaning::IsUsed(j));
            self.add_at_most([(j, sign), (is_used, nearest)], 0.0);
            self.confine(j, Some(is_used), None, nearest.min(1.0));
        }
    }

    /// The members that may differ from zero are a window. Binary `k` says that it begins past
    /// member `k`, so that branching on it parts the set in two, as Beale and Tomlin do.
    fn set(&mut self, index: usize, set: &Sos) {
        let (members, width) = (set.members.iter().map(|it| it.0), set.kind.width());
        if set.members.len() <= width {
            return;
        }
        if set.kind == SosKind::One && members.clone().all(|j| self.original.is_zero_or_one(j)) {
            return self.add_at_most(members.map(|j| (j, 1.0)), 1.0);
        }
        let is_past: Vec<usize> = (width..set.members.len())
            .map(|place| self.add_binary(Meaning::UsesFrom(index, place)))
            .collect();
        for pair in is_past.windows(2) {
            self.add_at_most([(pair[1], 1.0), (pair[0], -1.0)], 0.0);
        }
        for (place, j) in members.enumerate() {
            let opener = place.checked_sub(width).map(|k| is_past[k]);
            self.confine(j, opener, is_past.get(place).copied(), 1.0);
        }
    }

    /// One side of a row with a condition: `sign × row ≤ side`.
    fn indicator(&mut self, row: usize, condition: Condition, sign: f64) {
        let (original, binary) = (self.original, condition.variable);
        let side = side(original, row, sign);
        let terms = original.rows.entries(row).map(|(j, a)| (j, sign * a));
        let greatest = (terms.clone()).map(|(j, a)| a * self.reach[j][usize::from(a > 0.0)]);
        let excess = greatest.clone().sum::<f64>() - side;
        let size = greatest.map(f64::abs).sum::<f64>() + side.abs();
        let largest = original.rows.largest(row);
        let is_accurate = size <= largest / tolerance::EQUAL;
        if side.is_infinite() || is_accurate && excess <= 0.0 {
            return;
        }
        if is_accurate && excess <= LARGEST_M * largest {
            // Any larger M is as true, and a tiny one would be lost in the tolerance.
            let m = excess.max(tolerance::SMALL_ROW * largest);
            match condition.value {
                true => self.add_at_most(terms.chain([(binary, m)]), side + m),
                false => self.add_at_most(terms.chain([(binary, -m)]), side),
            }
        } else {
            self.meanings.push(Meaning::Excess(row, sign));
            let column = self.builder.add_continuous("", 0.0, 0.0, f64::INFINITY);
            self.add_at_most(terms.chain([(column, -1.0)]), side);
            self.builder.program.switches.push(Switch {
                binary,
                value: condition.value.into(),
                column,
                is_upper: true,
            });
        }
    }
}
