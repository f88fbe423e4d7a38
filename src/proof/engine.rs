//! The CDCL solver with its proof logged, under either search.
//!
//! The checker repeats the propagation, so a learned clause is logged bare. A lemma
//! from the relaxation is logged only if a learned clause comes to rest on it.

use rustc_hash::FxHashMap;

use super::inequality::{Id, Inequality, Term, sort};
use super::log::{Log, Operation};
use crate::graph::Literal;
use crate::model::Control;
use crate::sat::{self, Answer, ClauseId, Formula, Learning, ProofSink, Solver};

/// How a search ends.
#[derive(Debug)]
pub(super) enum End {
    /// The inequalities propagate to a conflict with no decision made.
    Refuted,
    Found(Vec<bool>),
    Stopped,
}

/// An inequality that serves until the search leaves its level.
struct Lemma {
    /// Only the literals that were false, and those that it forced, by falling weight.
    terms: Vec<Term>,
    /// The weight that it can lose to false literals.
    excess: i128,
    steps: Vec<Operation>,
    id: Option<Id>,
    level: usize,
}

/// What the log knows of one solver.
#[derive(Default)]
struct Logged {
    clauses: FxHashMap<ClauseId, Id>,
    lemmas: Vec<Lemma>,
    /// What is to be deleted, on one line.
    spent: Vec<Id>,
    ticks: u64,
}

