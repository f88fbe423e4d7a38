//! Lazy constraints and user cuts.

use std::ffi::c_void;

use perron::{Constraint, Expression, Variable};

use crate::boundary::{PerronCode, call, given, terms};
use crate::options::{Context, PerronOptions, amend};

/// Collects the rows that one call of a callback returns. It lasts until that call returns.
pub struct PerronRows(Vec<Constraint>);

fn collecting(
    callback: extern "C" fn(*mut c_void, usize, *const f64, &mut PerronRows),
    context: Context,
) -> impl Fn(&[f64]) -> Vec<Constraint> + Send + Sync {
    move |values| {
        let mut rows = PerronRows(Vec::new());
        callback(context.get(), values.len(), values.as_ptr(), &mut rows);
        rows.0
    }
}

/// Has `callback` asked about each point that is a solution of the model so far. It adds rows that
/// the point violates, or none to accept it. They hold for the rest of the solve, and are not added
/// to the model. It may run on several threads at once, and must return, not throw or jump.
#[unsafe(no_mangle)]
pub extern "C" fn perron_options_on_lazy_constraints(
    options: Option<&mut PerronOptions>,
    callback: Option<
        extern "C" fn(
            context: *mut c_void,
            count: usize,
            values: *const f64,
            rows: &mut PerronRows,
        ),
    >,
    context: *mut c_void,
) -> PerronCode {
    amend(options, |options| {
        Ok(options.lazy_constraints(collecting(given(callback, "callback")?, Context(context))))
    })
}

/// Has `callback` asked about fractional points, on the same terms. It may add cuts: rows that
/// every solution meets. The search is free to ignore them.
#[unsafe(no_mangle)]
pub extern "C" fn perron_options_on_user_cuts(
    options: Option<&mut PerronOptions>,
    callback: Option<
        extern "C" fn(
            context: *mut c_void,
            count: usize,
            values: *const f64,
            rows: &mut PerronRows,
        ),
    >,
    context: *mut c_void,
) -> PerronCode {
    amend(options, |options| {
        Ok(options.user_cuts(collecting(given(callback, "callback")?, Context(context))))
    })
}

/// Adds the row `lower <= a'x <= upper`, with `count` entries. A row that is malformed, or for which
/// this call fails, makes the solve fail.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_rows_add(
    rows: Option<&mut PerronRows>,
    lower: f64,
    upper: f64,
    count: usize,
    indices: *const i32,
    values: *const f64,
) -> PerronCode {
    call(|| {
        let rows = given(rows, "rows")?;
        // SAFETY: the header's contract.
        let terms = unsafe { terms(count, indices, values, "values") };
        let unknown = [(Variable::at(usize::MAX), 1.0)];
        let sum: Expression = terms
            .as_deref()
            .unwrap_or(&unknown)
            .iter()
            .copied()
            .collect();
        rows.0.push(sum.between(lower, upper));
        terms.map(drop)
    })
}
