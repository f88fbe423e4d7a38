//! Shares the threads between the blocks, and reports to the ledger.
//!
//! A free thread goes to the block with the largest gap for the work that it has had, and
//! there to the job that is furthest behind its share. All of this counts ticks, so one
//! thread always makes the same choices.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use parking_lot::Mutex;

use super::block::Block;
use super::improve::Improver;
use super::model::Model;
use super::prove::Prover;
use super::recognise::Structure;
use crate::model::{CancelToken, Control, tolerance};
use crate::search::{Ledger, Plan, Verdict};

/// Offering a plan checks the whole problem, so this many ticks for each of its entries
/// pass between two offers.
const OFFER_PACE: u64 = 40;
/// Rounding may not eat the last of the allowed gap.
const USABLE_ALLOWANCE: f64 = 0.98;
/// A block of this size goes to the tree at once, whose simplex is then the faster bound.
const SMALL_SIZE: u64 = 20_000;
const OPENING_TURNS: u64 = 6;
/// A larger one is relaxed this often first, to find its core.
const RELAXING_TURNS: u64 = 8;
/// The proof's work for each tick of improving: while plans improve, and at most.
const PROOF_SHARE: f64 = 0.5;
const MOST_PROOF_SHARE: f64 = 10.0;
const LONG_SHOT_SHARE: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Job {
    Relax,
    Improve,
    Prove,
}

/// What a block has had of one job.
#[derive(Clone, Copy, Default)]
struct Account {
    work: u64,
    turns: u64,
    running: u64,
}

struct Books {
    /// By block and job.
    accounts: Vec<[Account; 3]>,
    work: u64,
}

/// What the ledger was last told.
struct Offered {
    at_work: u64,
    value: f64,
    was_rejected: bool,
}

struct Run<'a> {
    structure: &'a Structure<'a>,
    blocks: Vec<Block>,
    /// By block.
    improvers: Vec<Improver>,
    provers: Vec<Prover>,
    /// By block: the work of improving it up to its last better plan.
    improved_at: Vec<AtomicU64>,
    ledger: &'a Ledger<'a>,
    plan: &'a Plan,
    control: &'a Control,
    books: Mutex<Books>,
    offered: Mutex<Offered>,
}

/// Cancels however its thread ends, so that a panic does not leave the others running.
struct CancelOnDrop<'a>(&'a CancelToken);

impl Drop for CancelOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Works until every block is closed, or the plan's work or the control's time is used up.
pub(super) fn run(
    structure: &Structure,
    models: Vec<Model>,
    ledger: &Ledger,
    plan: &Plan,
    control: &Control,
) {
    let starts = ledger.incumbent().map(|values| structure.plans(&values));
    let block = |(number, model): (usize, Model)| {
        Block::new(&model, starts.as_ref().map(|starts| &starts[number][..]))
    };
    let Some(blocks) = models
        .into_iter()
        .enumerate()
        .map(block)
        .collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let finished = CancelToken::new();
    let run = Run {
        structure,
        books: Mutex::new(Books {
            accounts: vec![Default::default(); blocks.len()],
            work: 0,
        }),
        improvers: blocks.iter().map(|_| Improver::default()).collect(),
        provers: blocks.iter().map(|_| Prover::default()).collect(),
        improved_at: blocks.iter().map(|_| AtomicU64::new(0)).collect(),
        blocks,
        ledger,
        plan,
        control: &control.with_token(finished.clone()),
        offered: Mutex::new(Offered {
            at_work: 0,
            value: f64::INFINITY,
            was_rejected: false,
        }),
    };
    run.publish(true);
    let mut random = Rng::with_seed(plan.seed);
    run.work(&mut random, plan.solo_work);
    let worker = |mut random: Rng| {
        let _stops_the_others = CancelOnDrop(&finished);
        run.work(&mut random, plan.work_limit);
    };
    std::thread::scope(|scope| {
        for _ in (1..plan.threads).take_while(|_| !run.is_over()) {
            let (worker, random) = (&worker, random.fork());
            scope.spawn(move || worker(random));
        }
        worker(random);
    });
    run.publish(true);
}