struct Sink<'a, 'b>(&'a mut Logged, &'a mut Log<'b>);

impl ProofSink for Sink<'_, '_> {
    fn learned(&mut self, clause: &[Literal], id: Option<ClauseId>) {
        if let [unit] = *clause {
            return self.1.unit(unit);
        }
        let logged = self.1.clause(clause);
        self.0.clauses.extend(id.map(|id| (id, logged)));
    }

    fn deleted(&mut self, id: ClauseId) {
        self.0.spent.extend(self.0.clauses.remove(&id));
    }

    fn renumbered(&mut self, old: ClauseId, new: Option<ClauseId>) {
        let logged = self.0.clauses.remove(&old);
        self.0.clauses.extend(new.zip(logged));
    }

    /// Takes the literals that cost nothing, and then the heaviest, until they suffice.
    fn explain(
        &mut self,
        lemma: u32,
        forced: Option<Literal>,
        is_free: impl Fn(Literal) -> Option<bool>,
    ) -> Vec<Literal> {
        let lemma = &mut self.0.lemmas[lemma as usize];
        lemma.id.get_or_insert_with(|| self.1.derive(&lemma.steps));
        self.0.ticks += 3 * lemma.terms.len() as u64;
        let is_given = |it: &&Term| Some(it.literal) == forced || is_free(it.literal) == Some(true);
        let given = lemma.terms.iter().filter(is_given);
        let mut spare = lemma.excess - given.map(|it| it.weight).sum::<i128>();
        let others = (lemma.terms.iter()).filter(|it| is_free(it.literal) == Some(false));
        let needed = others.take_while(|it| {
            spare -= it.weight;
            spare + it.weight >= 0
        });
        needed.map(|it| it.literal).collect()
    }
}

pub(super) struct Engine {
    pub solver: Solver<'static>,
    logged: Logged,
    /// The inequalities whose weights are too long for the solver. They serve as lemmas.
    wide: Vec<Inequality>,
    /// This many of the solver's units are in the log, and this many of the log's in the solver.
    exported: usize,
    imported: usize,
}

impl Engine {
    pub fn new<'a>(
        variables: usize,
        inequalities: impl IntoIterator<Item = &'a Inequality>,
        control: &Control,
    ) -> Result<Self, End> {
        let mut formula = Formula::new(variables);
        let mut wide = Vec::new();
        for row in inequalities {
            let narrow = |&Term { weight, literal }: &Term| sat::Term {
                weight: weight as i64,
                literal,
            };
            if row.is_clause() {
                formula.clauses.push(row.terms.iter().map(|it| it.literal));
            } else if row.total().max(row.degree) < sat::LARGEST_TOTAL.into() {
                let (terms, degree) = (row.terms.iter().map(narrow).collect(), row.degree as i64);
                formula.rows.push(sat::Row { terms, degree });
            } else {
                wide.push(row.clone());
            }
        }
        Ok(Self {
            solver: Solver::new(&formula, Learning::Resolution, 0, 0, control)
                .ok_or(End::Stopped)?,
            logged: Logged::default(),
            wide,
            exported: 0,
            imported: 0,
        })
    }

    pub fn ticks(&self) -> u64 {
        self.solver.work() + self.logged.ticks
    }

    /// Propagates, and learns from each conflict, until there is none.
    pub fn settle(&mut self, log: &mut Log<'_>) -> Result<(), End> {
        loop {
            while (self.solver).learn_from_propagation(&mut Sink(&mut self.logged, log)) {}
            let answer = self.solver.answer();
            if answer == Some(Answer::Refuted) {
                return Err(End::Refuted);
            }
            self.drop_lemmas(log);
            let mut has_news = self.solver.level() == 0 && self.exchange_units(log)?;
            for row in 0..self.wide.len() {
                let steps = vec![Operation::Add(self.wide[row].id, 1)];
                has_news = has_news || self.apply(self.wide[row].clone(), steps, log);
            }
            match answer {
                _ if has_news => {}
                Some(Answer::Satisfied(values)) => return Err(End::Found(values)),
                _ => return Ok(()),
            }
        }
    }

    /// One step of the search by conflicts alone.
    pub fn step(&mut self, log: &mut Log<'_>) -> Result<(), End> {
        self.settle(log)?;
        (self.solver).restart_or_decide(&mut Sink(&mut self.logged, log));
        Ok(())
    }

    /// For a search that never restarts, once it has settled.
    pub fn reduce_if_due(&mut self, log: &mut Log<'_>) {
        self.solver.reduce_if_due(&mut Sink(&mut self.logged, log));
    }

    fn drop_lemmas(&mut self, log: &mut Log<'_>) {
        let Logged { lemmas, spent, .. } = &mut self.logged;
        let kept = lemmas.partition_point(|it| it.level <= self.solver.level());
        log.delete((lemmas.drain(kept..).filter_map(|it| it.id)).chain(spent.drain(..)));
    }

    /// At the root, logs the solver's units and takes up what the other search has logged.
    /// Says whether there is more to propagate.
    fn exchange_units(&mut self, log: &mut Log<'_>) -> Result<bool, End> {
        let own = self.solver.units();
        own[self.exported..].iter().for_each(|&it| log.unit(it));
        let known = own.len();
        log.delete(self.logged.lemmas.drain(..).filter_map(|it| it.id));
        for &literal in &log.units()[self.imported..] {
            match self.solver.value(literal.variable()) {
                None => self.solver.force(literal, None),
                Some(value) if value != literal.is_positive() => return Err(End::Refuted),
                Some(_) => {}
            }
        }
        (self.exported, self.imported) = (self.solver.units().len(), log.units().len());
        Ok(known < self.exported)
    }

    /// Takes an inequality that `steps` derive, whose terms need not be sorted. Learns
    /// from it or propagates it, and says whether it did either.
    pub fn apply(
        &mut self,
        mut lemma: Inequality,
        steps: Vec<Operation>,
        log: &mut Log<'_>,
    ) -> bool {
        self.logged.ticks += 4 * lemma.terms.len() as u64;
        let (excess, level) = (lemma.total() - lemma.degree, self.solver.level());
        let value = |term: &Term| self.solver.value(term.literal.variable());
        let is_lost = |term: &Term| value(term) == Some(!term.literal.is_positive());
        let lost = lemma.terms.iter().filter(|term| is_lost(term));
        let slack = excess - lost.map(|term| term.weight).sum::<i128>();
        let is_forced = |term: &Term| slack >= 0 && term.weight > slack && value(term).is_none();
        let forced: Vec<_> = lemma.terms.iter().copied().filter(is_forced).collect();
        if slack >= 0 && forced.is_empty() {
            return false;
        }
        lemma.terms.retain(|term| is_lost(term) || is_forced(term));
        sort(&mut lemma.terms);

        let index = self.logged.lemmas.len() as u32;
        self.logged.lemmas.push(Lemma {
            terms: lemma.terms,
            excess,
            id: (level == 0).then(|| log.derive(&steps)),
            steps,
            level,
        });
        for term in forced {
            self.solver.force(term.literal, Some(index));
        }
        if slack < 0 {
            (self.solver).learn_from(index, &mut Sink(&mut self.logged, log));
        }
        true
    }

    /// Spares the checker the learned clauses of an engine that is done with.
    pub fn forget_learned(&self, log: &mut Log<'_>) {
        log.delete(self.logged.clauses.values().copied());
    }
}
