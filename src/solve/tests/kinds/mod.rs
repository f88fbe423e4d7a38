//! Seeded small models of the kinds on which solvers go wrong.
//!
//! A kind gives the rows. Twists then change, independently, the costs, the scale of the
//! rows and the way that the model is written.

mod money;
mod twists;

use fastrand::Rng;

use super::model::Model;

pub type Kind = (&'static str, fn(&mut Maker));

pub const KINDS: &[Kind] = &[
    ("0-1 knapsacks", |maker| maker.knapsacks(1)),
    ("0-1, mixed signs", |maker| maker.general(8..15, 1, 0, 1)),
    ("general integers", |maker| maker.general(4..8, 5, 0, 1)),
    ("with continuous", |maker| maker.general(3..8, 1, 3, 1)),
    ("linear", |maker| maker.general(0..1, 1, 6, 1)),
    ("clauses and covers", Maker::logic),
    ("independent blocks", Maker::blocks),
    ("fleets", Maker::fleet),
    ("symmetric", Maker::symmetric),
    ("big-M gates", Maker::gates),
    ("big-M disjunctions", Maker::disjunctions),
    ("coefficients to 2^50", |maker| maker.long(20..46)),
    ("coefficients past 2^53", |maker| maker.long(46..58)),
    ("long, with continuous", Maker::long_and_mixed),
    ("unbounded equations", Maker::equations),
    ("infeasible or unbounded", Maker::open),
    ("empty and tiny", Maker::tiny),
    ("big M on continuous", Maker::magnified),
    ("money", Maker::money),
];

const BINARY: [Option<i128>; 2] = [Some(0), Some(1)];
const NONNEGATIVE: [Option<i128>; 2] = [Some(0), None];

pub struct Maker {
    random: Rng,
    model: Model,
}

pub fn generate(seed: u64) -> Model {
    generate_among(KINDS, seed)
}

pub fn generate_among(kinds: &[Kind], seed: u64) -> Model {
    let mut maker = Maker {
        random: Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)),
        model: Model::default(),
    };
    kinds[seed as usize % kinds.len()].1(&mut maker);
    // A kind that has set its own decimals is left as it is.
    if maker.model.exponent == 0 {
        maker.twist_costs();
        maker.twist_writing();
    }
    maker.model
}

