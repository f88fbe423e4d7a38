//! The bounds that rows give to columns that have none (Brearley, Mitra and Williams, 1975).

use super::Problem;

/// Passes over the rows in search of missing bounds.
const PASSES: usize = 4;

impl Problem {
    /// The lower and upper bound of each column, with what the rows imply for the missing ones.
    /// Those give way by a `margin`, as a share of the terms that they come from.
    pub fn implied_bounds(&self, margin: f64) -> Vec<[f64; 2]> {
        let ends = self.column_lower.iter().zip(&self.column_upper);
        let mut bounds: Vec<[f64; 2]> = ends.map(|(&lower, &upper)| [lower, upper]).collect();
        for row in (0..PASSES).flat_map(|_| 0..self.row_count()) {
            for (sign, side) in [(1.0, self.row_upper[row]), (-1.0, -self.row_lower[row])] {
                let terms = self.rows.entries(row).map(|(j, a)| (j, sign * a));
                for (j, is_upper, end) in Self::missing_bounds(terms, side, &bounds, margin) {
                    bounds[j][usize::from(is_upper)] = end;
                }
            }
        }
        bounds
    }

    /// What `terms ≤ side` adds to `bounds`: each column, whether its bound is an upper one, and its value.
    pub fn missing_bounds(
        terms: impl Iterator<Item = (usize, f64)> + Clone,
        side: f64,
        bounds: &[[f64; 2]],
        margin: f64,
    ) -> Vec<(usize, bool, f64)> {
        if side.is_infinite() {
            return Vec::new();
        }
        let least = |(j, a): (usize, f64)| a * bounds[j][usize::from(a < 0.0)];
        let (mut room, mut size, mut open) = (side, side.abs(), 0);
        for term in terms.clone().map(least) {
            match term.is_finite() {
                true => (room, size) = (room - term, size + term.abs()),
                false => open += 1,
            }
        }
        let bound = |(j, a): (usize, f64)| {
            let own = least((j, a));
            let is_due =
                bounds[j][usize::from(a > 0.0)].is_infinite() && (open == 0 || own.is_infinite());
            is_due.then(|| {
                (
                    j,
                    a > 0.0,
                    (room + margin * size + if open == 0 { own } else { 0.0 }) / a,
                )
            })
        };
        terms.take_while(|_| open <= 1).filter_map(bound).collect()
    }
}
