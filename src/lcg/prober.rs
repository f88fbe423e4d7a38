//! The dichotomy on a solver that learns.
//!
//! Two probes take turns. The upper one asks for a solution some way below the incumbent, and the
//! lower one tries to refute a `k` some way above the bound. Each doubles its stride when it gets
//! its answer, and shortens it when it runs out of work. With a stride of one step, the upper
//! probe is the plain search, which alone is sure to end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use super::atom::Atom;
use super::model::Model;
use super::solver::{Answer, Solver};
use crate::model::{Control, Counter, Event, ProbeEnd, Probes, Problem};
use crate::sat::Exchange;
use crate::search::{Config, SolutionStore, Verdict};

/// A probe gets this many ticks, this many more for each entry, and this share of all so far.
const PROBE_WORK: u64 = 100_000;
const PROBE_WORK_AN_ENTRY: u64 = 20;
const PROBE_SHARE: f64 = 0.02;
/// The lower probe's share of the work is between these, and nearer the first while it succeeds.
const LOWER_SHARES: [f64; 2] = [0.5, 0.15];
/// A prober stops after this many points that the check refuses.
const MOST_REFUSALS: u32 = 100;

/// What the probers of one problem have in common.
pub(crate) struct Shared {
    model: Model,
    exchange: Exchange<Atom>,
    probers: AtomicUsize,
    /// Whether a refutation is a proof. It is cleared before a refused point is excluded.
    is_exact: AtomicBool,
}

impl Shared {
    /// `range` gives bounds that every wanted solution keeps. `None` if the numbers are too large.
    pub fn new(problem: &Problem, range: impl Fn(usize) -> (f64, f64)) -> Option<Arc<Self>> {
        let model = Model::new(problem, range)?;
        Some(Arc::new(Self {
            is_exact: AtomicBool::new(model.is_exact),
            model,
            exchange: Exchange::default(),
            probers: AtomicUsize::new(0),
        }))
    }

    pub fn is_exact(&self) -> bool {
        self.is_exact.load(SeqCst)
    }

    /// Whether it made up a bound, which a cutoff might now supply.
    pub fn is_clamped(&self) -> bool {
        self.model.is_clamped
    }
}

/// One end of the dichotomy.
#[derive(Clone, Copy)]
struct Side {
    /// How many steps from its end the next `k` lies.
    stride: f64,
    work: u64,
}

#[derive(Clone, Copy)]
struct Probe {
    k: i32,
    is_upper: bool,
    work_left: u64,
}

/// One thread's solver, with its probes.
pub(crate) struct Prober {
    pub shared: Arc<Shared>,
    solver: Solver,
    author: usize,
    clauses_read: usize,
    /// The lower and the upper one.
    sides: [Side; 2],
    probe: Option<Probe>,
    lower_share: f64,
    /// The value of the incumbent that the solver aims at.
    aim: f64,
    refusals: u32,
    has_start: bool,
}

impl Prober {
    pub fn new(shared: Arc<Shared>, config: &Config) -> Self {
        let author = shared.probers.fetch_add(1, SeqCst);
        let mut solver = Solver::new(&shared.model, config.seed.wrapping_add(author as u64));
        solver.outbox = (config.threads > 1 && !config.is_deterministic).then(Vec::new);
        let side = Side {
            stride: f64::INFINITY,
            work: 0,
        };
        Self {
            shared,
            solver,
            author,
            clauses_read: 0,
            sides: [side; 2],
            probe: None,
            lower_share: LOWER_SHARES[0],
            aim: f64::INFINITY,
            refusals: 0,
            has_start: false,
        }
    }

    pub fn work(&self) -> u64 {
        self.solver.work
    }

    /// The share of a conflict's decisions that its clause does without. Near zero, learning is in vain.
    pub fn focus(&self) -> f64 {
        self.solver.focus
    }

    /// Whether it can do no more.
    pub fn is_spent(&self) -> bool {
        self.solver.is_refuted || self.solver.is_stuck || self.refusals > MOST_REFUSALS
    }

    /// No point of its model is below this value, by its own deductions.
    pub fn bound(&self) -> f64 {
        self.shared.model.value_of(self.interval().0)
    }

    /// The values of `k` that are still open.
    fn interval(&self) -> (i32, i32) {
        let view = 2 * self.shared.model.objective();
        (
            self.solver.root_bound(view),
            -self.solver.root_bound(view + 1),
        )
    }

    /// Takes in bounds that every wanted solution keeps.
    pub fn narrow(&mut self, ranges: impl Iterator<Item = (f64, f64)>) {
        for (column, range) in ranges.enumerate() {
            for atom in self.shared.model.atoms_within(column, range) {
                self.solver.add_clause(&[atom], 0);
            }
        }
    }

    /// Until the store has a solution of its own, aims once at a vertex of the relaxation, or for
    /// good at a point that `is_solution` of the problem that this one came from.
    pub fn start_from(&mut self, values: &[f64], is_solution: bool) {
        if self.aim.is_infinite() && !std::mem::replace(&mut self.has_start, true) {
            self.solver
                .aim_at(&self.shared.model.point_near(values), is_solution);
        }
    }

