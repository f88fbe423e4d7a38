//! The library as a program that embeds it sees it.

mod building;
mod callbacks;
mod choices;
#[path = "../common/mod.rs"]
mod common;
mod eigenvector;
mod ranging;
mod resuming;
mod solving_again;
mod starts;
mod stored;
mod twin;

const NONE: f64 = f64::INFINITY;
