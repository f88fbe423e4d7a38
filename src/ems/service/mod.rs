//! The service that a plan runs, and what share of its calls it answers in time.
//!
//! Calls are Poisson, the nearest free vehicle goes, and a call that finds none waits in one
//! queue. A call keeps its vehicle for an exponential time. This is the hypercube model
//! (Larson 1974, Computers & Operations Research 1).
//!
//! | Module | Gives |
//! |---|---|
//! | [`forecast`] | a plan's share: from [`hypercube`] where that is small, else from [`sampling`] |
//! | [`race`] | what hundreds of changes to a plan gain, all on the same calls |
//! | [`simulate`] | the same service call by call, for a number of days, as a check |

mod calls;
mod change;
mod depot;
mod forecast;
mod hypercube;
mod race;
mod ranking;
mod sampling;
mod simulate;

pub(super) use calls::Calls;
pub(super) use change::{Change, Gain};
pub(super) use forecast::{Forecast, Precision, after_wait};
pub(super) use hypercube::state_count;
pub(super) use race::{LANES, Race};
pub(super) use sampling::Sampler;
pub use simulate::{Simulated, Simulation};

/// The sites that have vehicles, and how many each has.
fn in_use(vehicles: &[u32]) -> (Vec<u32>, Vec<u32>) {
    (0..).zip(vehicles).filter(|it| *it.1 > 0).unzip()
}
