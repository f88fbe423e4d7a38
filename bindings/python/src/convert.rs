//! Arrays, answers and errors between the two languages.

use perron::{Constraint, Error, Expression, Solution, Variable};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

/// Makes a dictionary of `"key": value` pairs.
macro_rules! dict {
    ($py:expr, { $($key:literal: $value:expr),* $(,)? }) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(pyo3::intern!($py, $key), $value)?;)*
        dict
    }};
}
pub(crate) use dict;

/// The buffer's items, in place.
pub fn items<'a, T: Element>(_: Python<'a>, buffer: &'a PyBuffer<T>) -> PyResult<&'a [T]> {
    let items = buffer.as_slice_ptr();
    let items = items.ok_or_else(|| PyValueError::new_err("the array is not contiguous"))?;
    // SAFETY: the buffer keeps its items in place. The slice lives only while this thread
    // holds the GIL, and is used without running Python code, so none can write to it.
    Ok(unsafe { items.as_ref() })
}

/// The numbers' memory, for `numpy.frombuffer`.
pub fn numbers<'py>(py: Python<'py>, values: &[f64]) -> Bound<'py, PyByteArray> {
    // SAFETY: every byte of a double is initialised, and bytes need no alignment.
    let bytes = unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), size_of_val(values)) };
    PyByteArray::new(py, bytes)
}

/// One constraint: its variables, their coefficients, and its two sides.
pub type Row = (Vec<usize>, Vec<f64>, f64, f64);

pub fn constraint((indices, values, lower, upper): Row) -> Constraint {
    let sum: Expression = indices.into_iter().map(Variable::at).zip(values).collect();
    sum.between(lower, upper)
}

/// The fields that every solve has.
pub fn summary<'py>(py: Python<'py>, solution: &Solution) -> PyResult<Bound<'py, PyDict>> {
    Ok(dict!(py, {
        "status": solution.status.to_string(),
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": solution.gap(),
        "reason": &solution.reason,
        "seconds": solution.seconds,
        "nodes": solution.nodes,
        "iterations": solution.iterations,
    }))
}

/// The fields of `perron.Solution`.
pub fn answer<'py>(py: Python<'py>, solution: &Solution) -> PyResult<Bound<'py, PyDict>> {
    let (fields, duals) = (summary(py, solution)?, solution.duals.as_ref());
    for (key, values) in [
        ("values", solution.values.as_ref()),
        ("duals", duals.map(|duals| &duals.rows)),
        ("reduced_costs", duals.map(|duals| &duals.reduced_costs)),
        ("ray", solution.ray.as_ref()),
    ] {
        fields.set_item(key, values.map(|values| numbers(py, values)))?;
    }
    fields.set_item("start", solution.start.map(|it| it.to_string()))?;
    Ok(fields)
}

/// Python's own exception for an error.
pub fn exception(error: Error) -> PyErr {
    match &error {
        Error::Io { path, source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            // Given a number, `OSError` becomes the subclass for it.
            Some(number) => {
                let cause = source
                    .to_string()
                    .replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.as_os_str().to_owned()))
            }
            None => std::io::Error::new(source.kind(), error.to_string()).into(),
        },
        Error::Internal(_) => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
