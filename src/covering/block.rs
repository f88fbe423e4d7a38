//! One fleet's model, with its best plan and its bound, shared by the threads.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::disaggregation::PIECES;
use super::first_order::FirstOrder;
use super::greedy;
use super::lagrangian::Guide;
use super::model::Model;
use super::part::{Part, Ranges};
use super::proximity::Proximity;
use super::tree::Client;
use crate::model::Control;

/// The relaxation is solved well enough when its own gap is this share of the block's.
const RELAXATION_ACCURACY: f64 = 0.02;
/// After this many steps, the fractional plan is worth following.
const GUIDE_STEPS: u64 = 160;
const STEPS_PER_TURN: u64 = 40;
const MOST_STEPS: u64 = 8000;
/// Pieces are needed once the plain relaxation's first vehicles take this many times the limit.
const CROWDING: f64 = 1.001;
/// They are worked on while they may still close this share of the gap.
const PIECES_PROMISE: f64 = 0.04;
/// They guide the search once they have closed this share of the plain relaxation's gap.
const PIECES_LEAD: f64 = 0.1;
/// Past this share, a tree without them is of no use.
const PIECES_RULE: f64 = 0.7;
/// So few sites fill few tiles in any order.
const UNORDERED_SITES: usize = 128;

pub(super) struct BlockState {
    pub plan: Vec<u32>,
    pub value: f64,
    pub bound: f64,
    /// Plans that are better by less than this are not wanted.
    pub allowance: f64,
    /// Nor are plans that cost this much.
    pub ceiling: f64,
    /// About what one vehicle saves at the margin.
    pub worth: f64,
    pub guide: Option<Arc<Guide>>,
    /// The relaxation's own gap, as a share of the block's.
    pub inaccuracy: f64,
    pub is_relaxed: bool,
    disaggregated: Disaggregated,
}

/// Where the disaggregated relaxation stands.
struct Disaggregated {
    /// Whether the plain relaxation's first vehicles stand at more facilities than allowed.
    is_needed: bool,
    guide: Option<Arc<Guide>>,
    /// About the most that further steps can prove; `-∞` once there are none left.
    most: f64,
}

impl BlockState {
    /// Only plans that cost less are wanted.
    pub fn cutoff(&self) -> f64 {
        (self.value - self.allowance).min(self.ceiling)
    }

    pub fn is_closed(&self) -> bool {
        self.bound >= self.cutoff()
    }

    /// Whether the facility limit binds, and pieces may still lift the bound.
    pub fn wants_disaggregation(&self) -> bool {
        self.disaggregated.is_needed
            && self.disaggregated.most - self.bound > PIECES_PROMISE * (self.value - self.bound)
    }

    /// The disaggregated relaxation, if it is clearly the better one.
    pub fn disaggregated_guide(&self) -> Option<&Arc<Guide>> {
        self.pieces_closing(PIECES_LEAD)
    }

    /// Whether an exact search needs the pieces.
    pub fn needs_disaggregation(&self) -> bool {
        self.pieces_closing(PIECES_RULE).is_some()
    }

    fn pieces_closing(&self, share: f64) -> Option<&Arc<Guide>> {
        let plain = self.guide.as_ref()?.lagrangian.bound;
        let needed = plain + share * (self.value - plain);
        (self.disaggregated.guide.as_ref()).filter(|guide| guide.lagrangian.bound > needed)
    }

    pub fn best_guide(&self) -> Option<Arc<Guide>> {
        self.disaggregated_guide().or(self.guide.as_ref()).cloned()
    }
}

pub(super) struct Block {
    /// The recognised model, reduced and with near sites together.
    pub part: Part,
    proximity: OnceLock<Proximity>,
    pub state: Mutex<BlockState>,
    relaxation: Mutex<Option<FirstOrder<1>>>,
    tightening: Mutex<Option<FirstOrder<PIECES>>>,
}

impl Block {
    /// Reduces the model and finds a first plan, as good as `start` at least. `None` when
    /// `control` stops it.
    pub fn new(model: &Model, start: Option<&[u32]>, control: &Control) -> Option<Self> {
        let goes_on = || (!control.should_stop()).then_some(());
        goes_on()?;
        let mut part = Part::within(model, &Ranges::of(model))?;
        if part.model.site_count() > UNORDERED_SITES {
            goes_on()?;
            let order = Proximity::of(&part.model).order();
            goes_on()?;
            part = part.reordered(order);
            goes_on()?;
        }
        let mut plan = vec![0; part.model.site_count()];
        let worth = greedy::complete(&part.model, &mut plan);
        let block = Self::with_plan(part, plan);
        block.state.lock().worth = worth;
        if let Some(start) = start {
            let mut plan = block.part.project(start);
            greedy::complete(block.model(), &mut plan);
            block.offer(plan);
        }
        Some(block)
    }

