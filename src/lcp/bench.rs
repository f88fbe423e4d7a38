//! Entry points for the benches.

use std::hint::black_box;
use std::ops::ControlFlow;

use super::lemke::{self, End};
use super::perron::{PowerIteration, perron_vector, sweep_base};
use super::relaxation::linear_problem;
use crate::lp::Simplex;
use crate::model::{Control, Counter, Lcp, Options};

/// The parts of the LCP solver, on one pool.
pub struct Parts(Control);

impl Parts {
    /// Runs on this many threads.
    pub fn new(threads: usize) -> Self {
        Self(Control::new(&Options {
            threads: Some(threads),
            ..Options::default()
        }))
    }

    /// The pool, for a yardstick that must run on the same threads.
    pub fn pool(&self) -> Option<&rayon::ThreadPool> {
        self.0.pool()
    }

    /// A function that makes one step of power iteration at each call.
    pub fn perron_step<'a>(&'a self, lcp: &'a Lcp) -> impl FnMut() + 'a {
        let (mut iteration, pool) = (PowerIteration::new(lcp), lcp.pool(&self.0));
        move || {
            black_box(iteration.step(pool));
        }
    }

    /// Computes the Perron vector, and gives the steps that took.
    pub fn perron_vector(&self, lcp: &Lcp) -> u64 {
        let before = self.0.count(Counter::PerronSteps);
        black_box(perron_vector(lcp, lcp.pool(&self.0), &self.0));
        self.0.count(Counter::PerronSteps) - before
    }

    /// Sweeps from a cold start, and gives the number of vertices.
    pub fn sweep(&self, lcp: &Lcp) -> usize {
        let base = sweep_base(lcp, lcp.pool(&self.0), &self.0);
        let mut vertices = 0;
        Simplex::new(&linear_problem(lcp)).sweep(&base, &vec![-1.0; lcp.order()], &self.0, |_| {
            vertices += 1;
            ControlFlow::Continue(())
        });
        vertices
    }

    /// Lemke's method alone, with the covering vector `e`.
    pub fn lemke(&self, lcp: &Lcp) -> Option<Vec<f64>> {
        let mut rng = fastrand::Rng::with_seed(0);
        match lemke::follow(lcp, &vec![1.0; lcp.order()], &mut rng, &self.0) {
            End::Solution { u, .. } => Some(u),
            End::Ray(_) | End::Stopped => None,
        }
    }
}
