//! Programs and complementarity problems.

use std::path::PathBuf;

use perron::sprs::{CompressedStorage, CsMatViewI};
use perron::{Lcp, Program, Sense, Variable, formats};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{answer, exception, items};
use crate::running::Run;

type Numbers = PyBuffer<f64>;

/// A matrix in one of the forms that are read in place. The sparse ones are whether it
/// is stored by row, its starts, its indices and its values.
#[derive(FromPyObject)]
pub enum Matrix {
    Dense(Numbers),
    Narrow(bool, PyBuffer<i32>, PyBuffer<i32>, Numbers),
    Wide(bool, PyBuffer<i64>, PyBuffer<i64>, Numbers),
}

fn storage(by_row: bool) -> CompressedStorage {
    [CompressedStorage::CSC, CompressedStorage::CSR][usize::from(by_row)]
}

/// `perron::Model`.
#[pyclass(module = "perron._native")]
pub struct Model(perron::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(maximize: bool, offset: f64) -> PyResult<Self> {
        let mut model = perron::Model::new();
        model.set_sense([Sense::Minimize, Sense::Maximize][usize::from(maximize)]);
        model.set_offset(offset).map_err(exception)?;
        Ok(Self(model))
    }

    /// The model and the reader's warnings.
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, format: Option<&str>) -> PyResult<(Self, Vec<String>)> {
        let read = || formats::read_program_file(&path, format.map(str::parse).transpose()?);
        let file = py.detach(read).map_err(exception)?;
        Ok((Self(file.program.into()), file.warnings))
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let write = || formats::write_program(self.0.program(), &path);
        py.detach(write).map_err(exception)
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        Ok(Self(Program::from_bytes(bytes).map_err(exception)?.into()))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.program().to_bytes()
    }

    fn shape(&self) -> (usize, usize) {
        let program = self.0.program();
        (program.rows().len(), program.columns().len())
    }

    fn variable_names(&self) -> Vec<&str> {
        self.0.program().columns().map(|it| it.name).collect()
    }

    fn row_names(&self) -> Vec<&str> {
        self.0.program().rows().map(|it| it.name).collect()
    }

    fn add_variables(
        &mut self,
        py: Python<'_>,
        cost: Numbers,
        lower: Numbers,
        upper: Numbers,
        integer: PyBuffer<u8>,
    ) -> PyResult<()> {
        let integer: Vec<_> = items(py, &integer)?.iter().map(|&it| it != 0).collect();
        let (cost, lower, upper) = (items(py, &cost)?, items(py, &lower)?, items(py, &upper)?);
        let added = self.0.add_variables(cost, lower, upper, &integer);
        added.map(drop).map_err(exception)
    }

    fn add_rows(
        &mut self,
        py: Python<'_>,
        matrix: Matrix,
        lower: Numbers,
        upper: Numbers,
    ) -> PyResult<()> {
        let (model, lower, upper) = (&mut self.0, items(py, &lower)?, items(py, &upper)?);
        let added = match &matrix {
            Matrix::Dense(values) => model.add_dense_rows(items(py, values)?, lower, upper),
            Matrix::Narrow(by_row, starts, indices, values) => {
                let (starts, indices) = (items(py, starts)?, items(py, indices)?);
                let values = items(py, values)?;
                model.add_compressed_rows(storage(*by_row), starts, indices, values, lower, upper)
            }
            Matrix::Wide(by_row, starts, indices, values) => {
                let (starts, indices) = (items(py, starts)?, items(py, indices)?);
                let values = items(py, values)?;
                model.add_compressed_rows(storage(*by_row), starts, indices, values, lower, upper)
            }
        };
        added.map(drop).map_err(exception)
    }

    fn remove_rows(&mut self, rows: Vec<usize>) -> PyResult<()> {
        self.0.remove_rows(&rows).map_err(exception)
    }

    fn set_cost(&mut self, variable: usize, cost: f64) -> PyResult<()> {
        (self.0.set_cost(Variable::at(variable), cost)).map_err(exception)
    }

    fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) -> PyResult<()> {
        (self.0.set_bounds(Variable::at(variable), lower, upper)).map_err(exception)
    }

    fn set_integer(&mut self, variable: usize, integer: bool) -> PyResult<()> {
        (self.0.set_integer(Variable::at(variable), integer)).map_err(exception)
    }

    fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> PyResult<()> {
        self.0.set_row_bounds(row, lower, upper).map_err(exception)
    }

    fn set_coefficient(&mut self, row: usize, variable: usize, value: f64) -> PyResult<()> {
        (self.0.set_coefficient(row, Variable::at(variable), value)).map_err(exception)
    }

    fn solve<'py>(&mut self, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
        let (py, run, (rows, columns)) = (options.py(), Run::new(options)?, self.shape());
        if run.is_brief(rows.max(columns)) {
            // On a copy, so that a solve that is cut short leaves no trace on the next.
            let mut copy = self.0.clone();
            if let Some(solution) = run.briefly(py, |options| copy.solve(options))? {
                self.0 = copy;
                return answer(py, &solution);
            }
        }
        answer(py, &run.watched(py, |options| self.0.solve(options))?)
    }
}

/// A sparse matrix must have 64-bit indices, sorted, with no duplicates.
#[pyfunction]
pub fn solve_lcp<'py>(
    matrix: Matrix,
    q: Numbers,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, run) = (options.py(), Run::new(options)?);
    let (order, q) = (q.item_count(), q.to_vec(py)?);
    let lcp = match &matrix {
        Matrix::Dense(values) => Lcp::dense(values.to_vec(py)?, q),
        Matrix::Wide(true, starts, indices, values) => {
            let (starts, indices) = (items(py, starts)?, items(py, indices)?);
            let view = CsMatViewI::try_new((order, order), starts, indices, items(py, values)?);
            let view =
                view.map_err(|it| PyValueError::new_err(format!("M is malformed: {}", it.3)));
            Lcp::sparse(view?, q)
        }
        _ => return Err(PyValueError::new_err("M must be dense or stored by row")),
    };
    let lcp = lcp.map_err(exception)?;
    let solve = |options: &_| perron::solve_lcp(&lcp, options);
    if run.is_brief(order)
        && let Some(solution) = run.briefly(py, solve)?
    {
        return answer(py, &solution);
    }
    answer(py, &run.watched(py, solve)?)
}
