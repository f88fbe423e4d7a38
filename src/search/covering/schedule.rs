//! Shares the threads between the blocks, and reports to the ledger.
//!
//! A free thread goes to the block with the largest gap for the work that it has had, and
//! there to the job that is furthest behind its share. All of this counts ticks, so one
//! thread always makes the same choices.

use fastrand::Rng;
use parking_lot::Mutex;

use super::block::Block;
use super::model::Model;
use super::recognise::Structure;
use super::{general, improve};
use crate::model::Control;
use crate::search::{Ledger, Plan, Verdict};

/// Offering a plan checks the whole problem, so this many ticks for each of its entries
/// pass between two offers.
const OFFER_PACE: u64 = 100;
/// Rounding may not eat the last of the allowed gap.
const USABLE_ALLOWANCE: f64 = 0.98;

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
    ledger: &'a Ledger<'a>,
    plan: &'a Plan,
    control: &'a Control,
    books: Mutex<Books>,
    offered: Mutex<Offered>,
}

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
    let finished = crate::model::CancelToken::new();
    let run = Run {
        structure,
        books: Mutex::new(Books {
            accounts: vec![Default::default(); blocks.len()],
            work: 0,
        }),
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
    std::thread::scope(|scope| {
        let (run, finished) = (&run, &finished);
        for _ in (1..plan.threads).take_while(|_| !run.is_over()) {
            let mut random = random.fork();
            scope.spawn(move || {
                run.work(&mut random, plan.work_limit);
                finished.cancel();
            });
        }
        run.work(&mut random, plan.work_limit);
        finished.cancel();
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
            let work = match job {
                Job::Relax => block.relax(self.control),
                Job::Improve => improve::improve(block, account.turns, random, self.control),
                Job::Prove => self.prove(block, account),
            };
            let mut books = self.books.lock();
            books.work += work;
            let account = &mut books.accounts[number][job as usize];
            (account.work, account.running) = (account.work + work, account.running - 1);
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
        let [relax, improve, prove] = books.accounts[number];
        let standing = self.blocks[number].standing.lock();
        let may_relax = !standing.is_relaxed && relax.running == 0;
        let job = if improve.turns == 0 {
            Job::Improve
        } else if may_relax && (standing.guide.is_none() || relax.work <= improve.work) {
            Job::Relax
        } else if standing.is_relaxed
            && prove.running == 0
            && (prove.work as f64) < improve.work as f64
        {
            Job::Prove
        } else {
            Job::Improve
        };
        let account = &mut books.accounts[number][job as usize];
        let before = *account;
        (account.turns, account.running) = (account.turns + 1, account.running + 1);
        Some((number, job, before))
    }

    fn prove(&self, block: &Block, account: Account) -> u64 {
        let (core, cutoff) = block.core();
        let Some(core) = core else {
            block.raise_bound(cutoff);
            return 0;
        };
        if core.model.site_count() == 0 {
            block.offer(core.lift(&[]));
            block.raise_bound(cutoff);
            return 0;
        }
        let plan = self.plan.for_part((3 * account.work).max(200_000_000));
        let on_plan = |plan: &[u32]| {
            block.offer(core.lift(plan));
        };
        let on_bound = |bound: f64| block.raise_bound(bound.min(cutoff));
        let (work, is_done) = general::search(
            &core.model,
            cutoff,
            &on_plan,
            &on_bound,
            &plan,
            self.control,
        );
        if is_done {
            block.raise_bound(cutoff);
        }
        work + core.work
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
        let ends = [bound, value].map(|end| grid.round_up(end));
        let by_grid = (ends[0] - grid.below(ends[0])).min(ends[1] - grid.below(ends[1]));
        USABLE_ALLOWANCE * by_gap.max(by_grid)
    }
}
