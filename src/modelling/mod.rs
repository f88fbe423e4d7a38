//! Writing models in code: a [`Model`] that can be changed and solved again, operator
//! expressions, whole matrices, and the Perron vector of a matrix.
//!
//! A model's program is always well formed: each change is checked before it is made,
//! and one that is refused leaves the model as it was.

mod arrays;
mod callbacks;
mod changes;
mod columns;
mod eigenvector;
mod expression;
mod logic;

pub use eigenvector::{PerronVector, perron_vector};
pub use expression::{Constraint, Expression, Variable};

use crate::lp::Course;
use crate::model::{
    Basis, BasisStatus, Error, Method, Names, Options, Program, Result, Sense, Solution,
    checked_bounds,
};

/// A program that is built step by step, and that starts each solve from its last.
///
/// ```
/// use perron::{Model, Options};
///
/// let mut model = Model::new();
/// let chairs = model.add_integer("chairs", 0.0, 40.0)?;
/// let tables = model.add_integer("tables", 0.0, f64::INFINITY)?;
/// model.maximize(45 * chairs + 80 * tables)?;
/// let wood = model.add_constraint("wood", (5 * chairs + 20 * tables).at_most(400))?;
/// model.add_constraint("labour", (10 * chairs + 15 * tables).at_most(450))?;
/// let answer = model.solve(&Options::default())?;
/// assert_eq!((answer.objective, answer.value(chairs)), (Some(2200.0), Some(24.0)));
///
/// model.set_row_bounds(wood, 0.0, 600.0)?;
/// assert_eq!(model.solve(&Options::default())?.objective, Some(2400.0));
/// # Ok::<(), perron::Error>(())
/// ```
///
/// Variables and rows are numbered from 0 in the order of adding. An empty name
/// becomes `x1`, `x2`, ... or `c1`, `c2`, ... by position, or past all such names once some
/// are removed. A bound of 1e20 or more is none; bounds that cross are no error, and make the
/// program infeasible.
///
/// # Errors
/// A method that can fail gives [`Error::Invalid`] for an unknown variable or row, a
/// bound that is not a number, or a cost or coefficient that is not finite.
#[derive(Clone, Debug, Default)]
pub struct Model {
    program: Program,
    /// The last optimal basis and the last solution. Variables and rows that were
    /// added since are missing from their ends.
    basis: Option<Basis>,
    values: Option<Vec<f64>>,
    /// The last solve, if it was of a linear program and a limit stopped it.
    paused: Option<Course>,
}

impl From<Program> for Model {
    fn from(program: Program) -> Self {
        Self {
            program,
            ..Self::default()
        }
    }
}

impl Model {
    /// An empty model, with zero to minimise.
    pub fn new() -> Self {
        Self::default()
    }

    /// The model as it stands, to read, write to a file or check a solution against.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Adds a 0-1 variable.
    pub fn add_binary(&mut self, name: &str) -> Variable {
        self.push_variable(name, (0.0, 1.0), true)
    }

    /// Adds a whole-number variable.
    pub fn add_integer(&mut self, name: &str, lower: f64, upper: f64) -> Result<Variable> {
        let bounds = checked_bounds(lower, upper).map_err(|it| fault("variable", name, it))?;
        Ok(self.push_variable(name, bounds, true))
    }

    /// Adds a continuous variable.
    pub fn add_continuous(&mut self, name: &str, lower: f64, upper: f64) -> Result<Variable> {
        let bounds = checked_bounds(lower, upper).map_err(|it| fault("variable", name, it))?;
        Ok(self.push_variable(name, bounds, false))
    }

    /// Adds a row, with its variables on the left and its constants in its bounds, and
    /// returns its index.
    pub fn add_constraint(&mut self, name: &str, constraint: Constraint) -> Result<usize> {
        let (refuse, (lower, upper)) = (|cause| fault("row", name, cause), constraint.sides());
        let (lower, upper) = checked_bounds(lower, upper).map_err(refuse)?;
        let terms = self.merged(constraint.sum.terms).map_err(refuse)?;
        self.program.check_size(1 + terms.len())?;
        let program = &mut self.program;
        push_name(&mut program.row_names, name, 'c');
        program.rows.push_outer(terms);
        program.row_lower.push(lower);
        program.row_upper.push(upper);
        Ok(program.row_lower.len() - 1)
    }

    /// Replaces the objective with one to make small.
    pub fn minimize(&mut self, objective: impl Into<Expression>) -> Result<()> {
        self.set_objective(Sense::Minimize, objective.into())
    }

