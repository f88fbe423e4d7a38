//! A specialist for covering models: vehicles at sites, zones whose cost falls with each
//! vehicle in reach, a fleet, and perhaps a limit on the facilities in use.
//!
//! The shape is [`recognise`]d in the matrix, and each fleet becomes a [`block`] that lives
//! in the sites' variables alone. The threads take turns at the blocks ([`schedule`]):
//! bounding them ([`first_order`], [`layers`], [`lagrangian`]), looking for better plans
//! ([`improve`]), and searching what the bound leaves open ([`prove`], by a [`tree`] on a
//! [`kinked`] simplex).

mod anneal;
mod block;
#[cfg(feature = "ems")]
pub(crate) mod direct;
mod districts;
mod first_order;
mod general;
mod greedy;
mod improve;
mod kinked;
mod lagrangian;
mod layers;
mod model;
mod moves;
mod part;
mod projection;
mod prove;
mod proximity;
mod recognise;
mod schedule;
#[cfg(test)]
mod tests;
mod tree;
mod turns;

use super::{Ledger, Plan};
use crate::model::{Control, Phase};

/// Solves the ledger's problem, if it is a covering model.
pub(super) fn solve(ledger: &Ledger, plan: &Plan, control: &Control) {
    if let Some((structure, models)) = recognise::recognise(ledger.problem(), control) {
        control.timed(Phase::Covering, || {
            schedule::run(&structure, models, ledger, plan, control);
        });
    }
}
