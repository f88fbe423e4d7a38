//! Solving an LCP: the cheap methods first, then the tree that settles any case.

use fastrand::Rng;

use super::lemke::{self, End};
use super::refutation::refuted_pairs;
use super::scaling::Scaled;
use super::{Answer, block_pivoting, tree};
use crate::model::{Control, Counter, Lcp, Method, Options, Phase, Result, Solution, Status};

/// Lemke paths tried before the tree. Where one ends on a ray, another covering
/// vector may reach a solution, and a path costs about as much as one linear program.
const PATHS: usize = 8;

/// Ends in a checked solution or a checked proof that there is none, unless a limit
/// or rounding error stops it.
pub(crate) fn solve(lcp: &Lcp, options: &Options, control: &Control) -> Result<Solution> {
    let scaled = Scaled::new(lcp);
    let by_pivoting = if lcp.q.iter().all(|&q| q >= 0.0) {
        // The origin, which is also the first vertex of the sweep.
        scaled.checked(&vec![0.0; lcp.order()]).map(Answer::Solved)
    } else if options.method == Method::Auto {
        let solved = control.timed(Phase::BlockPivoting, || {
            block_pivoting::solve(&scaled, control)
        });
        solved
            .map(Answer::Solved)
            .or_else(|| follow_paths(&scaled, options.seed, control))
    } else {
        None
    };
    let answer = by_pivoting
        .or_else(|| control.should_stop().then_some(Answer::Interrupted))
        .unwrap_or_else(|| tree::search(&scaled, options, control));

    let mut solution = Solution::default();
    match answer {
        Answer::Solved(u) => {
            control.add(Counter::Solutions, 1);
            if let Some(callback) = &options.on_solution {
                callback.0(&u);
            }
            (solution.status, solution.values) = (Status::Optimal, Some(u));
        }
        Answer::Infeasible => solution.status = Status::Infeasible,
        Answer::Interrupted => {}
        Answer::Undecided => {
            solution.reason = Some("the problem is too ill-conditioned for double precision: a branch could be neither solved nor refuted".into());
        }
    }
    Ok(solution)
}

/// Lemke's method with the covering vector `e`, then with random ones.
fn follow_paths(scaled: &Scaled<'_>, seed: u64, control: &Control) -> Option<Answer> {
    let lcp = &*scaled.lcp;
    let mut rng = Rng::with_seed(seed);
    let mut covering = vec![1.0; lcp.order()];
    for _ in 0..PATHS {
        match lemke::follow(lcp, &covering, &mut rng, control) {
            End::Solution { u, in_support } => {
                if let Some(u) = block_pivoting::polish(scaled, &u, &in_support, control) {
                    return Some(Answer::Solved(u));
                }
            }
            End::Ray(direction) => {
                if refuted_pairs(lcp, &vec![None; lcp.order()], &direction).is_some() {
                    return Some(Answer::Infeasible);
                }
            }
            End::Stopped => break,
        }
        covering.fill_with(|| (4.0 * rng.f64() - 2.0).exp2());
    }
    None
}
