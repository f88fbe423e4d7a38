//! The RHS and RANGES sections: which of their sets counts, and the sides they give a row.

use crate::formats::fault::Findings;
use crate::formats::oversized::Place;

#[derive(Clone, Copy, Debug)]
pub(super) struct RowSides<'a> {
    pub name: &'a str,
    /// `N`, `L`, `G` or `E`.
    pub kind: u8,
    pub rhs: Option<f64>,
    pub range: Option<f64>,
}

/// Tells the first RHS, RANGES or BOUNDS set, which counts, from later ones.
#[derive(Debug, Default)]
pub(super) struct FirstSet<'a> {
    first: Option<&'a str>,
    elsewhere: bool,
}

impl RowSides<'_> {
    /// The side that `range` gives this row, and what it adds to the RHS to reach it.
    pub fn far_side(&self, row: usize, range: f64) -> (Place, f64) {
        match self.kind == b'L' || self.kind == b'E' && range < 0.0 {
            true => (Place::Lower(row), -range.abs()),
            false => (Place::Upper(row), range.abs()),
        }
    }

    pub fn sides(&self) -> (f64, f64) {
        let rhs = self.rhs.unwrap_or(0.0);
        match (self.kind, self.range) {
            (b'N', _) => (f64::NEG_INFINITY, f64::INFINITY),
            (b'L', None) => (f64::NEG_INFINITY, rhs),
            (b'G', None) => (rhs, f64::INFINITY),
            (_, None) => (rhs, rhs),
            (b'L', Some(range)) => (rhs - range.abs(), rhs),
            (b'E', Some(range)) if range < 0.0 => (rhs + range, rhs),
            (_, Some(range)) => (rhs, rhs + range.abs()),
        }
    }
}

impl<'a> FirstSet<'a> {
    /// A blank name continues the set of the line before.
    pub fn admits(&mut self, set: &'a str, findings: &mut Findings) -> bool {
        if !set.is_empty() {
            self.elsewhere = *self.first.get_or_insert(set) != set;
            if self.elsewhere {
                let cause = "only the first RHS, RANGES or BOUNDS set counts: this line is ignored";
                findings.warn(Some(set), cause);
            }
        }
        !self.elsewhere
    }
}
