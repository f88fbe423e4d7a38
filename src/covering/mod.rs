//! A specialist for covering models: vehicles at sites, zones whose cost falls with each
//! vehicle in reach, a fleet, and perhaps a limit on the facilities in use.
//!
//! The shape is [`recognise`]d in the matrix, and each fleet becomes a [`block`] that lives
//! in the sites' variables alone. The threads take turns at the blocks ([`schedule`]):
//! bounding them ([`first_order`], [`disaggregation`], [`lagrangian`]), looking for better plans
//! ([`improve`]), and searching what the bound leaves open ([`prove`], by a [`tree`] on a
//! [`piecewise`] simplex).

mod anneal;
mod block;
mod decomposition;
#[cfg(feature = "ems")]
pub(crate) mod direct;
mod disaggregation;
mod first_order;
mod general;
pub(crate) mod greedy;
mod improve;
mod lagrangian;
mod model;
mod moves;
mod part;
mod piecewise;
mod projection;
mod prove;
mod proximity;
mod recognise;
mod schedule;
#[cfg(test)]
mod tests;
mod tree;
mod turns;

use crate::model::{Control, Phase};
use crate::search::{Config, SolutionStore};

/// Solves the store's problem, if it is a covering model.
pub(crate) fn solve(store: &SolutionStore, config: &Config, control: &Control) {
    if let Some((structure, models)) = recognise::recognise(store.problem(), control) {
        tracing::info!("the model is a covering problem; fleets: {}", models.len());
        control.timed(Phase::Covering, || {
            schedule::run(&structure, models, store, config, control);
        });
    }
}
