//! A change to a plan, and what it gains.

/// Vehicles that leave these sites and come to those, in pairs. Any left over on either side go
/// off duty or come on.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::ems) struct Change {
    pub from: Vec<u32>,
    pub to: Vec<u32>,
}

impl Change {
    pub fn single(from: usize, to: usize) -> Self {
        Self {
            from: vec![from as u32],
            to: vec![to as u32],
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self {
            from: [&self.from[..], &other.from].concat(),
            to: [&self.to[..], &other.to].concat(),
        }
    }

    pub fn sites(&self) -> impl Iterator<Item = usize> {
        self.from.iter().chain(&self.to).map(|&site| site as usize)
    }

    /// What it makes of a plan that has the vehicles to move.
    pub fn of(&self, vehicles: &[u32]) -> Vec<u32> {
        let mut vehicles = vehicles.to_vec();
        (self.to.iter()).for_each(|&site| vehicles[site as usize] += 1);
        (self.from.iter()).for_each(|&site| vehicles[site as usize] -= 1);
        vehicles
    }
}

/// A share of calls, as estimated, with its standard error.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Gain {
    pub mean: f64,
    pub error: f64,
}

impl Gain {
    pub fn exact(mean: f64) -> Self {
        Self { mean, error: 0.0 }
    }

    /// So many standard errors below the mean.
    pub fn least(self, errors: f64) -> f64 {
        self.mean - errors * self.error
    }

    /// Together with an independent estimate from `1 / weight` as many calls.
    pub fn pooled(self, other: Self, weight: f64) -> Self {
        Self {
            mean: (weight * self.mean + other.mean) / (weight + 1.0),
            error: (weight * self.error).hypot(other.error) / (weight + 1.0),
        }
    }
}