    /// The part's model must admit the plan.
    pub fn with_plan(part: Part, plan: Vec<u32>) -> Self {
        Self {
            proximity: OnceLock::new(),
            state: Mutex::new(BlockState {
                value: part.model.cost(&plan),
                plan,
                bound: part.model.offset,
                allowance: 0.0,
                ceiling: f64::INFINITY,
                worth: 0.0,
                guide: None,
                inaccuracy: f64::INFINITY,
                is_relaxed: false,
                disaggregated: Disaggregated {
                    is_needed: false,
                    guide: None,
                    most: f64::INFINITY,
                },
            }),
            relaxation: Mutex::new(None),
            tightening: Mutex::new(None),
            part,
        }
    }

    pub fn proximity(&self) -> &Proximity {
        self.proximity.get_or_init(|| Proximity::of(self.model()))
    }

    pub fn model(&self) -> &Model {
        &self.part.model
    }

    /// Keeps the plan if it is allowed and better; whether it was.
    pub fn offer(&self, plan: Vec<u32>) -> bool {
        if !self.model().admits(&plan) {
            return false;
        }
        let value = self.model().cost(&plan);
        let mut state = self.state.lock();
        let is_better = value < state.value;
        if is_better {
            (state.plan, state.value) = (plan, value);
        }
        is_better
    }

    /// Offers `new`, which was made from `old`. If another thread has changed the best plan
    /// meanwhile, this also tries both changes together.
    pub fn offer_change(&self, old: &[u32], new: Vec<u32>) -> bool {
        let best = self.state.lock().plan.clone();
        let changed = |site: usize| (best[site] + new[site]).checked_sub(old[site]);
        let both = (best != old).then(|| (0..best.len()).map(changed).collect());
        both.flatten().is_some_and(|both| self.offer(both)) | self.offer(new)
    }

    pub fn raise_bound(&self, bound: f64) {
        let mut state = self.state.lock();
        state.bound = state.bound.max(bound).min(state.value);
    }

    /// Records that no wanted plan is left.
    pub fn close(&self) {
        let mut state = self.state.lock();
        state.bound = state.bound.max(state.cutoff());
    }

    /// Improves the relaxation's bound, and returns the ticks spent.
    pub fn relax(&self, control: &Control) -> u64 {
        let (model, mut slot) = (self.model(), self.relaxation.lock());
        let method =
            slot.get_or_insert_with(|| FirstOrder::from_plan(model, &self.state.lock().plan));
        let (guide, cost) = method.advance(model, STEPS_PER_TURN, control);
        let bound = guide.lagrangian.bound;
        self.raise_bound(bound);
        let mut state = self.state.lock();
        state.inaccuracy = (cost - bound).abs() / (state.value - bound);
        let is_overtaken = state.bound > cost.max(bound) && method.steps >= 4 * GUIDE_STEPS;
        state.is_relaxed =
            state.inaccuracy <= RELAXATION_ACCURACY || is_overtaken || method.steps >= MOST_STEPS;
        let is_better = match &state.guide {
            Some(guide) => bound > guide.lagrangian.bound,
            None => method.steps >= GUIDE_STEPS || state.is_relaxed,
        };
        if is_better {
            let facilities = guide
                .fractional
                .iter()
                .zip(&model.is_facility)
                .filter(|it| *it.1);
            let opened: f64 = facilities.map(|it| it.0.min(1.0)).sum();
            state.disaggregated.is_needed = opened > CROWDING * f64::from(model.facility_limit);
            state.guide = Some(Arc::new(guide));
        }
        2 * (STEPS_PER_TURN + 2) * model.size()
    }

    /// Improves the disaggregated bound, which starts from the plain one. Returns the ticks spent.
    pub fn tighten(&self, control: &Control) -> u64 {
        let (model, mut slot) = (self.model(), self.tightening.lock());
        let Some(plain) = self.state.lock().guide.clone() else {
            return 0;
        };
        let method = slot.get_or_insert_with(|| FirstOrder::from_guide(model, &plain));
        let (guide, cost) = method.advance(model, STEPS_PER_TURN, control);
        let bound = guide.lagrangian.bound;
        self.raise_bound(bound);
        let disaggregated = &mut self.state.lock().disaggregated;
        disaggregated.most = if method.steps < MOST_STEPS {
            cost
        } else {
            f64::NEG_INFINITY
        };
        if (disaggregated.guide.as_ref()).is_none_or(|known| bound > known.lagrangian.bound) {
            disaggregated.guide = Some(Arc::new(guide));
        }
        5 * (STEPS_PER_TURN + 2) * model.size()
    }
}

/// A block as the search of one of its parts sees it.
pub(super) struct PartClient<'a> {
    block: &'a Block,
    part: &'a Part,
}

impl<'a> PartClient<'a> {
    pub fn new(block: &'a Block, part: &'a Part) -> Self {
        Self { block, part }
    }

    /// For a part that holds every wanted plan: none of those costs less than `bound`.
    pub fn raise_bound(&self, bound: f64) {
        self.block.raise_bound(bound.min(self.cutoff()));
    }
}

impl Client for PartClient<'_> {
    fn cutoff(&self) -> f64 {
        self.block.state.lock().cutoff()
    }

    fn offer(&self, plan: &[u32]) {
        self.block.offer(self.part.lift(plan));
    }
}
