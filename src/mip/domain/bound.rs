//! One bound on one variable: what branching decides, propagation deduces and a no-good lists.

use crate::model::Switch;

/// The statement `x ≤ value` or `x ≥ value` about one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bound {
    pub column: u32,
    pub is_upper: bool,
    pub value: f64,
}

impl Bound {
    pub fn at_most(column: usize, value: f64) -> Self {
        Self {
            column: column as u32,
            is_upper: true,
            value,
        }
    }

    pub fn at_least(column: usize, value: f64) -> Self {
        Self {
            column: column as u32,
            is_upper: false,
            value,
        }
    }

    /// The bound on its binary that turns `switch` on.
    pub fn turning_on(switch: Switch) -> Self {
        Self {
            column: switch.binary as u32,
            is_upper: switch.value == 0.0,
            value: switch.value,
        }
    }

    /// The bound that `switch` sets while it is on.
    pub fn set_by(switch: Switch) -> Self {
        Self {
            column: switch.column as u32,
            is_upper: switch.is_upper,
            value: 0.0,
        }
    }

    pub fn column(self) -> usize {
        self.column as usize
    }

    /// An index for this side of this variable, below twice the number of variables.
    pub fn side(self) -> usize {
        2 * self.column() + usize::from(self.is_upper)
    }

    /// The opposite statement, for an integer variable.
    pub fn negated(self) -> Self {
        Self {
            is_upper: !self.is_upper,
            value: self.value + if self.is_upper { 1.0 } else { -1.0 },
            ..self
        }
    }

    /// How far `x` is on the wrong side; negative when it is inside.
    pub fn violation(self, x: f64) -> f64 {
        if self.is_upper {
            x - self.value
        } else {
            self.value - x
        }
    }
}
