//! Writes the rules of a VeriPB 3.0 proof, and numbers what they derive.
//!
//! A failed write is kept for [`Log::finish`], so that the search need not ask after each.

use crate::graph::Literal;
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use super::inequality::{Id, Inequality};

/// One step of a cutting-planes derivation, applied to the sum so far.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Add(Id, i128),
    /// Adds a multiple of `literal ≥ 0`.
    Axiom(Literal, i128),
    /// Adds the negation that [`Log::by_contradiction`] assumes.
    Assumption,
    /// Drops a literal, and takes its weight off the degree.
    Weaken(Literal),
    Multiply(i128),
    /// Divides the weights and the degree, and rounds them up.
    Divide(i128),
    /// Caps the weights at the degree.
    Saturate,
}

pub(super) struct Log<'a> {
    out: &'a mut dyn Write,
    names: &'a [String],
    line: String,
    last: Id,
    error: Option<io::Error>,
    /// The literals that are proven to hold, in order, and by literal the proof of each.
    units: Vec<Literal>,
    unit_ids: Vec<Option<Id>>,
}

impl<'a> Log<'a> {
    /// Opens a proof about a formula of `given` inequalities.
    pub fn new(out: &'a mut dyn Write, names: &'a [String], given: usize) -> Self {
        let mut log = Self {
            out,
            names,
            line: String::new(),
            last: given as Id,
            error: None,
            units: Vec::new(),
            unit_ids: vec![None; 2 * names.len()],
        };
        log.put(format_args!("pseudo-Boolean proof version 3.0\nf {given}"));
        log.end_line();
        log
    }

    pub fn variable_count(&self) -> usize {
        self.names.len()
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn finish(self) -> io::Result<()> {
        self.error.map_or(Ok(()), Err)
    }

    pub fn derive(&mut self, steps: &[Operation]) -> Id {
        self.line.push_str("pol");
        for (position, &step) in steps.iter().enumerate() {
            let factor = match step {
                Operation::Add(id, factor) => {
                    self.put(format_args!(" {id}"));
                    factor
                }
                Operation::Axiom(literal, factor) => {
                    self.put_literal(literal);
                    factor
                }
                Operation::Assumption => {
                    self.line.push_str(" -1");
                    1
                }
                _ => {
                    self.put_operation(step);
                    continue;
                }
            };
            self.put_operation(Operation::Multiply(factor));
            if position > 0 {
                self.line.push_str(" +");
            }
        }
        self.end_rule()
    }

    fn put_operation(&mut self, step: Operation) {
        match step {
            Operation::Weaken(literal) => {
                self.put_literal(Literal::new(literal.variable(), true));
                self.line.push_str(" w");
            }
            Operation::Multiply(factor @ 2..) => self.put(format_args!(" {factor} *")),
            Operation::Divide(divisor @ 2..) => self.put(format_args!(" {divisor} d")),
            Operation::Saturate => self.line.push_str(" s"),
            _ => {}
        }
    }

    /// Proves `claim` by `steps` that lead from its negation to `0 ≥ 1`.
    pub fn by_contradiction(&mut self, claim: &Inequality, steps: &[Operation]) -> Id {
        self.line.push_str("pbc");
        for term in &claim.terms {
            self.put(format_args!(" {}", term.weight));
            self.put_literal(term.literal);
        }
        self.put(format_args!(" >= {} : subproof\n", claim.degree));
        self.last += 1;
        self.derive(steps);
        self.line.push_str("qed : -1");
        self.end_rule()
    }

    /// A clause whose negation propagates to a conflict. The empty one ends a refutation.
    pub fn clause(&mut self, literals: &[Literal]) -> Id {
        self.line.push_str("rup");
        for &literal in literals {
            self.line.push_str(" 1");
            self.put_literal(literal);
        }
        self.line.push_str(" >= 1");
        self.end_rule()
    }

    /// As [`Self::clause`] for one literal, unless it is known.
    pub fn unit(&mut self, literal: Literal) {
        if self.unit_id(literal).is_none() {
            self.unit_ids[literal.index()] = Some(self.clause(&[literal]));
            self.units.push(literal);
        }
    }

    pub fn unit_id(&self, literal: Literal) -> Option<Id> {
        self.unit_ids[literal.index()]
    }

    pub fn units(&self) -> &[Literal] {
        &self.units
    }

    pub fn delete(&mut self, ids: impl IntoIterator<Item = Id>) {
        for id in ids {
            let rule = if self.line.is_empty() { "del id" } else { "" };
            self.put(format_args!("{rule} {id}"));
        }
        if !self.line.is_empty() {
            self.end_line();
        }
    }

    /// Shows a solution, which adds the inequality that asks for a better one.
    pub fn improve_on(&mut self, values: &[bool]) -> Id {
        self.line.push_str("soli");
        self.put_values(values);
        self.end_rule()
    }

    /// Ends the proof with a conclusion such as `UNSAT`, and perhaps its witness.
    pub fn conclude(&mut self, conclusion: fmt::Arguments<'_>, witness: Option<&[bool]>) {
        if let Some(values) = witness {
            self.line.push_str("sol");
            self.put_values(values);
            self.end_line();
        }
        self.put(format_args!(
            "output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof"
        ));
        self.end_line();
    }

    fn put_values(&mut self, values: &[bool]) {
        for (variable, &value) in values.iter().enumerate() {
            self.put_literal(Literal::new(variable, value));
        }
    }

    fn put_literal(&mut self, literal: Literal) {
        let sign = if literal.is_positive() { " " } else { " ~" };
        self.line.extend([sign, &self.names[literal.variable()]]);
    }

    fn put(&mut self, text: fmt::Arguments<'_>) {
        // A string takes any write.
        let _ = self.line.write_fmt(text);
    }

    fn end_rule(&mut self) -> Id {
        self.end_line();
        self.last += 1;
        self.last
    }

    fn end_line(&mut self) {
        self.line.push_str(";\n");
        if self.error.is_none() {
            self.error = self.out.write_all(self.line.as_bytes()).err();
        }
        self.line.clear();
    }
}
