//! The complementary point of a chosen support: `w = 0` on it and `u = 0` off it.

use std::mem::take;

use perron_kernels::{dense_lu_on, dense_lu_solve};
use rayon::ThreadPool;

use crate::lp::lu::{Factor, Packed};
use crate::model::tolerance::PIVOT;
use crate::model::{Control, Counter, Lcp, LcpMatrix, SparseMatrix};

/// Rows gathered together, so that each cache line of a column is written once.
const GATHERED_ROWS: usize = 8;

/// From this order on, a factorisation can take long enough to hold up a stop.
const LONG_ORDER: usize = 1500;

/// Solves principal systems of one LCP, reusing its memory.
pub(super) struct Principal<'a> {
    lcp: &'a Lcp,
    control: &'a Control,
    pool: Option<&'a ThreadPool>,
    support: Vec<usize>,
    dense: Vec<f64>,
    row_order: Vec<usize>,
    sparse: Factor,
    pub u: Vec<f64>,
    pub w: Vec<f64>,
}

impl<'a> Principal<'a> {
    /// Starts at the empty support.
    pub fn new(lcp: &'a Lcp, pool: Option<&'a ThreadPool>, control: &'a Control) -> Self {
        Self {
            lcp,
            control,
            pool,
            support: Vec::new(),
            dense: Vec::new(),
            row_order: Vec::new(),
            sparse: Factor::default(),
            u: vec![0.0; lcp.order()],
            w: lcp.q.clone(),
        }
    }

    /// Moves `u` and `w` to this support's point; false if its matrix is singular, or
    /// the solve was stopped.
    pub fn solve(&mut self, in_support: &[bool]) -> bool {
        self.support.clear();
        self.support
            .extend((0..in_support.len()).filter(|&pair| in_support[pair]));
        self.u.fill(0.0);
        self.w.copy_from_slice(&self.lcp.q);
        if self.support.is_empty() {
            return true;
        }
        self.control.add(Counter::Factorizations, 1);
        let regular = match &self.lcp.matrix {
            LcpMatrix::Dense(_) => self.factor_dense(),
            LcpMatrix::Sparse(rows) => self.factor_sparse(rows),
        };
        if regular {
            self.refine();
        }
        regular
    }

    /// Corrects `u` by what is left of `w` on the support.
    pub fn refine(&mut self) {
        if self.support.is_empty() {
            return;
        }
        let residual = self.support.iter().map(|&pair| self.w[pair]);
        let mut step = vec![0.0; self.support.len()];
        if let LcpMatrix::Dense(_) = self.lcp.matrix {
            dense_lu_solve(
                &self.dense,
                &self.row_order,
                &residual.collect::<Vec<_>>(),
                &mut step,
            );
        } else {
            // The outer vectors are rows, so the factors are those of the transpose.
            let mut solved = Packed::default();
            self.sparse.btran(residual.enumerate(), &mut solved);
            solved
                .first()
                .for_each(|(place, value)| step[place] = value);
        }
        for (&pair, step) in self.support.iter().zip(step) {
            self.u[pair] -= step;
        }
        self.lcp.product(&self.u, &mut self.w, self.pool);
        perron_kernels::axpy(&mut self.w, 1.0, &self.lcp.q);
    }

    fn factor_dense(&mut self) -> bool {
        let size = self.support.len();
        self.dense.resize(size * size, 0.0);
        for (group, pairs) in self.support.chunks(GATHERED_ROWS).enumerate() {
            if size >= LONG_ORDER && self.control.should_stop() {
                return false;
            }
            let rows: Vec<&[f64]> = pairs
                .iter()
                .map(|&pair| self.lcp.row_values(pair))
                .collect();
            for (column, &pair) in self.dense.chunks_exact_mut(size).zip(&self.support) {
                for (entry, row) in column[group * GATHERED_ROWS..].iter_mut().zip(&rows) {
                    *entry = row[pair];
                }
            }
        }
        if size < LONG_ORDER {
            dense_lu_on(&mut self.dense, size, &mut self.row_order, self.pool);
        } else {
            let (mut dense, mut row_order) = (take(&mut self.dense), Vec::new());
            let pooled = self.pool.map(|_| self.control.clone());
            let Some(factors) = self.control.unless_stopped(move || {
                let pool = pooled.as_ref().and_then(Control::pool);
                dense_lu_on(&mut dense, size, &mut row_order, pool);
                (dense, row_order)
            }) else {
                return false;
            };
            (self.dense, self.row_order) = factors;
        }
        let mut pivots = self.dense.iter().step_by(size + 1).map(|pivot| pivot.abs());
        let largest = pivots.clone().fold(0.0, f64::max);
        pivots.all(|pivot| pivot > PIVOT * largest)
    }

    fn factor_sparse(&mut self, rows: &SparseMatrix) -> bool {
        let mut place = vec![None; self.lcp.order()];
        for (own, &pair) in self.support.iter().enumerate() {
            place[pair] = Some(own as u32);
        }
        let mut vectors = SparseMatrix::default();
        for &pair in &self.support {
            let entries = rows.entries(pair);
            vectors.push_outer(
                entries.filter_map(|(column, value)| Some((place[column]? as usize, value))),
            );
        }
        let all: Vec<u32> = (0..self.support.len() as u32).collect();
        if all.len() < LONG_ORDER {
            return self.sparse.factor(&vectors, &all).is_empty();
        }
        let mut factor = take(&mut self.sparse);
        let work = move || factor.factor(&vectors, &all).is_empty().then_some(factor);
        let factored = self.control.unless_stopped(work).flatten();
        factored.map(|factor| self.sparse = factor).is_some()
    }
}
