//! A portfolio of solvers over the threads, which trade their short clauses.
//!
//! Each thread has one solver that learns by resolution. The one that learns by
//! cutting planes shares the last thread, by counted work.

use std::sync::OnceLock;
use std::thread;

use super::exchange::Exchange;
use super::formula::Formula;
use super::solver::{Answer, Learning, Solver};
use crate::model::{CancelToken, Control, Counter, Phase, Technique};
use crate::search::furthest_behind;

/// Solvers trade, and look at the clock, once in this many ticks.
const SLICE: u64 = 100_000;
/// The cutting planes get this much work before their share counts.
const HEAD_START: u64 = 1_000_000;

struct Member<'a> {
    formula: &'a Formula,
    learning: Learning,
    seat: usize,
    /// Each of its ticks counts this many times when it shares a thread.
    tick_price: u64,
    /// Built on its own thread, when first needed.
    solver: Option<Solver<'a>>,
}

impl Member<'_> {
    fn charge(&self) -> u64 {
        let work = self.solver.as_ref().map_or(0, Solver::work);
        match self.learning {
            Learning::Resolution => work,
            Learning::CuttingPlanes => work.saturating_sub(HEAD_START),
        }
    }
}

pub(crate) struct Portfolio<'a> {
    /// The members of each thread.
    workers: Vec<Vec<Member<'a>>>,
    common: Common<'a>,
}

struct Common<'a> {
    control: &'a Control,
    seed: u64,
    members: usize,
    exchange: Exchange,
}

impl<'a> Portfolio<'a> {
    /// A portfolio of one.
    pub fn new(formula: &'a Formula, seed: u64, control: &'a Control) -> Self {
        let mut portfolio = Self {
            workers: Vec::new(),
            common: Common {
                control,
                seed,
                members: 0,
                exchange: Exchange::default(),
            },
        };
        portfolio.spread(formula, 1);
        portfolio
    }

    /// Adds solvers until there is one for each thread.
    pub fn spread(&mut self, formula: &'a Formula, threads: usize) {
        while self.workers.len() < threads {
            self.workers.push(Vec::new());
            self.join_last_worker(formula, Learning::Resolution, 1);
        }
    }

    /// Adds the cutting planes, with one part of work to their neighbour's `tick_price`.
    /// `formula` must have the same solutions as the others'.
    pub fn add_cutting_planes(&mut self, formula: &'a Formula, tick_price: u64) {
        self.join_last_worker(formula, Learning::CuttingPlanes, tick_price);
    }

    fn join_last_worker(&mut self, formula: &'a Formula, learning: Learning, tick_price: u64) {
        let member = Member {
            formula,
            learning,
            seat: self.common.members,
            tick_price,
            solver: None,
        };
        self.common.members += 1;
        if let Some(worker) = self.workers.last_mut() {
            worker.insert(0, member);
        }
    }

    pub fn conflicts(&self) -> u64 {
        let members = self.workers.iter().flatten();
        let solvers = members.filter_map(|member| member.solver.as_ref());
        solvers.map(Solver::conflicts).sum()
    }

    /// Searches until one solver has an answer, or one thread has done `work`.
    pub fn run(&mut self, work: u64) -> Option<Answer> {
        let (answer, over, common) = (OnceLock::new(), CancelToken::new(), &self.common);
        let run_worker = |worker: &mut Vec<Member<'a>>| {
            let _stops_the_others = over.cancel_on_drop();
            if let Some(found) = common.run_worker(worker, work, &over) {
                answer.get_or_init(|| found);
            }
        };
        let (own, others) = self.workers.split_first_mut()?;
        thread::scope(|scope| {
            for worker in others {
                // If the system has no thread to give, the rest do without this worker.
                let _ = thread::Builder::new().spawn_scoped(scope, || {
                    common
                        .control
                        .timed(Phase::Specialists, || run_worker(worker))
                });
            }
            run_worker(own);
        });
        answer.into_inner()
    }
}

impl Common<'_> {
    fn run_worker(&self, worker: &mut [Member], work: u64, over: &CancelToken) -> Option<Answer> {
        let mut spent = 0;
        while spent < work && !over.is_cancelled() && !self.control.should_stop() {
            let member = furthest_behind(worker.iter_mut().map(|it| {
                let (work, share) = (it.charge(), 1.0 / it.tick_price as f64);
                (it, work, share)
            }))?;
            if member.solver.is_none() {
                let (formula, learning) = (member.formula, member.learning);
                member.solver =
                    Solver::new(formula, learning, member.seat, self.seed, self.control)
                        .map(|it| it.with_local_search(formula));
            }
            let solver = member.solver.as_mut()?;
            if self.members > 1 {
                solver.trade(&self.exchange);
            }
            let (work_before, conflicts_before) = (solver.work(), solver.conflicts());
            let is_counted = member.learning == Learning::CuttingPlanes;
            let call = is_counted.then(|| self.control.call(Technique::CuttingPlaneLearning));
            let answer = solver.run(SLICE.min(work - spent));
            call.flatten()
                .inspect(|call| call.found(answer.is_some().into()));
            spent += solver.work() - work_before;
            (self.control).add(Counter::Conflicts, solver.conflicts() - conflicts_before);
            self.control.tick();
            if answer.is_some() {
                return answer;
            }
        }
        None
    }
}
