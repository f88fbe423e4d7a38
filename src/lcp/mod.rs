//! Linear complementarity problems: the embedding of 0-1 problems, the Perron
//! vector, the sweep, pivoting methods and the tree on complementary pairs.

pub mod bench;
mod block_pivoting;
mod embedding;
mod expansion;
mod lemke;
mod matrix;
mod perron;
mod principal;
mod refutation;
mod relaxation;
mod scaling;
mod solve;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use embedding::steering;
pub(crate) use expansion::BinaryExpansion;
pub(crate) use perron::perron_vector;
pub(crate) use solve::solve;

/// How a method ended.
enum Answer {
    /// A checked solution, in the original's units.
    Solved(Vec<f64>),
    Infeasible,
    Interrupted,
    /// Rounding error left a branch neither solved nor refuted.
    Undecided,
}
