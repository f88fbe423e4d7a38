//! The engine's numerical tolerances, each with its reason. A constant that only tunes the speed
//! of a search is not one of them, and stays beside its use.

/// A returned solution may miss a row or a bound by this much, relative to the
/// larger of 1 and the row's largest continuous term. Integer terms are exact once
/// rounded and earn no tolerance, so a big-M row is not waved through. It is the
/// usual figure among solvers, and ten times [`PRIMAL`] so that unscaling has room.
pub(crate) const FEASIBILITY: f64 = 1e-6;
/// A row whose coefficients are all below this is scaled up to it before
/// [`FEASIBILITY`] applies, which would otherwise swallow the row.
pub(crate) const SMALL_ROW: f64 = 1e-3;
/// Where a ray meets a missing bound, its sum counts as zero if the terms cancel to
/// this share of their size: what a simplex in doubles can reach.
pub(crate) const RAY_ROUNDING: f64 = 1e-13;
/// A value this close to a whole number is rounded to it; the rounded point is
/// then checked.
pub(crate) const INTEGRALITY: f64 = 1e-6;
/// The simplex takes a basic value this far outside its bounds as inside.
pub(crate) const PRIMAL: f64 = 1e-7;
/// The simplex takes a reduced cost this far on the wrong side as optimal.
pub(crate) const DUAL: f64 = 1e-7;
/// A price on the wrong side by less than this share of its own terms, or of the least
/// cost, leaves no doubt. A larger one is followed with a finer tolerance.
pub(crate) const SHARP: f64 = 1e-10;
/// A reduced cost this small beside the terms that it is summed from is rounding
/// error, whatever its size: some hundreds of units in the last place.
pub(crate) const PRICE_ROUNDING: f64 = 1e-13;
/// [`SHARP`], or less where these terms of the objective and its constant cancel: a thin
/// margin on large volumes needs finer prices, as far as rounding allows.
pub(crate) fn sharp_share(costs: &[f64], values: &[f64], constant: f64) -> f64 {
    let terms = costs.iter().zip(values).map(|(cost, x)| cost * x);
    let (net, gross) = (terms.clone().sum::<f64>(), terms.map(f64::abs).sum::<f64>());
    let margin = net.abs().min((net + constant).abs());
    SHARP.min(IMPROVEMENT * margin / gross).max(PRICE_ROUNDING)
}

/// Entries of a solve below this are rounding noise, and are dropped to keep
/// vectors sparse.
pub(crate) const DROP: f64 = 1e-14;
/// Two quantities that differ by less than this, relative to their size, are
/// taken as equal: well above rounding error and well below [`PRIMAL`].
pub(crate) const EQUAL: f64 = 1e-9;
/// A sum this small, relative to its terms, is zero as far as doubles can tell. An
/// LCP's answer or refutation must hold for a matrix this close to the given one.
pub(crate) const ROUNDING: f64 = 1e-12;
/// Pivoting on an LCP takes an entry this small, relative to its column, as zero:
/// dividing by it would lose all accuracy.
pub(crate) const PIVOT: f64 = 1e-10;
/// A bound or side this large means "none", as in other solvers' files.
pub(crate) const INFINITE: f64 = 1e20;
/// The relative rounding error that a short chain of presolve's operations may gather.
pub(crate) const NOISE: f64 = 64.0 * f64::EPSILON;
/// A difference this small beside its operands is what cancellation left of a zero.
pub(crate) const CANCELLED: f64 = 1e-12;
/// However loose a row's tolerance, a limit this far short of a whole number does
/// not admit it.
pub(crate) const WIDEST_ROUNDING: f64 = 1e-3;
/// Where the objective moves in no fixed step, a solution must be better by this
/// share to count: a tenth of the 1e-6 at which answers are compared, and above
/// the noise in a simplex's objective.
pub(crate) const IMPROVEMENT: f64 = 1e-7;
/// The search takes a sum of doubles to be off by at most this share of the sum of
/// its terms' sizes: some hundreds of roundings, all in one direction.
pub(crate) const SUM_ERROR: f64 = 5e-14;
/// A cut's side gives way by this share of all the terms that it was derived from,
/// however they cancel: the few roundings that each of them goes through.
pub(crate) const CUT_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The least or greatest number of ones that a relaxation allows gives way by this before it is
/// rounded, which covers the simplex's error in it.
pub(crate) const COUNT_MARGIN: f64 = 1e-4;
/// Against a missing bound, a safe bound takes this share of the largest multiplier as zero.
pub(crate) const PROOF_NOISE: f64 = 1e-11;

// The simplex and its factors. These hold for the scaled program, whose entries are near 1.

