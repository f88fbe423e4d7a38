//! Building, reading, changing and solving a model.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use perron::sprs::CompressedStorage;
use perron::{Model, Sense, Variable, formats};

use crate::boundary::{PerronCode, array, c_string, call, create, file, fill_name, given, invalid};
use crate::options::{PerronOptions, options_or_default};
use crate::solution::PerronSolution;

/// A program that can be changed and solved again.
pub struct PerronModel(pub(crate) Model, CString);

pub fn change(
    model: Option<&mut PerronModel>,
    body: impl FnOnce(&mut Model) -> perron::Result<()>,
) -> PerronCode {
    call(|| Ok(body(&mut given(model, "model")?.0)?))
}

/// Makes an empty model, to be minimised.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_new(out: Option<&mut MaybeUninit<*mut PerronModel>>) -> PerronCode {
    create(out, || Ok(PerronModel(Model::new(), CString::default())))
}

/// Reads an MPS, LP, CNF, OPB or knapsack file, which may be gzipped. Show the user its
/// `perron_model_warnings`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_read(
    path: *const c_char,
    out: Option<&mut MaybeUninit<*mut PerronModel>>,
) -> PerronCode {
    create(out, || {
        // SAFETY: the header's contract.
        let read = formats::read_program_file(unsafe { file(path) }?, None)?;
        Ok(PerronModel(
            read.program.into(),
            c_string(&read.warnings.join("\n")),
        ))
    })
}

/// The places in the model's file that other programs may read differently, one a line, in UTF-8.
/// It is empty if there are none, and holds until the model is freed.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_warnings(model: Option<&PerronModel>) -> *const c_char {
    model.map_or(c"".as_ptr(), |model| model.1.as_ptr())
}

/// Writes the model in the format that the path's extension names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_write(
    model: Option<&PerronModel>,
    path: *const c_char,
) -> PerronCode {
    call(|| {
        // SAFETY: the header's contract.
        let path = unsafe { file(path) }?;
        Ok(formats::write_program(
            given(model, "model")?.0.program(),
            path,
        )?)
    })
}

/// Frees a model. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_free(model: Option<Box<PerronModel>>) {
    drop(model);
}

/// Gives the numbers of variables and of rows.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_size(
    model: Option<&PerronModel>,
    variables: Option<&mut MaybeUninit<usize>>,
    rows: Option<&mut MaybeUninit<usize>>,
) -> PerronCode {
    call(|| {
        let program = given(model, "model")?.0.program();
        let (variables, rows) = (given(variables, "variables")?, given(rows, "rows")?);
        variables.write(program.columns().len());
        rows.write(program.rows().len());
        Ok(())
    })
}

/// Copies a variable's name and a zero byte to `out`, which has room for `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_variable_name(
    model: Option<&PerronModel>,
    variable: usize,
    size: usize,
    out: *mut c_char,
) -> PerronCode {
    call(|| {
        let column = given(model, "model")?.0.program().column(variable);
        let column = column.ok_or_else(|| invalid(format!("there is no variable {variable}")))?;
        // SAFETY: the header's contract.
        unsafe { fill_name(column.name, size, out) }
    })
}

/// Adds `count` variables. `integer` may be NULL, when all are continuous.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_add_variables(
    model: Option<&mut PerronModel>,
    count: usize,
    cost: *const f64,
    lower: *const f64,
    upper: *const f64,
    integer: *const bool,
) -> PerronCode {
    call(|| {
        let mark_count = if integer.is_null() { 0 } else { count };
        // SAFETY: the header's contract. The marks are read as bytes, which may hold anything.
        let (cost, lower, upper, marks) = unsafe {
            (
                array(cost, count, "cost")?,
                array(lower, count, "lower")?,
                array(upper, count, "upper")?,
                array(integer.cast::<u8>(), mark_count, "integer")?,
            )
        };
        let mut integer: Vec<_> = marks.iter().map(|&mark| mark != 0).collect();
        integer.resize(count, false);
        let model = &mut given(model, "model")?.0;
        model.add_variables(cost, lower, upper, &integer)?;
        Ok(())
    })
}

