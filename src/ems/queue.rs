//! The fleet as a queue: how many vehicles a call finds free, and the covering program's
//! weights and level of cover.
//!
//! The weight `w_k` is the chance that the k-th vehicle asked is the first free one
//! in an M/M/N queue. Its closed form overflows, so it is summed here over the
//! queue's states, whose probabilities are found in log space.

/// Weights below this are taken as zero; no share or cost can show them.
const NEGLIGIBLE: f64 = 1e-30;
/// Taken off before a level is rounded up, so that 2.0000000001 is 2.
const LEVEL_SLACK: f64 = 1e-9;
/// A fleet this close to always busy is overloaded: the rest is rounding in the sum of calls.
const OVERLOAD_SLACK: f64 = 1e-12;

/// The vehicles of one period as an M/M/N queue. Where they stand does not change it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Queue {
    pub placed: u32,
    /// The vehicles that the calls keep busy, on average.
    pub load: f64,
    /// The chance that a call finds 0, 1, 2, ... vehicles free. An overloaded fleet has none.
    pub free: Vec<f64>,
    /// By the minute: the rate at which the wait of a call that finds none ends.
    wait_rate: f64,
}

impl Queue {
    pub fn new(placed: u32, load: f64, calls_an_hour: f64) -> Self {
        let busy = load / f64::from(placed);
        let (mut free, mut wait_rate) = (vec![1.0], 0.0);
        if !is_overloaded(busy) {
            free = state_probabilities(placed, busy);
            free.reverse();
            wait_rate = calls_an_hour / 60.0 * (1.0 - busy) / busy.max(f64::MIN_POSITIVE);
        }
        Self {
            placed,
            load,
            free,
            wait_rate,
        }
    }

    /// The chance that a call which waits does so for at most this long.
    pub fn ends_within(&self, minutes: f64) -> f64 {
        -(-self.wait_rate.min(f64::MAX) * minutes.max(0.0)).exp_m1()
    }

    /// Erlang's chance that a call would be turned away, were there no queue.
    pub fn blocking(&self) -> f64 {
        let full = self.free[0] * (1.0 - self.load / f64::from(self.placed));
        full / (1.0 - self.free[0] + full)
    }
}

/// Whether the queue grows without end when each vehicle is this busy, or there is no vehicle.
pub(super) fn is_overloaded(busy: f64) -> bool {
    busy.is_nan() || busy >= 1.0 - OVERLOAD_SLACK
}

/// The least fleet that is not overloaded.
pub(super) fn least_fleet(load: f64) -> f64 {
    (load / (1.0 - OVERLOAD_SLACK)).floor() + 1.0
}

/// `w_1, w_2, ...` for `fleet` vehicles, each busy for the fraction `busy` < 1.
pub(super) fn weights(fleet: u32, busy: f64) -> Vec<f64> {
    let size = f64::from(fleet);
    // `terms[m]`: m vehicles are busy, all those asked so far are among them, and the
    // next one asked is not.
    let mut terms = state_probabilities(fleet, busy);
    terms.pop();
    for (m, term) in terms.iter_mut().enumerate() {
        *term *= (size - m as f64) / size;
    }
    let mut weights = Vec::new();
    for asked in 0..fleet as usize {
        let weight: f64 = terms[asked..].iter().sum();
        if weight < NEGLIGIBLE {
            break;
        }
        weights.push(weight);
        let others = (size - asked as f64 - 1.0).max(1.0);
        for (surplus, term) in terms[asked..].iter_mut().enumerate() {
            *term *= surplus as f64 / others;
        }
    }
    weights
}

/// The chance that exactly 0, 1, ..., `fleet` vehicles are busy.
fn state_probabilities(fleet: u32, busy: f64) -> Vec<f64> {
    let load = f64::from(fleet) * busy;
    let mut logs = vec![0.0];
    for m in 1..=fleet as usize {
        logs.push(logs[m - 1] + (load / m as f64).ln());
    }
    // The last state stands for every length of queue.
    logs[fleet as usize] -= (1.0 - busy).ln();
    let peak = logs.iter().copied().fold(0.0, f64::max);
    let total: f64 = logs.iter().map(|log| (log - peak).exp()).sum();
    logs.iter().map(|log| (log - peak).exp() / total).collect()
}

/// How many vehicles a zone needs in reach for one to be free with `reliability`.
pub(super) fn level(fleet: u32, busy: f64, reliability: f64) -> u32 {
    let needed = ((1.0 - reliability).ln() / busy.ln() - LEVEL_SLACK).ceil();
    (needed as u32).max(1).min(fleet)
}

/// Erlang's chance that a call finds every vehicle busy, by his recurrence.
#[cfg(test)]
pub(super) fn erlang_c(fleet: u32, busy: f64) -> f64 {
    let load = f64::from(fleet) * busy;
    let blocked = (1..=fleet).fold(1.0, |b, n| load * b / (f64::from(n) + load * b));
    blocked / (1.0 - busy * (1.0 - blocked))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn correction(fleet: u32, busy: f64, j: usize) -> f64 {
        weights(fleet, busy)[j] / ((1.0 - busy) * busy.powi(j as i32))
    }

    #[test]
    fn larsons_factors_match_the_published_ones() {
        let cases: [(u32, f64, &[f64]); 3] = [
            (3, 0.5, &[1.0, 0.736_84, 0.631_58]),
            (8, 0.7, &[1.0, 0.795_525, 0.671_224, 0.598_065, 0.559_913]),
            (8, 0.3, &[1.0, 0.939_497, 0.983_763, 1.154_261, 1.521_408]),
        ];
        for (fleet, busy, factors) in cases {
            let digits = if fleet == 3 { 5e-6 } else { 5e-7 };
            for (j, expected) in factors.iter().enumerate() {
                let found = correction(fleet, busy, j);
                assert!((found - expected).abs() < digits, "Q({fleet}, {busy}, {j})");
            }
        }
    }

    #[test]
    fn weights_fall_and_sum_to_the_chance_of_no_wait() {
        for (fleet, busy) in [(1, 0.4), (7, 0.9), (5000, 0.01), (5000, 0.5), (5000, 0.995)] {
            let weights = weights(fleet, busy);
            assert!((weights[0] - (1.0 - busy)).abs() < 1e-9);
            assert!(weights.windows(2).all(|pair| pair[1] < pair[0]));
            let total: f64 = weights.iter().sum();
            assert!((total - (1.0 - erlang_c(fleet, busy))).abs() < 1e-9);
        }
    }

    #[test]
    fn an_idle_fleet_needs_one_vehicle_in_reach() {
        assert_eq!(weights(4, 0.0), [1.0]);
        assert_eq!(level(4, 0.0, 0.95), 1);
    }

    #[test]
    fn levels_round_up_but_not_on_noise() {
        assert_eq!(level(10, 0.1, 0.99), 2);
        assert_eq!(level(10, 0.5, 0.95), 5);
        assert_eq!(level(3, 0.5, 0.95), 3);
        assert_eq!(level(3, 0.5, 0.0), 1);
    }
}
