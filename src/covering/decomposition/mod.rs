//! Lifting the bound of a block that is too large for one tree.
//!
//! One tree must close the gaps of all areas in each of its branches, which multiplies their
//! work. Subproblems ([`borders`], [`share`]) have a tree each, and their gains add up. Some
//! is lost along the borders, so once neighbours are solved they are searched again as one.

mod borders;
mod share;

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::block::Block;
use super::lagrangian::Guide;
use super::part::Part;
use super::prove::Prover;
use crate::model::{Control, tolerance};
use crate::search::Config;
use borders::Borders;
pub(super) use share::Sharing;

/// A fractional plan on fewer sites is left to one tree.
const LEAST_OCCUPIED: usize = 100;
/// The most occupied sites in a smallest subproblem.
const FIRST_SIZE: usize = 20;
/// A subproblem is solved once its gap is this share of what its first plan left.
const ACCURACY: f64 = 0.01;
/// Of that first gap, a search tries to close this share: a low aim keeps its core small.
const AIM: f64 = 0.3;
/// A subproblem is expected to take this many times the work of those that make it up.
const HARDENING: u64 = 3;
/// The ticks of drawing borders, and of cutting out a subproblem, for each tick of a pass.
const DRAWING_PASSES: u64 = 30;
const CUTTING_PASSES: u64 = 12;

struct Search {
    block: Block,
    prover: Prover,
}

#[derive(Default)]
struct Subproblem {
    /// Its own, or that of its parts together.
    bound: f64,
    /// What may be gained at most.
    gap: f64,
    work: u64,
    /// The subproblems within that are still to be solved, and the work of those that are.
    waits_for: usize,
    work_within: u64,
    parent: Option<usize>,
    search: Option<Arc<Search>>,
    is_running: bool,
    is_solved: bool,
}

struct Division {
    guide: Arc<Guide>,
    borders: Borders,
    sharing: Sharing,
    subproblems: Mutex<Vec<Subproblem>>,
}

pub(super) struct Decomposition {
    first_size: usize,
    division: OnceLock<Division>,
}

impl Default for Decomposition {
    fn default() -> Self {
        Self::of_size(FIRST_SIZE)
    }
}

impl Decomposition {
    /// The smallest hold at most this many occupied sites.
    pub fn of_size(first_size: usize) -> Self {
        Self {
            first_size,
            division: OnceLock::new(),
        }
    }

    /// Whether a block with this guide is worth dividing.
    pub fn suit(guide: &Guide) -> bool {
        borders::occupied(&guide.fractional) >= LEAST_OCCUPIED
    }

    /// Whether a turn would find work, beside the `running` ones.
    pub fn has_work(&self, running: u64) -> bool {
        let waiting = |it: &Division| most_urgent(&it.subproblems.lock()).is_some();
        self.division.get().map_or(running == 0, waiting)
    }

    /// What the subproblems have proven of the block.
    pub fn bound(&self) -> Option<f64> {
        self.division.get().map(Division::bound)
    }

    /// Takes one turn, and returns the ticks spent.
    pub fn advance(&self, block: &Block, config: &Config, control: &Control) -> u64 {
        if let Some(division) = self.division.get() {
            let work = division.advance(block, config, control);
            block.raise_bound(division.bound());
            return work;
        }
        let guide = block.state.lock().guide.clone();
        if let Some(guide) = guide
            && let Some(borders) =
                Borders::draw(block.model(), &guide.fractional, self.first_size, control)
        {
            self.division
                .get_or_init(|| Division::new(block, guide, borders));
        }
        DRAWING_PASSES * block.model().size()
    }
}

/// Each subproblem that has not been cut out yet, then the most gap for the work expected.
fn most_urgent(subproblems: &[Subproblem]) -> Option<usize> {
    let is_ready = |it: &Subproblem| it.waits_for == 0 && !it.is_running && !it.is_solved;
    let urgency = |it: &Subproblem| it.gap / (it.work + HARDENING * it.work_within + 1) as f64;
    let ready = subproblems.iter().enumerate().filter(|it| is_ready(it.1));
    let best = ready.max_by(|a, b| urgency(a.1).total_cmp(&urgency(b.1)));
    best.map(|it| it.0)
}

