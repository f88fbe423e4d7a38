//! Indicator constraints, special ordered sets and semi-continuous variables.

use perron::{SosKind, Variable};

use crate::boundary::{PerronCode, call, given, invalid, terms};
use crate::model::{PerronModel, change};

/// Makes a row an indicator constraint: it need only hold while the 0-1 `variable` has `value`.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_indicator(
    model: Option<&mut PerronModel>,
    row: usize,
    variable: usize,
    value: bool,
) -> PerronCode {
    change(model, |model| {
        model.set_indicator(row, Some((Variable::at(variable), value)))
    })
}

/// Adds a special ordered set of `count` variables. Of `kind` 1, one of them may differ from zero.
/// Of `kind` 2, two may that are neighbours in the order of the weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_add_sos(
    model: Option<&mut PerronModel>,
    kind: i32,
    count: usize,
    indices: *const i32,
    weights: *const f64,
) -> PerronCode {
    call(|| {
        let kind = match kind {
            1 => SosKind::One,
            2 => SosKind::Two,
            _ => return Err(invalid(format!("`kind` must be 1 or 2, not {kind}"))),
        };
        // SAFETY: the header's contract.
        let members = unsafe { terms(count, indices, weights, "weights") }?;
        given(model, "model")?.0.add_sos("", kind, members)?;
        Ok(())
    })
}

/// Sets whether a variable may be zero as well as within its bounds.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_semi_continuous(
    model: Option<&mut PerronModel>,
    variable: usize,
    semi_continuous: bool,
) -> PerronCode {
    change(model, |model| {
        model.set_semi_continuous(Variable::at(variable), semi_continuous)
    })
}