impl Maker {
    fn within(&mut self, lower: i128, upper: i128) -> i128 {
        self.random.i128(lower..=upper)
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn big_m(&mut self) -> i128 {
        10_i128.pow(self.random.u32(4..=9))
    }

    /// A row that `point` meets or only just misses. Coefficients are near multiples of `unit`.
    fn row_near(&mut self, point: &[i128], unit: i128) {
        let mut terms = Vec::new();
        for j in 0..point.len() {
            let noise = if unit > 1 { self.within(-3, 3) } else { 0 };
            let a = self.within(-9, 9) * unit + noise;
            terms.extend((a != 0 && !self.one_in(4)).then_some((j, a)));
        }
        let sum: i128 = terms.iter().map(|&(j, a)| a * point[j]).sum();
        let slack = if unit > 1 { 2 } else { 6 };
        let lower = Some(sum - self.within(-1, slack));
        let upper = Some(sum + self.within(-1, slack));
        match self.random.u32(..12) {
            0 => self.model.row(Some(sum), Some(sum), terms),
            1 => self.model.row(lower, upper, terms),
            2..7 => self.model.row(lower, None, terms),
            _ => self.model.row(None, upper, terms),
        }
    }

    fn general(&mut self, integers: std::ops::Range<u32>, range: i128, reals: u32, unit: i128) {
        let integers = self.random.u32(integers);
        let mut point = Vec::new();
        for j in 0..integers + self.random.u32(reals.min(1)..=reals) {
            let range = if j < integers { range } else { 10 };
            let lower = if range > 1 { self.within(-3, 1) } else { 0 };
            let (cost, upper) = (self.within(-30, 30), lower + self.within(1, range));
            let is_open = j >= integers && self.one_in(3);
            let bounds = [Some(lower), Some(upper).filter(|_| !is_open)];
            self.model.add(cost, bounds, j < integers);
            point.push(self.within(lower, upper));
        }
        (0..self.within(2, 7)).for_each(|_| self.row_near(&point, unit));
    }

    /// Profits follow the weights, so that bounds are weak and the tree is needed.
    fn knapsacks(&mut self, share: usize) {
        let first = self.model.variables.len();
        let items = first..first + self.random.usize(11..17) / share;
        for _ in items.clone() {
            let profit = self.within(1, 40);
            self.model.add(-profit, BINARY, true);
        }
        for _ in 0..self.within(1, 5) {
            let terms: Vec<_> = items.clone().map(|j| (j, self.within(1, 99))).collect();
            (terms.iter()).for_each(|&(j, a)| self.model.variables[j].cost -= a);
            let total: i128 = terms.iter().map(|term| term.1).sum();
            self.model.row(None, Some(total / 2), terms);
        }
    }

    fn blocks(&mut self) {
        self.knapsacks(4);
        self.knapsacks(1);
    }

    fn logic(&mut self) {
        let (n, is_cover) = (self.random.usize(8..17), self.one_in(2));
        for _ in 0..n {
            let cost = self.within(1, 9);
            self.model.add(cost, BINARY, true);
        }
        for _ in 0..self.random.usize(n..5 * n) {
            let chosen = self.random.choose_multiple(0..n, 3);
            let literal = |j| (j, if is_cover || self.one_in(2) { 1 } else { -1 });
            let terms: Vec<_> = chosen.into_iter().map(literal).collect();
            let negated = terms.iter().filter(|term| term.1 < 0).count();
            self.model.row(Some(1 - negated as i128), None, terms);
        }
    }

    /// Vehicles at sites, and a price for each one that a zone lacks.
    fn fleet(&mut self) {
        let (sites, is_whole) = (self.random.usize(5..9), !self.one_in(4));
        for _ in 0..sites {
            let room = Some(self.within(1, 2));
            self.model.add(0, [Some(0), room], true);
        }
        let vehicles = Some(self.within(2, 4));
        (self.model).row(None, vehicles, (0..sites).map(|j| (j, 1)).collect());
        for _ in 0..self.within(4, if is_whole { 10 } else { 6 }) {
            let (reach, level) = (self.random.usize(2..4), 1 + i128::from(self.one_in(4)));
            let mut columns = self.random.choose_multiple(0..sites, reach);
            for _ in 0..level {
                let price = self.within(1, 30);
                columns.push(self.model.add(price, BINARY, is_whole));
            }
            let terms = columns.into_iter().map(|j| (j, 1)).collect();
            self.model.row(Some(level), None, terms);
        }
    }

    /// Variables in rings of one cost, and each row in all its turns about the rings. One
    /// row or bound may then be changed, so that the symmetry only seems to be there.
    fn symmetric(&mut self) {
        let size = [3, 4, 5, 7, 8, 13, 15][self.random.usize(..7)];
        let (n, is_cover) = (16 / size * size, self.one_in(2));
        for ring in 0..n / size {
            let cost = self.within(1, 5) * if is_cover { 1 } else { -1 };
            let upper = Some(1 + i128::from(ring == 1 && size < 5 && self.one_in(3)));
            (0..size).for_each(|_| _ = self.model.add(cost, [Some(0), upper], true));
        }
        for _ in 0..self.random.usize(1..=1 + 16 / size) {
            let length = self.random.usize(3..8);
            let columns = self.random.choose_multiple(0..n, length);
            let terms: Vec<_> = columns.iter().map(|&j| (j, self.within(2, 7))).collect();
            let side = Some(terms.iter().map(|term| term.1).sum::<i128>() / 2);
            for turn in 0..size {
                let turned = |&(j, a): &(usize, i128)| (j / size * size + (j + turn) % size, a);
                let (lower, upper) = (side.filter(|_| is_cover), side.filter(|_| !is_cover));
                (self.model).row(lower, upper, terms.iter().map(turned).collect());
            }
        }
        match self.random.u32(..12) {
            0 => self.model.rows[1].terms[0].1 += 1,
            1 => self.model.rows[1].upper = Some(self.within(5, 15)),
            2 => self.model.variables[1].upper = Some(2),
            _ => {}
        }
    }

    /// Flows that may only pass through an open gate, and demands on them.
    fn gates(&mut self) {
        let (is_whole, mut flows) = (self.one_in(4), Vec::new());
        for _ in 0..self.within(2, if is_whole { 3 } else { 5 }) {
            let (price, rate, big) = (self.within(20, 300), self.within(0, 9), self.big_m());
            let gate = self.model.add(price, BINARY, true);
            let flow = self.model.add(rate, NONNEGATIVE, is_whole);
            self.model.row(None, Some(0), vec![(flow, 1), (gate, -big)]);
            flows.push(flow);
        }
        for _ in 0..self.within(1, 3) {
            let mut terms: Vec<_> = flows.iter().map(|&j| (j, self.within(-2, 5))).collect();
            if self.one_in(3) {
                let penalty = self.big_m();
                terms.push((self.model.add(penalty, NONNEGATIVE, false), 1));
            }
            let demand = Some(self.within(1, 40));
            let upper = demand.filter(|_| self.one_in(3));
            self.model.row(demand, upper, terms);
        }
    }

    /// Jobs on one machine: of each pair, one ends before the other starts.
    fn disjunctions(&mut self) {
        let (jobs, is_whole, big) = (self.random.usize(2..5), self.one_in(3), self.big_m());
        let lengths: Vec<i128> = (0..jobs).map(|_| self.within(1, 6)).collect();
        for _ in 0..jobs {
            let (cost, release) = (self.within(1, 9), self.within(0, 4));
            let deadline = Some(release + self.within(3, 14)).filter(|_| self.one_in(2));
            self.model.add(cost, [Some(release), deadline], is_whole);
        }
        for (a, b) in (0..jobs).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let first = self.model.add(0, BINARY, true);
            let [before, after] = [1, -1].map(|s| vec![(a, s), (b, -s), (first, s * big)]);
            self.model.row(None, Some(big - lengths[a]), before);
            self.model.row(None, Some(-lengths[b]), after);
        }
    }

