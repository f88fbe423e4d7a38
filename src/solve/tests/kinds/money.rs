//! The kind whose sums of money are so large that doubles barely hold the last cent.

use super::{BINARY, Maker, NONNEGATIVE};
use crate::solve::tests::model::Constraint;

impl Maker {
    /// Large quantities at prices with cents, under budgets that a planted point spends to the
    /// last one. A small knapsack beside them decides the objective's last digit. Some
    /// budgets are balances, whose terms cancel, and some demands are soft, with a penalty.
    pub(super) fn money(&mut self) {
        let (exponent, mut point) = ([-2, -2, -4][self.random.usize(..3)], Vec::new());
        let price = 10_i128.pow(self.random.u32(3..=8));
        let quantity = 10_i128
            .pow(self.random.u32(2..=6))
            .min(10_000_000_000_000 / price);
        let goods = self.random.usize(2..=3);
        let near_price = |maker: &mut Self| match maker.one_in(2) {
            true => price - maker.within(0, 99),
            false => maker.within(price / 10, price),
        };
        for j in 0..goods {
            let amount = if self.one_in(3) {
                0
            } else {
                self.within(quantity / 2, quantity)
            };
            let cost = near_price(self) * [1, -1][self.random.usize(..2)];
            let lower = if self.one_in(2) { 0 } else { amount };
            let upper = if self.one_in(2) {
                2 * quantity
            } else {
                amount + self.within(0, 2)
            };
            if self.one_in(2) {
                self.model.add(cost, [Some(lower), Some(upper)], true);
            } else {
                self.model.add(cost, NONNEGATIVE, true);
                self.model.row(Some(lower), Some(upper), vec![(j, 1)]);
            }
            point.push(amount);
        }
        if self.one_in(2) {
            let terms = (0..goods).map(|j| (j, 1)).collect();
            self.model.row(Some(point.iter().sum()), None, terms);
        }
        let base = [100, price][self.random.usize(..2)];
        for item in 0..5 {
            let profit = base + self.within(0, 5);
            self.model.add(-profit, BINARY, true);
            point.push(i128::from(item == 0));
        }
        for _ in 0..self.within(0, 2) {
            let (spenders, is_balance) = (goods + 5 * self.random.usize(..2), self.one_in(2));
            let sign = |j: usize| if is_balance && j == 1 { -1 } else { 1 };
            let terms: Vec<_> = (0..spenders)
                .map(|j| (j, sign(j) * near_price(self)))
                .collect();
            let spent = Some(terms.iter().map(|&(j, a)| a * point[j]).sum());
            let [lower, upper] = [[spent, spent], [spent, None], [None, spent], [None, spent]]
                [self.random.usize(..4)];
            self.model.rows.push(Constraint {
                terms,
                lower,
                upper,
                exponent,
            });
        }
        if self.one_in(3) {
            let penalty = self.big_m() * 100;
            let shortage = self.model.add(penalty, NONNEGATIVE, true);
            let demand = Some(point[0]);
            self.model.row(demand, demand, vec![(0, 1), (shortage, 1)]);
            point.push(0);
        }
        for _ in 0..2 {
            let terms = (goods..goods + 5).map(|j| (j, self.within(3, 7))).collect();
            self.model.row(None, Some(13), terms);
        }
        if self.one_in(4) {
            self.model.variables[self.random.usize(..goods)].integer = false;
            self.model.has_wide_tolerance = true;
        }
        self.model.offset = self.within(0, 1) * self.within(0, price * quantity);
        (self.model.exponent, self.model.planted) = (-2, Some(point));
    }
}