/// Adds `count` rows `lower <= A x <= upper`. Row k of A, or column k if `by_column`, is
/// the entries from `starts[k]` up to `starts[k + 1]`. So `start_count` is one more than the
/// number of new rows, or of all variables, and the last start is `entry_count`. Entries may
/// come in any order, and those in one place are summed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_add_rows(
    model: Option<&mut PerronModel>,
    count: usize,
    lower: *const f64,
    upper: *const f64,
    by_column: bool,
    start_count: usize,
    starts: *const i32,
    entry_count: usize,
    indices: *const i32,
    values: *const f64,
) -> PerronCode {
    call(|| {
        // SAFETY: the header's contract.
        let (lower, upper, starts, indices, values) = unsafe {
            (
                array(lower, count, "lower")?,
                array(upper, count, "upper")?,
                array(starts, start_count, "starts")?,
                array(indices, entry_count, "indices")?,
                array(values, entry_count, "values")?,
            )
        };
        let storage = match by_column {
            true => CompressedStorage::CSC,
            false => CompressedStorage::CSR,
        };
        let model = &mut given(model, "model")?.0;
        model.add_compressed_rows(storage, starts, indices, values, lower, upper)?;
        Ok(())
    })
}

/// Removes the `count` rows at these indices. Later rows move down.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_model_remove_rows(
    model: Option<&mut PerronModel>,
    count: usize,
    rows: *const usize,
) -> PerronCode {
    call(|| {
        // SAFETY: the header's contract.
        let rows = unsafe { array(rows, count, "rows") }?;
        Ok(given(model, "model")?.0.remove_rows(rows)?)
    })
}

/// Sets whether the objective is maximised.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_maximize(
    model: Option<&mut PerronModel>,
    maximize: bool,
) -> PerronCode {
    change(model, |model| {
        model.set_sense([Sense::Minimize, Sense::Maximize][usize::from(maximize)]);
        Ok(())
    })
}

/// Sets the constant term of the objective.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_offset(
    model: Option<&mut PerronModel>,
    offset: f64,
) -> PerronCode {
    change(model, |model| model.set_offset(offset))
}

/// Sets a variable's coefficient in the objective.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_cost(
    model: Option<&mut PerronModel>,
    variable: usize,
    cost: f64,
) -> PerronCode {
    change(model, |model| model.set_cost(Variable::at(variable), cost))
}

/// Sets a variable's least and greatest value.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_bounds(
    model: Option<&mut PerronModel>,
    variable: usize,
    lower: f64,
    upper: f64,
) -> PerronCode {
    change(model, |model| {
        model.set_bounds(Variable::at(variable), lower, upper)
    })
}

/// Sets whether a variable must be a whole number.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_integer(
    model: Option<&mut PerronModel>,
    variable: usize,
    integer: bool,
) -> PerronCode {
    change(model, |model| {
        model.set_integer(Variable::at(variable), integer)
    })
}

/// Sets the least and greatest value of a row's sum.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_row_bounds(
    model: Option<&mut PerronModel>,
    row: usize,
    lower: f64,
    upper: f64,
) -> PerronCode {
    change(model, |model| model.set_row_bounds(row, lower, upper))
}

/// Sets a variable's coefficient in a row.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_set_coefficient(
    model: Option<&mut PerronModel>,
    row: usize,
    variable: usize,
    value: f64,
) -> PerronCode {
    change(model, |model| {
        model.set_coefficient(row, Variable::at(variable), value)
    })
}

/// Solves the model, from its last basis or solution if it has one. `options` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn perron_model_solve(
    model: Option<&mut PerronModel>,
    options: Option<&PerronOptions>,
    out: Option<&mut MaybeUninit<*mut PerronSolution>>,
) -> PerronCode {
    create(out, || {
        let model = &mut given(model, "model")?.0;
        let solution = model.solve(&options_or_default(options)?)?;
        Ok(PerronSolution::new(solution, Some(model.program())))
    })
}
