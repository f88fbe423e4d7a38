//! Reading a model back, and changing its columns and names.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use perron::{Sense, Variable};

use crate::boundary::{
    Outcome, PerronCode, array, call, fill_counted, fill_name, given, invalid, terms, text,
};
use crate::model::PerronModel;

/// Gives "offset", "maximize" (0 or 1) or "entries", which is the number of coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_number(
    model: Option<&PerronModel>,
    name: *const c_char,
    out: Option<&mut MaybeUninit<f64>>,
) -> PerronCode {
    call(|| {
        let program = given(model, "model")?.0.program();
        // SAFETY: the header's contract.
        let number = match unsafe { text(name, "name") }? {
            "offset" => program.offset(),
            "maximize" => (program.sense() == Sense::Maximize).into(),
            "entries" => program.matrix().nnz() as f64,
            name => return Err(invalid(format!("no model has a number `{name}`"))),
        };
        given(out, "out")?.write(number);
        Ok(())
    })
}

/// Copies "cost", "lower", "upper", "integer" or "semi_continuous" (both 0 or 1), with `count` the
/// number of variables; or "row_lower" or "row_upper", with `count` the number of rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_array(
    model: Option<&PerronModel>,
    name: *const c_char,
    count: usize,
    out: *mut f64,
) -> PerronCode {
    call(|| {
        let program = given(model, "model")?.0.program();
        // SAFETY: the header's contract.
        let (name, columns) = (unsafe { text(name, "name") }?, program.columns());
        let values: Vec<f64> = match name {
            "cost" => columns.map(|it| it.cost).collect(),
            "lower" => columns.map(|it| it.lower).collect(),
            "upper" => columns.map(|it| it.upper).collect(),
            "integer" => columns.map(|it| it.integer.into()).collect(),
            "semi_continuous" => columns.map(|it| it.semi_continuous.into()).collect(),
            "row_lower" => program.rows().map(|it| it.lower).collect(),
            "row_upper" => program.rows().map(|it| it.upper).collect(),
            _ => return Err(invalid(format!("no model has an array `{name}`"))),
        };
        // SAFETY: the header's contract.
        unsafe { fill_counted(name, count, out, &values) }
    })
}

/// Copies the matrix by row, in the form that `perron_model_add_rows` takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_matrix(
    model: Option<&PerronModel>,
    start_count: usize,
    starts: *mut i32,
    entry_count: usize,
    indices: *mut i32,
    values: *mut f64,
) -> PerronCode {
    call(|| {
        let own = given(model, "model")?
            .0
            .program()
            .matrix()
            .into_raw_storage();
        // A model has fewer than 2^31 entries.
        let narrow = |all: Vec<usize>| all.into_iter().map(|it| it as i32).collect::<Vec<_>>();
        // SAFETY: the header's contract.
        unsafe {
            fill_counted("starts", start_count, starts, &narrow(own.0))?;
            fill_counted("indices", entry_count, indices, &narrow(own.1))?;
            fill_counted("values", entry_count, values, &own.2)
        }
    })
}

/// Copies a row's name and a zero byte to `out`, which has room for `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_row_name(
    model: Option<&PerronModel>,
    row: usize,
    size: usize,
    out: *mut c_char,
) -> PerronCode {
    call(|| {
        let found = given(model, "model")?.0.program().row(row);
        let found = found.ok_or_else(|| invalid(format!("there is no row {row}")))?;
        // SAFETY: the header's contract.
        unsafe { fill_name(found.name, size, out) }
    })
}

/// Names `count` variables or, if `of_rows`, rows, from the index `first` on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_set_names(
    model: Option<&mut PerronModel>,
    of_rows: bool,
    first: usize,
    count: usize,
    names: *const *const c_char,
) -> PerronCode {
    call(|| {
        // SAFETY: the header's contract, for the array and for each name.
        let names = unsafe {
            array(names, count, "names")?
                .iter()
                .map(|&it| text(it, "names"))
                .collect::<Outcome<Vec<_>>>()
        }?;
        let names =
            (names.into_iter().enumerate()).map(|(k, name)| (first.saturating_add(k), name));
        let model = &mut given(model, "model")?.0;
        Ok(match of_rows {
            true => model.rename_rows(names),
            false => model.rename_variables(names.map(|(j, name)| (Variable::at(j), name))),
        }?)
    })
}

/// Adds a continuous variable with `count` coefficients in the rows at `indices`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_add_column(
    model: Option<&mut PerronModel>,
    cost: f64,
    lower: f64,
    upper: f64,
    count: usize,
    indices: *const i32,
    values: *const f64,
) -> PerronCode {
    call(|| {
        // SAFETY: the header's contract.
        let entries = unsafe { terms(count, indices, values, "values") }?;
        let entries = entries.into_iter().map(|(row, value)| (row.index(), value));
        given(model, "model")?
            .0
            .add_column("", cost, lower, upper, entries)?;
        Ok(())
    })
}

/// Removes the `count` variables at these indices. Later variables move down.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_remove_variables(
    model: Option<&mut PerronModel>,
    count: usize,
    variables: *const usize,
) -> PerronCode {
    call(|| {
        // SAFETY: the header's contract.
        let variables = unsafe { array(variables, count, "variables") }?;
        let variables: Vec<_> = variables.iter().copied().map(Variable::at).collect();
        Ok(given(model, "model")?.0.remove_variables(&variables)?)
    })
}