    /// Rows through a whole point, with big coefficients on any variable, and far bounds.
    fn magnified(&mut self) {
        let (integers, big, mut point) = (self.within(0, 3), self.big_m(), Vec::new());
        for j in 0..integers + self.within(2, 3) {
            let (cost, is_integer) = (self.within(-9, 9), j < integers);
            let uppers = [
                Some(1),
                Some(100),
                Some(1_000_000),
                Some(1_000_000_000),
                None,
            ];
            let upper = uppers[if is_integer {
                0
            } else {
                self.random.usize(..5)
            }];
            self.model.add(cost, [Some(0), upper], is_integer);
            point.push(self.within(0, upper.unwrap_or(50).min(50)));
        }
        for _ in 0..self.within(2, 4) {
            let mut terms = Vec::new();
            for j in 0..point.len() {
                let (is_big, small) = (self.one_in(4), self.within(-5, 5));
                terms.push((j, if is_big { small.signum() * big } else { small }));
            }
            let sum: i128 = terms.iter().map(|&(j, a)| a * point[j]).sum();
            let slack = self.within(0, 3);
            match self.random.u32(..4) {
                0 => self.model.row(Some(sum - slack), None, terms),
                1 => self.model.row(None, Some(sum + slack), terms),
                _ => self.model.row(Some(sum), Some(sum), terms),
            }
        }
        self.model.has_wide_tolerance = true;
    }

