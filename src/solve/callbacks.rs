//! The caller's lazy constraints and user cuts: asking for them, and remembering them for every thread.
//!
//! A point is first held against the rows that are known, so the caller hears only of those that
//! meet them all. The rows are indexed by column, since a vertex has few values that are not zero.

use parking_lot::{Mutex, RwLock};
use rustc_hash::FxHashSet;

use crate::model::{
    CancelToken, Error, Inequality, LinearRow, Logic, Options, Program, RowCallback, SparseMatrix,
    checked_bounds, merge_terms, tolerance,
};
use crate::verify;

/// One look at a point gives at most this many rows, those that it violates most.
const MOST_AT_ONCE: usize = 200;

pub(super) struct Callbacks {
    lazy_constraints: Option<RowCallback>,
    user_cuts: Option<RowCallback>,
    known: RwLock<Known>,
    /// What was wrong with the first row that was refused. It ends the solve, through `token`.
    fault: Mutex<Option<String>>,
    pub token: CancelToken,
}

struct Known {
    /// The model's variables, with a row `terms ≤ side` for each side that was returned.
    program: Program,
    is_lazy: Vec<bool>,
    norms: Vec<f64>,
    by_column: Vec<Vec<(u32, f64)>>,
    /// The bits of each row, so that it is kept once.
    seen: FxHashSet<Vec<u64>>,
}

impl Callbacks {
    /// `None` if the options have neither callback.
    pub fn new(program: &Program, options: &Options) -> Option<Self> {
        (options.lazy_constraints.as_ref()).or(options.user_cuts.as_ref())?;
        let known = Known {
            program: Program {
                rows: SparseMatrix::default(),
                row_lower: Vec::new(),
                row_upper: Vec::new(),
                row_names: Default::default(),
                logic: Logic::default(),
                ..program.clone()
            },
            is_lazy: Vec::new(),
            norms: Vec::new(),
            by_column: vec![Vec::new(); program.cost.len()],
            seen: FxHashSet::default(),
        };
        Some(Self {
            lazy_constraints: options.lazy_constraints.clone(),
            user_cuts: options.user_cuts.clone(),
            known: RwLock::new(known),
            fault: Mutex::default(),
            token: CancelToken::new(),
        })
    }

    pub fn has_lazy_constraints(&self) -> bool {
        self.lazy_constraints.is_some()
    }

    /// Whether a solution of the model meets the lazy constraints too.
    pub fn accepts(&self, values: &[f64]) -> bool {
        let Some(callback) = &self.lazy_constraints else {
            return true;
        };
        self.meets_known(values) && self.ask(callback, values, true) && self.meets_known(values)
    }

    /// Whether `values` meets the lazy constraints that have been returned so far.
    pub fn meets_known(&self, values: &[f64]) -> bool {
        let known = self.known.read();
        let mut sides = known.excesses(values).into_iter().enumerate();
        sides.all(|(row, excess)| {
            let is_clear = excess < -tolerance::FEASIBILITY * known.program.row_upper[row].abs();
            is_clear
                || !known.is_lazy[row]
                || verify::check_row(&known.program, row, values).is_ok()
        })
    }

    /// Rows that `values` violates. If none is known and `asks` is set, the caller is asked for cuts.
    pub fn violated(&self, values: &[f64], least_distance: f64, asks: bool) -> Vec<Inequality> {
        let rows = self.known.read().violated(values, least_distance);
        match self.user_cuts.as_ref().filter(|_| asks && rows.is_empty()) {
            Some(callback) if self.ask(callback, values, false) => {
                self.known.read().violated(values, least_distance)
            }
            _ => rows,
        }
    }

    /// Keeps what `callback` returns. Says whether all of it was well formed.
    fn ask(&self, callback: &RowCallback, values: &[f64], is_lazy: bool) -> bool {
        let rows = callback.0(values);
        let mut known = self.known.write();
        let kept = rows.into_iter().try_for_each(|row| known.add(row, is_lazy));
        if let Err(cause) = kept {
            let kind = if is_lazy {
                "lazy constraint"
            } else {
                "user cut"
            };
            (self.fault.lock()).get_or_insert_with(|| format!("a {kind} has {cause}"));
            self.token.cancel();
        }
        kept.is_ok()
    }

    pub fn take_fault(&self) -> Option<Error> {
        self.fault.lock().take().map(Error::Invalid)
    }
}

impl Known {
    fn add(&mut self, row: LinearRow, is_lazy: bool) -> Result<(), &'static str> {
        let (mut terms, (lower, upper)) = (row.terms, checked_bounds(row.lower, row.upper)?);
        if terms.iter().any(|term| term.0 >= self.by_column.len()) {
            return Err("an unknown variable");
        }
        merge_terms(&mut terms);
        if !terms.iter().all(|term| term.1.is_finite()) {
            return Err("a coefficient that is not finite");
        }
        if self.program.check_size(2 * terms.len() + 2).is_err() {
            return Err("no room: the callbacks have returned 2^31 entries");
        }
        for (sign, side) in [(1.0, upper), (-1.0, -lower)] {
            let terms = terms.iter().map(|&(j, a)| (j, sign * a));
            let bits = terms.clone().flat_map(|(j, a)| [j as u64, a.to_bits()]);
            let bits = bits.chain([side.to_bits(), is_lazy.into()]);
            if side.is_infinite() || !self.seen.insert(bits.collect()) {
                continue;
            }
            let index = self.is_lazy.len() as u32;
            (terms.clone()).for_each(|(j, a)| self.by_column[j].push((index, a)));
            self.is_lazy.push(is_lazy);
            (self.norms).push(terms.clone().fold(0.0, |norm, (_, a)| a.hypot(norm)));
            let program = &mut self.program;
            program.rows.push_outer(terms);
            program.row_lower.push(f64::NEG_INFINITY);
            program.row_upper.push(side);
            program.row_names.push_numbered('c', 1);
        }
        Ok(())
    }

    /// How far each row's sum is above its side.
    fn excesses(&self, values: &[f64]) -> Vec<f64> {
        let mut excesses: Vec<f64> = self.program.row_upper.iter().map(|side| -side).collect();
        for (entries, x) in self.by_column.iter().zip(values).filter(|it| *it.1 != 0.0) {
            (entries.iter()).for_each(|&(row, a)| excesses[row as usize] += a * x);
        }
        excesses
    }

    fn violated(&self, values: &[f64], least_distance: f64) -> Vec<Inequality> {
        let excesses = self.excesses(values).into_iter().zip(&self.norms);
        let distances = excesses.map(|(excess, norm)| excess / norm).enumerate();
        let mut violated: Vec<_> = distances.filter(|it| it.1 > least_distance).collect();
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        let row = |&(id, _): &(usize, f64)| Inequality {
            terms: self.program.rows.entries(id).collect(),
            side: self.program.row_upper[id],
            id,
        };
        violated.iter().take(MOST_AT_ONCE).map(row).collect()
    }
}
