//! Benches of the Perron solver and of LCPs.

fn main() {}
