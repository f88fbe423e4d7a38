//! The service that a plan runs, and what share of its calls it answers in time.
//!
//! Calls are Poisson, the nearest free vehicle goes, and a call that finds none waits. Where a
//! call keeps its vehicle for an exponential time and there is one queue, this is the hypercube
//! model (Larson 1974, Computers & Operations Research 1). A *detailed* service has more, such as
//! the steps of a call or priorities, and is simulated call by call with a [`fleet`].
//!
//! | Module | Gives |
//! |---|---|
//! | [`forecast`] | a plan's share: from [`hypercube`] or [`sampling`], or for a detailed service from [`measure`] |
//! | [`race`], [`trial`] | what changes to a plan gain on the same calls: hundreds in the hypercube, dozens in a detailed service |
//! | [`simulate`] | the service for a number of days, period by period |
//! | [`chronicle`] | the service through real days, for rosters and logs |
//! | [`side_by_side`] | plans for several variants of a scenario, on the same calls |

mod arrivals;
mod calls;
mod change;
mod chronicle;
mod depot;
mod fleet;
mod forecast;
mod hypercube;
mod measure;
mod race;
mod ranking;
mod sampling;
mod side_by_side;
mod simulate;
mod tally;
mod trial;

pub(super) use arrivals::{Call, draw_priority, service_minutes};
pub(super) use calls::Calls;
pub(super) use change::{Change, Gain};
pub(super) use chronicle::{Chronicle, Duty, Traffic};
pub(super) use fleet::Answer;
pub(super) use forecast::{Forecast, Precision, after_wait, combined};
pub(super) use hypercube::state_count;
pub(super) use measure::Measured;
pub(super) use race::{LANES, Race};
pub(super) use sampling::Sampler;
pub(super) use side_by_side::{Entrant, SideBySide};
pub use simulate::{Simulated, Simulation};
pub(super) use tally::{Group, Tally, groups};
pub(super) use trial::{Counts, TRIAL_RUNS, Trial, merit_gains};

/// The sites that have vehicles, and how many each has.
fn in_use(vehicles: &[u32]) -> (Vec<u32>, Vec<u32>) {
    (0..).zip(vehicles).filter(|it| *it.1 > 0).unzip()
}

/// The sites at which any of these plans has a vehicle.
fn used_by_any(plans: &[impl AsRef<[u32]>]) -> Vec<u32> {
    let count = plans.first().map_or(0, |it| it.as_ref().len());
    let is_used = |&site: &u32| plans.iter().any(|it| it.as_ref()[site as usize] > 0);
    (0..count as u32).filter(is_used).collect()
}
