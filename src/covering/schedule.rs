//! Shares the threads between the blocks, and reports to the store.
//!
//! A free thread takes a turn at the block with the largest gap for the work that it has had.
//! All of this counts ticks, so one thread always makes the same choices. Several do so too
//! when they go in step, each at a block of its own.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use parking_lot::Mutex;

use super::block::{Block, BlockState};
use super::model::Model;
use super::turns::{Job, Turns};
use crate::model::{CancelToken, Control, Phase, tolerance};
use crate::search::{Config, SolutionStore, Verdict};

/// Offering a plan checks the whole problem, so this many ticks for each of its entries
/// pass between two offers.
const OFFER_PACE: u64 = 40;
/// Choosing and publishing read every block, so a thread takes one more for every so many.
const BLOCKS_PER_CHOICE: usize = 64;
/// Rounding may not eat the last of the allowed gap.
const USABLE_ALLOWANCE: f64 = 0.98;
/// Whoever allows no more than this gap wants the best plan, and it is often close at hand.
/// The search then aims at a share of the gap, and once the gap itself is closed, goes on for
/// as long again, up to these ticks.
const POLISHED_GAP: f64 = 1e-4;
const POLISHED_SHARE: f64 = 0.05;
const LONGEST_POLISH: u64 = 2_000_000_000;

/// How the plans of some models stand for the points of a store's problem.
pub(super) trait Source: Sync {
    /// The cost outside all models.
    fn offset(&self) -> f64;
    /// The most that rounding can have added to the offset and models that cost this much.
    fn rounding(&self, cost: f64) -> f64;
    /// The entries that checking a point reads.
    fn size(&self) -> u64;
    /// The point for one plan of each model.
    fn point(&self, plans: &[Vec<u32>]) -> Vec<f64>;
    /// Each model's plan at a feasible point.
    fn plans(&self, values: &[f64]) -> Vec<Vec<u32>>;
}

/// What the store was last told.
struct Offered {
    at_work: u64,
    value: f64,
    was_rejected: bool,
}

struct Run<'a> {
    source: &'a dyn Source,
    blocks: Vec<Turns>,
    store: &'a SolutionStore<'a>,
    /// With one block's share of the memory.
    config: &'a Config,
    control: &'a Control,
    work: AtomicU64,
    /// The work at which the polish ends.
    last_work: AtomicU64,
    /// Held from choosing a block until its turn is booked.
    choosing: Mutex<()>,
    offered: Mutex<Offered>,
}

/// Works until every block is closed, or the plan's work or the control's time is used up.
pub(super) fn run(
    source: &dyn Source,
    models: Vec<Model>,
    store: &SolutionStore,
    config: &Config,
    control: &Control,
) {
    let starts = store.incumbent().map(|values| source.plans(&values));
    // Half of the memory is for the threads' tables of moves, and half for the blocks' trees.
    let table_bytes = config.memory_limit / (2 * config.threads as u64);
    let mut config = config.clone();
    config.memory_limit /= 2 * models.len().max(1) as u64;
    let block = |(number, model): (usize, Model)| {
        let start = starts.as_ref().map(|starts| &starts[number][..]);
        Some(Turns::new(Block::new(&model, start, control)?, table_bytes))
    };
    let Some(blocks) = models.into_iter().enumerate().map(block).collect() else {
        return;
    };
    let finished = CancelToken::new();
    let run = Run {
        source,
        blocks,
        store,
        config: &config,
        control: &control.with_token(finished.clone()),
        work: AtomicU64::new(0),
        last_work: AtomicU64::new(u64::MAX),
        choosing: Mutex::new(()),
        offered: Mutex::new(Offered {
            at_work: 0,
            value: f64::INFINITY,
            was_rejected: false,
        }),
    };
    run.publish(starts.is_none());
    let mut random = Rng::with_seed(config.seed);
    run.work(&mut random, config.solo_work);
    if config.is_deterministic {
        run.work_in_step(&mut random);
    } else {
        let worker = |mut random: Rng| {
            let _stops_the_others = finished.cancel_on_drop();
            run.work(&mut random, config.work_limit);
        };
        std::thread::scope(|scope| {
            for _ in (1..config.threads).take_while(|_| run.goes_on(config.work_limit)) {
                let (worker, random) = (&worker, random.fork());
                scope.spawn(move || control.timed(Phase::Covering, || worker(random)));
            }
            worker(random);
        });
    }
    run.publish(true);
}