    /// Rows in which the last digits of long coefficients decide.
    fn long(&mut self, bits: std::ops::Range<u32>) {
        let bits = self.random.u32(bits);
        let unit = self.within(1 << bits, 2 << bits);
        match self.one_in(4) {
            true => self.general(3..6, 3, 0, unit),
            false => self.general(5..13, 1, 0, unit),
        }
    }

    /// Such rows, in which continuous variables can make up for the last digits.
    fn long_and_mixed(&mut self) {
        self.long(20..58);
        for i in 0..self.model.rows.len().min(2) {
            let (cost, upper) = (self.within(-9, 9), Some(self.within(1, 5)));
            let real = self.model.add(cost, [Some(0), upper], false);
            let term = (real, [-2, -1, 1, 3][self.random.usize(..4)]);
            self.model.rows[i].terms.push(term);
        }
    }

    /// A system built around a whole point. It may then be given a contradiction that
    /// only shows in a combination of its rows: a multiple of `divisor` that is none.
    fn equations(&mut self) {
        let (n, mut point) = (self.random.usize(2..7), Vec::new());
        let (has_signs, size) = (self.one_in(2), [3, 20, 1000][self.random.usize(..3)]);
        for _ in 0..n {
            let cost = if has_signs { self.within(0, 9) } else { 0 };
            self.model.add(cost, [has_signs.then_some(0), None], true);
            point.push(self.within(0, 12));
        }
        let mut rows: Vec<Vec<i128>> = Vec::new();
        let divisor = if self.one_in(2) { self.within(2, 7) } else { 1 };
        for i in 0..self.random.usize(1..n) {
            let factor = if i == 0 { divisor } else { 1 };
            let mut row: Vec<i128> = (0..n).map(|_| factor * self.within(-size, size)).collect();
            let sum: i128 = row.iter().zip(&point).map(|(a, x)| a * x).sum();
            row.push(sum + i128::from(factor > 1));
            rows.push(row);
        }
        for i in 1..rows.len() {
            for (to, from) in [(0, i), (i, 0)] {
                let multiple = self.within(-2, 2);
                (0..=n).for_each(|j| rows[to][j] += multiple * rows[from][j]);
            }
        }
        for mut row in rows {
            let side = row.pop();
            self.model.row(side, side, (0..).zip(row).collect());
        }
        self.model.is_known_infeasible = divisor > 1;
        self.model.planted = (divisor == 1).then_some(point);
    }

    fn open(&mut self) {
        let (integers, mut point) = (self.random.u32(..4), Vec::new());
        for _ in 0..self.within(2, 5) {
            let (cost, integer) = (self.within(-5, 5), self.random.u32(..3) < integers);
            let bounds = [NONNEGATIVE, NONNEGATIVE, BINARY, [None; 2], [None, Some(3)]];
            self.model
                .add(cost, bounds[self.random.usize(..5)], integer);
            point.push(self.within(-1, 2));
        }
        (0..self.within(1, 5)).for_each(|_| self.row_near(&point, 1));
    }

    /// Few or no variables and rows, whose limits may be missing or crossed.
    fn tiny(&mut self) {
        let limit = |maker: &mut Self, shift: i128| {
            Some(maker.within(-2, 2) + shift).filter(|_| !maker.one_in(5))
        };
        let n = self.random.usize(..4);
        for _ in 0..n {
            let (cost, bounds) = (self.within(-2, 2), [limit(self, -1), limit(self, 2)]);
            let integer = !self.one_in(3);
            self.model.add(cost, bounds, integer);
        }
        for _ in 0..self.within(0, 2) {
            let terms = (0..n).map(|j| (j, self.within(-2, 2))).collect();
            let (lower, upper) = (limit(self, -1), limit(self, 1));
            self.model.row(lower, upper, terms);
        }
    }
}