/// A pivot below this is rounding noise: its column depends on the others.
pub(crate) const SINGULAR: f64 = 1e-11;
/// Smaller entries of the pivot row are taken as zero: after updates, then on fresh factors.
pub(crate) const DUAL_PIVOT: [f64; 2] = [1e-8, 1e-9];
/// Smaller entries of the entering column do not block.
pub(crate) const PRIMAL_PIVOT: f64 = 1e-9;
/// The last resort when a row neither pivots nor proves infeasibility.
pub(crate) const DESPERATE_PIVOT: f64 = 1e-12;
/// A smaller pivot is taken only when no other row or column offers a step.
pub(crate) const COMFORTABLE_PIVOT: f64 = 1e-6;
/// The pivot as computed by row and by column may differ by this share.
pub(crate) const PIVOT_AGREEMENT: f64 = 1e-7;
/// The same on fresh factors, where factoring again would not help.
pub(crate) const FRESH_AGREEMENT: f64 = 1e-3;
/// A shorter primal step counts as degenerate.
pub(crate) const STALLED: f64 = 1e-11;
/// A larger residual in the scaled equations calls for a fresh factorisation.
pub(crate) const TRUSTED_RESIDUAL: f64 = 1e-9;
/// A smaller residual is not worth a solve.
pub(crate) const NEGLIGIBLE_RESIDUAL: f64 = 1e-13;
/// Against a missing bound, a coefficient of a ray this small is taken as zero.
pub(crate) const RAY_NOISE: f64 = 1e-9;
/// The least pivot of a dense tableau, which is never factored afresh.
pub(crate) const TABLEAU_PIVOT: f64 = 1e-7;
/// There, a reduced cost may go this far wrong for the sake of a larger pivot.
pub(crate) const TABLEAU_DUAL: f64 = 1e-10;

// The interior-point method and crossover. They only choose the basis that the simplex starts from.

/// The method ends at this relative error: by then nearly every variable shows its side.
pub(crate) const INTERIOR: f64 = 1e-9;
/// Within this error, a point that gets no better is still worth a crossover.
pub(crate) const NEARLY_INTERIOR: f64 = 1e-5;
/// Is added to `Θ⁻¹`, so that a variable that nothing holds does not run away.
pub(crate) const PROXIMAL: f64 = 1e-16;
/// The diagonal of the normal equations grows by this share, which outweighs its rounding.
pub(crate) const DIAGONAL_REGULARISATION: f64 = 2e-15;
/// It also gets this share of what each long column would have added, as a row may have no other.
pub(crate) const LONG_COLUMN_REGULARISATION: f64 = 1e-12;
/// A column with no larger pivot stays out of crossover's first basis.
pub(crate) const INDEPENDENT: f64 = 1e-4;
/// A smaller rate does not block a push, as it would make a poor pivot.
pub(crate) const PUSH_PIVOT: f64 = 1e-6;
/// A push may take a value or a price this far past its limit, for the sake of a larger pivot.
pub(crate) const PUSH_SLACK: f64 = 1e-8;

// Cuts. These only choose which cut is tried.

/// A cut must lie at least this far from the vertex.
pub(crate) const EFFICACY: f64 = 1e-4;
/// Against the largest, a coefficient this small is what cancellation left over.
pub(crate) const CUT_NOISE: f64 = 1e-13;
/// A value nearer than this to a whole number gives too weak a cut.
pub(crate) const FRACTIONAL: f64 = 1e-4;
/// A smaller share of the largest multiplier is noise from the solve.
pub(crate) const MULTIPLIER: f64 = 1e-11;

// Presolve, the answer and the covering engine.

/// A gain or a difference of less than this share is not worth acting on.
pub(crate) const NOTABLE: f64 = 1e-6;
/// The error that a continuous column's bound may have if it comes from a row.
pub(crate) const BOUND_ERROR: f64 = 1e-8;
/// The cutoff lies at least this share of the objective's step above the next better value.
pub(crate) const GRID_MARGIN: f64 = 1e-4;
/// A returned value this close to a whole number is tidied to it, if the check still passes.
pub(crate) const VALUE_NOISE: f64 = 1e-11;
/// A smaller pivot of the piecewise simplex's inverse is zero, beside entries of 1.
pub(crate) const INVERSE_PIVOT: f64 = 1e-9;
/// Its updates skip smaller multipliers, which are what cancellation left of zeros.
pub(crate) const INVERSE_NOISE: f64 = 1e-13;
/// A smaller rate in its ratio test is noise.
pub(crate) const LEAST_RATE: f64 = 1e-8;
/// How closely a projection keeps the fleet. It only steers: bounds are summed from the prices.
pub(crate) const FLEET_ACCURACY: f64 = 1e-9;
/// The same for the limit on facilities, whose search runs that of the fleet in each step.
pub(crate) const FACILITY_ACCURACY: f64 = 1e-7;
/// Plans this close, as a share of their cost, are closer than a block's bounds can tell.
pub(crate) const TIED_PLANS: f64 = 1e-10;
