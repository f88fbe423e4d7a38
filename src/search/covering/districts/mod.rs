//! Lifting the bound of a block that is too large for one tree.
//!
//! One tree must close the gaps of all areas in each of its branches, which multiplies their
//! work. Districts ([`borders`], [`share`]) have a tree each, and their gains add up. Some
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
use crate::search::Plan;
use borders::Borders;
pub(super) use share::Sharing;

/// A fractional plan on fewer sites is left to one tree.
const LEAST_OCCUPIED: usize = 100;
/// The most occupied sites in a smallest district.
const FIRST_SIZE: usize = 20;
/// A district is solved once its gap is this share of what its first plan left.
const ACCURACY: f64 = 0.01;
/// Of that first gap, a search tries to close this share: a low aim keeps its core small.
const AIM: f64 = 0.3;
/// A district is expected to take this many times the work of those that make it up.
const HARDENING: u64 = 3;
/// The ticks of drawing borders, and of cutting out a district, for each tick of a pass.
const DRAWING_PASSES: u64 = 30;
const CUTTING_PASSES: u64 = 12;

struct Search {
    block: Block,
    prover: Prover,
}

#[derive(Default)]
struct District {
    /// Its own, or that of its parts together.
    bound: f64,
    /// What may be gained at most.
    gap: f64,
    work: u64,
    /// The districts within that are still to be solved, and the work of those that are.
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
    districts: Mutex<Vec<District>>,
}

pub(super) struct Districts {
    first_size: usize,
    division: OnceLock<Division>,
}

impl Default for Districts {
    fn default() -> Self {
        Self::of_size(FIRST_SIZE)
    }
}

impl Districts {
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
        let waiting = |it: &Division| most_urgent(&it.districts.lock()).is_some();
        self.division.get().map_or(running == 0, waiting)
    }

    /// What the districts have proven of the block.
    pub fn bound(&self) -> Option<f64> {
        self.division.get().map(Division::bound)
    }

    /// Takes one turn, and returns the ticks spent.
    pub fn advance(&self, block: &Block, plan: &Plan, control: &Control) -> u64 {
        if let Some(division) = self.division.get() {
            let work = division.advance(block, plan, control);
            block.raise_bound(division.bound());
            return work;
        }
        let guide = block.standing.lock().guide.clone();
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

/// Each district that has not been cut out yet, then the most gap for the work expected.
fn most_urgent(districts: &[District]) -> Option<usize> {
    let is_ready = |it: &District| it.waits_for == 0 && !it.is_running && !it.is_solved;
    let urgency = |it: &District| it.gap / (it.work + HARDENING * it.work_within + 1) as f64;
    let ready = districts.iter().enumerate().filter(|it| is_ready(it.1));
    let best = ready.max_by(|a, b| urgency(a.1).total_cmp(&urgency(b.1)));
    best.map(|it| it.0)
}

impl Division {
    fn new(block: &Block, guide: Arc<Guide>, borders: Borders) -> Self {
        let district = |children: &Vec<usize>| District {
            waits_for: children.len(),
            gap: if children.is_empty() {
                f64::INFINITY
            } else {
                0.0
            },
            ..District::default()
        };
        let mut districts: Vec<_> = borders.children.iter().map(district).collect();
        for (parent, children) in borders.children.iter().enumerate() {
            (children.iter()).for_each(|&child| districts[child].parent = Some(parent));
        }
        Self {
            sharing: Sharing::new(block.model(), &guide),
            districts: Mutex::new(districts),
            guide,
            borders,
        }
    }

    fn bound(&self) -> f64 {
        let districts = self.districts.lock();
        let outermost = districts.iter().filter(|it| it.parent.is_none());
        let sum: f64 = outermost.map(|it| it.bound).sum();
        self.sharing.base + sum * (1.0 - tolerance::ROUNDING)
    }

    fn advance(&self, whole: &Block, plan: &Plan, control: &Control) -> u64 {
        let mut districts = self.districts.lock();
        let Some(number) = most_urgent(&districts) else {
            return 0;
        };
        let mut plan = plan.clone();
        plan.memory_limit /= districts.len() as u64;
        let district = &mut districts[number];
        district.is_running = true;
        let (search, spent, floor) = (district.search.clone(), district.work, district.bound);
        drop(districts);

        let (search, work) = match search {
            Some(search) => {
                // Short turns, as many districts wait.
                let work = search.prover.advance(&search.block, 0, &plan, control);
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
            let standing = search.block.standing.lock();
            let is_solved = standing.is_closed() || is_hopeless;
            (standing.bound, standing.ceiling - standing.bound, is_solved)
        };

        let mut districts = self.districts.lock();
        let district = &mut districts[number];
        (district.work, district.is_running) = (spent + work, false);
        (district.search, district.is_solved) = ((!is_solved).then_some(search), is_solved);
        let mut above = district.parent;
        if district.gap == f64::INFINITY || spent == 0 {
            district.gap = gap;
        }
        district.bound = district.bound.max(bound);
        let (work_within, gap) = (district.work + district.work_within, district.gap);
        if let Some(parent) = above.filter(|_| is_solved && !is_hopeless) {
            let parent = &mut districts[parent];
            parent.waits_for -= 1;
            parent.work_within += work_within;
            parent.gap += gap;
        }
        while let Some(parent) = above {
            let children = self.borders.children[parent].iter();
            districts[parent].bound = children.map(|&child| districts[child].bound).sum();
            above = districts[parent].parent;
        }
        work
    }

    /// `floor` is what the districts within have proven.
    fn cut_out(&self, whole: &Block, number: usize, floor: f64) -> Search {
        let (best, zones) = (
            whole.standing.lock().plan.clone(),
            self.borders.zones(number),
        );
        let share = self
            .sharing
            .share(whole.model(), &self.guide, &best, &zones);
        let block = Block::with_plan(Part::whole(share.model), share.plan);
        block.raise_bound(floor.max(share.guide.lagrangian.bound));
        let mut standing = block.standing.lock();
        let gap = standing.value - standing.bound;
        standing.allowance = ACCURACY * gap;
        standing.ceiling = standing.bound + AIM * gap;
        standing.guide = Some(Arc::new(share.guide));
        drop(standing);
        let prover = Prover::default();
        Search { block, prover }
    }
}