    /// Probes for about `work` ticks. Solutions go to `offer`, and bounds to the store.
    pub fn run(
        &mut self,
        store: &SolutionStore,
        offer: &mut dyn FnMut(&[f64]) -> Verdict,
        work: u64,
        config: &Config,
        control: &Control,
    ) {
        let (limit, conflicts) = (self.work() + work, self.solver.conflicts());
        while self.work() < limit
            && !self.is_spent()
            && !store.is_settled()
            && !control.should_stop()
        {
            self.catch_up(store);
            let mut probe = self
                .probe
                .take()
                .unwrap_or_else(|| self.place(store, config, control));
            let (start, model) = (self.work(), &self.shared.model);
            let assumption = Some(Atom::at_most(model.objective(), probe.k));
            let allowed = probe.work_left.min(limit.saturating_sub(start));
            let answer = self.solver.search(assumption, allowed, control);
            probe.work_left = probe.work_left.saturating_sub(self.work() - start);
            self.sides[usize::from(probe.is_upper)].work += self.work() - start;
            match answer {
                Answer::Unknown if probe.work_left > 0 => self.probe = Some(probe),
                Answer::Unknown => self.end(probe, ProbeEnd::Unfinished, store),
                Answer::Refuted => self.end(probe, ProbeEnd::Refuted, store),
                Answer::Found(point) => {
                    let end = self.take(&point, offer);
                    self.end(probe, end, store);
                }
            }
            self.publish(store, config);
        }
        self.publish(store, config);
        control.add(Counter::Conflicts, self.solver.conflicts() - conflicts);
    }

    /// Ends the probe under way, if there is one.
    pub fn close(&mut self, store: &SolutionStore) {
        if let Some(probe) = self.probe.take() {
            self.end(probe, ProbeEnd::Cancelled, store);
        }
    }

    /// Takes in the cutoff, the incumbent and the clauses of the other probers.
    fn catch_up(&mut self, store: &SolutionStore) {
        let (model, solver) = (&self.shared.model, &mut self.solver);
        let most = model.most_within(store.cutoff());
        solver.add_clause(&[Atom::at_most(model.objective(), most)], 0);
        if store.value() < self.aim
            && let Some(incumbent) = store.incumbent()
        {
            self.aim = store.value();
            solver.aim_at(&model.point_near(&incumbent), true);
            solver.work += model.bounds.len() as u64;
        }
        if let Some(outbox) = solver.outbox.as_mut().map(std::mem::take) {
            let mut inbox = Vec::new();
            (self.shared.exchange).trade(self.author, &mut self.clauses_read, outbox, &mut inbox);
            (inbox.iter()).for_each(|(glue, atoms)| solver.add_clause(atoms, *glue));
        }
        let (least, most) = self.interval();
        if self
            .probe
            .is_some_and(|probe| !(least..=most).contains(&probe.k))
        {
            self.close(store);
        }
    }

    fn place(&mut self, store: &SolutionStore, config: &Config, control: &Control) -> Probe {
        let (least, most) = self.interval();
        let [lower, upper] = self.sides.map(|side| side.work as f64);
        let is_plain = config.probes == Probes::None || store.cutoff().is_infinite();
        let is_upper = is_plain || least >= most || lower > self.lower_share * (lower + upper);
        let side = &mut self.sides[usize::from(is_upper)];
        if !is_plain {
            side.stride = side.stride.min(f64::from(most - least) / 4.0).max(1.0);
        }
        let k = match is_upper {
            _ if is_plain => most,
            true => most + 1 - side.stride as i32,
            false => least - 1 + side.stride as i32,
        };
        let model = &self.shared.model;
        control.add(Counter::Probes, 1);
        store.record(Event::Started {
            k: model.value_of(k),
        });
        let share = (PROBE_SHARE * self.solver.work as f64) as u64;
        let work_left = PROBE_WORK + PROBE_WORK_AN_ENTRY * model.size() + share;
        Probe {
            k,
            is_upper,
            work_left,
        }
    }

    fn end(&mut self, probe: Probe, mut end: ProbeEnd, store: &SolutionStore) {
        let side = &mut self.sides[usize::from(probe.is_upper)];
        match (end, probe.is_upper) {
            (ProbeEnd::Answered, true) | (ProbeEnd::Refuted, false) => side.stride *= 2.0,
            (ProbeEnd::Unfinished, _) => side.stride /= 3.0,
            _ => {}
        }
        if !probe.is_upper {
            let goal = LOWER_SHARES[usize::from(end == ProbeEnd::Unfinished)];
            self.lower_share += 0.3 * (goal - self.lower_share);
        }
        if end == ProbeEnd::Refuted && !self.shared.is_exact() {
            end = ProbeEnd::Unfinished;
        }
        let k = self.shared.model.value_of(probe.k);
        store.record(Event::Ended { k, end });
    }

    fn take(&mut self, point: &[i32], offer: &mut dyn FnMut(&[f64]) -> Verdict) -> ProbeEnd {
        let (model, solver) = (&self.shared.model, &mut self.solver);
        let values = model.values_at(point);
        solver.work += 4 * model.size();
        if offer(&values) == Verdict::Rejected {
            self.shared.is_exact.store(false, SeqCst);
            self.refusals += 1;
            solver.exclude_point();
            ProbeEnd::Unfinished
        } else {
            let value = model.point_near(&values)[model.objective()];
            solver.add_clause(&[Atom::at_most(model.objective(), value - 1)], 0);
            ProbeEnd::Answered
        }
    }

    fn publish(&self, store: &SolutionStore, config: &Config) {
        if self.shared.is_exact() {
            let bound = if self.solver.is_refuted {
                f64::INFINITY
            } else {
                self.bound()
            };
            if let Some(debug_solution) = &config.debug_solution {
                debug_solution.check_bound(bound, store, "a learning probe");
            }
            store.raise_bound(bound);
        }
    }
}
