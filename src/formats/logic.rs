//! The indicator constraints and special ordered sets of an MPS or LP file, kept until its
//! variables are all declared, with the places that a fault should name.

use super::fault::{Fault, Findings, Parsed};
use crate::model::{Condition, Program, SosKind};

pub(super) struct StatedSet<'a> {
    pub place: &'a str,
    pub name: &'a str,
    pub kind: SosKind,
    pub members: Vec<(usize, f64)>,
}

#[derive(Default)]
pub(super) struct StatedLogic<'a> {
    pub sets: Vec<StatedSet<'a>>,
    /// Each with its row, and with its variable's name where it is stated.
    pub conditions: Vec<(usize, Condition, &'a str)>,
}

/// The kind that `S1` or `S2` names.
pub(super) fn set_kind(word: &str) -> Option<SosKind> {
    match word {
        "S1" | "s1" => Some(SosKind::One),
        "S2" | "s2" => Some(SosKind::Two),
        _ => None,
    }
}

/// The condition that `variable` has the value that is written as `value`.
pub(super) fn condition(variable: usize, value: &str) -> Parsed<Condition> {
    match super::number::parse(value) {
        Some(it @ (0.0 | 1.0)) => Ok(Condition {
            variable,
            value: it == 1.0,
        }),
        _ => Err(Fault::expected("0 or 1 as the indicator's value", value)),
    }
}

impl<'a> StatedLogic<'a> {
    pub fn open_set(&mut self, place: &'a str, name: &'a str, kind: SosKind) {
        self.sets.push(StatedSet {
            place,
            name,
            kind,
            members: Vec::new(),
        });
    }

    /// Adds to the last set. A member without a weight gets its position.
    pub fn add_member(&mut self, place: &str, column: usize, weight: Option<f64>) -> Parsed<()> {
        let set = self.sets.last_mut();
        let set = set.ok_or_else(|| Fault::expected("S1 or S2, to open a set", place))?;
        let position = set.members.len() as f64 + 1.0;
        set.members.push((column, weight.unwrap_or(position)));
        Ok(())
    }

    /// Call it once the bounds are complete.
    pub fn record(self, program: &mut Program, findings: &mut Findings) -> Parsed<()> {
        for (row, condition, place) in self.conditions {
            if program
                .logic
                .conditions
                .get(&row)
                .is_some_and(|it| *it != condition)
            {
                return Err(Fault::at(place, "this row has another indicator already"));
            }
            (program.set_condition(row, condition)).map_err(|it| Fault::at(place, it))?;
        }
        for set in self.sets {
            let index = program.push_set(set.name, set.kind, set.members);
            let index = index.map_err(|it| Fault::at(set.place, it))?;
            let mut pairs = program.logic.sets[index].members.windows(2);
            if set.kind == SosKind::Two && pairs.any(|it| it[0].1 == it[1].1) {
                let cause = "members of this set have equal weights: they keep the file's order";
                findings.warn(Some(set.place), cause);
            }
        }
        Ok(())
    }
}
