//! Callbacks that return constraints during a solve.

use std::sync::Arc;

use super::Constraint;
use crate::model::{Callback, LinearRow, OptionsBuilder, RowCallback};

fn as_rows(callback: impl Fn(&[f64]) -> Vec<Constraint> + Send + Sync + 'static) -> RowCallback {
    let row = |constraint: Constraint| {
        let (lower, upper) = constraint.sides();
        LinearRow {
            terms: constraint.sum.terms,
            lower,
            upper,
        }
    };
    Callback(Arc::new(move |values| {
        callback(values).into_iter().map(row).collect()
    }))
}

/// Both callbacks get one value a variable, and may run on several threads at once. What they
/// return holds for the rest of this solve, and is not added to the model. With either, the solve
/// keeps to the reductions that are safe beside unseen constraints, and a deterministic one to one thread.
impl OptionsBuilder {
    /// Asks `callback` about each point that is a solution of the model so far. It returns
    /// constraints that the point violates, or none to accept it.
    ///
    /// ```
    /// use perron::{Model, Options};
    ///
    /// let mut model = Model::new();
    /// let [x, y] = [model.add_integer("x", 0.0, 9.0)?, model.add_integer("y", 0.0, 9.0)?];
    /// model.maximize(3 * x + 2 * y)?;
    /// let options = Options::builder().lazy_constraints(move |values| {
    ///     let total: f64 = values.iter().sum();
    ///     Vec::from_iter((total > 10.0).then(|| (x + y).at_most(10)))
    /// });
    /// assert_eq!(model.solve(&options.build()?)?.objective, Some(29.0));
    /// # Ok::<(), perron::Error>(())
    /// ```
    pub fn lazy_constraints(
        mut self,
        callback: impl Fn(&[f64]) -> Vec<Constraint> + Send + Sync + 'static,
    ) -> Self {
        self.options.lazy_constraints = Some(as_rows(callback));
        self
    }

    /// Asks `callback` about fractional points of the relaxation. It may return cuts: constraints
    /// that every solution meets, lazy constraints included. The search is free to ignore them.
    pub fn user_cuts(
        mut self,
        callback: impl Fn(&[f64]) -> Vec<Constraint> + Send + Sync + 'static,
    ) -> Self {
        self.options.user_cuts = Some(as_rows(callback));
        self
    }
}
