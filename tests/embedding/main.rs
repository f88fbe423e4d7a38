//! The library as a program that embeds it sees it.

mod building;
mod eigenvector;
mod solving_again;
mod stored;

const NONE: f64 = f64::INFINITY;