    /// Replaces the objective with one to make large.
    pub fn maximize(&mut self, objective: impl Into<Expression>) -> Result<()> {
        self.set_objective(Sense::Maximize, objective.into())
    }

    /// The basis that the next solve of a linear program starts from: the last optimal one, or the
    /// one that was set. Later variables are at their lower bounds in it, and later rows basic.
    pub fn basis(&self) -> Option<Basis> {
        let mut basis = self.basis.clone()?;
        (basis.columns).resize(self.program.cost.len(), BasisStatus::AtLower);
        (basis.rows).resize(self.program.row_lower.len(), BasisStatus::Basic);
        Some(basis)
    }

    /// Sets that basis, or with `None` has the next solve start afresh. One that is singular, or
    /// has too few or too many basic entries, is mended then.
    pub fn set_basis(&mut self, basis: Option<Basis>) -> Result<()> {
        if let Some(basis) = &basis {
            arrays::check_length(
                "statuses of variables",
                basis.columns.len(),
                self.program.cost.len(),
            )?;
            arrays::check_length(
                "statuses of rows",
                basis.rows.len(),
                self.program.row_lower.len(),
            )?;
        }
        (self.basis, self.paused) = (basis, None);
        Ok(())
    }

    /// Solves the model. A linear program goes on from where a limit stopped it, if it has not
    /// changed since, and else starts from its last optimal basis. An integer one starts from its
    /// last solution if that still holds, unless `options` has a start or asks for the paper's method.
    ///
    /// # Errors
    /// As [`solve`](crate::solve).
    pub fn solve(&mut self, options: &Options) -> Result<Solution> {
        let program = &self.program;
        let mut options = options.clone();
        if !program.integer.contains(&true) && program.logic.is_empty() {
            options.basis = self.basis();
        } else if let (None, Some(last)) = (&options.start, &self.values)
            && options.method == Method::Auto
        {
            let value = |j: usize| {
                let last = last.get(j).unwrap_or(&0.0);
                match program.logic.semi_continuous.contains(&j) {
                    true => *last,
                    false => last
                        .max(program.column_lower[j])
                        .min(program.column_upper[j]),
                }
            };
            options.start = Some((0..program.cost.len()).map(value).collect());
        }
        let solution = crate::solve::resume(program, &options, &mut self.paused)?;
        if let Some(duals) = &solution.duals {
            self.basis = Some(duals.basis.clone());
        }
        if solution.values.is_some() {
            self.values.clone_from(&solution.values);
        }
        Ok(solution)
    }

    fn push_variable(&mut self, name: &str, bounds: (f64, f64), integer: bool) -> Variable {
        let program = &mut self.program;
        push_name(&mut program.column_names, name, 'x');
        program.cost.push(0.0);
        program.column_lower.push(bounds.0);
        program.column_upper.push(bounds.1);
        program.integer.push(integer);
        Variable::at(program.cost.len() - 1)
    }

    fn set_objective(&mut self, sense: Sense, objective: Expression) -> Result<()> {
        let refuse = |cause| Error::Invalid(format!("the objective has {cause}"));
        let terms = self.merged(objective.terms).map_err(refuse)?;
        self.program.offset = changes::checked_offset(objective.constant)?;
        self.program.exact_objective = None;
        self.program.sense = sense;
        self.program.cost.fill(0.0);
        for (column, cost) in terms {
            self.program.cost[column] = cost;
        }
        Ok(())
    }

    /// Checked terms, sorted, with those of one variable summed and zeros dropped.
    fn merged(&self, mut terms: Vec<(usize, f64)>) -> Checked<Vec<(usize, f64)>> {
        if terms.iter().any(|term| term.0 >= self.program.cost.len()) {
            return Err("an unknown variable");
        }
        crate::model::merge_terms(&mut terms);
        match terms.iter().all(|term| term.1.is_finite()) {
            true => Ok(terms),
            false => Err("a coefficient that is not finite"),
        }
    }
}

/// A value, or what something has that is wrong.
type Checked<T> = std::result::Result<T, &'static str>;

fn fault(kind: &str, name: &str, cause: &str) -> Error {
    Error::Invalid(match name {
        "" => format!("the new {kind} has {cause}"),
        _ => format!("{kind} `{name}` has {cause}"),
    })
}

fn push_name(names: &mut Names, name: &str, prefix: char) {
    match name {
        "" => names.push_numbered(prefix, 1),
        _ => names.push(name),
    }
}
