//! Reading and writing every format.

#[path = "../common/mod.rs"]
mod common;
#[path = "../../fuzz/src/lib.rs"]
mod fuzz;

mod fuzzing;
mod intake;
mod large_numbers;
mod logic;
mod lp;
mod mps;
mod others;
mod samples;
mod writing;
