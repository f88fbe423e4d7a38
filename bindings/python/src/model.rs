//! Programs and complementarity problems.

use std::path::PathBuf;

use perron::sprs::{CompressedStorage, CsMatViewI};
use perron::{Lcp, Program, Sense, Solution, SosKind, Variable, formats};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::analysis::{self, Conflict, Statuses};
use crate::convert::{Row, answer, constraint, exception, items, numbers};
use crate::running::Run;

type Numbers = PyBuffer<f64>;
type Memory<'py> = Bound<'py, PyByteArray>;
/// A special ordered set's kind, members and name.
type Set<'a> = (u8, &'a [(usize, f64)], &'a str);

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
        let mut model = Self(perron::Model::new());
        model.set_maximize(maximize);
        model.set_offset(offset)?;
        Ok(model)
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

    fn name_of(&self, variable: usize) -> Option<&str> {
        self.0.program().column(variable).map(|it| it.name)
    }

    /// The model's name, whether it is maximised, and its constant.
    fn heading(&self) -> (&str, bool, f64) {
        let program = self.0.program();
        (
            program.name(),
            program.sense() == Sense::Maximize,
            program.offset(),
        )
    }

    /// Each variable's cost, bounds and integrality, in turn.
    fn columns<'py>(&self, py: Python<'py>) -> Memory<'py> {
        let each = self.0.program().columns().flat_map(|it| {
            let kind = f64::from(it.integer) + 2.0 * f64::from(it.semi_continuous);
            [it.cost, it.lower, it.upper, kind]
        });
        numbers(py, &each.collect::<Vec<_>>())
    }

    /// Each row's sides, in turn.
    fn sides<'py>(&self, py: Python<'py>) -> Memory<'py> {
        let each = self.0.program().rows().flat_map(|it| [it.lower, it.upper]);
        numbers(py, &each.collect::<Vec<_>>())
    }

    /// Each coefficient's row, column and value, in turn.
    fn entries<'py>(&self, py: Python<'py>) -> Memory<'py> {
        let matrix = self.0.program().matrix();
        let each = matrix
            .iter()
            .flat_map(|(&value, (i, j))| [i as f64, j as f64, value]);
        numbers(py, &each.collect::<Vec<_>>())
    }

    fn activities<'py>(&self, py: Python<'py>, values: Numbers) -> PyResult<Memory<'py>> {
        let sums = self.0.program().activities(items(py, &values)?);
        Ok(numbers(py, &sums.unwrap_or_default()))
    }

    /// Each indicator constraint's row, variable and value.
    fn indicators(&self) -> Vec<(usize, usize, bool)> {
        let rows = self.0.program().rows().enumerate();
        rows.filter_map(|(i, row)| row.condition.map(|it| (i, it.variable, it.value)))
            .collect()
    }

    fn sets(&self) -> Vec<Set<'_>> {
        let sets = self.0.program().special_ordered_sets().iter();
        sets.map(|it| {
            (
                1 + u8::from(it.kind == SosKind::Two),
                &it.members[..],
                &it.name[..],
            )
        })
        .collect()
    }

    fn basis(&self) -> Option<Statuses<&'static str>> {
        self.0.basis().map(analysis::words)
    }

    fn set_basis(&mut self, statuses: Option<Statuses<String>>) -> PyResult<()> {
        let basis = statuses.map(analysis::basis).transpose()?;
        self.0.set_basis(basis).map_err(exception)
    }

    fn set_name(&mut self, name: &str) {
        self.0.set_name(name);
    }

    fn set_maximize(&mut self, maximize: bool) {
        self.0
            .set_sense([Sense::Minimize, Sense::Maximize][usize::from(maximize)]);
    }

    fn set_offset(&mut self, offset: f64) -> PyResult<()> {
        self.0.set_offset(offset).map_err(exception)
    }

    fn set_objective(
        &mut self,
        maximize: bool,
        terms: Vec<(usize, f64)>,
        constant: f64,
    ) -> PyResult<()> {
        let terms = terms.into_iter().map(|(j, cost)| (Variable::at(j), cost));
        let objective = terms.collect::<perron::Expression>() + constant;
        self.0.minimize(objective).map_err(exception)?;
        self.set_maximize(maximize);
        Ok(())
    }

    fn rename_variables(&mut self, names: Vec<(usize, String)>) -> PyResult<()> {
        let names = names.iter().map(|(j, name)| (Variable::at(*j), &name[..]));
        self.0.rename_variables(names).map_err(exception)
    }

    fn rename_rows(&mut self, names: Vec<(usize, String)>) -> PyResult<()> {
        let names = names.iter().map(|(i, name)| (*i, &name[..]));
        self.0.rename_rows(names).map_err(exception)
    }

    fn add_variable(&mut self, name: &str, lower: f64, upper: f64) -> PyResult<usize> {
        let added = self.0.add_continuous(name, lower, upper);
        added.map(Variable::index).map_err(exception)
    }

    fn add_constraint(
        &mut self,
        name: &str,
        row: Row,
        condition: Option<(usize, bool)>,
    ) -> PyResult<usize> {
        let added = match condition {
            Some((j, value)) => self
                .0
                .add_indicator(name, Variable::at(j), value, constraint(row)),
            None => self.0.add_constraint(name, constraint(row)),
        };
        added.map_err(exception)
    }

    fn set_indicator(&mut self, row: usize, condition: Option<(usize, bool)>) -> PyResult<()> {
        let condition = condition.map(|(j, value)| (Variable::at(j), value));
        self.0.set_indicator(row, condition).map_err(exception)
    }

    fn add_sos(&mut self, name: &str, is_two: bool, members: Vec<(usize, f64)>) -> PyResult<usize> {
        let members = members
            .into_iter()
            .map(|(j, weight)| (Variable::at(j), weight));
        let kind = [SosKind::One, SosKind::Two][usize::from(is_two)];
        self.0.add_sos(name, kind, members).map_err(exception)
    }

    fn remove_sos(&mut self, sets: Vec<usize>) -> PyResult<()> {
        self.0.remove_sos(&sets).map_err(exception)
    }

    fn add_entries(
        &mut self,
        rows: Vec<usize>,
        variables: Vec<usize>,
        values: Vec<f64>,
    ) -> PyResult<()> {
        let entries = rows.into_iter().zip(variables).zip(values);
        let entries = entries.map(|((i, j), value)| (i, Variable::at(j), value));
        self.0.add_entries(entries).map_err(exception)
    }

    fn remove_variables(&mut self, variables: Vec<usize>) -> PyResult<()> {
        let variables: Vec<_> = variables.into_iter().map(Variable::at).collect();
        self.0.remove_variables(&variables).map_err(exception)
    }

    fn add_variables(
        &mut self,
        py: Python<'_>,
        cost: Numbers,
        lower: Numbers,
        upper: Numbers,
        integrality: PyBuffer<u8>,
    ) -> PyResult<()> {
        let kinds = items(py, &integrality)?;
        let integer: Vec<_> = kinds.iter().map(|&kind| kind & 1 != 0).collect();
        let (cost, lower, upper) = (items(py, &cost)?, items(py, &lower)?, items(py, &upper)?);
        let added = self
            .0
            .add_variables(cost, lower, upper, &integer)
            .map_err(exception)?;
        let mut semi_continuous = added.zip(kinds).filter(|it| it.1 & 2 != 0);
        (semi_continuous.try_for_each(|it| self.0.set_semi_continuous(Variable::at(it.0), true)))
            .map_err(exception)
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

    /// `kind` is as in SciPy: 1 for whole, plus 2 for semi-continuous.
    fn set_integrality(&mut self, variable: usize, kind: u8) -> PyResult<()> {
        let variable = Variable::at(variable);
        self.0
            .set_integer(variable, kind & 1 != 0)
            .map_err(exception)?;
        self.0
            .set_semi_continuous(variable, kind & 2 != 0)
            .map_err(exception)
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
                return self.answer(py, &solution);
            }
        }
        let solution = run.watched(py, |options| self.0.solve(options))?;
        self.answer(py, &solution)
    }

    fn ranging<'py>(&mut self, options: &Bound<'py, PyDict>) -> PyResult<[Memory<'py>; 3]> {
        let (py, run) = (options.py(), Run::new(options)?);
        let ranges = run.watched(py, |options| analysis::ranging(&mut self.0, options))?;
        Ok(ranges.map(|it| numbers(py, it.as_flattened())))
    }

    fn conflict(&mut self, options: &Bound<'_, PyDict>) -> PyResult<Conflict> {
        Run::new(options)?.watched(options.py(), |options| {
            analysis::conflict(&mut self.0, options)
        })
    }
}

impl Model {
    fn answer<'py>(&self, py: Python<'py>, solution: &Solution) -> PyResult<Bound<'py, PyDict>> {
        let fields = answer(py, solution)?;
        let sums = (solution.values.as_ref()).and_then(|it| self.0.program().activities(it));
        fields.set_item("activities", sums.map(|it| numbers(py, &it)))?;
        Ok(fields)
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
