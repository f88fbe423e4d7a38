//! The jobs on one block, and whose turn is next: the one furthest behind its share.

use fastrand::Rng;
use parking_lot::Mutex;

use super::block::Block;
use super::decomposition::Decomposition;
use super::improve::Improver;
use super::prove::{Opening, Prover};
use crate::model::Control;
use crate::search::{Account, Config, furthest_behind};

/// A block of this size goes to the tree at once, whose simplex is then the faster bound.
const SMALL_SIZE: u64 = 20_000;
const OPENING_TURNS: u64 = 6;
/// A larger one is relaxed this often first, to find its core.
const RELAXING_TURNS: u64 = 8;
/// The proof's work for each tick of improving: while plans improve, and at most.
const PROOF_SHARE: f64 = 0.5;
const MOST_PROOF_SHARE: f64 = 10.0;
const SUBPROBLEM_SHARE: f64 = 1.0;
const PIECES_SHARE: f64 = 2.0;
const LONG_SHOT_SHARE: f64 = 0.02;
/// Subproblems are drawn once the relaxation's own gap is this share of the block's, and one
/// tree has had these ticks or would need them for its root.
const DIVIDING_ACCURACY: f64 = 0.1;
const TREE_ALONE: u64 = 300_000_000;
/// Of the tree, the subproblems and the pieces, those with a lower bound get this share of the work.
const TRAILING_SHARE: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Job {
    Relax,
    Tighten,
    Improve,
    Prove,
    Divide,
}

#[derive(Default)]
struct Books {
    /// By job.
    accounts: [Account; 5],
    /// The work of improving up to the last better plan.
    improved_at: u64,
}

pub(super) struct Turns {
    pub block: Block,
    improver: Improver,
    prover: Prover,
    decomposition: Decomposition,
    books: Mutex<Books>,
}

impl Turns {
    /// A turn of improving may use `bytes` of memory.
    pub fn new(block: Block, bytes: u64) -> Self {
        Self {
            block,
            improver: Improver::new(bytes),
            prover: Prover::default(),
            decomposition: Decomposition::default(),
            books: Mutex::default(),
        }
    }

    /// The gap for the work spent and the threads at work; `None` once it is closed.
    pub fn urgency(&self) -> Option<f64> {
        let Account { work, running, .. } = self.books.lock().accounts.iter().sum();
        let cost = (work + 1) as f64 * (1 + 8 * running) as f64;
        let state = self.block.state.lock();
        (!state.is_closed()).then(|| (state.value - state.bound) / cost)
    }

    /// Books the job that is due. [`Self::take`] must follow.
    pub fn book(&self) -> Job {
        let mut books = self.books.lock();
        let job = self.due(&books);
        books.accounts[job as usize].begin(0);
        job
    }

    /// Takes a booked turn, and returns the ticks spent.
    pub fn take(&self, job: Job, random: &mut Rng, config: &Config, control: &Control) -> u64 {
        let block = &self.block;
        let spent = self.books.lock().accounts[job as usize].work;
        let before = block.state.lock().value;
        let work = match job {
            Job::Relax => block.relax(control),
            Job::Tighten => block.tighten(control),
            Job::Improve => self.improver.advance(block, random, control),
            Job::Prove => self.prover.advance(block, spent, config, control),
            Job::Divide => self.decomposition.advance(block, config, control),
        };
        let is_better = block.state.lock().value < before;
        let mut books = self.books.lock();
        let account = &mut books.accounts[job as usize];
        account.end(0, work, is_better);
        if job == Job::Improve && is_better {
            books.improved_at = account.work;
        }
        work
    }

    fn due(&self, books: &Books) -> Job {
        let [relax, tighten, improve, prove, divide] = books.accounts;
        let opening = self.prover.opening();
        let state = self.block.state.lock();
        let is_small = self.block.model().size() <= SMALL_SIZE;
        let may_prove = prove.running == 0 || opening.is_shared;
        if improve.turns == 0 {
            return Job::Improve;
        }
        if is_small && may_prove && prove.turns < OPENING_TURNS && !opening.is_long_shot {
            return Job::Prove;
        }
        let is_accurate = state.is_relaxed || state.inaccuracy <= DIVIDING_ACCURACY;
        let disaggregated_bound = state.disaggregated_guide().map(|it| it.lagrangian.bound);
        let pieces_share = disaggregated_bound.map_or(TRAILING_SHARE, |_| PIECES_SHARE);
        if is_accurate
            && state.wants_disaggregation()
            && tighten.running == 0
            && tighten.work as f64 <= pieces_share * improve.work as f64
        {
            return Job::Tighten;
        }
        let is_divisible = divide.turns > 0
            || is_accurate
                && (opening.is_long_shot || prove.work + opening.stake >= TREE_ALONE)
                && state.guide.as_deref().is_some_and(Decomposition::suit);
        let may_relax = !state.is_relaxed && relax.running == 0 && !is_divisible;
        if may_relax && (state.guide.is_none() || relax.work <= improve.work) {
            return Job::Relax;
        }
        let may_divide = is_divisible
            && !opening.is_disaggregated
            && self.decomposition.has_work(divide.running);
        let may_prove =
            may_prove && (state.is_relaxed || is_divisible || relax.turns >= RELAXING_TURNS);

        // The longer no better plan turns up, the more the proof gets.
        let staleness = improve.work as f64 / (books.improved_at + 1) as f64;
        let is_trailing = opening.is_disaggregated || disaggregated_bound >= Some(state.bound);
        let pace = staleness * if is_trailing { TRAILING_SHARE } else { 1.0 };
        let allowed = |share: f64| (share * pace).min(MOST_PROOF_SHARE) * improve.work as f64;
        let staked = (prove.work + opening.stake) as f64;
        if may_divide
            && !(may_prove && self.is_tree_due(opening, prove.work + opening.stake, divide.work))
        {
            if (prove.work + divide.work) as f64 <= allowed(SUBPROBLEM_SHARE) {
                return Job::Divide;
            }
        } else if may_prove
            && staked
                <= allowed(if opening.is_long_shot {
                    LONG_SHOT_SHARE
                } else {
                    PROOF_SHARE
                })
        {
            return Job::Prove;
        }
        Job::Improve
    }

    /// Whether the one tree goes before the subproblems, given the work of each.
    fn is_tree_due(&self, opening: Opening, tree_work: u64, subproblem_work: u64) -> bool {
        let is_leading = opening.bound > self.decomposition.bound();
        let shares = if is_leading {
            [TRAILING_SHARE, 1.0]
        } else {
            [1.0, TRAILING_SHARE]
        };
        let both = [
            (false, subproblem_work, shares[0]),
            (true, tree_work, shares[1]),
        ];
        !opening.is_long_shot && furthest_behind(both) == Some(true)
    }
}