impl Division {
    fn new(block: &Block, guide: Arc<Guide>, borders: Borders) -> Self {
        let subproblem = |children: &Vec<usize>| Subproblem {
            waits_for: children.len(),
            gap: if children.is_empty() {
                f64::INFINITY
            } else {
                0.0
            },
            ..Subproblem::default()
        };
        let mut subproblems: Vec<_> = borders.children.iter().map(subproblem).collect();
        for (parent, children) in borders.children.iter().enumerate() {
            (children.iter()).for_each(|&child| subproblems[child].parent = Some(parent));
        }
        Self {
            sharing: Sharing::new(block.model(), &guide),
            subproblems: Mutex::new(subproblems),
            guide,
            borders,
        }
    }

    fn bound(&self) -> f64 {
        let subproblems = self.subproblems.lock();
        let outermost = subproblems.iter().filter(|it| it.parent.is_none());
        let sum: f64 = outermost.map(|it| it.bound).sum();
        self.sharing.base + sum * (1.0 - tolerance::ROUNDING)
    }

    fn advance(&self, whole: &Block, config: &Config, control: &Control) -> u64 {
        let mut subproblems = self.subproblems.lock();
        let Some(number) = most_urgent(&subproblems) else {
            return 0;
        };
        let mut config = config.clone();
        config.memory_limit /= subproblems.len() as u64;
        let subproblem = &mut subproblems[number];
        subproblem.is_running = true;
        let (search, spent, floor) = (subproblem.search.clone(), subproblem.work, subproblem.bound);
        drop(subproblems);

        let (search, work) = match search {
            Some(search) => {
                // Short turns, as many subproblems wait.
                let work = search.prover.advance(&search.block, 0, &config, control);
                (search, work)
            }
            None => {
                let search = self.cut_out(whole, number, floor);
                let work = CUTTING_PASSES * search.block.model().size();
                (Arc::new(search), work)
            }
        };
        let is_hopeless = search.prover.opening().is_long_shot;
        let (bound, gap, is_solved) = {
            let state = search.block.state.lock();
            let is_solved = state.is_closed() || is_hopeless;
            (state.bound, state.ceiling - state.bound, is_solved)
        };

        let mut subproblems = self.subproblems.lock();
        let subproblem = &mut subproblems[number];
        (subproblem.work, subproblem.is_running) = (spent + work, false);
        (subproblem.search, subproblem.is_solved) = ((!is_solved).then_some(search), is_solved);
        let mut above = subproblem.parent;
        if subproblem.gap == f64::INFINITY || spent == 0 {
            subproblem.gap = gap;
        }
        subproblem.bound = subproblem.bound.max(bound);
        let (work_within, gap) = (subproblem.work + subproblem.work_within, subproblem.gap);
        if let Some(parent) = above.filter(|_| is_solved && !is_hopeless) {
            let parent = &mut subproblems[parent];
            parent.waits_for -= 1;
            parent.work_within += work_within;
            parent.gap += gap;
        }
        while let Some(parent) = above {
            let children = self.borders.children[parent].iter();
            subproblems[parent].bound = children.map(|&child| subproblems[child].bound).sum();
            above = subproblems[parent].parent;
        }
        work
    }

    /// `floor` is what the subproblems within have proven.
    fn cut_out(&self, whole: &Block, number: usize, floor: f64) -> Search {
        let (best, zones) = (whole.state.lock().plan.clone(), self.borders.zones(number));
        let share = self
            .sharing
            .share(whole.model(), &self.guide, &best, &zones);
        let block = Block::with_plan(Part::whole(share.model), share.plan);
        block.raise_bound(floor.max(share.guide.lagrangian.bound));
        let mut state = block.state.lock();
        let gap = state.value - state.bound;
        state.allowance = ACCURACY * gap;
        state.ceiling = state.bound + AIM * gap;
        state.guide = Some(Arc::new(share.guide));
        drop(state);
        let prover = Prover::default();
        Search { block, prover }
    }
}
