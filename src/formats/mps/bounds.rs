//! The BOUNDS section: its kinds, and the defaults that hang on what it leaves out.

use crate::formats::fault::{Fault, Findings, Parsed, quoted};
use crate::model::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BoundKind {
    Lower {
        integer: bool,
    },
    Upper {
        integer: bool,
    },
    Fixed,
    Free,
    NoLower,
    NoUpper,
    Binary,
    /// Its value is the upper bound.
    SemiContinuous {
        integer: bool,
    },
}

impl BoundKind {
    pub fn parse(word: &str) -> Parsed<Self> {
        let letters = <[u8; 2]>::try_from(word.as_bytes()).unwrap_or_default();
        Ok(match &letters.map(|letter| letter.to_ascii_uppercase()) {
            b"LO" => Self::Lower { integer: false },
            b"LI" => Self::Lower { integer: true },
            b"UP" => Self::Upper { integer: false },
            b"UI" => Self::Upper { integer: true },
            b"FX" => Self::Fixed,
            b"FR" => Self::Free,
            b"MI" => Self::NoLower,
            b"PL" => Self::NoUpper,
            b"BV" => Self::Binary,
            b"SC" => Self::SemiContinuous { integer: false },
            b"SI" => Self::SemiContinuous { integer: true },
            _ => {
                return Err(Fault::at(
                    word,
                    format!("unknown bound type or section {}", quoted(word)),
                ));
            }
        })
    }

    pub fn takes_value(self) -> bool {
        matches!(self, Self::Lower { .. } | Self::Upper { .. } | Self::Fixed)
    }

    pub fn is_semi_continuous(self) -> bool {
        matches!(self, Self::SemiContinuous { .. })
    }
}

/// What the file states of a variable.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stated {
    /// Whether it stands between integer markers.
    pub is_marked: bool,
    lower: bool,
    upper: bool,
    /// Whether the lower bound came from `MI`.
    is_minus: bool,
    /// Whether a later line changed a bound that an earlier one stated.
    is_changed: bool,
}

impl Stated {
    pub fn apply(&mut self, kind: BoundKind, value: f64, column: usize, program: &mut Program) {
        const INFINITY: f64 = f64::INFINITY;
        let (lower, upper, integer) = match kind {
            BoundKind::Lower { integer } => (Some(value), None, integer),
            BoundKind::Upper { integer } => (None, Some(value), integer),
            BoundKind::Fixed => (Some(value), Some(value), false),
            BoundKind::Free => (Some(-INFINITY), Some(INFINITY), false),
            BoundKind::NoLower => (Some(-INFINITY), None, false),
            BoundKind::NoUpper => (None, Some(INFINITY), false),
            BoundKind::Binary => (Some(0.0), Some(1.0), true),
            BoundKind::SemiContinuous { integer } => {
                program.logic.semi_continuous.insert(column);
                (None, Some(value).filter(|&it| it != 0.0), integer)
            }
        };
        if let Some(lower) = lower {
            let old = std::mem::replace(&mut program.column_lower[column], lower);
            self.is_changed |= self.lower && old != lower;
            (self.lower, self.is_minus) = (true, kind == BoundKind::NoLower);
        }
        if let Some(upper) = upper {
            let old = std::mem::replace(&mut program.column_upper[column], upper);
            self.is_changed |= self.upper && old != upper;
            self.upper = true;
        }
        program.integer[column] |= integer;
    }

    /// Fills in what the file left unsaid about a variable, first named at `place`.
    pub fn complete(
        self,
        column: usize,
        place: &str,
        program: &mut Program,
        findings: &mut Findings,
    ) {
        if self.is_changed {
            let cause = "a variable is given one bound twice: the last counts";
            findings.warn(Some(place), cause);
        }
        let cause = match (self.lower, self.upper) {
            (_, false) if program.logic.semi_continuous.contains(&column) => {
                "a semi-continuous bound of 0, or with no value, is read as no upper bound"
            }
            (false, false) if program.integer[column] => {
                program.column_upper[column] = 1.0;
                "an integer variable with no bounds is read as binary"
            }
            (false, true) if program.column_upper[column] < 0.0 => {
                program.column_lower[column] = f64::NEG_INFINITY;
                "a variable with only a negative upper bound is read as having no lower bound"
            }
            (true, false) if self.is_minus => {
                "a variable with only an MI bound is read as having no upper bound, not one of 0"
            }
            (true, false) if self.is_marked => {
                "an integer variable with only a lower bound is read as having no upper bound, not one of 1"
            }
            _ => return,
        };
        findings.warn(Some(place), cause);
    }
}
