//! Changes that suit a model of any kind: to its costs, and to how its rows are written.

use fastrand::Rng;

use super::{BINARY, Maker};

impl Maker {
    pub(super) fn twist_costs(&mut self) {
        let variables = &self.model.variables;
        let is_whole = variables.iter().all(|v| v.integer);
        let is_finite = variables.iter().all(|v| v.lower.and(v.upper).is_some());
        let (twist, long) = (self.random.u32(..16), 1 << self.random.u32(44..62));
        let seed = self.random.u64(..);
        for j in 0..variables.len() {
            // Equal costs mostly stay equal, and so symmetries stay.
            let cost = self.model.variables[j].cost;
            let mut own = Rng::with_seed(
                seed ^ if seed.is_multiple_of(3) {
                    j as u64
                } else {
                    cost as u64
                },
            );
            let noise = own.i128(0..=9);
            self.model.variables[j].cost = match twist {
                0 => 0,
                1 => cost * 1_000_000_000_000,
                2 => cost.signum() * 1_000_000_000_000 + cost,
                3 if own.u32(..4) == 0 => cost * 1_000_000_000,
                4 => cost * 1_000_000_007 + cost.signum() * own.i128(0..1_000_000_000),
                5 if is_whole && is_finite => cost.signum() * long + noise,
                8 if is_whole && is_finite => cost.signum() * 1_000_000_000 + cost,
                _ => cost,
            };
        }
        // Presolve subtracts these two costs, and the difference is not quite a cent.
        if twist == 8 {
            let pair = [100_001, 100_000].map(|cost| (self.model.add(cost, BINARY, true), 1));
            self.model.row(Some(1), Some(1), pair.into());
            (self.model.planted.iter_mut()).for_each(|point| point.extend([0, 1]));
        }
        self.model.exponent = match twist {
            3 if self.one_in(2) => -9,
            4 | 6 => -9,
            7 | 8 => -2,
            _ => 0,
        };
        if self.one_in(3) {
            let size = [10, 1000, 1_000_000_000][self.random.usize(..3)];
            self.model.offset = self.within(-size, size);
        }
        if self.one_in(2) {
            self.model.maximise = true;
            (self.model.variables.iter_mut()).for_each(|v| v.cost = -v.cost);
        }
    }

    pub(super) fn twist_writing(&mut self) {
        let (is_scaled, has_fringes) = (self.one_in(3), self.one_in(4));
        for i in 0..self.model.rows.len() {
            let exponent = [-9, -4, -2, -1, -1, 0, 3, 6][self.random.usize(..8)];
            let (is_doubled, part) = (self.one_in(10), self.within(1, 5));
            let row = &mut self.model.rows[i];
            if row.terms.iter().any(|term| term.1.abs() > 100_000)
                || row.terms.iter().all(|term| term.1 == 0)
            {
                continue;
            } else if is_scaled {
                row.exponent = exponent;
            } else if is_doubled && let Some(first) = row.terms.first_mut() {
                first.1 -= part;
                let column = first.0;
                row.terms.push((column, part));
            }
        }
        for j in 0..self.model.variables.len() {
            if has_fringes && self.model.variables[j].integer {
                let fringe = |_| [0.0, 0.5, 0.999, 1e-9, -1e-7][self.random.usize(..5)];
                self.model.variables[j].fringe = [0, 1].map(fringe);
            }
        }
        if self.one_in(10) {
            self.model.row(Some(-1), Some(0), Vec::new());
            self.model.add(0, BINARY, true);
            self.model
                .planted
                .iter_mut()
                .for_each(|point| point.push(0));
        }
    }
}