impl Run<'_> {
    fn states(&self) -> impl Iterator<Item = parking_lot::MutexGuard<'_, BlockState>> {
        self.blocks.iter().map(|it| it.block.state.lock())
    }

    fn goes_on(&self, work_limit: u64) -> bool {
        self.work.load(Relaxed) < work_limit.min(self.last_work.load(Relaxed))
            && !self.control.should_stop()
            && !self.offered.lock().was_rejected
            && !self.states().all(|it| it.is_closed())
    }

    /// Books turns at the most urgent open blocks: a batch for each of up to `threads`.
    fn book(&self, threads: usize) -> Vec<Vec<(&Turns, Job)>> {
        let _choosing = self.choosing.lock();
        let open = (self.blocks.iter()).filter_map(|it| Some((it, it.urgency()?)));
        let mut open: Vec<_> = open.collect();
        open.sort_by(|a, b| b.1.total_cmp(&a.1));
        let size = (self.blocks.len() / BLOCKS_PER_CHOICE).min(open.len() / self.config.threads);
        let batches = open.chunks(1 + size);
        (batches.take(threads))
            .map(|batch| batch.iter().map(|it| (it.0, it.0.book())).collect())
            .collect()
    }

    fn take(&self, batch: &[(&Turns, Job)], random: &mut Rng) {
        for &(block, job) in batch.iter().take_while(|_| !self.control.should_stop()) {
            let work = block.take(job, random, self.config, self.control);
            self.work.fetch_add(work, Relaxed);
        }
    }

    fn work(&self, random: &mut Rng, limit: u64) {
        while self.goes_on(limit)
            && let Some(batch) = self.book(1).first()
        {
            self.take(batch, random);
            self.publish(false);
        }
    }

    /// Blocks share nothing between two calls of `publish`, so timing cannot change a result.
    fn work_in_step(&self, random: &mut Rng) {
        while self.goes_on(self.config.work_limit)
            && let Some((first, others)) = self.book(self.config.threads).split_first()
        {
            std::thread::scope(|scope| {
                for batch in others {
                    let mut random = random.fork();
                    scope.spawn(move || self.take(batch, &mut random));
                }
                self.take(first, random);
            });
            self.publish(false);
        }
    }

    /// Gives the store the bound, and the best plan if that is due or `at_once`.
    fn publish(&self, at_once: bool) {
        let Some(mut offered) = self.offered.try_lock() else {
            return;
        };
        let (value, bound, rounding) = self.totals();
        let work = self.work.load(Relaxed);
        let pause = OFFER_PACE * self.source.size();
        if value < offered.value && (at_once || work >= offered.at_work + pause) {
            let plan = |block: &Block| block.part.lift(&block.state.lock().plan);
            let plans: Vec<_> = self.blocks.iter().map(|it| plan(&it.block)).collect();
            let verdict = self.store.offer(&self.source.point(&plans));
            *offered = Offered {
                at_work: work,
                value,
                was_rejected: verdict == Verdict::Rejected,
            };
        }
        if !offered.was_rejected {
            self.store.raise_bound(bound);
        }
        let is_polished = self.store.gap() <= POLISHED_GAP;
        if self.store.is_settled() {
            let may_improve = self.store.bound() < self.store.value();
            let polish = u64::from(is_polished && may_improve) * work.min(LONGEST_POLISH);
            self.last_work.fetch_min(work + polish, Relaxed);
        }
        let gap = self.store.gap() * if is_polished { POLISHED_SHARE } else { 1.0 };
        let allowance = self.allowance(gap, bound, value, rounding);
        for mut state in self.states() {
            state.allowance = state.allowance.max(allowance);
        }
    }

    /// The value of the blocks' plans together, a bound, and the rounding taken off that.
    fn totals(&self) -> (f64, f64, f64) {
        let ends: Vec<_> = self.states().map(|it| (it.value, it.bound)).collect();
        let cost: f64 = ends.iter().map(|it| it.0).sum();
        let (value, rounding) = (self.source.offset() + cost, self.source.rounding(cost));
        let step = self.store.grid().step_near(value);
        let gain = |&(own_value, own_bound): &(f64, f64)| {
            // Each block on its own gains whole steps.
            let gain = own_value - own_bound;
            let steps = |step: f64| ((gain + rounding) / step + tolerance::WIDEST_ROUNDING).floor();
            step.map_or(gain, |step| gain.min(steps(step) * step))
        };
        let gains: f64 = ends.iter().map(gain).sum();
        (value, value - gains - rounding, rounding)
    }

    /// What each block may leave open: its share of `gap`, or what is too small to count,
    /// wherever in this range the best value ends up.
    fn allowance(&self, gap: f64, bound: f64, value: f64, rounding: f64) -> f64 {
        let (grid, blocks) = (self.store.grid(), self.blocks.len() as f64);
        let by_gap = gap.min(1.0) * bound.max(value.min(0.0)).abs();
        // The least improvement that counts changes this slowly with the value.
        let least_gain = value - grid.below(value);
        let by_grid = least_gain - tolerance::IMPROVEMENT * (value - bound);
        let sharers = grid.step_near(value).map_or(blocks, |_| 1.0);
        let usable = ((by_gap - rounding) / blocks).max((by_grid - rounding) / sharers);
        // If no proof can come of it, ties must still be dropped, for the general search to go on.
        let ties = f64::from(2.0 * rounding > least_gain)
            * tolerance::TIED_PLANS
            * (value - self.source.offset());
        (USABLE_ALLOWANCE * usable).max(ties / blocks)
    }
}