impl Run<'_> {
    fn is_over(&self) -> bool {
        self.control.should_stop()
            || self.ledger.is_settled()
            || self.offered.lock().was_rejected
            || self.blocks.iter().all(|it| it.standing.lock().is_closed())
    }

    fn work(&self, random: &mut Rng, limit: u64) {
        while !self.is_over() && self.books.lock().work < limit {
            let Some((number, job, account)) = self.choose() else {
                return;
            };
            let block = &self.blocks[number];
            let before = block.standing.lock().value;
            let work = match job {
                Job::Relax => block.relax(self.control),
                Job::Improve => self.improvers[number].advance(block, random, self.control),
                Job::Prove => {
                    self.provers[number].advance(block, account.work, self.plan, self.control)
                }
            };
            let mut books = self.books.lock();
            books.work += work;
            let account = &mut books.accounts[number][job as usize];
            (account.work, account.running) = (account.work + work, account.running - 1);
            if job == Job::Improve && block.standing.lock().value < before {
                self.improved_at[number].store(account.work, Relaxed);
            }
            drop(books);
            self.publish(false);
        }
    }

    /// The next job, with its account before this turn.
    fn choose(&self) -> Option<(usize, Job, Account)> {
        let mut books = self.books.lock();
        let urgency = |number: usize| {
            let (standing, accounts) =
                (self.blocks[number].standing.lock(), books.accounts[number]);
            let work: u64 = accounts.iter().map(|it| it.work).sum();
            let running: u64 = accounts.iter().map(|it| it.running).sum();
            let cost = (work + 1) as f64 * (1 + 8 * running) as f64;
            (!standing.is_closed()).then(|| (number, (standing.value - standing.bound) / cost))
        };
        let open = (0..self.blocks.len()).filter_map(urgency);
        let (number, _) = open.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let job = self.due_job(number, books.accounts[number]);
        let account = &mut books.accounts[number][job as usize];
        let before = *account;
        (account.turns, account.running) = (account.turns + 1, account.running + 1);
        Some((number, job, before))
    }

    fn due_job(&self, number: usize, [relax, improve, prove]: [Account; 3]) -> Job {
        let (block, opening) = (&self.blocks[number], self.provers[number].opening());
        let standing = block.standing.lock();
        let is_small = block.model().size() <= SMALL_SIZE;
        let may_relax = !standing.is_relaxed && relax.running == 0;
        let may_prove = prove.running == 0 || opening.is_shared;
        // The longer no better plan turns up, the more the proof gets.
        let staleness = improve.work as f64 / (self.improved_at[number].load(Relaxed) + 1) as f64;
        let share = match opening.is_long_shot {
            true => LONG_SHOT_SHARE * staleness,
            false => PROOF_SHARE * staleness,
        };
        let is_proof_due = (prove.work + opening.stake) as f64
            <= share.min(MOST_PROOF_SHARE) * improve.work as f64;
        if improve.turns == 0 {
            Job::Improve
        } else if is_small && may_prove && prove.turns < OPENING_TURNS && !opening.is_long_shot {
            Job::Prove
        } else if may_relax && (standing.guide.is_none() || relax.work <= improve.work) {
            Job::Relax
        } else if (standing.is_relaxed || relax.turns >= RELAXING_TURNS)
            && may_prove
            && is_proof_due
        {
            Job::Prove
        } else {
            Job::Improve
        }
    }

    /// Gives the ledger the bound, and the best plan if that is due or `at_once`.
    fn publish(&self, at_once: bool) {
        let Some(mut offered) = self.offered.try_lock() else {
            return;
        };
        let (mut value, mut bound) = (self.structure.offset, self.structure.offset);
        for standing in self.blocks.iter().map(|block| block.standing.lock()) {
            (value, bound) = (value + standing.value, bound + standing.bound);
        }
        let work = self.books.lock().work;
        let pause = OFFER_PACE * self.ledger.problem().rows.entry_count() as u64;
        if value < offered.value && (at_once || work >= offered.at_work + pause) {
            let plan = |block: &Block| block.part.lift(&block.standing.lock().plan);
            let plans: Vec<_> = self.blocks.iter().map(plan).collect();
            let verdict = self.ledger.offer(&self.structure.point(&plans));
            *offered = Offered {
                at_work: work,
                value,
                was_rejected: verdict == Verdict::Rejected,
            };
        }
        if !offered.was_rejected {
            self.ledger.raise_bound(bound);
        }
        let allowance = self.allowance(bound, value) / self.blocks.len() as f64;
        for mut standing in self.blocks.iter().map(|block| block.standing.lock()) {
            standing.allowance = standing.allowance.max(allowance);
        }
    }

    /// A gap that settles the ledger, wherever in this range the best value ends up.
    fn allowance(&self, bound: f64, value: f64) -> f64 {
        let grid = self.ledger.grid();
        let by_gap = self.ledger.gap().min(1.0) * bound.max(value.min(0.0)).abs();
        // The least improvement that counts changes this slowly with the value.
        let by_grid = value - grid.below(value) - tolerance::IMPROVEMENT * (value - bound);
        USABLE_ALLOWANCE * by_gap.max(by_grid)
    }
}
